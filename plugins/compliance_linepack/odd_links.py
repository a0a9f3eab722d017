"""Regulators and compressors that the hydraulic model cannot run as they are entered."""

import numpy as np

from compliance import FlowConditions, FlowState, Hydraulics, LinkMode, Run

from . import findings
from .solved_day import SolvedDay

_NO_SET_POINT = "has no set point, or an open bypass, and is taken as open"
_NO_SET_POINT_AND_SHUT = "has no set point, and is taken as shut, since gas would pass it backwards"
_NOT_AT_SET_POINT = "is taken as open and not at its set point, so the pressures beside it are uncertain"
_IMPOSSIBLE = "would have to change the pressure the wrong way, or run backwards"
_TOLERANCE_PA = 1e3


def report_odd_links(run: Run, days: list[SolvedDay]) -> None:
    """A gauge at zero makes the stations near it look odd, and has a warning of its own."""
    for day in days:
        if len(day.state_rows) and not day.at_zero.any():
            _report_day(run, day.hydraulics, day.conditions, day.state)


def _report_day(run: Run, hydraulics: Hydraulics, conditions: FlowConditions, state: FlowState) -> None:
    """A standby that is shut, and a check valve in either position, are ordinary."""
    solver = hydraulics.solver
    is_unit = conditions.modes >= LinkMode.REGULATING
    has_set_point = solver.with_set_points(conditions).modes >= LinkMode.REGULATING
    is_open = state.modes == LinkMode.OPEN
    is_shut = state.modes == LinkMode.CLOSED

    group = solver.groups(conditions.modes)
    _inlets, outlets = solver.network.link_ends.T
    feeds_a_gauge = np.isin(group[outlets], group[~np.isnan(conditions.pressures)])
    inlet, outlet = state.pressures[solver.network.link_ends].T
    regulator_raises = (state.modes == LinkMode.REGULATING) & (outlet - inlet > _TOLERANCE_PA)
    compressor_lowers = (state.modes == LinkMode.COMPRESSING) & (inlet - outlet > _TOLERANCE_PA)
    is_pushed_back = is_unit & feeds_a_gauge & is_shut

    cases = {
        _NO_SET_POINT: is_unit & ~has_set_point & is_open,
        _NO_SET_POINT_AND_SHUT: is_unit & ~has_set_point & is_shut,
        _NOT_AT_SET_POINT: has_set_point & is_open,
        _IMPOSSIBLE: regulator_raises | compressor_lowers | is_pushed_back,
    }
    links = hydraulics.links.select("link", "kind")
    for what, holds in cases.items():
        run.flag(findings.ODD_LINK, "link {link}", links.filter(holds), what=what)

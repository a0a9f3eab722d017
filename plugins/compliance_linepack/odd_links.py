"""Regulators and compressors that the hydraulic model cannot run as they are entered."""

import numpy as np

from compliance import Array, LinkMode, Run

from . import findings
from .frames import PA_PER_BAR
from .misfit import with_fewest_gauges
from .solved_day import Mask, SolvedDay
from .tolerances import COVERAGE_FACTOR, with_gauge_errors

_NO_SET_POINT = "has no set point, or an open bypass, and is taken as open"
_NO_SET_POINT_AND_SHUT = "has no set point, and is taken as shut, since gas would pass it backwards"
_NOT_AT_SET_POINT = "is taken as open and not at its set point, so the pressures beside it are uncertain"
_IMPOSSIBLE = "would have to change the pressure the wrong way, or run backwards"


def report_odd_links(run: Run, days: list[SolvedDay]) -> None:
    """A gauge at zero makes the stations near it look odd, and has a warning of its own."""
    links = days[0].hydraulics.links
    inlet = with_gauge_errors(run, links.select(node="from_node"))["error_bar"]
    outlet = with_gauge_errors(run, links.select(node="to_node"))["error_bar"]
    allowed = COVERAGE_FACTOR * np.hypot(inlet.to_numpy(), outlet.to_numpy()) * PA_PER_BAR
    for day in days:
        was_solved = len(day.state_rows) > 0
        if not was_solved or day.at_zero.any():
            continue
        for what, holds in _odd_on(run, day, allowed).items():
            if holds.any():
                run.flag(findings.ODD_LINK, "link {link}", links.select("link", "kind").filter(holds), what=what)


def _odd_on(run: Run, day: SolvedDay, allowed: Array) -> dict[str, Mask]:
    """A standby that is shut, and a check valve in either position, are ordinary.

    So is a difference across a link within `allowed`, which sound gauges show at an idle station.
    """
    solver = day.hydraulics.solver
    state = day.state
    with_set_points = solver.with_set_points(day.conditions)
    is_unit = day.conditions.modes >= LinkMode.REGULATING
    has_set_point = with_set_points.modes >= LinkMode.REGULATING
    is_open = state.modes == LinkMode.OPEN
    is_shut = state.modes == LinkMode.CLOSED

    inlet, outlet = state.pressures[solver.network.link_ends].T
    regulator_raises = (state.modes == LinkMode.REGULATING) & (outlet - inlet > allowed)
    compressor_lowers = (state.modes == LinkMode.COMPRESSING) & (inlet - outlet > allowed)
    is_near_set_point = np.abs(outlet - with_set_points.set_pressures) <= allowed
    return {
        _NO_SET_POINT: is_unit & ~has_set_point & is_open,
        _NO_SET_POINT_AND_SHUT: is_unit & ~has_set_point & is_shut,
        _NOT_AT_SET_POINT: has_set_point & is_open & ~is_near_set_point,
        _IMPOSSIBLE: regulator_raises | compressor_lowers | _pushed_back(run, day, is_unit & is_shut),
    }


def _pushed_back(run: Run, day: SolvedDay, shut_units: Mask) -> Mask:
    """The units through which the metered flows would send gas backwards, and more than a little.

    The errors of two near gauges can do that too, so the day is solved again without the gauges that it can spare.
    """
    solver = day.hydraulics.solver
    group = solver.groups(day.conditions.modes)
    outlets = group[solver.network.link_ends[:, 1]]
    candidates = shut_units & np.isin(outlets, group[~np.isnan(day.conditions.pressures)])
    if not candidates.any():
        return candidates
    _given, state = with_fewest_gauges(day, also=np.zeros(len(group), bool))
    taken_out = -np.bincount(group, state.balancing)[outlets]
    entries = day.conditions.inflows.clip(min=0).sum()
    return candidates & (taken_out > entries * run.settings.mismatch_percent / 100)

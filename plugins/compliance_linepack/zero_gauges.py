"""A gauge that reads about zero on a part of the network that is under pressure, as when it is isolated and vented."""

from dataclasses import replace

import numpy as np
import polars as pl

from compliance import Array, FlowConditions, Hydraulics, LinkMode, Rule, Run
from compliance_sources import ORDER_72

from .frames import PA_PER_BAR, days_by
from .solved_day import Mask, SolvedDay, pressure_zones

MEND = (
    "If the gauge was dead or isolated, enter its pressure in substitutes.csv (`gas_day`, item, `pressure_barg`, "
    "reason). If its pipes were empty, enter them in outages.csv."
)
HELD = Rule(
    "linepack-gauge-at-zero",
    "warning",
    "The gauge at {node} reads about zero at the start of {count:gas day,|gas days, first} on {first:date}, though "
    "its part of the network is under pressure. The model holds that reading, so the line-pack of those days is too "
    "low, and their balance and that of the day before are wrong. "
    f"{MEND}",
    ORDER_72.at("Art. 34"),
    title="Gauge reads zero",
)
LEFT_OUT = replace(
    HELD,
    message="The gauge at {node} reads about zero at the start of {count:gas day,|gas days, first} on {first:date}, "
    "and the network has no steady flow with that reading. The model is solved without it, but the pipes that end "
    "there still take it. So the line-pack of those days is too low, and their balance and that of the day before are "
    "wrong. "
    f"{MEND}",
)
_ABOUT_ZERO_PA = 1.3 * PA_PER_BAR
_UNDER_PRESSURE_PA = 3 * PA_PER_BAR


def at_zero(hydraulics: Hydraulics, given: FlowConditions, highest_pa: Array) -> Mask:
    """The nodes whose reading is about zero, and cannot be true. `highest_pa` is each gauge's highest of the month.

    A part behind a shut valve may well be empty. It is not if another of its gauges shows pressure, or if gas is
    drawn from it or through it, and this gauge shows pressure on other days.
    """
    is_low = given.pressures < _ABOUT_ZERO_PA
    if not is_low.any():
        return is_low
    zone = pressure_zones(hydraulics, given.modes)
    inlets, outlets = hydraulics.solver.network.link_ends[given.modes >= LinkMode.REGULATING].T
    has_pressure = np.isin(zone, zone[given.pressures > _UNDER_PRESSURE_PA])
    has_flow = np.isin(zone, zone[given.inflows != 0])
    feeds_a_flow = np.isin(zone, zone[inlets[has_flow[outlets]]])
    carries_gas = has_flow | feeds_a_flow
    has_pressure_on_other_days = highest_pa > _UNDER_PRESSURE_PA
    return is_low & (has_pressure | (carries_gas & has_pressure_on_other_days))


def without(given: FlowConditions, gauges: Mask) -> FlowConditions:
    return replace(given, pressures=np.where(gauges, np.nan, given.pressures))


def report_zero_gauges(run: Run, days: list[SolvedDay]) -> None:
    rows = [
        {"gas_day": day.gas_day, "node": node, "is_held": not np.isnan(day.conditions.pressures[number])}
        for day in days
        for number, node in zip(np.flatnonzero(day.at_zero), day.hydraulics.nodes.filter(day.at_zero), strict=True)
    ]
    if rows:
        found = pl.DataFrame(rows)
        run.flag(HELD, "node {node}", days_by(found.filter(is_held=True), "node"))
        run.flag(LEFT_OUT, "node {node}", days_by(found.filter(is_held=False), "node"))

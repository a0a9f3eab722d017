"""Readings that contradict an outage. They are reported, and the outage stands."""

from datetime import timedelta

import polars as pl

from compliance import Rule, Run, Table

from . import order
from .coverage import Coverage
from .frames import days_by, end_nodes
from .outages import on_shut_pipes, while_shut
from .readings import GAUGES, MEASURED, NEAREST, plan
from .still import still_flows
from .tolerances import COVERAGE_FACTOR, with_gauge_errors

FLOW_WHILE_SHUT = Rule(
    "linepack-flow-in-outage",
    "warning",
    "The meter on {pipe} shows up to {flow:.0f} Sm³/h while the pipe is shut off, in {count:reading,|readings, first} "
    "on gas day {first:date}. The records follow the outage, and give it no flow. Check the outage's times and the "
    "meter.",
    order.ART_37_SHUT,
    title="Flow in a pipe that is shut off",
)
GAUGE_DIFFERS = Rule(
    "linepack-gauge-in-outage",
    "warning",
    "The gauge at {node} reads {reading:.2f} bara, while pipe {pipe} is shut off at {pressure:.2f} bara and no pipe "
    "in use ends there. The line-pack follows the outage on {count:gas day,|gas days, first} on {first:date}. If the "
    "gauge is on the pipe's side of the valve, correct the outage's pressure or times, with a row for each pressure.",
    order.ART_37_SHUT,
    title="Gauge disagrees with an outage",
)
_DRIFT_SHARE = 0.03
"""The pressure of gas that is shut in changes by about this share with 7 K."""


def check_shut_pipes(run: Run, coverage: Coverage, spells: Table) -> None:
    _check_meters(run, spells)
    _check_gauges(run, coverage, spells)


def _check_meters(run: Run, spells: Table) -> None:
    days = run.calendar.days()
    in_month = pl.col("time").is_between(days["start"][0], days["end"][-1])
    flows = run.input("flows").frame.select("pipe", "time", flow=pl.col("flow_sm3_h").abs()).filter(in_month)
    shut = while_shut(flows, spells.frame.select("pipe", "start", "end")).join(still_flows(run), on="pipe")
    # Valves take time to move, a pipe is vented or filled through its meter, and the times are entered roughly.
    margin = timedelta(minutes=run.settings.window_minutes)
    is_well_after_start = pl.col("time") > pl.col("start") + margin
    is_well_before_end = (pl.col("time") < pl.col("end") - margin).fill_null(True)
    flowing = shut.filter(is_well_after_start & is_well_before_end, pl.col("flow") > pl.col("still_sm3_h"))
    first_day = run.calendar.gas_day_of(pl.min("time"))
    worst = flowing.group_by("pipe").agg(pl.max("flow"), count=pl.len(), first=first_day)
    run.flag(FLOW_WHILE_SHUT, "pipe {pipe}", worst.sort("pipe"))


def _check_gauges(run: Run, coverage: Coverage, spells: Table) -> None:
    """Only the readings at the start of a gas day count, since a pipe may take hours to vent or fill."""
    slots = plan(run, GAUGES, coverage.days, end_nodes(coverage.shut))
    slots = slots.filter(pl.col("basis").is_in([MEASURED, NEAREST])).select("gas_day", "node", time="read_at")
    values = run.input("pressures").frame.select("node", "time", reading="pressure_bara")
    own = on_shut_pipes(run, slots.rename({"gas_day": "day"})).filter(pl.col("time") > pl.col("start"))
    pressures = spells.frame.select("pipe", "start", pressure="pressure_bara")
    own = with_gauge_errors(run, own.join(values, on=["node", "time"]).join(pressures, on=["pipe", "start"]))

    difference = (pl.col("reading") - pl.col("pressure")).abs()
    allowed = COVERAGE_FACTOR * pl.col("error_bar") + _DRIFT_SHARE * pl.col("pressure")
    # A gauge between two shut pipes need agree with only one.
    at_odds = own.filter((difference > allowed).all().over("node", "time"), difference > allowed)
    worst_first = at_odds.rename({"day": "gas_day"}).sort(difference, "node", "pipe", descending=[True, False, False])
    days = worst_first.unique(["gas_day", "node"], keep="first", maintain_order=True)
    worst = days_by(days, "node", **{name: pl.first(name) for name in ("pipe", "reading", "pressure")})
    run.flag(GAUGE_DIFFERS, "node {node}", worst)

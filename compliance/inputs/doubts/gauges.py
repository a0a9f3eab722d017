"""A gauge that reads nothing while the other end of its pipe is under pressure."""

from collections.abc import Iterator
from datetime import timedelta

import polars as pl

from compliance.basics.findings import Finding, Rule
from compliance.basics.gasdays import Calendar
from compliance.tables import in_service

GAUGE_AT_ZERO = Rule(
    "input-gauge-at-zero",
    "warning",
    "The gauge at {node} reads about zero while {other}, at the other end of pipe {pipe}, has {other_bara:.1f} bara. "
    "This concerns {count:reading,|readings, first} on gas day {first:date}. The readings are used as they are, so "
    "line-pack there comes out up to a third too low. If the gauge was dead, empty those cells.",
    title="Gauge reads zero",
)
_ABOUT_ZERO_BARA = 1.3
_UNDER_PRESSURE_BARA = 3
_SAME_TIME = timedelta(hours=12)
"""Gauges that are read once a day need not be read together."""


def gauges_at_zero(
    pipes: pl.DataFrame, pressures: pl.DataFrame, calendar: Calendar, outages: pl.DataFrame | None = None
) -> Iterator[Finding]:
    at_zero = pressures.filter(pl.col("pressure_bara") < _ABOUT_ZERO_BARA)
    if at_zero.is_empty():
        return
    at_zero = at_zero.select("node", "time", gas_day=calendar.gas_day_of(pl.col("time")))
    forwards = pipes.with_columns(node="from_node", other="to_node")
    backwards = pipes.with_columns(node="to_node", other="from_node")
    suspects = at_zero.join(pl.concat([forwards, backwards]), on="node").filter(_in_service(pipes)).sort("time")
    if outages is not None:
        suspects = _outside_outages(suspects, outages)

    opposite = pressures.select("time", other="node", other_bara="pressure_bara").drop_nulls()
    opposite = opposite.join(suspects, on="other", how="semi").sort("time")
    compared = suspects.join_asof(
        opposite, on="time", by="other", strategy="nearest", tolerance=_SAME_TIME, check_sortedness=False
    )
    contradicted = compared.filter(pl.col("other_bara") > _UNDER_PRESSURE_BARA).sort("node", "time", "pipe")
    by_gauge = contradicted.group_by("node", maintain_order=True).agg(
        pl.first("other", "pipe", "other_bara"), count=pl.n_unique("time"), first=pl.first("gas_day")
    )
    for gauge in by_gauge.to_dicts():
        yield Finding(GAUGE_AT_ZERO, f"node {gauge['node']}", gauge)


def _outside_outages(readings: pl.DataFrame, outages: pl.DataFrame) -> pl.DataFrame:
    """A pipe that is shut off may be empty, with the network under pressure beyond its valve."""
    pairs = readings.select("pipe", "time").join(outages, on="pipe")
    shut = pairs.filter(pl.col("time") >= pl.col("start"), (pl.col("time") <= pl.col("end")).fill_null(True))
    return readings.join(shut, on=["pipe", "time"], how="anti", maintain_order="left")


def _in_service(pipes: pl.DataFrame) -> pl.Expr:
    """A pipe that is out of service may well be empty at one end."""
    if {"in_service_from", "out_of_service_from"} <= set(pipes.columns):
        return in_service(pl.col("gas_day"))
    return pl.lit(True)

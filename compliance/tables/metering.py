"""The gas that is metered and analysed at points, and the gas that leaves unmetered."""

import polars as pl

from compliance.plugin.input_tables import Column, InputTable
from compliance.plugin.methods import Role
from compliance.tables.assets import in_service
from compliance.tables.columns import calorific_value, node

QUANTITIES = InputTable(
    "quantities",
    "Gas metered at entry, exit and fuel points",
    ("gas_day", "point", "direction"),
    (
        Column("gas_day", "Gas day", "date"),
        Column("point", "Metering point", "text"),
        Column("direction", "Direction", "text", choices=("entry", "exit", "fuel")),
        Column("volume_sm3", "Metered volume", at_least=0, plausible=(0, 2e9)),
        calorific_value("gcv_kwh_sm3", "Gross calorific value"),
        node("Node of the point", optional=True),
    ),
)
"""Metered gas, by gas day, point and direction, in whichever form the files have it.

If the project gives some point dates in service, it also has the two columns that `in_service` reads.
"""
QUANTITY_INTERVALS = InputTable(
    "quantity_intervals",
    "Gas metered in each hour or other interval",
    ("time", "point", "direction"),
    (
        Column("time", "Start of the interval", "time"),
        Column("end", "End of the interval", "time"),
        *QUANTITIES.columns,
    ),
)
"""The rows that `quantities` was summed from, each with its `time`, `end` and `gas_day`. It has no file of its own.

It has no rows if the files give only volumes of whole gas days. Otherwise such a day is one interval. Outside the month
there may be intervals of days that `quantities` leaves out as incomplete, and their volume may be a gap.
"""
COMPOSITIONS = InputTable(
    "compositions",
    "Gas analyses",
    ("gas", "component"),
    (
        Column("gas", "Gas", "text"),
        Column("component", "Component", "text"),
        Column("mole_percent", "Mole fraction as reported", at_least=0, plausible=(0, 105)),
    ),
)
"""The mole percent of each component of each gas. If some analyses are dated, it also has `point` and `gas_day`."""
BALANCE_TERM = Role(
    "balance-term",
    "Gas that leaves the system on each gas day and that `quantities` does not meter",
    key=("gas_day",),
    columns=("volume_sm3",),
)
"""The role of a table that the gas balance subtracts. It may add `energy_mwh`, and `uncertainty_sm3`."""


def lacking_directions(quantities: pl.DataFrame, days: pl.Series) -> pl.DataFrame:
    """Each `gas_day`, `point` and `direction` with no row, though the point has a row in another direction that day.

    A direction counts if gas flowed in it on one of `days`, or if `is_usual`: most days have all the point's rows.
    `is_gap` adds that gas flowed in it, and that it has rows before and after the day. Such a row was lost, while any
    other may only have been left out for being zero, as a storage's withdrawal is on a day of injection.
    """
    day = pl.col("gas_day")
    meter = ("point", "direction")
    rows = quantities.filter(day.is_in(days.implode()))
    if {"in_service_from", "out_of_service_from"} <= set(rows.columns):
        rows = rows.filter(in_service(day))
    rows = rows.with_columns(has_all=pl.len().over("point", "gas_day") == pl.n_unique("direction").over("point"))
    point_days = rows.select("gas_day", "point", "has_all").unique()
    point_days = point_days.with_columns(is_usual=pl.mean("has_all").over("point") > 1 / 2)

    meters = rows.group_by(meter).agg(has_flowed=pl.max("volume_sm3") > 0)
    spans = quantities.group_by(meter).agg(first=day.min(), last=day.max())
    expected = (
        point_days.join(meters, on="point").join(spans, on=meter).filter(pl.col("has_flowed") | pl.col("is_usual"))
    )
    is_gap = pl.col("is_usual") & pl.col("has_flowed") & day.is_between("first", "last")
    lacking = expected.join(rows, on=["gas_day", *meter], how="anti")
    return lacking.select("gas_day", *meter, "is_usual", is_gap=is_gap).sort(*meter, "gas_day")

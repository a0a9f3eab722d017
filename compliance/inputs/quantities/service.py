"""The dates between which a metering point is in service."""

import polars as pl

from compliance.basics.findings import Finding
from compliance.inputs.assembly import Assembled
from compliance.inputs.conditions import Conditions
from compliance.inputs.quantities import clock, notes
from compliance.inputs.quantities.declarations import VOLUME
from compliance.inputs.quantities.derived import empty_table
from compliance.inputs.readings import table_of_readings
from compliance.plugin.input_tables import Column, InputTable, RowCheck
from compliance.steps.table import Table
from compliance.tables import in_service

_FROM = Column("in_service_from", "First gas day in service", "date", optional=True)
_UNTIL = Column("out_of_service_from", "First gas day out of service", "date", optional=True)
METERING_POINTS = InputTable(
    "metering_points",
    "The dates in service of new and closed metering points",
    ("point",),
    (Column("point", "Metering point", "text"), _FROM, _UNTIL),
    (
        RowCheck(
            pl.col(_FROM.name) < pl.col(_UNTIL.name),
            "dates-reversed",
            _UNTIL.name,
            "the point leaves service before it enters it",
            "Correct one of the two dates.",
        ),
    ),
    optional=True,
)


def service_dates(read: Assembled | None) -> Table:
    """A method that declares a table of this name for itself keeps it, and the points then have no dates."""
    if read and read.table.key == METERING_POINTS.key and set(METERING_POINTS.columns) <= set(read.table.columns):
        return table_of_readings(read)
    return empty_table(METERING_POINTS, "UTC")


def is_idle(rows: pl.DataFrame, points: Table) -> pl.Series:
    """Whether each row's point is out of service on its gas day."""
    dated = rows.select("gas_day", "point").join(points.frame, on="point", how="left", maintain_order="left")
    return dated.select(~in_service(pl.col("gas_day"))).to_series()


def add_service_dates(quantities: Table, points: Table, conditions: Conditions) -> list[Finding]:
    """If any point has dates, `quantities` gets both columns, so that `tables.in_service` applies to its rows."""
    if not len(points):
        return []
    rows = quantities.frame
    for column in (_FROM, _UNTIL):
        if column.name not in quantities.columns:
            quantities.add(column.name, points.lookup(column.name, "point"))

    first_day, closing_day = clock.month_bounds(conditions)
    findings = []
    if VOLUME in rows.columns:
        # The month's first calorific value comes from the day before it.
        matters = (pl.col("gas_day") + clock.DAY >= first_day) & (pl.col("gas_day") < closing_day)
        stray = rows.filter(is_idle(rows, points), matters, pl.col(VOLUME) > 0).group_by("point", maintain_order=True)
        for each in stray.agg(count=pl.n_unique("gas_day"), first=pl.min("gas_day"), volume=pl.sum(VOLUME)).to_dicts():
            findings.append(Finding(notes.OUT_OF_SERVICE, f"point {each['point']}", {**each, "file": points.file}))
    serves = (pl.col(_FROM.name) < closing_day).fill_null(True) & (pl.col(_UNTIL.name) > first_day).fill_null(True)
    for point in points.frame.filter(serves).join(rows, on="point", how="anti", maintain_order="left")["point"]:
        findings.append(Finding(notes.NEVER_METERED, f"point {point}", {"point": point, "file": points.file}))
    return findings

"""A point that has rows in several directions needs each of them on every gas day."""

from datetime import date, timedelta

import polars as pl

from compliance import Problem, Rule, Run, tables
from compliance_sources import ORDER_72

from .frames import GAP_DAYS, days_by, volume_gap

MISSING_ENTRY = Rule(
    "linepack-missing-entry",
    "warning",
    "Point {point} works both ways, and has no entry row on {count:gas day,|gas days, first} on {first:date}. It is "
    "not in the inflow or mean calorific value of such a day. Enter the rows, with a volume of 0 if no gas entered "
    "there.",
    ORDER_72.at("Art. 51"),
    title="Entry volume missing",
)
MISSING_DRAW = Rule(
    "linepack-missing-direction",
    "warning",
    "Point {point} has another row but no {direction:words} row on {count:gas day,|gas days, first} on {first:date}. "
    "The model takes that flow as zero. Enter the rows, with a volume of 0 if no gas flowed.",
    ORDER_72.at("Art. 34"),
    title="Volume missing for one direction",
)
_MEND = "Add the rows, with a volume of 0 if no gas flowed that way."


def direction_problems(run: Run) -> list[Problem]:
    """The hydraulic model cannot do without a row that was plainly lost. Any other that is lacking is a warning."""
    quantities = run.input("quantities")
    # The first day's calorific value comes from the entries of the day before it.
    eve = run.calendar.first_day - timedelta(days=1)
    two_way = _lacking(run, quantities.frame.filter(pl.col("direction") != "fuel"), also_on=eve)
    run.flag(MISSING_ENTRY, "point {point}", days_by(two_way.filter(direction="entry"), "point"))
    if run.settings.model != "hydraulic":
        return []

    lacking = _lacking(run, quantities.frame, also_on=run.calendar.closing_day)
    # An entry that has its warning needs no second one.
    untold = lacking.join(two_way.filter(direction="entry"), on=["gas_day", "point", "direction"], how="anti")
    run.flag(MISSING_DRAW, "point {point}, {direction}", days_by(untold, "point", "direction"))
    problems = []
    for gap in days_by(lacking.filter("is_gap"), "point", "direction", days=GAP_DAYS).to_dicts():
        noun = "day" if gap["count"] == 1 else "days"
        message = (
            f"point {gap['point']} has no {gap['direction']} row on {gap['count']} gas {noun}, from {gap['first']}"
        )
        problems.append(volume_gap(gap, message, _MEND, quantities.file))
    return problems


def _lacking(run: Run, rows: pl.DataFrame, also_on: date) -> pl.DataFrame:
    """A storage may turn round as the month does, so a day outside it needs only the rows that are usual."""
    days = run.calendar.days()["gas_day"]
    in_month = tables.lacking_directions(rows, days)
    beside = tables.lacking_directions(rows, pl.concat([days, pl.Series([also_on])])).filter(
        "is_usual", gas_day=also_on
    )
    return pl.concat([in_month, beside.with_columns(is_gap=False)]).sort("point", "direction", "gas_day")

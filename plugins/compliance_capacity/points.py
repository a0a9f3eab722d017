"""The points whose capacity is offered, and the periods for which it is booked or declared."""

import polars as pl

from compliance import InputError, Problem, Run, Table

POINT_KEY = ("point", "direction")


def is_among(points: pl.DataFrame) -> pl.Expr:
    """Whether a row's point and direction are those of some row of `points`."""
    keys = points.select(pl.struct(POINT_KEY)).to_series()
    return pl.struct(POINT_KEY).is_in(keys.implode())


def on_each_day(run: Run, rows: pl.DataFrame) -> pl.DataFrame:
    """All of `rows`, once for each gas day of the month."""
    days = run.calendar.days().select("gas_day")
    return days.join(rows, how="cross", maintain_order="left_right")


def in_force(run: Run, periods: Table) -> pl.DataFrame:
    """Each row of a table of periods, on each gas day of the month that it covers. `period` is the row's index."""
    rows = on_each_day(run, periods.frame.with_row_index("period"))
    return rows.filter(pl.col("gas_day").is_between("first_day", "last_day"))


def points_to_compute(run: Run) -> pl.DataFrame:
    """The points that lack a declared capacity on some gas day. Raises InputError for whatever is amiss in the tables."""
    declared_days = in_force(run, run.input("declared_capacities"))
    undeclared = _lacks_declared_capacity(run, declared_days)
    problems = [
        *_unknown_directions(run, run.input("bookings")),
        *_unknown_directions(run, run.input("declared_capacities")),
        *_overlapping_periods(run, declared_days),
        *_beyond_computing(run, undeclared),
    ]
    if problems:
        raise InputError(problems)
    return run.input("points").frame.filter(undeclared)


def _lacks_declared_capacity(run: Run, declared_days: pl.DataFrame) -> pl.Expr:
    """Whether a row of `points` has neither a capacity of its own, nor periods that cover the whole month."""
    days_covered = declared_days.group_by(POINT_KEY).len()
    covered_all_month = days_covered.filter(len=len(run.calendar.days()))
    has_none_of_its_own = pl.col("technical_nm3_h").is_null() & pl.col("technical_kwh_d").is_null()
    return has_none_of_its_own & ~is_among(covered_all_month)


def _unknown_directions(run: Run, periods: Table) -> list[Problem]:
    unknown = ~is_among(run.input("points").frame)
    message = "the point has no such direction"
    return periods.problems(unknown, "unknown-point", "direction", message, "Add it to points.csv.")


def _overlapping_periods(run: Run, declared_days: pl.DataFrame) -> list[Problem]:
    declared_twice = declared_days.filter(pl.struct("gas_day", *POINT_KEY).is_duplicated())
    overlaps = pl.int_range(pl.len()).is_in(declared_twice["period"].implode())
    message = "another period of this point covers the same days"
    mend = "Let each gas day have one declared capacity."
    return run.input("declared_capacities").problems(overlaps, "duplicate-key", "first_day", message, mend)


def _beyond_computing(run: Run, undeclared: pl.Expr) -> list[Problem]:
    has_network = len(run.input("pipes")) > 0 and len(run.input("scenarios")) > 0
    unsolvable = pl.col("node").is_null() | pl.lit(not has_network)
    message = "the point has no declared capacity on some gas days, and none can be computed"
    mend = "Declare one, or give its node, with pipes.csv and scenarios.csv."
    return run.input("points").problems(undeclared & unsolvable, "no-capacity", "point", message, mend)

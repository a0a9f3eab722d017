"""Which gas is at each entry point on each gas day: by `entry_gases`, or by the point's dated analyses."""

import polars as pl

from compliance import Run

from . import findings
from .frames import days_by


def with_gases(run: Run) -> pl.DataFrame:
    """`quantities`, row for row, with the `gas` in force, and the day on which it was `analysed` if a log gave it."""
    rows = run.input("quantities").frame.with_row_index("position").sort("gas_day")
    gases = run.input("entry_gases").frame.select("point", "first_day", "gas", analysed=pl.lit(None, pl.Date))
    if run.has_result("gas_quality") and "gas_day" in run.result("gas_quality").columns:
        # Of two rows for one day the later is taken, so `entry_gases` goes before the log.
        gases = pl.concat([_analyses(run, rows["point"].unique()), gases])
    gases = gases.sort("first_day", maintain_order=True)
    rows = rows.join_asof(gases, left_on="gas_day", right_on="first_day", by="point", check_sortedness=False)
    return rows.sort("position")


def _analyses(run: Run, points: pl.Series) -> pl.DataFrame:
    """A log may write a point's name in another letter case."""
    unmistakable = points.filter(points.str.to_lowercase().is_unique())
    spellings = {name.lower(): name for name in unmistakable}
    point = (
        pl.col("point").str.to_lowercase().replace_strict(spellings, default=pl.col("point"), return_dtype=pl.String)
    )
    dated = run.result("gas_quality").frame.drop_nulls(["point", "gas_day"])
    return dated.select(point=point, first_day="gas_day", gas="gas", analysed="gas_day")


def report_old_analyses(run: Run, entries: pl.DataFrame) -> None:
    """`entries` are rows of `with_gases`. With the gas of the settings, an analysis gives only a calorific value."""
    age = (pl.col("gas_day") - pl.col("analysed")).dt.total_days()
    used = entries if run.settings.gas == "entries" else entries.filter(pl.col("gcv_kwh_sm3").is_null())
    holds = run.settings.analysis_holds_d
    run.flag(findings.OLD_ANALYSIS, "point {point}", days_by(used.filter(age >= holds), "point", age=age.max()))
    run.flag(findings.HELD_ANALYSIS, "point {point}", days_by(used.filter(age > 0, age < holds), "point"))

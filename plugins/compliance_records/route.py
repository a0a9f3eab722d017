"""Positions along a pipe, and the pieces into which stretches cut it."""

import polars as pl

from compliance import Run, tables

from . import findings
from .kinds import Record
from .period import last_day
from .sharing import flag_together

_ROUNDING_KM = 1e-9


def routes(run: Run) -> pl.DataFrame:
    """Each pipe in service on the period's last day, with the positions of its ends: `origin_km` and `end_km`."""
    serving = run.input("pipes").frame.filter(tables.in_service(pl.lit(last_day(run))))
    origin = pl.col("origin_km").fill_null(0)
    return serving.select("pipe", origin_km=origin, end_km=origin + pl.col("length_km"))


def tolerance_km(run: Run) -> float:
    return float(run.settings.route_tolerance_m) / 1000 + _ROUNDING_KM


def pieces(route: pl.DataFrame, stretches: pl.DataFrame) -> pl.DataFrame:
    """The route cut at every end of a stretch, from `start_km` to `stop_km`.

    A piece has a row for each stretch that covers it, with that stretch's other columns, or one row of gaps.
    """
    marks = [route.select("pipe", start_km=name) for name in ("origin_km", "end_km")]
    marks += [stretches.select("pipe", start_km=name) for name in ("from_km", "to_km")]
    # Metres and kilometres may give the same mark with another last digit.
    cuts = pl.concat(marks).drop_nulls().with_columns(pl.col("start_km").round(6)).unique().sort("pipe", "start_km")
    numbered = cuts.with_row_index("piece").with_columns(stop_km=pl.col("start_km").shift(-1).over("pipe"))

    covering = stretches
    for end in ("from", "to"):
        at_end = numbered.select("pipe", pl.col("start_km").alias(f"{end}_km"), pl.col("piece").alias(f"{end}_piece"))
        covering = covering.with_columns(pl.col(f"{end}_km").round(6)).join(at_end, on=["pipe", f"{end}_km"])
    covering = covering.with_columns(piece=pl.int_ranges("from_piece", "to_piece", dtype=pl.UInt32))
    covering = covering.drop("pipe", "from_piece", "to_piece").explode("piece")
    found = numbered.drop_nulls("stop_km").join(covering, on="piece", how="left").join(route, on="pipe")
    return found.sort("piece")


def is_on_pipe() -> pl.Expr:
    """Whether a piece lies between its pipe's ends. With no length, the far end is not known."""
    middle = (pl.col("start_km") + pl.col("stop_km")) / 2
    return (middle > pl.col("origin_km")) & (middle < pl.col("end_km")).fill_null(True)


def flag_positions_off_pipe(run: Run, record: Record, rows: pl.DataFrame, *columns: str) -> None:
    """`rows` are some of the record's input table, and `columns` are their positions."""
    positions = pl.concat(rows.select("pipe", position=column) for column in columns).join(routes(run), on="pipe")
    is_before = pl.col("position") < pl.col("origin_km") - tolerance_km(run)
    is_beyond = pl.col("position") > pl.col("end_km") + tolerance_km(run)
    off = positions.filter(is_before | is_beyond).select("pipe", "position").sort("pipe", "position")
    flag_together(run, findings.OFF_PIPE, record.name, off, title=record.title, table=record.name)

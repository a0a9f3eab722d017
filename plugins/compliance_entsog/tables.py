"""The platform's records, as the tables of `gte-capacity`."""

from collections.abc import Sequence
from datetime import timedelta

import polars as pl

from compliance import Imported, ImportFile, InputError, Problem

from .records import CAPACITIES, IDENTIFIERS, MOST_PROBLEMS, read_records

_POINT = ["point", "direction"]
_SERIES = ["indicator", *_POINT]
_FLOWS = ("Physical Flow", "Allocation")
_GAS_DAY_START_HOUR = 6
_EARLY_STAMP = timedelta(hours=4)
"""A stamp up to this long before midnight, Central European time, names the day that follows."""


def convert(files: Sequence[ImportFile]) -> Imported:
    """Each step adds to `notes` whatever it leaves out, assumes or changes."""
    notes: list[str] = []
    records = _usable(pl.concat(read_records(file) for file in files), notes)
    periods = _without_overlaps(records, notes)
    technical = periods.filter(indicator="Firm Technical").drop("indicator")
    booked = periods.filter(indicator="Firm Booked").drop("indicator")
    declared = _declared(technical, booked, notes)

    # If any point has a declared capacity, the points and bookings are narrowed to those that do.
    if len(declared):
        points = _identities(records).join(declared, on=_POINT, how="semi")
        booked = booked.join(declared, on=_POINT, how="semi", maintain_order="left")
    else:
        points = _identities(records).join(periods, on=_POINT, how="semi")
    is_flow = pl.col("indicator").is_in(_FLOWS)
    as_capacity = {"kwh_d": "capacity_kwh_d"}
    tables = {
        "points": points.sort(_POINT),
        "declared_capacities": declared.rename(as_capacity),
        "bookings": booked.rename(as_capacity).insert_column(len(_POINT), pl.lit("contract").alias("kind")),
        "published_capacities": periods.filter(~is_flow).rename(as_capacity),
        "published_flows": periods.filter(is_flow).rename({"kwh_d": "flow_kwh_d"}),
    }
    filled = {name: table for name, table in tables.items() if len(table)}
    return Imported(filled, notes, settings={"methods.gte-capacity": {}, "methods.entsog-publication": {}})


def _declared(technical: pl.DataFrame, booked: pl.DataFrame, notes: list[str]) -> pl.DataFrame:
    """The technical capacity on the days whose booking is known. On other days, all of it would seem available."""
    if len(technical):
        notes.append(
            "declared_capacities has the days for which the firm booking is known too. published_capacities has all."
        )
    else:
        notes.append("The files have no firm technical capacity.")
    overlaps = technical.join(booked, on=_POINT, suffix="_booked").with_columns(
        first_day=pl.max_horizontal("first_day", "first_day_booked"),
        last_day=pl.min_horizontal("last_day", "last_day_booked"),
    )
    overlaps = overlaps.filter(pl.col("first_day") <= pl.col("last_day"))
    return overlaps.select(technical.columns).sort(*_POINT, "first_day")


def _identities(records: pl.DataFrame) -> pl.DataFrame:
    """A row for each point, with the last value that the records give for each of its identifiers."""
    last_given = {name: pl.col(field).drop_nulls().last() for name, field in IDENTIFIERS.items()}
    return records.group_by(_POINT).agg(**last_given)


def _gas_day(time: str) -> pl.Expr:
    """Operators stamp a gas day at 06:00, but also at midnight, 02:00 or 07:00, or at midnight of a zone further east."""
    return (pl.col(time) + _EARLY_STAMP).dt.date()


def _usable(records: pl.DataFrame, notes: list[str]) -> pl.DataFrame:
    """The records of whole gas days that have a value, each from `first_day` to the day before `until`."""
    records = records.with_columns(first_day=_gas_day("start"), until=_gas_day("end"))
    left_out = {
        "marked not applicable (isNA), which is not zero": pl.col("not_applicable"),
        "marked unlimited": pl.col("unlimited"),
        "with no value": pl.col("value").is_null(),
        "of an indicator that is neither a capacity nor a flow": ~pl.col("indicator").is_in([*CAPACITIES, *_FLOWS]),
        "in a unit that is not known": pl.col("kwh_d").is_null(),
        "by the hour": pl.col("periodType").eq_missing("hour") | (pl.col("until") <= pl.col("first_day")),
        "that repeat another": ~pl.struct(*_SERIES, "first_day", "until", "kwh_d", "updated").is_first_distinct(),
    }
    for why, which in left_out.items():
        rows = records.filter(which)
        if len(rows):
            names = ", ".join(rows["indicator"].unique().sort())
            first = rows.row(0, named=True)
            notes.append(f"Left out: {len(rows)} rows {why} ({names}; first {first['file']}, row {first['row']}).")
        records = records.filter(~which)
    starts_oddly = pl.col("start").dt.hour() != _GAS_DAY_START_HOUR
    ends_oddly = pl.col("end").dt.hour() != _GAS_DAY_START_HOUR
    if odd := len(records.filter(starts_oddly | ends_oddly)):
        notes.append(
            f"{odd} rows start or end at another hour than 06:00 Central European time: the date names the gas day."
        )
    return records


def _without_overlaps(records: pl.DataFrame, notes: list[str]) -> pl.DataFrame:
    """Cuts each series into pieces at every boundary of its records. Where records overlap, the one updated last holds."""
    boundaries = pl.concat([records.select(*_SERIES, day="first_day"), records.select(*_SERIES, day="until")])
    # A piece runs from one cut to the next, and has the number of the first.
    cuts = boundaries.unique().sort(*_SERIES, "day").with_row_index("piece")
    pieces = _pieces(records, cuts)

    # A record with no time of update is not known to be older, so it is kept.
    is_latest = (pl.col("updated") == pl.max("updated").over("piece")).fill_null(True)
    latest = pieces.filter(is_latest)
    values_differ = pl.n_unique("kwh_d").over("piece") > 1
    _refuse_clashes(latest.filter(values_differ))
    if superseded := pieces.filter(values_differ)["piece"].n_unique():
        notes.append(f"In {superseded} periods, rows overlap with different values: the one updated last is kept.")

    # The last cut of a series gets a day from the next series. No record covers that piece, so the join drops it.
    periods = cuts.with_columns(first_day="day", last_day=pl.col("day").shift(-1) - timedelta(days=1))
    periods = periods.join(latest.select("piece", "kwh_d").unique(), on="piece").sort("piece")
    return periods.select(*_POINT, "indicator", "first_day", "last_day", "kwh_d")


def _pieces(records: pl.DataFrame, cuts: pl.DataFrame) -> pl.DataFrame:
    """A row for each record and each piece that it covers."""
    for boundary in ("first_day", "until"):
        numbered = cuts.rename({"day": boundary, "piece": f"{boundary}_piece"})
        records = records.join(numbered, on=[*_SERIES, boundary])
    covered = pl.int_ranges("first_day_piece", "until_piece", dtype=pl.UInt32)
    return records.select("file", "row", "kwh_d", "updated", piece=covered).explode("piece")


def _refuse_clashes(clashes: pl.DataFrame) -> None:
    if clashes.is_empty():
        return
    message = "another row gives a different value for the same days, and neither is newer"
    places = clashes.select("file", "row").unique().sort("file", "row").head(MOST_PROBLEMS)
    raise InputError(Problem("import", message, "Remove one.", file, row) for file, row in places.rows())

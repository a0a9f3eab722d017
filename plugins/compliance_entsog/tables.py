"""The platform's records, as the tables of a project that runs."""

from collections.abc import Sequence

import polars as pl

from compliance import Imported, ImportFile, InputError, Problem

from .identities import identifiers, listed
from .months import months_filled, months_touched
from .periods import of_points, periods_of
from .records import read_records
from .vocabulary import BOOKED, FLOWS, POINT, SERIES, TECHNICAL

_PERIOD = ("first_day", "last_day")


def convert(files: Sequence[ImportFile]) -> Imported:
    """Each step adds to `notes` whatever it leaves out, assumes or changes."""
    notes: list[str] = []
    records = read_records(files, notes)
    notes.append(f"Rows read: {len(records)}.")
    records = of_points(records, notes)
    periods = periods_of(records, notes)
    if periods.is_empty():
        message = f"no row gives a capacity or a flow for a whole gas day. {' '.join(notes)}"
        mend = "Export Firm Technical and Firm Booked, or Physical Flow, for points and days that have them."
        raise InputError([Problem("import", message, mend, ", ".join(file.name for file in files))])

    capacity_tables = _capacity_tables(periods, notes)
    declared = capacity_tables["declared_capacities"]
    if len(declared):
        methods = ["gte-capacity", "entsog-publication", "entsog-records"]
        # gte-capacity refuses a point that is never declared.
        points = identifiers(records).join(declared, on=POINT, how="semi")
    else:
        methods = ["entsog-records"]
        points = identifiers(records).join(periods, on=POINT, how="semi")
    is_flow = pl.col("indicator").is_in(FLOWS)
    tables = {
        "points": points.sort(POINT),
        **capacity_tables,
        "published_capacities": _published(periods.filter(~is_flow), "capacity_kwh_d"),
        "published_flows": _published(periods.filter(is_flow), "flow_kwh_d"),
    }
    notes += _coverage(periods, declared)
    filled = {name: table for name, table in tables.items() if len(table)}
    return Imported(filled, notes, settings={f"methods.{method}": {} for method in methods})


def _published(periods: pl.DataFrame, column: str) -> pl.DataFrame:
    table = periods.select(*SERIES, *_PERIOD, pl.col("kwh_d").alias(column), "status")
    return table.drop("status") if table["status"].is_null().all() else table


def _capacity_tables(periods: pl.DataFrame, notes: list[str]) -> dict[str, pl.DataFrame]:
    """The technical capacity on the days whose booking is known. On other days, all of it would seem available."""
    firm = periods.filter(pl.col("indicator").is_in([TECHNICAL, BOOKED]))
    is_negative = pl.col("status").is_null() & (pl.col("kwh_d") < 0)
    negative = firm.filter(is_negative)
    if len(negative):
        noun = "period" if len(negative) == 1 else "periods"
        notes.append(f"A firm capacity or booking below zero is not used ({len(negative)} {noun}): {_names(negative)}.")
    known = firm.filter(pl.col("status").is_null(), ~is_negative).rename({"kwh_d": "capacity_kwh_d"})
    technical = known.filter(indicator=TECHNICAL).select(*POINT, *_PERIOD, "capacity_kwh_d")
    booked = known.filter(indicator=BOOKED).select(*POINT, pl.lit("contract").alias("kind"), *_PERIOD, "capacity_kwh_d")
    declared = _on_days_of(technical, booked)

    if declared.is_empty():
        notes.append("gte-capacity is not switched on: no point has both Firm Technical and Firm Booked on any day.")
        # The bookings still serve a user who goes on to declare or compute the capacities.
        return {"declared_capacities": declared, "bookings": booked}
    notes.append(
        "declared_capacities has the days for which the firm booking is known too. published_capacities has all."
    )
    lacking = firm.join(declared, on=POINT, how="anti")
    if len(lacking):
        notes.append(f"Not in points, as no day has both a firm capacity and a booking: {_names(lacking)}.")
    return {
        "declared_capacities": declared,
        "bookings": booked.join(declared, on=POINT, how="semi", maintain_order="left"),
    }


def _on_days_of(technical: pl.DataFrame, booked: pl.DataFrame) -> pl.DataFrame:
    """Where two periods overlap, one starts within the other. So only the starts need be looked at."""
    starts = pl.concat(each.select(*POINT, "first_day") for each in (technical, booked)).unique().sort("first_day")
    for side, periods in {"technical": technical, "booked": booked.drop("kind", "capacity_kwh_d")}.items():
        in_order = periods.rename({"last_day": side}).sort("first_day")
        starts = starts.join_asof(in_order, on="first_day", by=POINT, check_sortedness=False)
    overlaps = starts.drop_nulls().with_columns(last_day=pl.min_horizontal("technical", "booked"))
    return (
        overlaps.filter(pl.col("first_day") <= pl.col("last_day")).select(technical.columns).sort(*POINT, "first_day")
    )


def _names(periods: pl.DataFrame) -> str:
    return listed(periods.select(pl.format("{} ({})", *POINT)).to_series().unique())


def _coverage(periods: pl.DataFrame, declared: pl.DataFrame) -> list[str]:
    notes = [f"Months that can be run: {months_touched(periods)}."]
    flows = periods.filter(pl.col("indicator").is_in(FLOWS), pl.col("status").is_null())
    for what, known, key in (("available capacity", declared, POINT), ("flows", flows, SERIES)):
        if len(known):
            whole = months_filled(known, key)
            filled = f"At every point on every day: {whole}." if whole else "At every point on every day: none."
            notes.append(f"Months with {what}: {months_touched(known)}. {filled}")
    return notes

"""From the records to one figure for each series and gas day. Every record is either used, or counted in a note."""

from datetime import timedelta

import polars as pl

from .hours import as_gas_days
from .identities import with_points
from .overlaps import CLAIM, NOT_APPLICABLE, settled
from .records import IS_IMPORTED
from .vocabulary import CONFLICT, GAS_DAY_START_HOUR, SERIES, UNLIMITED

_EARLY_STAMP = timedelta(hours=4)
"""A stamp up to this long before midnight, Central European time, names the day that follows."""
_SHORTEST_DAY = timedelta(hours=22)
_MOST_INDICATORS_SHOWN = 8


def of_points(records: pl.DataFrame, notes: list[str]) -> pl.DataFrame:
    """The records of capacities and flows that say something, each with its `point`."""
    has_no_mark = ~pl.col("not_applicable") & ~pl.col("unlimited")
    left_out = {
        "of an indicator that is neither a capacity nor a flow": ~IS_IMPORTED,
        "with no value": has_no_mark & pl.col("value").is_null(),
        "in a unit that is not known": has_no_mark & pl.col("kwh_d").is_null(),
        "whose period has no length": ~pl.col("not_applicable") & (pl.col("start") == pl.col("end")),
    }
    for why, which in left_out.items():
        _note_left_out(records.filter(which), why, notes)
        records = records.filter(~which)
    _note_left_out(records.filter("not_applicable"), "marked not applicable (isNA), which is not zero", notes)
    # These stay only to withdraw older figures, which they cannot do without a place and a period.
    is_placed = (pl.col("start") < pl.col("end")) & pl.col("updated").is_not_null()
    return with_points(records.filter(~pl.col("not_applicable") | is_placed), notes)


def periods_of(records: pl.DataFrame, notes: list[str]) -> pl.DataFrame:
    """Periods of gas days that do not overlap, with `kwh_d`, and a `status` where that is no figure to use."""
    records = _without_repeats(_as_claims(records), notes)
    daily = records.filter(~pl.col("hourly"))
    claims = daily.with_columns(start=_named_day("start"), end=_named_day("end")).select(CLAIM)
    whole_days = as_gas_days(records.filter("hourly").select(CLAIM))
    pieces = settled(pl.concat([claims, whole_days]))
    withdrawn = pl.col("status").eq_missing(NOT_APPLICABLE)
    periods = pieces.filter(~withdrawn)

    _note_assumptions(records.filter(_is_behind(periods)), notes)
    unused = records.filter(~pl.col("not_applicable"), ~_is_behind(periods))
    why_unused = {
        "that a newer row replaces": ~pl.col("hourly"),
        "by the hour, for days that a daily row gives": pl.col("hourly") & _is_behind(whole_days),
        "by the hour, that a newer row replaces or whose day lacks hours": pl.col("hourly") & ~_is_behind(whole_days),
    }
    for why, which in why_unused.items():
        _note_left_out(unused.filter(which), why, notes)
    _note_outcomes(records, claims, periods, notes)
    return periods.select(*SERIES, "kwh_d", "status", first_day="start", last_day=pl.col("end") - timedelta(days=1))


def _is_behind(claims: pl.DataFrame) -> pl.Expr:
    return pl.col("record").is_in(claims["records"].explode().implode())


def _named_day(time: str) -> pl.Expr:
    """Operators stamp a gas day at 06:00, but also at midnight, 02:00 or 07:00, or at midnight of a zone further east."""
    return (pl.col(time).dt.replace_time_zone(None) + _EARLY_STAMP).dt.date()


def _as_claims(records: pl.DataFrame) -> pl.DataFrame:
    period_type = pl.col("periodType").str.to_lowercase()
    is_short = pl.col("end") - pl.col("start") < _SHORTEST_DAY
    hourly = period_type.str.starts_with("hour").fill_null(is_short) | (_named_day("end") <= _named_day("start"))
    status = (
        pl.when("not_applicable")
        .then(pl.lit(NOT_APPLICABLE))
        .when(pl.col("unlimited") | pl.col("huge"))
        .then(pl.lit(UNLIMITED))
    )
    oldest_figure = pl.col("updated").filter(~pl.col("not_applicable")).min().over(SERIES)
    return records.filter(~pl.col("not_applicable") | (pl.col("updated") > oldest_figure)).with_columns(
        hourly=hourly,
        rank=(~hourly).cast(pl.Int8),
        status=status,
        kwh_d=pl.when(~pl.col("not_applicable") & ~pl.col("unlimited")).then("kwh_d"),
        confirmed=pl.col("flowStatus").str.to_lowercase().eq_missing("confirmed"),
        records=pl.concat_list("record"),
    )


def _without_repeats(records: pl.DataFrame, notes: list[str]) -> pl.DataFrame:
    is_first = pl.struct(column for column in CLAIM if column != "records").is_first_distinct()
    _note_left_out(records.filter(~is_first, ~pl.col("not_applicable")), "that repeat another", notes)
    return records.filter(is_first)


def _note_left_out(rows: pl.DataFrame, why: str, notes: list[str]) -> None:
    if len(rows):
        notes.append(f"Left out: rows {why} ({len(rows)} in all; {_where(rows)}).")


def _where(rows: pl.DataFrame) -> str:
    indicators = rows["indicator"].fill_null("no indicator").unique().sort()
    names = ", ".join(indicators.head(_MOST_INDICATORS_SHOWN))
    others = " and others" if len(indicators) > _MOST_INDICATORS_SHOWN else ""
    return f"{names}{others}; first {rows['file'][0]}, row {rows['row'][0]}"


def _note_assumptions(used: pl.DataFrame, notes: list[str]) -> None:
    notes.append(f"Rows used: {len(used)}.")
    starts_oddly = pl.col("start").dt.hour() != GAS_DAY_START_HOUR
    ends_oddly = pl.col("end").dt.hour() != GAS_DAY_START_HOUR
    assumptions = {
        "start or end at another hour than 06:00 Central European time: the date names the gas day": (
            ~pl.col("hourly") & (starts_oddly | ends_oddly)
        ),
        "are by the hour, and give the gas days that they fill, from 06:00 Central European time": pl.col("hourly"),
        "are marked unlimited, and give no figure": pl.col("unlimited"),
        'have a huge figure that is taken to stand for "unlimited"': pl.col("huge") & ~pl.col("unlimited"),
        "have an isNA or isUnlimited that is neither 1 nor 0, and is taken as 0": pl.col("unclear_mark"),
        "have a time of update that cannot be read, and replace no other row": (
            pl.col("lastUpdateDateTime").is_not_null() & pl.col("updated").is_null()
        ),
        "have a figure in kWh such as 400.000, whose point is taken as a decimal point": (
            pl.col("value").str.contains(r"^[1-9]\d{0,2}\.\d{3}$") & pl.col("unit").str.contains("(?i)^kWh")
        ),
        "have a figure such as 1.07E+08, which a spreadsheet may have rounded": (
            pl.col("value").str.contains("E+", literal=True)
        ),
    }
    for what, which in assumptions.items():
        rows = used.filter(which)
        if len(rows):
            notes.append(f"Some rows {what} ({len(rows)} in all; {_where(rows)}).")


def _note_outcomes(records: pl.DataFrame, daily: pl.DataFrame, periods: pl.DataFrame, notes: list[str]) -> None:
    """What came of rows that overlap."""
    is_conflict = pl.col("status").eq_missing(CONFLICT)
    rows = records.filter(_is_behind(periods.filter(is_conflict)))
    if len(rows):
        notes.append(
            f"{len(rows)} rows give different values for the same days, and none is newer: "
            f"those days have no figure ({_where(rows)})."
        )
    # Were no claim newer than another, every difference between them would be a conflict.
    as_equals = daily.with_columns(pl.col("updated").first(), confirmed=False, status=pl.lit(None, pl.String))
    differing = settled(as_equals).filter(is_conflict)
    revised = len(differing.join(periods.filter(is_conflict), on=[*SERIES, "start"], how="anti"))
    if revised:
        noun = "period" if revised == 1 else "periods"
        notes.append(f"In {revised} {noun}, rows overlap with different values: the one updated last is kept.")

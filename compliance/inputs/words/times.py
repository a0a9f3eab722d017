"""Text to dates and instants.

A log repeats each time for every instrument, so each distinct text is parsed once and the result joined back.
"""

from datetime import datetime
from functools import cache

import polars as pl

from compliance.inputs.words.hours import fraction_of_a_day
from compliance.inputs.words.zones import GREATEST_OFFSET_MINUTES

# Which of a date's three fields is the day, the month or the year is settled later. The middle one may be a word.
_DATE = r"(?<left>\d{1,4})(?<mark>[-./ ])(?<middle>\d{1,2}|\p{L}{3,10}\.?)[-./ ](?<right>\d{4}|\d{1,2})\.?"
_CLOCK = r"(?<hour>\d{1,2}):(?<minute>\d\d)(?::(?<second>\d\d(?:[.,]\d+)?))?\s*(?<half>[AP]M)?"
_ZONE = r"(?<zone>Z|UTC|GMT|[CE]ES?T)?(?:(?<sign>[+-])(?<zone_hours>\d\d?):?(?<zone_minutes>\d\d)?)?"
_STAMP = rf"^{_DATE}(?:(?:T|,?\s+){_CLOCK}\s*{_ZONE})?$"
_RANGE_OF_HOURS = r"^(.*\d[ T]+\d\d?:\d\d)\s*[-–]\s*(\d\d?:\d\d)$"
# Within one file, offsets from UTC take two values at most.
_MOST_OFFSETS = 2
_DATE_WITHOUT_MARKS = r"^((?:19|20)\d\d)(\d\d)(\d\d)\b"

_MINUTES_AHEAD_OF_UTC = {"Z": 0, "UTC": 0, "GMT": 0, "CET": 60, "CEST": 120, "EET": 120, "EEST": 180}
_ENGLISH_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_ROMANIAN_MONTHS = ("IAN", "FEB", "MAR", "APR", "MAI", "IUN", "IUL", "AUG", "SEP", "OCT", "NOI", "DEC")
_MONTHS = {name: number for names in (_ENGLISH_MONTHS, _ROMANIAN_MONTHS) for number, name in enumerate(names, 1)}
_LAST_MONTH = 12
_SECONDS_IN_A_DAY = 86_400
_EARLIEST_YEAR = 1800
_LATEST_YEAR = 2300
# A year of two digits is from 1970 to 2069.
_FIRST_SHORT_YEAR_OF_THE_1900S = 70

# A spreadsheet stores a time as a serial, which counts days. These bounds are the years 1954 and 2119.
SERIAL_ZERO = datetime(1899, 12, 30)
LEAST_SERIAL = 20_000
GREATEST_SERIAL = 80_000

_YEAR_FIRST = pl.col("left").str.len_chars() == 4


def date_order(texts: pl.Series) -> str | None:
    """`year-first`, `day-first` or `month-first`, from all the dates of a file. None if they leave it open."""
    dates = _fields(texts).filter(~_YEAR_FIRST & _whole("middle").is_not_null())
    day_first = len(dates.filter(_whole("left") > _LAST_MONTH))
    month_first = len(dates.filter(_whole("middle") > _LAST_MONTH))
    if day_first or month_first:
        return "day-first" if day_first >= month_first else "month-first"
    if dates.is_empty():
        return "year-first"
    # No convention writes the month first with points, and 05/05 is the same either way.
    in_doubt = dates.filter(pl.col("mark") != ".", _whole("left") != _whole("middle"))
    return "day-first" if in_doubt.is_empty() else None


def parse_dates(texts: pl.Series, order: str | None = None) -> pl.Series:
    """Null where there is a time of day too, since that may belong to another gas day."""
    wall = pl.col("wall")
    is_midnight = wall == wall.dt.truncate("1d")
    dates = _wall_clock(texts, order).select("text", pl.when(is_midnight).then(wall.dt.date()))
    return _for_each(texts, dates).to_series()


def days_of(texts: pl.Series, order: str | None) -> pl.Series:
    """The date, with or without a time of day. Null with an offset from UTC, since the local date may be another."""
    day = pl.when(pl.col("offset").is_null()).then(pl.col("wall").dt.date())
    return _for_each(texts, _wall_clock(texts, order).select("text", day)).to_series()


def starts_of_ranges(texts: pl.Series) -> pl.Series:
    """`01.11.2026 07:00-08:00` stands for its start, where the texts show that -08:00 is no offset from UTC."""
    if not texts.head(1).str.contains(_RANGE_OF_HOURS).any():
        return texts
    distinct = texts.unique()
    has_many_ends = distinct.str.extract(_RANGE_OF_HOURS, 2).drop_nulls().n_unique() > _MOST_OFFSETS
    if has_many_ends or distinct.str.contains(r"[-–]\s\d\d?:\d\d$|–").any():
        return texts.str.replace(_RANGE_OF_HOURS, "${1}")
    return texts


def with_hours(dates: pl.Series, hours: pl.Series) -> pl.Series:
    """One text from a date and an hour, which may be 7, 07:00 or a spreadsheet's fraction of a day.

    Any other text among the hours is passed on alone, since it may be a whole date and time.
    """
    hour = pl.col("hour")
    from_fraction = _time_of_serial(fraction_of_a_day(hour)).dt.strftime("%T")
    with_minutes = hour.str.replace(r"^(\d\d?)$", "${1}:00")
    from_digits = pl.when(with_minutes.str.contains(r"^\d\d?:")).then(with_minutes)
    clock = pl.coalesce(from_fraction, from_digits)
    text = pl.when(clock.is_not_null()).then(pl.format("{} {}", "date", clock)).otherwise(hour)
    return pl.DataFrame({"date": dates, "hour": hours}).select(text).to_series()


def parse_times(texts: pl.Series, timezone: str, order: str | None = None, *, minutes_ahead: int = 0) -> pl.DataFrame:
    """For each text: its `wall` clock time, and the `early` and `late` instants that it can mean.

    The two differ in the hour that is repeated in autumn, and are null in the hour that is skipped in spring.
    A date alone is midnight only among times, as spreadsheets write it. `minutes_ahead` of UTC is the offset of
    those times that have none of their own.
    """
    distinct = _wall_clock(texts, order).filter(pl.col("timed").any())
    if minutes_ahead:
        distinct = distinct.with_columns(pl.col("offset").fill_null(minutes_ahead))
    instants = distinct.select("text", "wall", early=_instant(timezone, "earliest"), late=_instant(timezone, "latest"))
    return _for_each(texts, instants)


def settle_repeated_hour(times: pl.DataFrame, series: pl.DataFrame) -> pl.Series:
    """Instants for a log of readings, in which `series` tells one instrument's rows from another's.

    A log passes through the repeated hour twice, so the pass is told by where its clock turns back. Where an
    instrument has only one pass, the instant stays null.
    """
    early = pl.col("early")
    late = pl.col("late")
    instants = times.select(pl.when(early == late).then(early)).to_series()
    repeated = times.with_row_index("index").hstack(series).filter(early != late)
    if repeated.is_empty():
        return instants
    walls = times["wall"].drop_nulls()
    newest_first = walls[0] > walls[-1]
    if newest_first:
        repeated = repeated.reverse()

    instrument_and_day: list[str | pl.Expr] = [*series.columns, pl.col("wall").dt.date()]
    repeated = repeated.with_columns(second_pass=_is_second_pass(instrument_and_day))
    has_both_passes = pl.col("second_pass").any().over(instrument_and_day)
    instant = pl.when("second_pass").then(late).otherwise(early)
    settled = repeated.select("index", instant=pl.when(has_both_passes).then(instant))
    return instants.scatter(settled["index"], settled["instant"])


def _is_second_pass(group: list[str | pl.Expr]) -> pl.Expr:
    wall = pl.col("wall")
    previous = wall.shift()
    # Sorted by the clock, both passes are interleaved: then the second of two equal times is the later one.
    sorted_by_clock = (wall >= previous).all().over(group)
    seen_before = wall.cum_count().over([*group, "wall"]) > 1
    clock_has_turned = (wall <= previous).fill_null(False).cum_sum().over(group) > 0
    return pl.when(sorted_by_clock).then(seen_before).otherwise(clock_has_turned)


def _instant(timezone: str, which_pass: str) -> pl.Expr:
    """The instant of a wall-clock time: by its own offset if it has one, or else by the rules of the zone."""
    wall = pl.col("wall")
    offset = pl.col("offset")
    by_offset = (wall - pl.duration(minutes=offset)).dt.replace_time_zone("UTC").dt.convert_time_zone(timezone)
    by_zone = wall.dt.replace_time_zone(timezone, ambiguous=pl.lit(which_pass), non_existent="null")
    return pl.when(offset.is_not_null()).then(by_offset).otherwise(by_zone)


def _for_each(texts: pl.Series, distinct: pl.DataFrame) -> pl.DataFrame:
    """What was worked out for each distinct text, in the order of all the texts."""
    return texts.to_frame("text").join(distinct, on="text", how="left", maintain_order="left").drop("text")


def _fields(texts: pl.Series) -> pl.DataFrame:
    """Each distinct `text`, with a column for each named group of `_STAMP`. They are null if it does not fit."""
    with_marks = pl.col("text").str.replace(_DATE_WITHOUT_MARKS, "${1}-${2}-${3}")
    fields = with_marks.str.to_uppercase().str.extract_groups(_STAMP).alias("fields")
    return texts.unique().to_frame("text").with_columns(fields).unnest("fields")


def _whole(field: str) -> pl.Expr:
    return pl.col(field).cast(pl.Int64, strict=False)


def _decimal(field: str) -> pl.Expr:
    return pl.col(field).str.replace(",", ".").cast(pl.Float64, strict=False)


def _wall_clock(texts: pl.Series, order: str | None) -> pl.DataFrame:
    """For each distinct text: its `wall` time, its `offset` from UTC in minutes if it has one, and if it is `timed`."""
    # These two are slow, and would otherwise be worked out again wherever an expression names them.
    fields = _fields(texts).with_columns(named_month=_named_month(), offset=_offset_in_minutes())
    return fields.select("text", *_wall_clock_columns(order))


@cache
def _wall_clock_columns(order: str | None) -> tuple[pl.Expr, ...]:
    """Built once, since that takes as long as to apply them to a month's times."""
    number = _decimal("text")
    serial = pl.when(number.is_between(LEAST_SERIAL, GREATEST_SERIAL)).then(number)
    has_fraction = (serial % 1 > 0).fill_null(False)
    time_of_day = pl.duration(microseconds=(_seconds_since_midnight() * 1e6).round().cast(pl.Int64))
    wall = pl.coalesce(_midnight(order) + time_of_day, _time_of_serial(serial))
    is_too_far = pl.col("offset").abs() > GREATEST_OFFSET_MINUTES
    has_impossible_offset = (is_too_far | (_whole("zone_minutes") >= 60)).fill_null(False)
    is_timed = pl.col("hour").is_not_null() | has_fraction
    return pl.when(~has_impossible_offset).then(wall).alias("wall"), pl.col("offset"), is_timed.alias("timed")


@cache
def _named_month() -> pl.Expr:
    return pl.col("middle").str.head(3).replace_strict(_MONTHS, default=None, return_dtype=pl.Int64)


def _midnight(order: str | None) -> pl.Expr:
    """The start of the day that the fields name. Null if there is no such day."""
    left = _whole("left")
    middle = _whole("middle")
    right = _whole("right")
    named_month = pl.col("named_month")
    month_first = pl.lit(order == "month-first") & ~_YEAR_FIRST & named_month.is_null()

    # 26-11-09 may have its year at either end, so it is not read.
    year_is_surely_last = (pl.col("mark") != "-") | named_month.is_not_null()
    has_short_year = (pl.col("right").str.len_chars() == 2) & year_is_surely_last
    century = pl.when(right < _FIRST_SHORT_YEAR_OF_THE_1900S).then(2000).otherwise(1900)

    year = pl.when(_YEAR_FIRST).then(left).when(has_short_year).then(right + century).otherwise(right)
    month = pl.when(month_first).then(left).otherwise(pl.coalesce(named_month, middle))
    day = pl.when(_YEAR_FIRST).then(right).when(month_first).then(middle).otherwise(left)
    date = pl.format("{}-{}-{}", year, month, day).str.to_date("%Y-%m-%d", strict=False)
    return pl.when(year.is_between(_EARLIEST_YEAR, _LATEST_YEAR)).then(date.cast(pl.Datetime("us")))


def _seconds_since_midnight() -> pl.Expr:
    """Zero for a date alone, and null for a time that no clock shows. 24:00 is the end of the day."""
    hour = _whole("hour")
    minute = _whole("minute")
    second = _decimal("second").fill_null(0)
    start_of_half = pl.when(pl.col("half") == "PM").then(12).otherwise(0)
    hour_by_half = pl.when(hour <= 12).then(hour % 12 + start_of_half)
    hour_of_day = pl.when(pl.col("half").is_null()).then(hour).otherwise(hour_by_half)
    seconds = pl.when(pl.col("hour").is_null()).then(0).otherwise(hour_of_day * 3600 + minute * 60 + second)
    is_sound = (minute.fill_null(0) < 60) & (second < 60) & (seconds <= _SECONDS_IN_A_DAY)
    return pl.when(is_sound).then(seconds)


def _time_of_serial(days: pl.Expr) -> pl.Expr:
    """Rounded to the second, since a serial with five decimals is up to half a second off."""
    return pl.lit(SERIAL_ZERO) + pl.duration(seconds=(days * _SECONDS_IN_A_DAY).round().cast(pl.Int64))


@cache
def _offset_in_minutes() -> pl.Expr:
    """From digits such as +02:00, or else from a name such as EET."""
    sign = pl.when(pl.col("sign") == "-").then(-1).otherwise(1)
    from_digits = (_whole("zone_hours") * 60 + _whole("zone_minutes").fill_null(0)) * sign
    from_name = pl.col("zone").replace_strict(_MINUTES_AHEAD_OF_UTC, default=None, return_dtype=pl.Int64)
    return pl.coalesce(from_digits, from_name)

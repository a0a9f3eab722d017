"""An hour that stands beside its date: what its cell says, and when a numbered hour starts.

Logs (`parsing.hours`), quantities (`quantities.starts`) and matrices (`shapes.timing`) share this. Each guesses for
itself how hours are counted where no setting says so, since a reading is an instant and a volume fills an interval.
"""

from datetime import timedelta

import polars as pl

# The values of the setting `hour_numbers`.
NUMBERED = ("calendar-day", "gas-day", "gas-day-end")
OF_THE_CLOCK = ("clock", "clock-in-gas-day")

MINUTES_IN_A_DAY = 1440
_CLOCK = r"^(?<hour>[0-9]{1,2})(?::(?<minute>[0-5][0-9])(?::[0-9]{2})?)?\s*(?<half>[AP]M)?$"
_DASH = r"\s*[-–—]\s*"


def minutes_of_clock(text: pl.Expr) -> pl.Expr:
    """Since midnight, from 7, 07:00, 07:00:00 or 7:00 PM. Null for any other text."""
    fields = text.str.to_uppercase().str.extract_groups(_CLOCK).struct
    hour = fields.field("hour").cast(pl.Int64)
    half = fields.field("half")
    hour = pl.when(half == "PM").then(hour % 12 + 12).when(half == "AM").then(hour % 12).otherwise(hour)
    return hour * 60 + fields.field("minute").cast(pl.Int64).fill_null(0)


def fraction_of_a_day(text: pl.Expr) -> pl.Expr:
    """A spreadsheet stores 06:00 as 0.25. Null for any other text."""
    return text.str.replace(",", ".").str.extract(r"^(0\.[0-9]+)$").cast(pl.Float64)


def ends_of_range(text: pl.Expr) -> tuple[pl.Expr, pl.Expr]:
    """`07:00` and `08:00` of `07:00 - 08:00`. A single hour is a start, with a null for its end."""
    ends = text.str.replace(_DASH, "|").str.split_exact("|", 1).struct
    return ends.field("field_0"), ends.field("field_1")


def start_of_numbered_hour(number: pl.Expr, day_start: pl.Expr, day_end: pl.Expr) -> pl.Expr:
    """Hours are counted from 1 as they pass, so a day has 23, 24 or 25 of them. Null if it has no such hour."""
    start = day_start + pl.duration(hours=number) - timedelta(hours=1)
    return pl.when(start.is_between(day_start, day_end, closed="left")).then(start)

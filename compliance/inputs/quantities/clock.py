"""Gas days as expressions on columns of times, which are in the operator's zone."""

from datetime import date, timedelta

import polars as pl

from compliance.basics.gasdays import Calendar, gas_day_of_local_time
from compliance.inputs.conditions import Conditions

DAY = timedelta(days=1)
HOUR = timedelta(hours=1)


def day_start(conditions: Conditions) -> timedelta:
    """How long after midnight a gas day starts."""
    start = conditions.gas_day_start
    return timedelta(hours=start.hour, minutes=start.minute, seconds=start.second)


def wall_clock(time: pl.Expr) -> pl.Expr:
    return time.dt.replace_time_zone(None)


def instant(wall: pl.Expr, timezone: str) -> pl.Expr:
    """A time that clocks show twice is the first pass. One that they skip is the moment that it would have been."""
    shown = wall.dt.replace_time_zone(timezone, ambiguous="earliest", non_existent="null")
    hour_later = (wall + HOUR).dt.replace_time_zone(timezone, ambiguous="earliest", non_existent="null")
    return pl.coalesce(shown, hour_later)


def start_of(gas_day: pl.Expr, conditions: Conditions) -> pl.Expr:
    return instant(gas_day.cast(pl.Datetime("us")) + day_start(conditions), conditions.timezone)


def end_of(gas_day: pl.Expr, conditions: Conditions) -> pl.Expr:
    return start_of(gas_day + DAY, conditions)


def gas_day_of(time: pl.Expr, conditions: Conditions) -> pl.Expr:
    return gas_day_of_local_time(time, conditions.gas_day_start)


def is_day_start(time: pl.Expr, conditions: Conditions) -> pl.Expr:
    return time.dt.time() == conditions.gas_day_start


def is_midnight(time: pl.Expr) -> pl.Expr:
    return wall_clock(time) == wall_clock(time).dt.truncate("1d")


def month_bounds(conditions: Conditions) -> tuple[date, date]:
    """The first gas day of the month, and the day after the last one that is run. With no month, every day is inside."""
    if conditions.month is None:
        return date.min, date.max
    calendar = Calendar(conditions.month, conditions.timezone, conditions.gas_day_start, conditions.through)
    return calendar.first_day, calendar.closing_day

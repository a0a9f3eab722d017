"""The gas days of a month."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import polars as pl

from compliance.basics.errors import UsageError


def parse_month(text: str) -> date:
    if not re.fullmatch(r"(19|2\d)\d\d-(0[1-9]|1[0-2])", text, re.ASCII):
        raise UsageError(f"{text!r} is not a month. Write it as year-month, for example 2026-11.")
    return date.fromisoformat(f"{text}-01")


def months_in(text: str) -> list[str]:
    """`2026-11`, or a range with both ends: `2026-01..2026-12`."""
    ends = text.split("..", 1)
    first = parse_month(ends[0])
    last = parse_month(ends[-1])
    if last < first:
        raise UsageError(f"{text!r} ends before it begins.")
    return pl.date_range(first, last, "1mo", eager=True).dt.strftime("%Y-%m").to_list()


def month_before(month: str) -> str:
    return f"{parse_month(month) - timedelta(days=1):%Y-%m}"


def parse_through(through: date | str | None, month: str) -> date | None:
    """The last gas day of a run on the month so far. It must be a day of `month`."""
    if through is None:
        return None
    first_day = parse_month(month)
    try:
        day = datetime.strptime(str(through), "%Y-%m-%d").date()
    except ValueError:
        example = first_day.replace(day=9)
        raise UsageError(f"--through {through} is not a day. Write it as year-month-day, such as {example}.") from None
    if day.replace(day=1) != first_day:
        raise UsageError(f"--through {day} is not a day of {month}. Name a day of that month, or change --month.")
    return day


def through_by_month(months: str, through: str | None) -> dict[str, date]:
    """In a range of months, `--through` ends the last one, and those before it are whole."""
    last = months_in(months)[-1]
    day = parse_through(through, last)
    return {last: day} if day else {}


@dataclass(frozen=True)
class Calendar:
    """Gas day D runs from `day_start` on D to the same wall-clock time on D+1, so it has 23, 24 or 25 hours."""

    first_day: date
    """The month's first gas day."""
    timezone: str
    """The operator's time zone."""
    day_start: time
    """The wall-clock time at which a gas day starts."""
    through: date | None = None
    """In a run on the month so far, its last gas day: the month then ends with that day. Otherwise None."""

    @property
    def month(self) -> str:
        """As `2026-11`."""
        return f"{self.first_day:%Y-%m}"

    @property
    def closing_day(self) -> date:
        """The first gas day of the next month, or the day after `through`: its start is the run's end."""
        if self.through:
            return self.through + timedelta(days=1)
        return (self.first_day + timedelta(days=31)).replace(day=1)

    @property
    def start(self) -> datetime:
        """The instant at which the month starts, in UTC."""
        return self.start_of(self.first_day)

    @property
    def end(self) -> datetime:
        """The instant at which the month ends, or the day `through`, in UTC."""
        return self.start_of(self.closing_day)

    def start_of(self, day: date) -> datetime:
        """The instant at which a gas day starts. It is in UTC, so that differences are real elapsed time."""
        return datetime.combine(day, self.day_start, ZoneInfo(self.timezone)).astimezone(UTC)

    def gas_day_of(self, instant: pl.Expr) -> pl.Expr:
        """The gas day that each instant lies in. One before `day_start` belongs to the gas day of the date before."""
        return gas_day_of_local_time(instant.dt.convert_time_zone(self.timezone), self.day_start)

    def days(self, *, closing: bool = False) -> pl.DataFrame:
        """`gas_day`, `start` and `end` of each day that is run, and of the day after them if `closing`."""
        count = (self.closing_day - self.first_day).days
        if closing:
            count += 1
        # One day more than is listed, since its start is the last day's end.
        days = [self.first_day + timedelta(days=n) for n in range(count + 1)]
        starts = pl.Series([self.start_of(day) for day in days]).dt.convert_time_zone(self.timezone)
        return pl.DataFrame({"gas_day": days[:-1], "start": starts[:-1], "end": starts[1:]})


def gas_day_of_local_time(local: pl.Expr, day_start: time) -> pl.Expr:
    """`local` is in the operator's zone. It goes by the wall clock, so a change of the clocks moves no day's start."""
    after_midnight = datetime.combine(date.min, day_start) - datetime.min
    return (local.dt.replace_time_zone(None) - after_midnight).dt.date()

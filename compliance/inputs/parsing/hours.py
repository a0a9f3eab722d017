"""A column of hours beside a column of dates: the clock's, or numbered from the start of a day.

Hour 1 may be 01:00, the hour from midnight, or the first hour of the gas day. The setting `hour_numbers` says which.
Numbered hours count elapsed time, so a day has 23, 24 or 25 of them.
"""

import re
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import polars as pl

from compliance.basics.findings import Finding, Rule
from compliance.basics.origin import SOURCE, written
from compliance.inputs.conditions import Conditions
from compliance.inputs.header import sides
from compliance.inputs.header.layout import Block
from compliance.inputs.words.hours import NUMBERED, minutes_of_clock, start_of_numbered_hour
from compliance.inputs.words.times import with_hours
from compliance.inputs.words.vocabulary import GAS_DAYS, normalised
from compliance.inputs.words.zones import Zone
from compliance.plugin.input_tables import InputTable

UNCLEAR_HOURS = Rule(
    "input-unclear-hours",
    "warning",
    "Column {heading} of {file} counts hours from 1, which may be the clock's or the gas day's. Hour 1 was read as "
    '{read}. Set hour_numbers under [inputs.{table}]: "clock" if it is 01:00, "calendar-day" if it is 00:00, "gas-day" '
    'if it is the start of the gas day, or "gas-day-end" if it is an hour after that.',
    title="Unclear numbering of hours",
)
UNCLEAR_DATES = Rule(
    "input-unclear-night-hours",
    "warning",
    "In column {heading} of {file}, the hours after midnight follow those before it under one date, first at row "
    '{row}. They were read on that date. If the date is the gas day, set hour_numbers = "clock-in-gas-day" under '
    '[inputs.{table}], and otherwise "clock".',
    title="Unclear date of night hours",
)

_RANGE = r"^(\d\d?)(?:[:.](\d\d))?\s*[-–—÷]\s*\d\d?(?:[:.]\d\d)?$"
_NUMBER = r"(?i)^(?:h|ora)?\s*(\d\d?)$"
_CLOCK_IN_A_TIME = r"(?i)^.*? (?<clock>\d\d?:\d\d)[:.,\d]*\s*(?<half>[AP]M)?.*$"
_SAYS_GAS_HOUR = re.compile(r"gas|gaz")
_HOURS_IN_A_DAY = 24
_AN_HOUR = timedelta(hours=1)


class Hours:
    """Joins one block's dates and hours into texts that `parse_times` reads."""

    def __init__(self, table: InputTable, block: Block, column: str, conditions: Conditions) -> None:
        self.table = table
        self.block = block
        self.column = column
        self.conditions = conditions
        self.setting = conditions.inputs.of(table.name).hour_numbers
        self.heading = block.side_heading(sides.hour_of(column))
        self.cells = block.cells[sides.hour_of(column)]
        distinct = self.cells.unique().drop_nulls()
        self.are_ranges = bool(distinct.str.contains(_RANGE).any())
        numbers = distinct.str.extract(_NUMBER).cast(pl.Int64, strict=False)
        self.numbers = dict(zip(distinct, numbers, strict=True)) if not numbers.has_nulls() else {}
        self.clocks = {text: _as_clock(text) for text in distinct}
        date_headings = [part.headings[column].text for part in block.parts if column in part.headings]
        self.dates_are_gas_days = any(normalised(text) in GAS_DAYS for text in date_headings)

    def joined(self, dates: pl.Series, zone: Zone) -> tuple[pl.Series, pl.Series]:
        """The texts, and the rows whose hour was refused here."""
        counting = self._counting(dates)
        self.block.detected["hour_numbers"] = counting
        if counting in NUMBERED:
            return self._numbered(dates, counting, zone)
        beyond = self.cells.is_in([text for text, number in self.numbers.items() if number > _HOURS_IN_A_DAY])
        mend = f'If hours are numbered from 1, set hour_numbers under [inputs.{self.table.name}], such as "gas-day".'
        self.block.refuse(beyond, "bad-time", self.column, f"no clock shows the hour in {self.heading}", mend)
        if counting == "clock-in-gas-day":
            is_next_day = self._minutes() < _minutes_of(self.conditions.gas_day_start)
            dates = (dates + timedelta(days=1)).zip_with(is_next_day.fill_null(False), dates)
        return with_hours(dates, self.cells.replace(self.clocks)), beyond.fill_null(False)

    def _counting(self, dates: pl.Series) -> str:
        if self.setting and (self.numbers or self.setting not in NUMBERED):
            return self.setting
        if self.column not in self.table.key:
            return "clock"
        turns_back = self._turns_back(dates)
        if self._count_from_one() and not turns_back.any():
            return self._guessed_counting()
        if self.dates_are_gas_days or (turns_back.any() and (self.are_ranges or self.setting)):
            return "clock-in-gas-day"
        if turns_back.any():
            self._warn(UNCLEAR_DATES, row=self.block.first_row(turns_back))
        return "clock"

    def _count_from_one(self) -> bool:
        numbers = set(self.numbers.values())
        return bool(numbers) and 0 not in numbers and (1 in numbers or max(numbers) >= _HOURS_IN_A_DAY)

    def _guessed_counting(self) -> str:
        says_gas_day = self.dates_are_gas_days or _SAYS_GAS_HOUR.search(normalised(self.heading)) is not None
        if says_gas_day:
            self._warn(UNCLEAR_HOURS, read=f"{self.conditions.gas_day_start:%H:%M}")
            return "gas-day"
        self._warn(UNCLEAR_HOURS, read="01:00")
        return "clock"

    def _minutes(self) -> pl.Series:
        """Of the clock, since midnight."""
        texts = pl.Series(list(self.clocks.values()), dtype=pl.String)
        stamps = with_hours(pl.repeat(date.min, len(texts), dtype=pl.Date, eager=True), texts)
        clocks = stamps.str.replace(_CLOCK_IN_A_TIME, "${clock}${half}")
        minutes = pl.select(minutes_of_clock(pl.lit(clocks))).to_series()
        by_text = dict(zip(self.clocks, minutes, strict=True))
        return self.cells.replace_strict(by_text, default=None, return_dtype=pl.Int64)

    def _turns_back(self, dates: pl.Series) -> pl.Series:
        """The rows at which, under one date, the night follows the evening, as it does in a gas day."""
        rows = pl.DataFrame({"date": dates, "minutes": self._minutes()})
        is_night = pl.col("minutes") < _minutes_of(self.conditions.gas_day_start)
        has_turned = is_night & (pl.col("minutes").diff() < -_HOURS_IN_A_DAY * 60 / 2)
        turns = rows.select((has_turned & (pl.col("date") == pl.col("date").shift())).fill_null(False)).to_series()
        if not turns.any():
            return turns
        # The turn may be only where the next instrument's day starts.
        labels = [written(name) for name in self.table.key if name != self.column]
        rows = rows.hstack(self.block.cells.select(SOURCE, *labels))
        in_one_day = (has_turned & ~is_night.first()).over("date", SOURCE, *labels)
        return rows.select(in_one_day.fill_null(False)).to_series()

    def _numbered(self, dates: pl.Series, counting: str, zone: Zone) -> tuple[pl.Series, pl.Series]:
        numbers = self.cells.replace_strict(self.numbers, default=None, return_dtype=pl.Int64)
        rows = pl.DataFrame({"day": dates, "number": numbers})
        known = self._with_texts(rows.unique().drop_nulls(), counting, zone)
        texts = rows.join(known, on=["day", "number"], how="left", maintain_order="left")["text"]
        beyond = texts.is_null() & dates.is_not_null() & numbers.is_not_null()
        message = f'the day has no such hour in {self.heading}, counted from 1 as hour_numbers = "{counting}" says'
        mend = f'Correct the hour. If these are the clock\'s hours, set hour_numbers = "clock" under [inputs.{self.table.name}].'
        self.block.refuse(beyond, "bad-time", self.column, message, mend)
        return texts, beyond

    def _with_texts(self, pairs: pl.DataFrame, counting: str, zone: Zone) -> pl.DataFrame:
        """Each `day` and `number` with the `text` of its instant, in UTC. It is null if the day has no such hour."""
        starts = [self._start_of(day, counting, zone) for day in pairs["day"]]
        ends = [self._start_of(day + timedelta(days=1), counting, zone) for day in pairs["day"]]
        days = pairs.with_columns(start=pl.Series(starts, dtype=pl.Datetime), end=pl.Series(ends, dtype=pl.Datetime))
        instant = start_of_numbered_hour(pl.col("number"), pl.col("start"), pl.col("end"))
        if counting == "gas-day-end":
            instant += _AN_HOUR
        return days.select("day", "number", text=instant.dt.strftime("%Y-%m-%d %H:%MZ"))

    def _start_of(self, day: date, counting: str, zone: Zone) -> datetime:
        if counting == "calendar-day":
            midnight = datetime.combine(day, time())
            return midnight - zone.offset_at(midnight)
        start = datetime.combine(day, self.conditions.gas_day_start, ZoneInfo(self.conditions.timezone))
        return start.astimezone(UTC).replace(tzinfo=None)

    def _warn(self, rule: Rule, **more: object) -> None:
        file = self.block.grid.label
        values = {"heading": self.heading, "file": file, "table": self.table.name, **more}
        self.block.findings.append(Finding(rule, file, values))


def _as_clock(text: str) -> str:
    """A range such as `07-08` stands for its start."""
    if found := re.match(_RANGE, text):
        return f"{found[1]}:{found[2] or '00'}"
    if found := re.match(_NUMBER, text):
        return found[1]
    return text


def _minutes_of(clock: time) -> int:
    return clock.hour * 60 + clock.minute

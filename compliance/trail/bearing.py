"""Which rows of a run's input tables bear on its month: by their dates, or because a figure rests on them."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from compliance.basics.gasdays import Calendar, parse_month, parse_through
from compliance.physics.gas import Mask
from compliance.trail.encoding import TIME_FORMAT
from compliance.trail.record import Record, Step

PERIODS = (("start", "end"), ("first_day", "last_day"), ("valid_from", "valid_to"))
_DATED = ("date", "time")
_LINKS = ("lookup", "aggregate", "rows")
_POSITION = "_position"


def calendar_of(record: Record) -> Calendar:
    month = record.manifest["month"]
    day_start = time.fromisoformat(record.manifest["settings"]["operator"]["gas_day_start"])
    through = parse_through(record.manifest.get("through"), month)
    return Calendar(parse_month(month), record.timezone, day_start, through)


def is_after(about: Mapping[str, Any], closing_day: date) -> pl.Expr:
    """Whether a row of a result table is of a later gas day, as are the properties of next month's analyses."""
    if about["types"].get("gas_day") != "date":
        return pl.lit(False)
    return (_decoded("gas_day", about["types"]) > closing_day).fill_null(False)


class Bearing:
    """It rests on the trail alone, so it holds for any plugin's tables, and for the runs of earlier releases."""

    def __init__(self, record: Record, inputs: Mapping[str, pl.DataFrame]) -> None:
        """`inputs` are the run's input tables as the trail encodes them, with all their rows."""
        self._record = record
        self._inputs = inputs
        self._calendar = calendar_of(record)

    def of(self, table: str) -> pl.Series:
        """For each row of an input table, whether it bears on the month."""
        by_date = self._by_date(table)
        if by_date.all():
            return pl.Series(by_date)
        return pl.Series(by_date | self._used[table])

    def _frame(self, table: str) -> pl.DataFrame:
        return self._inputs[table] if table in self._inputs else self._record.encoded(table)

    def _by_date(self, table: str) -> Mask:
        """A row with no date bears on every month, and one with no end on every month from its start."""
        about = self._record.tables[table]
        frame = self._frame(table)
        types = {name: kind for name, kind in about["types"].items() if kind in _DATED and name in frame.columns}
        begins, ends = _span_columns(types, about["key"])
        if begins is None:
            return np.ones(len(frame), bool)
        calendar = self._calendar
        day_before = calendar.first_day - timedelta(days=1)
        latest: date | datetime = calendar.end
        if types[begins] == "date":
            # A state that begins on the closing day holds for the closing readings. That day's volume is next month's.
            is_of_one_day = begins in ("gas_day", "date")
            latest = calendar.closing_day - timedelta(days=1) if is_of_one_day else calendar.closing_day
        bears = (_decoded(begins, types) <= latest).fill_null(True)
        if ends:
            earliest = day_before if types[ends] == "date" else calendar.start_of(day_before)
            bears &= (_decoded(ends, types) >= earliest).fill_null(True)
        return frame.select(bears).to_series().to_numpy()

    @cached_property
    def _used(self) -> dict[str, Mask]:
        """The rows that the results rest on, found by following the steps of each table to the tables before it."""
        tables = self._record.tables
        used = {name: np.zeros(len(self._frame(name)), bool) for name in tables}
        waiting = {name: self._results_of_the_month(name) for name in self._record.results()}
        while waiting:
            name, rows = waiting.popitem()
            used[name] |= rows
            takers = self._frame(name).filter(rows)
            if takers.is_empty():
                continue
            for link in self._links(name):
                source = link["table"]
                new = _matching(self._frame(source), takers, link) & ~used[source]
                if new.any():
                    waiting[source] = new | waiting.get(source, new)
        return used

    def _results_of_the_month(self, table: str) -> Mask:
        is_later = is_after(self._record.tables[table], self._calendar.closing_day)
        return self._frame(table).with_columns(_counts=~is_later)["_counts"].to_numpy()

    def _links(self, table: str) -> list[Step]:
        """Each way in which the table takes from another, once."""
        distinct = {}
        for column in self._record.tables[table]["columns"].values():
            for link in _links_in(column["step"]):
                if link["table"] in self._record.tables and not self._names_a_whole_log(link):
                    distinct[str((link["table"], link["on"], link["where"]))] = link
        return list(distinct.values())

    def _names_a_whole_log(self, link: Step) -> bool:
        """A procedure that reads "the readings of this gauge" means those of the month, which their dates tell."""
        source = self._record.tables[link["table"]]
        if link["kind"] != "rows" or source["role"] != "input":
            return False
        matched = set(link["on"].values())
        has_a_date = any(source["types"].get(name) in _DATED for name in matched)
        return not has_a_date and not matched >= set(source["key"])


def _span_columns(types: Mapping[str, str], key: list[str]) -> tuple[str | None, str | None]:
    """Of a table's dates and times, the column in which a row begins and the one in which it ends."""
    # A reading says nothing of any other time.
    if "gas_day" in types:
        return "gas_day", "gas_day"
    if "time" in types:
        return "time", "time"
    for begins, ends in PERIODS:
        if begins in types:
            return begins, ends if ends in types else None
    # Such as the day of a survey, which stands until the next.
    return next((name for name in (*key, "date") if name in types), None), None


def _decoded(column: str, types: Mapping[str, str]) -> pl.Expr:
    if types[column] == "date":
        return pl.col(column).str.to_date("%Y-%m-%d")
    return pl.col(column).str.to_datetime(TIME_FORMAT, time_unit="us", time_zone="UTC")


def _links_in(step: Any) -> Iterator[Step]:
    """The look-ups, aggregates and groups of rows among a step's operands, at any depth."""
    if isinstance(step, dict):
        if step.get("kind") in _LINKS and "on" in step:
            yield step
        step = [inner for name, inner in step.items() if name != "tree"]
    if isinstance(step, list):
        for inner in step:
            yield from _links_in(inner)


def _matching(source: pl.DataFrame, takers: pl.DataFrame, link: Step) -> Mask:
    """The rows of `source` that any of `takers` reads through the link."""
    rows = source.lazy().with_row_index(_POSITION)
    for column, value in link["where"].items():
        rows = rows.filter(pl.col(column) == (int(value) if isinstance(value, bool) else value))
    if link["on"]:
        keys = [pl.col(here).cast(source[there].dtype).alias(there) for here, there in link["on"].items()]
        rows = rows.join(takers.lazy().select(keys), on=list(link["on"].values()), how="semi")
    found = np.zeros(len(source), bool)
    found[rows.select(_POSITION).collect().to_series().to_numpy()] = True
    return found

"""How each table and each file stands after a check."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal

from compliance.basics.errors import Problem
from compliance.editing.mapping.seen import Seen
from compliance.inputs.assembly import Assembled
from compliance.inputs.folder import unread
from compliance.inputs.folder.overview import Overview
from compliance.inputs.folder.patterns import series_of
from compliance.inputs.folder.receipt import NOT_READ, Line
from compliance.plugin.input_tables import InputTable, dating_keys

State = Literal["found", "faulty", "empty", "missing", "optional", "unchecked"]


@dataclass(frozen=True)
class TableStanding:
    table: InputTable
    state: State
    labels: Sequence[str] = ()
    """Of its files and sheets."""
    alike: Sequence[str] = ()
    """Of those that resemble it and were not read."""
    rows: int = 0
    days: tuple[date, date] | None = None
    """The first and the last that a log has."""


@dataclass
class FileStanding:
    name: str
    """As the receipt has it."""
    labels: list[str]
    """The files and sheets that it stands for. None of them is a file that is no input."""
    lines: list[Line] = field(default_factory=list)
    state: Literal["faulty", "undecided", "read", "left"] = "left"


def table_standing(table: InputTable, overview: Overview | None, problems: Sequence[Problem]) -> TableStanding:
    if overview is None:
        return TableStanding(table, "unchecked")
    own = [each for each in overview.unread if each.table == table.name]
    labels = [grid.label for grid in overview.grids.get(table.name, ())]
    labels += [each.label for each in own if each.reason in (unread.REFUSED, unread.BESIDE_A_REFUSED)]
    labels = list(dict.fromkeys(labels))
    alike = [each.label for each in own if each.reason in unread.MENDS]
    read = overview.read.get(table.name)
    if read is None:
        without: State = "optional" if table.optional else "missing"
        return TableStanding(table, "faulty" if labels else without, labels, alike)
    if read.frame.is_empty():
        may_be_empty = table.optional or table.may_be_empty
        return TableStanding(table, "empty" if may_be_empty else "missing", labels, alike)
    state: State = "faulty" if {problem.file for problem in problems} & set(labels) else "found"
    return TableStanding(table, state, labels, alike, len(read.frame), _first_and_last_day(read))


def _first_and_last_day(read: Assembled) -> tuple[date, date] | None:
    """None for a register, and for a log none of whose dates could be read."""
    dating = dating_keys(read.table)
    if not dating:
        return None
    days = read.frame[dating[0].name].dt.date()
    first = days.min()
    last = days.max()
    return (first, last) if isinstance(first, date) and isinstance(last, date) else None


def file_standings(seen: Seen, receipt: Sequence[Line], problems: Sequence[Problem]) -> list[FileStanding]:
    """Those that need the user come first."""
    by_name: dict[str, FileStanding] = {}
    for line in receipt:
        if line.file not in by_name:
            by_name[line.file] = FileStanding(line.file, _labels_in(line, seen))
        by_name[line.file].lines.append(line)
    at_fault = {problem.file for problem in problems if problem.file}
    undecided = {each.label for each in seen.overview.unread if each.rule} if seen.overview else set()
    # A table is refused as a whole, with its sound files.
    blamed = {table for label in at_fault if label in seen.places for table in seen.tables_of(seen.places[label])}
    for each in by_name.values():
        if at_fault.isdisjoint(each.labels):
            each.lines = [_beside_a_refused(line) if line.table in blamed else line for line in each.lines]
        if not at_fault.isdisjoint(each.labels) or any(line.note == unread.REFUSED for line in each.lines):
            each.state = "faulty"
        elif not undecided.isdisjoint(each.labels):
            each.state = "undecided"
        elif each.labels and any(line.status != NOT_READ for line in each.lines):
            each.state = "read"
    order = ("faulty", "undecided", "read", "left")
    return sorted(by_name.values(), key=lambda each: order.index(each.state))


def _beside_a_refused(line: Line) -> Line:
    return replace(line, note=unread.BESIDE_A_REFUSED) if line.note == unread.REFUSED else line


def _labels_in(line: Line, seen: Seen) -> list[str]:
    """A line may stand for a series, which it names by all its files, or by the first and the last."""
    if line.file in seen.places:
        return [line.file]
    first, dots, last = line.file.partition(" … ")
    if not dots:
        return [label for label in seen.places if f", {label}, " in f", {line.file}, "]
    series = [label for label in seen.places if series_of(label) == series_of(first)]
    if first in series and last in series:
        return series[series.index(first) : series.index(last) + 1]
    return series

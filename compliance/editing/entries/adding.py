"""Adding substitutes and outages. The file is first read as a run would read it, and is saved only if that agrees."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from compliance.basics.errors import ComplianceError, InputError
from compliance.basics.origin import ROW
from compliance.basics.units import split_name
from compliance.editing import saving
from compliance.editing.entries.file import FIRST_ROW, Change, EntryFile, read_entries
from compliance.editing.entries.typed import Measure
from compliance.inputs.assembly import Assembled
from compliance.inputs.checks.validation import known_names, validate
from compliance.inputs.entered import ENTERED_BY, ENTERED_ON, FILES, read_entered
from compliance.inputs.folder.overview import Overview
from compliance.inputs.folder.patterns import is_ignored
from compliance.inputs.words.numbers import doubtful
from compliance.plugin.input_tables import InputTable
from compliance.trail.encoding import who_and_when

_JOINED_IN_A_SHARED_ROW = ("reason", ENTERED_BY, ENTERED_ON)


@dataclass(frozen=True)
class NewRow:
    labels: Mapping[str, str | date | datetime | None]
    """Its key, its reason and any other cell that is no number, by column."""
    measure: Measure | None = None
    value: float | None = None
    """In the measure's unit."""


def add_rows(folder: Path, table_name: str, rows: Sequence[NewRow], overview: Overview, *, is_current: bool) -> Change:
    """All of them or none. `overview` is that of a check, which has the operator's own rows if it `is_current`."""
    table = overview.tables[table_name]
    if is_ignored(overview.conditions.inputs.ignore, FILES[table_name]):
        raise ComplianceError(f"The settings ignore {FILES[table_name]}, so an entry there would have no effect.")
    if is_current and table_name in overview.read:
        _refuse_own_twins(overview.read[table_name], rows)
    with saving.EDITING:
        file = read_entries(folder, table_name)
        file = replace(file, headings=tuple(dict.fromkeys([*file.headings, *_headings(table)])))
        file = file.with_rows([entry.cells for entry in file.entries])
        changed, places = _with_new_rows(file, rows, table, overview)
        _try_out(changed, places, table, overview)
        changed.save(folder)
    before = dict(enumerate(entry.cells for entry in file.entries))
    return Change(table_name, {changed.entries[place].id: before.get(place) for place in places})


def _headings(table: InputTable) -> list[str]:
    """Each number has its unit beside it, so that the trail leads to the value as it was typed."""
    headings = []
    for column in table.columns:
        stem = split_name(column.name)[0]
        headings += [stem, f"{stem}_unit"] if column.kind == "number" else [column.name]
    return [*headings, ENTERED_BY, ENTERED_ON]


def _read(file: EntryFile, table: InputTable, overview: Overview) -> Assembled:
    read = read_entered(table, file.grid(), replace(overview.conditions, through=None))
    if read.problems:
        raise InputError(read.problems)
    return read


def _key(table: InputTable, cells: Mapping[str, Any]) -> tuple[Any, ...]:
    """Times are compared as instants, which Python does not do within a repeated hour."""
    parts = (cells[name] for name in table.key)
    return tuple(part.timestamp() if isinstance(part, datetime) else part for part in parts)


def _positions(read: Assembled) -> dict[tuple[Any, ...], int]:
    return {_key(read.table, cells): position for position, cells in enumerate(read.frame.iter_rows(named=True))}


def _refuse_own_twins(read: Assembled, rows: Sequence[NewRow]) -> None:
    positions = _positions(read)
    for row in rows:
        position = positions.get(_key(read.table, row.labels))
        place = None if position is None else read.origin.place(position)
        if place and not place.startswith(FILES[read.table.name]):
            which = _named(read.table, row)
            raise saving.ConflictError(f"Your own file already has a row for {which} ({place}). Change it there.")


def _named(table: InputTable, row: NewRow) -> str:
    return ", ".join(_as_text(row.labels[name]) for name in table.key)


def _with_new_rows(
    file: EntryFile, rows: Sequence[NewRow], table: InputTable, overview: Overview
) -> tuple[EntryFile, list[int]]:
    """The file, and where each of the rows is among its entries."""
    places_by_key: dict[tuple[Any, ...], int] = {}
    mark = "."
    if file.entries:
        read = _read(file, table, overview)
        places_by_key = {
            key: read.origin.cells[ROW][position] - FIRST_ROW for key, position in _positions(read).items()
        }
        mark = read.origin.parts[0].detected.get("decimal_mark") or mark
    elif file.separator != ",":
        file = replace(file, separator=",")
    all_cells = [entry.cells for entry in file.entries]
    places = []
    for row in rows:
        cells = _cells(row, mark, file.separator)
        place = places_by_key.setdefault(_key(table, row.labels), len(all_cells))
        if place == len(all_cells):
            all_cells.append(cells)
        else:
            all_cells[place] = _shared(all_cells[place], cells, row, table)
        places.append(place)
    return file.with_rows(all_cells), places


def _cells(row: NewRow, mark: str, separator: str) -> dict[str, str]:
    author = who_and_when()
    cells = {name: _as_text(label) for name, label in row.labels.items() if label}
    if row.measure and row.value is not None:
        number = np.format_float_positional(row.value, trim="-")
        if separator != "," and doubtful(pl.Series([number])).item():
            # The last zero keeps 60,125 from being taken for thousands.
            number += "0"
        cells[row.measure.stem] = number.replace(".", mark)
        cells[f"{row.measure.stem}_unit"] = row.measure.unit.name
    return cells | {ENTERED_BY: author["user"], ENTERED_ON: f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC"}


def _as_text(label: str | date | datetime | None) -> str:
    return label.isoformat(" ", "minutes") if isinstance(label, datetime) else str(label)


def _shared(held: Mapping[str, str], cells: Mapping[str, str], row: NewRow, table: InputTable) -> dict[str, str]:
    """A gauge and a sensor may bear one name, and the table has one row for each day and name."""
    is_another_quantity = "item" in table.key and row.measure and row.measure.stem not in held
    if not is_another_quantity:
        which = _named(table, row)
        who = held.get(ENTERED_BY, "?")
        raise saving.ConflictError(f"{who} has already made an entry for {which}. To replace it, remove it first.")
    joined = {name: dict.fromkeys(filter(None, (held.get(name), cells[name]))) for name in _JOINED_IN_A_SHARED_ROW}
    return {**cells, **held} | {name: "; ".join(texts) for name, texts in joined.items()}


def _try_out(file: EntryFile, places: Sequence[int], table: InputTable, overview: Overview) -> None:
    read = _read(file, table, overview)
    new_rows = {file.entries[place].row for place in places}
    known = known_names(table, {name: each.frame for name, each in overview.read.items()})
    problems = validate(table, read.frame, read.origin, known, overview.conditions.timezone)
    if refused := [problem for problem in problems if problem.row in new_rows]:
        raise InputError(replace(problem, file=None, row=None, column=None) for problem in refused)
    # A row may read as something else, such as a total, and be passed over.
    with_a_reason = read.origin.cells.filter(read.frame["reason"].is_not_null())
    if not new_rows <= set(with_a_reason[ROW]):
        raise ComplianceError("The entry would not be read as it was typed. Word its reason in another way.")

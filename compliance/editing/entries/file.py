"""The workbench's own files of substitutes and outages: listing, adding and removing rows.

Rows that stay are written back cell by cell as they stood, in the form in which Excel may have saved them.
"""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from compliance.basics.errors import ComplianceError
from compliance.basics.origin import ROW, InputFile
from compliance.editing import saving
from compliance.inputs.entered import FILES, RUNS_AS_A_FORMULA, entered_grid
from compliance.inputs.grid import Grid
from compliance.trail.encoding import as_json, sha256

FIRST_ROW = 2
"""The number of the first entry's row in a file as it is written here, below the headings."""
_NEGATIVE_NUMBER = r"-[\d.,]+"
_DIGITS_OF_AN_ID = 16


@dataclass(frozen=True)
class Entry:
    row: int
    """As a spreadsheet numbers it."""
    cells: Mapping[str, str]
    """The filled ones, by their headings."""

    @property
    def id(self) -> str:
        """It stays the same while other rows come and go."""
        return sha256(as_json(sorted(self.cells.items())).encode())[:_DIGITS_OF_AN_ID]


@dataclass(frozen=True)
class EntryFile:
    name: str
    version: str = saving.ABSENT
    separator: str = ","
    headings: tuple[str, ...] = ()
    entries: tuple[Entry, ...] = ()

    def with_rows(self, rows: Sequence[Mapping[str, str]]) -> "EntryFile":
        entries = (Entry(number, cells) for number, cells in enumerate(rows, start=FIRST_ROW))
        return replace(self, entries=tuple(entries))

    def content(self) -> bytes:
        text = io.StringIO()
        writer = csv.writer(text, delimiter=self.separator)
        writer.writerow(map(_guarded, self.headings))
        writer.writerows([_guarded(entry.cells.get(name, "")) for name in self.headings] for entry in self.entries)
        # Without the mark of the encoding, Excel would garble ș and ț.
        return text.getvalue().encode("utf-8-sig")

    def grid(self) -> Grid:
        """As a run would read it."""
        return entered_grid(InputFile(self.name, self.content()))

    def save(self, folder: Path) -> None:
        if self.entries:
            saving.save(folder, self.name, self.content(), seen=self.version)
        else:
            saving.remove(folder, self.name, seen=self.version)


@dataclass(frozen=True)
class Change:
    table: str
    rows: dict[str, Mapping[str, str] | None]
    """For the id of each row that was written: what it held before, if it was there."""


def read_entries(folder: Path, table: str) -> EntryFile:
    name = FILES[table]
    try:
        content = saving.inside(folder, name).read_bytes()
    except FileNotFoundError:
        return EntryFile(name)
    grid = entered_grid(InputFile(name, content))
    file = EntryFile(name, saving.version_of_content(content), grid.detected["separator"])
    if grid.cells.is_empty():
        return replace(file, separator=",")
    filled = [column for column in grid.cells.drop(ROW) if column.is_not_null().any()]
    headings = tuple(column[0] for column in filled)
    if None in headings or len(set(headings)) < len(headings):
        raise ComplianceError(f"The first row of {name} must give each column a heading of its own. Mend it in Excel.")
    entries = []
    for row, *texts in list(zip(grid.cells[ROW], *filled, strict=True))[1:]:
        entries.append(Entry(row, {heading: text for heading, text in zip(headings, texts, strict=True) if text}))
    return replace(file, headings=headings, entries=tuple(entries))


def remove_entries(folder: Path, table: str, ids: Sequence[str]) -> int:
    """Returns how many rows were removed. The file as it was is kept among the earlier versions."""
    with saving.EDITING:
        file = read_entries(folder, table)
        kept = [entry.cells for entry in file.entries if entry.id not in ids]
        if len(kept) == len(file.entries):
            raise saving.ConflictError("Someone has changed or removed that entry meanwhile. Nothing was removed.")
        file.with_rows(kept).save(folder)
        return len(file.entries) - len(kept)


def undo(folder: Path, change: Change) -> None:
    """Rows that others have entered since then stay."""
    with saving.EDITING:
        file = read_entries(folder, change.table)
        rows = [change.rows.get(entry.id, entry.cells) for entry in file.entries]
        file.with_rows([cells for cells in rows if cells]).save(folder)


def _guarded(text: str) -> str:
    could_run = re.match(RUNS_AS_A_FORMULA, text) and not re.fullmatch(_NEGATIVE_NUMBER, text)
    return f"'{text}" if could_run else text

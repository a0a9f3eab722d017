"""Where each row of an input table came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from compliance.basics.errors import SHOWN_PER_GROUP, Problem

SOURCE = "_source"
ROW = "_row"


def written(column: str) -> str:
    """The name under which a column's text, as it stood in the file, is kept."""
    return f"_written_{column}"


@dataclass(frozen=True)
class Heading:
    """A column of a file. `scale` and `shift` take its unit to the table's."""

    text: str
    position: int
    unit: str | None = None
    scale: float = 1.0
    shift: float = 0.0
    using: str | None = None
    """The setting that the conversion rests on."""


@dataclass(frozen=True)
class InputFile:
    name: str
    content: bytes


@dataclass(frozen=True)
class Part:
    """One file's share of a table."""

    file: str
    headings: dict[str, Heading]
    sheet: str | None = None
    detected: dict[str, Any] = field(default_factory=dict)

    @property
    def label(self) -> str:
        return f"{self.file} [{self.sheet}]" if self.sheet else self.file


@dataclass(frozen=True)
class Origin:
    parts: Sequence[Part]
    cells: pl.DataFrame
    """For each row: its part, its row in that part, and each column as written."""

    def problems(self, rows: Any, code: str, column: str, message: str, mend: str) -> list[Problem]:
        found = []
        for cell in self.cells[rows[:SHOWN_PER_GROUP]].iter_rows(named=True):
            part = self.parts[cell[SOURCE]]
            heading = part.headings[column].text if column in part.headings else column
            found.append(Problem(code, message, mend, part.label, cell[ROW], heading, cell.get(written(column))))
        if found:
            # The last problem that is shown stands for all the rest.
            found[-1] = replace(found[-1], more=len(rows) - len(found))
        return found

    def place(self, row: int) -> str:
        cell = self.cells.row(int(row), named=True)
        return f"{self.parts[cell[SOURCE]].label}, row {cell[ROW]}"

"""A file's cells as text, before any meaning is given to them."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from decimal import Decimal
from itertools import zip_longest
from numbers import Real
from typing import Any

import polars as pl

from compliance.basics.origin import ROW, label_of


@dataclass(frozen=True)
class Merged:
    """Rows are numbered from 1 and columns from 0, and both ends are included."""

    first_row: int
    first_column: int
    last_row: int
    last_column: int


@dataclass(frozen=True)
class Grid:
    """`cells` has the row number that a spreadsheet would show, then text columns named by position from "0"."""

    file: str
    cells: pl.DataFrame
    sheet: str | None = None
    detected: dict[str, Any] = field(default_factory=dict)
    numerals: pl.Series | None = None
    """The cells that the file stores as numbers, whose decimal mark is therefore not in doubt."""
    hidden_rows: frozenset[int] = frozenset()
    """By number. They are among the `cells`."""
    hidden_columns: frozenset[int] = frozenset()
    """By position. They are among the `cells`."""
    merged: tuple[Merged, ...] = ()
    """Ranges of merged cells. Only the first cell of each holds the text."""

    @property
    def label(self) -> str:
        return label_of(self.file, self.sheet)


@dataclass
class Appearance:
    """What a sheet hides and merges. A span may reach far beyond the cells that hold something."""

    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[Merged] = field(default_factory=list)


def with_appearance(grid: Grid, appearance: Appearance) -> Grid:
    """Only what touches the grid's cells is kept, so nobody has to walk a range of a million empty rows."""
    if grid.cells.is_empty() or appearance == Appearance():
        return grid
    rows = grid.cells[ROW].to_list()
    columns = range(grid.cells.width - 1)
    clipped = (
        replace(each, last_row=min(each.last_row, rows[-1]), last_column=min(each.last_column, columns[-1]))
        for each in appearance.merged
        if each.first_row >= 1 and each.first_column >= 0
    )
    return replace(
        grid,
        hidden_rows=_within(rows, appearance.hidden_rows),
        hidden_columns=_within(columns, appearance.hidden_columns),
        merged=tuple(dict.fromkeys(filter(_spans_cells, clipped))),
    )


def _within(ascending: Sequence[int], spans: list[range]) -> frozenset[int]:
    found: set[int] = set()
    done = 0
    for span in sorted(spans, key=lambda each: each.start):
        start = max(done, bisect_left(ascending, span.start))
        done = max(start, bisect_left(ascending, span.stop))
        found.update(ascending[start:done])
    return frozenset(found)


def _spans_cells(merged: Merged) -> bool:
    more_rows = merged.last_row - merged.first_row
    more_columns = merged.last_column - merged.first_column
    return min(more_rows, more_columns) >= 0 and max(more_rows, more_columns) > 0


def numbered(cells: pl.DataFrame) -> pl.DataFrame:
    """The rows that hold something, each with its number, with spaces trimmed and empty cells as null."""
    if not cells.width:
        cells = pl.DataFrame(schema={"0": pl.String})
    cells = cells.rename({name: str(position) for position, name in enumerate(cells.columns)})
    cells = cells.select(pl.all().str.strip_chars())
    cells = cells.select(pl.when(pl.all() != "").then(pl.all()).name.keep())
    rows = cells.select(pl.int_range(1, pl.len() + 1).alias(ROW), pl.all())
    return rows.filter(pl.any_horizontal(pl.exclude(ROW).is_not_null()))


def from_rows(rows: Sequence[Sequence[str | None]]) -> pl.DataFrame:
    columns = zip_longest(*rows)
    return numbered(pl.DataFrame([pl.Series(str(n), column, pl.String) for n, column in enumerate(columns)]))


def grid_of_values(file: str, sheet: str | None, rows: Sequence[Sequence[Any]], detected: dict[str, Any]) -> Grid:
    """From cells that are texts, numbers, dates or None."""
    cell_types = {type(cell) for row in rows for cell in row}
    number_types = {each for each in cell_types if issubclass(each, Real | Decimal)} - {bool}
    numerals = {_text(cell) for row in rows for cell in row if type(cell) in number_types}
    texts = [[_text(cell) for cell in row] for row in rows]
    return Grid(file, from_rows(texts), sheet, detected, pl.Series(list(numerals), dtype=pl.String))


def grid_of_filled_rows(file: str, sheet: str, rows: dict[int, list[Any]], detected: dict[str, Any]) -> Grid:
    """From rows by their ascending numbers, so that one far cell does not cost a million empty rows."""
    grid = grid_of_values(file, sheet, list(rows.values()), detected)
    own_numbers = pl.Series(ROW, list(rows), pl.Int64).gather(grid.cells[ROW] - 1)
    return replace(grid, cells=grid.cells.with_columns(own_numbers))


def _text(cell: Any) -> str | None:
    if cell is None:
        return None
    if isinstance(cell, float):
        return str(cell).removesuffix(".0")
    if isinstance(cell, timedelta):
        # How a spreadsheet holds a time of day such as 24:00.
        hours, minutes = divmod(round(cell.total_seconds() / 60), 60)
        return f"{hours:02}:{minutes:02}"
    return str(cell)

"""A file's cells as text, before any meaning is given to them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

import polars as pl

from compliance.basics.origin import ROW


@dataclass(frozen=True)
class Grid:
    """`cells` has the row number that a spreadsheet would show, then text columns named by position from "0"."""

    file: str
    cells: pl.DataFrame
    sheet: str | None = None
    detected: dict[str, Any] = field(default_factory=dict)
    numerals: pl.Series | None = None
    """The cells that the file stores as numbers, whose decimal mark is therefore not in doubt."""

    @property
    def label(self) -> str:
        return f"{self.file} [{self.sheet}]" if self.sheet else self.file


def numbered(cells: pl.DataFrame) -> pl.DataFrame:
    """The rows that hold something, each with its number, with spaces trimmed and empty cells as null."""
    cells = cells if cells.width else pl.DataFrame(schema={"0": pl.String})
    cells = cells.rename({name: str(n) for n, name in enumerate(cells.columns)}).select(pl.all().str.strip_chars())
    cells = cells.select(pl.when(pl.all() != "").then(pl.all()).name.keep())
    rows = cells.select(pl.int_range(1, pl.len() + 1).alias(ROW), pl.all())
    return rows.filter(pl.any_horizontal(pl.exclude(ROW).is_not_null()))


def from_rows(rows: Sequence[Sequence[str | None]]) -> pl.DataFrame:
    return numbered(pl.DataFrame([pl.Series(str(n), each, pl.String) for n, each in enumerate(zip_longest(*rows))]))

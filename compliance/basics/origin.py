"""Where each row of an input table came from."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from string import ascii_uppercase
from typing import Any, Literal, NamedTuple

import polars as pl
from isal import isal_zlib

from compliance.basics.errors import SHOWN_PER_GROUP, Problem
from compliance.basics.findings import Finding

SOURCE = "_source"
ROW = "_row"
NO_COLUMN = -1
"""The position of a heading whose value stands in no column of its file."""
# This fault lies with a whole row, and not with the cell that gave one of its labels.
_DUPLICATE = "duplicate-key"
_BYTES_OF_THE_START = 2**16

Place = Literal["header", "title", "note", "sheet name", "file name", "setting", "table of tags", "column of units"]


def written(column: str) -> str:
    """The name under which a column's text, as it stood in the file, is kept."""
    return f"_written_{column}"


def label_of(file: str, sheet: str | None) -> str:
    return f"{file} [{sheet}]" if sheet else file


def column_letters(position: int) -> str:
    """The spreadsheet name of a column, which is counted from 0."""
    letters = ""
    remaining = position + 1
    while remaining:
        remaining, letter = divmod(remaining - 1, len(ascii_uppercase))
        letters = ascii_uppercase[letter] + letters
    return letters


def cell_name(position: int, row: int) -> str:
    return f"{column_letters(position)}{row}"


@dataclass(frozen=True)
class Stated:
    """A text that is written once and holds for many rows, such as a node in a header or a month in a title."""

    place: Place
    text: str
    row: int | None = None
    position: int | None = None
    file: str | None = None
    """With its sheet. It is given only if the text is in another file than the rows."""

    @property
    def cell(self) -> str | None:
        if self.row is None or self.position is None:
            return None
        return cell_name(self.position, self.row)

    def __str__(self) -> str:
        """Such as "the title in A1"."""
        where = " ".join(filter(None, (self.file, self.cell)))
        return f"the {self.place} in {where}" if where else f"the {self.place}"


class Span(NamedTuple):
    """Rows that share the label which is written in the first of them. Both ends are included."""

    first_row: int
    last_row: int
    place: Literal["merged cell", "cell above"]
    position: int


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
    stated: tuple[Stated, ...] = ()
    """With `NO_COLUMN`, the first of these gives the value. Any other completes it, as with a month or a unit."""
    spans: tuple[Span, ...] = ()

    def describe(self) -> dict[str, Any]:
        """As the trail stores it. A plain heading has neither `stated` nor `spans` there."""
        described = {**vars(self), "stated": [dict(vars(each)) for each in self.stated], "spans": list(self.spans)}
        return {name: value for name, value in described.items() if value != []}

    def span_of(self, row: int) -> Span | None:
        return next((span for span in self.spans if span.first_row < row <= span.last_row), None)


class InputFile:
    """A file's bytes, as a run uses and stores them."""

    def __init__(self, name: str, content: bytes) -> None:
        self.name = name
        self.size = len(content)
        self._held = content

    @property
    def content(self) -> bytes:
        return self._held

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    @property
    def start(self) -> bytes:
        """Enough to tell what kind of file it is."""
        return self.content[:_BYTES_OF_THE_START]

    def pieces(self, size: int) -> Iterator[bytes]:
        """The content, at most `size` bytes at a time."""
        for offset in range(0, self.size, size):
            yield self.content[offset : offset + size]

    def compressed(self) -> bytes:
        """In the zlib format, as the trail stores it."""
        return isal_zlib.compress(self.content)


@dataclass(frozen=True)
class LeftToOthers:
    """What a grid has that one table does not read, and that another may."""

    tags: Sequence[str] = ()
    columns: dict[int, Finding] = field(default_factory=dict)
    """By position, each with the warning to give if none does."""
    tags_needing_columns: Sequence[str] = ()
    """Those of `tags` that `quantities` would read from an export with a column for each tag, and not from this one."""


@dataclass(frozen=True)
class Part:
    """One file's share of a table. In a matrix it is the share of one day, point or tag."""

    file: str
    headings: dict[str, Heading]
    sheet: str | None = None
    detected: dict[str, Any] = field(default_factory=dict)
    left_to_others: LeftToOthers = field(default_factory=LeftToOthers)

    @property
    def label(self) -> str:
        return label_of(self.file, self.sheet)

    def describe(self) -> dict[str, Any]:
        """As the trail stores it."""
        headings = {name: heading.describe() for name, heading in self.headings.items()}
        return {"file": self.file, "headings": headings, "sheet": self.sheet, "detected": self.detected}


@dataclass(frozen=True)
class Origin:
    parts: Sequence[Part]
    cells: pl.DataFrame
    """For each row: its part, its row in that part, and each column as written."""

    def problems(self, rows: Any, code: str, column: str, message: str, mend: str) -> list[Problem]:
        """A cell that many rows share, such as a name in a header, gives one problem."""
        if not len(rows):
            return []
        cells = self.cells[rows]
        if code != _DUPLICATE:
            cells = self._one_for_each_cell(cells, column)
        fault = Problem(code, message, mend)
        found = [self._placed(fault, cell, column) for cell in cells.head(SHOWN_PER_GROUP).iter_rows(named=True)]
        # The last problem that is shown stands for all the rest.
        found[-1] = replace(found[-1], more=len(cells) - len(found))
        return found

    def place(self, row: int) -> str:
        cell = self.cells.row(int(row), named=True)
        return f"{self.parts[cell[SOURCE]].label}, row {cell[ROW]}"

    def _placed(self, fault: Problem, cell: dict[str, Any], column: str) -> Problem:
        part = self.parts[cell[SOURCE]]
        row = cell[ROW]
        problem = replace(fault, file=part.label, row=row, column=column, value=cell.get(written(column)))
        heading = part.headings.get(column)
        if heading is None:
            return problem
        if fault.code == _DUPLICATE:
            return replace(problem, column=heading.text)
        if span := heading.span_of(row):
            return replace(problem, row=span.first_row, column=heading.text)
        if heading.position == NO_COLUMN and heading.stated:
            source = heading.stated[0]
            where = f"{column} (from {replace(source, file=None)})"
            return replace(problem, file=source.file or part.label, row=source.row, column=where)
        if part.detected.get("shape") == "matrix" and heading.position != NO_COLUMN:
            # Among the days of a month, a heading such as 5 would be taken for the fifth column.
            return replace(problem, column=f"{heading.text} ({cell_name(heading.position, row)})")
        return replace(problem, column=heading.text)

    def _one_for_each_cell(self, cells: pl.DataFrame, column: str) -> pl.DataFrame:
        """Of the rows that have `column` from one and the same cell, the first."""
        headings = [part.headings.get(column) or Heading(column, NO_COLUMN) for part in self.parts]
        if len(headings) == 1 and not headings[0].stated and not headings[0].spans:
            return cells
        numbers: dict[object, int] = {}
        places = []
        for index, (part, heading) in enumerate(zip(self.parts, headings, strict=True)):
            if heading.position != NO_COLUMN or heading.spans:
                place: object = (part.label, heading.position)
            else:
                place = (part.label, heading.stated[0]) if heading.stated else index
            places.append(numbers.setdefault(place, len(numbers)))
        is_stated = [each.position == NO_COLUMN and bool(each.stated) for each in headings]
        place_of_row = pl.lit(pl.Series(places)).gather(SOURCE)
        row = pl.when(pl.lit(pl.Series(is_stated)).gather(SOURCE)).then(0).otherwise(ROW)
        spans = {place: heading.spans for place, heading in zip(places, headings, strict=True) if heading.spans}
        for place, shared in spans.items():
            row = pl.when(place_of_row == place).then(first_row_of(shared)).otherwise(row)
        return cells.filter(pl.struct(place_of_row.alias("place"), row.alias("row")).is_first_distinct())


def span_index(spans: Sequence[Span]) -> pl.Expr:
    """Which of the spans, in the order of their rows, a row takes its label from. Null if the row has its own."""
    firsts = pl.lit(pl.Series([span.first_row for span in spans], dtype=pl.Int64))
    lasts = pl.lit(pl.Series([span.last_row for span in spans], dtype=pl.Int64))
    before = firsts.search_sorted(pl.col(ROW), side="left").cast(pl.Int64) - 1
    index = before.clip(lower_bound=0)
    return pl.when(before >= 0, pl.col(ROW) <= lasts.gather(index)).then(index)


def first_row_of(spans: Sequence[Span]) -> pl.Expr:
    """The row in which each row's label is written."""
    firsts = pl.lit(pl.Series([span.first_row for span in spans], dtype=pl.Int64))
    return pl.coalesce(firsts.gather(span_index(spans)), ROW)

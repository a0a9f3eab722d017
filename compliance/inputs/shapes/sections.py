"""A label that has a row to itself, and holds for the rows below it: `Ieșiri`, `Ziua: 02.11.2026`, `Punct: Tuzla`."""

import re
from dataclasses import dataclass

import polars as pl

from compliance.basics.errors import InputError, Problem
from compliance.basics.origin import NO_COLUMN, ROW, Heading, Span, span_index
from compliance.inputs.shapes.band import Band
from compliance.inputs.shapes.phrases import bare_name, says_nothing, take_apart
from compliance.inputs.shapes.sayings import Saying, sayings_in
from compliance.inputs.shapes.texts import filled, kind_of
from compliance.plugin.input_tables import Column

_MOST_CELLS = 2
_MOST_SECTIONS = 2000
_OUTLINE_NUMBER = re.compile(r"^(?:[A-Z]|[IVX]+|\d)[.)]\s*")


@dataclass(frozen=True)
class Sections:
    spans: tuple[Span, ...]
    """Each begins at the row that names the section."""
    texts: list[str]

    @property
    def rows(self) -> list[int]:
        return [span.first_row for span in self.spans]

    def heading(self, name: str) -> Heading:
        return Heading(name, NO_COLUMN, spans=self.spans)

    def text_of_row(self) -> pl.Expr:
        return pl.lit(pl.Series(self.texts)).gather(span_index(self.spans))


def sections_of(band: Band, column: Column) -> Sections | None:
    """None unless a row below the header names a section. The first section may be named above the header."""
    cells = band.page.grid.cells
    sparse = cells.filter(pl.sum_horizontal(pl.exclude(ROW).is_not_null()) <= _MOST_CELLS)
    if len(sparse) > _MOST_SECTIONS:
        return None
    named: dict[int, tuple[int, str]] = {}
    for number, *row in sparse.rows():
        sayings = list(sayings_in(row, number, band.page))
        text = _section_name(band, column, sayings[0]) if len(sayings) == 1 else None
        if text and number not in band.numbers:
            named[number] = (sayings[0].stated.position or 0, text)
    # A date below the last row of data is that of a signature.
    last_row = cells.filter(~pl.col(ROW).is_in(sparse[ROW].implode()))[ROW].max() or cells[ROW][-1]
    above = [number for number in named if number < band.numbers[0]]
    below = [number for number in named if band.numbers[-1] < number < int(str(last_row))]
    if not below:
        return None
    firsts = [*above[-1:], *below]
    if column.kind == "text" and not column.choices:
        _refuse_unnamed_section(band, column, firsts)
    lasts = [*(number - 1 for number in firsts[1:]), cells[ROW][-1]]
    spans = [Span(first, last, "cell above", named[first][0]) for first, last in zip(firsts, lasts, strict=True)]
    return Sections(tuple(spans), [named[first][1] for first in firsts])


def _refuse_unnamed_section(band: Band, column: Column, firsts: list[int]) -> None:
    """Where each section has its own header, one with no name above it would pass for more of the last section."""
    cells = band.page.grid.cells
    is_header = pl.all_horizontal(pl.col(str(at)) == text for at, text in filled(band.rows[0]).items())
    headers = cells.select(ROW, above=pl.col(ROW).shift()).filter(cells.select(is_header).to_series())
    unnamed = headers.filter(~pl.col("above").is_in(firsts).fill_null(False))[ROW]
    if set(firsts) <= set(headers["above"]) and not unnamed.is_empty():
        message = f"this section does not name its {column.name}, as the others do"
        mend = "Write its name above the header. If the section above goes on here, delete this row."
        raise InputError([Problem("missing-column", message, mend, band.page.grid.label, unnamed[0])])


def _section_name(band: Band, column: Column, saying: Saying) -> str | None:
    if not column.choices and column.kind == "text":
        # A bare name may be a row whose values were forgotten.
        return saying.value_of(column, band.page)
    if not column.choices:
        when = band.context.when_of(saying) if kind_of(saying.stated.text) != "number" else None
        if when is None or when.date is None:
            return None
        return f"{when.text} {when.clock}" if when.clock and column.kind == "time" else when.text
    text = bare_name(_OUTLINE_NUMBER.sub("", saying.stated.text), band.page)
    phrase = take_apart(text, band.page, [column])
    if phrase.unit or not says_nothing(phrase.name, band.page):
        return None
    return phrase.choices.get(column.name)

"""The rows below a header that are not data: totals, and the header printed again on a new page.

Place in the pipeline: `layout` asks for these rows when it cuts a table from a grid, and leaves them out.

A total says so in one of its cells. A row that has the word and is otherwise complete may be about a firm called
Total. The run then stops, and the settings `totals` and `not_totals` say which it is.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from compliance.basics.origin import ROW, Heading
from compliance.config.inputs import TableSource
from compliance.inputs.words.vocabulary import MAYBE_TOTAL, SURELY_TOTAL
from compliance.plugin.input_tables import InputTable


@dataclass(frozen=True)
class OtherRows:
    """Row numbers, as a spreadsheet shows them."""

    totals: pl.Series
    unclear: pl.Series
    """Rows that may be totals or data."""
    skipped: pl.Series
    """The totals and the repeated headers."""


def find_other_rows(
    table: InputTable, headings: Mapping[str, Heading], rows: pl.DataFrame, source: TableSource
) -> OtherRows | None:
    """None if no row repeats the header or holds a word for a total."""
    cell_of = {name: pl.col(str(heading.position)) for name, heading in headings.items()}
    repeats_header = pl.all_horizontal(cell_of[name].eq_missing(heading.text) for name, heading in headings.items())
    # A search for plain words is quick, and leaves few rows for the slower patterns.
    words = ["total", *source.totals]
    has_word = pl.any_horizontal(pl.exclude(ROW).str.contains_any(words, ascii_case_insensitive=True))
    suspects = rows.filter(repeats_header | has_word)
    if suspects.is_empty():
        return None

    labels = _labels(table, cell_of)
    is_total = _is_total(labels, source)
    is_unclear = ~is_total & _any_says(labels.names, MAYBE_TOTAL, source)
    return OtherRows(
        totals=suspects.filter(is_total)[ROW],
        unclear=suspects.filter(is_unclear)[ROW],
        skipped=suspects.filter(is_total | repeats_header)[ROW],
    )


@dataclass(frozen=True)
class _Labels:
    """The cells that say what a row is about."""

    required: list[pl.Expr]
    """Every text, date or time that a row of data must have. The other lists are drawn from these."""
    keys: list[pl.Expr]
    """Those in the table's key, or all of them if it has none."""
    names: list[pl.Expr]
    """Those in the key that are not limited to a list of choices."""
    dates: list[pl.Expr]


def _labels(table: InputTable, cell_of: Mapping[str, pl.Expr]) -> _Labels:
    read = [column for column in table.columns if column.name in cell_of]
    required = [column for column in read if column.kind != "number" and not column.optional]
    in_key = [column for column in required if column.name in table.key]
    keys = in_key if table.key else required
    return _Labels(
        required=[cell_of[column.name] for column in required],
        keys=[cell_of[column.name] for column in keys],
        names=[cell_of[column.name] for column in in_key if not column.choices],
        dates=[cell_of[column.name] for column in required if column.kind != "text"],
    )


def _is_total(labels: _Labels, source: TableSource) -> pl.Expr:
    key_is_the_word = _any_says(labels.keys, SURELY_TOTAL, source)
    word_in_place_of_date = _any_says(labels.dates, MAYBE_TOTAL, source)
    word_anywhere = _any_says([pl.exclude(ROW)], MAYBE_TOTAL, source)
    is_incomplete = _any([cell.is_null() for cell in labels.required])
    return key_is_the_word | word_in_place_of_date | (is_incomplete & word_anywhere)


def _any_says(cells: list[pl.Expr], pattern: str, source: TableSource) -> pl.Expr:
    """Whether one of the cells fits the pattern. The settings overrule the pattern, either way."""
    conditions = []
    for cell in cells:
        fits = cell.str.contains(pattern) & ~cell.is_in(source.not_totals)
        conditions.append(cell.is_in(source.totals) | fits)
    return _any(conditions).fill_null(False)


def _any(conditions: list[pl.Expr]) -> pl.Expr:
    """Unlike `pl.any_horizontal`, this takes an empty list too."""
    return pl.any_horizontal(pl.lit(False), *conditions)

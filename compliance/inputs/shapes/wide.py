"""Looks for a plain header in a grid of thousands of columns, without matching each tag and each reading."""

from dataclasses import replace

import polars as pl

from compliance.inputs.header.layout import HEADER_WITHIN_ROWS, Header, find_header
from compliance.inputs.shapes.page import Page
from compliance.inputs.shapes.texts import kind_of
from compliance.inputs.words.vocabulary import normalised
from compliance.plugin.input_tables import InputTable

_LEAST_COLUMNS_OF_A_WIDE_GRID = 100
# These are matched whatever they hold, so that a message can say what the header has.
_FIRST_COLUMNS = 10


def nearest_header(page: Page, table: InputTable) -> Header:
    """As `find_header` gives it."""
    cells = page.grid.cells
    if cells.width < _LEAST_COLUMNS_OF_A_WIDE_GRID:
        return find_header(table, page.grid, page.conditions)
    # One row more, since units may stand below the last that is tried.
    top = cells.head(HEADER_WITHIN_ROWS + 1)
    words = pl.concat(top.get_columns()[_FIRST_COLUMNS + 1 :]).unique().drop_nulls()
    words = words.filter(words.str.contains(r"\p{L}"))
    headings = {text for text in words if kind_of(text) == "text" and normalised(text) not in page.tags}
    rows = [(*row[: _FIRST_COLUMNS + 1], *_only(row[_FIRST_COLUMNS + 1 :], headings)) for row in top.rows()]
    thinned = pl.DataFrame(rows, schema=top.schema, orient="row")
    header = find_header(table, replace(page.grid, cells=thinned), page.conditions)
    if not header.match.problems:
        # A plain table is matched with all its headings, so that each one that is not read is known.
        return find_header(table, page.grid, page.conditions)
    return replace(header, body=cells[len(top) - len(header.body) :])


def _only(row: tuple[str | None, ...], headings: set[str]) -> list[str | None]:
    return [text if text in headings else None for text in row]

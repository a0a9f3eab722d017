"""Where the table is in a grid: its header, and which rows are data.

Place in the pipeline: after a file has been read to a `Grid`, and before `cells` gives its text a type.

1. `find_header` tries the grid's first rows with `headings`.
2. `cut` takes the rows below the header, drops those that `totals` finds, and keeps the columns that were matched.

The outcome is a `Block`. Its cells are still text, and each row keeps its number in the file.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from compliance.basics.errors import InputError, Problem
from compliance.basics.findings import Finding
from compliance.basics.origin import ROW, SOURCE, Origin, Part, written
from compliance.basics.units import unit_of_suffix
from compliance.inputs import notes
from compliance.inputs.account import Account
from compliance.inputs.conditions import Conditions
from compliance.inputs.grid import Grid
from compliance.inputs.headings import Match, match_headings
from compliance.inputs.totals import OtherRows, find_other_rows
from compliance.inputs.vocabulary import normalised
from compliance.plugin.input_tables import InputTable

HOUR = "_hour"
"""A block's column of hours, where the time's own column holds only the date."""
QUALITY = "_quality"
"""A block's column of quality flags."""
HEADER_WITHIN_ROWS = 40
_MOST_UNCLEAR_TOTALS = 100


@dataclass
class Block:
    """One grid's rows of one table, as text. Each later stage adds its problems and findings here."""

    grid: Grid
    parts: list[Part]
    """A historian's export has a part for each tag, and any other grid has one part."""
    cells: pl.DataFrame
    """The columns `ROW`, `SOURCE` (an index into `parts`), `written(name)` for each column that was found, and
    `HOUR` and `QUALITY` if the file has them."""
    detected: dict[str, Any]
    """What was worked out about the file, for the trail. The parts hold this same dictionary."""
    account: Account
    problems: list[Problem] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def refuse(self, bad: pl.Series, code: str, column: str, message: str, mend: str) -> None:
        """Add a problem for each row of `cells` in which `bad` is true."""
        rows = bad.arg_true()
        if not rows.is_empty():
            self.problems += Origin(self.parts, self.cells).problems(rows, code, column, message, mend)


@dataclass(frozen=True)
class Header:
    """A row of a grid, read as the header of a table."""

    match: Match
    texts: list[str | None]
    """The headings by position, each with its unit if that stood in the row below."""
    row: int
    body: pl.DataFrame
    """The grid's rows below the header and its units."""


def find_header(table: InputTable, grid: Grid, conditions: Conditions) -> Header:
    """The first row that names every column, or else the one that comes nearest."""
    top = grid.cells.head(HEADER_WITHIN_ROWS)
    if top.is_empty():
        raise InputError([Problem("empty-file", "the file is empty", "Give it a header row.", grid.label)])
    top_texts = top.drop(ROW).rows()
    candidates = []
    for index, row in enumerate(top[ROW]):
        texts = list(top_texts[index])
        body_start = index + 1
        if body_start < len(top_texts) and _holds_only_units(top_texts[body_start]):
            texts = [_with_unit(text, unit) for text, unit in zip(texts, top_texts[body_start], strict=True)]
            body_start += 1
        match = match_headings(table, texts, grid.label, row, conditions)
        header = Header(match=match, texts=texts, row=row, body=grid.cells[body_start:])
        if not match.problems:
            return header
        candidates.append(header)
    return max(candidates, key=_nearness)


def _holds_only_units(texts: Sequence[str | None]) -> bool:
    """A dash stands below a heading that has no unit."""
    filled = [text for text in texts if text]
    return bool(filled) and all(text == "-" or unit_of_suffix(normalised(text)) for text in filled)


def _with_unit(text: str | None, unit: str | None) -> str | None:
    if not text or not unit:
        return text
    has_it_already = normalised(text).endswith(f"_{normalised(unit)}")
    return text if has_it_already else f"{text} {unit}"


def _nearness(header: Header) -> tuple[int, int]:
    """The row that matches most columns is nearest. Among equals it is the fullest, since a title has few cells."""
    filled = [text for text in header.texts if text]
    return len(header.match.headings), len(filled)


def cut(table: InputTable, grid: Grid, header: Header, conditions: Conditions) -> Block:
    """The table's rows and columns. Raises the header's problems, if it has any."""
    match = header.match
    if match.problems:
        raise InputError(match.problems)

    detected = {**grid.detected, "header_row": header.row}
    rows = header.body
    others = find_other_rows(table, match.headings, rows, conditions.inputs.of(table.name))
    if others:
        detected["skipped_rows"] = others.skipped.to_list()
        rows = rows.filter(~pl.col(ROW).is_in(others.skipped.implode()))
    if match.hour is not None:
        detected["hour_column"] = header.texts[match.hour]

    part = Part(file=grid.file, headings=match.headings, sheet=grid.sheet, detected=detected)
    block = Block(
        grid=grid, parts=[part], cells=_matched_cells(table, match, rows), detected=detected, account=Account(grid)
    )
    block.account.rows_used[header.row] = "header"
    if others:
        _report_totals(table, block, others)
    _refuse_extra_cells(block, header, rows)
    _report_near_misses(block, match)
    return block


def _matched_cells(table: InputTable, match: Match, rows: pl.DataFrame) -> pl.DataFrame:
    positions = {written(name): heading.position for name, heading in match.headings.items()}
    if match.hour is not None:
        positions[HOUR] = match.hour
    # In a register, a column called `status` is no quality flag.
    is_log = "time" in table.key and any(column.gaps for column in table.columns)
    if match.quality is not None and is_log:
        positions[QUALITY] = match.quality
    columns = [pl.col(str(position)).alias(name) for name, position in positions.items()]
    only_part = pl.lit(0, pl.Int64).alias(SOURCE)
    return rows.select(ROW, *columns).with_columns(only_part)


def _report_totals(table: InputTable, block: Block, others: OtherRows) -> None:
    file = block.grid.label
    mend = f"List the name in totals or in not_totals, under [inputs.{table.name}]."
    for row in others.unclear[:_MOST_UNCLEAR_TOTALS]:
        block.problems.append(Problem("unclear-total", "this may be a total row", mend, file=file, row=row))
    if not others.totals.is_empty():
        values = {"file": file, "count": len(others.totals), "row": others.totals[0]}
        block.findings.append(Finding(notes.TOTALS, file, values))


def _refuse_extra_cells(block: Block, header: Header, rows: pl.DataFrame) -> None:
    """A cell to the right of the last heading shows that a row's cells have shifted, as after a decimal comma."""
    last_heading = max(position for position, text in enumerate(header.texts) if text)
    beyond = [str(position) for position in range(last_heading + 1, len(header.texts))]
    if not beyond:
        return
    has_extra = rows.select(pl.any_horizontal(pl.col(beyond).is_not_null())).to_series()
    mend = "Put quotes round a cell that holds the separator, or give the column a heading."
    block.refuse(has_extra, "extra-cells", "", "the row has more cells than the header", mend)


def _report_near_misses(block: Block, match: Match) -> None:
    file = block.grid.label
    for heading, column in match.near_misses.items():
        values = {"heading": heading, "file": file, "column": column}
        block.findings.append(Finding(notes.UNREAD_COLUMN, file, values))

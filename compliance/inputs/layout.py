"""Where the table is in a grid: its header, and which rows are data."""

from dataclasses import dataclass, field
from typing import Any

import polars as pl

from compliance.basics.errors import InputError, Problem
from compliance.basics.findings import Finding
from compliance.basics.origin import ROW, SOURCE, Origin, Part, written
from compliance.basics.units import unit_of_suffix
from compliance.inputs import notes
from compliance.inputs.grid import Grid
from compliance.inputs.headings import Conditions, Match, match_headings
from compliance.inputs.vocabulary import MAYBE_TOTAL, SURELY_TOTAL, normalised
from compliance.plugin.input_tables import InputTable

HOUR, QUALITY = "_hour", "_quality"
HEADER_WITHIN_ROWS = 40


@dataclass
class Block:
    """A grid's rows of one table, as text. A historian's export has a part for each tag, and any other has one."""

    grid: Grid
    parts: list[Part]
    cells: pl.DataFrame
    detected: dict[str, Any]
    """Shared by the parts."""
    problems: list[Problem] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


@dataclass(frozen=True)
class Header:
    match: Match
    texts: list[str | None]
    row: int
    body: pl.DataFrame


def find_header(table: InputTable, grid: Grid, conditions: Conditions) -> Header:
    """The first row that names every column, or else the one that comes nearest. Units may be in the row below it."""
    top, nearest = grid.cells.head(HEADER_WITHIN_ROWS).rows(), list[Header]()
    if not top:
        raise InputError([Problem("empty-file", "the file is empty", "Give it a header row.", grid.label)])
    for n, (row, *texts) in enumerate(top):
        below = top[n + 1][1:] if n + 1 < len(top) else ()
        if has_units := any(below) and all(
            not unit or unit == "-" or unit_of_suffix(normalised(unit)) for unit in below
        ):
            texts = [_with_unit(text, unit) for text, unit in zip(texts, below, strict=True)]
        match = match_headings(table, texts, grid.label, row, conditions)
        nearest.append(Header(match, texts, row, grid.cells[n + 1 + has_units :]))
        if not match.problems:
            return nearest[-1]
    return max(nearest, key=lambda each: (len(each.match.headings), sum(map(bool, each.texts))))


def _with_unit(text: str | None, unit: str | None) -> str | None:
    return f"{text} {unit}" if text and unit and not normalised(text).endswith(f"_{normalised(unit)}") else text


def cut(table: InputTable, grid: Grid, header: Header, conditions: Conditions) -> Block:
    match, texts = header.match, header.texts
    if match.problems:
        raise InputError(match.problems)
    detected = {**grid.detected, "header_row": header.row}
    block = Block(grid, [Part(grid.file, match.headings, grid.sheet, detected)], pl.DataFrame(), detected)
    rows = _without_totals(table, block, header, conditions)
    columns = {written(name): heading.position for name, heading in match.headings.items()}
    if match.hour is not None:
        columns[HOUR], detected["hour_column"] = match.hour, texts[match.hour]
    if match.quality is not None and any(column.gaps for column in table.columns) and "time" in table.key:
        columns[QUALITY] = match.quality
    block.cells = rows.select(ROW, **{name: str(n) for name, n in columns.items()}).with_columns(
        pl.lit(0, pl.Int64).alias(SOURCE)
    )
    if beyond := [str(n) for n in range(max(n for n, text in enumerate(texts) if text) + 1, len(texts))]:
        spilled = rows.select(pl.any_horizontal(pl.col(beyond).is_not_null())).to_series().arg_true()
        mend = "Put quotes round a cell that holds the separator, or give the column a heading."
        message = "the row has more cells than the header"
        block.problems += Origin(block.parts, block.cells).problems(spilled, "extra-cells", "", message, mend)
    for heading, column in match.near_misses.items():
        values = {"heading": heading, "file": grid.label, "column": column}
        block.findings.append(Finding(notes.UNREAD_COLUMN, grid.label, values))
    return block


def _without_totals(table: InputTable, block: Block, header: Header, conditions: Conditions) -> pl.DataFrame:
    """A total names itself so. If it is otherwise a whole record, it may be a firm called Total, and we must ask."""
    source, headings, rows = conditions.inputs.of(table.name), header.match.headings, header.body
    read = [column for column in table.columns if column.name in headings]
    cell = {column.name: pl.col(str(headings[column.name].position)) for column in read}
    again = pl.all_horizontal(cell[name].eq_missing(heading.text) for name, heading in headings.items())
    words = ["total", *source.totals]
    suspects = rows.filter(
        again | pl.any_horizontal(pl.exclude(ROW).str.contains_any(words, ascii_case_insensitive=True))
    )
    if suspects.is_empty():
        return rows

    def says(cells: list[pl.Expr], pattern: str) -> pl.Expr:
        said = (
            each.is_in(source.totals) | (each.str.contains(pattern) & ~each.is_in(source.not_totals)) for each in cells
        )
        return pl.any_horizontal(pl.lit(False), *said).fill_null(False)

    labels = [column for column in read if column.kind != "number" and not column.optional]
    keys = [cell[column.name] for column in labels if column.name in table.key or not table.key]
    names = [cell[column.name] for column in labels if column.name in table.key and not column.choices]
    dates = [cell[column.name] for column in labels if column.kind != "text"]
    partial = pl.any_horizontal(pl.lit(False), *(cell[column.name].is_null() for column in labels))
    total = says(keys, SURELY_TOTAL) | says(dates, MAYBE_TOTAL) | (partial & says([pl.exclude(ROW)], MAYBE_TOTAL))
    mend = f"List the name in totals or in not_totals, under [inputs.{table.name}]."
    for row in suspects.filter(~total & says(names, MAYBE_TOTAL))[ROW][:100]:
        block.problems.append(Problem("unclear-total", "this may be a total row", mend, block.grid.label, row))
    if len(totals := suspects.filter(total)[ROW]):
        values = {"file": block.grid.label, "count": len(totals), "row": totals[0]}
        block.findings.append(Finding(notes.TOTALS, block.grid.label, values))
    skipped = suspects.filter(total | again)[ROW]
    block.detected["skipped_rows"] = skipped.to_list()
    return rows.filter(~pl.col(ROW).is_in(skipped.implode()))

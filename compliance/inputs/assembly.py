"""A table's grids to one typed frame."""

from dataclasses import dataclass, replace

import polars as pl

from compliance.basics.errors import InputError, Problem
from compliance.basics.findings import Finding
from compliance.basics.origin import SOURCE, Origin, Part
from compliance.inputs import notes
from compliance.inputs.bore import by_wall, with_inner_diameter
from compliance.inputs.cells import Parser
from compliance.inputs.grid import Grid
from compliance.inputs.headings import Conditions
from compliance.inputs.historian import cut_tags
from compliance.inputs.layout import Block, cut, find_header
from compliance.plugin.input_tables import InputTable


@dataclass
class Assembled:
    table: InputTable
    frame: pl.DataFrame
    origin: Origin
    problems: list[Problem]
    findings: list[Finding]


def assemble(table: InputTable, grids: list[Grid], tags: Assembled | None, conditions: Conditions) -> Assembled:
    try:
        return _assemble(table, grids, tags, conditions)
    except InputError as error:
        other = by_wall(table)
        if not other or not any(
            not find_header(other, grid, conditions).match.problems for grid in grids if len(grid.cells)
        ):
            raise error from None
    read = _assemble(other, grids, tags, conditions)
    table, frame, origin = with_inner_diameter(table, read.frame, read.origin)
    return replace(read, table=table, frame=frame, origin=origin)


def _assemble(table: InputTable, grids: list[Grid], tags: Assembled | None, conditions: Conditions) -> Assembled:
    blocks, findings = _blocks(table, grids, tags, conditions)
    blocks = [block for block in blocks if len(block.cells)] or blocks[:1]
    frames = [Parser(table, block, blocks, conditions).parse() for block in blocks]
    parts, numbered = list[Part](), list[pl.DataFrame]()
    for block in blocks:
        numbered.append(block.cells.with_columns(pl.col(SOURCE) + len(parts)))
        parts += block.parts
        findings += block.findings
        for rule, hidden in ((notes.ERROR_CELLS, "error_cells"), (notes.UNCALCULATED, "uncalculated_cells")):
            if count := block.detected.get(hidden):
                findings.append(Finding(rule, block.grid.file, {"file": block.grid.file, "count": count}))
    frame, cells = pl.concat(frames), pl.concat(numbered, how="diagonal")
    if len(blocks) > 1:
        # Within one file a repeated row is a fault, or a second booking. Across files it is an overlap of exports.
        which = pl.concat(pl.repeat(n, len(each), eager=True) for n, each in enumerate(frames))
        first = (
            frame.with_columns(_file=which).select(pl.col("_file") == pl.min("_file").over(frame.columns)).to_series()
        )
        frame, cells = frame.filter(first), cells.filter(first)
        values = {
            "table": table.name,
            "count": len(blocks),
            "file": blocks[0].grid.label,
            "dropped": len(first) - len(frame),
        }
        expected = _is_dated(table) or conditions.inputs.of(table.name).files
        findings.append(Finding(notes.MERGED if expected else notes.MERGED_REGISTER, table.name, values))
    return Assembled(table, frame, Origin(parts, cells), [p for block in blocks for p in block.problems], findings)


def _is_dated(table: InputTable) -> bool:
    return any(column.kind in ("date", "time") and column.name in table.key for column in table.columns)


def _blocks(
    table: InputTable, grids: list[Grid], tags: Assembled | None, conditions: Conditions
) -> tuple[list[Block], list[Finding]]:
    blocks, others = list[Block](), list[Grid]()
    for grid in [grid for grid in grids if not grid.sheet or len(grid.cells)] or grids:
        header = find_header(table, grid, conditions)
        tagged = tags and header.match.problems and cut_tags(table, grid, (tags.frame, tags.origin), conditions)
        if not tagged and grid.sheet and header.match.problems and len(header.match.headings) < 2:
            others.append(grid)
        else:
            blocks.append(tagged or cut(table, grid, header, conditions))
    for grid in others:
        if not any(block.grid.file == grid.file for block in blocks):
            raise InputError(find_header(table, grid, conditions).match.problems)
    sheets = [block.grid for block in blocks if block.grid.sheet and len(block.cells)]
    if (
        len({grid.file for grid in sheets}) < len(sheets)
        and not _is_dated(table)
        and not conditions.inputs.of(table.name).sheet
    ):
        message = f"several sheets hold this table: {', '.join(grid.label for grid in sheets)}"
        raise InputError([Problem("unclear-sheet", message, f'Set sheet under [inputs.{table.name}], or "*" for all.')])
    return blocks, [
        Finding(notes.UNREAD_SHEET, each.label, {"file": each.label, "table": table.name}) for each in others
    ]

"""A table's grids to one typed frame.

This module runs the middle of the pipeline, between `locate`, which finds the grids, and `validation`:

1. `shapes` cuts each grid to a block of text with a row for each record, whatever its shape.
2. `cells` types each block.
3. The blocks are joined, and rows that an earlier file already had are dropped.
"""

from dataclasses import dataclass, field, replace

import polars as pl

from compliance.basics.errors import InputError, Problem
from compliance.basics.findings import Finding
from compliance.basics.origin import ROW, SOURCE, Origin, Part
from compliance.inputs import notes
from compliance.inputs.account import Account
from compliance.inputs.by_file import entry_of
from compliance.inputs.conditions import Conditions
from compliance.inputs.grid import Grid
from compliance.inputs.header.layout import Block
from compliance.inputs.parsing.cells import Parser, dtype_of
from compliance.inputs.repeats import find_repeats
from compliance.inputs.shapes.sheets import cut_blocks
from compliance.inputs.shapes.tags import tags_by_name
from compliance.plugin.input_tables import InputTable, is_dated

_RULES_OF_HIDDEN_CELLS = {"error_cells": notes.ERROR_CELLS, "uncalculated_cells": notes.UNCALCULATED}


@dataclass
class Assembled:
    """A table that has been typed and not yet validated."""

    table: InputTable
    frame: pl.DataFrame
    origin: Origin
    problems: list[Problem]
    """Faults in single cells or rows. A fault that leaves no table to check is raised instead."""
    findings: list[Finding]
    accounts: list[Account] = field(default_factory=list)
    """One for each grid that holds the table."""


def assemble(table: InputTable, grids: list[Grid], tags: Assembled | None, conditions: Conditions) -> Assembled:
    """Read a table from its grids. `tags` is the table of a historian's tags, if the project has one."""
    known_tags = tags_by_name(tags.frame, tags.origin) if tags else {}
    blocks, findings = cut_blocks(table, grids, known_tags, conditions)
    _refuse_rival_sheets(table, blocks, conditions)
    accounts = [block.account for block in blocks]
    # A file with a header alone adds nothing. If all are so, one is kept to give the empty table its origin.
    filled = [block for block in blocks if not block.cells.is_empty()]
    blocks = filled or blocks[:1]
    frames = [
        Parser(table, block, alike, conditions).parse() for block, alike in with_siblings(table, blocks, conditions)
    ]

    problems: list[Problem] = []
    for block in blocks:
        problems += block.problems
        findings += block.findings
        findings += _hidden_cell_findings(block)

    frame = pl.concat(frames)
    origin = _joint_origin(blocks)
    if len(blocks) > 1:
        repeats = find_repeats(table, blocks, frames)
        keep = repeats.keep
        findings += repeats.findings
        _account_for_repeats(blocks, keep)
        frame = frame.filter(keep)
        origin = replace(origin, cells=origin.cells.filter(keep))
        findings.append(_merger_finding(table, blocks, conditions, dropped=len(keep) - len(frame)))
    return Assembled(table=table, frame=frame, origin=origin, problems=problems, findings=findings, accounts=accounts)


def nothing_read(table: InputTable, timezone: str) -> Assembled:
    """The table with no rows and no file."""
    frame = pl.DataFrame(schema={column.name: dtype_of(column, timezone) for column in table.columns})
    origin = Origin([], pl.DataFrame(schema={SOURCE: pl.Int64, ROW: pl.Int64}))
    return Assembled(table, frame, origin, problems=[], findings=[])


def with_siblings(table: InputTable, blocks: list[Block], conditions: Conditions) -> list[tuple[Block, list[Block]]]:
    """Files with settings of their own come from another source, and show nothing of how the rest write dates."""
    entries = [_entry_of(table, block, conditions) for block in blocks]
    alike: dict[str | None, list[Block]] = {}
    for entry, block in zip(entries, blocks, strict=True):
        alike.setdefault(entry, []).append(block)
    return [(block, alike[entry]) for entry, block in zip(entries, blocks, strict=True)]


def _entry_of(table: InputTable, block: Block, conditions: Conditions) -> str | None:
    return entry_of(conditions.inputs, table.name, block.grid.file, block.grid.sheet)


def _refuse_rival_sheets(table: InputTable, blocks: list[Block], conditions: Conditions) -> None:
    """A log may run over several sheets of a workbook. A register on several may be an old and a new version."""
    if is_dated(table) or conditions.inputs.of(table.name).sheet:
        return
    filled = [block for block in blocks if not block.cells.is_empty() and not _has_own_label(table, block)]
    sheets = [block.grid for block in filled if block.grid.sheet and not _entry_of(table, block, conditions)]
    workbooks = {sheet.file for sheet in sheets}
    if len(sheets) > len(workbooks):
        message = f"several sheets hold this table: {', '.join(sheet.label for sheet in sheets)}"
        raise InputError([Problem("unclear-sheet", message, f'Set sheet under [inputs.{table.name}], or "*" for all.')])


def _has_own_label(table: InputTable, block: Block) -> bool:
    """Whether a part of the key comes from the sheet's name or title, as with a sheet for each gas."""
    headings = block.parts[0].headings
    places = [each.place for name in table.key if name in headings for each in headings[name].stated]
    return any(place in ("sheet name", "file name", "title") for place in places)


def _hidden_cell_findings(block: Block) -> list[Finding]:
    """Findings for the cells that `inspection` counted, which the workbook's reader gives as empty or zero."""
    file = block.grid.file
    findings = []
    for name, rule in _RULES_OF_HIDDEN_CELLS.items():
        if count := block.detected.get(name):
            findings.append(Finding(rule, file, {"file": file, "count": count}))
    return findings


def _joint_origin(blocks: list[Block]) -> Origin:
    """Each block numbers its parts from 0. Here they are numbered through."""
    parts: list[Part] = []
    cells = []
    for block in blocks:
        cells.append(block.cells.with_columns(pl.col(SOURCE) + len(parts)))
        parts += block.parts
    return Origin(parts, pl.concat(cells, how="diagonal"))


def _account_for_repeats(blocks: list[Block], keep: pl.Series) -> None:
    """A row of a matrix counts as read if any of its values is kept."""
    start = 0
    for block in blocks:
        kept = keep.slice(start, len(block.cells))
        start += len(block.cells)
        if not kept.all():
            rows = block.cells[ROW]
            dropped = rows.filter(~rows.is_in(rows.filter(kept).implode()))
            block.account.leave_rows(dropped.unique().sort().to_list(), "an earlier file has the same row")


def _merger_finding(table: InputTable, blocks: list[Block], conditions: Conditions, dropped: int) -> Finding:
    """Several files are usual for a log, or where the settings name them. Otherwise one may be an old copy.

    A folder of bookings with a file for each shipper is usual too. An old copy there would repeat some rows.
    """
    have_own_labels = all(_has_own_label(table, block) for block in blocks)
    are_collected = not table.key and not dropped and all("/" in block.grid.file for block in blocks)
    # A pattern that takes two registers may take last month's with this month's.
    have_own_entries = all(_entry_of(table, block, conditions) == block.grid.label for block in blocks)
    are_named = conditions.inputs.of(table.name).files or have_own_entries
    expected = is_dated(table) or are_named or have_own_labels or are_collected
    rule = notes.MERGED if expected else notes.MERGED_REGISTER
    values = {"table": table.name, "count": len(blocks), "file": blocks[0].grid.label, "dropped": dropped}
    return Finding(rule, table.name, values)

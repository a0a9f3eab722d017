"""A pipe's inner diameter, in whichever form its register has: the bore, the outer diameter and the wall, or a size."""

import re
from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from compliance.basics.errors import InputError
from compliance.basics.origin import Origin, written
from compliance.config.inputs import TableSource
from compliance.inputs.assembly import Assembled, assemble
from compliance.inputs.bores import bore_doubts
from compliance.inputs.bores.bore_of_sizes import (
    INNER,
    OUTER,
    PIPE_SIZES,
    SIZE,
    WALL,
    inner_diameter,
    table_of_sizes,
    unreadable,
)
from compliance.inputs.bores.pipe_sizes import is_marked, is_nominal_heading
from compliance.inputs.by_file import conditions_of, entry_of
from compliance.inputs.conditions import Conditions
from compliance.inputs.grid import Grid
from compliance.inputs.header.layout import Header, find_header
from compliance.inputs.readings import table_of_readings
from compliance.inputs.words import vocabulary
from compliance.inputs.words.vocabulary import normalised
from compliance.plugin.input_tables import InputTable
from compliance.steps.table import Table

_SIZE_HEADING = re.compile(r"(^|_)(diam[a-z]*|dn|nps|od|size|dimensiun[ei]|dimensiunea|teava|d|de|ø|φ)(_|$)")
_OPTIONAL_WALL = replace(WALL, optional=True)


def companions(wanted: Mapping[str, InputTable]) -> dict[str, InputTable]:
    """Optional tables from which a bore may be found."""
    has_bores = "pipes" in wanted and by_wall(wanted["pipes"]) is not None
    return {PIPE_SIZES.name: PIPE_SIZES} if has_bores and PIPE_SIZES.name not in wanted else {}


def read_pipes(table: InputTable, grids: list[Grid], conditions: Conditions) -> Assembled:
    with_wall = by_wall(table)
    if with_wall is None:
        return assemble(table, grids, None, conditions)
    if heading := _heading_of_sizes(table, with_wall, grids, conditions):
        return _read_sizes(table, grids, heading, conditions)
    try:
        read = assemble(table, grids, None, conditions)
    except InputError as error:
        # A register of pipes may give the outer diameter and the wall in place of the inner diameter.
        if not _sound_headers(with_wall, grids, conditions):
            raise _nearer_error(error, table, with_wall, grids, conditions) from None
    else:
        # A method may ask for the bore as an optional column, and then the table is read without it.
        if any(INNER in part.headings for part in read.origin.parts):
            _doubt_bores(read, with_wall, grids, conditions)
            return read
        if not _sound_headers(with_wall, grids, conditions):
            return read
    read = assemble(with_wall, grids, None, conditions)
    return replace(
        read,
        table=with_wall_columns(table),
        frame=with_inner_diameter(read.frame),
        origin=with_inner_cells(read.origin),
    )


def _headers(table: InputTable, grids: list[Grid], conditions: Conditions) -> list[tuple[Grid, Header]]:
    return [(grid, find_header(table, grid, conditions)) for grid in grids if not grid.cells.is_empty()]


def _sound_headers(table: InputTable, grids: list[Grid], conditions: Conditions) -> list[tuple[Grid, Header]]:
    return [(grid, header) for grid, header in _headers(table, grids, conditions) if not header.match.problems]


def _nearer_error(
    error: InputError, table: InputTable, with_wall: InputTable, grids: list[Grid], conditions: Conditions
) -> InputError:
    """Beside an outer diameter it is the wall that is missing, and not the bore."""
    lacks_a_column = any(problem.code == "missing-column" for problem in error.problems)
    for grid, header in _headers(with_wall, grids, conditions):
        has_bore = INNER in find_header(table, grid, conditions).match.headings
        if lacks_a_column and OUTER.name in header.match.headings and not has_bore:
            return InputError(header.match.problems)
    return error


def _heading_of_sizes(
    table: InputTable, with_wall: InputTable, grids: list[Grid], conditions: Conditions
) -> str | None:
    """The heading of a column of sizes, unless plain numbers give the bore."""
    for grid, header in _headers(table, grids, conditions):
        mapped = conditions_of(grid, table.name, conditions).inputs.of(table.name).columns
        if SIZE.name in mapped and entry_of(conditions.inputs, table.name, grid.file, grid.sheet):
            return mapped[SIZE.name]
        if inner := header.match.headings.get(INNER):
            # `Diametru (țoli)` is a size, unless the settings call it the bore.
            is_nominal = is_nominal_heading(inner.text) and inner.text not in mapped.values()
            return inner.text if is_nominal or _has_sizes(header, inner.position) else None
        beside_wall = find_header(with_wall, grid, conditions).match.headings
        outer = beside_wall.get(OUTER.name)
        if outer and WALL.name in beside_wall:
            return outer.text if _has_sizes(header, outer.position) else None
        named = {text: at for at, text in enumerate(header.texts) if text and _SIZE_HEADING.search(normalised(text))}
        marked = [text for text, position in named.items() if _has_sizes(header, position)]
        with_wall_in_cell = [text for text in marked if header.body[str(named[text])].str.contains(r"\d\s*[xX×]").any()]
        nominal = [text for text in named if is_nominal_heading(text)]
        if found := with_wall_in_cell or marked or nominal:
            return found[0]
    return None


def _has_sizes(header: Header, position: int) -> bool:
    cells = header.body[str(position)].drop_nulls()
    return any(is_marked(text) for text in cells.filter(cells.str.contains(r"[^\d.,]")).unique())


def _read_sizes(table: InputTable, grids: list[Grid], heading: str, conditions: Conditions) -> Assembled:
    """The bore is left empty, since it may need the table of sizes, which is read apart."""
    others = [column for column in table.columns if column.name not in (INNER, OUTER.name, WALL.name, SIZE.name)]
    with_sizes = replace(table, columns=(*others, SIZE, _OPTIONAL_WALL))
    own = conditions.inputs.tables.get(table.name, TableSource.model_validate({}))
    entries = {
        pattern: entry.model_copy(update={"columns": _with_size(entry.columns, entry.columns.get(SIZE.name, heading))})
        if "columns" in entry.model_fields_set
        else entry
        for pattern, entry in own.by_file.items()
    }
    source = own.model_copy(update={"columns": _with_size(own.columns, heading), "by_file": entries})
    inputs = conditions.inputs.model_copy(update={table.name: source})
    read = assemble(with_sizes, grids, None, replace(conditions, inputs=inputs))
    read.problems += unreadable(read)
    read.findings += bore_doubts.doubts_of_sizes(read)
    return read


def _with_size(mapping: dict[str, str], heading: str) -> dict[str, str]:
    others = {name: text for name, text in mapping.items() if normalised(text) != normalised(heading)}
    return others | {SIZE.name: heading}


def _doubt_bores(read: Assembled, with_wall: InputTable, grids: list[Grid], conditions: Conditions) -> None:
    with_walls = []
    for grid, header in _sound_headers(read.table, grids, conditions):
        if INNER not in header.match.headings:
            continue
        source = conditions_of(grid, read.table.name, conditions).inputs.of(read.table.name)
        doubts = bore_doubts.doubts_of_heading(grid, header, source.ignore_columns)
        # An entry's column was chosen as the inner diameter, with the outer one on offer beside it.
        has_entry = entry_of(conditions.inputs, read.table.name, grid.file, grid.sheet)
        if has_entry and header.match.headings[INNER].text in source.columns.values():
            doubts = [each for each in doubts if each.rule is not bore_doubts.UNCLEAR_DIAMETER]
        read.findings += doubts
        if any(vocabulary.WALL.search(normalised(text)) for text in header.texts if text):
            with_walls.append(grid)
    for grid, header in _sound_headers(with_wall, with_walls, conditions):
        try:
            read.findings += bore_doubts.disagreements(read, assemble(with_wall, [grid], None, conditions))
        except InputError:
            # The bore was read, and these columns would only have checked it.
            continue
        for account in (each for each in read.accounts if each.grid.label == grid.label):
            for name in (OUTER.name, WALL.name):
                position = header.match.headings[name].position
                account.columns_left.pop(position, None)
                account.columns_used[position] = "check of the bore"


def pipes_table(read: Assembled, others: Mapping[str, Assembled]) -> Table:
    """Where the file gives the outer diameter and the wall, or a size, the bore is worked out and is no reading."""
    if any(column is SIZE for column in read.table.columns):
        listed = others.get(PIPE_SIZES.name)
        return table_of_sizes(read, listed if listed and listed.table is PIPE_SIZES else None)
    if not any(column is OUTER for column in read.table.columns):
        return table_of_readings(read)
    table = table_of_readings(read, without=[INNER])
    table.compute(INNER, inner_diameter, D_o=OUTER.name, s=WALL.name)
    return table


def by_wall(table: InputTable) -> InputTable | None:
    """The table with the outer diameter and the wall in place of the inner diameter. None if it has no such form."""
    if table.name != "pipes" or not any(column.name == INNER for column in table.columns):
        return None
    others = tuple(column for column in table.columns if column.name != INNER)
    return with_wall_columns(replace(table, columns=others))


def with_wall_columns(table: InputTable) -> InputTable:
    """The table with `OUTER` and `WALL` as its last columns, in place of any others of their names."""
    others = [column for column in table.columns if column.name not in (OUTER.name, WALL.name)]
    return replace(table, columns=(*others, OUTER, WALL))


def with_inner_diameter(frame: pl.DataFrame) -> pl.DataFrame:
    """Add the inner diameter before validation, so that it meets the same checks as one that was read."""
    inner = inner_diameter(frame[OUTER.name].to_numpy(), frame[WALL.name].to_numpy())
    return frame.with_columns(pl.Series(INNER, inner, nan_to_null=True))


def with_inner_cells(origin: Origin) -> Origin:
    """The inner diameter has no cell of its own, so a problem with it quotes that of the outer diameter."""
    cells = origin.cells.with_columns(pl.col(written(OUTER.name)).alias(written(INNER)))
    return replace(origin, cells=cells)

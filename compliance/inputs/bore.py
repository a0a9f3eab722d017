"""A pipe's inner diameter, where its register gives the outer one and the wall."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from compliance.basics.citations import Source
from compliance.basics.errors import InputError
from compliance.basics.origin import Origin, written
from compliance.formulas.formula import formula
from compliance.inputs.assembly import Assembled, assemble
from compliance.inputs.conditions import Conditions
from compliance.inputs.grid import Grid
from compliance.inputs.layout import find_header
from compliance.inputs.readings import table_of_readings
from compliance.physics.gas import Array
from compliance.plugin.input_tables import Column, InputTable
from compliance.steps.table import Table

INNER = "diameter_mm"
OUTER = Column("outer_diameter_mm", "Outer diameter", above=0, plausible=(17, 3200))
WALL = Column("wall_thickness_mm", "Wall thickness", above=0, plausible=(1, 100))


@formula("D", unit="mm", cites=Source("Geometry", "Geometry of a tube").at("bore"), takes={"D_o": "mm", "s": "mm"})
def inner_diameter(D_o: Array, s: Array) -> Array:
    """Inner diameter."""
    return D_o - 2 * s


def companions(wanted: Mapping[str, InputTable]) -> dict[str, InputTable]:
    """Optional tables from which a bore may be found."""
    return {}


def read_pipes(table: InputTable, grids: list[Grid], conditions: Conditions) -> Assembled:
    try:
        return assemble(table, grids, None, conditions)
    except InputError as error:
        # A register of pipes may give the outer diameter and the wall in place of the inner diameter.
        with_wall = by_wall(table)
        if with_wall is None or not _any_has_header(with_wall, grids, conditions):
            raise error from None
    read = assemble(with_wall, grids, None, conditions)
    return replace(
        read,
        table=with_wall_columns(table),
        frame=with_inner_diameter(read.frame),
        origin=with_inner_cells(read.origin),
    )


def _any_has_header(table: InputTable, grids: list[Grid], conditions: Conditions) -> bool:
    filled = [grid for grid in grids if not grid.cells.is_empty()]
    return any(not find_header(table, grid, conditions).match.problems for grid in filled)


def pipes_table(read: Assembled, others: Mapping[str, Assembled]) -> Table:
    """Where the file gives the outer diameter and the wall, the bore is a formula and no reading."""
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

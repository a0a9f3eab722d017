"""A pipe's inner diameter, where its register gives the outer one and the wall."""

from dataclasses import replace

import polars as pl

from compliance.basics.citations import Source
from compliance.basics.origin import Origin, written
from compliance.formulas.formula import formula
from compliance.physics.gas import Array
from compliance.plugin.input_tables import Column, InputTable

INNER = "diameter_mm"
OUTER = Column("outer_diameter_mm", "Outer diameter", above=0, plausible=(17, 3200))
WALL = Column("wall_thickness_mm", "Wall thickness", above=0, plausible=(1, 100))


@formula("D", unit="mm", cites=Source("Geometry", "Geometry of a tube").at("bore"), takes={"D_o": "mm", "s": "mm"})
def inner_diameter(D_o: Array, s: Array) -> Array:
    """Inner diameter."""
    return D_o - 2 * s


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

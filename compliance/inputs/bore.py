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
    if table.name != "pipes" or not any(column.name == INNER for column in table.columns):
        return None
    return replace(
        table, columns=(*(c for c in table.columns if c.name not in (INNER, OUTER.name, WALL.name)), OUTER, WALL)
    )


def with_inner_diameter(
    table: InputTable, frame: pl.DataFrame, origin: Origin
) -> tuple[InputTable, pl.DataFrame, Origin]:
    """So that the inner diameter meets the same checks as one that was read."""
    inner = pl.Series(
        INNER, inner_diameter(frame[OUTER.name].to_numpy(), frame[WALL.name].to_numpy()), nan_to_null=True
    )
    cells = origin.cells.with_columns(pl.col(written(OUTER.name)).alias(written(INNER)))
    columns = (*(c for c in table.columns if c.name not in (OUTER.name, WALL.name)), OUTER, WALL)
    return replace(table, columns=columns), frame.with_columns(inner), replace(origin, cells=cells)

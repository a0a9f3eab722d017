"""The bores of pipes whose register gives sizes, such as `DN 600`, `24"` or `610x8`.

A nominal size is not a bore. With a wall thickness it leads to one, through its standard outer diameter. The optional
table `pipe_sizes` gives what the register lacks.
"""

from dataclasses import replace

import polars as pl

from compliance.basics.citations import Citation, Source
from compliance.basics.errors import InputError, Problem
from compliance.basics.origin import SOURCE
from compliance.formulas.formula import formula
from compliance.inputs.assembly import Assembled
from compliance.inputs.bores.pipe_sizes import STANDARD, Size, size_in
from compliance.inputs.readings import table_of_readings
from compliance.physics.gas import Array
from compliance.plugin.input_tables import Column, InputTable, RowCheck
from compliance.steps.base import Operand
from compliance.steps.references import first_of
from compliance.steps.table import Table

INNER = "diameter_mm"
OUTER = Column("outer_diameter_mm", "Outer diameter", above=0, plausible=(17, 3200))
WALL = Column("wall_thickness_mm", "Wall thickness", above=0, plausible=(1, 100))
SIZE = Column("size", "Size as written", "text")
BORE = Column(INNER, "Inner diameter", optional=True, above=0, plausible=(15, 3000))
_NOMINAL = Column("nominal_diameter", 'Nominal size, such as DN 600 or 24"', "text")
PIPE_SIZES = InputTable(
    "pipe_sizes",
    "The bore or the wall of each nominal size",
    (_NOMINAL.name,),
    (_NOMINAL, BORE, replace(OUTER, optional=True), replace(WALL, optional=True)),
    checks=(
        RowCheck(
            pl.col(INNER) < pl.col(OUTER.name),
            "limits-reversed",
            INNER,
            "the bore is not less than the outer diameter",
            "Correct one of the two.",
        ),
    ),
    optional=True,
)
_SIZES_SHOWN = 12
_HOW_TO_WRITE = 'Write it like DN 600, 24", 20 3/4" or 610x8.'


@formula("D", unit="mm", cites=Source("Geometry", "Geometry of a tube").at("bore"), takes={"D_o": "mm", "s": "mm"})
def inner_diameter(D_o: Array, s: Array) -> Array:
    """Inner diameter."""
    return D_o - 2 * s


def sizes_of(read: Assembled, column: str = SIZE.name) -> list[Size | None]:
    """Each row's size. Each distinct text is read once."""
    cells = list(zip(read.frame[column], read.origin.cells[SOURCE], strict=True))
    distinct = {
        (text, part): size_in(text, read.origin.parts[part].headings[column].text) for text, part in set(cells) if text
    }
    return [distinct.get(cell) for cell in cells]


def unreadable(read: Assembled, column: str = SIZE.name) -> list[Problem]:
    is_unread = pl.Series([size is None for size in sizes_of(read, column)], dtype=pl.Boolean)
    rows = (is_unread & read.frame[column].is_not_null()).arg_true()
    return read.origin.problems(rows, "bad-size", column, "not a size, or one with no unit", _HOW_TO_WRITE)


def table_of_sizes(read: Assembled, listed: Assembled | None) -> Table:
    """The pipes, with the steps from each size to its bore. Raises InputError if some size leads to none.

    What a pipe's own row gives comes before the table of sizes. That table comes before the standard.
    """
    table = table_of_readings(read, without=[INNER])
    sizes = [size for size in sizes_of(read) if size]
    rule = "Outer diameter: as the size gives it, or the standard one of a nominal size"
    _record(table, "outer_of_size_mm", [size.outer_mm() for size in sizes], rule, STANDARD)
    outer: list[Operand] = ["outer_of_size_mm"]
    wall: list[Operand] = [WALL.name]
    bore: list[Operand] = ["bore_by_wall_mm"]
    if any(size.wall_mm for size in sizes):
        _record(table, "wall_of_size_mm", [size.wall_mm for size in sizes], "Wall thickness, as the size gives it")
        wall.insert(0, "wall_of_size_mm")
    if any(size.meaning == "inner" for size in sizes):
        bores = [size.value if size.meaning == "inner" else None for size in sizes]
        _record(table, "bore_of_size_mm", bores, "Inner diameter, as the size gives it")
        bore.insert(0, "bore_of_size_mm")
    by_size = _joined(table, sizes, listed) if listed and not listed.frame.is_empty() else None
    on = {"listed_size": _NOMINAL.name}
    if by_size is not None:
        outer.insert(0, by_size.lookup(OUTER.name, on))

    table.compute("bore_by_wall_mm", inner_diameter, D_o=first_of(*outer), s=first_of(*wall))
    if by_size is not None:
        table.compute("bore_by_listed_wall_mm", inner_diameter, D_o=first_of(*outer), s=by_size.lookup(WALL.name, on))
        bore += [by_size.lookup(INNER, on), "bore_by_listed_wall_mm"]
    table.add(INNER, first_of(*bore), meaning=BORE.meaning)
    _refuse_missing_bores(read, table.frame[INNER])
    return table


def _record(table: Table, name: str, values: list[float | None], rule: str, cites: Citation | None = None) -> None:
    table.record(name, pl.Series(values, dtype=pl.Float64), meaning=rule, unit="mm", cites=cites, rests_on=[SIZE.name])


def _joined(table: Table, sizes: list[Size], listed: Assembled) -> Table:
    """The table of sizes. Each pipe gets the name that its size has there, since DN 600 and 24" are one size."""
    if problems := unreadable(listed, _NOMINAL.name):
        raise InputError(problems)
    names: dict[tuple[str, float], str] = {}
    for row, size in enumerate(filter(None, sizes_of(listed, _NOMINAL.name))):
        if (size.meaning, size.value) in names:
            message = f"the same size as {names[size.meaning, size.value]}"
            raise InputError(listed.origin.problems([row], "duplicate-key", _NOMINAL.name, message, "Keep one row."))
        names[size.meaning, size.value] = listed.frame[_NOMINAL.name][row]
    of_pipes = pl.Series([names.get((size.meaning, size.value)) for size in sizes], dtype=pl.String)
    table.record("listed_size", of_pipes, meaning="The same size in the table of sizes", rests_on=[SIZE.name])
    return table_of_readings(listed)


def _refuse_missing_bores(read: Assembled, bores: pl.Series) -> None:
    """One problem stands for all the pipes, since one table of sizes mends them all."""
    if bores.has_nulls():
        lacking = read.frame[SIZE.name].filter(bores.is_null())
        shown = ", ".join(lacking.unique(maintain_order=True).head(_SIZES_SHOWN))
        message = f"a nominal size or an outer diameter is not a bore (pipes with none: {len(lacking)}; sizes: {shown})"
        mend = (
            f"Give each pipe its {WALL.name}; or add {PIPE_SIZES.file} with the columns {_NOMINAL.name} and {INNER}, "
            "the bore of each size. A size that is in no standard needs that table."
        )
        raise InputError(read.origin.problems(bores.is_null().arg_true()[:1], "nominal-size", SIZE.name, message, mend))
    least, most = BORE.plausible or (0, 0)
    implausible = (~bores.is_between(least, most)).arg_true()
    if not implausible.is_empty():
        message = f"its bore is outside the plausible {least:g} to {most:g} mm"
        mend = "Check the size and the wall thickness."
        raise InputError(read.origin.problems(implausible, "implausible-value", SIZE.name, message, mend))

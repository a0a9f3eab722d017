"""How a method says which tables and columns it reads."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import polars as pl

from compliance.basics.errors import PluginError
from compliance.basics.units import Unit, split_name, unit_named

CARRIED = "previous-month/"
Kind = Literal["number", "text", "date", "time"]


@dataclass(frozen=True)
class Column:
    """A column of an input table. A number's name ends with the unit that methods get it in.

    Limits are in that unit. `above` and `at_least` are what is possible; `plausible` is what catches a wrong unit.
    """

    name: str
    meaning: str
    kind: Kind = "number"
    optional: bool = False
    """The column may be left out, and its cells may be empty."""
    gaps: bool = False
    """The column must be there, but its cells may be empty."""
    above: float | None = None
    at_least: float | None = None
    plausible: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    refers_to: tuple[str, ...] = ()
    """Columns, as `table.column`, one of which must hold each value. Tables that were not read are passed over."""
    fixed_unit: str | None = None
    """For a number whose unit has no suffix, such as EUR/MWh."""

    @property
    def unit(self) -> Unit | None:
        if self.kind != "number":
            return None
        return unit_named(self.fixed_unit) if self.fixed_unit else split_name(self.name)[1] or unit_named("1")


@dataclass(frozen=True, eq=False)
class RowCheck:
    """A condition across the columns of a row. It is skipped where a cell that it needs is empty."""

    holds: pl.Expr
    code: str
    column: str
    message: str
    mend: str


@dataclass(frozen=True)
class InputTable:
    name: str
    meaning: str
    key: tuple[str, ...]
    """With none, rows may repeat, and a column `row` counts them from 1."""
    columns: tuple[Column, ...]
    checks: tuple[RowCheck, ...] = ()
    optional: bool = False
    """If there is no such file, methods get a table with no rows."""
    may_be_empty: bool = False
    """The file must be there, but a header alone will do: a register with nothing to report."""
    carried_from: str | None = None
    """In place of a file: this result table of the previous month, as it was last submitted."""

    @property
    def file(self) -> str:
        return f"{CARRIED}{self.carried_from}.csv" if self.carried_from else f"{self.name}.csv"

    def ask(
        self,
        *required: str,
        optional: Sequence[str] = (),
        extra: Sequence[Column] = (),
        if_present: bool = False,
    ) -> "InputTable":
        """The part of this table that a method needs: its key, the columns named, and any of the method's own."""
        known = {column.name: column for column in self.columns}
        columns = [replace(known[name], optional=False) for name in (*self.key, *required)]
        columns += [replace(known[name], optional=True) for name in optional]
        return replace(self, columns=(*columns, *extra), optional=if_present)


def merged(requests: Iterable[InputTable]) -> dict[str, InputTable]:
    """One declaration per table, which satisfies every method that asks for it."""
    tables: dict[str, InputTable] = {}
    for request in requests:
        table = tables.get(request.name, request)
        columns = {column.name: column for column in table.columns}
        for column in request.columns:
            held = columns.get(column.name, column)
            if table.key != request.key or replace(held, optional=column.optional) != column:
                raise PluginError(f"Two methods declare {table.name}.{column.name} differently.")
            columns[column.name] = replace(column, optional=held.optional and column.optional)
        tables[request.name] = replace(
            table,
            columns=tuple(columns.values()),
            checks=tuple(dict.fromkeys((*table.checks, *request.checks))),
            optional=table.optional and request.optional,
            may_be_empty=all(each.optional or each.may_be_empty for each in (table, request)),
        )
    return tables

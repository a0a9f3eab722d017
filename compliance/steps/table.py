"""A table that methods build column by column."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import polars as pl

from compliance.basics.citations import Citation
from compliance.basics.units import Unit, spellings, split_name
from compliance.formulas.formula import Formula
from compliance.physics.gas import Array
from compliance.physics.iteration import Solution
from compliance.steps.base import Operand, Step, resolve
from compliance.steps.base_table import BaseTable, Selection, check_name
from compliance.steps.calculations import Procedure, RowWise
from compliance.steps.references import Aggregate, Function, Link, Lookup, On, Rows, Where


class Table(BaseTable):
    """Rows are fixed when the table is made. Each column is added once, by a step that the trail records.

    A number column's name ends with its unit, and values are converted to it; a unit of another kind is an error.
    """

    def numbers(self, operand: Operand, unit: str) -> Array:
        """One number per row in `unit`, with NaN for gaps."""
        return resolve(operand, self, self.mask(None)).numbers(unit)

    def lookup(self, column: str, on: On | None = None, *, where: Where | None = None) -> Step:
        """For use in another table: the value in the one row of this table that matches, by default on its key."""
        return Lookup(Link.of(self, self.key if on is None else on, where), column)

    def aggregate(
        self,
        function: Function,
        column: str,
        on: On | None = None,
        *,
        where: Where | None = None,
        cites: Citation | None = None,
        empty: float | None = None,
        weight: str | None = None,
    ) -> Step:
        """For use in another table: the sum, mean, min, max or count of the rows that match, by default on its key."""
        if weight and function != "mean":
            raise ValueError("only a mean can be weighted")
        return Aggregate(self, column, function, on, where, cites, empty, weight)

    def rows(self, column: str, on: On = (), *, where: Where | None = None) -> Step:
        """For `rests_on`: all the rows of this table that match."""
        return Rows(Link.of(self, on, where), column)

    def add(
        self, name: str, step: Operand, *, where: Selection = None, meaning: str | None = None, estimate: bool = False
    ) -> None:
        """Add a column from a setting, look-up, aggregate or choice. `estimate` marks it and all that rests on it."""
        check_name(name)
        if self.closed or name in self.columns:
            raise ValueError(f"{self.name}.{name} cannot be written: a method adds new columns, to its own tables")
        rows = self.mask(where)
        values = resolve(step, self, rows)
        data = values.data if where is None else pl.select(pl.when(pl.Series(rows)).then(values.data)).to_series()
        estimated = (values.estimated | estimate) & data.is_not_null().to_numpy()
        values = replace(values, data=data, meaning=meaning or values.meaning, estimated=estimated)
        values = replace(values, step={**values.step, "gives": values.unit and values.unit.name})
        self.columns[name] = values.to(_column_unit(name, values.unit))

    def compute(
        self,
        name: str,
        formula: Formula,
        operands: Mapping[str, Operand] | None = None,
        /,
        *,
        where: Selection = None,
        meaning: str | None = None,
        **more: Operand,
    ) -> None:
        """Add a column by a formula. Each of its symbols gets an operand, by keyword or in a mapping."""
        self.add(name, RowWise.of_formula(formula, {**(operands or {}), **more}), where=where, meaning=meaning)

    def solve(
        self,
        name: str,
        function: Callable[..., Array | Solution],
        *,
        unit: str,
        meaning: str,
        cites: Citation,
        inputs: Mapping[str, tuple[Operand, str]],
        where: Selection = None,
    ) -> None:
        """Add a column that has no closed form. `function` gets each input as an array, in the unit beside it."""
        takes = {each: its_unit for each, (_, its_unit) in inputs.items()}
        description = {"kind": "solver", "rule": meaning, "cites": cites.describe(), "takes": takes}
        self.add(name, RowWise(function, unit, meaning, inputs, description), where=where)

    def record(
        self,
        name: str,
        values: Any,
        *,
        meaning: str,
        unit: str | None = None,
        cites: Citation | None = None,
        rests_on: Sequence[Operand] = (),
    ) -> None:
        """Add labels or numbers worked out by a rule that `meaning` states. `values` may be a Polars expression."""
        data = self.frame.with_columns(_new=values)["_new"] if isinstance(values, pl.Expr) else pl.Series(values)
        self.add(name, Procedure(data, unit, meaning, cites, rests_on))


def _column_unit(name: str, unit: Unit | None) -> Unit | None:
    """The unit that a column's name promises."""
    if unit is None:
        return None
    stem, named = split_name(name)
    if named and named.kind == unit.kind:
        return named
    if (choices := spellings(stem, unit.kind)) and (named or unit.name != "1"):
        raise ValueError(f"{name} would hold {unit.name} ({unit.kind}): name it like {choices[0]}")
    return unit

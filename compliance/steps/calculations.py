"""Steps that make new values: formulas, solvers and procedures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NoReturn

import numpy as np
import polars as pl

from compliance.basics.citations import Citation
from compliance.basics.errors import InputError
from compliance.basics.units import unit_named
from compliance.formulas.formula import Formula
from compliance.physics.gas import Array, Mask
from compliance.physics.iteration import Solution
from compliance.steps.base import Operand, Step, any_estimated, resolve, series
from compliance.steps.base_table import BaseTable
from compliance.steps.lineage import Lineage, NotDifferentiableError, diagonal
from compliance.steps.values import Description, Values


class NoResultError(InputError):
    """A calculation had all its inputs in some `rows`, and gave no finite number there."""

    def __init__(self, table: BaseTable, meaning: str, rows: Mask, inputs: Mapping[str, Array]) -> None:
        given = ", ".join(f"{symbol} = {values[rows][0]:.6g}" for symbol, values in inputs.items())
        mend = "Check that the inputs are physically possible and within the model's range."
        mend += f" The first has {given}." * bool(given)
        super().__init__(table.problems(rows, "no-result", "", f"no solution for: {meaning} ({table.name})", mend))
        self.rows = rows


@dataclass(frozen=True)
class RowWise(Step):
    """A function of each row's own inputs. A gap in any input is a gap in the result."""

    function: Callable[..., Array | Solution]
    unit: str
    meaning: str
    inputs: Mapping[str, tuple[Operand, str]]
    description: Description

    @classmethod
    def of_formula(cls, formula: Formula, operands: Mapping[str, Operand]) -> "RowWise":
        if operands.keys() != formula.takes.keys():
            raise TypeError(f"{formula.name} takes {', '.join(formula.takes)}, and was given {', '.join(operands)}")
        inputs = {name: (operands[name], unit) for name, unit in formula.takes.items()}
        return cls(formula, formula.unit, formula.meaning, inputs, formula.describe())

    def evaluate(self, table: BaseTable, rows: Mask) -> Values:
        operands = {name: resolve(operand, table, rows) for name, (operand, _) in self.inputs.items()}
        numbers = {name: operands[name].numbers(unit) for name, (_, unit) in self.inputs.items()}
        complete = np.logical_and.reduce([rows, *(~np.isnan(values) for values in numbers.values())])
        step = {**self.description, "inputs": {name: values.as_operand() for name, values in operands.items()}}
        result = np.full(len(table), np.nan)
        if complete.any():
            found = self.function(**{name: values[complete] for name, values in numbers.items()})
            if isinstance(found, Solution):
                step |= {"iterations": found.iterations, "residual": found.residual}
            result[complete] = found.values if isinstance(found, Solution) else found
        if (failed := complete & ~np.isfinite(result)).any():
            raise NoResultError(table, self.meaning, failed, numbers)
        estimated = any_estimated(list(operands.values()), len(table))
        parents = [
            (values.to(unit_named(self.inputs[name][1])).lineage, partial(self._slopes, name, operands, complete))
            for name, values in operands.items()
        ]
        return Values(series(result), unit_named(self.unit), self.meaning, estimated, step, Lineage(parents))

    def _slopes(self, name: str, operands: Mapping[str, Values], complete: Mask) -> Any:
        """By central differences, or one-sided where the function ends, as a square root does at zero."""
        given = {each: operands[each].numbers(unit)[complete] for each, (_, unit) in self.inputs.items()}
        nudge, slopes = 1e-6 * np.where(given[name] == 0, 1, np.abs(given[name])), np.zeros(len(complete))

        def at(steps: int) -> Array:
            found = self.function(**{**given, name: given[name] + steps * nudge})
            return found.values if isinstance(found, Solution) else found

        if complete.any():
            above, below = at(1), at(-1)
            slopes[complete] = (above - below) / (2 * nudge)
            if np.isnan(slopes).any():
                slopes[complete] = np.where(np.isnan(above), at(0) - below, above - at(0)) / nudge
        return diagonal(slopes)


@dataclass(frozen=True)
class Procedure(Step):
    """Values that were worked out elsewhere, by a rule that `meaning` states."""

    data: pl.Series
    unit: str | None
    meaning: str
    cites: Citation | None
    rests_on: Sequence[Operand]

    def evaluate(self, table: BaseTable, rows: Mask) -> Values:
        if len(self.data) != len(table):
            raise ValueError(f"{self.meaning}: {len(self.data)} values for the {len(table)} rows of {table.name}")
        if self.data.dtype.is_numeric() != (self.unit is not None):
            raise ValueError(f"{self.meaning}: numbers need a unit ('1' if they have none), and text cannot have one")
        if self.data.dtype.is_float() and self.data.is_infinite().any():
            raise NoResultError(table, self.meaning, self.data.is_infinite().fill_null(False).to_numpy(), {})
        operands = [resolve(operand, table, rows) for operand in self.rests_on]
        step = {
            "kind": "procedure",
            "rule": self.meaning,
            "cites": self.cites and self.cites.describe(),
            "rests_on": [values.as_operand() for values in operands],
        }
        data = self.data.cast(pl.Float64).fill_nan(None) if self.data.dtype.is_float() else self.data
        unit = None if self.unit is None else unit_named(self.unit)
        lineage = Lineage([(values.lineage, self._no_slopes) for values in operands])
        return Values(data, unit, self.meaning, any_estimated(operands, len(table)), step, lineage)

    def _no_slopes(self) -> NoReturn:
        raise NotDifferentiableError(self.meaning)

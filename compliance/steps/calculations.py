"""Steps that make new values: formulas, solvers and procedures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, NoReturn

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
from compliance.steps.lineage import Lineage, NotDifferentiableError, Parent, SolvedFrom, diagonal
from compliance.steps.values import Description, Values

# To find a slope, an input is moved by this share of its size.
_RELATIVE_NUDGE = 1e-6


class NoResultError(InputError):
    """A calculation had all its inputs in some rows, and gave no finite number there.

    `Table.compute`, `Table.solve` and `Table.record` raise it. `table` is the table that was to get the column,
    `meaning` says what was calculated, and `rows` has one boolean for each row, true where it failed. `inputs` holds the
    numbers of each input for all the rows, by symbol. The message quotes those of the first row that failed.
    """

    def __init__(self, table: BaseTable, meaning: str, rows: Mask, inputs: Mapping[str, Array]) -> None:
        mend = "Check that the inputs are physically possible and within the model's range."
        if inputs:
            given = ", ".join(f"{symbol} = {values[rows][0]:.6g}" for symbol, values in inputs.items())
            mend += f" The first has {given}."
        super().__init__(table.problems(rows, "no-result", "", f"no solution for: {meaning} ({table.name})", mend))
        self.rows: Mask = rows
        """One boolean for each row of the table, true where the calculation failed."""


class Input(NamedTuple):
    """An argument of a function, and the unit in which the function takes it."""

    operand: Operand
    unit: str


@dataclass(frozen=True)
class RowWise(Step):
    """A function of each row's own inputs. A gap in any input is a gap in the result."""

    function: Callable[..., Array | Solution]
    unit: str
    meaning: str
    inputs: Mapping[str, Input]
    description: Description

    @classmethod
    def of_formula(cls, formula: Formula, operands: Mapping[str, Operand]) -> "RowWise":
        if operands.keys() != formula.takes.keys():
            raise TypeError(f"{formula.name} takes {', '.join(formula.takes)}, and was given {', '.join(operands)}")
        inputs = {name: Input(operands[name], unit) for name, unit in formula.takes.items()}
        return cls(formula, formula.unit, formula.meaning, inputs, formula.describe())

    def evaluate(self, table: BaseTable, rows: Mask) -> Values:
        operands = {name: resolve(each.operand, table, rows) for name, each in self.inputs.items()}
        numbers = self._numbers(operands)
        has_number = [~np.isnan(values) for values in numbers.values()]
        complete = np.logical_and.reduce([rows, *has_number])

        step = {**self.description, "inputs": {name: values.as_operand() for name, values in operands.items()}}
        result = np.full(len(table), np.nan)
        if complete.any():
            found = self.function(**{name: values[complete] for name, values in numbers.items()})
            result[complete] = _values_of(found)
            if isinstance(found, Solution):
                step |= {"iterations": found.iterations, "residual": found.residual}
        failed = complete & ~np.isfinite(result)
        if failed.any():
            raise NoResultError(table, self.meaning, failed, numbers)

        return Values(
            data=series(result),
            unit=unit_named(self.unit),
            meaning=self.meaning,
            estimated=any_estimated(operands.values(), len(table)),
            step=step,
            lineage=self._lineage(operands, complete),
        )

    def _numbers(self, operands: Mapping[str, Values]) -> dict[str, Array]:
        """The operands in the units that the function takes."""
        return {name: operands[name].numbers(each.unit) for name, each in self.inputs.items()}

    def _lineage(self, operands: Mapping[str, Values], complete: Mask) -> Lineage:
        parents = []
        for name, values in operands.items():
            as_taken = values.to(unit_named(self.inputs[name].unit))
            parents.append(Parent(as_taken.lineage, partial(self._slopes, name, operands, complete)))
        return Lineage(parents)

    def _slopes(self, name: str, operands: Mapping[str, Values], complete: Mask) -> Any:
        """By central differences, or one-sided where the function ends, as a square root does at zero."""
        slopes = np.zeros(len(complete))
        if not complete.any():
            return diagonal(slopes)
        given = {each: numbers[complete] for each, numbers in self._numbers(operands).items()}
        size = np.where(given[name] == 0, 1, np.abs(given[name]))
        nudge = _RELATIVE_NUDGE * size

        def nudged(steps: int) -> Array:
            moved = {**given, name: given[name] + steps * nudge}
            return _values_of(self.function(**moved))

        above = nudged(1)
        below = nudged(-1)
        slopes[complete] = (above - below) / (2 * nudge)
        if np.isnan(slopes).any():
            middle = nudged(0)
            slopes[complete] = np.where(np.isnan(above), middle - below, above - middle) / nudge
        return diagonal(slopes)


def _values_of(found: Array | Solution) -> Array:
    return found.values if isinstance(found, Solution) else found


@dataclass(frozen=True)
class Procedure(Step):
    """Values that were worked out elsewhere, by a rule that `meaning` states."""

    data: pl.Series
    unit: str | None
    meaning: str
    cites: Citation | None
    rests_on: Sequence[Operand]
    solved_from: Sequence[SolvedFrom] | None = None
    """None if it gives no slopes."""

    def evaluate(self, table: BaseTable, rows: Mask) -> Values:
        self._check_data(table)
        operands = [resolve(operand, table, rows) for operand in self.rests_on]
        step = {
            "kind": "procedure",
            "rule": self.meaning,
            "cites": self.cites.describe() if self.cites else None,
            "rests_on": [values.as_operand() for values in operands],
        }
        data = self.data
        if data.dtype.is_float():
            data = data.cast(pl.Float64).fill_nan(None)
        return Values(
            data=data,
            unit=None if self.unit is None else unit_named(self.unit),
            meaning=self.meaning,
            estimated=any_estimated(operands, len(table)),
            step=step,
            lineage=self._lineage(operands),
        )

    def _lineage(self, operands: Sequence[Values]) -> Lineage:
        if self.solved_from is None:
            return Lineage([Parent(values.lineage, self._no_slopes) for values in operands])
        return Lineage(solved_from=self.solved_from, height=len(self.data))

    def _check_data(self, table: BaseTable) -> None:
        if len(self.data) != len(table):
            raise ValueError(f"{self.meaning}: {len(self.data)} values for the {len(table)} rows of {table.name}")
        has_unit = self.unit is not None
        if self.data.dtype.is_numeric() != has_unit:
            raise ValueError(f"{self.meaning}: numbers need a unit ('1' if they have none), and text cannot have one")
        if self.data.dtype.is_float() and self.data.is_infinite().any():
            infinite = self.data.is_infinite().fill_null(False).to_numpy()
            raise NoResultError(table, self.meaning, infinite, inputs={})

    def _no_slopes(self) -> NoReturn:
        raise NotDifferentiableError(self.meaning)

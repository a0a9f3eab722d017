"""What every step has in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from compliance.basics.citations import Citation
from compliance.basics.units import unit_named
from compliance.physics.gas import Mask
from compliance.steps.base_table import BaseTable
from compliance.steps.values import Description, Values


class Step(ABC):
    """A recipe for one value per row of whichever table it is added to.

    A plugin passes it on as an operand, and uses none of its members. `Table.numbers` gives its values.
    """

    @abstractmethod
    def evaluate(self, table: BaseTable, rows: Mask) -> Values:
        """Internal. Values outside `rows` are discarded by the caller, so a step need not compute them."""


Operand = str | Step
"""A column of the same table by its name, or a setting, look-up or aggregate."""


def resolve(operand: Operand, table: BaseTable, rows: Mask) -> Values:
    """The operand's value in each row of the table. Only those in `rows` will be used."""
    if isinstance(operand, str):
        return replace(table.column(operand), step={"kind": "column", "column": operand})
    if not isinstance(operand, Step):
        raise TypeError(f"{operand!r} has no place in the trail: give a column name, a setting or a look-up")
    return operand.evaluate(table, rows)


def series(numbers: Any) -> pl.Series:
    """Numbers as a column, in which NaN becomes a gap."""
    return pl.Series(np.asarray(numbers, float), nan_to_null=True)


def any_estimated(operands: Iterable[Values], height: int) -> Mask:
    """The rows in which some operand rests on an estimate."""
    estimated = np.zeros(height, bool)
    for values in operands:
        estimated |= values.estimated
    return estimated


@dataclass(frozen=True)
class Given(Step):
    """Internal. A setting, or a fixed number from a source: the same in every row."""

    value: float | None
    unit: str
    meaning: str
    description: Description
    """Where the value comes from."""

    def describe(self) -> Description:
        return {**self.description, "value": self.value}

    def evaluate(self, table: BaseTable, rows: Mask) -> Values:
        return Values(
            data=pl.repeat(self.value, len(table), dtype=pl.Float64, eager=True),
            unit=unit_named(self.unit),
            meaning=self.meaning,
            estimated=np.zeros(len(table), bool),
            step=self.describe(),
        )


@dataclass(frozen=True)
class GivenByRow(Step):
    """A different setting in each row."""

    givens: Sequence[Given]
    unit: str
    meaning: str

    def evaluate(self, table: BaseTable, rows: Mask) -> Values:
        return Values(
            data=pl.Series([given.value for given in self.givens], dtype=pl.Float64),
            unit=unit_named(self.unit),
            meaning=self.meaning,
            estimated=np.zeros(len(table), bool),
            step={"kind": "settings", "rows": [given.describe() for given in self.givens]},
        )


def fixed(value: float | None, unit: str, meaning: str, cites: Citation) -> Step:
    """An operand that has the same `value`, in `unit`, in every row. None is a gap.

    `meaning` says what the number is, and `cites` is the source that gives it.
    """
    number = None if value is None else float(value)
    return Given(number, unit, meaning, {"kind": "fixed", "source": cites.describe()})

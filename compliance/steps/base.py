"""What every step has in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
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
    """A recipe for one value per row of whichever table it is added to."""

    @abstractmethod
    def evaluate(self, table: BaseTable, rows: Mask) -> Values:
        """Values outside `rows` are discarded by the caller, so a step need not compute them."""


Operand = str | Step
"""A column of the same table by its name, or a setting, look-up or aggregate."""


def resolve(operand: Operand, table: BaseTable, rows: Mask) -> Values:
    if isinstance(operand, str):
        return replace(table.column(operand), step={"kind": "column", "column": operand})
    if not isinstance(operand, Step):
        raise TypeError(f"{operand!r} has no place in the trail: give a column name, a setting or a look-up")
    return operand.evaluate(table, rows)


def series(numbers: Any) -> pl.Series:
    return pl.Series(np.asarray(numbers, float), nan_to_null=True)


def any_estimated(operands: list[Values], height: int) -> Mask:
    return np.logical_or.reduce([np.zeros(height, bool), *(values.estimated for values in operands)])


@dataclass(frozen=True)
class Given(Step):
    """A setting, or a fixed number from a source: the same in every row."""

    value: float | None
    unit: str
    meaning: str
    description: Description

    def evaluate(self, table: BaseTable, rows: Mask) -> Values:
        data = pl.repeat(self.value, len(table), dtype=pl.Float64, eager=True)
        step = {**self.description, "value": self.value}
        return Values(data, unit_named(self.unit), self.meaning, np.zeros(len(table), bool), step)


@dataclass(frozen=True)
class GivenByRow(Step):
    """A different setting in each row."""

    givens: Sequence[Given]
    unit: str
    meaning: str

    def evaluate(self, table: BaseTable, rows: Mask) -> Values:
        data = pl.Series([given.value for given in self.givens], dtype=pl.Float64)
        step = {"kind": "settings", "rows": [{**given.description, "value": given.value} for given in self.givens]}
        return Values(data, unit_named(self.unit), self.meaning, np.zeros(len(table), bool), step)


def fixed(value: float | None, unit: str, meaning: str, cites: Citation) -> Step:
    """A number that a source gives, as an operand. None is a gap."""
    return Given(value if value is None else float(value), unit, meaning, {"kind": "fixed", "source": cites.describe()})

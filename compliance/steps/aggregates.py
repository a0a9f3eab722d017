"""The step that sums, averages or counts the rows of another table, or finds their least or greatest."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import polars as pl

from compliance.basics.citations import Citation
from compliance.basics.units import unit_named
from compliance.physics.gas import Array, Mask
from compliance.steps.base import Step, series
from compliance.steps.base_table import BaseTable, Index
from compliance.steps.lineage import Lineage, Parent, matrix
from compliance.steps.references import Link, On, Where
from compliance.steps.values import Description, Values

Function = Literal["sum", "mean", "min", "max", "count"]
"""How an aggregate combines the rows that match."""

# A sum and a mean add their members.
_EXTREMES: dict[str, np.ufunc] = {"min": np.minimum, "max": np.maximum}


@dataclass(frozen=True)
class _Groups:
    """A group for each row of a table. Its members are the rows of the source that match, and lie side by side."""

    group_of_member: Index
    source_row_of_member: Index
    count: int
    source_height: int

    def sizes(self) -> Index:
        return np.bincount(self.group_of_member, minlength=self.count)

    def members(self, column: Any) -> Any:
        """Each member's value in a column of the source."""
        return column[self.source_row_of_member]

    def total(self, of_members: Any) -> Any:
        return np.bincount(self.group_of_member, of_members, minlength=self.count)

    def any_estimated(self, values: Values) -> Mask:
        return self.total(self.members(values.estimated)) > 0

    def slope_matrix(self, of_members: Any) -> Any:
        shape = (self.count, self.source_height)
        return matrix(of_members, self.group_of_member, self.source_row_of_member, shape)


class _Reduction:
    """The `result` of a function in each group, and its slopes. `numbers` and `weights` have an entry for each member."""

    def __init__(
        self, function: Function, groups: _Groups, numbers: Array, weights: Array, empty: float | None
    ) -> None:
        self.function = function
        self.groups = groups
        self.numbers = numbers
        self.weights = weights
        self.total_weight = groups.total(weights)
        self.result = self._reduce(empty)

    def _reduce(self, empty: float | None) -> Array:
        sizes = self.groups.sizes()
        filled = sizes > 0
        starts = np.cumsum(sizes) - sizes
        combine = _EXTREMES.get(self.function, np.add)
        result = np.full(self.groups.count, np.nan if empty is None else empty, float)
        result[filled] = combine.reduceat(self.numbers * self.weights, starts[filled])
        if self.function == "mean":
            # Weights that are all zero give a gap.
            with np.errstate(invalid="ignore"):
                result[filled] /= self.total_weight[filled]
        return result

    def slopes_by_number(self) -> Any:
        group = self.groups.group_of_member
        if self.function == "mean":
            return self.groups.slope_matrix(self.weights / self.total_weight[group])
        if self.function == "sum":
            return self.groups.slope_matrix(self.weights)
        # A least or greatest value moves with the members that have it, and with no other.
        return self.groups.slope_matrix(self.numbers == self.result[group])

    def slopes_by_weight(self) -> Any:
        """Only a mean has weights."""
        group = self.groups.group_of_member
        return self.groups.slope_matrix((self.numbers - self.result[group]) / self.total_weight[group])


@dataclass(frozen=True)
class Aggregate(Step):
    """A gap in any member makes a gap of the whole, and so does a group with no members unless `empty` is given."""

    source: BaseTable
    column: str
    function: Function
    on: On | None
    where: Where | None
    cites: Citation | None
    empty: float | None
    weight: str | None

    def evaluate(self, table: BaseTable, rows: Mask) -> Values:
        on = table.key if self.on is None else self.on
        link = Link.of(self.source, on, self.where)
        found = self.source.column(self.column)
        pairs = link.pairs(table)
        link.cite(pairs, rows)
        groups = _Groups(pairs.here, pairs.there, count=len(table), source_height=len(self.source))
        step = link.describe("aggregate", self.column) | {
            "function": self.function,
            "empty": self.empty,
            "cites": self.cites.describe() if self.cites else None,
        }
        if self.function != "count":
            return self._reduced(found, groups, step)
        return Values(
            data=pl.Series(groups.sizes()),
            unit=unit_named("1"),
            meaning=f"Rows of {self.source.name}",
            estimated=groups.any_estimated(found),
            step=step,
        )

    def _reduced(self, found: Values, groups: _Groups, step: Description) -> Values:
        if found.unit is None:
            raise ValueError(f"{self.source.name}.{self.column} holds no numbers to take the {self.function} of")
        numbers = groups.members(found.numbers(found.unit.name))
        weighing = self.source.column(self.weight) if self.weight else None
        weights = groups.members(weighing.data.cast(pl.Float64).to_numpy()) if weighing else np.ones(len(numbers))
        reduction = _Reduction(self.function, groups, numbers, weights, self.empty)

        estimated = groups.any_estimated(found)
        parents = [Parent(found.lineage, reduction.slopes_by_number)]
        if weighing:
            step = {**step, "weight": self.weight}
            estimated |= groups.any_estimated(weighing)
            parents.append(Parent(weighing.lineage, reduction.slopes_by_weight))
        return Values(
            data=series(reduction.result),
            unit=found.unit,
            meaning=found.meaning,
            estimated=estimated,
            step=step,
            lineage=Lineage(parents),
        )

"""Steps that take values from other rows: look-ups, aggregates and choices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np
import polars as pl

from compliance.basics.citations import Citation
from compliance.basics.units import unit_named
from compliance.physics.gas import Mask
from compliance.steps.base import Operand, Step, resolve, series
from compliance.steps.base_table import BaseTable, Index
from compliance.steps.lineage import Lineage, Slopes, diagonal, matrix
from compliance.steps.values import Description, Values

On = str | Sequence[str] | Mapping[str, str]
"""The columns to match: their names, or a mapping from this table's names to the other's."""
Where = Mapping[str, str | bool]
Function = Literal["sum", "mean", "min", "max", "count"]


@dataclass(frozen=True)
class Link:
    """Which rows of `source` belong to each row of another table."""

    source: BaseTable
    on: Mapping[str, str]
    where: Where

    @classmethod
    def of(cls, source: BaseTable, on: On, where: Where | None) -> "Link":
        names = [on] if isinstance(on, str) else on
        return cls(source, dict(names) if isinstance(names, Mapping) else {n: n for n in names}, dict(where or {}))

    def pairs(self, table: BaseTable) -> tuple[Index, Index]:
        """Row numbers here and in the source, in a fixed order so that sums repeat to the last bit."""
        name = (self.source.name, tuple(self.on.items()), tuple(self.where.items()))
        if name not in table.joins:
            table.joins[name] = self._join(table)
        return table.joins[name]

    def _join(self, table: BaseTable) -> tuple[Index, Index]:
        keys = [f"key{n}" for n in range(len(self.on))]
        here = pl.DataFrame(
            {"here": np.arange(len(table))} | {k: table.column(c).data for k, c in zip(keys, self.on, strict=True)}
        )
        there = pl.DataFrame(
            {"there": np.arange(len(self.source))}
            | {k: self.source.column(c).data for k, c in zip(keys, self.on.values(), strict=True)}
        )
        wanted = np.ones(len(self.source), bool)
        for column, value in self.where.items():
            wanted &= self.source.column(column).data.eq_missing(value).to_numpy()
        there = there.filter(wanted)
        joined = here.join(there, on=keys) if keys else here.join(there, how="cross")
        joined = joined.select("here", "there").sort("here", "there")
        return joined["here"].to_numpy(), joined["there"].to_numpy()

    def describe(self, kind: str, column: str) -> Description:
        return {"kind": kind, "table": self.source.name, "column": column, "on": self.on, "where": self.where}


@dataclass(frozen=True)
class Lookup(Step):
    link: Link
    column: str

    def evaluate(self, table: BaseTable, rows: Mask) -> Values:
        found = self.link.source.column(self.column)
        here, there = self.link.pairs(table)
        if (np.diff(here) == 0).any():
            raise ValueError(f"several rows of {self.link.source.name} match one row of {table.name}")
        self.link.source.cited[there[rows[here]]] = True
        index = np.full(len(table), np.nan)
        index[here] = there
        estimated = np.zeros(len(table), bool)
        estimated[here] = found.estimated[there]
        data = found.data.gather(series(index).cast(pl.UInt32))
        lineage = Lineage([(found.lineage, lambda: matrix(rows[here], here, there, (len(table), len(found.data))))])
        return Values(data, found.unit, found.meaning, estimated, self.link.describe("lookup", self.column), lineage)


@dataclass(frozen=True)
class Rows(Step):
    """A group of rows that a procedure reads. It has no value of its own."""

    link: Link
    column: str

    def evaluate(self, table: BaseTable, rows: Mask) -> Values:
        found = self.link.source.column(self.column)
        estimated = np.zeros(len(table), bool)
        if found.estimated.any():
            here, there = self.link.pairs(table)
            estimated[here[found.estimated[there]]] = True
        step = self.link.describe("rows", self.column)
        return Values(series(np.full(len(table), np.nan)), found.unit, found.meaning, estimated, step, found.lineage)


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
        link = Link.of(self.source, table.key if self.on is None else self.on, self.where)
        found = self.source.column(self.column)
        here, there = link.pairs(table)
        self.source.cited[there[rows[here]]] = True
        counts = np.bincount(here, minlength=len(table))
        estimated = np.bincount(here, found.estimated[there], minlength=len(table)) > 0
        step = link.describe("aggregate", self.column)
        step |= {"function": self.function, "empty": self.empty, "cites": self.cites and self.cites.describe()}
        if self.function == "count":
            return Values(pl.Series(counts), unit_named("1"), f"Rows of {self.source.name}", estimated, step)
        if found.unit is None:
            raise ValueError(f"{self.source.name}.{self.column} holds no numbers to take the {self.function} of")
        members = found.numbers(found.unit.name)[there]
        weights = np.ones(len(there))
        if self.weight:
            weighing = self.source.column(self.weight)
            weights, step["weight"] = weighing.data.cast(pl.Float64).to_numpy()[there], self.weight
            estimated |= np.bincount(here, weighing.estimated[there], minlength=len(table)) > 0
        combine = {"min": np.minimum, "max": np.maximum}.get(self.function, np.add)
        result = np.full(len(table), np.nan if self.empty is None else self.empty, float)
        filled = counts > 0
        starts = (np.cumsum(counts) - counts)[filled]
        result[filled] = combine.reduceat(members * weights, starts)
        total_weight = np.bincount(here, weights, minlength=len(table))
        if self.function == "mean":
            with np.errstate(invalid="ignore"):
                result[filled] /= total_weight[filled]

        def slopes(of_weight: bool) -> Any:
            if self.function == "mean":
                each = (members - result[here] if of_weight else weights) / total_weight[here]
            else:
                each = weights if self.function == "sum" else members == result[here]
            return matrix(each, here, there, (len(table), len(self.source)))

        parents = [(found.lineage, partial(slopes, False))]
        parents += [(self.source.column(self.weight).lineage, partial(slopes, True))] if self.weight else []
        return Values(series(result), found.unit, found.meaning, estimated, step, Lineage(parents))


@dataclass(frozen=True)
class Choice(Step):
    options: Sequence[Operand]

    def evaluate(self, table: BaseTable, rows: Mask) -> Values:
        options: list[Values] = []
        parents: list[tuple[Lineage, Slopes]] = []
        estimated, open_rows = np.zeros(len(table), bool), rows.copy()
        for operand in self.options:
            option = resolve(operand, table, open_rows)
            taken = open_rows & option.data.is_not_null().to_numpy()
            estimated |= taken & option.estimated
            open_rows = open_rows & ~taken
            options.append(option)
            parents.append((option.to(options[0].unit).lineage, partial(diagonal, taken)))
        first = options[0]
        data = pl.select(pl.coalesce([pl.lit(option.to(first.unit).data) for option in options])).to_series()
        step = {"kind": "choice", "options": [option.as_operand() for option in options]}
        return Values(data, first.unit, first.meaning, estimated, step, Lineage(parents))


def first_of(*options: Operand) -> Step:
    """In each row, the first option that has a value."""
    return Choice(options)

"""The least and greatest pressure that each node may have, and the breaches of them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import polars as pl

from compliance import Array, Hydraulics, Table

from .arrays import Mask
from .factors import PA_PER_BAR

LEAST_PRESSURE = "least pressure"
GREATEST_PRESSURE = "greatest pressure"
TOLERATED_EXCESS = 1e-9
"""A pressure that is held exactly at its limit must not pass it by rounding."""


@dataclass(frozen=True)
class Breach:
    limit: str
    element: str
    """The node, pipe or station whose limit it is."""
    excess: float
    """The share by which the limit is passed."""


@dataclass(frozen=True)
class PressureLimits:
    """The tightest limits at each node, in the solver's order. They are in Pa, and NaN where there is none."""

    nodes: pl.Series
    least: Array
    greatest: Array
    owner_of_least: pl.Series
    """The node or pipe whose limit it is."""
    owner_of_greatest: pl.Series

    @classmethod
    def of_network(cls, nodes: Table, hydraulics: Hydraulics) -> Self:
        """Each node's own limits, and those of the pipes that end there."""
        least = pl.col("min_pressure_bara")
        greatest = pl.col("max_pressure_bara")
        candidates = [
            nodes.frame.select("node", least, greatest, element="node"),
            hydraulics.pipes.select(pl.col("from_node").alias("node"), least, greatest, element="pipe"),
            hydraulics.pipes.select(pl.col("to_node").alias("node"), least, greatest, element="pipe"),
        ]
        # Of equal limits the node's own is named, and then the first by name, whatever the order of the rows.
        by_node = pl.concat(candidates).sort(pl.col("element") != pl.col("node"), "element").group_by("node")
        tightest = by_node.agg(
            least=least.max(),
            greatest=greatest.min(),
            owner_of_least=pl.col("element").get(least.arg_max()),
            owner_of_greatest=pl.col("element").get(greatest.arg_min()),
        )
        limits = hydraulics.nodes.to_frame().join(tightest, on="node", how="left", maintain_order="left")
        return cls(
            nodes=hydraulics.nodes,
            least=limits["least"].to_numpy() * PA_PER_BAR,
            greatest=limits["greatest"].to_numpy() * PA_PER_BAR,
            owner_of_least=limits["owner_of_least"],
            owner_of_greatest=limits["owner_of_greatest"],
        )

    def tightened(self, *, least: Array | None = None, greatest: Array | None = None) -> "PressureLimits":
        """With further limits of the nodes themselves, in Pa, or NaN where a node has none."""
        none = np.full(len(self.nodes), np.nan)
        new_least = np.fmax(self.least, none if least is None else least)
        new_greatest = np.fmin(self.greatest, none if greatest is None else greatest)
        return PressureLimits(
            nodes=self.nodes,
            least=new_least,
            greatest=new_greatest,
            owner_of_least=self.owner_of_least.zip_with(pl.Series(new_least == self.least), self.nodes),
            owner_of_greatest=self.owner_of_greatest.zip_with(pl.Series(new_greatest == self.greatest), self.nodes),
        )

    def only_at(self, nodes: Mask) -> "PressureLimits":
        """With no limit at the other nodes."""
        return replace(self, least=np.where(nodes, self.least, np.nan), greatest=np.where(nodes, self.greatest, np.nan))

    def breaches(self, pressures: Array) -> list[Breach]:
        """A node that has no limit, or no pressure, has an excess of NaN and so no breach."""
        return [
            *_breaches(LEAST_PRESSURE, self.owner_of_least, 1 - pressures / self.least),
            *_breaches(GREATEST_PRESSURE, self.owner_of_greatest, pressures / self.greatest - 1),
        ]


def _breaches(limit: str, owners: pl.Series, excesses: Array) -> list[Breach]:
    nodes = np.flatnonzero(excesses > TOLERATED_EXCESS)
    if not len(nodes):
        # Most trials of a search end here, and gathering no names would cost them as much as a step of the solver.
        return []
    return [Breach(limit, owner, excess) for owner, excess in zip(owners.gather(nodes), excesses[nodes], strict=True)]

"""The least and greatest pressure that each node may have, and the breaches of them."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from compliance import Array, Hydraulics, Table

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


class PressureLimits:
    """For each node, the tightest of its own limits and those of the pipes that end there."""

    def __init__(self, nodes: Table, hydraulics: Hydraulics) -> None:
        least = pl.col("min_pressure_bara")
        greatest = pl.col("max_pressure_bara")
        candidates = [
            nodes.frame.select("node", least, greatest, element="node"),
            hydraulics.pipes.select(pl.col("from_node").alias("node"), least, greatest, element="pipe"),
            hydraulics.pipes.select(pl.col("to_node").alias("node"), least, greatest, element="pipe"),
        ]
        by_node = pl.concat(candidates).group_by("node")
        tightest = by_node.agg(
            least=least.max(),
            greatest=greatest.min(),
            owner_of_least=pl.col("element").get(least.arg_max()),
            owner_of_greatest=pl.col("element").get(greatest.arg_min()),
        )
        self._limits = hydraulics.nodes.to_frame().join(tightest, on="node", how="left", maintain_order="left")

    def breaches(self, pressures_bara: Array) -> list[Breach]:
        """A node that has no limit, or no pressure, has an excess of NaN and so no breach."""
        below = 1 - pressures_bara / self._limits["least"].to_numpy()
        above = pressures_bara / self._limits["greatest"].to_numpy() - 1
        return [
            *_breaches(LEAST_PRESSURE, self._limits["owner_of_least"], below),
            *_breaches(GREATEST_PRESSURE, self._limits["owner_of_greatest"], above),
        ]


def _breaches(limit: str, owners: pl.Series, excesses: Array) -> list[Breach]:
    nodes = np.flatnonzero(excesses > TOLERATED_EXCESS)
    return [Breach(limit, owner, excess) for owner, excess in zip(owners.gather(nodes), excesses[nodes], strict=True)]

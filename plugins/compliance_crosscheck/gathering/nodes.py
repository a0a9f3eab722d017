"""The gas of meters and pipes, brought to the nodes at which the model takes it."""

from dataclasses import dataclass

import numpy as np

from compliance import Array, Hydraulics

from ..arrays import Index, Mask
from .grid import Grid
from .layout import Layout, nearest_of, unchanged_spans
from .losses import Unmetered
from .metered import Metered


@dataclass(frozen=True)
class NodeFlows:
    inflows: Array
    """For each instant, in kg/s."""
    doubts: Array
    """For each day of the grid, in kg."""


def node_flows(grid: Grid, hydraulics: Hydraulics, layout: Layout, metered: Metered, unmetered: Unmetered) -> NodeFlows:
    """A pipe's gas is drawn at its two ends. What falls to a node that is cut off goes to the nearest that is not."""
    node_count = len(hydraulics.nodes)
    ends = hydraulics.solver.network.pipe_ends
    drawn = sum(_summed(unmetered.drawn / 2, end, node_count) for end in ends.T)
    variances = _summed(metered.doubts**2, metered.meters.nodes, node_count)
    variances += sum(_summed(unmetered.doubts**2 / 2, end, node_count) for end in ends.T)

    inflows = _summed(metered.meters.inflows, metered.meters.nodes, node_count)
    inflows -= _at_fed_nodes(hydraulics, grid.as_flows(np.asarray(drawn)), layout.is_fed)
    is_fed_all_day = grid.by_day((~layout.is_fed).astype(float)) == 0
    return NodeFlows(inflows, np.sqrt(_at_fed_nodes(hydraulics, variances, is_fed_all_day)))


def _at_fed_nodes(hydraulics: Hydraulics, amounts: Array, is_fed: Mask) -> Array:
    moved = amounts.copy()
    any_link = np.ones(len(hydraulics.links), bool)
    for rows in unchanged_spans(is_fed):
        fed = is_fed[rows.start]
        if amounts[rows, ~fed].any():
            nearest = nearest_of(hydraulics, np.flatnonzero(fed), any_link)
            is_reached = nearest >= 0
            moved[rows] = _summed(amounts[rows, is_reached], nearest[is_reached], len(fed))
    return moved


def _summed(amounts: Array, nodes: Index, node_count: int) -> Array:
    """The columns, each added to that of its node."""
    sums = np.zeros((node_count, len(amounts)))
    np.add.at(sums, nodes, amounts.T)
    return np.ascontiguousarray(sums.T)

"""What is connected to what."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from compliance.physics.gas import Mask
from compliance.physics.network import Index

_FEW_PAIRS = 100
"""Up to this many pairs, SciPy takes longer to set a graph up than it takes to pass labels along them."""


def joined(count: int, pairs: Index) -> Index:
    """A label for each of `count` things, equal for those that the pairs connect. Labels run from 0 with no gap."""
    if len(pairs) > _FEW_PAIRS:
        graph = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
        _, labels = connected_components(graph, directed=False)
        return labels.astype(np.int64)
    first, second = pairs.T
    lowest = np.arange(count)
    while (lowest[first] != lowest[second]).any():
        np.minimum.at(lowest, first, lowest[second])
        np.minimum.at(lowest, second, lowest[first])
        lowest = lowest[lowest]
    is_lowest = lowest == np.arange(count)
    return (np.cumsum(is_lowest) - 1)[lowest]


def reached(seeds: Mask, steps: Index) -> Mask:
    """The seeds, and all that a series of steps leads to from them. Each row of `steps` leads one way only."""
    sources, targets = steps.T
    found = seeds.copy()
    while True:
        one_step_on = targets[found[sources]]
        if found[one_step_on].all():
            return found
        found[one_step_on] = True


def rings(count: int, steps: Index) -> Index:
    """A label for each of `count` things, equal for those that one-way steps lead round between."""
    graph = coo_array((np.ones(len(steps)), (steps[:, 0], steps[:, 1])), shape=(count, count))
    _, labels = connected_components(graph, connection="strong")
    return labels.astype(np.int64)


def is_in_ring(count: int, sources: Index, targets: Index) -> Mask:
    """For each one-way step between `count` things: whether further steps lead back to its source."""
    if not marked(count, targets)[sources].any():
        return np.zeros(len(sources), bool)
    ring = rings(count, np.column_stack([sources, targets]))
    return ring[sources] == ring[targets]


def marked(count: int, chosen: Index) -> Mask:
    """For each of `count` things: whether it is among the chosen."""
    mask = np.zeros(count, bool)
    mask[chosen] = True
    return mask

"""Where the nodes of a network go on the page, since the tables give no coordinates."""

import numpy as np

from compliance import Array

LARGE_ABOVE_NODES = 300
"""A larger network is placed roughly, since the work of placing it well grows with the square of its size."""
_PIVOTS = 40
_JITTER = 0.05
_RELAXATION_ROUNDS = 80
_LEAST_DISTANCE = 1e-9


def node_places(count: int, ends: np.ndarray) -> Array:
    """An x and a y for each node, such that distances on the page follow the number of steps between nodes.

    `ends` has a row for each pipe or link, with the numbers of its two nodes.
    """
    if count > LARGE_ABOVE_NODES:
        pivots = np.linspace(0, count - 1, _PIVOTS).astype(int)
        return _projected(_steps_to(pivots, count, ends))
    steps = _steps_to(np.arange(count), count, ends)
    # Nodes that fall on one spot could not be moved apart. The seed is fixed, so that the drawing repeats.
    jitter = np.random.default_rng(0).normal(0, _JITTER, (count, 2))
    return _relaxed(_projected(steps) + jitter, steps)


def _steps_to(pivots: np.ndarray, count: int, ends: np.ndarray) -> Array:
    """The fewest steps from each node to each pivot. Parts that are not joined are put one step beyond the furthest."""
    # SciPy is slow to import, and only a report needs it here.
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import shortest_path

    from_nodes, to_nodes = ends.astype(np.int32).T
    graph = coo_array((np.ones(len(ends)), (from_nodes, to_nodes)), shape=(count, count))
    steps = shortest_path(graph.tocsr(), directed=False, unweighted=True, indices=pivots).T
    steps[np.isinf(steps)] = steps[np.isfinite(steps)].max() + 1
    return steps


def _projected(steps: Array) -> Array:
    """Classical multidimensional scaling: the two main axes of the squared distances, centred both ways."""
    squares = steps**2
    centred = squares - squares.mean(axis=0)
    centred = centred - centred.mean(axis=1, keepdims=True)
    directions, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    return directions[:, :2] * np.sqrt(sizes[:2] / 2)


def _relaxed(places: Array, steps: Array) -> Array:
    """Stress majorisation: each node moves half way to where the others would have it, and near ones count most."""
    weights = np.divide(1, steps**2, out=np.zeros_like(steps), where=steps > 0)
    for _ in range(_RELAXATION_ROUNDS):
        offsets = places[:, None] - places
        distances = np.maximum(np.linalg.norm(offsets, axis=2), _LEAST_DISTANCE)
        wanted_by_each = places + offsets * (steps / distances)[..., None]
        wanted = (weights[..., None] * wanted_by_each).sum(axis=1) / weights.sum(axis=1)[:, None]
        places = (places + wanted) / 2
    return places

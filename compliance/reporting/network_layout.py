"""Where the nodes of a network go on the page, since the tables give no coordinates.

A place is a complex number, x + iy. SciPy is imported inside the functions, since it is slow to load.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from compliance.physics.gas import Array

Places = NDArray[np.complex128]
Numbers = NDArray[np.integer[Any]]

_ALL_PAIRS_UP_TO_NODES = 300
"""In a larger network a node heeds only its neighbours and some pivots, or the work would grow with the size squared."""
_PIVOTS = 40
_NEIGHBOUR_STEPS = 3
_MOST_NEIGHBOURS = 40
_JITTER = 0.05
_RELAXATION_ROUNDS = 80
_LEAST_DISTANCE = 1e-9
_STEPS_BETWEEN_PARTS = 1.5
_SHARE_BETWEEN_PARTS = 0.04


class _Springs(NamedTuple):
    """Each would have a node lie so many steps from another."""

    nodes: Numbers
    others: Numbers
    steps: Array
    weights: Array


def node_places(count: int, ends: Numbers, aspect: float) -> Places:
    """A place for each node, such that distances on the page follow the number of steps between nodes.

    `ends` has a row for each pipe or link, with the numbers of its two nodes. Parts that are not joined are set side
    by side, in a frame that is about `aspect` times as wide as it is high.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    from_nodes, to_nodes = ends.astype(np.int32).T
    graph = coo_array((np.ones(len(ends)), (from_nodes, to_nodes)), shape=(count, count)).tocsr()
    graph = graph + graph.T
    _, part_of_node = connected_components(graph, directed=False)
    largest_first = np.argsort(-np.bincount(part_of_node), kind="stable")
    members = [np.flatnonzero(part_of_node == part) for part in largest_first]
    parts = [_part_places(graph[nodes][:, nodes]) for nodes in members]

    places = np.zeros(count, complex)
    for nodes, part, corner in zip(members, parts, _corners(parts, aspect), strict=True):
        places[nodes] = part + corner
    return places


def _part_places(graph: Any) -> Places:
    """The places of one joined part. It lies along the x axis, with its corner at 0."""
    count = graph.shape[0]
    if count <= 2:
        return np.arange(count, dtype=complex)
    if count <= _ALL_PAIRS_UP_TO_NODES:
        steps = _steps_from(graph, np.arange(count))
        springs = _springs_between_all(steps)
    else:
        pivots, steps = _spread_pivots(graph)
        springs = _joined([_springs_to_pivots(pivots, steps), *_springs_to_neighbours(graph)])
    # Nodes that fall on one spot could not be moved apart. The seed is fixed, so that the drawing repeats.
    jitter = np.random.default_rng(0).normal(0, _JITTER, (count, 2)) @ [1, 1j]
    places = _levelled(_relaxed(_projected(steps) + jitter, springs))
    return places - complex(places.real.min(), places.imag.min())


def _steps_from(graph: Any, nodes: Numbers | int) -> Array:
    """The fewest steps to every node, with a column for each of `nodes`."""
    from scipy.sparse.csgraph import dijkstra

    return dijkstra(graph, unweighted=True, indices=nodes).T


def _spread_pivots(graph: Any) -> tuple[Numbers, Array]:
    """Each pivot is the node furthest from those before it. The steps from each come with them."""
    pivots = [0]
    steps = [_steps_from(graph, 0)]
    while len(pivots) < _PIVOTS:
        pivots.append(int(np.min(steps, axis=0).argmax()))
        steps.append(_steps_from(graph, pivots[-1]))
    return np.array(pivots), np.column_stack(steps)


def _springs_between_all(steps: Array) -> _Springs:
    """Near nodes count most."""
    nodes, others = np.nonzero(steps)
    return _Springs(nodes, others, steps[nodes, others], steps[nodes, others] ** -2)


def _springs_to_pivots(pivots: Numbers, steps: Array) -> _Springs:
    """From afar, a pivot stands for all the nodes round it."""
    nodes, columns = np.nonzero(steps > _NEIGHBOUR_STEPS)
    lengths = steps[nodes, columns]
    stands_for = np.minimum(len(steps) / len(pivots), lengths)
    return _Springs(nodes, pivots[columns], lengths, stands_for / lengths**2)


def _springs_to_neighbours(graph: Any) -> list[_Springs]:
    """To the nodes that are one step away, to those that are two, and so on."""
    from scipy.sparse import eye_array

    reached = eye_array(graph.shape[0], dtype=bool, format="csr")
    rings: list[_Springs] = []
    for step in range(1, _NEIGHBOUR_STEPS + 1):
        further = reached + reached @ graph.astype(bool)
        nodes, others = (further != reached).nonzero()
        # Round a hub, every node is a neighbour of every other.
        if rings and len(nodes) > _MOST_NEIGHBOURS * graph.shape[0]:
            break
        lengths = np.full(len(nodes), float(step))
        rings.append(_Springs(nodes, others, lengths, lengths**-2))
        reached = further
    return rings


def _joined(springs: list[_Springs]) -> _Springs:
    return _Springs._make(np.concatenate(field) for field in zip(*springs, strict=True))


def _projected(steps: Array) -> Places:
    """Classical multidimensional scaling: the two main axes of the squared distances, centred both ways."""
    squares = steps**2
    centred = squares - squares.mean(axis=0)
    centred = centred - centred.mean(axis=1, keepdims=True)
    directions, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    # With few pivots the sizes come out smaller than with a column for every node.
    sizes = sizes * np.sqrt(steps.shape[0] / steps.shape[1])
    return (directions[:, :2] * np.sqrt(sizes[:2] / 2)) @ [1, 1j]


def _relaxed(places: Places, springs: _Springs) -> Places:
    """Stress majorisation: each node moves half way to where its springs would have it."""
    from scipy.sparse import coo_array

    shares = springs.weights / np.bincount(springs.nodes, springs.weights)[springs.nodes]
    mean_of_springs = coo_array((shares, (springs.nodes, np.arange(len(shares))))).tocsr()
    for _ in range(_RELAXATION_ROUNDS):
        others = places[springs.others]
        offsets = places[springs.nodes] - others
        wanted_by_each = others + offsets * (springs.steps / np.maximum(np.abs(offsets), _LEAST_DISTANCE))
        places = (places + mean_of_springs @ wanted_by_each) / 2
    return places


def _levelled(places: Places) -> Places:
    """Turned so that the longest axis is level, with the first node on the left."""
    centred = places - places.mean()
    # Squaring doubles each angle, so that the two ends of an axis agree.
    level = centred * np.exp(-0.5j * np.angle(np.sum(centred**2)))
    return level if level[0].real <= 0 else -level


def _corners(parts: list[Places], aspect: float) -> list[complex]:
    """Where each part's corner goes: in rows, as words do on a page."""
    widths = np.array([part.real.max() for part in parts])
    heights = np.array([part.imag.max() for part in parts])
    gap = max(_STEPS_BETWEEN_PARTS, _SHARE_BETWEEN_PARTS * widths.max())
    area = np.sum((widths + gap) * (heights + gap))
    row_width = max(widths.max(), np.sqrt(area * aspect))

    corners = []
    left = 0.0
    top = 0.0
    bottom = 0.0
    for width, height in zip(widths, heights, strict=True):
        if left + width > row_width:
            left = 0.0
            top = bottom + gap
        corners.append(complex(left, top))
        left += width + gap
        bottom = max(bottom, top + height)
    return corners

"""The network as the fit sees it: places that hold gas, joined by stretches of pipe and by links.

A place is a group of nodes that are always joined without loss, or a point inside a long pipe.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from compliance import Array, LinkMode

from ..arrays import Index, Mask
from ..evidence import Evidence

_STRETCHES_IN_SMALL_NETWORK = 40
_LONGEST_STRETCH_M = 40e3
_LINK_LENGTH_M = 1.0
"""A graph takes a length of 0 for no edge."""


class Layout:
    """The places are numbered with the *junctions* first, which are the groups of nodes, and then those inside pipes."""

    def __init__(self, evidence: Evidence, modes: Index) -> None:
        solver = evidence.hydraulics.solver
        network = solver.network
        is_joint = (modes == LinkMode.OPEN).all(axis=0)
        groups = solver.groups(np.where(is_joint, int(LinkMode.OPEN), int(LinkMode.CLOSED)))
        self.of_nodes: Index = np.unique(groups, return_inverse=True)[1]
        """The place of each node."""
        self.junction_count = int(self.of_nodes.max()) + 1

        longest = min(network.lengths.sum() / _STRETCHES_IN_SMALL_NETWORK, _LONGEST_STRETCH_M)
        self.cuts = np.ceil(network.lengths / longest).astype(np.int64)
        """How many stretches each pipe has."""
        self.pipes = np.repeat(np.arange(len(self.cuts)), self.cuts)
        """The pipe of each stretch."""
        in_pipe = np.arange(len(self.pipes)) - np.repeat(np.cumsum(self.cuts) - self.cuts, self.cuts)
        self.positions = np.column_stack([in_pipe, in_pipe + 1]) / self.cuts[self.pipes, None]
        """Where each stretch starts and ends, as shares of its pipe's length."""
        self.lengths = (network.lengths / self.cuts)[self.pipes]

        starts_inside = in_pipe > 0
        self.inner_stretches = np.flatnonzero(starts_inside)
        """For each place after the junctions: the stretch that starts at it."""
        self.count = self.junction_count + len(self.inner_stretches)
        self.ends = self.of_nodes[network.pipe_ends][self.pipes]
        """The two places of each stretch."""
        self.ends[self.inner_stretches, 0] = np.arange(self.junction_count, self.count)
        self.ends[self.inner_stretches - 1, 1] = np.arange(self.junction_count, self.count)

        link_ends = self.of_nodes[network.link_ends]
        self.links = np.flatnonzero(link_ends[:, 0] != link_ends[:, 1])
        """The links that join two places."""
        self.link_ends = link_ends[self.links]
        self.is_station: Mask = modes[:, self.links].max(axis=0) >= LinkMode.REGULATING
        """For each of `links`: whether it ever sets a pressure."""

        is_passive = ~self.is_station & np.any(modes[:, self.links] != int(LinkMode.CLOSED), axis=0)
        self._within_sections = self._graph(self.link_ends[is_passive])
        self._whole = self._graph(self.link_ends)
        self.sections: Index = connected_components(self._within_sections, directed=False)[1]
        """A label for each place, equal for those with no station between them."""
        self.station_ends = self.link_ends[self.is_station]
        """The places at the inlet and the outlet of each station."""
        self.gauges = self.of_nodes[evidence.gauges.nodes]
        """The place of each gauge."""
        self.meters = self.of_nodes[evidence.meters.nodes]
        """The place of each meter."""

    def _graph(self, link_ends: Index) -> sparse.csr_array:
        ends = np.concatenate([self.ends, link_ends])
        lengths = np.concatenate([self.lengths, np.full(len(link_ends), _LINK_LENGTH_M)])
        # Parallel edges would be added up, so only the shortest is kept.
        by_length = np.argsort(lengths, kind="stable")
        pairs, firsts = np.unique(np.sort(ends[by_length], axis=1), axis=0, return_index=True)
        return sparse.csr_array((lengths[by_length][firsts], tuple(pairs.T)), shape=(self.count, self.count))

    def distances_from(self, place: int) -> Array:
        """To every place, along the pipes, in m."""
        return dijkstra(self._whole, directed=False, indices=place)

    def nearest(self, places: Index) -> Index:
        """For every place, the nearest of these in its section. It is -1 where the section has none."""
        if not len(places):
            return np.full(self.count, -1)
        *_, sources = dijkstra(
            self._within_sections, directed=False, indices=np.unique(places), return_predecessors=True, min_only=True
        )
        return np.maximum(sources, -1)

    def sum_of_nodes(self, values: Array) -> Array:
        """Values with a column for each node, added up into a column for each place."""
        return add_up(values, self.of_nodes, self.count)

    def sum_of_stretches(self, values: Array) -> Array:
        """Values with a column for each stretch, added up into a column for each pipe."""
        return add_up(values, self.pipes, len(self.cuts))

    def mean_of_gauges(self, values: Array) -> Array:
        """Values with a column for each gauge, as the mean of those known at each place. It is NaN where none is."""
        counts = add_up((~np.isnan(values)).astype(float), self.gauges, self.count)
        sums = add_up(np.nan_to_num(values), self.gauges, self.count)
        return sums / np.where(counts > 0, counts, np.nan)

    def halves(self, values: Array) -> Array:
        """Values with a column for each pipe, shared evenly among its stretches and then between their places."""
        of_half = values[..., self.pipes] / (2 * self.cuts[self.pipes])
        return add_up(of_half, self.ends[:, 0], self.count) + add_up(of_half, self.ends[:, 1], self.count)

    def mean_of_pipes(self, values: Array) -> Array:
        """Values with a column for each place, as the mean along each pipe."""
        of_stretches = values[..., self.ends].mean(axis=-1)
        return self.sum_of_stretches(of_stretches) / self.cuts


def add_up(values: Array, labels: Index, count: int) -> Array:
    """The sums of the columns that have each label."""
    members = sparse.csr_array((np.ones(len(labels)), (np.arange(len(labels)), labels)), shape=(len(labels), count))
    return values @ members

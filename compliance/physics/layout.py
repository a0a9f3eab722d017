"""The unknowns of a network, for one arrangement of its links and held pressures."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from compliance.physics.gas import Array, Mask
from compliance.physics.network import Index, LinkMode, Network


def node_groups(network: Network, modes: Index) -> Index:
    """A label for each node, equal for those that open links join."""
    return _joined(len(network.heights), network.link_ends[modes == LinkMode.OPEN])


class Layout:
    """The network as the equations see it.

    - Nodes that are joined without loss are one *group*, with one pressure.
    - Pipes and resistors are *edges*. They are numbered together, pipes first.
    - Each outlet group of working regulators and compressors is a *control*. It has one more unknown, its flow, and
      one more equation, its set point.
    - A group is *anchored* if its pressure follows from one that is held. The rest is left out of the equations.
    """

    group: Index
    """For each node: its group."""
    count: int
    """The number of groups."""
    held: Mask
    """For each group: whether its pressure is given."""
    anchored: Mask
    """For each group: whether it is anchored."""
    free: Index
    """The groups whose pressure is to be found."""

    resistors: Index
    """The links that are resistors."""
    edges: Index
    """The edges that are anchored."""
    start: Index
    """For each of `edges`: the group where it starts."""
    end: Index
    """For each of `edges`: the group where it ends."""
    climb: Array
    """For each of `edges`: how much higher it ends than it starts, in m."""

    links: Index
    """The regulators and compressors that set a pressure."""
    inlet: Index
    """For each of `links`: the group that it draws from."""
    control: Index
    """For each of `links`: its control."""
    share: Array
    """For each of `links`: its part of its control's flow. Links side by side carry equal parts."""
    outlet: Index
    """For each control: its group."""
    leader: Index
    """For each control: the first of `links` that feeds it. The control has that link's set point."""

    def __init__(self, network: Network, modes: Index, held_nodes: Mask, by_ratio: Mask) -> None:
        self.group = node_groups(network, modes)
        self.count = int(self.group.max()) + 1
        self.held = np.bincount(self.group, held_nodes, self.count) > 0
        self.resistors = np.flatnonzero(modes == LinkMode.RESISTING)

        edge_ends = self.group[np.vstack([network.pipe_ends, network.link_ends[self.resistors]])]
        link_ends = self.group[network.link_ends]
        working = (modes >= LinkMode.REGULATING) & (link_ends[:, 0] != link_ends[:, 1])
        self.anchored = self._anchored(edge_ends, link_ends[working], link_ends[working & by_ratio])
        self.free = np.flatnonzero(self.anchored & ~self.held)
        self._find_edges(edge_ends, network.heights)
        self._find_controls(link_ends, working)

    def leaving(self, edge_flows: Array, control_flows: Array) -> Array:
        """The net flow out of each group, in kg/s."""
        into_edges = np.bincount(self.start, edge_flows, self.count)
        from_edges = np.bincount(self.end, edge_flows, self.count)
        into_links = np.bincount(self.inlet, control_flows[self.control] * self.share, self.count)
        from_links = np.bincount(self.outlet, control_flows, self.count)
        return (into_edges - from_edges + into_links - from_links).astype(float)

    def _anchored(self, edge_ends: Index, working_ends: Index, ratio_ends: Index) -> Mask:
        """A held pressure anchors the part that edges join to it, and then the parts beyond its working links.

        A ratio ties the two pressures of a link to each other, so it passes the anchor upstream too.
        """
        part = _joined(self.count, edge_ends)
        has_held_pressure = np.bincount(part, self.held) > 0
        steps = part[np.vstack([working_ends, ratio_ends[:, ::-1]])]
        return _reached(has_held_pressure, steps)[part]

    def _find_edges(self, edge_ends: Index, node_heights: Array) -> None:
        self.edges = np.flatnonzero(self.anchored[edge_ends[:, 0]])
        self.start = edge_ends[self.edges, 0]
        self.end = edge_ends[self.edges, 1]
        mean_heights = np.bincount(self.group, node_heights) / np.bincount(self.group)
        self.climb = mean_heights[self.end] - mean_heights[self.start]

    def _find_controls(self, link_ends: Index, working: Mask) -> None:
        inlets, outlets = link_ends.T
        self.links = np.flatnonzero(working & self.anchored[inlets] & ~self.held[outlets])
        self.inlet = inlets[self.links]
        self.outlet, self.leader, self.control, links_per_control = np.unique(
            outlets[self.links], return_index=True, return_inverse=True, return_counts=True
        )
        self.share = 1 / links_per_control[self.control]


def _joined(count: int, pairs: Index) -> Index:
    """A label for each of `count` things, equal for those that the pairs connect."""
    graph = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
    _, labels = connected_components(graph, directed=False)
    return labels.astype(np.int64)


def _reached(seeds: Mask, steps: Index) -> Mask:
    """The seeds, and all that a series of steps leads to from them. Each row of `steps` leads one way only."""
    sources, targets = steps.T
    reached = seeds.copy()
    while True:
        one_step_on = targets[reached[sources]]
        if reached[one_step_on].all():
            return reached
        reached[one_step_on] = True

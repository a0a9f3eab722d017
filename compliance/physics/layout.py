"""The unknowns of a network, for one arrangement of its links and held pressures."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from compliance.physics.controls import Controls, Kind
from compliance.physics.gas import Array, Mask
from compliance.physics.graph import joined, marked, reached
from compliance.physics.network import Index, LinkMode, Network, PressureRole

NO_CONTROL = -1


def node_groups(network: Network, modes: Index) -> Index:
    """A label for each node, equal for those that open links join."""
    return joined(len(network.heights), network.link_ends[modes == LinkMode.OPEN])


def shared_heights(network: Network, modes: Index) -> Array:
    """For each node. Nodes share their mean height across links that take off no pressure and add none."""
    level = joined(len(network.heights), network.link_ends[(modes == LinkMode.OPEN) | (modes == LinkMode.ONE_WAY)])
    return (np.bincount(level, network.heights) / np.bincount(level))[level]


class Arrangement(NamedTuple):
    """What decides which unknowns there are. Pressures, flows and set points may change within one arrangement."""

    modes: Index
    """For each link: the mode that is asked of it."""
    kinds: Index
    """For each link: the `Kind` of a regulator, compressor or check valve, or `NO_CONTROL`."""
    held: Mask
    """For each node: whether its pressure is held, whichever way gas has to flow there."""
    roles: Index
    """For each node: the role of a pressure that is held one way only, or 0."""
    metered: Mask
    """For each node: whether a given inflow enters its zone, though no held pressure can feed it."""

    def key(self) -> bytes:
        return b"".join(part.astype(np.int8).tobytes() for part in self)


class Layout:
    """The network as the equations see it.

    - Nodes that are joined without loss are one *group*, with one pressure. One more group is the *outside*.
    - Pipes and resistors are *edges*. They are numbered together, pipes first.
    - Groups that edges join are one *zone*. Only controls lead from one zone to another.
    - A zone is *live* if gas or a pressure can reach it. The rest is left out of the equations.
    - A live zone with no pressure held both ways has two *stops*: a supply far below any real pressure, and a delivery
      far above. With them the equations always have a solution, and one that leans on a stop shows what is amiss.

    The controls are in this order: units, fixed losses forwards, fixed losses backwards, one-way pressures, stops.
    """

    group: Index
    """For each node: its group."""
    count: int
    """The number of groups, with the outside, which is the last."""
    held: Mask
    """For each group: whether its pressure is given."""
    zone: Index
    """For each group: its zone."""
    fed: Mask
    """For each group: whether a held pressure can feed it."""
    live: Mask
    """For each group: whether its zone is live."""
    free: Index
    """The groups whose pressure is to be found."""

    resistors: Index
    """The links that are resistors."""
    edges: Index
    """The edges that are live."""
    start: Index
    """For each of `edges`: the group where it starts."""
    end: Index
    """For each of `edges`: the group where it ends."""
    climb: Array
    """For each of `edges`: how much higher it ends than it starts, in m."""

    units: Index
    """The regulators, compressors and check valves that are live, by their links."""
    loss_links: Index
    """The fixed losses that are live, by their links."""
    loss_edges: Index
    """For each of `loss_links`: its place among `edges`."""
    one_way_nodes: Index
    """The nodes whose pressure is held one way only."""
    stopped: Index
    """One group of each zone that has stops."""
    controls: Controls

    def __init__(self, network: Network, arrangement: Arrangement) -> None:
        self.group = node_groups(network, arrangement.modes)
        self.outside = int(self.group.max()) + 1
        self.count = self.outside + 1
        self.held = marked(self.count, np.append(self.group[arrangement.held], self.outside))
        self.resistors = np.flatnonzero(arrangement.modes == LinkMode.RESISTING)
        self.one_way_nodes = np.flatnonzero(arrangement.roles)

        edge_ends = self.group[np.vstack([network.pipe_ends, network.link_ends[self.resistors]])]
        link_ends = self.group[network.link_ends]
        self.zone = joined(self.count, edge_ends)
        self._find_live(arrangement, link_ends)
        self.free = np.flatnonzero(self.live & ~self.held)
        self.edges = np.flatnonzero(self.live[edge_ends[:, 0]])
        self.start = edge_ends[self.edges, 0]
        self.end = edge_ends[self.edges, 1]
        heights = np.zeros(self.count)
        heights[self.group] = shared_heights(network, arrangement.modes)
        self.climb = heights[self.end] - heights[self.start]
        self._find_losses(network)
        self._find_controls(arrangement, link_ends)

    def leaving(self, edge_flows: Array, control_flows: Array) -> Array:
        """The net flow out of each group, in kg/s."""
        by_edges = np.bincount(self.start, edge_flows, self.count) - np.bincount(self.end, edge_flows, self.count)
        if not self.controls.count:
            return by_edges.astype(float)
        into_controls = np.bincount(self.controls.inlet, control_flows, self.count)
        from_controls = np.bincount(self.controls.outlet, control_flows, self.count)
        return by_edges + (into_controls - from_controls).astype(float)

    def _zones_of(self, nodes: Mask) -> Mask:
        return marked(int(self.zone.max()) + 1, self.zone[self.group[nodes]])

    def _find_live(self, arrangement: Arrangement, link_ends: Index) -> None:
        """Gas reaches downstream. A pressure also reaches upstream, through a link that has no set point."""
        downstream = self.zone[link_ends[arrangement.kinds != NO_CONTROL]]
        upstream = self.zone[link_ends[arrangement.kinds == Kind.CHECK, ::-1]]
        feeding = arrangement.held | (arrangement.roles == PressureRole.SUPPLY)
        self.fed = reached(self._zones_of(feeding), downstream)[self.zone]
        has_pressure = self._zones_of(arrangement.held | (arrangement.roles != 0))
        is_linked_to_one = reached(has_pressure, np.vstack([downstream, downstream[:, ::-1]]))
        seeds = has_pressure | (self._zones_of(arrangement.metered) & is_linked_to_one)
        self.live = reached(seeds, np.vstack([downstream, upstream]))[self.zone]

    def _find_losses(self, network: Network) -> None:
        """A resistor with no drag is a fixed loss, if only of 0."""
        pipe_count = len(network.lengths)
        of_resistors = np.flatnonzero(self.edges >= pipe_count)
        links = self.resistors[self.edges[of_resistors] - pipe_count]
        has_drag = network.drags[links] > 0
        self.loss_links = links[~has_drag]
        self.loss_edges = of_resistors[~has_drag]

    def _find_controls(self, arrangement: Arrangement, link_ends: Index) -> None:
        self.units = np.flatnonzero((arrangement.kinds != NO_CONTROL) & self.live[link_ends[:, 0]])
        _, first_groups = np.unique(self.zone, return_index=True)
        has_held_pressure = np.bincount(self.zone, self.held) > 0
        self.stopped = first_groups[self.live[first_groups] & ~has_held_pressure]

        at = np.concatenate([self.group[self.one_way_nodes], self.stopped, self.stopped])
        of_stops = np.repeat([True, False], len(self.stopped))
        supplies = np.append(arrangement.roles[self.one_way_nodes] == PressureRole.SUPPLY, of_stops)
        to_outside = np.column_stack([np.where(supplies, self.outside, at), np.where(supplies, at, self.outside)])
        losses = link_ends[self.loss_links]
        ends = np.vstack([link_ends[self.units], losses, losses[:, ::-1], to_outside])
        kinds = [
            arrangement.kinds[self.units],
            np.full(2 * len(losses), Kind.CHECK),
            np.where(supplies, Kind.SUPPLY, Kind.DELIVERY),
        ]
        self.controls = Controls(np.concatenate(kinds), ends[:, 0].copy(), ends[:, 1].copy())

        sizes = [len(self.units), len(losses), len(losses), len(self.one_way_nodes), 2 * len(self.stopped)]
        parts = [slice(first, last) for first, last in pairwise(np.cumsum([0, *sizes]).tolist())]
        self.of_units, self.of_forward_losses, self.of_backward_losses, self.of_one_way_nodes, self.of_stops = parts

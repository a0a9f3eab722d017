"""The points and cells of a network, for one arrangement of its links, pipes and held pressures."""

from typing import NamedTuple

import numpy as np

from compliance.physics.gas import Array, Mask
from compliance.physics.graph import joined, marked
from compliance.physics.network import Index, Network, PressureRole

OUTSIDE_BAR = 1.0
"""The pressure that stands for the outside, and for any group that is left out of the equations."""
_SPARE_CELLS = 2


class Shape(NamedTuple):
    """What decides which unknowns there are. What a unit aims at may change within one shape."""

    group: Index
    """For each node: a label, equal for those that open links join."""
    heights: Array
    """For each node: the height at which it is taken to be."""
    in_use: Mask
    """For each pipe."""
    is_resistor: Mask
    """For each link."""
    is_unit: Mask
    """For each link: whether it is a regulator, a compressor or a check valve."""
    held: Mask
    """For each node: whether its pressure is held exactly, whichever way gas has to flow there."""
    roles: Index
    """For each node: the role of a pressure that is held one way only, or 0."""

    def key(self) -> bytes:
        return b"".join(part.tobytes() for part in self)


class Grid:
    """The network as the unsteady equations see it.

    - Nodes that are joined without loss are one *group*. One more group is the *outside*.
    - Each pipe in use, and each resistor with a drag, is a *strand* of *points* with a *cell* between each two. Points
      hold gas, and cells carry it. The first and last points are the strand's *tips*, which have a group's pressure.
    - The strands lie end to end in one array, so that a cell's ends are neighbours in it. The cell between two strands
      is a blank. A spare strand from the outside to the outside comes last, so that the array is never empty.
    - Groups that strands join are one *zone*. A group is *live* if links or strands join it to a pipe in use.

    An array of pressures has the groups first, and then the points. The controls are in the order of `Layout`.
    """

    def __init__(self, network: Network, shape: Shape, cells_of_pipes: Index) -> None:
        self.group = shape.group
        self.outside = int(self.group.max()) + 1
        self.count = self.outside + 1
        self.pipes = np.flatnonzero(shape.in_use)
        pipe_ends = self.group[network.pipe_ends[self.pipes]]
        link_ends = self.group[network.link_ends]

        self.part = joined(self.count, np.vstack([pipe_ends, link_ends[shape.is_resistor | shape.is_unit]]))
        """For each group: a label, equal for those that any pipes in use and links that are not closed join."""
        self.live = marked(self.count, self.part[pipe_ends])[self.part]
        self.held_nodes = np.flatnonzero(shape.held & self.live[self.group])
        self.held = marked(self.count, self.group[self.held_nodes])
        self.free = np.flatnonzero(self.live & ~self.held)

        is_live_link = self.live[link_ends[:, 0]]
        resistors = np.flatnonzero(shape.is_resistor & is_live_link)
        has_drag = network.drags[resistors] > 0
        self.drag_links = resistors[has_drag]
        self.loss_links = resistors[~has_drag]
        self.units = np.flatnonzero(shape.is_unit & is_live_link)
        self.one_way_nodes = np.flatnonzero((shape.roles != 0) & self.live[self.group])
        self.supplies = shape.roles[self.one_way_nodes] == PressureRole.SUPPLY
        self.heights = np.zeros(self.count)
        self.heights[self.group] = shape.heights

        self.ends = np.vstack([pipe_ends, link_ends[self.drag_links], [self.outside, self.outside]])
        """For each strand: the groups where it starts and ends."""
        self.zone = joined(self.count, self.ends)
        self.stores = marked(self.count, self.zone[pipe_ends])[self.zone]
        """For each group: whether its zone has a pipe."""
        self.bare = np.setdiff1d(self.free, pipe_ends)
        """The free groups at which no pipe ends, and which therefore hold no gas."""
        self._lay_strands(cells_of_pipes[self.pipes])
        self._find_controls(link_ends)
        self.volumes = self._volumes(network)
        """For each point: that of the half cells beside it, in m³."""

    def _lay_strands(self, cells_of_pipes: Index) -> None:
        self.cells = np.concatenate([cells_of_pipes, np.ones(len(self.drag_links), np.int64), [_SPARE_CELLS]])
        """For each strand: the number of its cells."""
        self.last = np.cumsum(self.cells + 1) - 1
        self.first = self.last - self.cells
        self.strand = np.repeat(np.arange(len(self.cells)), self.cells + 1)
        """For each point. A cell has the number of the point where it starts."""
        self.points = len(self.strand)
        self.way = (np.arange(self.points) - self.first[self.strand]) / self.cells[self.strand]
        """For each point: how far along its strand it is, from 0 to 1."""
        self.is_cell = self.strand[:-1] == self.strand[1:]
        self.tips = np.concatenate([self.first, self.last])
        self.tip_groups = self.ends.T.ravel()
        self.pipe_points = int(self.first[len(self.pipes)])
        """The number of points in pipes. They come first."""

    def _find_controls(self, link_ends: Index) -> None:
        at = self.group[self.one_way_nodes]
        sources = np.where(self.supplies, self.outside, at)
        sinks = np.where(self.supplies, at, self.outside)
        losses = link_ends[self.loss_links]
        ends = np.vstack([link_ends[self.units], losses, losses[:, ::-1], np.column_stack([sources, sinks])])
        self.inlet = ends[:, 0].copy()
        self.outlet = ends[:, 1].copy()
        self.of_units = slice(0, len(self.units))
        self.of_forward_losses = slice(self.of_units.stop, self.of_units.stop + len(losses))
        self.of_backward_losses = slice(self.of_forward_losses.stop, self.of_forward_losses.stop + len(losses))
        self.of_one_way_nodes = slice(self.of_backward_losses.stop, len(ends))

    def _volumes(self, network: Network) -> Array:
        of_pipes = (np.pi / 4 * network.diameters**2 * network.lengths)[self.pipes]
        volumes = (self.of_strands(of_pipes, 0.0) / self.cells)[self.strand]
        volumes[self.tips] /= 2
        return volumes

    def of_strands(self, of_pipes: Array, of_the_rest: Array | float) -> Array:
        """A value for each strand, from those of the pipes in use and one or more for the other strands."""
        return np.append(of_pipes, np.broadcast_to(of_the_rest, len(self.cells) - len(self.pipes)))

    def between(self, of_groups: Array) -> Array:
        """A value for each point, on the straight line between those of its strand's two groups."""
        start, end = of_groups[self.ends[self.strand]].T
        return start * (1 - self.way) + end * self.way

    def by_pipe(self, of_points: Array) -> Array:
        """The sums over the pipes in use, of rows that have a value for each point or cell."""
        return np.add.reduceat(of_points, self.first[: len(self.pipes) + 1], axis=-1)[..., :-1]


def sums(rows: Array, labels: Index, count: int) -> Array:
    """For each row: the sums of the columns that have each of `count` labels."""
    places = labels + count * np.arange(len(rows))[:, None]
    return np.bincount(places.ravel(), rows.ravel(), count * len(rows)).reshape(len(rows), count).astype(float)

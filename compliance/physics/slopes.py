"""How a steady state that is held to readings moves with what was given, to first order.

The laws of the network, as straight lines about the state, are A·x = B·y. The unknowns x are the changes of the
pressures (in bar), of the flows in edges and controls, and of what each gauge feeds in. The y are the changes of what
was given. The slopes of a few sums of x by all of y then take one solve with the transpose of A, and none for each y.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import splu

from compliance.physics.edges import Edges, Physics
from compliance.physics.gas import BAR, Array, Mask
from compliance.physics.gauges import Gauges, Side
from compliance.physics.graph import marked
from compliance.physics.layout import NO_CONTROL, Arrangement, Layout, node_groups
from compliance.physics.network import FlowConditions, FlowState, Index, LinkMode, Network
from compliance.physics.set_points import is_unit, with_plain_modes

_NUDGE = 1e-6
_INLET_EFFECT = 1e-6
_DROOP = 1e-10
"""In bar per kg/s. With the inlet's effect, it settles the shares of units into one node, as in `controls`."""
_TIE = 1e-10
"""In kg/s per bar. It keeps a pressure that nothing holds where it is."""


class FlowEffects(NamedTuple):
    """The slopes of some figures. Each array has a row for each figure."""

    pressures: Array
    """By the reading at each node, per Pa. It is 0 where there is none."""
    inflows: Array
    """By the inflow at each node, per kg/s."""
    temperatures: Array
    """By the temperature of each pipe, per K."""
    friction: Array
    """By a factor on the friction of each pipe, which is 1 in the state."""


class _Entries:
    """A sparse matrix that is written block by block. Entries in one place add up."""

    def __init__(self) -> None:
        self._blocks: list[tuple[Any, ...]] = []

    def put(self, rows: Any, columns: Any, values: Any) -> None:
        self._blocks.append(tuple(each.ravel() for each in np.broadcast_arrays(rows, columns, values)))

    def matrix(self, height: int, width: int) -> Any:
        rows, columns, values = map(np.concatenate, zip(*self._blocks, strict=True))
        return coo_array((values.astype(float), (rows, columns)), shape=(height, width)).tocsc()


class FlowSlopes:
    """The slopes of one steady state whose given pressures are readings. `NetworkSolver.slopes` gives them.

    Links stay in the modes that they ended in. The gas, the pipes' sizes and the set points are taken as fixed.
    """

    def __init__(self, network: Network, physics: Physics, given: FlowConditions, state: FlowState) -> None:
        """Internal. Each unknown has one equation, which has its number."""
        self._network = network
        self._state = state
        self._is_read = ~np.isnan(given.pressures)
        self._given, self._holders, self._sides = _as_solved(network, given)
        has_pressure = ~np.isnan(state.pressures)
        no_controls = np.full(len(given.modes), NO_CONTROL)
        nowhere = np.zeros_like(has_pressure)
        self._layout = Layout(network, Arrangement(self._given.modes, no_controls, has_pressure, nowhere, nowhere))
        self._group = self._layout.group
        self._p = np.full(self._layout.count, np.nan)
        self._p[self._group] = state.pressures / BAR
        self._gauge_counts = np.bincount(self._group, self._is_read, self._layout.count)

        node_count = len(network.heights)
        pipe_count = len(network.lengths)
        membership = (np.ones(node_count), (self._group, np.arange(node_count)))
        self._members = coo_array(membership, shape=(self._layout.count, node_count)).tocsr()
        # The columns of the causes are in the order of `FlowEffects`, and the readings' come first.
        self._first_inflow = node_count
        self._first_temperature = self._first_inflow + node_count
        self._first_friction = self._first_temperature + pipe_count
        self._size = 0
        self._laws = _Entries()
        self._causes = _Entries()
        self._add_groups()
        self._add_edges(Edges(network, self._layout, physics))
        controls = self._working_controls()
        self._add_controls(controls)
        self._add_gauges(set_by=controls[self._holders[controls]])
        for side in self._sides:
            self._add_side(side)
        self._factors = splu(self._laws.matrix(self._size, self._size))
        self._by_cause = self._causes.matrix(self._size, self._first_friction + pipe_count).T

    def of(self, pressures: Array, balancing: Array | None = None) -> FlowEffects:
        """The slopes of figures that are weighted sums of the state's `pressures` and `balancing`.

        Each argument has a row for each figure, and in it a weight for each node: per Pa, or per kg/s.
        """
        weights = np.zeros((self._size, len(pressures)))
        weights[: self._layout.count] = self._members @ pressures.T * BAR
        if balancing is not None:
            # The gauges of a group have equal shares of what it feeds in.
            groups = np.flatnonzero(self._feed >= 0)
            of_groups = self._members @ (balancing * self._is_read).T
            weights[self._feed[groups]] = of_groups[groups] / self._gauge_counts[groups, None]
        slopes = (self._by_cause @ self._factors.solve(weights, trans="T")).T
        return FlowEffects(
            *np.split(slopes, [self._first_inflow, self._first_temperature, self._first_friction], axis=1)
        )

    def _new_unknowns(self, count: int) -> Index:
        self._size += count
        return np.arange(self._size - count, self._size)

    def _add_groups(self) -> None:
        """A group's unknown is its pressure, and its equation is its mass balance: what leaves is the inflow."""
        groups = self._new_unknowns(self._layout.count)
        self._laws.put(groups, groups, np.where(np.isnan(self._p), 1, _TIE))
        nodes = np.flatnonzero(~np.isnan(self._state.pressures))
        self._causes.put(self._group[nodes], self._first_inflow + nodes, 1)

    def _new_flows(self, start: Index, end: Index) -> Index:
        flows = self._new_unknowns(len(start))
        self._laws.put(start, flows, ~np.isnan(self._p[start]))
        self._laws.put(end, flows, -1)
        return flows

    def _add_edges(self, edges: Edges) -> None:
        layout = self._layout
        gas = self._given.gas
        # Gas at rest behind a fixed loss may have no pressure. Any will do, since next to nothing seeps there.
        p = np.nan_to_num(self._p, nan=1)
        T = edges.temperatures(self._given.temperatures)
        flows = np.append(self._state.pipe_flows, self._state.link_flows[layout.resistors])[layout.edges]
        flows[layout.loss_edges] = 0
        with np.errstate(invalid="ignore"):
            now = edges.state(gas, T, p, p**2, flows)
            warmer = edges.state(gas, T * (1 + _NUDGE), p, p**2, flows)
            denser = edges.state(gas, T, p * (1 + _NUDGE), p**2, flows)

        rows = self._new_flows(layout.start, layout.end)
        p_start = p[layout.start]
        p_end = p[layout.end]
        # Z is taken at the mean pressure, which is in proportion to this.
        mean = now.pressure_sum - p_start * p_end / now.pressure_sum
        through_z = (denser.error - now.error) / (_NUDGE * mean)
        self._laws.put(rows, layout.start, 2 * p_start + through_z * (1 - (p_end / now.pressure_sum) ** 2))
        self._laws.put(rows, layout.end, -2 * p_end * now.lift + through_z * (1 - (p_start / now.pressure_sum) ** 2))
        self._laws.put(rows, rows, -edges.steepness(now) * now.secant)

        is_pipe = layout.edges < len(self._network.lengths)
        pipes = layout.edges[is_pipe]
        by_temperature = (now.error - warmer.error) / (_NUDGE * T)
        self._causes.put(rows[is_pipe], self._first_temperature + pipes, by_temperature[is_pipe])
        # A resistor has the pipes' mean temperature.
        all_pipes = self._first_temperature + np.arange(len(self._network.lengths))
        self._causes.put(rows[~is_pipe, None], all_pipes, by_temperature[~is_pipe, None] / len(all_pipes))
        self._causes.put(rows[is_pipe], self._first_friction + pipes, (now.secant * flows)[is_pipe])

    def _working_controls(self) -> Index:
        """The links that tie the pressure at their outlet to a set point, or to their inlet. No side's units do."""
        state = self._state
        inlet, outlet = self._group[self._network.link_ends].T
        passes = np.abs(state.link_flows) > 0
        # A unit with no flow still sets the pressure of the gas at rest behind it.
        is_alone = ~marked(self._layout.count, outlet[passes & is_unit(self._given.modes)])[outlet]
        units = is_unit(self._given.modes) & (state.modes != LinkMode.CLOSED) & (passes | is_alone)
        for side in self._sides:
            units &= ~side.links
        losses = marked(len(passes), self._layout.loss_links) & passes
        return np.flatnonzero((units | losses) & ~np.isnan(self._p[inlet] + self._p[outlet]))

    def _add_controls(self, links: Index) -> None:
        inlet, outlet = self._group[self._network.link_ends[links]].T
        has_set_point = ~np.isnan(self._given.set_pressures[links]) & (self._state.modes[links] >= LinkMode.REGULATING)
        is_loss = self._given.modes[links] == LinkMode.RESISTING
        follows_inlet = np.where(is_loss, 1, self._p[outlet] / self._p[inlet])
        rows = self._new_flows(inlet, outlet)
        self._laws.put(rows, outlet, 1)
        self._laws.put(rows, inlet, -np.where(has_set_point, _INLET_EFFECT, follows_inlet))
        self._laws.put(rows, rows, _DROOP)
        for row, group in zip(rows[self._holders[links]], outlet[self._holders[links]], strict=True):
            nodes = np.flatnonzero(self._is_read & (self._group == group))
            self._causes.put(row, nodes, 1 / (BAR * len(nodes)))

    def _add_gauges(self, set_by: Index) -> None:
        """A gauge holds its pressure by feeding gas in, unless it is the set point of one of the links `set_by`."""
        feeds = self._gauge_counts > 0
        feeds[self._group[self._network.link_ends[set_by, 1]]] = False
        groups = np.flatnonzero(feeds)
        rows = self._new_unknowns(len(groups))
        self._feed = np.full(self._layout.count, -1)
        self._feed[groups] = rows
        self._laws.put(groups, rows, -1)
        self._laws.put(rows, groups, 1)
        nodes = np.flatnonzero(self._is_read & feeds[self._group])
        self._causes.put(self._feed[self._group[nodes]], nodes, 1 / (BAR * self._gauge_counts[self._group[nodes]]))

    def _add_side(self, side: Side) -> None:
        """Its units pass what it has left over, and keep their shares of that."""
        links = np.flatnonzero(side.links & (self._state.link_flows > 0))
        if not len(links):
            return
        flows = self._new_flows(*self._group[self._network.link_ends[links]].T)
        passed = self._state.link_flows[links]
        self._laws.put(flows[1:], flows[1:], 1)
        self._laws.put(flows[1:], flows[0], -passed[1:] / passed[0])
        if side.gauges.any():
            feeds = np.unique(self._feed[self._group[side.gauges]])
            self._laws.put(flows[0], feeds[feeds >= 0], 1)
            self._laws.put(flows[0], flows[0], _DROOP)
        else:
            self._laws.put(flows[0], flows, 1)
            self._causes.put(flows[0], self._first_inflow + np.flatnonzero(side.ungauged), 1)


def _as_solved(network: Network, given: FlowConditions) -> tuple[FlowConditions, Mask, list[Side]]:
    """The conditions as `solve_measured` takes them, the units that hold a reading, and the sides of the others."""
    group = node_groups(network, given.modes)
    inlet, outlet = group[network.link_ends].T
    is_gauged = marked(len(group), group[~np.isnan(given.pressures)])
    into_gauge = (given.modes >= LinkMode.REGULATING) & (inlet != outlet) & is_gauged[outlet]
    if not into_gauge.any():
        return with_plain_modes(network, given, group), into_gauge, []
    gauges = Gauges(network, given, group, into_gauge)
    # Only whether a unit has a set point counts here, and not how high it is.
    given = replace(given, set_pressures=np.where(gauges.units, BAR, given.set_pressures))
    return with_plain_modes(network, given, group), gauges.holders, gauges.sides()

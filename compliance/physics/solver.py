"""The steady state of a meshed network with regulators and compressors."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from compliance.physics.edges import Physics
from compliance.physics.gas import BAR, Array, Gas, Mask
from compliance.physics.layout import Layout, node_groups
from compliance.physics.network import VISCOSITY, FlowConditions, FlowState, FlowStatus, Index, LinkMode, Network
from compliance.physics.newton import Boundary, Equations, Iterate

_ATMOSPHERE_PA = 0.9e5
"""A state with a lower pressure is infeasible."""
_SAME_PA = 1.0
"""Pressures that differ by no more than this are equal."""
_SAME_SHARE = 1e-9
"""Set points that differ by no more than this share are equal."""
_NO_FLOW_KG_S = 1e-5
_MOST_SWITCHES = 30


class _HeldPressures(NamedTuple):
    """The pressures that are given, gathered by group."""

    nodes: Mask
    """For each node: whether its pressure is given."""
    counts: Array
    """For each group: how many of its nodes have one. It is 1 if none has, so that it can divide."""
    means: Array
    """For each group: the mean of its given pressures, in Pa, or 0."""

    @classmethod
    def of(cls, pressures: Array, group: Index) -> "_HeldPressures":
        nodes = ~np.isnan(pressures)
        counts = np.maximum(np.bincount(group, nodes), 1.0)
        return cls(nodes, counts, np.bincount(group, np.where(nodes, pressures, 0)) / counts)


class NetworkSolver:
    """Finds the steady pressures and flows of one network, under any conditions.

    `z(gas, p, T)` gives the compressibility factor at absolute pressures in Pa and temperatures in K.
    `friction(Re, k, D)` gives the Darcy factor from Reynolds numbers, and roughnesses and diameters in m.
    `viscosity` is the gas's dynamic viscosity, in Pa s. The iteration stops when a step moves no pressure by as much
    as `tolerance_pa`, and no flow by as much as `tolerance_kg_s`.

    It keeps each arrangement's matrix pattern, ordering and last solution, so a series of states is quick.
    """

    network: Network
    """The network that it solves."""

    def __init__(
        self,
        network: Network,
        z: Callable[[Gas, Array, Array], Array],
        friction: Callable[[Array, Array, Array], Array],
        *,
        viscosity: float = VISCOSITY,
        tolerance_pa: float = 1e-3,
        tolerance_kg_s: float = 1e-6,
    ) -> None:
        self.network = network
        self._physics = Physics(z, friction, viscosity, tolerance_pa, tolerance_kg_s)
        self._equations: dict[bytes, Equations] = {}

    def groups(self, modes: Index) -> Index:
        """A label for each node, equal for those that are joined without loss. `modes` has each link's `LinkMode`."""
        return node_groups(self.network, modes)

    def with_set_points(self, given: FlowConditions) -> FlowConditions:
        """The conditions as `solve` reads them.

        A pressure that is given at the outlet of a regulator or compressor becomes its set point, and the node is
        left free. One with no set point and no ratio, or whose two ends are joined without loss, is bypassed.
        """
        asked_to_work = given.modes >= LinkMode.REGULATING
        if not asked_to_work.any():
            return given
        group = self.groups(given.modes)
        held = ~np.isnan(given.pressures)
        # The mean is NaN in a group that has no pressure given.
        with np.errstate(invalid="ignore"):
            mean_pressure = np.bincount(group, np.where(held, given.pressures, 0)) / np.bincount(group, held)
        inlet, outlet = group[self.network.link_ends].T
        working = asked_to_work & (inlet != outlet)
        at_outlet = mean_pressure[outlet]
        set_pressures = np.where(working & ~np.isnan(at_outlet), at_outlet, given.set_pressures)
        has_no_aim = np.isnan(set_pressures) & np.isnan(given.ratios)
        bypassed = asked_to_work & (~working | has_no_aim)
        return replace(
            given,
            pressures=np.where(np.isin(group, outlet[working]), np.nan, given.pressures),
            set_pressures=set_pressures,
            modes=np.where(bypassed, LinkMode.OPEN, given.modes),
        )

    def solve(self, conditions: FlowConditions, *, measured: bool = False) -> FlowState:
        """The steady state, with pressures in Pa and flows in kg/s. If there is none, its `status` says why.

        A regulator or compressor that cannot reach its set point opens, and one that would run backwards closes.
        If the pressures are `measured`, set points hold regardless, and readings at joined nodes are averaged.
        """
        given = self.with_set_points(conditions)
        state = self._solve_with_switching(given, measured=measured)
        starved = np.flatnonzero(state.pressures < _ATMOSPHERE_PA)
        if len(starved):
            lowest_first = starved[np.argsort(state.pressures[starved])]
            return self._failed(FlowStatus.INFEASIBLE, lowest_first, state.modes, state.iterations)
        return state

    def _solve_with_switching(self, given: FlowConditions, *, measured: bool) -> FlowState:
        """Solve, put each regulator and compressor in the mode that the result calls for, and solve again."""
        if measured:
            # The readings show what the links did, so none is switched.
            return self._solve_arrangement(given, given.modes, measured=True)
        modes = given.modes
        iterations = 0
        for _ in range(_MOST_SWITCHES):
            state = self._solve_arrangement(given, modes, measured=False)
            iterations += state.iterations
            if state.status == FlowStatus.SOLVED:
                modes = self._switched(given, state)
            switching = modes != state.modes
            if not switching.any():
                return replace(state, iterations=iterations)
        restless_outlets = self.network.link_ends[switching, 1]
        return self._failed(FlowStatus.NOT_CONVERGED, restless_outlets, modes, iterations)

    def _switched(self, given: FlowConditions, state: FlowState) -> Index:
        """The mode that each link should have, at the pressures and flows of a solved state."""
        inlet, outlet = state.pressures[self.network.link_ends].T
        target = np.where(np.isnan(given.set_pressures), inlet * given.ratios, given.set_pressures)
        is_regulator = given.modes == LinkMode.REGULATING
        # The pressure that a regulator has to take off, or a compressor to add. Neither can do the opposite.
        duty = np.where(is_regulator, inlet - target, target - inlet)
        reachable = np.where(is_regulator, np.minimum(target, inlet), np.maximum(target, inlet))

        as_asked = state.modes == given.modes
        never_switches = given.modes < LinkMode.REGULATING
        runs_backwards = as_asked & (state.link_flows < -_NO_FLOW_KG_S)
        out_of_reach = as_asked & (duty < -_SAME_PA)
        has_work_again = (state.modes == LinkMode.OPEN) & (duty > _SAME_PA)
        could_deliver = (state.modes == LinkMode.CLOSED) & (outlet < reachable - _SAME_PA)
        # The first rule that holds for a link gives its mode.
        rules: list[tuple[Mask, Index | LinkMode]] = [
            (never_switches, state.modes),
            (runs_backwards, LinkMode.CLOSED),
            (out_of_reach, LinkMode.OPEN),
            (has_work_again, given.modes),
            (could_deliver, np.where(duty < 0, LinkMode.OPEN, given.modes)),
        ]
        return np.select([holds for holds, _ in rules], [mode for _, mode in rules], state.modes)

    def _solve_arrangement(self, given: FlowConditions, modes: Index, *, measured: bool) -> FlowState:
        """The state with each link kept in one mode."""
        equations = self._equations_for(given, modes)
        layout = equations.layout
        held = _HeldPressures.of(given.pressures, layout.group)

        in_conflict = self._outlets_in_conflict(given, layout)
        if not measured:
            clashing = np.flatnonzero(np.abs(given.pressures - held.means[layout.group]) > _SAME_PA)
            in_conflict = np.append(clashing, in_conflict)
        if len(in_conflict):
            return self._failed(FlowStatus.CONFLICT, in_conflict, modes)

        adrift = np.flatnonzero(~layout.anchored[layout.group])
        if given.inflows[adrift].any() or not held.nodes.any():
            largest_flow_first = adrift[np.argsort(-np.abs(given.inflows[adrift]), kind="stable")]
            return self._failed(FlowStatus.NO_REFERENCE, largest_flow_first, modes)

        boundary = _boundary(given, layout, held)
        found = equations.solve(boundary)
        if not found.converged:
            return self._failed(FlowStatus.NOT_CONVERGED, np.zeros(0, np.int64), modes, found.iterations)

        pressures = _node_pressures(layout, found)
        if not measured:
            pressures = np.where(held.nodes, given.pressures, pressures)
        pipe_flows, link_flows = self._flows(layout, modes, found)
        shortfall = layout.leaving(found.flows, found.control_flows) - boundary.inflows
        return FlowState(
            status=FlowStatus.SOLVED,
            culprits=adrift,
            pressures=pressures,
            pipe_flows=pipe_flows,
            link_flows=link_flows,
            balancing=np.where(held.nodes, (shortfall / held.counts)[layout.group], 0.0),
            modes=modes,
            iterations=found.iterations,
            residual=found.residual,
            imbalance=float(np.abs(shortfall[layout.free]).max(initial=0.0)),
        )

    def _equations_for(self, given: FlowConditions, modes: Index) -> Equations:
        held = ~np.isnan(given.pressures)
        by_ratio = np.isnan(given.set_pressures)
        arrangement = modes.astype(np.int8).tobytes() + held.tobytes() + by_ratio.tobytes()
        if arrangement not in self._equations:
            layout = Layout(self.network, modes, held, by_ratio)
            self._equations[arrangement] = Equations(self.network, layout, self._physics)
        return self._equations[arrangement]

    def _outlets_in_conflict(self, given: FlowConditions, layout: Layout) -> Index:
        """The outlet nodes of links whose set point or ratio is not that of the first link into the same group."""
        if not len(layout.links):
            return np.zeros(0, np.int64)
        aims = np.where(np.isnan(given.set_pressures), given.ratios, given.set_pressures)[layout.links]
        at_odds = ~np.isclose(aims, aims[layout.leader][layout.control], rtol=_SAME_SHARE)
        return self.network.link_ends[layout.links[at_odds], 1]

    def _flows(self, layout: Layout, modes: Index, found: Iterate) -> tuple[Array, Array]:
        """The flows in all the pipes, and in all the links."""
        pipe_count = len(self.network.lengths)
        edge_flows = np.zeros(pipe_count + len(layout.resistors))
        edge_flows[layout.edges] = found.flows
        link_flows = np.where(modes == LinkMode.OPEN, np.nan, 0.0)
        link_flows[layout.resistors] = edge_flows[pipe_count:]
        link_flows[layout.links] = found.control_flows[layout.control] * layout.share
        return edge_flows[:pipe_count], link_flows

    def _failed(self, status: FlowStatus, culprits: Index, modes: Index, iterations: int = 0) -> FlowState:
        node_count = len(self.network.heights)
        return FlowState(
            status=status,
            culprits=culprits,
            pressures=np.full(node_count, np.nan),
            pipe_flows=np.full(len(self.network.lengths), np.nan),
            link_flows=np.full(len(modes), np.nan),
            balancing=np.full(node_count, np.nan),
            modes=modes,
            iterations=iterations,
            residual=np.nan,
            imbalance=np.nan,
        )


def _boundary(given: FlowConditions, layout: Layout, held: _HeldPressures) -> Boundary:
    leaders = layout.links[layout.leader]
    set_pressures = given.set_pressures[leaders]
    by_ratio = np.isnan(set_pressures)
    return Boundary(
        gas=given.gas,
        temperatures=given.temperatures,
        held=(held.means / BAR) ** 2,
        inflows=np.bincount(layout.group, given.inflows).astype(float),
        targets=np.where(by_ratio, 0, (set_pressures / BAR) ** 2),
        ratios=np.where(by_ratio, given.ratios[leaders] ** 2, 0),
    )


def _node_pressures(layout: Layout, found: Iterate) -> Array:
    """In Pa. Where a squared pressure is negative, so is the pressure, and `solve` then finds the state infeasible."""
    of_groups = np.sign(found.squared) * np.sqrt(np.abs(found.squared)) * BAR
    return np.where(layout.anchored, of_groups, np.nan)[layout.group]

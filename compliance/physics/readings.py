"""The steady state in which the given pressures are readings, and so hold whatever the links would do.

A gauge behind units that all draw on one side is their set point: they pass what the network behind it takes.
Otherwise each side passes what it has left over, and the gauge behind the units shows what that fails to meet.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from compliance.physics.gas import Array, Mask
from compliance.physics.gauges import Gauges
from compliance.physics.graph import marked
from compliance.physics.network import FlowConditions, FlowState, FlowStatus, Index, LinkMode, Network, PressureRole
from compliance.physics.outcome import failed, least_squares
from compliance.physics.set_points import mean_pressures, with_plain_modes

_SETTLED_KG_S = 1e-4
_MOST_ROUNDS = 60
_PLAIN_ROUNDS = 2
"""After these, the effect of each flow on the mismatches is found by trying it."""
_TRIED_KG_S = 0.01
_SIDE_WEIGHT = 1e3
"""A side's own mismatch counts this much more than that behind its units, and that than the evenness of the shares."""
_LEAST_SHARE = 1e-3

Solve = Callable[[FlowConditions, Mask], FlowState]
"""Solves and checks some conditions, in which the marked links keep their set points regardless."""


def solve_measured(network: Network, given: FlowConditions, group: Index, solve: Solve) -> FlowState:
    read = ~np.isnan(given.pressures)
    readings = mean_pressures(given, read, group)
    given = replace(given, pressures=np.where(read, readings[group], np.nan))
    inlet, outlet = group[network.link_ends].T
    into_gauge = (given.modes >= LinkMode.REGULATING) & (inlet != outlet) & ~np.isnan(readings[outlet])
    if not into_gauge.any():
        return solve(with_plain_modes(network, given, group), into_gauge)

    gauges = Gauges(network, given, group, into_gauge)
    given = replace(given, set_pressures=np.where(gauges.units, readings[outlet], given.set_pressures))
    given = with_plain_modes(network, given, group)
    state = _Measured(network, given, group, gauges, solve).state()
    if state.status != FlowStatus.SOLVED:
        return state
    is_pushed_back = np.bincount(group, state.balancing)[outlet] < -_SETTLED_KG_S
    is_shut = gauges.units & (state.link_flows <= _SETTLED_KG_S) & is_pushed_back
    modes = np.where(gauges.units, given.modes, state.modes)
    return replace(state, modes=np.where(is_shut, LinkMode.CLOSED, modes))


class _Measured:
    """The units of each side are taken out of the network, and their flows are put in at their two ends."""

    def __init__(self, network: Network, given: FlowConditions, group: Index, gauges: Gauges, solve: Solve) -> None:
        self._network = network
        self._given = given
        self._group = group
        self._solve = solve
        self._holders = gauges.holders
        self._taken_out = gauges.units & ~gauges.holders
        self._sides = gauges.sides()
        self._inlet, self._outlet = network.link_ends.T
        self._links = np.flatnonzero(self._taken_out)
        self._outlets = np.unique(group[self._outlet[self._links]])
        self._ungauged = np.zeros(len(group), bool)
        for side in self._sides:
            self._ungauged |= side.ungauged

    def state(self) -> FlowState:
        if not self._sides:
            return self._with_flows(np.zeros(len(self._given.modes)), self._holders)
        for side in self._sides:
            if self._given.inflows[side.ungauged].sum() < -_SETTLED_KG_S:
                return self._failed(FlowStatus.NO_REFERENCE, np.flatnonzero(side.ungauged))
        return self._with_least_mismatch()

    def _with_least_mismatch(self) -> FlowState:
        """Gauss-Newton steps, halved where they do not help. Mostly the first one is exact."""
        weights = np.append(np.full(len(self._sides), _SIDE_WEIGHT), np.ones(len(self._outlets)))
        evenness = np.diag(1 / np.sqrt(self._shares()[self._links]) / _SIDE_WEIGHT)
        effects = self._plain_effects()
        flows = np.zeros(len(self._given.modes))
        best_flows = flows
        least_cost = np.inf
        iterations = 0
        for done in range(_MOST_ROUNDS):
            state = self._with_flows(flows, self._holders)
            iterations += state.iterations
            if state.status != FlowStatus.SOLVED:
                return state
            mismatches = self._mismatches(flows, state)
            cost = float(np.linalg.norm(np.append(weights * mismatches, evenness @ flows[self._links])))
            # Half way back, unless the last step has helped.
            better = (flows + best_flows) / 2
            if cost <= least_cost or done <= _PLAIN_ROUNDS:
                best_flows = flows
                least_cost = cost
                if done >= _PLAIN_ROUNDS:
                    effects = self._tried_effects(flows, mismatches, effects)
                terms = np.vstack([weights[:, None] * effects, evenness])
                better[self._links] = least_squares(terms, weights * (effects @ flows[self._links] - mismatches))
            if np.abs(better - flows).max() <= _SETTLED_KG_S:
                link_flows = np.where(self._taken_out, flows, state.link_flows)
                pipe_flows = np.where(self._ungauged[self._network.pipe_ends[:, 0]], np.nan, state.pipe_flows)
                return replace(state, link_flows=link_flows, pipe_flows=pipe_flows, iterations=iterations)
            flows = better
        return self._failed(FlowStatus.NOT_CONVERGED, np.unique(self._outlet[self._taken_out]))

    def _failed(self, status: FlowStatus, culprits: Index) -> FlowState:
        return failed(self._network, status, culprits, self._given.modes)

    def _with_flows(self, flows: Array, holders: Mask) -> FlowState:
        """The gauge behind a holder feeds nothing in, and takes out what its units would have to pass backwards."""
        given = self._given
        count = len(given.inflows)
        moved = np.bincount(self._outlet, flows, count) - np.bincount(self._inlet, flows, count)
        is_set_point = marked(count, self._group[self._outlet[holders]])[self._group]
        conditions = replace(
            given,
            inflows=np.where(self._ungauged, 0, given.inflows + moved),
            modes=np.where(self._taken_out & ~holders, LinkMode.CLOSED, given.modes),
            roles=np.where(is_set_point, PressureRole.DELIVERY, PressureRole.BALANCING),
        )
        return self._solve(conditions, holders)

    def _shares(self) -> Array:
        """Where the readings do not say how the lines of one side share, they do as they would with no other side."""
        shares = np.ones(len(self._given.modes))
        for side in self._sides:
            has_several_lines = len(np.unique(self._group[self._inlet[side.links]])) > 1
            if has_several_lines and side.gauges.any():
                alone = self._with_flows(np.zeros(len(shares)), self._holders | side.links).link_flows[side.links]
                if alone.sum() > _SETTLED_KG_S:
                    shares[side.links] = np.maximum(alone / alone.sum(), _LEAST_SHARE)
        return shares

    def _mismatches(self, flows: Array, state: FlowState) -> Array:
        """What has to be fed in beyond the meters, in kg/s: on each side, and then at each outlet."""
        of_sides = []
        for side in self._sides:
            if side.gauges.any():
                of_sides.append(state.balancing[side.gauges].sum())
            else:
                of_sides.append(flows[side.links].sum() - self._given.inflows[side.ungauged].sum())
        return np.append(of_sides, np.bincount(self._group, state.balancing)[self._outlets])

    def _plain_effects(self) -> Array:
        """How each mismatch changes with each flow. Gauges hold, so a flow shows in full at those on its two sides."""
        of_sides = []
        for side in self._sides:
            within = [other.links for other in self._sides if other.gauges.any() and side.gauges[other.gauges].all()]
            draws = np.any([side.links, *within], axis=0)
            of_sides.append(draws.astype(float) - side.gauges[self._outlet])
        outlets = self._outlets[:, None]
        of_outlets = (self._group[self._inlet] == outlets).astype(float) - (self._group[self._outlet] == outlets)
        return np.vstack([of_sides, of_outlets])[:, self._links]

    def _tried_effects(self, flows: Array, mismatches: Array, earlier: Array) -> Array:
        """Where a pipe leads round a unit, some of its flow comes back and shows at neither side."""
        effects = earlier.copy()
        for column, link in enumerate(self._links):
            more = flows.copy()
            more[link] += _TRIED_KG_S
            state = self._with_flows(more, self._holders)
            if state.status == FlowStatus.SOLVED:
                effects[:, column] = (self._mismatches(more, state) - mismatches) / _TRIED_KG_S
        return effects

"""Newton's method for the flows and squared pressures of one layout.

The flows are eliminated from each step, which leaves a sparse system in the pressures. Squared pressures are in bar²,
and flows in kg/s.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import SuperLU

from compliance.physics.edges import Edges, EdgeState, Physics
from compliance.physics.gas import BAR, Array, Gas
from compliance.physics.layout import Layout
from compliance.physics.matrix import StepMatrix
from compliance.physics.network import Network

_MOST_ITERATIONS = 200
_LEAST_BAR = 0.5
"""Z is taken at no less than this, so that a demand which cannot be carried still converges, and shows where."""
_TYPICAL_FRICTION = 0.008
_STALE = 0.1
"""The matrix is factorised again once the slope of any edge has changed by more than this share."""
_ROUNDING = 8 * np.finfo(float).eps
"""The share of a squared pressure that may be rounding error."""


class Boundary(NamedTuple):
    """What is given of one state, in the terms of a layout."""

    gas: Gas
    temperatures: Array
    """For each pipe of the network, in K."""
    held: Array
    """For each group: its squared pressure, where that is held."""
    inflows: Array
    """For each group."""
    targets: Array
    """For each control: its squared set pressure, or 0 if it works by ratio."""
    ratios: Array
    """For each control: its squared ratio, or 0 if it has a set pressure."""


@dataclass
class Iterate:
    """The unknowns, as far as they have been found."""

    squared: Array
    """For each group: its squared pressure."""
    flows: Array
    """For each edge."""
    control_flows: Array
    iterations: int = 0
    residual: float = np.inf
    """The largest error of an edge's equation, in Pa."""
    converged: bool = False


class _Slopes(NamedTuple):
    """The edges' equations as straight lines, and the factors of the matrix that they give."""

    steepness: Array
    conductance: Array
    """For each edge: the flow that one more bar² across it would add."""
    factors: SuperLU | None


class Equations:
    """The equations of one layout. They keep their last solution, to start the next from."""

    def __init__(self, network: Network, layout: Layout, physics: Physics) -> None:
        self.layout = layout
        self._physics = physics
        self._edges = Edges(network, layout, physics)
        self._matrix = StepMatrix(layout)
        self._last: Iterate | None = None

    def solve(self, given: Boundary) -> Iterate:
        """It starts from the last solution if there is one, and from rest if there is none or that fails."""
        found = None
        with np.errstate(all="ignore"):
            if self._last is not None:
                found = self._iterate(self._last, given, cold=False)
            if found is None or not found.converged:
                found = self._iterate(self._at_rest(given), given, cold=True)
        if found.converged:
            self._last = found
        return found

    def _at_rest(self, given: Boundary) -> Iterate:
        """No flow, and the highest pressure that is given in every group."""
        layout = self.layout
        highest = np.max(np.concatenate([given.held[layout.held], given.targets]), initial=1.0)
        return Iterate(
            squared=np.full(layout.count, highest),
            flows=np.zeros(len(layout.edges)),
            control_flows=np.zeros(len(layout.outlet)),
        )

    def _iterate(self, start: Iterate, given: Boundary, *, cold: bool) -> Iterate:
        T = self._edges.temperatures(given.temperatures)
        now = Iterate(np.where(self.layout.held, given.held, start.squared), start.flows, start.control_flows)
        slopes = None
        while not now.converged and now.iterations < _MOST_ITERATIONS:
            now.iterations += 1
            p = np.sqrt(np.maximum(now.squared, _LEAST_BAR**2))
            state = self._edges.state(given.gas, T, p, now.squared, now.flows)
            now.residual = float((np.abs(state.error) / state.pressure_sum).max(initial=0.0)) * BAR
            if not np.isfinite(now.residual):
                break
            slopes = self._slopes(state, slopes, given.ratios, at_rest=cold and now.iterations == 1)
            if slopes is None:
                break
            self._step(now, p, state, slopes, given)
        return now

    def _slopes(self, state: EdgeState, earlier: _Slopes | None, ratios: Array, *, at_rest: bool) -> _Slopes | None:
        """The earlier slopes while they are near enough, or else new ones. None if the matrix is singular."""
        # A slope taken at next to no flow would throw the next flow far past the one that the pressures imply.
        least = np.sqrt(state.resistance * _TYPICAL_FRICTION * np.abs(state.drive))
        fixed_loss = state.fixed_loss
        if at_rest:
            least = np.maximum(least, state.resistance * _TYPICAL_FRICTION * self._edges.cold_flows)
            fixed_loss = self._edges.cold_fixed_loss(state)

        # With no unknown pressure there are no factors to reuse, and fresh slopes cost little.
        if earlier is not None and earlier.factors is not None:
            slope = np.maximum(earlier.steepness * state.secant, least) + fixed_loss
            stale = np.abs(earlier.conductance * slope - 1).max() > _STALE
            if not stale:
                return earlier

        steepness = self._edges.steepness(state)
        conductance = 1 / (np.maximum(steepness * state.secant, least) + fixed_loss)
        try:
            factors = self._matrix.factorise(conductance, state.lift, ratios)
        except RuntimeError:
            return None
        return _Slopes(steepness, conductance, factors)

    def _step(self, now: Iterate, p: Array, state: EdgeState, slopes: _Slopes, given: Boundary) -> None:
        """Move `now` by one Newton step. It has converged if the step is within the tolerances."""
        layout = self.layout
        conductance = slopes.conductance
        set_points = given.targets + given.ratios * now.squared[layout.inlet[layout.leader]]
        off_target = set_points - now.squared[layout.outlet]
        surplus = given.inflows - layout.leaving(now.flows + conductance * state.error, now.control_flows)
        rise, control_change = self._matrix.solve(slopes.factors, surplus, off_target)
        flow_change = conductance * (state.error + rise[layout.start] - state.lift * rise[layout.end])

        now.squared = now.squared + rise
        now.flows = now.flows + flow_change
        now.control_flows = now.control_flows + control_change

        pressure_change_pa = (np.abs(rise) / (2 * p)).max() * BAR
        if pressure_change_pa < self._physics.tolerance_pa:
            # In a short, wide pipe at rest, the last bit of the pressures already moves the flow.
            rounding = _ROUNDING * np.abs(now.squared).max() * conductance
            now.converged = bool((np.abs(flow_change) < self._physics.tolerance_kg_s + rounding).all())

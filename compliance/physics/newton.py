"""Newton's method for the flows and squared pressures of one layout.

The flows are eliminated from each step, which leaves a sparse system in the pressures. Squared pressures are in bar²,
and flows in kg/s.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compliance.basics.progress import checkpoint
from compliance.physics.controls import Aims, Kind, Lines, Positions
from compliance.physics.edges import TYPICAL_FRICTION, Edges, EdgeState, Physics
from compliance.physics.gas import BAR, Array, Gas
from compliance.physics.layout import Layout
from compliance.physics.network import Network
from compliance.physics.step import Slopes, Step, Stepper

STOP = 1e6
"""The squared pressure of a zone's upper stop. That of its lower stop is the negative of this."""
RUNAWAY = STOP / 4
"""A squared pressure above this is on its way to the stop, and no real one."""
ENDLESS_KG_S = 5e6
"""Only its droop limits a control's flow that is greater than this."""

_MOST_ITERATIONS = 200
_LEAST_BAR = 0.5
"""Z is taken at no less than this, so that a demand which cannot be carried still converges, and shows where."""
_RUNAWAY_BAR = 50.0
"""Z is taken at this where the pressure has run away, since no model of it holds there."""
_MOST_ENDLESS_ITERATIONS = 12
"""An endless flow that lasts for this many iterations is no passing effect of the straight lines."""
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
    set_points: Array
    """For each control: its squared set pressure, or 0."""
    gains: Array
    """For each control: its squared ratio, or 1."""


@dataclass
class Iterate:
    """The unknowns, as far as they have been found."""

    squared: Array
    """For each group: its squared pressure."""
    flows: Array
    """For each edge."""
    control_flows: Array
    positions: Positions
    iterations: int = 0
    residual: float = np.inf
    """The largest error of an edge's equation, in Pa."""
    converged: bool = False
    endless: int = 0
    """For how many iterations in a row some control has had an endless flow."""

    @property
    def is_over(self) -> bool:
        return self.converged or self.endless >= _MOST_ENDLESS_ITERATIONS


class Equations:
    """The equations of one layout. They keep their last solution, to start the next from."""

    def __init__(self, network: Network, layout: Layout, physics: Physics) -> None:
        self.layout = layout
        self._physics = physics
        self._edges = Edges(network, layout, physics)
        self.stepper = Stepper(layout)
        self._last: Iterate | None = None

    def solve(self, given: Boundary) -> Iterate:
        """It starts from the last solution if there is one, and from rest if there is none or that fails."""
        found = None
        with np.errstate(all="ignore"):
            if self._last is not None:
                found = self._iterate(self._last, given, cold=False)
            if found is None or not found.converged:
                found = self._iterate(self._at_rest(given), given, cold=True)
        if found.converged and not found.endless:
            self._last = found
        return found

    def _at_rest(self, given: Boundary) -> Iterate:
        """No flow, and the highest pressure that is given in every group."""
        layout = self.layout
        set_points = given.set_points[: layout.of_stops.start]
        highest = np.max(np.concatenate([given.held[layout.held], set_points]), initial=1.0)
        passing = layout.controls.kind != Kind.DELIVERY
        passing[layout.of_backward_losses] = False
        passing[layout.of_stops] = False
        return Iterate(
            squared=np.full(layout.count, highest),
            flows=np.zeros(len(layout.edges)),
            control_flows=np.zeros(layout.controls.count),
            positions=layout.controls.at_first(passing),
        )

    def _iterate(self, start: Iterate, given: Boundary, *, cold: bool) -> Iterate:
        T = self._edges.temperatures(given.temperatures)
        squared = np.where(self.layout.held, given.held, start.squared)
        now = Iterate(squared, start.flows, start.control_flows, start.positions)
        slopes = None
        while not now.is_over and now.iterations < _MOST_ITERATIONS:
            checkpoint()
            now.iterations += 1
            p = np.sqrt(np.maximum(now.squared, _LEAST_BAR**2))
            if self.layout.controls.count:
                p[now.squared > RUNAWAY] = _RUNAWAY_BAR
            state = self._edges.state(given.gas, T, p, now.squared, now.flows)
            now.residual = float((np.abs(state.error) / state.pressure_sum).max(initial=0.0)) * BAR
            if not np.isfinite(now.residual):
                break
            slopes = self._slopes(state, slopes, at_rest=cold and now.iterations == 1)
            step = self._step(now, state, slopes, given)
            if step is None:
                break
            self._move(now, step, state, slopes)
        return now

    def _slopes(self, state: EdgeState, earlier: Slopes | None, *, at_rest: bool) -> Slopes:
        """The earlier slopes while they are near enough, so that their factors serve again, or else new ones."""
        # A slope taken at next to no flow would throw the next flow far past the one that the pressures imply.
        least = np.sqrt(state.resistance * TYPICAL_FRICTION * np.abs(state.drive))
        if at_rest:
            least = np.maximum(least, state.resistance * TYPICAL_FRICTION * self._edges.cold_flows)

        # With no unknown pressure there are no factors to reuse, and fresh slopes cost little.
        if earlier is not None and len(self.layout.free):
            slope = np.maximum(earlier.steepness * state.secant, least)
            stale = np.abs(earlier.conductance * slope - 1).max(initial=0.0) > _STALE
            if not stale:
                return earlier
        steepness = self._edges.steepness(state)
        return Slopes(steepness, 1 / np.maximum(steepness * state.secant, least), state.lift)

    def _step(self, now: Iterate, state: EdgeState, slopes: Slopes, given: Boundary) -> Step | None:
        """None if the matrix is singular, or the controls find no positions."""
        layout = self.layout
        surplus = given.inflows - layout.leaving(now.flows + slopes.conductance * state.error, now.control_flows)
        try:
            if not layout.controls.count:
                return self.stepper.without_controls(slopes, surplus, now.positions)
            aims = self._aims(given, state)
            lines = Lines(layout.controls, aims, now.squared, now.control_flows)
            return self.stepper.with_controls(slopes, surplus, now.positions, lines, given.inflows)
        except RuntimeError:
            return None

    def _aims(self, given: Boundary, state: EdgeState) -> Aims:
        layout = self.layout
        aims = Aims(given.set_points, given.gains, losses=np.zeros(layout.controls.count))
        if not len(layout.loss_edges):
            return aims
        lift = state.lift[layout.loss_edges]
        return aims.with_fixed_losses(layout.of_forward_losses, layout.of_backward_losses, self._edges.losses_bar, lift)

    def _move(self, now: Iterate, step: Step, state: EdgeState, slopes: Slopes) -> None:
        """Move `now` by the step. It has converged if the step is within the tolerances."""
        layout = self.layout
        rise = step.rise
        flow_change = slopes.conductance * (state.error + rise[layout.start] - state.lift * rise[layout.end])
        now.squared = now.squared + rise
        now.flows = now.flows + flow_change
        now.control_flows = np.where(step.positions.passing, now.control_flows + step.control_change, 0.0)
        now.positions = step.positions
        now.endless = now.endless + 1 if now.control_flows.max(initial=0.0) > ENDLESS_KG_S else 0

        size = np.maximum(np.abs(now.squared), _LEAST_BAR**2)
        pressure_change_pa = (np.abs(rise) / np.sqrt(size)).max() / 2 * BAR
        if pressure_change_pa < self._physics.tolerance_pa:
            # In a short, wide pipe at rest, the last bit of the pressures already moves the flow.
            rounding = _ROUNDING * size.max() * slopes.conductance
            now.converged = bool((np.abs(flow_change) < self._physics.tolerance_kg_s + rounding).all())

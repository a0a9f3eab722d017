"""One implicit Euler step, by Newton's method.

Every iteration solves the mass balances as straight lines, and the masses that it hands on are those of the lines. So
mass is conserved to rounding however soon the iteration stops. It stops when the laws hold at the pressures it found.
"""

from typing import NamedTuple

import numpy as np

from compliance.physics.controls import Controls
from compliance.physics.gas import BAR, Array
from compliance.physics.network import Network
from compliance.physics.unsteady.boundary import Boundary
from compliance.physics.unsteady.cells import Cells, CellState
from compliance.physics.unsteady.grid import Grid
from compliance.physics.unsteady.junctions import Junctions
from compliance.physics.unsteady.linear import Linear, Strands
from compliance.physics.unsteady.state import State, Stepped, highest, lowest
from compliance.physics.unsteady.tables import STEP_BAR, ZTable

_FLUX_PER_PA = 0.05
"""For each Pa of the tolerance, no cell's flux may be further than this from that of its pressures, in kg/(m² s)."""
_MOST_ITERATIONS = 40
_MOST_HALVINGS = 6
_LEAST_BAR = 0.5
"""Below this, mass goes on as a straight line in P, so that a demand which cannot be met converges, and shows where."""
_TIE = 1e-12
"""In kg/s for each bar². It keeps the pressure of a group that holds no gas and lies between shut controls."""
_TIE_SHARE = 1e-14
"""So does this share of its strands' conductance, beside which rounding would lose a smaller tie."""
_LONG_S = 1e6
"""In a longer step, rounding can also lose the gas that a pipe stores."""
_NEAR = 30.0
"""Errors within this many tolerances are removed with the factors of the last iteration."""
_TINY = np.finfo(float).tiny
_ROUNDING = 16 * np.finfo(float).eps


class Terms(NamedTuple):
    """The laws at some pressures and flows."""

    roots: Array
    """For each group and point: its pressure, but no less than the least."""
    p: Array
    """The same, but going on as a straight line below the least."""
    z: Array
    masses: Array
    cells: CellState


class Slopes(NamedTuple):
    """The laws as straight lines in the squared pressures."""

    of_pressures: Array
    """For each group."""
    of_masses: Array
    conductance: Array
    lifted: Array
    strands: Strands


class Implicit:
    """Takes the steps on one grid. `iterations` counts on over all of them."""

    def __init__(self, network: Network, grid: Grid, cells: Cells, table: ZTable) -> None:
        self.grid = grid
        self.cells = cells
        self.iterations = 0
        self.last_tried: State
        """The state at which the last attempt that failed was given up."""
        self._table = table
        self._linear = Linear(grid)
        self._junctions = Junctions(network, grid, self._linear, table)
        self._ties = np.zeros(grid.count)
        self._ties[grid.bare] = _TIE
        self._has_bare_strands = not grid.stores[grid.ends[:-1]].all()
        self._stores = np.append(grid.stores, grid.stores[grid.ends[grid.strand, 0]]).astype(float)
        held = np.flatnonzero(grid.held)
        is_held_tip = grid.held[grid.tip_groups]
        self._held_places = np.append(held, grid.count + grid.tips[is_held_tip])
        self._held_sources = np.searchsorted(held, np.append(held, grid.tip_groups[is_held_tip]))
        self._z_lines = (np.zeros(0), np.zeros(0))
        self._z_taken_at = np.zeros(0)

    def predicted(self, now: State, earlier: State) -> State:
        """A first guess: the state moved on as in the last step.

        A zone with no pipe stays where it is, since between shut controls nothing would bring its pressure back.
        """
        squared = now.squared + (now.squared - earlier.squared) * self._stores
        return now._replace(squared=squared, flows=now.flows + (now.flows - earlier.flows))

    def advance(
        self, before: State, guess: State, given: Boundary, controls: Controls, seconds: float, tolerance_pa: float
    ) -> Stepped | None:
        """The step from `before`. It tries from the `guess`, then from `before`, and then in halves."""
        if guess is not before:
            end = self.step(before, guess, given, controls, seconds, tolerance_pa)
            if end:
                return Stepped(end, end)

        def in_parts(start: State, length: float, halvings: int) -> Stepped | None:
            if end := self.step(start, start, given, controls, length, tolerance_pa):
                return Stepped(end, end)
            if not halvings:
                return None
            first = in_parts(start, length / 2, halvings - 1)
            if first is None:
                return None
            second = in_parts(first.end, length / 2, halvings - 1)
            return first.then(second) if second else None

        return in_parts(before, seconds, _MOST_HALVINGS)

    def step(
        self, before: State, now: State, given: Boundary, controls: Controls, seconds: float, tolerance_pa: float
    ) -> State | None:
        """The state `seconds` after `before`, iterated from `now`, or None if the iteration does not settle."""
        if len(self._held_places):
            squared = now.squared.copy()
            squared[self._held_places] = given.held[self._held_sources]
            now = now._replace(squared=squared)
        inertias = self.cells.inertias / seconds
        terms = self._terms(before, now, given, inertias, is_first=True)
        slopes = self._slopes(terms, given, seconds)
        is_fresh = True
        for _ in range(_MOST_ITERATIONS):
            self.iterations += 1
            moved = self._moved(before, now, given, controls, seconds, terms, slopes)
            if moved is None:
                break
            now = moved
            terms = self._terms(before, now, given, inertias, is_first=False)
            excess = self._excess(now, given, controls, terms, slopes, tolerance_pa)
            if excess <= 1:
                return now._replace(drops=terms.cells.loss / terms.cells.pressure_sum)
            if not excess < np.inf:
                break
            # Slopes serve a second time only near the solution, and never a third.
            is_fresh = excess > _NEAR or not is_fresh
            if is_fresh:
                slopes = self._slopes(terms, given, seconds)
        self.last_tried = now
        return None

    def _terms(self, before: State, now: State, given: Boundary, inertias: Array, *, is_first: bool) -> Terms:
        count = self.grid.count
        if lowest(now.squared) >= _LEAST_BAR**2:
            roots = np.sqrt(now.squared)
            p = roots
        else:
            roots = np.sqrt(np.fmax(now.squared, _LEAST_BAR**2))
            p = (now.squared / roots + roots) / 2
        at_points = roots[count:]
        warmth = given.warmth
        if is_first or highest(np.abs(at_points - self._z_taken_at)) > STEP_BAR:
            self._z_lines = self._table.lines(at_points, warmth.starts, warmth.shares)
            self._z_taken_at = at_points
        a, b = self._z_lines
        z = a + b * at_points
        cells = self.cells.state(warmth, now.squared[count:], at_points, z, now.flows, before.flows, inertias)
        return Terms(roots, p, z, warmth.capacities * p[count:] / z, cells)

    def _slopes(self, terms: Terms, given: Boundary, seconds: float) -> Slopes:
        count = self.grid.count
        of_pressures = 0.5 / terms.roots
        of_masses = given.warmth.capacities * of_pressures[count:] * self._z_lines[0] / (terms.z * terms.z)
        conductance = self.cells.conductances(terms.cells)
        lifted = conductance * terms.cells.lift
        strands = self._linear.eliminate(of_masses / seconds, conductance, lifted)
        ties = given.pulls * of_pressures[:count] + self._ties
        if self._has_bare_strands or seconds > _LONG_S:
            of_strands = np.bincount(self.grid.tip_groups, strands.couplings, count)
            ties += _TIE_SHARE * np.where(self.grid.stores & (seconds <= _LONG_S), 0, of_strands)
        self._junctions.renew(strands, ties)
        return Slopes(of_pressures[:count], of_masses, conductance, lifted, strands)

    def _moved(
        self,
        before: State,
        now: State,
        given: Boundary,
        controls: Controls,
        seconds: float,
        terms: Terms,
        slopes: Slopes,
    ) -> State | None:
        """One Newton iteration on. It is None if the matrix is singular, or the controls find no positions."""
        p = terms.p[: self.grid.count]
        flows = now.flows + slopes.conductance * terms.cells.error
        surplus = (before.masses - terms.masses) / seconds
        surplus[:-1] -= flows
        surplus[1:] += flows
        of_groups = given.fed - given.pulls * p
        within, right_side = self._linear.gather(slopes.strands, surplus, of_groups, now.control_flows)
        step = self._junctions.step(now, given, controls, right_side)
        if step is None:
            return None
        rise = self._linear.spread(slopes.strands, within, step.rise)
        return State(
            squared=now.squared + np.concatenate([step.rise, rise]),
            flows=flows + (slopes.conductance * rise[:-1] - slopes.lifted * rise[1:]),
            control_flows=(now.control_flows + step.control_change) * step.positions.passing,
            positions=step.positions,
            masses=terms.masses + slopes.of_masses * rise,
            pulled=p + slopes.of_pressures * step.rise,
            drops=now.drops,
        )

    def _excess(
        self, now: State, given: Boundary, controls: Controls, terms: Terms, slopes: Slopes, tolerance_pa: float
    ) -> float:
        """The largest error of any law, in tolerances. Once one law is known to be broken, the rest are not tried."""
        grid = self.grid
        per_bar = BAR / tolerance_pa
        errors = np.abs(terms.cells.error)
        excess = highest(errors / terms.cells.pressure_sum) * per_bar
        if not excess <= 1:
            return excess
        # In a short, wide pipe at rest, the last bit of the pressures already moves the flow.
        errors -= _ROUNDING * np.abs(now.squared[grid.count : -1])
        of_flows = highest(errors * slopes.conductance / self.cells.areas) / (_FLUX_PER_PA * tolerance_pa)
        of_masses = highest(np.abs(now.masses - terms.masses) / (given.warmth.capacities + _TINY))
        excess = max(of_masses * per_bar, of_flows)
        if len(grid.bare):
            excess = max(excess, highest(np.abs(now.pulled[grid.bare] - terms.p[grid.bare])) * per_bar)
        if len(grid.loss_links):
            excess = max(excess, self._junctions.error_of_losses(now, given, controls) * per_bar)
        return excess

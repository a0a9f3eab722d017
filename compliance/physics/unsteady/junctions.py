"""The groups and the controls in one Newton iteration: the controls take the positions that the lines call for."""

import numpy as np

from compliance.physics.controls import Aims, Controls, Lines, Positions
from compliance.physics.gas import BAR, Array
from compliance.physics.matrix import ControlRows
from compliance.physics.network import GRAVITY, Network
from compliance.physics.step import Step
from compliance.physics.switching import settle
from compliance.physics.unsteady.boundary import Boundary
from compliance.physics.unsteady.factors import Solve
from compliance.physics.unsteady.grid import Grid
from compliance.physics.unsteady.linear import Linear, Strands
from compliance.physics.unsteady.state import State
from compliance.physics.unsteady.tables import ZTable

_NOTHING = np.zeros(0)


class Junctions:
    def __init__(self, network: Network, grid: Grid, linear: Linear, table: ZTable) -> None:
        self._grid = grid
        self._linear = linear
        self._table = table
        self._losses_bar = np.nan_to_num(network.pressure_losses[grid.loss_links]) / BAR
        self._loss_ends = np.array([grid.inlet[grid.of_forward_losses], grid.outlet[grid.of_forward_losses]])
        self._twice_climb_energy = 2 * GRAVITY * np.diff(grid.heights[self._loss_ends], axis=0)[0]
        self._strands: Strands
        self._ties: Array
        self._factors: tuple[Positions, Solve] | None = None

    def renew(self, strands: Strands, ties: Array) -> None:
        """Take new slopes. Until the next ones, the factors are kept while the positions stay the same."""
        self._strands = strands
        self._ties = ties
        self._factors = None

    def step(self, now: State, given: Boundary, controls: Controls, right_side: Array) -> Step | None:
        """None if the matrix is singular, or the controls find no positions."""
        try:
            if not controls.count:
                rise, _ = self._linear.solve(self._factorised(now.positions, None), right_side, _NOTHING)
                return Step(now.positions, rise, _NOTHING, _NOTHING, _NOTHING)
            lines = Lines(controls, self._aims(now, given), now.squared, now.control_flows)
            return settle(lambda positions: self._step(controls, positions, lines, right_side), now.positions)
        except RuntimeError:
            return None

    def error_of_losses(self, now: State, given: Boundary, controls: Controls) -> float:
        """The largest error of a control's law, in bar. Only that of a fixed loss is no straight line."""
        gaps = Lines(controls, self._aims(now, given), now.squared, now.control_flows).gaps(now.positions)
        errors = np.where(now.positions.passing, np.abs(gaps), -gaps)
        return float((errors / (2 * np.sqrt(np.fmax(np.abs(now.squared[controls.outlet]), 1)))).max())

    def _step(self, controls: Controls, positions: Positions, lines: Lines, right_side: Array) -> Step:
        errors = lines.errors(positions)
        rise, control_change = self._linear.solve(self._factorised(positions, lines), right_side, -errors)
        if lines.surely_hold(positions, control_change):
            return Step(positions, rise, control_change, _NOTHING, _NOTHING)
        margins = lines.margins(positions, rise, control_change)
        return Step(positions, rise, control_change, margins, controls.doubts(positions, rise))

    def _factorised(self, positions: Positions, lines: Lines | None) -> Solve:
        if self._factors is not None and self._factors[0] is positions:
            return self._factors[1]
        rows = ControlRows(_NOTHING, _NOTHING, _NOTHING)
        if lines is not None:
            passing = positions.passing
            outlet = passing.astype(float)
            rows = ControlRows(outlet, -outlet * lines.slopes(positions), np.where(passing, lines.droop, 1))
        factors = self._linear.factorise(self._strands, self._ties, rows)
        self._factors = (positions, factors)
        return factors

    def _aims(self, now: State, given: Boundary) -> Aims:
        grid = self._grid
        if not len(grid.loss_links):
            return given.aims
        start, end = np.sqrt(np.fmax(now.squared[self._loss_ends], 1))
        mean = 2 / 3 * (start + end * end / (start + end))
        z = self._table.at(mean, np.full(len(mean), given.link_temperature))
        lift = np.exp(self._twice_climb_energy / (z * self._table.gas_constant * given.link_temperature))
        return given.aims.with_fixed_losses(grid.of_forward_losses, grid.of_backward_losses, self._losses_bar, lift)

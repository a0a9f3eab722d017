"""The laws of the points and cells of one grid. Pressures are in bar, and P is a squared one.

A point holds V·p/(Z·R·T) of gas. A cell obeys the steady law of `edges`, with the gas's inertia added:

    P_start − e^s·P_end = (e^s − 1)/s · (λ·L/(D·A²)·Z·R·T·flow·|flow| + (p_start + p_end)·L/A · d flow/dt)
"""

from typing import NamedTuple

import numpy as np

from compliance.physics.edges import TYPICAL_FRICTION, Physics
from compliance.physics.gas import BAR, Array
from compliance.physics.network import GRAVITY, Index, Network
from compliance.physics.unsteady.grid import Grid
from compliance.physics.unsteady.tables import FrictionTable, ZTable

_LEAST_CLIMB_M = 1e-20
"""A level cell climbs by this, since (e^s − 1)/s cannot be computed at 0."""
_RESISTOR_REYNOLDS_PER_FLOW = 1e3
"""A resistor has no Reynolds number. With this one, its loss is a straight line below 0.001 kg/s."""
_RESISTOR_AREA = 0.1
"""In m². It only sets how closely a resistor's flow is found."""


class Warmth(NamedTuple):
    """What follows from the temperatures. Each array is of one row, or has several."""

    starts: Index
    """For each point, as in `Isotherms`."""
    shares: Array
    capacities: Array
    """For each point: the ideal gas that it holds for each bar, in kg."""
    drags: Array
    """For each cell: its loss on the level over λ·Z·flow², in bar²/(kg/s)²."""
    climbs: Array
    """For each cell: s·Z."""


class CellState(NamedTuple):
    """The terms of each cell's equation, at some pressures and flows."""

    pressure_sum: Array
    lift: Array
    """The factor e^s."""
    stretch: Array
    """The factor (e^s − 1)/s."""
    resistance: Array
    """The loss on the level over λ·flow²."""
    resistance_now: Array
    """That times the size of the flow."""
    friction: Array
    friction_slope: Array
    """The change in λ with the logarithm of the flow."""
    inertia: Array
    """What multiplies the change in flow over the step, on the level."""
    loss: Array
    """The loss to friction on the level, in bar²."""
    error: Array
    """The left side less the right, in bar². It is 0 in a blank."""


class Cells:
    def __init__(self, network: Network, grid: Grid, physics: Physics, friction: FrictionTable, factors: Array) -> None:
        self._grid = grid
        self._friction = friction
        strand = grid.strand[:-1]
        diameters = network.diameters[grid.pipes]
        areas = np.pi / 4 * diameters**2
        lengths = network.lengths[grid.pipes] / grid.cells[: len(grid.pipes)]
        shapes = factors[grid.pipes] * lengths / diameters / areas**2
        self._shapes = grid.of_strands(shapes, np.append(network.drags[grid.drag_links], 1))[strand]
        self.inertias = grid.of_strands(lengths / areas / BAR, 0.0)[strand]
        self.areas = grid.of_strands(areas, _RESISTOR_AREA)[strand]
        reynolds_per_flow = diameters / (areas * physics.viscosity)
        self._reynolds_per_flow = grid.of_strands(reynolds_per_flow, _RESISTOR_REYNOLDS_PER_FLOW)[strand]
        self._least_flows = 1 / self._reynolds_per_flow
        starts = np.full(len(grid.cells), friction.start_of_resistors)
        starts[: len(grid.pipes)] = friction.starts[grid.pipes]
        self._starts = starts[strand]

        start, end = grid.heights[grid.ends.T]
        climbs = ((end - start) / grid.cells)[strand]
        self._twice_climb_energy = 2 * GRAVITY * np.where(climbs == 0, _LEAST_CLIMB_M, climbs)
        self.is_cell = grid.is_cell.astype(float)

    def warmth(self, table: ZTable, temperatures: Array) -> Warmth:
        """`temperatures` has rows with one for each strand."""
        strand = self._grid.strand
        starts, shares = table.isotherms(temperatures)
        RT = (table.gas_constant * temperatures).take(strand, axis=1)
        return Warmth(
            starts=starts.take(strand, axis=1),
            shares=shares.take(strand, axis=1),
            capacities=(self._grid.volumes * BAR) / RT,
            drags=(self._shapes / BAR**2) * RT[:, :-1],
            climbs=self._twice_climb_energy / RT[:, :-1],
        )

    def state(
        self, warmth: Warmth, squared: Array, p: Array, z: Array, flows: Array, before: Array, inertias: Array
    ) -> CellState:
        """The terms at the points' pressures and Z. The flows were `before` a step ago, and `inertias` are over it."""
        pressure_sum = p[:-1] + p[1:]
        # This is Z at the mean pressure of the steady law, 2/3·(p₁ + p₂²/(p₁ + p₂)).
        mean_z = z[:-1] + (z[1:] - z[:-1]) * ((p[1:] / pressure_sum + 1) * (1 / 3))
        s = warmth.climbs / mean_z
        growth = np.expm1(s)
        lift = growth + 1
        stretch = growth / s

        size = np.maximum(np.abs(flows), self._least_flows)
        friction, friction_slope = self._friction.at(size * self._reynolds_per_flow, self._starts)
        resistance = warmth.drags * mean_z
        resistance_now = resistance * size
        loss = resistance_now * friction * flows
        inertia = inertias * pressure_sum
        error = (squared[:-1] - lift * squared[1:] - stretch * (loss + inertia * (flows - before))) * self.is_cell
        return CellState(
            pressure_sum, lift, stretch, resistance, resistance_now, friction, friction_slope, inertia, loss, error
        )

    def conductances(self, state: CellState) -> Array:
        """For each cell: the flow that one more bar² across it would add. It is 0 in a blank."""
        slope = state.resistance_now * (2 * state.friction + state.friction_slope) + state.inertia
        # A slope taken at next to no flow would throw the next flow far past the one that the pressures imply.
        least = np.sqrt(state.resistance * TYPICAL_FRICTION * np.abs(state.error))
        return self.is_cell / (np.maximum(slope, least) * state.stretch)

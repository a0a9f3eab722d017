"""The law of flow in the pipes and resistors of one layout.

Each edge obeys P_start − e^s·P_end = h(flow), with P the squared pressure in bar² and s the effect of its climb.
Arrays over the edges hold the pipes first, and then the resistors.

A fixed loss is a pair of controls. As an edge it only seeps, so that gas at rest behind it has the pressure before it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from compliance.physics.gas import BAR, Array, Gas
from compliance.physics.layout import Layout
from compliance.physics.network import GAS_CONSTANT, GRAVITY, Network

TYPICAL_FRICTION = 0.008
"""The Darcy factor from which the least slope of an edge is taken. No solution depends on it."""

_LEVEL_BELOW = 1e-9
"""An edge whose s is smaller than this is level, since (e^s − 1)/s cannot be computed at 0."""
_LEAST_REYNOLDS = 1.0
_LEAST_RESISTOR_FLOW = 1e-6
_SEEP_RESISTANCE = 1e7
"""In bar²/(kg/s) for each bar of a fixed loss. At 50 bar, the most that seeps is then 0.00001 kg/s."""
_LEAST_SEEPING_LOSS_BAR = 1e-3
_COLD_FLUX = 200.0
"""The flux at which a start from rest takes each pipe's slope, in kg/(m² s)."""
_COLD_RESISTOR_FLOW = 10.0
"""The flow at which a start from rest takes each resistor's slope, in kg/s."""
_NUDGE = 1.001
"""The Reynolds number is multiplied by this to see how the friction factor changes with it."""


@dataclass(frozen=True)
class Physics:
    """The models that the equations use, and how closely they are solved. `NetworkSolver` describes each."""

    z: Callable[[Gas, Array, Array], Array]
    friction: Callable[[Array, Array, Array], Array]
    viscosity: float
    tolerance_pa: float
    tolerance_kg_s: float


class EdgeState(NamedTuple):
    """The terms of each edge's equation, at some pressures and flows. Here h(flow) = secant·flow."""

    pressure_sum: Array
    """The sum of the pressures at the two ends, in bar. It turns a difference of squares into one of pressures."""
    lift: Array
    """The factor e^s."""
    resistance: Array
    """What multiplies flow² in h, apart from a pipe's friction factor, in bar²/(kg/s)²."""
    reynolds: Array
    """The Reynolds number, of the pipes only."""
    friction: Array
    """The Darcy friction factor, of the pipes only."""
    secant: Array
    """The loss over the flow, in bar²/(kg/s)."""
    drive: Array
    """The left side of the equation, in bar²."""
    error: Array
    """The left side less the right, in bar²."""


class Edges:
    """The constants of the edges that a layout solves for, and their equations."""

    def __init__(self, network: Network, layout: Layout, physics: Physics) -> None:
        self._layout = layout
        self._physics = physics
        is_pipe = layout.edges < len(network.lengths)
        self._pipes = layout.edges[is_pipe]
        resistors = layout.resistors[layout.edges[~is_pipe] - len(network.lengths)]
        self._of_pipes = slice(None, len(self._pipes))
        self._of_resistors = slice(len(self._pipes), None)

        self._diameters = network.diameters[self._pipes]
        self._roughness = network.roughness[self._pipes]
        areas = np.pi / 4 * self._diameters**2
        self._reynolds_per_flow = self._diameters / (areas * physics.viscosity)
        # A pipe's L/(D·A²) has the place in the equation that a resistor's drag factor over A² has.
        pipe_shapes = network.lengths[self._pipes] / self._diameters / areas**2
        self._shapes = np.append(pipe_shapes, np.nan_to_num(network.drags[resistors]))
        self._resistor_count = len(resistors)
        self.losses_bar = np.nan_to_num(network.pressure_losses[layout.loss_links]) / BAR
        self._seep = np.zeros(len(self._shapes))
        self._seep[layout.loss_edges] = _SEEP_RESISTANCE * np.maximum(self.losses_bar, _LEAST_SEEPING_LOSS_BAR)
        self._twice_climb_energy = 2 * GRAVITY * layout.climb
        self.cold_flows = np.append(_COLD_FLUX * areas, np.full(len(resistors), _COLD_RESISTOR_FLOW))

    def temperatures(self, of_all_pipes: Array) -> Array:
        """The temperature in each edge, in K. A resistor has none of its own, and takes the pipes' mean."""
        return np.append(of_all_pipes[self._pipes], np.full(self._resistor_count, of_all_pipes.mean()))

    def state(self, gas: Gas, T: Array, p: Array, squared: Array, flows: Array) -> EdgeState:
        """The terms at these flows. Each group has a `squared` pressure, and a pressure `p` in bar to take Z at."""
        layout = self._layout
        p_start = p[layout.start]
        p_end = p[layout.end]
        pressure_sum = p_start + p_end
        mean_pressure_pa = (2 / 3 * BAR) * (pressure_sum - p_start * p_end / pressure_sum)
        ZRT = self._physics.z(gas, mean_pressure_pa, T) * (GAS_CONSTANT / gas.molar_mass * T)

        s = self._twice_climb_energy / ZRT
        lift = np.exp(s)
        length_factor = np.where(np.abs(s) > _LEVEL_BELOW, np.expm1(s) / s, 1)
        resistance = self._shapes * ZRT / BAR**2 * length_factor

        size = np.abs(flows)
        reynolds = np.maximum(size[self._of_pipes] * self._reynolds_per_flow, _LEAST_REYNOLDS)
        friction = self._physics.friction(reynolds, self._roughness, self._diameters)
        # Neither is ever 0, so an edge at rest still has a slope.
        of_pipes = friction * reynolds / self._reynolds_per_flow
        of_resistors = size[self._of_resistors] + _LEAST_RESISTOR_FLOW
        secant = resistance * np.concatenate([of_pipes, of_resistors]) + self._seep * length_factor

        drive = squared[layout.start] - lift * squared[layout.end]
        error = drive - secant * flows
        return EdgeState(pressure_sum, lift, resistance, reynolds, friction, secant, drive, error)

    def steepness(self, state: EdgeState) -> Array:
        """The power of the flow with which each edge's loss grows: 2, less the fall of a pipe's friction factor."""
        nudged = self._physics.friction(state.reynolds * _NUDGE, self._roughness, self._diameters)
        steepness = np.full(len(self._shapes), 2.0)
        steepness[self._of_pipes] = 2 + np.log(nudged / state.friction) / np.log(_NUDGE)
        steepness[self._layout.loss_edges] = 1
        return steepness

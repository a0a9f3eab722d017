"""The compressibility and friction models as tables, so that a step costs the same whichever models are chosen.

The points of each table are fixed, so a figure does not depend on what was looked up before it.
"""

import math
from typing import NamedTuple

import numpy as np

from compliance.physics.edges import Physics
from compliance.physics.gas import BAR, Array, Gas, Mask
from compliance.physics.network import GAS_CONSTANT, Index, Network
from compliance.physics.unsteady.state import highest

STEP_BAR = 0.5
HIGHEST_BAR = 500.0
"""The table of Z ends here. No pipeline comes near it."""
_STEP_K = 0.5
_COLUMNS = round(HIGHEST_BAR / STEP_BAR)
_COLUMNS_AT_ONCE = 40
_LEAST_BAR = 1e-3
"""Z at no pressure is taken here, since a model may divide by the pressure."""
_LEAST_Z = 0.05

_STEP_OF_LOG_REYNOLDS = 0.04
_REYNOLDS_COLUMNS = 600
"""They run from a Reynolds number of 1 to one of 2.6e10."""


class Isotherms(NamedTuple):
    """Where some temperatures lie in the table of Z."""

    starts: Index
    """The place at which the row below each temperature starts."""
    shares: Array
    """How far each temperature is on the way to the next row, from 0 to 1."""


class ZTable:
    """Z of one gas, with straight lines between points 0.5 bar and 0.5 K apart. It grows with the pressures asked for.

    Where the model gives no possible Z, the last one that it gave stands in, so that an iteration may pass through.
    """

    def __init__(self, physics: Physics, gas: Gas, temperatures: Array) -> None:
        self._z = physics.z
        self._gas = gas
        self.gas_constant = GAS_CONSTANT / float(np.ravel(gas.molar_mass)[0])
        """The gas's own, in J/(kg K)."""
        is_needed = np.bincount((temperatures / _STEP_K).astype(np.int64).ravel(), minlength=1) > 0
        self._row_of_step = np.cumsum(is_needed) - 1
        below = np.flatnonzero(is_needed)
        steps, sides = np.unique([below, below + 1], return_inverse=True)
        self._below, self._above = sides.reshape(2, -1)
        self._temperatures = steps * _STEP_K
        self._values = np.zeros((len(steps), 0))
        self._lines = np.zeros((len(below), _COLUMNS, 4))
        """For each row and column: the a and b of its line, and how much each changes to the next temperature."""
        self._flat_lines = self._lines.reshape(-1, 4)
        self._is_known = np.zeros((len(below), _COLUMNS), bool)
        self._filled = 0

    def isotherms(self, temperatures: Array) -> Isotherms:
        steps = temperatures / _STEP_K
        below = steps.astype(np.int64)
        return Isotherms(self._row_of_step[below] * _COLUMNS, steps - below)

    def lines(self, p: Array, starts: Index, shares: Array) -> tuple[Array, Array]:
        """The a and b of Z = a + b·p near these pressures, which are in bar and positive."""
        columns = p * (1 / STEP_BAR)
        if not highest(columns) < self._filled:
            columns = np.fmin(columns, _COLUMNS - 1)
            self._fill(int(columns.max()) + 1)
        a, b, a_change, b_change = self._flat_lines.take(columns.astype(np.int64) + starts, axis=0).T
        return a + shares * a_change, b + shares * b_change

    def at(self, p: Array, temperatures: Array) -> Array:
        a, b = self.lines(p, *self.isotherms(temperatures))
        return a + b * p

    def knows(self, p: Array, starts: Index) -> Mask:
        """Whether the model gave a Z at each of these pressures."""
        columns = np.clip(p / STEP_BAR, 0, _COLUMNS - 1).astype(np.int64)
        self._fill(int(columns.max()) + 1)
        return self._is_known.take(columns + starts)

    def _fill(self, wanted: int) -> None:
        if wanted <= self._filled:
            return
        count = min(math.ceil(wanted / _COLUMNS_AT_ONCE) * _COLUMNS_AT_ONCE, _COLUMNS)
        p = np.arange(count + 1) * STEP_BAR
        new_p, new_T = np.meshgrid(np.maximum(p[self._values.shape[1] :], _LEAST_BAR) * BAR, self._temperatures)
        new = np.broadcast_to(self._z(self._gas, new_p.ravel(), new_T.ravel()), new_p.size)
        self._values = np.hstack([self._values, new.reshape(new_p.shape)])

        is_possible = np.isfinite(self._values) & (self._values > _LEAST_Z)
        if count == _COLUMNS:
            # Pressures beyond the table fall in its last column, which therefore counts as not known.
            is_possible[:, -1] = False
        last_possible = np.maximum.accumulate(np.where(is_possible, np.arange(count + 1), 0), axis=1)
        z = np.take_along_axis(np.where(is_possible, self._values, 1), last_possible, axis=1)
        b = np.diff(z) / STEP_BAR
        a = z[:, :-1] - b * p[:-1]
        below = self._below
        above = self._above
        self._lines[:, :count] = np.stack([a[below], b[below], a[above] - a[below], b[above] - b[below]], axis=-1)
        between = is_possible[:, :-1] & is_possible[:, 1:]
        self._is_known[:, :count] = between[below] & between[above]
        self._filled = count


class FrictionTable:
    """The Darcy factor of each kind of pipe, with straight lines between Reynolds numbers that are 4 % apart.

    The last row is for resistors. It is 1 throughout.
    """

    def __init__(self, network: Network, physics: Physics) -> None:
        kinds, kind = np.unique(np.column_stack([network.roughness, network.diameters]), axis=0, return_inverse=True)
        self.starts: Index = kind.ravel() * _REYNOLDS_COLUMNS
        """For each pipe: the place at which its row starts."""
        self.start_of_resistors = len(kinds) * _REYNOLDS_COLUMNS

        columns = np.arange(_REYNOLDS_COLUMNS + 1)
        reynolds = np.tile(np.exp(columns * _STEP_OF_LOG_REYNOLDS), len(kinds))
        roughness, diameters = np.repeat(kinds, len(columns), axis=0).T
        of_pipes = np.broadcast_to(physics.friction(reynolds, roughness, diameters), len(reynolds))
        factors = np.append(of_pipes, np.ones(len(columns))).reshape(-1, len(columns))
        slopes = np.diff(factors) / _STEP_OF_LOG_REYNOLDS
        self._slopes = slopes.ravel()
        self._levels = (factors[:, :-1] - slopes * columns[:-1] * _STEP_OF_LOG_REYNOLDS).ravel()

    def at(self, reynolds: Array, starts: Index) -> tuple[Array, Array]:
        """The factors at Reynolds numbers of 1 or more, and their slopes with the logarithm of that number."""
        logarithms = np.fmin(np.log(reynolds), (_REYNOLDS_COLUMNS - 1) * _STEP_OF_LOG_REYNOLDS)
        places = (logarithms * (1 / _STEP_OF_LOG_REYNOLDS)).astype(np.int64) + starts
        slopes = self._slopes.take(places)
        return self._levels.take(places) + slopes * logarithms, slopes

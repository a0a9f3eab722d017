"""The mass of gas in a sloping pipe, from the pressure along it (Art. 30 to 33).

With x running from 0 to 1 along the pipe, the equation of motion of Art. 30(4) without its inertia term is

    d(p²)/dx = −friction·Z − 2·g·climb·p² / (Z·R·T)

The friction term is the same all along the pipe. It is adjusted until the pressure at the far end is met.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from compliance import Array, Solution

_GRAVITY = 9.81
_STEPS = 12
_MOST_SHOTS = 30
_TOLERANCE = 1e-11
"""On the squared pressure at the far end, relative to the greatest in the pipe."""
# Z is fitted a little beyond the end pressures, so that the range is not empty when they are equal.
_BELOW_LOWER_END = 0.999
_ABOVE_HIGHER_END = 1.001
_FARTHEST_OFFSET = 2
"""How many half-ranges from its centre the fit is followed. An early shot may stray further."""


@dataclass(frozen=True)
class _ZParabola:
    """Z as a parabola through three pressures of each pipe, so that the model is called only three times."""

    centre: Array
    half_range: Array
    z_centre: Array
    tilt: Array
    bend: Array

    @classmethod
    def fit(cls, z: Callable[[Array], Array], low: Array, high: Array) -> "_ZParabola":
        centre = (low + high) / 2
        z_low = z(low)
        z_centre = z(centre)
        z_high = z(high)
        return cls(
            centre=centre,
            half_range=(high - low) / 2,
            z_centre=z_centre,
            tilt=(z_high - z_low) / 2,
            bend=(z_high + z_low) / 2 - z_centre,
        )

    def at(self, p: Array) -> Array:
        offset = np.clip((p - self.centre) / self.half_range, -_FARTHEST_OFFSET, _FARTHEST_OFFSET)
        return self.z_centre + offset * (self.tilt + offset * self.bend)


def mean_density(p_1: Array, p_2: Array, climb: Array, RT: Array, z: Callable[[Array], Array]) -> Solution:
    """Each pipe's mean density in kg/m³, which is NaN where the far end could not be met.

    The end pressures are in Pa, `climb` is in m, `RT` is in J/kg, and `z` gives Z at a pressure.
    """
    low = _BELOW_LOWER_END * np.minimum(p_1, p_2)
    high = _ABOVE_HIGHER_END * np.maximum(p_1, p_2)
    fit = _ZParabola.fit(z, low, high)
    weight = 2 * _GRAVITY * climb / RT

    # The first guess holds Z and the weight of the gas at their values in the middle of the range.
    friction = (p_1**2 - p_2**2 - weight * fit.centre**2 / fit.z_centre) / fit.z_centre
    shots = 0
    while True:
        far_end_squared, density = _shoot(p_1, friction, weight, RT, fit)
        shots += 1
        miss = (far_end_squared - p_2**2) / high**2
        error = np.abs(miss)
        # A pipe whose error is NaN cannot improve, and does not keep the others waiting.
        if shots == _MOST_SHOTS or not (error > _TOLERANCE).any():
            values = np.where(error <= _TOLERANCE, density, np.nan)
            return Solution(values, iterations=shots, residual=float(np.nanmax(error, initial=0)))
        friction = friction + miss * high**2 / fit.z_centre


def _shoot(p_1: Array, friction: Array, weight: Array, RT: Array, fit: _ZParabola) -> tuple[Array, Array]:
    """Classical Runge-Kutta steps along the pipe. Gives p² at the far end, and the integral of the density (Art. 33)."""

    def slopes(squared: Array) -> tuple[Array, Array]:
        """Those of p², and of the integral of the density."""
        p = np.sqrt(np.maximum(squared, 0))
        z = fit.at(p)
        return -friction * z - weight * squared / z, p / (z * RT)

    h = 1 / _STEPS
    squared = p_1**2
    integral = np.zeros_like(p_1)
    for _ in range(_STEPS):
        k1, rho1 = slopes(squared)
        k2, rho2 = slopes(squared + h / 2 * k1)
        k3, rho3 = slopes(squared + h / 2 * k2)
        k4, rho4 = slopes(squared + h * k3)
        squared = squared + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        integral = integral + h / 6 * (rho1 + 2 * rho2 + 2 * rho3 + rho4)
    return squared, integral

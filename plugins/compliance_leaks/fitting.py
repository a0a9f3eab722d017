"""The discharge coefficients that best fit one measured decay of pressure."""

from dataclasses import dataclass

import numpy as np

from compliance import Array

from .decay import Decay, Vessel
from .paper import REGIMES

_LEAST_PER_REGIME = 2
_LEAST_DEGREES_OF_FREEDOM = 2
_STILL_FLOWING = 1.03
"""A reading below this multiple of the atmosphere's pressure says too little about the flow to count for a regime."""
_FIRST_GUESS = 0.75
_BOUNDS = (1e-4, 100)
"""They are far wider than a coefficient can be, so that a faulty test gives a value that shows it."""
_UPPER_QUANTILE = 0.975
"""The upper end of an interval that has 95 % between its ends."""


@dataclass(frozen=True)
class Fit:
    coefficients: Array
    """One for each of `REGIMES`. It is NaN for a regime that the readings do not cover."""
    half_widths: Array
    """Of each coefficient's 95 % confidence interval."""
    pressures: Array
    """For each reading: the pressure on the fitted curve, or NaN if the reading was not used."""


def fit(vessel: Vessel, decay: Decay, seconds: Array, measured: Array) -> Fit:
    """Least squares in pressure. The intervals come from the scatter of the residuals.

    The unknowns are the coefficient of each regime that the readings cover, and last the true starting pressure as a
    multiple of the first reading.
    """
    # SciPy is slow to import, and most runs have no calibration.
    from scipy.optimize import least_squares

    coefficients = np.full(len(REGIMES), np.nan)
    half_widths = np.full(len(REGIMES), np.nan)
    pressures = np.full(len(measured), np.nan)

    is_critical = measured >= vessel.turning_pressure
    is_subsonic = (measured < vessel.turning_pressure) & (measured > _STILL_FLOWING * vessel.atmosphere)
    covers_critical = is_critical.sum() >= _LEAST_PER_REGIME
    covers_subsonic = is_subsonic.sum() >= _LEAST_PER_REGIME
    covered = np.array([covers_critical, covers_subsonic])
    # Readings of a regime that cannot be fitted would bend the other's coefficient.
    used = np.where(is_critical, covers_critical, covers_subsonic)
    first_guess = np.append(np.full(covered.sum(), _FIRST_GUESS), 1)
    degrees_of_freedom = used.sum() - len(first_guess)
    if degrees_of_freedom < _LEAST_DEGREES_OF_FREEDOM:
        return Fit(coefficients, half_widths, pressures)

    readings = measured[used]
    elapsed = seconds[used] - seconds[used][0]

    def misfit(unknowns: Array) -> Array:
        return _curve(decay, unknowns, readings[0], elapsed) - readings

    found = least_squares(misfit, first_guess, bounds=_BOUNDS, diff_step=1e-4, xtol=1e-12)
    if found.success:
        coefficients[covered] = found.x[:-1]
        half_widths[covered] = _half_widths(found.jac, found.cost, degrees_of_freedom)[:-1]
        pressures[used] = _curve(decay, found.x, readings[0], elapsed)
    return Fit(coefficients, half_widths, pressures)


def _curve(decay: Decay, unknowns: Array, first_reading: float, elapsed: Array) -> Array:
    """The pressures that the unknowns give, at times counted from the first reading."""
    *coefficients, start_factor = unknowns
    # If only one regime is covered, its coefficient stands for both.
    critical = coefficients[0]
    subsonic = coefficients[-1]
    # The pressures fall and np.interp needs them to rise, so both are negated.
    begun = np.interp(-start_factor * first_reading, -decay.pressures, decay.seconds(critical, subsonic))
    return decay.pressure_at(elapsed + begun, critical, subsonic)


def _half_widths(jacobian: Array, cost: float, degrees_of_freedom: int) -> Array:
    """Of each unknown's interval, by Student's t. SciPy's `cost` is half the sum of the squared residuals."""
    # SciPy is slow to import, and most runs have no calibration.
    from scipy.special import stdtrit

    variances = np.diag(np.linalg.pinv(jacobian.T @ jacobian)) * 2 * cost / degrees_of_freedom
    return stdtrit(degrees_of_freedom, _UPPER_QUANTILE) * np.sqrt(variances)

"""Takes the noise out of hourly series, and leaves their course."""

from dataclasses import dataclass

import numpy as np

from compliance import Array

from ..arrays import Index

_WIDTHS_H = (0.5, 1, 1.5, 2, 3, 4, 6)
"""The standard deviations of the bell curves that may weigh the hours around an instant."""


@dataclass(frozen=True)
class _Fit:
    values: Array
    own_weights: Array
    """The weight that each row has in its own value, as a column."""
    noise_left: float
    """The share of one row's noise that is in the value at the start of a day."""


def smoothed(series: Array, day_starts: Index) -> tuple[Array, Array]:
    """Each column by straight lines, and the share of its noise that is left.

    Each takes the fit that best predicts an hour from the others: short lines for a real daily swing, and long ones
    for noise on a slow change.
    """
    fits = [_local_lines(series, width) for width in _WIDTHS_H]
    fits.append(_daily_lines(series, day_starts))
    errors = [np.mean(((series - fit.values) / (1 - fit.own_weights)) ** 2, axis=0) for fit in fits]
    best = [fits[choice] for choice in np.argmin(errors, axis=0)]
    values = np.column_stack([fit.values[:, column] for column, fit in enumerate(best)])
    return values, np.array([fit.noise_left for fit in best])


def _local_lines(series: Array, width: float) -> _Fit:
    """At each row, the value of a line that is fitted around it."""
    # Imported here, so that a run without this method does not load SciPy.
    from scipy.ndimage import correlate1d

    reach = int(np.ceil(4 * width))
    offsets = np.arange(-reach, reach + 1)
    bell = np.exp(-0.5 * (offsets / width) ** 2)

    def moment(values: Array, power: int) -> Array:
        sums: Array = correlate1d(values, bell * offsets**power, axis=0, mode="constant")
        return sums

    ones = np.ones((len(series), 1))
    weight = moment(ones, 0)
    centre = moment(ones, 1)
    spread = moment(ones, 2)
    determinant = weight * spread - centre**2
    values = (spread * moment(series, 0) - centre * moment(series, 1)) / determinant
    return _Fit(values, spread / determinant, float(np.linalg.norm(bell) / bell.sum()))


def _daily_lines(series: Array, day_starts: Index) -> _Fit:
    """One straight line for each day, joined at the days' starts.

    A local line would cut the corners of a series that is worked out from daily values, just where line-pack is taken.
    """
    rows = np.arange(len(series))
    hats = np.column_stack([np.interp(rows, day_starts, corner) for corner in np.eye(len(day_starts))])
    # Not matrix products, whose last digits may depend on the number of threads.
    covariance = np.linalg.inv(np.einsum("ri,rj->ij", hats, hats))
    weights = np.einsum("ij,rj->ri", covariance, hats)
    corners = np.einsum("ri,rc->ic", weights, series)
    own_weights = (hats * weights).sum(axis=1, keepdims=True)
    return _Fit(np.einsum("ri,ic->rc", hats, corners), own_weights, float(np.sqrt(np.median(covariance.diagonal()))))

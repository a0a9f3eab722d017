"""Keeps of a zone's changes of temperature only what its sensors agree on.

A sensor at a station follows the weather and the coolers, and the gas in a buried pipe does not. If the sensors of a
zone rise and fall apart, their mean moves by chance, and 0.2 K of that is already 0.1 % of the line-pack.
"""

import numpy as np

from compliance import Array

_SEASON_H = 72
"""Changes that are slower than about this are the ground's, and are always kept."""
_NOISE_H = 3
"""Those that are quicker are noise, which is smoothed elsewhere."""


def agreed(mean: Array, sensors: Array) -> tuple[Array, float]:
    """The zone's temperature, and the standard error that the sensors' discord leaves in it. `sensors` has no gaps."""
    count = sensors.shape[1]
    if count < 2:
        return mean, 0.0
    swings = _blurred(sensors, _NOISE_H) - _trend(sensors)
    discord = float(swings.var(axis=1, ddof=1).mean()) / count
    total = float((swings.mean(axis=1) ** 2).mean())
    if discord == 0:
        return mean, 0.0
    # The best linear estimate keeps the share of the variance that is not discord.
    kept = max(1 - discord / total, 0) if total else 0
    trend = _trend(mean)
    return trend + kept * (mean - trend), float(np.sqrt(min(discord, total)))


def _trend(series: Array) -> Array:
    return _blurred(series, _SEASON_H)


def _blurred(series: Array, hours: float) -> Array:
    # Imported here, so that a run without this method does not load SciPy.
    from scipy.ndimage import gaussian_filter1d

    return gaussian_filter1d(series, hours, axis=0, mode="reflect")

"""Each zone's temperature at each instant: the mean of its sensors (Art. 46), smoothed over a few hours."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from compliance import Array, Run

from ..evidence import Zones
from . import findings
from .assumptions import Assumptions
from .findings import LackingError, named
from .grid import Grid, Sampled, filled_in_time, numbers_among
from .readings import is_read_in_month, sample_log

_WIDTHS_H = (0.5, 1, 1.5, 2, 3, 4, 6)
"""The standard deviations of the bell curves that may weigh the hours around an instant."""
_SPIKE_K = 5
_SPIKE_WINDOW_H = 7


@dataclass(frozen=True)
class Temperatures:
    names: pl.Series
    of_zones: Array
    """For each instant and zone, in K."""
    zones: Zones

    @property
    def of_pipes(self) -> Array:
        return self.of_zones[:, self.zones.of_pipes]


def read_temperatures(run: Run, grid: Grid, pipes: pl.DataFrame, assumptions: Assumptions) -> Temperatures:
    """Raises `LackingError`."""
    sensors = sample_log(run, grid, "temperatures", "sensor", "temperature_k")
    sensors = sensors.only(is_read_in_month(grid, sensors))
    zone_of_sensors = _zones_of_sensors(run, grid, sensors.names)
    zone_of_pipes = _zones_of_pipes(run, pipes, zone_of_sensors.unique())
    names = zone_of_pipes.unique().sort()

    is_needed = zone_of_sensors.is_in(names.implode())
    sensors = _without_spikes(run, sensors.only(is_needed.to_numpy()))
    numbers = numbers_among(zone_of_sensors.filter(is_needed), names)
    biases = assumptions.uncertainties("temperature_bias_delta_k", sensors.names)
    noises = assumptions.uncertainties("temperature_noise_delta_k", sensors.names)

    means = np.column_stack([mean_without_steps(sensors.values[:, numbers == zone]) for zone in range(len(names))])
    smooth, noise_left = smoothed(means)
    # Smoothing gains nothing from the hours between readings, which only repeat them.
    count = np.bincount(numbers)
    share_read = np.bincount(numbers, sensors.is_read.mean(axis=0)) / count
    noise_left = np.minimum(noise_left / np.sqrt(share_read), 1)
    zones = Zones(
        of_pipes=numbers_among(zone_of_pipes, names),
        bias=np.sqrt(np.bincount(numbers, biases**2)) / count,
        noise=np.sqrt(np.bincount(numbers, noises**2)) / count * noise_left,
    )
    return Temperatures(names, smooth, zones)


def _zones_of_sensors(run: Run, grid: Grid, sensors: pl.Series) -> pl.Series:
    """The zone that each sensor's row nearest to the middle of the grid names. It may have moved in another month."""
    distance = (pl.col("time").dt.epoch("s") - int(np.median(grid.seconds))).abs()
    zones = run.input("temperatures").frame.group_by("sensor").agg(pl.col("zone").get(distance.arg_min()))
    return sensors.to_frame().join(zones, on="sensor", maintain_order="left")["zone"]


def _zones_of_pipes(run: Run, pipes: pl.DataFrame, measured: pl.Series) -> pl.Series:
    """Where the sensors are all in one zone, the pipes need not name it."""
    zones = pipes["zone"].fill_null(measured.item()) if len(measured) == 1 else pipes["zone"]
    is_measured = zones.is_in(measured.implode()).fill_null(False)
    if not is_measured.all():
        run.flag(findings.NO_ZONES, "temperatures", **named(pipes["pipe"].filter(~is_measured)))
        raise LackingError
    return zones


def _without_spikes(run: Run, sensors: Sampled) -> Sampled:
    """Smoothing would spread one wild reading over many hours. A true step is its own median, and stays."""
    values = pl.from_numpy(sensors.values, orient="row").fill_nan(None)
    medians = values.select(pl.all().rolling_median(_SPIKE_WINDOW_H, min_samples=3, center=True)).to_numpy()
    is_spike = np.abs(sensors.values - medians) > _SPIKE_K
    if is_spike.any():
        run.flag(findings.SPIKES, "temperatures", limit=_SPIKE_K, **named(sensors.names.filter(is_spike.any(axis=0))))
    return sensors.where(~is_spike)


def mean_without_steps(sensors: Array) -> Array:
    """The mean of the columns. In its gaps a sensor follows the others' changes, at its own distance from them."""
    changes = np.diff(sensors, axis=0)
    count = np.isfinite(changes).sum(axis=1)
    # Where no sensor has both hours, each is on its own straight line.
    unread_changes = np.diff(filled_in_time(sensors), axis=0).mean(axis=1)
    common = np.where(count > 0, np.nansum(changes, axis=1) / np.maximum(count, 1), unread_changes)
    course = np.concatenate([[0], np.cumsum(common)])
    mean: Array = course + filled_in_time(sensors - course[:, None]).mean(axis=1)
    return mean


def smoothed(series: Array) -> tuple[Array, Array]:
    """Each column by local straight lines, and the share of its noise that is left.

    Each takes the width that best predicts an hour from its neighbours: a wide one for noise on a slow change, and a
    narrow one for a real daily swing.
    """
    fits = [_local_lines(series, width) for width in _WIDTHS_H]
    errors = [np.mean(((series - fit) / (1 - own_weight)) ** 2, axis=0) for fit, own_weight in fits]
    best = np.argmin(errors, axis=0)
    smooth = np.column_stack([fits[choice][0][:, column] for column, choice in enumerate(best)])
    noise_left = np.array([np.linalg.norm(_bell(width)) for width in _WIDTHS_H])
    return smooth, noise_left[best]


def _bell(width: float) -> Array:
    reach = int(np.ceil(4 * width))
    weights: Array = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    return weights / np.sum(weights)


def _local_lines(series: Array, width: float) -> tuple[Array, Array]:
    """The value at each row of a line that is fitted around it, and the weight that the row itself has in that."""
    # Imported here, so that listing the plugins does not load SciPy.
    from scipy.ndimage import correlate1d

    bell = _bell(width)
    middle = len(bell) // 2
    offsets = np.arange(len(bell)) - middle

    def moment(values: Array, power: int) -> Array:
        sums: Array = correlate1d(values, bell * offsets**power, axis=0, mode="constant")
        return sums

    weight, centre, spread = (moment(np.ones((len(series), 1)), power) for power in range(3))
    determinant = weight * spread - centre**2
    fit = (spread * moment(series, 0) - centre * moment(series, 1)) / determinant
    return fit, bell[middle] * spread / determinant

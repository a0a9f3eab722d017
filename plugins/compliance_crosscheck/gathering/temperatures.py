"""Each zone's temperature at each instant: the mean of its sensors (Art. 46), smoothed over a few hours."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from compliance import Array, Run

from ..arrays import filled_in_time
from ..evidence import Zones
from . import findings
from .agreement import agreed
from .assumptions import Assumptions
from .findings import LackingError, named
from .grid import Grid, Sampled, numbers_among, sample
from .readings import is_read_in_month, substitutes
from .smoothing import smoothed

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
    sensors = _with_substitutes(run, grid, sample(grid, run.input("temperatures").frame, "sensor", "temperature_k"))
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
    smooth, noise_left = smoothed(means, grid.day_starts)
    discord = np.zeros(len(names))
    for zone in range(len(names)):
        smooth[:, zone], discord[zone] = agreed(smooth[:, zone], filled_in_time(sensors.values[:, numbers == zone]))
    # Smoothing gains nothing from the hours between readings, which only repeat them.
    count = np.bincount(numbers)
    share_read = np.bincount(numbers, sensors.is_read.mean(axis=0)) / count
    noise_left = np.minimum(noise_left / np.sqrt(share_read), 1)
    zones = Zones(
        of_pipes=numbers_among(zone_of_pipes, names),
        bias=np.sqrt(np.bincount(numbers, biases**2)) / count,
        noise=np.maximum(np.sqrt(np.bincount(numbers, noises**2)) / count * noise_left, discord),
    )
    return Temperatures(names, smooth, zones)


def _with_substitutes(run: Run, grid: Grid, sensors: Sampled) -> Sampled:
    """Nothing here tests a temperature, so a person's value replaces the sensor's for half a day on either side."""
    entered = substitutes(run, grid, "temperature_k", sensors.names)
    is_entered = np.isfinite(entered)
    nearest_start = np.abs(np.arange(len(grid))[:, None] - grid.day_starts).argmin(axis=1)
    kept = sensors.where(~is_entered[nearest_start])
    kept.values[grid.day_starts] = np.where(is_entered, entered, kept.values[grid.day_starts])
    kept.is_read[grid.day_starts] |= is_entered
    return kept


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

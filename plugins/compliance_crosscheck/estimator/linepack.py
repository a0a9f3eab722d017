"""The best line-pack: the last replay's, moved by the fit and by what the gauges show at each hour."""

from dataclasses import dataclass

import numpy as np

from compliance import Array

from .fit import Fit
from .layout import add_up
from .noise import Source


@dataclass(frozen=True)
class Linepack:
    """In kg."""

    hourly: Array
    deviation: Array
    change_deviation: Array
    of_pipes: Array
    """At each day's start, and the last day's end."""


def best_linepack(fit: Fit) -> Linepack:
    month = fit.model.month
    state = fit.model.state
    days = month.days
    pressures = days.interpolation @ fit.pressures + state.lags
    capacities = state.pipe_capacities[days.of_rows] * month.in_use
    of_pipes = state.history.masses + capacities * month.layout.mean_of_pipes(pressures)
    zones = month.evidence.zones
    of_pipes += state.expansions[days.of_rows] * _temperature_errors(fit)[:, zones.of_pipes]

    variances, change_variances = _variances(fit)
    return Linepack(
        hourly=of_pipes.sum(axis=1),
        deviation=np.sqrt(variances),
        change_deviation=np.sqrt(change_variances),
        of_pipes=of_pipes[days.starts],
    )


def _variances(fit: Fit) -> tuple[Array, Array]:
    """Those of the line-pack at each row, and of its change over each day.

    Each has three parts: the fit's daily means, the biases of the temperatures, and noise that is new at each row.
    """
    days = fit.model.month.days
    zones = fit.model.month.evidence.zones
    covariance = fit.linepack_covariance()
    expansions = days.interpolation @ add_up(fit.model.state.expansions, zones.of_pipes, len(zones.bias))
    errors_by_bias = expansions * zones.bias
    of_noise = (expansions**2 @ zones.noise**2) * fit.levels[Source.TEMPERATURES] + _variance_of_hour(fit)

    variances = _variances_of_sums(days.interpolation, covariance)
    variances += (errors_by_bias**2).sum(axis=1)
    variances += of_noise

    change_variances = _variances_of_sums(np.diff(days.interpolation[days.starts], axis=0), covariance)
    change_variances += (np.diff(errors_by_bias[days.starts], axis=0) ** 2).sum(axis=1)
    change_variances += of_noise[days.starts[:-1]] + of_noise[days.starts[1:]]
    return variances, change_variances


def _variances_of_sums(weights: Array, covariance: Array) -> Array:
    """Each row of `weights` makes one sum of the values that have this covariance."""
    return (weights @ covariance * weights).sum(axis=1)


def _temperature_errors(fit: Fit) -> Array:
    """For each row and zone: the gas's temperature less the sensors'. The fit has its changes, and its mean is 0."""
    days = fit.model.month.days
    changes = fit.estimate.values[fit.model.unknowns.zones]
    at_day_starts = np.cumsum(np.pad(changes, ((0, 0), (1, 0))), axis=1)
    at_day_starts -= at_day_starts.mean(axis=1, keepdims=True)
    return np.column_stack([np.interp(days.seconds, days.seconds[days.starts], zone) for zone in at_day_starts])


def _variance_of_hour(fit: Fit) -> Array:
    """That of line-pack at each row, from the noise of single readings."""
    model = fit.model
    of_days = model.groups["balances"].scaled[Source.STORAGE].sum(axis=0).diagonal() * model.month.days.lengths**2
    # A day's balance has two such errors, at its start and at its end.
    return model.month.days.interpolation @ of_days / 2 * fit.levels[Source.STORAGE]

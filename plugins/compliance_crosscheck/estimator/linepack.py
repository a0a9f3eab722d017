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

    expansions = days.interpolation @ add_up(state.expansions, zones.of_pipes, len(zones.bias))
    of_bias = expansions * zones.bias
    fresh = (expansions**2 @ zones.noise**2) * fit.levels[Source.TEMPERATURES] + _variance_of_hour(fit)
    of_fit = days.interpolation @ fit.linepack_covariance
    variances = (of_fit * days.interpolation).sum(axis=1) + (of_bias**2).sum(axis=1) + fresh

    changes = np.diff(days.interpolation[days.starts], axis=0)
    change_variances = (changes @ fit.linepack_covariance * changes).sum(axis=1)
    change_variances += (np.diff(of_bias[days.starts], axis=0) ** 2).sum(axis=1)
    change_variances += fresh[days.starts[:-1]] + fresh[days.starts[1:]]
    return Linepack(of_pipes.sum(axis=1), np.sqrt(variances), np.sqrt(change_variances), of_pipes[days.starts])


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

"""The gauges and the pipes' flow meters, as equations: a day's mean reading, less the replay, is an unknown plus an error."""

import numpy as np

from compliance import Array

from ..arrays import Index, Mask
from ..factors import PA_PER_BAR
from . import noise
from .elimination import Equation
from .laws import Unknowns
from .month import Month
from .noise import Group, Source
from .state import State

_UNSEEN_HOURS_BAR = 0.1
"""How far the readings of a few hours may misstate a day's mean difference from the replay."""
_UNSEEN_HOURS_SHARE = 0.15
"""The same for a flow, as a share of it."""
_LEAST_FLOW_SHARE = 1e-3
_UNREAD = 1e6
"""So wide an error that a fault on such a day would leave no trace."""


def gauges(month: Month, state: State, set_aside: Mask) -> Group:
    days = month.days
    stated = month.evidence.gauges
    residuals = np.where(set_aside, np.nan, stated.readings - state.history.pressures[:, stated.nodes]) / PA_PER_BAR
    means = days.mean_of_known(residuals)
    is_used = stated.is_read & ~np.isnan(residuals)
    of_mean = stated.noise / PA_PER_BAR / np.sqrt(np.maximum(days.count_of(is_used), 1))
    unseen = (1 - days.mean(is_used)) ** 2 * _UNSEEN_HOURS_BAR
    known = (
        noise.lasting(np.broadcast_to(stated.bias / PA_PER_BAR, means.shape))
        + noise.daily(unseen)
        + noise.lasting(unseen)
    )
    scaled = {Source.GAUGES: noise.daily(of_mean) + noise.wandering(of_mean / 2)}
    return _observed(month.layout.gauges, means, known, scaled)


def pipe_meters(month: Month, state: State, unknowns: Unknowns) -> Group:
    days = month.days
    stated = month.evidence.pipe_meters
    is_flowing = month.in_use[:, stated.pipes]
    residuals = np.where(is_flowing, stated.flows - state.history.pipe_flows[:, stated.pipes], np.nan)
    means = days.mean_of_known(residuals)
    flows = metered_in_pipes(month)
    sizes = np.abs(flows) + _LEAST_FLOW_SHARE * month.throughput
    is_used = stated.is_read & ~np.isnan(residuals)
    unseen = (1 - days.mean(is_used)) ** 2 * _UNSEEN_HOURS_SHARE
    stored = np.diff(state.history.masses[days.starts][:, stated.pipes], axis=0) / days.lengths[:, None]
    # The meter may be at either end, so it may see half of what the pipe stores that day.
    known = noise.lasting(flows * stated.bias) + noise.daily(stored / 2)
    known += noise.daily(sizes * unseen) + noise.lasting(flows * unseen)
    of_mean = sizes * stated.noise / np.sqrt(np.maximum(days.count_of(is_used), 1))
    scaled = {Source.PIPE_METERS: noise.daily(of_mean) + noise.wandering(of_mean / 2)}
    # Its equation is that of the pipe's middle stretch.
    cuts = month.layout.cuts
    middles = (np.cumsum(cuts) - (cuts + 1) // 2)[stated.pipes]
    return _observed(unknowns.stretches[middles], means, known, scaled)


def metered_in_pipes(month: Month) -> Array:
    """Each flow meter's mean reading on each day. A day with none has no equation, so its 0 is never used."""
    return np.nan_to_num(month.days.mean_of_known(month.evidence.pipe_meters.flows))


def _observed(unknowns: Index, means: Array, known: Array, scaled: dict[Source, Array]) -> Group:
    """A day with no reading gets an equation of its own that says 0 = 0, and is joined to no other day."""
    slopes = np.where(np.isnan(means), 0.0, 1.0)
    observed = np.nan_to_num(means)
    equations = [
        Equation((int(unknown),), np.diag(slopes[:, at]), observed[:, at]) for at, unknown in enumerate(unknowns)
    ]
    both_read = noise.lasting(slopes)
    known = known * both_read + noise.daily((1 - slopes) * _UNREAD)
    return Group(equations, known, {source: part * both_read for source, part in scaled.items()})

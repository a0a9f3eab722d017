"""A replay reduced to daily means: the point about which the fit is linear.

Pressures are in bar here, and flows in kg/s, which keeps the numbers of the fit near 1.
"""

import numpy as np

from compliance import Array, FlowHistory

from ..factors import ATMOSPHERE_PA, PA_PER_BAR, SECONDS_PER_HOUR
from .month import Month
from .replay import Corrections, territories

_NUDGE = 1.002
_CREEP_M_S = 0.1
"""A pipe at rest has no resistance to a first change of flow, so it is given the one that it has at this speed."""
_ORDINARY_FRICTION = 0.015
_LEAST_FLOW = 1e-6


class State:
    def __init__(self, month: Month, corrections: Corrections, history: FlowHistory) -> None:
        days = month.days
        layout = month.layout
        self.history = history
        self.corrections = corrections
        self.fed = layout.sum_of_nodes(days.mean(history.balancing + corrections.inflows))
        """For each day and place: what the replay fed in beyond the metered flows."""

        node_pressures = np.nan_to_num(days.mean_of_known(history.pressures), nan=ATMOSPHERE_PA)
        pipe_ends = node_pressures[:, month.network.pipe_ends] / PA_PER_BAR
        self.stretch_pressures = _along(pipe_ends[:, layout.pipes], layout.positions)
        """For each day and stretch, at its two ends."""
        self.link_pressures = node_pressures[:, month.network.link_ends[layout.links]] / PA_PER_BAR

        masses = days.mean(history.masses * month.in_use)
        by_pressure, by_temperature = _density_slopes(month, pipe_ends.mean(axis=-1))
        self.pipe_capacities = masses * by_pressure
        """For each day and pipe: the gas that one bar more would add, in kg."""
        self.capacities = layout.halves(self.pipe_capacities)
        self.expansions = masses * by_temperature
        """For each day and pipe: the gas that one kelvin more would add, in kg. It is negative."""

        # Each stretch has an equal share of the pipe's loss of squared pressure.
        pipe_sums = pipe_ends.sum(axis=-1)[:, layout.pipes]
        share = pipe_sums / layout.cuts[layout.pipes] / self.stretch_pressures.sum(axis=-1)

        def by_stretch(of_pipes: Array) -> Array:
            return of_pipes[:, layout.pipes] * share

        losses = np.where(month.in_use, np.nan_to_num(history.friction_losses), 0) / PA_PER_BAR
        self.losses = by_stretch(days.mean(losses))
        """For each day and stretch: the pressure lost to friction."""
        growth = by_stretch(np.diff(losses[days.starts], axis=0))
        self.loss_leads = growth * SECONDS_PER_HOUR / 2 / days.lengths[:, None]
        """What the gauges see more of it: they are read at each hour's end, and the replay has the hour's mean flow."""
        self.loss_swings = by_stretch(days.standard_deviation(losses))
        """Its standard deviation within the day."""
        self.loss_sizes = by_stretch(days.mean(np.abs(losses)))
        self.resistances = by_stretch(_resistances(month, losses, history.pipe_flows))
        """For each day and stretch: how much more is lost for 1 kg/s more."""
        self.flow_sizes = days.mean(np.abs(history.pipe_flows))
        """For each day and pipe."""
        self.lags = _lags(month, corrections, history)
        """For each row and place: how far the replay trails the nearest gauge, beyond that day's mean."""
        self.unstored = self.capacities * np.diff(self.lags[days.starts], axis=0) / days.lengths[:, None]
        """For each day and place: the gas that the replay failed to store, by trailing more at the day's end."""


def _lags(month: Month, corrections: Corrections, history: FlowHistory) -> Array:
    layout = month.layout
    residuals = (corrections.readings - history.pressures[:, month.evidence.gauges.nodes]) / PA_PER_BAR
    lags = residuals - month.days.interpolation @ np.nan_to_num(month.days.mean_of_known(residuals))
    # In a gap nothing shows a lag, so the replay is taken as it is.
    at_places = np.nan_to_num(layout.mean_of_gauges(lags))
    nearest = territories(month, corrections.readings)
    # Where the meters give the course of the day, what is left is mostly the gauges' noise.
    return np.where(nearest >= 0, at_places[:, nearest], 0) * month.daily_share


def _along(ends: Array, positions: Array) -> Array:
    """The squared pressure falls on a straight line along a pipe."""
    squared = ends**2
    return np.sqrt(squared[..., :1] * (1 - positions) + squared[..., 1:] * positions)


def _density_slopes(month: Month, p: Array) -> tuple[Array, Array]:
    """For each day and pipe, at its pressure `p`: the shares by which the density grows with one bar, and one kelvin."""
    T = month.days.mean(month.evidence.schedule.temperatures)

    def log_density(p: Array, T: Array) -> Array:
        z = month.evidence.z(p.ravel() * PA_PER_BAR, T.ravel()).reshape(p.shape)
        return np.log(p / (z * T))

    at_state = log_density(p, T)
    by_pressure = (log_density(p * _NUDGE, T) - at_state) / (p * np.log(_NUDGE))
    by_temperature = (log_density(p, T * _NUDGE) - at_state) / (T * np.log(_NUDGE))
    return by_pressure, by_temperature


def _resistances(month: Month, losses: Array, flows: Array) -> Array:
    """The loss grows with the square of the flow, so its slope is twice the loss over the flow."""
    network = month.network
    areas = np.pi / 4 * network.diameters**2
    least = _ORDINARY_FRICTION * network.lengths / network.diameters * _CREEP_M_S / areas / PA_PER_BAR
    slopes = 2 * np.abs(losses) / np.maximum(np.abs(flows), _LEAST_FLOW)
    # A flow that turns within a pipe has a mean near 0, and a loss that is not.
    greatest = 4 * np.sqrt(np.abs(losses) * least / _CREEP_M_S / areas) + least
    return np.maximum(month.days.mean(np.minimum(slopes, greatest)), least)

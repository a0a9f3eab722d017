"""The pressure that is expected at a node when a gas day starts, and how well it is known."""

from dataclasses import dataclass

import numpy as np

from compliance import Array

from ..arrays import Mask
from ..factors import PA_PER_BAR
from ..verdict import Place
from . import courses
from .case import Case

_NEAR_HOURS = 6
"""A gauge's readings tell of an instant that is no further from them than this."""
_SHARE_HOURLY = 0.1
_SHARE_DAILY = 0.25
"""The model's error, as a share of a difference of pressure that it bridges. Daily volumes hide the hours' flows."""
_UNKNOWN_HEIGHT_BAR = 0.2
"""The weight of about 50 m of gas at 50 bar."""
_LEAST_LOSS_PA = 1.0
"""A pipe at rest must still count as a way between its ends."""


@dataclass(frozen=True)
class Expected:
    """In bar."""

    pressure: float
    deviation: float
    """It is infinite where nothing tells the pressure."""


_UNKNOWN = Expected(np.nan, np.inf)


class Expectations:
    def __init__(self, case: Case) -> None:
        self._case = case
        self._gauges = {name: number for number, name in enumerate(case.gathered.gauges)}
        self._nodes = {name: number for number, name in enumerate(case.gathered.nodes)}
        self._is_sound: Mask = case.evidence.gauges.is_read & ~case.verdict.set_aside
        self._share = _SHARE_HOURLY if case.evidence.meters.is_hourly.all() else _SHARE_DAILY
        self._losses_by_row: dict[int, Array] = {}

    def at(self, node: str, row: int) -> Expected:
        """From the node's own gauge in the hours around, or from the other gauges: whichever tells it better."""
        if node not in self._nodes:
            return _UNKNOWN
        ways = [self._from_other_gauges(node, row)]
        if node in self._gauges:
            ways.append(self._from_own_gauge(self._gauges[node], row))
        return min(ways, key=lambda way: way.deviation)

    def _from_own_gauge(self, gauge: int, row: int) -> Expected:
        """The model gives the course of the hours, and the corrected readings on either side give the level."""
        case = self._case
        modelled = case.verdict.gauge_pressures[:, gauge]
        readings = np.where(self._is_sound[:, gauge], courses.mended_pressures(case, gauge), np.nan)
        residuals = readings - modelled
        read = np.flatnonzero(np.isfinite(residuals))
        hours = max(int(np.abs(read - row).min(initial=len(readings))), 1)
        if not len(read) or hours > _NEAR_HOURS or np.isnan(modelled[row]):
            return _UNKNOWN

        pressure = modelled[row] + np.interp(row, read, residuals[read])
        # The model is drawn toward a sound gauge, so the residuals alone would understate its error in a gap.
        of_gap = [_usual_change(residuals, hours), self._share * _usual_change(readings, hours)]
        # Where the model and a straight line between the readings disagree, either may be right.
        of_gap.append((pressure - np.interp(row, read, readings[read])) / 2)
        of_faults = [
            fault.size_deviation
            for fault in courses.likeliest_at(case, Place.GAUGE, gauge)
            if not courses.tells_nothing(fault) and courses.span(case, fault)[row]
        ]
        errors = [*of_gap, case.evidence.gauges.bias[gauge], case.evidence.gauges.noise[gauge], *of_faults]
        return Expected(float(pressure) / PA_PER_BAR, float(np.linalg.norm(errors)) / PA_PER_BAR)

    def _from_other_gauges(self, node: str, row: int) -> Expected:
        case = self._case
        number = self._nodes[node]
        errors = [self._share * self._losses_to_a_gauge(row)[number], case.evidence.gauges.bias.max()]
        if node in self._gauges:
            pressure = case.verdict.gauge_pressures[row, self._gauges[node]]
        else:
            pressure = case.verdict.replay.pressures[row, number]
            if "height_m" in case.gathered.assumed:
                errors.append(_UNKNOWN_HEIGHT_BAR * PA_PER_BAR)
        if np.isnan(pressure):
            return _UNKNOWN
        return Expected(float(pressure) / PA_PER_BAR, float(np.linalg.norm(errors)) / PA_PER_BAR)

    def _losses_to_a_gauge(self, row: int) -> Array:
        """For each node, in Pa: the least friction loss along pipes to a gauge that is read then, or infinity."""
        # Imported here, so that a run without this method does not load SciPy.
        from scipy.sparse import coo_array, csgraph

        if row not in self._losses_by_row:
            evidence = self._case.evidence
            in_use = np.asarray(evidence.schedule.in_use)[row]
            ends = evidence.hydraulics.solver.network.pipe_ends[in_use]
            losses = np.nan_to_num(np.abs(self._case.verdict.replay.friction_losses[row, in_use])) + _LEAST_LOSS_PA
            # Parallel pipes have one loss between them, which the graph would add up.
            ends, firsts = np.unique(ends, axis=0, return_index=True)
            graph = coo_array((losses[firsts], ends.T.astype(np.int32)), shape=(len(self._nodes),) * 2)
            read = evidence.gauges.nodes[self._is_sound[row]]
            self._losses_by_row[row] = csgraph.dijkstra(graph.tocsr(), directed=False, indices=read, min_only=True)
        return self._losses_by_row[row]


def _usual_change(values: Array, hours: int) -> float:
    """The root mean square of the change over so many hours. Infinite if no two values are that far apart."""
    changes = values[hours:] - values[:-hours]
    known = changes[np.isfinite(changes)]
    return float(np.sqrt(np.mean(known**2))) if len(known) else np.inf

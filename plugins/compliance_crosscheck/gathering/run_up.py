"""A stand-in for the warm-up, where the files begin with the month.

A replay starts in a steady state, which a network in use is never in. Without a warm-up, the first line-pack can be
off by a percent, and the first day seems to lose gas. So the first day is played once before the month begins.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from compliance import Array

from ..arrays import filled_in_time
from ..evidence import Evidence, pipe_sizes
from .network import MonthGas

_DOUBT_OF_STEADY_START = 0.01
_DOUBT_AFTER_RUN_UP = 0.001
"""Both are shares of the line-pack, by which the first day's balance may be off."""


def with_run_up(evidence: Evidence, gas: MonthGas) -> Evidence:
    """The evidence as it is, if it has a warm-up."""
    if evidence.day_starts[0] > 0:
        return evidence
    schedule = evidence.schedule
    states = np.column_stack([np.asarray(schedule.modes), np.asarray(schedule.in_use)])[: evidence.day_starts[1] + 1]
    # A day on which a pipe or a link is switched does not lead back to its start.
    if (states != states[0]).any():
        return _with_start_in_doubt(evidence, gas, _DOUBT_OF_STEADY_START)
    return _with_first_day_twice(_with_start_in_doubt(evidence, gas, _DOUBT_AFTER_RUN_UP))


def _with_start_in_doubt(evidence: Evidence, gas: MonthGas, share: float) -> Evidence:
    """The first day's balance may be off by this share of the line-pack, anywhere in the network."""
    network = evidence.hydraulics.solver.network
    sizes = np.where(np.asarray(evidence.schedule.in_use)[0], pipe_sizes(evidence.hydraulics), 0)
    at_nodes = np.bincount(network.pipe_ends.ravel(), np.repeat(sizes / 2, 2), len(network.heights))
    pressure = np.nanmedian(evidence.gauges.readings.ravel(), keepdims=True)
    density = gas.density(pressure, np.median(evidence.schedule.temperatures[0], keepdims=True))
    doubts = evidence.doubts.copy()
    doubts[0] = np.hypot(doubts[0], share * density * np.sqrt(at_nodes * sizes.sum()))
    return replace(evidence, doubts=doubts)


def _with_first_day_twice(evidence: Evidence) -> Evidence:
    schedule = evidence.schedule
    steps = int(evidence.day_starts[1])

    def held(values: Any) -> Any:
        return np.concatenate([np.repeat(values[:1], steps, axis=0), values])

    def repeated(flows: Any) -> Any:
        return np.concatenate([flows[: steps + 1], flows[1:]])

    def after(filler: float | bool, values: Any) -> Any:
        return np.concatenate([np.full((steps, values.shape[1]), filler), values])

    longer = replace(
        schedule,
        seconds=np.concatenate([schedule.seconds[:steps], schedule.seconds + schedule.seconds[steps]]),
        temperatures=held(schedule.temperatures),
        pressures=held(schedule.pressures),
        inflows=repeated(schedule.inflows),
        modes=held(schedule.modes),
        set_pressures=held(schedule.set_pressures),
        ratios=held(schedule.ratios),
        in_use=held(schedule.in_use),
        shut_pressures=held(schedule.shut_pressures),
    )
    gauges = evidence.gauges
    pipe_meters = evidence.pipe_meters
    readings = np.concatenate([_closed_course(gauges.readings[: steps + 1]), gauges.readings])
    return replace(
        evidence,
        schedule=longer,
        day_starts=evidence.day_starts + steps,
        gauges=replace(gauges, readings=readings, is_read=after(False, gauges.is_read)),
        meters=replace(evidence.meters, inflows=repeated(evidence.meters.inflows)),
        pipe_meters=replace(
            pipe_meters, flows=after(np.nan, pipe_meters.flows), is_read=after(False, pipe_meters.is_read)
        ),
    )


def _closed_course(day: Array) -> Array:
    """A day's readings less their trend, so that they lead back to the first. The last row is left off."""
    filled = filled_in_time(day)
    course: Array = filled - np.linspace(0, 1, len(day))[:, None] * (filled[-1] - filled[0])
    return course[:-1]

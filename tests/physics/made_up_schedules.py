"""Made-up schedules for the made-up networks, and the laws that any history must keep."""

from dataclasses import replace

import numpy as np

from compliance import FlowSchedule, FlowStatus, LinkMode
from compliance.physics.graph import joined
from physics.made_up_networks import random_case, solver_of

HOUR = 3600.0
WHOLE_PIPES = 1e9
"""With cells this long, the steady state obeys the very equations of the steady solver."""


def unchanging(given, seconds):
    """The steady conditions as a schedule."""
    return FlowSchedule(
        seconds=np.asarray(seconds, float),
        gas=given.gas,
        temperatures=given.temperatures,
        pressures=given.pressures,
        inflows=given.inflows,
        roles=given.roles if len(given.roles) else None,
        modes=given.modes,
        set_pressures=given.set_pressures,
        ratios=given.ratios,
    )


def eventful(network, given, seed, rows=24):
    """Flows and pressures that wander, links that shut and open again, and pipes that are shut off and vented."""
    random = np.random.default_rng([seed, 1])

    def wander(values, share):
        steps = random.normal(0, share, (rows, len(values)))
        steps[0] = 0
        return values * (1 + np.cumsum(steps, axis=0))

    def spells(count, chance):
        first, last = np.sort(random.integers(1, rows, (2, count)), axis=0)
        row = np.arange(rows)[:, None]
        return (random.random(count) < chance) & (first <= row) & (row < last)

    pipes = len(network.lengths)
    return replace(
        unchanging(given, np.cumsum(random.choice([60, 900, HOUR]) * random.choice([1, 1, 1, 2], rows))),
        temperatures=wander(given.temperatures, 0.002),
        pressures=given.pressures * wander(np.ones(1), 0.004),
        inflows=wander(given.inflows, 0.2),
        set_pressures=wander(given.set_pressures, 0.01),
        modes=np.where(spells(len(given.modes), 0.15), LinkMode.CLOSED, given.modes),
        in_use=~spells(pipes, 0.1),
        shut_pressures=random.choice([np.nan, 1.01325e5, 20e5], pipes),
    )


def is_plausible(network, state):
    """Whether there is a steady state, with a pressure everywhere and no gas faster than in a real pipe."""
    return (state.pressures > 20e5).all() and (np.abs(state.pipe_flows) < 600 * network.diameters**2).all()


def gauged(seed, count=14, rows=24):
    """A network with no pressure held, as its meters and some gauges that are half a bar out would record it.

    Every regulator and compressor that passes gas has gauges at both ends. It is None if the case is not plausible.
    """
    network, given = random_case(seed, count)
    state = solver_of(network).solve(given)
    if not is_plausible(network, state):
        return None
    random = np.random.default_rng([seed, 2])
    is_station = given.modes >= LinkMode.REGULATING
    has_gauge = (random.random(count) < 0.3) | ~np.isnan(given.pressures)
    has_gauge[network.link_ends[is_station]] = True
    readings = state.pressures + random.normal(0, 0.5e5, count) + random.normal(0, 0.05e5, (rows, count))
    is_read = has_gauge & ((random.random((rows, count)) < 0.9) | (np.arange(rows) == 0)[:, None])
    volumes = np.bincount(network.pipe_ends.ravel(), np.repeat(network.lengths * network.diameters**2, 2), count)
    inflows = given.inflows + state.balancing
    swing = 1 + 0.3 * np.sin(np.arange(rows)[:, None] / 4 * random.uniform(0.5, 2, count))
    schedule = replace(
        unchanging(given, np.arange(rows) * HOUR),
        pressures=np.where(is_read, readings, np.nan),
        pulls=volumes / 3e5 / random.uniform(900, HOUR) + np.abs(inflows).sum() / 10e5,
        inflows=inflows * swing,
        roles=None,
        modes=np.where(is_station & (state.link_flows == 0), LinkMode.CLOSED, given.modes),
        set_pressures=np.where(is_station, readings[:, network.link_ends[:, 1]], np.nan),
        measured=is_station,
    )
    return network, schedule


def broken_law(network, schedule, history):
    """The name of the first law that the solved rows of a history break, or None."""
    end = len(schedule.seconds) if history.failed_at is None else history.failed_at
    for row in range(1, end):
        if law := _broken_at(network, schedule, history, row):
            return f"{law} in row {row}"
    if history.status == FlowStatus.SOLVED and abs(history.imbalance) > 1e-8 * np.nansum(history.masses[0]) + 1e-2:
        return "imbalance"
    return None


def _broken_at(network, schedule, history, row):
    def at_row(values):
        return values[row] if np.ndim(values) == 2 else values

    modes = at_row(schedule.modes)
    in_use = np.ones(len(network.lengths), bool) if schedule.in_use is None else at_row(schedule.in_use)
    count = len(network.heights)
    zone = joined(count, np.vstack([network.pipe_ends[in_use], network.link_ends[modes == LinkMode.OPEN]]))
    flows = history.link_flows[row]
    inlet, outlet = zone[network.link_ends].T
    between = np.where(inlet == outlet, 0, flows)
    gain = np.bincount(zone, at_row(schedule.inflows) + history.balancing[row], count)
    gain += np.bincount(outlet, between, count) - np.bincount(inlet, between, count)
    stored = (history.masses[row] - history.masses[row - 1]) / (schedule.seconds[row] - schedule.seconds[row - 1])
    if (np.abs(gain - np.bincount(zone[network.pipe_ends[in_use, 0]], stored[in_use], count)) > 1e-4).any():
        return "a zone's mass balance"

    is_unit = (modes >= LinkMode.REGULATING) | (modes == LinkMode.ONE_WAY)
    if (flows[is_unit] < 0).any():
        return "one-way flow"
    p_in, p_out = history.pressures[row, network.link_ends.T]
    is_plain = is_unit & (inlet != outlet) & (True if schedule.measured is None else ~schedule.measured)
    if (is_plain & (modes != LinkMode.COMPRESSING) & (flows > 1e-3) & (p_out > p_in + 5)).any():
        return "flow up to a higher pressure"
    if (is_plain & (modes == LinkMode.ONE_WAY) & (p_in > p_out + 5)).any():
        return "a check valve that stays shut"
    return None

"""When each pipe is joined to the network, and at which pressure it stands while it is not."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from compliance import Array, Hydraulics, Run, tables

from ..arrays import Mask, any_in_column, filled_in_time
from ..factors import PA_PER_BAR
from .grid import Grid, Sampled, numbers_among, seconds_of
from .layout import nearest_of, parts, stations

LINEPACK_PIPES = "linepack_pipes"
_EMPTY_PA = 1.0
"""A pipe that is not in service holds no gas. This is as good as none, and every model has a Z for it."""
_DRAWN_DOWN = 0.9
"""Below this share of the line's pressure, a pipe cannot have carried gas until that moment."""
_PLUNGE = 0.99
"""A line whose pressure falls below this share of it within an hour is filling something."""


@dataclass(frozen=True)
class Outages:
    """For each instant and pipe."""

    in_use: Mask
    in_service: Mask
    pressures: Array
    """That of a pipe which is shut off, in Pa, or NaN while it keeps its gas."""
    line_pressures: Array
    """What the nearest gauges show, in Pa. It is NaN for a pipe that is always in use."""


def read_outages(run: Run, grid: Grid, hydraulics: Hydraulics, gauges: Sampled) -> Outages:
    """A step has the state of its middle. At the start of a gas day, a pipe holds what line-pack's rules give it."""
    pipes = hydraulics.pipes
    starts = grid.day_starts
    is_shut, stated = _states(run, pipes["pipe"], grid.seconds - grid.step_s[:, 0] / 2)
    is_shut_at_start, stated_at_start = _states(run, pipes["pipe"], grid.seconds[starts].astype(float))
    in_service = _in_service(grid, pipes)
    is_ever_out = any_in_column(is_shut | ~in_service) | any_in_column(is_shut_at_start)
    line = _line_pressures(hydraulics, gauges, is_ever_out)

    is_drawn_down = stated_at_start < _DRAWN_DOWN * line[starts]
    # The gauges show whether a pipe was opened while it was still empty.
    plunges_next = np.roll(line, -1, axis=0) < _PLUNGE * line
    is_shut[starts] = np.where(
        is_shut_at_start, is_shut[starts] | is_drawn_down, is_shut[starts] & plunges_next[starts]
    )
    stated[starts] = np.where(is_shut_at_start, stated_at_start, stated[starts])
    in_use = in_service & ~is_shut
    pressures = np.where(in_service, stated, _EMPTY_PA)

    # The replay starts from the steady state of its first step, in which a shut pipe has no gas yet to keep.
    in_use[0] = in_use[1]
    pressures[0] = pressures[1]
    for first_known in (_prescribed_pressures(run, grid, pipes), line[0]):
        pressures[0] = np.where(np.isnan(pressures[0]), first_known, pressures[0])

    # Any other pipe that was drawn down is filled before its valves are opened.
    is_low = since_last_use(pressures, in_use)[:-1] < _DRAWN_DOWN * line[1:]
    is_filled = in_use[1:] & is_low & ~(plunges_next & in_service)[:-1]
    pressures[:-1] = np.where(is_filled, line[1:], pressures[:-1])
    return Outages(in_use, in_service, np.where(in_use, np.nan, pressures), line)


def since_last_use(pressures: Array, in_use: Mask) -> Array:
    """The last pressure that was set since the pipe was shut off, or NaN."""
    rows = np.arange(len(pressures))[:, None]
    latest = np.maximum.accumulate(np.where(in_use | np.isfinite(pressures), rows, 0), axis=0)
    return np.take_along_axis(np.where(in_use, np.nan, pressures), latest, axis=0)


def _states(run: Run, pipes: pl.Series, seconds: Array) -> tuple[Mask, Array]:
    """Whether each pipe is shut off at these times, and its stated pressure: that of the outage which began last."""
    outages = run.input("outages").frame.filter(pl.col("pipe").is_in(pipes.implode())).sort("start", "pipe")
    firsts = np.searchsorted(seconds, seconds_of(outages["start"]))
    ends = np.searchsorted(seconds, outages["end"].dt.epoch("s").cast(float).fill_null(np.inf).to_numpy())
    is_shut = np.zeros((len(seconds), len(pipes)), bool)
    stated = np.full(is_shut.shape, np.nan)
    numbers = numbers_among(outages["pipe"], pipes)
    for pipe, first, end, pressure in zip(numbers, firsts, ends, outages["pressure_bara"], strict=True):
        is_shut[first:end, pipe] = True
        if pressure is not None:
            stated[first:end, pipe] = pressure * PA_PER_BAR
    return is_shut, stated


def _in_service(grid: Grid, pipes: pl.DataFrame) -> Mask:
    """The instant at which a gas day starts belongs to that day."""
    days = grid.times.gather(grid.day_starts).dt.date().to_frame("gas_day")
    pairs = days.join(pipes.select("in_service_from", "out_of_service_from"), how="cross", maintain_order="left_right")
    by_day = pairs.select(tables.in_service(pl.col("gas_day"))).to_series().to_numpy().reshape(len(days), len(pipes))
    return by_day[np.searchsorted(grid.day_starts, np.arange(len(grid)), side="right") - 1]


def _prescribed_pressures(run: Run, grid: Grid, pipes: pl.DataFrame) -> Array:
    """Each pipe's mean pressure on the first day, in Pa, if line-pack gives it."""
    if not run.has_result(LINEPACK_PIPES) or "mean_pressure_bara" not in run.result(LINEPACK_PIPES).columns:
        return np.full(len(pipes), np.nan)
    records = run.result(LINEPACK_PIPES).frame.filter(gas_day=grid.examined_days["gas_day"][0])
    rows = pipes.select("pipe").join(records, on="pipe", how="left", maintain_order="left")
    return rows["mean_pressure_bara"].to_numpy() * PA_PER_BAR


def _line_pressures(hydraulics: Hydraulics, gauges: Sampled, is_wanted: Mask) -> Array:
    """For the pipes that are wanted: the mean of the gauges nearest to their ends, on the same side of any station.

    A gauge that only such pipes reach may show the outage and not the line, so it counts only where no other is near.
    """
    network = hydraulics.solver.network
    line = np.full((len(gauges.values), len(is_wanted)), np.nan)
    if not is_wanted.any():
        return line
    nodes = hydraulics.numbers_of(gauges.names)
    is_station = stations(hydraulics)
    labels = parts(len(hydraulics.nodes), network.link_ends[~is_station])
    is_trusted = np.isin(labels[nodes], labels[network.pipe_ends[~is_wanted]])
    nearest = np.full(len(hydraulics.nodes), -1)
    for is_candidate, links in ((is_trusted, ~is_station), (np.ones_like(is_trusted), np.ones_like(is_station))):
        found = nearest_of(hydraulics, nodes[is_candidate], links)
        nearest = np.where(nearest < 0, found, nearest)

    # An end with no gauge has -1 as its nearest, which picks the added last column of gaps.
    at_nodes = np.full((len(line), len(nearest) + 1), np.nan)
    at_nodes[:, nodes] = filled_in_time(gauges.values)
    line[:, is_wanted] = at_nodes[:, nearest[network.pipe_ends[is_wanted]]].mean(axis=2)
    return line

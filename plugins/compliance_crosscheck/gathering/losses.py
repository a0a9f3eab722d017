"""Gas that leaves or enters the pipes in use with no meter: reported losses, and the gas of pipes that are shut off."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from compliance import Array, Contribution, Hydraulics, Run, tables

from ..evidence import pipe_sizes
from . import findings
from .assumptions import Assumptions
from .grid import Grid, numbers_among, seconds_of
from .network import MonthGas
from .outages import Outages
from .shut_gas import shut_gas

LEAK_DAYS = "leak_days"
LEAK_LOSSES = "leak_losses"
LEAK_EVENTS = "leak_events"
LOSS_TABLES = (LEAK_DAYS, LEAK_LOSSES, LEAK_EVENTS)
_VARIANCE_OF_PLACE = 2 * 0.5**2
"""Half of a loss is drawn at each end of its pipe, and either half may belong at the other end."""
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Unmetered:
    """For each pipe, in kg."""

    drawn: Array
    """What leaves the pipes in use there, in each step."""
    doubts: Array
    """The uncertainty of that on each day of the grid."""


def reported_terms(run: Run) -> list[Contribution]:
    """The same that the gas balance subtracts."""
    terms = run.collect(tables.BALANCE_TERM)
    # Plugins that were written before there were roles give their losses under this name.
    if run.has_result(LEAK_DAYS) and LEAK_DAYS not in {term.table.name for term in terms}:
        terms.insert(0, Contribution(run.result(LEAK_DAYS), "Losses"))
    return terms


def read_unmetered(
    run: Run,
    grid: Grid,
    hydraulics: Hydraulics,
    outages: Outages,
    gas: MonthGas,
    temperatures: Array,
    assumptions: Assumptions,
) -> Unmetered:
    sizes = pipe_sizes(hydraulics)
    placed, vented = _placed(run, grid, hydraulics.pipes["pipe"], outages)
    placed *= gas.standard_density
    vented *= gas.standard_density
    terms = reported_terms(run)
    reported = _daily(grid, terms, "volume_sm3").sum(axis=0) * gas.standard_density
    unplaced = reported - grid.by_day(placed).sum(axis=1) - vented.sum(axis=1)
    unplaced[: grid.warm_up_days] = 0
    unplaced[np.abs(unplaced) <= _ROUNDING * np.abs(reported)] = 0

    shut = shut_gas(grid, outages, gas, temperatures, sizes)
    # A venting that names no pipe is most likely that of a pipe whose outage releases gas that day.
    unbooked = np.maximum(shut.released - vented, 0).sum(axis=1)
    unplaced -= np.clip(unplaced, 0, unbooked)
    shares = sizes * outages.in_use
    shares /= np.maximum(shares.sum(axis=1, keepdims=True), _ROUNDING)
    spread = (unplaced[:, None] / grid.by_day(grid.step_s))[grid.day_of_row] * grid.step_s * shares
    if unplaced.any():
        run.flag(findings.LOSSES_SPREAD, "losses", volume=float(unplaced.sum() / gas.standard_density))

    # Gas that is lost at one unknown place has this variance at each.
    variances = grid.by_day(spread) * unplaced[:, None]
    stated = _daily(grid, terms, "uncertainty_sm3") * gas.standard_density
    variances += (stated**2).sum(axis=0)[:, None] * shares[grid.day_starts[1:]]
    if placed.any():
        share = assumptions.uncertainty("loss_model_percent") / 100
        variances += grid.by_day(placed) ** 2 * (share**2 + _VARIANCE_OF_PLACE)
    variances += (shut.released - vented) ** 2 + shut.doubts**2 + _owed(grid, outages, vented - shut.released) ** 2
    return Unmetered(placed + spread + shut.filling, np.sqrt(variances))


def _owed(grid: Grid, outages: Outages, surplus: Array) -> Array:
    """Gas that was reported lost from a shut pipe, whose outage keeps it. The network makes it up when the pipe opens."""
    opens = np.diff(outages.in_use.astype(float), axis=0, prepend=1) > 0
    return np.where(grid.by_day(opens.astype(float)) > 0, np.maximum(np.cumsum(surplus, axis=0), 0), 0)


def _daily(grid: Grid, terms: list[Contribution], column: str) -> Array:
    """A row for each term that has the column, with its value on each day of the grid. The warm-up has none."""
    frames = [term.table.frame for term in terms if column in term.table.columns]
    days = grid.days.select("gas_day")
    values = [
        days.join(frame, on="gas_day", how="left", maintain_order="left")[column].fill_null(0) for frame in frames
    ]
    return np.array([each.to_numpy() for each in values], float).reshape(len(values), len(days))


def _events(run: Run, grid: Grid, pipes: pl.Series) -> pl.DataFrame:
    """Each loss that names a pipe, on each gas day, with the times between which it is drawn."""
    losses = run.result(LEAK_LOSSES).frame.select("gas_day", "event", "kind", "pipe", "volume_sm3")
    days = grid.examined_days.select("gas_day", since="start", until="end")
    rows = losses.filter(pl.col("pipe").is_in(pipes.implode())).join(days, on="gas_day", maintain_order="left")
    times = run.result(LEAK_EVENTS).frame.select("event", "start", "end")
    rows = rows.join(times, on="event", how="left", maintain_order="left")
    # Only a leak has times. A section empties behind closed valves, and is filled again at some time of that day.
    rows = rows.with_columns(since=pl.max_horizontal("since", "start"), until=pl.min_horizontal("until", "end"))
    return rows.filter(pl.col("since") < pl.col("until"))


def _placed(run: Run, grid: Grid, pipes: pl.Series, outages: Outages) -> tuple[Array, Array]:
    """In Sm³: the losses from pipes in use in each step, and those from pipes that are shut off on each day."""
    placed = np.zeros((len(grid), len(pipes)))
    vented = np.zeros((len(grid.days), len(pipes)))
    if run.settings_of("leak-loss") is None:
        return placed, vented
    events = _events(run, grid, pipes)
    numbers = numbers_among(events["pipe"], pipes)
    days = grid.day_numbers(events["gas_day"])
    since = seconds_of(events["since"])
    until = seconds_of(events["until"])
    rates = events["volume_sm3"].to_numpy() / (until - since)
    # A leak that is older than the first day runs through the warm-up too.
    began = events["start"].dt.epoch("s").fill_null(grid.seconds[-1]).to_numpy()
    is_leak = (events["kind"] == "leak").to_numpy()
    since = np.where(days == grid.warm_up_days, np.minimum(since, began), since)

    elapsed = np.clip(grid.seconds[:, None], since, until)
    amounts = np.diff(elapsed, axis=0, prepend=elapsed[:1]) * rates
    is_shut_that_day = grid.by_day((~outages.in_use).astype(float))[days, numbers] > 0
    is_drawn = outages.in_use[:, numbers] & (is_leak | ~is_shut_that_day)
    np.add.at(placed.T, numbers, (amounts * is_drawn).T)
    np.add.at(vented.T, numbers, grid.by_day(amounts * ~is_drawn).T)
    return placed, vented

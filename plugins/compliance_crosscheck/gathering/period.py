"""Which days are replayed: those of the month that have data, after a warm-up if there is data for one."""

from datetime import timedelta

import numpy as np
import polars as pl

from compliance import Run, tables

from ..arrays import Index, Mask
from . import findings
from .findings import LackingError
from .grid import HALF_HOUR_S, Grid, gas_days, seconds_of
from .volumes import METER, Volumes, read_volumes

_MOST_WARM_UP_DAYS = 2
_LEAST_SHARE_OF_GAUGES = 0.5
"""Of the usual number, on a day of the warm-up."""


def choose_period(run: Run, meters: pl.DataFrame, pipes: pl.Series) -> tuple[Grid, Volumes]:
    """The grid, and the volumes of its days. Raises `LackingError`."""
    calendar = run.calendar
    first_possible = calendar.first_day - timedelta(days=_MOST_WARM_UP_DAYS)
    days = gas_days(run, first_possible, calendar.closing_day - timedelta(days=1))
    volumes = read_volumes(run, meters, days)
    in_month = (days["gas_day"] >= calendar.first_day).to_numpy()
    is_metered = in_month & volumes.is_mostly_metered()
    if not is_metered.any():
        run.flag(findings.FEW_VOLUMES, "quantities")
        raise LackingError
    gauges_by_day = _gauges_read(run, days)
    usable = np.flatnonzero(is_metered & (gauges_by_day > 0))
    if not len(usable):
        run.flag(findings.NO_GAUGES, "pressures")
        raise LackingError

    first = int(usable[0])
    last = int(usable[-1])
    if last - first + 1 < in_month.sum():
        run.flag(findings.DAYS_LEFT_OUT, "cross-check", first=days["gas_day"][first], last=days["gas_day"][last])
    is_gauged = gauges_by_day >= _LEAST_SHARE_OF_GAUGES * np.median(gauges_by_day[usable])
    is_complete = is_gauged & ~volumes.is_missing.any(axis=1) & _starts_with_a_reading(run, days)
    warm_up = _days_in_a_row_before(first, is_complete & _is_same_system(run, days, meters, pipes))
    chosen = slice(first - warm_up, last + 1)
    return Grid.of(days[chosen], warm_up), volumes.on(chosen)


def _days_in_a_row_before(day: int, is_complete: Mask) -> int:
    count = 0
    while count < _MOST_WARM_UP_DAYS and is_complete[day - count - 1]:
        count += 1
    return count


def _is_same_system(run: Run, days: pl.DataFrame, meters: pl.DataFrame, pipes: pl.Series) -> Mask:
    """For each day: whether no pipe served, and no meter turned, that the month does not have."""
    other_meters = run.input("quantities").frame.filter(pl.col("volume_sm3") > 0).join(meters, on=METER, how="anti")
    other_pipes = run.input("pipes").frame.filter(~pl.col("pipe").is_in(pipes.implode()))
    serving = days.select("gas_day").join(other_pipes, how="cross").filter(tables.in_service(pl.col("gas_day")))
    other_days = pl.concat([other_meters["gas_day"], serving["gas_day"]]).unique()
    return ~days["gas_day"].is_in(other_days.implode()).to_numpy()


def _readings(run: Run, days: pl.DataFrame) -> pl.DataFrame:
    """Each gauge's readings, with their time in `seconds`, put forward so that one just before a day counts in it."""
    seconds = pl.col("time").dt.epoch("s") + HALF_HOUR_S
    within = seconds.is_between(seconds_of(days["start"])[0], seconds_of(days["end"])[-1], closed="left")
    log = run.input("pressures").frame
    return log.filter(within, pl.col("pressure_bara").is_not_null()).select("node", seconds=seconds)


def _gauges_read(run: Run, days: pl.DataFrame) -> Index:
    """How many gauges have a reading on each day."""
    readings = _readings(run, days)
    day = np.searchsorted(seconds_of(days["start"]), readings["seconds"].to_numpy(), side="right") - 1
    counts = readings.select("node", day=day).group_by("day").agg(pl.n_unique("node"))
    gauges = np.zeros(len(days), np.int64)
    gauges[counts["day"].to_numpy()] = counts["node"].to_numpy()
    return gauges


def _starts_with_a_reading(run: Run, days: pl.DataFrame) -> Mask:
    """A replay needs a pressure to start from."""
    times = run.input("pressures").frame.drop_nulls("pressure_bara")["time"]
    earliest = int(seconds_of(times).min())
    return earliest < seconds_of(days["start"]) + HALF_HOUR_S

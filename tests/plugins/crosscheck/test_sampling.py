"""Logs of any rhythm on the grid of hours, and the zones' temperatures."""

from datetime import UTC, date, datetime, timedelta

import numpy as np
import polars as pl
import pytest
from pytest import approx

from compliance_crosscheck.gathering.grid import Grid, sample
from compliance_crosscheck.gathering.smoothing import smoothed
from compliance_crosscheck.gathering.temperatures import mean_without_steps

START = datetime(2026, 11, 1, 7, tzinfo=UTC)
HOURS = np.arange(73.0)


def sampled(**hours_by_gauge):
    """On three days, of gauges that each read the hour itself."""
    starts = [START + timedelta(day) for day in range(4)]
    days = pl.DataFrame(
        {"gas_day": [date(2026, 11, day) for day in (1, 2, 3)], "start": starts[:-1], "end": starts[1:]}
    )
    rows = [
        (START + timedelta(seconds=round(hour * 3600)), gauge, round(hour * 3600) / 3600)
        for gauge, hours in hours_by_gauge.items()
        for hour in hours
    ]
    log = pl.DataFrame(rows, schema=["time", "gauge", "value"], orient="row")
    return sample(Grid.of(days, 0), log.reverse(), "gauge", "value")


def test_any_regular_rhythm_gives_the_line_between_its_readings():
    found = sampled(a=np.arange(-1, 74, 1 / 12), b=np.arange(-0.5, 73), c=np.arange(-24, 97, 24) + 0.25)
    assert found.values == approx(np.column_stack([HOURS] * 3))
    assert found.is_read[:, :2].all()
    assert np.flatnonzero(found.is_read[:, 2]).tolist() == [0, 24, 48, 72]


def test_a_gap_is_not_bridged_and_a_log_is_not_extended():
    found = sampled(hourly=np.delete(HOURS, [5, 30, 31])[:-2], daily=[-48, -24, 0, 48, 72, 96], once=[10.2])
    daily, hourly, once = np.isnan(found.values.T)
    assert np.flatnonzero(hourly).tolist() == [5, 30, 31, 71, 72]
    assert np.flatnonzero(daily).tolist() == list(range(1, 48))
    assert np.flatnonzero(~once).tolist() == [10]


@pytest.mark.parametrize("seed", range(3))
def test_an_irregular_log_is_never_off_by_more_than_half_an_hour(seed):
    hours = np.cumsum(np.random.default_rng(seed).exponential(0.9, 90) + 0.01) - 2
    found = sampled(gauge=hours)
    assert found.is_read[:, 0].tolist() == (np.abs(hours - HOURS[:, None]).min(axis=1) < 0.5).tolist()
    assert np.isfinite(found.values[found.is_read]).all()
    assert np.nanmax(np.abs(found.values[:, 0] - HOURS)) <= 0.5


def test_a_sensors_gap_makes_no_step():
    course = 280 + np.sin(HOURS / 4)
    sensors = course[:, None] + [0, 6, 3]
    sensors[20:40, 1] = np.nan
    sensors[:10, 0] = np.nan
    sensors[60:, 1] = np.nan
    assert mean_without_steps(sensors) == approx(course + 3)


def test_smoothing_keeps_a_daily_swing_and_daily_corners_and_knows_its_noise():
    random = np.random.default_rng(1)
    hours = np.arange(721)
    starts = hours[::24]
    slow = np.sin(hours / 100)
    swinging = 2 * np.sin(hours * np.pi / 12)
    cornered = np.interp(hours, starts, random.normal(0, 1, len(starts)))
    truth = 280 + np.column_stack([slow, swinging, cornered])
    found, noise_left = smoothed(truth + random.normal(0, 0.05, truth.shape), starts)
    errors = np.sqrt(np.mean((found - truth)[starts] ** 2, axis=0))
    assert (errors < [0.02, 0.045, 0.02]).all()
    assert errors == approx(0.05 * noise_left, rel=0.5)

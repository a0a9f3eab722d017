"""A point that comes into use during the month is no meter's index. The volumes are made up."""

from datetime import date, time, timedelta

import polars as pl
import pytest

from compliance.basics.gasdays import Calendar
from compliance.inputs.doubts.volumes import rising_volumes

NOVEMBER = Calendar(date(2026, 11, 1), "Europe/Bucharest", time(7))


@pytest.mark.parametrize(("poor_day", "is_doubted"), [(400, False), (1150, True)])
def test_a_deep_fall_after_an_idle_start_is_no_roll_over(poor_day, is_doubted):
    volumes = [0] * 19 + [100, 800, 1100, poor_day, 1200, 1300, 1340, 1350, 1360, 1370, 1400]
    days = [NOVEMBER.first_day + timedelta(n) for n in range(30)]
    rows = pl.DataFrame({"gas_day": days, "point": "Town", "direction": "exit", "volume_sm3": map(float, volumes)})
    assert bool(list(rising_volumes(rows, NOVEMBER))) == is_doubted

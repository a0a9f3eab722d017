from datetime import datetime, timedelta

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from compliance_linepack.swings import count_swings


def hourly(small, changes):
    """`changes` maps (node, hours from the month's start) to a pressure, or to None for no reading."""
    start = datetime(2026, 11, 1, 7)
    usual = {"A": 58, "B": 57, "C": 56}
    rows = []
    for hour in range(721):
        for node in usual:
            value = changes.get((node, hour), usual[node])
            if value is not None:
                rows.append(f"{start + timedelta(hours=hour):%Y-%m-%d %H:%M},{node},{value}")
    small.write("pressures.csv", "time,node,pressure_bara", *rows)
    small.compute()


def test_time_above_the_maximum_counts_both_ends_once(small):
    hourly(small, {("A", 10): 61, ("A", 11): 63, ("B", 11): 62, ("B", 12): 61, ("A", 100): 60.5, ("A", 200): 60})
    first = small.row("linepack_monitoring", pipe="P1")
    second = small.row("linepack_monitoring", pipe="P2")
    assert (first["above_maximum_h"], first["peak_pressure_bara"]) == (4, 63)
    assert (second["above_maximum_h"], second["peak_pressure_bara"]) == (2, 62)
    assert small.show("linepack_overpressure")["duration_h"].to_list() == [3, 1, 2]
    assert (first["swings"], first["swings_per_day"]) == (6, approx(0.2))
    assert "63.00 bara" in small.message("linepack-above-maximum")
    assert "63" in {
        node.source["written"]
        for node in small.explain("linepack_monitoring.peak_pressure_bara", {"pipe": "P1"}).walk()
        if node.source
    }


def test_a_gap_is_not_counted_as_time_above(small):
    hourly(small, {("A", 2): 61} | {("A", hour): None for hour in range(3, 20)})
    pipe = small.row("linepack_monitoring", pipe="P1")
    assert (pipe["above_maximum_h"], pipe["least_above_maximum_h"], pipe["greatest_above_maximum_h"]) == (None, 0, 19)
    assert "704 of the month's 720" in small.message("linepack-partly-monitored")


def test_daily_readings_give_a_peak_but_no_duration(small):
    small.change("pressures.csv", "2026-11-09 07:00,A,50", "2026-11-09 07:00,A,61")
    small.change("pressures.csv", "2026-11-09 07:00,C,40", "2026-11-09 07:00,C,29")
    small.compute()
    pipe = small.row("linepack_monitoring", pipe="P1")
    assert (pipe["peak_pressure_bara"], pipe["above_maximum_h"], pipe["swings"]) == (61, None, None)
    assert {"linepack-above-maximum", "linepack-below-minimum", "linepack-not-monitored"} <= small.codes()


def longest_zigzag(values, threshold):
    """The most alternating moves of at least the threshold, by trying every earlier turning point."""
    up = [0] * len(values)
    down = [0] * len(values)
    for i, value in enumerate(values):
        up[i] = max((down[j] + 1 for j in range(i) if value - values[j] >= threshold), default=0)
        down[i] = max((up[j] + 1 for j in range(i) if values[j] - value >= threshold), default=0)
    return max(up + down)


@given(st.lists(st.lists(st.integers(0, 9), min_size=1, max_size=25), min_size=1, max_size=4), st.integers(1, 5))
def test_swings_equal_the_longest_zigzag(logs, threshold):
    lengths = np.array([len(log) for log in logs])
    counted = count_swings(np.concatenate(logs).astype(float), np.cumsum(lengths) - lengths, lengths, threshold)
    assert counted.tolist() == [longest_zigzag(log, threshold) for log in logs]


def test_a_spike_or_a_frozen_gauge_in_the_night_is_dated_by_its_gas_day(small):
    # Hour 44 is 3 November, 03:00. From then on C stands still, and before it C moves a little each hour.
    hourly(small, {("A", 44): 50} | {("C", hour): 55 + hour / 100 for hour in range(44)})
    assert "in 1 reading, on gas day 2026-11-02" in small.message("linepack-spike")
    frozen = small.show("findings").filter(code="linepack-frozen-gauge", about="node C")
    assert "first on gas day 2026-11-02" in frozen["message"].item()

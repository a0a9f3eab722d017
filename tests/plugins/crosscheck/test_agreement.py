"""What is kept of a zone's changes of temperature."""

import numpy as np
from pytest import approx

from compliance_crosscheck.gathering.agreement import agreed

SWING = np.cos(2 * np.pi * (np.arange(720) + 0.5) / 48)


def test_a_change_that_all_sensors_show_is_kept():
    sensors = np.column_stack([280 + SWING, 283 + SWING])
    zone, error = agreed(sensors.mean(axis=1), sensors)
    assert zone == approx(281.5 + SWING)
    assert error == approx(0, abs=1e-9)


def test_a_change_that_one_of_two_sensors_shows_is_all_discord():
    """The mean swings by 0.5 K, and each sensor differs from it by as much. Blurring takes 7 % off a swing of two days."""
    sensors = np.column_stack([280 + SWING, np.full(720, 283.0)])
    zone, error = agreed(sensors.mean(axis=1), sensors)
    assert zone == approx(281.5, abs=1e-3)
    assert error == approx(0.93 * 0.5 / np.sqrt(2), rel=0.01)

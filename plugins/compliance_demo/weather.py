"""The hours of the example, and its made-up ground temperatures."""

from datetime import datetime

from compliance import Array

# The readings begin a day before the month, whose first calorific value is that of the entries of the day before.
FIRST_HOUR = datetime(2026, 10, 31, 7)
HOURS = 31 * 24 + 1

_ZONE_OFFSETS_K = {"North": -1, "Centre": 0, "South": 0}
_GROUND_AT_START_C = 10.5
_GROUND_COOLING_K_PER_DAY = 0.13


def ground_celsius(zone: str, elapsed_days: Array) -> Array:
    return _GROUND_AT_START_C + _ZONE_OFFSETS_K[zone] - _GROUND_COOLING_K_PER_DAY * elapsed_days

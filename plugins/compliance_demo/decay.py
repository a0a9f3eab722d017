"""Made-up calibration tests on a stand like that of Stoica et al.: 10 m of 12-inch pipe, filled to 6 bar."""

import numpy as np
import polars as pl

from compliance import Array

_LENGTH_M = 10
_DIAMETER_IN = 12
_DIAMETER_MM = 304.8
_TEMPERATURE_C = 10
_START_BARA = 7.0
_ATMOSPHERE_BAR = 1.01325

_EXPONENT = 1.3
"""The gas's isentropic exponent."""
_RT = 495 * 283.15
"""Its specific gas constant times its temperature, in J/kg."""
_CRITICAL_RATIO = 0.5457
"""The flow is choked while the atmosphere's pressure is less than this share of the pipe's."""

# Each hole's diameter in mm, and its discharge coefficient in choked flow.
_CHOKED_COEFFICIENTS = {2: 0.91, 4: 0.79}
_SUBSONIC_COEFFICIENT = 0.7

_MINUTES = 45
_SECONDS_PER_MINUTE = 60
_NOISE_BAR = 0.01
_SEED = 4


def decay_tables() -> dict[str, pl.DataFrame]:
    holes_mm = list(_CHOKED_COEFFICIENTS)
    names = [f"{hole} mm" for hole in holes_mm]
    tests = pl.DataFrame({"test": names, "hole_diameter_mm": holes_mm})
    exact = _pressures_each_minute()
    noise = np.random.default_rng(_SEED).normal(0, _NOISE_BAR, exact.shape)
    readings = pl.DataFrame(np.round(exact + noise, 3), schema=names).with_row_index("elapsed_minutes")
    return {
        "decay_tests": tests.with_columns(length_m=_LENGTH_M, diameter_in=_DIAMETER_IN, temperature_c=_TEMPERATURE_C),
        "decay_readings": readings.unpivot(index="elapsed_minutes", variable_name="test", value_name="pressure_bara"),
    }


def _pressures_each_minute() -> Array:
    """Isothermal emptying in steps of a second. The result has a row for each minute, and a column for each hole."""
    holes_mm = np.array(list(_CHOKED_COEFFICIENTS))
    choked_coefficients = np.array(list(_CHOKED_COEFFICIENTS.values()))
    area_per_volume = (holes_mm / _DIAMETER_MM) ** 2 / _LENGTH_M
    bara = np.full(len(holes_mm), _START_BARA)
    log = [bara]
    for _minute in range(_MINUTES):
        for _second in range(_SECONDS_PER_MINUTE):
            ratio = np.clip(_ATMOSPHERE_BAR / bara, _CRITICAL_RATIO, 1)
            coefficient = np.where(ratio > _CRITICAL_RATIO, _SUBSONIC_COEFFICIENT, choked_coefficients)
            bara = bara * (1 - coefficient * area_per_volume * _outflow_speed(ratio))
        log.append(bara)
    return np.array(log)


def _outflow_speed(ratio: Array) -> Array:
    """The mass flux through an ideal nozzle over the density in the pipe, in m/s, at a ratio of pressures."""
    expansion = ratio ** (2 / _EXPONENT) - ratio ** (1 + 1 / _EXPONENT)
    return np.sqrt(2 * _EXPONENT / (_EXPONENT - 1) * _RT * expansion)

"""Discharge coefficients fitted to measured pressure decays, as on the paper's stand."""

import numpy as np
import polars as pl

from compliance import GasSource, InputError, Operand, Run, Table

from . import findings, paper
from .decay import integrate
from .fitting import Fit, fit
from .vessels import empty_vessels

_FIT = paper.PAPER.at("Fig. 6")
_LEAST_READINGS = 5
_GIVE_MORE_READINGS = f"Give at least {_LEAST_READINGS} rows in decay_readings.csv, while the pressure is falling."
_HEADROOM = 1.2
"""The curve is integrated from above the first reading, which is as noisy as the rest."""
_PA_PER_BAR = 1e5


def calibrate(run: Run, gas: GasSource) -> None:
    """Fit each test. The coefficients are reported, and are not applied to any event."""
    tests = run.input("decay_tests")
    table = _describe_tests(run)
    by_time = run.input("decay_readings").frame.sort("elapsed_s")
    readings = tests.frame.select("test").join(by_time, on="test", maintain_order="left_right")

    fits = []
    for emptied, its_readings in zip(empty_vessels(run, table, gas), readings.partition_by("test"), strict=True):
        vessel = emptied.vessel
        decay = integrate(vessel, _HEADROOM * vessel.pressure)
        seconds = its_readings["elapsed_s"].to_numpy()
        measured = its_readings["pressure_bara"].to_numpy() * _PA_PER_BAR
        fits.append(fit(vessel, decay, seconds, measured))
    unfitted = np.array([np.isnan(each.coefficients).all() for each in fits])
    if problems := tests.problems(unfitted, "no-result", "test", "no curve fits the readings", _GIVE_MORE_READINGS):
        raise InputError(problems)

    _add_coefficients(run, table, fits)
    _tabulate_points(run, table, readings, fits)


def _describe_tests(run: Run) -> Table:
    tests = run.input("decay_tests")
    readings = run.input("decay_readings")
    table = run.table("leak_calibration", tests.frame.select("test"))
    table.add("hole_diameter_mm", tests.lookup("hole_diameter_mm"))
    table.compute("volume_m3", paper.section_volume, D=tests.lookup("diameter_mm"), L=tests.lookup("length_m"))
    table.compute("area_mm2", paper.round_area, d="hole_diameter_mm")
    table.add("temperature_k", tests.lookup("temperature_k"))
    table.add("readings", readings.aggregate("count", "pressure_bara"), meaning="Readings of the test")
    too_few = table.mask(pl.col("readings") < _LEAST_READINGS)
    if problems := tests.problems(too_few, "no-result", "test", "too few readings", _GIVE_MORE_READINGS):
        raise InputError(problems)
    table.add("pressure_bara", readings.aggregate("max", "pressure_bara"), meaning="Pressure before")
    return table


def _add_coefficients(run: Run, table: Table, fits: list[Fit]) -> None:
    basis: list[Operand] = [
        run.input("decay_readings").rows("pressure_bara", "test"),
        "volume_m3",
        "area_mm2",
        "temperature_k",
        run.setting("isentropic_exponent"),
    ]
    for position, regime in enumerate(paper.REGIMES):
        coefficients = np.array([each.coefficients[position] for each in fits])
        meaning = "Coefficient that fits the readings best, by least squares in pressure"
        table.record(f"{regime}_coefficient", coefficients, unit="1", meaning=meaning, cites=_FIT, rests_on=basis)
        half_widths = np.array([each.half_widths[position] for each in fits])
        meaning = "Half-width of the coefficient's 95 % confidence interval"
        table.record(f"{regime}_interval", half_widths, unit="1", meaning=meaning, cites=_FIT, rests_on=basis)
        doubtful = table.frame.select("test", value=f"{regime}_coefficient").filter(pl.col("value") > 1)
        run.flag(findings.POOR_FIT, "test {test}", doubtful)


def _tabulate_points(run: Run, table: Table, readings: pl.DataFrame, fits: list[Fit]) -> None:
    """Each reading beside the fitted curve. `readings` are in the order of the tests, and then of time."""
    source = run.input("decay_readings")
    labels = readings.select("test", point=pl.int_range(pl.len()).over("test"))
    points = run.table("leak_calibration_points", labels)
    points.record(
        "elapsed_s",
        readings["elapsed_s"],
        unit="s",
        meaning="Time since the start",
        rests_on=[source.rows("elapsed_s", "test")],
    )
    points.add("pressure_bara", source.lookup("pressure_bara"))
    points.record(
        "fitted_bara",
        np.concatenate([each.pressures for each in fits]),
        unit="Pa",
        meaning="Pressure on the fitted curve",
        cites=paper.EMPTYING,
        rests_on=[table.lookup(f"{regime}_coefficient") for regime in paper.REGIMES],
    )

"""Which sensors give each zone's temperature, and which zone each pipe is in (Art. 46)."""

import polars as pl

from compliance import InputError, Problem, Run, Table

from . import findings
from .frames import is_among
from .readings import SENSORS, plan, read_in_month

_MOST_ZONES_LISTED = 20


def plan_temperatures(run: Run, days: pl.DataFrame) -> pl.DataFrame:
    """A sensor counts if it has a row in the month, and is in one zone throughout."""
    log = run.input("temperatures")
    in_month = read_in_month(run, days)
    readings = log.frame.filter(in_month)
    if readings.is_empty():
        times = log.frame["time"]
        message = f"no reading is in {run.calendar.month}: they run from {times.min()!s} to {times.max()!s}"
        raise InputError([Problem("reading-gap", message, "Check --month, or add the month's readings.", log.file)])

    sensors = readings.group_by("sensor", "zone", maintain_order=True).len("readings")
    if sensors["sensor"].is_duplicated().any():
        raise InputError(_rows_in_another_zone(log, sensors, in_month))
    slots = plan(run, SENSORS, days, sensors["sensor"])
    return slots.join(sensors.select("sensor", "zone"), on="sensor", maintain_order="left")


def _rows_in_another_zone(log: Table, sensors: pl.DataFrame, in_month: pl.Expr) -> list[Problem]:
    """The zone that most of a sensor's rows name is taken as the right one."""
    usual = sensors.sort("readings", maintain_order=True).unique("sensor", keep="last")
    strays = in_month & ~is_among(usual.select("sensor", "zone"))
    message = "the sensor's other rows name another zone"
    return log.problems(strays, "two-zones", "zone", message, "Keep each sensor in one zone for the month.")


def temperature_gaps(run: Run, temperatures: pl.DataFrame) -> pl.DataFrame:
    """The sensors and days that have no value, and cannot be done without."""
    missing = pl.col("basis").is_null()
    if run.settings.missing_sensor == "omit":
        whole_zone_missing = missing.all().over("gas_day", "zone")
        return temperatures.filter(whole_zone_missing)
    return temperatures.filter(missing)


def zones_of_pipes(run: Run, measured_zones: pl.Series) -> pl.Series:
    """The zone of each pipe. Where the sensors are all in one zone, the pipes need not name it."""
    zones = run.input("pipes").frame["zone"]
    if len(measured_zones) == 1:
        zones = zones.fill_null(measured_zones.item())
    without_pipes = measured_zones.filter(~measured_zones.is_in(zones.implode()))
    run.flag(findings.EMPTY_ZONE, "zone {zone}", without_pipes.sort().to_frame("zone"))
    return zones


def zone_problems(run: Run, zones: pl.Series, measured_zones: pl.Series) -> list[Problem]:
    has_sensor = zones.is_in(measured_zones.implode()).fill_null(False).to_numpy()
    choices = ", ".join(measured_zones.sort().head(_MOST_ZONES_LISTED))
    mend = f"Give each pipe one of the zones that have readings this month: {choices}."
    return run.input("pipes").problems(~has_sensor, "no-zone", "zone", "the pipe has no zone with a sensor", mend)

"""The month's metered gas, in volume and energy."""

from typing import Any

import numpy as np
import polars as pl

from compliance import InputError, Problem, Rule, Run, Table, first_of, fixed, tables

from . import equations, findings
from .equations import BALANCING

_SERVICE_DATES = ["in_service_from", "out_of_service_from"]
_DAYS = pl.col("gas_day").unique().sort()
MISSING_DIRECTION = Rule(
    "balance-missing-direction",
    "warning",
    "Point {point} works both ways, and has no {direction:words} row on {count:gas day,|gas days, first} on "
    "{first:date}. The missing volumes count as zero, so any gas that did flow is unaccounted for. Enter the rows, "
    "with a volume of 0 if none flowed that way.",
    BALANCING,
    title="Volume missing for one direction",
)


def metered_gas(run: Run) -> Table:
    quantities = run.input("quantities")
    days = run.calendar.days().select("gas_day")
    rows = quantities.frame.join(days, on="gas_day", how="semi", maintain_order="left")
    _check_complete(run, rows, days)
    labels = rows.select(quantities.key)
    table = run.table("balance_quantities", labels, key=quantities.key, meaning="The month's metered gas")
    table.add("volume_sm3", quantities.lookup("volume_sm3"))

    table.add("measured_gcv_kwh_sm3", quantities.lookup("gcv_kwh_sm3"))
    calorific_values = ["measured_gcv_kwh_sm3"]
    system = run.result("linepack_system")
    if run.settings.missing_gcv == "system" and "gcv_kwh_sm3" in system.columns:
        table.add("system_gcv_kwh_sm3", system.lookup("gcv_kwh_sm3"), estimate=True)
        calorific_values.append("system_gcv_kwh_sm3")
    if _add_assumed_gcv(run, table, calorific_values):
        calorific_values.append("assumed_gcv_kwh_sm3")
    table.compute("flowing_mwh", equations.energy, V="volume_sm3", H_S=first_of(*calorific_values))
    # No gas has no energy, even where its calorific value is not known.
    table.add("idle_mwh", fixed(0, "MWh", "No gas flowed", BALANCING), where=pl.col("volume_sm3") == 0)
    table.add("energy_mwh", first_of("flowing_mwh", "idle_mwh"))
    return table


def _add_assumed_gcv(run: Run, table: Table, known: list[str]) -> bool:
    """An entry that has none of the `known` values takes that of `[gas]`. Gives whether any did."""
    assumed = run.setting("gas.gcv_kwh_sm3")
    is_flowing_entry = (pl.col("direction") == "entry") & (pl.col("volume_sm3") > 0)
    unknown = is_flowing_entry & pl.all_horizontal(pl.col(known).is_null())
    rows = table.frame.filter(unknown)
    values = table.numbers(assumed, "kWh/Sm3")
    if rows.is_empty() or np.isnan(values).all():
        return False
    table.add("assumed_gcv_kwh_sm3", assumed, where=unknown, estimate=True)
    run.flag(findings.ASSUMED_GCV, "balance", count=len(rows), first=rows["gas_day"].min(), gcv=float(values[0]))
    return True


def _check_complete(run: Run, rows: pl.DataFrame, days: pl.DataFrame) -> None:
    file = run.input("quantities").file
    problems = [
        Problem("reading-gap", f"the month has no {direction} rows", "Add them: a balance needs both.", file)
        for direction in ("entry", "exit")
        if direction not in rows["direction"]
    ]
    if "fuel" not in rows["direction"]:
        run.flag(findings.NO_FUEL, "balance")
    problems += _absent_point_problems(run, _absent_points(rows, days))
    problems += _two_way_problems(run, days)
    if problems:
        raise InputError(problems)


def _absent_point_problems(run: Run, absent: pl.DataFrame) -> list[Problem]:
    if run.settings.missing_quantity == "zero":
        run.flag(findings.COUNTED_AS_ZERO, "point {point}", absent.drop("days"))
        return []
    mend = (
        'Add the rows, with a volume of 0 if no gas flowed, or set missing_quantity = "zero". Give a new or closed '
        "point its dates in metering_points.csv (point, in_service_from, out_of_service_from)."
    )
    problems = []
    for each in absent.to_dicts():
        noun = "day" if each["count"] == 1 else "days"
        message = f"point {each['point']} has no row on {each['count']} gas {noun}, from {each['first']}"
        problems.append(_gap(each, message, mend, run.input("quantities").file))
    return problems


def _two_way_problems(run: Run, days: pl.DataFrame) -> list[Problem]:
    """A point needs a row for each direction that it uses. Only a row that was plainly lost stops the run."""
    quantities = run.input("quantities")
    lacking = tables.lacking_directions(quantities.frame.filter(pl.col("direction") != "fuel"), days["gas_day"])
    meters = lacking.group_by("point", "direction", maintain_order=True).agg(
        count=pl.len(),
        first=pl.min("gas_day"),
        days=_DAYS,
        stops=pl.any("is_gap") & (run.settings.missing_quantity == "stop"),
    )
    run.flag(MISSING_DIRECTION, "point {point}, {direction}", meters.filter(stops=False).drop("stops", "days"))
    mend = 'Add the rows, with a volume of 0 if no gas flowed that way, or set missing_quantity = "zero".'
    problems = []
    for each in meters.filter(stops=True).to_dicts():
        noun = "day" if each["count"] == 1 else "days"
        message = (
            f"point {each['point']} has no {each['direction']} row on {each['count']} gas {noun}, from {each['first']}"
        )
        problems.append(_gap(each, message, mend, quantities.file))
    return problems


def _gap(absent: dict[str, Any], message: str, mend: str, file: str) -> Problem:
    days = tuple(absent["days"])
    return Problem("reading-gap", message, mend, file, lacks="quantities.volume_sm3", item=absent["point"], days=days)


def _absent_points(rows: pl.DataFrame, days: pl.DataFrame) -> pl.DataFrame:
    """A point that has a row on one gas day is expected on all its days in service, as an entry or an exit.

    Its fuel is too.
    """
    dates = [name for name in _SERVICE_DATES if name in rows.columns]
    present = rows.select("gas_day", "point", *dates, is_fuel=pl.col("direction") == "fuel")
    expected = present.drop("gas_day").unique().join(days, how="cross")
    if dates == _SERVICE_DATES:
        expected = expected.filter(tables.in_service(pl.col("gas_day")))
    absent = expected.join(present, on=["gas_day", "point", "is_fuel"], how="anti")
    return absent.group_by("point").agg(count=pl.n_unique("gas_day"), first=pl.min("gas_day"), days=_DAYS).sort("point")

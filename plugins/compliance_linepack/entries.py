"""What entered the system on the last closed gas day: its calorific value (Art. 51) and composition (Art. 29(c))."""

from datetime import timedelta

import numpy as np
import polars as pl

from compliance import GasSource, InputError, Operand, Problem, Run, Table, first_of

from . import findings, order
from .entry_gases import report_old_analyses, with_gases
from .frames import day_before, days_by, days_in_service
from .settings import SYSTEM

_ENTRY = pl.col("direction") == "entry"
_FLOWING = _ENTRY & (pl.col("volume_sm3") > 0)
_DAY_BEFORE = {"previous_day": "gas_day"}
_ONE_DAY = timedelta(days=1)
_ASSUMED_GCV = "gas.gcv_kwh_sm3"
_WHOLE_DAYS = "Quantities by the hour must cover all of that gas day, with no gap."
_NO_GCV = pl.col("gcv_kwh_sm3").is_null() & pl.col("gas").is_null()


def _substitutes(run: Run) -> pl.DataFrame:
    """The mean calorific values that the operator entered."""
    return run.input("substitutes").frame.filter(item=SYSTEM).drop_nulls("gcv_kwh_sm3")


def _assumed_gcv(run: Run) -> float | None:
    """That of `[gas]`, if it is set and there is a row to take it."""
    values = run.input("quantities").numbers(run.setting(_ASSUMED_GCV), "kWh/Sm3")
    return None if np.isnan(values).all() else float(values[0])


def _flowing_on(days: pl.Series) -> pl.Expr:
    return _FLOWING & pl.col("gas_day").is_in(days.implode())


def entry_problems(run: Run) -> list[Problem]:
    """What the entries lack for the month's gas days."""
    gas_from_entries = run.settings.gas == "entries"
    needs_compositions = gas_from_entries or len(run.input("entry_gases")) > 0
    if needs_compositions and not run.has_result("gas_quality"):
        mend = "Add a section [methods.gas-properties], and the gases to compositions.csv."
        raise InputError([Problem("missing-method", "the gases at the entry points need gas-properties", mend)])
    if gas_from_entries:
        return _composition_problems(run)
    return _calorific_value_problems(run)


def _composition_problems(run: Run) -> list[Problem]:
    """Art. 29(c) needs the gas of every entry, even where a mean calorific value is entered."""
    rows = with_gases(run)
    needed_days = day_before(run.calendar.days()["gas_day"])
    lacking = rows.select(_flowing_on(needed_days) & pl.col("gas").is_null()).to_series()
    mend = (
        "Add the entries, and give each point a gas in entry_gases.csv (point, first_day, gas), or an analysis of that "
        "day in compositions.csv, under the same name of the point."
    )
    problems = run.input("quantities").problems(lacking, "no-gas", "point", "the point has no gas that day", mend)
    return problems + _days_without_entries(run, needed_days, mend)


def _calorific_value_problems(run: Run) -> list[Problem]:
    """Art. 51 needs each entry's calorific value, measured, from its gas or set, unless the day's mean is entered."""
    without_substitute = run.calendar.days().join(_substitutes(run), on="gas_day", how="anti")
    needed_days = day_before(without_substitute["gas_day"].sort())
    mend = (
        "Add the entries with their calorific values or gases, or enter the next day's mean in substitutes.csv "
        f"(gas_day, item = {SYSTEM}, gcv_kwh_sm3, reason)."
    )
    problems = []
    if _assumed_gcv(run) is None:
        lacking = with_gases(run).select(_flowing_on(needed_days) & _NO_GCV).to_series()
        message = "the entry has no calorific value"
        or_estimate = f"{mend} Or set gcv_kwh_sm3 under [gas], which is then taken as an estimate."
        problems = run.input("quantities").problems(lacking, "empty-cell", "gcv_kwh_sm3", message, or_estimate)
    return problems + _days_without_entries(run, needed_days, mend)


def _days_without_entries(run: Run, needed_days: pl.Series, mend: str) -> list[Problem]:
    quantities = run.input("quantities")
    days_with_entries = quantities.frame.filter(_FLOWING)["gas_day"]
    problems = []
    for day in needed_days.filter(~needed_days.is_in(days_with_entries.implode())):
        message = f"no gas entered on {day}, and Art. 51 takes the gas of {day + _ONE_DAY} from it"
        problems.append(Problem("no-entries", message, f"{mend} {_WHOLE_DAYS}", quantities.file))
    return problems


def closing_gas_is_known(run: Run) -> bool:
    """Whether the gas in the pipes at the month's close is known."""
    if run.settings.gas != "entries":
        return True
    last_entries = with_gases(run).filter(_FLOWING, gas_day=run.calendar.closing_day - _ONE_DAY)
    return not last_entries.is_empty() and not last_entries["gas"].has_nulls()


def entry_table(run: Run, days: pl.Series) -> Table:
    """The volume and energy that entered at each point, on the day before each of `days`."""
    quantities = run.input("quantities")
    entry_days = day_before(days)
    flowing = with_gases(run).filter(_flowing_on(entry_days))
    report_old_analyses(run, flowing)
    rows = flowing.select(*quantities.key, "gas")
    entries = run.table("linepack_entries", rows, key=["gas_day", "point"], meaning="Gas that entered the system")
    entries.add("volume_sm3", quantities.lookup("volume_sm3"))
    entries.add("measured_gcv_kwh_sm3", quantities.lookup("gcv_kwh_sm3"))
    _add_entry_calorific_value(run, entries)
    entries.compute("energy_kwh", order.entry_energy, H_f="gcv_kwh_sm3", V_f="volume_sm3")

    unmeasured = entries.frame.filter(pl.col("measured_gcv_kwh_sm3").is_null() & pl.col("gas").is_not_null())
    run.flag(findings.COMPUTED_GCV, "point {point}", days_by(unmeasured, "point"))
    _report_unreported_points(run, entry_days)
    return entries


def _add_entry_calorific_value(run: Run, entries: Table) -> None:
    """The measured value, or else that of the point's gas, or else that of the settings as an estimate."""
    options: list[Operand] = ["measured_gcv_kwh_sm3"]
    if run.has_result("gas_quality"):
        options.append(run.result("gas_quality").lookup("gcv_kwh_sm3"))
    # The entries' mean is not used on a day whose mean the operator entered.
    is_replaced = pl.col("gas_day").is_in(day_before(_substitutes(run)["gas_day"]).implode())
    unknown = pl.col("measured_gcv_kwh_sm3").is_null() & pl.col("gas").is_null() & ~is_replaced
    assumed = _assumed_gcv(run)
    if assumed is not None and entries.mask(unknown).any():
        entries.add("assumed_gcv_kwh_sm3", run.setting(_ASSUMED_GCV), where=unknown, estimate=True)
        options.append("assumed_gcv_kwh_sm3")
        points = days_by(entries.frame.filter(unknown), "point")
        run.flag(findings.ASSUMED_GCV, "point {point}", points, gcv=assumed)
    entries.add("gcv_kwh_sm3", first_of(*options))


def _report_unreported_points(run: Run, entry_days: pl.Series) -> None:
    """Flags each entry point in service that has no row on a day on which another has one."""
    in_period = pl.col("gas_day").is_between(entry_days[0], run.calendar.closing_day, closed="left")
    reported = run.input("quantities").frame.filter(in_period)
    entries = reported.filter(_ENTRY)
    days = entries.select("gas_day").unique().sort("gas_day")
    absent = days_in_service(entries, days).join(reported, on=["point", "gas_day"], how="anti")
    run.flag(findings.ENTRY_UNREPORTED, "point {point}", days_by(absent.sort("point"), "point"))


def with_previous_day(days: pl.Series) -> pl.DataFrame:
    return pl.DataFrame({"gas_day": days, "previous_day": day_before(days)})


def system_gas(run: Run, entries: Table, days: pl.Series) -> GasSource:
    """The gas of the settings, or each day's mean of the entries' gases weighted by volume (Art. 29(c))."""
    if run.settings.gas == "settings":
        return run.gas("linepack_gas")
    quality = run.result("gas_quality")
    gas = run.table("linepack_gas", with_previous_day(days), key=["gas_day"], meaning="The gas")
    for column in GasSource(quality).columns():
        entries.add(column, quality.lookup(column))
        gas.add(column, entries.aggregate("mean", column, _DAY_BEFORE, weight="volume_sm3", cites=order.ART_29_GAS))
    return GasSource(gas, "gas_day")


def add_calorific_value(run: Run, totals: Table, entries: Table) -> None:
    """The system's mean calorific value (Art. 51). One that the operator entered goes before it."""
    volume = entries.aggregate("sum", "volume_sm3", _DAY_BEFORE)
    totals.add("entered_volume_sm3", volume, meaning="Entries of the day before")
    energy = entries.aggregate("sum", "energy_kwh", _DAY_BEFORE)
    totals.add("entered_energy_kwh", energy, meaning="Energy of those entries")
    totals.compute(
        "entered_gcv_kwh_sm3", order.mean_calorific_value, E_in="entered_energy_kwh", V_in="entered_volume_sm3"
    )

    substitute = run.input("substitutes").lookup("gcv_kwh_sm3", "gas_day", where={"item": SYSTEM})
    totals.add("substitute_gcv_kwh_sm3", substitute, estimate=True)
    chosen = first_of("substitute_gcv_kwh_sm3", "entered_gcv_kwh_sm3")
    totals.add("gcv_kwh_sm3", chosen, meaning="Mean gross calorific value")

    used = _substitutes(run).join(totals.frame, on="gas_day", how="semi").select("item", "gas_day", "reason")
    run.flag(findings.SUBSTITUTE, SYSTEM, used, kind="Calorific value of the", place="in place of the entries' mean")

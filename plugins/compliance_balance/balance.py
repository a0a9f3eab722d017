"""Entries − exits − fuel − losses − change in line-pack, for each gas day and for the month."""

from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from compliance import Contribution, Operand, Run, Table, fixed

from . import equations, findings
from .equations import BALANCING, MEASURES, Measure
from .metered import metered_gas
from .steady_error import flag_unaccounted
from .terms import LEAK_DAYS, daily_terms, monthly_terms

METERED = {"entries": "Entries", "exits": "Exits", "fuel": "Fuel"}
DIRECTIONS = {"entries": "entry", "exits": "exit", "fuel": "fuel"}


@dataclass(frozen=True)
class Balance:
    days: Table
    month: Table
    day_terms: Table
    month_terms: Table


def draw_up(run: Run, terms: list[Contribution]) -> Balance:
    metered = metered_gas(run)
    day_terms = daily_terms(run, terms)
    days = _daily_balance(run, metered, day_terms)
    _flag_days(run, days)
    month = _monthly_balance(run, days)
    flag_unaccounted(run, findings.MONTH_OUT, "balance", _beyond(month, run.settings.month_tolerance_percent), days)
    return Balance(days, month, day_terms, monthly_terms(run, day_terms))


def _losses_meaning(terms: Iterable[str]) -> str:
    """The losses of the balance are the sum of all the terms, which may be more than leaks."""
    return "Losses" if set(terms) <= {LEAK_DAYS} else "Losses and unmetered use"


def _daily_balance(run: Run, metered: Table, day_terms: Table) -> Table:
    system = run.result("linepack_system")
    rows = run.calendar.days().select("gas_day", next_day=pl.col("gas_day").dt.offset_by("1d"))
    days = run.table("balance_days", rows)
    days.add("linepack_sm3", system.lookup("linepack_sm3"))
    held = system.lookup("energy_mwh") if "energy_mwh" in system.columns else fixed(None, "MWh", "Not known", BALANCING)
    days.add("linepack_mwh", held)
    for measure in MEASURES:
        for term, meaning in METERED.items():
            # A day with no row has passed the check of completeness, so none means no gas.
            total = metered.aggregate("sum", measure.amount, where={"direction": DIRECTIONS[term]}, empty=0)
            days.add(f"{term}_{measure.suffix}", total, meaning=meaning)
        meaning = _losses_meaning(day_terms.frame["term"])
        days.add(f"losses_{measure.suffix}", _losses(day_terms, measure), meaning=meaning)
        _add_linepack_change(days, system, measure)
    _add_unaccounted(days)
    days.record(
        "cumulative_sm3",
        pl.col("unaccounted_sm3").cum_sum(),
        unit="Sm3",
        meaning="Unaccounted gas, added up from the month's first gas day",
        rests_on=[days.rows("unaccounted_sm3")],
    )
    return days


def _losses(day_terms: Table, measure: Measure) -> Operand:
    if len(day_terms):
        return day_terms.aggregate("sum", measure.amount)
    return fixed(0, measure.unit, "No method for losses was run", BALANCING)


def _add_linepack_change(days: Table, system: Table, measure: Measure) -> None:
    name = f"linepack_change_{measure.suffix}"
    if measure.change in system.columns:
        days.add(name, system.lookup(measure.change))
    elif measure.held in system.columns:
        # Another line-pack method may give only what is held. The month's last day then has no change.
        at_the_end = system.lookup(measure.held, {"next_day": "gas_day"})
        days.compute(name, measure.difference, LP_end=at_the_end, LP_start=system.lookup(measure.held))
    else:
        days.add(name, fixed(None, measure.unit, "Not known", BALANCING))


def _flag_days(run: Run, days: Table) -> None:
    flag_unaccounted(run, findings.DAY_OUT, "gas day {gas_day}", _beyond(days, run.settings.tolerance_percent), days)
    not_closed = days.frame.filter(pl.col("linepack_change_sm3").is_null())
    # The last day so far may have to wait for the next. If that is a fault, the line-pack's method says so.
    is_latest = pl.col("gas_day").eq_missing(pl.lit(run.calendar.through, pl.Date))
    run.flag(findings.OPEN_END, "gas day {gas_day}", not_closed.filter(~is_latest).select("gas_day"))
    run.flag(findings.NOT_CLOSED_YET, "gas day {gas_day}", not_closed.filter(is_latest).select("gas_day"))
    if count := days.frame.drop_nulls("unaccounted_sm3")["unaccounted_mwh"].null_count():
        run.flag(findings.NO_ENERGY, "balance", count=count)


def _monthly_balance(run: Run, days: Table) -> Table:
    month = run.table("balance_month", pl.DataFrame({"month": [run.calendar.month]}))
    for measure in MEASURES:
        for term in (*METERED, "losses", "linepack_change"):
            column = f"{term}_{measure.suffix}"
            month.add(column, days.aggregate("sum", column, ()))
    _add_unaccounted(month)
    return month


def _add_unaccounted(table: Table) -> None:
    for measure in MEASURES:
        table.compute(
            f"unaccounted_{measure.suffix}",
            measure.unaccounted,
            X_in=f"entries_{measure.suffix}",
            X_out=f"exits_{measure.suffix}",
            X_fuel=f"fuel_{measure.suffix}",
            X_loss=f"losses_{measure.suffix}",
            Delta_LP=f"linepack_change_{measure.suffix}",
        )
    has_entries = pl.col("entries_sm3") > 0
    table.compute("unaccounted_percent", equations.share, U="unaccounted_sm3", V_in="entries_sm3", where=has_entries)


def _beyond(table: Table, percent: float) -> pl.DataFrame:
    beyond = table.frame.filter(pl.col("unaccounted_sm3").abs() > pl.col("entries_sm3") * percent / 100)
    return beyond.select(*table.key, volume="unaccounted_sm3", tolerance=pl.lit(float(percent)))

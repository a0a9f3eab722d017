"""The balance with the best estimate of the line-pack, and what the prescribed unaccounted gas is made of."""

import numpy as np
import polars as pl

from compliance import Table

from . import formulas, tables
from .case import ALL_ROWS, Case, Writer
from .effects import THROUGH_FLOWS, THROUGH_LINEPACK
from .formulas import BALANCING

_DIRECTIONS = {"entries_sm3": "entry", "exits_sm3": "exit", "fuel_sm3": "fuel"}
_TERMS = {"X_in": "entries_sm3", "X_out": "exits_sm3", "X_fuel": "fuel_sm3", "X_loss": "losses_sm3"}
_HAS_ENTRIES = pl.col("entries_sm3") > 0
_DAILY_SPREADS = {
    "daily_unaccounted_percent": "unaccounted_sm3",
    "daily_prescribed_percent": "prescribed_unaccounted_sm3",
    "daily_steady_error_percent": "steady_error_sm3",
}
_SCATTERS = {"gauges": "gauge_scatter", "meters": "meter_scatter", "temperatures": "temperature_scatter"}


def start_days(case: Case, hours: Table) -> Writer:
    """All but the parts of the unaccounted gas, which wait for the faults' effects."""
    labels = case.gathered.days.select("gas_day", "start", "end", next_day=pl.col("gas_day").dt.offset_by("1d"))
    days = Writer(case, tables.DAYS, labels)
    days.add("linepack_sm3", hours.lookup("linepack_sm3", {"start": "time"}))
    days.add("linepack_interval_sm3", hours.lookup("linepack_interval_sm3", {"start": "time"}))
    days.add("closing_linepack_sm3", hours.lookup("linepack_sm3", {"end": "time"}))
    days.compute("linepack_change_sm3", formulas.change, LP_end="closing_linepack_sm3", LP_start="linepack_sm3")
    days.fitted("change_fit_uncertainty_sm3", case.verdict.change_deviation / case.density, "Sm3")
    days.compute(
        "linepack_change_interval_sm3",
        formulas.interval,
        u="change_fit_uncertainty_sm3",
        X="linepack_change_sm3",
        f_model=case.shared("model_error_percent"),
    )
    _add_prescribed(case, days)
    _add_metered(case, days)
    _add_losses(case, days)
    days.compute("unaccounted_sm3", formulas.unaccounted, where=None, **_TERMS, Delta_LP="linepack_change_sm3")
    _add_share(days)
    days.compute(
        "prescribed_unaccounted_sm3", formulas.unaccounted, where=None, **_TERMS, Delta_LP="prescribed_change_sm3"
    )
    return days


def _add_prescribed(case: Case, days: Writer) -> None:
    system = case.run.result("linepack_system")
    days.add("prescribed_linepack_sm3", system.lookup("linepack_sm3"))
    if "linepack_change_sm3" in system.columns:
        days.add("prescribed_change_sm3", system.lookup("linepack_change_sm3"))
    else:
        # Another line-pack method may give only what is held. The month's last day then has no change.
        at_the_end = system.lookup("linepack_sm3", {"next_day": "gas_day"})
        days.compute("prescribed_change_sm3", formulas.change, LP_end=at_the_end, LP_start="prescribed_linepack_sm3")


def _add_metered(case: Case, days: Writer) -> None:
    """A day that lacks a volume has no sum, unless the gas balance has counted that volume as zero.

    The balance does so only with a warning, and stops the run otherwise. The sums here must then be its own, or the
    parts would not add up to the unaccounted gas that is submitted. The section says that missing volumes are in them.
    """
    counts_as_zero = case.run.settings_of("gas-balance") is not None
    for column, direction in _DIRECTIONS.items():
        its_meters = (case.gathered.meters["direction"] == direction).to_numpy()
        is_complete = case.gathered.missing_volumes[:, its_meters].sum(axis=1) == 0
        # A complete day has no row in a direction only if no meter turned that way, as in a network that burns no fuel.
        total = case.run.input("quantities").aggregate("sum", "volume_sm3", where={"direction": direction}, empty=0)
        days.add(column, total, where=is_complete | counts_as_zero)


def _add_losses(case: Case, days: Writer) -> None:
    terms = [term.table.lookup("volume_sm3", "gas_day") for term in case.gathered.losses]
    total = np.zeros(len(days.table))
    for term in terms:
        total += days.table.numbers(term, "Sm3")
    meaning = tables.MEANINGS[tables.DAYS.name]["losses_sm3"]
    days.table.record("losses_sm3", total, unit="Sm3", meaning=meaning, cites=BALANCING, rests_on=terms)


def _add_share(writer: Writer) -> None:
    writer.compute(
        "unaccounted_percent", formulas.share, where=_HAS_ENTRIES, X="unaccounted_sm3", X_whole="entries_sm3"
    )


def finish_days(days: Writer, effects: Table) -> None:
    for column, way in (("gauge_faults_sm3", THROUGH_LINEPACK), ("flow_faults_sm3", THROUGH_FLOWS)):
        days.add(column, effects.aggregate("sum", "unaccounted_sm3", where={"acts_through": way}, empty=0))
    days.compute(
        "steady_error_sm3",
        formulas.steady_error,
        Delta_LP="linepack_change_sm3",
        Delta_LP_prescribed="prescribed_change_sm3",
        U_gauges="gauge_faults_sm3",
    )
    days.compute("unexplained_sm3", formulas.unexplained, U="unaccounted_sm3", U_flows="flow_faults_sm3")


def write_month(case: Case, days: Table) -> None:
    labels = {"month": [case.run.calendar.month], "first_day": case.starts.head(1), "next_day": case.starts.tail(1)}
    month = Writer(case, tables.MONTH, pl.DataFrame(labels))
    month.add("opening_linepack_sm3", days.lookup("linepack_sm3", {"first_day": "gas_day"}))
    month.add("closing_linepack_sm3", days.lookup("closing_linepack_sm3", "next_day"))
    for column in tables.MONTH.adds_up:
        month.add(column, days.aggregate("sum", column, ALL_ROWS))
    _add_share(month)
    for name, column in _DAILY_SPREADS.items():
        month.fitted(name, [_spread(days, column)], "%", days.rows(column), days.rows("entries_sm3"))
    month.fitted("faults", [len(case.verdict.faults)], "1")
    for kind, column in _SCATTERS.items():
        month.fitted(column, [case.verdict.scatter.get(kind, np.nan)], "1")
    month.add("replays", case.shared("replays"))


def _spread(days: Table, column: str) -> float:
    """The root mean square of the days that have a figure, in percent of their mean entries."""
    known = days.frame.drop_nulls([column, "entries_sm3"])
    entries = known["entries_sm3"].to_numpy()
    if not entries.any():
        return np.nan
    return float(100 * np.sqrt(np.mean(known[column].to_numpy() ** 2)) / entries.mean())

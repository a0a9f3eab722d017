"""The 95 % intervals of the zones' figures, from the same independent errors as the system's."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from compliance import Array, Contribution, Operand, Run, Table

from . import equations
from .equations import GUM
from .instruments import ReadingErrors, reading_errors
from .settings import Uncertainty
from .zone_balance import ZoneBalance

_OWN_UNCERTAINTY = "uncertainty_sm3"


@dataclass(frozen=True)
class Spread:
    """How a daily figure moves with each independent error."""

    effects: Any
    """A sparse matrix, with a row for each row of the figure's table, and a column for each error."""

    def of_rows(self) -> Array:
        """The standard uncertainty of each row."""
        return np.sqrt(self.effects.power(2).sum(axis=1))

    def of_sums(self, members: Array) -> Array:
        """The standard uncertainty of some sums. `members` has a row for each, with 1 for each figure in it."""
        return Spread(_sparse(members) @ self.effects).of_rows()

    def interval_of_sum(self, members: Array) -> float:
        return float(equations.interval(self.of_sums(members[np.newaxis]))[0])


def add_zone_intervals(
    run: Run, balance: ZoneBalance, terms: list[Contribution], boundary_days: Table, boundary_month: Table
) -> Spread:
    """Gives the spread of the zones' daily unaccounted gas."""
    readings = list(reading_errors(run))
    basis: list[Operand] = [run.setting(f"uncertainty.{name}") for name in Uncertainty.model_fields]
    basis.append(run.input("instruments").rows("item"))
    basis += [term.table.rows(_OWN_UNCERTAINTY) for term in terms if _OWN_UNCERTAINTY in term.table.columns]

    days = balance.days
    share = run.settings.uncertainty.linepack_model_percent / 100
    of_linepack = [np.nan_to_num(days.numbers("linepack_change_sm3", "Sm3")) * share]
    of_losses = [_effect_of_model(run, term, balance) for term in terms]
    of_models = {"losses": of_losses, "linepack_change": of_linepack, "unaccounted": of_linepack + of_losses}
    spreads = {name: _spread(readings, days, f"{name}_sm3", effects) for name, effects in of_models.items()}
    for name, spread in spreads.items():
        _add_daily_and_monthly(days, balance.month, name, spread, basis)
    net = _spread(readings, boundary_days, "net_sm3", [])
    _add_daily_and_monthly(boundary_days, boundary_month, "net", net, basis)
    _add_interval(days, "cumulative", _of_running_totals(days, spreads["unaccounted"]), basis)

    beyond = pl.col("unaccounted_sm3").abs() > pl.col("unaccounted_interval_sm3")
    meaning = "Whether the unaccounted gas is outside its 95 % interval"
    for table in (days, balance.month):
        table.record("significant", beyond, meaning=meaning, rests_on=["unaccounted_sm3", "unaccounted_interval_sm3"])
    return spreads["unaccounted"]


def _sparse(values: Array) -> Any:
    # Imported here, so that a balance without intervals does not load SciPy.
    from scipy.sparse import csr_array

    return csr_array(values.astype(float))


def _spread(readings: Sequence[ReadingErrors], table: Table, column: str, of_models: list[Array]) -> Spread:
    from scipy.sparse import hstack

    of_readings = [each.slopes.of(table, column) @ each.causes for each in readings]
    # The column of zeros is for a figure that no error moves.
    models = _sparse(np.column_stack([np.zeros(len(table)), *of_models]))
    return Spread(hstack([*of_readings, models], format="csr"))


def _effect_of_model(run: Run, term: Contribution, balance: ZoneBalance) -> Array:
    """A term's own error is one cause for the whole month. Each zone has the share of it that it has of the term."""
    volume = pl.col("volume_sm3")
    rows = balance.losses.frame.filter(term=term.table.name).group_by("gas_day", "zone").agg(volume.sum())
    error = volume * run.settings.uncertainty.loss_model_percent / 100
    if _OWN_UNCERTAINTY in term.table.columns:
        rows = rows.join(term.table.frame.select("gas_day", _OWN_UNCERTAINTY, whole="volume_sm3"), on="gas_day")
        error = pl.col(_OWN_UNCERTAINTY) * (volume / pl.col("whole")).fill_nan(1)
    errors = rows.select("gas_day", "zone", error=error)
    by_row = balance.days.frame.join(errors, on=["gas_day", "zone"], how="left", maintain_order="left")
    return by_row["error"].fill_null(0).to_numpy()


def _add_daily_and_monthly(days: Table, month: Table, figure: str, spread: Spread, basis: list[Operand]) -> None:
    [item] = month.key
    members = month.frame[item].to_numpy()[:, np.newaxis] == days.frame[item].to_numpy()
    _add_interval(days, figure, spread.of_rows(), basis)
    _add_interval(month, figure, spread.of_sums(members), basis)


def _of_running_totals(days: Table, spread: Spread) -> Array:
    deviations = np.full(len(days), np.nan)
    for zone in days.frame["zone"].unique():
        rows = np.flatnonzero(days.mask((pl.col("zone") == zone) & pl.col("unaccounted_sm3").is_not_null()))
        deviations[rows] = Spread(spread.effects[rows]).of_sums(np.tri(len(rows)))
    return deviations


def _add_interval(table: Table, figure: str, deviations: Array, basis: list[Operand]) -> None:
    column = f"{figure}_sm3"
    table.record(
        f"{figure}_uncertainty_sm3",
        np.where(np.isnan(table.numbers(column, "Sm3")), np.nan, deviations),
        unit="Sm3",
        meaning="Standard uncertainty, from each instrument's bias and noise through every step to this figure",
        cites=GUM,
        rests_on=[column, *basis],
    )
    table.compute(f"{figure}_interval_sm3", equations.interval, u=f"{figure}_uncertainty_sm3")

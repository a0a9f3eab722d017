"""Errors of instruments and models carried to line-pack, losses and the balance, to first order (GUM, 5.2).

An `effects` matrix has a row for each gas day and a column for each independent error: what one standard size of that
error does to the day's figure. The covariance of the days is then the sum of `effects @ effects.T`.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from compliance import Array, Contribution, NotDifferentiableError, Operand, Run, Table

from . import findings
from .balance import METERED, Balance
from .equations import ENERGY, GUM, VOLUME, Measure
from .instruments import FRICTION, ReadingErrors, calorific_errors, check_instruments, reading_errors
from .settings import Uncertainty
from .steady_error import flag_unaccounted
from .terms import LEAK_DAYS, OWN_UNCERTAINTY
from .unstated import flag_unstated_errors


@dataclass(frozen=True)
class Figure:
    """A column of volumes or of energies, and the start of the names of its uncertainty and its interval."""

    column: str
    prefix: str
    measure: Measure

    @classmethod
    def named(cls, name: str, measure: Measure) -> "Figure":
        return cls(f"{name}_{measure.suffix}", f"{name}_", measure)


def add_intervals(run: Run, balance: Balance, terms: list[Contribution]) -> None:
    check_instruments(run)
    readings = list(reading_errors(run))
    term_errors = {term.table.name: model_error(run, term, balance) for term in terms}
    basis = basis_of(run, terms)
    try:
        of_unaccounted = _add_intervals_in(VOLUME, run, balance, readings, term_errors, basis)
    except NotDifferentiableError as error:
        run.flag(findings.NO_INTERVALS, "balance", step=str(error))
        return
    add_interval(balance.days, Figure.named("cumulative", VOLUME), _variance_of_running_total(of_unaccounted), basis)
    _judge_significance(run, balance)
    flag_unstated_errors(run, terms)
    if run.has_result(FRICTION):
        percent = run.result(FRICTION).frame["uncertainty_percent"].max()
        run.flag(findings.FRICTION_TAKEN, "balance", percent=percent)

    calorific = calorific_errors(run)
    in_energy = {term: error * _energy_per_volume(balance, term) for term, error in term_errors.items()}
    try:
        _add_intervals_in(ENERGY, run, balance, [*readings, *calorific], in_energy, basis)
    except NotDifferentiableError as error:
        run.flag(findings.NO_ENERGY_INTERVALS, "balance", step=str(error))
        return
    _name_calorific_values_left_out(run, balance, is_stated=bool(calorific))


def basis_of(run: Run, terms: list[Contribution]) -> list[Operand]:
    """What the trail names as the source of each uncertainty."""
    basis: list[Operand] = [run.setting(f"uncertainty.{name}") for name in Uncertainty.model_fields]
    basis.append(run.input("instruments").rows("item"))
    basis += [term.table.rows(OWN_UNCERTAINTY) for term in terms if OWN_UNCERTAINTY in term.table.columns]
    if run.has_result(FRICTION):
        basis.append(run.result(FRICTION).rows("uncertainty_percent"))
    return basis


def _add_intervals_in(
    measure: Measure,
    run: Run,
    balance: Balance,
    readings: Sequence[ReadingErrors],
    term_errors: dict[str, Array],
    basis: list[Operand],
) -> Array:
    """Adds all the intervals in volume or in energy, or none. Gives the covariance of the days' unaccounted gas."""
    covariances = {
        figure: _covariance([*_effects(readings, balance.days, f"{figure}_{measure.suffix}"), of_models])
        for figure, of_models in _effects_of_models(run, balance.days, list(term_errors.values()), measure).items()
    }
    term = Figure(measure.amount, prefix="", measure=measure)
    term_covariances = _covariances_of_terms(readings, balance.day_terms, term, term_errors)

    for name, covariance in covariances.items():
        figure = Figure.named(name, measure)
        add_interval(balance.days, figure, np.diag(covariance), basis)
        # Line-pack is a stock, so the month has no sum of it.
        if name != "linepack":
            add_interval(balance.month, figure, [_variance_of_total(covariance)], basis)
    _add_intervals_of_terms(balance, term, term_covariances, basis)
    return covariances["unaccounted"]


def _energy_per_volume(balance: Balance, term: str) -> Array:
    """Of a term's gas on each gas day, in MWh/Sm³. A day with none takes that of the month."""
    energy = pl.col("energy_mwh")
    volume = pl.col("volume_sm3")
    of_month = energy.sum() / volume.filter(energy.is_not_null()).sum()
    ratio = pl.when(volume != 0).then(energy / volume).otherwise(of_month)
    return np.nan_to_num(balance.day_terms.frame.filter(term=term).select(ratio).to_series().to_numpy(), posinf=0)


def _name_calorific_values_left_out(run: Run, balance: Balance, *, is_stated: bool) -> None:
    has_energies = any(balance.days.frame[column].is_not_null().any() for column in ("linepack_mwh", "entries_mwh"))
    if not has_energies:
        return
    if not is_stated:
        run.flag(findings.GCV_LEFT_OUT, "balance")
        return
    entries = run.input("quantities").frame.filter(pl.col("volume_sm3") > 0, direction="entry")
    lacks_one = entries.join(balance.days.frame, on="gas_day", how="semi")["gcv_kwh_sm3"].has_nulls()
    is_entered = balance.days.estimated("linepack_mwh") & ~balance.days.estimated("linepack_sm3")
    if lacks_one or is_entered.any():
        run.flag(findings.SOME_GCV_LEFT_OUT, "balance")


def model_error(run: Run, term: Contribution, balance: Balance) -> Array:
    """The standard error of a term's own model on each gas day. It is one cause, common to the whole month."""
    if OWN_UNCERTAINTY in term.table.columns:
        stated = balance.days.numbers(term.table.lookup(OWN_UNCERTAINTY, "gas_day"), "Sm3")
        if np.isnan(stated).any() or (stated < 0).any():
            raise ValueError(f"{term.table.name}.{OWN_UNCERTAINTY} must be filled in every row, and not negative")
        return stated
    percent = run.settings.uncertainty.loss_model_percent
    if term.table.name != LEAK_DAYS:
        run.flag(findings.BORROWED_UNCERTAINTY, term.table.name, label=term.label, percent=float(percent))
    own_rows = balance.day_terms.lookup("volume_sm3", "gas_day", where={"term": term.table.name})
    volumes = balance.days.numbers(own_rows, "Sm3")
    return np.nan_to_num(volumes) * (percent / 100)


def _effects_of_models(run: Run, days: Table, term_errors: list[Array], measure: Measure) -> dict[str, Array]:
    """For each figure, the effects of the line-pack's model and of each term's."""
    share = run.settings.uncertainty.linepack_model_percent / 100
    # A day with a gap gets no interval in the end, and must not spoil those of the others.
    held = np.nan_to_num(days.numbers(f"linepack_{measure.suffix}", measure.unit)) * share
    change = np.nan_to_num(days.numbers(f"linepack_change_{measure.suffix}", measure.unit)) * share
    return {
        "linepack": np.column_stack([held]),
        "linepack_change": np.column_stack([change]),
        "losses": np.column_stack(term_errors or [np.zeros(len(days))]),
        "unaccounted": -np.column_stack([change, *term_errors]),
        **dict.fromkeys(METERED, np.zeros((len(days), 1))),
    }


def _effects(readings: Sequence[ReadingErrors], table: Table, column: str) -> list[Any]:
    return [each.slopes.of(table, column) @ each.causes for each in readings]


def _covariance(effects: Sequence[Any]) -> Array:
    products = [each @ each.T for each in effects]
    dense = [each if isinstance(each, np.ndarray) else each.toarray() for each in products]
    return np.sum(dense, axis=0)


def _covariances_of_terms(
    readings: Sequence[ReadingErrors], day_terms: Table, figure: Figure, term_errors: dict[str, Array]
) -> dict[str, Array]:
    of_readings = _effects(readings, day_terms, figure.column) if term_errors else []
    covariances = {}
    for term, of_model in term_errors.items():
        rows = np.flatnonzero(day_terms.mask(pl.col("term") == term))
        covariances[term] = _covariance([*(each[rows] for each in of_readings), np.column_stack([of_model])])
    return covariances


def _variance_of_total(covariance: Array) -> float:
    return float(np.sum(covariance))


def _variance_of_running_total(covariance: Array) -> Array:
    """The total up to day n has the sum of the top left n by n block as its variance."""
    return np.diag(np.cumsum(np.cumsum(covariance, axis=0), axis=1))


def _add_intervals_of_terms(
    balance: Balance, figure: Figure, covariances: dict[str, Array], basis: list[Operand]
) -> None:
    of_days = np.full(len(balance.day_terms), np.nan)
    for term, covariance in covariances.items():
        of_days[balance.day_terms.mask(pl.col("term") == term)] = np.diag(covariance)
    add_interval(balance.day_terms, figure, of_days, basis)
    of_month = [_variance_of_total(covariances[term]) for term in balance.month_terms.frame["term"]]
    add_interval(balance.month_terms, figure, of_month, basis)


def add_interval(table: Table, figure: Figure, variance: Array | list[float], basis: list[Operand]) -> None:
    # Where errors cancel, rounding may leave a variance just below zero.
    deviation = np.sqrt(np.maximum(variance, 0))
    measure = figure.measure
    is_gap = np.isnan(table.numbers(figure.column, measure.unit))
    uncertainty = f"{figure.prefix}uncertainty_{measure.suffix}"
    table.record(
        uncertainty,
        np.where(is_gap, np.nan, deviation),
        unit=measure.unit,
        meaning="Standard uncertainty, from each instrument's bias and noise through every step to this figure",
        cites=GUM,
        rests_on=[figure.column, *basis],
    )
    table.compute(f"{figure.prefix}interval_{measure.suffix}", measure.interval, u=uncertainty)


def add_significance(table: Table) -> None:
    beyond = pl.col("unaccounted_sm3").abs() > pl.col("unaccounted_interval_sm3")
    meaning = "Whether the unaccounted gas is outside its 95 % interval"
    table.record("significant", beyond, meaning=meaning, rests_on=["unaccounted_sm3", "unaccounted_interval_sm3"])


def _judge_significance(run: Run, balance: Balance) -> None:
    add_significance(balance.days)
    add_significance(balance.month)
    significant = balance.month.frame.filter("significant")
    figures = significant.select(volume="unaccounted_sm3", interval="unaccounted_interval_sm3")
    flag_unaccounted(run, findings.SIGNIFICANT, "balance", figures, balance.days)

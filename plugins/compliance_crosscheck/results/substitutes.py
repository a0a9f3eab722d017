"""The pressures that a person has entered, beside the best estimate. The estimate uses none of them."""

import numpy as np
import polars as pl

from compliance import Array, Sensitivities, Table

from ..factors import ATMOSPHERE_PA, PA_PER_BAR
from . import wording
from .case import Case, rounded
from .expected import Expectations
from .faults import greatest_error, period, roughly, way_of
from .misreadings import GROSS, system_difference, system_slopes
from .wording import Filled, Say

_DIAL_BAR = 0.2
"""A sound substitute may be out by this much, as a dial gauge that is read on site is."""
_DEVIATIONS = 3
_ATMOSPHERE_BAR = ATMOSPHERE_PA / PA_PER_BAR
_ABOUT_BAR = 0.25
"""How near to one atmosphere a difference must be, to be called so."""
_COPIED_BAR = 0.03
"""A dead gauge's proposal is the estimate itself, so it comes back this close, however uncertain the estimate is."""


def judge_substitutes(case: Case) -> pl.DataFrame:
    """A row for each substitute pressure of the examined days. `row` is its number in the input table."""
    starts = case.starts.to_frame().with_columns(instant=case.evidence.day_starts)
    entered = case.run.input("substitutes").frame.select("gas_day", "item", "pressure_bara").with_row_index("row")
    entered = entered.drop_nulls("pressure_bara").join(starts, on="gas_day").sort("item", "gas_day")
    expectations = Expectations(case)
    expected = [expectations.at(node, instant) for node, instant in entered.select("item", "instant").rows()]
    differences = entered["pressure_bara"].to_numpy() - np.array([each.pressure for each in expected])
    tolerances = _DIAL_BAR + _DEVIATIONS * np.array([each.deviation for each in expected])
    is_unconverted = np.abs(differences - _ATMOSPHERE_BAR) < _COPIED_BAR
    return entered.with_columns(
        difference_bar=rounded(differences, "bar"),
        is_wrong=(np.abs(differences) > tolerances) | is_unconverted,
        # A check that would pass a mix-up of bara and barg confirms nothing.
        is_checked=tolerances < _ATMOSPHERE_BAR,
    )


def warn_of_substitutes(case: Case, days: Table, judged: pl.DataFrame) -> None:
    """One warning for each node whose substitutes are too high, and one for each whose substitutes are too low."""
    wrong = judged.filter("is_wrong").with_columns(is_high=pl.col("difference_bar") > 0)
    if wrong.is_empty():
        return
    slopes = system_slopes(Sensitivities(case.run.input("substitutes"), "pressure_bara"), days)
    for (node, _is_high), rows in wrong.group_by("item", "is_high", maintain_order=True):
        differences = rows["difference_bar"].to_numpy()
        effect = [Say.EFFECT_UNKNOWN.filled()]
        if slopes is not None:
            errors = slopes[:, rows["row"].to_numpy()] @ differences
            effect = _effect(case, _with_gross_errors(case, days, rows, errors))
        case.run.flag(
            wording.WRONG_SUBSTITUTE,
            "node {item}",
            item=node,
            size=round(float(np.abs(differences).max()), 2),
            way=way_of(differences[0]),
            count=len(rows),
            period=[period(rows["gas_day"][0], rows["gas_day"][-1])],
            more=[*_cause(differences), *effect, Say.CORRECT_SUBSTITUTES.filled()],
        )


def _cause(differences: Array) -> list[Filled]:
    usual = float(np.median(differences))
    if abs(abs(usual) - _ATMOSPHERE_BAR) > _ABOUT_BAR:
        return []
    return [(Say.BARA_AS_BARG if usual > 0 else Say.BARG_AS_BARA).filled()]


def _with_gross_errors(case: Case, days: Table, rows: pl.DataFrame, errors: Array) -> Array:
    """Slopes do not hold for a gross error. There the prescribed line-pack is set against the best estimate."""
    difference = pl.col("difference_bar")
    gross = rows.filter(difference.abs() > GROSS * (pl.col("pressure_bara") - difference))
    is_gross = case.starts.is_in(gross["gas_day"].implode()).to_numpy() & (errors != 0)
    return np.where(is_gross, system_difference(days, is_gross), errors)


def _effect(case: Case, errors: Array) -> list[Filled]:
    errors = rounded(errors, "Sm3")
    if np.isnan(errors).any():
        return [Say.EFFECT_UNKNOWN.filled()]
    if not errors.any():
        return [Say.NO_EFFECT.filled()]
    said = [greatest_error(case, errors)]
    if errors[-1]:
        said.append(Say.CLOSING_ERROR.filled(volume=roughly(errors[-1]), way=way_of(errors[-1])))
    return said

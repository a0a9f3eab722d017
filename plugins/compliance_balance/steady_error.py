"""Unaccounted gas that may be only the error of a line-pack formula for steady flow."""

from dataclasses import replace

import polars as pl

from compliance import Rule, Run, Table

from . import findings

_HINT = (
    "The cause may also be only the error of the line-pack formula, which takes the flow as steady. The method "
    "cross-check can tell."
)
_GREATEST_SHARE = 0.02
"""Of the line-pack. On a real pipe in unsteady flow, the formula's error in a day's change reached a third of this."""
_MOST_LASTING_SHARE = 0.5
"""Of a figure: the part that the month's usual day may account for."""


def _with_hint(rule: Rule) -> Rule:
    return replace(rule, message=f"{rule.message} {_HINT}", so_far=rule.so_far and f"{rule.so_far} {_HINT}")


DAY_OUT = _with_hint(findings.DAY_OUT)
MONTH_OUT = _with_hint(findings.MONTH_OUT)
SIGNIFICANT = _with_hint(findings.SIGNIFICANT)
_HINTED = {rule.code: rule for rule in (DAY_OUT, MONTH_OUT, SIGNIFICANT)}


def flag_unaccounted(run: Run, rule: Rule, about: str, rows: pl.DataFrame, days: Table) -> None:
    """Raises `rule` for each of `rows`, and says so where the formula could account for its `volume`.

    The formula's error is a small share of the line-pack, and one day takes back what another gave. So it does not
    explain a figure of which most is what the month's usual day leaves unaccounted for.
    """
    usual_linepack, usual_day = days.frame.select(pl.median("linepack_sm3", "unaccounted_sm3")).row(0)
    if rows.is_empty() or usual_linepack is None:
        run.flag(rule, about, rows)
        return
    volume = pl.col("volume")
    days_covered = 1 if "gas_day" in rows.columns else len(days)
    is_small = volume.abs() <= _GREATEST_SHARE * usual_linepack
    is_passing = usual_day * days_covered / volume < _MOST_LASTING_SHARE
    may_be_formula = is_small & is_passing
    for row in rows.with_columns(may_be_formula=may_be_formula).to_dicts():
        needs_hint = row.pop("may_be_formula")
        run.flag(_HINTED[rule.code] if needs_hint else rule, about, **row)

"""The errors that the project does not state. They count as zero, so the reader is told what the intervals lack."""

from dataclasses import replace

import polars as pl

from compliance import Contribution, Rule, Run

from .equations import GUM
from .settings import METER, PRESSURE, TEMPERATURE, InstrumentKind
from .terms import OWN_UNCERTAINTY

MODEL_ERROR = Rule(
    "balance-error-not-stated",
    "info",
    "The 95 % intervals leave out {what:words}, since it is not stated. So they are too narrow, and that error may be "
    "the largest. To count it, set `{setting}` under [methods.gas-balance.uncertainty].",
    GUM,
    title="Error left out of the intervals",
)
INSTRUMENT_ERROR = replace(
    MODEL_ERROR,
    message="The 95 % intervals leave out {what:words}, since it is not stated for "
    "{count:instrument,|instruments, among them} {item}. So they are too narrow. To count it, set `{bias}` and "
    "`{noise}` under [methods.gas-balance.uncertainty].",
)
ERRORS = {
    "losses": "the error of the model of losses",
    "line-pack": "the error of the line-pack's formula",
    "quantities": "the error of meters",
    "pressures": "the error of pressure gauges",
    "temperatures": "the error of temperature sensors",
}
"""By what the finding is about."""


def flag_unstated_errors(run: Run, terms: list[Contribution]) -> None:
    stated = run.settings.uncertainty
    if not stated.loss_model_percent and any(_has_gas_and_no_uncertainty(term) for term in terms):
        run.flag(MODEL_ERROR, "losses", what=ERRORS["losses"], setting="loss_model_percent")
    if not stated.linepack_model_percent:
        run.flag(MODEL_ERROR, "line-pack", what=ERRORS["line-pack"], setting="linepack_model_percent")
    _flag_instruments(run, METER, table="quantities", item="point")
    _flag_instruments(run, PRESSURE, table="pressures", item="node")
    _flag_instruments(run, TEMPERATURE, table="temperatures", item="sensor")


def _has_gas_and_no_uncertainty(term: Contribution) -> bool:
    return OWN_UNCERTAINTY not in term.table.columns and (term.table.frame["volume_sm3"] != 0).any()


def _flag_instruments(run: Run, kind: InstrumentKind, *, table: str, item: str) -> None:
    """An instrument that has a value of its own in `instruments`, even 0, needs no setting."""
    stated = run.settings.uncertainty
    if getattr(stated, kind.bias) or getattr(stated, kind.noise):
        return
    has_own_value = pl.col(kind.bias).is_not_null() | pl.col(kind.noise).is_not_null()
    listed = run.input("instruments").frame.filter(has_own_value)["item"]
    names = run.input(table).frame[item].unique().sort()
    unstated = names.filter(~names.is_in(listed.implode()))
    if len(unstated):
        settings = {"bias": kind.bias, "noise": kind.noise}
        run.flag(INSTRUMENT_ERROR, table, what=ERRORS[table], count=len(unstated), item=unstated[0], **settings)

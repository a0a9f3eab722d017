"""How far sound instruments may disagree."""

import polars as pl

from compliance import InstrumentErrors, Run

from . import order

COVERAGE_FACTOR = 4
"""A month has many pairs of readings, so that sound ones would often pass three standard deviations."""
_ASSUMED_METER_PERCENT = 1


def with_gauge_errors(run: Run, rows: pl.DataFrame) -> pl.DataFrame:
    """Adds `error_bar`, the standard uncertainty of the gauge at each `node`, and whether it `is_stated`."""
    stated = _stated_error(run, rows["node"], bias="pressure_bias_bar", noise="pressure_noise_bar")
    error = pl.when(stated > 0).then(stated).otherwise(float(order.U_GAUGE))
    return rows.with_columns(is_stated=stated > 0, error_bar=error)


def meter_errors(run: Run, meters: pl.Series) -> pl.Expr:
    """The standard uncertainty of the meter at each of these pipes or points, as a share of its reading."""
    stated = _stated_error(run, meters, bias="meter_bias_percent", noise="meter_noise_percent")
    return pl.when(stated > 0).then(stated).otherwise(_ASSUMED_METER_PERCENT) / 100


def _stated_error(run: Run, items: pl.Series, *, bias: str, noise: str) -> pl.Series:
    """Each instrument's own uncertainty, or else the project's. It is 0 if none is stated."""
    usual = run.instrument_errors() or InstrumentErrors()
    own = items.to_frame("item").join(run.input("instruments").frame, on="item", how="left", maintain_order="left")
    biases = own[bias].fill_null(getattr(usual, bias))
    noises = own[noise].fill_null(getattr(usual, noise))
    return (biases**2 + noises**2).sqrt()

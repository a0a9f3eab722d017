"""The best estimate of the line-pack at each hour."""

import numpy as np
import polars as pl

from compliance import Table

from . import formulas, tables
from .case import Case, Writer


def write_hours(case: Case) -> Table:
    rows = case.month_rows
    gas_days = case.starts
    day_of_row = np.searchsorted(case.evidence.day_starts, np.arange(rows.start, rows.stop), side="right") - 1
    hours = Writer(case, tables.HOURS, pl.DataFrame({"time": case.times[rows], "gas_day": gas_days.gather(day_of_row)}))
    hours.fitted("linepack_kg", case.verdict.linepack[rows], "kg")
    hours.compute(
        "linepack_sm3", formulas.standard_volume, m="linepack_kg", rho_s=case.shared("standard_density_kg_m3")
    )
    hours.fitted("fit_uncertainty_sm3", case.verdict.linepack_deviation[rows] / case.density, "Sm3")
    hours.compute(
        "linepack_interval_sm3",
        formulas.interval,
        u="fit_uncertainty_sm3",
        X="linepack_sm3",
        f_model=case.shared("model_error_percent"),
    )
    return hours.table

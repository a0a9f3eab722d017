"""The values that the method would put in place of faulty readings. It uses none of them: a person decides."""

import numpy as np
import polars as pl

from compliance import Array, Table

from ..verdict import Place, Suspect
from . import courses, formulas, tables
from .case import PA_PER_BAR, Case, Writer
from .misreadings import Misreading

REASON = "Best estimate of the cross-check, which found the instrument faulty"
_SECONDS_PER_HOUR = 3600
_KEY = ("gas_day", "item")
_SCHEMA = {"gas_day": pl.Date, "item": pl.String, "pressure_bara": pl.Float64, "flow_sm3_h": pl.Float64}


def write_substitutes(case: Case, misreadings: dict[int, Misreading]) -> Table:
    """For each day on which the prescribed figures still rest on a faulty reading, the closing day included."""
    gas_days = case.starts.to_frame()
    parts = [pl.DataFrame(schema=_SCHEMA)]
    for fault, misreading in misreadings.items():
        suspect = case.verdict.faults[fault - 1][0]
        column, values = _best_values(case, suspect)
        rows = gas_days.with_columns(pl.Series(column, values), item=pl.lit(case.item(suspect)))
        parts.append(rows.filter(misreading.is_used & np.isfinite(values)))
    # One instrument may have two faults, and a node may have the name of a pipe.
    rows = pl.concat(parts, how="diagonal").group_by(_KEY).agg(pl.all().drop_nulls().first()).sort("item", "gas_day")

    substitutes = Writer(case, tables.SUBSTITUTES, rows.select(_KEY))
    substitutes.fitted("pressure_bara", rows["pressure_bara"].to_numpy(), "bara")
    substitutes.fitted("flow_sm3_h", rows["flow_sm3_h"].to_numpy(), "Sm3/h")
    substitutes.label("reason", pl.repeat(REASON, len(rows), eager=True))
    return substitutes.table


def _best_values(case: Case, suspect: Suspect) -> tuple[str, Array]:
    """The column of `substitutes`, and its value at each day's start."""
    starts = case.evidence.day_starts
    if suspect.place is Place.GAUGE:
        return "pressure_bara", courses.mended_pressures(case, suspect.number)[starts] / PA_PER_BAR
    flows = courses.mended_flows(case, suspect.number)
    return "flow_sm3_h", flows[starts] * _SECONDS_PER_HOUR / case.density


def write_volumes(case: Case, flows: Table) -> None:
    """For each day on which a meter is the likeliest explanation of a fault."""
    key = tables.VOLUMES.key
    on = {"gas_day": "gas_day", "point": "item", "direction": "direction"}
    faulty = flows.frame.filter("is_likeliest", pl.col("excess_sm3") != 0).drop_nulls(["direction", "measured_sm3"])
    rows = faulty.rename({"item": "point"}).select(key).unique().sort("point", "direction", "gas_day")
    volumes = Writer(case, tables.VOLUMES, rows)
    volumes.add("metered_sm3", case.run.input("quantities").lookup("volume_sm3"))
    excess = flows.aggregate("sum", "excess_sm3", on, where={"is_likeliest": True})
    volumes.compute("volume_sm3", formulas.corrected, V="metered_sm3", V_excess=excess)
    volumes.label("reason", pl.repeat(REASON, len(rows), eager=True))

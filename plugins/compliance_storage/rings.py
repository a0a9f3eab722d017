"""`ring-main`: groups of pipes that store gas at night for the next day's peak (Art. 15 to 19)."""

import polars as pl
from pydantic import Field

from compliance import Column, InputError, InputTable, RowCheck, Rule, Run, Settings, Table, tables
from compliance_sources import ORDER_72

from . import order
from .profile import SHORT, add_cover, levelling_need
from .stored import PRESSURE_TOLERANCE_BAR, add_stored

BEYOND_LIMITS = Rule(
    "ring-beyond-limits",
    "warning",
    "The night or day pressure of ring {ring} is outside the operating range of pipe {pipe}. Not all the storage "
    "shown for it can be used. Correct the ring's pressures, or the pipe's limits.",
    ORDER_72.at("Art. 13(4)-(5)"),
    title="Ring main outside a pipe's range",
)


class RingSettings(Settings):
    compressibility: str = Field("aga", title="Compressibility model", description="Compressibility model")
    temperature_c: float = Field(
        10, ge=-40, le=80, title="Temperature of the gas", description="Temperature of the gas"
    )


RINGS = InputTable(
    "rings",
    "Ring mains",
    key=("ring",),
    columns=(
        Column("ring", "Ring", "text"),
        tables.pressure("night_pressure_bara", "Mean pressure at the end of the night"),
        tables.pressure("day_pressure_bara", "Mean pressure after the day's peak"),
    ),
    checks=(
        RowCheck(
            pl.col("day_pressure_bara") < pl.col("night_pressure_bara"),
            "limits-reversed",
            "day_pressure_bara",
            "the day pressure is not below the night's",
            "Correct one of the two.",
        ),
    ),
)
RING_PIPES = tables.PIPES.ask(
    "length_km",
    "diameter_mm",
    optional=["min_pressure_bara", "max_pressure_bara", "in_service_from", "out_of_service_from"],
    extra=[Column("ring", "Ring of the pipe, if any", "text", gaps=True, refers_to=("rings.ring",))],
)


def compute_rings(run: Run) -> None:
    rings = run.input("rings")
    in_service = run.pipes_in_service()
    _require_pipes(rings, in_service)
    # A pipe that is shut off takes no gas at night, and gives none by day.
    shut = run.pipes_shut_off(among=in_service.drop_nulls("ring")["pipe"].to_list())
    in_use = in_service.filter(~pl.col("pipe").is_in(shut))
    members = _member_pipes(run, in_use)

    table = run.table("ring_storage", rings.frame.select("ring"))
    gas = run.gas("ring_gas")
    temperature = run.setting("temperature_c")
    table.add("volume_m3", members.aggregate("sum", "volume_m3", empty=0))
    for stem, meaning in (("night", "Gas held at night"), ("day", "Gas held after the peak")):
        pressure = f"{stem}_pressure_bara"
        table.add(pressure, rings.lookup(pressure))
        add_stored(run, table, stem, gas, pressure=pressure, temperature=temperature, meaning=meaning)
    table.compute("usable_nm3", order.usable, V_high="night_nm3", V_low="day_nm3")

    need = levelling_need(run, "ring")
    add_cover(run, table, capacity="usable_nm3", need=need, name=pl.col("ring"), if_short=SHORT)
    _report_pipes_beyond_limits(run, in_use)


def _require_pipes(rings: Table, in_service: pl.DataFrame) -> None:
    has_pipes = pl.col("ring").is_in(in_service["ring"].drop_nulls().implode())
    message = "no pipe in service belongs to it"
    mend = "Name it in the ring column of pipes.csv."
    if problems := rings.problems(~has_pipes, "unknown-ring", "ring", message, mend):
        raise InputError(problems)


def _member_pipes(run: Run, in_use: pl.DataFrame) -> Table:
    pipes = run.input("pipes")
    rows = in_use.drop_nulls("ring").select("pipe", "ring")
    members = run.table("ring_pipes", rows, key=["pipe"], meaning="The pipes of each ring")
    members.compute("volume_m3", order.pipe_volume, D=pipes.lookup("diameter_mm"), L=pipes.lookup("length_km"))
    return members


def _report_pipes_beyond_limits(run: Run, in_use: pl.DataFrame) -> None:
    members = in_use.join(run.input("rings").frame, on="ring", maintain_order="left")
    too_high = pl.col("night_pressure_bara") > pl.col("max_pressure_bara") + PRESSURE_TOLERANCE_BAR
    too_low = pl.col("day_pressure_bara") < pl.col("min_pressure_bara") - PRESSURE_TOLERANCE_BAR
    run.flag(BEYOND_LIMITS, "pipe {pipe}", members.filter(too_high | too_low).select("ring", "pipe"))

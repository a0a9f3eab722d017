"""`ring-main`: groups of pipes that store gas at night for the next day's peak (Art. 15 to 19)."""

import polars as pl
from pydantic import Field

from compliance import Column, InputError, InputTable, RowCheck, Rule, Run, Settings, tables
from compliance_sources import ORDER_72

from . import order
from .profile import add_cover, levelling_need
from .tanks import add_stored

BEYOND_LIMITS = Rule(
    "ring-beyond-limits",
    "warning",
    "Ring {ring}: its night or day pressure is outside the operating range of pipe {pipe}.",
    ORDER_72.at("Art. 13(4)-(5)"),
)


class RingSettings(Settings):
    compressibility: str = Field("aga", description="Compressibility model")
    temperature_c: float = Field(10, ge=-40, le=80, description="Temperature of the gas")


RINGS = InputTable(
    "rings",
    "Ring mains",
    ("ring",),
    (
        Column("ring", "Ring", "text"),
        tables.pressure("night_pressure_bara", "Mean pressure at the end of the night"),
        tables.pressure("day_pressure_bara", "Mean pressure after the day's peak"),
    ),
    (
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
    rings, pipes, serving = run.input("rings"), run.input("pipes"), run.pipes_in_service()
    empty = ~pl.col("ring").is_in(serving["ring"].drop_nulls().implode())
    if problems := rings.problems(
        empty, "unknown-ring", "ring", "no pipe in service belongs to it", "Name it in the ring column of pipes.csv."
    ):
        raise InputError(problems)
    members = run.table(
        "ring_pipes",
        serving.drop_nulls("ring").select("pipe", "ring"),
        key=["pipe"],
        meaning="The pipes of each ring",
    )
    members.compute("volume_m3", order.pipe_volume, D=pipes.lookup("diameter_mm"), L=pipes.lookup("length_km"))
    table, gas = run.table("ring_storage", rings.frame.select("ring")), run.gas("ring_gas")
    table.add("volume_m3", members.aggregate("sum", "volume_m3"))
    for name, meaning in (("night", "Gas held at night"), ("day", "Gas held after the peak")):
        table.add(f"{name}_pressure_bara", rings.lookup(f"{name}_pressure_bara"))
        add_stored(
            run,
            table,
            name,
            gas,
            {"V": "volume_m3", "p": f"{name}_pressure_bara", "T": run.setting("temperature_c")},
            meaning,
        )
    table.compute("usable_nm3", order.usable, V_high="night_nm3", V_low="day_nm3")
    add_cover(run, table, "usable_nm3", levelling_need(run, "ring"), pl.col("ring"))
    beyond = (pl.col("night_pressure_bara") > pl.col("max_pressure_bara") + 1e-9) | (
        pl.col("day_pressure_bara") < pl.col("min_pressure_bara") - 1e-9
    )
    run.flag(
        BEYOND_LIMITS,
        "pipe {pipe}",
        serving.join(rings.frame, on="ring", maintain_order="left").filter(beyond).select("ring", "pipe"),
    )

"""`tank-storage`: above-ground tanks (Art. 20 to 24)."""

import numpy as np
import polars as pl
from pydantic import Field

from compliance import (
    Array,
    Column,
    GasSource,
    InputTable,
    Operand,
    RowCheck,
    Rule,
    Run,
    Settings,
    Table,
    first_of,
    fixed,
    gas_from,
    tables,
)
from compliance_sources import ORDER_72

from . import order
from .profile import add_cover, levelling_need

_CURVE_BARA = np.arange(10, 301, 10)
_SEARCHED_BARA = np.linspace(10, 300, 2901)
NO_PEAK = Rule(
    "storage-no-peak",
    "info",
    "For this gas and model, 1/Z has no peak between 10 and 300 bara.",
    ORDER_72.at("Art. 23(3)"),
)


class TankSettings(Settings):
    compressibility: str = Field("lee-kesler", description="Compressibility model. It should hold up to 300 bar")
    temperature_c: float = Field(15, ge=-40, le=80, description="Temperature of the gas")


TANKS = InputTable(
    "tanks",
    "Above-ground tanks",
    ("tank",),
    (
        Column("tank", "Tank", "text"),
        Column("volume_m3", "Geometric volume", above=0, plausible=(0.01, 1e6)),
        tables.pressure("max_pressure_bara", "Greatest working pressure"),
        tables.pressure("inlet_pressure_bara", "Pressure at the inlet, down to which the tank empties"),
        tables.pressure("pressure_bara", "Present pressure", optional=True),
        tables.temperature("temperature_k", "Temperature, if not the setting's", optional=True),
    ),
    (
        RowCheck(
            pl.col("inlet_pressure_bara") < pl.col("max_pressure_bara"),
            "limits-reversed",
            "inlet_pressure_bara",
            "the inlet pressure is not below the greatest working pressure",
            "Correct one of the two.",
        ),
        RowCheck(
            pl.col("pressure_bara").is_between(
                pl.col("inlet_pressure_bara") - 1e-9, pl.col("max_pressure_bara") + 1e-9
            ),
            "impossible-value",
            "pressure_bara",
            "the present pressure is outside the tank's working range",
            "Correct it, or the inlet or greatest pressure.",
        ),
    ),
)


def compute_tanks(run: Run) -> None:
    source, gas = run.input("tanks"), run.gas("tank_gas")
    table = run.table("tank_capacities", source.frame.select("tank"))
    for column in ("volume_m3", "max_pressure_bara", "inlet_pressure_bara", "pressure_bara"):
        table.add(column, source.lookup(column))
    table.add(
        "temperature_k",
        first_of(source.lookup("temperature_k"), run.setting("temperature_c")),
        meaning="Temperature of the gas",
    )
    for name, pressure, meaning in (
        ("full", "max_pressure_bara", "Gas held when full"),
        ("cushion", "inlet_pressure_bara", "Gas left at the inlet pressure"),
        ("held", "pressure_bara", "Gas held"),
    ):
        add_stored(run, table, name, gas, {"V": "volume_m3", "p": pressure, "T": "temperature_k"}, meaning)
    full = {"V_r": "volume_m3", "p_i": "max_pressure_bara"}
    table.compute("working_capacity_nm3", order.working_capacity, full, p="inlet_pressure_bara")
    table.compute("real_working_capacity_nm3", order.usable, V_high="full_nm3", V_low="cushion_nm3")
    table.compute("withdrawn_nm3", order.withdrawn, full, p_f="pressure_bara")
    table.compute("utilisation", order.utilisation, V_e="withdrawn_nm3", C="working_capacity_nm3")
    need = levelling_need(run, "tank")
    table.compute("tanks_needed", order.tanks_needed, C_need=need, C="working_capacity_nm3")

    park = run.table("tank_park", pl.DataFrame({"park": ["all"]}))
    for column in ("held_nm3", "working_capacity_nm3"):
        park.add(column, table.aggregate("sum", column, ()))
    add_cover(run, park, "working_capacity_nm3", need, pl.lit(source.file))
    _storage_curve(run, gas, park)


def add_stored(run: Run, table: Table, name: str, gas: GasSource, state: dict[str, Operand], meaning: str) -> None:
    """`state` has operands for V, p and T."""
    run.compressibility(run.settings.compressibility).add(
        table, f"{name}_z", gas, state["p"], state["T"], about=table.key[0]
    )
    table.compute(f"{name}_nm3", order.stored, state, Z=f"{name}_z", meaning=meaning)


def _storage_curve(run: Run, gas: GasSource, park: Table) -> None:
    compressibility, T = run.compressibility(run.settings.compressibility), run.setting("temperature_c")
    curve = run.table("tank_curve", pl.DataFrame({"point": _CURVE_BARA}))
    curve.record("pressure_bara", _CURVE_BARA.astype(float), unit="bara", meaning="Pressure", rests_on=["point"])
    compressibility.add(curve, "z", gas, "pressure_bara", T)
    curve.compute("gain", order.gain, Z="z")
    curve.compute(
        "stored_nm3",
        order.stored,
        V=fixed(1, "m3", "One cubic metre of tank", order.BEST_PRESSURE),
        Z="z",
        T=T,
        p="pressure_bara",
    )

    def peak(T: Array, **known: Array) -> Array:
        z = compressibility.model(gas_from(known).take(0), _SEARCHED_BARA * 1e5, T[0])
        return _SEARCHED_BARA[[np.argmin(z)]]

    inside = 0 < int(curve.frame["z"].arg_min() or 0) < len(curve) - 1
    meaning = "Pressure at which 1/Z peaks, to 0.1 bar"
    inputs = {"T": (T, "K"), **compressibility.inputs(gas)}
    park.solve(
        "best_pressure_bara",
        peak,
        unit="bara",
        meaning=meaning,
        cites=order.BEST_PRESSURE,
        inputs=inputs,
        where=pl.lit(inside),
    )
    park.add("order_pressure_bara", fixed(160, "bara", "The Order's best pressure", ORDER_72.at("Art. 23(3)")))
    for whose in ("best", "order"):
        compressibility.add(park, f"{whose}_z", gas, f"{whose}_pressure_bara", T)
        park.compute(f"{whose}_gain", order.gain, Z=f"{whose}_z")
    if not inside:
        run.flag(NO_PEAK, "gas")

"""`tank-storage`: above-ground tanks (Art. 20 to 24)."""

import numpy as np
import polars as pl
from pydantic import Field

from compliance import (
    Array,
    Column,
    GasSource,
    InputTable,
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
from .profile import TANKS_SHORT, add_cover, levelling_need
from .stored import AFFECTS, PRESSURE_TOLERANCE_BAR, add_stored

_CURVE_BARA = np.arange(10, 301, 10)
_SEARCHED_BARA = np.linspace(10, 300, 2901)
"""The range of the curve, in steps of 0.1 bar."""
_ORDER_BEST_BARA = 160
_PA_PER_BAR = 1e5

NO_PEAK = Rule(
    "storage-no-peak",
    "info",
    "For this gas and model, 1/Z has no peak between 10 and 300 bara.",
    ORDER_72.at("Art. 23(3)"),
    title="No best storage pressure",
)


class TankSettings(Settings):
    compressibility: str = Field(
        "lee-kesler", title="Compressibility model", description="Compressibility model. It should hold up to 300 bar"
    )
    temperature_c: float = Field(
        15, ge=-40, le=80, title="Temperature of the gas", description="Temperature of the gas"
    )


TANKS = InputTable(
    "tanks",
    "Above-ground tanks",
    key=("tank",),
    columns=(
        Column("tank", "Tank", "text"),
        Column("volume_m3", "Geometric volume", above=0, plausible=(0.01, 1e6)),
        tables.pressure("max_pressure_bara", "Greatest working pressure"),
        tables.pressure("inlet_pressure_bara", "Pressure at the inlet, down to which the tank empties"),
        tables.pressure("pressure_bara", "Present pressure", optional=True),
        tables.temperature("temperature_k", "Temperature, if not the setting's", optional=True),
    ),
    checks=(
        RowCheck(
            pl.col("inlet_pressure_bara") < pl.col("max_pressure_bara"),
            "limits-reversed",
            "inlet_pressure_bara",
            "the inlet pressure is not below the greatest working pressure",
            "Correct one of the two.",
        ),
        RowCheck(
            pl.col("pressure_bara").is_between(
                pl.col("inlet_pressure_bara") - PRESSURE_TOLERANCE_BAR,
                pl.col("max_pressure_bara") + PRESSURE_TOLERANCE_BAR,
            ),
            "impossible-value",
            "pressure_bara",
            "the present pressure is outside the tank's working range",
            "Correct it, or the inlet or greatest pressure.",
        ),
    ),
)


def compute_tanks(run: Run) -> None:
    gas = run.gas("tank_gas")
    tanks = _start_tanks(run)
    _add_gas_held(run, tanks, gas)
    _add_working_capacity(tanks)
    need = levelling_need(run, "tank")
    tanks.compute("tanks_needed", order.tanks_needed, C_need=need, C="working_capacity_nm3")

    park = run.table("tank_park", pl.DataFrame({"park": ["all"]}))
    for column in ("held_nm3", "working_capacity_nm3"):
        park.add(column, tanks.aggregate("sum", column, on=()))
    file = pl.lit(run.input("tanks").file)
    add_cover(run, park, capacity="working_capacity_nm3", need=need, name=file, if_short=TANKS_SHORT)

    curve = _storage_curve(run, gas)
    has_peak = _gain_peaks_within(curve)
    _add_best_pressure(run, park, gas, has_peak=has_peak)
    if not has_peak:
        run.flag(NO_PEAK, "gas")


def _start_tanks(run: Run) -> Table:
    given = run.input("tanks")
    tanks = run.table("tank_capacities", given.frame.select("tank"))
    for column in ("volume_m3", "max_pressure_bara", "inlet_pressure_bara", "pressure_bara"):
        tanks.add(column, given.lookup(column))
    temperature = first_of(given.lookup("temperature_k"), run.setting("temperature_c"))
    tanks.add("temperature_k", temperature, meaning="Temperature of the gas")
    return tanks


def _add_gas_held(run: Run, tanks: Table, gas: GasSource) -> None:
    def add(stem: str, pressure: str, meaning: str) -> None:
        add_stored(run, tanks, stem, gas, pressure=pressure, temperature="temperature_k", meaning=meaning)

    add("full", "max_pressure_bara", meaning="Gas held when full")
    add("cushion", "inlet_pressure_bara", meaning="Gas left at the inlet pressure")
    add("held", "pressure_bara", meaning="Gas held")


def _add_working_capacity(tanks: Table) -> None:
    """Art. 24 allows for neither Z nor the temperature, so the real gas's working capacity is set beside its own."""
    full = {"V_r": "volume_m3", "p_i": "max_pressure_bara"}
    tanks.compute("working_capacity_nm3", order.working_capacity, full, p="inlet_pressure_bara")
    tanks.compute("real_working_capacity_nm3", order.usable, V_high="full_nm3", V_low="cushion_nm3")
    tanks.compute("withdrawn_nm3", order.withdrawn, full, p_f="pressure_bara")
    tanks.compute("utilisation", order.utilisation, V_e="withdrawn_nm3", C="working_capacity_nm3")


def _storage_curve(run: Run, gas: GasSource) -> Table:
    """What a cubic metre of tank holds at each pressure."""
    compressibility = run.compressibility(run.settings.compressibility)
    temperature = run.setting("temperature_c")
    cubic_metre = fixed(1, "m3", "One cubic metre of tank", order.BEST_PRESSURE)
    curve = run.table("tank_curve", pl.DataFrame({"point": _CURVE_BARA}))
    curve.record("pressure_bara", _CURVE_BARA.astype(float), unit="bara", meaning="Pressure", rests_on=["point"])
    affects = "This affects the curve of storage against pressure at {count:point|points}."
    compressibility.add(curve, "z", gas, "pressure_bara", temperature, affects=affects)
    curve.compute("gain", order.gain, Z="z")
    curve.compute("stored_nm3", order.stored, V=cubic_metre, Z="z", T=temperature, p="pressure_bara")
    return curve


def _gain_peaks_within(curve: Table) -> bool:
    """If Z is least at an end of the curve, any peak of 1/Z is taken to lie beyond it."""
    least_z_at = curve.frame["z"].arg_min()
    return least_z_at is not None and 0 < least_z_at < len(curve) - 1


def _add_best_pressure(run: Run, park: Table, gas: GasSource, *, has_peak: bool) -> None:
    """The pressure at which this gas's gain peaks, and the one that Art. 23(3) names, each with its gain."""
    compressibility = run.compressibility(run.settings.compressibility)
    temperature = run.setting("temperature_c")

    def pressure_of_least_z(T: Array, **properties: Array) -> Array:
        # The park is a single row, so each argument holds one value, and so does the result.
        z = compressibility.model(gas_from(properties).take(0), _SEARCHED_BARA * _PA_PER_BAR, T[0])
        return np.array([_SEARCHED_BARA[np.argmin(z)]])

    park.solve(
        "best_pressure_bara",
        pressure_of_least_z,
        unit="bara",
        meaning="Pressure at which 1/Z peaks, to 0.1 bar",
        cites=order.BEST_PRESSURE,
        inputs={"T": (temperature, "K"), **compressibility.inputs(gas)},
        where=pl.lit(has_peak),
    )
    order_pressure = fixed(_ORDER_BEST_BARA, "bara", "The Order's best pressure", ORDER_72.at("Art. 23(3)"))
    park.add("order_pressure_bara", order_pressure)
    for stem in ("best", "order"):
        compressibility.add(park, f"{stem}_z", gas, f"{stem}_pressure_bara", temperature, affects=AFFECTS[stem])
        park.compute(f"{stem}_gain", order.gain, Z=f"{stem}_z")

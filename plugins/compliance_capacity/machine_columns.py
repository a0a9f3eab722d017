"""The columns that describe running units: their head, temperature, power and fuel, each by its formula."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from compliance import Array, Operand, Rule, Table, first_of, fixed
from compliance_sources import GTE_REPORT

from . import gte
from .arrays import Mask
from .factors import PA_PER_BAR
from .station_inputs import ELECTRIC_DRIVER
from .study import Study, listed
from .units import UnitDuty

_DUTY = GTE_REPORT.at("section 5.2")

NO_DRIVER_EFFICIENCY = Rule(
    "flow-fuel-unknown",
    "info",
    "The fuel gas of {links} is left empty, and is not drawn from the network. Give each driver's "
    "`driver_efficiency_percent`, or say in `driver_energy` that it is electric.",
    gte.FUEL,
    title="Fuel gas not known",
)
NO_CALORIFIC_VALUE = Rule(
    "flow-fuel-not-drawn",
    "warning",
    "The fuel gas of {links} is known only as heat, and is not drawn from the network. So pressures and capacities "
    "are a little too high. Set `gcv_kwh_sm3` under [gas].",
    gte.FUEL,
    title="Fuel gas not drawn from the network",
)


class MachineColumns:
    """`table` has the flow, what is recycled, the pressures and Z. The first of `sources` that gives a value has it."""

    def __init__(self, study: Study, table: Table, sources: Sequence[Table], basis: Sequence[Operand]) -> None:
        self._study = study
        self._table = table
        self._sources = sources
        self._basis = basis

    def add(self, duties: Sequence[UnitDuty | None], *, count: str | None, heat: str) -> None:
        """`count` names the column with the number of equal units in a row, if it is not one. `heat` is to be made."""
        n = count or fixed(1, "1", "The row is that of one unit", gte.POWER)
        self._add_duties(duties)
        self._add_compression(n, runs=np.array([duty is not None for duty in duties]))
        self._add_absorbed_power(n)
        self._add_available_power()
        self._add_heat(heat, n)

    def _given(self, column: str, *defaults: Operand) -> Operand:
        options = [*(source.lookup(column) for source in self._sources), *defaults]
        return first_of(*options) if len(options) > 1 else options[0]

    def _add_duties(self, duties: Sequence[UnitDuty | None]) -> None:
        def record(column: str, values: Sequence[float] | Array, *, unit: str, meaning: str) -> None:
            cites = gte.RECYCLING if column == "throttled_bar" else _DUTY
            self._table.record(column, values, unit=unit, meaning=meaning, cites=cites, rests_on=self._basis)

        efficiencies = [duty.efficiency if duty else np.nan for duty in duties]
        speeds = [duty.speed if duty else np.nan for duty in duties]
        throttled = [duty.throttled if duty else np.nan for duty in duties]
        record("efficiency_percent", efficiencies, unit="1", meaning="Polytropic efficiency, from the map or as given")
        record("speed_rpm", speeds, unit="rpm", meaning="Speed, between the map's lines by the fan laws")
        meaning = "Pressure that is throttled off, to keep above the least speed and the choke line"
        record("throttled_bar", np.array(throttled) / PA_PER_BAR, unit="bar", meaning=meaning)

    def _add_compression(self, n: Operand, runs: Mask) -> None:
        table = self._table
        run = self._study.run
        R = self._study.gas.lookup("gas_constant")
        table.compute("compressed_kg_s", gte.compressed_flow, Q="mass_flow_kg_s", Q_r="recycled_kg_s", where=runs)
        table.compute(
            "unthrottled_pressure_bara",
            gte.unthrottled_pressure,
            P_d="discharge_pressure_bara",
            Delta_Pt="throttled_bar",
        )
        k = run.setting("isentropic_exponent")
        table.compute("exponent", gte.polytropic_exponent, k=k, eta_pol="efficiency_percent")
        suction: dict[str, Operand] = {"P_1": "suction_pressure_bara", "T_1": run.setting("temperature_c")}
        compression: dict[str, Operand] = {**suction, "P_2": "unthrottled_pressure_bara", "m": "exponent"}
        table.compute("head_kj_kg", gte.polytropic_head, compression, Z_1="z", R=R)
        table.compute("discharge_temperature_c", gte.discharge_temperature, compression)
        table.compute("unit_flow_m3_h", gte.unit_flow, suction, Q="compressed_kg_s", n=n, Z_1="z", R=R)

    def _add_absorbed_power(self, n: Operand) -> None:
        no_loss = fixed(0, "kW", "No loss is given", gte.POWER)
        self._table.compute(
            "unit_power_kw",
            gte.absorbed_power,
            Q="compressed_kg_s",
            n=n,
            H_pol="head_kj_kg",
            eta_pol="efficiency_percent",
            P_f=self._given("leak_loss_kw", no_loss),
            P_m=self._given("mechanical_loss_kw", no_loss),
        )

    def _add_available_power(self) -> None:
        """A driver that gives no derating has its rated power at any air temperature."""
        rated_power = self._given("driver_power_kw")
        self._table.compute(
            "derated_power_kw",
            gte.available_power,
            W_r=rated_power,
            c=self._given("derating_percent"),
            T_air=self._study.run.setting("air_temperature_c"),
            T_r=self._given("rated_air_temperature_k"),
        )
        self._table.add("available_power_kw", first_of("derated_power_kw", rated_power))

    def _add_heat(self, name: str, n: Operand) -> None:
        table = self._table
        table.add("driver_energy", self._given("driver_energy"))
        is_electric = (pl.col("driver_energy") == ELECTRIC_DRIVER).fill_null(False)
        efficiency = self._given("driver_efficiency_percent")
        table.compute("burnt_kw", gte.fuel_heat, n=n, W="unit_power_kw", eta_d=efficiency, where=~is_electric)
        no_fuel = fixed(0, "kW", "An electric driver burns no gas", gte.FUEL)
        table.add("electric_fuel_kw", no_fuel, where=is_electric & pl.col("unit_power_kw").is_not_null())
        table.add(name, first_of("burnt_kw", "electric_fuel_kw"), meaning="Net heat of the fuel gas")


def add_fuel_flow(study: Study, table: Table) -> None:
    """From the column `fuel_kw`. No heat is no gas, whatever its calorific value."""
    run = study.run
    gross = run.setting("gas.gcv_kwh_sm3")
    table.compute("ncv_kwh_nm3", gte.net_calorific_value, H_S=gross, f=run.setting("net_to_gross_ratio"))
    table.compute("burnt_nm3_h", gte.fuel_flow, E_f="fuel_kw", H_I="ncv_kwh_nm3")
    table.add("no_fuel_nm3_h", fixed(0, "Nm3/h", "No gas is burnt", gte.FUEL), where=pl.col("fuel_kw") == 0)
    table.add("fuel_nm3_h", first_of("burnt_nm3_h", "no_fuel_nm3_h"), meaning="Fuel gas")

    has_no_heat = pl.col("fuel_kw").is_null()
    has_no_flow = ~has_no_heat & pl.col("fuel_nm3_h").is_null()
    for rule, holds in ((NO_DRIVER_EFFICIENCY, has_no_heat), (NO_CALORIFIC_VALUE, has_no_flow)):
        links = table.frame.filter(holds)["link"].unique().sort()
        if len(links):
            run.flag(rule, "stations", links=listed(links))

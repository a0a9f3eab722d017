"""Losses by event, gas day, cause and pipe, and for the month, in volume, energy, methane and money."""

from datetime import timedelta

import polars as pl

from compliance import Array, Operand, Run, Source, Table, constant, first_of, fixed, formula, tables

from . import findings, paper
from .paper import PAPER
from .register import Register

_RESULTS = PAPER.at("results")
_BY_ENERGY = PAPER.at(
    "results",
    departure="The paper prices a cubic metre at what looks like the price of an MMBtu. Losses are priced here by their energy.",
)
_WARMING = Source(
    "Regulation (EU) 2024/1787", "Regulation (EU) 2024/1787 on the reduction of methane emissions in the energy sector"
).at("recital 1")
_M_METHANE = constant("M_CH4", 16.04246, "kg/kmol", "Molar mass of methane")
_WARMING_POTENTIALS = {100: 29.8, 20: 82.5}
"""The global warming potential of methane, by the years over which it is taken."""
_EUROPEAN_KG_PER_KM_YEAR = 568
_SUMS = ("volume_sm3", "energy_mwh", "methane_t")
UNSTATED = "not stated"
"""The pipe or the cause under which the events that name none are summed."""


@formula("E", unit="MWh", cites=_BY_ENERGY, takes={"V_s": "Sm3", "H_S": "MWh/Sm3"})
def lost_energy(V_s: Array, H_S: Array) -> Array:
    """Energy lost."""
    return V_s * H_S


@formula("m_CH4", unit="kg", cites=_RESULTS, takes={"V_s": "Sm3", "rho_s": "kg/m3", "x": "1", "M": "kg/kmol"})
def methane(V_s: Array, rho_s: Array, x: Array, M: Array) -> Array:
    """Methane emitted."""
    return V_s * rho_s * x * (_M_METHANE / M)


@formula("m_CO2e", unit="t", cites=_WARMING, takes={"GWP": "1", "m_CH4": "t"})
def carbon_dioxide_equivalent(GWP: Array, m_CH4: Array) -> Array:
    """Carbon dioxide equivalent."""
    return GWP * m_CH4


@formula("C", unit="currency", cites=_BY_ENERGY, takes={"E": "MWh", "c": "currency/MWh"})
def cost(E: Array, c: Array) -> Array:
    """Cost of the gas lost."""
    return E * c


@formula("f", unit="%", cites=_RESULTS, takes={"V_s": "Sm3", "V_in": "Sm3"})
def share(V_s: Array, V_in: Array) -> Array:
    """Share of the gas carried."""
    return 100 * (V_s / V_in)


@formula("v_L", unit="Sm3/km", cites=_RESULTS, takes={"V_s": "Sm3", "L": "km"})
def per_kilometre(V_s: Array, L: Array) -> Array:
    """Volume lost per kilometre."""
    return V_s / L


@formula("v_n", unit="Sm3/defect", cites=_RESULTS, takes={"V_s": "Sm3", "n": "1"})
def per_defect(V_s: Array, n: Array) -> Array:
    """Volume lost per defect."""
    return V_s / n


@formula("e", unit="kg/(km year)", cites=_RESULTS, takes={"m_CH4": "kg", "L": "km", "tau": "h"})
def methane_intensity(m_CH4: Array, L: Array, tau: Array) -> Array:
    """Methane per kilometre, at the month's rate for a year."""
    return m_CH4 / L * (8760 / tau)


def daily_losses(run: Run, register: Register, volumes: list[Operand]) -> Table:
    """Each event of any kind on each gas day. `volumes` has a look-up for each kind that the month has."""
    rows = register.periods.join(register.events.select("event", "pipe", "cause"), on="event", maintain_order="left")
    labels = rows.select(
        "gas_day", "event", "kind", pl.col("pipe", "cause").fill_null(UNSTATED), defect=pl.col("kind") != "venting"
    )
    table = run.table("leak_losses", labels.sort("gas_day", maintain_order=True))
    table.add("volume_sm3", first_of(*volumes), meaning="Volume lost")
    # The project's figures do not describe an event that has a gas of its own.
    has_own_gas = table.frame.join(register.gas.table.frame, on="event", maintain_order="left")["own_gas"]
    _add_energy(run, register, table, ~has_own_gas)
    _add_methane(run, register, table, ~has_own_gas)
    if table.frame["gcv_kwh_sm3"].has_nulls():
        run.flag(findings.UNKNOWN, "losses", what="the calorific value")
    if table.frame["methane_percent"].has_nulls():
        run.flag(findings.UNKNOWN, "losses", what="the methane content")
    return table


def _add_energy(run: Run, register: Register, table: Table, of_project_gas: pl.Series) -> None:
    """The calorific value is the event's own, or else the system's of that day, the composition's, or the setting."""
    usual: list[Operand] = []
    if run.has_result("linepack_system") and "gcv_kwh_sm3" in run.result("linepack_system").columns:
        usual.append(run.result("linepack_system").lookup("gcv_kwh_sm3"))
    if run.has_result("gas_quality"):
        gas_name = register.project_gas.table.frame["gas"][0]
        usual.append(run.result("gas_quality").lookup("gcv_kwh_sm3", on=(), where={"gas": gas_name}))
    usual.append(run.setting("gas.gcv_kwh_sm3"))
    table.add("usual_gcv_kwh_sm3", first_of(*usual), where=of_project_gas)
    table.add("gcv_kwh_sm3", first_of(run.input("leaks").lookup("gcv_kwh_sm3"), "usual_gcv_kwh_sm3"))
    table.compute("energy_mwh", lost_energy, V_s="volume_sm3", H_S="gcv_kwh_sm3")


def _add_methane(run: Run, register: Register, table: Table, of_project_gas: pl.Series) -> None:
    """The methane content is the event's own, or else the setting, or the composition's."""
    gas = register.gas
    usual: list[Operand] = [run.setting("methane_percent")]
    if "x_methane" in gas.table.columns:
        usual.append(gas.lookup("x_methane"))
    table.add("usual_methane_percent", first_of(*usual), where=of_project_gas)
    table.add("methane_percent", first_of(run.input("leaks").lookup("methane_percent"), "usual_methane_percent"))
    table.compute(
        "methane_t",
        methane,
        rho_s=gas.lookup("standard_density_kg_m3"),
        M=gas.lookup("molar_mass_kg_kmol"),
        V_s="volume_sm3",
        x="methane_percent",
    )


def leak_events(run: Run, register: Register, flows: Table, losses: Table) -> None:
    """Each leak within the month, with its state and its flow as means over time."""
    table = run.table("leak_events", register.of_kind("leak").drop("kind"))
    table.add("duration_h", flows.aggregate("sum", "duration_h"), meaning="Duration within the month")
    for column in ("pressure_bara", "temperature_k", "z", "discharge_coefficient", "mass_flow_kg_s"):
        table.add(column, flows.aggregate("mean", column, weight="duration_h"))
    density = register.gas.lookup("standard_density_kg_m3")
    table.compute("volume_sm3", paper.lost_volume, q_m="mass_flow_kg_s", rho_s=density, tau="duration_h")
    for column in ("energy_mwh", "methane_t"):
        table.add(column, losses.aggregate("sum", column))


def totals(run: Run, register: Register, losses: Table) -> None:
    """The losses of each gas day, of the month, and by cause and by pipe."""
    days = run.table("leak_days", run.calendar.days().select("gas_day"))
    month = run.table("leak_month", pl.DataFrame({"month": [run.calendar.month]}))
    causes = run.table("leak_causes", losses.frame.select("cause").unique().sort("cause"))
    pipes = run.table("leak_pipes", losses.frame.select("pipe").unique().sort("pipe"))
    for column in _SUMS:
        month.add(column, losses.aggregate("sum", column, on=(), empty=0))
        for table in (days, causes, pipes):
            table.add(column, losses.aggregate("sum", column, empty=0))
    for table in (month, causes, pipes):
        _add_warming_and_cost(run, table)
    pipes.compute("volume_per_km", per_kilometre, V_s="volume_sm3", L=run.input("pipes").lookup("length_km"))
    _add_share_of_gas_carried(run, month)
    _add_volume_per_kilometre(run, month)
    _add_volume_per_defect(register, month, losses)
    _add_methane_intensity(run, month)


def _add_warming_and_cost(run: Run, table: Table) -> None:
    for years, potential in _WARMING_POTENTIALS.items():
        warming = fixed(potential, "1", "Global warming potential of methane", _WARMING)
        table.compute(f"co2e_{years}_years_t", carbon_dioxide_equivalent, GWP=warming, m_CH4="methane_t")
    table.compute("cost", cost, E="energy_mwh", c=run.setting("price_per_mwh", "currency/MWh"))


def _add_share_of_gas_carried(run: Run, month: Table) -> None:
    carried = run.table("leak_carried", run.calendar.days().select("gas_day"), key=["gas_day"], meaning="Gas carried")
    carried.add("volume_sm3", run.input("quantities").aggregate("sum", "volume_sm3", where={"direction": "entry"}))
    month.add("carried_sm3", carried.aggregate("sum", "volume_sm3", on=()), meaning="Gas carried")
    month.compute("share_percent", share, V_s="volume_sm3", V_in="carried_sm3", where=pl.col("carried_sm3") > 0)


def _add_volume_per_kilometre(run: Run, month: Table) -> None:
    """The network is every pipe that is in service on any day of the month."""
    pipes = run.input("pipes")
    pipe_days = pipes.frame.join(run.calendar.days().select("gas_day"), how="cross", maintain_order="left")
    serving = pipe_days.filter(tables.in_service(pl.col("gas_day"))).select("pipe").unique(maintain_order=True)
    network = run.table("leak_network", serving, key=["pipe"], meaning="The pipes")
    network.add("length_km", pipes.lookup("length_km"))
    month.add("length_km", network.aggregate("sum", "length_km", on=()), meaning="Length of the network")
    month.compute("volume_per_km", per_kilometre, V_s="volume_sm3", L="length_km")


def _add_volume_per_defect(register: Register, month: Table, losses: Table) -> None:
    """A venting is not a defect, so it counts in neither the number nor the volume."""
    count = (register.events["kind"] != "venting").sum()
    meaning = "Defects that leaked in the month"
    month.record("defects", [count], unit="1", meaning=meaning, rests_on=[losses.rows("event")])
    month.add("defect_volume_sm3", losses.aggregate("sum", "volume_sm3", on=(), where={"defect": True}, empty=0))
    month.compute("volume_per_defect", per_defect, V_s="defect_volume_sm3", n="defects", where=pl.col("defects") > 0)


def _add_methane_intensity(run: Run, month: Table) -> None:
    hours = (run.calendar.end - run.calendar.start) / timedelta(hours=1)
    month.record("duration_h", [hours], unit="h", meaning="Length of the month", rests_on=["month"])
    month.compute("methane_per_km_year", methane_intensity, m_CH4="methane_t", L="length_km", tau="duration_h")
    european = fixed(_EUROPEAN_KG_PER_KM_YEAR, "kg/(km year)", "European mean", PAPER.at("conclusions"))
    month.add("european_methane_per_km_year", european)

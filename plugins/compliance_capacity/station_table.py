"""The tables of compressor stations, and of the units that `station_units` lists (section 5).

Which units run, their shares, efficiencies and speeds, and what they recycle and throttle, are those that `machines`
found. The rest is computed from them by formulas, so that it has a trail.
"""

from collections.abc import Sequence
from itertools import compress

import numpy as np
import polars as pl

from compliance import FlowConditions, Operand, Table, first_of, fixed
from compliance_sources import GTE_REPORT

from . import gte
from .fleet import Running
from .machine_columns import MachineColumns, add_fuel_flow
from .station_states import StationState, station_states
from .study import Study

_DUTY = GTE_REPORT.at("section 5.2")
_PRESSURES = ("suction_pressure_bara", "discharge_pressure_bara", "z")


def record_stations(
    study: Study,
    name: str,
    units_name: str,
    labels: pl.DataFrame,
    given: Sequence[FlowConditions],
    runs: Sequence[Running],
    links: Table,
) -> None:
    """Make the tables, if there is a station in a solved state. `labels` has a row for each state."""
    case_numbers: list[int] = []
    link_numbers: list[int] = []
    states: list[StationState] = []
    for case, (conditions, running) in enumerate(zip(given, runs, strict=True)):
        of_case = station_states(study.solver.with_set_points(conditions), running, study.operation.fleet.link_ends)
        case_numbers += [case] * len(of_case)
        link_numbers += of_case.keys()
        states += of_case.values()
    if not states:
        return
    rows = labels[case_numbers].with_columns(study.links["link"].gather(link_numbers))
    table = study.run.table(name, rows)
    _add_flow_and_pressures(study, table, links, states)
    basis = _basis(study)
    _add_states(table, states, basis)

    # The columns of one unit stay empty for a station whose units are listed, which has a row for each instead.
    is_listed = rows["link"].is_in(study.run.input("station_units").frame["link"].implode()).to_list()
    alike = [None if listed else state.duty.first for state, listed in zip(states, is_listed, strict=True)]
    machines = MachineColumns(study, table, [study.run.input("stations")], basis)
    machines.add(alike, count="running_units", heat="equal_units_fuel_kw")
    table.compute("equal_units_power_kw", gte.total_power, n="running_units", W="unit_power_kw")
    units = _record_units(study, units_name, table, rows.filter(is_listed), list(compress(states, is_listed)))
    _add_totals(study, table, units)


def _add_flow_and_pressures(study: Study, table: Table, links: Table, states: Sequence[StationState]) -> None:
    stations = study.run.input("stations")
    runs = np.array([bool(state.duty.running) for state in states])
    table.compute(
        "mass_flow_kg_s",
        gte.mass_flow,
        q_0=links.lookup("flow_nm3_h"),
        rho_0=study.gas.lookup("normal_density"),
    )
    table.add("inlet_pressure_bara", links.lookup("from_pressure_bara"))
    table.add("outlet_pressure_bara", links.lookup("to_pressure_bara"))
    table.record(
        "set_point_bara",
        np.array([state.set_point for state in states]),
        unit="Pa",
        meaning="Outlet pressure that the set point or ratio asks for",
        rests_on=[study.run.input("links").rows("outlet_pressure_bara", "link"), *study.basis()],
    )
    suction_loss = stations.lookup("suction_loss_bar")
    discharge_loss = stations.lookup("discharge_loss_bar")
    table.compute(
        "suction_pressure_bara", gte.suction_pressure, P_i="inlet_pressure_bara", Delta_Pi=suction_loss, where=runs
    )
    table.compute(
        "discharge_pressure_bara",
        gte.discharge_pressure,
        P_o="outlet_pressure_bara",
        Delta_Po=discharge_loss,
        where=runs,
    )
    temperature = study.run.setting("temperature_c")
    affects = "This affects the power and the fuel gas of its compressor."
    study.compressibility.add(
        table, "z", study.gas, "suction_pressure_bara", temperature, about="link", affects=affects
    )


def _basis(study: Study) -> list[Operand]:
    stations = study.run.input("stations")
    return [
        "mass_flow_kg_s",
        "suction_pressure_bara",
        "discharge_pressure_bara",
        stations.lookup("units"),
        stations.lookup("spare_units"),
        stations.lookup("efficiency_percent"),
        stations.lookup("driver_power_kw"),
        study.run.input("station_units").rows("driver_power_kw", "link"),
        study.run.input("compressor_maps").rows("head_kj_kg", "link"),
    ]


def _add_states(table: Table, states: Sequence[StationState], basis: Sequence[Operand]) -> None:
    def record_text(column: str, texts: Sequence[str | None], *, meaning: str) -> None:
        table.record(column, pl.Series(texts, dtype=pl.String), meaning=meaning, rests_on=basis)

    def record(column: str, values: Sequence[float], *, unit: str, meaning: str) -> None:
        table.record(column, values, unit=unit, meaning=meaning, cites=_DUTY, rests_on=basis)

    nearest = [state.duty.nearest for state in states]
    record_text("state", [state.state for state in states], meaning="What the station does")
    record_text("limited_by", [state.limited_by for state in states], meaning="The limit that its machines are at")
    record(
        "running_units",
        [len(state.duty.running) for state in states],
        unit="1",
        meaning="Units that keep every limit for the least power, without the spares",
    )
    margins = [-float(each.nearest_excess) if each else np.nan for each in nearest]
    record("margin_percent", margins, unit="1", meaning="Room left to the nearest limit")
    record_text(
        "nearest_limit", [each.nearest_limit if each else None for each in nearest], meaning="The nearest limit"
    )
    _add_recycled(table, [float(state.duty.recycled) for state in states], basis)


def _add_recycled(table: Table, flows: Sequence[float], basis: Sequence[Operand]) -> None:
    meaning = "Gas that is recycled against surge"
    table.record("recycled_kg_s", flows, unit="kg/s", meaning=meaning, cites=gte.RECYCLING, rests_on=basis)


def _record_units(
    study: Study, name: str, stations: Table, labels: pl.DataFrame, states: Sequence[StationState]
) -> Table | None:
    """A row for each listed unit that runs. `labels` has a row for each of `states`."""
    duties = [duty for state in states for duty in state.duty.running]
    if not duties:
        return None
    of_station = np.repeat(np.arange(len(states)), [len(state.duty.running) for state in states])
    table = study.run.table(name, labels[of_station].with_columns(unit=pl.Series([each.unit.name for each in duties])))
    for column in _PRESSURES:
        table.add(column, stations.lookup(column))
    basis: list[Operand] = [stations.lookup("running_units")]
    table.record(
        "mass_flow_kg_s",
        [duty.delivered for duty in duties],
        unit="kg/s",
        meaning="The unit's share of the flow, in proportion to the most that it could deliver",
        cites=_DUTY,
        rests_on=[stations.lookup("mass_flow_kg_s"), *basis],
    )
    _add_recycled(table, [duty.recycled for duty in duties], basis)
    sources = [study.run.input("station_units"), study.run.input("stations")]
    MachineColumns(study, table, sources, basis).add(duties, count=None, heat="fuel_kw")
    return table


def _add_totals(study: Study, table: Table, units: Table | None) -> None:
    """A station with no unit running absorbs and burns nothing, whatever is known of its drivers."""
    at_rest = pl.col("running_units") == 0
    table.add("at_rest_kw", fixed(0, "kW", "No unit runs", gte.POWER), where=at_rest)
    powers: list[Operand] = ["at_rest_kw", "equal_units_power_kw"]
    heats: list[Operand] = ["at_rest_kw", "equal_units_fuel_kw"]
    if units is not None:
        powers.append(units.aggregate("sum", "unit_power_kw", cites=gte.POWER))
        heats.append(units.aggregate("sum", "fuel_kw", cites=gte.FUEL))
    table.add("power_kw", first_of(*powers), meaning="Power absorbed by all the running units")
    table.add("fuel_kw", first_of(*heats), meaning="Net heat of the fuel gas")
    add_fuel_flow(study, table)

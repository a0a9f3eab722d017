"""Solved states as tables of nodes, pipes, links and stations."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from compliance import Array, FlowConditions, FlowState, LinkMode, Operand, Table, first_of, fixed
from compliance_sources import GTE_REPORT

from . import gte
from .study import Study

_DUTY = GTE_REPORT.at("section 5.2")


def record_convergence(table: Table, states: Sequence[FlowState], basis: Sequence[Operand]) -> None:
    table.record("status", [str(state.status) for state in states], meaning="Outcome of the solver")
    table.record(
        "iterations", [state.iterations for state in states], unit="1", meaning="Newton iterations", rests_on=basis
    )
    meaning = "Largest error left in a pipe's equation"
    table.record(
        "residual_kpa",
        np.array([state.residual for state in states]) / 1e3,
        unit="kPa",
        meaning=meaning,
        rests_on=basis,
    )
    meaning = "Largest error left in a node's mass balance"
    table.record(
        "imbalance_kg_s", np.array([state.imbalance for state in states]), unit="kg/s", meaning=meaning, rests_on=basis
    )


def record_states(
    study: Study, cases: Table, given: Sequence[FlowConditions], states: Sequence[FlowState], names: Sequence[str]
) -> None:
    """`cases` has a row for each state, with its `scenario`. `names` are those of the four tables to make."""
    run, labels = study.run, cases.frame.select(*dict.fromkeys((*cases.key, "scenario")))
    basis = [*study.basis(), cases.lookup("iterations"), cases.lookup("residual_kpa")]

    def start(name: str, items: pl.DataFrame) -> Table:
        return run.table(name, labels.join(items, how="cross", maintain_order="left_right"))

    def record(table: Table, column: str, values: list[Array], unit: str, meaning: str) -> None:
        table.record(column, np.concatenate(values), unit=unit, meaning=meaning, cites=gte.STEADY_FLOW, rests_on=basis)

    nodes = start(names[0], study.nodes.to_frame())
    record(nodes, "pressure_bara", [state.pressures for state in states], "Pa", "Pressure, from solving the network")
    inflows = [
        (each.inflows + state.balancing) / study.kg_s_per_nm3_h for each, state in zip(given, states, strict=True)
    ]
    record(nodes, "inflow_nm3_h", inflows, "Nm3/h", "Flow into the network, given or found by solving it")
    pipes = start(names[1], study.hydraulics.pipes.select("pipe", "from_node", "to_node"))
    links = start(names[2], study.links.select("link", "kind", "from_node", "to_node"))
    for table, flows in (
        (pipes, [state.pipe_flows for state in states]),
        (links, [state.link_flows for state in states]),
    ):
        record(
            table,
            "flow_nm3_h",
            [each / study.kg_s_per_nm3_h for each in flows],
            "Nm3/h",
            "Flow from the start to the end, from solving the network",
        )
        for end, meaning in (("from", "Pressure at the start"), ("to", "Pressure at the end")):
            table.add(
                f"{end}_pressure_bara",
                nodes.lookup("pressure_bara", {**{k: k for k in cases.key}, f"{end}_node": "node"}),
                meaning=meaning,
            )
    modes = pl.Series(np.concatenate([state.modes for state in states]))
    links.record(
        "mode",
        modes.replace_strict({int(mode): mode.name.lower() for mode in LinkMode}, return_dtype=pl.String),
        meaning="What the link does",
    )
    _record_stations(study, labels, states, links, names[3])


def _record_stations(study: Study, labels: pl.DataFrame, states: Sequence[FlowState], links: Table, name: str) -> None:
    running = [
        (case, number, duty) for case, state in enumerate(states) for number, duty in study.duties(state) if duty.units
    ]
    if not running:
        return
    run, stations = study.run, study.run.input("stations")
    cases, numbers, duties = zip(*running, strict=True)
    table = run.table(name, labels[list(cases)].with_columns(study.links["link"].gather(list(numbers))))
    T, R = run.setting("temperature_c"), study.gas.lookup("gas_constant")
    table.compute(
        "mass_flow_kg_s", gte.mass_flow, q_0=links.lookup("flow_nm3_h"), rho_0=study.gas.lookup("normal_density")
    )
    table.compute(
        "suction_pressure_bara",
        gte.suction_pressure,
        P_i=links.lookup("from_pressure_bara"),
        Delta_Pi=stations.lookup("suction_loss_bar"),
    )
    table.compute(
        "discharge_pressure_bara",
        gte.discharge_pressure,
        P_o=links.lookup("to_pressure_bara"),
        Delta_Po=stations.lookup("discharge_loss_bar"),
    )
    study.compressibility.add(table, "z", study.gas, "suction_pressure_bara", T, about="link")
    basis: list[Operand] = ["mass_flow_kg_s", "suction_pressure_bara", "discharge_pressure_bara"]
    basis += [
        *(stations.lookup(each) for each in ("units", "spare_units", "efficiency_percent")),
        run.input("compressor_maps").rows("head_kj_kg", "link"),
    ]
    for column, values, unit, meaning in (
        (
            "running_units",
            [duty.units for duty in duties],
            "1",
            "Units that keep every limit for the least power, without the spares",
        ),
        (
            "efficiency_percent",
            [duty.efficiency for duty in duties],
            "1",
            "Polytropic efficiency, from the map or as given",
        ),
        ("speed_rpm", [duty.speed for duty in duties], "rpm", "Speed, between the map's lines by the fan laws"),
        ("margin_percent", [-duty.passed for duty in duties], "1", "Room left to the nearest limit"),
    ):
        table.record(column, values, unit=unit, meaning=meaning, cites=_DUTY, rests_on=basis)
    table.record("nearest_limit", [duty.limit for duty in duties], meaning="The nearest limit", rests_on=basis)

    table.compute(
        "exponent", gte.polytropic_exponent, k=run.setting("isentropic_exponent"), eta_pol="efficiency_percent"
    )
    compression: dict[str, Operand] = {
        "P_1": "suction_pressure_bara",
        "P_2": "discharge_pressure_bara",
        "T_1": T,
        "m": "exponent",
    }
    table.compute("head_kj_kg", gte.polytropic_head, compression, Z_1="z", R=R)
    table.compute("discharge_temperature_c", gte.discharge_temperature, compression)
    shared = {"Q": "mass_flow_kg_s", "n": "running_units"}
    table.compute("unit_flow_m3_h", gte.unit_flow, shared, Z_1="z", R=R, T_1=T, P_1="suction_pressure_bara")
    losses = {
        symbol: first_of(stations.lookup(column), fixed(0, "kW", "No loss is given", gte.POWER))
        for symbol, column in (("P_f", "leak_loss_kw"), ("P_m", "mechanical_loss_kw"))
    }
    table.compute(
        "unit_power_kw", gte.absorbed_power, {**shared, **losses}, H_pol="head_kj_kg", eta_pol="efficiency_percent"
    )
    rating = {"W_r": "driver_power_kw", "c": "derating_percent", "T_r": "rated_air_temperature_k"}
    derating = {symbol: stations.lookup(column) for symbol, column in rating.items()}
    table.compute("derated_power_kw", gte.available_power, derating, T_air=run.setting("air_temperature_c"))
    table.add("available_power_kw", first_of("derated_power_kw", stations.lookup("driver_power_kw")))

"""Line-pack by the hydraulic model (Art. 28 to 35): a few measured pressures, and the day's mean flows."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl
from numpy.typing import NDArray

from compliance import Array, FlowState, Hydraulics, Operand, Run, Solution, Table, first_of, fixed, gas_from
from compliance_sources import ORDER_72

from . import order
from .coverage import Coverage
from .cut_off import report_cut_off_points, unsettled_gauges
from .daily_flow import WORKING_MODES, daily_networks, draw_table, inflows_of, solve_days
from .joined_gauges import check_joined_gauges
from .mismatch import ModelledMonth, report_mismatch
from .model_slopes import ModelSlopes, Slopes, friction_table
from .network import Network
from .odd_links import report_odd_links
from .pipes import ENDS, add_mean_state, basis_of, finish_states, start_states
from .profile import mean_density
from .readings import GAUGES, MODELLED, tabulate
from .shut_pipes import ShutPipes, shut_pipes
from .solved_day import SolvedDay
from .zero_gauges import report_zero_gauges

_MODEL = ORDER_72.at("Art. 34")
_PA_PER_KPA = 1e3
_NO_FLOW_KG_S = 1e-3


@dataclass(frozen=True)
class _SolvedMonth:
    hydraulics: Hydraulics
    """The first day's network. Its nodes and links are those of every day, since only the pipes differ."""
    days: list[SolvedDay]
    rests_on: list[Operand]
    """What the trail names as the source of each modelled figure."""


def modelled_states(run: Run, network: Network, coverage: Coverage) -> Table:
    """Every pipe at the start of every gas day, with its pressures and flow from solving the network."""
    daily = daily_networks(run, coverage)
    gauges = tabulate(run, GAUGES, coverage.pressures)
    states = start_states(run, network, coverage)
    draws = draw_table(run, daily[0].nodes, coverage.days)
    inflows = inflows_of(network, coverage, draws)
    days = solve_days(run, network, coverage, daily, states, gauges, inflows)
    solved_days = [day.state for day in days]

    report_zero_gauges(run, days)
    report_odd_links(run, days)
    report_cut_off_points(run, coverage.cut_off, draws.frame)
    check_joined_gauges(run, coverage, daily[0], solved_days, gauges)

    inputs = _solver_inputs(run, network, gauges, draws)
    solutions = _solution_table(run, coverage, solved_days, inputs)
    rests_on = [*inputs, solutions.lookup("iterations"), solutions.lookup("residual_kpa")]
    solved = _SolvedMonth(hydraulics=daily[0], days=days, rests_on=rests_on)

    slopes = ModelSlopes(days).of_pressures(
        gauges=gauges, draws=draws, inflows=inflows, states=states, friction=friction_table(run)
    )
    nodes = _node_table(run, coverage, solved, slopes)
    shut = shut_pipes(run, network, coverage, states, partial(_end_pressure, gauges=gauges, nodes=nodes))
    _add_end_pressures(states, gauges, nodes, shut)
    add_mean_state(network, states)
    _add_linepack(run, network, states, shut)
    _add_flow(network, states, solved, shut)
    mismatch = _mismatch_table(run, network, solved, nodes, gauges)
    densities = _standard_density(network, states)
    masses = states.numbers("linepack_sm3", "Sm3") * densities
    unsettled = unsettled_gauges(run, coverage.working, gauges.frame)
    report_mismatch(run, mismatch, ModelledMonth(days, gauges, inflows, masses, densities, unsettled))
    return finish_states(run, network, states)


def _solver_inputs(run: Run, network: Network, gauges: Table, draws: Table) -> list[Operand]:
    gas_properties = [operand for operand, _unit in network.compressibility.inputs(network.gas).values()]
    outages = run.input("outages")
    return [
        gauges.rows("pressure_bara", "gas_day"),
        draws.rows("flow_sm3_h", "gas_day"),
        network.zones.rows("temperature_k", "gas_day"),
        run.input("pipes").rows("pipe"),
        *([outages.rows("start")] if len(outages) else []),
        *gas_properties,
    ]


def _solution_table(run: Run, coverage: Coverage, solved_days: list[FlowState], inputs: list[Operand]) -> Table:
    days = coverage.days.select("gas_day")
    table = run.table("linepack_solutions", days, key=["gas_day"], meaning="How the solver fared on each gas day")
    iterations = [day.iterations for day in solved_days]
    table.record("iterations", iterations, unit="1", meaning="Newton iterations", rests_on=inputs)
    residuals = np.array([day.residual for day in solved_days]) / _PA_PER_KPA
    meaning = "Largest error left in a pipe's equation"
    table.record("residual_kpa", residuals, unit="kPa", meaning=meaning, rests_on=inputs)
    return table


def _node_table(run: Run, coverage: Coverage, solved: _SolvedMonth, slopes: Slopes) -> Table:
    days = coverage.days.select("gas_day")
    rows = days.join(solved.hydraulics.nodes.to_frame(), how="cross", maintain_order="left_right")
    nodes = run.table("linepack_nodes", rows, key=["gas_day", "node"], meaning="Modelled pressures")
    nodes.record(
        "pressure_bara",
        np.concatenate([day.state.pressures for day in solved.days]),
        unit="Pa",
        meaning="Pressure, modelled and not measured",
        cites=_MODEL,
        rests_on=solved.rests_on,
        slopes=slopes,
    )
    return nodes


def _end_pressure(node_column: str, gauges: Table, nodes: Table) -> Operand:
    """An end with a gauge takes the reading itself, so that the trail leads to its cell."""
    at_end = {"gas_day": "gas_day", node_column: "node"}
    return first_of(gauges.lookup("pressure_bara", at_end), nodes.lookup("pressure_bara", at_end))


def _add_end_pressures(states: Table, gauges: Table, nodes: Table, shut: ShutPipes) -> None:
    for end, meaning in ENDS.items():
        pressure = shut.pressure_or(_end_pressure(f"{end}_node", gauges, nodes))
        states.add(f"{end}_pressure_bara", pressure, meaning=meaning)
        basis = basis_of(states, gauges, column=f"{end}_node", item="node").fill_null(MODELLED)
        states.record(f"{end}_pressure_basis", shut.basis_or(basis), meaning="How the pressure was obtained")


def _add_linepack(run: Run, network: Network, states: Table, shut: ShutPipes) -> None:
    """The mass in each pipe by the integral of Art. 33, and from it the standard volume (Art. 30(1))."""
    level = fixed(0, "m", "The network is taken as level", order.ART_33)

    def height_at(end_node: str) -> Operand:
        return first_of(run.input("nodes").lookup("height_m", {end_node: "node"}), level)

    def integrated(p_1: Array, p_2: Array, h_1: Array, h_2: Array, T_med: Array, R_g: Array, **gas: Array) -> Solution:
        def z_at(pressure: Array) -> Array:
            return network.compressibility.model(gas_from(gas), pressure, T_med)

        return mean_density(p_1, p_2, climb=h_2 - h_1, RT=R_g * T_med, z=z_at)

    inputs: dict[str, tuple[Operand, str]] = {
        "T_med": ("temperature_k", "K"),
        "R_g": (network.gas.lookup("gas_constant"), "J/(kg K)"),
        "p_1": ("from_pressure_bara", "Pa"),
        "h_1": (height_at("from_node"), "m"),
        "p_2": ("to_pressure_bara", "Pa"),
        "h_2": (height_at("to_node"), "m"),
        **network.compressibility.inputs(network.gas),
    }
    meaning = "Mean density, integrated along the pipe with its slope"
    states.solve("density_kg_m3", integrated, unit="kg/m3", meaning=meaning, cites=order.ART_33, inputs=inputs)
    all_in_use = shut.in_use.all()
    states.compute(
        "linepack_sm3" if all_in_use else "modelled_linepack_sm3",
        order.integrated_linepack,
        A=network.pipe("area_m2"),
        L=network.pipe("length_km"),
        rho="density_kg_m3",
        rho_s=network.gas.lookup("standard_density_kg_m3"),
        where=shut.in_use,
    )
    if not all_in_use:
        network.add_linepack(states, "level_linepack_sm3", "mean_pressure_bara", "z")
        states.add("linepack_sm3", first_of("modelled_linepack_sm3", "level_linepack_sm3"))


def _add_flow(network: Network, states: Table, solved: _SolvedMonth, shut: ShutPipes) -> None:
    mass_flows = np.full(len(states), np.nan)
    mass_flows[shut.in_use.to_numpy()] = np.concatenate([day.state.pipe_flows for day in solved.days])
    all_in_use = shut.in_use.all()
    states.record(
        "flow_sm3_h" if all_in_use else "modelled_flow_sm3_h",
        mass_flows / _standard_density(network, states),
        unit="Sm3/s",
        meaning="Flow from the start to the end, from solving the network",
        cites=_MODEL,
        rests_on=solved.rests_on,
    )
    if not all_in_use:
        flow = shut.no_flow_or("modelled_flow_sm3_h")
        states.add("flow_sm3_h", flow, meaning="Flow, positive from the start of the pipe to its end")
    states.record("flow_basis", shut.basis_or(pl.lit(MODELLED)), meaning="How the flow was obtained")


def _standard_density(network: Network, table: Table) -> Array:
    return table.numbers(network.gas.lookup("standard_density_kg_m3"), "kg/m3")


def _mismatch_table(run: Run, network: Network, solved: _SolvedMonth, nodes: Table, gauges: Table) -> Table:
    """What the model must feed in at a gauge, beyond the metered flows, to hold its pressure."""
    days = solved.days
    mass_flows = np.concatenate([day.state.balancing for day in days])
    rows = nodes.frame.select("gas_day", "node").with_columns(fed_in=mass_flows / _standard_density(network, nodes))
    at_set_point = np.concatenate([_nodes_at_set_points(day.hydraulics, day.state) for day in days])
    supplied_by_its_link = at_set_point & ~(np.abs(mass_flows) > _NO_FLOW_KG_S)
    solved_without = np.concatenate([day.at_zero & np.isnan(day.conditions.pressures) for day in days])
    rows = rows.filter(~supplied_by_its_link & ~solved_without)
    rows = rows.join(gauges.frame, on=["gas_day", "node"], how="semi", maintain_order="left")
    rows = rows.filter(pl.col("gas_day") < run.calendar.closing_day)

    table = run.table("linepack_mismatch", rows.select("gas_day", "node"))
    table.add("pressure_bara", gauges.lookup("pressure_bara"))
    table.record(
        "mismatch_sm3_h",
        rows["fed_in"],
        unit="Sm3/s",
        meaning="Flow that the model needs at the gauge, beyond what is metered there",
        cites=_MODEL,
        rests_on=solved.rests_on,
    )
    entered = run.input("quantities").aggregate("sum", "volume_sm3", "gas_day", where={"direction": "entry"})
    table.add("entries_sm3", entered, meaning="Entries over the gas day")
    return table


def _nodes_at_set_points(hydraulics: Hydraulics, state: FlowState) -> NDArray[np.bool_]:
    """Which nodes are at the outlet of a working regulator or compressor, or joined to it by open links.

    The link supplies whatever flow they need, so a gauge there shows a mismatch only if several sides feed it.
    """
    group_of_node = hydraulics.solver.groups(state.modes)
    _inlets, outlets = hydraulics.solver.network.link_ends.T
    working = np.isin(state.modes, WORKING_MODES)
    return np.isin(group_of_node, group_of_node[outlets[working]])

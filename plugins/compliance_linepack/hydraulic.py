"""Line-pack by the hydraulic model (Art. 28 to 35): a few measured pressures, and the day's mean flows."""

import numpy as np
import polars as pl

from compliance import (
    Array,
    FlowState,
    FlowStatus,
    Hydraulics,
    InputError,
    LinkMode,
    Operand,
    Problem,
    Run,
    Solution,
    Table,
    first_of,
    fixed,
    gas_from,
)
from compliance_sources import ORDER_72

from . import findings, order
from .coverage import Coverage
from .network import Network
from .pipes import ENDS, basis_of, finish_states, start_states
from .profile import mean_density
from .readings import GAUGES, days_by, tabulate

MODELLED = "modelled"
_MODEL = ORDER_72.at("Art. 34")
_FAILURES = {
    FlowStatus.INFEASIBLE: (
        "the metered flows cannot be carried from the measured pressures, at",
        "Check the gauges, the volumes and their nodes.",
    ),
    FlowStatus.NO_REFERENCE: (
        "no gauge reaches",
        "Gas shut in there still counts: add a reading, or enter a pressure in substitutes.csv.",
    ),
    FlowStatus.CONFLICT: ("set points side by side differ at", "Give them one set point."),
    FlowStatus.NOT_CONVERGED: ("the model did not converge", "Check the gauges and the set points."),
}


def modelled_states(run: Run, network: Network, coverage: Coverage) -> Table:
    daily = _daily_networks(run, coverage)
    hydraulics = daily[0]  # Only the pipes differ between days.
    gauges, days = tabulate(run, GAUGES, coverage.pressures), coverage.days.select("gas_day")
    states, draws = start_states(run, network, coverage), _draws(run, hydraulics, coverage)
    solved = _solve_days(run, network, daily, states, gauges, draws)

    runs = run.table("linepack_solutions", days, key=["gas_day"], meaning="How the solver fared on each gas day")
    basis: list[Operand] = [gauges.rows("pressure_bara", "gas_day"), draws.rows("flow_sm3_h", "gas_day")]
    basis += [network.zones.rows("temperature_k", "gas_day"), run.input("pipes").rows("pipe")]
    basis += [operand for operand, _ in network.compressibility.inputs(network.gas).values()]
    runs.record(
        "iterations", [each.iterations for each in solved], unit="1", meaning="Newton iterations", rests_on=basis
    )
    residuals = np.array([each.residual for each in solved]) / 1e3
    runs.record(
        "residual_kpa", residuals, unit="kPa", meaning="Largest error left in a pipe's equation", rests_on=basis
    )
    basis = [*basis, runs.lookup("iterations"), runs.lookup("residual_kpa")]

    rows = days.join(hydraulics.nodes.to_frame(), how="cross", maintain_order="left_right")
    nodes = run.table("linepack_nodes", rows, key=["gas_day", "node"], meaning="Modelled pressures")
    pressures = np.concatenate([each.pressures for each in solved])
    nodes.record(
        "pressure_bara",
        pressures,
        unit="Pa",
        meaning="Pressure, modelled and not measured",
        cites=_MODEL,
        rests_on=basis,
    )
    for end, meaning in ENDS.items():
        on = {"gas_day": "gas_day", f"{end}_node": "node"}
        states.add(
            f"{end}_pressure_bara",
            first_of(gauges.lookup("pressure_bara", on), nodes.lookup("pressure_bara", on)),
            meaning=meaning,
        )
        states.record(
            f"{end}_pressure_basis",
            basis_of(states, gauges, f"{end}_node", "node").fill_null(MODELLED),
            meaning="How the pressure was obtained",
        )
    _add_linepack(run, network, states)
    density = network.gas.lookup("standard_density_kg_m3")
    flows = np.concatenate([each.pipe_flows for each in solved]) / states.numbers(density, "kg/m3")
    states.record(
        "flow_sm3_h",
        flows,
        unit="Sm3/s",
        meaning="Flow from the start to the end, from solving the network",
        cites=_MODEL,
        rests_on=basis,
    )
    states.record("flow_basis", pl.lit(MODELLED), meaning="How the flow was obtained")
    balancing = np.concatenate([each.balancing for each in solved]) / nodes.numbers(density, "kg/m3")
    _mismatch(run, hydraulics, solved, rows.with_columns(balancing=balancing), gauges, basis)
    return finish_states(run, network, states)


def _daily_networks(run: Run, coverage: Coverage) -> list[Hydraulics]:
    """Days with the same pipes in service share one, and with it the solver's last solution."""
    settings, built, daily = run.settings, dict[tuple[str, ...], Hydraulics](), []
    for day, pipes in coverage.serving.group_by("gas_day", maintain_order=True).agg("pipe").iter_rows():
        if (key := tuple(pipes)) not in built:
            built[key] = run.hydraulics(
                settings.compressibility, settings.friction, roughness_mm=settings.roughness_mm, gas_day=day
            )
        daily.append(built[key])
    return daily


def _draws(run: Run, hydraulics: Hydraulics, coverage: Coverage) -> Table:
    """Each metering point's mean flow into the network."""
    quantities, days = run.input("quantities"), coverage.days
    node, current = pl.coalesce("node", "point"), pl.col("gas_day").is_in(days["gas_day"].implode())
    mend = "Name the point's node in a column node, and join it to the network in links.csv."
    problems = quantities.problems(
        current & ~node.is_in(hydraulics.nodes.implode()), "unknown-node", "point", "the point is at no node", mend
    )
    rows = quantities.frame.filter(current).with_columns(node=node).join(days, on="gas_day", maintain_order="left")
    absent = (
        rows.select("point")
        .unique()
        .join(days.select("gas_day"), how="cross")
        .join(rows, on=["point", "gas_day"], how="anti")
    )
    for point, count, first in days_by(absent.sort("point"), "point").iter_rows():
        message = f"point {point} has no row on {count} gas days, first {first}"
        problems.append(
            Problem("reading-gap", message, "Add the rows, with a volume of 0 if no gas flowed.", quantities.file)
        )
    if problems:
        raise InputError(problems)
    table = run.table(
        "linepack_draws",
        rows.select(*quantities.key, "node", "start", "end"),
        key=quantities.key,
        meaning="Mean flow at each point",
    )
    hours = (pl.col("end") - pl.col("start")).dt.total_seconds() / 3600
    table.record(
        "duration_h",
        hours,
        unit="h",
        meaning="Length of the gas day, by the operator's clock",
        rests_on=["start", "end"],
    )
    table.compute("flow_sm3_h", order.mean_flow, V=quantities.lookup("volume_sm3"), t="duration_h")
    return table


def _solve_days(
    run: Run, network: Network, daily: list[Hydraulics], states: Table, gauges: Table, draws: Table
) -> list[FlowState]:
    sign = pl.when(pl.col("direction") == "entry").then(1).otherwise(-1)
    density = draws.numbers(network.gas.lookup("standard_density_kg_m3"), "kg/m3")
    drawn = draws.frame.select("gas_day", "node", inflow_kg_s=sign * pl.col("flow_sm3_h") / 3600 * density)
    held = gauges.frame.select("gas_day", "node", pressure_pa=pl.col("pressure_bara") * 1e5)
    boundaries, changes = pl.concat([drawn, held], how="diagonal"), run.input("link_states").frame.sort("first_day")
    gases, temperatures, solved, problems = network.gas.of(states), states.numbers("temperature_k", "K"), [], []
    starts = states.frame["gas_day"].is_first_distinct().arg_true()
    for hydraulics, start in zip(daily, starts, strict=True):
        day, kelvin = states.frame["gas_day"][start], temperatures[start : start + len(hydraulics.pipes)]
        in_force = changes.filter(pl.col("first_day") <= day).unique("link", keep="last")
        given = hydraulics.conditions(gases.take(start), kelvin, boundaries.filter(gas_day=day), in_force)
        solved.append(state := hydraulics.solver.solve(given, measured=True))
        adrift = np.isnan(state.pressures[hydraulics.solver.network.pipe_ends]).any()
        if state.status != FlowStatus.SOLVED or adrift:
            what, mend = _FAILURES.get(state.status, _FAILURES[FlowStatus.NO_REFERENCE])
            names = ", ".join(hydraulics.nodes.gather(state.culprits[:5])) + ", ..." * (len(state.culprits) > 5)
            code = FlowStatus.NO_REFERENCE if state.status == FlowStatus.SOLVED else state.status
            problems.append(Problem(f"flow-{code}", f"on {day}, {what} {names}".strip(), mend))
            continue
        inlet, outlet = state.pressures[hydraulics.solver.network.link_ends].T
        rise = np.select(
            [state.modes == LinkMode.REGULATING, state.modes == LinkMode.COMPRESSING],
            [outlet - inlet, inlet - outlet],
            0,
        )
        for what, odd in (
            ("has no set point, or an open bypass, and is taken as open", state.modes != given.modes),
            (
                "would have to change the pressure the wrong way, or run backwards",
                (rise > 1e3) | ((state.modes >= LinkMode.REGULATING) & (state.link_flows < -1e-3)),
            ),
        ):
            run.flag(findings.ODD_LINK, "link {link}", hydraulics.links.filter(odd).select("link", "kind"), what=what)
    if problems:
        raise InputError(problems)
    return solved


def _add_linepack(run: Run, network: Network, states: Table) -> None:
    states.compute("mean_pressure_bara", order.mean_pressure, p_1="from_pressure_bara", p_2="to_pressure_bara")
    network.compressibility.add(states, "z", network.gas, "mean_pressure_bara", "temperature_k", about="pipe")
    level = fixed(0, "m", "The network is taken as level", order.ART_33)
    inputs: dict[str, tuple[Operand, str]] = {
        "T_med": ("temperature_k", "K"),
        "R_g": (network.gas.lookup("gas_constant"), "J/(kg K)"),
    }
    for number, end in enumerate(ENDS, 1):
        inputs[f"p_{number}"] = (f"{end}_pressure_bara", "Pa")
        inputs[f"h_{number}"] = (first_of(run.input("nodes").lookup("height_m", {f"{end}_node": "node"}), level), "m")

    def integrated(p_1: Array, p_2: Array, h_1: Array, h_2: Array, T_med: Array, R_g: Array, **gas: Array) -> Solution:
        return mean_density(
            p_1, p_2, h_2 - h_1, R_g * T_med, lambda p: network.compressibility.model(gas_from(gas), p, T_med)
        )

    inputs |= network.compressibility.inputs(network.gas)
    meaning = "Mean density, integrated along the pipe with its slope"
    states.solve("density_kg_m3", integrated, unit="kg/m3", meaning=meaning, cites=order.ART_33, inputs=inputs)
    size = {"A": network.pipe("area_m2"), "L": network.pipe("length_km")}
    states.compute(
        "linepack_sm3",
        order.integrated_linepack,
        size,
        rho="density_kg_m3",
        rho_s=network.gas.lookup("standard_density_kg_m3"),
    )


def _mismatch(
    run: Run, hydraulics: Hydraulics, solved: list[FlowState], nodes: pl.DataFrame, gauges: Table, basis: list[Operand]
) -> None:
    """What the model must feed in at a gauge, beyond the metered flows, to hold its pressure."""
    ends = hydraulics.solver.network.link_ends[:, 1]
    set_points = [
        np.isin(group := hydraulics.solver.groups(each.modes), group[ends[each.modes >= LinkMode.REGULATING]])
        for each in solved
    ]
    rows = nodes.filter(~np.concatenate(set_points)).join(
        gauges.frame, on=["gas_day", "node"], how="semi", maintain_order="left"
    )
    rows = rows.filter(pl.col("gas_day") < run.calendar.closing_day)
    table = run.table("linepack_mismatch", rows.select("gas_day", "node"))
    table.add("pressure_bara", gauges.lookup("pressure_bara"))
    meaning = "Flow that the model needs at the gauge, beyond what is metered there"
    table.record("mismatch_sm3_h", rows["balancing"], unit="Sm3/s", meaning=meaning, cites=_MODEL, rests_on=basis)
    entered = run.input("quantities").aggregate("sum", "volume_sm3", "gas_day", where={"direction": "entry"})
    table.add("entries_sm3", entered, meaning="Entries over the gas day")
    share = pl.col("mismatch_sm3_h").abs() * 24 / pl.col("entries_sm3") * 100
    beyond = table.frame.with_columns(percent=share).filter(pl.col("percent") > run.settings.mismatch_percent)
    worst = days_by(beyond, "node", flow=pl.col("mismatch_sm3_h").abs().max())
    run.flag(findings.MISMATCH, "node {node}", worst.sort("flow", descending=True))

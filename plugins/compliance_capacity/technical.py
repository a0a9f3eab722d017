"""Technical capacity: of each single pipe, and of each point in each scenario."""

import numpy as np
import polars as pl

from compliance import Array, InputError, Operand, Solution, Table, first_of, fixed, fixed_point
from compliance_sources import GTE_REPORT

from . import gte
from .flow import report_links
from .search import GIVES_OUT, greatest_flow
from .state_tables import record_convergence, record_states
from .study import Study

_SECTION_6 = GTE_REPORT.at("section 6")


def pipe_capacities(study: Study) -> None:
    """From the greatest pressure at one end to the least at the other, in both directions."""
    run, gas, pipes, nodes = study.run, study.gas, study.run.input("pipes"), study.run.input("nodes")
    ways = (("forward", "from_node", "to_node"), ("reverse", "to_node", "from_node"))
    rows = pl.concat(
        study.hydraulics.pipes.select("pipe", direction=pl.lit(way), inlet=a, outlet=b) for way, a, b in ways
    )
    table = run.table("capacity_pipes", rows)
    for end, column, choose, meaning in (
        ("inlet", "max_pressure_bara", gte.lower, "Greatest pressure at the inlet"),
        ("outlet", "min_pressure_bara", gte.higher, "Least pressure at the outlet"),
    ):
        own, nodal = pipes.lookup(column), nodes.lookup(column, {end: "node"})
        table.compute(f"tighter_{end}_bara", choose, p_a=own, p_b=nodal)
        table.add(f"{end}_pressure_bara", first_of(f"tighter_{end}_bara", own, nodal), meaning=meaning)
    T, level = run.setting("temperature_c"), fixed(0, "m", "The network is taken as level", gte.EQ_2)
    table.compute("mean_pressure_bara", gte.mean_pressure, p_1="inlet_pressure_bara", p_2="outlet_pressure_bara")
    study.compressibility.add(table, "z", gas, "mean_pressure_bara", T, about="pipe")
    heights = {
        symbol: first_of(nodes.lookup("height_m", {end: "node"}), level)
        for symbol, end in (("h_1", "inlet"), ("h_2", "outlet"))
    }
    table.compute("height_term", gte.height_term, heights, K="z", R=gas.lookup("gas_constant"), T=T)
    table.compute(
        "sloping_length_km",
        gte.effective_length,
        L=pipes.lookup("length_km"),
        s="height_term",
        where=pl.col("height_term").abs() > 1e-9,
    )
    table.add("effective_length_km", first_of("sloping_length_km", pipes.lookup("length_km")))
    roughness, friction = (
        first_of(pipes.lookup("roughness_mm"), run.setting("roughness_mm")),
        run.friction(run.settings.friction),
    )
    terms: dict[str, Operand] = {
        "p_1": "inlet_pressure_bara",
        "p_2": "outlet_pressure_bara",
        "s": "height_term",
        "K": "z",
        "T": T,
    }
    terms |= {"rho_0": gas.lookup("normal_density"), "l_e": "effective_length_km", "d": pipes.lookup("diameter_mm")}

    def consistent_reynolds(k: Array, mu: Array, **given: Array) -> Solution:
        frictionless = 4 * given["rho_0"] * gte.pipe_capacity(lambda_=1, **given) / (np.pi * mu * given["d"])
        return fixed_point(lambda Re: frictionless / np.sqrt(friction(Re, k, given["d"])), 10 * frictionless)

    inputs = {name: (operand, gte.pipe_capacity.takes[name]) for name, operand in terms.items()}
    inputs |= {"k": (roughness, "m"), "mu": (run.setting("viscosity", "Pa s"), "Pa s")}
    meaning = "Reynolds number at which the flow and the friction factor agree"
    table.solve("reynolds", consistent_reynolds, unit="1", meaning=meaning, cites=gte.EQ_2, inputs=inputs)
    friction.add(table, "friction_factor", "reynolds", roughness, terms["d"])
    table.compute("capacity_nm3_h", gte.pipe_capacity, terms, lambda_="friction_factor")


def point_capacities(study: Study, points: pl.DataFrame) -> Table:
    """Each point's maximum in each scenario, and the least of them, with the state of the network at that flow."""
    run = study.run
    rows = points.select("point", "direction", "node").join(
        pl.DataFrame({"scenario": list(study.scenarios)}), how="cross", maintain_order="left_right"
    )
    maxima = [
        greatest_flow(study, study.scenarios[scenario], int(node), entry=direction == "entry")
        for (direction, scenario), node in zip(
            rows.select("direction", "scenario").iter_rows(), study.hydraulics.numbers_of(rows["node"]), strict=True
        )
    ]
    flows = np.array([each.flow for each in maxima]) / study.kg_s_per_nm3_h
    unlimited = pl.struct("point", "direction").is_in(
        rows.filter(np.isinf(flows)).select(pl.struct("point", "direction")).to_series().implode()
    )
    mend = "Give the nodes or pipes their pressure limits, or declare the point's technical capacity."
    if problems := run.input("points").problems(
        unlimited, "no-limit", "point", "nothing limits the flow at this point", mend
    ):
        raise InputError(problems)
    for row, found in zip(rows.iter_rows(named=True), maxima, strict=True):
        scenario = f"{row['scenario']} ({row['point']})"
        if found.binding is None or np.isnan(found.flow):
            study.report_failure(scenario, found.state)
        elif found.flow == 0 or found.binding.limit == GIVES_OUT:
            rule = gte.NO_FLOW_FITS if found.flow == 0 else gte.UNLIMITED
            run.flag(rule, "point {point}", **row, limit=found.binding.limit, element=found.binding.element)
        report_links(study, scenario, study.scenarios[row["scenario"]], found.state)

    by_scenario = run.table("capacity_scenarios", rows)
    meaning = "Greatest flow at the point that keeps every pressure and compressor limit"
    by_scenario.record("physical_nm3_h", flows, unit="Nm3/h", meaning=meaning, cites=_SECTION_6, rests_on=study.basis())
    for column, meaning in (
        ("limit", "The limit that binds"),
        ("element", "The node, pipe or station whose limit it is"),
    ):
        by_scenario.record(
            column,
            pl.Series([each.binding and getattr(each.binding, column) for each in maxima], dtype=pl.String),
            meaning=meaning,
        )
    record_convergence(by_scenario, [each.state for each in maxima], study.basis())

    least = np.nan_to_num(flows, nan=-1).reshape(len(points), -1).argmin(axis=1) + np.arange(len(points)) * len(
        study.scenarios
    )
    firm = run.table("capacity_firm", rows[least])
    firm.add(
        "technical_nm3_h",
        by_scenario.aggregate("min", "physical_nm3_h", cites=_SECTION_6),
        meaning="Firm technical capacity",
    )
    for column in ("limit", "element", "iterations", "residual_kpa"):
        firm.add(column, by_scenario.lookup(column))
    conditions, states = [maxima[n].conditions for n in least], [maxima[n].state for n in least]
    record_states(
        study, firm, conditions, states, ("capacity_nodes", "capacity_flows", "capacity_links", "capacity_stations")
    )
    study.check_range([each.state for each in maxima], rows["scenario"])
    return firm

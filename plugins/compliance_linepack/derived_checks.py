"""Whether the pipes that give one missing pressure agree, and whether a pipe with no flow had to be believed."""

import numpy as np
import polars as pl

from compliance import Rule, Run, Table
from compliance_sources import ORDER_72

from . import order
from .frames import END_NODES, NODE_KEY, PA_PER_BAR, PIPE_KEY, days_by, is_among
from .missing_end import Round
from .network import Network
from .readings import DERIVED
from .still import still_flows
from .tolerances import COVERAGE_FACTOR, meter_errors, with_gauge_errors

_ART_42 = ORDER_72.at("Art. 42")
DISAGREE = Rule(
    "linepack-derived-disagree",
    "warning",
    "Node {node} has no reading, and its metered pipes disagree on {count:gas day,|gas days, first} on {first:date}. "
    "Pipe {pipe} gives {pressure:.2f} bara and {other} gives {other_pressure:.2f} bara, where the errors of "
    "instruments and friction explain {allowed:.2f} bar. The line-pack of the pipes there is uncertain. Check both "
    "meters, their signs and the pipes' roughness, and whether a valve was shut or throttled. A great difference in "
    "height has this effect too.",
    _ART_42,
    title="Derived pressures disagree",
)
TAKEN_AS_SHUT = Rule(
    "linepack-still-pipe-shut",
    "warning",
    "Pipe {pipe} has no flow, and would put node {node} at {pressure:.2f} bara, where {other} gives "
    "{other_pressure:.2f} bara. It is taken to be shut on {count:gas day,|gas days, first} on {first:date}, and is "
    "not used for that node. If it is shut, enter it in outages.csv with its pressure. Otherwise check its meter.",
    _ART_42,
    title="Pipe taken to be shut",
)
ONLY_STILL_PIPE = Rule(
    "linepack-derived-without-flow",
    "warning",
    "The pressure at {node} is known only through pipe {pipe}, which has no flow on {count:gas day,|gas days, first} "
    "on {first:date}. If that pipe was shut, the line-pack of {other} is wrong. Add a reading for the node, or enter "
    "its pressure in substitutes.csv.",
    _ART_42,
    title="Pressure derived with no flow",
)
STILL_BRANCH = Rule(
    "linepack-still-branch",
    "info",
    "The pressure at {node} is known only through pipe {pipe}, which has no flow and is taken to be open on "
    "{count:gas day,|gas days, first} on {first:date}.",
    _ART_42,
    title="Pipe with no flow taken as open",
)
_COLUMNS = (*PIPE_KEY, "known_node", "node", "known_pressure_bara", "pressure_bara", "counts", "is_still")


def check_derived_pressures(run: Run, network: Network, states: Table, derived: list[Round]) -> None:
    if not derived:
        return
    rounds = [each.pipes.frame.hstack(each.plan["counts", "is_still"]).select(_COLUMNS) for each in derived]
    all_rounds = pl.concat(rounds)
    _report_still_pipes(run, states, all_rounds.filter("counts", "is_still"))
    between = _between_derived_nodes(run, network, states, all_rounds)
    if between.is_empty() and not all_rounds.select(NODE_KEY).is_duplicated().any():
        return

    pressures = _with_variances(run, [*rounds, between])
    others = pressures.filter("counts").select(
        *NODE_KEY, other="pipe", other_pressure="pressure_bara", other_variance="variance"
    )
    pairs = pressures.join(others, on=NODE_KEY).with_columns(
        pressure="pressure_bara",
        difference=(pl.col("pressure_bara") - pl.col("other_pressure")).abs(),
        allowed=COVERAGE_FACTOR * (pl.col("variance") + pl.col("other_variance")).sqrt(),
    )
    at_odds = pl.col("difference") > pl.col("allowed")
    is_passed_over = pl.col("is_still") & ~pl.col("counts")
    _report_worst(run, DISAGREE, "node", pairs.filter(at_odds & ~is_passed_over))
    # A still pipe that agrees with any of the others may well be open.
    _report_worst(run, TAKEN_AS_SHUT, "pipe", pairs.filter(is_passed_over & at_odds.all().over(PIPE_KEY)))


def _report_worst(run: Run, rule: Rule, subject: str, pairs: pl.DataFrame) -> None:
    """One finding for each node or pipe, with the figures of its worst day."""
    worst_first = pairs.sort("difference", "pressure", "pipe", "other", descending=[True, True, False, False])
    days = worst_first.unique(["gas_day", subject], keep="first", maintain_order=True)
    figures = [name for name in ("node", "pipe", "other", "pressure", "other_pressure", "allowed") if name != subject]
    worst = days_by(days, subject, **{name: pl.first(name) for name in figures})
    run.flag(rule, f"{subject} {{{subject}}}", worst)


def _report_still_pipes(run: Run, states: Table, believed: pl.DataFrame) -> None:
    """A branch in which nothing flows is ordinary. The doubt matters where a pipe that may be in use depends on it."""
    if believed.is_empty():
        return
    pipes = states.frame.join(still_flows(run), on="pipe")
    is_metered_still = (pl.col("flow_basis") != DERIVED) & (pl.col("flow_sm3_h").abs() <= pl.col("still_sm3_h"))
    in_use = pipes.filter(~is_metered_still.fill_null(False))
    ends = pl.concat(in_use.select("gas_day", node=end, other="pipe") for end in END_NODES)
    rows = believed.join(ends.group_by(NODE_KEY).agg(pl.min("other")), on=NODE_KEY, how="left", maintain_order="left")
    doubtful = days_by(rows.drop_nulls("other"), "node", "pipe", other=pl.first("other"))
    run.flag(ONLY_STILL_PIPE, "node {node}", doubtful)
    run.flag(STILL_BRANCH, "node {node}", days_by(rows.filter(pl.col("other").is_null()), "node", "pipe"))


def _between_derived_nodes(run: Run, network: Network, states: Table, all_rounds: pl.DataFrame) -> pl.DataFrame:
    """A metered pipe whose two ends other pipes gave is a check on them: what it gives for its upstream end."""
    has_derived_ends = (pl.col("from_pressure_basis") == DERIVED) & (pl.col("to_pressure_basis") == DERIVED)
    is_metered = pl.col("flow_basis") != DERIVED
    chosen = states.mask(has_derived_ends & is_metered & ~is_among(all_rounds.select(PIPE_KEY)))
    chosen = chosen & ~np.isnan(states.numbers(network.pipe("roughness_mm"), "m"))
    if not chosen.any():
        return all_rounds.clear()

    def at_end(column: str, *, upstream: bool) -> pl.Expr:
        is_start = (pl.col("flow_sm3_h") >= 0) == upstream
        return pl.when(is_start).then(f"from_{column}").otherwise(f"to_{column}")

    pipes = states.frame.filter(chosen).join(still_flows(run), on="pipe", maintain_order="left")
    rows = pipes.with_columns(
        node=at_end("node", upstream=True),
        known_node=at_end("node", upstream=False),
        known_pressure_bara=at_end("pressure_bara", upstream=False),
        counts=pl.lit(False),
        is_still=pl.col("flow_sm3_h").abs() <= pl.col("still_sm3_h"),
    )
    operands = {"Q": "flow_sm3_h", "Z_med": "z", **network.flow_terms()}
    units = order.missing_pressure.takes
    terms = {symbol: states.numbers(operand, units[symbol])[chosen] for symbol, operand in operands.items()}
    terms["Q"] = np.abs(terms["Q"])
    density = states.numbers(network.gas.lookup("standard_density_kg_m3"), "kg/m3")[chosen]
    roughness = states.numbers(network.pipe("roughness_mm"), "m")[chosen]
    friction = network.friction(order.reynolds(density, terms["Q"], terms["D"]), roughness, terms["D"])
    downstream = rows["known_pressure_bara"].to_numpy() * PA_PER_BAR
    upstream = order.missing_pressure(p_k=downstream, s=-1, lambda_=friction, **terms)
    return rows.with_columns(pressure_bara=upstream / PA_PER_BAR).select(_COLUMNS)


def _with_variances(run: Run, rounds: list[pl.DataFrame]) -> pl.DataFrame:
    """All the rounds, with the `variance` of each pressure in bar². It grows along a chain of derived nodes."""
    known = pl.col("known_pressure_bara")
    found = pl.col("pressure_bara")
    of_nodes = rounds[0].select("gas_day", known_node="node", known_variance=found).clear()
    finished = []
    for rows in rounds:
        rows = rows.with_columns(with_gauge_errors(run, rows.select(node="known_node"))["error_bar"])
        rows = rows.join(of_nodes, on=["gas_day", "known_node"], how="left")
        # Art. 42 gives the difference of the squared pressures, which is proportional to λ and to the flow squared.
        of_known_end = pl.coalesce("known_variance", pl.col("error_bar") ** 2) * (known / found) ** 2
        drop = (known**2 - found**2) / (2 * found)
        of_friction = float(order.U_FRICTION) ** 2
        of_flow = (2 * meter_errors(run, rows["pipe"])) ** 2
        of_drop = drop**2 * (of_friction + of_flow)
        rows = rows.select(*_COLUMNS, variance=of_known_end + of_drop)
        finished.append(rows)
        settled = rows.filter("counts").group_by("gas_day", known_node="node").agg(known_variance=pl.max("variance"))
        of_nodes = pl.concat([of_nodes, settled])
    return pl.concat(finished)

"""The steady flow through the network on each gas day (Art. 29(a) and Art. 34), held to the measured pressures."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import polars as pl

from compliance import (
    Array,
    FlowConditions,
    FlowState,
    FlowStatus,
    Hydraulics,
    InputError,
    LinkMode,
    Problem,
    Run,
    Table,
)

from . import order, zero_gauges
from .coverage import Coverage
from .frames import GAP_DAYS, PA_PER_BAR, SECONDS_PER_HOUR, days_by, days_in_service, is_among, volume_gap
from .network import Network
from .solved_day import Index, SolvedDay

WORKING_MODES = (LinkMode.REGULATING, LinkMode.COMPRESSING)
"""The modes in which a link sets the pressure at its outlet."""
_MOST_NAMES_LISTED = 5
_PRESSURE = "pressures.pressure_bara"


@dataclass(frozen=True)
class _Failure:
    message: str
    """The names of the nodes at fault follow it."""
    mend: str


_FAILURES = {
    FlowStatus.INFEASIBLE: _Failure(
        message="the metered flows cannot be carried from the measured pressures, at",
        mend="Check the gauges, the volumes and their nodes.",
    ),
    FlowStatus.NO_REFERENCE: _Failure(
        message="no gauge reaches",
        mend="Gas shut in there still counts: add a reading, or enter a pressure in substitutes.csv.",
    ),
    FlowStatus.CONFLICT: _Failure(
        message="set points contradict each other or a gauge, at",
        mend="Correct the set points there, or close the unit that did not run.",
    ),
    FlowStatus.NOT_CONVERGED: _Failure(
        message="the model did not converge",
        mend="Check the gauges and the set points.",
    ),
    FlowStatus.FAILED_CHECK: _Failure(
        message="the model's answer fails the check of mass balance and flow laws at",
        mend="Check the gauges there, and the range of the compressibility model.",
    ),
}


def daily_networks(run: Run, coverage: Coverage) -> list[Hydraulics]:
    """Days with the same pipes in use share one, and with it the solver's last solution."""
    settings = run.settings
    by_pipes: dict[tuple[str, ...], Hydraulics] = {}
    daily = []
    for day in coverage.days["gas_day"]:
        in_use = tuple(coverage.working.filter(gas_day=day)["pipe"])
        if in_use not in by_pipes:
            by_pipes[in_use] = run.hydraulics(
                settings.compressibility,
                settings.friction,
                roughness_mm=settings.roughness_mm,
                gas_day=day,
                # A day with every pipe shut off is not solved, and needs only the network's nodes and links.
                without=_shut_on(coverage, day) if in_use else (),
            )
        daily.append(by_pipes[in_use])
    return daily


def _shut_on(coverage: Coverage, day: date) -> list[str]:
    return coverage.shut.filter(gas_day=day)["pipe"].to_list()


def draw_table(run: Run, nodes: pl.Series, days: pl.DataFrame) -> Table:
    """Each metering point's mean flow over each gas day."""
    quantities = run.input("quantities")
    # A point that names no node is at the node of its own name.
    node = pl.coalesce("node", "point")
    current = pl.col("gas_day").is_in(days["gas_day"].implode())
    rows = quantities.frame.filter(current).with_columns(node=node).join(days, on="gas_day", maintain_order="left")

    off_network = current & ~node.is_in(nodes.implode())
    mend = "Name the point's node in a column node, and join it to the network in links.csv."
    problems = quantities.problems(off_network, "unknown-node", "point", "the point is at no node", mend)
    problems += _missing_days(rows, days, quantities.file)
    if problems:
        raise InputError(problems)

    labels = rows.select(*quantities.key, "node", "start", "end")
    table = run.table("linepack_draws", labels, key=quantities.key, meaning="Mean flow at each point")
    hours = (pl.col("end") - pl.col("start")).dt.total_seconds() / SECONDS_PER_HOUR
    meaning = "Length of the gas day, by the operator's clock"
    table.record("duration_h", hours, unit="h", meaning=meaning, rests_on=["start", "end"])
    table.compute("flow_sm3_h", order.mean_flow, V=quantities.lookup("volume_sm3"), t="duration_h")
    return table


def _missing_days(rows: pl.DataFrame, days: pl.DataFrame, file: str) -> list[Problem]:
    """A point needs a row on every day, since a missing one would be taken as no flow."""
    expected = days_in_service(rows, days)
    absent = expected.join(rows, on=["point", "gas_day"], how="anti")
    mend = (
        "Add the rows, with a volume of 0 if no gas flowed. Give a new or closed point its dates in "
        "metering_points.csv (point, in_service_from, out_of_service_from)."
    )
    problems = []
    for gap in days_by(absent.sort("point"), "point", days=GAP_DAYS).iter_rows(named=True):
        noun = "day" if gap["count"] == 1 else "days"
        message = f"point {gap['point']} has no row on {gap['count']} gas {noun}, from {gap['first']}"
        problems.append(volume_gap(gap, message, mend, file))
    return problems


def solve_days(
    run: Run,
    network: Network,
    coverage: Coverage,
    daily: list[Hydraulics],
    states: Table,
    gauges: Table,
    inflows: pl.DataFrame,
) -> list[SolvedDay]:
    """Raises InputError with every day that has no solution."""
    boundaries = _boundaries(coverage, gauges, inflows)
    link_changes = run.input("link_states").frame.sort("first_day")
    gases = network.gas.of(states)
    temperatures = states.numbers("temperature_k", "K")
    # The rows of `states` run day by day, and within a day in the order of that day's pipes.
    day_of_row = states.frame["gas_day"]
    first_rows = day_of_row.is_first_distinct().arg_true()
    in_use = ~states.mask(is_among(coverage.shut.select("gas_day", "pipe")))
    highest = _highest_readings(daily[0], gauges)

    solved: list[SolvedDay] = []
    problems: list[Problem] = []
    for hydraulics, first_row in zip(daily, first_rows, strict=True):
        day = day_of_row[first_row]
        rows = np.flatnonzero(in_use & (day_of_row == day).to_numpy())
        link_states = link_changes.filter(pl.col("first_day") <= day).unique("link", keep="last")
        link_states = _with_idle_links_closed(hydraulics, link_states, coverage.cut_off.filter(gas_day=day)["node"])
        given = hydraulics.conditions(
            gases.take(first_row), temperatures[rows], boundaries.filter(gas_day=day), link_states
        )
        if not len(rows):
            none_at_zero = np.zeros(len(hydraulics.nodes), bool)
            solved.append(SolvedDay(day, hydraulics, given, _all_shut(hydraulics), rows, none_at_zero))
            continue
        found = _solve_day(day, hydraulics, given, rows, highest)
        if problem := _failure(found, _shut_on(coverage, day)):
            problems.append(problem)
        solved.append(found)
    if problems:
        raise InputError(problems)
    return solved


def _highest_readings(hydraulics: Hydraulics, gauges: Table) -> Array:
    """For each node: the highest of the month's daily readings, in Pa, or 0."""
    highest = np.zeros(len(hydraulics.nodes))
    np.maximum.at(highest, hydraulics.numbers_of(gauges.frame["node"]), gauges.numbers("pressure_bara", "Pa"))
    return highest


def _solve_day(day: date, hydraulics: Hydraulics, given: FlowConditions, rows: Index, highest: Array) -> SolvedDay:
    """A gauge at zero is left out only if there is no solution with it."""
    at_zero = zero_gauges.at_zero(hydraulics, given, highest)
    state = hydraulics.solver.solve(given, measured=True)
    if at_zero.any() and _status(hydraulics, state) != FlowStatus.SOLVED:
        given = zero_gauges.without(given, at_zero)
        state = hydraulics.solver.solve(given, measured=True)
    return SolvedDay(day, hydraulics, given, state, rows, at_zero)


def _all_shut(hydraulics: Hydraulics) -> FlowState:
    """With no pipe in use, no node has a pressure and nothing flows."""
    node_count = len(hydraulics.nodes)
    link_count = len(hydraulics.links)
    return FlowState(
        status=FlowStatus.SOLVED,
        culprits=np.arange(node_count),
        pressures=np.full(node_count, np.nan),
        pipe_flows=np.zeros(0),
        link_flows=np.zeros(link_count),
        balancing=np.zeros(node_count),
        modes=np.full(link_count, int(LinkMode.CLOSED)),
        iterations=0,
        residual=0.0,
        imbalance=0.0,
    )


def _with_idle_links_closed(hydraulics: Hydraulics, link_states: pl.DataFrame, cut_off: pl.Series) -> pl.DataFrame:
    """A station that outages cut off does nothing, whatever its set point."""
    if cut_off.is_empty():
        return link_states
    idle = hydraulics.links.filter(pl.col("from_node").is_in(cut_off.implode())).select("link", state=pl.lit("closed"))
    return pl.concat([link_states.join(idle, on="link", how="anti"), idle], how="diagonal")


def inflows_of(network: Network, coverage: Coverage, draws: Table) -> pl.DataFrame:
    """The mass flow into the network for each `row` of `draws`, and the `scale` from its flow in Sm³/h to that."""
    sign = pl.when(pl.col("direction") == "entry").then(1).otherwise(-1)
    density = draws.numbers(network.gas.lookup("standard_density_kg_m3"), "kg/m3")
    rows = draws.frame.with_row_index("row").select(
        "row",
        "gas_day",
        "point",
        "node",
        scale=sign / SECONDS_PER_HOUR * density,
        inflow_kg_s=sign * pl.col("flow_sm3_h") / SECONDS_PER_HOUR * density,
    )
    # Whatever a point that is cut off has over the day, it has no flow when the day starts.
    return rows.join(coverage.cut_off, on=["gas_day", "node"], how="anti", maintain_order="left")


def _boundaries(coverage: Coverage, gauges: Table, inflows: pl.DataFrame) -> pl.DataFrame:
    """For each day, the mass flow into the network at each point, and the pressure at each gauge."""
    held = gauges.frame.select("gas_day", "node", pressure_pa=pl.col("pressure_bara") * PA_PER_BAR)
    held = held.join(coverage.cut_off, on=["gas_day", "node"], how="anti", maintain_order="left")
    return pl.concat([inflows.select("gas_day", "node", "inflow_kg_s"), held], how="diagonal")


def _status(hydraulics: Hydraulics, state: FlowState) -> FlowStatus:
    """The solver accepts a shut-in part with no known pressure, but the gas in its pipes has to be counted."""
    end_pressures = state.pressures[hydraulics.solver.network.pipe_ends]
    if state.status == FlowStatus.SOLVED and np.isnan(end_pressures).any():
        return FlowStatus.NO_REFERENCE
    return state.status


def _failure(solved: SolvedDay, shut: list[str]) -> Problem | None:
    day = solved.gas_day
    hydraulics = solved.hydraulics
    state = solved.state
    status = _status(hydraulics, state)
    if status == FlowStatus.SOLVED:
        return None
    if solved.at_zero.any():
        dead = hydraulics.nodes.filter(solved.at_zero).to_list()
        names = _listed(dead)
        message = (
            f"on {day}, the gauge at {names} reads about zero, and the model has no solution with it or without it"
        )
        return Problem("gauge-at-zero", message, zero_gauges.MEND, lacks=_PRESSURE, item=dead[0], days=(day,))
    at_fault = hydraulics.nodes.gather(state.culprits)
    failure = _FAILURES[status]
    mend = failure.mend
    if shut:
        mend += f" Check outages.csv too, which shuts off {_listed(shut)} then."
    if shut and status == FlowStatus.NO_REFERENCE:
        isolated = hydraulics.pipes.filter(pl.col("from_node").is_in(at_fault.implode()))["pipe"]
        if len(isolated):
            mend += f" If that isolates {_listed(isolated.to_list())}, give each an outage of its own."
    problem = Problem(f"flow-{status}", f"on {day}, {failure.message} {_listed(at_fault.to_list())}".strip(), mend)
    if status == FlowStatus.NO_REFERENCE and len(at_fault):
        return replace(problem, lacks=_PRESSURE, item=at_fault[0], days=(day,))
    return problem


def _listed(names: list[str]) -> str:
    text = ", ".join(names[:_MOST_NAMES_LISTED])
    if len(names) > _MOST_NAMES_LISTED:
        text += ", ..."
    return text

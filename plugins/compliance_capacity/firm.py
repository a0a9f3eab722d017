"""The firm technical capacity of each point: in each period, the least of its maxima over its scenarios (section 6)."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl

from compliance import Array, FlowState, FlowStatus, InputError, Run, Table, formula
from compliance_sources import GTE_REPORT

from .maxima import Case, Maxima, Point
from .periods import PERIOD_KEY, Month
from .points import POINT_KEY, is_among
from .situation import Situations
from .state_tables import CAPACITY_TABLES, record_convergence, record_states
from .study import Study

_SECTION_6 = GTE_REPORT.at(
    "section 6",
    departure="The report subtracts only a point's own commitments. Those of the other points are drawn as well, "
    "so that no capacity is offered twice.",
)
_LEAST_OVER_SCENARIOS = GTE_REPORT.at("section 6")
_SAME_SHARE = 1e-6
"""Maxima that differ by less are equal, and the first period and the first scenario by name is then said to bind."""
_STANDALONE = "Greatest flow at the point while no other point's bookings are drawn"
_CONVERGENCE = ("status", "iterations", "residual_kpa", "imbalance_kg_s")


@formula("C_else", unit="Nm3/h", cites=GTE_REPORT.at("section 3"), takes={"C_all": "Nm3/h", "C_own": "Nm3/h"})
def committed_elsewhere(C_all: Array, C_own: Array) -> Array:
    """Committed at the other points."""
    return C_all - C_own


def computed_points(study: Study, rows: pl.DataFrame) -> list[Point]:
    """`rows` are those of `points`. Raises InputError if one lists a scenario that the run does not have."""
    known = list(study.scenarios)
    nodes = study.hydraulics.numbers_of(rows["node"])
    points = [
        Point(name, direction, int(node), _names_in(text, known))
        for (name, direction, text), node in zip(rows.select(*POINT_KEY, "scenarios").rows(), nodes, strict=True)
    ]
    problems = []
    for point in points:
        if unknown := [name for name in point.own_scenarios if name not in known]:
            message = f"the run has no scenario {', '.join(unknown)}"
            mend = (
                f"Choose from {', '.join(known[:20])}, with ; between names. The scenarios setting must include them."
            )
            is_point = (pl.col("point") == point.name) & (pl.col("direction") == point.direction)
            problems += study.run.input("points").problems(is_point, "unknown-scenario", "scenarios", message, mend)
    if problems:
        raise InputError(problems)
    return points


def _names_in(text: str | None, known: list[str]) -> tuple[str, ...]:
    """A comma parts names too, unless it belongs to one."""
    names: list[str] = []
    for part in re.split(r"[;|]", text or ""):
        names += [part] if part.strip() in known else part.split(",")
    return tuple(name.strip() for name in names if name.strip())


def seek_cases(situations: Situations, month: Month, points: list[Point]) -> list[Case]:
    """The cases, in the order of the periods, the points and the scenarios. They are sought in the order of names."""
    study = situations.study
    maxima = Maxima(situations)
    wanted = [
        (period, point, scenario)
        for period in month.periods
        for point in points
        if point.key in period.undeclared
        for scenario in study.scenarios
        if maxima.counts_for(point, period.pipes, scenario)
    ]

    def by_names(number: int) -> tuple[date, str, tuple[str, str]]:
        period, point, scenario = wanted[number]
        return period.from_day, scenario, point.key

    order = sorted(range(len(wanted)), key=by_names)
    found: dict[int, Case] = {}
    for number in order:
        study.run.progress(f"maximum {len(found) + 1} of {len(order)}")
        found[number] = maxima.case(*wanted[number])
    cases = [found[number] for number in range(len(wanted))]
    _require_limits(study.run, [case for case in cases if np.isinf(case.alone.flow)])
    return cases


def _require_limits(run: Run, unlimited: list[Case]) -> None:
    if unlimited:
        message = "nothing limits the flow at this point"
        mend = "Give the nodes or pipes their pressure limits, or declare the point's technical capacity."
        points = pl.DataFrame([case.point.key for case in unlimited], list(POINT_KEY), orient="row")
        raise InputError(run.input("points").problems(is_among(points), "no-limit", "point", message, mend))


def tightest(cases: Sequence[Case], by: Callable[[Case], Hashable]) -> list[Case]:
    """The case of the least firm flow in each group. An unknown flow counts as the least."""
    groups: dict[Hashable, list[Case]] = {}
    for case in cases:
        groups.setdefault(by(case), []).append(case)
    chosen = []
    for group in groups.values():
        flows = np.nan_to_num([case.firm.flow for case in group], nan=-1)
        is_least = flows <= flows.min() + _SAME_SHARE * abs(flows.min())
        equals = [case for case, least in zip(group, is_least, strict=True) if least]
        chosen.append(min(equals, key=lambda case: (case.period.from_day, case.scenario)))
    return chosen


def record_capacities(study: Study, month: Month, cases: list[Case]) -> Table:
    """Make the tables of the maxima and of the least of them. It returns that of each point in each period."""
    maxima = _record_maxima(study, month, cases)

    def least_of(name: str, chosen: list[Case], column: str, meaning: str, copied: Sequence[str] = ()) -> Table:
        table = study.run.table(name, _labels(study, chosen))
        least = maxima.aggregate("min", "physical_nm3_h", cites=_LEAST_OVER_SCENARIOS)
        # The case that binds is named first, so that `explain` follows it to its sources.
        rests_on = [maxima.lookup("physical_nm3_h"), least]
        flows = table.numbers(least, "Nm3/h")
        table.record(column, flows, unit="Nm3/h", meaning=meaning, cites=_LEAST_OVER_SCENARIOS, rests_on=rests_on)
        alone = maxima.aggregate("min", "standalone_nm3_h", cites=_LEAST_OVER_SCENARIOS)
        table.add("standalone_nm3_h", alone, meaning=_STANDALONE)
        for each in ("limit", "element", *copied):
            table.add(each, maxima.lookup(each))
        return table

    firm_meaning = "Firm technical capacity"
    of_periods = tightest(cases, lambda case: (case.period.from_day, case.point.key))
    periods = least_of("capacity_periods", of_periods, "technical_nm3_h", firm_meaning)
    of_scenarios = tightest(cases, lambda case: (case.point.key, case.scenario))
    least_of("capacity_scenarios", of_scenarios, "physical_nm3_h", "The least maximum of the month", _CONVERGENCE)
    of_points = tightest(cases, lambda case: case.point.key)
    firm = least_of("capacity_firm", of_points, "technical_nm3_h", firm_meaning, ("iterations", "residual_kpa"))

    _record_states(study, month, firm, of_points)
    scenarios = pl.Series("scenario", [case.scenario for case in of_scenarios])
    study.check_range([_state(study, case) for case in of_scenarios], scenarios)
    return periods


def _labels(study: Study, cases: list[Case]) -> pl.DataFrame:
    nodes = study.nodes.to_list()
    rows = [
        (case.period.from_day, *case.point.key, nodes[case.point.node], case.scenario, case.period.to_day)
        for case in cases
    ]
    return pl.DataFrame(rows, [*PERIOD_KEY, "node", "scenario", "to_day"], orient="row").select(
        *POINT_KEY, "node", "scenario", "from_day", "to_day"
    )


def _record_maxima(study: Study, month: Month, cases: list[Case]) -> Table:
    table = study.run.table("capacity_maxima", _labels(study, cases))
    basis = month.basis()
    table.add("all_committed_nm3_h", month.committed(("from_day", "direction")), meaning="Committed in this direction")
    table.compute(
        "elsewhere_nm3_h", committed_elsewhere, C_all="all_committed_nm3_h", C_own=month.committed(PERIOD_KEY)
    )
    table.record(
        "physical_nm3_h",
        np.array([case.firm.flow for case in cases]) / study.kg_s_per_nm3_h,
        unit="Nm3/h",
        meaning="Greatest flow at the point that keeps every limit, while the other points' bookings are drawn",
        cites=_SECTION_6,
        rests_on=["elsewhere_nm3_h", *basis],
    )
    table.record(
        "standalone_nm3_h",
        np.array([case.alone.flow for case in cases]) / study.kg_s_per_nm3_h,
        unit="Nm3/h",
        meaning=_STANDALONE,
        cites=_LEAST_OVER_SCENARIOS,
        rests_on=basis,
    )
    bindings = [case.firm.binding for case in cases]
    limits = pl.Series([binding.limit if binding else None for binding in bindings], dtype=pl.String)
    elements = pl.Series([binding.element if binding else None for binding in bindings], dtype=pl.String)
    table.record("limit", limits, meaning="The limit that binds")
    table.record("element", elements, meaning="The node, pipe or station whose limit it is")
    record_convergence(table, [_state(study, case) for case in cases], basis)
    return table


def _state(study: Study, case: Case) -> FlowState:
    """A point that is cut off has no state."""
    if case.firm.maximum:
        return case.firm.maximum.state
    return FlowState(
        status=FlowStatus.NO_REFERENCE,
        culprits=np.array([case.point.node]),
        pressures=np.full(len(study.nodes), np.nan),
        pipe_flows=np.zeros(0),
        link_flows=np.full(len(study.links), np.nan),
        balancing=np.full(len(study.nodes), np.nan),
        modes=study.scenarios[case.scenario].conditions.modes,
        iterations=0,
        residual=np.nan,
        imbalance=np.nan,
    )


def _record_states(study: Study, month: Month, firm: Table, cases: list[Case]) -> None:
    """The states may be of different pipes, so each is given for all that serve in the month. One that is out is idle."""
    whole = study.listing({pipe for period in month.periods for pipe in period.pipes.in_service})
    names = whole.hydraulics.pipes["pipe"]
    states = []
    conditions = []
    for case in cases:
        state = _state(study, case)
        flows = np.full(len(names), 0.0 if state.status == FlowStatus.SOLVED else np.nan)
        if case.firm.maximum:
            flows[names.is_in(list(case.period.pipes.working)).to_numpy()] = state.pipe_flows
        states.append(replace(state, pipe_flows=flows))
        given = case.firm.maximum.conditions if case.firm.maximum else study.scenarios[case.scenario].conditions
        conditions.append(given)
    record_states(whole, firm, conditions, states, CAPACITY_TABLES)

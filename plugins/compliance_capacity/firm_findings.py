"""What the search for firm capacities has to tell: capacities that are unknown or nil, and gas that it left out."""

from collections.abc import Iterable
from datetime import date

import numpy as np
import polars as pl

from compliance import Rule, Run, Table
from compliance_sources import GTE_REPORT

from . import findings
from .available import NEGLIGIBLE_CAPACITY
from .firm import tightest
from .maxima import Case, Point
from .pattern import SIGN_OF_DIRECTION
from .periods import PERIOD_KEY, Month, Period
from .points import POINT_KEY
from .situation import Situations
from .study import Study, listed
from .trials import BALANCE, GIVES_OUT

_PATTERN = GTE_REPORT.at("section 6")
_COMMITMENTS = GTE_REPORT.at("section 3")

NO_SCENARIO = Rule(
    "capacity-no-scenario",
    "warning",
    "Point {point} flows the other way in every scenario. So its {direction:words} capacity is left empty on "
    "{count:gas day,|gas days, first} on {first:date}. Add a scenario in which it flows this way or is idle, list its "
    "scenarios in points, or declare its capacity.",
    _PATTERN,
    title="No scenario for a direction",
)
CONTRARY = Rule(
    "capacity-held-against-direction",
    "warning",
    "In scenario {scenario}, the pressure given at {node} could only be held by gas that flows against the direction "
    "of {point} ({direction:words}). No capacity counts on that gas. Correct the pressure, or list the point in both "
    "directions.",
    _PATTERN,
    title="Pressure against a point's direction",
)
TURNED = Rule(
    "capacity-unclear-direction",
    "warning",
    "In scenario {scenario}, node {node} takes gas while the compressors run, and would supply it without them. It is "
    "taken as an exit that must get its pressure. If it is a supply, the capacities are too low. List it in points.csv "
    "as an entry or an exit.",
    _PATTERN,
    title="Node may be an entry or an exit",
)
CUT_OFF = Rule(
    "capacity-cut-off",
    "warning",
    "Point {point} ({direction:words}) is cut off while pipes are out on {count:gas day,|gas days, first} on "
    "{first:date}. Its capacity is zero then. Check the outages of that day: {pipes}.",
    _PATTERN,
    title="Point cut off by an outage",
)
DECLARED_CUT_OFF = Rule(
    "capacity-declared-cut-off",
    "warning",
    "Point {point} ({direction:words}) is cut off while pipes are out on {count:gas day,|gas days, first} on "
    "{first:date}. Its declared capacity is offered all the same. Declare zero for those days in "
    "`declared_capacities`.",
    _PATTERN,
    title="Capacity offered at a point that is cut off",
)
STRANDED = Rule(
    "capacity-flow-cut-off",
    "warning",
    "In scenario {scenario}, the flow at {nodes} is cut off while pipes are out on {count:gas day,|gas days, first} "
    "on {first:date}. The capacities of those days are computed without it. Check the outages.",
    _PATTERN,
    title="Scenario's flow cut off by an outage",
)
NONE_ON_SOME_DAYS = Rule(
    "capacity-none-on-some-days",
    "warning",
    "In scenario {scenario}, no flow at {point} keeps the {limit:words} of {element} while pipes are out. So its "
    "capacity is zero on {count:gas day,|gas days, first} on {first:date}. Check the outages and that limit.",
    _PATTERN,
    title="No capacity during an outage",
)
TAKEN_ELSEWHERE = Rule(
    "capacity-taken-elsewhere",
    "info",
    "In scenario {scenario}, the other points' bookings leave nothing for {point} ({direction:words}) on "
    "{count:gas day,|gas days, first} on {first:date}. The limit is the {limit:words} of {element}.",
    _COMMITMENTS,
    title="Capacity taken by other points",
)
BOUND_BY_BALANCE = Rule(
    "capacity-bound-by-scenario",
    "warning",
    "In scenario {scenario}, the capacity of {point} ({direction:words}) is set by the flows given at the other nodes, "
    "and the network may carry more. To find how much, give a pressure in place of a flow where that gas would "
    "leave or enter.",
    _PATTERN,
    title="Capacity set by the scenario",
)
NO_NODE = Rule(
    "capacity-booking-not-placed",
    "warning",
    "Point {point} ({direction:words}) has bookings but no node. They are not drawn while other points' capacities "
    "are sought, so those may be too high. Give its node in points.",
    _COMMITMENTS,
    title="Bookings with no node",
)
NO_VOLUME = Rule(
    "capacity-booking-not-converted",
    "warning",
    "Point {point} ({direction:words}) has bookings in energy and no calorific value. They are not drawn in the "
    "network, so other points' capacities may be too high. Give its `gcv_kwh_sm3`, or set it under [gas].",
    _COMMITMENTS,
    title="Bookings with no calorific value",
)


def days_of(periods: Iterable[Period]) -> dict[str, int | date]:
    """`count` and `first`, for a finding. A period may be given several times."""
    lengths = {period.from_day: period.day_count for period in periods}
    return {"count": sum(lengths.values()), "first": min(lengths)}


def report_unplaced(run: Run, bookings: Table, points: list[Point]) -> None:
    """Bookings matter only to the computed points of their own direction."""
    nodes = run.input("points").frame.select(*POINT_KEY, "node")
    booked = bookings.frame.filter(pl.coalesce("capacity_nm3_h", "capacity_kwh_d") > 0).join(nodes, on=POINT_KEY)
    relevant = booked.filter(pl.col("direction").is_in([point.direction for point in points]))
    has_node = pl.col("node").is_not_null()
    for rule, applies in ((NO_NODE, ~has_node), (NO_VOLUME, has_node & pl.col("capacity_nm3_h").is_null())):
        run.flag(rule, "point {point}", relevant.filter(applies).select(POINT_KEY).unique().sort(POINT_KEY))


def report_situations(situations: Situations, month: Month) -> None:
    study = situations.study
    points = study.run.input("points").frame.select(*POINT_KEY, "node")
    for situation in situations.made():
        contrary = study.nodes.filter(situation.pattern.contrary)
        at_fault = points.filter(pl.col("node").is_in(contrary.implode()))
        study.run.flag(CONTRARY, "point {point}", at_fault, scenario=situation.scenario)
        turned = study.nodes.filter(situation.pattern.turned).to_frame()
        study.run.flag(TURNED, "node {node}", turned, scenario=situation.scenario)
        periods = [period for period in month.periods if period.pipes == situation.pipes]
        if periods and situation.stranded.any():
            nodes = listed(study.nodes.filter(situation.stranded).sort())
            study.run.flag(
                STRANDED, "scenario {scenario}", scenario=situation.scenario, nodes=nodes, **days_of(periods)
            )


def report_declared(situations: Situations, month: Month, capacities: Table) -> None:
    """A declared capacity is never changed, but it should not be sold on a day when no gas can pass the point."""
    study = situations.study
    points = study.run.input("points").frame.drop_nulls("node")
    nodes = study.hydraulics.numbers_of(points["node"])
    cut_off = [
        (period.from_day, point, direction)
        for period in month.periods
        for (point, direction), node in zip(points.select(POINT_KEY).rows(), nodes, strict=True)
        if situations.is_cut_off(period.pipes, int(node), SIGN_OF_DIRECTION[direction])
    ]
    if not cut_off:
        return
    # A computed point that is cut off has nothing available, so only declared ones are left.
    offered = capacities.frame.filter(pl.coalesce("available_nm3_h", "available_kwh_d") > NEGLIGIBLE_CAPACITY)
    days = offered.join(month.days, on="gas_day").join(pl.DataFrame(cut_off, PERIOD_KEY, orient="row"), on=PERIOD_KEY)
    by_point = days.group_by(POINT_KEY).agg(count=pl.len(), first=pl.min("gas_day")).sort(POINT_KEY)
    study.run.flag(DECLARED_CUT_OFF, "point {point}", by_point)


def report_points(study: Study, month: Month, points: list[Point], cases: list[Case]) -> None:
    cases_of: dict[Point, list[Case]] = {point: [] for point in points}
    for case in cases:
        cases_of[case.point].append(case)
    for point, own_cases in cases_of.items():
        served = {case.period.from_day for case in own_cases}
        unserved = [each for each in month.periods if point.key in each.undeclared and each.from_day not in served]
        if unserved:
            _flag(study, NO_SCENARIO, point, **days_of(unserved))
        _report_cut_off(study, point, [case for case in own_cases if case.firm.question is None])
        for scenario in study.scenarios:
            solved = [case for case in own_cases if case.scenario == scenario and case.firm.question]
            if solved:
                _report_maximum(tightest(solved, lambda case: None)[0])
                _report_nil(study, solved)


def _flag(study: Study, rule: Rule, point: Point, **values: object) -> None:
    study.run.flag(rule, "point {point}", point=point.name, direction=point.direction, **values)


def _report_cut_off(study: Study, point: Point, cases: list[Case]) -> None:
    if cases:
        all_pipes = set(study.run.input("pipes").frame["pipe"])
        pipes = listed(pl.Series(sorted(all_pipes - cases[0].period.pipes.working)))
        _flag(study, CUT_OFF, point, pipes=pipes, **days_of(case.period for case in cases))


def _report_maximum(case: Case) -> None:
    """Report a maximum that is unknown or bound by no set limit, and the links that gave way at it."""
    maximum = case.firm.maximum
    if maximum is None or case.firm.question is None:
        return
    study = case.firm.question.situation.study
    label = f"{case.scenario} ({case.point.name})"
    binding = maximum.binding
    if binding is None or np.isnan(maximum.flow):
        study.report_if_unsolved(label, maximum.state)
    elif binding.limit == BALANCE:
        _flag(study, BOUND_BY_BALANCE, case.point, scenario=case.scenario)
    elif binding.limit == GIVES_OUT and maximum.flow > 0:
        _flag(study, findings.UNLIMITED, case.point, **_where(study, case, binding.limit, binding.element))
    study.operation.report_links(label, study.scenarios[case.scenario].conditions, maximum.state)


def _report_nil(study: Study, cases: list[Case]) -> None:
    """`cases` are those of one point in one scenario."""
    none_at_all = [case for case in cases if case.alone.flow == 0]
    taken = [case for case in cases if case.firm.flow == 0 and case.alone.flow > 0]
    is_for_pipes = len(none_at_all) < len(cases) or all(case.period.pipes.under_work for case in none_at_all)
    rule_for_none = NONE_ON_SOME_DAYS if is_for_pipes else findings.NO_FLOW_FITS
    for rule, found in ((rule_for_none, none_at_all), (TAKEN_ELSEWHERE, taken)):
        binding = found[0].firm.binding if found else None
        if binding and binding.limit != BALANCE:
            days = {} if rule is findings.NO_FLOW_FITS else days_of(case.period for case in found)
            _flag(study, rule, found[0].point, **_where(study, found[0], binding.limit, binding.element), **days)


def _where(study: Study, case: Case, limit: str, element: str) -> dict[str, str]:
    return {"node": study.nodes[case.point.node], "scenario": case.scenario, "limit": limit, "element": element}

"""The points that compete for one bottleneck: those whose available capacities cannot both be sold."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from compliance import Rule, Run, Table
from compliance_sources import GTE_REPORT

from .available import NEGLIGIBLE_CAPACITY
from .firm import tightest
from .limits import Breach
from .maxima import Case
from .periods import Month
from .points import POINT_KEY
from .study import Study, listed

_AVAILABLE = GTE_REPORT.at("section 3")
_SHARE_KEPT = 0.99
"""A rival's sale must cost a point more than the rest of its capacity, since in a mesh all points touch each other."""

COMPETE = Rule(
    "capacity-shared-bottleneck",
    "info",
    "These {direction:words} points compete for the same capacity: {points}. Their available figures cannot all be "
    "sold, so run the month again after each sale. The pairs are in the table `capacity_rivals`.",
    _AVAILABLE,
    title="Points share a bottleneck",
)


@dataclass(frozen=True)
class _Rivalry:
    case: Case
    rival: str
    breach: Breach


def name_rivals(study: Study, month: Month, cases: list[Case], capacities: Table) -> None:
    """Each computed point is tried in its tightest period that leaves something to sell."""
    nodes = study.run.input("points").frame.select(*POINT_KEY, "node").drop_nulls("node")
    offers = capacities.frame.filter(pl.col("available_nm3_h") > NEGLIGIBLE_CAPACITY).join(nodes, on=POINT_KEY)
    offered = set(offers.select("gas_day", *POINT_KEY).rows())
    on_offer = [case for case in cases if (case.period.from_day, *case.point.key) in offered]
    rivalries: list[_Rivalry] = []
    for case in sorted(tightest(on_offer, lambda case: case.point.key), key=lambda case: case.point.key):
        others = offers.filter(
            pl.col("point") != case.point.name, gas_day=case.period.from_day, direction=case.point.direction
        )
        rivalries += _rivals_of(study, case, others.sort("point"))
    if rivalries:
        table = _record(study.run, month, rivalries, capacities)
        _report(study.run, table.frame)


def _rivals_of(study: Study, case: Case, others: pl.DataFrame) -> Iterator[_Rivalry]:
    """With the point at nearly its capacity, each of `others` in turn takes all that it has available."""
    question = case.firm.question
    if question is None or others.is_empty():
        return
    point = case.point
    owed = question.situation.owed(case.period.commitments.besides(point.name, point.sign), point.sign)
    own_flow = _SHARE_KEPT * case.firm.flow
    if question.site(owed).passes_a_limit(own_flow + owed[point.node]):
        # The point's flow has no room to vary, so a trial would say nothing of a rival.
        return
    nodes = study.hydraulics.numbers_of(others["node"])
    sales = others["available_nm3_h"].to_numpy() * study.kg_s_per_nm3_h
    for rival, node, sale in zip(others["point"], nodes, sales, strict=True):
        flows_other_way = question.situation.pattern.directions[node] == -point.sign
        if flows_other_way and node != point.node:
            continue
        with_sale = np.where(np.arange(len(owed)) == node, owed + sale, owed)
        trial = question.site(with_sale).trial(own_flow + with_sale[point.node])
        if trial.breaches and not trial.solver_failed:
            # The sale may be so large that the pressure gives out, which says less than the point's own limit.
            breach = trial.breaches[0]
            if not trial.is_solved and case.firm.binding:
                breach = case.firm.binding
            yield _Rivalry(case, rival, breach)


def _record(run: Run, month: Month, rivalries: list[_Rivalry], capacities: Table) -> Table:
    rows = [(*each.case.point.key, each.rival, each.case.period.from_day, each.case.scenario) for each in rivalries]
    table = run.table(
        "capacity_rivals", pl.DataFrame(rows, [*POINT_KEY, "rival", "from_day", "scenario"], orient="row")
    )
    same_day = {"from_day": "gas_day", "direction": "direction"}
    table.add("available_nm3_h", capacities.lookup("available_nm3_h", {**same_day, "point": "point"}))
    of_rival = capacities.lookup("available_nm3_h", {**same_day, "rival": "point"})
    table.add("rival_available_nm3_h", of_rival, meaning="Available capacity of the rival")
    table.record(
        "limit",
        [each.breach.limit for each in rivalries],
        meaning="The limit that is passed if both are sold",
        cites=_AVAILABLE,
        rests_on=["available_nm3_h", "rival_available_nm3_h", *month.basis()],
    )
    elements = [each.breach.element for each in rivalries]
    table.record("element", elements, meaning="The node, pipe or station whose limit it is")
    return table


def competing_groups(rivals: pl.DataFrame) -> list[tuple[str, list[str]]]:
    """The direction and the points of each group that rivalries join, from the rows of `capacity_rivals`."""
    groups: list[set[tuple[str, str]]] = []
    for point, direction, rival in rivals.select(*POINT_KEY, "rival").rows():
        pair = {(direction, point), (direction, rival)}
        apart = [group for group in groups if not group & pair]
        groups = [*apart, pair.union(*(group for group in groups if group & pair))]
    return sorted((min(group)[0], sorted(point for _, point in group)) for group in groups)


def _report(run: Run, rivals: pl.DataFrame) -> None:
    for direction, points in competing_groups(rivals):
        run.flag(COMPETE, "point {point}", point=points[0], direction=direction, points=listed(pl.Series(points)))

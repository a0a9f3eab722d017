"""What the report's section is given: the verdict, the faults, the drawings and the proposals."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from compliance import Report

from .charts import fault_chart, linepack_chart
from .gathering.findings import DAYS_LEFT_OUT, GAUGES_OFF_LINE, VOLUMES_GUESSED
from .map import suspects_map
from .results.wording import MORE_FAULTS, ODD_FRICTION, SCATTER, WRONG_SUBSTITUTE
from .section_faults import Fault, faults_of
from .section_reach import ReachLine, reach_lines

# With these, the section keeps to three pages. The CSV files have everything.
_MOST_CHARTS = 6
_MOST_PROPOSALS = 8
_FAULT_CHART_MM = 42
_CROWDED_FAULT_CHART_MM = 33
_CROWDED_ABOVE_FAULTS = 3
_LINEPACK_CHART_MM = 50

_CODE = pl.col("code")
_CAVEATS = (MORE_FAULTS.code, ODD_FRICTION.code, WRONG_SUBSTITUTE.code, DAYS_LEFT_OUT.code)
"""The findings that qualify the verdict."""
_BLIND_SPOTS = (GAUGES_OFF_LINE.code, VOLUMES_GUESSED.code, SCATTER.code)

_TOTAL = "prescribed_unaccounted_sm3"
_PARTS = {
    "steady_error_sm3": "Only the steady formula's error",
    "gauge_faults_sm3": "Faulty readings in the prescribed line-pack",
    "flow_faults_sm3": "Faulty meters and unmetered losses",
    "unexplained_sm3": "The rest: ordinary errors of the meters, and whatever is too small to be found",
}
_REST_WITH_MISSING_VOLUMES = (
    "The rest: missing volumes, ordinary errors of the meters, and whatever is too small to be found"
)
_FROM_FAULTS = ("gauge_faults_sm3", "flow_faults_sm3")


@dataclass(frozen=True)
class Parts:
    """What the prescribed unaccounted gas is made of, over the days that have a balance."""

    lines: list[tuple[str, Any]]
    """Each label with its volume."""
    total: Any
    days: int
    is_whole: bool
    """Whether those are all the days."""
    is_split: bool
    """Whether the formula's error could be told from that of the faulty readings."""


@dataclass(frozen=True)
class Proposal:
    """The values that are proposed for one instrument. The figures are those of the first of its days."""

    item: str
    days: int
    first_day: Any
    last_day: Any
    value: Any
    digits: int
    table: str


def context(report: Report) -> dict[str, Any]:
    if not report.has("check_month"):
        return {"is_examined": False, "reasons": report.findings(pl.col("severity") != "info")}
    faults = faults_of(report)
    reach = reach_lines(report)
    days = report.frame("check_days")["gas_day"]
    month = report.rows("check_month")[0]
    proposals = _proposals(report)
    return {
        "is_examined": True,
        **_verdict(report, faults, reach),
        "first_day": days[0],
        "last_day": days[-1],
        "caveats": report.findings(_CODE.is_in(_CAVEATS)),
        "month": month,
        "counts_gaps_as_zero": _counts_gaps_as_zero(report),
        "parts": _parts(report, month),
        "faults": faults,
        "has_loss": any(fault["kind"] == "loss" for fault in faults),
        "drawing": suspects_map(report),
        "fault_charts": _fault_charts(report, faults),
        "linepack_chart": linepack_chart(report, _LINEPACK_CHART_MM),
        **_linepack_figures(report),
        "has_model_error": report.frame("check_model")["model_error_percent"][0] > 0,
        "reach": reach,
        "blind_spots": report.findings(_CODE.is_in(_BLIND_SPOTS)),
        "defaults": report.findings(_CODE == "check-defaults"),
        "proposals": proposals[:_MOST_PROPOSALS],
        "proposals_left_out": len(proposals[_MOST_PROPOSALS:]),
    }


def _verdict(report: Report, faults: list[Fault], reach: list[ReachLine]) -> dict[str, Any]:
    """To find nothing says nothing, if nothing could have been found."""
    unchecked = sum(line.unchecked for line in reach if line.is_instrument)
    if report.findings(_CODE.eq(MORE_FAULTS.code)):
        standing = "faulty"
        verdict = report.text("The readings show more than {count} faults", count=len(faults))
    elif len(faults) > 1:
        standing = "faulty"
        verdict = report.text("The readings show {count} faults", count=len(faults))
    elif faults:
        standing = "faulty"
        verdict = report.text("The readings show 1 fault")
    elif report.findings(_CODE.eq(ODD_FRICTION.code)):
        standing = "faulty"
        verdict = report.text("The readings do not fit the pipes")
    elif any(line.checked for line in reach if line.is_instrument):
        standing = "sound"
        verdict = report.text("The readings stand up")
    else:
        standing = "unknown"
        verdict = report.text("No reading could be checked")
    return {"standing": standing, "verdict": verdict, "unchecked": unchecked}


def _fault_charts(report: Report, faults: list[Fault]) -> list[str]:
    height_mm = _CROWDED_FAULT_CHART_MM if len(faults) > _CROWDED_ABOVE_FAULTS else _FAULT_CHART_MM
    return [fault_chart(report, fault, height_mm) for fault in faults[:_MOST_CHARTS]]


def _linepack_figures(report: Report) -> dict[str, Any]:
    """The day on which the two line-packs are furthest apart, and how often the prescribed one is outside the interval."""
    apart = (pl.col("prescribed_linepack_sm3") - pl.col("linepack_sm3")).abs()
    furthest = report.rows("check_days", apart == apart.max(), limit=1)
    compared = report.frame("check_days").drop_nulls("prescribed_linepack_sm3")
    return {
        "furthest": furthest[0] if furthest else None,
        "days_compared": len(compared),
        "days_outside": len(compared.filter(apart > pl.col("linepack_interval_sm3"))),
    }


def _counts_gaps_as_zero(report: Report) -> bool:
    """Whether volumes are missing, and their days have sums all the same. They do if the gas balance has them so."""
    has_every_sum = not report.frame("check_days")["unaccounted_sm3"].has_nulls()
    return has_every_sum and bool(report.findings(_CODE.eq(VOLUMES_GUESSED.code)))


def _parts(report: Report, month: dict[str, Any]) -> Parts | None:
    """The month has no sums while a day is open, as the last of a month so far may be. The others are added up here."""
    days = report.frame("check_days").drop_nulls(_TOTAL)
    if days.is_empty():
        return None
    is_whole = month[_TOTAL].value is not None
    sums = {column: None if days[column].has_nulls() else days[column].sum() for column in (*_PARTS, _TOTAL)}
    shown = month if is_whole else sums
    labels = dict(_PARTS)
    if _counts_gaps_as_zero(report):
        labels["unexplained_sm3"] = _REST_WITH_MISSING_VOLUMES
    lines = [
        (report.text(label), shown[column])
        for column, label in labels.items()
        if column not in _FROM_FAULTS or sums[column] != 0
    ]
    return Parts(lines, shown[_TOTAL], len(days), is_whole, is_split=sums["steady_error_sm3"] is not None)


def _proposals(report: Report) -> list[Proposal]:
    return [
        *_proposed(report, "check_substitutes", ("item",), "pressure_bara", digits=2),
        *_proposed(report, "check_substitutes", ("item",), "flow_sm3_h", digits=0),
        *_proposed(report, "check_volumes", ("point", "direction"), "volume_sm3", digits=0),
    ]


def _proposed(report: Report, table: str, key: tuple[str, ...], column: str, *, digits: int) -> list[Proposal]:
    if not report.has(table):
        return []
    rows_by_item: dict[tuple[str, ...], list[dict[str, Any]]] = {}
    for row in report.rows(table, pl.col(column).is_not_null(), sort=(*key, "gas_day")):
        rows_by_item.setdefault(tuple(row[name].value for name in key), []).append(row)
    return [
        Proposal(
            item=", ".join([item, *map(report.text, direction)]),
            days=len(rows),
            first_day=rows[0]["gas_day"],
            last_day=rows[-1]["gas_day"],
            value=rows[0][column],
            digits=digits,
            table=table,
        )
        for (item, *direction), rows in rows_by_item.items()
    ]

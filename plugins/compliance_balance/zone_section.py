"""The zones' part of the report's balance section."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import polars as pl

from compliance import Report

from .zone_members import NOT_PLACED, REST

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ROWS = 25
_MOST_LINES = 6
_RULES = "#556270"
_LABELS = {REST: "Rest of the network", NOT_PLACED: "Losses not placed"}


def zone_context(report: Report) -> dict[str, Any] | None:
    """None for a run with no zones."""
    if not report.has("balance_zone_month"):
        return None
    days = report.frame("balance_zone_days")
    totals = days.group_by("zone", maintain_order=True).agg(size=pl.sum("unaccounted_sm3").abs())
    worst_first = totals.sort("size", descending=True, maintain_order=True)["zone"]
    rows = report.rows("balance_zone_month", pl.col("zone").is_in(worst_first.head(_MOST_ROWS).implode()))
    meters = report.rows("balance_boundary_month") if report.has("balance_boundary_month") else []

    closed = days.drop_nulls("unaccounted_sm3").filter(pl.col("zone") != NOT_PLACED)
    drawn = worst_first.filter(worst_first.is_in(closed["zone"].implode())).head(_MOST_LINES)
    chart = ""
    if len(drawn):
        draw = partial(_cumulative, report, days.filter(pl.col("zone").is_in(drawn.implode())))
        chart = report.chart(draw, report.text("Unaccounted gas of the zones, added up"), height_mm=52)
    return {
        "rows": [_labelled(report, row, "zone") for row in rows],
        "meters": [_labelled(report, row, "from_zone", "to_zone") for row in meters[:_MOST_ROWS]],
        "is_cut_short": len(totals) > _MOST_ROWS or len(meters) > _MOST_ROWS,
        "open": list(filter(None, (_days_with_a_balance(report, row) for row in rows))),
        "uncertain": "unaccounted_interval_sm3" in days.columns,
        "chart": chart,
    }


def _label(report: Report, zone: str) -> str:
    return report.text(_LABELS[zone]) if zone in _LABELS else zone


def _labelled(report: Report, row: dict[str, Any], *columns: str) -> dict[str, Any]:
    return row | {column: replace(row[column], value=_label(report, row[column].value)) for column in columns}


def _days_with_a_balance(report: Report, month: dict[str, Any]) -> dict[str, Any] | None:
    """A zone with a gap has no figure for the month, and the sum of its other days stands in."""
    if month["unaccounted_sm3"].value is not None:
        return None
    zone = month["zone"].value
    closed = report.rows("balance_zone_days", (pl.col("zone") == zone) & pl.col("cumulative_sm3").is_not_null())
    if not closed or zone == NOT_PLACED:
        return None
    return {"zone": _label(report, zone), "count": len(closed), "volume": closed[-1]["cumulative_sm3"]}


def _cumulative(report: Report, days: pl.DataFrame, axes: "Axes") -> None:
    days = days.with_columns(pl.col("^cumulative.*_sm3$") / 1e3, day=pl.col("gas_day").dt.day())
    for rows in days.partition_by("zone"):
        label = _label(report, rows["zone"][0])
        running = rows["cumulative_sm3"].to_numpy()
        (line,) = axes.plot(rows["day"], running, marker="o", markersize=2.5, label=label)
        if "cumulative_interval_sm3" in rows.columns:
            reach = rows["cumulative_interval_sm3"].to_numpy()
            axes.fill_between(rows["day"], running - reach, running + reach, color=line.get_color(), alpha=0.12, lw=0)
    axes.axhline(0, color=_RULES, linewidth=0.6)
    day = days["day"].unique().sort()
    axes.set(xticks=day[::2], xlim=(0.4, day[-1] + 0.6), xlabel=report.text("Gas day"), ylabel="10³ Sm³")

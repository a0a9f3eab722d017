"""The lines and charts of the report's balance section."""

from dataclasses import dataclass
from functools import partial
from textwrap import fill
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from compliance import Report

from .findings import GCV_LEFT_OUT
from .terms import LEAK_DAYS
from .unstated import ERRORS, MODEL_ERROR
from .zone_section import zone_context

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GAINED = "#2e8b6f"
_UNACCOUNTED = "#a83c4b"
_RULES = "#556270"
_BAND = "#e3ebf3"
_LETTERS_ACROSS_A_CHART = 110


@dataclass(frozen=True)
class Line:
    """One line of the month's balance. Its figures are those of `Report.rows`."""

    label: str
    volume: Any
    energy: Any
    interval: Any
    energy_interval: Any


def context(report: Report) -> dict[str, Any]:
    month = report.rows("balance_month")[0]

    def line(name: str, label: str) -> Line:
        return Line(
            label=report.text(label),
            volume=month[f"{name}_sm3"],
            energy=month[f"{name}_mwh"],
            interval=month.get(f"{name}_interval_sm3"),
            energy_interval=month.get(f"{name}_interval_mwh"),
        )

    entries = line("entries", "Entries")
    exits = line("exits", "Exits")
    unaccounted = line("unaccounted", "Unaccounted gas")
    # A run that was stored before the balance had terms, like one that has none, shows only their sum.
    terms = report.rows("balance_month_terms") if report.has("balance_month_terms") else []
    term_lines = [_line_of_term(report, term) for term in terms] or [line("losses", "Losses")]
    taken_out = [line("fuel", "Fuel"), *term_lines, line("linepack_change", "Change in line-pack")]

    waterfall = ""
    if unaccounted.volume.value is not None:
        draw = partial(_waterfall, report, entries.volume.value - exits.volume.value, taken_out)
        waterfall = report.chart(draw, report.text("From metered gas to unaccounted gas"), height_mm=52)
    return {
        "month": month,
        "last_closed": _last_closed_day(report) if unaccounted.volume.value is None else None,
        "lines": [entries, exits, *taken_out, unaccounted],
        "only_leaks": all(term["term"].value == LEAK_DAYS for term in terms),
        "term_labels": ", ".join(each.label for each in term_lines),
        "uncertain": "unaccounted_interval_sm3" in month,
        "uncertain_energy": "unaccounted_interval_mwh" in month,
        "unstated_errors": _unstated_errors(report),
        "caveats": report.findings(pl.col("code").is_in([MODEL_ERROR.code, GCV_LEFT_OUT.code])),
        "waterfall": waterfall,
        "cumulative": report.chart(partial(_cumulative, report), report.text("Unaccounted gas"), height_mm=52),
        "zones": zone_context(report),
    }


def _unstated_errors(report: Report) -> str:
    """In a few words, for the first page."""
    subjects = report.frame("findings").filter(code=MODEL_ERROR.code)["about"]
    return "; ".join(report.text(error) for subject, error in ERRORS.items() if subject in subjects)


def _last_closed_day(report: Report) -> dict[str, Any] | None:
    """The month so far has no total while its last day is open, and the sum up to the day before stands in."""
    if report.through is None:
        return None
    closed = report.rows("balance_days", pl.col("cumulative_sm3").is_not_null())
    return closed[-1] if closed else None


def _line_of_term(report: Report, term: dict[str, Any]) -> Line:
    return Line(
        label=report.text(term["label"].value),
        volume=term["volume_sm3"],
        energy=term["energy_mwh"],
        interval=term.get("interval_sm3"),
        energy_interval=term.get("interval_mwh"),
    )


def _waterfall(report: Report, net_entries: float, taken_out: list[Line], axes: "Axes") -> None:
    # Entries and exits dwarf the other terms, so the fall starts from their difference.
    steps = np.array([net_entries, *(-each.volume.value for each in taken_out)]) / 1e3
    levels = np.cumsum(steps)
    # The last bar is what remains, and stands on zero.
    heights = np.append(steps, levels[-1])
    feet = np.append(levels - steps, 0)
    labels = [report.text("Entries − exits"), *(each.label for each in taken_out), report.text("Unaccounted gas")]
    colours = [report.colours.main, *(_GAINED if step > 0 else report.colours.accent for step in steps[1:])]
    colours.append(_UNACCOUNTED)

    places = np.arange(len(heights))
    bars = axes.bar(places, abs(heights), bottom=np.minimum(feet, feet + heights), color=colours, width=0.6)
    axes.set_xticks(places, [fill(label, _LETTERS_ACROSS_A_CHART // len(labels)) for label in labels])
    axes.bar_label(bars, [str(report.show(height, 1)) for height in heights.tolist()], padding=2)
    axes.hlines(levels, places[:-1] + 0.3, places[:-1] + 0.7, color=_RULES, linewidth=0.6)
    axes.axhline(0, color=_RULES, linewidth=0.6)
    axes.use_sticky_edges = False
    axes.margins(y=0.18)
    axes.set_ylabel("10³ Sm³")


def _cumulative(report: Report, axes: "Axes") -> None:
    days = report.frame("balance_days").with_columns(pl.col("^.*_sm3$") / 1e3)
    day = days["gas_day"].dt.day().to_numpy()
    if "cumulative_interval_sm3" in days.columns:
        reach = days["cumulative_interval_sm3"].to_numpy()
        axes.fill_between(day, -reach, reach, color=_BAND, label=report.text("measurement error, 95 %"))
    axes.bar(day, days["unaccounted_sm3"].to_numpy(), color=report.colours.accent, label=report.text("each day"))
    running = days["cumulative_sm3"].to_numpy()
    axes.plot(day, running, marker="o", color=report.colours.main, label=report.text("added up"))
    axes.set(xticks=day[::2], xlim=(0.4, day[-1] + 0.6), xlabel=report.text("Gas day"), ylabel="10³ Sm³")

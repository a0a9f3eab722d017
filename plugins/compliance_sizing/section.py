"""The tables and chart of the report's sizing section, with the formulas side by side."""

from functools import partial
from typing import TYPE_CHECKING, Any

import polars as pl

from compliance import Report

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CASES_SHOWN = 32
_MILLION = 1e6


def context(report: Report) -> dict[str, Any]:
    """The table by diameter and length, and its chart, are by the first of the formulas alone."""
    first_formula = _formula_names(report)[0]
    grid = _grid(report, first_formula)
    caption = report.text("Throughput by diameter and length, by {formula}", formula=_heading(report, first_formula))
    chart = ""
    if grid:
        chart = report.chart(partial(_draw_throughput, report=report, formula=first_formula), caption)
    return {
        "across": partial(_rows_across_formulas, report),
        "each": partial(_column_for_each_formula, report),
        "grid": grid,
        "caption": caption,
        "chart": chart,
    }


def _formula_names(report: Report) -> list[str]:
    return list(dict.fromkeys(report.settings["formulas"]))


def _heading(report: Report, formula: str) -> str:
    return report.text("handbook (our fit)") if formula == "handbook" else formula


def _rows_across_formulas(report: Report, table: str, *columns: str) -> list[dict[str, Any]]:
    """One row for each case, with `columns` once for each formula, as `suslov.column`.

    In the stored table, the rows of a case follow one another. Its other columns are those of its first row.
    """
    if not report.has(table):
        return []
    rows_per_case = len(_formula_names(report))
    rows = report.rows(table, limit=_CASES_SHOWN * rows_per_case)
    cases = []
    for start in range(0, len(rows), rows_per_case):
        case = dict(rows[start])
        for row in rows[start : start + rows_per_case]:
            for column in columns:
                case[f"{row['formula']}.{column}"] = row[column]
        cases.append(case)
    return cases


def _column_for_each_formula(report: Report, column: str, digits: int, *scale_and_unit: Any) -> list[tuple[Any, ...]]:
    """The columns that `_rows_across_formulas` made of `column`, in the form that the `table` macro takes."""
    return [(f"{name}.{column}", _heading(report, name), digits, *scale_and_unit) for name in _formula_names(report)]


def _grid(report: Report, formula: str) -> list[dict[str, Any]]:
    """A row for each diameter: its `size`, and then its throughput under the heading of each length."""
    if not report.has("line_table"):
        return []
    by_diameter: dict[float, dict[str, Any]] = {}
    for row in report.rows("line_table", pl.col("formula") == formula):
        diameter = row["diameter_mm"]
        cells = by_diameter.setdefault(diameter.value, {"size": diameter})
        heading = f"{report.show(row['length_km'].value)} km"
        cells[heading] = row["capacity_sm3_d"]
    return list(by_diameter.values())


def _draw_throughput(axes: "Axes", report: Report, formula: str) -> None:
    for curve in report.frame("line_table").filter(formula=formula).partition_by("length_km"):
        label = f"{report.show(curve['length_km'][0])} km"
        axes.plot(curve["diameter_mm"], curve["capacity_sm3_d"] / _MILLION, marker="o", label=label)
    axes.set(xlabel="mm", ylabel="10⁶ Sm³/d", ylim=(0, None))

"""The section's charts. Each has two panels: the figures on the left, and on the right what sets them apart.

Along the foot, gas day 5 runs from 5 to 6.
"""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from compliance import Array, Report

from .section_faults import Fault

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TITLES = "#556270"
_BAND = "#c5d5e4"
_LASTING = "#fbeaec"
_THOUSAND = 1e3
_THOUSANDS = "10³ Sm³"
_MILLION = 1e6
_UNITS = {_THOUSAND: _THOUSANDS, _MILLION: "10⁶ Sm³"}
_THIN = 0.8
_THICK = 2.4
"""For a line that another may lie on."""
_BAR_WIDTH = 0.7
_MOST_TICKS = 8
# As shares of the chart's width.
_LEFT_PANEL_AT = 0.06
_RIGHT_PANEL_AT = 0.57
_PANEL_WIDTH = 0.425
# Room for the days below a panel, and for its title and the legend above.
_BELOW_INCHES = 0.23
_ABOVE_INCHES = 0.39


def linepack_chart(report: Report, height_mm: float) -> str:
    caption = report.text("Prescribed line-pack against the best estimate, by gas day")
    return report.chart(partial(_draw_linepack, report), caption, height_mm=height_mm)


def fault_chart(report: Report, fault: Fault, height_mm: float) -> str:
    caption = report.text("Fault {number}, by gas day: {name}", number=fault["fault"], name=fault.name)
    draw = {"gauge": _draw_gauge, "meter": _draw_meter, "loss": _draw_loss}[fault["kind"]]
    return report.chart(partial(draw, report, fault), caption, height_mm=height_mm)


def _draw_linepack(report: Report, axes: "Axes") -> None:
    left, right = _panels(report, axes)
    hours = report.frame("check_hours")
    days = report.frame("check_days")
    instants = _along(report, hours["time"])
    starts = _day_numbers(days)
    best = hours["linepack_sm3"].to_numpy()
    interval = hours["linepack_interval_sm3"].to_numpy()
    prescribed = days["prescribed_linepack_sm3"].to_numpy()
    scale = _MILLION if best.max() >= _MILLION else _THOUSAND

    band: dict[str, Any] = {"color": _BAND, "linewidth": 0}
    dots: dict[str, Any] = {"color": report.colours.accent, "marker": "o", "linestyle": "none"}
    left.plot(instants, best / scale, color=report.colours.main, linewidth=_THIN, label=report.text("best estimate"))
    least = (best - interval) / scale
    greatest = (best + interval) / scale
    left.fill_between(instants, least, greatest, label=report.text("its 95 % interval"), **band)
    left.plot(starts, prescribed / scale, label=report.text("prescribed"), **dots)
    _title(left, report.text("Line-pack"), _UNITS[scale])

    at_starts = days["linepack_sm3"].to_numpy()
    reach = 100 * days["linepack_interval_sm3"].to_numpy() / at_starts
    # The last day's interval is drawn to that day's end, so that a single day has a band too.
    reach = np.append(reach, reach[-1])
    right.fill_between(_day_edges(days), -reach, reach, **band)
    right.axhline(0, color=report.colours.main, linewidth=_THIN)
    right.plot(starts, 100 * (prescribed / at_starts - 1), clip_on=False, **dots)
    _title(right, report.text("Prescribed less best estimate"), "%")


def _draw_gauge(report: Report, fault: Fault, axes: "Axes") -> None:
    left, right = _panels(report, axes)
    rows = report.frame("check_pressures").filter(node=fault["item"]).sort("time")
    instants = _along(report, rows["time"])
    _trace(left, instants, rows["measured_bara"].to_numpy(), report.colours.accent, report.text("measured"))
    _trace(left, instants, rows["modelled_bara"].to_numpy(), report.colours.main, report.text("modelled"))
    _title(left, report.text("Pressure at the gauge"), "bara")
    _trace(right, instants, rows["difference_bar"].to_numpy(), report.colours.accent)
    right.axhline(0, color=report.colours.main, linewidth=_THIN)
    _title(right, report.text("Measured less modelled"), "bar")
    _shade(report, fault, left, right)


def _draw_meter(report: Report, fault: Fault, axes: "Axes") -> None:
    left, right = _panels(report, axes)
    days = _days_of(report, fault)
    _stairs(left, days, days["measured_sm3"], report.colours.accent, report.text("measured"))
    _stairs(left, days, days["modelled_sm3"], report.colours.main, report.text("modelled"))
    _title(left, report.text("Volume through the meter"), _THOUSANDS)
    if fault["item_type"] == "pipe":
        # Such a meter is not in the balance.
        _bars(report, right, days, days["measured_sm3"] - days["modelled_sm3"])
        _title(right, report.text("Measured less modelled"), _THOUSANDS)
    else:
        _draw_missing_gas(report, right, days)
    _shade(report, fault, left, right)


def _draw_loss(report: Report, fault: Fault, axes: "Axes") -> None:
    """No instrument reads a loss. What is measured is the gas that the balance misses."""
    left, right = _panels(report, axes)
    days = _days_of(report, fault)
    _draw_missing_gas(report, left, days)
    # A day with no balance is left out of both sums.
    known = pl.when(pl.col("missing_sm3").is_not_null()).then(pl.col("missing_sm3", "unaccounted_sm3"))
    measured, modelled = days.select(known.cum_sum() / _THOUSAND).to_numpy().T
    right.plot(_day_edges(days), np.append(0, measured), color=report.colours.accent, linewidth=_THICK)
    right.plot(_day_edges(days), np.append(0, modelled), color=report.colours.main, linewidth=_THIN)
    _title(right, report.text("The same, added up"), _THOUSANDS)
    _shade(report, fault, left, right)


def _days_of(report: Report, fault: Fault) -> pl.DataFrame:
    """The fault's rows of `check_flows`. `missing_sm3` is the unaccounted gas that the other faults do not explain."""
    own = report.frame("check_flows").filter(fault=fault["fault"], rank=1)
    balance = report.frame("check_days").select("gas_day", "unexplained_sm3")
    days = own.join(balance, on="gas_day", how="left").sort("gas_day")
    return days.with_columns(missing_sm3=pl.col("unexplained_sm3") + pl.col("unaccounted_sm3"))


def _draw_missing_gas(report: Report, axes: "Axes", days: pl.DataFrame) -> None:
    _bars(report, axes, days, days["missing_sm3"])
    _stairs(axes, days, days["unaccounted_sm3"], report.colours.main, report.text("modelled"))
    _title(axes, report.text("Unaccounted gas, less other faults"), _THOUSANDS)


def _bars(report: Report, axes: "Axes", days: pl.DataFrame, volumes: pl.Series) -> None:
    """As one outline, which is much quicker to draw than a box for each day. A gap has no bar."""
    middles = _day_numbers(days) + 0.5
    sides = (middles[:, None] + [-_BAR_WIDTH / 2, _BAR_WIDTH / 2]).ravel()
    heights = np.column_stack([volumes.to_numpy() / _THOUSAND, np.full(len(days), np.nan)]).ravel()
    axes.stairs(heights[:-1], sides, fill=True, color=report.colours.accent, label=report.text("measured"))
    axes.use_sticky_edges = False


def _stairs(axes: "Axes", days: pl.DataFrame, volumes: pl.Series, colour: str, label: str) -> None:
    axes.stairs(volumes.to_numpy() / _THOUSAND, _day_edges(days), baseline=None, color=colour, linewidth=1, label=label)


def _trace(axes: "Axes", instants: Array, values: Array, colour: str, label: str | None = None) -> None:
    """A line that breaks at gaps. A reading with a gap on both sides, such as a daily one, is a dot."""
    is_known = np.pad(np.isfinite(values), 1)
    is_alone = is_known[1:-1] & ~is_known[:-2] & ~is_known[2:]
    axes.plot(instants, values, color=colour, linewidth=_THIN, label=label)
    if is_alone.any():
        axes.plot(instants[is_alone], values[is_alone], "o", color=colour, markersize=1.8, label=label)


def _shade(report: Report, fault: Fault, *panels: "Axes") -> None:
    start, end = _along(report, pl.Series([fault["start"], fault["end"]]))
    for panel in panels:
        panel.axvspan(start, end, color=_LASTING, zorder=0, label=report.text("while the fault lasts"))


def _panels(report: Report, axes: "Axes") -> tuple["Axes", "Axes"]:
    """The given axes become the left panel. Only what is labelled there gets into the legend."""
    inches = axes.figure.bbox.height / axes.figure.dpi
    height = 1 - (_BELOW_INCHES + _ABOVE_INCHES) / inches
    bottom = _BELOW_INCHES / inches
    axes.set_position((_LEFT_PANEL_AT, bottom, _PANEL_WIDTH, height))
    panels = (axes, axes.figure.add_axes((_RIGHT_PANEL_AT, bottom, _PANEL_WIDTH, height)))
    days = _day_numbers(report.frame("check_days"))
    every = int(np.ceil(len(days) / _MOST_TICKS))
    for panel in panels:
        panel.set(xticks=days[::every], xlim=(days[0] - 0.2, days[-1] + 1))
        panel.locator_params(axis="y", nbins=4, steps=[1, 2, 5, 10])
    return panels


def _title(axes: "Axes", what: str, unit: str) -> None:
    # With `y` given, Matplotlib does not measure the whole panel to place it.
    axes.set_title(f"{what}, {unit}", loc="left", y=1, pad=4, fontsize="medium", color=_TITLES)


def _day_numbers(days: pl.DataFrame) -> Array:
    return days["gas_day"].dt.day().to_numpy().astype(float)


def _day_edges(days: pl.DataFrame) -> Array:
    starts = _day_numbers(days)
    return np.append(starts, starts[-1] + 1)


def _along(report: Report, times: pl.Series) -> Array:
    """Where instants lie along the foot. A gas day is one unit wide, even if it has 23 or 25 hours."""
    days = report.frame("check_days")
    edges = pl.concat([days["start"], days["end"].tail(1)]).dt.epoch("s").to_numpy()
    return np.interp(times.dt.epoch("s").to_numpy(), edges, _day_edges(days))

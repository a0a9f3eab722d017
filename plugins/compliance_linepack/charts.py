"""The charts of the report's line-pack section."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from compliance import Array, Report

from .settings import BAND_EDGES, OPERATING_BANDS

if TYPE_CHECKING:
    # Matplotlib is slow to load, and a run needs it only when it draws.
    from matplotlib.axes import Axes

_STATE_COLOURS = {"alert": "#f6d5d9", "pre-alert": "#fcebc8", "normal": "#eef3e2", "optimal": "#cfe8d8"}
_TARGET_COLOUR = "#2e8b6f"
_ESTIMATE_COLOUR = "#b45309"
_OUT_OF_RANGE_COLOUR = "#c5d5e4"
_ZERO_LINE_COLOUR = "#556270"
_MARGIN = 0.07
"""The space above and below the bands, as a share of their height."""
_ROOM_FOR_MODEL_NAMES = (0.2, 0.17, 0.78, 0.72)
"""The left, bottom, width and height of the axes, as shares of the figure."""


@dataclass(frozen=True)
class _Scale:
    divisor: float
    label: str


def draw_days(axes: "Axes", report: Report, days: pl.DataFrame, *, column: str, unit: str, per_sm3: pl.Expr) -> None:
    """One value a day, over the operating bands. These are set in Sm³, and `per_sm3` converts them to `unit`."""
    scale = _scale(days[column], unit)
    day = days["gas_day"].dt.day().to_numpy()
    values = days[column].to_numpy() / scale.divisor
    axes.plot(day, values, marker="o", zorder=3)

    estimated = days["estimated"].to_numpy()
    if estimated.any():
        axes.plot(
            day[estimated],
            values[estimated],
            "o",
            label=report.text("estimated"),
            color=_ESTIMATE_COLOUR,
            markerfacecolor="white",
            markersize=5,
            zorder=4,
        )
    limits = days.select(pl.col(*BAND_EDGES, "target_sm3") * per_sm3 / scale.divisor)
    if not np.isnan(limits.to_numpy()).all():
        _draw_bands(axes, report, day, values, limits)
    axes.set(xlim=(0.5, day[-1] + 0.5), xticks=day[::2], xlabel=report.text("Gas day"), ylabel=scale.label)


def _scale(values: pl.Series, unit: str) -> _Scale:
    largest = values.to_numpy().max()
    if largest >= 1e6:
        return _Scale(1e6, f"10⁶ {unit}")
    if largest >= 1e4:
        return _Scale(1e3, f"10³ {unit}")
    return _Scale(1, unit)


def _draw_bands(axes: "Axes", report: Report, day: Array, values: Array, limits: pl.DataFrame) -> None:
    lowest = min(np.nanmin(limits.to_numpy()), values.min())
    highest = max(np.nanmax(limits.to_numpy()), values.max())
    margin = _MARGIN * (highest - lowest)
    bottom = lowest - margin
    top = highest + margin

    # A limit is drawn level across its day, so it is given twice: at the day's left edge and at its right.
    day_edges = np.column_stack([day - 0.5, day + 0.5]).ravel()

    def stepped(column: str) -> Array:
        return np.repeat(limits[column].to_numpy(), 2)

    def fill(state: str, lower: Array, upper: Array) -> None:
        axes.fill_between(day_edges, lower, upper, color=_STATE_COLOURS[state], linewidth=0, label=report.text(state))

    # Alert fills the whole height on the days that have bands, and each band is painted over those around it.
    target = stepped("target_sm3")
    no_bands = np.isnan(target)
    fill("alert", np.where(no_bands, np.nan, bottom), np.where(no_bands, np.nan, top))
    for band in OPERATING_BANDS:
        fill(band.state, stepped(band.foot), stepped(band.top))
    axes.plot(day_edges, target, color=_TARGET_COLOUR, linewidth=0.8, linestyle="--", label=report.text("target"))
    axes.set_ylim(bottom, top)


def draw_models(axes: "Axes", report: Report, models: pl.DataFrame) -> None:
    """A bar for each compressibility model's deviation from the reference."""

    def draw_bars(chosen: pl.Series, label: str, colour: str) -> None:
        if chosen.any():
            deviations = models["deviation_percent"].filter(chosen)
            axes.barh(chosen.arg_true(), deviations, color=colour, label=report.text(label))

    axes.set_position(_ROOM_FOR_MODEL_NAMES)
    draw_bars(models["in_range"], "within its range", report.colours.main)
    draw_bars(~models["in_range"], "outside its range", _OUT_OF_RANGE_COLOUR)
    axes.axvline(0, color=_ZERO_LINE_COLOUR, linewidth=0.8)
    axes.set_yticks(range(len(models)), models["model"])
    axes.set_xlabel("%")
    axes.grid(axis="x")
    axes.grid(False, axis="y")

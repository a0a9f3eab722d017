"""A schematic of a solved network, and a compressor's map."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from compliance import Array, Report

from .layout import LARGE_ABOVE_NODES, node_places

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RED = "#a83c4b"
LIGHT_GREY = "#9fb0c0"
_DARK_GREY = "#556270"
_ORANGE = "#d9822b"
THOUSAND = 1e3
"""Charts show flows in thousands."""

_LABELLED_UP_TO_NODES = 20
_LEAST_LABELLED_NM3_H = 500
"""A smaller flow would be printed as 0."""
_LEAST_LINE_WIDTH = 0.4
_OPERATING_POINTS_SHOWN = 4
# As shares of a line's length.
_BOW = 0.3
_HALF_ARROW = 0.04
# Left, bottom, width and height, as shares of the figure.
_NETWORK_BOX = (0.01, 0.02, 0.87, 0.9)
_COLOUR_BAR_BOX = (0.905, 0.15, 0.015, 0.65)


@dataclass(frozen=True)
class _Style:
    dot_area: float
    added_width: float
    """What the greatest flow adds to the width of its line."""
    labelled: bool = False
    rasterized: bool = False

    @classmethod
    def for_nodes(cls, count: int) -> "_Style":
        if count <= _LABELLED_UP_TO_NODES:
            return cls(dot_area=55, added_width=3.2, labelled=True)
        if count <= LARGE_ABOVE_NODES:
            return cls(dot_area=9, added_width=1.6)
        return cls(dot_area=3, added_width=1.6, rasterized=True)


@dataclass(frozen=True)
class _Paths:
    """The three points on the page through which each pipe or link is drawn."""

    starts: Array
    middles: Array
    ends: Array

    @classmethod
    def between(cls, places: Array, node_numbers: np.ndarray) -> "_Paths":
        """Lines that join the same two nodes are bowed apart, whichever way each of them points."""
        from_nodes, to_nodes = node_numbers.T
        lower = np.minimum(from_nodes, to_nodes)
        higher = np.maximum(from_nodes, to_nodes)
        rank = pl.int_range(pl.len()).over("lower", "higher")
        middle_rank = (pl.len().over("lower", "higher") - 1) / 2
        lanes = pl.DataFrame({"lower": lower, "higher": higher}).select(rank - middle_rank).to_numpy()
        along_x, along_y = (places[higher] - places[lower]).T
        across = np.column_stack([along_y, -along_x])

        starts = places[from_nodes]
        ends = places[to_nodes]
        return cls(starts=starts, middles=(starts + ends) / 2 + _BOW * lanes * across, ends=ends)


def draw_network(
    axes: "Axes",
    report: Report,
    nodes: pl.DataFrame,
    pipes: pl.DataFrame,
    links: pl.DataFrame,
    marked: Collection[str] = (),
) -> None:
    """Width shows flow and colour pressure. `marked` names the nodes, pipes or links to ring as the bottleneck."""
    shared = ("from_node", "to_node", "flow_nm3_h")
    pipe_edges = pipes.select(*shared, name="pipe", kind=pl.lit("pipe"))
    link_edges = links.select(*shared, name="link", kind="kind")
    edges = pl.concat([pipe_edges, link_edges])
    as_numbers = pl.col("from_node", "to_node").cast(pl.Enum(nodes["node"])).to_physical()
    node_numbers = edges.select(as_numbers).to_numpy()
    places = node_places(len(nodes), node_numbers)
    paths = _Paths.between(places, node_numbers)
    style = _Style.for_nodes(len(nodes))

    _draw_edges(axes, edges, paths, style)
    _draw_nodes(axes, nodes, places, style)
    if style.labelled:
        _label_nodes(axes, report, nodes, places)
        _label_flows(axes, report, edges, paths)
    marked_nodes = places[nodes["node"].is_in(list(marked)).to_numpy()]
    marked_edges = paths.middles[edges["name"].is_in(list(marked)).to_numpy()]
    _ring_bottlenecks(axes, report, np.vstack([marked_nodes, marked_edges]))
    axes.set_position(_NETWORK_BOX)
    axes.margins(x=0.1, y=0.14)
    axes.set_axis_off()


def _draw_edges(axes: "Axes", edges: pl.DataFrame, paths: _Paths, style: _Style) -> None:
    # Matplotlib is slow to import, and only a report needs it.
    from matplotlib.collections import LineCollection

    # An open link has no flow of its own, and gets the thinnest line.
    flows = np.nan_to_num(np.abs(edges["flow_nm3_h"].to_numpy()))
    widths = _LEAST_LINE_WIDTH + style.added_width * flows / flows.max(initial=1)
    colours = np.where(edges["kind"] == "pipe", LIGHT_GREY, _ORANGE)
    lines = list(np.stack([paths.starts, paths.middles, paths.ends], axis=1))
    axes.add_collection(LineCollection(lines, linewidths=widths, colors=colours, rasterized=style.rasterized))


def _draw_nodes(axes: "Axes", nodes: pl.DataFrame, places: Array, style: _Style) -> None:
    x, y = places.T
    pressures = nodes["pressure_bara"].to_numpy()
    dots = axes.scatter(x, y, c=pressures, s=style.dot_area, cmap="viridis", zorder=3, rasterized=style.rasterized)
    axes.figure.colorbar(dots, cax=axes.figure.add_axes(_COLOUR_BAR_BOX), label="bara")


def _label_nodes(axes: "Axes", report: Report, nodes: pl.DataFrame, places: Array) -> None:
    for node, place in zip(nodes.iter_rows(named=True), places, strict=True):
        label = f"{node['node']}\n{report.show(node['pressure_bara'], 1)}"
        axes.annotate(
            label, place, xytext=(0, 6), textcoords="offset points", ha="center", fontsize=7.5, linespacing=0.95
        )


def _label_flows(axes: "Axes", report: Report, edges: pl.DataFrame, paths: _Paths) -> None:
    """An arrow at the middle of each line, with the flow below it."""
    flows = edges["flow_nm3_h"].to_numpy()
    arrow = {"arrowstyle": "-|>", "color": _DARK_GREY, "shrinkA": 0, "shrinkB": 0}
    for edge in np.flatnonzero(np.abs(flows) >= _LEAST_LABELLED_NM3_H):
        middle = paths.middles[edge]
        downstream = _HALF_ARROW * (paths.ends[edge] - paths.starts[edge]) * np.sign(flows[edge])
        axes.annotate("", middle + downstream, xytext=middle - downstream, arrowprops=arrow)
        label = str(report.show(abs(flows[edge]) / THOUSAND, 0))
        axes.annotate(
            label, middle, xytext=(0, -11), textcoords="offset points", ha="center", fontsize=7, color=_DARK_GREY
        )


def _ring_bottlenecks(axes: "Axes", report: Report, places: Array) -> None:
    if len(places):
        x, y = places.T
        axes.plot(x, y, "o", markersize=13, markerfacecolor="none", color=RED, label=report.text("bottleneck"))


def draw_map(axes: "Axes", report: Report, points: pl.DataFrame, duties: pl.DataFrame, label_column: str) -> None:
    """`points` are those of one unit's map, and `duties` has a row for each operating point."""
    lines = points.sort("speed_rpm", "flow_m3_h").partition_by("speed_rpm")
    for line in lines:
        axes.plot(line["flow_m3_h"], line["head_kj_kg"], color=LIGHT_GREY, linewidth=0.9)
        last = line.row(-1, named=True)
        speed = f" {report.show(last['speed_rpm'], 0)} rpm"
        axes.annotate(speed, (last["flow_m3_h"], last["head_kj_kg"]), fontsize=7, color=_DARK_GREY, va="top")

    surge = pl.concat(line.head(1) for line in lines)
    choke = pl.concat(line.tail(1) for line in lines)
    axes.plot(surge["flow_m3_h"], surge["head_kj_kg"], "-", color=RED, linewidth=0.9, label=report.text("surge line"))
    axes.plot(choke["flow_m3_h"], choke["head_kj_kg"], "--", color=RED, linewidth=0.9, label=report.text("choke line"))

    for duty in duties.head(_OPERATING_POINTS_SHOWN).iter_rows(named=True):
        axes.plot(duty["unit_flow_m3_h"], duty["head_kj_kg"], "o", markersize=6, label=duty[label_column])
    axes.margins(x=0.1, y=0.1)
    axes.set(xlabel="m³/h", ylabel="kJ/kg")

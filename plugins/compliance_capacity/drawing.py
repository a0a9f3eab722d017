"""A schematic of a solved network, and a compressor's map."""

from collections.abc import Collection
from typing import TYPE_CHECKING

import polars as pl

from compliance import Report

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RED = "#a83c4b"
LIGHT_GREY = "#9fb0c0"
_DARK_GREY = "#556270"
THOUSAND = 1e3
"""Charts show flows in thousands."""

_LEAST_LABELLED_NM3_H = 500
"""A smaller flow would be printed as 0."""
_OPERATING_POINTS_SHOWN = 4
_MAP_MM = 78
_SMALL_MAP_MM = 68
"""A few nodes need less height, and a lower map leaves less of the page before it empty."""
_MOST_NODES_OF_A_SMALL_MAP = 12


def solved_network(
    report: Report,
    nodes: pl.DataFrame,
    pipes: pl.DataFrame,
    links: pl.DataFrame,
    caption: str,
    marked: Collection[str] = (),
) -> str:
    """Width shows flow and colour pressure. `marked` names the nodes, pipes or links to ring as the bottleneck."""
    pipe_lines = pipes.select("from_node", "to_node", flow="flow_nm3_h", line="pipe", is_link=False)
    link_lines = links.select("from_node", "to_node", flow="flow_nm3_h", line="link", is_link=True)
    lines = pl.concat([pipe_lines, link_lines])
    flow_labels = [_flow_label(report, flow) for flow in lines["flow"]]
    pressures = nodes.select("node", value="pressure_bara")
    node_labels = [f"{node}\n{report.show(pressure, 1)}" for node, pressure in pressures.iter_rows()]

    marked_nodes = nodes.select("node").filter(pl.col("node").is_in(list(marked)))
    marked_lines = lines.select("line").filter(pl.col("line").is_in(list(marked)))
    marks = pl.concat([marked_nodes, marked_lines], how="diagonal")
    return report.network(
        lines.with_columns(label=pl.Series(flow_labels, dtype=pl.String)),
        caption,
        nodes=pressures.with_columns(label=pl.Series(node_labels)),
        marks=marks.with_columns(symbol=pl.lit("ring"), legend=pl.lit(report.text("bottleneck"))),
        unit="bara",
        height_mm=_SMALL_MAP_MM if len(nodes) <= _MOST_NODES_OF_A_SMALL_MAP else _MAP_MM,
    )


def _flow_label(report: Report, flow_nm3_h: float | None) -> str | None:
    if flow_nm3_h is not None and abs(flow_nm3_h) >= _LEAST_LABELLED_NM3_H:
        return str(report.show(abs(flow_nm3_h) / THOUSAND, 0))
    return None


def draw_map(axes: "Axes", report: Report, points: pl.DataFrame, duties: pl.DataFrame, label_column: str) -> None:
    """`points` are those of one unit's map, and `duties` has a row for each operating point."""
    lines = points.sort("speed_rpm", "flow_m3_h").partition_by("speed_rpm")
    for line in lines:
        axes.plot(line["flow_m3_h"], line["head_kj_kg"], color=LIGHT_GREY, linewidth=0.9)
        last = line.row(-1, named=True)
        speed = f"{report.show(last['speed_rpm'], 0)} {report.text('rpm')}"
        # Below the choke line, which rises to the right.
        axes.annotate(
            speed,
            (last["flow_m3_h"], last["head_kj_kg"]),
            fontsize=7,
            color=_DARK_GREY,
            xytext=(3, -8),
            textcoords="offset points",
        )

    surge = pl.concat(line.head(1) for line in lines)
    choke = pl.concat(line.tail(1) for line in lines)
    axes.plot(surge["flow_m3_h"], surge["head_kj_kg"], "-", color=RED, linewidth=0.9, label=report.text("surge line"))
    axes.plot(choke["flow_m3_h"], choke["head_kj_kg"], "--", color=RED, linewidth=0.9, label=report.text("choke line"))

    for duty in duties.head(_OPERATING_POINTS_SHOWN).iter_rows(named=True):
        axes.plot(duty["unit_flow_m3_h"], duty["head_kj_kg"], "o", markersize=6, label=duty[label_column])
    axes.margins(x=0.12, y=0.14)
    axes.set(xlabel="m³/h", ylabel="kJ/kg")

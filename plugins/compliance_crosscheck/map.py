"""The map of the network, with its gauges, the suspects, and enough names for a reader to find the way."""

import polars as pl

from compliance import Report

_HEIGHT_MM = 66
_RIVALS_NAMED = 12
"""In all. The others are only ringed, since more names would hide the network."""
_GAUGES_NAMED_UP_TO = 8
_ENTRIES_NAMED = 4
_STATIONS_NAMED = 3
_LANDMARKS = 12
"""In all: the largest entries, some compressor stations, and then the largest of the other points."""
_ENDS = ("from_node", "to_node")
_LINE_OF_LINK = "links/" + pl.col("link")
"""Its name among the map's lines. It may share its own with a pipe."""


def suspects_map(report: Report) -> str:
    lines = _lines(report)
    suspects = _suspects(report)
    marks = pl.concat([suspects, _gauges(report, suspects["node"])], how="diagonal")
    # Earlier labels get the better places, so the landmarks come last.
    named_nodes = marks.drop_nulls("label")["node"]
    marks = pl.concat([marks, _landmarks(report, lines, named_nodes)], how="diagonal")
    if report.has("check_suspects"):
        caption = report.text("The network, its gauges and the suspects (not to scale)")
    else:
        caption = report.text("The network and its gauges (not to scale)")
    # A meter may stand at a node that no pipe in service reaches.
    nodes = marks.select("node").drop_nulls().filter(~_is_on(lines))
    return report.network(lines, caption, nodes=nodes, marks=marks, height_mm=_HEIGHT_MM)


def _is_on(lines: pl.DataFrame) -> pl.Expr:
    return pl.col("node").is_in(pl.concat(lines.select(_ENDS)).implode())


def _lines(report: Report) -> pl.DataFrame:
    """The pipes that the model has, and the links. These are drawn alike, so that colour is left for the suspects."""
    modelled = report.frame("pipes").join(report.frame("check_friction"), on="pipe", how="semi", maintain_order="left")
    lines = modelled.select(*_ENDS, line="pipe")
    if report.has("links"):
        return pl.concat([lines, report.frame("links").select(*_ENDS, line=_LINE_OF_LINK)], how="diagonal")
    return lines


def _suspects(report: Report) -> pl.DataFrame:
    """One mark at each place of each fault, the likeliest first."""
    is_on_a_pipe = pl.col("item_type") == "pipe"
    is_likeliest = pl.col("rank") == 1
    places = (
        report.frame("check_suspects")
        .sort("rank", "fault")
        .with_columns(node=pl.when(~is_on_a_pipe).then("node"), line=pl.when(is_on_a_pipe).then("item"))
        .unique(("fault", "node", "line"), keep="first", maintain_order=True)
    )
    is_named = is_likeliest | ((~is_likeliest).cum_sum() <= _RIVALS_NAMED)
    has_several = pl.col("fault").n_unique() > 1
    name = pl.when(has_several).then(pl.format("{}: {}", "fault", "item")).otherwise("item")
    suspect = pl.lit(report.text("likeliest place of a fault"))
    rival = pl.lit(report.text("rival explanation"))
    return places.select(
        "node",
        "line",
        symbol=pl.when(is_likeliest).then(pl.lit("ring")).otherwise(pl.lit("dashed ring")),
        legend=pl.when(is_likeliest).then(suspect).otherwise(rival),
        label=pl.when(is_named).then(name),
    )


def _gauges(report: Report, suspected_nodes: pl.Series) -> pl.DataFrame:
    checked = pl.lit(report.text("pressure gauge"))
    unchecked = pl.lit(report.text("gauge that nothing checks"))
    is_named = (pl.len() <= _GAUGES_NAMED_UP_TO) & ~pl.col("node").is_in(suspected_nodes.drop_nulls().implode())
    gauges = report.frame("check_gauges").sort("checked", descending=True, maintain_order=True)
    return gauges.select(
        "node",
        symbol=pl.when("checked").then(pl.lit("dot")).otherwise(pl.lit("hollow dot")),
        legend=pl.when("checked").then(checked).otherwise(unchecked),
        label=pl.when(is_named).then("node"),
    )


def _landmarks(report: Report, lines: pl.DataFrame, named_nodes: pl.Series) -> pl.DataFrame:
    """Labels with no symbol. A point is named by its node, as the gauges are."""
    flow = pl.col("mean_flow_sm3_d")
    is_unnamed = ~pl.col("node").is_in(named_nodes.drop_nulls().implode())
    meters = report.frame("check_meters").filter(flow > 0, is_unnamed, _is_on(lines))
    nodes = meters.group_by("node").agg(flow.sum(), is_entry=(pl.col("direction") == "entry").any())
    largest_first = nodes.sort(-flow, "node").with_columns(label="node")
    entries = largest_first.filter("is_entry").head(_ENTRIES_NAMED)
    landmarks = pl.concat([entries, _stations(report), largest_first], how="diagonal")
    return landmarks.select("node", "line", "label").unique(maintain_order=True).head(_LANDMARKS)


def _stations(report: Report) -> pl.DataFrame:
    if not report.has("links"):
        return pl.DataFrame(schema={"line": pl.String, "label": pl.String})
    compressors = report.frame("links").filter(kind="compressor")
    return compressors.select(line=_LINE_OF_LINK, label="link").head(_STATIONS_NAMED)

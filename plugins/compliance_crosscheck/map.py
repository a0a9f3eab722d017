"""The map of the network, with its gauges and the suspects."""

import polars as pl

from compliance import Report

_HEIGHT_MM = 66
_RIVALS_NAMED = 12
"""In all. The others are only ringed, since more names would hide the network."""
_GAUGES_NAMED_UP_TO = 8
_ENDS = ("from_node", "to_node")


def suspects_map(report: Report) -> str:
    lines = _lines(report)
    suspects = _suspects(report)
    marks = pl.concat([suspects, _gauges(report, suspects["node"])], how="diagonal")
    if report.has("check_suspects"):
        caption = report.text("The network, its gauges and the suspects (not to scale)")
    else:
        caption = report.text("The network and its gauges (not to scale)")
    # A meter may stand at a node that no pipe in service reaches.
    nodes = marks.select("node").drop_nulls().filter(~pl.col("node").is_in(pl.concat(lines.select(_ENDS)).implode()))
    return report.network(lines, caption, nodes=nodes, marks=marks, height_mm=_HEIGHT_MM)


def _lines(report: Report) -> pl.DataFrame:
    """The pipes that the model has, and the links. These are drawn alike, so that colour is left for the suspects."""
    modelled = report.frame("pipes").join(report.frame("check_friction"), on="pipe", how="semi", maintain_order="left")
    lines = modelled.select(*_ENDS, line="pipe")
    if report.has("links"):
        return pl.concat([lines, report.frame("links").select(_ENDS)], how="diagonal")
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

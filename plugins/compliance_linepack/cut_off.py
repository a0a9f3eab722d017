"""What outages do to the hydraulic model's network: the nodes that they cut off, and the days that they unsettle."""

from datetime import date

import numpy as np
import polars as pl

from compliance import Rule, Run
from compliance_sources import ORDER_72

from .frames import END_NODES, NODE_KEY, days_by, end_nodes
from .outages import shut_spells
from .solved_day import joined

METERED_WHILE_CUT_OFF = Rule(
    "linepack-point-cut-off",
    "warning",
    "Point {point} has {volume:.0f} Sm³ metered while outages cut it off from the network throughout "
    "{count:gas day,|gas days, first} on {first:date}. The model leaves that gas out. Check the outages' times and "
    "the meter. If a bypass fed the point, add it to pipes.csv.",
    ORDER_72.at("Art. 34"),
    title="Gas metered at a point that is cut off",
)
NO_NODES = pl.DataFrame(schema={"gas_day": pl.Date(), "node": pl.String(), "part": pl.Int64()})


def cut_off_nodes(run: Run, shut: pl.DataFrame, working: pl.DataFrame) -> pl.DataFrame:
    """The nodes that only shut pipes reach at the start of each gas day. Those that links join share a `part`."""
    nodes = end_nodes(run.input("pipes").frame, run.input("links").frame)
    found = [NO_NODES]
    for day in shut["gas_day"].unique().sort():
        parts = _parts(nodes, _links_not_closed(run, day))
        at_shut_pipe = pl.col("node").is_in(end_nodes(shut.filter(gas_day=day)).implode())
        at_working_pipe = pl.col("node").is_in(end_nodes(working.filter(gas_day=day)).implode())
        cut_off = parts.filter(at_shut_pipe.any().over("part") & ~at_working_pipe.any().over("part"))
        found.append(cut_off.select(pl.lit(day).alias("gas_day"), "node", "part"))
    return pl.concat(found)


def _links_not_closed(run: Run, day: date) -> pl.DataFrame:
    changes = run.input("link_states").frame.filter(pl.col("first_day") <= day).sort("first_day")
    links = run.input("links").frame.update(changes.unique("link", keep="last").select("link", "state"), on="link")
    return links.filter(pl.col("state").ne_missing("closed")).select(END_NODES)


def _parts(nodes: pl.Series, edges: pl.DataFrame) -> pl.DataFrame:
    """Each `node`, with a number `part` that it shares with all that the `edges` join to it."""
    ends = [edges[end].cast(pl.Enum(nodes)).to_physical().to_numpy().astype(np.int64) for end in END_NODES]
    return pl.DataFrame({"node": nodes, "part": joined(len(nodes), np.column_stack(ends))})


def _changes(run: Run) -> pl.DataFrame:
    """Each `gas_day` and `pipe` that does not stay as it was at the start of the day, with the pipe's ends."""
    pairs = shut_spells(run).join(run.calendar.days(closing=True), how="cross", suffix="_of_day")
    starts = pl.col("start").is_between("start_of_day", "end_of_day", closed="none")
    # A pipe that is back when the next day starts was filled during this one.
    ends = pl.col("end").is_between("start_of_day", "end_of_day", closed="right")
    changes = pairs.filter(starts | ends).select("gas_day", "pipe").unique()
    return changes.join(run.input("pipes").frame.select("pipe", *END_NODES), on="pipe")


def report_cut_off_points(run: Run, cut_off: pl.DataFrame, draws: pl.DataFrame) -> None:
    """A point whose pipe returns during the day may well have gas, and so may an exit with an entry beside it."""
    if cut_off.is_empty():
        return
    changes = _changes(run)
    changing_ends = pl.concat(changes.select("gas_day", node=end) for end in END_NODES)
    changing_parts = cut_off.join(changing_ends, on=NODE_KEY, how="semi")
    all_day = cut_off.join(changing_parts, on=["gas_day", "part"], how="anti")
    metered = draws.filter(pl.col("flow_sm3_h") > 0, pl.col("gas_day") < run.calendar.closing_day)
    one_way = (pl.col("direction") == "entry").n_unique().over("gas_day", "part") == 1
    stranded = metered.join(all_day, on=NODE_KEY).filter(one_way).sort("point", "gas_day")
    volumes = stranded.group_by("point", "gas_day", maintain_order=True).agg(
        volume=(pl.col("flow_sm3_h") * pl.col("duration_h")).sum()
    )
    run.flag(METERED_WHILE_CUT_OFF, "point {point}", days_by(volumes, "point", volume=pl.sum("volume")))


def unsettled_gauges(run: Run, working: pl.DataFrame, gauges: pl.DataFrame) -> pl.DataFrame:
    """The `gas_day` and `node` of the gauges nearest to a pipe that is shut off, filled or opened during that day.

    The day's mean flows then say little of the flows at its start. Beyond those gauges the model is not affected.
    """
    none = gauges.select(NODE_KEY).clear()
    if run.input("outages").frame.is_empty():
        return none
    nodes = end_nodes(run.input("pipes").frame, run.input("links").frame)
    found = [none]
    for (day,), changes in _changes(run).group_by("gas_day"):
        gauged = gauges.filter(gas_day=day)
        pipes = working.filter(gas_day=day).select(END_NODES)
        reached = _up_to_the_gauges(end_nodes(changes), gauged["node"], nodes, pipes, _links_not_closed(run, day))
        found.append(gauged.filter(pl.col("node").is_in(reached.implode())).select(NODE_KEY))
    return pl.concat(found)


def _up_to_the_gauges(
    starts: pl.Series, gauged: pl.Series, nodes: pl.Series, pipes: pl.DataFrame, links: pl.DataFrame
) -> pl.Series:
    """The nodes that can be reached from `starts` without passing a gauge, and the gauges at which the way ends."""
    edges = pl.concat([pipes, links])
    # Links do not part the network at a gauge, since the gauges that they join share their mismatch.
    parts = _parts(nodes, pl.concat([edges.filter(~_ends_at(gauged)), links]))
    touched = parts.filter(pl.col("node").is_in(starts.implode()).any().over("part"))["node"]
    ungauged = touched.filter(~touched.is_in(gauged.implode()))
    return pl.concat([touched, end_nodes(edges.filter(_ends_at(ungauged)))])


def _ends_at(nodes: pl.Series) -> pl.Expr:
    return pl.any_horizontal(pl.col(END_NODES).is_in(nodes.implode()))

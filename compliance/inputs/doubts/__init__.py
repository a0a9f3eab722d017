"""Doubts about input that is well-formed and cannot be so. Each is a warning, and none changes a value.

Their thresholds are this program's own. They are wide, since a warning on sound data teaches people to read none.
"""

from collections.abc import Iterator, Mapping

import polars as pl

from compliance.basics.findings import Finding
from compliance.basics.gasdays import Calendar
from compliance.basics.remembering import remembered
from compliance.inputs.doubts.gauges import gauges_at_zero
from compliance.inputs.doubts.names import events_twice, nodes_twice, pipes_twice, points_twice
from compliance.inputs.doubts.sizes import odd_bores, odd_lengths, sizes_against_flows
from compliance.inputs.doubts.volumes import rising_volumes
from compliance.steps.table import Table

_ENDS = ("pipe", "from_node", "to_node")
_SIZES = ("length_km", "diameter_mm")


def doubts(tables: Mapping[str, Table], calendar: Calendar) -> Iterator[Finding]:
    """A table has only the columns that some method asked for, and each doubt needs its own."""

    def frame(name: str, *columns: str) -> pl.DataFrame | None:
        table = tables.get(name)
        if table is None or not len(table) or not set(columns) <= set(table.columns):
            return None
        return table.frame

    def log(name: str, *columns: str) -> pl.DataFrame | None:
        readings = frame(name, "time", *columns)
        if readings is None:
            return None
        days = calendar.days()
        return readings.filter(pl.col("time").is_between(days["start"][0], days["end"][-1]))

    outages = frame("outages", "pipe", "start", "end")
    pipes = frame("pipes", *_ENDS)
    pressures = log("pressures", "node", "pressure_bara")
    if pipes is not None:
        yield from _named_twice(pipes)
        if pressures is not None:
            yield from gauges_at_zero(pipes, pressures, calendar, outages)

    sized = frame("pipes", *_ENDS, *_SIZES)
    flows = log("flows", "pipe", "flow_sm3_h")
    if sized is not None:
        yield from odd_bores(sized)
        yield from odd_lengths(sized)
        if flows is not None and pressures is not None:
            yield from sizes_against_flows(_never_shut(sized, outages, calendar), flows, pressures)

    quantities = frame("quantities", "gas_day", "point", "direction", "volume_sm3")
    if quantities is not None:
        yield from points_twice(quantities)
        yield from rising_volumes(quantities, calendar)

    for name in tables:
        events = frame(name, "event", "start")
        if events is not None and events["event"].dtype == pl.String:
            yield from events_twice(name, events.drop_nulls("event"))


@remembered
def _named_twice(pipes: pl.DataFrame) -> list[Finding]:
    return [*pipes_twice(pipes), *nodes_twice(pipes)]


def _never_shut(pipes: pl.DataFrame, outages: pl.DataFrame | None, calendar: Calendar) -> pl.DataFrame:
    """The usual flow and pressures of a pipe with an outage in the month need not belong together."""
    if outages is None:
        return pipes
    days = calendar.days()
    in_month = (pl.col("start") < days["end"][-1]) & (pl.col("end") > days["start"][0]).fill_null(True)
    return pipes.join(outages.filter(in_month), on="pipe", how="anti", maintain_order="left")

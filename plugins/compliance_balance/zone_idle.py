"""When a pipe or link passes no gas, and so needs no reading: in an outage, out of service, or closed."""

from datetime import timedelta

import polars as pl

from compliance import Run, tables

_SPAN = ("kind", "item", "start", "end")


def idle_spans(run: Run) -> pl.DataFrame:
    """`kind` (pipe or link), `item`, `start` and `end`. The spans of one item are in order, and do not touch."""
    pipes = run.input("pipes").frame.join(run.calendar.days(), how="cross")
    out_of_service = pipes.filter(~tables.in_service(pl.col("gas_day")))
    spans = [
        outage_spans(run),
        out_of_service.with_columns(kind=pl.lit("pipe"), item="pipe"),
        _closed_days(run).with_columns(kind=pl.lit("link"), item="link"),
    ]
    return _merged(pl.concat(each.select(_SPAN) for each in spans))


def outage_spans(run: Run) -> pl.DataFrame:
    """The idle spans of the outages alone."""
    long_after = run.calendar.days()["end"][-1] + timedelta(days=2)
    outages = run.input("outages").frame.with_columns(pl.col("end").fill_null(long_after))
    return _merged(outages.with_columns(kind=pl.lit("pipe"), item="pipe").filter(pl.col("start") < pl.col("end")))


def _closed_days(run: Run) -> pl.DataFrame:
    """A link's state is that of its latest row in `link_states`, or else its own."""
    links = run.input("links").frame.select("link", usual="state")
    changes = run.input("link_states").frame.select("link", "first_day", "state").sort("first_day")
    days = run.calendar.days().join(links, how="cross", maintain_order="left_right")
    days = days.join_asof(changes, left_on="gas_day", right_on="first_day", by="link", check_sortedness=False)
    return days.filter(pl.coalesce("state", "usual") == "closed")


def _merged(spans: pl.DataFrame) -> pl.DataFrame:
    idle_until = pl.col("end").cum_max().shift().over("kind", "item")
    follows_use = (pl.col("start") > idle_until).fill_null(True)
    numbered = spans.sort(_SPAN).with_columns(span=follows_use.cum_sum())
    merged = numbered.group_by("span", maintain_order=True).agg(pl.first("kind", "item", "start"), pl.max("end"))
    return merged.select(_SPAN)


def idle_throughout(periods: pl.DataFrame, spans: pl.DataFrame) -> pl.DataFrame:
    """Those of the `periods` (kind, item, start, end) that lie wholly in an idle span."""
    pairs = periods.join(spans, on=["kind", "item"], suffix="_idle", maintain_order="left")
    within = (pl.col("start_idle") <= pl.col("start")) & (pl.col("end") <= pl.col("end_idle"))
    return pairs.filter(within).select(periods.columns)

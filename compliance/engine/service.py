"""Which pipes count in a figure that holds for a whole month."""

from collections.abc import Collection
from datetime import timedelta

import polars as pl

from compliance.basics.findings import Rule
from compliance.engine.scope import Scope
from compliance.physics.gas import Mask
from compliance.tables import in_service

PART_OF_MONTH = Rule(
    "pipe-part-of-month",
    "warning",
    "Pipe {pipe} is in service for only part of the month. It is left out of figures that hold for the whole month, "
    "such as network flows. Check its dates of service.",
    so_far="Pipe {pipe} is in service for only part of the month so far. It is left out of figures that hold for all "
    "of that time, such as network flows. Check its dates of service.",
    title="Pipe in service for part of the month",
)
OUT_OF_SERVICE = Rule(
    "pipes-out-of-service",
    "info",
    "The figures leave out what is not in service this month: {count:pipe,|pipes, among them} {pipe}.",
    so_far="The figures leave out what has not been in service so far this month: {count:pipe,|pipes, among them} "
    "{pipe}.",
    title="Pipes not in service",
)
SHUT_ALL_MONTH = Rule(
    "pipe-shut-all-month",
    "info",
    "Pipe {pipe} is shut off throughout the month, and is left out of figures that hold for all of it.",
    title="Pipe shut off all month",
)
SHUT_FOR_A_TIME = Rule(
    "pipe-shut-part-of-month",
    "warning",
    "Pipe {pipe} is shut off for {hours:.1f} hours of the month, first on gas day {first:date}. Network flows and "
    "storage in ring mains count it as in use, so they do not hold for those hours. Check the outage's times, and "
    "allow for it when you use those figures.",
    title="Pipe shut off for part of the month",
)


def in_service_all_month(run: Scope) -> Mask:
    pipes = run.input("pipes")
    first_day = run.calendar.first_day
    last_day = run.calendar.closing_day - timedelta(days=1)
    always = pipes.mask(in_service(pl.lit(first_day)) & in_service(pl.lit(last_day)))
    # A pipe that serves on any day of the month serves on the first day that it could.
    earliest_day = pl.max_horizontal("in_service_from", pl.lit(first_day)).clip(upper_bound=last_day)
    ever = pipes.mask(in_service(earliest_day))
    run.flag(PART_OF_MONTH, "pipe {pipe}", pipes.frame.filter(ever & ~always).select("pipe"))
    never = pipes.frame["pipe"].filter(~ever)
    if len(never):
        run.flag(OUT_OF_SERVICE, "pipes", count=len(never), pipe=never[0])
    return always


def shut_all_month(run: Scope, among: Collection[str] | None) -> list[str]:
    """Of the pipes that serve all month, those that outages shut off for all of it. Findings name any with an outage."""
    days = run.calendar.days()
    first = days["start"][0]
    last = days["end"][-1]
    serving = run.input("pipes").frame.filter(in_service_all_month(run))
    if among is not None:
        serving = serving.filter(pl.col("pipe").is_in(list(among)))
    outages = run.input("outages").frame.join(serving, on="pipe", how="semi")
    spans = outages.select("pipe", pl.col("start").clip(first, last), pl.col("end").fill_null(last).clip(first, last))
    spans = spans.filter(pl.col("start") < pl.col("end")).sort("pipe", "start")
    # Outages may overlap, so each adds only its time beyond the latest end before it.
    counted_until = pl.max_horizontal("start", pl.col("end").cum_max().shift().over("pipe"))
    spans = spans.with_columns(added=pl.max_horizontal("end", counted_until) - counted_until)
    first_day = run.calendar.gas_day_of(pl.min("start"))
    shut = spans.group_by("pipe", maintain_order=True).agg(time=pl.sum("added"), first=first_day)

    throughout = pl.col("time") == run.calendar.end - run.calendar.start
    for_a_time = shut.filter(~throughout).select("pipe", "first", hours=pl.col("time") / timedelta(hours=1))
    run.flag(SHUT_FOR_A_TIME, "pipe {pipe}", for_a_time)
    run.flag(SHUT_ALL_MONTH, "pipe {pipe}", shut.filter(throughout).select("pipe"))
    return shut.filter(throughout)["pipe"].to_list()

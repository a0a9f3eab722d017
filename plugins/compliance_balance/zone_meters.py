"""The gas that passes each boundary meter on each gas day, in each direction."""

from datetime import timedelta

import polars as pl

from compliance import Array, InputError, Run, Table, first_of, fixed

from . import zone_rules
from .equations import BALANCING
from .zone_flows import reading_weights
from .zone_idle import idle_throughout, outage_spans
from .zone_inputs import DAILY_VOLUMES, HOURLY_VOLUMES
from .zone_layout import Layout

DAILY = "daily volume"
HOURLY = "hourly volumes"
READINGS = "flow readings"
IDLE = "shut"
_DAY = ["gas_day", "meter"]
_HOUR = timedelta(hours=1)


def boundary_days(run: Run, layout: Layout) -> Table:
    days = run.calendar.days().join(layout.boundaries, how="cross", maintain_order="left_right")
    days = days.with_columns(item="meter")
    parts = _parts_of_days(run, layout, days)
    bases = parts.frame.select(*_DAY, "basis").unique()
    rows = days.select("gas_day", *layout.boundaries.columns).join(bases, on=_DAY, how="left", maintain_order="left")
    table = run.table("balance_boundary_days", rows)
    for column in ("forward_sm3", "backward_sm3"):
        table.add(column, parts.aggregate("sum", column))
    table.compute("net_sm3", zone_rules.net, V_fwd="forward_sm3", V_back="backward_sm3")

    gaps = table.frame.filter(pl.col("net_sm3").is_null()).group_by(
        "meter", "from_zone", "to_zone", maintain_order=True
    )
    gaps_by_meter = gaps.agg(count=pl.len(), first=pl.min("gas_day"))
    is_read = pl.col("meter").is_in(run.input("flows").frame["pipe"].unique().implode())
    step = float(run.settings.zones.longest_step_h)
    run.flag(zone_rules.READING_GAP, "meter {meter}", gaps_by_meter.filter(is_read), step=step)
    run.flag(zone_rules.VOLUME_GAP, "meter {meter}", gaps_by_meter.filter(~is_read))
    return table


def boundary_month(run: Run, layout: Layout, days: Table) -> Table:
    table = run.table("balance_boundary_month", layout.boundaries)
    for column in ("forward_sm3", "backward_sm3", "net_sm3"):
        table.add(column, days.aggregate("sum", column))
    return table


def _parts_of_days(run: Run, layout: Layout, days: pl.DataFrame) -> Table:
    """A row for each volume or reading that a day's figure adds up. A day with a gap has none."""
    daily = days.join(run.input(DAILY_VOLUMES.name).frame.drop_nulls("volume_sm3"), on=_DAY, how="semi")
    by_preference = {
        DAILY: daily.select(*_DAY, time="start"),
        HOURLY: _complete_hours(run, layout, days),
        READINGS: _weighted_readings(run, layout),
        IDLE: idle_throughout(days, layout.idle).select(*_DAY, time="start"),
    }
    offered = pl.concat([each.with_columns(basis=pl.lit(name)) for name, each in by_preference.items()], how="diagonal")
    rows = offered.filter(pl.col("basis") == pl.first("basis").over(_DAY)).sort(*_DAY, "time")
    table = run.table(
        "balance_boundary_parts",
        rows.select(*_DAY, "time", "basis"),
        key=[*_DAY, "time"],
        meaning="The volumes and readings of each boundary meter",
    )

    basis = pl.col("basis")
    table.add("daily_sm3", run.input(DAILY_VOLUMES.name).lookup("volume_sm3"), where=basis == DAILY)
    table.add("hourly_sm3", run.input(HOURLY_VOLUMES.name).lookup("volume_sm3"), where=basis == HOURLY)
    _add_integrated(run, table, rows)
    no_flow = fixed(0, "Sm3", "No gas passes a pipe or link that is shut or out of service", BALANCING)
    table.add("shut_sm3", no_flow, where=basis == IDLE)
    volume = first_of("daily_sm3", "hourly_sm3", "integrated_sm3", "shut_sm3")
    table.add("volume_sm3", volume, meaning="Gas through the meter")
    table.compute("forward_sm3", zone_rules.forward, V="volume_sm3")
    table.compute("backward_sm3", zone_rules.backward, V="volume_sm3")
    return table


def _add_integrated(run: Run, table: Table, rows: pl.DataFrame) -> None:
    table.record(
        "duration_h",
        rows["hours"],
        unit="h",
        meaning="Hours of the gas day that the reading stands for, by the trapezoidal rule",
        rests_on=["time", run.setting("zones.longest_step_h")],
    )
    reading = run.input("flows").lookup("flow_sm3_h", {"time": "time", "meter": "pipe"})
    table.add("read_sm3_h", reading, where=rows["is_estimate"].eq_missing(False))
    table.add("stretched_sm3_h", reading, where=rows["is_estimate"].eq_missing(True), estimate=True)
    table.compute("integrated_sm3", zone_rules.volume, Q=first_of("read_sm3_h", "stretched_sm3_h"), t="duration_h")

    stretched = rows.filter("is_estimate").group_by("meter", maintain_order=True)
    run.flag(zone_rules.BRIDGED, "meter {meter}", stretched.agg(count=pl.n_unique("gas_day"), first=pl.min("gas_day")))


def _complete_hours(run: Run, layout: Layout, days: pl.DataFrame) -> pl.DataFrame:
    """The hourly rows of those days that have one for every hour in which gas could pass."""
    volumes = run.input(HOURLY_VOLUMES.name)
    starts = pl.datetime_ranges("start", "end", "1h", closed="left")
    hours = days.with_columns(start=starts).explode("start").with_columns(time="start", end=pl.col("start") + _HOUR)
    calendar = run.calendar.days()
    is_astray = (
        pl.col("meter").is_in(layout.boundaries["meter"].implode())
        & pl.col("time").is_between(calendar["start"][0], calendar["end"][-1], closed="left")
        & ~pl.col("time").is_in(hours["time"].unique().implode())
    )
    message = "the time does not start an hour of the gas day"
    mend = "Add shorter intervals up to hours, and give the start of each hour."
    if problems := volumes.problems(is_astray, "not-hourly", "time", message, mend):
        raise InputError(problems)

    given = volumes.frame.drop_nulls("volume_sm3")
    lacking = hours.join(given, on=["time", "meter"], how="anti")
    lacking = lacking.join(idle_throughout(lacking, layout.idle), on=["time", "meter"], how="anti")
    return hours.join(given, on=["time", "meter"], how="semi").join(lacking, _DAY, "anti").select(*_DAY, "time")


def _weighted_readings(run: Run, layout: Layout) -> pl.DataFrame:
    """The readings of those days that have no gap, each with the `hours` that it stands for."""
    days = run.calendar.days(closing=True)

    def in_hours(times: pl.Series) -> Array:
        return (times - days["start"][0]).dt.total_microseconds().to_numpy() / (_HOUR / timedelta(microseconds=1))

    step = run.settings.zones.longest_step_h
    margin = timedelta(hours=step)
    pipes = layout.boundaries.filter(kind="pipe")["meter"]
    is_near = pl.col("time").is_between(days["start"][0] - margin, days["start"][-1] + margin)
    flows = run.input("flows").frame.filter(pl.col("pipe").is_in(pipes.implode()), is_near)
    flows = flows.drop_nulls("flow_sm3_h").sort("time").select("time", meter="pipe")

    # Service dates are left out, since the gas that fills a new pipe passes its meter before its first day.
    outages = outage_spans(run)
    found = [flows.clear().with_columns(gas_day=pl.lit(None, pl.Date), hours=0.0, is_estimate=False)]
    for (pipe,), readings in flows.group_by("meter", maintain_order=True):
        spans = outages.filter(item=pipe)
        idle = pl.DataFrame({edge: in_hours(spans[edge]) for edge in ("start", "end")}).to_numpy()
        weights = reading_weights(in_hours(readings["time"]), in_hours(days["start"]), idle, step)
        gas_days = days["gas_day"].gather(weights["day"])
        found.append(readings[weights["reading"]].with_columns(gas_days, weights["hours"], weights["is_estimate"]))
    return pl.concat(found)

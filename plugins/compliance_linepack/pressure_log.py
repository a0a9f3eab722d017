"""What the gauges that are read more often than daily show: extremes, swings and overpressure (Art. 53(2)(a))."""

from datetime import timedelta

import polars as pl

from compliance import Run, Table
from compliance_sources import ORDER_72

from . import findings
from .frames import END_NODES, in_hours
from .swings import count_swings

MONITORING = ORDER_72.at("Art. 53(2)(a)")
ROUNDING_BAR = 1e-9
"""A reading at a limit may land this far past it when its unit is converted."""
_SHORTEST_DAY = timedelta(hours=22)
"""Daily readings can be this close when the clock changes and one of them is early."""
_MOST_INTERVALS_HELD = 2
"""A reading stands for at most this many of its gauge's usual intervals, so that a gap is not counted as observed."""
_UNREPORTED_GAP_H = 1


def frequent_readings(run: Run, nodes: pl.Series) -> pl.DataFrame:
    """The month's readings of gauges read more often than daily, each with the time `until` which it stands.

    They are sorted by gauge and time, and the gauges are numbered in `series`.
    """
    days = run.calendar.days()
    month_start = days["start"][0]
    month_end = days["end"][-1]
    time = pl.col("time")
    log = run.input("pressures").frame.drop_nulls("pressure_bara")
    log = log.filter(time.is_between(month_start, month_end, closed="left"))
    numbered = nodes.sort().to_frame("node").with_row_index("series")
    log = log.join(numbered, on="node").sort("series", "time")

    next_is_same_gauge = pl.col("series") == pl.col("series").shift(-1)
    log = log.with_columns(next_time=pl.when(next_is_same_gauge).then(time.shift(-1)))
    log = log.with_columns(usual_interval=(pl.col("next_time") - time).median().over("series"))
    log = log.filter(pl.col("usual_interval") < _SHORTEST_DAY)

    expiry = time + _MOST_INTERVALS_HELD * pl.col("usual_interval")
    until = pl.min_horizontal("next_time", expiry, pl.lit(month_end))
    return log.select("series", "node", "time", "pressure_bara", until=until)


def gauge_table(run: Run, log: pl.DataFrame) -> Table:
    """Each gauge's greatest and least reading, the time that its readings cover, and its swings."""
    pressure = pl.col("pressure_bara")
    summary = log.group_by("series", maintain_order=True).agg(
        pl.first("node"),
        peak_time=pl.col("time").get(pressure.arg_max()),
        lowest_time=pl.col("time").get(pressure.arg_min()),
        hours=in_hours((pl.col("until") - pl.col("time")).sum()),
    )
    labels = summary.select("node", "peak_time", "lowest_time")
    gauges = run.table("linepack_gauges", labels, key=["node"], meaning="Gauges read more often than daily")
    pressures = run.input("pressures")
    for extreme, meaning in (("peak", "Greatest reading of the month"), ("lowest", "Least reading of the month")):
        reading = pressures.lookup("pressure_bara", {f"{extreme}_time": "time", "node": "node"})
        gauges.add(f"{extreme}_pressure_bara", reading, meaning=meaning)

    readings = pressures.rows("pressure_bara", "node")
    meaning = "Time covered by readings, each standing until the next but for at most twice the gauge's usual interval"
    gauges.record("observed_h", summary["hours"], unit="h", meaning=meaning, cites=MONITORING, rests_on=[readings])
    _add_swings(run, gauges, log)

    month_hours = (run.calendar.end - run.calendar.start) / timedelta(hours=1)
    partial = summary.filter(pl.col("hours") < month_hours - _UNREPORTED_GAP_H).select("node", "hours")
    run.flag(findings.PARTLY_MONITORED, "node {node}", partial, total=month_hours)
    return gauges


def _add_swings(run: Run, gauges: Table, log: pl.DataFrame) -> None:
    """Art. 53(2)(a)(iii)."""
    # The gauges are numbered afresh, since those read only daily have left gaps in `series`.
    series = log["series"].rle_id().to_numpy()
    gauges.record(
        "swings",
        count_swings(series, log["pressure_bara"].to_numpy(), len(gauges), run.settings.swing_threshold_bar),
        unit="1",
        meaning="Rises and falls of at least the threshold, from one turning point to the next",
        cites=MONITORING,
        rests_on=[run.input("pressures").rows("pressure_bara", "node"), run.setting("swing_threshold_bar")],
    )


def monitored_ends(pipes: pl.DataFrame, gauges: Table) -> pl.DataFrame:
    """A row for each end of a pipe that has one of `gauges`, with the columns of both."""
    ends = pl.concat(pipes.with_columns(node=end) for end in END_NODES)
    return ends.join(gauges.frame, on="node", maintain_order="left")


def overpressure_table(run: Run, pipes: pl.DataFrame, gauges: Table, log: pl.DataFrame) -> Table:
    """Each unbroken spell in which either end of a pipe was above its maximum (Art. 53(2)(a)(ii))."""
    table = run.table("linepack_overpressure", _spells_above_maximum(pipes, gauges, log))
    peak = run.input("pressures").lookup("pressure_bara", {"peak_time": "time", "node": "node"})
    table.add("peak_pressure_bara", peak)
    table.add("max_pressure_bara", run.input("pipes").lookup("max_pressure_bara"))
    table.record(
        "duration_h",
        in_hours(pl.col("end") - pl.col("start")),
        unit="h",
        meaning="Time from the first reading above the maximum, at either end, to the first that is not",
        cites=MONITORING,
        rests_on=["start", "end", "peak_pressure_bara", "max_pressure_bara"],
    )
    return table


def _spells_above_maximum(pipes: pl.DataFrame, gauges: Table, log: pl.DataFrame) -> pl.DataFrame:
    limit = pl.col("max_pressure_bara") + ROUNDING_BAR
    # The log is large, so it is joined only to the ends whose peak is too high.
    ends = monitored_ends(pipes, gauges).filter(pl.col("peak_pressure_bara") > limit)
    readings = ends.select("pipe", "node", "max_pressure_bara").join(log, on="node")
    above = readings.filter(pl.col("pressure_bara") > limit).sort("pipe", "time", "node")

    # A reading begins a new spell if no earlier one above the maximum, at either end, still stands.
    earlier_stand_until = pl.col("until").cum_max().shift().over("pipe")
    begins_spell = (pl.col("time") > earlier_stand_until).fill_null(True)
    at_peak = pl.col("pressure_bara").arg_max()
    spells = above.group_by("pipe", begins_spell.cum_sum().alias("spell"), maintain_order=True).agg(
        start=pl.min("time"),
        end=pl.max("until"),
        node=pl.col("node").get(at_peak),
        peak_time=pl.col("time").get(at_peak),
    )
    return spells.drop("spell")

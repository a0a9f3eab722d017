"""How each pipe's pressure behaved over the month (Art. 13(1)(e) and Art. 53(2)(a))."""

from datetime import timedelta

import numpy as np
import polars as pl

from compliance import Array, Run, Table, first_of, formula
from compliance_sources import ORDER_72

from . import findings
from .gauges import check_instruments
from .network import Network
from .swings import count_swings

_CLAUSE = ORDER_72.at("Art. 53(2)(a)")
_RANGES = ORDER_72.at("Art. 13(1)(e)")
_SHORTEST_DAY = timedelta(hours=22)
"""Daily readings can be this close when the clock changes and one of them is early."""
_ROUNDING_BAR = 1e-9
_END_NODES = ("from_node", "to_node")
_PAIR = {"p_a": "bara", "p_b": "bara"}


@formula("p_high", unit="bara", cites=_RANGES, takes=_PAIR)
def higher(p_a: Array, p_b: Array) -> Array:
    """Greatest pressure at either end."""
    return np.maximum(p_a, p_b)


@formula("p_low", unit="bara", cites=_RANGES, takes=_PAIR)
def lower(p_a: Array, p_b: Array) -> Array:
    """Least pressure at either end."""
    return np.minimum(p_a, p_b)


@formula("f", unit="1/d", cites=_CLAUSE, takes={"n": "1", "t": "d"})
def swing_frequency(n: Array, t: Array) -> Array:
    """Pressure swings per day."""
    return n / t


def _hours(start: str, end: str) -> pl.Expr:
    return (pl.col(end) - pl.col(start)).dt.total_microseconds() / 3.6e9


def monitor(run: Run, network: Network, records: Table) -> None:
    pipes = network.geometry.frame.join(records.frame, on="pipe", how="semi", maintain_order="left")
    log = _frequent_readings(run, pl.concat([pipes[end] for end in _END_NODES]))
    check_instruments(run, log)
    nodes = _node_summary(run, log)
    overpressure = _overpressure(run, pipes, nodes.frame, log)

    table = run.table("linepack_monitoring", _with_deciding_nodes(pipes.select("pipe", *_END_NODES), nodes.frame))
    for column in ("min_pressure_bara", "max_pressure_bara"):
        table.add(column, network.pipe(column))
    for column in ("from_pressure_bara", "to_pressure_bara", "flow_sm3_h"):
        table.add(f"least_{column}", records.aggregate("min", column), meaning="Least at the starts of the gas days")
        table.add(
            f"greatest_{column}", records.aggregate("max", column), meaning="Greatest at the starts of the gas days"
        )
    table.add("mean_pressure_bara", records.aggregate("mean", "mean_pressure_bara"))
    for name, extreme, choose in (("peak", "greatest", higher), ("lowest", "least", lower)):
        daily, logged = f"daily_{name}_pressure_bara", f"logged_{name}_pressure_bara"
        table.compute(daily, choose, p_a=f"{extreme}_from_pressure_bara", p_b=f"{extreme}_to_pressure_bara")
        table.compute(logged, choose, p_a=daily, p_b=nodes.lookup(f"{name}_pressure_bara", {f"{name}_node": "node"}))
        table.add(f"{name}_pressure_bara", first_of(logged, daily))

    monitored = pl.col("peak_node").is_not_null()
    above = overpressure.aggregate("sum", "duration_h", cites=_CLAUSE, empty=0)
    limited = monitored & pl.col("max_pressure_bara").is_not_null()
    table.add("above_maximum_h", above, where=limited, meaning="Time above the maximum operating pressure")
    for column in ("observed_h", "swings"):
        table.add(column, nodes.lookup(column, {"swing_node": "node"}))
    table.compute("swings_per_day", swing_frequency, n="swings", t="observed_h")
    _report(run, table.frame)


def _frequent_readings(run: Run, nodes: pl.Series) -> pl.DataFrame:
    """The month's readings of gauges read more often than daily, each with the time `until` which it stands."""
    days = run.calendar.days()
    start, end, time = days["start"][0], days["end"][-1], pl.col("time")
    numbered = nodes.unique().sort().to_frame("node").with_row_index("series")
    log = run.input("pressures").frame.drop_nulls("pressure_bara").filter(time.is_between(start, end, "left"))
    log = log.join(numbered, on="node").sort("series", "time")
    log = log.with_columns(following=pl.when(pl.col("series") == pl.col("series").shift(-1)).then(time.shift(-1)))
    log = log.with_columns(usual=(pl.col("following") - time).median().over("series"))
    until = pl.min_horizontal("following", time + 2 * pl.col("usual"), pl.lit(end))
    return log.filter(pl.col("usual") < _SHORTEST_DAY).select("series", "node", "time", "pressure_bara", until=until)


def _node_summary(run: Run, log: pl.DataFrame) -> Table:
    pressures, pressure = run.input("pressures"), pl.col("pressure_bara")
    summary = log.group_by("series", maintain_order=True).agg(
        pl.first("node"),
        peak_time=pl.col("time").get(pressure.arg_max()),
        lowest_time=pl.col("time").get(pressure.arg_min()),
        observed=(pl.col("until") - pl.col("time")).sum().dt.total_microseconds() / 3.6e9,
    )
    labels = summary.select("node", "peak_time", "lowest_time")
    nodes = run.table("linepack_gauges", labels, key=["node"], meaning="Gauges read more often than daily")
    for name, meaning in (("peak", "Greatest reading of the month"), ("lowest", "Least reading of the month")):
        reading = pressures.lookup("pressure_bara", {f"{name}_time": "time", "node": "node"})
        nodes.add(f"{name}_pressure_bara", reading, meaning=meaning)
    readings = pressures.rows("pressure_bara", "node")
    meaning = "Time covered by readings, each standing until the next but for at most twice the gauge's usual interval"
    nodes.record("observed_h", summary["observed"], unit="h", meaning=meaning, cites=_CLAUSE, rests_on=[readings])
    series = log["series"].rle_id().to_numpy()
    swings = count_swings(series, log["pressure_bara"].to_numpy(), len(nodes), run.settings.swing_threshold_bar)
    meaning = "Rises and falls of at least the threshold, from one turning point to the next"
    nodes.record(
        "swings",
        swings,
        unit="1",
        meaning=meaning,
        cites=_CLAUSE,
        rests_on=[readings, run.setting("swing_threshold_bar")],
    )
    total = (run.calendar.end - run.calendar.start) / timedelta(hours=1)
    partial = summary.filter(pl.col("observed") < total - 1).select("node", hours="observed")
    run.flag(findings.PARTLY_MONITORED, "node {node}", partial, total=total)
    return nodes


def _ends(pipes: pl.DataFrame, nodes: pl.DataFrame) -> pl.DataFrame:
    ends = pl.concat(pipes.with_columns(node=end) for end in _END_NODES)
    return ends.join(nodes, on="node", maintain_order="left")


def _with_deciding_nodes(pipes: pl.DataFrame, nodes: pl.DataFrame) -> pl.DataFrame:
    """For each pipe, the monitored end with the highest peak, the lowest trough and the most swings."""
    node = pl.col("node")
    deciding = (
        _ends(pipes, nodes)
        .group_by("pipe")
        .agg(
            peak_node=node.get(pl.col("peak_pressure_bara").arg_max()),
            lowest_node=node.get(pl.col("lowest_pressure_bara").arg_min()),
            swing_node=node.get(pl.col("swings").arg_max()),
        )
    )
    return pipes.select("pipe").join(deciding, on="pipe", how="left", maintain_order="left")


def _overpressure(run: Run, pipes: pl.DataFrame, nodes: pl.DataFrame, log: pl.DataFrame) -> Table:
    """Each unbroken spell in which either end of a pipe was above its maximum."""
    limit = pl.col("max_pressure_bara") + _ROUNDING_BAR
    ends = _ends(pipes, nodes).filter(pl.col("peak_pressure_bara") > limit).select("pipe", "node", "max_pressure_bara")
    above = ends.join(log, on="node").filter(pl.col("pressure_bara") > limit).sort("pipe", "time", "node")
    fresh = (pl.col("time") > pl.col("until").cum_max().shift().over("pipe")).fill_null(True)
    at_peak = pl.col("pressure_bara").arg_max()
    spells = above.group_by("pipe", fresh.cum_sum().alias("spell"), maintain_order=True).agg(
        start=pl.min("time"),
        end=pl.max("until"),
        node=pl.col("node").get(at_peak),
        peak_time=pl.col("time").get(at_peak),
    )
    table = run.table("linepack_overpressure", spells.drop("spell"))
    table.add(
        "peak_pressure_bara", run.input("pressures").lookup("pressure_bara", {"peak_time": "time", "node": "node"})
    )
    table.add("max_pressure_bara", run.input("pipes").lookup("max_pressure_bara"))
    meaning = "Time from the first reading above the maximum, at either end, to the first that is not"
    rests_on = ["start", "end", "peak_pressure_bara", "max_pressure_bara"]
    table.record("duration_h", _hours("start", "end"), unit="h", meaning=meaning, cites=_CLAUSE, rests_on=rests_on)
    return table


def _report(run: Run, pipes: pl.DataFrame) -> None:
    for rule, pressure, limit, sign in (
        (findings.ABOVE_MAXIMUM, "peak_pressure_bara", "max_pressure_bara", 1),
        (findings.BELOW_MINIMUM, "lowest_pressure_bara", "min_pressure_bara", -1),
    ):
        beyond = pipes.filter(sign * (pl.col(pressure) - pl.col(limit)) > _ROUNDING_BAR)
        run.flag(rule, "pipe {pipe}", beyond.select("pipe", pressure=pressure, limit=limit))
    if len(unwatched := pipes.filter(pl.col("peak_node").is_null())):
        run.flag(findings.NOT_MONITORED, "pipes", count=len(unwatched), pipe=unwatched["pipe"][0])

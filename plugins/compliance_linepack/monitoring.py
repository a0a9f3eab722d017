"""How each pipe's pressure behaved over the month (Art. 13(1)(e) and Art. 53(2)(a))."""

import numpy as np
import polars as pl

from compliance import Array, Formula, Run, Table, first_of, formula
from compliance_sources import ORDER_72

from . import findings
from .frames import END_NODES, end_nodes
from .gauges import check_instruments
from .network import Network
from .pressure_log import MONITORING, ROUNDING_BAR, frequent_readings, gauge_table, monitored_ends, overpressure_table

_RANGES = ORDER_72.at("Art. 13(1)(e)")
_PAIR = {"p_a": "bara", "p_b": "bara"}


@formula("p_high", unit="bara", cites=_RANGES, takes=_PAIR)
def higher(p_a: Array, p_b: Array) -> Array:
    """Greatest pressure at either end."""
    return np.maximum(p_a, p_b)


@formula("p_low", unit="bara", cites=_RANGES, takes=_PAIR)
def lower(p_a: Array, p_b: Array) -> Array:
    """Least pressure at either end."""
    return np.minimum(p_a, p_b)


@formula("f", unit="1/d", cites=MONITORING, takes={"n": "1", "t": "d"})
def swing_frequency(n: Array, t: Array) -> Array:
    """Pressure swings per day."""
    return n / t


def monitor(run: Run, network: Network, records: Table) -> None:
    """Writes a row for each pipe that has daily `records` in the month."""
    pipes = network.geometry.frame.join(records.frame, on="pipe", how="semi", maintain_order="left")
    log = frequent_readings(run, end_nodes(pipes))
    check_instruments(run, log)
    gauges = gauge_table(run, log)
    overpressure = overpressure_table(run, pipes, gauges, log)

    table = run.table("linepack_monitoring", _with_deciding_nodes(pipes, gauges))
    for column in ("min_pressure_bara", "max_pressure_bara"):
        table.add(column, network.pipe(column))
    _add_daily_ranges(table, records)
    _add_extreme(table, gauges, name="peak", of_days="greatest", choose=higher)
    _add_extreme(table, gauges, name="lowest", of_days="least", choose=lower)
    _add_time_above_maximum(table, overpressure)
    for column in ("observed_h", "swings"):
        table.add(column, gauges.lookup(column, {"swing_node": "node"}))
    table.compute("swings_per_day", swing_frequency, n="swings", t="observed_h")
    _report(run, table.frame)


def _with_deciding_nodes(pipes: pl.DataFrame, gauges: Table) -> pl.DataFrame:
    """For each pipe, the monitored end with the highest peak, the lowest trough and the most swings."""
    node = pl.col("node")
    ends = monitored_ends(pipes.select("pipe", *END_NODES), gauges)
    deciding = ends.group_by("pipe").agg(
        peak_node=node.get(pl.col("peak_pressure_bara").arg_max()),
        lowest_node=node.get(pl.col("lowest_pressure_bara").arg_min()),
        swing_node=node.get(pl.col("swings").arg_max()),
    )
    return pipes.select("pipe").join(deciding, on="pipe", how="left", maintain_order="left")


def _add_daily_ranges(table: Table, records: Table) -> None:
    """Art. 13(1)(e) and (f)."""
    for column in ("from_pressure_bara", "to_pressure_bara", "flow_sm3_h"):
        least = records.aggregate("min", column)
        table.add(f"least_{column}", least, meaning="Least at the starts of the gas days")
        greatest = records.aggregate("max", column)
        table.add(f"greatest_{column}", greatest, meaning="Greatest at the starts of the gas days")
    table.add("mean_pressure_bara", records.aggregate("mean", "mean_pressure_bara"))


def _add_extreme(table: Table, gauges: Table, *, name: str, of_days: str, choose: Formula) -> None:
    """The peak or lowest pressure at either end: of the daily records, and of the gauges' log where there is one."""
    daily = f"daily_{name}_pressure_bara"
    table.compute(daily, choose, p_a=f"{of_days}_from_pressure_bara", p_b=f"{of_days}_to_pressure_bara")
    logged = f"logged_{name}_pressure_bara"
    at_gauge = gauges.lookup(f"{name}_pressure_bara", {f"{name}_node": "node"})
    table.compute(logged, choose, p_a=daily, p_b=at_gauge)
    table.add(f"{name}_pressure_bara", first_of(logged, daily))


def _add_time_above_maximum(table: Table, overpressure: Table) -> None:
    """It is left empty, and is not zero, for a pipe with no monitored end or no maximum."""
    knowable = pl.col("peak_node").is_not_null() & pl.col("max_pressure_bara").is_not_null()
    hours = overpressure.aggregate("sum", "duration_h", cites=MONITORING, empty=0)
    table.add("above_maximum_h", hours, where=knowable, meaning="Time above the maximum operating pressure")


def _report(run: Run, pipes: pl.DataFrame) -> None:
    peaks = pipes.select("pipe", pressure="peak_pressure_bara", limit="max_pressure_bara")
    too_high = peaks.filter(pl.col("pressure") - pl.col("limit") > ROUNDING_BAR)
    run.flag(findings.ABOVE_MAXIMUM, "pipe {pipe}", too_high)

    troughs = pipes.select("pipe", pressure="lowest_pressure_bara", limit="min_pressure_bara")
    too_low = troughs.filter(pl.col("limit") - pl.col("pressure") > ROUNDING_BAR)
    run.flag(findings.BELOW_MINIMUM, "pipe {pipe}", too_low)

    unmonitored = pipes.filter(pl.col("peak_node").is_null())["pipe"]
    if not unmonitored.is_empty():
        run.flag(findings.NOT_MONITORED, "pipes", count=len(unmonitored), pipe=unmonitored[0])

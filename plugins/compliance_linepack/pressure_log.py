"""What the gauges show over the month: their extremes, their swings, and the time that they leave unwatched."""

from dataclasses import dataclass
from datetime import timedelta
from functools import partial

import numpy as np
import polars as pl

from compliance import Run, Table, remembered
from compliance_sources import ORDER_72

from . import findings
from .coverage import Coverage
from .frames import in_hours
from .gauges import check_instruments
from .log import Log, overall_extremes, positions_in
from .readings import GAUGES
from .swings import count_swings

MONITORING = ORDER_72.at("Art. 53(2)(a)")
ROUNDING_BAR = 1e-9
"""A reading at a limit may land this far past it when its unit is converted."""
_SHORTEST_DAY = timedelta(hours=22)
"""Daily readings can be this close when the clock changes and one of them is early."""
_MOST_INTERVALS_HELD = 2
"""A reading stands for at most this many of its gauge's usual intervals, so that a gap is not counted as observed."""
_ALWAYS_WATCHED = timedelta(hours=2)
"""An hourly log that lacks one reading is watched, so any other log with steps this short is too."""
_UNREPORTED_GAP_H = 1


@dataclass(frozen=True)
class PressureLog:
    log: Log
    """Every reading of the month that no substitute replaces."""
    gauges: pl.DataFrame
    """A row for each series of the log, in order, with its node as `item`.

    `held` is how long a reading stands at most, and is null unless the gauge is read more often than daily.
    `watched_step` is the longest time between two readings that does not count as a gap.
    """

    @property
    def frequent_nodes(self) -> pl.Series:
        return self.gauges.drop_nulls("held")["item"]


def read_pressure_log(run: Run, coverage: Coverage, nodes: pl.Series) -> PressureLog:
    """Also reports the instruments that are not to be believed."""
    log = Log.of(run, GAUGES, nodes)
    gauges = _with_intervals(log, _whole_month(run, log.items.categories))
    check_instruments(run, _frequent_readings(log, gauges))

    log = log.without_replaced(coverage.pressures, "node")
    return PressureLog(log, log.locate(gauges).drop("start", "end"))


@remembered
def _with_intervals(log: Log, spans: pl.DataFrame) -> pl.DataFrame:
    """The located span of each gauge, with its `held` and `watched_step`."""
    gauges = log.locate(spans)
    steps = np.diff(log.keys)
    medians = [
        _median(steps[first : first + count - 1]) if count > 1 else None
        for first, count in gauges.select("first", "readings").iter_rows()
    ]
    usual_interval = pl.lit(pl.Series(medians, dtype=pl.Int64)).cast(pl.Duration("us"))
    gauges = gauges.with_columns(
        held=pl.when(usual_interval < _SHORTEST_DAY).then(_MOST_INTERVALS_HELD * usual_interval)
    )
    return gauges.with_columns(
        watched_step=pl.col("held").clip(_ALWAYS_WATCHED, _SHORTEST_DAY).fill_null(_ALWAYS_WATCHED)
    )


@remembered
def _frequent_readings(log: Log, gauges: pl.DataFrame) -> pl.DataFrame:
    everything = slice(None)
    series = log.series(everything)
    nodes = gauges["item"].gather(series)
    readings = pl.DataFrame(
        {"series": series, "node": nodes, "time": log.times(everything), "pressure_bara": log.values}
    )
    return readings.filter(gauges["held"].is_not_null().to_numpy()[series])


def _median(steps: np.ndarray) -> int:
    """NumPy's own takes ten times as long on a short array, and there is one for each gauge."""
    ordered = np.sort(steps)
    below = ordered[(len(steps) - 1) // 2]
    above = ordered[len(steps) // 2]
    return int(below + above) // 2


def _whole_month(run: Run, nodes: pl.Series) -> pl.DataFrame:
    days = run.calendar.days()
    return nodes.to_frame("item").with_columns(start=days["start"][0], end=days["end"][-1])


def gauge_table(run: Run, pressures: PressureLog) -> Table:
    """The whole month of each gauge that is read more often than daily."""
    spans = _whole_month(run, pressures.frequent_nodes)
    gauges = _summary_table(run, pressures, spans, "linepack_gauges", ["node"], "Gauges read more often than daily")
    month_hours = (run.calendar.end - run.calendar.start) / timedelta(hours=1)
    covered = gauges.frame.select("node", hours="observed_h")
    with_gaps = covered.filter(pl.col("hours") < month_hours - _UNREPORTED_GAP_H)
    run.flag(findings.PARTLY_MONITORED, "node {node}", with_gaps, total=month_hours)
    return gauges


def end_table(run: Run, pressures: PressureLog, spans: pl.DataFrame) -> Table:
    """The same for the ends of pipes that `gauge_table` does not describe. `spans` are the times that count."""
    meaning = "Ends of pipes that are read seldom, or were not open all month"
    return _summary_table(run, pressures, spans, "linepack_ends", ["pipe", "node"], meaning)


def _summary_table(
    run: Run, pressures: PressureLog, spans: pl.DataFrame, name: str, key: list[str], meaning: str
) -> Table:
    """The greatest and least reading in the spans of each `key`, the time that the readings cover, and the swings."""
    summary = _summary(pressures, spans, key, run.settings.swing_threshold_bar)
    labels = summary.select(*key, peak_time="greatest_time", lowest_time="least_time")
    table = run.table(name, labels, key=key, meaning=meaning)
    source = run.input("pressures")
    for extreme, says in (("peak", "Greatest reading of the month"), ("lowest", "Least reading of the month")):
        reading = source.lookup("pressure_bara", {f"{extreme}_time": "time", "node": "node"})
        table.add(f"{extreme}_pressure_bara", reading, meaning=says)

    if_frequent = pl.when(pl.col("node").is_in(pressures.frequent_nodes.implode()))
    counted = summary.select(hours=if_frequent.then(in_hours(pl.col("observed"))), swings=if_frequent.then("swings"))
    readings = source.rows("pressure_bara", "node")
    rule = "Time covered by readings, each standing until the next but for at most twice the gauge's usual interval"
    table.record("observed_h", counted["hours"], unit="h", meaning=rule, cites=MONITORING, rests_on=[readings])
    table.record(
        "swings",
        counted["swings"],
        unit="1",
        meaning="Rises and falls of at least the threshold, from one turning point to the next",
        cites=MONITORING,
        rests_on=[readings, run.setting("swing_threshold_bar")],
    )
    return table


def _summary(pressures: PressureLog, spans: pl.DataFrame, key: list[str], threshold_bar: float) -> pl.DataFrame:
    spans = spans.join(pressures.gauges.select("item", "held"), on="item", maintain_order="left")
    spans = pressures.log.summarised(partial(_behaviour, threshold_bar=threshold_bar), spans).with_columns(node="item")
    sums = spans.group_by(key).agg(pl.sum("swings", "observed"))
    return overall_extremes(spans, key).join(sums, on=key).sort(key)


@remembered
def _behaviour(log: Log, spans: pl.DataFrame, threshold_bar: float) -> pl.DataFrame:
    """The spans that have readings, with their extremes, their `swings` and the time that is `observed`."""
    spans = log.extremes(spans, timed=True)
    swings = count_swings(log.values, spans["first"].to_numpy(), spans["readings"].to_numpy(), threshold_bar)
    return spans.with_columns(swings=swings, observed=_observed(log, spans))


def _observed(log: Log, spans: pl.DataFrame) -> pl.Series:
    """The time that the readings of each located span cover."""
    if spans.is_empty():
        return pl.Series(dtype=pl.Duration("us"))
    sizes = spans["readings"].to_numpy()
    keys = log.keys[positions_in(spans["first"].to_numpy(), sizes)]
    stops = np.cumsum(sizes)
    # The last reading stands until the span's end, and not until the next reading.
    following = np.roll(keys, -1)
    following[stops - 1] = spans.select(log.key("item", "end")).to_series().to_numpy()
    held = np.repeat(spans["held"].dt.total_microseconds().fill_null(0).to_numpy(), sizes)
    return pl.Series(np.add.reduceat(np.minimum(following - keys, held), stops - sizes)).cast(pl.Duration("us"))


def unwatched_spans(pressures: PressureLog, ends: pl.DataFrame) -> pl.DataFrame:
    """The `pipe`, `start` and `end` of each gap in the readings of `ends`, which are spans of the log."""
    log = pressures.log
    ends = log.locate(ends).join(pressures.gauges.select("item", "watched_step"), on="item", maintain_order="left")
    unread = ends.filter(readings=0)
    read = ends.filter(pl.col("readings") > 0)
    gaps = (unread, _gaps_at_the_edges(log, read), _gaps_between_readings(pressures, read))
    return pl.concat(each.select("pipe", "start", "end") for each in gaps)


def _gaps_at_the_edges(log: Log, spans: pl.DataFrame) -> pl.DataFrame:
    """Before the first reading of each located span, and after its last."""
    first = spans["first"].to_numpy()
    last = first + spans["readings"].to_numpy() - 1
    leading = spans.with_columns(end=log.times(first))
    trailing = spans.with_columns(start=log.times(last))
    return pl.concat([leading, trailing]).filter(pl.col("end") - pl.col("start") > pl.col("watched_step"))


def _gaps_between_readings(pressures: PressureLog, spans: pl.DataFrame) -> pl.DataFrame:
    log = pressures.log
    steps = np.diff(log.keys)
    # No gauge's limit is shorter, so most steps need not be compared with their own.
    long = np.flatnonzero(steps > _ALWAYS_WATCHED // timedelta(microseconds=1))
    limits = pressures.gauges["watched_step"].dt.total_microseconds().to_numpy()
    before_gap = long[steps[long] > limits[log.series(long)]]
    gaps = pressures.gauges[log.series(before_gap)].select(
        "item", position=before_gap, start=log.times(before_gap), end=log.times(before_gap + 1)
    )
    last = pl.col("first") + pl.col("readings") - 1
    is_within_span = pl.col("position").is_between("first", last, closed="left")
    return spans.drop("start", "end").join(gaps, on="item").filter(is_within_span)

"""Each instrument's value at the start of each gas day (Art. 52(2)): which reading stands for it, and why."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

import polars as pl

from compliance import Array, Formula, Operand, Run, Table, first_of, formula, remembered
from compliance_sources import ORDER_72

from . import findings
from .frames import days_by, in_hours

# The basis of a value says how it was obtained.
MEASURED = "measured"
"""Read at the very start of the gas day."""
NEAREST = "nearest"
"""Read within `window_minutes` of it."""
SUBSTITUTE = "substitute"
"""Entered by the operator, with a reason."""
FILLED = "filled"
"""Estimated by the fill rule."""
DERIVED = "derived"
"""Computed by Art. 42."""
MODELLED = "modelled"
"""Computed by the hydraulic model."""
OUTAGE = "outage"
"""That of a pipe which is shut off."""

_SECONDS_PER_MINUTE = 60
_FILLING = ORDER_72.at(
    "Art. 52(2)",
    departure="The Order has no rule for a missing reading. Where the operator chose one, the value is an estimate, "
    "and so is every figure that rests on it.",
)


@dataclass(frozen=True)
class Instruments:
    """One kind of instrument, and the input table that holds its readings."""

    kind: str
    """What a finding calls the item."""
    table: str
    item: str
    """The column that says where the instrument is."""
    column: str
    """The column of its values."""
    unit: str


GAUGES = Instruments(kind="Node", table="pressures", item="node", column="pressure_bara", unit="bara")
SENSORS = Instruments(kind="Sensor", table="temperatures", item="sensor", column="temperature_k", unit="K")
METERS = Instruments(kind="Pipe", table="flows", item="pipe", column="flow_sm3_h", unit="Sm3/h")


def read_in_month(run: Run, days: pl.DataFrame) -> pl.Expr:
    """Whether a reading belongs to the month. The last of `days` is the closing day, whose readings do not."""
    window = timedelta(minutes=run.settings.window_minutes)
    starts = days["start"]
    return pl.col("time").is_between(starts[0] - window, starts[-1] - window, closed="left")


def plan(run: Run, instruments: Instruments, days: pl.DataFrame, items: pl.Series) -> pl.DataFrame:
    """One row, or slot, per gas day and item. It holds the times of the readings to use, and not yet their values.

    `before` and `after` are the times of the readings on either side of the day's `start`, and `read_at` is the nearer
    of them if it is within the window. `basis` is null where there is no reading and the fill rule gives none.
    """
    item = instruments.item
    slots = _slots(run.input(instruments.table).frame, instruments, days, items)

    substitutes = run.input("substitutes").frame.drop_nulls(instruments.column)
    reasons = substitutes.select("gas_day", pl.col("item").alias(item), "reason")
    slots = slots.join(reasons, on=["gas_day", item], how="left", maintain_order="left")
    return _with_basis(run, slots)


@remembered
def _slots(log: pl.DataFrame, instruments: Instruments, days: pl.DataFrame, items: pl.Series) -> pl.DataFrame:
    """With the times `before` and `after`."""
    item = instruments.item
    slots = days.select("gas_day", "start").join(items.to_frame(item), how="cross", maintain_order="left_right")
    # Most slots have a reading at their very start. Only the other items' logs need to be searched.
    punctual = log.filter(pl.col("time").is_in(days["start"].implode())).drop_nulls(instruments.column)
    unread = slots.join(punctual, left_on=["start", item], right_on=["time", item], how="anti")[item].unique()
    times = punctual.filter(~pl.col(item).is_in(unread.implode())).select(item, "time")
    if not unread.is_empty():
        searched = _times_around(log, instruments, unread, days["start"])
        times = pl.concat([times, searched])
    times = times.sort("time")
    slots = _with_adjacent_time(slots, times, item, name="before", strategy="backward")
    return _with_adjacent_time(slots, times, item, name="after", strategy="forward")


def _times_around(log: pl.DataFrame, instruments: Instruments, items: pl.Series, starts: pl.Series) -> pl.DataFrame:
    """The readings among the `starts`, and each item's nearest on either side. The log may hold a year."""
    item = instruments.item
    time = pl.col("time")
    read = log.lazy().filter(pl.col(item).is_in(items.implode())).drop_nulls(instruments.column).select(item, time)
    among = read.filter(time.is_between(starts.min(), starts.max()))
    before = read.filter(time < starts.min()).group_by(item).agg(time.max())
    after = read.filter(time > starts.max()).group_by(item).agg(time.min())
    return pl.concat(rows.collect(engine="streaming") for rows in (before, among, after))


def _with_adjacent_time(
    slots: pl.DataFrame, times: pl.DataFrame, item: str, *, name: str, strategy: Literal["backward", "forward"]
) -> pl.DataFrame:
    times = times.rename({"time": name})
    return slots.join_asof(times, left_on="start", right_on=name, by=item, strategy=strategy, check_sortedness=False)


def _with_basis(run: Run, slots: pl.DataFrame) -> pl.DataFrame:
    start = pl.col("start")
    since = start - pl.col("before")
    until = pl.col("after") - start
    # Of two readings that are equally near, the earlier is taken.
    nearest = pl.when(until.is_null() | (since <= until)).then("before").otherwise("after")
    within_window = (nearest - start).abs() <= timedelta(minutes=run.settings.window_minutes)

    reach = timedelta(hours=run.settings.fill_limit_h)
    fillable_by_rule = {
        "none": pl.lit(False),
        "previous": since <= reach,
        "linear": (since <= reach) & (until <= reach),
    }
    basis = (
        pl.when(pl.col("reason").is_not_null())
        .then(pl.lit(SUBSTITUTE))
        .when(nearest == start)
        .then(pl.lit(MEASURED))
        .when(within_window)
        .then(pl.lit(NEAREST))
        .when(fillable_by_rule[run.settings.fill])
        .then(pl.lit(FILLED))
    )
    return slots.with_columns(basis=basis, read_at=pl.when(within_window).then(nearest))


def tabulate(run: Run, instruments: Instruments, slots: pl.DataFrame) -> Table:
    """The table of the planned values, with a finding for each that is not a reading on the hour."""
    slots = slots.drop_nulls("basis")
    table = run.table(
        f"linepack_{instruments.table}",
        _with_only_times_used(slots),
        key=["gas_day", instruments.item],
        meaning=f"{run.input(instruments.table).meaning} at the start of each gas day",
    )
    sources = [_reading_at(run, instruments, "read_at")]
    if SUBSTITUTE in slots["basis"]:
        sources.append(_add_substitutes(run, instruments, table))
    if FILLED in slots["basis"]:
        sources.append(_add_filled(run, instruments, table))
    table.add(instruments.column, first_of(*sources))
    _report(run, instruments, slots)
    return table


def _with_only_times_used(slots: pl.DataFrame) -> pl.DataFrame:
    """Empties each time that a row's basis does not use, so that the row finds its value in one source only."""
    basis = pl.col("basis")
    rows = slots.drop("reason").with_columns(read_at=pl.when(basis != SUBSTITUTE).then("read_at"))
    if FILLED not in slots["basis"]:
        return rows.drop("before", "after")
    filled = basis == FILLED
    return rows.with_columns(before=pl.when(filled).then("before"), after=pl.when(filled).then("after"))


def _reading_at(run: Run, instruments: Instruments, time_column: str) -> Operand:
    on = {time_column: "time", instruments.item: instruments.item}
    return run.input(instruments.table).lookup(instruments.column, on)


def _add_substitutes(run: Run, instruments: Instruments, table: Table) -> str:
    """Adds a column of the values that the operator entered, and gives its name."""
    name = f"substitute_{instruments.column}"
    entered = run.input("substitutes").lookup(instruments.column, {"gas_day": "gas_day", instruments.item: "item"})
    table.add(name, entered, estimate=True)
    return name


def _add_filled(run: Run, instruments: Instruments, table: Table) -> str:
    """Adds a column of the values by the fill rule, and gives its name."""
    name = f"filled_{instruments.column}"
    if run.settings.fill == "linear":
        table.add(name, _add_interpolated(run, instruments, table), estimate=True)
    else:
        table.add(name, _reading_at(run, instruments, "before"), estimate=True)
    return name


def _add_interpolated(run: Run, instruments: Instruments, table: Table) -> str:
    """Adds a column of the values between the readings before and after, and gives its name."""
    for side, meaning in (("before", "Time since the reading before"), ("after", "Time to the reading after")):
        distance = (pl.col(side) - pl.col("start")).abs()
        table.record(f"{side}_h", in_hours(distance), unit="h", meaning=meaning, rests_on=["start", side])
    name = f"interpolated_{instruments.column}"
    table.compute(
        name,
        _interpolation(instruments.unit),
        x_a=_reading_at(run, instruments, "before"),
        x_b=_reading_at(run, instruments, "after"),
        t_a="before_h",
        t_b="after_h",
    )
    return name


def _interpolation(unit: str) -> Formula:
    @formula("x", unit=unit, cites=_FILLING, takes={"x_a": unit, "x_b": unit, "t_a": "h", "t_b": "h"})
    def interpolated(x_a: Array, x_b: Array, t_a: Array, t_b: Array) -> Array:
        """Value on the straight line between the readings before and after."""
        return x_a + (x_b - x_a) * (t_a / (t_a + t_b))

    return interpolated


def _report(run: Run, instruments: Instruments, slots: pl.DataFrame) -> None:
    slots = slots.rename({instruments.item: "item"})
    about = instruments.item + " {item}"

    farthest = (pl.col("read_at") - pl.col("start")).abs().max()
    nearest = days_by(slots.filter(basis=NEAREST), "item", minutes=farthest.dt.total_seconds() / _SECONDS_PER_MINUTE)
    run.flag(findings.NEAREST, about, nearest, kind=instruments.kind)

    filled = days_by(slots.filter(basis=FILLED), "item")
    how = "by linear interpolation" if run.settings.fill == "linear" else "with the previous reading"
    run.flag(findings.FILLED, about, filled, kind=instruments.kind, how=how)

    place = pl.when(pl.col("read_at").is_null()).then(pl.lit("in a gap")).otherwise(pl.lit("in place of the reading"))
    entered = slots.filter(basis=SUBSTITUTE).select("item", "gas_day", "reason", place=place)
    run.flag(findings.SUBSTITUTE, about, entered, kind=instruments.kind)

"""Each instrument's value at the start of each gas day (Art. 52(2)): which reading stands for it, and why."""

from dataclasses import dataclass
from datetime import timedelta

import polars as pl

from compliance import Array, Formula, Operand, Run, Table, first_of, formula
from compliance_sources import ORDER_72

from . import findings

MEASURED, NEAREST, SUBSTITUTE, FILLED, DERIVED = "measured", "nearest", "substitute", "filled", "derived"
_FILLING = ORDER_72.at(
    "Art. 52(2)",
    departure="The Order has no rule for a missing reading. Where the operator chose one, the value is an estimate, "
    "and so is every figure that rests on it.",
)


def _interpolation(unit: str) -> Formula:
    @formula("x", unit=unit, cites=_FILLING, takes={"x_a": unit, "x_b": unit, "t_a": "h", "t_b": "h"})
    def interpolated(x_a: Array, x_b: Array, t_a: Array, t_b: Array) -> Array:
        """Value on the straight line between the readings before and after."""
        return x_a + (x_b - x_a) * (t_a / (t_a + t_b))

    return interpolated


@dataclass(frozen=True)
class Instruments:
    """One kind of instrument, and the input table that holds its readings."""

    kind: str
    table: str
    item: str
    column: str
    unit: str


GAUGES = Instruments("Node", "pressures", "node", "pressure_bara", "bara")
SENSORS = Instruments("Sensor", "temperatures", "sensor", "temperature_k", "K")
METERS = Instruments("Pipe", "flows", "pipe", "flow_sm3_h", "Sm3/h")


def plan(run: Run, instruments: Instruments, days: pl.DataFrame, items: pl.Series) -> pl.DataFrame:
    """One row per gas day and item. `basis` is null where there is no reading and the fill rule gives none."""
    settings, item = run.settings, instruments.item
    log = run.input(instruments.table).frame.drop_nulls(instruments.column).select(item, "time").sort("time")
    slots = days.select("gas_day", "start").join(items.to_frame(item), how="cross", maintain_order="left_right")
    for name, strategy in (("before", "backward"), ("after", "forward")):
        slots = slots.join_asof(
            log.rename({"time": name}),
            left_on="start",
            right_on=name,
            by=item,
            strategy=strategy,  # type: ignore[arg-type]
            check_sortedness=False,
        )
    entered = run.input("substitutes").frame.drop_nulls(instruments.column)
    entered = entered.select("gas_day", pl.col("item").alias(item), "reason")
    since, until = pl.col("start") - pl.col("before"), pl.col("after") - pl.col("start")
    nearest = pl.when(until.is_null() | (since <= until)).then("before").otherwise("after")
    near = (nearest - pl.col("start")).abs() <= timedelta(minutes=settings.window_minutes)
    reach = timedelta(hours=settings.fill_limit_h)
    fillable = {"none": pl.lit(False), "previous": since <= reach, "linear": (since <= reach) & (until <= reach)}
    basis = (
        pl.when(pl.col("reason").is_not_null())
        .then(pl.lit(SUBSTITUTE))
        .when(nearest == pl.col("start"))
        .then(pl.lit(MEASURED))
        .when(near)
        .then(pl.lit(NEAREST))
        .when(fillable[settings.fill])
        .then(pl.lit(FILLED))
    )
    slots = slots.join(entered, on=["gas_day", item], how="left", maintain_order="left")
    return slots.with_columns(basis=basis, read_at=pl.when(near).then(nearest))


def tabulate(run: Run, instruments: Instruments, slots: pl.DataFrame) -> Table:
    """The table of the planned values, with a finding for each that is not a reading on the hour."""
    item, column, log = instruments.item, instruments.column, run.input(instruments.table)
    slots = slots.drop_nulls("basis")
    filled, entered = pl.col("basis") == FILLED, pl.col("basis") == SUBSTITUTE
    times = [
        pl.when(~entered).then("read_at").alias("read_at"),
        pl.when(filled).then(pl.col("before", "after")).name.keep(),
    ]
    rows = slots.with_columns(times).drop("reason", *([] if FILLED in slots["basis"] else ["before", "after"]))
    meaning = f"{log.meaning} at the start of each gas day"
    table = run.table(f"linepack_{instruments.table}", rows, key=["gas_day", item], meaning=meaning)

    def reading_at(time: str) -> Operand:
        return log.lookup(column, {time: "time", item: item})

    options = [reading_at("read_at")]
    if SUBSTITUTE in slots["basis"]:
        entry = run.input("substitutes").lookup(column, {"gas_day": "gas_day", item: "item"})
        table.add(f"substitute_{column}", entry, estimate=True)
        options.append(f"substitute_{column}")
    if FILLED in slots["basis"]:
        source = reading_at("before")
        if run.settings.fill == "linear":
            for name, meaning in (("before", "Time since the reading before"), ("after", "Time to the reading after")):
                hours = (pl.col(name) - pl.col("start")).abs().dt.total_microseconds() / 3.6e9
                table.record(f"{name}_h", hours, unit="h", meaning=meaning, rests_on=["start", name])
            ends: dict[str, Operand] = {
                "x_a": reading_at("before"),
                "x_b": reading_at("after"),
                "t_a": "before_h",
                "t_b": "after_h",
            }
            table.compute(source := f"interpolated_{column}", _interpolation(instruments.unit), ends)
        table.add(f"filled_{column}", source, estimate=True)
        options.append(f"filled_{column}")
    table.add(column, first_of(*options))
    _report(run, instruments, slots.rename({item: "item"}))
    return table


def days_by(frame: pl.DataFrame, *groups: str, **more: pl.Expr) -> pl.DataFrame:
    """For findings: how many gas days each group has, and its first."""
    return frame.group_by(groups, maintain_order=True).agg(count=pl.len(), first=pl.min("gas_day"), **more)


def _report(run: Run, instruments: Instruments, slots: pl.DataFrame) -> None:
    about, kind = f"{instruments.item} {{item}}", instruments.kind
    minutes = (pl.col("read_at") - pl.col("start")).abs().max().dt.total_seconds() / 60
    run.flag(findings.NEAREST, about, days_by(slots.filter(basis=NEAREST), "item", minutes=minutes), kind=kind)
    run.flag(findings.FILLED, about, days_by(slots.filter(basis=FILLED), "item"), kind=kind, rule=run.settings.fill)
    place = pl.when(pl.col("read_at").is_null()).then(pl.lit("in a gap")).otherwise(pl.lit("in place of the reading"))
    entered = slots.filter(basis=SUBSTITUTE).select("item", "gas_day", "reason", place=place)
    run.flag(findings.SUBSTITUTE, about, entered, kind=kind)

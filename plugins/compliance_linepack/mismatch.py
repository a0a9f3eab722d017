"""The warning that gauges and metered flows do not fit each other, beyond what sound data would show."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import polars as pl

from compliance import Array, LinkMode, Rule, Run, Table
from compliance_sources import ORDER_72

from .frames import PA_PER_BAR, SECONDS_PER_HOUR, days_by, in_hours, is_among
from .misfit import DayErrors, misfit_of
from .solved_day import SolvedDay
from .suspects import Item, Suspect, find_suspects
from .tolerances import meter_errors, with_gauge_errors

GAUGE = Rule(
    "linepack-flow-mismatch",
    "warning",
    "The gauge at {name} reads up to {size:.2f} bar {way:words} than the other gauges and the metered flows imply, on "
    "{count:gas day,|gas days, first} on {first:date}. The errors of instruments and friction, and the swing of flows "
    "within a day, explain only {allowed:.2f} bar. The line-pack near it may be wrong. {advice:sentences}",
    ORDER_72.at("Art. 34"),
    title="Gauges and flows do not fit",
)
VOLUME = replace(
    GAUGE,
    message="The gauges imply that up to {size:.0f} Sm³/h {way:words} than is metered, most likely near {name}, on "
    "{count:gas day,|gas days, first} on {first:date}. The errors of instruments and friction, and the swing of flows "
    "within a day, explain only {allowed:.0f} Sm³/h. The modelled pressures and the balance may be wrong. "
    "{advice:sentences}",
)
PIPE = replace(
    GAUGE,
    message="The gauges imply that pipe {name} loses {way:words} pressure than its size and the metered flows give, "
    "on {count:gas day,|gas days, first} on {first:date}. The errors of instruments and friction, and the swing of "
    "flows within a day, do not explain that. The line-pack near it may be wrong. {advice:sentences}",
)
UNSETTLED = Rule(
    "linepack-mismatch-in-outage",
    "info",
    "The flow mismatch at {node} reaches {flow:.0f} Sm³/h while an outage near it starts or ends, on "
    "{count:gas day,|gas days, first} on {first:date}. The day's mean flows then differ from those at its start.",
    ORDER_72.at("Art. 34"),
    title="Mismatch during an outage",
)


@dataclass(frozen=True)
class Wording:
    rule: Rule
    too_high: str
    too_low: str
    mend: str
    as_rival: str


WORDINGS = {
    "gauge": Wording(
        GAUGE,
        too_high="higher",
        too_low="lower",
        mend="Check the gauge, whether it is gauge or absolute, and the node's height. A true pressure can be entered "
        "in substitutes.csv.",
        as_rival="A wrong gauge at {names} would look the same.",
    ),
    "volume": Wording(
        VOLUME,
        too_high="more leaves or less enters",
        too_low="less leaves or more enters",
        mend="Check those days' volumes, and look for gas that is not metered.",
        as_rival="A wrong volume at {names} would look the same.",
    ),
    "pipe": Wording(
        PIPE,
        too_high="less",
        too_low="more",
        mend="Check its diameter, length and roughness, and whether a valve was shut or throttled.",
        as_rival="A wrong size or a throttled valve in pipe {names} would look the same.",
    ),
}
_MOST_RIVALS_LISTED = 3


@dataclass(frozen=True)
class ModelledMonth:
    days: list[SolvedDay]
    gauges: Table
    inflows: pl.DataFrame
    """As `daily_flow.inflows_of` gives them."""
    masses: Array
    """The gas in each row of `linepack_states`, in kg."""
    densities: Array
    """Its standard density, in kg/m³."""
    unsettled: pl.DataFrame
    """The `gas_day` and `node` of the gauges whose mismatch an outage explains."""


def report_mismatch(run: Run, mismatch: Table, month: ModelledMonth) -> None:
    calendar = run.calendar.days().select("gas_day", hours=in_hours(pl.col("end") - pl.col("start")))
    size = pl.col("mismatch_sm3_h").abs()
    percent_of_entries = size * pl.col("hours") / pl.col("entries_sm3") * 100
    rows = mismatch.frame.join(calendar, on="gas_day", maintain_order="left")
    large = rows.filter(percent_of_entries > run.settings.mismatch_percent)
    is_excused = is_among(month.unsettled)
    excused = days_by(large.filter(is_excused), "node", flow=size.max())
    run.flag(UNSETTLED, "node {node}", excused.sort("flow", descending=True))

    doubtful = set(large.filter(~is_excused)["gas_day"])
    if not doubtful:
        return
    # The other days show how calm the month is.
    hours = dict(calendar.iter_rows())
    days = [day for day in month.days if day.gas_day in hours and _can_be_judged(day)]
    misfits = [misfit_of(day, _errors_of(run, month, day, hours[day.gas_day])) for day in days]
    densities = {day.gas_day: month.densities[day.state_rows[0]] for day in days}
    for suspect in find_suspects(days, misfits, doubtful):
        _report(run, suspect, densities)


def _can_be_judged(day: SolvedDay) -> bool:
    """A gauge at zero has its own warning. If it is a station's set point, the day says nothing of the other gauges."""
    solver = day.hydraulics.solver
    group = solver.groups(day.conditions.modes)
    outlets = solver.network.link_ends[day.conditions.modes >= LinkMode.REGULATING, 1]
    return len(day.state_rows) > 0 and not np.isin(group[outlets], group[day.at_zero]).any()


def _errors_of(run: Run, month: ModelledMonth, day: SolvedDay, hours: float) -> DayErrors:
    hydraulics = day.hydraulics
    node_count = len(hydraulics.nodes)

    def at_nodes(rows: pl.DataFrame, values: pl.Expr) -> Array:
        numbers = rows.with_columns(value=values)["value"].cast(pl.Float64).to_numpy()
        return np.bincount(hydraulics.numbers_of(rows["node"]), numbers, node_count).astype(float)

    gauges = with_gauge_errors(run, month.gauges.frame.filter(gas_day=day.gas_day))
    points = month.inflows.filter(gas_day=day.gas_day)
    inflow = pl.col("inflow_kg_s")
    number = (day.gas_day - month.days[0].gas_day).days
    neighbour = _neighbour(month.days, number)
    halves = np.repeat(month.masses[day.state_rows] / 2, 2)
    return DayErrors(
        gauges=at_nodes(gauges, pl.col("error_bar") * PA_PER_BAR),
        meters=np.sqrt(at_nodes(points, (inflow * meter_errors(run, points["point"])) ** 2)),
        entries=at_nodes(points, inflow.clip(lower_bound=0)),
        exits=at_nodes(points, -inflow.clip(upper_bound=0)),
        step=day.conditions.inflows - neighbour.conditions.inflows,
        stored=np.bincount(hydraulics.solver.network.pipe_ends.ravel(), halves, node_count).astype(float),
        pressure_change=_pressure_change(month.days, number),
        duration_s=hours * SECONDS_PER_HOUR,
        friction=run.settings.friction_uncertainty_percent / 100,
        unsettled=at_nodes(month.unsettled.filter(gas_day=day.gas_day).unique(), pl.lit(1)) > 0,
        points=np.unique(hydraulics.numbers_of(points["node"])),
    )


def _neighbour(days: list[SolvedDay], number: int) -> SolvedDay:
    """The day before. The month's first day has none, and its step is taken to be like the next one."""
    if number > 0:
        return days[number - 1]
    return days[1] if len(days) > 1 else days[0]


def _pressure_change(days: list[SolvedDay], number: int) -> float:
    """The share by which the gauges move until the next day starts. With no next day, the most that any day had."""
    compared = days[number : number + 2] if number + 1 < len(days) else days
    changes = np.abs(np.diff(np.log([day.believed_readings() for day in compared]), axis=0))
    # The upper quartile, since a part of the network may be packed while a station holds the rest.
    of_days = [np.nanquantile(each, 0.75) for each in changes if not np.isnan(each).all()]
    return float(max(of_days, default=0))


def _report(run: Run, suspect: Suspect, densities: dict[date, float]) -> None:
    item = suspect.item
    wording = WORDINGS[item.kind]
    worst = max(suspect.faults, key=lambda fault: abs(fault.explanations[item].size))
    size, allowed, _merit = worst.explanations[item]
    # From Pa to bar, or from kg/s to Sm³/h.
    scale = 1 / PA_PER_BAR if item.kind == "gauge" else SECONDS_PER_HOUR / densities[worst.gas_day]
    days = {fault.gas_day for fault in suspect.faults}
    figures = {} if item.kind == "pipe" else {"size": float(abs(size) * scale), "allowed": float(allowed * scale)}
    run.flag(
        wording.rule,
        "pipe {name}" if item.kind == "pipe" else "node {name}",
        name=item.name,
        way=wording.too_high if size > 0 else wording.too_low,
        count=len(days),
        first=min(days),
        advice=[(wording.mend, {}), *_sentences_on_rivals(suspect.rivals)],
        **figures,
    )


def _sentences_on_rivals(rivals: list[Item]) -> list[tuple[str, dict[str, str]]]:
    sentences = []
    for kind, wording in WORDINGS.items():
        names = [item.name for item in rivals if item.kind == kind]
        if names:
            more = ["..."] if len(names) > _MOST_RIVALS_LISTED else []
            sentences.append((wording.as_rival, {"names": ", ".join(names[:_MOST_RIVALS_LISTED] + more)}))
    return sentences

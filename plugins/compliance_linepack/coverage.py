"""Whether the readings are enough for every gas day, decided before any figure is computed."""

from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from compliance import InputError, Problem, Run, tables

from . import findings
from .cut_off import NO_NODES, cut_off_nodes
from .frames import days_by, end_nodes, lacking_roughness
from .outages import shut_days
from .pressure_plan import PressurePlan, plan_for_hydraulic_model, plan_for_pipes
from .readings import FILLED, GAUGES, SENSORS, Instruments
from .settings import SYSTEM
from .temperature_plan import plan_temperatures, temperature_gaps, zone_problems, zones_of_pipes

_GAP_MEND = (
    "Add the readings; or enter a value and its reason in substitutes.csv (gas_day, item, {column}, reason); or, under "
    '[methods.anre-linepack], widen window_minutes or set fill = "previous" or "linear".'
)
_PRESSURE_MEND = (
    _GAP_MEND.format(column="pressure_barg") + " A flow reading on a pipe that ends there will also do (Art. 42)."
)
_TEMPERATURE_MEND = _GAP_MEND.format(column="temperature_c")
_MOST_DAYS_LISTED = 6


@dataclass(frozen=True)
class Coverage:
    """Where each value of the month will come from. The readings are rows of `readings.plan`."""

    days: pl.DataFrame
    """The month's gas days, and the one after it if its readings are complete."""
    serving: pl.DataFrame
    """Each pipe on each of those days on which it is in service."""
    shut: pl.DataFrame
    """Those of them that are shut off when the day starts, with the `start` of the spell."""
    working: pl.DataFrame
    """The others."""
    cut_off: pl.DataFrame
    """In the hydraulic model, the nodes that only shut pipes reach on each day."""
    zones: pl.Series
    """The temperature zone of each pipe."""
    pressures: pl.DataFrame
    temperatures: pl.DataFrame
    flows: pl.DataFrame
    derivations: list[pl.DataFrame]
    """Pipes whose missing end pressure follows by Art. 42. Each round may start from the results of earlier ones."""

    def without(self, day: date) -> "Coverage":
        kept = pl.col("gas_day") != day
        rounds = [rows.filter(kept) for rows in self.derivations]
        return replace(
            self,
            days=self.days.filter(kept),
            serving=self.serving.filter(kept),
            shut=self.shut.filter(kept),
            working=self.working.filter(kept),
            cut_off=self.cut_off.filter(kept),
            pressures=self.pressures.filter(kept),
            temperatures=self.temperatures.filter(kept),
            flows=self.flows.filter(kept),
            derivations=[rows for rows in rounds if not rows.is_empty()],
        )


def cover(run: Run, other_problems: list[Problem], closing_gas_known: bool) -> Coverage:
    """Raises InputError with every gap in the month, and with `other_problems`.

    The month closes at the start of the next one. A gap on that closing day does not stop the run: the day is left
    out, with a finding.
    """
    days = run.calendar.days(closing=True)
    nodes = _nodes(run)
    serving = _pipes_in_service(run, days)
    shut = shut_days(run, days, serving)
    working = serving.join(shut, on=["gas_day", "pipe"], how="anti", maintain_order="left")
    temperatures = plan_temperatures(run, days)
    measured_zones = temperatures["zone"].unique()
    zones = zones_of_pipes(run, measured_zones)
    plan, cut_off = _plan_pressures(run, days, nodes, shut, working)
    sensor_gaps = temperature_gaps(run, temperatures)

    problems = [
        *zone_problems(run, zones, measured_zones),
        *_unknown_substitutes(run, nodes, temperatures["sensor"]),
        *_gap_problems(run, plan.gaps, GAUGES, _PRESSURE_MEND),
        *_gap_problems(run, sensor_gaps, SENSORS, _TEMPERATURE_MEND),
        *other_problems,
    ]
    if problems:
        raise InputError([*problems, *_roughness_problems(run, plan, len(days))])

    coverage = Coverage(
        days=days,
        serving=serving,
        shut=shut,
        working=working,
        cut_off=cut_off,
        zones=zones,
        pressures=plan.pressures,
        temperatures=temperatures,
        flows=plan.flows,
        derivations=plan.derivations,
    )
    if run.calendar.through and run.settings.model == "hydraulic":
        run.flag(findings.CLOSES_LATER, "system", day=run.calendar.through)
        coverage = coverage.without(run.calendar.closing_day)
    elif not (closing_gas_known and _closing_day_is_read(run, plan, sensor_gaps, working)):
        run.flag(findings.NO_CLOSING, "system", day=run.calendar.closing_day)
        coverage = coverage.without(run.calendar.closing_day)
    omitted = coverage.temperatures.filter(pl.col("basis").is_null()).rename({"sensor": "item"})
    run.flag(findings.SENSOR_OMITTED, "sensor {item}", days_by(omitted, "item", "zone"))
    return coverage


def _plan_pressures(
    run: Run, days: pl.DataFrame, nodes: pl.Series, shut: pl.DataFrame, working: pl.DataFrame
) -> tuple[PressurePlan, pl.DataFrame]:
    """The plan for the pipes in use, and the nodes that the hydraulic model must leave out."""
    if run.settings.model != "hydraulic":
        return plan_for_pipes(run, days, nodes, working), NO_NODES
    cut_off = cut_off_nodes(run, shut, working)
    return plan_for_hydraulic_model(run, days, nodes, working, cut_off), cut_off


def _nodes(run: Run) -> pl.Series:
    """The nodes whose pressure can count. Only the hydraulic model knows of links."""
    pipes = run.input("pipes").frame
    if run.settings.model == "hydraulic":
        return end_nodes(pipes, run.input("links").frame)
    return end_nodes(pipes)


def _roughness_problems(run: Run, plan: PressurePlan, days: int) -> list[Problem]:
    """A pipe whose end pressure is derived on most days will still need a roughness when the gaps are filled."""
    if not plan.derivations or run.settings.roughness_mm is not None:
        return []
    derived = pl.concat(rows["pipe"] for rows in plan.derivations).value_counts()
    needing = derived.filter(pl.col("count") > days / 2)["pipe"]
    pipes = run.input("pipes")
    lacking = pipes.mask(pl.col("pipe").is_in(needing.implode()) & pl.col("roughness_mm").is_null())
    return lacking_roughness(pipes, lacking)


def _pipes_in_service(run: Run, days: pl.DataFrame) -> pl.DataFrame:
    pipes = run.input("pipes")
    in_service = tables.in_service(pl.col("gas_day"))
    rows = days.select("gas_day").join(pipes.frame, how="cross", maintain_order="left_right")
    idle_days = rows.group_by("gas_day").agg(has_pipes=in_service.any()).filter(has_pipes=False)
    if not idle_days.is_empty():
        message = f"no pipe is in service on {idle_days['gas_day'].min()!s}"
        raise InputError([Problem("not-in-service", message, "Correct the service dates, or --month.", pipes.file)])
    run.flag(findings.NOT_IN_SERVICE, "pipe {pipe}", days_by(rows.filter(~in_service), "pipe"))
    return rows.filter(in_service).select("gas_day", "pipe", "from_node", "to_node")


def _closing_day_is_read(run: Run, plan: PressurePlan, sensor_gaps: pl.DataFrame, working: pl.DataFrame) -> bool:
    closing_day = run.calendar.closing_day
    # A gap on any other day has stopped the run by now.
    if not plan.gaps.is_empty() or not sensor_gaps.is_empty():
        return False
    # The model draws a day's own mean flows, so the month's close needs the next day's quantities.
    if run.settings.model == "hydraulic" and closing_day not in run.input("quantities").frame["gas_day"]:
        return False
    # Pipes that are all shut off need no gauge.
    if closing_day not in working["gas_day"]:
        return True
    # A fill rule bridges gaps. It does not stand in for an export that ends before the month does.
    exported = (pl.col("basis") != FILLED) | pl.col("after").is_not_null()
    return not plan.pressures.filter(exported, gas_day=closing_day).is_empty()


def _unknown_substitutes(run: Run, nodes: pl.Series, sensors: pl.Series) -> list[Problem]:
    """A value entered for an item that does not exist would otherwise be ignored without a word."""
    substitutes = run.input("substitutes")
    current = pl.col("gas_day").is_between(run.calendar.first_day, run.calendar.closing_day)
    mend = "Correct the name, or move the value to the column of its kind."

    def unknown(column: str, known_items: pl.Series, expected: str) -> list[Problem]:
        wrong = current & pl.col(column).is_not_null() & ~pl.col("item").is_in(known_items.implode())
        return substitutes.problems(wrong, "unknown-item", "item", f"this is not {expected}", mend)

    return [
        *unknown("pressure_bara", nodes, "a node at the end of a pipe"),
        *unknown("temperature_k", sensors.unique(), "a sensor with readings this month"),
        *unknown("flow_sm3_h", run.input("pipes").frame["pipe"], "a pipe"),
        *unknown("gcv_kwh_sm3", pl.Series([SYSTEM]), f"the word {SYSTEM}"),
    ]


def _gap_problems(run: Run, gaps: pl.DataFrame, instruments: Instruments, mend: str) -> list[Problem]:
    """One problem for each node or sensor that has gaps within the month."""
    in_month = gaps.filter(pl.col("gas_day") != run.calendar.closing_day)
    item = instruments.item
    file = run.input(instruments.table).file
    lacks = f"{instruments.table}.{instruments.column}"
    problems = []
    for name, days in in_month.group_by(item, maintain_order=True).agg("gas_day").iter_rows():
        message = _no_reading(item, name, days)
        problems.append(Problem("reading-gap", message, mend, file, lacks=lacks, item=name, days=tuple(days)))
    return problems


def _no_reading(item: str, name: str, days: list[date]) -> str:
    listed = ", ".join(str(day) for day in days[:_MOST_DAYS_LISTED])
    more = len(days) - _MOST_DAYS_LISTED
    if more > 0:
        noun = "day" if more == 1 else "days"
        return f"{item} {name} has no reading at the start of gas day {listed} and {more} more {noun}"
    return f"{item} {name} has no reading at the start of gas day {listed}"

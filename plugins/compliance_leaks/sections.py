"""Sections that are isolated: emptied through a defect, or vented as planned."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from compliance import Array, Run, Table, first_of

from . import findings, paper
from .defects import count_extrapolated, describe_defects, require_coefficients
from .register import Register, hours_between
from .vessels import Emptied, empty_vessels

_CURVE_POINTS = 41
_SECONDS_AN_HOUR = 3600


def ventings(run: Run, register: Register) -> Table:
    """The volume of each venting: the gas in the section before, less that after (eq. 2)."""
    source = run.input("ventings")
    gas = register.gas
    rows = register.of_kind("venting").join(register.periods, on="event", maintain_order="left")
    labels = rows.select("event", "gas_day", "pipe")
    table = run.table("leak_ventings", labels, key=["event"], meaning="Planned ventings")
    _add_section(run, table, source)
    table.add("final_pressure_bara", source.lookup("final_pressure_bara"))
    compressibility = run.compressibility(run.settings.compressibility)
    compressibility.add(table, "z", gas, "pressure_bara", "temperature_k", about="event")
    compressibility.add(table, "final_z", gas, "final_pressure_bara", "temperature_k", about="event")
    table.compute(
        "volume_sm3",
        paper.vented_volume,
        p_1="pressure_bara",
        Z_1="z",
        p_2="final_pressure_bara",
        Z_2="final_z",
        T="temperature_k",
        R=gas.lookup("gas_constant"),
        rho_s=gas.lookup("standard_density_kg_m3"),
        V="volume_m3",
    )
    return table


@dataclass(frozen=True)
class _Emptyings:
    """The table `leak_emptyings`, and for each of its rows what gives the pressure at any time."""

    table: Table
    emptied: list[Emptied]
    critical_coefficients: Array
    subsonic_coefficients: Array
    """NaN where none is given."""
    event_seconds: Array
    """How long each event lasts. It is infinite if the event has no end."""

    def seconds_of_flow(self) -> Array:
        """The time until each section is empty, or its event ends."""
        until_empty = [
            each.decay.seconds(self.critical_coefficients[row], self.subsonic_coefficients[row])[-1]
            for row, each in enumerate(self.emptied)
        ]
        # With no subsonic coefficient the time until empty is NaN, and fmin then takes the event's.
        return np.fmin(self.event_seconds, until_empty)

    def states_at(self, events: pl.Series, seconds: Array) -> tuple[Array, Array]:
        """The pressure and the mass of gas in the section of each event, at the time beside it."""
        row_numbers = pl.int_range(len(self.table), eager=True)
        row_of_point = events.replace_strict(self.table.frame["event"], row_numbers, return_dtype=pl.Int64).to_numpy()
        pressure = np.zeros(len(events))
        mass = np.zeros(len(events))
        for row, (vessel, decay) in enumerate(self.emptied):
            its_points = row_of_point == row
            critical = self.critical_coefficients[row]
            subsonic = self.subsonic_coefficients[row]
            pressure[its_points] = decay.pressure_at(seconds[its_points], critical, subsonic)
            mass[its_points] = vessel.mass_at(pressure[its_points])
        return pressure, mass


def emptyings(run: Run, register: Register) -> Table:
    """The volume that each section loses on each gas day."""
    source = run.input("emptyings")
    events = register.of_kind("emptying")
    defects = describe_defects(run, source, events, "leak_emptying_defects")
    table = run.table("leak_emptyings", events.select("event", "pipe", "start", "end"))
    _add_section(run, table, source)
    for column in ("area_mm2", "critical_coefficient", "subsonic_coefficient"):
        table.add(column, defects.lookup(column))
    sections = _solve(run, register, table, defects)
    if count := count_extrapolated(defects, table.frame):
        run.flag(findings.EXTRAPOLATED, "emptyings", count=count)

    seconds = sections.seconds_of_flow()
    _add_duration(run, register, table, seconds)
    curves = _curves(run, sections, seconds)
    table.add("final_pressure_bara", curves.aggregate("min", "pressure_bara"), meaning="Pressure after")
    periods = _periods(run, register, sections)
    table.add("volume_sm3", periods.aggregate("sum", "volume_sm3"))
    return periods


def _add_section(run: Run, table: Table, source: Table) -> None:
    """Add the section's size, which is its pipe's unless the event gives one, and the state of its gas."""
    for column in ("length_km", "diameter_mm"):
        table.add(column, first_of(source.lookup(column), run.input("pipes").lookup(column)))
        table.require(column, mend=f"Give it in {source.file}, or add the pipe to pipes.csv.")
    table.compute("volume_m3", paper.section_volume, D="diameter_mm", L="length_km")
    for column in ("pressure_bara", "temperature_k"):
        table.add(column, source.lookup(column))


def _solve(run: Run, register: Register, table: Table, defects: Table) -> _Emptyings:
    """Integrate each emptying, and stop if one reaches a regime for which it has no coefficient."""
    source = run.input("emptyings")
    events = table.frame["event"]
    emptied = empty_vessels(run, table, register.gas)
    event_hours = table.frame.select(hours_between("start", "end").fill_null(np.inf)).to_series().to_numpy()
    event_seconds = event_hours * _SECONDS_AN_HOUR

    critical_s = np.array([each.decay.critical_s[-1] for each in emptied])
    starts_critical = critical_s > 0
    require_coefficients(source, defects, "critical", events.filter(starts_critical))
    # A section that starts subsonic spends no time in critical flow, so any coefficient will do for that.
    critical_coefficients = np.where(starts_critical, table.numbers("critical_coefficient", "1"), 1)
    turns_subsonic = event_seconds > critical_s / critical_coefficients
    require_coefficients(source, defects, "subsonic", events.filter(turns_subsonic))
    subsonic_coefficients = table.numbers("subsonic_coefficient", "1")
    return _Emptyings(table, emptied, critical_coefficients, subsonic_coefficients, event_seconds)


def _add_duration(run: Run, register: Register, table: Table, seconds: Array) -> None:
    table.record(
        "duration_h",
        seconds,
        unit="s",
        meaning="Time until the section is empty, or the event ends",
        cites=paper.EMPTYING,
        rests_on=[
            "volume_m3",
            "area_mm2",
            "pressure_bara",
            "temperature_k",
            "critical_coefficient",
            "subsonic_coefficient",
            run.setting("isentropic_exponent"),
            register.gas.lookup("gas_constant"),
        ],
    )


def _curves(run: Run, sections: _Emptyings, seconds: Array) -> Table:
    """The state of each section at even steps of time, for the report's chart."""
    points = pl.DataFrame({"point": range(_CURVE_POINTS)})
    labels = sections.table.frame.select("event").join(points, how="cross", maintain_order="left_right")
    curves = run.table("leak_emptying_curves", labels)
    elapsed = np.outer(seconds, np.linspace(0, 1, _CURVE_POINTS)).ravel()
    duration = sections.table.lookup("duration_h")
    curves.record("elapsed_h", elapsed, unit="s", meaning="Time since the start", rests_on=[duration])
    _add_state(curves, sections, elapsed="elapsed_h", prefix="")
    return curves


def _periods(run: Run, register: Register, sections: _Emptyings) -> Table:
    """A gas day's loss is the gas in the section when its part of the event begins, less that when it ends."""
    starts = sections.table.frame.select("event", "start")
    rows = register.periods.filter(kind="emptying").join(starts, on="event", maintain_order="left")
    periods = run.table(
        "leak_emptying_periods", rows.drop("kind"), key=["gas_day", "event"], meaning="Each emptying on each gas day"
    )
    for moment in ("since", "until"):
        elapsed = f"{moment}_h"
        hours = hours_between("start", moment)
        periods.record(elapsed, hours, unit="h", meaning="Time since the start", rests_on=["start", moment])
        _add_state(periods, sections, elapsed=elapsed, prefix=f"{moment}_")
    density = register.gas.lookup("standard_density_kg_m3")
    periods.compute("volume_sm3", paper.emptied_volume, m_1="since_mass_kg", m_2="until_mass_kg", rho_s=density)
    return periods


def _add_state(points: Table, sections: _Emptyings, *, elapsed: str, prefix: str) -> None:
    """Add the pressure and the mass of gas at the times in the column `elapsed`, with `prefix` before their names."""
    table = sections.table
    pressure, mass = sections.states_at(points.frame["event"], points.numbers(elapsed, "s"))
    pressure_column = f"{prefix}pressure_bara"
    points.record(
        pressure_column,
        pressure,
        unit="Pa",
        meaning="Pressure in the section, integrated from its isolation",
        cites=paper.EMPTYING,
        rests_on=[elapsed, table.lookup("duration_h")],
    )
    points.record(
        f"{prefix}mass_kg",
        mass,
        unit="kg",
        meaning="Gas in the section",
        cites=paper.PAPER.at("eq. 2"),
        rests_on=[pressure_column, table.lookup("volume_m3"), table.lookup("temperature_k")],
    )

"""Writes a made-up month as a control system would record it."""

import json
import zlib
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

import compliance
from months.events import (
    ATMOSPHERE_BAR,
    Event,
    FlowEvent,
    GaugeEvent,
    MeterError,
    Opening,
    Outage,
    ReportedLeak,
    Venting,
)
from months.flow import LEAK_BARG, STATED_ROUGHNESS_MM, STEP_S, STEPS_PER_HOUR, simulate
from months.networks import TRUNK, Grid
from projects import P_CR, T_CR, M, z_aga

UNCERTAINTY = {
    "pressure_bias_bar": 0.05,
    "pressure_noise_bar": 0.02,
    "temperature_bias_delta_k": 0.3,
    "temperature_noise_delta_k": 0.05,
    "meter_bias_percent": 0.15,
    "meter_noise_percent": 0.05,
}
_GAS_DAY_START = time(7)


@dataclass(frozen=True)
class Month:
    """The first days of a month. A seed gives the same flow, biases and noise, whatever the events."""

    grid: Grid = TRUNK
    events: tuple[Event, ...] = ()
    seed: int = 2
    days: int = 12
    first_day: date = date(2026, 11, 1)
    timezone: str = "Europe/Bucharest"
    ungauged: tuple[str, ...] = ()
    """With any, the prescribed line-pack is the hydraulic one."""
    metered_pipes: tuple[str, ...] = ()
    hourly_quantities: bool = True
    hours_between_readings: int = 1
    """Of pressures and temperatures, counted from the start of each gas day."""

    @property
    def name(self):
        return f"{self.first_day:%Y-%m}"

    @property
    def through(self):
        return self.day(self.days - 1)

    def day(self, number):
        return self.first_day + timedelta(int(np.floor(number)))

    @cached_property
    def truth(self):
        events = tuple(event for event in self.events if isinstance(event, FlowEvent))
        return simulate(self.grid, self._hours_to(self.days), events, self.seed)

    @property
    def true_linepack_sm3(self):
        """At the start of each gas day."""
        return self.truth.linepack_sm3[[self._row(self._hours_to(day) / 24) for day in range(self.days)]]

    def run(self, folder, reports=()):
        project = self.write(folder)
        project.run(self.name, through=self.through, reports=reports)
        return project

    def write(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        tables = {
            **self._network(),
            **self._reported(),
            "pressures": self._pressures(),
            "temperatures": self._temperatures(),
            "quantities": self._quantities(),
            "flows": self._flows(),
        }
        for name, table in tables.items():
            # Ventings are booked by the method that needs the register of leaks, even an empty one.
            if len(table) or (name == "leaks" and self._events(Venting)):
                table.write_csv(folder / f"{name}.csv")
        (folder / "compliance.toml").write_text(self._settings(), "utf-8")
        return compliance.Project(folder)

    def _settings(self):
        sections = {
            "operator": {"name": "Made-up operator", "timezone": self.timezone},
            "gas": {"molar_mass_kg_kmol": M, "critical_pressure_bara": P_CR / 1e5, "critical_temperature_k": T_CR},
            "methods.anre-linepack": {"model": "hydraulic" if self.ungauged else "pipes", "compare_with": "none"},
            "methods.gas-balance.uncertainty": UNCERTAINTY,
            "methods.cross-check": {},
        }
        if self._events(ReportedLeak | Venting):
            sections["methods.leak-loss"] = {}
        lines = []
        for section, settings in sections.items():
            lines += [f"[{section}]", *(f"{key} = {json.dumps(value)}" for key, value in settings.items()), ""]
        return "\n".join(lines)

    def _events(self, kind, item=None):
        return [event for event in self.events if isinstance(event, kind) and item in (None, event.item)]

    def _start(self, day):
        return datetime.combine(self.day(day), _GAS_DAY_START, ZoneInfo(self.timezone)).astimezone(UTC)

    def _hours_to(self, day):
        return (self._start(day) - self._start(0)) // timedelta(hours=1)

    def _row(self, days):
        return int(np.abs(self.truth.days - days).argmin())

    def _clock(self, days):
        if np.isinf(days):
            return None
        instant = self._start(0) + timedelta(minutes=round(days * 1440))
        return f"{instant.astimezone(ZoneInfo(self.timezone)):%Y-%m-%d %H:%M}"

    @cached_property
    def _hours(self):
        """Each hour from the day before the month to its end, with its row of the truth."""
        hours = [
            (self._clock(hour / 24), self.day(day), hour - self._hours_to(day), self._row(hour / 24))
            for day in range(-1, self.days + 1)
            for hour in range(self._hours_to(day), min(self._hours_to(day + 1), self._hours_to(self.days) + 1))
        ]
        return pl.DataFrame(hours, schema=["time", "gas_day", "hour", "row"], orient="row")

    def _errors(self, instrument, bias, noise, count):
        """Each instrument has a generator of its own, so that adding one changes no other."""
        random = np.random.default_rng([self.seed, zlib.crc32(instrument.encode())])
        return random.normal(0, UNCERTAINTY[bias]) + random.normal(0, UNCERTAINTY[noise], count)

    def _meter_factors(self, item, count):
        return 1 + self._errors(f"meter {item}", "meter_bias_percent", "meter_noise_percent", count) / 100

    def _log(self, column, values, **labels):
        log = self._hours.with_columns(
            pl.Series(column, values[self._hours["row"]], nan_to_null=True).round(3),
            **{name: pl.lit(label) for name, label in labels.items()},
        )
        is_read = pl.col("hour") % self.hours_between_readings == 0
        return log.filter(is_read).select("time", *labels, column).drop_nulls()

    def _pressures(self):
        logs = []
        for node, true in self.truth.barg.items():
            if node not in self.ungauged:
                barg = true + self._errors(f"gauge {node}", "pressure_bias_bar", "pressure_noise_bar", len(true))
                for event in self._events(GaugeEvent, node):
                    barg = event.spoil(barg, self.truth.days)
                logs.append(self._log("pressure_barg", barg, node=node))
        return pl.concat(logs)

    def _temperatures(self):
        logs = []
        for zone, true in self.truth.celsius.items():
            for sensor in (f"{zone} 1", f"{zone} 2"):
                errors = self._errors(sensor, "temperature_bias_delta_k", "temperature_noise_delta_k", len(true))
                logs.append(self._log("temperature_c", true + errors, sensor=sensor, zone=zone))
        return pl.concat(logs)

    def _as_metered(self, item, flow):
        for event in self._events(MeterError, item):
            flow = flow * np.where(event.covers_step(self.truth.days), 1 + event.size, 1)
        return flow

    def _flows(self):
        logs = []
        for pipe in self.metered_pipes:
            sm3_h = self._as_metered(pipe, self.truth.pipe_flows_sm3_s[pipe]) * 3600
            logs.append(self._log("flow_sm3_h", sm3_h * self._meter_factors(pipe, len(sm3_h)), pipe=pipe))
        return pl.concat(logs) if logs else pl.DataFrame()

    def _quantities(self):
        hours = self._hours[:-1]
        steps = hours["row"].to_numpy()[:, None] + np.arange(1, STEPS_PER_HOUR + 1)
        day_numbers = hours["gas_day"].rle_id().to_numpy()
        parts = []
        for point in self.grid.points:
            inflow = self._as_metered(point.name, self.truth.inflows_sm3_s[point.name])
            # A meter's stated noise is that of a day's volume.
            factors = self._meter_factors(point.name, self.days + 1)[day_numbers]
            for direction in ("entry", "exit") if point.direction == "storage" else (point.direction,):
                flow = np.maximum(inflow if direction == "entry" else -inflow, 0)
                volumes = flow[steps].sum(axis=1) * STEP_S * factors
                labels = {"point": pl.lit(point.name), "node": pl.lit(point.node), "direction": pl.lit(direction)}
                parts.append(hours.with_columns(**labels, volume_sm3=volumes))
        keys = ["point", "node", "direction"]
        if self.hourly_quantities:
            rows = pl.concat(parts).select("time", *keys, "volume_sm3")
        else:
            rows = pl.concat(parts).group_by("gas_day", *keys, maintain_order=True).agg(pl.sum("volume_sm3"))
        return rows.with_columns(pl.col("volume_sm3").round(1), gcv_kwh_sm3=10.6)

    def _network(self):
        grid = self.grid
        pipes = [(each.name, each.start, each.end, each.km, each.mm, each.zone) for each in grid.pipes]
        links = [
            (each.name, each.kind, each.start, each.end, each.outlet_barg, each.state or None) for each in grid.links
        ]
        return {
            "pipes": _table("pipe from_node to_node length_km diameter_mm zone", pipes).with_columns(
                roughness_mm=STATED_ROUGHNESS_MM, min_pressure_barg=10, max_pressure_barg=68
            ),
            "links": _table("link kind from_node to_node outlet_pressure_barg state", links),
            "nodes": _table("node height_m", list(grid.heights.items())),
        }

    def _reported(self):
        """The tables in which the operator records what it knows of."""
        leaks = []
        for leak in self._events(ReportedLeak):
            spell = (self._clock(leak.day), self._clock(leak.until))
            leaks.append((f"Leak in {leak.item}", leak.item, *spell, leak.size, LEAK_BARG, 10))
        outages = []
        ventings = []
        for outage in self._events(Outage):
            barg, celsius = self._shut_in(outage)
            if isinstance(outage, Venting):
                km = self.grid.pipe(outage.item).km
                ventings.append(
                    (f"Venting of {outage.item}", outage.item, self._clock(outage.day), km, barg, 0, celsius)
                )
                barg = 0.0
            outages.append((outage.item, self._clock(outage.day), self._clock(outage.until), barg))
        states = []
        for opening in self._events(Opening):
            states.append((opening.item, self.day(opening.day), "open"))
            if opening.until < self.days:
                states.append((opening.item, self.day(opening.until), "closed"))
        return {
            "leaks": _table("event pipe start end hole_diameter_mm pressure_barg temperature_c", leaks),
            "outages": _table("pipe start end pressure_barg", outages),
            "ventings": _table("event pipe start length_km pressure_barg final_pressure_barg temperature_c", ventings),
            "link_states": _table("link first_day state", states),
        }

    def _shut_in(self, outage):
        """The pressure at which a pipe settles when it is shut off, and its temperature."""
        pipe = self.grid.pipe(outage.item)
        row = self._row(outage.day)
        celsius = self.truth.celsius[pipe.zone][row]
        volume_m3 = np.pi / 4 * (pipe.mm / 1e3) ** 2 * pipe.km * 1e3
        ideal_bara = self.truth.pipe_sm3[pipe.name][row] / volume_m3 * ATMOSPHERE_BAR * (celsius + 273.15) / 288.15
        bara = ideal_bara
        for _ in range(10):
            bara = ideal_bara * z_aga(bara * 1e5, celsius + 273.15)
        return round(bara - ATMOSPHERE_BAR, 2), round(celsius, 1)


def _table(columns, rows):
    return pl.DataFrame(rows, schema=columns.split(), orient="row")

"""A made-up line of two pipes, and a verdict on it that a test dictates in place of the estimator's.

The line is A, B, C. Gas enters at A and leaves at C, and pipe AB has a flow meter. A row is an hour of the month.
"""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import polars as pl

import compliance
from compliance_crosscheck.verdict import Fitted, Place, Reach, Shape, Suspect, Verdict

MONTH = "2026-11"
NODES = ("A", "B", "C")
FLOW_SM3_H = 200_000.0
DENSITY = 16.6 / 22.414 * 273.15 / 288.15
_PIPE_M3 = np.pi / 4 * 0.6**2 * 50e3
_KELVIN = 283.15
_SETTINGS = """
[operator]
name = "A made-up line"
timezone = "Europe/Bucharest"
gas_day_start = "07:00"

[gas]
molar_mass_kg_kmol = 16.6
critical_pressure_bara = 46.0
critical_temperature_k = 193.0

[methods.anre-linepack]
compare_with = "none"

[methods.gas-balance]

[methods.gas-balance.uncertainty]
linepack_model_percent = 0.1

[methods.cross-check]
"""


def true_pressures(days):
    """In bara, for each hour and node."""
    swing = np.sin(np.arange(24 * days + 1) / 17)
    return np.array([60.0, 56.0, 51.0]) + swing[:, None]


def _later(suspect, rows):
    other_way = suspect.other_way and _later(suspect.other_way, rows)
    return replace(suspect, first_row=suspect.first_row + rows, last_row=suspect.last_row + rows, other_way=other_way)


@dataclass
class Line:
    folder: Path
    days: int = 5
    faults: list = field(default_factory=list)
    changes: dict = field(default_factory=dict)
    """Fields of the verdict that a test sets."""

    def __post_init__(self):
        self.readings = true_pressures(self.days)
        self.set_aside = np.zeros(self.readings.shape, bool)
        self.pipe_flows = np.full(24 * self.days + 1, FLOW_SM3_H)
        self.exits = np.full(self.days, 24 * FLOW_SM3_H)
        self.project = compliance.Project(self.folder)

    def write(self):
        self.folder.mkdir(exist_ok=True)
        times = [f"{datetime(2026, 11, 1, 7) + timedelta(hours=hour):%F %R}" for hour in range(len(self.readings))]
        days = [time[:10] for time in times[:-1:24]]
        # The first day's calorific value is that of the entries of the day before.
        volumes = [(day, "In", "A", "entry", 24 * FLOW_SM3_H, 10.5) for day in ("2026-10-31", *days)]
        volumes += [(day, "Out", "C", "exit", volume, 10.5) for day, volume in zip(days, self.exits, strict=True)]
        headings = ["gas_day", "point", "node", "direction", "volume_sm3", "gcv_kwh_sm3"]
        quantities = pl.DataFrame(volumes, schema=headings, orient="row")
        tables = {
            "pipes": {"pipe": ["AB", "BC"], "from_node": ["A", "B"], "to_node": ["B", "C"]}
            | {"length_km": 50, "diameter_mm": 600, "roughness_mm": 0.02, "zone": "all"},
            "pressures": {"time": np.repeat(times, 3), "node": NODES * len(times)}
            | {"pressure_bara": self.readings.ravel()},
            "temperatures": {"time": times, "sensor": "T", "zone": "all", "temperature_k": _KELVIN},
            "flows": {"time": times, "pipe": "AB", "flow_sm3_h": self.pipe_flows},
            "quantities": quantities,
        }
        for name, columns in tables.items():
            pl.DataFrame(columns).write_csv(self.folder / f"{name}.csv")
        if not (self.folder / "compliance.toml").exists():
            (self.folder / "compliance.toml").write_text(_SETTINGS)

    def run(self, *, write=True, **more):
        """The cross-check's findings."""
        if write:
            self.write()
        through = f"{MONTH}-{self.days:02}" if self.days < 30 else None
        return self.project.run(MONTH, reports=(), through=through, **more).findings.filter(method="cross-check")

    def suspect(self, place, number, size, first_row, last_row=None, *, shape=Shape.STEP, sm3_d=0.0):
        """`sm3_d` is the unaccounted gas that it causes on a whole day."""
        last_row = 24 * self.days if last_row is None else last_row
        hours = np.diff(np.clip(24 * np.arange(self.days + 1), first_row, last_row))
        unaccounted = sm3_d * DENSITY * hours / 24
        return Suspect(place, number, shape, first_row, last_row, size, abs(size) / 20, 20.0, 1.0, unaccounted)

    def spoil_gauge(self, node, bar, first_row, last_row=None, *, shape=Shape.STEP):
        """Both in the readings and in the verdict."""
        suspect = self.suspect(Place.GAUGE, NODES.index(node), bar * 1e5, first_row, last_row, shape=shape)
        rows = slice(first_row, suspect.last_row + 1)
        self.readings[rows, suspect.number] += bar
        self.set_aside[rows, suspect.number] |= shape is Shape.DEAD
        self.faults.append([suspect])

    def examine(self, evidence, _progress):
        """Stands in for the estimator, and knows the truth."""
        # The evidence's rows begin before the month.
        warm_up = int(evidence.day_starts[0])
        before = ((warm_up, 0), (0, 0))
        pressures = np.pad(true_pressures(self.days), before, mode="edge")[: len(evidence.schedule.seconds)] * 1e5
        first = pressures[:, :-1]
        second = pressures[:, 1:]
        mean = 2 / 3 * (first + second**2 / (first + second))
        masses = _PIPE_M3 * mean * 16.6 / (evidence.z(mean, np.full(mean.shape, _KELVIN)) * 8314 * _KELVIN)
        verdict = Verdict(
            linepack=masses.sum(axis=1),
            linepack_deviation=np.full(len(masses), 1200 * DENSITY),
            change_deviation=np.full(len(evidence.day_starts) - 1, 300 * DENSITY),
            pipe_linepack=masses[evidence.day_starts],
            gauge_pressures=pressures,
            set_aside=np.pad(self.set_aside, before),
            faults=[[_later(suspect, warm_up) for suspect in rivals] for rivals in self.faults],
            has_more_faults=False,
            friction=Fitted(np.array([1.1, 0.9]), np.full(2, 0.05)),
            gauge_bias=Fitted(np.array([1e3, -2e3, 0]), np.full(3, 3e3)),
            meter_bias=Fitted(np.array([1e-3, -1e-3]), np.full(2, 1e-3)),
            reach=Reach(np.full(3, 2e4), np.full(2, 0.004), np.full(1, 0.01), np.full(3, 0.2)),
            scatter={"gauges": 1.0, "meters": 1.2, "temperatures": 1.0},
            replay=SimpleNamespace(pressures=pressures, friction_losses=first - second),
            replays=3,
        )
        return replace(verdict, **self.changes)

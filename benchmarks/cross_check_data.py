"""A made-up national month whose readings obey the physics, with one planted fault.

The country is a row of regions. Each is a ring of trunk line with a tie across it and branches to its towns. A
compressor station joins each region to the next, every fourth region has an entry, and each region has one branch
behind a regulator.
"""

import json
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from compliance import Array, CompressibilityModel, FlowHistory, FlowSchedule, FlowStatus, FrictionModel, Gas, LinkMode
from compliance.physics.network import Index, Network
from compliance.physics.solver import NetworkSolver
from compliance.plugin.registry import Registry

MONTH = "2026-01"
FAULT_DAY = "2026-01-17"
FAULT_BAR = 0.7
PIPES_PER_REGION = 100

_SETTINGS = """\
[operator]
name = "Made-up national network"
timezone = "Europe/Bucharest"

[gas]
molar_mass_kg_kmol = 16.62
critical_pressure_bara = 46.0
critical_temperature_k = 193.08

[methods.anre-linepack]
model = "{model}"
compare_with = "none"

[methods.gas-balance.uncertainty]
pressure_bias_bar = 0.05
pressure_noise_bar = 0.02
temperature_bias_delta_k = 0.3
temperature_noise_delta_k = 0.05
meter_bias_percent = 0.15
meter_noise_percent = 0.05
"""
_GAS = Gas(molar_mass=16.62, critical_pressure=46e5, critical_temperature=193.08)
_KG_PER_SM3 = _GAS.molar_mass / 22.414 * 273.15 / 288.15
_ATMOSPHERE_BAR = 1.01325
_ROUGHNESS_MM = 0.02

_RING_PIPES = 36
_TIE_PIPES = 4
_BRANCH_PIPES = 5
_BRANCHES = (PIPES_PER_REGION - _RING_PIPES - _TIE_PIPES) // _BRANCH_PIPES
_REGIONS_PER_ENTRY = 4
_TRUNK_BARG = 60
_BRANCH_BARG = 35
_TOWN_SM3_D = 3e5

# The readings begin a day before the month and end a day after it, as the hydraulic line-pack needs.
_FIRST_READING = datetime(2025, 12, 31, 7)
_DAYS_READ = 33
_STEPS_PER_HOUR = 2
_SETTLING_STEPS = 24 * _STEPS_PER_HOUR
_DAYS = np.arange(-_SETTLING_STEPS, _DAYS_READ * 24 * _STEPS_PER_HOUR + 1) / (24 * _STEPS_PER_HOUR)
"""The time of each step's end, since the first reading."""
_HOURLY = slice(_SETTLING_STEPS, None, _STEPS_PER_HOUR)
_TIMES = pl.datetime_range(_FIRST_READING, _FIRST_READING + timedelta(_DAYS_READ), "1h", eager=True)


@dataclass
class _Country:
    """Nodes are numbered as they are added."""

    heights: list[float] = field(default_factory=list)
    pipes: list[tuple[int, int, int, int]] = field(default_factory=list)
    """The two ends, the diameter in mm, and the region."""
    links: list[tuple[int, int, str, float]] = field(default_factory=list)
    """The two ends, the kind, and the set point in barg."""
    held: list[int] = field(default_factory=list)
    """The entries that hold a pressure."""
    fields: list[int] = field(default_factory=list)
    """The entries that feed in a given flow."""
    towns: list[int] = field(default_factory=list)

    def node(self, height: float) -> int:
        self.heights.append(round(height))
        return len(self.heights) - 1

    def line(self, start: int, pipes: int, mm: int, region: int, end: int | None = None) -> list[int]:
        """Adds a run of pipes, and returns the node after each."""
        base = self.heights[start]
        nodes = [self.node(base + 60 * np.sin(step / 3) * np.cos(start)) for step in range(1, pipes)]
        nodes.append(self.node(base) if end is None else end)
        self.pipes += [(a, b, mm, region) for a, b in zip([start, *nodes], nodes, strict=False)]
        return nodes


def _country(regions: int) -> _Country:
    country = _Country()
    far_side = 0
    for region in range(regions):
        head = country.node(200)
        ring = country.line(head, _RING_PIPES, 800, region, end=head)
        country.line(ring[8], _TIE_PIPES, 500, region, end=ring[25])
        if region == 0:
            country.held.append(head)
        else:
            country.links.append((far_side, head, "compressor", _TRUNK_BARG))
        if region % _REGIONS_PER_ENTRY == _REGIONS_PER_ENTRY - 1:
            country.fields.append(ring[12])
        far_side = ring[_RING_PIPES // 2]
        for branch in range(_BRANCHES):
            start = ring[3 * branch + 1]
            if branch == 0:
                outlet = country.node(country.heights[start])
                country.links.append((start, outlet, "regulator", _BRANCH_BARG))
                start = outlet
            country.towns.append(country.line(start, _BRANCH_PIPES, 250, region)[-1])
    return country


def _wander(columns: int, every_days: float, random: np.random.Generator) -> Array:
    """Smooth random courses of about unit size, with a row for each step."""
    periods = every_days * random.uniform(1.5, 6, (3, 1, columns))
    phases = random.uniform(0, 2 * np.pi, periods.shape)
    return np.sin(2 * np.pi * _DAYS[:, None] / periods + phases).sum(axis=0) / np.sqrt(1.5)


def _inflows_sm3_s(country: _Country, random: np.random.Generator) -> Array:
    towns = len(country.towns)
    weather = 1 + 0.05 * _wander(1, 2, random) + 0.03 * _wander(towns, 0.5, random)
    daily = 1 + random.uniform(0.1, 0.3, towns) * np.sin(2 * np.pi * (_DAYS[:, None] + random.uniform(0, 0.1, towns)))
    inflows = np.zeros((len(_DAYS), len(country.heights)))
    inflows[:, country.towns] = -_TOWN_SM3_D / 86_400 * random.uniform(0.5, 1.5, towns) * weather * daily
    # The fields leave enough to the held entry that no station has to stop.
    share = 0.75 * _REGIONS_PER_ENTRY * _BRANCHES * _TOWN_SM3_D / 86_400
    inflows[:, country.fields] = share * (1 + 0.03 * _wander(len(country.fields), 2, random))
    inflows[:, country.fields[-1:]] /= 6
    return inflows


def _pascals(barg: Array) -> Array:
    return (barg + _ATMOSPHERE_BAR) * 1e5


def _simulate(country: _Country, km: Array, celsius: Array, inflows: Array, random: np.random.Generator) -> FlowHistory:
    pipes = np.array(country.pipes)
    starts, ends, kinds, set_barg = zip(*country.links, strict=True)
    no_values = np.full(len(kinds), np.nan)
    network = Network(
        heights=np.array(country.heights, float),
        pipe_ends=pipes[:, :2],
        lengths=km * 1e3,
        diameters=pipes[:, 2] / 1e3,
        roughness=_ROUGHNESS_MM / 1e3 * random.uniform(1.1, 2.5, len(pipes)),
        link_ends=np.column_stack([starts, ends]),
        drags=no_values,
        pressure_losses=no_values,
    )
    pressures = np.full(inflows.shape, np.nan)
    pressures[:, country.held] = _pascals(_TRUNK_BARG + 0.5 * _wander(len(country.held), 2, random))
    schedule = FlowSchedule(
        seconds=(_DAYS - _DAYS[0]) * 86_400,
        gas=_GAS,
        temperatures=celsius[:, pipes[:, 3]] + 273.15,
        pressures=pressures,
        inflows=inflows * _KG_PER_SM3,
        modes=np.where(np.array([kinds]) == "compressor", LinkMode.COMPRESSING, LinkMode.REGULATING),
        set_pressures=_pascals(np.array(set_barg) + 0.2 * _wander(len(kinds), 2, random)),
        ratios=no_values[None],
    )
    models = Registry()
    solver = NetworkSolver(network, models.find(CompressibilityModel, "aga"), models.find(FrictionModel, "hofer"))
    history = solver.simulate(schedule)
    if history.status != FlowStatus.SOLVED:
        raise SystemExit(f"The made-up month has no solution: {history.status} at step {history.failed_at}")
    return history


def _named(prefix: str, numbers: object) -> pl.Series:
    return prefix + pl.Series(np.asarray(numbers)).cast(pl.String)


def _log(items: pl.DataFrame, column: str, values: Array) -> pl.DataFrame:
    """One reading a row. `values` has a row for each hour and a column for each item."""
    times = _TIMES[: len(values)].dt.strftime("%Y-%m-%d %H:%M").to_frame("time")
    rows = times.join(items, how="cross", maintain_order="left_right")
    return rows.with_columns(pl.Series(column, values.ravel().round(3)))


def _errors(shape: tuple[int, ...], bias: float, noise: float, random: np.random.Generator) -> Array:
    return random.normal(0, bias, shape[1]) + random.normal(0, noise, shape)


def _network_tables(country: _Country, km: Array) -> dict[str, pl.DataFrame]:
    starts, ends, mm, regions = np.array(country.pipes).T
    inlets, outlets, kinds, set_barg = zip(*country.links, strict=True)
    pipes = {
        "pipe": _named("P", range(len(km))),
        "from_node": _named("N", starts),
        "to_node": _named("N", ends),
        "length_km": km,
        "diameter_mm": mm,
        "roughness_mm": _ROUGHNESS_MM,
        "zone": _named("Z", regions),
        "min_pressure_barg": 20,
        "max_pressure_barg": 63,
    }
    links = {
        "link": _named("L", range(len(kinds))),
        "kind": kinds,
        "from_node": _named("N", inlets),
        "to_node": _named("N", outlets),
        "outlet_pressure_barg": set_barg,
    }
    nodes = {"node": _named("N", range(len(country.heights))), "height_m": country.heights}
    return {"pipes": pl.DataFrame(pipes), "links": pl.DataFrame(links), "nodes": pl.DataFrame(nodes)}


def _temperatures(celsius: Array, random: np.random.Generator) -> pl.DataFrame:
    zones = np.repeat(np.arange(celsius.shape[1]), 2)
    true = celsius[_HOURLY][:, zones]
    sensors = pl.DataFrame({"sensor": _named("T", range(len(zones))), "zone": _named("Z", zones)})
    return _log(sensors, "temperature_c", true + _errors(true.shape, 0.3, 0.05, random))


def _quantities(country: _Country, inflows: Array, random: np.random.Generator) -> pl.DataFrame:
    """By the hour. A meter's stated noise is that of a day's volume."""
    nodes = [*country.held, *country.fields, *country.towns]
    by_hour = np.abs(inflows[_SETTLING_STEPS + 1 :, nodes]).reshape(-1, _STEPS_PER_HOUR, len(nodes))
    errors = np.repeat(_errors((_DAYS_READ, len(nodes)), 0.0015, 0.0005, random), 24, axis=0)
    points = pl.DataFrame(
        {
            "point": _named("M", nodes),
            "node": _named("N", nodes),
            "direction": np.where(np.isin(nodes, country.towns), "exit", "entry"),
            "gcv_kwh_sm3": 10.6,
        }
    )
    return _log(points, "volume_sm3", by_hour.mean(axis=1) * 3600 * (1 + errors))


def _gauged(country: _Country, percent: float, random: np.random.Generator) -> Index:
    """Entries and stations always have gauges."""
    is_gauged = random.uniform(0, 100, len(country.heights)) < percent
    is_gauged[[*country.held, *country.fields]] = True
    is_gauged[[node for link in country.links for node in link[:2]]] = True
    return np.flatnonzero(is_gauged)


def write_project(folder: Path, pipes: int, gauge_percent: float) -> str:
    """Writes the month without the cross-check, and its truth in `truth/`. Returns the node whose gauge steps."""
    random = np.random.default_rng(1)
    regions = pipes // PIPES_PER_REGION
    country = _country(regions)
    km = random.uniform(2, 12, len(country.pipes)).round(2)
    celsius = random.uniform(5, 9, regions) - 0.05 * _DAYS[:, None] + 0.3 * _wander(regions, 2, random)
    inflows = _inflows_sm3_s(country, random)
    history = _simulate(country, km, celsius, inflows, random)

    gauged = _gauged(country, gauge_percent, random)
    barg = history.pressures[_HOURLY][:, gauged] / 1e5 - _ATMOSPHERE_BAR
    barg += _errors(barg.shape, 0.05, 0.02, random)
    faulty = len(gauged) // 3
    fault_row = (datetime.fromisoformat(f"{FAULT_DAY} 12:00") - _FIRST_READING) // timedelta(hours=1)
    barg[fault_row:, faulty] += FAULT_BAR
    linepack = history.masses[_HOURLY].sum(axis=1) / _KG_PER_SM3
    tables = {
        **_network_tables(country, km),
        "pressures": _log(_named("N", gauged).to_frame("node"), "pressure_barg", barg),
        "temperatures": _temperatures(celsius, random),
        "quantities": _quantities(country, inflows + history.balancing / _KG_PER_SM3, random),
        "truth/linepack": pl.DataFrame(
            {"time": _TIMES.dt.strftime("%Y-%m-%d %H:%M"), "linepack_sm3": linepack.round()}
        ),
    }
    (folder / "truth").mkdir(parents=True)
    for name, table in tables.items():
        table.write_csv(folder / f"{name}.csv")
    (folder / "compliance.toml").write_text(_SETTINGS.format(model="pipes" if gauge_percent >= 100 else "hydraulic"))
    node = f"N{gauged[faulty]}"
    fault = {"month": MONTH, "kind": "gauge-step", "item": node, "first_day": FAULT_DAY, "size_bar": FAULT_BAR}
    (folder / "truth" / "fault.json").write_text(json.dumps(fault))
    return node

"""Works out what really happens in the example's made-up month, and stores it with the example.

Usage: python tools/demo_flow.py

The example adds its instruments' errors to these figures. They are stored so that it is quick to write, and the same
in every version. Run this after a change to its network, its gas, or its leaks and ventings.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np
import polars as pl

import compliance_demo
from compliance import Array, CompressibilityModel, FlowHistory, FlowSchedule, FlowStatus, FrictionModel, Gas, LinkMode
from compliance.physics.network import Index, Network
from compliance.physics.solver import NetworkSolver
from compliance.plugin.registry import Registry
from compliance_demo.network import BOUNDARY_PIPE, LINES, METERED_PIPE, ROUGHNESS_MM
from compliance_demo.weather import FIRST_HOUR, HOURS, ground_celsius

_FOLDER = Path(compliance_demo.__file__).parent / "simulated"
_STEP_S = 900
_STEPS_PER_HOUR = 4
_STEPS_PER_DAY = 96
_SETTLING_DAYS = 2
_CELL_KM = 4
_ATMOSPHERE_BAR = 1.01325

# The gas "Transit, 1 November" of compositions.csv.
_GAS = Gas(molar_mass=16.8928, critical_pressure=45.986e5, critical_temperature=195.037)
_KG_PER_SM3 = _GAS.molar_mass / 22.414 * 273.15 / 288.15

_ROUGHER = (1.2, 1.9, 1.6, 1.3, 2.2, 1.5, 1.4, 1.1)
"""How many times rougher each line's wall is than pipes.csv says."""

_ENTRY_BARG = {"Grebeniki-75": 62.0, "Grebeniki": 49.6, "Rîbnița": 48.6}
_ENTRY_SAG_BAR = 0.5

# One entry goes above its pipes' maximum pressure for some hours.
_SURGE_NODE = "Grebeniki"
_SURGE_TIME = datetime(2026, 11, 12, 3)
_SURGE_BAR = 6.4
_SURGE_WIDTH_D = 3.5 / 24

# The station of links.csv.
_SUCTION = "Alexeevca"
_DISCHARGE = "Border"
_DISCHARGE_BARG = 53
_FUEL_SHARE = 0.002


@dataclass(frozen=True)
class _Exit:
    sm3_d: float
    swing: float
    """The share by which the demand rises at its daily peak."""
    cold: float
    """The share by which it rises in the cold spell."""


_EXITS = {
    "Orlovca": _Exit(24.4e6, swing=0.04, cold=0.02),
    "Tocuz": _Exit(13.1e6, swing=0.10, cold=0.08),
    "Chișinău": _Exit(11.2e6, swing=0.15, cold=0.14),
    "Saharna": _Exit(1.6e6, swing=0.10, cold=0.03),
    "Border": _Exit(10.7e6, swing=0.04, cold=0.10),
}

# The events of leaks.csv, ventings.csv and emptyings.csv: the pipe, the start, the hours, and the Sm³ lost in each.
_LOSSES = (
    ("Odesa–Chișinău", datetime(2026, 10, 27, 10), 197.5, 78),
    ("Rîbnița–Chișinău", datetime(2026, 11, 9, 8), 124, 199),
    ("Razdelinaia–Ismail", datetime(2026, 11, 27, 16), 87, 166),
    ("Tocuz–Căinari–Mereni", datetime(2026, 11, 17, 9), 1, 11_700),
    ("Olișcani–Saharna", datetime(2026, 11, 20, 23), 10, 2_690),
)

_NODES = [*_ENTRY_BARG, _SUCTION, *_EXITS]
_CELLS = [int(np.ceil(line.length_km / _CELL_KM)) for line in LINES]
_LINE_OF_CELL = np.repeat(np.arange(len(LINES)), _CELLS)
_FIRST_ROW = _SETTLING_DAYS * _STEPS_PER_DAY
_DAYS = np.arange(-_FIRST_ROW, (HOURS - 1) * _STEPS_PER_HOUR + 1) / _STEPS_PER_DAY
"""The time of each step's end, since the first reading."""


def _days_to(time: datetime) -> float:
    return (time - FIRST_HOUR) / timedelta(days=1)


def _bell(distance: Array, width: float) -> Array:
    return np.exp(-((distance / width) ** 2))


def _cells_of(pipe: str) -> Index:
    names = [line.pipe for line in LINES]
    return np.flatnonzero(np.equal(_LINE_OF_CELL, names.index(pipe)))


def _network() -> Network:
    """Each line is cut into short pipes, so that the flow is finer than any method's model of it."""
    ends: list[tuple[int, int]] = []
    nodes = len(_NODES)
    for line, cells in zip(LINES, _CELLS, strict=True):
        inner = range(nodes, nodes + cells - 1)
        ends += pairwise([_NODES.index(line.from_node), *inner, _NODES.index(line.to_node)])
        nodes += len(inner)
    return Network(
        heights=np.zeros(nodes),
        pipe_ends=np.array(ends),
        lengths=np.repeat(np.array([line.length_km * 1e3 for line in LINES]) / _CELLS, _CELLS),
        diameters=np.repeat([line.diameter_mm / 1e3 for line in LINES], _CELLS),
        roughness=np.repeat(_ROUGHER, _CELLS) * ROUGHNESS_MM / 1e3,
        link_ends=np.array([[_NODES.index(_SUCTION), _NODES.index(_DISCHARGE)]]),
        drags=np.array([np.nan]),
        pressure_losses=np.array([np.nan]),
    )


def _cold_spell() -> Array:
    return _bell(_DAYS - 23, width=2.2)


def _entry_barg(node: str) -> Array:
    """All entries drift together with the weather, and sag once a day with demand."""
    drift = 1.3 * np.sin(_DAYS / 2.6) + 0.7 * np.sin(_DAYS / 1.1 + 1)
    barg = _ENTRY_BARG[node] + drift - 3.4 * _cold_spell() - _ENTRY_SAG_BAR * np.sin(2 * np.pi * _DAYS)
    if node == _SURGE_NODE:
        return barg + _SURGE_BAR * _bell(_DAYS - _days_to(_SURGE_TIME), _SURGE_WIDTH_D)
    return barg


def _offtakes_sm3_s() -> dict[str, Array]:
    """By node. That of the station's suction is its fuel."""
    offtakes = {}
    for number, (node, demand) in enumerate(_EXITS.items()):
        week = 0.03 * np.sin(2 * np.pi * _DAYS / 7 + number)
        course = 1 + week + demand.cold * _cold_spell() + demand.swing * np.sin(2 * np.pi * _DAYS)
        offtakes[node] = demand.sm3_d / 86_400 * course
    return offtakes | {_SUCTION: _FUEL_SHARE * offtakes[_DISCHARGE]}


def _schedule(network: Network) -> FlowSchedule:
    pressures = np.full((len(_DAYS), len(network.heights)), np.nan)
    inflows = np.zeros(pressures.shape)
    for node in _ENTRY_BARG:
        pressures[:, _NODES.index(node)] = (_entry_barg(node) + _ATMOSPHERE_BAR) * 1e5
    for node, offtake in _offtakes_sm3_s().items():
        inflows[:, _NODES.index(node)] = -offtake * _KG_PER_SM3
    for pipe, start, hours, sm3_h in _LOSSES:
        cells = _cells_of(pipe)
        middle = network.pipe_ends[cells[len(cells) // 2], 0]
        minutes = np.round((_DAYS - _days_to(start)) * 1440)
        inflows[(minutes > 0) & (minutes <= hours * 60), middle] -= sm3_h / 3600 * _KG_PER_SM3
    celsius = np.column_stack([ground_celsius(line.zone, _DAYS) for line in LINES])
    return FlowSchedule(
        seconds=np.arange(0, len(_DAYS) * _STEP_S, _STEP_S).astype(np.float64),
        gas=_GAS,
        temperatures=celsius[:, _LINE_OF_CELL] + 273.15,
        pressures=pressures,
        inflows=inflows,
        modes=np.array([[LinkMode.COMPRESSING]]),
        set_pressures=np.array([[(_DISCHARGE_BARG + _ATMOSPHERE_BAR) * 1e5]]),
        ratios=np.array([[np.nan]]),
    )


def _hours(history: FlowHistory) -> pl.DataFrame:
    """The pressure at each node in barg, and the flow in the metered pipe in Sm³/h."""
    rows = slice(_FIRST_ROW, None, _STEPS_PER_HOUR)
    barg = history.pressures[rows, : len(_NODES)] / 1e5 - _ATMOSPHERE_BAR
    flow = history.pipe_flows[rows, _cells_of(METERED_PIPE)].mean(axis=1) / _KG_PER_SM3 * 3600
    return pl.DataFrame(barg.round(3), schema=_NODES).with_columns(pl.Series(METERED_PIPE, flow.round().astype(int)))


def _days(history: FlowHistory) -> pl.DataFrame:
    """Each gas day's Sm³ through each meter."""
    sm3_s = {node: history.balancing[:, _NODES.index(node)] / _KG_PER_SM3 for node in _ENTRY_BARG}
    sm3_s |= _offtakes_sm3_s()
    sm3_s[BOUNDARY_PIPE] = history.pipe_flows[:, _cells_of(BOUNDARY_PIPE)[-1]] / _KG_PER_SM3
    volumes = {
        meter: flow[_FIRST_ROW + 1 :].reshape(-1, _STEPS_PER_DAY).sum(axis=1) * _STEP_S for meter, flow in sm3_s.items()
    }
    return pl.DataFrame(volumes).select(pl.all().round().cast(pl.Int64))


def main() -> None:
    network = _network()
    models = Registry()
    solver = NetworkSolver(network, models.find(CompressibilityModel, "aga"), models.find(FrictionModel, "hofer"))
    history = solver.simulate(_schedule(network))
    if history.status != FlowStatus.SOLVED:
        raise SystemExit(f"The month has no solution: {history.status} at step {history.failed_at}")
    _hours(history).write_csv(_FOLDER / "hours.csv")
    _days(history).write_csv(_FOLDER / "days.csv")


if __name__ == "__main__":
    main()

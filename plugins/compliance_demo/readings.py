"""Made-up hourly readings for the example: smooth pressures, and the flows and quantities that roughly go with them."""

from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
import polars as pl

from compliance import Array

from .network import LINES
from .pipe_flow import PipeFlow, pipe_flow

# The readings begin a day before the month, whose first calorific value is that of the entries of the day before.
_HOURS = pl.datetime_range(datetime(2026, 10, 31, 7), datetime(2026, 12, 1, 7), "1h", eager=True)
_DAYS = pl.date_range(date(2026, 10, 31), date(2026, 11, 30), eager=True)
_HOURS_PER_DAY = 24
_ZERO_CELSIUS_K = 273.15
_SEED = 2026


@dataclass(frozen=True)
class _Node:
    mean_barg: float
    sag_bar: float
    """How far the pressure falls at the daily peak of demand."""


_NODES = {
    "Grebeniki-75": _Node(mean_barg=62.0, sag_bar=0.5),
    "Orlovca": _Node(mean_barg=60.2, sag_bar=0.8),
    "Grebeniki": _Node(mean_barg=49.6, sag_bar=0.5),
    "Tocuz": _Node(mean_barg=46.8, sag_bar=0.9),
    "Rîbnița": _Node(mean_barg=48.6, sag_bar=0.5),
    "Alexeevca": _Node(mean_barg=45.3, sag_bar=0.8),
    "Chișinău": _Node(mean_barg=43.9, sag_bar=1.7),
    "Saharna": _Node(mean_barg=48.3, sag_bar=0.6),
}

# One node has no gauge, so that its pressure is derived from the flow in its pipe.
_UNGAUGED_NODE = "Saharna"
_METERED_PIPE = "Olișcani–Saharna"

# One node goes above its pipes' maximum pressure for some hours.
_SURGE_NODE = "Grebeniki"
_SURGE_TIME = datetime(2026, 11, 12, 3)
_SURGE_BAR = 6.4
_SURGE_WIDTH_H = 3.5

_SENSOR_ZONES = {"Rîbnița": "North", "Alexeevca": "North", "Chișinău": "Centre", "Tocuz": "South", "Orlovca": "South"}
_ZONE_OFFSETS_K = {"North": -1, "Centre": 0, "South": 0}
_GROUND_AT_START_C = 10.5
_GROUND_COOLING_K_PER_DAY = 0.13
_SENSOR_NOISE_K = 0.15

_ENTRY_GCV_KWH_SM3 = {"Grebeniki-75": 10.71, "Grebeniki": 10.64, "Rîbnița": 10.52}
_GCV_NOISE_KWH_SM3 = 0.02
_FUEL_NODE = "Alexeevca"
# These three are shares of the gas carried.
_FUEL_SHARE = 0.0012
_UNACCOUNTED_SHARE = 0.0003
_METERING_NOISE = 0.0008


def reading_tables() -> dict[str, pl.DataFrame]:
    # The tables share one generator, so the order of its draws decides their values.
    random = np.random.default_rng(_SEED)
    elapsed_days = np.arange(len(_HOURS)) / _HOURS_PER_DAY
    barg = _smooth_pressures(elapsed_days)
    ground_c = _GROUND_AT_START_C - _GROUND_COOLING_K_PER_DAY * elapsed_days
    pipes = {line.pipe: pipe_flow(line, barg, ground_c + _ZERO_CELSIUS_K) for line in LINES}
    metered_flows = {_METERED_PIPE: pipes[_METERED_PIPE].flow_sm3_h}
    return {
        "pressures": _pressure_log(barg),
        "temperatures": _temperature_log(ground_c, random),
        "flows": _log(metered_flows, item="pipe", column="flow_sm3_h", digits=0),
        "quantities": _quantities(list(pipes.values()), random),
    }


def _smooth_pressures(elapsed_days: Array) -> dict[str, Array]:
    """In barg. All nodes drift together with the weather, and each sags once a day with demand."""
    drift = 1.3 * np.sin(elapsed_days / 2.6) + 0.7 * np.sin(elapsed_days / 1.1 + 1)
    cold_spell = 3.4 * _bell(elapsed_days - 23, width=2.2)
    weather = drift - cold_spell
    demand = np.sin(2 * np.pi * elapsed_days)
    return {name: node.mean_barg + weather - node.sag_bar * demand for name, node in _NODES.items()}


def _bell(distance: Array, width: float) -> Array:
    return np.exp(-((distance / width) ** 2))


def _pressure_log(barg: dict[str, Array]) -> pl.DataFrame:
    gauged = {node: values for node, values in barg.items() if node != _UNGAUGED_NODE}
    hours_from_surge = (_HOURS - _SURGE_TIME).dt.total_hours().to_numpy()
    gauged[_SURGE_NODE] = gauged[_SURGE_NODE] + _SURGE_BAR * _bell(hours_from_surge, _SURGE_WIDTH_H)
    return _with_faults(_log(gauged, item="node", column="pressure_barg", digits=2))


def _with_faults(pressures: pl.DataFrame) -> pl.DataFrame:
    """One reading comes late, and one gauge is out for a morning: substitutes.csv covers that."""
    time = pl.col("time")
    late = (time == "2026-11-06 07:00") & (pl.col("node") == "Tocuz")
    out = time.is_between(pl.lit("2026-11-18 04:00"), pl.lit("2026-11-18 10:00")) & (pl.col("node") == "Orlovca")
    return pressures.filter(~out).with_columns(time=pl.when(late).then(pl.lit("2026-11-06 07:10")).otherwise(time))


def _temperature_log(ground_c: Array, random: np.random.Generator) -> pl.DataFrame:
    celsius = {}
    for sensor, zone in _SENSOR_ZONES.items():
        noise = random.normal(0, _SENSOR_NOISE_K, len(ground_c))
        celsius[sensor] = ground_c + noise + _ZONE_OFFSETS_K[zone]
    log = _log(celsius, item="sensor", column="temperature_c", digits=1)
    return log.with_columns(zone=pl.col("sensor").replace(_SENSOR_ZONES))


def _log(series: dict[str, Array], *, item: str, column: str, digits: int) -> pl.DataFrame:
    """A row for each hour and item, as a control system exports them."""
    wide = pl.DataFrame({"time": _HOURS.dt.to_string("%Y-%m-%d %H:%M"), **series})
    log = wide.unpivot(index="time", variable_name=item, value_name=column).sort("time", maintain_order=True)
    return log.with_columns(pl.col(column).round(digits))


def _quantities(pipes: list[PipeFlow], random: np.random.Generator) -> pl.DataFrame:
    """Exits are what the pipes deliver. Entries make up the exits, the fuel and the change in line-pack, with noise."""
    delivered = _daily_deliveries(pipes)
    supplied = {node: -delivered[node] for node in _ENTRY_GCV_KWH_SM3}
    carried = np.sum(list(supplied.values()), axis=0)
    fuel = _FUEL_SHARE * carried
    linepack = np.sum([pipe.linepack_sm3 for pipe in pipes], axis=0)
    linepack_change = np.diff(linepack[::_HOURS_PER_DAY])
    unaccounted_share = random.normal(_UNACCOUNTED_SHARE, _METERING_NOISE, len(_DAYS))
    uplift = 1 + (fuel + linepack_change) / carried + unaccounted_share

    gcv = {node: mean + random.normal(0, _GCV_NOISE_KWH_SM3, len(_DAYS)) for node, mean in _ENTRY_GCV_KWH_SM3.items()}
    blended_gcv = np.sum([supplied[node] * gcv[node] for node in supplied], axis=0) / carried

    entries = [_point(node, "entry", supplied[node] * uplift, gcv[node]) for node in supplied]
    exits = [_point(node, "exit", delivered[node], blended_gcv) for node in _NODES if node not in supplied]
    burnt = _point(_FUEL_NODE, "fuel", fuel, blended_gcv)
    return pl.concat([*entries, *exits, burnt]).sort("gas_day", maintain_order=True)


def _daily_deliveries(pipes: list[PipeFlow]) -> dict[str, Array]:
    """The Sm³ that the pipes bring to each node on each day, less what they take from it."""
    delivered = {node: np.zeros(len(_DAYS)) for node in _NODES}
    for pipe in pipes:
        # The last reading closes the last day, and begins no hour of it.
        daily = pipe.flow_sm3_h[:-1].reshape(-1, _HOURS_PER_DAY).sum(axis=1)
        delivered[pipe.line.from_node] -= daily
        delivered[pipe.line.to_node] += daily
    return delivered


def _point(node: str, direction: str, volume_sm3: Array, gcv_kwh_sm3: Array) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "gas_day": _DAYS,
            "point": node,
            "node": node,
            "direction": direction,
            "volume_sm3": volume_sm3.round().astype(int),
            "gcv_kwh_sm3": np.round(gcv_kwh_sm3, 3),
        }
    )

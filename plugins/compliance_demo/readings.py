"""Made-up readings for the example: a simulated month, as instruments with the stated uncertainties would record it.

tools/demo_flow.py writes the true figures into the folder `simulated`. hours.csv has each node's pressure in barg and
the metered pipe's flow in Sm³/h, and days.csv has each gas day's Sm³ through each meter.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from importlib.resources import files

import numpy as np
import polars as pl

from compliance import Array

from .network import BOUNDARY_PIPE, METERED_PIPE
from .weather import FIRST_HOUR, HOURS, ground_celsius

_HOURS = pl.datetime_range(FIRST_HOUR, FIRST_HOUR + timedelta(hours=HOURS - 1), "1h", eager=True)
_HOURS_PER_DAY = 24
# The last reading closes the last gas day, and begins none.
_DAYS = _HOURS[:-1].gather_every(_HOURS_PER_DAY).dt.date()
_SEED = 2026


@dataclass(frozen=True)
class _Instrument:
    """Standard uncertainties, as compliance.toml states them."""

    bias: float
    noise: float

    def errors(self, count: int, random: np.random.Generator) -> Array:
        return random.normal(0, self.bias) + random.normal(0, self.noise, count)


_GAUGE_BAR = _Instrument(bias=0.05, noise=0.02)
_SENSOR_K = _Instrument(bias=0.3, noise=0.15)
_METER_SHARE = _Instrument(bias=0.001, noise=0.0005)

# Saharna has no gauge, so that its pressure is derived from the flow in its pipe. Border is the end of no pipe.
_UNGAUGED_NODES = ("Saharna", "Border")

# The planted fault, for the cross-check to find: one gauge reads too high from this time on.
_FAULTY_NODE = "Tocuz"
_FAULT_START = datetime(2026, 11, 19, 14)
_FAULT_BAR = 0.7

_SENSOR_ZONES = {"Rîbnița": "North", "Alexeevca": "North", "Chișinău": "Centre", "Tocuz": "South", "Orlovca": "South"}

_ENTRY_GCV_KWH_SM3 = {"Grebeniki-75": 10.71, "Grebeniki": 10.64, "Rîbnița": 10.52}
_GCV_NOISE_KWH_SM3 = 0.02
_EXITS = ("Orlovca", "Tocuz", "Chișinău", "Saharna", "Border")
_FUEL_NODE = "Alexeevca"


def reading_tables() -> dict[str, pl.DataFrame]:
    # The tables share one generator, so the order of its draws decides their values.
    random = np.random.default_rng(_SEED)
    hours = _simulated("hours.csv")
    volumes = {meter.name: _metered(meter, random) for meter in _simulated("days.csv")}
    flows = {METERED_PIPE: _metered(hours[METERED_PIPE], random)}
    boundary = {"gas_day": _DAYS, "meter": BOUNDARY_PIPE, "volume_sm3": volumes[BOUNDARY_PIPE].round().astype(int)}
    return {
        "pressures": _pressure_log(hours.drop(METERED_PIPE, *_UNGAUGED_NODES), random),
        "temperatures": _temperature_log(random),
        "flows": _log(flows, item="pipe", column="flow_sm3_h", digits=0),
        "quantities": _quantities(volumes, random),
        "boundary_volumes": pl.DataFrame(boundary),
    }


def _simulated(name: str) -> pl.DataFrame:
    return pl.read_csv((files(__package__) / "simulated" / name).read_bytes())


def _metered(true: pl.Series, random: np.random.Generator) -> Array:
    return true.to_numpy() * (1 + _METER_SHARE.errors(len(true), random))


def _pressure_log(true_barg: pl.DataFrame, random: np.random.Generator) -> pl.DataFrame:
    barg = {node.name: node.to_numpy() + _GAUGE_BAR.errors(HOURS, random) for node in true_barg}
    first_faulty_hour = (_FAULT_START - FIRST_HOUR) // timedelta(hours=1)
    barg[_FAULTY_NODE][first_faulty_hour:] += _FAULT_BAR
    return _with_gaps(_log(barg, item="node", column="pressure_barg", digits=2))


def _with_gaps(pressures: pl.DataFrame) -> pl.DataFrame:
    """One reading comes late, and one gauge is out for a morning: substitutes.csv covers that."""
    time = pl.col("time")
    late = (time == "2026-11-06 07:00") & (pl.col("node") == "Tocuz")
    out = time.is_between(pl.lit("2026-11-18 04:00"), pl.lit("2026-11-18 10:00")) & (pl.col("node") == "Orlovca")
    return pressures.filter(~out).with_columns(time=pl.when(late).then(pl.lit("2026-11-06 07:10")).otherwise(time))


def _temperature_log(random: np.random.Generator) -> pl.DataFrame:
    elapsed_days = np.arange(HOURS) / _HOURS_PER_DAY
    celsius = {}
    for sensor, zone in _SENSOR_ZONES.items():
        celsius[sensor] = ground_celsius(zone, elapsed_days) + _SENSOR_K.errors(HOURS, random)
    log = _log(celsius, item="sensor", column="temperature_c", digits=1)
    return log.with_columns(zone=pl.col("sensor").replace(_SENSOR_ZONES))


def _log(series: dict[str, Array], *, item: str, column: str, digits: int) -> pl.DataFrame:
    """A row for each hour and item, as a control system exports them."""
    wide = pl.DataFrame({"time": _HOURS.dt.to_string("%Y-%m-%d %H:%M"), **series})
    log = wide.unpivot(index="time", variable_name=item, value_name=column).sort("time", maintain_order=True)
    return log.with_columns(pl.col(column).round(digits))


def _quantities(volumes: dict[str, Array], random: np.random.Generator) -> pl.DataFrame:
    gcv = {node: mean + random.normal(0, _GCV_NOISE_KWH_SM3, len(_DAYS)) for node, mean in _ENTRY_GCV_KWH_SM3.items()}
    blended_gcv = np.average(list(gcv.values()), weights=[volumes[node] for node in gcv], axis=0)
    entries = [_point(node, "entry", volumes[node], gcv[node]) for node in gcv]
    exits = [_point(node, "exit", volumes[node], blended_gcv) for node in _EXITS]
    burnt = _point(_FUEL_NODE, "fuel", volumes[_FUEL_NODE], blended_gcv)
    return pl.concat([*entries, *exits, burnt]).sort("gas_day", maintain_order=True)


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

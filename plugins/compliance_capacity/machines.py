"""Where a compressor station runs: how many units, at what speed and efficiency, and whether within its limits.

Everything is in SI units, but for speeds, which are in rpm. An excess is the share by which a limit is passed, and is
negative within the limit.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from compliance import Array

from . import gte
from .factors import J_PER_KJ, SECONDS_PER_HOUR

SURGE = "surge line"
CHOKE = "choke line"
LEAST_SPEED = "least speed"
GREATEST_SPEED = "greatest speed"
DRIVER_POWER = "driver power"
DISCHARGE_TEMPERATURE = "discharge temperature"
SUCTION_PRESSURE = "suction pressure"

_ROUNDS_ON_THE_MAP = 8
# Both are divided by, so neither may reach zero.
_LEAST_HEAD_J_KG = 1e-9
_LEAST_DRIVER_POWER_W = 1


@dataclass(frozen=True)
class SpeedLine:
    """The points of a map at one speed, from surge to choke."""

    reduced_flows: Array
    """Q/√H: the volume flow at suction, over the root of the head."""
    heads: Array
    efficiencies: Array

    @classmethod
    def of(cls, points: pl.DataFrame) -> "SpeedLine":
        head = pl.col("head_kj_kg") * J_PER_KJ
        line = points.select(
            reduced_flow=pl.col("flow_m3_h") / SECONDS_PER_HOUR / head.sqrt(),
            head=head,
            efficiency=pl.col("efficiency_percent") / 100,
        )
        return cls(
            reduced_flows=line["reduced_flow"].to_numpy(),
            heads=line["head"].to_numpy(),
            efficiencies=line["efficiency"].to_numpy(),
        )

    def head_at(self, reduced_flow: float) -> float:
        return float(np.interp(reduced_flow, self.reduced_flows, self.heads))

    def efficiency_at(self, reduced_flow: float) -> float:
        return float(np.interp(reduced_flow, self.reduced_flows, self.efficiencies))


@dataclass(frozen=True)
class MapPoint:
    speed: float
    efficiency: float
    excesses: dict[str, float]
    """For each limit of the map, by its name."""


@dataclass(frozen=True)
class CompressorMap:
    """By the fan laws, like points on different speed lines have the same Q/√H, and their speed goes with √H."""

    speeds: Array
    lines: list[SpeedLine]
    """One for each of `speeds`, which rise."""

    @classmethod
    def of(cls, points: pl.DataFrame) -> "CompressorMap":
        by_speed = points.sort("speed_rpm", "flow_m3_h").partition_by("speed_rpm")
        speeds = np.array([line["speed_rpm"][0] for line in by_speed])
        return cls(speeds, [SpeedLine.of(line) for line in by_speed])

    def locate(self, volume_flow: float, head: float) -> MapPoint:
        reduced_flow = volume_flow / np.sqrt(head)
        speed = self._speed(reduced_flow, head)

        def at_speed(value_on_each_line: list[float]) -> float:
            return float(np.interp(speed, self.speeds, value_on_each_line))

        at_surge = at_speed([line.reduced_flows[0] for line in self.lines])
        at_choke = at_speed([line.reduced_flows[-1] for line in self.lines])
        efficiency = at_speed([line.efficiency_at(reduced_flow) for line in self.lines])
        excesses = {
            SURGE: 1 - reduced_flow / at_surge,
            CHOKE: reduced_flow / at_choke - 1,
            LEAST_SPEED: 1 - speed / self.speeds[0],
            GREATEST_SPEED: speed / self.speeds[-1] - 1,
        }
        return MapPoint(speed=speed, efficiency=efficiency, excesses=excesses)

    def _speed(self, reduced_flow: float, head: float) -> float:
        """Interpolated in √H between the lines. Beyond the slowest or fastest, it is that line's, scaled by √H."""
        root = np.sqrt(head)
        root_on_each_line = np.sqrt([line.head_at(reduced_flow) for line in self.lines])
        root_on_the_map = np.clip(root, root_on_each_line[0], root_on_each_line[-1])
        speed_on_the_map = np.interp(root, root_on_each_line, self.speeds)
        return float(speed_on_the_map * root / root_on_the_map)


@dataclass(frozen=True)
class Compression:
    """What a whole station is asked to do.

    The formulas use Z and R only as their product, so they are given `ZR` for R, and 1 for Z.
    """

    mass_flow: float
    suction_pressure: float
    discharge_pressure: float
    suction_temperature: float
    ZR: float
    """The compressibility factor at suction, times the specific gas constant."""

    def unit_flow(self, units: int) -> float:
        volume_flow = gte.unit_flow(
            Q=self.mass_flow, n=units, Z_1=1, R=self.ZR, T_1=self.suction_temperature, P_1=self.suction_pressure
        )
        return float(volume_flow)

    def head(self, exponent: float) -> float:
        head = gte.polytropic_head(
            P_1=self.suction_pressure,
            P_2=self.discharge_pressure,
            T_1=self.suction_temperature,
            m=exponent,
            Z_1=1,
            R=self.ZR,
        )
        return max(float(head), _LEAST_HEAD_J_KG)

    def discharge_temperature(self, exponent: float) -> float:
        temperature = gte.discharge_temperature(
            P_1=self.suction_pressure, P_2=self.discharge_pressure, T_1=self.suction_temperature, m=exponent
        )
        return float(temperature)


@dataclass(frozen=True)
class Duty:
    """How a station does a compression. The speed is NaN if it has no map."""

    units: int
    efficiency: float
    speed: float
    unit_power: float
    limit: str
    """The limit that is nearest, or furthest passed."""
    excess: float


_NO_SUCTION = Duty(units=0, efficiency=np.nan, speed=np.nan, unit_power=np.nan, limit=SUCTION_PRESSURE, excess=1)


@dataclass(frozen=True)
class _OperatingPoint:
    exponent: float
    head: float
    on_map: MapPoint


@dataclass(frozen=True)
class Station:
    """Equal units in parallel. Powers are those of one unit."""

    usable_units: int
    """Those installed, less the spares."""
    suction_loss_bar: float
    discharge_loss_bar: float
    map: CompressorMap | None
    efficiency: float
    """With a map, this is only the first guess."""
    isentropic_exponent: float
    leak_loss: float
    mechanical_loss: float
    available_power: float
    max_discharge_temperature: float | None

    def duty(self, compression: Compression) -> Duty:
        """The number of units that keeps every limit for the least power; failing that, the one that comes nearest."""
        if not (compression.suction_pressure > 0 and compression.ZR > 0):
            return _NO_SUCTION
        duties = [self._duty_with(units, compression) for units in range(1, self.usable_units + 1)]
        return min(duties, key=lambda duty: (max(duty.excess, 0), duty.units * duty.unit_power))

    def _duty_with(self, units: int, compression: Compression) -> Duty:
        point = self._operating_point(units, compression)
        efficiency = point.on_map.efficiency
        absorbed = gte.absorbed_power(
            Q=compression.mass_flow,
            n=units,
            H_pol=point.head,
            eta_pol=efficiency,
            P_f=self.leak_loss,
            P_m=self.mechanical_loss,
        )
        power = float(absorbed)
        excesses = dict(point.on_map.excesses)
        excesses[DRIVER_POWER] = power / max(self.available_power, _LEAST_DRIVER_POWER_W) - 1
        if self.max_discharge_temperature:
            temperature = compression.discharge_temperature(point.exponent)
            excesses[DISCHARGE_TEMPERATURE] = temperature / self.max_discharge_temperature - 1
        limit = max(excesses, key=lambda name: excesses[name])
        return Duty(
            units=units,
            efficiency=efficiency,
            speed=point.on_map.speed,
            unit_power=power,
            limit=limit,
            excess=excesses[limit],
        )

    def _operating_point(self, units: int, compression: Compression) -> _OperatingPoint:
        """The head depends a little on the efficiency, which a map gives from the head. A few rounds settle both."""
        volume_flow = compression.unit_flow(units)

        def assuming(efficiency: float) -> _OperatingPoint:
            exponent = gte.polytropic_exponent(k=self.isentropic_exponent, eta_pol=efficiency)
            head = compression.head(exponent)
            if self.map is None:
                on_map = MapPoint(speed=np.nan, efficiency=efficiency, excesses={})
            else:
                on_map = self.map.locate(volume_flow, head)
            return _OperatingPoint(exponent=exponent, head=head, on_map=on_map)

        point = assuming(self.efficiency)
        if self.map is not None:
            for _ in range(_ROUNDS_ON_THE_MAP - 1):
                point = assuming(point.on_map.efficiency)
        return point

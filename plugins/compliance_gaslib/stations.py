"""GasLib's compressor stations, as far as they are equal turbo compressors in parallel."""

from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import polars as pl
from numpy.polynomial import polynomial

from compliance import Array

from .document import Document

_SPEED_LINES = 5
_POINTS_A_LINE = 7
_AIR_C = 15
_SECONDS_AN_HOUR = 3600
# The maps are converted for a suction at 15 °C, with Z = 0.9, k = 1.3 and 18 kg/kmol.
_EXPONENT = 0.3 / 1.3
"""(k − 1)/k."""
_ZRT_KJ_KG = 0.9 * 8.314 / 18 * 288.15


@dataclass(frozen=True)
class _Curves:
    """The fitted polynomials of a turbo compressor. Flows are in m³/s at suction, and heads are adiabatic, in kJ/kg."""

    head: Array
    """In the flow and the speed."""
    efficiency: Array
    """The adiabatic efficiency, in the flow and the speed."""
    surge: Array
    """The head along the surge line, in the flow."""
    choke: Array
    """The head along the choke line, in the flow."""


def station_tables(cs: Document, net: Document, notes: list[str]) -> dict[str, pl.DataFrame]:
    """The tables `stations` and `compressor_maps`, from a .cs file and the network that it belongs to."""
    arcs = {arc.get("id"): arc for arc in net.root.findall("connections/compressorStation")}
    stations = []
    maps = []
    for station in cs.root.findall("compressorStation"):
        name = cs.text(station, "id")
        if name not in arcs:
            cs.refuse(f"{name} is not a compressor station of {net.name}")
        units = station.findall("compressors/*")
        turbines = _gas_turbines(station, units)
        all_turbo = all(unit.tag == "turboCompressor" for unit in units)
        if not units or not all_turbo or len(turbines) < len(units):
            notes.append(
                f"Not represented: the machines of {name}, which are not all turbo compressors on gas turbines."
            )
            continue
        shared_map = _shared_map(cs, units)
        if shared_map is None:
            notes.append(f"Not represented: the machines of {name}, whose units differ or have no working range.")
            continue
        stations.append({"link": name, **_machines(cs, units, turbines), **_losses(net, arcs[name])})
        maps.append(shared_map.select(pl.lit(name).alias("link"), pl.all()))
    notes += [
        "A station's units work in parallel with none spare, whatever its configurations. A driver's power is that at "
        f"full speed in air of {_AIR_C} °C. A loss given by a drag factor is not converted: the station's loss is 0.",
        "Compressor maps are sampled from the fitted curves, and taken from adiabatic to polytropic for a suction at "
        "15 °C with Z = 0.9, k = 1.3 and 18 kg/kmol.",
    ]
    return {"stations": pl.DataFrame(stations), "compressor_maps": pl.concat(maps) if maps else pl.DataFrame()}


def _gas_turbines(station: Element, units: list[Element]) -> list[Element]:
    """The drive of each unit that runs on a gas turbine."""
    drives = {drive.get("id"): drive for drive in station.findall("drives/*")}
    of_units = [drives.get(unit.get("drive")) for unit in units]
    return [drive for drive in of_units if drive is not None and drive.tag == "gasTurbine"]


def _machines(cs: Document, units: list[Element], turbines: list[Element]) -> dict[str, Any]:
    """Our units are all alike, so each is given the power of the weakest turbine."""
    full_speed = cs.number(units[0], "speedMax", "rpm")
    powers = [polynomial.polyval2d(_AIR_C, full_speed, _biquadratic(cs, turbine, "power_fun")) for turbine in turbines]
    return {"units": len(units), "spare_units": 0, "driver_power_kw": float(min(powers))}


def _losses(net: Document, arc: Element) -> dict[str, float]:
    return {
        "suction_loss_bar": net.optional(arc, "pressureLossIn", "bar") or 0.0,
        "discharge_loss_bar": net.optional(arc, "pressureLossOut", "bar") or 0.0,
    }


def _shared_map(cs: Document, units: list[Element]) -> pl.DataFrame | None:
    """The map that all the units have, or None if they differ or have no working range."""
    # Curves that never cross give NaN, which is then taken as no working range.
    with np.errstate(all="ignore"):
        maps = [_sampled_map(cs, unit) for unit in units]
    first = maps[0]
    if first is None or any(each is None or not each.equals(first) for each in maps):
        return None
    return first


def _sampled_map(cs: Document, unit: Element) -> pl.DataFrame | None:
    """Speed lines from the least speed to the greatest, or None if any of them has no working range."""
    curves = _Curves(
        head=_biquadratic(cs, unit, "n_isoline"),
        efficiency=_biquadratic(cs, unit, "eta_ad_isoline"),
        surge=_coefficients(cs, unit, "surgeline", count=3),
        choke=_coefficients(cs, unit, "chokeline", count=3),
    )
    lines = []
    for speed in np.linspace(cs.number(unit, "speedMin", "rpm"), cs.number(unit, "speedMax", "rpm"), _SPEED_LINES):
        line = _speed_line(curves, speed)
        if line is None:
            return None
        lines.append(line)
    return pl.concat(lines)


def _speed_line(curves: _Curves, speed: float) -> pl.DataFrame | None:
    """Polytropic heads and efficiencies at one speed from surge to choke, or None if there is no such range."""
    head_by_flow = polynomial.polyval(speed, curves.head.T)
    efficiency_by_flow = polynomial.polyval(speed, curves.efficiency.T)
    surge_flow = _falling_root(head_by_flow - curves.surge)
    choke_flow = _falling_root(head_by_flow - curves.choke)
    flows = np.linspace(surge_flow, choke_flow, _POINTS_A_LINE)
    adiabatic_head = polynomial.polyval(flows, head_by_flow)
    adiabatic_efficiency = polynomial.polyval(flows, efficiency_by_flow)

    # The work is the same by either account, and gives the discharge temperature.
    work = adiabatic_head / adiabatic_efficiency
    ideal_warming = adiabatic_head * _EXPONENT / _ZRT_KJ_KG  # As a share of the suction temperature.
    polytropic_efficiency = np.log1p(ideal_warming) / np.log1p(ideal_warming / adiabatic_efficiency)
    if not (0 < surge_flow < choke_flow and (adiabatic_head > 0).all() and np.isfinite(polytropic_efficiency).all()):
        return None
    return pl.DataFrame(
        {
            "speed_rpm": speed,
            "flow_m3_h": flows * _SECONDS_AN_HOUR,
            "head_kj_kg": work * polytropic_efficiency,
            "efficiency_percent": polytropic_efficiency * 100,
        }
    )


def _coefficients(cs: Document, element: Element, name: str, *, count: int) -> Array:
    """The coefficients of a polynomial, from the constant up."""
    return np.array([cs.number(element, f"{name}_coeff_{n}") for n in range(1, count + 1)])


def _biquadratic(cs: Document, element: Element, name: str) -> Array:
    """Nine coefficients, with a row for each power of the first variable and a column for each power of the speed."""
    return _coefficients(cs, element, name, count=9).reshape(3, 3)


def _falling_root(quadratic: Array) -> float:
    """The flow at which a speed line passes from above an edge of the map to below it."""
    c, b, a = quadratic
    # This form of the root holds for a straight line too, where a is 0.
    return float(2 * c / (np.sqrt(b * b - 4 * a * c) - b))

"""A rough flow and line-pack for each of the example's pipes, so that its made-up readings agree with each other."""

from dataclasses import dataclass

import numpy as np

from compliance import Array

from .network import Line

_ATMOSPHERE_BAR = 1.01325
_STANDARD_K = 288.15
_CRITICAL_BAR = 46.0
_CRITICAL_K = 194.5
_RELATIVE_DENSITY = 0.58
_FRICTION_FACTOR = 0.011
_FLOW_CONSTANT = 1.36e7
"""The constant factors of Art. 42 of ANRE Order 72/2022 together, for pressures in bar and a flow in Sm³/h."""


@dataclass(frozen=True)
class PipeFlow:
    """Each array has a value for each hour."""

    line: Line
    flow_sm3_h: Array
    linepack_sm3: Array


def pipe_flow(line: Line, barg: dict[str, Array], kelvin: Array) -> PipeFlow:
    """From the pressures at the nodes, with the plain mean of the two ends and a fixed friction factor."""
    start = barg[line.from_node] + _ATMOSPHERE_BAR
    end = barg[line.to_node] + _ATMOSPHERE_BAR
    mean = (start + end) / 2
    diameter_m = line.diameter_mm / 1e3
    length_m = line.length_km * 1e3
    # The AGA formula of Art. 41.
    z = 1 + mean / _CRITICAL_BAR * (0.257 - 0.533 * _CRITICAL_K / kelvin)
    resistance = _RELATIVE_DENSITY * length_m * kelvin * z * _FRICTION_FACTOR
    volume_m3 = np.pi / 4 * diameter_m**2 * length_m
    return PipeFlow(
        line=line,
        flow_sm3_h=_FLOW_CONSTANT * diameter_m**2.5 * np.sqrt((start**2 - end**2) / resistance),
        linepack_sm3=volume_m3 * mean / _ATMOSPHERE_BAR * _STANDARD_K / kelvin / z,
    )

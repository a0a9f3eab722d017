"""The month's readings on one grid of hours, in SI. This is all that the estimator sees.

An array over time has a row for each instant. A flow in a row is the mean over the hour that ends then, and the first
row repeats the second. Biases and noises are standard uncertainties, and none is 0.

The rows before the first gas day only warm the model up. Where the files have no such days, these rows repeat the
course of the first day, and no reading in them `is_read`.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from compliance import Array, FlowSchedule, Hydraulics

from .arrays import Index, Mask


def pipe_sizes(hydraulics: Hydraulics) -> Array:
    """Their volumes, in m³."""
    network = hydraulics.solver.network
    return np.pi / 4 * network.diameters**2 * network.lengths


@dataclass(frozen=True)
class Gauges:
    nodes: Index
    """The solver's number of each gauge's node."""
    readings: Array
    """In Pa, at each instant. It is interpolated between readings that are as far apart as usual, and NaN in a gap."""
    is_read: Mask
    """Whether a reading lies within half an hour of the instant."""
    bias: Array
    """In Pa."""
    noise: Array
    """Of one reading, in Pa."""


@dataclass(frozen=True)
class Meters:
    """One for each metering point and direction."""

    nodes: Index
    inflows: Array
    """In kg/s at each instant, with no gaps. An exit's is negative. A daily volume is spread evenly over its day."""
    is_hourly: Mask
    """For each meter: whether its volumes come by the hour, or oftener."""
    bias: Array
    """As a share of the volume."""
    noise: Array
    """As a share of one gas day's volume."""
    two_way: Index
    """For each point that has both, a row with the numbers of its entry and its exit. They may be one instrument."""


@dataclass(frozen=True)
class PipeMeters:
    """The flow meters of the `flows` table."""

    pipes: Index
    flows: Array
    """In kg/s at each instant, positive from the pipe's start to its end, and NaN in a gap."""
    is_read: Mask
    bias: Array
    """As a share of the flow."""
    noise: Array
    """As a share of one reading."""


@dataclass(frozen=True)
class Zones:
    """The temperature zones. The schedule has their temperatures, pipe by pipe."""

    of_pipes: Index
    bias: Array
    """Of each zone's temperature, in K."""
    noise: Array
    """Of each zone's temperature at one instant of the schedule, in K."""


@dataclass(frozen=True)
class Evidence:
    hydraulics: Hydraulics
    """The network with every pipe that serves at some time."""
    schedule: FlowSchedule
    """The month as the records have it, with every row written out and no pressure held.

    Its instants are at most an hour apart, and begin up to two days before the month. Its inflows are the meters'
    and the reported losses. It always has modes, set pressures, ratios, pipes in use and shut pressures.
    """
    day_starts: Index
    """The row at which each gas day starts, and last the row at which the last one ends."""
    z: Callable[[Array, Array], Array]
    """The compressibility factor at pressures in Pa and temperatures in K."""
    gauges: Gauges
    meters: Meters
    pipe_meters: PipeMeters
    zones: Zones
    doubts: Array
    """For each gas day and node: the uncertainty of gas that is not metered, in kg.

    Reported losses have some, and so has a meter's missing volume.
    """

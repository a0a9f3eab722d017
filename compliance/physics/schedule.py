"""What is put on a network over time, and what the network then does.

Units are SI: pressures are absolute, in Pa, and flows are in kg/s. Every array but `friction_factors` has a row for each
instant. A flow in a row is the mean over the step that ends at that instant.
"""

from dataclasses import dataclass

from compliance.physics.gas import Array, Gas, Mask
from compliance.physics.network import FlowStatus, Index


@dataclass(frozen=True)
class FlowSchedule:
    """The conditions on a network at a series of instants. The network starts in the steady state of the first row.

    An array may have one row in place of many, if it never changes. One that is None is not needed.
    """

    seconds: Array
    """The instants, rising, in s. Each is one step after the one before."""
    gas: Gas
    """The one gas that flows in the whole network."""
    temperatures: Array
    """For each pipe: the temperature of its gas, in K."""
    pressures: Array
    """For each node: the pressure that is held there, or NaN where it is free."""
    inflows: Array
    """For each node: the gas that enters there. An offtake is negative."""
    pulls: Array | None = None
    """For each node: how firmly its pressure is held, in kg/s for each Pa that it falls short. Infinite holds it exactly.

    A finite pull lets a model follow readings that do not quite agree with each other. With none, all are infinite.
    """
    roles: Index | None = None
    """For each node: its `PressureRole`, which counts where its pressure is held exactly."""
    modes: Index | None = None
    """For each link: the `LinkMode` that is asked of it."""
    set_pressures: Array | None = None
    """For each link: the pressure that a regulator or compressor holds at its outlet, or NaN."""
    ratios: Array | None = None
    """For each link: the outlet over the inlet pressure of a compressor that has no set pressure, or NaN."""
    measured: Mask | None = None
    """For each link: whether its set pressure is a reading, which it then holds whatever its inlet has.

    While it has no set pressure, it works to its ratio, or else as a check valve.
    """
    in_use: Mask | None = None
    """For each pipe: whether it is joined to the network. One that is shut off keeps its gas."""
    shut_pressures: Array | None = None
    """For each pipe that is shut off: the pressure that it is vented or filled to, or NaN if it keeps its gas."""
    friction_factors: Array | None = None
    """For each pipe: what multiplies the Darcy factor of the friction model, at all instants."""


@dataclass(frozen=True)
class FlowHistory:
    """The state of a network at each instant of a `FlowSchedule`. From `failed_at` on, every figure is NaN."""

    status: FlowStatus
    """Whether every step was solved, and if not, why."""
    failed_at: int | None
    """The row of the first instant that has no solution, or None."""
    culprits: Index
    """The numbers of the nodes at fault there, worst first."""
    pressures: Array
    """For each node: its pressure. It is NaN while no pipe in use reaches the node."""
    masses: Array
    """For each pipe: the gas in it, in kg. It is NaN in one that is shut off while nothing is known of its gas."""
    pipe_flows: Array
    """For each pipe: the mean of its flow along its length, positive from its start to its end."""
    friction_losses: Array
    """For each pipe: the part of the pressure drop from its start to its end that is due to friction, in Pa."""
    link_flows: Array
    """For each link: its flow from its inlet to its outlet. It is NaN in a link that is asked to be open."""
    balancing: Array
    """For each node: what it feeds in beyond its given inflow to hold its pressure. It is 0 at a free node."""
    modes: Index
    """For each link: the `LinkMode` that it is in."""
    iterations: int
    """The number of Newton iterations, over all the steps."""
    imbalance: float
    """The gas in the pipes at the end, less that at the start and all that was fed in, in kg.

    What is vented from a pipe that is shut off, or filled into it, counts as fed in. It is NaN unless all is solved.
    """

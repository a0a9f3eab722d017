"""The unknowns of a grid at one instant."""

from typing import NamedTuple

from compliance.physics.controls import Positions
from compliance.physics.gas import Array


def highest(values: Array) -> float:
    """NaN if any is. For a small array this takes a third of the time of `max`, and each step needs it often."""
    return values.item(values.argmax())


def lowest(values: Array) -> float:
    """See `highest`."""
    return values.item(values.argmin())


class State(NamedTuple):
    squared: Array
    """For each group, and then each point: its squared pressure, in bar²."""
    flows: Array
    """For each cell, in kg/s."""
    control_flows: Array
    positions: Positions
    masses: Array
    """For each point, in kg. It is what the flows have left there, and fits the pressure to within the tolerance."""
    pulled: Array
    """For each group: the pressure at which its pulls feed what the flows need, in bar. It is as near to its own."""
    drops: Array
    """For each cell: its loss of pressure to friction, in bar."""


class Stepped(NamedTuple):
    """A step that was solved, perhaps in parts."""

    end: State
    mean: State
    """Its flows and `pulled` are means over the parts."""

    def then(self, second: "Stepped") -> "Stepped":
        """The step of which this is the first half."""
        mean = second.end._replace(
            flows=(self.mean.flows + second.mean.flows) / 2,
            control_flows=(self.mean.control_flows + second.mean.control_flows) / 2,
            pulled=(self.mean.pulled + second.mean.pulled) / 2,
        )
        return Stepped(second.end, mean)

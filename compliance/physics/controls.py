"""The one model of regulators, compressors, check valves, fixed losses and one-way pressures.

Each is a *control*: it passes gas from its inlet to its outlet only, and has an *aim*, the pressure up to which it
fills its outlet. With P the squared pressure in bar², S a squared set point and the gap P_outlet − aim:

    flow ≥ 0,   gap ≥ 0,   flow · gap = 0.

| Kind        | Aim |
|-------------|-----|
| `CHECK`     | gain · (p_inlet − loss)²: a check valve, a compressor with a ratio, or one direction of a fixed loss |
| `REGULATOR` | the lower of S and P_inlet |
| `BOOSTER`   | the higher of S and P_inlet: a compressor, whose bypass has a check valve |
| `HOLDER`    | S, whatever the inlet has: a unit whose outlet pressure is a reading |
| `SUPPLY`    | S. Its inlet is the outside, where P is 0 |
| `DELIVERY`  | P_inlet − S. Its outlet is the outside |

This leaves the shares of units with one set point open. So each aim has two traits of a real unit, far too small to
show in a pressure: it rises with the inlet pressure, and it droops with the flow. The first outweighs the second. The
unit with the highest inlet pressure therefore delivers first, and units with one inlet pressure share equally.

Nothing here knows of pipes, or whether the flow is steady.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from compliance.physics.gas import Array, Mask
from compliance.physics.network import Index

INLET_EFFECT = 1e-9
"""The share of a change in P_inlet that shows in a set point."""
DROOP = 1e-11
"""In bar² per kg/s. Of two units with one set point, one passes 1 kg/s more for 0.01 bar² more at its inlet."""
_COARSE_DROOP = 1e-8
"""The droop where the aim is a product, whose rounding would otherwise move the flow."""
_LEAST_OUTLET_BAR = 0.5
"""A fixed loss keeps the size in bar² that it has at this outlet pressure, however far the pressures fall."""


# How much of a margin may be rounding error: of a flow in kg/s, and of a gap or a head in bar².
_DOUBT_OF_FLOW = 1e-7
_DOUBT_OF_GAP = 1e-17
_DOUBT_PER_RISE = 1e-13
_DOUBT_OF_HEAD = 1e-11


class Kind(IntEnum):
    CHECK = 0
    REGULATOR = 1
    BOOSTER = 2
    HOLDER = 3
    SUPPLY = 4
    DELIVERY = 5


class Aims(NamedTuple):
    """What each control is set to."""

    set_points: Array
    """Squared, in bar². It is 0 for a `CHECK`."""
    gains: Array
    """The squared ratio of a `CHECK`. It is 1 for the other kinds."""
    losses: Array
    """The fixed loss of a `CHECK`, in bar. It is 0 for the other kinds."""
    least_droops: Array | float = DROOP
    """In bar² per kg/s. More than the usual droop lets a control give way to another that it would fight."""

    def with_fixed_losses(self, forwards: slice, backwards: slice, losses_bar: Array, lift: Array) -> "Aims":
        """With the aims of both directions of the fixed losses. `lift` is the factor e^s of each one's climb.

        A loss is taken half way up its climb, so that it is the same whichever way it is drawn.
        """
        gains = self.gains.copy()
        losses = self.losses.copy()
        for direction, gain in ((forwards, 1 / lift), (backwards, lift)):
            gains[direction] = gain
            losses[direction] = losses_bar / gain**0.25
        return self._replace(gains=gains, losses=losses)


class Positions(NamedTuple):
    """The state of each control, which picks the one straight line that it follows."""

    passing: Mask
    """If so its gap is 0, and if not its flow is."""
    at_set_point: Mask
    """If so its aim is its set point, and if not its aim follows its inlet."""

    def key(self) -> bytes:
        return self.passing.tobytes() + self.at_set_point.tobytes()

    def switched(self, conditions: Mask) -> "Positions":
        """The positions beyond these conditions, which are in the order of `Lines.margins`."""
        count = len(self.passing)
        return Positions(self.passing ^ conditions[:count], self.at_set_point ^ conditions[count:])


class Controls:
    """The controls of a network. `inlet` and `outlet` are places in an array of squared pressures."""

    def __init__(self, kind: Index, inlet: Index, outlet: Index) -> None:
        self.kind = kind
        self.inlet = inlet
        self.outlet = outlet
        self.count = len(kind)
        self.is_delivery = kind == Kind.DELIVERY
        self.inlet_effect = np.where(kind == Kind.SUPPLY, 0, INLET_EFFECT)
        self.working_side = np.select([kind == Kind.REGULATOR, kind == Kind.BOOSTER], [1.0, -1.0], 0.0)
        """The sign of P_inlet − S at which a control works to its set point, or 0 if its inlet has no say in that."""
        self.have_sides = bool(self.working_side.any())
        self._doubts_of_heads = np.full(self.count, _DOUBT_OF_HEAD)

    def doubts(self, positions: Positions, rise: Array) -> Array:
        """How much of each of `Lines.margins` may be rounding error, after this rise of the squared pressures."""
        of_gaps = _DOUBT_OF_GAP + _DOUBT_PER_RISE * np.abs(rise[self.outlet])
        return np.concatenate([np.where(positions.passing, _DOUBT_OF_FLOW, of_gaps), self._doubts_of_heads])

    def at_first(self, passing: Mask) -> Positions:
        """Positions to start from: every control that has a set point works to it."""
        return Positions(passing, at_set_point=(self.kind != Kind.CHECK) & ~self.is_delivery)


class Lines:
    """The laws of the controls as straight lines, about some squared pressures and flows."""

    def __init__(self, controls: Controls, aims: Aims, squared: Array, flows: Array) -> None:
        self._controls = controls
        self.flows = flows
        inlet = squared[controls.inlet]
        outlet = squared[controls.outlet]
        self._head = inlet - aims.set_points
        if np.count_nonzero(aims.losses):
            self.droop = np.where((aims.gains != 1) | (aims.losses > 0), _COARSE_DROOP, aims.least_droops)
            following, self._following_slope = _after_losses(aims, inlet, outlet)
        else:
            self.droop = np.where(aims.gains != 1, _COARSE_DROOP, aims.least_droops)
            following = aims.gains * inlet
            self._following_slope = aims.gains
        following = np.where(controls.is_delivery, self._head, following)

        # Near pressures are subtracted first, which is exact, so that the small terms are not lost in rounding.
        drooped = self.droop * flows
        self._following_gap = (outlet - following) + drooped
        self._set_point_gap = (outlet - aims.set_points) - controls.inlet_effect * self._head + drooped

    def gaps(self, positions: Positions) -> Array:
        return np.where(positions.at_set_point, self._set_point_gap, self._following_gap)

    def errors(self, positions: Positions) -> Array:
        """What is to be 0 in these positions: the gap of a control that is passing, and the flow of one that is not."""
        return np.where(positions.passing, self.gaps(positions), self.flows)

    def slopes(self, positions: Positions) -> Array:
        """How much each aim rises with the squared pressure at its inlet."""
        return np.where(positions.at_set_point, self._controls.inlet_effect, self._following_slope)

    def surely_hold(self, positions: Positions, flow_change: Array) -> bool:
        """A quick test that no margin is negative, for the usual case in which only flows can run out."""
        if self._controls.have_sides:
            return False
        return np.count_nonzero(positions.passing & (self.flows + flow_change >= 0)) == len(self.flows)

    def margins(self, positions: Positions, rise: Array, flow_change: Array) -> Array:
        """How far each control is from leaving its position, after these changes. A negative margin is a wrong one.

        First comes each control's flow if it is passing, or else its gap. Then comes how far each inlet is from the
        set point, on the side that the position needs.
        """
        controls = self._controls
        inlet_rise = rise[controls.inlet]
        gap_change = rise[controls.outlet] - self.slopes(positions) * inlet_rise + self.droop * flow_change
        of_passing = np.where(positions.passing, self.flows + flow_change, self.gaps(positions) + gap_change)
        side = np.where(positions.at_set_point, controls.working_side, -controls.working_side)
        return np.concatenate([of_passing, side * (self._head + inlet_rise)])


def _after_losses(aims: Aims, inlet: Array, outlet: Array) -> tuple[Array, Array]:
    """The aim of each control as a `CHECK`, and how much it rises with the squared pressure at the inlet."""
    least_inlet = aims.losses + _LEAST_OUTLET_BAR
    p_inlet = np.sqrt(np.maximum(inlet, least_inlet**2))
    following = aims.gains * (inlet - aims.losses * (2 * p_inlet - aims.losses))
    # A loss that is far from opening keeps its size in bar², or its line could cross that of its other direction.
    is_near_opening = outlet - following < aims.losses * p_inlet
    loss_shrinks = is_near_opening & (p_inlet > least_inlet)
    return following, aims.gains * np.where(loss_shrinks, 1 - aims.losses / p_inlet, 1)

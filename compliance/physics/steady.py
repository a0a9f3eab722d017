"""The steady state of a network whose set points are known: from conditions to equations, and back to a state."""

from dataclasses import replace

import numpy as np

from compliance.physics.controls import Kind
from compliance.physics.edges import Physics
from compliance.physics.faults import Fault, fault_of, without_reference
from compliance.physics.gas import BAR, Array, Mask
from compliance.physics.graph import marked
from compliance.physics.layout import NO_CONTROL, Arrangement, Layout
from compliance.physics.network import FlowConditions, FlowState, FlowStatus, Index, LinkMode, Network, PressureRole
from compliance.physics.newton import RUNAWAY, STOP, Boundary, Equations, Iterate
from compliance.physics.outcome import failed, solved_state, without_circulation
from compliance.physics.recent import Recent
from compliance.physics.set_points import clashing, held_both_ways, is_unit, mean_pressures, roles_of

PRECEDENCE_PA = 0.25
"""A set point is moved by this where it must win or lose against an equal one."""
_MOST_ARRANGEMENTS_KEPT = 64


class Steady:
    """It keeps the equations of the arrangements that it met last, each with its last solution."""

    def __init__(self, network: Network, physics: Physics) -> None:
        self._network = network
        self._physics = physics
        self._equations: Recent[Equations] = Recent(_MOST_ARRANGEMENTS_KEPT)

    def solve(self, given: FlowConditions, holders: Mask) -> tuple[FlowState, FlowConditions]:
        """The state, and the conditions that it meets. The `holders` are links that keep their set point regardless.

        A compressor that only a given inflow feeds cannot draw more to reach its set point, and nothing settles its
        suction. It is taken as a check valve, and the conditions that are returned say so.
        """
        iterations = 0
        while True:
            equations = self._equations_for(given, holders)
            layout = equations.layout
            if fault := _evident_fault(given, layout):
                return failed(self._network, *fault, given.modes, iterations), given
            boundary = _boundary(given, layout)
            found = equations.solve(boundary)
            iterations += found.iterations
            starved = _starved_compressors(equations, found)
            if not len(starved):
                found = replace(found, iterations=iterations)
                return self._state(given, equations, boundary, found), given
            given = replace(given, modes=np.where(marked(len(given.modes), starved), LinkMode.ONE_WAY, given.modes))

    def _equations_for(self, given: FlowConditions, holders: Mask) -> Equations:
        held = held_both_ways(given)
        arrangement = Arrangement(given.modes, kinds_of(given, holders), held, roles_of(given), np.zeros_like(held))
        equations = self._equations_of(arrangement)
        layout = equations.layout
        unfed_flows = (given.inflows > 0) & ~layout.fed[layout.group]
        if not unfed_flows.any():
            return equations
        zone = layout.zone[layout.group]
        return self._equations_of(arrangement._replace(metered=marked(layout.count, zone[unfed_flows])[zone]))

    def _equations_of(self, arrangement: Arrangement) -> Equations:
        def make() -> Equations:
            return Equations(self._network, Layout(self._network, arrangement), self._physics)

        return self._equations.get(arrangement.key(), make)

    def _state(self, given: FlowConditions, equations: Equations, boundary: Boundary, found: Iterate) -> FlowState:
        layout = equations.layout
        adrift = ~layout.live
        if len(layout.stopped):
            # A part that can be fed is cut off only if the pressure upstream has given out, which is another fault.
            is_starved = layout.fed & (found.squared[layout.fed] < 0).any()
            cut_off = equations.stepper.anchors(found.positions).cut_off & ~is_starved
            adrift = adrift | cut_off | (found.squared > RUNAWAY)
        if fault := fault_of(self._network, given, layout, boundary, found, adrift):
            return failed(self._network, *fault, given.modes, found.iterations)
        if layout.controls.count:
            in_rings = equations.stepper.anchors(found.positions).in_rings
            found = replace(found, control_flows=without_circulation(layout, found.control_flows, in_rings))
        return solved_state(self._network, given, layout, boundary, found, adrift)


def _evident_fault(given: FlowConditions, layout: Layout) -> Fault | None:
    """The fault that can be seen without solving, if there is one."""
    in_conflict = clashing(given, held_both_ways(given), layout.group)
    if in_conflict.any():
        return Fault(FlowStatus.CONFLICT, np.flatnonzero(in_conflict))
    out_of_reach = ~layout.live[layout.group]
    if out_of_reach.all() or given.inflows[out_of_reach].any():
        return without_reference(given, out_of_reach)
    return None


def kinds_of(given: FlowConditions, holders: Mask) -> Index:
    kinds = np.where(is_unit(given.modes), Kind.CHECK, NO_CONTROL)
    has_set_point = ~np.isnan(given.set_pressures)
    kinds[has_set_point & (given.modes == LinkMode.REGULATING)] = Kind.REGULATOR
    kinds[has_set_point & (given.modes == LinkMode.COMPRESSING)] = Kind.BOOSTER
    kinds[holders] = Kind.HOLDER
    return kinds


def _boundary(given: FlowConditions, layout: Layout) -> Boundary:
    held = np.zeros(layout.count)
    held[: layout.outside] = np.fmax(mean_pressures(given, held_both_ways(given), layout.group), 0)
    set_points = np.zeros(layout.controls.count)
    gains = np.ones(layout.controls.count)
    if layout.controls.count:
        set_points[layout.of_units], gains[layout.of_units] = _aims_of_units(given, layout)
        set_points[layout.of_one_way_nodes] = _aims_of_one_way_nodes(given, layout)
        set_points[layout.of_stops] = np.repeat([-STOP, STOP], len(layout.stopped))
    inflows = np.bincount(layout.group, given.inflows, layout.count).astype(float)
    return Boundary(given.gas, given.temperatures, (held / BAR) ** 2, inflows, set_points, gains)


def _aims_of_units(given: FlowConditions, layout: Layout) -> tuple[Array, Array]:
    """Each unit's squared set point and squared ratio.

    Gas that has no other way to go has precedence over an equal set point, and a held pressure has it over the rest.
    """
    controls = layout.controls
    follows_inlet = controls.kind[layout.of_units] == Kind.CHECK
    precedence = np.where(layout.held[controls.outlet[layout.of_units]], -PRECEDENCE_PA, 0)
    is_holder = controls.kind[layout.of_units] == Kind.HOLDER
    precedence[~layout.fed[controls.inlet[layout.of_units]] & ~is_holder] = PRECEDENCE_PA
    set_pressures = np.where(follows_inlet, 0, given.set_pressures[layout.units] + precedence)

    gains = gains_of(given.modes[layout.units], follows_inlet, given.ratios[layout.units])
    return (set_pressures / BAR) ** 2, gains


def gains_of(modes: Index, follows_inlet: Mask, ratios: Array) -> Array:
    """The squared ratio of each unit. No regulator raises the pressure, and no compressor lowers it."""
    ratios = np.where(follows_inlet & (modes != LinkMode.ONE_WAY), ratios, 1)
    return np.where(modes == LinkMode.REGULATING, np.minimum(ratios, 1), np.maximum(ratios, 1)) ** 2


def _aims_of_one_way_nodes(given: FlowConditions, layout: Layout) -> Array:
    """A delivery takes only what would raise the pressure, so a unit that is set to the same does not feed it."""
    is_delivery = roles_of(given)[layout.one_way_nodes] == PressureRole.DELIVERY
    at_outlet = marked(layout.count, layout.controls.outlet[layout.of_units])[layout.group[layout.one_way_nodes]]
    precedence = np.where(is_delivery & at_outlet, PRECEDENCE_PA / 2, 0)
    return ((given.pressures[layout.one_way_nodes] + precedence) / BAR) ** 2


def _starved_compressors(equations: Equations, found: Iterate) -> Index:
    """The compressors that draw on a part whose pressure nothing settles, and deliver into one that has its own."""
    layout = equations.layout
    if not found.converged or found.endless or not len(layout.stopped):
        return np.zeros(0, np.int64)
    controls = layout.controls
    loose = equations.stepper.anchors(found.positions).loose
    compressing = (controls.kind == Kind.BOOSTER) & found.positions.passing & found.positions.at_set_point
    starved = compressing & loose[controls.inlet] & ~loose[controls.outlet]
    if not starved.any():
        # With gas that it does not have, such a compressor may have shut the units that would hold its outlet.
        starved = compressing & loose[controls.inlet] & ~layout.fed[controls.inlet] & layout.fed[controls.outlet]
    return layout.units[starved[layout.of_units]]

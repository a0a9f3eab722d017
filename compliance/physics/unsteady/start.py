"""The steady state of the first row, found by steps in a made-up time that grow until nothing changes any more."""

import numpy as np

from compliance.physics.faults import Fault
from compliance.physics.gas import BAR, Array
from compliance.physics.network import FlowStatus
from compliance.physics.unsteady.boundary import Block
from compliance.physics.unsteady.grid import OUTSIDE_BAR, Grid
from compliance.physics.unsteady.implicit import Implicit
from compliance.physics.unsteady.plan import Plan
from compliance.physics.unsteady.state import State
from compliance.physics.unsteady.verdicts import fault_of, nodes_by, unsettled

_FIRST_STEPS_S = (1e3, 1e4, 1e5, 1e6)
_LEAKING_STEP_S = 1e8
_TRICKLE_KG_S = 1e-4
"""What leaks out of a group that holds no gas."""
_LAST_STEP_S = 1e9
_MOST_LAST_STEPS = 12
_ROUGH_PA = 100.0
_FINE_SHARE = 0.01
"""The steady state is found to this share of a step's tolerance, so that a schedule that never changes stays in it."""
_SETTLED_BAR = 1e-4
"""A last step, which is of 30 years, moves no pressure by more than this."""
_ANY_BAR = 50.0


def steady_start(implicit: Implicit, plan: Plan, block: Block, tolerance_pa: float) -> State | Fault:
    grid = implicit.grid
    adrift = grid.stores & ~plan.with_pressure(block.has_entry)
    if adrift.any():
        # All are at fault, and those with the largest flows most.
        badness = np.where(adrift, 1 + np.abs(block.inflows[0]), 0)
        return Fault(FlowStatus.NO_REFERENCE, nodes_by(grid, badness))

    given = block.boundary(0)
    state = _at_rest(grid, plan, block)
    for seconds in _FIRST_STEPS_S:
        stepped = implicit.advance(state, state, given, plan.controls, seconds, _ROUGH_PA)
        state = stepped.end if stepped else state
    # Gas at rest behind a shut control could have a range of pressures. As in the steady solver, it has the one that
    # is left if a little leaks out of each part that can be fed, and into each that cannot.
    leaked = state._replace(masses=np.where(plan.fed[grid.ends[grid.strand, 0]], 0, 2 * state.masses))
    trickling = given._replace(fed=given.fed - np.where(plan.fed & ~grid.stores, _TRICKLE_KG_S, 0))
    state = implicit.step(leaked, state, trickling, plan.controls, _LEAKING_STEP_S, _ROUGH_PA) or state

    moved = np.zeros(grid.count)
    for _ in range(_MOST_LAST_STEPS):
        stepped = implicit.advance(state, state, given, plan.controls, _LAST_STEP_S, tolerance_pa * _FINE_SHARE)
        if stepped is None:
            return unsettled(grid, state, implicit.last_tried)
        moved = np.abs(stepped.end.pulled - state.pulled)
        state = stepped.end
        if moved.max() < max(_SETTLED_BAR, tolerance_pa / BAR):
            return fault_of(grid, state) or state
    # The part fills or empties for ever.
    return fault_of(grid, state) or Fault(FlowStatus.NO_REFERENCE, nodes_by(grid, moved - _SETTLED_BAR))


def _at_rest(grid: Grid, plan: Plan, block: Block) -> State:
    """No flow, and in each zone the mean of the pressures that are given in it."""
    nodes = np.flatnonzero(block.has_pressure[0])
    units = np.flatnonzero(~np.isnan(block.set_pressures[0]))
    zones = grid.zone[np.append(grid.group[nodes], grid.outlet[units])]
    given = np.append(block.pressures[0, nodes], block.set_pressures[0, units]) / BAR
    means = np.bincount(zones, given, grid.count) / np.bincount(zones, minlength=grid.count)
    where_none_is_given = given.mean() if len(given) else _ANY_BAR
    p = np.where(grid.live, np.nan_to_num(means[grid.zone], nan=where_none_is_given), OUTSIDE_BAR)
    at_points = p[grid.ends[grid.strand, 0]]
    return resting(grid, plan, np.append(p, at_points) ** 2, block.warmth.capacities[0] * at_points)


def resting(grid: Grid, plan: Plan, squared: Array, masses: Array) -> State:
    """A state with no flow."""
    no_flows = np.zeros(grid.points - 1)
    no_control_flows = np.zeros(plan.controls.count)
    pulled = np.sqrt(squared[: grid.count])
    return State(squared, no_flows, no_control_flows, plan.first_positions(), masses, pulled, no_flows)

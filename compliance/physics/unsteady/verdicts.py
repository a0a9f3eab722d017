"""Why a row has no state, and which nodes are at fault."""

import numpy as np

from compliance.physics.faults import LEAST_POSSIBLE_PA, Fault
from compliance.physics.gas import BAR, Array, Mask
from compliance.physics.graph import marked
from compliance.physics.network import FlowStatus, Index
from compliance.physics.newton import ENDLESS_KG_S
from compliance.physics.outcome import NO_FLOW_KG_S
from compliance.physics.set_points import SAME_PA
from compliance.physics.unsteady.boundary import Block
from compliance.physics.unsteady.grid import Grid, sums
from compliance.physics.unsteady.plan import Plan
from compliance.physics.unsteady.state import State
from compliance.physics.unsteady.tables import HIGHEST_BAR

LEAST_SQUARED = (LEAST_POSSIBLE_PA / BAR) ** 2


def nodes_by(grid: Grid, badness: Array) -> Index:
    """The nodes with a positive badness, worst first. It is given for each group and point, or each group alone.

    A point's badness counts at the nearer end of its strand.
    """
    of_groups = np.nan_to_num(badness[: grid.count], nan=np.inf)
    if len(badness) > grid.count:
        nearer = grid.ends[grid.strand, (grid.way > 1 / 2).astype(np.int64)]
        np.fmax.at(of_groups, nearer, badness[grid.count :])
    of_nodes = of_groups[grid.group]
    nodes = np.flatnonzero(of_nodes > 0)
    return nodes[np.argsort(-of_nodes[nodes], kind="stable")]


def evident_fault(grid: Grid, plan: Plan, block: Block) -> tuple[int, Fault | None]:
    """The number of the block's rows before the first whose fault can be seen without solving, and that fault."""
    exact = plan.reading.exact_nodes
    clashing = np.abs(block.pressures[:, exact] - block.exact[:, grid.group[exact]]) > SAME_PA
    stranded = np.zeros_like(block.inflows, bool)
    if block.inflows[:, ~grid.live].any():
        is_evened = sums(block.shares_without_pipes(), grid.part[grid.group], grid.count) > 0
        is_uneven = np.abs(sums(block.inflows, grid.part, grid.count)) > NO_FLOW_KG_S
        stranded = ~grid.live & (is_uneven & ~is_evened)[:, grid.part]
    rows = np.flatnonzero(clashing.any(axis=1) | stranded.any(axis=1))
    if not len(rows):
        return len(block.steps), None
    row = int(rows[0])
    if clashing[row].any():
        return row, Fault(FlowStatus.CONFLICT, exact[clashing[row]])
    badness = np.where(stranded[row], np.abs(block.inflows[row]), 0)
    return row, Fault(FlowStatus.NO_REFERENCE, nodes_by(grid, badness))


def is_possible(squared: Array, control_flows: Array) -> Mask:
    """For each row of these: whether `fault_of` would find nothing in it."""
    in_range = (squared.min(axis=-1) >= LEAST_SQUARED) & (squared.max(axis=-1) < HIGHEST_BAR**2)
    return in_range & (control_flows.max(axis=-1, initial=0.0) <= ENDLESS_KG_S)


def fault_of(grid: Grid, state: State) -> Fault | None:
    """What is wrong with a state, if the equations hold in it and no network could be in it."""
    is_endless = state.control_flows > ENDLESS_KG_S
    if is_endless.any():
        ends = marked(grid.count, np.append(grid.inlet[is_endless], grid.outlet[is_endless]))
        return Fault(FlowStatus.CONFLICT, np.flatnonzero(ends[grid.group]))
    if state.squared.min() < LEAST_SQUARED:
        return Fault(FlowStatus.INFEASIBLE, nodes_by(grid, LEAST_SQUARED - state.squared))
    if state.squared.max() >= HIGHEST_BAR**2:
        # Gas enters a part that has no way out.
        return Fault(FlowStatus.NO_REFERENCE, nodes_by(grid, state.squared - HIGHEST_BAR**2))
    return None


def unsettled(grid: Grid, before: State, last_tried: State) -> Fault:
    """The fault of a step whose iteration did not settle. The pressures that moved most are the suspects."""
    moved = np.abs(last_tried.squared - before.squared)[: grid.count]
    suspects = nodes_by(grid, moved - np.nanmax(moved, initial=0.0) / 2)
    return fault_of(grid, last_tried) or Fault(FlowStatus.NOT_CONVERGED, suspects)

"""The states of a grid, as the history of the network's own nodes, pipes and links. Each is checked on the way."""

import numpy as np

from compliance.physics.controls import Kind
from compliance.physics.faults import Fault
from compliance.physics.gas import BAR, Array
from compliance.physics.graph import is_in_ring
from compliance.physics.network import FlowStatus, Index, LinkMode, Network
from compliance.physics.outcome import NO_FLOW_KG_S, least_flows, modes_of_units
from compliance.physics.schedule import FlowHistory
from compliance.physics.unsteady.boundary import Block
from compliance.physics.unsteady.grid import Grid, sums
from compliance.physics.unsteady.plan import Plan
from compliance.physics.unsteady.rows import Rows
from compliance.physics.unsteady.state import State, Stepped
from compliance.physics.unsteady.tables import ZTable
from compliance.physics.unsteady.verdicts import fault_of, is_possible, nodes_by

_ALLOWED_KG_S = 1e-3
"""No group's mass balance may be out by more."""


class Solved:
    """The first rows of a block, as far as they were solved."""

    def __init__(self, grid: Grid, plan: Plan, block: Block, before: State, steps: list[Stepped]) -> None:
        self.grid = grid
        self.plan = plan
        self.block = block
        self._steps = steps
        count = len(steps)
        self.count = count
        self.squared = np.array([step.end.squared for step in steps])
        self.masses = np.array([step.end.masses for step in steps])
        self.drops = np.array([step.end.drops for step in steps])
        self.flows = np.array([step.mean.flows for step in steps])
        self.control_flows = np.array([step.mean.control_flows for step in steps])
        pulled_groups = grid.group[block.pulled_nodes]
        pulled = np.array([step.mean.pulled for step in steps])[:, pulled_groups]
        self.pulled_in = block.node_pulls[:count] * (block.readings[:count] - pulled) * grid.live[pulled_groups]
        """For each of the block's pulled nodes: what its pull feeds in."""

        stored = np.diff(self.masses[:, grid.tips], axis=0, prepend=before.masses[None, grid.tips])
        carried = np.hstack([self.flows[:, grid.first], -self.flows[:, grid.last - 1]])
        drawn = [stored / block.steps[:count, None] + carried, self.control_flows, -self.control_flows, -self.pulled_in]
        places = np.concatenate([grid.tip_groups, grid.inlet, grid.outlet, pulled_groups])
        self.shortfall = sums(np.hstack(drawn), places, grid.count) - block.inflows[:count]
        """For each group: the gas that leaves it beyond what it is given."""

    def first_fault(self, table: ZTable) -> tuple[int, Fault | None]:
        """The number of rows before the first that no network could be in, and what is wrong with that one."""
        grid = self.grid
        possible = is_possible(self.squared, self.control_flows)
        imbalance = np.zeros_like(self.shortfall)
        imbalance[:, grid.free] = np.abs(self.shortfall[:, grid.free]) - _ALLOWED_KG_S
        unknown = ~table.knows(np.sqrt(np.abs(self.squared[:, grid.count :])), self.block.warmth.starts[: self.count])
        rows = np.flatnonzero(~possible | ~(imbalance <= 0).all(axis=1) | unknown.any(axis=1))
        if not len(rows):
            return self.count, None
        row = int(rows[0])
        badness = np.append(imbalance[row], unknown[row])
        return row, fault_of(grid, self._steps[row].mean) or Fault(FlowStatus.FAILED_CHECK, nodes_by(grid, badness))


class Record:
    """The arrays are those of `FlowHistory`."""

    def __init__(self, network: Network, rows: Rows) -> None:
        self._network = network
        self._rows = rows
        of_nodes = (rows.count, len(network.heights))
        of_pipes = (rows.count, len(network.lengths))
        self.pressures = np.full(of_nodes, np.nan)
        self._balancing = np.full(of_nodes, np.nan)
        self.masses = np.full(of_pipes, np.nan)
        self._pipe_flows = np.full(of_pipes, np.nan)
        self._friction_losses = np.full(of_pipes, np.nan)
        self._link_flows = np.full(rows.modes.shape, np.nan)
        self._modes = rows.modes.copy()

    def add(self, solved: Solved) -> None:
        """Take in all but the gas in the pipes that are shut off."""
        grid = solved.grid
        first = solved.block.chosen.start
        chosen = slice(first, first + solved.count)
        has_gas = grid.live & solved.plan.downstream_of(solved.plan.fed | grid.stores | solved.block.has_entry)
        pressures = np.where(has_gas, np.sqrt(solved.squared[:, : grid.count]) * BAR, np.nan)
        self.pressures[chosen] = pressures[:, grid.group]
        self.pressures[chosen, grid.held_nodes] = solved.block.pressures[: solved.count, grid.held_nodes]
        self._balancing[chosen] = _balancing(solved)

        self.masses[chosen, grid.pipes] = grid.by_pipe(solved.masses)
        self._pipe_flows[chosen] = 0
        self._friction_losses[chosen] = 0
        self._pipe_flows[chosen, grid.pipes] = grid.by_pipe(solved.flows) / grid.cells[: len(grid.pipes)]
        self._friction_losses[chosen, grid.pipes] = grid.by_pipe(solved.drops) * BAR
        self._link_flows[chosen] = _link_flows(self._network, solved)
        self._modes[chosen] = _modes(solved, pressures)

    def history(self, end: int, fault: Fault | None, iterations: int, added: float) -> FlowHistory:
        """`end` is the number of rows that were solved, and `added` is as in `Stock`."""
        rows = self._rows
        of_pipes = (self.masses, self._pipe_flows, self._friction_losses)
        for figures in (self.pressures, self._balancing, self._link_flows, *of_pipes):
            figures[end:] = np.nan
        self._modes[end:] = rows.modes[end:]
        imbalance = np.nan
        if fault is None:
            fed = (rows.inflows[1:].sum(axis=1) + self._balancing[1:].sum(axis=1)) * rows.steps[1:]
            imbalance = float(np.nansum(self.masses[-1]) - np.nansum(self.masses[0]) - fed.sum() - added)
        return FlowHistory(
            status=fault.status if fault else FlowStatus.SOLVED,
            failed_at=end if fault else None,
            culprits=fault.culprits if fault else np.zeros(0, np.int64),
            pressures=self.pressures,
            masses=self.masses,
            pipe_flows=self._pipe_flows,
            friction_losses=self._friction_losses,
            link_flows=self._link_flows,
            balancing=self._balancing,
            modes=self._modes,
            iterations=iterations,
            imbalance=imbalance,
        )


def _balancing(solved: Solved) -> Array:
    """Joined nodes that are held exactly have equal shares."""
    grid = solved.grid
    balancing = np.zeros((solved.count, len(grid.group)))
    balancing[:, solved.block.pulled_nodes] = solved.pulled_in
    held = grid.group[grid.held_nodes]
    balancing[:, grid.held_nodes] = solved.shortfall[:, held] / np.bincount(held)[held]
    balancing[:, grid.one_way_nodes] = solved.control_flows[:, grid.of_one_way_nodes] * np.where(grid.supplies, 1, -1)
    if solved.shortfall[:, : grid.outside][:, ~grid.live[: grid.outside]].any():
        of_parts = sums(solved.shortfall, grid.part, grid.count)
        balancing += solved.block.shares_without_pipes()[: solved.count] * of_parts[:, grid.part[grid.group]]
    return balancing


def _link_flows(network: Network, solved: Solved) -> Array:
    grid = solved.grid
    modes = solved.plan.modes
    control_flows = _without_circulation(solved)
    flows = np.tile(np.where(modes == LinkMode.OPEN, np.nan, 0.0), (solved.count, 1))
    inlet = grid.group[network.link_ends[:, 0]]
    cut_off = np.flatnonzero(~grid.live[inlet] & (modes != LinkMode.CLOSED) & (modes != LinkMode.OPEN))
    if len(cut_off):
        # A part that has no pipe is not solved, so its links' flows are known only while no gas enters or leaves it.
        moving = sums(np.abs(solved.block.inflows[: solved.count]), grid.part, grid.count)
        flows[:, cut_off] = np.where(moving[:, grid.part[inlet[cut_off]]] > 0, np.nan, 0.0)
    flows[:, grid.drag_links] = solved.flows[:, grid.first[len(grid.pipes) : -1]]
    flows[:, grid.loss_links] = control_flows[:, grid.of_forward_losses] - control_flows[:, grid.of_backward_losses]
    flows[:, grid.units] = control_flows[:, grid.of_units]
    return flows


def _without_circulation(solved: Solved) -> Array:
    """The controls' flows, less what only goes round a ring of them."""
    grid = solved.grid
    flows = np.where(solved.control_flows > NO_FLOW_KG_S, solved.control_flows, 0.0)
    circling = solved.plan.in_rings & (flows > 0)
    for row in np.flatnonzero(circling.sum(axis=1) > 1):
        ring = np.flatnonzero(circling[row])
        inlet = grid.inlet[ring]
        outlet = grid.outlet[ring]
        if is_in_ring(grid.count, inlet, outlet).any():
            flows[row, ring] = least_flows(inlet, outlet, np.union1d(inlet, outlet), flows[row, ring])
    return flows


def _modes(solved: Solved, pressures: Array) -> Index:
    grid = solved.grid
    plan = solved.plan
    block = solved.block
    modes = np.tile(np.where(plan.modes == LinkMode.ONE_WAY, LinkMode.OPEN, plan.modes), (solved.count, 1))
    inlet = pressures[:, grid.inlet[grid.of_units]]
    outlet = pressures[:, grid.outlet[grid.of_units]]
    kind = plan.controls.kind[grid.of_units]
    target = np.where(kind == Kind.CHECK, inlet * block.ratios[: solved.count], block.set_pressures[: solved.count])
    is_fed = plan.fed[grid.inlet[grid.of_units]]
    modes[:, grid.units] = modes_of_units(plan.modes[grid.units], kind, inlet, outlet, target, is_fed)
    return modes

"""What is given at some rows, in the terms of a grid. It is worked out for many rows at once, which is much quicker."""

from typing import NamedTuple

import numpy as np

from compliance.physics.controls import DROOP, INLET_EFFECT, Aims, Kind
from compliance.physics.gas import BAR, Array, Mask
from compliance.physics.steady import PRECEDENCE_PA, gains_of
from compliance.physics.unsteady.cells import Cells, Warmth
from compliance.physics.unsteady.grid import OUTSIDE_BAR, Grid, sums
from compliance.physics.unsteady.plan import Plan
from compliance.physics.unsteady.rows import Rows
from compliance.physics.unsteady.tables import ZTable

_RING_DROOP = 1e-4
"""In bar² per kg/s. Holders that draw on each other cannot all reach their readings, and so share the shortfall."""


class Boundary(NamedTuple):
    """What is given at the end of one step."""

    warmth: Warmth
    held: Array
    """For each group that is held: its squared pressure."""
    fed: Array
    """For each group: its inflow, and what its pulls would feed at no pressure."""
    pulls: Array
    """For each group, in kg/s for each bar."""
    aims: Aims
    """Those of fixed losses are still to be set, since they depend on the pressures."""
    link_temperature: float


class Block:
    """Some rows of one span. Each array has a row for each of them."""

    def __init__(self, rows: Rows, chosen: slice, grid: Grid, plan: Plan, cells: Cells, table: ZTable) -> None:
        self.chosen = chosen
        self._grid = grid
        self._plan = plan
        self.steps = rows.steps[chosen]
        self.pressures = rows.pressures[chosen]
        self.has_pressure = rows.is_exact[chosen] | rows.is_pulled[chosen]
        self._roles = rows.roles[chosen]
        self._is_exact = rows.is_exact[chosen]
        self.inflows = sums(rows.inflows[chosen], grid.group, grid.count)
        """For each group."""
        self.has_entry: Mask = np.logical_or.reduce(self.inflows > 0)
        """For each group: whether gas enters it at any of the rows."""
        self.pulled_nodes = np.flatnonzero(rows.is_pulled[chosen].any(axis=0))
        is_pulled = rows.is_pulled[chosen][:, self.pulled_nodes]
        self.node_pulls = np.where(is_pulled, rows.pulls[chosen][:, self.pulled_nodes] * BAR, 0)
        """For each of `pulled_nodes`, in kg/s for each bar."""
        self.readings = np.where(is_pulled, self.pressures[:, self.pulled_nodes] / BAR, 0)
        self.pulls = sums(self.node_pulls, grid.group[self.pulled_nodes], grid.count)
        self._pulled = sums(self.node_pulls * self.readings, grid.group[self.pulled_nodes], grid.count)
        self._fed = self.inflows + self._pulled

        exact = plan.reading.exact_nodes
        counts = np.bincount(grid.group[exact], minlength=grid.count)
        self.exact = sums(self.pressures[:, exact], grid.group[exact], grid.count) / counts
        """For each group: the mean of the pressures that are given exactly, in Pa, or NaN."""
        self._held = (self.exact[:, grid.held] / BAR) ** 2

        self._link_temperatures = rows.link_temperatures[chosen]
        temperatures = np.repeat(self._link_temperatures[:, None], len(grid.cells), axis=1)
        temperatures[:, : len(grid.pipes)] = rows.temperatures[chosen][:, grid.pipes]
        self.warmth = cells.warmth(table, temperatures)

        self.ratios = rows.ratios[chosen][:, grid.units]
        self.set_pressures = self._set_pressures(rows.set_pressures[chosen][:, grid.units])
        """For each unit, in Pa."""
        self.set_points, self._gains = self._aims()
        self._no_losses = np.zeros(plan.controls.count)
        self._droops = np.where(plan.in_rings & (plan.controls.kind == Kind.HOLDER), _RING_DROOP, DROOP)

    def boundary(self, row: int) -> Boundary:
        """Of one of the rows, counted from the block's first."""
        starts, shares, capacities, drags, climbs = self.warmth
        warmth = Warmth(starts[row], shares[row], capacities[row], drags[row], climbs[row])
        aims = Aims(self.set_points[row], self._gains[row], self._no_losses, self._droops)
        return Boundary(warmth, self._held[row], self._fed[row], self.pulls[row], aims, self._link_temperatures[row])

    def shares_without_pipes(self) -> Array:
        """For each node in a part that has no pipe: its share in evening out the part's inflows.

        The nodes that have a pressure, and whose role allows it, share equally.
        """
        grid = self._grid
        part = grid.part[grid.group]
        surplus = sums(self.inflows, grid.part, grid.count)[:, part]
        is_barred = self._is_exact & (self._roles * surplus > 0)
        takes_part = (self.has_pressure & ~is_barred & ~grid.live[grid.group]).astype(float)
        return takes_part / np.maximum(sums(takes_part, part, grid.count), 1)[:, part]

    def _set_pressures(self, asked: Array) -> Array:
        """The readings of holders into one group are averaged."""
        grid = self._grid
        takes_outlet = self._plan.reading.takes_outlet[grid.units]
        set_pressures = np.where(takes_outlet, self.exact[:, grid.outlet[grid.of_units]], asked)
        holders = self._plan.holders
        _, outlet, counts = np.unique(grid.outlet[holders], return_inverse=True, return_counts=True)
        set_pressures[:, holders] = (sums(set_pressures[:, holders], outlet, len(counts)) / counts)[:, outlet]
        return set_pressures

    def _aims(self) -> tuple[Array, Array]:
        """Each control's squared set point and squared ratio. Equal set points rank as in the steady solver."""
        grid = self._grid
        plan = self._plan
        kind = plan.controls.kind[grid.of_units]
        outlet = grid.outlet[grid.of_units]
        precedence = np.where(grid.held[outlet], -PRECEDENCE_PA, 0)
        precedence[~plan.fed[grid.inlet[grid.of_units]] & (kind != Kind.HOLDER)] = PRECEDENCE_PA
        set_points = np.zeros((len(self.steps), plan.controls.count))
        set_points[:, grid.of_units] = np.where(kind == Kind.CHECK, 0, (self.set_pressures + precedence) / BAR) ** 2
        set_points[:, plan.holders] -= INLET_EFFECT * self._heads(set_points[:, plan.holders])

        yields = ~grid.supplies & np.isin(grid.group[grid.one_way_nodes], outlet)
        one_way = (self.pressures[:, grid.one_way_nodes] + np.where(yields, PRECEDENCE_PA / 2, 0)) / BAR
        set_points[:, grid.of_one_way_nodes] = one_way**2 - np.where(grid.supplies, 0, OUTSIDE_BAR**2)
        gains = np.ones_like(set_points)
        gains[:, grid.of_units] = gains_of(plan.modes[grid.units], kind == Kind.CHECK, self.ratios)
        return set_points, gains

    def _heads(self, set_points: Array) -> Array:
        """For each holder: how far the reading at its inlet, or else those in its zone, lie above its set point.

        With this taken off its aim, holders into one group share so that their inlets depart alike from their
        readings. So each passes what its own side has left over, and not the side with the highest pressure all.
        """
        grid = self._grid
        inlet = grid.inlet[self._plan.holders]
        at_inlet = self._pulled[:, inlet] / self.pulls[:, inlet]
        if np.isnan(at_inlet).any():
            in_zones = sums(self._pulled, grid.zone, grid.count) / sums(self.pulls, grid.zone, grid.count)
            at_inlet = np.where(np.isnan(at_inlet), in_zones[:, grid.zone[inlet]], at_inlet)
        return np.nan_to_num(at_inlet**2 - set_points)

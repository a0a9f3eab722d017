"""The gas in the pipes from one grid to the next, and in the pipes that are shut off."""

import numpy as np

from compliance.physics.controls import Positions
from compliance.physics.gas import BAR, Array
from compliance.physics.network import Index, Network
from compliance.physics.unsteady.grid import OUTSIDE_BAR, Grid
from compliance.physics.unsteady.plan import Plan
from compliance.physics.unsteady.rows import Rows
from compliance.physics.unsteady.start import resting
from compliance.physics.unsteady.state import State
from compliance.physics.unsteady.tables import ZTable


class Stock:
    """`masses` has the gas in each pipe that is shut off, in kg, or NaN while nothing is known of it."""

    def __init__(self, network: Network, rows: Rows, table: ZTable) -> None:
        self._network = network
        self._rows = rows
        self._table = table
        self._volumes = np.pi / 4 * network.diameters**2 * network.lengths
        self.masses = np.full(len(self._volumes), np.nan)
        self.added = 0.0
        """The gas put into shut pipes after the first row, less that vented, with that which was not known before."""

    def learn(self, row: int, pipes: Index, pressures: Array) -> None:
        """Give those of the pipes whose gas is not known the mean of the nodes' `pressures` at their ends.

        An end that has none counts with the pressure that is given there, if there is one.
        """
        pressures = np.where(np.isnan(pressures), self._rows.pressures[row], pressures)
        pipes = pipes[np.isnan(self.masses[pipes]) & self._rows.has_temperature[row, pipes]]
        ends = pressures[self._network.pipe_ends[pipes]]
        self._fill(row, pipes, np.nansum(ends, axis=1) / (~np.isnan(ends)).sum(axis=1))

    def vent(self, row: int, pipes: Index) -> None:
        """Bring those of the pipes that have a pressure given to it."""
        self._fill(row, pipes, self._rows.shut_pressures[row, pipes])

    def _fill(self, row: int, pipes: Index, pressures: Array) -> None:
        is_given = ~np.isnan(pressures)
        if not is_given.any():
            return
        pipes = pipes[is_given]
        pressures = np.maximum(pressures[is_given], 0)
        T = self._rows.temperatures[row, pipes]
        masses = self._volumes[pipes] * pressures / (self._table.at(pressures / BAR, T) * self._table.gas_constant * T)
        if row:
            self.added += float(masses.sum() - np.nansum(self.masses[pipes]))
        self.masses[pipes] = masses

    def moved(self, row: int, state: State, old: Grid, new: Grid, plan: Plan) -> State:
        """The state on the `new` grid, on which the step to `row` starts. Each point keeps its gas.

        A pipe that is put back is at rest, with its gas spread evenly.
        """
        self.masses[old.pipes] = old.by_pipe(state.masses)
        pipe_of_point = new.pipes[new.strand[: new.pipe_points]]
        stays = np.flatnonzero(np.isin(pipe_of_point, old.pipes))
        stayed = np.flatnonzero(np.isin(old.pipes[old.strand[: old.pipe_points]], new.pipes))
        masses = np.zeros(new.points)
        masses[: new.pipe_points] = (self.masses / self._volumes)[pipe_of_point] * new.volumes[: new.pipe_points]
        masses[stays] = state.masses[stayed]

        # The pressures are only a first guess. The masses decide.
        was_live = old.live[old.group]
        known = state.squared[old.group[was_live]]
        of_groups = np.bincount(new.group[was_live], known, new.count) / np.bincount(new.group, was_live, new.count)
        of_groups = np.nan_to_num(of_groups, nan=known.mean() if len(known) else OUTSIDE_BAR**2)
        of_groups[~new.live] = OUTSIDE_BAR**2
        of_points = new.between(of_groups)
        of_points[stays] = state.squared[old.count + stayed]
        of_points[new.tips] = of_groups[new.tip_groups]

        moved = resting(new, plan, np.append(of_groups, of_points), masses)
        flows = moved.flows.copy()
        flows[stays] = state.flows[stayed]
        return moved._replace(flows=flows)


def with_plan(state: State, old: Plan, new: Plan) -> State:
    """The state on the same grid, where some controls may be of another kind."""
    is_same = old.controls.kind == new.controls.kind
    at_set_point = np.where(is_same, state.positions.at_set_point, new.first_positions().at_set_point)
    return state._replace(positions=Positions(state.positions.passing, at_set_point))

"""The linear system of one Newton iteration, solved in two stages.

With the flows eliminated, the points within each strand form a tridiagonal system. Solving it gives what a strand draws
from its two groups, as a straight line in their pressures. That leaves a small system in the groups and the controls.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgttrf, dgttrs

from compliance.physics.gas import Array
from compliance.physics.graph import marked
from compliance.physics.matrix import ControlRows
from compliance.physics.network import Index
from compliance.physics.unsteady.factors import Solve, matrix_for
from compliance.physics.unsteady.grid import Grid

_LEFT_OUT = -1


class Strands(NamedTuple):
    """The strands, with their inner points eliminated."""

    factors: list[Array]
    """Of the tridiagonal system, as LAPACK gives them."""
    from_start: Array
    """For each point: how much its squared pressure rises with that of its strand's start."""
    from_end: Array
    couplings: Array
    """For each tip: the flow that one more bar² at the point next to it would send to it."""
    terms: Array
    """What the strands add to the groups' matrix."""


class Linear:
    """Where the entries lie depends only on the grid, so it is worked out once."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        is_tip = marked(grid.points, grid.tips)
        self._is_inner = (~is_tip).astype(float)
        self._minus_inner_cells = -(~is_tip[:-1] & ~is_tip[1:]).astype(float)
        self._leaves_start = (is_tip[:-1] & ~is_tip[1:]).astype(float)
        self._reaches_end = (~is_tip[:-1] & is_tip[1:]).astype(float)
        self._unit_rises = np.array([marked(grid.points, grid.first), marked(grid.points, grid.last)], float)
        self._beside_tips = np.concatenate([grid.first + 1, grid.last - 1])
        self._cells_at_tips = np.concatenate([grid.first, grid.last - 1 + (grid.points - 1)])
        self._start_of_point, self._end_of_point = grid.ends[grid.strand].T.copy()
        controls = len(grid.inlet)
        self._signs = np.repeat([1.0, -1.0], controls)

        # One more unknown, which is always 0, stands for all the groups whose pressure is not to be found.
        self._size = len(grid.free) + controls + 1
        unknown = np.full(grid.count, _LEFT_OUT)
        unknown[grid.free] = np.arange(len(grid.free))
        of_controls = len(grid.free) + np.arange(controls)
        rows, columns = self._places_of_terms(unknown, of_controls)
        is_kept = (rows != _LEFT_OUT) & (columns != _LEFT_OUT)
        spare = self._size - 1
        self._matrix = matrix_for(np.append(rows[is_kept], spare), np.append(columns[is_kept], spare), self._size)
        self._spare_slot = self._matrix.slots[-1]
        self._slots = np.full(len(rows), self._spare_slot)
        self._slots[is_kept] = self._matrix.slots[:-1]

        order = self._matrix.order
        self._spare_place = order[spare]
        self._place_of_group = order[unknown]
        self._place_of_control = order[of_controls]
        sources = np.concatenate([np.arange(grid.count), grid.tip_groups, grid.inlet, grid.outlet])
        self._place_of_source = self._place_of_group[sources]

    def _places_of_terms(self, unknown: Index, controls: Index) -> tuple[Index, Index]:
        """The row and the column of each term, in the order in which `factorise` lists them."""
        grid = self._grid
        tip = unknown[grid.tip_groups]
        start, end = np.tile(unknown[grid.ends.T], 2)
        inlet = unknown[grid.inlet]
        outlet = unknown[grid.outlet]
        of_strands = [(tip, tip), (tip, start), (tip, end)]
        of_flows = [(inlet, controls), (outlet, controls)]
        of_laws = [(controls, outlet), (controls, inlet), (controls, controls)]
        places = [*of_strands, (unknown, unknown), *of_flows, *of_laws]
        return np.concatenate([row for row, _ in places]), np.concatenate([column for _, column in places])

    def eliminate(self, storage: Array, conductance: Array, lifted: Array) -> Strands:
        """Each point stores `storage` kg/s for a bar². A cell's flow rises by `conductance` for one at its start, and
        falls by `lifted` for one at its end.
        """
        tips = self._grid.tips
        diagonal = storage.copy()
        diagonal[:-1] += conductance
        diagonal[1:] += lifted
        at_tips = diagonal[tips]
        diagonal[tips] = 1
        *factors, _ = dgttrf(conductance * self._minus_inner_cells, diagonal, lifted * self._minus_inner_cells)

        pushes = self._unit_rises.copy()
        pushes[0, 1:] += conductance * self._leaves_start
        pushes[1, :-1] += lifted * self._reaches_end
        from_start, from_end = dgttrs(*factors, pushes.T, overwrite_b=True)[0].T
        couplings = np.concatenate([lifted, conductance])[self._cells_at_tips]
        drawn = -couplings
        terms = np.concatenate([at_tips, drawn * from_start[self._beside_tips], drawn * from_end[self._beside_tips]])
        return Strands(factors, from_start, from_end, couplings, terms)

    def factorise(self, strands: Strands, ties: Array, rows: ControlRows) -> Solve:
        """`ties` is the flow that each group loses for a bar². Raises RuntimeError if the matrix is singular."""
        terms = np.concatenate([strands.terms, ties, self._signs, *rows])
        entries = np.bincount(self._slots, terms, self._matrix.size).astype(float, copy=False)
        entries[self._spare_slot] = 1
        return self._matrix.factorise(entries)

    def gather(self, strands: Strands, of_points: Array, of_groups: Array, control_flows: Array) -> tuple[Array, Array]:
        """From a surplus of gas at each point and group: the points' rise while no group's pressure moves, and the
        right side of the groups' system.
        """
        within = dgttrs(*strands.factors, of_points * self._is_inner, overwrite_b=True)[0]
        at_tips = of_points[self._grid.tips] + strands.couplings * within[self._beside_tips]
        sources = np.concatenate([of_groups, at_tips, -control_flows, control_flows])
        right_side = np.bincount(self._place_of_source, sources, self._size).astype(float, copy=False)
        right_side[self._spare_place] = 0
        return within, right_side

    def solve(self, factors: Solve, right_side: Array, off_target: Array) -> tuple[Array, Array]:
        """The changes in each group's squared pressure and each control's flow, as in `StepMatrix.solve`."""
        right_side[self._place_of_control] = off_target
        solution = factors(right_side)
        return solution[self._place_of_group], solution[self._place_of_control]

    def spread(self, strands: Strands, within: Array, of_groups: Array) -> Array:
        """The rise at each point that goes with that of the groups."""
        from_start = strands.from_start * of_groups[self._start_of_point]
        return within + from_start + strands.from_end * of_groups[self._end_of_point]

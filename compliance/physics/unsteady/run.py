"""Leads through a schedule: span by span, and within a span block by block and step by step."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from compliance.basics.progress import checkpoint
from compliance.physics.edges import Physics
from compliance.physics.faults import Fault
from compliance.physics.network import FlowStatus, Network
from compliance.physics.recent import Recent
from compliance.physics.schedule import FlowHistory, FlowSchedule
from compliance.physics.unsteady.boundary import Block
from compliance.physics.unsteady.cells import Cells
from compliance.physics.unsteady.grid import Grid, Shape
from compliance.physics.unsteady.implicit import Implicit
from compliance.physics.unsteady.plan import Plan, Reading
from compliance.physics.unsteady.record import Record, Solved
from compliance.physics.unsteady.rows import Rows
from compliance.physics.unsteady.start import steady_start
from compliance.physics.unsteady.state import State, Stepped, lowest
from compliance.physics.unsteady.stock import Stock, with_plan
from compliance.physics.unsteady.tables import FrictionTable, ZTable
from compliance.physics.unsteady.verdicts import LEAST_SQUARED, evident_fault, fault_of, unsettled

_LEAST_TOLERANCE_PA = 1.0
_MOST_GRIDS_KEPT = 16
_POINTS_IN_A_BLOCK = 50_000
"""A block has as many rows as keep each of its arrays to this size, within the next two limits."""
_FEWEST_ROWS = 8
_MOST_ROWS = 128
_WHOLE = 1e-9
"""A pipe that is longer than a whole number of cells by only this share of one gets no further cell."""


class Unsteady:
    """Between schedules it keeps only the table of friction, so a history never depends on an earlier one."""

    def __init__(self, network: Network, physics: Physics) -> None:
        self.network = network
        self.physics = physics

    @cached_property
    def friction(self) -> FrictionTable:
        return FrictionTable(self.network, self.physics)

    def simulate(self, schedule: FlowSchedule, cell_m: float, progress: Callable[[int], None] | None) -> FlowHistory:
        if not cell_m > 0:
            raise ValueError("`cell_m` must be positive.")
        rows = Rows(self.network, schedule)
        with np.errstate(all="ignore"):
            return _Run(self, rows, cell_m, progress).history()


class _Run:
    def __init__(self, solver: Unsteady, rows: Rows, cell_m: float, progress: Callable[[int], None] | None) -> None:
        self._solver = solver
        network = solver.network
        self._network = network
        self._rows = rows
        self._progress = progress
        self._tolerance_pa = max(solver.physics.tolerance_pa, _LEAST_TOLERANCE_PA)
        self._cells = np.maximum(np.ceil(network.lengths / cell_m - _WHOLE), 1).astype(np.int64)
        temperatures = np.append(rows.temperatures[rows.has_temperature], rows.link_temperatures)
        self._table = ZTable(solver.physics, rows.gas, temperatures)
        self._stock = Stock(network, rows, self._table)
        self._record = Record(network, rows)
        self._steppers: Recent[Implicit] = Recent(_MOST_GRIDS_KEPT)
        self._done = 0
        """The number of rows that are solved."""
        self._iterations = 0
        self._implicit: Implicit
        self._plan: Plan
        self._state: State
        self._earlier: State | None = None
        """The state a step before, if it shows where the next one is heading."""

    def history(self) -> FlowHistory:
        end, lacking = self._rows.first_gap()
        fault = None
        for span in self._rows.spans(end):
            if fault := self._enter(span) or self._cross(span):
                break
        if fault is None and end < self._rows.count:
            fault = Fault(FlowStatus.NOT_CONVERGED, lacking)
        return self._record.history(self._done, fault, self._iterations, self._stock.added)

    def _stepper_for(self, shape: Shape) -> Implicit:
        def make() -> Implicit:
            grid = Grid(self._network, shape, self._cells)
            cells = Cells(self._network, grid, self._solver.physics, self._solver.friction, self._rows.friction_factors)
            return Implicit(self._network, grid, cells, self._table)

        return self._steppers.get(shape.key(), make)

    def _enter(self, span: range) -> Fault | None:
        """Take up the arrangement of a span, and carry the gas over into it."""
        row = span.start
        reading = Reading(self._network, self._rows, row)
        implicit = self._stepper_for(reading.shape)
        grid = implicit.grid
        plan = Plan(grid, reading, np.logical_or.reduce(self._rows.is_pulled[row : span.stop]))
        if row > 0 and implicit is self._implicit:
            self._state = with_plan(self._state, self._plan, plan)
        elif row > 0:
            put_back = np.setdiff1d(grid.pipes, self._implicit.grid.pipes)
            self._stock.learn(row, put_back, self._record.pressures[row - 1])
            unknown = put_back[np.isnan(self._stock.masses[put_back])]
            if len(unknown):
                return Fault(FlowStatus.NO_REFERENCE, np.unique(self._network.pipe_ends[unknown]))
            self._state = self._stock.moved(row, self._state, self._implicit.grid, grid, plan)
        self._implicit = implicit
        self._plan = plan
        self._earlier = None
        return None

    def _cross(self, span: range) -> Fault | None:
        implicit = self._implicit
        size = min(max(_POINTS_IN_A_BLOCK // implicit.grid.points, _FEWEST_ROWS), _MOST_ROWS)
        for first in span[::size]:
            chosen = slice(first, min(first + size, span.stop))
            counted = implicit.iterations
            fault = self._solve(Block(self._rows, chosen, implicit.grid, self._plan, implicit.cells, self._table))
            self._iterations += implicit.iterations - counted
            self._keep_shut_pipes(range(first, self._done))
            if fault:
                return fault
            if self._progress:
                self._progress(self._done - 1)
        return None

    def _solve(self, block: Block) -> Fault | None:
        grid = self._implicit.grid
        count, fault = evident_fault(grid, self._plan, block)
        if not count:
            return fault
        if block.chosen.start == 0:
            start = steady_start(self._implicit, self._plan, block, self._tolerance_pa)
            if isinstance(start, Fault):
                return start
            before = start
            self._state = start
            steps = [Stepped(start, start)]
        else:
            before = self._state
            steps, failure = self._steps(block, count)
            fault = failure or fault
        if not steps:
            return fault
        solved = Solved(grid, self._plan, block, before, steps)
        count, flaw = solved.first_fault(self._table)
        self._record.add(solved)
        self._done += count
        return flaw or fault

    def _steps(self, block: Block, count: int) -> tuple[list[Stepped], Fault | None]:
        implicit = self._implicit
        controls = self._plan.controls
        steps: list[Stepped] = []
        for row, seconds in enumerate(block.steps[:count].tolist()):
            checkpoint()
            before = self._state
            guess = before if self._earlier is None else implicit.predicted(before, self._earlier)
            stepped = implicit.advance(before, guess, block.boundary(row), controls, seconds, self._tolerance_pa)
            if stepped is None:
                return steps, unsettled(implicit.grid, before, implicit.last_tried)
            if lowest(stepped.end.squared) < LEAST_SQUARED:
                return steps, fault_of(implicit.grid, stepped.end)
            steps.append(stepped)
            self._earlier = before
            self._state = stepped.end
        return steps, None

    def _keep_shut_pipes(self, done: range) -> None:
        shut = np.flatnonzero(~self._rows.in_use[done.start])
        if not len(shut):
            return
        for row in done:
            self._stock.vent(row, shut)
            if row == 0:
                self._stock.learn(row, shut, self._record.pressures[row])
            self._record.masses[row, shut] = self._stock.masses[shut]

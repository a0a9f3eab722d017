"""Files and sheets under a table's later names. A project that ran without them must run as it did."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from compliance.basics.errors import InputError
from compliance.inputs.assembly import Assembled, assemble
from compliance.inputs.conditions import Conditions
from compliance.inputs.folder.glimpse import is_unfilled
from compliance.inputs.folder.patterns import file_has_later_name, file_is_named_for, is_later_name, is_named_for
from compliance.inputs.grid import Grid
from compliance.inputs.header.layout import find_header
from compliance.inputs.reuse import Declaration, Kept
from compliance.plugin.input_tables import InputTable

T = TypeVar("T")


@dataclass(frozen=True)
class Sought:
    """A table, and what tells whether a grid holds it."""

    table: InputTable
    tags: Assembled | None
    conditions: Conditions
    kept: Kept

    def recall(self, what: Hashable, make: Callable[[], T], grids: Sequence[Grid]) -> T:
        """For what rests on these grids, the table's declaration, the tags and the conditions, and on nothing else."""
        given = (Declaration(self.table), self.conditions)
        return self.kept.recall((what, self.table.name), make, of=[*grids, self.tags], given=given)

    def is_unfilled(self, grid: Grid) -> bool:
        return is_unfilled(self.table, grid, self.conditions)

    def is_something_else(self, grid: Grid) -> bool:
        """Whether it lacks columns of the table, in any shape. A fault in a unit or a cell is the table's own."""
        return self.recall(("misfit", grid.label), lambda: self._lacks_columns(grid), [grid])

    def _lacks_columns(self, grid: Grid) -> bool:
        if grid.cells.is_empty():
            return True
        if not find_header(self.table, grid, self.conditions).match.problems:
            return False
        try:
            assemble(self.table, [grid], self.tags, self.conditions)
        except InputError as error:
            return any(problem.code == "missing-column" for problem in error.problems)
        return False

    def under_later_names(self, grids: list[Grid]) -> list[Grid]:
        """Those that neither the settings nor a first name give to the table."""
        settled_workbooks = {grid.file for grid in grids if self._sheet_has_first_name(grid)}
        return [grid for grid in grids if self._is_under_later_name(grid, settled_workbooks)]

    def _sheet_has_first_name(self, grid: Grid) -> bool:
        sheet = grid.sheet or ""
        return is_named_for(self.table.name, sheet) and not is_later_name(self.table.name, sheet)

    def _is_under_later_name(self, grid: Grid, settled_workbooks: set[str]) -> bool:
        """`settled_workbooks` have a sheet under a first name, so only the names of their sheets count."""
        table = self.table.name
        source = self.conditions.inputs.of(table)
        is_chosen_by_setting = bool(grid.sheet and source.sheet)
        if is_chosen_by_setting or self._sheet_has_first_name(grid):
            return False
        sheet_has_later_name = is_later_name(table, grid.sheet or "")
        if grid.file in settled_workbooks:
            return sheet_has_later_name
        if source.files:
            return False
        if file_is_named_for(table, grid.file):
            return file_has_later_name(table, grid.file)
        return sheet_has_later_name

"""A sheet whose cells come one by one, each with its place, as in a web page or in XML."""

from dataclasses import dataclass, field, replace
from typing import Any

from compliance.inputs.grid import Appearance, Grid, Merged, grid_of_filled_rows, with_appearance
from compliance.inputs.limits import check_shape


@dataclass
class PlacedCells:
    """Rows are numbered from 1 and columns from 0."""

    rows: dict[int, dict[int, Any]] = field(default_factory=dict)
    appearance: Appearance = field(default_factory=Appearance)
    error_cells: int = 0

    def put(self, row: int, column: int, value: Any) -> None:
        if value is not None and value != "":
            self.rows.setdefault(row, {})[column] = value

    def merge(self, row: int, column: int, height: int, width: int) -> None:
        if height > 1 or width > 1:
            self.appearance.merged.append(Merged(row, column, row + height - 1, column + width - 1))

    def below(self, lines: list[str]) -> "PlacedCells":
        """The same cells, moved down to make room for lines of text."""
        down = len(lines)
        rows = {number: {0: line} for number, line in enumerate(lines, 1)}
        rows |= {number + down: cells for number, cells in self.rows.items()}
        hidden_rows = [range(span.start + down, span.stop + down) for span in self.appearance.hidden_rows]
        merged = [
            replace(each, first_row=each.first_row + down, last_row=each.last_row + down)
            for each in self.appearance.merged
        ]
        return PlacedCells(rows, Appearance(hidden_rows, self.appearance.hidden_columns, merged), self.error_cells)

    def grid(self, file: str, sheet: str, detected: dict[str, Any]) -> Grid:
        numbers = sorted(self.rows)
        width = max((max(cells) + 1 for cells in self.rows.values()), default=0)
        check_shape(file, max(numbers, default=0), width, "cells in a sheet")
        filled = {number: list(map(self.rows[number].get, range(width))) for number in numbers}
        grid = grid_of_filled_rows(file, sheet, filled, {**detected, "error_cells": self.error_cells})
        return with_appearance(grid, self.appearance)


def distinct(names: list[str]) -> list[str]:
    """A name that comes again gets a number: `Pressures`, `Pressures (2)`."""
    taken: dict[str, None] = {}
    counts: dict[str, int] = {}
    for name in names:
        free = name
        while free in taken:
            counts[name] = counts.get(name, 1) + 1
            free = f"{name} ({counts[name]})"
        taken[free] = None
    return list(taken)

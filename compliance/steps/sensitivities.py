"""The slopes of figures with respect to an earlier column."""

from typing import Any

import numpy as np

from compliance.steps.lineage import Lineage, diagonal, matrix
from compliance.steps.table import Table

_Slopes = dict[Lineage, Any]
"""A matrix for the source, and one for each solver's step that depends on it. Each is left out if it is all zero."""


class Sensitivities:
    """The slopes of figures with respect to one column, through every step between them, across methods.

    That column is the source: `column` of `table`. Make one `Sensitivities` for each source and ask it about any
    number of later columns, since it remembers the slopes that it has worked out.
    """

    def __init__(self, table: Table, column: str) -> None:
        self._source_rows = len(table)
        self._source = table.column(column).lineage
        self._known: dict[Lineage, _Slopes] = {self._source: {self._source: diagonal(np.ones(len(table)))}}

    def of(self, table: Table, column: str) -> Any:
        """The slopes of `column` of `table` with respect to the source, as a SciPy sparse array.

        It has a row for each row of `table`, and a column for each row of the source. An entry is the change in the
        figure for a unit change in the source, each in the unit of its own column. All are zero if the column does not
        depend on the source. Raises `NotDifferentiableError` if the way to the source leads through the `rests_on` of a
        `Table.record` that was given no `slopes`.
        """
        slopes = self._by_source(self._slopes(table.column(column).lineage))
        if slopes is None:
            nowhere = np.zeros(0, int)
            return matrix([], nowhere, nowhere, (len(table), self._source_rows))
        return slopes

    def _slopes(self, lineage: Lineage) -> _Slopes:
        """The chain rule, summed over the parents, as far back as the source or a solver's step."""
        if lineage in self._known:
            return self._known[lineage]
        total: _Slopes = {}
        if any(self._slopes(each.lineage) for each in lineage.solved_from):
            total[lineage] = diagonal(np.ones(lineage.height))
        for parent in lineage.parents:
            of_parent = self._slopes(parent.lineage)
            step = parent.slopes() if of_parent else None
            for origin, slopes in of_parent.items():
                term = step @ slopes
                total[origin] = total[origin] + term if origin in total else term
        self._known[lineage] = {origin: each for origin, each in total.items() if each.nnz}
        return self._known[lineage]

    def _by_source(self, slopes: _Slopes) -> Any:
        """Passes back through the solvers' steps, for the few figures that were asked about. None if all are zero."""
        total = slopes.get(self._source)
        for solved, weights in slopes.items():
            if solved is self._source:
                continue
            for parent in solved.solved_from:
                of_parent = self._slopes(parent.lineage)
                if not of_parent:
                    continue
                by_parent = parent.weighted_slopes(weights)
                term = self._by_source({origin: by_parent @ each for origin, each in of_parent.items()})
                if term is not None:
                    total = term if total is None else total + term
        return total

"""The slopes of figures with respect to an earlier column."""

from typing import Any

import numpy as np

from compliance.steps.lineage import Lineage, diagonal, matrix
from compliance.steps.table import Table


class Sensitivities:
    """The slopes of figures with respect to one column, through every step between them, across methods.

    That column is the source: `column` of `table`. Make one `Sensitivities` for each source and ask it about any
    number of later columns, since it remembers the slopes that it has worked out.
    """

    def __init__(self, table: Table, column: str) -> None:
        self._source_rows = len(table)
        source = table.column(column).lineage
        self._known: dict[Lineage, Any] = {source: diagonal(np.ones(len(table)))}

    def of(self, table: Table, column: str) -> Any:
        """The slopes of `column` of `table` with respect to the source, as a SciPy sparse array.

        It has a row for each row of `table`, and a column for each row of the source. An entry is the change in the
        figure for a unit change in the source, each in the unit of its own column. All are zero if the column does not
        depend on the source. Raises `NotDifferentiableError` if the way to the source leads through the `rests_on` of
        `Table.record`.
        """
        slopes = self._slopes(table.column(column).lineage)
        if slopes is None:
            nowhere = np.zeros(0, int)
            return matrix([], nowhere, nowhere, (len(table), self._source_rows))
        return slopes

    def _slopes(self, lineage: Lineage) -> Any:
        """The chain rule, summed over the parents. None if the values do not depend on the source."""
        if lineage in self._known:
            return self._known[lineage]
        total = None
        for parent in lineage.parents:
            of_parent = self._slopes(parent.lineage)
            if of_parent is None:
                continue
            term = parent.slopes() @ of_parent
            total = term if total is None else total + term
        if total is not None and total.nnz == 0:
            total = None
        self._known[lineage] = total
        return total

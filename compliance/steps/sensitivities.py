"""The slopes of figures with respect to an earlier column."""

from typing import Any

import numpy as np

from compliance.steps.lineage import Lineage, diagonal, matrix
from compliance.steps.table import Table


class Sensitivities:
    """The slopes of figures with respect to one column, through every step between them, across methods."""

    def __init__(self, table: Table, column: str) -> None:
        self._width = len(table)
        self._known: dict[Lineage, Any] = {table.column(column).lineage: diagonal(np.ones(len(table)))}

    def of(self, table: Table, column: str) -> Any:
        """A SciPy sparse array with a row for each of `table`'s and a column for each of the source's, in their units."""
        slopes = self._of(table.column(column).lineage)
        return matrix([], np.zeros(0, int), np.zeros(0, int), (len(table), self._width)) if slopes is None else slopes

    def _of(self, lineage: Lineage) -> Any:
        if lineage not in self._known:
            terms = [local() @ above for parent, local in lineage.parents if (above := self._of(parent)) is not None]
            total = sum(terms[1:], terms[0]) if terms else None
            self._known[lineage] = total if total is not None and total.nnz else None
        return self._known[lineage]

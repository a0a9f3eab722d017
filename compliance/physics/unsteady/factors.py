"""Factorises a square matrix whose entries change and whose pattern does not, in the quicker of two ways."""

from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dgbtrf, dgbtrs
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from compliance.physics.gas import Array
from compliance.physics.matrix import factors_in_order, sparse_ordering, zeros_at
from compliance.physics.network import Index

_WIDEST_BAND = 24
"""With more diagonals than this on each side of the main one, a sparse factorisation is the quicker."""

Solve = Callable[[Array], Array]
"""Gives the unknowns for a right side, both in the order of the matrix."""


class Banded:
    """A matrix whose entries lie near its diagonal, as those of a network with few loops can be made to."""

    def __init__(self, rows: Index, columns: Index, order: Index) -> None:
        self.order = order
        """For each unknown: its place in the matrix."""
        rows = order[rows]
        columns = order[columns]
        self.width = int(np.abs(rows - columns).max())
        # LAPACK stores each column's band, below room for what pivoting fills in.
        self._height = 3 * self.width + 1
        self.slots = columns * self._height + 2 * self.width + rows - columns
        """For each term: where it is stored."""
        self.size = self._height * len(order)

    def factorise(self, entries: Array) -> Solve:
        """Raises RuntimeError if the matrix is singular."""
        width = self.width
        factors, pivots, zero_at = dgbtrf(entries.reshape(-1, self._height).T, width, width, overwrite_ab=True)
        if zero_at:
            raise RuntimeError("the matrix is singular")
        return lambda right_side: dgbtrs(factors, width, width, right_side, pivots)[0]


class Sparse:
    """Any other matrix. It has the attributes of `Banded`."""

    def __init__(self, rows: Index, columns: Index, count: int) -> None:
        self.order = sparse_ordering(rows, columns, count).astype(np.int64)
        places, self.slots = np.unique(self.order[columns] * count + self.order[rows], return_inverse=True)
        self.size = len(places)
        self._matrix = zeros_at(places, count)

    def factorise(self, entries: Array) -> Solve:
        self._matrix.data[:] = entries
        return factors_in_order(self._matrix).solve


def matrix_for(rows: Index, columns: Index, count: int) -> Banded | Sparse:
    """The matrix of `count` unknowns that has a term at each of these rows and columns."""
    pattern = csr_array((np.ones(len(rows)), (rows, columns)), shape=(count, count))
    banded = Banded(rows, columns, np.argsort(reverse_cuthill_mckee(pattern)))
    return banded if banded.width <= _WIDEST_BAND else Sparse(rows, columns, count)

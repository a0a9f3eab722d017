"""The sparse linear system that each Newton step solves.

The unknowns are the change in each free group's squared pressure, and then the change in each control's flow. The
equations are in the same order: each free group's mass balance, and then each control's law.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import SuperLU, splu

from compliance.physics.gas import Array
from compliance.physics.layout import Layout
from compliance.physics.network import Index

_NOT_AN_UNKNOWN = -1
_PIVOT_THRESHOLD = 0.001
"""A diagonal entry is the pivot unless it is below this share of its column's largest, so the ordering mostly holds."""


class ControlRows(NamedTuple):
    """What multiplies each unknown in each control's equation."""

    outlet: Array
    inlet: Array
    flow: Array


class StepMatrix:
    """Where the entries lie depends only on the layout, so it is worked out once. Each step fills in the values."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._size = len(layout.free) + layout.controls.count
        rows, columns = _places_of_terms(layout)
        # A held group has no equation and no unknown, so its terms are dropped.
        self._kept = np.flatnonzero((rows != _NOT_AN_UNKNOWN) & (columns != _NOT_AN_UNKNOWN))
        rows = rows[self._kept]
        columns = columns[self._kept]
        self._order = sparse_ordering(rows, columns, self._size)

        # Places are counted down each column in turn, as the matrix stores them. Terms in one place share a slot.
        place_of_term = self._order[columns].astype(np.int64) * self._size + self._order[rows]
        places, self._slot = np.unique(place_of_term, return_inverse=True)
        self._matrix = zeros_at(places, self._size)

    def factorise(self, conductance: Array, lift: Array, rows: ControlRows, ties: Array) -> SuperLU | None:
        """The factors, or None if there is no unknown. Raises RuntimeError if the equations do not settle them all.

        `ties` has a conductance for each group, between it and its present pressure.
        """
        if not self._size:
            return None
        terms = _values_of_terms(conductance, lift, rows, ties)
        self._matrix.data[:] = np.bincount(self._slot, terms[self._kept])
        return factors_in_order(self._matrix)

    def solve(self, factors: SuperLU | None, surplus: Array, off_target: Array) -> tuple[Array, Array]:
        """The changes in each group's squared pressure and in each control's flow.

        They remove the `surplus` of gas in each group, and change each control's equation by `off_target`.
        """
        free = self._layout.free
        rise = np.zeros(self._layout.count)
        if factors is None:
            return rise, np.zeros(0)
        right_side = np.empty(self._size)
        right_side[self._order] = np.concatenate([surplus[free], off_target])
        solution = factors.solve(right_side)[self._order]
        rise[free] = solution[: len(free)]
        return rise, solution[len(free) :]


def factors_in_order(matrix: csc_array) -> SuperLU:
    """The factors of a matrix that is in its sparse ordering, and too sparse to gain from work on blocks of columns."""
    return splu(
        matrix,
        permc_spec="NATURAL",
        diag_pivot_thresh=_PIVOT_THRESHOLD,
        relax=1,
        panel_size=1,
        options={"SymmetricMode": True},
    )


def _places_of_terms(layout: Layout) -> tuple[Index, Index]:
    """The row and the column of each term. `_values_of_terms` lists the same terms in the same order."""
    unknown = np.full(layout.count, _NOT_AN_UNKNOWN)
    unknown[layout.free] = np.arange(len(layout.free))
    controls = len(layout.free) + np.arange(layout.controls.count)
    start = unknown[layout.start]
    end = unknown[layout.end]
    inlet = unknown[layout.controls.inlet]
    outlet = unknown[layout.controls.outlet]
    places = [
        # An edge's flow leaves its start and reaches its end, and depends on the pressures at both.
        (start, start),
        (start, end),
        (end, start),
        (end, end),
        # A control's flow leaves its inlet and reaches its outlet.
        (inlet, controls),
        (outlet, controls),
        # Its law has the pressures at both, and its flow.
        (controls, outlet),
        (controls, inlet),
        (controls, controls),
        # Each group may be tied to its present pressure.
        (unknown, unknown),
    ]
    rows = np.concatenate([row for row, _ in places])
    columns = np.concatenate([column for _, column in places])
    return rows, columns


def _values_of_terms(conductance: Array, lift: Array, rows: ControlRows, ties: Array) -> Array:
    lifted = conductance * lift
    ones = np.ones(len(rows.flow))
    of_edges = [conductance, -lifted, -conductance, lifted]
    return np.concatenate([*of_edges, ones, -ones, *rows, ties])


def sparse_ordering(rows: Index, columns: Index, size: int) -> Index:
    """A new number for each unknown, such that the factors stay sparse.

    SciPy gives an ordering only with a factorisation. So this factorises a stand-in with the same pattern, and with a
    diagonal so heavy that it cannot be singular.
    """
    diagonal = np.arange(size)
    if not size:
        return diagonal
    entries = np.concatenate([np.ones(len(rows)), np.full(size, 2.0 * len(rows))])
    stand_in = csc_array((entries, (np.append(rows, diagonal), np.append(columns, diagonal))))
    return splu(stand_in, permc_spec="MMD_AT_PLUS_A", options={"SymmetricMode": True}).perm_c


def zeros_at(places: Index, size: int) -> csc_array:
    """A square matrix that stores a zero at each of the sorted places."""
    column_starts = np.searchsorted(places, np.arange(size + 1) * size).astype(np.int32)
    rows = (places % max(size, 1)).astype(np.int32)
    return csc_array((np.zeros(len(places)), rows, column_starts), shape=(size, size))

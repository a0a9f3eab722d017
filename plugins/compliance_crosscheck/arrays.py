"""The kinds of array that the plugin passes about, besides `compliance.Array`."""

import numpy as np
from numpy.typing import NDArray

from compliance import Array

Index = NDArray[np.int64]
Mask = NDArray[np.bool_]


def any_in_column(mask: Mask) -> Mask:
    return np.asarray(mask.any(axis=0))


def any_in_row(mask: Mask) -> Mask:
    return np.asarray(mask.any(axis=1))


def filled_in_time(values: Array) -> Array:
    """Each column with its gaps bridged by straight lines, and its first and last values held beyond."""
    filled = values.copy()
    rows = np.arange(len(values))
    is_known = np.isfinite(values)
    for column in np.flatnonzero(is_known.any(axis=0) & ~is_known.all(axis=0)):
        known = is_known[:, column]
        filled[:, column] = np.interp(rows, rows[known], values[known, column])
    return filled

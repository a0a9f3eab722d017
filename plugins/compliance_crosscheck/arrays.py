"""The kinds of array that the plugin passes about, besides `compliance.Array`."""

import numpy as np
from numpy.typing import NDArray

Index = NDArray[np.int64]
Mask = NDArray[np.bool_]


def any_in_column(mask: Mask) -> Mask:
    return np.asarray(mask.any(axis=0))


def any_in_row(mask: Mask) -> Mask:
    return np.asarray(mask.any(axis=1))

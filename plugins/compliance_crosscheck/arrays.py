"""The kinds of array that the plugin passes about, besides `compliance.Array`."""

import numpy as np
from numpy.typing import NDArray

Index = NDArray[np.int64]
Mask = NDArray[np.bool_]

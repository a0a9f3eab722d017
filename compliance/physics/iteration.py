"""Fixed-point iteration over arrays."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from compliance.physics.gas import Array

_PLAIN_ITERATIONS = 20
_MOST_ITERATIONS = 400
_SMALLEST_DIVISOR = np.finfo(float).tiny


@dataclass(frozen=True)
class Solution:
    """What a solver found, and how well. The trail records the iterations and the residual beside the values."""

    values: Array
    """One value for each element, in the unit that the solver declares. It is NaN where the solver found nothing."""
    iterations: int | None = None
    """How many iterations it took, or None if they were not counted."""
    residual: float | None = None
    """The largest error that is left, or None if it is not known. From `fixed_point` it is relative, with no unit."""


def fixed_point(update: Callable[[Array], Array], start: Array, *, tolerance: float = 1e-13) -> Solution:
    """Solve x = update(x) element by element, from `start`. The values are in the unit of `start`.

    An element has settled when an update changes it by no more than `tolerance`, as a share of its value. One that
    has not settled after 400 updates is NaN. The residual is the largest last relative change among the others.
    """
    values = np.asarray(start, float)
    iterations = 0
    with np.errstate(all="ignore"):
        while iterations < _MOST_ITERATIONS:
            iterations += 1
            updated = update(values)
            change = np.abs(updated - values) / np.maximum(np.abs(updated), _SMALLEST_DIVISOR)
            # An element that has become NaN is never above the tolerance, so it does not keep the others waiting.
            if not (change > tolerance).any():
                break
            # Averaging calms the few elements that swing about their solution.
            values = updated if iterations <= _PLAIN_ITERATIONS else (values + updated) / 2
    settled = change <= tolerance
    residual = float(change[settled].max(initial=0.0))
    return Solution(np.where(settled, updated, np.nan), iterations, residual)

"""How each column's values depend on earlier ones, for propagating uncertainty to first order."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from compliance.basics.errors import ComplianceError


class NotDifferentiableError(ComplianceError):
    """A figure depends on a source through a step that gives no slopes.

    `Sensitivities.of` raises it where the way to the source leads through the `rests_on` of a `Table.record` that was
    given no `slopes`. The message is the `meaning` of the recorded column.
    """


@dataclass(frozen=True, eq=False)
class Parent:
    """Earlier values that a step read."""

    lineage: "Lineage"
    slopes: Callable[[], Any]
    """Gives a sparse matrix: the change in each row of the step's result for a unit change in each row of the parent.

    It is a function so that a run which asks for no sensitivities works out no slopes.
    """


@dataclass(frozen=True, eq=False)
class SolvedFrom:
    """Earlier values that a solver read. Each of its results may depend on each, so its matrix is never formed."""

    lineage: "Lineage"
    weighted_slopes: Callable[[Any], Any]
    """Takes a sparse matrix with a column for each row of the step's result, and gives its product with the slopes."""


@dataclass(frozen=True, eq=False)
class Lineage:
    """Stands for one set of values, by its identity. A reading or a setting has no parents."""

    parents: Sequence[Parent] = ()
    solved_from: Sequence[SolvedFrom] = ()
    """A step has these or `parents`, and never both."""
    height: int = 0
    """The number of values, if they are `solved_from` others."""


def matrix(slopes: Any, here: Any, there: Any, shape: tuple[int, int]) -> Any:
    """A sparse matrix with each of `slopes` in the row `here` and the column `there`. A gap has the slope 0."""
    # SciPy is slow to import, and most commands never need it.
    from scipy.sparse import csr_array

    one_each = np.broadcast_to(np.asarray(slopes, float), np.shape(here))
    return csr_array((np.nan_to_num(one_each, nan=0.0), (here, there)), shape=shape)


def diagonal(slopes: Any) -> Any:
    """The slopes of a step in which each row depends on the same row of the parent alone."""
    rows = np.flatnonzero(slopes)
    return matrix(slopes[rows], rows, rows, (len(slopes), len(slopes)))

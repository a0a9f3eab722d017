"""How each column's values depend on earlier ones, for propagating uncertainty to first order."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from compliance.basics.errors import ComplianceError

Slopes = Callable[[], Any]
"""Gives a sparse matrix: the change in each row here for a unit change in each row of a parent."""


class NotDifferentiableError(ComplianceError):
    """A figure depends on a source through a step that gives no slopes."""


@dataclass(frozen=True, eq=False)
class Lineage:
    parents: Sequence[tuple["Lineage", Slopes]] = ()


def matrix(slopes: Any, here: Any, there: Any, shape: tuple[int, int]) -> Any:
    from scipy.sparse import csr_array

    slopes = np.nan_to_num(np.broadcast_to(np.asarray(slopes, float), np.shape(here)), nan=0.0)
    return csr_array((slopes, (here, there)), shape=shape)


def diagonal(slopes: Any) -> Any:
    rows = np.flatnonzero(slopes)
    return matrix(slopes[rows], rows, rows, (len(slopes), len(slopes)))

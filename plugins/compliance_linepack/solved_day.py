"""One gas day of the hydraulic model: what was given, and the steady state that follows."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from compliance import Array, FlowConditions, FlowState, Hydraulics, LinkMode

Index = NDArray[np.int64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class SolvedDay:
    gas_day: date
    hydraulics: Hydraulics
    conditions: FlowConditions
    state: FlowState
    state_rows: Index
    """For each pipe in use, in the solver's order: its row in `linepack_states`. With none, nothing was solved."""
    at_zero: Mask
    """For each node: whether its gauge reads a zero that cannot be true."""

    def believed_readings(self) -> Array:
        """For each node: its reading in Pa, or NaN if it has none or is at zero."""
        return np.where(self.at_zero, np.nan, self.conditions.pressures)


def pressure_zones(hydraulics: Hydraulics, modes: Index) -> Index:
    """A label for each node, equal for those with no station and no shut link between them."""
    network = hydraulics.solver.network
    joins = np.isin(modes, (LinkMode.OPEN, LinkMode.RESISTING))
    return joined(len(network.heights), np.vstack([network.pipe_ends, network.link_ends[joins]]))


def joined(count: int, pairs: Index) -> Index:
    """A label for each of `count` nodes, equal for those that the pairs connect."""
    # Imported here, so that the model from the pipes' own ends does not load SciPy.
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
    _count, labels = connected_components(graph, directed=False)
    return labels.astype(np.int64)

"""The gas that a pipe gains or loses while it is shut off.

The solver sets such a pipe's pressure without asking where the gas comes from, or where it goes.
"""

from dataclasses import dataclass

import numpy as np

from compliance import Array

from ..arrays import Index
from .grid import Grid
from .network import MonthGas
from .outages import Outages, since_last_use

_SWITCHING_DOUBT = 0.05
"""The share of a pipe's gas that is in doubt on a day on which it is shut off or opened, or its pressure is changed."""


@dataclass(frozen=True)
class ShutGas:
    """For each pipe, in kg."""

    filling: Array
    """What the network gives it in each step."""
    released: Array
    """What leaves it on each day."""
    doubts: Array
    """For each day."""


def shut_gas(grid: Grid, outages: Outages, gas: MonthGas, temperatures: Array, sizes: Array) -> ShutGas:
    """`sizes` are the pipes' volumes, in m³."""
    pressures = since_last_use(outages.pressures, outages.in_use)
    pressures = np.where(np.isnan(pressures), outages.line_pressures, pressures)
    is_set = np.isfinite(outages.pressures[1:]) & (pressures[1:] != pressures[:-1])
    is_switched = outages.in_use[1:] != outages.in_use[:-1]
    rows_before, pipes = np.nonzero((is_set | is_switched) & np.isfinite(pressures[1:] + pressures[:-1]))
    rows = rows_before + 1
    released = np.zeros((len(grid.days), len(sizes)))
    doubts = np.zeros(released.shape)
    if not len(rows):
        return ShutGas(np.zeros(pressures.shape), released, doubts)

    before = sizes[pipes] * gas.density(pressures[rows_before, pipes], temperatures[rows, pipes])
    after = sizes[pipes] * gas.density(pressures[rows, pipes], temperatures[rows, pipes])
    changes = np.where(is_set[rows_before, pipes], after - before, 0)
    gains = np.maximum(changes, 0)
    places = (grid.day_of_row[rows], pipes)
    np.add.at(released, places, gains - changes)
    # The records do not say when a pipe was filled, nor whether a new one was filled from the network at all.
    np.add.at(doubts, places, gains + _SWITCHING_DOUBT * np.maximum(before, after))
    from_network = np.where(outages.in_service[rows, pipes], gains, 0)
    return ShutGas(_over_the_hours_before(grid, rows, pipes, from_network, len(sizes)), released, doubts)


def _over_the_hours_before(grid: Grid, rows: Index, pipes: Index, amounts: Array, pipe_count: int) -> Array:
    """Each amount, spread from the start of its gas day until its row."""
    filling = np.zeros((len(grid), pipe_count))
    firsts = grid.day_starts[grid.day_of_row[rows]] + 1
    for first, row, pipe, amount in zip(firsts, rows, pipes, amounts, strict=True):
        filling[first : row + 1, pipe] += amount / (row + 1 - first)
    return filling

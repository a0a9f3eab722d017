"""A schedule with every array in full, and the spans of rows over which the network's arrangement stays the same."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compliance.physics.gas import Array, Mask
from compliance.physics.graph import joined, marked
from compliance.physics.network import Index, LinkMode, Network
from compliance.physics.schedule import FlowSchedule

_HOTTEST_K = 2000.0
_COLDEST_K = 1.0
_ANY_TEMPERATURE_K = 288.15


class Rows:
    """The arrays are named as in `FlowSchedule`. One that never changes is a view of its one row."""

    def __init__(self, network: Network, schedule: FlowSchedule) -> None:
        self._network = network
        self._schedule = schedule
        self.gas = schedule.gas
        self.seconds = np.asarray(schedule.seconds, float)
        is_a_series = self.seconds.ndim == 1 and len(self.seconds) > 0 and np.isfinite(self.seconds).all()
        if not is_a_series or (np.diff(self.seconds) <= 0).any():
            raise ValueError("The schedule's `seconds` must be one or more instants, each later than the one before.")
        self.count = len(self.seconds)
        self.steps = np.append(np.inf, np.diff(self.seconds))
        """For each row: the length of the step that ends at it, in s."""

        nodes = len(network.heights)
        pipes = len(network.lengths)
        links = len(network.link_ends)
        self.temperatures: Array = self._full("temperatures", pipes, "pipe", np.nan)
        self.pressures: Array = self._full("pressures", nodes, "node", np.nan)
        self.inflows: Array = self._full("inflows", nodes, "node", 0.0)
        self.pulls: Array = self._full("pulls", nodes, "node", np.inf)
        self.roles: Index = self._full("roles", nodes, "node", 0)
        self.modes: Index = self._full("modes", links, "link", int(LinkMode.OPEN))
        self.set_pressures: Array = self._full("set_pressures", links, "link", np.nan)
        self.ratios: Array = self._full("ratios", links, "link", np.nan)
        self.measured: Mask = self._full("measured", links, "link", False)
        self.in_use: Mask = self._full("in_use", pipes, "pipe", True)
        self.shut_pressures: Array = self._full("shut_pressures", pipes, "pipe", np.nan)
        factors = self._full("friction_factors", pipes, "pipe", 1.0)
        self.friction_factors: Array = factors[0]
        if not (np.isfinite(factors[0]) & (factors[0] > 0)).all() or (factors != factors[0]).any():
            raise ValueError("The schedule's `friction_factors` must be positive, and the same at all instants.")

        is_given = ~np.isnan(self.pressures)
        if (is_given & ~(self.pulls >= 0)).any():
            raise ValueError("The schedule's `pulls` must be 0 or more wherever a pressure is given.")
        self.is_exact = is_given & np.isinf(self.pulls)
        self.is_pulled = is_given & ~self.is_exact & (self.pulls > 0)
        self.has_temperature = (self.temperatures > _COLDEST_K) & (self.temperatures < _HOTTEST_K)
        counted = self.in_use & self.has_temperature
        means = np.sum(self.temperatures, axis=1, where=counted) / np.maximum(counted.sum(axis=1), 1)
        self.link_temperatures = np.where(counted.any(axis=1), means, _ANY_TEMPERATURE_K)
        """For each row: the mean temperature of the pipes in use, which resistors take."""

    def first_gap(self) -> tuple[int, Index]:
        """The first row that lacks a figure which it needs, or else the number of rows, and the nodes that lack it."""
        of_nodes = ~np.isfinite(self.inflows) | np.isinf(self.pressures)
        of_pipes = ~self.has_temperature & (self.in_use | ~np.isnan(self.shut_pressures))
        rows = np.flatnonzero(of_nodes.any(axis=1) | of_pipes.any(axis=1))
        if not len(rows):
            return self.count, np.zeros(0, np.int64)
        at_pipes = marked(of_nodes.shape[1], self._network.pipe_ends[of_pipes[rows[0]]])
        return int(rows[0]), np.flatnonzero(of_nodes[rows[0]] | at_pipes)

    def spans(self, end: int) -> list[range]:
        """The rows before `end`. The first is a span of its own.

        A gap in a pulled pressure starts a new one only at a node that may have no pipe's gas to fall back on.
        """
        deciding = [self.modes, self.in_use, self.measured, np.isnan(self.set_pressures), np.isnan(self.ratios)]
        deciding += [self.is_exact, self.is_pulled[:, ~self._always_at_a_pipe()]]
        if self.is_exact.any():
            deciding.append(np.where(self.is_exact, self.roles, 0))
        changes = np.any([(each[1:] != each[:-1]).any(axis=1) for each in deciding], axis=0)
        starts = np.union1d([0, 1], np.flatnonzero(changes) + 1)
        return [range(first, last) for first, last in pairwise([*starts[starts < end].tolist(), end])]

    def _always_at_a_pipe(self) -> Mask:
        network = self._network
        group = joined(len(network.heights), network.link_ends[(self.modes == LinkMode.OPEN).all(axis=0)])
        return marked(len(group), group[network.pipe_ends[self.in_use.all(axis=0)]])[group]

    def _full(self, name: str, width: int, thing: str, default: Any) -> NDArray[Any]:
        given = getattr(self._schedule, name)
        values = np.asarray(default if given is None else given, type(default))
        if values.shape not in ((), (width,), (1, width), (self.count, width)):
            raise ValueError(
                f"The schedule's `{name}` has the shape {values.shape}. It needs a column for each {thing} ({width}), "
                f"and one row or a row for each instant ({self.count})."
            )
        return np.broadcast_to(values, (self.count, width))

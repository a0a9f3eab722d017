"""Weighted least squares in which each unknown is a series of days, and each equation joins only a few unknowns.

The unknowns are eliminated one at a time, from the network's ends inward, so the work grows with the size of the
network and not with its cube. On the way back each equation gets the covariance of its own residual, which the tests
for faults need and SciPy's sparse solvers do not give.
"""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compliance import Array

from ..arrays import Index


@dataclass(frozen=True)
class Equation:
    """One equation for each day: observed = slopes @ unknowns + error."""

    unknowns: tuple[int, ...]
    slopes: Array
    """A row for each day, and the columns of one unknown after those of another."""
    observed: Array


@dataclass(frozen=True)
class Estimate:
    values: Array
    """For each unknown and day."""
    variances: Array
    tensions: Array
    """For each equation and day: its residual times its weight. It is the slope of the log-likelihood with an error there."""
    information: Array
    """For each equation: the covariance of its tensions, by day and day."""


class Order:
    """The order of elimination: always the unknown with the fewest neighbours. It depends only on what is joined."""

    def __init__(self, count: int, joined: Sequence[tuple[int, ...]]) -> None:
        self.fronts = _fronts(count, joined)
        """For each unknown, in order: itself, and then those that it is joined to when its turn comes."""
        self._turn = {unknown: turn for turn, unknown in enumerate(self.fronts)}
        self.equations: dict[int, list[int]] = defaultdict(list)
        """The equations that enter at each unknown's turn."""
        for number, unknowns in enumerate(joined):
            self.equations[self._first_of(unknowns)].append(number)
        self.children: dict[int, list[int]] = defaultdict(list)
        """The unknowns whose remainders enter at each unknown's turn."""
        for unknown, front in self.fronts.items():
            if len(front) > 1:
                self.children[self._first_of(front[1:])].append(unknown)

    def _first_of(self, unknowns: Sequence[int]) -> int:
        return min(unknowns, key=self._turn.__getitem__)


def _fronts(count: int, joined: Sequence[tuple[int, ...]]) -> dict[int, list[int]]:
    neighbours: list[set[int]] = [set() for _ in range(count)]
    for unknowns in joined:
        for unknown in unknowns:
            neighbours[unknown].update(unknowns)
    for unknown in range(count):
        neighbours[unknown].discard(unknown)

    waiting = sorted((len(others), unknown) for unknown, others in enumerate(neighbours))
    fronts: dict[int, list[int]] = {}
    while waiting:
        degree, unknown = heapq.heappop(waiting)
        if unknown in fronts or degree != len(neighbours[unknown]):
            continue
        fronts[unknown] = [unknown, *sorted(neighbours[unknown])]
        for other in fronts[unknown][1:]:
            neighbours[other] |= neighbours[unknown]
            neighbours[other] -= {other, unknown}
            heapq.heappush(waiting, (len(neighbours[other]), other))
    return fronts


def _whitening(normal: Array, vagueness: float) -> Array:
    """A matrix W for which W.T @ W is the inverse. It keeps the remainder symmetric, and loses fewer digits."""
    try:
        return np.linalg.inv(np.linalg.cholesky(normal))
    except np.linalg.LinAlgError:
        # Beside very exact equations, rounding can swallow all that is known of a vague unknown.
        strengths, directions = np.linalg.eigh(normal)
        return (directions / np.sqrt(np.maximum(np.abs(strengths), vagueness**-2))).T


class Elimination:
    """The solved equations. `weights` has the inverse covariance of each equation's errors.

    `vagueness` is a standard deviation for each unknown, far above any real value, so that one that no equation
    settles has a wide variance and does not make the equations singular.
    """

    def __init__(self, order: Order, equations: Sequence[Equation], weights: Array, vagueness: Array) -> None:
        self._order = order
        self._equations = equations
        self._weights = weights
        self._days = weights.shape[-1]
        self._own_covariance = np.empty((len(vagueness), self._days, self._days))
        self._own_values = np.empty((len(vagueness), self._days))
        self._gains: dict[int, Array] = {}
        remainders: dict[int, tuple[Array, Array]] = {}
        for unknown in order.fronts:
            normal, right = self._gather(unknown, remainders)
            remainders[unknown] = self._eliminate(unknown, normal, right, vagueness[unknown])

    def _places(self, owner: int, unknowns: Sequence[int]) -> Index:
        """Where the days of these unknowns stand in the front of `owner`."""
        front = self._order.fronts[owner]
        firsts = np.array([front.index(unknown) for unknown in unknowns]) * self._days
        return (firsts[:, None] + np.arange(self._days)).ravel()

    def _spread(self, owner: int, equation: Equation) -> Array:
        """The equation's slopes, with a column for each day of each unknown in the front of `owner`."""
        slopes = np.zeros((self._days, len(self._order.fronts[owner]) * self._days))
        slopes[:, self._places(owner, equation.unknowns)] = equation.slopes
        return slopes

    def _blocks(self, owner: int, child: int) -> tuple[Index, slice, Index]:
        front = self._order.fronts[owner]
        shared = np.array([front.index(unknown) for unknown in self._order.fronts[child][1:]])
        return shared[:, None], slice(None), shared[None, :]

    def _by_unknown(self, matrix: Array) -> Array:
        """A view with the axes: unknown, day, unknown, day."""
        count = len(matrix) // self._days
        return matrix.reshape(count, self._days, count, self._days)

    def _gather(self, unknown: int, remainders: dict[int, tuple[Array, Array]]) -> tuple[Array, Array]:
        """The normal equations of the unknown's front."""
        size = len(self._order.fronts[unknown]) * self._days
        normal = np.zeros((size, size))
        right = np.zeros(size)
        for number in self._order.equations[unknown]:
            slopes = self._spread(unknown, self._equations[number])
            weighted = slopes.T @ self._weights[number]
            normal += weighted @ slopes
            right += weighted @ self._equations[number].observed
        for child in self._order.children[unknown]:
            child_normal, child_right = remainders.pop(child)
            self._by_unknown(normal)[self._blocks(unknown, child)] += self._by_unknown(child_normal).swapaxes(1, 2)
            right[self._places(unknown, self._order.fronts[child][1:])] += child_right
        return normal, right

    def _eliminate(self, unknown: int, normal: Array, right: Array, vagueness: float) -> tuple[Array, Array]:
        """Express the unknown by the rest of its front, and give the normal equations that remain for those."""
        days = self._days
        own = normal[:days, :days] + np.eye(days) / vagueness**2
        whitening = _whitening(own, vagueness)
        coupling = whitening @ normal[:days, days:]
        own_right = whitening @ right[:days]
        self._own_covariance[unknown] = whitening.T @ whitening
        self._own_values[unknown] = whitening.T @ own_right
        self._gains[unknown] = -whitening.T @ coupling
        return normal[days:, days:] - coupling.T @ coupling, right[days:] - coupling.T @ own_right

    def estimate(self) -> Estimate:
        values = np.empty_like(self._own_values)
        variances = np.empty_like(values)
        tensions = np.empty(self._weights.shape[:2])
        information = np.empty_like(self._weights)
        handed_down: dict[int, Array] = {}
        for unknown, front in reversed(self._order.fronts.items()):
            values[unknown] = self._own_values[unknown] + self._gains[unknown] @ values[front[1:]].ravel()
            covariance = self._covariance_of_front(unknown, handed_down.pop(unknown, np.zeros((0, 0))))
            variances[unknown] = covariance.diagonal()[: self._days]
            for number in self._order.equations[unknown]:
                equation = self._equations[number]
                weights = self._weights[number]
                weighted = weights @ self._spread(unknown, equation)
                tensions[number] = weights @ equation.observed - weighted @ values[front].ravel()
                information[number] = weights - weighted @ covariance @ weighted.T
            for child in self._order.children[unknown]:
                shared = self._by_unknown(covariance)[self._blocks(unknown, child)].swapaxes(1, 2)
                size = len(shared) * self._days
                handed_down[child] = shared.reshape(size, size)
        return Estimate(values, variances, tensions, information)

    def _covariance_of_front(self, unknown: int, of_rest: Array) -> Array:
        days = self._days
        gain = self._gains[unknown]
        with_rest = gain @ of_rest
        covariance = np.empty((days + len(of_rest), days + len(of_rest)))
        covariance[:days, :days] = self._own_covariance[unknown] + with_rest @ gain.T
        covariance[:days, days:] = with_rest
        covariance[days:, :days] = with_rest.T
        covariance[days:, days:] = of_rest
        return covariance

    def covariance_of_sum(self, factors: Array) -> Array:
        """The covariance, by day and day, of each day's sum of the unknowns times their `factors` on that day."""
        loads = factors[:, :, None] * np.eye(self._days)
        covariance = np.zeros((self._days, self._days))
        for unknown, front in self._order.fronts.items():
            load = loads[unknown]
            covariance += load.T @ self._own_covariance[unknown] @ load
            loads[front[1:]] += (self._gains[unknown].T @ load).reshape(-1, self._days, self._days)
        return covariance

"""Finds the positions of the controls in which every one keeps its conditions.

This is a linear complementarity problem. The caller solves its linear equations for any positions that are tried.
"""

from collections.abc import Callable
from typing import Protocol, TypeVar

import numpy as np

from compliance.physics.controls import Positions
from compliance.physics.gas import Array

_TRIES_WITHOUT_GAIN = 3
_SWITCHES_PER_CONDITION = 10
_LEAST_SWITCHES = 100
_LENIENCE_GROWTH = 10.0


class Outcome(Protocol):
    """The solution of the linear equations, in some positions."""

    @property
    def positions(self) -> Positions: ...

    @property
    def margins(self) -> Array:
        """As `Lines.margins` gives them."""

    @property
    def doubts(self) -> Array:
        """How much of each margin may be rounding error."""


Solved = TypeVar("Solved", bound=Outcome)


def settle(solve: Callable[[Positions], Solved], start: Positions) -> Solved | None:
    """The outcome in which no margin is negative, or None if none was found.

    It switches all the wrong controls at once while that helps, which is quick but can go round in circles.
    """
    outcome = solve(start)
    best = outcome
    fewest_wrong = np.inf
    tries_left = _TRIES_WITHOUT_GAIN
    while tries_left:
        wrong = outcome.margins < -outcome.doubts
        if not np.count_nonzero(wrong):
            return outcome
        if wrong.sum() < fewest_wrong:
            best = outcome
            fewest_wrong = wrong.sum()
            tries_left = _TRIES_WITHOUT_GAIN
        tries_left -= 1
        outcome = solve(outcome.positions.switched(wrong))
    return _one_by_one(solve, best)


def _one_by_one(solve: Callable[[Positions], Solved], outcome: Solved) -> Solved | None:
    """Move from a made-up problem whose margins are all 1 to the true one, and switch each control as its own runs out.

    More gas at a node lowers no pressure, so the path does not turn back, and it meets no positions twice.
    """
    margins = np.ones(len(outcome.margins))
    seen: set[bytes] = set()
    lenience = 1.0
    for _ in range(_LEAST_SWITCHES + _SWITCHES_PER_CONDITION * len(margins)):
        if outcome.positions.key() in seen:
            # Only rounding can lead back, so there is more of it than was allowed for.
            lenience *= _LENIENCE_GROWTH
            margins = np.ones(len(margins))
            seen.clear()
        seen.add(outcome.positions.key())

        wrong = outcome.margins < -lenience * outcome.doubts
        if not wrong.any():
            return outcome
        share_of_way = np.where(wrong, margins / (margins - outcome.margins), np.inf)
        first = np.arange(len(margins)) == share_of_way.argmin()
        margins = np.maximum(margins + share_of_way.min() * (outcome.margins - margins), 0)
        margins[first] = 0
        outcome = solve(outcome.positions.switched(first))
    return None

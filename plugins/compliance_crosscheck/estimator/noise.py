"""The ordinary errors of each kind of equation, as covariances by day and day, and their sizes as the residuals show them."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from compliance import Array

from .elimination import Equation

_WANDER_DAYS = 4.0
_MOST_GROWTH = 100.0
"""One round changes a variance by at most this factor."""
_LEAST_FREEDOM = 1.0
"""The present size counts as this many residuals, so that a size that no residual shows stays as it is."""


class Source(StrEnum):
    """A kind of ordinary error whose size is taken from the residuals. It is never below the stated or least one."""

    GAUGES = "gauges"
    METERS = "meters"
    PIPE_METERS = "pipe meters"
    TEMPERATURES = "temperatures"
    STORAGE = "storage"
    """The gas around a gauge at the end of a day, which one reading has to tell."""
    BALANCE = "balance"
    """The model's own error in a place's daily balance."""
    PIPE_LAW = "pipe law"
    FRICTION = "friction"
    """How far the pipes' friction factors lie from their common one."""


Levels = dict[Source, float]
"""For each source, what multiplies its variance."""


@dataclass(frozen=True)
class Group:
    """Equations of one kind, and the covariances of their errors."""

    equations: list[Equation]
    known: Array
    """The part whose size is taken as it is."""
    scaled: dict[Source, Array] = field(default_factory=dict)
    """The parts that are multiplied by their source's level."""

    def covariances(self, levels: Levels) -> Array:
        return sum((levels[source] * part for source, part in self.scaled.items()), start=self.known.copy())


def daily(sizes: Array) -> Array:
    """An error that is new each day. Here and below, `sizes` has a row for each day and a column for each equation."""
    return sizes.T[:, :, None] ** 2 * np.eye(len(sizes))


def lasting(sizes: Array) -> Array:
    """An error that stays all month."""
    return sizes.T[:, :, None] * sizes.T[:, None, :]


def wandering(sizes: Array) -> Array:
    """An error that changes over some days, as a model's own errors do with the weather."""
    days = np.arange(len(sizes))
    return lasting(sizes) * np.exp(-np.abs(days[:, None] - days) / _WANDER_DAYS)


def at_day_ends(sizes: Array) -> Array:
    """An error in a stock at each day's end, which the next day gives back."""
    count = len(sizes)
    return lasting(sizes) * (2 * np.eye(count) - np.eye(count, k=1) - np.eye(count, k=-1))


class Part(NamedTuple):
    """What one source adds to the errors of one group, with the tensions and information of that group's equations."""

    source: Source
    covariances: Array
    tensions: Array
    information: Array


def relevelled(levels: Levels, parts: list[Part]) -> Levels:
    """One step toward the likeliest levels.

    A source's variance is multiplied by the sum of squares that falls to it, over the sum that was expected.
    """
    found = dict.fromkeys(levels, _LEAST_FREEDOM)
    expected = dict.fromkeys(levels, _LEAST_FREEDOM)
    for source, covariances, tensions, information in parts:
        found[source] += levels[source] * np.einsum("ed,edf,ef->", tensions, covariances, tensions, optimize=True)
        expected[source] += levels[source] * np.vdot(covariances, information)
    return {
        source: max(level * min(found[source] / expected[source], _MOST_GROWTH), 1.0)
        for source, level in levels.items()
    }

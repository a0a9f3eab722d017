"""A supposed fault: where it is, how it runs in time, and what it does to the equations."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from compliance import Array

from ..arrays import Index, Mask
from . import noise
from .days import Days
from .month import Month


class Kind(Enum):
    GAUGE = auto()
    METER = auto()
    PIPE_METER = auto()
    LOSS = auto()


_UNEVENNESS = 0.05
"""A real fault is never quite even, so each of its days may differ by this share of its size."""
_ALIKE_SHARE = 0.1
_FREEDOM = 10.0
"""A fault that is in the model may take this many times its size at little cost."""


@dataclass(frozen=True)
class Fault:
    kind: Kind
    number: int
    """Of the gauge or meter, or of the loss's place."""
    drifts: bool
    first_row: int
    last_row: int
    size: float
    """In bar for a gauge, in kg/s for a loss, and as a share of the reading for a meter."""
    deviation: float
    """The standard deviation of its size."""
    score: float
    """Its size, in those deviations."""
    weight: float
    """The logarithm of its probability, up to a constant."""

    def resembles(self, other: "Fault") -> bool:
        """Whether a replay that is corrected for the one will do for the other."""
        if abs(self.size - other.size) > _ALIKE_SHARE * abs(self.size) + self.deviation:
            return False
        if (self.kind, self.number, self.drifts) != (other.kind, other.number, other.drifts):
            return False
        if self.kind != Kind.GAUGE or self.drifts:
            return True
        # The replay follows each reading, so a gauge's step must be taken off at the right hour.
        rows_moved = max(abs(self.first_row - other.first_row), abs(self.last_row - other.last_row))
        return rows_moved <= 1

    def course(self, month: Month) -> Array:
        """The share of its size that it has at each row."""
        return courses(month, np.array([self.first_row]), np.array([self.last_row]), drifts=self.drifts)[:, 0]

    def covariance(self, month: Month, scale: Array) -> Array:
        """What it adds to the errors of its equation, which then tells nothing of the fault's size."""
        in_full = self.size * scale
        signature = in_full * month.days.mean(self.course(month))
        # A step starts and ends at some hour that is not known exactly.
        of_timing = np.where(self._steps_on(month.days), np.abs(in_full) / 2, 0)
        uneven = np.abs(signature) * _UNEVENNESS + of_timing
        of_one_equation = noise.lasting(signature[:, None] * _FREEDOM) + noise.daily(uneven[:, None])
        return of_one_equation[0]

    def _steps_on(self, days: Days) -> Mask:
        """For each day: whether the fault suddenly starts or ends in it."""
        if self.drifts:
            return np.zeros(days.count, bool)
        rows = [row for row in (self.first_row, self.last_row) if days.first_row < row < days.last_row]
        return np.isin(np.arange(days.count), days.of_rows[rows])


def courses(month: Month, first_rows: Index, last_rows: Index, *, drifts: bool) -> Array:
    """A column for each fault of size 1. A step that is there when the month starts was there before it too."""
    days = month.days
    rows = days.rows[:, None]
    if drifts:
        return np.clip((rows - first_rows) / (last_rows - first_rows), 0, 1)
    has_begun = (rows > first_rows) | (first_rows <= days.first_row)
    return (has_begun & (rows <= last_rows)).astype(float)

"""Places for the labels of a map, such that none covers another, a leader, a node, a mark or the map's edge.

Lengths are in points. A place or a size is a complex number, x + iy, and y grows downwards.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from compliance.reporting.lettering import LINE_HEIGHT, text_width
from compliance.reporting.network_layout import Places

_PADDING = 1.2
# Above comes first, then below, and then the other directions, since the first of equally good places is taken.
_DIRECTIONS = np.exp(1j * np.radians([-90, 90, 0, 180, -45, -135, 45, 135, -68, -112, 68, 112, -22, -158, 22, 158]))
_NEAR = np.array([0, 5, 10, 16, 24, 34, 46, 62, 82, 110])
_FAR = np.arange(28, 200, 6)
"""Tried if no near place is free. In a dense network, the only room may be the narrow margin round it."""
_COST_OF_INK = 6
"""Covering one sample of a line is as bad as lying so many points further away."""
_MOST_COST_OF_INK = 36
"""A label hides the lines below it, and that is better than a very long leader."""
_COST_OF_CROSSING = 60
"""Of a leader that runs through a node or a symbol."""


@dataclass(frozen=True)
class Placed:
    centre: complex
    half: complex
    """Half its size."""
    leader: tuple[complex, complex] | None
    """A line from the label to what it names, if the two are apart."""


class _Boxes:
    def __init__(self) -> None:
        self.centres: Places = np.empty(0, complex)
        self.halves: Places = np.empty(0, complex)

    def add(self, centres: Places, half: complex) -> None:
        self.centres = np.append(self.centres, centres)
        self.halves = np.append(self.halves, np.full(len(centres), half))

    def touch(self, centres: Places, half: complex) -> Any:
        """For each centre, whether a box round it would cover one of these."""
        return _is_within(centres[:, None] - self.centres, self.halves + half).any(axis=1)

    def lie_between(self, anchor: complex, ends: Places) -> Any:
        """For each end, whether the line to it from the anchor runs through a box that does not hold the anchor."""
        others = ~_is_within(anchor - self.centres, self.halves)
        return _runs_through(anchor, ends[:, None], self.centres[others], self.halves[others]).any(axis=1)


class Room:
    """The room that is left on a map. Each label takes the best place that is still free."""

    def __init__(self, corner: complex, size: complex, ink: Places) -> None:
        """`ink` has samples along the lines, which a label avoids if it can."""
        self._centre = corner + size / 2
        self._half = size / 2
        self._ink = ink
        self._symbols = _Boxes()
        self._labels = _Boxes()
        self._leaders: Places = np.empty((0, 2), complex)

    def keep_clear(self, centres: Places, half: complex) -> None:
        """No label will cover these boxes. `half` is half the size of each."""
        self._symbols.add(centres, half)

    def place(self, lines: list[str], anchor: complex, radius: float) -> Placed | None:
        """A place near the circle of `radius` round `anchor`, or None if there is no room."""
        half = complex(max(map(text_width, lines)) / 2 + _PADDING, LINE_HEIGHT * len(lines) / 2 + _PADDING)
        placed = self._best(half, anchor, radius, _NEAR) or self._best(half, anchor, radius, _FAR)
        if placed:
            self._labels.add(np.array([placed.centre]), half)
        if placed and placed.leader:
            self._leaders = np.vstack([self._leaders, placed.leader])
        return placed

    def _best(self, half: complex, anchor: complex, radius: float, tried: Any) -> Placed | None:
        """Of the places at the `tried` distances."""
        distances = np.repeat(tried, len(_DIRECTIONS))
        directions = np.tile(_DIRECTIONS, len(tried))
        # The label touches the end of its leader with a side or a corner.
        sides = directions / np.maximum(np.abs(directions.real), np.abs(directions.imag))
        touches = anchor + sides * (radius + distances)
        centres = touches + sides.real * half.real + 1j * sides.imag * half.imag

        free = np.flatnonzero(_is_within(centres - self._centre, self._half - half))
        free = free[~self._labels.touch(centres[free], half)]
        free = free[~self._labels.lie_between(anchor, touches[free])]
        starts, ends = self._leaders.T
        free = free[~_runs_through(starts, ends, centres[free, None], half).any(axis=1)]
        free = free[~self._symbols.touch(centres[free], half)]
        if not len(free):
            return None
        covered_ink = _is_within(centres[free, None] - self._ink, half).sum(axis=1)
        ink_costs = np.minimum(_COST_OF_INK * covered_ink, _MOST_COST_OF_INK)
        crossing_costs = _COST_OF_CROSSING * self._symbols.lie_between(anchor, touches[free])
        best = free[(distances[free] + ink_costs + crossing_costs).argmin()]
        leader = (anchor + directions[best] * radius, touches[best]) if distances[best] else None
        return Placed(centres[best], half, leader)


def _is_within(offsets: Any, half: Any) -> Any:
    """Whether each offset from a box's centre lies inside the box. One on its edge does not."""
    return (np.abs(offsets.real) < half.real) & (np.abs(offsets.imag) < half.imag)


def _runs_through(start: Any, end: Any, centre: Any, half: Any) -> Any:
    """Whether a line meets a box: they overlap across, down, and at right angles to the line."""
    reach = (end - start) / 2
    offset = centre - (start + reach)
    across = np.abs(reach.real)
    down = np.abs(reach.imag)
    from_the_line = np.abs((offset * np.conj(reach)).imag)
    return _is_within(offset, half + across + 1j * down) & (from_the_line < half.real * down + half.imag * across)

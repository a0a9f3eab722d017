"""Places for the labels of a map, such that none covers another, a mark or the map's edge.

Lengths are in points. A place or a size is a complex number, x + iy, and y grows downwards.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from compliance.reporting import fonts
from compliance.reporting.network_layout import Places

FONT_SIZE = 7.5
LINE_HEIGHT = 8.0

_MEASURED_AT_SIZE = 100
_PADDING = 1.2
# Above comes first, then below, and then the other directions, since the first of equally good places is taken.
_DIRECTIONS = np.exp(1j * np.radians([-90, 90, 0, 180, -45, -135, 45, 135, -68, -112, 68, 112, -22, -158, 22, 158]))
_DISTANCES = np.array([0, 5, 10, 16, 24, 34, 46, 62, 82, 110])
_COST_OF_INK = 6
"""Covering one sample of a line is as bad as lying so many points further away."""
_MOST_COST_OF_INK = 36
"""A label hides the lines below it, and that is better than a very long leader."""
_COST_OF_CROSSING = 60
"""Of a leader that runs through another label."""
_SAMPLES_OF_A_LEADER = np.linspace(0, 1, 12)


@dataclass(frozen=True)
class Placed:
    centre: complex
    half: complex
    """Half its size."""
    leader: tuple[complex, complex] | None
    """A line from the label to what it names, if the two are apart."""


def text_width(text: str) -> float:
    """As if it were semibold, which is the wider face."""
    return _font().getlength(text) * FONT_SIZE / _MEASURED_AT_SIZE


@cache
def _font() -> Any:
    # Imported late, since only a map needs it.
    from PIL import ImageFont

    return ImageFont.truetype(fonts.FILES[fonts.SEMIBOLD], _MEASURED_AT_SIZE)


class Room:
    """The room that is left on a map. Each label takes the best place that is still free."""

    def __init__(self, corner: complex, size: complex, ink: Places) -> None:
        """`ink` has samples along the lines, which a label avoids if it can."""
        self._centre = corner + size / 2
        self._half = size / 2
        self._ink = ink
        self._taken_centres: Places = np.empty(0, complex)
        self._taken_halves: Places = np.empty(0, complex)

    def keep_clear(self, centres: Places, half: complex) -> None:
        """No label will cover these boxes. `half` is half the size of each."""
        self._taken_centres = np.append(self._taken_centres, centres)
        self._taken_halves = np.append(self._taken_halves, np.full(len(centres), half))

    def place(self, lines: list[str], anchor: complex, radius: float) -> Placed | None:
        """A place near the circle of `radius` round `anchor`, or None if there is no room."""
        half = complex(max(map(text_width, lines)) / 2 + _PADDING, LINE_HEIGHT * len(lines) / 2 + _PADDING)
        distances = np.repeat(_DISTANCES, len(_DIRECTIONS))
        directions = np.tile(_DIRECTIONS, len(_DISTANCES))
        # The label touches the end of its leader with a side or a corner.
        sides = directions / np.maximum(np.abs(directions.real), np.abs(directions.imag))
        touches = anchor + sides * (radius + distances)
        centres = touches + sides.real * half.real + 1j * sides.imag * half.imag

        is_inside = _is_within(centres - self._centre, self._half - half)
        covers = _is_within(centres[:, None] - self._taken_centres, self._taken_halves + half)
        free = np.flatnonzero(is_inside & ~covers.any(axis=1))
        if not len(free):
            return None
        covered_ink = _is_within(centres[free, None] - self._ink, half).sum(axis=1)
        ink_costs = np.minimum(_COST_OF_INK * covered_ink, _MOST_COST_OF_INK)
        costs = distances[free] + ink_costs + _COST_OF_CROSSING * self._crosses(anchor, touches[free])
        best = free[costs.argmin()]

        self.keep_clear(centres[[best]], half)
        if not distances[best]:
            return Placed(centres[best], half, None)
        leader = (anchor + directions[best] * radius, touches[best])
        self.keep_clear(leader[0] + (leader[1] - leader[0]) * _SAMPLES_OF_A_LEADER, 0j)
        return Placed(centres[best], half, leader)

    def _crosses(self, anchor: complex, ends: Places) -> Any:
        """For each end, whether the line to it from the anchor runs through a box that does not hold the anchor."""
        others = ~_is_within(anchor - self._taken_centres, self._taken_halves)
        samples = anchor + (ends[:, None] - anchor) * _SAMPLES_OF_A_LEADER
        hits = _is_within(samples[..., None] - self._taken_centres[others], self._taken_halves[others])
        return hits.any(axis=(1, 2))


def _is_within(offsets: Any, half: Any) -> Any:
    """Whether each offset from a box's centre lies inside the box. One on its edge does not."""
    return (np.abs(offsets.real) < half.real) & (np.abs(offsets.imag) < half.imag)

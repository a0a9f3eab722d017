"""A network set out on the page: the place of each node, and the course of each line, in points."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from compliance.reporting.network_layout import Numbers, Places, node_places

_MARGIN = complex(30, 24)
"""Round the network, for the labels of its outermost nodes."""
_MOST_STRETCH = 1.7
"""How much more the network may be stretched one way than the other, to fill its frame."""
_LONGEST_STEP = 260
_BOW = 0.3
"""As a share of a line's length."""
_WIDEST_BOW = 30
_POINTS_BETWEEN_SAMPLES = 3
_MOST_SAMPLES = 6000


@dataclass(frozen=True)
class Sheet:
    places: Places
    courses: Places
    """For each line: its start, its middle and its end."""
    size: complex

    @classmethod
    def of(cls, count: int, ends: Numbers, corner: complex, most: complex) -> "Sheet":
        """The sheet starts at `corner`. It is as wide as `most`, and only as high as the network needs."""
        frame = most - 2 * _MARGIN
        places = _stretched(node_places(count, ends, frame.real / frame.imag), frame)
        courses = _courses(places, ends)
        drawn = np.append(places, courses)
        height = np.ptp(drawn.imag)
        left = (most.real - np.ptp(drawn.real)) / 2
        shift = corner + complex(left - drawn.real.min(), _MARGIN.imag - drawn.imag.min())
        return cls(places + shift, courses + shift, complex(most.real, height + 2 * _MARGIN.imag))

    def ink(self) -> Places:
        """Samples along all the lines."""
        starts = self.courses[:, :2].ravel()
        spans = self.courses[:, 1:].ravel() - starts
        spacing = max(_POINTS_BETWEEN_SAMPLES, np.abs(spans).sum() / _MOST_SAMPLES)
        counts = np.ceil(np.abs(spans) / spacing).astype(int)
        span_of_sample = np.repeat(np.arange(len(spans)), counts)
        number_in_span = np.arange(counts.sum()) - (np.cumsum(counts) - counts)[span_of_sample]
        return starts[span_of_sample] + spans[span_of_sample] * number_in_span / counts[span_of_sample]


def _stretched(places: Places, frame: complex) -> Places:
    across = min(frame.real / max(np.ptp(places.real), 1), _LONGEST_STEP)
    down = min(frame.imag / max(np.ptp(places.imag), 1), _LONGEST_STEP)
    x = places.real * min(across, _MOST_STRETCH * down)
    y = places.imag * min(down, _MOST_STRETCH * across)
    return np.asarray(x + 1j * y, complex)


def _courses(places: Places, ends: Numbers) -> Places:
    """Lines that join the same two nodes are bowed apart, whichever way each of them points."""
    lower = ends.min(axis=1)
    higher = ends.max(axis=1)
    rank = pl.int_range(pl.len()).over("lower", "higher")
    middle_rank = (pl.len().over("lower", "higher") - 1) / 2
    lanes = pl.DataFrame({"lower": lower, "higher": higher}).select(rank - middle_rank).to_series().to_numpy()
    along = places[higher] - places[lower]
    across = 1j * np.exp(1j * np.angle(along)) * np.minimum(_BOW * np.abs(along), _WIDEST_BOW)

    starts, finishes = places[ends.T]
    return np.column_stack([starts, (starts + finishes) / 2 + lanes * across, finishes])

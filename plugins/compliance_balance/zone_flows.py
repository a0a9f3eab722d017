"""The hours of each gas day that each flow reading stands for, by the trapezoidal rule.

Times here are real elapsed hours from the start of the month, so a gas day has 23, 24 or 25 of them.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from compliance import Array

_LONGEST_HOLD_H = 1
"""A log that stops this near to the edge of a gas day still covers the day, with its nearest reading."""
_PLAIN_HOLD_H = 0.25
"""A reading that is held for longer is an estimate."""
_MISSED_READING = 1.5
"""A step of more than this many usual steps has lost a reading."""
_PLAIN_STEP_H = 1
"""Up to this, a step is no estimate, however often the meter is usually read."""
_ROUNDING_H = 1e-9


@dataclass(frozen=True)
class _Neighbour:
    """For each piece of time, the nearest reading on one side."""

    reading: NDArray[np.intp]
    reach: Array
    """From the reading to the far end of the piece. Infinite if there is none, or an idle span lies between."""
    meets_idle: NDArray[np.bool_]
    """Whether an idle span lies within the longest step of the reading, in the piece's direction."""


def reading_weights(times: Array, day_edges: Array, idle: Array, longest_step: float) -> pl.DataFrame:
    """`day` and `reading`, both counted from 0, `hours`, and `is_estimate`. A day with a gap has no rows.

    `times` are in order. `idle` has a row (start, end) for each span in which no gas passes, in order.
    """
    kept = _outside_idle_spans(times, idle)
    times = times[kept]
    starts, ends = _pieces_in_use(times, day_edges, idle)
    before, after = _neighbours(times, starts, ends, idle, longest_step)

    # A piece is bridged by a straight line between its two readings. Failing that, one of them is held.
    length = ends - starts
    step = before.reach + after.reach - length
    is_bridged = step <= longest_step + _ROUNDING_H
    holds_before = _holds(before, longest_step)
    is_covered = is_bridged | holds_before | _holds(after, longest_step)
    share_after = np.where(holds_before, 0.0, 1.0)
    # The mean of a straight line over a piece is its value in the middle.
    np.divide(before.reach - length / 2, step, out=share_after, where=is_bridged)

    plain_step = _plain_step(times)
    is_long_hold = np.where(holds_before, _is_long_hold(before, plain_step), _is_long_hold(after, plain_step))
    is_estimate = np.where(is_bridged, step > plain_step, is_long_hold)

    day = np.searchsorted(day_edges, starts, side="right") - 1
    pieces = pl.DataFrame({"day": day, "is_estimate": is_estimate, "is_covered": is_covered})
    of_earlier = pieces.with_columns(reading=before.reading, hours=length * (1 - share_after))
    of_later = pieces.with_columns(reading=after.reading, hours=length * share_after)
    shares = pl.concat([of_earlier, of_later]).filter(pl.col("is_covered").all().over("day"), pl.col("hours") > 0)
    weights = shares.group_by("day", "reading").agg(pl.sum("hours"), pl.any("is_estimate")).sort("day", "reading")
    return weights.with_columns(reading=kept[weights["reading"].to_numpy()])


def _outside_idle_spans(times: Array, idle: Array) -> NDArray[np.intp]:
    """The positions of those readings. The flow jumps at a span's edge, so one at that instant may show either side."""
    spans_begun = np.searchsorted(idle[:, 0], times, side="right")
    spans_ended = np.searchsorted(idle[:, 1], times, side="left")
    return np.flatnonzero(spans_begun == spans_ended)


def _pieces_in_use(times: Array, day_edges: Array, idle: Array) -> tuple[Array, Array]:
    """The starts and ends of the month's pieces, cut at every reading and edge, in which gas can pass."""
    knots = np.unique(np.concatenate([times, day_edges, idle.ravel()]).clip(day_edges[0], day_edges[-1]))
    starts = knots[:-1]
    ends = knots[1:]
    # The starts and ends of the idle spans alternate, so an even number of them lies before a piece that is in use.
    in_use = np.searchsorted(idle.ravel(), (starts + ends) / 2) % 2 == 0
    return starts[in_use], ends[in_use]


def _plain_step(times: Array) -> float:
    """The longest step between two of these readings that is no estimate."""
    if len(times) < 2:
        return 0
    usual_step = float(np.median(np.diff(times)))
    return max(_PLAIN_STEP_H, _MISSED_READING * usual_step)


def _is_long_hold(neighbour: _Neighbour, plain_step: float) -> NDArray[np.bool_]:
    """No reading can follow where an idle span begins, so there a hold of a usual step is no estimate."""
    return neighbour.reach > np.where(neighbour.meets_idle, plain_step, _PLAIN_HOLD_H)


def _neighbours(
    times: Array, starts: Array, ends: Array, idle: Array, longest_step: float
) -> tuple[_Neighbour, _Neighbour]:
    following = np.searchsorted(times, starts, side="right")
    padded = np.concatenate([[-np.inf], times, [np.inf]])
    earlier = padded[following]
    later = padded[following + 1]

    spans_ended = np.searchsorted(idle[:, 1], starts, side="right")
    in_use_since = np.append(-np.inf, idle[:, 1])[spans_ended]
    in_use_until = np.append(idle[:, 0], np.inf)[spans_ended]
    before = _Neighbour(
        reading=following - 1,
        reach=np.where(earlier > in_use_since, ends - earlier, np.inf),
        meets_idle=in_use_until - earlier <= longest_step,
    )
    after = _Neighbour(
        reading=following,
        reach=np.where(later < in_use_until, later - starts, np.inf),
        meets_idle=later - in_use_since <= longest_step,
    )
    return before, after


def _holds(neighbour: _Neighbour, longest_step: float) -> NDArray[np.bool_]:
    """Whether the reading alone may stand for the piece."""
    return neighbour.reach <= np.where(neighbour.meets_idle, longest_step, min(_LONGEST_HOLD_H, longest_step))

"""Lifts that keep the network's pressure limits, where the stations at their utmost do not.

A station may have to work less so as not to pull its suction side too low or push its discharge side too high, and
another may then have to work more. Each step is a linear programme: the least change of the lifts that, by their
slopes, leaves the least excess.
"""

from dataclasses import dataclass

import numpy as np

from compliance import Array, LinkMode

from .arrays import Mask
from .circuits import ways_back
from .controls import FLAT, SUCTION, TOLERANCE, TOLERANCES, Controls, Point, Slopes

_MOST_STEPS = 25
_LONGEST_STEP = 0.4
_SHORTEST_STEP = 1e-10
_LEAST_PROGRESS = 1e-3
"""A step is in vain if it takes less than this share off the cost."""
_NOISE = 1e-4
"""A smaller slope is the solver's own error."""

# What an excess costs. If not every limit can be kept, a station still passes none for the sake of another.
_OF_A_STATION = 1e4
_CAUSED_BY_STATIONS = 1e2
_OF_ANY_OTHER = 1
_OF_A_CHANGE = 1e-5


def back_off(controls: Controls, point: Point) -> Point:
    """The point that keeps every limit, or else the nearest to it that was found."""
    found = _descend_and_wake(controls, point)
    if found.keeps_the_limits or not found.lifts.any():
        return found
    is_shut = found.running.state.modes[controls.links] == LinkMode.CLOSED
    if not (is_shut.any() or ways_back(controls.pipe_and_link_ends, found.running.state)):
        return found
    # Stations may hinder each other in ways that no small step shows: one keeps another shut by its higher pressure, or
    # they drive gas round a ring. So all begin anew.
    all_at_rest = controls.at(np.zeros(len(found.lifts)))
    gentle = all_at_rest or controls.at(found.lifts / 2)
    if gentle is None:
        return found
    again = _descend_and_wake(controls, gentle)
    return min(found, again, key=lambda each: (not each.can_be_run, np.maximum(each.limits, 0).sum()))


def _descend_and_wake(controls: Controls, point: Point) -> Point:
    """A step moves only the stations that work. So after each descent those at rest are woken, each at most once."""
    was_woken = np.zeros(len(point.lifts), bool)
    start: Point | None = point
    while start:
        found = _descend(controls, start)
        if found.keeps_the_limits:
            return found
        if found.can_be_run or not point.can_be_run:
            point = found
        # A station may have work to do now that the one before it has backed off.
        waking = (found.lifts == 0) & found.may_work & ~was_woken
        was_woken |= waking
        start = controls.woken(found, waking) if waking.any() else None
    return point


def _descend(controls: Controls, point: Point) -> Point:
    """Steps until every limit is kept or no step helps. They get shorter where the slopes have misled."""
    best = point
    longest = _LONGEST_STEP
    last_step = np.zeros(len(point.lifts))
    for _ in range(_MOST_STEPS):
        if point.keeps_the_limits:
            return point
        if not point.lifts.any():
            break
        slopes = controls.slopes(point)
        step = _best_step(point, slopes, longest)
        if _length(step) < _SHORTEST_STEP:
            break
        lifts = point.lifts + step
        reached = controls.at(np.where(lifts > _SHORTEST_STEP, lifts, 0))
        if reached is None and np.array_equal(step, last_step):
            # A step to rest would only be tried again and again, since `longest` does not shorten it.
            break
        is_swinging = step @ last_step < 0 and _length(step) > _length(last_step) / 2
        if reached is None or is_swinging:
            longest = min(longest, _length(step)) / 2
        if reached is not None:
            point = reached
            best = min(point, best, key=lambda each: (not each.can_be_run, _cost(each, slopes)))
        last_step = step
    return point if point.keeps_the_limits else best


def _length(step: Array) -> float:
    return float(np.abs(step).max())


def _costs_of_limits(slopes: Slopes) -> Array:
    """The stations cause an excess if some lift adds more to it than any lift takes off."""
    most_added = slopes.limits.max(axis=1)
    most_taken_off = -slopes.limits.min(axis=1)
    is_caused = most_added > np.maximum(most_taken_off, _NOISE)
    return np.where(is_caused, _CAUSED_BY_STATIONS, _OF_ANY_OTHER)


def _cost(point: Point, slopes: Slopes) -> float:
    return float(_costs_of_limits(slopes) @ np.maximum(point.limits, 0))


@dataclass(frozen=True)
class _Limits:
    """The limits that a step has to heed, as straight lines in the lifts. Each array has a row for each."""

    excesses: Array
    slopes: Array
    costs: Array


def _best_step(point: Point, slopes: Slopes, longest: float) -> Array:
    """The change of each lift, which is at most `longest` unless it brings the station to rest."""
    must_rest = _must_rest(point, slopes)
    if must_rest.any():
        return np.where(must_rest, -point.lifts, 0)

    no_step = np.zeros(len(point.lifts))
    limits = _limits_in_reach(point, slopes, longest)
    is_passed = limits.excesses > TOLERANCE
    if not is_passed.any():
        return no_step
    step = _programme(limits, most_down=np.minimum(point.lifts, longest), most_up=np.where(slopes.working, longest, 0))

    cost_to_beat = (1 - _LEAST_PROGRESS) * limits.costs @ np.maximum(limits.excesses, 0)
    cost_after = limits.costs @ np.maximum(limits.excesses + limits.slopes @ step, 0)
    stations_are_to_blame = (limits.costs[is_passed] > _OF_ANY_OTHER).any()
    if cost_after > cost_to_beat and not stations_are_to_blame:
        return no_step
    return step


def _own_excesses(point: Point) -> Array:
    """Those of the set point, the ratio and the load. The suction's is heeded as its node's least pressure."""
    is_tolerated = (point.own > 0) & (point.own <= TOLERANCES)
    return np.where(is_tolerated, 0, point.own)[:SUCTION]


def _must_rest(point: Point, slopes: Slopes) -> Mask:
    """A station comes to rest if less lift would not bring it within its limits, or if it has nothing left to add."""
    no_lift_moves_it = np.abs(slopes.own[:SUCTION]).max(axis=2) < FLAT
    is_stuck = ((_own_excesses(point) > 0) & no_lift_moves_it).any(axis=0)
    adds_nothing = point.gains <= TOLERANCE
    must_rest: Mask = slopes.working & (is_stuck | adds_nothing)
    return must_rest


def _limits_in_reach(point: Point, slopes: Slopes, longest: float) -> _Limits:
    """Those that the lifts move, and that are passed or could be within one step.

    The working stations' own come first, then that none of them may lower the pressure, and last the nodes'.
    """
    working = slopes.working
    of_stations = np.concatenate([_own_excesses(point)[:, working].ravel(), -point.gains[working]])
    excesses = np.concatenate([of_stations, point.limits])
    costs = np.concatenate([np.full(len(of_stations), _OF_A_STATION), _costs_of_limits(slopes)])
    matrix = np.vstack([*slopes.own[:SUCTION, working], -slopes.gains[working], slopes.limits])
    matrix = np.where(np.abs(matrix) > _NOISE, matrix, 0)

    reach = np.abs(matrix).sum(axis=1) * longest
    is_in_reach = (reach > 0) & (excesses + reach > 0)
    return _Limits(excesses[is_in_reach], matrix[is_in_reach], costs[is_in_reach])


def _programme(limits: _Limits, *, most_down: Array, most_up: Array) -> Array:
    """The unknowns are the rise of each lift, its fall, and what is left of each excess."""
    # SciPy is slow to import, and most runs never come here.
    from scipy import sparse
    from scipy.optimize import linprog

    lift_count = len(most_up)
    limit_count = len(limits.excesses)
    # The programme's own tolerance is coarse, so it is solved at the scale of what there is to mend.
    scale = limits.excesses.max()
    most = np.concatenate([most_up / scale, most_down / scale, np.full(limit_count, np.inf)])
    # For each limit: excess + slopes · (rises − falls) ≤ what is left.
    of_lifts = sparse.coo_array(np.hstack([limits.slopes, -limits.slopes]))
    found = linprog(
        np.concatenate([np.full(2 * lift_count, _OF_A_CHANGE), limits.costs]),
        A_ub=sparse.hstack([of_lifts, -sparse.eye_array(limit_count)]),
        b_ub=-limits.excesses / scale,
        bounds=np.column_stack([np.zeros(len(most)), most]),
    )
    if not found.success:
        return np.zeros(lift_count)
    rises: Array = found.x[:lift_count]
    falls: Array = found.x[lift_count : 2 * lift_count]
    return (rises - falls) * scale

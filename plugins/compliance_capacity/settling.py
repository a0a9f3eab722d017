"""The lifts at which every compressor works as hard as its own limits let it, given what the others do.

Each ends at one of its limits, or at rest with no room to start. Newton's method finds them all together: for each
compressor it takes the limit that it would meet first, and solves those equations as one system.
"""

from dataclasses import dataclass

import numpy as np

from compliance import Array

from .arrays import Index, Mask
from .controls import FLAT, TOLERANCE, TOLERANCES, Controls, Point, Slopes

_MOST_STEPS = 60
_LONGEST_STEP = 0.5
_MOST_HALVINGS = 4
_MOST_FAILED_STEPS = 5
_MOST_WAKINGS = 4
"""Of one compressor, which might otherwise start and come to rest for ever."""
_MOST_CHOICES = 8
_GOOD_PROGRESS = 0.5
"""If a step leaves less than this share of the error, its slopes are corrected and serve again."""
_NO_GAIN = 1e-9
_NEGLIGIBLE_SLOPE = 1e-4
"""As a share of the greatest."""
_AT_ODDS = 1e-2
"""Equations contradict each other if this share of what they ask cannot be met."""
_SHARE_OF_DROOP_GIVEN_UP = 0.75
_LEAST_GIVEN_UP = 1e-3


@dataclass(frozen=True)
class Settled:
    point: Point
    """If it is not settled, the last that was solved."""
    slopes: Slopes | None
    is_settled: bool


@dataclass(frozen=True)
class _Moves:
    """What each compressor would do by itself."""

    first_limits: Index
    """The row of `Point.own` that it would meet first."""
    changes: Array
    """The change of its lift that takes it there."""
    is_fixed: Mask
    """Whether no equation sets that change: it comes to rest, or no limit is in sight."""

    def choice(self) -> tuple[bytes, bytes, bytes]:
        """Equal for moves that lead to the same equations."""
        rises = self.changes[self.is_fixed] > 0
        return self.first_limits.tobytes(), self.is_fixed.tobytes(), rises.tobytes()


def settle(controls: Controls, point: Point, slopes: Slopes | None) -> Settled:
    """`slopes` are those of a like state, if any are known. They save a solve for each compressor."""
    wakings = np.zeros(len(point.lifts), int)
    failed_steps = 0
    for _ in range(_MOST_STEPS):
        waking = (point.lifts == 0) & point.has_room & (wakings < _MOST_WAKINGS)
        if waking.any():
            wakings[waking] += 1
            point = controls.woken(point, waking) or point
        elif not _errors(point).any():
            # A station that adds nothing after its own losses is bypassed. That saves its fuel, so the rest move too.
            adds_nothing = (point.lifts > 0) & (point.gains <= _NO_GAIN)
            bypassed = controls.at(np.where(adds_nothing, 0, point.lifts)) if adds_nothing.any() else None
            if bypassed is None:
                return Settled(point, slopes, is_settled=True)
            wakings[adds_nothing] = _MOST_WAKINGS
            point = bypassed
            continue
        are_fresh = False
        if slopes is None or not np.array_equal(slopes.working, point.lifts > 0):
            slopes = controls.slopes(point)
            are_fresh = True
        reached, failed = _advance(controls, point, slopes, are_fresh=are_fresh)
        if failed and are_fresh:
            failed_steps += 1
        if failed_steps == _MOST_FAILED_STEPS or (reached is None and are_fresh):
            break
        if reached and _size(reached) < _GOOD_PROGRESS * _size(point):
            slopes = slopes.corrected(point, reached)
        else:
            slopes = None
        point = reached or point
    return Settled(point, None, is_settled=False)


def _errors(point: Point) -> Array:
    """For each compressor that works: how far it is from its first limit, or from rest if that is nearer."""
    own = np.where(np.abs(point.own) <= TOLERANCES, 0, point.own)
    return np.where(point.lifts > 0, np.minimum(own.max(axis=0), point.lifts), 0)


def _size(point: Point) -> float:
    return float(np.linalg.norm(_errors(point)))


def _advance(controls: Controls, point: Point, slopes: Slopes, *, are_fresh: bool) -> tuple[Point | None, bool]:
    """The point that a step or a part of it leads to, and whether the whole step left the network with no state."""
    step = _newton_step(point, slopes)
    reached = controls.at(np.maximum(point.lifts + step, 0))
    failed = reached is None
    if not are_fresh:
        # Old slopes may be at fault, so the step is not worth shortening.
        if reached and _size(reached) < _size(point):
            return reached, failed
        return None, failed
    for _ in range(_MOST_HALVINGS):
        if reached and _size(reached) <= _size(point) * (1 + FLAT):
            return reached, failed
        step = step / 2
        reached = controls.at(np.maximum(point.lifts + step, 0)) or reached
    if failed:
        return reached, failed
    # Newton's step leads astray, so each compressor goes half of its own way, as its controller would.
    alone = _moves_alone(point, slopes, np.zeros(len(step)))
    return controls.at(point.lifts + alone.changes / 2), failed


def _newton_step(point: Point, slopes: Slopes) -> Array:
    """Which limit a compressor meets first depends on what the others do, so the choice is made again until it holds."""
    step = np.zeros(len(point.lifts))
    tried = set()
    for _ in range(_MOST_CHOICES):
        moves = _moves_alone(point, slopes, step)
        if moves.choice() in tried:
            break
        tried.add(moves.choice())
        step = _step_together(point, slopes, moves)
    # A step that is too long keeps its direction. The fixed changes are made in full.
    longest = np.abs(step[~moves.is_fixed]).max(initial=_LONGEST_STEP)
    return np.where(moves.is_fixed, step, step * _LONGEST_STEP / longest)


def _step_together(point: Point, slopes: Slopes, moves: _Moves) -> Array:
    """The fixed changes, and for the other compressors those that bring all to their first limits at once."""
    is_fixed = moves.is_fixed
    free = np.flatnonzero(~is_fixed)
    limits = moves.first_limits[free]
    equations = slopes.own[limits, free]
    wanted = -point.own[limits, free] - equations[:, is_fixed] @ moves.changes[is_fixed]
    droops = (point.lifts - point.gains)[free]
    step = moves.changes.copy()
    step[free] = _solution(equations[:, ~is_fixed], wanted, droops)
    return step


def _solution(equations: Array, wanted: Array, droops: Array) -> Array:
    """Stations that feed one node have the same equation, and so move together.

    If they want different pressures there, the one with the lower ceiling hands flow over to the other, step by step,
    until it is shut or the other meets a limit of its machines.
    """
    inverse = np.linalg.pinv(equations, rcond=_NEGLIGIBLE_SLOPE)
    step: Array = inverse @ wanted
    unmet = wanted - equations @ step
    # The part of that which changes no equation: more lift at some stations, and less at those beside them.
    handing_over = unmet - inverse @ (equations @ unmet)
    takes_part = np.abs(handing_over) > max(_AT_ODDS * np.abs(wanted).max(initial=0), TOLERANCE)
    if not takes_part.any():
        return step
    # A station's droop grows with its flow, so it tells how much lift there is left to give up.
    gives_up = (handing_over < 0) & (droops > _NO_GAIN)
    most = np.where(gives_up, np.maximum(_SHARE_OF_DROOP_GIVEN_UP * droops, _LEAST_GIVEN_UP), _LONGEST_STEP)
    scale = float((most[takes_part] / np.abs(handing_over[takes_part])).min())
    return step + handing_over * scale


def _moves_alone(point: Point, slopes: Slopes, step: Array) -> _Moves:
    """What each compressor would do if the others made `step`."""
    own_slopes = np.diagonal(slopes.own, axis1=1, axis2=2)
    excesses = point.own + slopes.own @ step - own_slopes * step
    is_flat = own_slopes < FLAT
    # A limit that its lift does not move is either no obstacle, or is kept only by coming to rest.
    if_flat = np.select([excesses > TOLERANCES, excesses < -TOLERANCES], [-np.inf, np.inf], 0)
    to_each_limit = np.where(is_flat, if_flat, -excesses / np.maximum(own_slopes, FLAT))
    first_limits = to_each_limit.argmin(axis=0)
    to_first_limit = to_each_limit.min(axis=0)
    comes_to_rest = (point.lifts == 0) | (to_first_limit <= -point.lifts)
    return _Moves(
        first_limits=first_limits,
        changes=np.where(comes_to_rest, -point.lifts, np.minimum(to_first_limit, _LONGEST_STEP)),
        is_fixed=comes_to_rest | is_flat[first_limits, np.arange(len(first_limits))],
    )

"""The fewest gauges, volumes and pipes whose errors would explain the misfits of a month."""

from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from compliance import Array

from .frames import PA_PER_BAR
from .misfit import Misfit
from .solved_day import SolvedDay
from .tolerances import COVERAGE_FACTOR

_MOST_FAULTS_A_DAY = 5
_AS_GOOD = 6
"""An explanation whose squared score is within this of the best one's is at least a twentieth as likely."""
_RARER = 4
"""Taken off the squared score of a volume or a pipe, so that a gauge that explains as much comes first."""
_MOVED = 3
"""Added for a gauge that has itself left its usual reading by the fault's size. It settles which of two is named."""
_MOST_EXCESS_FRICTION = 1.2
"""As a share of the modelled friction. No pipe has less than none, but the straight line may overshoot a little."""
_MOST_GAUGE_ERROR_PA = 1000 * PA_PER_BAR
"""No gauge is out by this much. Such a size comes from a slope that is only rounding, as that of a lone gauge is."""
_LEVELS = (0.1, 0.2, 0.4)
"""The shares of the model's assumed errors that are tried, for a month whose flows are calmer than assumed."""
_QUIET_SCORE = 1
_NOTHING_LEFT = 1e-9


class Item(NamedTuple):
    kind: Literal["gauge", "volume", "pipe"]
    name: str
    """A node, or a pipe."""


class Explanation(NamedTuple):
    size: float
    """What was given less the truth: in Pa, in kg/s fed in, or as a share of the friction."""
    allowed: float
    """The size up to which ordinary errors explain it."""
    merit: float


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong on one gas day, with every item that would explain it."""

    gas_day: date
    explanations: dict[Item, Explanation]


@dataclass(frozen=True)
class Suspect:
    item: Item
    faults: list[Fault]
    rivals: list[Item]
    """The other items that would explain most of the same faults, likeliest first."""


def find_suspects(days: list[SolvedDay], misfits: list[Misfit], doubtful: set[date]) -> list[Suspect]:
    """Faults are looked for on the `doubtful` days."""
    compared = [(day, misfit) for day, misfit in zip(days, misfits, strict=True) if len(misfit.gauges)]
    if not compared:
        return []
    level = _level_of_model_errors([misfit for _day, misfit in compared])
    readings = np.array([day.believed_readings() for day in days])
    faults = []
    for day, misfit in compared:
        if day.gas_day in doubtful:
            departures = day.believed_readings()[misfit.gauges] - np.nanmedian(readings[:, misfit.gauges], axis=0)
            faults += _faults_of(day, misfit, level, departures)
    return _fewest_suspects(faults)


def _fewest_suspects(faults: list[Fault]) -> list[Suspect]:
    """The item that explains the most, and then the same for the faults that it leaves."""
    suspects = []
    while faults:
        best = _ranked(faults)[0]
        explained = [fault for fault in faults if best in fault.explanations]
        faults = [fault for fault in faults if best not in fault.explanations]
        rivals = [item for item in _ranked(explained) if item != best and _count(item, explained) > len(explained) / 2]
        suspects.append(Suspect(best, explained, rivals))
    return suspects


def _count(item: Item, faults: list[Fault]) -> int:
    return sum(item in fault.explanations for fault in faults)


def _ranked(faults: list[Fault]) -> list[Item]:
    """The item that explains the most comes first."""
    merits: dict[Item, float] = {}
    for fault in faults:
        for item, explanation in fault.explanations.items():
            merits[item] = merits.get(item, 0) + explanation.merit
    return sorted(merits, key=lambda item: (-round(merits[item], 6), item))


def _level_of_model_errors(misfits: list[Misfit]) -> float:
    """The share of the assumed errors of the model that is allowed for. Most days of a calm month need less than all."""
    for level in _LEVELS:
        scores = []
        for misfit in misfits:
            differences, slopes = _whitened(misfit, level, misfit.by_reading)
            scores.append(np.abs(_scores(differences, slopes)).max(initial=0))
        if np.median(scores) < _QUIET_SCORE:
            return level
    return 1


def _whitened(misfit: Misfit, level: float, slopes: Array) -> tuple[Array, Array]:
    """The differences and some slopes, mixed so that ordinary errors are independent and of size 1."""
    covariance = misfit.of_instruments + level**2 * misfit.of_model
    deviations = np.sqrt(np.diag(covariance))
    variances, axes = np.linalg.eigh(covariance / np.outer(deviations, deviations))
    # Where one huge error moves many gauges alike, rounding may leave a variance at zero or below.
    mixing = (axes / np.sqrt(np.maximum(variances, _NOTHING_LEFT))).T / deviations
    return mixing @ misfit.differences, mixing @ slopes


def _scores(differences: Array, slopes: Array) -> Array:
    """For each column: the error that fits best, in standard deviations of that estimate."""
    lengths = np.linalg.norm(slopes, axis=0)
    return np.divide(differences @ slopes, lengths, out=np.zeros(len(lengths)), where=lengths > 0)


def _faults_of(day: SolvedDay, misfit: Misfit, level: float, departures: Array) -> list[Fault]:
    """The likeliest fault, and then the likeliest in what that leaves, until the rest is ordinary.

    `departures` says how far each gauge is from its own median of the month.
    """
    items = _items_of(day, misfit)
    kinds = np.array([item.kind for item in items])
    all_slopes = np.column_stack([misfit.by_reading, misfit.by_inflow, misfit.by_friction])
    differences, slopes = _whitened(misfit, level, all_slopes)
    lengths_at_first = np.linalg.norm(slopes, axis=0)
    # The gauges come first, and the other items have no reading to depart from.
    departures = np.pad(departures, (0, len(items) - len(departures)))

    faults = []
    for _ in range(_MOST_FAULTS_A_DAY):
        lengths = np.linalg.norm(slopes, axis=0)
        # An item that the faults so far wholly stand for gets a score of 0.
        lengths[lengths <= _NOTHING_LEFT * lengths_at_first] = np.inf
        scores = differences @ slopes / lengths
        sizes = scores / lengths
        merits = _merits(kinds, scores, sizes)
        best = int(np.argmax(merits))
        if merits[best] <= COVERAGE_FACTOR**2:
            break

        as_good = np.flatnonzero(merits >= merits[best] - _AS_GOOD)
        own_move = departures[as_good] / sizes[as_good]
        merits[as_good] += _MOVED * own_move.clip(0, 1)
        explanations = {items[n]: Explanation(sizes[n], COVERAGE_FACTOR / lengths[n], merits[n]) for n in as_good}
        faults.append(Fault(day.gas_day, explanations))

        # What this fault explains is taken out of the differences, and out of what any other item could explain.
        direction = slopes[:, best] / lengths[best]
        differences = differences - direction * scores[best]
        slopes = slopes - np.outer(direction, direction @ slopes)
    return faults


def _items_of(day: SolvedDay, misfit: Misfit) -> list[Item]:
    """In the order of the columns of the slopes by reading, by inflow and by friction."""
    nodes = day.hydraulics.nodes
    gauges = [Item("gauge", name) for name in nodes.gather(misfit.gauges)]
    volumes = [Item("volume", name) for name in nodes.gather(misfit.points)]
    pipes = [Item("pipe", name) for name in day.hydraulics.pipes["pipe"]]
    return [*gauges, *volumes, *pipes]


def _merits(kinds: NDArray[np.str_], scores: Array, sizes: Array) -> Array:
    """How well each item explains the differences. One that would need an impossible error has no merit."""
    is_gauge = kinds == "gauge"
    merits = scores**2 - np.where(is_gauge, 0, _RARER)
    impossible_friction = (kinds == "pipe") & (sizes > _MOST_EXCESS_FRICTION)
    impossible_reading = is_gauge & (np.abs(sizes) > _MOST_GAUGE_ERROR_PA)
    return np.where(impossible_friction | impossible_reading, 0, merits)

"""From the fit's faults to the suspects that are reported, and the least faults that would have been."""

from dataclasses import replace

import numpy as np

from compliance import Array

from ..factors import ATMOSPHERE_PA, PA_PER_BAR
from ..verdict import Place, Reach, Shape, Suspect
from . import scan
from .faults import Fault, Kind, courses
from .fit import Fit
from .month import Month
from .search import LEAST_SCORE

_GROSS = 2.0
"""An error is gross if it is this many times the stated bias. A smaller one is within the instrument's 95 % interval."""
_MOST_RIVALS = 5
_LEAST_ODDS = 0.01
_MODEL_ERROR = 0.03
"""How well the model knows a fault's effects, as a share of them. It limits how surely a large fault is placed."""
_ECHO_SHARE = 0.05
"""A fault whose score is below this share of another's may be only its echo."""
_SAME_PLACE_SHARE = 0.02
"""Losses that lie closer together than this share of the network's length are one explanation."""
_SAME_PLACE_MOST_M = 100e3
_ABSOLUTE_WITHIN_BAR = 0.15
_NINE_IN_TEN = 1.28
"""A normal error is below this many standard deviations nine times in ten."""
_UNCHECKED = {Kind.GAUGE: 10.0, Kind.METER: 1.0, Kind.PIPE_METER: 1.0}
"""If only a fault beyond this would be seen, in bar or as a share, nothing checks the instrument."""


def least_gross(fit: Fit, kind: Kind) -> Array:
    """For each site: the least size that is a fault, and no ordinary error."""
    month = fit.model.month
    evidence = month.evidence
    if kind == Kind.GAUGE:
        return _GROSS * evidence.gauges.bias / PA_PER_BAR
    if kind == Kind.METER:
        return _GROSS * evidence.meters.bias[month.first_meters]
    if kind == Kind.PIPE_METER:
        return _GROSS * evidence.pipe_meters.bias
    # A loss is set against the bias of a meter for all the gas that passes its place.
    passing = np.zeros(month.layout.count)
    flows = fit.model.state.flow_sizes.mean(axis=0)[month.layout.pipes]
    np.maximum.at(passing, month.layout.ends, flows[:, None])
    return passing * np.median(evidence.meters.bias)


def is_gross(fit: Fit, fault: Fault) -> bool:
    return abs(fault.size) >= least_gross(fit, fault.kind)[fault.number]


def is_echo(month: Month, fault: Fault, others: list[Fault]) -> bool:
    """Whether it is only what the model leaves over of a far clearer fault of flow, during the same days."""
    rows_of_day = int(np.diff(month.days.starts).max())
    return fault.kind != Kind.GAUGE and any(
        other.kind in (Kind.METER, Kind.LOSS)
        and fault.score < _ECHO_SHARE * other.score
        and other.first_row - rows_of_day <= fault.first_row
        and fault.last_row <= other.last_row + rows_of_day
        for other in others
    )


def explanations(month: Month, rivals: list[Fault]) -> list[Suspect]:
    """Those that fit nearly as well as the best. A meter and a loss at one place are both kept."""
    best = rivals[0]
    caution = 1 + (_MODEL_ERROR * best.score) ** 2
    radius = min(_SAME_PLACE_SHARE * month.layout.lengths.sum(), _SAME_PLACE_MOST_M)
    is_covered = np.zeros(month.layout.count, bool)
    listed: dict[tuple[Place, int], Suspect] = {}
    for fault in rivals:
        odds = float(np.exp((fault.weight - best.weight) / caution))
        is_first_loss = fault.kind == Kind.LOSS and fault.size > 0 and not is_covered.any()
        # A loss looks much like a meter's fault, so the likeliest one is listed at far longer odds.
        is_worth_a_look = best.kind == Kind.METER and is_first_loss and odds > _LEAST_ODDS**2
        if odds < _LEAST_ODDS and not is_worth_a_look:
            continue
        if fault.kind == Kind.LOSS:
            if is_covered[fault.number]:
                continue
            is_covered |= month.layout.distances_from(fault.number) < radius
        # The best was judged by its own scatter, and its rivals explain the same residuals.
        score = min(fault.score, best.score)
        suspect = _suspect(month, replace(fault, score=score, deviation=abs(fault.size) / score), odds)
        # Two places in one pipe, or two directions of one meter, have one name.
        listed.setdefault((suspect.place, suspect.number), suspect)
    return [*_silent_meters(month, best), *listed.values()][:_MOST_RIVALS]


def _silent_meters(month: Month, fault: Fault) -> list[Suspect]:
    """A meter that has stopped counting looks like a loss at its place, since no share of its reading fits."""
    if fault.kind != Kind.LOSS:
        return []
    is_during = fault.course(month) > 0
    if is_during.all():
        return []
    inflows = month.evidence.meters.inflows
    ordinary = inflows[~is_during].mean(axis=0)
    is_silent = np.median(inflows[is_during], axis=0) == 0
    would_explain = np.abs(ordinary + fault.size) < abs(fault.size) / 2
    meters = np.flatnonzero((month.layout.meters == fault.number) & is_silent & would_explain)
    loss = _single(month, fault, 1.0)
    deviation = fault.deviation / abs(fault.size)
    return [
        replace(loss, place=Place.METER, number=int(meter), shape=Shape.DEAD, size=-1.0, size_deviation=deviation)
        for meter in meters[:1]
    ]


def _suspect(month: Month, fault: Fault, odds: float) -> Suspect:
    if fault.kind != Kind.METER:
        return _single(month, fault, odds)
    ways = [_single(month, replace(fault, number=meter), odds) for meter in month.instruments[fault.number]]
    chief, *others = sorted(ways, key=lambda way: -np.abs(way.unaccounted).sum())
    if others and others[0].unaccounted.any():
        return replace(chief, other_way=others[0])
    return chief


def _single(month: Month, fault: Fault, odds: float) -> Suspect:
    place, number = _place(month, fault)
    unit = PA_PER_BAR if fault.kind == Kind.GAUGE else 1.0
    return Suspect(
        place=place,
        number=number,
        shape=_shape(fault),
        first_row=_first_row(month, fault),
        last_row=fault.last_row,
        size=fault.size * unit,
        size_deviation=fault.deviation * unit,
        score=fault.score,
        odds=odds,
        unaccounted=_unaccounted(month, fault),
    )


def _first_row(month: Month, fault: Fault) -> int:
    """A flow is wrong from the start of an hour, and a gauge from the reading at its end."""
    has_stepped = fault.kind == Kind.GAUGE and not fault.drifts and fault.first_row > month.days.first_row
    return fault.first_row + 1 if has_stepped else fault.first_row


def _place(month: Month, fault: Fault) -> tuple[Place, int]:
    layout = month.layout
    if fault.kind != Kind.LOSS:
        return Place[fault.kind.name], fault.number
    if fault.number < layout.junction_count:
        return Place.NODE, month.node_of(fault.number)
    return Place.PIPE, int(layout.pipes[layout.inner_stretches[fault.number - layout.junction_count]])


def _shape(fault: Fault) -> Shape:
    if fault.drifts:
        return Shape.DRIFT
    is_one_atmosphere = abs(abs(fault.size) - ATMOSPHERE_PA / PA_PER_BAR) < _ABSOLUTE_WITHIN_BAR
    return Shape.ABSOLUTE if fault.kind == Kind.GAUGE and is_one_atmosphere else Shape.STEP


def _unaccounted(month: Month, fault: Fault) -> Array:
    error = fault.size * fault.course(month)
    if fault.kind == Kind.METER:
        error = error * month.evidence.meters.inflows[:, fault.number]
    elif fault.kind != Kind.LOSS:
        return np.zeros(month.days.count)
    return month.days.mean(error) * month.days.lengths


def reach(fit: Fit) -> Reach:
    month = fit.model.month
    days = month.days
    middle = days.starts[[days.count // 2]]
    signature = days.mean(courses(month, middle, days.starts[-1:], drifts=False)).T

    def least(kind: Kind) -> Array:
        _, deviations = scan.sizes_of(*scan.seen_at(fit, kind), signature)
        deviation = deviations[:, 0]
        threshold = np.maximum(LEAST_SCORE * deviation, least_gross(fit, kind))
        seen = threshold + _NINE_IN_TEN * deviation
        return np.where(seen < _UNCHECKED.get(kind, month.throughput), seen, np.inf)

    return Reach(
        gauges=least(Kind.GAUGE) * PA_PER_BAR,
        meters=least(Kind.METER)[: len(month.evidence.meters.nodes)],
        pipe_meters=least(Kind.PIPE_METER),
        losses=least(Kind.LOSS)[month.layout.of_nodes],
    )

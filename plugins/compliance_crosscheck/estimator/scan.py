"""Tests every single fault, at every site and time, by its likelihood ratio."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp

from compliance import Array

from ..arrays import Index, Mask
from ..factors import PA_PER_BAR
from .faults import Fault, Kind, courses
from .fit import Fit
from .month import Month

_STEP_GRID_ROWS = 6
_FINE_REACH_ROWS = 24
"""A step is first tried at every sixth hour, and the best one then at each hour within this reach."""
_JUMP_REACH_ROWS = 3
_JUMP_MISFIT = 0.5
"""A jump in the readings is the fault's if it is within this share of the fault's size."""
_ODDS_OF_DAY_START = 10.0
"""A meter's settings are mostly changed at the start of a gas day."""
_LEAST_DRIFT_ROWS = 72
_ORDINARY_SIZE = {Kind.GAUGE: 1.0, Kind.METER: 0.05, Kind.PIPE_METER: 0.05}
"""Faults are taken as likely up to this size, in bar or as a share, and as ever rarer beyond it."""
_ORDINARY_LOSS = 0.01
"""The same, as a share of the throughput."""
_ODDS_OF_GAIN = 0.02
"""Gas that comes in unmetered is much rarer than gas that goes out."""
_ODDS_OF_DRIFT = {Kind.GAUGE: 1.0, Kind.METER: 0.3, Kind.PIPE_METER: 0.3, Kind.LOSS: 0.1}
_LEAST_INFORMATION = 1e-9
_LEAST_TELLING_SHARE = 1e-3
"""A day that has less than this share of the best day's information says nothing of a site's scatter."""
_MEDIAN_OF_SQUARED_NORMAL = 0.455


@dataclass(frozen=True)
class _Shapes:
    """Courses in time."""

    drifts: Mask
    first_rows: Index
    last_rows: Index
    log_priors: Array
    signatures: Array
    """Their means on each day."""


def _shapes(month: Month, first_rows: Index, last_rows: Index | int, *, drifts: bool) -> _Shapes:
    """A family of courses, all equally likely."""
    firsts, lasts = np.broadcast_arrays(first_rows, last_rows)
    signatures = month.days.mean(courses(month, firsts, lasts, drifts=drifts)).T
    log_priors = np.full(len(firsts), -np.log(max(len(firsts), 1)))
    return _Shapes(np.full(len(firsts), drifts), firsts, lasts, log_priors, signatures)


def _all_shapes(month: Month) -> _Shapes:
    days = month.days
    starts, ends = np.triu_indices(days.count, k=1)
    families = [
        # A step that lasts all month.
        _shapes(month, days.starts[:1], days.last_row, drifts=False),
        # A step that begins within the month, and stays.
        _shapes(month, np.arange(days.first_row, days.last_row, _STEP_GRID_ROWS)[1:], days.last_row, drifts=False),
        # A step that lasts some whole gas days, and ends before the month does.
        _shapes(month, days.starts[starts], days.starts[ends], drifts=False),
        # A drift from the start of a gas day to the end of the month.
        _shapes(month, days.starts[days.starts <= days.last_row - _LEAST_DRIFT_ROWS], days.last_row, drifts=True),
    ]
    return _Shapes(
        np.concatenate([family.drifts for family in families]),
        np.concatenate([family.first_rows for family in families]),
        np.concatenate([family.last_rows for family in families]),
        np.concatenate([family.log_priors for family in families]),
        np.concatenate([family.signatures for family in families]),
    )


def seen_at(fit: Fit, kind: Kind, numbers: Index | slice = slice(None)) -> tuple[Array, Array]:
    """The tensions and information of these sites, for a fault of size 1."""
    sites = fit.model.sites[kind]
    scales = sites.scales[numbers]
    equations = sites.equations[numbers]
    information = fit.estimate.information[equations] * scales[:, :, None] * scales[:, None, :]
    return fit.estimate.tensions[equations] * scales, information


def sizes_of(tensions: Array, information: Array, signatures: Array) -> tuple[Array, Array]:
    """For each site and signature: the fault's likeliest size, and the deviation of that."""
    pairs = signatures[:, :, None] * signatures[:, None, :]
    known = np.maximum(np.tensordot(information, pairs, axes=([1, 2], [1, 2])), _LEAST_INFORMATION)
    return tensions @ signatures.T / known, known**-0.5


def _log_weights(month: Month, kind: Kind, shapes: _Shapes, sizes: Array, deviations: Array) -> Array:
    """The logarithm of each fault's probability: how well it fits, and how likely such a fault is to begin with."""
    ordinary = _ORDINARY_SIZE.get(kind, _ORDINARY_LOSS * month.throughput)
    spread = np.hypot(ordinary, deviations)
    of_size = np.log(deviations / spread) - np.log1p((sizes / spread) ** 2)
    of_fit = (sizes / deviations) ** 2 / 2
    weights = of_fit + of_size + shapes.log_priors
    weights += np.where(shapes.drifts, np.log(_ODDS_OF_DRIFT[kind]), 0)
    if kind == Kind.LOSS:
        weights += np.where(sizes < 0, np.log(_ODDS_OF_GAIN), 0)
    if kind == Kind.METER:
        # No more than the whole reading can be too much.
        weights -= (np.maximum(sizes - 1, 0) / deviations) ** 2 / 2
    return weights


def candidates(fit: Fit, most: int) -> list[Fault]:
    """The likeliest fault of each site, likeliest first, and at most this many of each kind."""
    month = fit.model.month
    shapes = _all_shapes(month)
    found = []
    for kind in Kind:
        sizes, deviations = sizes_of(*seen_at(fit, kind), shapes.signatures)
        if not len(sizes):
            continue
        weights = _log_weights(month, kind, shapes, sizes, deviations)
        of_sites = logsumexp(weights, axis=1) - np.log(len(sizes))
        for number in np.argsort(-of_sites, kind="stable")[:most]:
            best = weights[number].argmax()
            size = float(sizes[number, best])
            deviation = float(deviations[number, best])
            fault = Fault(
                kind=kind,
                number=int(number),
                drifts=bool(shapes.drifts[best]),
                first_row=int(shapes.first_rows[best]),
                last_row=int(shapes.last_rows[best]),
                size=size,
                deviation=deviation,
                score=abs(size) / deviation,
                weight=float(of_sites[number]),
            )
            found.append(fault)
    return sorted(found, key=lambda fault: -fault.weight)


def timed(fit: Fit, fault: Fault) -> Fault:
    """The fault with its start and end moved to the hours that fit best."""
    month = fit.model.month
    days = month.days
    near = np.arange(-_FINE_REACH_ROWS, _FINE_REACH_ROWS + 1)
    if fault.first_row > days.first_row:
        firsts = np.clip(fault.first_row + near, days.first_row + 1, fault.last_row - 1)
        fault = _best_of(fit, fault, _shapes(month, firsts, fault.last_row, drifts=fault.drifts))
    if fault.last_row < days.last_row:
        lasts = np.clip(fault.last_row + near, fault.first_row + 1, days.last_row)
        fault = _best_of(fit, fault, _shapes(month, np.array([fault.first_row]), lasts, drifts=fault.drifts))
    if fault.kind != Kind.GAUGE or fault.drifts:
        return fault
    first_row = _at_jump(month, fault.number, fault.first_row, fault.size)
    last_row = _at_jump(month, fault.number, fault.last_row, -fault.size)
    return replace(fault, first_row=first_row, last_row=last_row) if first_row < last_row else fault


def _at_jump(month: Month, gauge: int, row: int, size: float) -> int:
    """The row near this one after which the readings themselves jump by this size. Daily means tell it only roughly."""
    days = month.days
    if row in (days.first_row, days.last_row):
        return row
    earliest = max(row - _JUMP_REACH_ROWS, days.first_row + 1)
    latest = min(row + _JUMP_REACH_ROWS, days.last_row - 2)
    rows = np.arange(earliest, latest + 1)
    changes = np.diff(month.evidence.gauges.readings[:, gauge]) / PA_PER_BAR
    # A jump is the change of one hour, less that of the hours on either side.
    jumps = changes[rows] - (changes[rows - 1] + changes[rows + 1]) / 2
    misfits = np.nan_to_num(np.abs(jumps / size - 1), nan=np.inf)
    return int(rows[misfits.argmin()]) if len(rows) and misfits.min() < _JUMP_MISFIT else row


def _best_of(fit: Fit, fault: Fault, shapes: _Shapes) -> Fault:
    sizes, deviations = sizes_of(*seen_at(fit, fault.kind, np.array([fault.number])), shapes.signatures)
    scores = np.abs(sizes[0]) / deviations[0]
    # Within one day, a short and large fault fits as well as a long and small one. The smaller is likelier.
    weights = scores**2 / 2 - np.log(np.abs(sizes[0]) + deviations[0])
    if fault.kind == Kind.METER:
        for rows in (shapes.first_rows, shapes.last_rows):
            weights += np.where(np.isin(rows, fit.model.month.days.starts), np.log(_ODDS_OF_DAY_START), 0)
    best = weights.argmax()
    return replace(
        fault,
        first_row=int(shapes.first_rows[best]),
        last_row=int(shapes.last_rows[best]),
        size=float(sizes[0, best]),
        deviation=float(deviations[0, best]),
        score=float(scores[best]),
    )


def against_own_scatter(fit: Fit, fault: Fault) -> Fault:
    """The fault, judged by the scatter that remains at its own site, if that is more than the network's.

    The model fits some places worse than others, and that is no fault of their instruments.
    """
    month = fit.model.month
    [tensions], [information] = seen_at(fit, fault.kind, np.array([fault.number]))
    explained = information @ month.days.mean(fault.course(month))
    remaining = tensions - explained * fault.size
    variances = information.diagonal() - (explained * fault.deviation) ** 2
    is_telling = variances > _LEAST_TELLING_SHARE * information.diagonal().max()
    if not is_telling.any():
        return fault
    # The median, so that the few days on which the fault starts and ends do not count as scatter.
    times_expected = np.median(remaining[is_telling] ** 2 / variances[is_telling]) / _MEDIAN_OF_SQUARED_NORMAL
    # The stated bias limits what is known of a gauge that is out all month, and no daily scatter makes that bias larger.
    is_all_month = (fault.first_row, fault.last_row) == (month.days.first_row, month.days.last_row)
    of_bias = 0.0
    if fault.kind == Kind.GAUGE and is_all_month and not fault.drifts:
        of_bias = min(month.evidence.gauges.bias[fault.number] / PA_PER_BAR, fault.deviation) ** 2
    deviation = float(np.sqrt(of_bias + (fault.deviation**2 - of_bias) * max(times_expected, 1)))
    return replace(fault, deviation=deviation, score=abs(fault.size) / deviation)

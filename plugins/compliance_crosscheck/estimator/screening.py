"""Readings that are too far out for a linear model. They are set aside first, and judged when there is an estimate."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import ndimage

from compliance import Array

from ..arrays import Index, Mask
from ..factors import ATMOSPHERE_PA, PA_PER_BAR
from .layout import add_up
from .month import Month

_VENTED_PA = ATMOSPHERE_PA + 0.3 * PA_PER_BAR
_UNDER_PRESSURE_PA = ATMOSPHERE_PA + 1.5 * PA_PER_BAR
_LEAST_SHARE_UNDER_PRESSURE = 0.1
_FAR_ABOVE = 2.5
_FAR_BELOW = 6.0
"""A gauge is far out if it reads this many times more, or less, than most in its section."""
_SPIKE_PA = 5 * PA_PER_BAR
_SPIKE_WINDOW_ROWS = 5
"""A spike lasts two hours at most. A real pressure can dip for longer, as when a power station starts."""
_STUCK_ROWS = 12
_LEAST_STUCK_READINGS = 4


@dataclass(frozen=True)
class Spell:
    """The rows from `first_row` to `last_row` at which a gauge's readings are in doubt."""

    gauge: int
    first_row: int
    last_row: int
    is_stuck: bool

    @property
    def rows(self) -> slice:
        return slice(self.first_row, self.last_row + 1)


def doubtful_spells(month: Month) -> list[Spell]:
    gauges = month.evidence.gauges
    readings = np.where(gauges.is_read, gauges.readings, np.nan)
    is_spike = _is_spike(gauges.readings, readings) & ~_is_near_switching(month)[:, None]
    is_wild = _is_far_out(month, readings) | is_spike
    is_stuck = _is_stuck(month, np.where(is_wild, np.nan, readings))
    return [*_spells(month, is_wild, is_stuck=False), *_spells(month, is_stuck, is_stuck=True)]


def set_aside(month: Month, spells: list[Spell]) -> Mask:
    """The spells' rows, and those interpolated from their readings."""
    is_read = month.evidence.gauges.is_read
    flags = np.zeros(is_read.shape, bool)
    for spell in spells:
        flags[spell.rows, spell.gauge] = True
    before, after = _nearest_read(is_read)
    return flags | np.take_along_axis(flags, before, axis=0) | np.take_along_axis(flags, after, axis=0)


def _nearest_read(is_read: Mask) -> tuple[Index, Index]:
    """For each row and gauge: the last row up to it that has a reading, and the first from it on."""
    rows = np.arange(len(is_read))[:, None]
    before = np.maximum.accumulate(np.where(is_read, rows, 0), axis=0)
    after = np.minimum.accumulate(np.where(is_read, rows, len(rows) - 1)[::-1], axis=0)[::-1]
    return before, after


def _is_far_out(month: Month, readings: Array) -> Mask:
    sections = month.layout.sections[month.layout.gauges]
    is_far = np.zeros(readings.shape, bool)
    for section in np.unique(sections):
        own = readings[:, sections == section]
        under_pressure = own[own > _UNDER_PRESSURE_PA]
        # A section at low pressure may well read next to nothing.
        if len(under_pressure) > _LEAST_SHARE_UNDER_PRESSURE * np.count_nonzero(~np.isnan(own)):
            ordinary = np.median(under_pressure)
            is_too_low = own < max(_VENTED_PA, ordinary / _FAR_BELOW)
            is_far[:, sections == section] = is_too_low | (own > ordinary * _FAR_ABOVE)
    return is_far


def _is_spike(interpolated: Array, readings: Array) -> Mask:
    filled = pl.DataFrame(interpolated).fill_nan(None).fill_null(strategy="forward").fill_null(strategy="backward")
    around = ndimage.median_filter(filled.to_numpy(), size=(_SPIKE_WINDOW_ROWS, 1), mode="mirror")
    return np.abs(readings - around) > _SPIKE_PA


def _is_near_switching(month: Month) -> Mask:
    """For each row. When the records have a link or a pipe switched, a pressure may really turn within the hour."""
    states = np.hstack([month.modes, month.in_use])
    is_switched = np.any(np.diff(states, axis=0, prepend=states[:1]), axis=1)
    return ndimage.maximum_filter1d(is_switched, _SPIKE_WINDOW_ROWS)


def _is_stuck(month: Month, readings: Array) -> Mask:
    """A station's outlet may well be constant, and so may every gauge of a quiet section."""
    layout = month.layout
    is_read = ~np.isnan(readings)
    runs = _runs_of_one_value(readings)
    is_long = np.bincount(runs.ravel()) >= _STUCK_ROWS
    is_repeated = np.bincount(runs.ravel(), is_read.ravel()) >= _LEAST_STUCK_READINGS
    is_stuck = (is_long & is_repeated)[runs] & is_read
    is_stuck &= ~np.isin(layout.gauges, layout.station_ends[:, 1])

    sections = layout.sections[layout.gauges]
    moving = add_up((is_read & ~is_stuck).astype(float), sections, layout.count)
    stuck = add_up(is_stuck.astype(float), sections, layout.count)
    return is_stuck & (moving[:, sections] >= stuck[:, sections])


def _runs_of_one_value(readings: Array) -> Index:
    """A number for each row and gauge, which stays the same until that gauge reads another value. No gauges share one."""
    before, _ = _nearest_read(~np.isnan(readings))
    latest = np.take_along_axis(readings, before, axis=0)
    starts_anew = np.diff(latest, axis=0, prepend=np.nan) != 0
    by_gauge = starts_anew.T
    return np.cumsum(by_gauge.ravel()).reshape(by_gauge.shape).T


def _spells(month: Month, flags: Mask, *, is_stuck: bool) -> list[Spell]:
    """Flagged readings with no sound one between them are one spell."""
    is_read = month.evidence.gauges.is_read
    spells = []
    for gauge in np.flatnonzero(flags.any(axis=0)):
        rows = np.flatnonzero(is_read[:, gauge])
        labels, _ = ndimage.label(flags[rows, gauge])
        for (span,) in ndimage.find_objects(labels):
            spells.append(Spell(int(gauge), int(rows[span.start]), int(rows[span.stop - 1]), is_stuck))
    return spells

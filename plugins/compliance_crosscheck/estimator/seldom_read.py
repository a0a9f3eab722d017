"""Gauges that are read only a few times a day.

A straight line between their readings would miss the day's swing of pressure, and pass the morning's reading off as
the day's mean. So a replay that hardly follows them gives the swing, and they give only the level.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Mask, filled_in_time
from ..verdict import NoReplayError
from .corrections import first_corrections
from .month import Month
from .replay import replay

_SELDOM = 0.4
"""A gauge is seldom read if less than this share of its hours have a reading."""
_SLACK = 200.0
"""Its pull is this many times weaker than usual, so that it takes days."""


def with_hours_between_readings(month: Month, set_aside: Mask) -> Month:
    gauges = month.evidence.gauges
    is_seldom = gauges.is_read.sum(axis=0) < _SELDOM * (~np.isnan(gauges.readings)).sum(axis=0)
    if not is_seldom.any() or not month.evidence.meters.is_hourly.any():
        return month
    try:
        loose = replay(month, first_corrections(month, set_aside), np.where(is_seldom, _SLACK, 1.0))
    except NoReplayError:
        # The meters alone empty the pipes, so they are badly wrong. The firm replays will say which.
        return month
    modelled = loose.pressures[:, gauges.nodes]
    swings = modelled - filled_in_time(np.where(gauges.is_read, modelled, np.nan))
    readings = gauges.readings + np.where(is_seldom, np.nan_to_num(swings), 0)
    return Month(replace(month.evidence, gauges=replace(gauges, readings=readings)))

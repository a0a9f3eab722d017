"""The pressure at each gauge as the model has it, to set beside the readings."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from compliance import Array

from ..arrays import Index, Mask
from ..verdict import NoReplayError
from .corrections import best_pressures, next_corrections
from .faults import Fault, Kind
from .fit import Fit
from .replay import replay, territories


def at_gauges(fit: Fit) -> Array:
    """The best estimate at each row and gauge, in Pa."""
    return best_pressures(fit)[:, fit.model.month.layout.gauges]


def without_suspects(fit: Fit, faults: Sequence[Fault], set_aside: Mask) -> Array:
    """The same, but at a faulty gauge it comes from a replay that ignores that gauge.

    The best estimate follows the corrected readings, so beside them it would only show the fitted fault again.
    """
    month = fit.model.month
    layout = month.layout
    pressures = at_gauges(fit)
    corrections = next_corrections(fit, faults, set_aside)
    suspects = np.array([fault.number for fault in faults if fault.kind == Kind.GAUGE], np.int64)
    # The only gauge of a section cannot be done without.
    nearest_others = territories(month, _without(corrections.readings, suspects))
    suspects = suspects[nearest_others[layout.gauges[suspects]] >= 0]
    if not len(suspects):
        return pressures
    try:
        history = replay(month, replace(corrections, readings=_without(corrections.readings, suspects)))
    except NoReplayError:
        return pressures
    pressures[:, suspects] = history.pressures[:, month.evidence.gauges.nodes[suspects]]
    return pressures


def _without(readings: Array, gauges: Index) -> Array:
    others = readings.copy()
    others[:, gauges] = np.nan
    return others

"""One Newton step: the edges as straight lines, and the controls in the positions that those lines call for."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import SuperLU

from compliance.physics.anchors import Anchors
from compliance.physics.controls import Lines, Positions
from compliance.physics.gas import Array
from compliance.physics.layout import Layout
from compliance.physics.matrix import ControlRows, StepMatrix
from compliance.physics.recent import Recent
from compliance.physics.switching import settle

_FAR = 1e8
"""A part that nothing holds is sent to plus or minus this squared pressure, to see which control opens on the way."""
_TRICKLE_OUT_KG_S = 1e-6
_TRICKLE_IN_KG_S = 0.37e-6
"""It is no simple share of the trickle out, so that the two do not cancel."""
_DAMPING = 1e-14
"""This share of a loose group's conductance ties it to its last pressure, so that rounding cannot turn it round."""
_RESCUING_TIE = 1e-4
_MOST_POSITIONS_KEPT = 64


class Slopes(NamedTuple):
    """The edges' equations as straight lines."""

    steepness: Array
    conductance: Array
    """For each edge: the flow that one more bar² across it would add."""
    lift: Array


class Step(NamedTuple):
    positions: Positions
    rise: Array
    """For each group: the change in its squared pressure."""
    control_change: Array
    margins: Array
    doubts: Array


class _Factors(NamedTuple):
    """The factors of a matrix, with what they were made of."""

    slopes: Slopes
    key: bytes
    factors: SuperLU | None
    trickle_rise: Array
    trickle_change: Array


class Stepper:
    """Takes the steps of one layout, and keeps the last factors.

    Where no gas flows, a zone between shut controls could keep a range of pressures. So the positions are chosen as if
    a trickle left each zone that can be fed, and entered each that cannot. The step itself is without the trickle.
    """

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._matrix = StepMatrix(layout)
        self._anchors: Recent[Anchors] = Recent(_MOST_POSITIONS_KEPT)
        self._last: _Factors | None = None
        of_zones = np.where(layout.fed, -_TRICKLE_OUT_KG_S, _TRICKLE_IN_KG_S)
        has_stops = np.isin(layout.zone, layout.zone[layout.stopped])
        self._trickle = np.where(has_stops, of_zones / np.bincount(layout.zone)[layout.zone], 0.0)

    def anchors(self, positions: Positions) -> Anchors:
        return self._anchors.get(positions.key(), lambda: Anchors(self._layout, positions))

    def without_controls(self, slopes: Slopes, surplus: Array, positions: Positions) -> Step:
        nothing = np.zeros(0)
        if self._last is None or self._last.slopes is not slopes:
            rows = ControlRows(nothing, nothing, nothing)
            factors = self._matrix.factorise(slopes.conductance, slopes.lift, rows, np.zeros(self._layout.count))
            self._last = _Factors(slopes, b"", factors, nothing, nothing)
        rise, _ = self._matrix.solve(self._last.factors, surplus, nothing)
        return Step(positions, rise, nothing, nothing, nothing)

    def with_controls(
        self, slopes: Slopes, surplus: Array, start: Positions, lines: Lines, inflows: Array
    ) -> Step | None:
        """The step that removes the `surplus` of gas in each group, or None if no positions were found for it."""
        return settle(lambda positions: self._step(slopes, surplus, positions, lines, inflows), start)

    def _step(self, slopes: Slopes, surplus: Array, positions: Positions, lines: Lines, inflows: Array) -> Step:
        anchors = self.anchors(positions)
        factors = self._factors(slopes, positions, lines, anchors)
        if len(anchors.pins):
            gain = np.bincount(anchors.part, inflows + self._trickle)[anchors.part[anchors.pins]]
            surplus = surplus.copy()
            surplus[anchors.pins] += np.where(gain > 0, _FAR, -_FAR)
        rise, control_change = self._matrix.solve(factors.factors, surplus, -lines.errors(positions))
        trickled_rise = rise + factors.trickle_rise
        margins = lines.margins(positions, trickled_rise, control_change + factors.trickle_change)
        return Step(positions, rise, control_change, margins, self._layout.controls.doubts(positions, trickled_rise))

    def _factors(self, slopes: Slopes, positions: Positions, lines: Lines, anchors: Anchors) -> _Factors:
        """The last factors, while the slopes and the positions are the same."""
        key = positions.key()
        if self._last is not None and self._last.slopes is slopes and self._last.key == key:
            return self._last
        layout = self._layout
        passing = positions.passing
        rows = ControlRows(
            outlet=passing.astype(float),
            inlet=np.where(passing, -lines.slopes(positions), 0),
            flow=np.where(passing, lines.droop, 1),
        )
        ties = np.zeros(layout.count)
        if anchors.loose.any():
            ties = np.where(anchors.loose, _DAMPING * np.bincount(layout.start, slopes.conductance, layout.count), 0.0)
        ties[anchors.pins] = 1
        try:
            factors = self._matrix.factorise(slopes.conductance, slopes.lift, rows, ties)
        except RuntimeError:
            # Rounding has lost the little that holds a ring of controls. A tie shortens the step, and moves no answer.
            factors = self._matrix.factorise(slopes.conductance, slopes.lift, rows, ties + _RESCUING_TIE)
        trickle_rise, trickle_change = self._matrix.solve(factors, self._trickle, np.zeros(len(passing)))
        self._last = _Factors(slopes, key, factors, trickle_rise, trickle_change)
        return self._last

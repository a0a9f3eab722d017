"""Replays and fits the month, and takes out one fault after another until nothing stands out."""

from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Mask
from . import scan
from .corrections import first_corrections, friction, next_corrections
from .faults import Fault
from .fit import Fit, Model
from .month import Month
from .noise import Source
from .replay import Corrections, replay
from .state import State

LEAST_SCORE = 6.0
"""A fault must stand out by this many standard deviations. Among all the thousands tested, chance reaches about 5."""
MOST_FAULTS = 10
_RIVALS_OF_EACH_KIND = 30
_WORTH_A_TRY = 4.0
"""A candidate with this score is let into the model while the noise is taken from the residuals."""
_SURE_SCORE = 12.0
"""The next replay is corrected for a candidate with this score, which saves a replay when it is accepted."""
_DAYS_FOR_EACH_TRIAL = 8
_MOST_ROUNDS_OF_LEVELS = 4
_SETTLED_LEVELS = 1.4
"""The noise is settled when a round changes no variance by this factor."""
_MOST_REPLAYS_IN_A_ROW = 4
_SETTLED_BAR = 0.1
"""Another replay is worth its time if new friction factors would move a stretch's loss by more than this."""


class Search:
    """`fit` is that of the latest replay, with `faults` in the model."""

    fit: Fit
    _model: Model

    def __init__(self, month: Month, set_aside: Mask, progress: Callable[[str], None]) -> None:
        self._month = month
        self._progress = progress
        self.set_aside = set_aside
        self.replays = 0
        self.rivals: list[list[Fault]] = []
        """For each fault found: its explanations, the likeliest first."""
        self._replay(first_corrections(month, set_aside), [])

    @property
    def faults(self) -> list[Fault]:
        return [rivals[0] for rivals in self.rivals]

    def readmit(self, set_aside: Mask) -> None:
        """Go on with fewer readings set aside."""
        self.set_aside = set_aside
        self._replay(next_corrections(self.fit, [], set_aside), [])

    def run(self) -> bool:
        """Gives whether it ended with nothing left to explain."""
        while True:
            self.settle()
            rivals = self._explanations(self.fit)
            is_complete = rivals[0].score < LEAST_SCORE
            if is_complete or len(self.rivals) == MOST_FAULTS:
                self._reconsider()
                return is_complete
            self.rivals.append(rivals)
            self.fit = self._fit(self.faults)

    def settle(self) -> None:
        """Fit the noise and the friction, and replay with them, until they stand still."""
        for _ in range(_MOST_REPLAYS_IN_A_ROW):
            fit, trials = self._fit_levels()
            followed = self.faults
            if trials and trials[0].score > _SURE_SCORE:
                followed = [*followed, trials[0]]
            if self.replays > 1 and self._has_settled(fit) and self._has_followed(followed):
                self.fit = self._fit(self.faults) if trials else fit
                return
            corrections = next_corrections(fit, followed, self.set_aside)
            # A national network's model is large, so the old one goes before the next is made.
            del fit, self.fit, self._model
            self._replay(corrections, followed)

    def _fit(self, faults: Sequence[Fault]) -> Fit:
        self._progress(f"testing replay {self.replays}, faults found: {len(self.rivals)}")
        return self._model.fit(self._levels, faults)

    def _replay(self, corrections: Corrections, followed: list[Fault]) -> None:
        if self.replays <= 1:
            # The first replay has the wrong friction, so the noise that it shows is not kept.
            self._levels = dict.fromkeys(Source, 1.0)
        self.replays += 1
        self._followed = followed
        self._progress(f"replay {self.replays} of the month, faults found: {len(self.rivals)}")
        state = State(self._month, corrections, replay(self._month, corrections))
        self._model = Model(self._month, state, self.set_aside)
        self.fit = self._fit(self.faults)

    def _has_settled(self, fit: Fit) -> bool:
        state = self._model.state
        change = np.log(friction(fit).values) - state.corrections.friction
        return bool(np.abs(state.loss_sizes * change[self._month.layout.pipes]).max() < _SETTLED_BAR)

    def _has_followed(self, faults: list[Fault]) -> bool:
        """Whether the latest replay was corrected for these faults, and for no others."""
        if len(faults) != len(self._followed):
            return False
        return all(fault.resembles(other) for fault, other in zip(faults, self._followed, strict=True))

    def _fit_levels(self) -> tuple[Fit, list[Fault]]:
        """Take the noise from the residuals, and give the last fit and the faults that were tried in it.

        A fault that is not in the model would pass for noise, and hide itself. So the best candidates are let in.
        """
        most_trials = max(self._month.days.count // _DAYS_FOR_EACH_TRIAL, 1)
        trials: list[Fault] = []
        fit = self.fit
        # The first replay's noise is not kept, so one round will do for it.
        rounds = _MOST_ROUNDS_OF_LEVELS if self.replays > 1 else 1
        for _ in range(rounds):
            best = scan.candidates(fit, most=1)[0]
            if len(trials) < most_trials and best.score > _WORTH_A_TRY:
                trials.append(scan.timed(fit, best))
                fit = self._fit([*self.faults, *trials])
            levels = fit.likelier_levels()
            if all(1 / _SETTLED_LEVELS < levels[source] / self._levels[source] < _SETTLED_LEVELS for source in levels):
                break
            self._levels = levels
            fit = self._fit([*self.faults, *trials])
        return fit, trials

    def _explanations(self, fit: Fit) -> list[Fault]:
        """Of whatever stands out most in this fit."""
        best, *others = scan.candidates(fit, _RIVALS_OF_EACH_KIND)
        return [scan.against_own_scatter(fit, scan.timed(fit, best)), *others]

    def _reconsider(self) -> None:
        """Explain each fault anew, now that the later ones are known too."""
        if len(self.rivals) > 1:
            for rivals in list(self.rivals):
                at = self.rivals.index(rivals)
                other_faults = [other[0] for other in self.rivals if other is not rivals]
                anew = self._explanations(self._fit(other_faults))
                if anew[0].score >= LEAST_SCORE:
                    self.rivals[at] = anew
                else:
                    del self.rivals[at]
            self.fit = self._fit(self.faults)
        if not self._has_followed(self.faults):
            self._replay(next_corrections(self.fit, self.faults, self.set_aside), self.faults)

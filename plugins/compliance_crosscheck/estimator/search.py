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
"""A fault must stand out by this many standard deviations. Among all the thousands tested, chance reaches about 4."""
MOST_FAULTS = 10
_RIVALS_OF_EACH_KIND = 30
_WORTH_A_TRY = 4.0
_DAYS_FOR_EACH_TRIAL = 8
_MOST_ROUNDS_OF_LEVELS = 4
_SETTLED_LEVELS = 1.3
_MOST_REPLAYS_IN_A_ROW = 4
_SETTLED_BAR = 0.1
"""Another replay is worth its time if new friction factors would move a stretch's loss by more than this."""


class Search:
    """`fit` is always that of the latest replay, with `faults` in the model."""

    def __init__(self, month: Month, set_aside: Mask, progress: Callable[[str], None]) -> None:
        self._month = month
        self._progress = progress
        self.set_aside = set_aside
        self.replays = 0
        self.rivals: list[list[Fault]] = []
        """For each fault found: its explanations, the likeliest first."""
        self._levels = dict.fromkeys(Source, 1.0)
        self._replay(first_corrections(month, set_aside))
        self.replay_until_settled()

    @property
    def faults(self) -> list[Fault]:
        return [rivals[0] for rivals in self.rivals]

    def _replay(self, corrections: Corrections) -> None:
        self.replays += 1
        self._progress(f"replay {self.replays} of the month, faults found: {len(self.rivals)}")
        state = State(self._month, corrections, replay(self._month, corrections))
        self._model = Model(self._month, state, self.set_aside)
        self.fit = self._model.fit(self._levels, self.faults)

    def replay_until_settled(self) -> None:
        for _ in range(_MOST_REPLAYS_IN_A_ROW):
            # The replay should not follow friction that was fitted to a fault which is still to be found.
            steadied, _ = self._fit_levels(self.faults, rounds=1)
            self._replay(next_corrections(steadied, self.faults, self.set_aside))
            if self._is_settled():
                return

    def _is_settled(self) -> bool:
        state = self._model.state
        change = np.log(friction(self.fit).values) - state.corrections.friction
        return bool(np.abs(state.loss_sizes * change[self._month.layout.pipes]).max() < _SETTLED_BAR)

    def _fit_levels(self, faults: Sequence[Fault], rounds: int = _MOST_ROUNDS_OF_LEVELS) -> tuple[Fit, list[Fault]]:
        """Take the noise from the residuals, and give the last fit and the faults that were tried in it.

        A fault that is not in the model would pass for noise, and hide itself. So the best candidates are let in.
        """
        most_trials = max(self._month.days.count // _DAYS_FOR_EACH_TRIAL, 1)
        trials: list[Fault] = []
        fit = self.fit
        for _ in range(rounds):
            if len(trials) < most_trials:
                best = scan.candidates(fit, most=1)[0]
                if best.score > _WORTH_A_TRY:
                    trials.append(scan.timed(fit, best))
                    fit = self._model.fit(self._levels, [*faults, *trials])
            before = self._levels
            self._levels = fit.likelier_levels()
            fit = self._model.fit(self._levels, [*faults, *trials])
            if all(abs(np.log(self._levels[source] / before[source])) < np.log(_SETTLED_LEVELS) for source in before):
                break
        return fit, trials

    def _explanations(self, fit: Fit) -> list[Fault]:
        """Of whatever stands out most in this fit."""
        best, *others = scan.candidates(fit, _RIVALS_OF_EACH_KIND)
        return [scan.against_own_scatter(fit, scan.timed(fit, best)), *others]

    def run(self) -> bool:
        """Gives whether it ended with nothing left to explain."""
        while True:
            fit, trials = self._fit_levels(self.faults)
            self.fit = self._model.fit(self._levels, self.faults) if trials else fit
            rivals = self._explanations(self.fit)
            if rivals[0].score < LEAST_SCORE:
                self._reconsider()
                return True
            if len(self.rivals) == MOST_FAULTS:
                self._reconsider()
                return False
            self.rivals.append(rivals)
            self.fit = self._model.fit(self._levels, self.faults)
            self.replay_until_settled()

    def _reconsider(self) -> None:
        """Explain each fault anew, now that the others are known and the replay is free of them all."""
        if not self.rivals:
            return
        before = self.faults
        for rivals in list(self.rivals):
            at = self.rivals.index(rivals)
            others = [other[0] for other in self.rivals if other is not rivals]
            anew = self._explanations(self._model.fit(self._levels, others))
            self.rivals[at : at + 1] = [anew] if anew[0].score >= LEAST_SCORE else []
        self.fit = self._model.fit(self._levels, self.faults)
        if len(before) != len(self.faults) or any(
            old.differs_from(new) for old, new in zip(before, self.faults, strict=True)
        ):
            self._replay(next_corrections(self.fit, self.faults, self.set_aside))

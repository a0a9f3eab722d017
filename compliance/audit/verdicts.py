"""What `verify` and `replay` answer."""

from dataclasses import dataclass, field
from typing import Literal

RELATIVE = 1e-9
OF_THE_LARGEST = 1e-12
Outcome = Literal["identical", "within tolerance", "different"]
"""How the results of a replay compare with the stored ones."""
_VERDICTS: dict[Outcome, str] = {
    "identical": "Identical: every result is the same to the last bit.",
    "within tolerance": (
        f"Within tolerance: results agree to a relative {RELATIVE:g}, "
        f"or to {OF_THE_LARGEST:g} of the largest value in their column."
    ),
    "different": "Different:",
}


@dataclass
class Verification:
    """What `verify` found. Printed, it is the command's output, whose last line gives the verdict and the state."""

    faults: list[str] = field(default_factory=list)
    """What is broken."""
    checked: list[str] = field(default_factory=list)
    """What was found sound."""
    notes: list[str] = field(default_factory=list)
    """What a pass does not cover, and options that had no use. None of it is a fault."""
    run: int | None = None
    """The run that the last line is about: a file's own, that of the last `against` copy, or a folder's latest."""
    period: str | None = None
    """That run's month or year, with its revision if it is one, as `2026-11, revision 1`."""
    state: str | None = None
    """Its state: `unsigned`, `prepared`, `reviewed`, `rejected`, `approved`, `withdrawn`, `submitted` or `superseded`.

    It is only a claim unless `passed` is true, and is None if damage hides it.
    """
    superseded_by_revision: int | None = None
    """The revision that was submitted in its place."""
    superseded_by_run: int | None = None
    """The run of that revision."""
    states: dict[int, str] = field(default_factory=dict)
    """The state of every run that was verified, by its number."""

    @property
    def passed(self) -> bool:
        """Whether nothing is broken."""
        return not self.faults

    def __str__(self) -> str:
        lines = [f"ok      {each}" for each in dict.fromkeys(self.checked)]
        lines += [f"note    {each}" for each in dict.fromkeys(self.notes)]
        lines += [f"BROKEN  {each}" for each in dict.fromkeys(self.faults)]
        lines.append(self._last_line())
        return "\n".join(map(on_one_line, lines))

    def _last_line(self) -> str:
        verdict = "Verified." if self.passed else "NOT verified."
        if self.state is None:
            return f"{verdict} The state cannot be told."
        verb = "is" if self.passed or self.state == "unsigned" else "claims to be"
        state = state_in_words(self.state, self.superseded_by_revision, self.superseded_by_run)
        return f"{verdict} Run {self.run} ({self.period}) {verb} {state}."


def state_in_words(state: str, by_revision: int | None, by_run: int | None) -> str:
    return state if by_run is None else f"{state} by revision {by_revision} (run {by_run})"


def on_one_line(text: str) -> str:
    """Names and reasons come from what is being verified, and must not be able to write a verdict of their own."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


@dataclass(frozen=True)
class Replay:
    """What `replay` found. Printed, it is the command's output."""

    outcome: Outcome
    """`identical`, `within tolerance` (a relative 1e-9, or 1e-12 of the column's largest value) or `different`."""
    differences: tuple[str, ...]
    """Each column that differs, with its first such row."""
    version_mismatches: tuple[str, ...]
    """The software that has changed since the run."""
    additions: tuple[str, ...] = ()
    """Tables, models, warnings, notes and wordings that the stored run lacks, where the software has changed."""
    no_longer_given: tuple[str, ...] = ()
    """Warnings and notes that only the stored run has, where the software has changed."""

    def __str__(self) -> str:
        lines = [_VERDICTS[self.outcome]]
        lines += [f"  {each}" for each in self.differences]
        lines += [f"Only in the replay: {each}" for each in self.additions]
        lines += [f"No longer given: {each}" for each in self.no_longer_given]
        lines += [f"Version mismatch: {each}" for each in self.version_mismatches]
        return "\n".join(lines)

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
        f"Within tolerance: results agree to a relative {RELATIVE:g}, or to {OF_THE_LARGEST:g} of their column."
    ),
    "different": "Different:",
}


@dataclass
class Verification:
    """What `verify` found. Printed, it is the command's output."""

    faults: list[str] = field(default_factory=list)
    """What is broken."""
    checked: list[str] = field(default_factory=list)
    """What was found sound."""

    @property
    def passed(self) -> bool:
        """Whether nothing is broken."""
        return not self.faults

    def __str__(self) -> str:
        lines = [f"ok      {each}" for each in self.checked]
        lines += [f"BROKEN  {each}" for each in dict.fromkeys(self.faults)]
        lines.append("Verified." if self.passed else "NOT verified.")
        return "\n".join(lines)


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

"""What `verify` and `replay` answer."""

from dataclasses import dataclass, field
from typing import Literal

RELATIVE, OF_THE_LARGEST = 1e-9, 1e-12


@dataclass
class Verification:
    faults: list[str] = field(default_factory=list)
    checked: list[str] = field(default_factory=list)
    """What was found sound."""

    @property
    def passed(self) -> bool:
        return not self.faults

    def __str__(self) -> str:
        verdict = "Verified." if self.passed else "NOT verified."
        return "\n".join(
            [
                *(f"ok      {each}" for each in self.checked),
                *(f"BROKEN  {each}" for each in dict.fromkeys(self.faults)),
                verdict,
            ]
        )


@dataclass(frozen=True)
class Replay:
    """Within tolerance means to a relative 1e-9, or to 1e-12 of the largest value in the column."""

    outcome: Literal["identical", "within tolerance", "different"]
    differences: tuple[str, ...]
    version_mismatches: tuple[str, ...]

    def __str__(self) -> str:
        verdict = {
            "identical": "Identical: every result is the same to the last bit.",
            "within tolerance": f"Within tolerance: results agree to a relative {RELATIVE:g}, "
            f"or to {OF_THE_LARGEST:g} of their column.",
            "different": "Different:",
        }[self.outcome]
        return "\n".join(
            [
                verdict,
                *(f"  {each}" for each in self.differences),
                *(f"Version mismatch: {each}" for each in self.version_mismatches),
            ]
        )

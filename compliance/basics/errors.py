"""The errors that users see. Each ends a command with its message and no traceback."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

SHOWN_PER_GROUP = 8


class ComplianceError(Exception):
    """Anything that the user can mend."""


class UsageError(ComplianceError):
    """A command or call was given arguments that make no sense."""


class PluginError(ComplianceError):
    """A plugin failed or broke the plugin contract."""


class TrailError(ComplianceError):
    """The audit trail cannot be read or written."""


@dataclass(frozen=True)
class Problem:
    """One fault in the input: where it is, and what to do about it."""

    code: str
    message: str
    mend: str
    file: str | None = None
    row: int | None = None
    column: str | None = None
    value: str | None = None
    more: int = 0
    """How many further faults of this kind this one stands for."""

    def __str__(self) -> str:
        place = [self.file, self.row and f"row {self.row}", self.column and f"column {self.column}"]
        where = ", ".join(part for part in place if part)
        value = "" if self.value is None else f"{self.value[:80]!r}: "
        return f"{where}{': ' if where else ''}{value}{self.message}"


class InputError(ComplianceError):
    """Every problem found in the settings and input tables."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(_grouped(self.problems))


def _grouped(problems: tuple[Problem, ...]) -> str:
    groups: dict[tuple[str, str | None, str], list[Problem]] = {}
    for problem in problems:
        groups.setdefault((problem.code, problem.file, problem.mend), []).append(problem)
    total = sum(1 + problem.more for problem in problems)
    lines = [f"{total} problem{'s' if total != 1 else ''} in the input:"]
    for (code, _, mend), group in groups.items():
        shown = group[:SHOWN_PER_GROUP]
        hidden = sum(1 + problem.more for problem in group) - len(shown)
        lines += ["", f"[{code}]", *(f"  {problem}" for problem in shown)]
        if hidden:
            lines.append(f"  ... and {hidden} more like these")
        lines.append(f"  Mend: {mend}")
    return "\n".join(lines)


def suggest(name: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else all of them."""
    known = sorted(choices)
    if nearest := get_close_matches(name, known, n=1, cutoff=0.7):
        return f"Did you mean {nearest[0]}?"
    return f"Choose from: {', '.join(known[:40])}{', ...' if len(known) > 40 else ''}." if known else "There are none."

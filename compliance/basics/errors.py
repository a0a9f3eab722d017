"""The errors that users see. Each ends a command with its message and no traceback."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from difflib import get_close_matches

SHOWN_PER_GROUP = 8
_LONGEST_VALUE = 80
_MOST_CHOICES = 40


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
    """A stable name for this kind of fault."""
    message: str
    """What is wrong."""
    mend: str
    """What the user should do about it."""
    file: str | None = None
    """The file, with its sheet if it has any."""
    row: int | None = None
    """The row, as a spreadsheet would number it."""
    column: str | None = None
    """The column's heading, as the file has it."""
    value: str | None = None
    """The cell's text."""
    more: int = 0
    """How many further faults of this kind this one stands for."""
    lacks: str | None = field(default=None, compare=False, repr=False)
    """Of a gap: the column that has no usable value, as `pressures.pressure_bara`. The workbench then charts it."""
    item: str | None = field(default=None, compare=False, repr=False)
    """Of a gap: the node, sensor, pipe or point, or `system` for the mean calorific value."""
    days: tuple[date, ...] = field(default=(), compare=False, repr=False)
    """Of a gap: all its gas days, in order."""
    repeats_a_time: bool = field(default=False, compare=False, repr=False, kw_only=True)
    """Internal. Of a duplicate: its key has a time, so a wrong time zone may be the cause."""

    def __str__(self) -> str:
        place = []
        if self.file:
            place.append(self.file)
        if self.row:
            place.append(f"row {self.row}")
        if self.column:
            place.append(f"column {self.column}")

        parts = [", ".join(place)] if place else []
        if self.value is not None:
            parts.append(repr(self.value[:_LONGEST_VALUE]))
        return ": ".join([*parts, self.message])


class InputError(ComplianceError):
    """Every problem found in the settings and input tables."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems: tuple[Problem, ...] = tuple(problems)
        """The problems, in the order in which they were found."""
        super().__init__(_grouped(self.problems))


def _count(problems: Iterable[Problem]) -> int:
    return sum(1 + problem.more for problem in problems)


def _grouped(problems: tuple[Problem, ...]) -> str:
    """Problems of one kind in one file share their mend, which is printed once."""
    groups: dict[tuple[str, str | None, str], list[Problem]] = {}
    for problem in problems:
        groups.setdefault((problem.code, problem.file, problem.mend), []).append(problem)

    total = _count(problems)
    noun = "problem" if total == 1 else "problems"
    lines = [f"{total} {noun} in the input:"]
    for group in groups.values():
        shown = group[:SHOWN_PER_GROUP]
        lines += ["", f"[{group[0].code}]"]
        lines += [f"  {problem}" for problem in shown]
        if hidden := _count(group) - len(shown):
            lines.append(f"  ... and {hidden} more like these")
        lines.append(f"  Mend: {group[0].mend}")
    return "\n".join(lines)


def nearest(name: str, choices: Iterable[str]) -> str | None:
    """The choice that `name` may be a misspelling of."""
    matches = get_close_matches(name, sorted(choices), n=1, cutoff=0.7)
    return matches[0] if matches else None


def suggest(name: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else all of them."""
    known = sorted(choices)
    if not known:
        return "There are none."
    if meant := nearest(name, known):
        return f"Did you mean {meant}?"
    listed = known[:_MOST_CHOICES]
    if len(known) > _MOST_CHOICES:
        listed.append("...")
    return f"Choose from: {', '.join(listed)}."

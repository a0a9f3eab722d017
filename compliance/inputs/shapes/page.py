"""One grid, with what is needed to read it as one table."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from compliance.basics.errors import InputError, Problem
from compliance.basics.origin import NO_COLUMN, Heading, Stated
from compliance.config.inputs import TableSource
from compliance.inputs.conditions import Conditions
from compliance.inputs.grid import Grid
from compliance.inputs.header.naming import Naming
from compliance.inputs.shapes.tags import Tag
from compliance.inputs.words.vocabulary import DATES, HOURS, normalised
from compliance.plugin.input_tables import Column, InputTable, dating_keys


class Unsettled(InputError):
    """A grid has the look of a shape and lacks something that the shape needs. It may be about something else."""


@dataclass(frozen=True)
class Label:
    """A text that holds for many rows, and the places that give it."""

    text: str
    stated: tuple[Stated, ...]

    def heading(self, name: str) -> Heading:
        return Heading(name, NO_COLUMN, stated=self.stated)


@dataclass
class Page:
    table: InputTable
    grid: Grid
    siblings: Sequence[Grid]
    """All the table's grids, this one among them."""
    tags: dict[str, Tag]
    """By normalised name."""
    conditions: Conditions
    _named: dict[str, tuple[Column, ...]] = field(default_factory=dict)

    @cached_property
    def source(self) -> TableSource:
        return self.conditions.inputs.of(self.table.name)

    @cached_property
    def time(self) -> Column | None:
        """The column that dates the rows, if the table is a log."""
        times = dating_keys(self.table)
        return times[0] if len(times) == 1 else None

    @cached_property
    def numbers(self) -> list[Column]:
        return [column for column in self.table.columns if column.kind == "number"]

    @cached_property
    def labels(self) -> list[Column]:
        """The columns of text that every row needs."""
        return [column for column in self.table.columns if column.kind == "text" and not column.optional]

    @cached_property
    def hour(self) -> Column | None:
        """A log by the day may keep the hour as a label of its own."""
        return next((column for column in self.labels if column.name == "hour"), None)

    @property
    def section(self) -> str:
        return f"[inputs.{self.table.name}]"

    def columns_named(self, text: str) -> tuple[Column, ...]:
        """The columns that a heading may stand for, whether or not it settles their unit."""
        if text not in self._named:
            naming = Naming(self.table, [text], self.source)
            self._named[text] = tuple(
                each for each in self.table.columns if naming.claims[each.name] or naming.without_clear_unit(each)
            )
        return self._named[text]

    def is_heading(self, text: str) -> bool:
        return normalised(text) in (*DATES, *HOURS) or bool(self.columns_named(text))

    def is_ignored(self, text: str) -> bool:
        return normalised(text) in self._ignored

    @cached_property
    def _ignored(self) -> set[str]:
        return {normalised(text) for text in self.source.ignore_columns}

    def lists_as_total(self, *names: str) -> bool:
        """Whether the setting `totals` has one of these, whatever its letter case, diacritics and punctuation."""
        return _has_any(self.source.totals, names)

    def lists_as_no_total(self, *names: str) -> bool:
        return _has_any(self.source.not_totals, names)

    def problem(self, code: str, message: str, mend: str, at: Stated | None = None) -> Problem:
        if at is None or at.row is None:
            return Problem(code, message, mend, self.grid.label)
        return Problem(code, message, mend, self.grid.label, at.row, f"{at.text} ({at.cell})")

    def disagreement(self, code: str, first: Stated, second: Stated, mend: str) -> InputError:
        return InputError([self.problem(code, f"{first} says {first.text!r}, but {second} says {second.text!r}", mend)])


def _has_any(listed: Sequence[str], names: Sequence[str]) -> bool:
    plain = {normalised(name) or name for name in listed}
    return any((normalised(name) or name) in plain for name in names)

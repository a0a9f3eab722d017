"""The settings that hold in a month, and where in the file a change to them belongs."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from compliance.basics.errors import ComplianceError, InputError, Problem
from compliance.basics.gasdays import month_before
from compliance.basics.origin import InputFile
from compliance.config.alternatives import Alternatives
from compliance.config.dated import FROM, REMOVE, Dating, Entry
from compliance.config.keys import FILE, KeyPath, is_same_setting, path_of
from compliance.config.problems import as_setting_problem
from compliance.config.project import load_config
from compliance.editing.settings.file import Changes, changed_text
from compliance.editing.settings.statements import is_within, values_of
from compliance.editing.settings.text import as_key, is_same, value_at
from compliance.plugin.registry import Registry

_BEFORE_ANY_ENTRY = "1899-12"


class MonthSettings:
    """Raises InputError if the date of an entry cannot be read."""

    def __init__(self, text: str, month: str) -> None:
        self.text = text
        self.month = month
        self.data = values_of(text)
        self.dating = Dating.take_from(self.data, text, Alternatives())
        self.dating.apply(self.data, month)

    def section(self, path: KeyPath) -> dict[str, Any]:
        found = value_at(self.data, path)
        return found if isinstance(found, dict) else {}

    def has(self, path: KeyPath) -> bool:
        """In any unit."""
        return any(is_same_setting(key, path[-1]) for key in self.section(path[:-1]))

    def names(self, group: str) -> list[str]:
        """Of the methods or the checks."""
        return list(self.section((group,)))

    def entry_of(self, path: KeyPath) -> Entry | None:
        """The latest that set or removed this setting, in any unit, or began its section."""
        changes = self.dating.changes.values()
        entries = [change.entry for change in changes if _bears_on(change.path, path)]
        return max(entries, key=lambda entry: entry.month, default=None)

    def later_months(self, path: KeyPath) -> list[str]:
        """Those from which an entry gives this setting or section anew, or removes it."""
        months = []
        for entry in self.dating.entries:
            section = value_at(entry.content, path[:-1])
            is_given = isinstance(section, dict) and any(is_same_setting(key, path[-1]) for key in section)
            is_removed = any(_bears_on(path_of(name), path) for name in _removed_by(entry.content))
            if entry.month > self.month and (is_given or is_removed):
                months.append(entry.month)
        return months

    @cached_property
    def _earlier(self) -> "MonthSettings":
        return MonthSettings(self.text, month_before(self.month))

    def changed(self, changes: Changes, *, from_this_month: bool) -> str:
        """The file's new text. Unless it is `from_this_month`, a value is corrected in all the months that have it."""
        text = self.text
        for path, value in changes.items():
            entry = self.entry_of(path)
            if from_this_month or entry:
                month = entry.month if entry and not from_this_month else self.month
                text = changed_text(text, MonthSettings(text, month)._in_its_entry(path, value, changes))
            else:
                text = changed_text(text, {path: value})
        for path in [path for path, value in changes.items() if value is None]:
            text = _without_idle_removals(text, path, self.dating.entries)
        after = MonthSettings(text, self.month)
        if not all(is_same(value_at(after.data, path), value) for path, value in changes.items()):
            raise ComplianceError("Other dated settings stand in the way. Make the change from this month on.")
        return text

    def _in_its_entry(self, path: KeyPath, value: Any, others: Changes) -> Changes:
        entry = next((each for each in self.dating.entries if each.month == self.month), None)
        at = (FROM, entry.date if entry else self.month)
        removed = _removed_by(entry.content) if entry else []
        changes = {(*at, *path): value}
        if value is None and self._would_still_hold(path, removed, others):
            changes[*at, REMOVE] = [*removed, as_key(path)]
        return changes

    def _would_still_hold(self, path: KeyPath, removed: list[str], others: Changes) -> bool:
        """Whether the month before has the setting, and nothing in this month's entry takes its place."""
        section = self._earlier.section(path[:-1])
        given = [each for each, value in others.items() if value is not None and each[:-1] == path[:-1]]
        is_displaced = any(path[-1] in self.dating.alternatives.displaced_by(each, section) for each in given)
        is_removed = any(_bears_on(path_of(name), path) for name in removed)
        return self._earlier.has(path) and not is_displaced and not is_removed

    def without(self, path: KeyPath) -> str:
        """The file's text without a section, in whichever month."""
        changes: dict[KeyPath, Any] = {path: None}
        for entry in self.dating.entries:
            changes[FROM, entry.date, *path] = None
            removed = _removed_by(entry.content)
            left = [name for name in removed if not is_within(path_of(name), path)]
            if left != removed:
                changes[FROM, entry.date, REMOVE] = left or None
        return changed_text(self.text, changes)

    def problems(self, registry: Registry) -> list[Problem]:
        """As a check of the month finds them."""
        try:
            return list(load_config(InputFile(FILE, self.text.encode()), {}, registry, self.month).problems)
        except InputError as error:
            return list(error.problems)

    def of_every_period(self, text: str) -> Iterator["MonthSettings"]:
        """What a text says in this month, and in each other month in which it or this file changes."""
        entries = [*self.dating.entries, *MonthSettings(text, self.month).dating.entries]
        others = [_BEFORE_ANY_ENTRY, *(entry.month for entry in entries)] if entries else []
        for month in dict.fromkeys([self.month, *others]):
            yield MonthSettings(text, month)

    def new_problems(self, text: str, registry: Registry) -> Iterator[tuple[str, Problem]]:
        """Those that a new text has and this one has not, each with a month that it would stop."""
        for new in self.of_every_period(text):
            known = set(map(_without_its_line, MonthSettings(self.text, new.month).problems(registry)))
            for problem in new.problems(registry):
                if _without_its_line(problem) not in known:
                    yield new.month, problem


def _without_idle_removals(text: str, path: KeyPath, entries: list[Entry]) -> str:
    """An entry may not remove what is no longer set before it."""
    for entry in entries:
        removed = _removed_by(value_at(values_of(text), (FROM, entry.date)) or {})
        named = [name for name in removed if _bears_on(path, path_of(name))]
        if named:
            earlier = MonthSettings(text, month_before(entry.month))
            left = [name for name in removed if name not in named or earlier.has(path_of(name))]
            text = changed_text(text, {(FROM, entry.date, REMOVE): left or None})
    return text


def _without_its_line(problem: Problem) -> str:
    of_a_setting = as_setting_problem(problem)
    return f"{of_a_setting.setting}: {of_a_setting.fault}" if of_a_setting else problem.message


def _bears_on(changed: KeyPath, path: KeyPath) -> bool:
    is_in_another_unit = changed[:-1] == path[:-1] and is_same_setting(changed[-1], path[-1])
    return is_in_another_unit or is_within(path, changed)


def _removed_by(content: Mapping[str, Any]) -> list[str]:
    names = content.get(REMOVE, [])
    return [name for name in (names if isinstance(names, list) else [names]) if isinstance(name, str) and name]


def differences(old: Mapping[str, Any], new: Mapping[str, Any], at: KeyPath) -> dict[KeyPath, Any]:
    """The changes that make one section of another. What is removed comes first."""
    changes: dict[KeyPath, Any] = {(*at, key): None for key in old if key not in new}
    for key, value in new.items():
        if isinstance(value, dict) and isinstance(old.get(key), dict):
            changes |= differences(old[key], value, (*at, key))
        elif not is_same(old.get(key), value):
            changes[*at, key] = value
    return changes

"""Settings that hold from some month on: `[from.2026-12.gas]` is laid over `[gas]` from December 2026."""

import copy
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from compliance.basics.errors import InputError, Problem, suggest
from compliance.config.alternatives import Alternatives
from compliance.config.keys import FILE, KeyPath, dotted, is_same_setting, line_of, path_of
from compliance.config.problems import SettingProblem, as_setting_problem, setting_problem

FROM = "from"
REMOVE = "remove"
_DATE = re.compile(r"(?P<month>(19|2\d)\d\d-(0[1-9]|1[0-2]))(-(?P<day>\d\d))?")
_EXAMPLE = "[from.2026-12.gas]"


@dataclass(frozen=True)
class Entry:
    """All that stands under one date."""

    month: str
    date: str
    """As it is written: the month, or a day of it."""
    content: dict[str, Any]


@dataclass(frozen=True)
class Change:
    """What an entry did to one setting or section."""

    entry: Entry
    path: KeyPath
    value: Any
    """None if it was removed, and an empty dictionary for a section that it began."""

    @property
    def place(self) -> KeyPath:
        """Where the file has it."""
        inner = (REMOVE,) if self.value is None else self.path
        return (FROM, self.entry.date, *inner)


@dataclass
class Dating:
    """The dated entries of a file, and what those up to some month have done to its settings."""

    text: str = ""
    entries: list[Entry] = field(default_factory=list)
    """In the order of their months, whatever their order in the file."""
    changes: dict[KeyPath, Change] = field(default_factory=dict)
    """Those that still hold."""
    problems: list[SettingProblem] = field(default_factory=list)
    alternatives: Alternatives = field(default_factory=Alternatives)

    @classmethod
    def take_from(cls, data: dict[str, Any], text: str, alternatives: Alternatives) -> "Dating":
        """Raises InputError for an entry of which it cannot be told which months it bears on."""
        dating = cls(text, alternatives=alternatives)
        dated = data.pop(FROM, {})
        if not isinstance(dated, dict):
            dating._refuse((FROM,), "this is not a dated section", f"Write its name like {_EXAMPLE}.")
            dated = {}
        for date, content in sorted(dated.items()):
            dating._add_entry(date, content)
        if dating.problems:
            raise InputError(dating.problems)
        return dating

    def _add_entry(self, date: str, content: Any) -> None:
        found = _DATE.fullmatch(date)
        if not found:
            mend = f"Write the year and two digits for the month, with a hyphen between them: {_EXAMPLE}."
            self._refuse((FROM, date), "this is not a month", mend)
        elif not isinstance(content, dict):
            self._refuse((FROM, date), "this is not a section", f"Write its name in single brackets, like {_EXAMPLE}.")
        elif "signing" in content or any(path[:1] == ("signing",) for path in _removals(content)):
            place = (FROM, date, "signing" if "signing" in content else REMOVE)
            mend = "Change [signing] itself. Its rules hold on the day of signing, whichever month is signed."
            self._refuse(place, "the rules for signing cannot be dated", mend)
        else:
            self.entries.append(Entry(found["month"], date, content))

    def apply(self, data: dict[str, Any], month: str) -> None:
        """Lays each entry up to `month` over `data`: first what it removes, and then what it sets."""
        for entry in self.entries:
            if entry.month > month:
                break
            self._check_date(entry)
            self._remove_all(entry, data)
            settings = {name: value for name, value in entry.content.items() if name != REMOVE}
            self._lay(entry, (), copy.deepcopy(settings), data)

    def _check_date(self, entry: Entry) -> None:
        if entry.date not in (entry.month, f"{entry.month}-01"):
            mend = (
                f"Write from.{entry.month}, or the month after it. For a change within a month, use a table that has "
                "dates, such as entry_gases, or a dated list, such as bands."
            )
            self._refuse((FROM, entry.date), "settings can change only on the first day of a month", mend)
        elif entry.date != entry.month and any(other.date == entry.month for other in self.entries):
            mend = f"Write from.{entry.month} in all of them."
            self._refuse((FROM, entry.date), f"other sections give this month as {entry.month}", mend)

    def _remove_all(self, entry: Entry, data: dict[str, Any]) -> None:
        place = (FROM, entry.date, REMOVE)
        if not all(isinstance(name, str) for name in _listed(entry.content.get(REMOVE, []))):
            self._refuse(place, "this is not a list of names", 'Write it like remove = ["methods.leak-loss"].')
        paths = _removals(entry.content)
        # All are looked up first, so that a section and one of its settings may both be listed.
        found = [(path, _section_at(data, path[:-1])) for path in dict.fromkeys(paths)]
        for path, section in found:
            keys = [key for key in section if is_same_setting(key, path[-1])]
            if not keys:
                mend = f"Name a setting or a section by its whole dotted name. {suggest(dotted(path), _names(data))}"
                self._refuse(place, f"{dotted(path)} is not set before {entry.month}", mend)
            for key in keys:
                self._drop(section, (*path[:-1], key))
                self.changes[path] = Change(entry, path, None)

    def _lay(self, entry: Entry, at: KeyPath, new: dict[str, Any], section: dict[str, Any]) -> None:
        # Before anything is set, so that two keys of one entry do not displace each other in silence.
        for key, value in new.items():
            extends_a_section = isinstance(value, dict) and isinstance(section.get(key), dict)
            if not extends_a_section:
                for old_key in self.alternatives.displaced_by((*at, key), section):
                    self._drop(section, (*at, old_key))
        for key, value in new.items():
            path = (*at, key)
            if not isinstance(value, dict):
                section[key] = value
                self.changes[path] = Change(entry, path, value)
                continue
            if key not in section:
                section[key] = {}
                self.changes[path] = Change(entry, path, {})
            self._lay(entry, path, value, section[key])

    def _drop(self, section: dict[str, Any], path: KeyPath) -> None:
        del section[path[-1]]
        self.forget(path)

    def forget(self, path: KeyPath) -> None:
        """Something else has taken the place of this setting or section."""
        self.changes = {each: change for each, change in self.changes.items() if each[: len(path)] != path}

    def restore(self, path: KeyPath) -> None:
        """An override has set this again, so neither it nor its sections count as removed."""
        for length in range(1, len(path) + 1):
            change = self.changes.get(path[:length])
            if change and change.value is None:
                del self.changes[change.path]

    def _refuse(self, place: KeyPath, message: str, mend: str) -> None:
        line = line_of(place, self.text)
        problem = setting_problem(dotted(place), message, mend, "bad-dated-setting", line=line, where=f"line {line}")
        self.problems.append(problem)

    def origin_of(self, name: str) -> str:
        """Where a setting of the file comes from, for `explain`."""
        for change in self.changes.values():
            is_a_value = change.value not in (None, {})
            if is_a_value and f"{name}.".startswith(f"{dotted(change.path)}."):
                return f"{FILE}, [{FROM}.{change.entry.date}]"
        return FILE

    def origins_in(self, section: str) -> tuple[tuple[str, str], ...]:
        """The dotted name and the origin of each of a section's settings that a dated entry gave."""
        names = [dotted(change.path) for change in self._within(section)]
        return tuple((name, self.origin_of(name)) for name in names)

    def describe(self) -> list[dict[str, Any]]:
        """For the trail: each dated setting that is in force, as it was written. A removed one has no value."""
        changes = sorted(self.changes.values(), key=lambda change: change.entry.month)
        return [
            {"from": change.entry.date, "name": dotted(change.path), "value": _as_text(change.value)}
            for change in changes
            if not (change.value == {} and self._within(dotted(change.path)))
        ]

    def _causes_of(self, name: str) -> list[Change]:
        """The changes that a problem of this setting or section may come from."""
        section, _, key = name.rpartition(".")
        enclosing = []
        for change in self.changes.values():
            if dotted(change.path[:-1]) == section and is_same_setting(change.path[-1], key):
                return [change]
            if name.startswith(f"{dotted(change.path)}."):
                enclosing.append(change)
        return self._within(name) or enclosing[-1:]

    def _within(self, section: str) -> list[Change]:
        return [change for change in self.changes.values() if dotted(change.path).startswith(f"{section}.")]

    def located(self, problem: Problem) -> Problem:
        """The problem with the line of the dated entry that it comes from, and with a mend for that entry."""
        mend = self._with_dated_sections(problem.mend)
        of_a_setting = as_setting_problem(problem)
        if of_a_setting is None:
            return replace(problem, mend=mend)
        name = of_a_setting.setting
        hint = self._hint(of_a_setting)
        causes = self._causes_of(name)
        if not causes:
            return replace(problem, mend=mend + hint)
        latest = max(causes, key=lambda change: change.entry.month)
        header = f"[{FROM}.{latest.entry.date}]"
        if name.endswith(f".{REMOVE}"):
            mend = f"Put {REMOVE} straight under a line {header}, and give whole names, such as gas.gcv_kwh_sm3."
        elif problem.code == "bad-setting" and self._within(name):
            mend += f" The section's earlier settings still hold, unless {REMOVE} under {header} lists them."
        line = line_of(latest.place, self.text)
        where = f"line {line}, under {header}"
        return replace(
            of_a_setting, message=f"{problem.message} ({where})", mend=mend + hint, line=of_a_setting.line or line
        )

    def _with_dated_sections(self, mend: str) -> str:
        """To add a section that a dated entry began, with no date, would begin it in every month."""
        for change in self.changes.values():
            if change.value == {}:
                mend = mend.replace(f"under [{dotted(change.path)}]", f"under [{dotted(change.place)}]")
        return mend

    def _hint(self, problem: SettingProblem) -> str:
        has_a_date = any(part.lower() == FROM or _DATE.fullmatch(part) for part in problem.setting.split("."))
        # A problem that has its line already is one of a section that was understood as dated.
        if has_a_date and problem.line is None:
            return f" To date a section, begin its name with from and the month: {_EXAMPLE}."
        if self.entries and problem.is_of_an_unread_table:
            return " If its method runs in other months only, begin or remove this section in the same month."
        return ""


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _removals(content: dict[str, Any]) -> list[KeyPath]:
    names = _listed(content.get(REMOVE, []))
    return [path_of(name) or (name,) for name in names if isinstance(name, str)]


def _section_at(data: dict[str, Any], path: KeyPath) -> dict[str, Any]:
    """Empty if there is no such section."""
    for name in path:
        inner = data.get(name)
        data = inner if isinstance(inner, dict) else {}
    return data


def _names(section: dict[str, Any], at: KeyPath = ()) -> Iterator[str]:
    for key, value in section.items():
        yield dotted((*at, key))
        if isinstance(value, dict):
            yield from _names(value, (*at, key))


def _as_text(value: Any) -> str | None:
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, list | dict | bool):
        return json.dumps(value, ensure_ascii=False, default=str)
    return str(value)

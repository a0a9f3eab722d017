"""One section's form: what it shows, and saving what was typed into it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

from compliance.basics.errors import ComplianceError, Problem
from compliance.config.hiding import KEY, with_logins_hidden
from compliance.config.keys import dotted
from compliance.config.logins import has_login, values_without_logins
from compliance.config.problems import as_setting_problem
from compliance.editing import saving
from compliance.editing.settings.fields import Field, fields_of
from compliance.editing.settings.file import SettingsFile
from compliance.editing.settings.form import (
    REMOVED,
    ROW_NAME,
    UNIT,
    Reading,
    Texts,
    parts_of,
    rows_of,
    texts_in,
    texts_of,
)
from compliance.editing.settings.months import MonthSettings, differences
from compliance.editing.settings.sections import SIGNING, Section
from compliance.editing.settings.text import as_toml
from compliance.plugin.registry import Registry


@dataclass
class Faults:
    typed: dict[str, str] = field(default_factory=dict)
    """What could not be read, by the name of its control."""
    placed: dict[str, list[Problem]] = field(default_factory=dict)
    """The core's problems, by the name of their control."""
    general: list[Problem] = field(default_factory=list)
    of_other_months: list[Problem] = field(default_factory=list)
    conflicts: list[str] = field(default_factory=list)
    """The parts of the form that someone else has changed too."""

    def __bool__(self) -> bool:
        return any((self.typed, self.placed, self.general, self.of_other_months, self.conflicts))

    def place(self, problem: Problem, section: Section, texts: Texts, rows: Mapping[str, str]) -> None:
        name = control_of(problem, section, texts, rows)
        if name is None:
            self.general.append(problem)
        else:
            self.placed.setdefault(name, []).append(problem)


def is_about(problem: Problem, section: Section) -> bool:
    of_a_setting = as_setting_problem(problem)
    return of_a_setting is not None and f"{of_a_setting.setting}.".startswith(f"{section.name}.")


def control_of(problem: Problem, section: Section, texts: Texts, rows: Mapping[str, str]) -> str | None:
    of_a_setting = as_setting_problem(problem)
    if of_a_setting is None or not is_about(problem, section):
        return None
    # A plugin's check of a whole section can name the key at fault only as its first word.
    first_word = of_a_setting.fault.partition(" ")[0]
    path = f"{of_a_setting.setting}.{first_word}".removeprefix(f"{section.name}.")
    if row := max((row for row in rows if path.startswith(f"{row}.")), key=len, default=None):
        path = rows[row] + path.removeprefix(row)
    controls = {name: name for name in texts}
    for name, key in texts.items():
        if name.endswith(UNIT):
            controls[dotted([*name.split(".")[:-1], key])] = name.removesuffix(UNIT)
        elif name.endswith(f".1{ROW_NAME}"):
            # A list of rows has no control, and its fault stands above them.
            rows_name = name.removesuffix(f".1{ROW_NAME}")
            controls[rows_name] = rows_name
    return max((controls[name] for name in controls if f"{path}.".startswith(f"{name}.")), key=len, default=None)


class SectionForm:
    def __init__(self, settings: MonthSettings, section: Section, registry: Registry, mark: str) -> None:
        self.settings = settings
        self.section = section
        self.registry = registry
        self.mark = mark
        self.fields = fields_of(section.model, registry)
        self.values = values_without_logins(settings.section(section.path))
        self.texts = texts_of(self.fields, self.values, mark)
        self.others = dict(_not_shown(self.fields, self.values, ""))
        """What the section holds beside its model's settings, as the file has it."""

    @property
    def has_a_login(self) -> bool:
        return has_login(self.settings.section(self.section.path))

    def without_logins(self, texts: Texts) -> Texts:
        """Without a login that was typed, which is not sent back either."""
        return dict(values_without_logins(texts))

    def faults(self) -> Faults:
        """Those that the file has now."""
        faults = Faults()
        reading = Reading(self.texts, {})
        reading.section(self.fields, self.values)
        controls = self.texts | dict.fromkeys(self.others, "")
        for problem in self.settings.problems(self.registry):
            if is_about(problem, self.section):
                faults.place(problem, self.section, controls, reading.row_numbers)
        return faults

    def merged(self, shown: Texts, typed: Texts) -> tuple[Texts, list[str]]:
        """What was typed over an earlier state of the form, laid over its present one, and the parts that clash."""
        texts = dict(self.texts)
        conflicts = []
        for part in parts_of(self.fields):
            mine = texts_in(part, typed)
            before = texts_in(part, shown)
            if mine != before:
                texts |= mine
                if texts_in(part, self.texts) not in (before, mine):
                    conflicts.append(part)
        texts |= {name + REMOVED: typed.get(name + REMOVED, "") for name in self.others}
        return texts, conflicts

    def changed(self, texts: Texts, *, from_this_month: bool, may_name_places: bool) -> tuple[str, Faults]:
        """The file's new text, which may be saved if there are no faults. Old faults elsewhere do not stop it."""
        reading = Reading(self.texts, texts)
        new = reading.section(self.fields, self.values)
        faults = Faults(typed=reading.faults)
        touched = {name: text for name, text in texts.items() if text != self.texts.get(name, "")}
        faults.typed |= _refusals(self.section, touched, may_name_places=may_name_places)
        if KEY in faults.typed:
            return self.settings.text, faults
        changes = differences(self.values, new, self.section.path)
        text = self.settings.changed(changes, from_this_month=from_this_month and self.section != SIGNING)
        # One fault can hide the next, which then comes to light in a setting that was not touched.
        edited = {name.removesuffix(UNIT) for name in touched}
        untouched = {*self.others, *self.texts} - edited if self.faults() else set()
        controls = texts | dict.fromkeys(self.others, "")
        for month, problem in self.settings.new_problems(text, self.registry):
            if control_of(problem, self.section, controls, reading.row_numbers) in untouched:
                continue
            if month == self.settings.month:
                faults.place(problem, self.section, controls, reading.row_numbers)
            elif not (faults.placed or faults.general or problem in faults.of_other_months):
                faults.of_other_months.append(problem)
        return text, faults


@dataclass(frozen=True)
class Sent:
    """A form as it came back."""

    month: str
    shown: Texts
    typed: Texts
    mark: str
    from_this_month: bool
    may_name_places: bool
    """Whether a plugin's setting may be given an address, or a path outside the project."""


def save_section(folder: Path, section: Section, sent: Sent, registry: Registry) -> tuple[Texts, Faults, bool]:
    """Returns the texts to show if it was refused, the faults, and whether the file has changed."""
    with saving.EDITING:
        file = SettingsFile.read(folder)
        form = SectionForm(MonthSettings(file.text, sent.month), section, registry, sent.mark)
        texts, conflicts = form.merged(sent.shown, sent.typed)
        if conflicts:
            return texts, Faults(conflicts=conflicts), False
        try:
            text, faults = form.changed(
                texts, from_this_month=sent.from_this_month, may_name_places=sent.may_name_places
            )
            is_changed = not faults and text != file.text
            if is_changed:
                file.save(file.encoded(text), seen=file.version)
        except ComplianceError as error:
            return texts, Faults(typed={"": str(error)}), False
        return texts, faults, is_changed


def _not_shown(fields: Sequence[Field], section: Mapping[str, Any], at: str) -> Iterator[tuple[str, str]]:
    by_key = {each.key_in(section): each for each in fields}
    for key, value in section.items():
        each = by_key.get(key)
        if each is None:
            yield at + key, with_logins_hidden(as_toml(value))
        elif each.kind == "section" and isinstance(value, dict):
            yield from _not_shown(each.inner, value, f"{at}{key}.")
        elif each.kind in ("rows", "named") and not each.item:
            for number, (_, row) in enumerate(rows_of(each, value), 1):
                yield from _not_shown(each.inner, row, f"{at}{key}.{number}.")


def _refusals(section: Section, touched: Texts, *, may_name_places: bool) -> dict[str, str]:
    refusals = {}
    for name, text in touched.items():
        if name == KEY and text and values_without_logins(text, KEY) != text:
            refusals[name] = (
                "Give the address with no user, password or query. Whoever runs the server sets those in its "
                "environment, so that they are never stored."
            )
        elif section.is_of_a_plugin and not may_name_places and _names_a_place(text):
            refusals[name] = "Only an approver may enter an address, or a path outside the project folder."
    return refusals


def _names_a_place(text: str) -> bool:
    # A value that is typed as the file has it may hide a sign in an escape.
    if "://" in text or re.search(r"\\[uU][0-9a-fA-F]{4}", text):
        return True
    paths = [PureWindowsPath(part.strip()) for part in re.split(r"""["'\n]""", text)]
    return any(path.anchor or ".." in path.parts or str(path).startswith("~\\") for path in paths)

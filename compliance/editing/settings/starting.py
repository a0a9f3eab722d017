"""The first compliance.toml of a project."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from compliance.config.keys import FILE, KeyPath
from compliance.editing import saving
from compliance.editing.settings.applying import Faults, is_about
from compliance.editing.settings.comments import commented
from compliance.editing.settings.fields import Field, fields_of
from compliance.editing.settings.file import changed_text
from compliance.editing.settings.form import Reading, Texts, texts_of
from compliance.editing.settings.methods import with_suppliers
from compliance.editing.settings.months import MonthSettings
from compliance.editing.settings.sections import GAS, METHODS, OPERATOR, REPORT, SIGNING, Section
from compliance.editing.settings.text import as_key
from compliance.plugin.methods import Method
from compliance.plugin.registry import Registry
from compliance.reporting.translations import language_of_installed

_PREFACE = (
    "A setting's unit is the end of its name. Any unit of the same kind will do: _barg or _kpaa for _bara, _c for _k.",
    "Fill in the settings that are not commented out. The others show their defaults, where they have one.",
    "To use one of those, remove its #. If it shows no value, write yours: a number as 12.5, a text between the quotes.",
)
GAS_GIVEN_BY = {
    "properties": ("molar_mass_kg_kmol", "critical_pressure_bara", "critical_temperature_k"),
    "composition": ("composition",),
    "later": (),
}
"""The ways to describe the gas, each with the settings that it takes."""
_ASKED = {
    OPERATOR: ("name", "timezone", "gas_day_start"),
    REPORT: ("language",),
    GAS: (*GAS_GIVEN_BY["properties"], *GAS_GIVEN_BY["composition"]),
}


def starter_text(methods: Sequence[Method], registry: Registry, code: str = "en") -> str:
    """`code` is the language of the comments and of the reports."""
    language = language_of_installed(code, registry)
    models = {section.path: section.model for section in (OPERATOR, GAS, REPORT, SIGNING)}
    models |= {(METHODS, method.name): method.settings for method in methods}
    lines = [f"# {language.message(line)}" for line in _PREFACE]
    for path, model in models.items():
        lines += ["", f"[{as_key(path)}]", *commented(path, model, registry, language)]
    text = "\n".join(lines) + "\n"
    return text if code == "en" else changed_text(text, {(*REPORT.path, "language"): code})


def first_fields(registry: Registry) -> dict[str, Field]:
    """The few that a new project is asked for. No two of them have the same name."""
    return {each.name: each for section in _ASKED for each in _asked(section, registry)}


def _asked(section: Section, registry: Registry) -> list[Field]:
    fields = [each for each in fields_of(section.model, registry) if each.name in _ASKED[section]]
    return [replace(each, required=True) for each in fields] if section == GAS else fields


def start(folder: Path, typed: Texts, gas_given_by: str, methods: Sequence[Method], registry: Registry) -> Faults:
    """Writes the settings if there are no faults. A method's own required settings are left for its form."""
    fields = first_fields(registry)
    unused = set(_ASKED[GAS]) - set(GAS_GIVEN_BY.get(gas_given_by, ()))
    reading = Reading(texts_of(list(fields.values()), {}, "."), typed)
    changes: dict[KeyPath, object] = {}
    for section in _ASKED:
        used = [each for each in _asked(section, registry) if each.name not in unused]
        changes |= {(*section.path, key): value for key, value in reading.section(used, {}).items()}
    empty = [name for name, each in fields.items() if each.required and name not in unused and not typed.get(name)]
    faults = Faults(typed=reading.faults | dict.fromkeys(empty, "Fill this in."))
    if gas_given_by not in GAS_GIVEN_BY:
        faults.typed[GAS.name] = "Choose how the gas is described."
    elif any(typed.get(name) for name in unused):
        faults.typed[GAS.name] = "Fields of another choice are filled in. Choose that one, or empty them."
    if not methods:
        faults.typed[METHODS] = "Choose at least one method."
    code = "ro" if typed.get("language") == "ro" else "en"
    text = changed_text(starter_text(with_suppliers(methods, [], registry), registry, code), changes)
    for problem in MonthSettings(text, "2000-01").problems(registry):
        for section in _ASKED:
            if is_about(problem, section):
                faults.place(problem, section, typed, {})
    if not faults:
        saving.save(folder, FILE, text.encode(), seen=saving.ABSENT)
    return faults

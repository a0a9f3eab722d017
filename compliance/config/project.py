"""A project's settings, validated against the plugins that they name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from compliance.basics.errors import InputError, Problem, nearest, suggest
from compliance.basics.origin import InputFile
from compliance.config.dated import FROM, Dating
from compliance.config.document import Document
from compliance.config.inputs import InputSettings, TableSource
from compliance.config.logins import file_without_logins, values_without_logins
from compliance.config.mending import without_faults
from compliance.config.problems import SettingProblem, setting_problem
from compliance.config.sections import GasSettings, Operator, ReportSettings, SigningSettings
from compliance.plugin.checks import InputCheck
from compliance.plugin.hooks import KINDS
from compliance.plugin.methods import Method
from compliance.plugin.registry import NotAvailableError, Registry
from compliance.plugin.reports import ReportFormat, Templates
from compliance.plugin.settings import Settings, as_written, unit_of_value
from compliance.steps.base import Given

_CORE_SECTIONS = ("operator", "gas", "report", "signing", "inputs")
_SECTIONS = (*_CORE_SECTIONS, "methods", "checks")
_OPERATOR_STAND_INS = {"name": "?", "timezone": "UTC"}
T = TypeVar("T")
S = TypeVar("S", bound=Settings)


@dataclass(frozen=True)
class Chosen:
    """What the settings name of all that the plugins offer."""

    methods: Sequence[Method]
    checks: Sequence[InputCheck]
    templates: Sequence[Templates]
    formats: Sequence[ReportFormat]


@dataclass(frozen=True)
class Config:
    file: InputFile
    overrides: Mapping[str, Any]
    operator: Operator
    gas: GasSettings
    report: ReportSettings
    signing: SigningSettings
    inputs: InputSettings
    methods: Mapping[str, Settings]
    checks: Mapping[str, Settings]
    chosen: Chosen
    problems: Sequence[Problem] = ()
    """If there are any, the settings at fault are left out, and the rest serve only to find further problems."""
    faulty_sections: frozenset[str] = frozenset()
    """By their dotted names. `operator.timezone` means that the clock is in doubt, and `methods` that one is left out."""
    dating: Dating = field(default_factory=Dating)

    def describe(self, *, defaults: bool = True) -> dict[str, Any]:
        """Every setting in force, in the units of its name."""

        def dumped(section: Settings) -> dict[str, Any]:
            return section.model_dump(mode="json", exclude_defaults=not defaults)

        described = {name: dumped(getattr(self, name)) for name in _CORE_SECTIONS}
        described["methods"] = {name: dumped(each) for name, each in self.methods.items()}
        described["checks"] = {name: dumped(each) for name, each in self.checks.items()}
        return described

    def setting(self, path: str, unit: str | None = None) -> Given:
        """A number of the settings as a step. Entries of a list are counted from 1: `bands.2.target_sm3`."""
        *sections, name = path.split(".")
        section, is_default = self._section_at(sections)
        written = None if is_default else as_written(section, name)
        written_path = ".".join([*sections, written.key if written else name])
        if written is None:
            origin = "default"
        elif any(f"{written_path}.".startswith(f"{each}.") for each in self.overrides):
            origin = "--set"
        else:
            origin = self.dating.origin_of(written_path)

        value = getattr(section, name)
        named_unit = unit_of_value(type(section), name)
        meaning = type(section).model_fields[name].description or name
        description = {
            "kind": "setting",
            "name": written_path,
            "origin": origin,
            "written": written.value if written else None,
        }
        return Given(value, unit or (named_unit.name if named_unit else "1"), meaning, description)

    def _section_at(self, path: Sequence[str]) -> tuple[Any, bool]:
        """The section, and whether it lies inside a default, such as a list of norms that a plugin ships."""
        section: Any = self
        is_default = False
        for part in path:
            if isinstance(section, Mapping):
                section = section[part]
            elif part.isdigit():
                section = section[int(part) - 1]
            else:
                if isinstance(section, Settings) and as_written(section, part) is None:
                    is_default = True
                section = getattr(section, part)
        return section, is_default


def load_config(file: InputFile, overrides: Mapping[str, Any], registry: Registry, month: str) -> Config:
    """A month's settings with the problems of all the sections. Raises InputError if there is nothing to go on with."""
    # Before anything is read, so that nothing which a run stores or says can hold a login.
    file = file_without_logins(file)
    overrides = values_without_logins(overrides)
    document = Document.read(file, overrides, month, registry)
    faulty = _unknown_sections(document)
    operator = _core_section(document, Operator, "operator", stand_ins=_OPERATOR_STAND_INS)
    atmosphere_pa = operator.atmospheric_pressure_bara * 1e5
    gas = _core_section(document, GasSettings, "gas", atmosphere_pa=atmosphere_pa)
    report = _core_section(document, ReportSettings, "report")
    signing = _core_section(document, SigningSettings, "signing")
    _refuse_unknown_conventions(document)
    inputs = _core_section(document, InputSettings, "inputs")

    chosen = _choose(document, report, registry)
    methods = _sections_of(chosen.methods, "methods", document, atmosphere_pa)
    checks = _sections_of(chosen.checks, "checks", document, atmosphere_pa)
    if len(methods) < len(chosen.methods):
        chosen = replace(chosen, methods=[method for method in chosen.methods if method.name in methods])
        faulty.add("methods")
    faulty.update(*map(_sections_at_fault, document.problems))
    if not chosen.methods:
        raise InputError(document.located_problems())
    return Config(
        file=file,
        overrides=overrides,
        operator=operator,
        gas=gas,
        report=report,
        signing=signing,
        inputs=inputs,
        methods=methods,
        checks=checks,
        chosen=chosen,
        problems=document.located_problems(),
        faulty_sections=frozenset(faulty),
        dating=document.dating,
    )


def _unknown_sections(document: Document) -> set[str]:
    """Adds a problem for each, and returns the sections that may have been meant."""
    meant = set()
    for name in sorted(document.data.keys() - set(_SECTIONS)):
        # A dated entry cannot hold another.
        mend = suggest(name, _SECTIONS if name == FROM else (*_SECTIONS, FROM))
        document.problems.append(setting_problem(name, "no such section", mend, "unknown-setting"))
        if section := nearest(name, _SECTIONS):
            inner = document.data[name] if isinstance(document.data[name], dict) else ()
            meant |= {section, *(f"{section}.{each}" for each in inner)}
    return meant


def _refuse_unknown_conventions(document: Document) -> None:
    """Any other key of `[inputs]` is taken for a table's section, so a misspelt one would be called no section."""
    inputs = document.data.get("inputs")
    if not isinstance(inputs, dict):
        return
    for key in [key for key, value in inputs.items() if not isinstance(value, dict)]:
        if key not in InputSettings.model_fields:
            is_of_a_table = key in TableSource.model_fields
            mend = "Set it under [inputs.TABLE]." if is_of_a_table else suggest(key, InputSettings.model_fields)
            document.problems.append(setting_problem(f"inputs.{key}", "no such setting", mend, "unknown-setting"))
            del inputs[key]


def _sections_at_fault(problem: SettingProblem) -> set[str]:
    path = problem.setting.split(".")
    if path[0] == FROM:
        # A method that was to be removed may still be there, and ask for tables that are not.
        return {"methods"}
    if path[0] == "operator":
        is_harmless = path[1:] == ["name"]
        return set() if is_harmless else {"operator", "operator.timezone"}
    if path[0] in ("methods", "checks"):
        return {".".join(path[:2]), path[0]} if problem.code == "unknown-method" else {".".join(path[:2])}
    if path[0] == "inputs" and len(path) > 2 and path[1] not in InputSettings.model_fields:
        return {".".join(path[:2])}
    return {path[0]}


def _core_section(
    document: Document,
    model: type[S],
    name: str,
    *,
    stand_ins: Mapping[str, Any] | None = None,
    atmosphere_pa: float | None = None,
) -> S:
    section = document.section(model, name, atmosphere_pa=atmosphere_pa)
    section = section or without_faults(model, document.data.get(name), stand_ins or {}, atmosphere_pa)
    if section is None:
        raise InputError(document.located_problems())
    return section


def _choose(document: Document, report: ReportSettings, registry: Registry) -> Chosen:
    def find(kind: type[T], path: str, names: Sequence[str]) -> list[T]:
        found = []
        for name in names:
            try:
                found.append(registry.find(kind, name))
            except NotAvailableError as error:
                code = f"unknown-{KINDS[kind]}"
                document.problems.append(setting_problem(f"{path}.{name}", error.reason, error.mend, code))
        return found

    methods = document.data.get("methods")
    if not isinstance(methods, dict) or not methods:
        mend = f"Add a section [methods.NAME]. {suggest('', registry.names(Method))}"
        document.problems.append(setting_problem("methods", "no method is named", mend, "no-method"))
        methods = {}
    checks = document.data.get("checks", {})
    if not isinstance(checks, dict):
        document.problems.append(setting_problem("checks", "this is not a section", "Write [checks.NAME] for each."))
        checks = {}
    chosen = Chosen(
        methods=find(Method, "methods", list(methods)),
        checks=find(InputCheck, "checks", list(checks)),
        templates=find(Templates, "report.templates", report.templates),
        formats=find(ReportFormat, "report.formats", report.formats),
    )
    for each in chosen.formats:
        if registry.owner(each).in_core:
            mend = "List only the formats of plugins here. --reports chooses among the built-in ones."
            document.problems.append(setting_problem("report.formats", f"{each.name} is built in", mend))
    return chosen


def _sections_of(
    offers: Sequence[Method | InputCheck], group: str, document: Document, atmosphere_pa: float
) -> dict[str, Settings]:
    sections = {}
    for offer in offers:
        section = document.section(offer.settings, group, offer.name, atmosphere_pa=atmosphere_pa)
        if section is None:
            section = without_faults(offer.settings, document.data[group][offer.name], {}, atmosphere_pa)
        if section is not None:
            sections[offer.name] = section
    return sections

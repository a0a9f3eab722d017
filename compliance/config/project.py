"""A project's settings, validated against the plugins that they name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from compliance.basics.errors import InputError, suggest
from compliance.basics.origin import InputFile
from compliance.basics.units import ATMOSPHERE_PA
from compliance.config.document import FILE, Document, setting_problem
from compliance.config.inputs import InputSettings
from compliance.config.sections import GasSettings, Operator, ReportSettings, SigningSettings
from compliance.plugin.checks import InputCheck
from compliance.plugin.hooks import KINDS
from compliance.plugin.methods import Method
from compliance.plugin.registry import NotAvailableError, Registry
from compliance.plugin.reports import ReportFormat, Templates
from compliance.plugin.settings import Settings, as_written, unit_of_setting
from compliance.steps.base import Given

_CORE_SECTIONS = ("operator", "gas", "report", "signing", "inputs")
_SECTIONS = (*_CORE_SECTIONS, "methods", "checks")
T = TypeVar("T")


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

    def describe(self) -> dict[str, Any]:
        """Every setting in force, defaults included, in the units of its name."""
        described = {name: getattr(self, name).model_dump(mode="json") for name in _CORE_SECTIONS}
        described["methods"] = {name: each.model_dump(mode="json") for name, each in self.methods.items()}
        described["checks"] = {name: each.model_dump(mode="json") for name, each in self.checks.items()}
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
            origin = FILE

        value = getattr(section, name)
        named_unit = unit_of_setting(type(section), name)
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


def load_config(file: InputFile, overrides: Mapping[str, Any], registry: Registry) -> Config:
    """Raises one InputError with the problems of all the sections."""
    document = Document.read(file, overrides)
    for name in sorted(document.data.keys() - set(_SECTIONS)):
        document.problems.append(setting_problem(name, "no such section", suggest(name, _SECTIONS), "unknown-setting"))
    operator = document.section(Operator, "operator")
    atmosphere_pa = operator.atmospheric_pressure_bara * 1e5 if operator else ATMOSPHERE_PA
    gas = document.section(GasSettings, "gas", atmosphere_pa=atmosphere_pa)
    report = document.section(ReportSettings, "report")
    signing = document.section(SigningSettings, "signing")
    inputs = document.section(InputSettings, "inputs")

    chosen = _choose(document, report or ReportSettings.model_validate({}), registry)
    methods = _sections_of(chosen.methods, "methods", document, atmosphere_pa)
    checks = _sections_of(chosen.checks, "checks", document, atmosphere_pa)
    if document.problems or not (operator and gas and report and signing and inputs):
        raise InputError(document.problems)
    return Config(file, overrides, operator, gas, report, signing, inputs, methods, checks, chosen)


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
        if section := document.section(offer.settings, group, offer.name, atmosphere_pa=atmosphere_pa):
            sections[offer.name] = section
    return sections

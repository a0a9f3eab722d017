"""A project's settings, validated against the methods that it names."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from compliance.basics.errors import InputError, suggest
from compliance.basics.origin import InputFile
from compliance.basics.units import ATMOSPHERE_PA, split_name
from compliance.config.document import FILE, Document, setting_problem
from compliance.config.inputs import InputSettings
from compliance.config.sections import GasSettings, Operator, ReportSettings, SigningSettings
from compliance.plugin.methods import Method
from compliance.plugin.registry import NotAvailableError, Registry
from compliance.plugin.settings import Settings
from compliance.steps.base import Given

_SECTIONS = ("operator", "gas", "report", "signing", "inputs", "methods")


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

    def describe(self) -> dict[str, Any]:
        """Every setting in force, defaults included, in the units of its name."""
        sections = {name: getattr(self, name).model_dump(mode="json") for name in _SECTIONS[:-1]}
        return sections | {"methods": {name: each.model_dump(mode="json") for name, each in self.methods.items()}}

    def setting(self, path: str, unit: str | None = None) -> Given:
        """A number of the settings as a step. Entries of a list are counted from 1: `bands.2.target_sm3`."""
        *sections, name = path.split(".")
        section: Any = self
        for part in sections:
            if isinstance(section, Mapping):
                section = section[part]
            else:
                section = section[int(part) - 1] if part.isdigit() else getattr(section, part)
        key, value = section._written.get(name, (None, None))
        written_path = ".".join([*sections, key or name])
        overridden = any(f"{written_path}.".startswith(f"{each}.") for each in self.overrides)
        origin = "default" if key is None else "--set" if overridden else FILE
        description = {"kind": "setting", "name": written_path, "origin": origin, "written": value}
        named = split_name(name)[1]
        meaning = type(section).model_fields[name].description or name
        return Given(getattr(section, name), unit or (named.name if named else "1"), meaning, description)


def load_config(file: InputFile, overrides: Mapping[str, Any], registry: Registry) -> tuple[Config, list[Method]]:
    document = Document.read(file, overrides)
    problems = document.problems
    for name in sorted(document.data.keys() - set(_SECTIONS)):
        problems.append(setting_problem(name, "no such section", suggest(name, _SECTIONS), "unknown-setting"))
    operator = document.section(Operator, "operator")
    atmosphere = operator.atmospheric_pressure_bara * 1e5 if operator else ATMOSPHERE_PA
    gas = document.section(GasSettings, "gas", atmosphere_pa=atmosphere)
    report = document.section(ReportSettings, "report")
    signing = document.section(SigningSettings, "signing")
    inputs = document.section(InputSettings, "inputs")
    names = document.data.get("methods")
    if not isinstance(names, dict) or not names:
        mend = f"Add a section [methods.NAME]. {suggest('', registry.names(Method))}"
        problems.append(setting_problem("methods", "no method is named", mend, "no-method"))
        names = {}
    methods, settings = [], {}
    for name in names:
        try:
            methods.append(registry.find(Method, name))
        except NotAvailableError as error:
            problems.append(setting_problem(f"methods.{name}", error.reason, error.mend, "unknown-method"))
            continue
        if section := document.section(methods[-1].settings, "methods", name, atmosphere_pa=atmosphere):
            settings[name] = section
    if problems or not (operator and gas and report and signing and inputs):
        raise InputError(problems)
    return Config(file, overrides, operator, gas, report, signing, inputs, settings), methods

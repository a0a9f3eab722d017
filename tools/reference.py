"""Writes docs/reference from the declarations in the code and a run of the demo."""

import importlib
import json
import pkgutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any, get_args

import compliance
from compliance.basics.units import unit_label
from compliance.config.inputs import TableSource
from compliance.config.sections import GasSettings, Operator, ReportSettings, SigningSettings
from compliance.plugin.input_tables import merged
from compliance.plugin.registry import Registry
from compliance.trail import store
from compliance.trail.record import Record

FOLDER = Path(__file__).parent.parent / "docs" / "reference"
NOTICE = "<!-- Generated from the code by `make docs`. -->"


def table(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> list[str]:
    lines = ["| " + " | ".join(str(cell or "").replace("|", r"\|") for cell in row) + " |" for row in rows]
    return ["| " + " | ".join(headings) + " |", "|" + "---|" * len(headings), *lines, ""] if lines else []


def declared(package: ModuleType, kind: type) -> list[Any]:
    names = [found.name for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")]
    modules = [package, *(importlib.import_module(name) for name in names if not name.endswith("__main__"))]
    return list({id(v): v for module in modules for v in vars(module).values() if isinstance(v, kind)}.values())


def settings_rows(model: type[compliance.Settings], prefix: str = "") -> Iterator[tuple[str, str, Any]]:
    defaults = model.model_construct().model_dump(mode="json", warnings=False)
    for name, field in model.model_fields.items():
        default = "required" if field.is_required() else "" if field.default is None else json.dumps(defaults[name])
        yield f"`{prefix}{name}`", default, field.description
        for inner in (field.annotation, *get_args(field.annotation)):
            if isinstance(inner, type) and issubclass(inner, compliance.Settings):
                yield from settings_rows(inner, f"{prefix}{name}.")


def findings(package: ModuleType) -> list[str]:
    rules = sorted(declared(package, compliance.Rule), key=lambda rule: rule.code)
    rows = [(f"`{rule.code}`", rule.severity, rule.message, rule.cites) for rule in rules]
    return ["## Findings", "", *table(("Code", "Severity", "Message", "Clause"), rows)] if rows else []


def method_lines(method: compliance.Method, record: Record) -> Iterator[str]:
    yield from (f"## `{method.name}`: {method.title}", "", f"### Settings under `[methods.{method.name}]`", "")
    yield from table(("Setting", "Default", "Meaning"), settings_rows(method.settings))
    for name, declaration in merged(method.inputs_for(method.settings.model_construct())).items():
        yield from (f"### Input `{name}`{' (optional)' * declaration.optional}", "", f"{declaration.meaning}.", "")
        yield from table(
            ("Column", "Needed", "Meaning", "Values"),
            (
                (
                    f"`{column.name}`",
                    "key" if column.name in declaration.key else "optional" if column.optional else "yes",
                    column.meaning,
                    "{:g} to {:g}".format(*column.plausible)
                    if column.plausible
                    else ", ".join(column.choices) or column.kind,
                )
                for column in declaration.columns
            ),
        )
    for result in method.results:
        yield from (f"### Result `{result.name}`", "", f"{result.meaning}. Key: {', '.join(result.key)}.", "")
        columns = record.tables.get(result.name, {}).get("columns", {})
        yield from table(
            ("Column", "Unit", "Meaning"),
            ((f"`{name}`", unit_label(about["unit"]), about["meaning"]) for name, about in columns.items()),
        )


def plugin_page(name: str, module: ModuleType, offers: list[Any], record: Record) -> Iterator[str]:
    yield from (f"# Reference: {name}", "", NOTICE, "", (module.__doc__ or "").strip(), "")
    for offer in offers:
        if isinstance(offer, compliance.Method):
            yield from method_lines(offer, record)
    if models := [
        each for each in offers if isinstance(each, compliance.CompressibilityModel | compliance.FrictionModel)
    ]:
        yield from ("## Models", "")
        yield from table(
            ("Name", "What it is", "Source", "Needs", "Range"),
            (
                (f"`{model.name}`", model.title, model.cites, ", ".join(getattr(model, "needs", ())), limits(model))
                for model in models
            ),
        )
    if formulas := declared(module, compliance.Formula):
        yield from ("## Formulas", "")
        yield from table(
            ("Gives", "Equation", "Unit", "Clause"),
            ((f.meaning, f"`{f.describe()['equation']}`", unit_label(f.unit), f.cites) for f in formulas),
        )
    yield from findings(module)
    departures = {(str(c), c.departure): None for c in declared(module, compliance.Citation) if c.departure}
    departures |= {(str(f.cites), f.cites.departure): None for f in formulas if f.cites.departure}
    if departures:
        yield from ("## Departures from the printed text", "", *table(("Clause", "Departure"), departures))


def limits(model: Any) -> str:
    return "; ".join(
        f"{limit.what} {f'{limit.least:g} to' if limit.least > -1e300 else 'up to'} {limit.most:g} {limit.unit}".strip()
        for limit in getattr(model, "limits", ())
    )


def core_page() -> Iterator[str]:
    yield from ("# Reference: core", "", NOTICE, "")
    for name, model in (
        ("operator", Operator),
        ("gas", GasSettings),
        ("report", ReportSettings),
        ("signing", SigningSettings),
        ("inputs.TABLE", TableSource),
    ):
        yield from (
            f"## Settings under `[{name}]`",
            "",
            *table(("Setting", "Default", "Meaning"), settings_rows(model)),
        )
    yield from findings(compliance)


def pages(demo_folder: Path) -> dict[str, str]:
    with store.reading(demo_folder) as trail:
        record = Record(trail, 1)
    found = {"core": core_page()}
    for plugin in Registry().plugins:
        if plugin.built_in and plugin.module and plugin.name != "demo":
            found[plugin.name] = plugin_page(plugin.name, plugin.module, plugin.offers, record)
    return {f"{name}.md": "\n".join(lines) for name, lines in found.items()}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        compliance.demo(scratch, reports=())
        for file, text in pages(Path(scratch)).items():
            (FOLDER / file).write_text(text, "utf-8")

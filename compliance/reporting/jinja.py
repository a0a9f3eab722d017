"""The Jinja environment of every report, and the names that a plugin's template gets."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from compliance.reporting.language import TEMPLATES
from compliance.reporting.view import Report


def template_environment() -> Environment:
    loader = PackageLoader(TEMPLATES, "")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)


def template_names(environment: Environment, report: Report) -> dict[str, Any]:
    names = {"report": report, "t": report.text, "show": report.show}
    macros: Any = environment.get_template("macros.html").make_module(names)
    return {**names, "tile": macros.tile, "table": macros.table}

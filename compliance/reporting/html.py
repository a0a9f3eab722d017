"""The report as HTML: the page frame round each method's section."""

import base64
import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from importlib.resources import files
from typing import Any
from zoneinfo import ZoneInfo

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from compliance.plugin.methods import Method, Section
from compliance.plugin.registry import NotAvailableError, Registry, blaming
from compliance.reporting.annex import build_annex
from compliance.reporting.explorer import explorer_data
from compliance.reporting.language import TEMPLATES, Language
from compliance.reporting.revision import revision_context
from compliance.reporting.view import Report
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff

_FINDINGS_PER_CODE = 6
_PLAIN_SECTION = Section(TEMPLATES, "plain_section.html")


@dataclass(frozen=True)
class Page:
    """A report whose sections are rendered, ready to be framed for the screen or for print."""

    environment: Environment
    context: dict[str, Any]
    notices: list[str]
    language: Language

    def html(self, font_urls: Mapping[int, str], medium: str) -> str:
        return self.environment.get_template("report.html").render(self.context, font_urls=font_urls, medium=medium)


def language_of(record: Record, registry: Registry, code: str) -> Language:
    used = {(plugin["distribution"], plugin["name"]) for plugin in record.manifest["plugins"]}
    modules = [each.module for each in registry.plugins if (each.distribution, each.name) in used]
    packages = [module.__package__ for module in modules if module and module.__package__]
    return Language(code, packages)


def template_environment() -> Environment:
    loader = PackageLoader(TEMPLATES, "")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)


def build_page(record: Record, sign_off: SignOff, registry: Registry, code: str) -> Page:
    language = language_of(record, registry, code)
    environment = template_environment()
    manifest, notices = record.manifest, list[str]()
    sections = [_section(each, record, registry, language, environment, notices) for each in manifest["methods"]]
    report = Report(record, language)
    script = "".join((files(TEMPLATES) / name).read_text("utf-8") for name in ("trail.js", "explorer.js"))
    context = {
        "report": report,
        "t": report.text,
        "language": language.code,
        "manifest": manifest,
        "run": record.number,
        "chain_head": record.entry.hash,
        "month": language.date(date.fromisoformat(f"{manifest['month']}-01"), "LLLL y"),
        "sections": sections,
        "sign_off": sign_off,
        "local_time": lambda text: datetime.fromisoformat(text).astimezone(ZoneInfo(report.operator["timezone"])),
        "revision": revision_context(record, language),
        "decimal_mark": language.decimal_mark,
        "explorer_data": lambda: Markup(explorer_data(record, language)),
        "script": Markup(script),
        "script_sha256": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        "findings": list(_findings(record, language)),
        "annex": build_annex(record, language),
        "settings": list(_settings_by_section(manifest["settings"])),
        "results": {name: record.tables[name] for name in record.results()},
    }
    return Page(environment, context, notices, language)


def _section(
    stored: dict[str, str],
    record: Record,
    registry: Registry,
    language: Language,
    environment: Environment,
    notices: list[str],
) -> dict[str, Any]:
    name = stored["name"]
    report = Report(record, language, name)
    tables = {table: about for table, about in record.tables.items() if about.get("method") == name}
    plain = {"results": {table: about for table, about in tables.items() if about["role"] == "result"}}
    try:
        method = registry.find(Method, name)
    except NotAvailableError as error:
        notices.append(f"The section of {name} shows plain tables: {error.reason}.")
        blocks = _blocks(_PLAIN_SECTION, environment, report, plain)
    else:
        with blaming(method, registry):
            section = method.section or _PLAIN_SECTION
            blocks = _blocks(section, environment, report, section.context(report) if section.context else plain)
    return {"name": name, "title": language.words(stored["title"]), **blocks}


def _blocks(
    section: Section, environment: Environment, report: Report, context: Mapping[str, Any]
) -> dict[str, Markup]:
    template = environment.from_string((files(section.package) / section.template).read_text("utf-8"))
    shared = {"report": report, "t": report.text, "show": report.show}
    macros = environment.get_template("macros.html").make_module(shared)
    scope = template.new_context({**shared, "tile": macros.tile, "table": macros.table, **context})  # type: ignore[attr-defined]
    if "body" not in template.blocks:
        raise ValueError(f"{section.template} has no {{% block body %}}")
    blocks = {name: template.blocks.get(name, lambda _: ()) for name in ("headline", "body", "annex_title", "annex")}
    return {name: Markup("".join(block(scope)).strip()) for name, block in blocks.items()}


def _findings(record: Record, language: Language) -> Iterator[dict[str, Any]]:
    for (severity, code), group in record.frame("findings", hidden=True).group_by(
        "severity", "code", maintain_order=True
    ):
        shown = group.head(_FINDINGS_PER_CODE).iter_rows(named=True)
        yield {
            "severity": severity,
            "code": code,
            "count": len(group),
            "clause": language.clause(*(group["clause"][0] or "").split(", ", 1)),
            "messages": [language.text(row["_template"], **json.loads(row["_values"])) for row in shown],
        }


def _settings_by_section(settings: dict[str, Any], path: str = "") -> Iterator[tuple[str, dict[str, str]]]:
    own, sections = {}, []
    for name, value in settings.items():
        if isinstance(value, dict):
            sections.append((name, value))
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            sections += [(f"{name}.{number}", entry) for number, entry in enumerate(value, 1)]
        elif value not in (None, []):
            own[name] = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    if own:
        yield path, own
    for name, section in sections:
        yield from _settings_by_section(section, f"{path}.{name}" if path else name)

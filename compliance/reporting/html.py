"""The report as HTML: the page frame round each method's section."""

import base64
import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from importlib.resources import files
from typing import Any
from zoneinfo import ZoneInfo

from jinja2 import Environment
from markupsafe import Markup

from compliance.basics.gasdays import parse_month
from compliance.config.logins import values_without_logins
from compliance.plugin.registry import Registry, blaming
from compliance.reporting.annex import build_annex
from compliance.reporting.explorer import explorer_data
from compliance.reporting.jinja import template_environment, template_names
from compliance.reporting.language import TEMPLATES, Language
from compliance.reporting.letterhead import letterhead_of
from compliance.reporting.overrides import FRAME_PARTS, STYLE, Override, overrides_of
from compliance.reporting.receipt import receipt_in_brief
from compliance.reporting.revision import revision_context
from compliance.reporting.sections import SectionWriter
from compliance.reporting.summary_sections import summary_period, summary_revision, summary_sections
from compliance.reporting.translations import language_of
from compliance.reporting.view import Report
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff
from compliance.trail.years import SUMMARY

_FINDINGS_PER_CODE = 6


@dataclass(frozen=True)
class Page:
    """A report whose sections are rendered, ready to be framed for the screen or for print."""

    environment: Environment
    context: dict[str, Any]
    notices: list[str]
    language: Language

    def html(self, font_urls: Mapping[int, str], medium: str) -> str:
        return self.environment.get_template("report.html").render(self.context, font_urls=font_urls, medium=medium)

    @property
    def is_translation(self) -> bool:
        return self.context["is_translation"]

    def mark_html(self, font_urls: Mapping[int, str]) -> str:
        """What the approver's field shows while it is empty. A translation has no fields."""
        if self.is_translation:
            return ""
        return self.environment.get_template("draft_mark.html").render(self.context, font_urls=font_urls)


def build_page(record: Record, sign_off: SignOff, registry: Registry, code: str) -> Page:
    language = language_of(record, registry, code)
    environment = template_environment()
    notices: list[str] = []
    overrides = overrides_of(record, registry, language, notices)
    writer = SectionWriter(record, registry, language, environment, overrides, notices)
    if SUMMARY in record.manifest:
        contents = _contents_of_a_summary(record, language, environment)
    else:
        contents = _contents_of_a_month(record, language, writer)
    context = {
        **_about_the_run(record, language),
        **contents,
        **_trail_explorer(record, language),
        "sign_off": sign_off,
        "findings": list(_findings(record, language)),
        "annex": build_annex(record, language),
        "receipt": receipt_in_brief(record.manifest.get("receipt", []), language),
        "settings": list(_settings_by_section(values_without_logins(record.manifest["settings"]))),
        "results": _result_tables(record, language),
        "styles": [Markup(each.sources[STYLE]) for each in overrides if STYLE in each.sources],
    }
    context["parts"] = {
        part: _frame_part(part, context, record, registry, environment, overrides) for part in FRAME_PARTS
    }
    return Page(environment, context, notices, language)


def _contents_of_a_month(record: Record, language: Language, writer: SectionWriter) -> dict[str, Any]:
    return {
        "title": language.words("Monthly compliance report"),
        "month": language.date(parse_month(record.manifest["month"]), "LLLL y"),
        "sections": [writer.section(method["name"], method["title"]) for method in record.manifest["methods"]],
        "revision": revision_context(record, language),
    }


def _contents_of_a_summary(record: Record, language: Language, environment: Environment) -> dict[str, Any]:
    return {
        "title": language.words("Yearly summary"),
        "month": summary_period(record, language),
        "sections": summary_sections(record, language, environment),
        "revision": summary_revision(record, language),
    }


def _about_the_run(record: Record, language: Language) -> dict[str, Any]:
    report = Report(record, language)
    zone = ZoneInfo(report.operator["timezone"])
    return {
        "report": report,
        "t": report.text,
        "language": language.code,
        "is_translation": language.code != record.manifest["settings"]["report"]["language"],
        "manifest": record.manifest,
        "run": record.number,
        "chain_head": record.entry.hash,
        "local_time": lambda text: datetime.fromisoformat(text).astimezone(zone),
        "letterhead": letterhead_of(record),
    }


def _trail_explorer(record: Record, language: Language) -> dict[str, Any]:
    script = "".join((files(TEMPLATES) / name).read_text("utf-8") for name in ("trail.js", "explorer.js"))
    return {
        "decimal_mark": language.decimal_mark,
        # A function, since only the page for the screen needs the data.
        "explorer_data": lambda: Markup(explorer_data(record, language)),
        "script": Markup(script),
        "script_sha256": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    }


def _frame_part(
    part: str,
    context: Mapping[str, Any],
    record: Record,
    registry: Registry,
    environment: Environment,
    overrides: Sequence[Override],
) -> Markup:
    file = f"{part}.html"
    rendered = Markup(environment.get_template(f"parts/{file}").render(context).strip())
    for override in overrides:
        if file in override.sources:
            with blaming(override.offer, registry):
                names = template_names(environment, Report(record, override.language))
                rendered = Markup(environment.from_string(override.sources[file]).render(names, original=rendered))
    return rendered


def _result_tables(record: Record, language: Language) -> dict[str, dict[str, Any]]:
    tables = {}
    for name in record.results():
        about = record.tables[name]
        tables[name] = {"rows": about["rows"], "meaning": language.of(about.get("method")).words(about["meaning"])}
    return tables


def _findings(record: Record, language: Language) -> Iterator[dict[str, Any]]:
    groups = record.frame("findings", hidden=True).group_by("severity", "code", maintain_order=True)
    for (severity, code), group in groups:
        shown = group.head(_FINDINGS_PER_CODE).to_dicts()
        source, _, clause = (shown[0]["clause"] or "").partition(", ")
        yield {
            "severity": severity,
            "code": code,
            "count": len(group),
            "clause": language.of(shown[0]["method"]).clause(source, clause),
            "messages": [language.finding(finding) for finding in shown],
        }


def _settings_by_section(settings: dict[str, Any], path: str = "") -> Iterator[tuple[str, dict[str, str]]]:
    """Each section's own values, and then its nested sections. Settings that are not set are left out."""
    own: dict[str, str] = {}
    sections: dict[str, dict[str, Any]] = {}
    for name, value in settings.items():
        if isinstance(value, dict):
            sections[name] = value
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            sections |= {f"{name}.{number}": entry for number, entry in enumerate(value, 1)}
        elif value not in (None, []):
            own[name] = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    if own:
        yield path, own
    for name, section in sections.items():
        yield from _settings_by_section(section, f"{path}.{name}" if path else name)

"""The book of formulas: worked examples, and the inputs, settings and software of a run.

It is a PDF of its own, attached to the report. The report for the screen has the same matter as annexes. Nothing in it
depends on the sign-off or on a method's section, so it is laid out while the sections are still being drawn.
"""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from jinja2 import Environment
from markupsafe import Markup

from compliance.basics.gasdays import parse_month
from compliance.config.logins import values_without_logins
from compliance.plugin.registry import Registry
from compliance.reporting.annex import build_annex
from compliance.reporting.jinja import template_environment
from compliance.reporting.language import Language
from compliance.reporting.letterhead import letterhead_of
from compliance.reporting.outline import Chapter, outline_of
from compliance.reporting.overrides import STYLE, Override, overrides_of
from compliance.reporting.receipt import not_read_in_brief, receipt_in_brief
from compliance.reporting.summary_sections import summary_period
from compliance.reporting.translations import language_of
from compliance.reporting.view import Report
from compliance.trail.record import Record
from compliance.trail.years import SUMMARY


@dataclass(frozen=True)
class Book:
    """The report's page is built from the same parts, and adds to this context."""

    environment: Environment
    context: dict[str, Any]
    notices: list[str]
    language: Language
    overrides: list[Override]
    outline: list[Chapter]

    def html(self, font_urls: Mapping[int, str]) -> str:
        return self.environment.get_template("book.html").render(self.context, font_urls=font_urls, medium="print")


def build_book(record: Record, registry: Registry, code: str) -> Book:
    language = language_of(record, registry, code)
    notices: list[str] = []
    overrides = overrides_of(record, registry, language, notices)
    outline = outline_of(record, registry)
    annex = build_annex(record, language, outline)
    # A summary and the runs of the first release have none.
    receipt = record.manifest.get("receipt", [])
    context = {
        **_about_the_run(record, language),
        **_title(record, language),
        "annex": annex,
        # The methods that have something to show, each with its title.
        "chapters": {
            each.name: language.of(each.name).words(each.title)
            for each in outline
            if each.name in annex.formulas or each.name in annex.other_steps
        },
        "receipt": receipt_in_brief(receipt, language),
        "not_read": not_read_in_brief(receipt, language),
        "settings": list(_settings_by_section(values_without_logins(record.manifest["settings"]))),
        "results": _result_tables(record, language),
        "styles": [Markup(each.sources[STYLE]) for each in overrides if STYLE in each.sources],
    }
    return Book(template_environment(), context, notices, language, overrides, outline)


def _title(record: Record, language: Language) -> dict[str, str]:
    if SUMMARY in record.manifest:
        return {"title": language.words("Yearly summary"), "month": summary_period(record, language)}
    month = parse_month(record.manifest["month"])
    return {"title": language.words("Monthly compliance report"), "month": language.date(month, "LLLL y")}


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


def _result_tables(record: Record, language: Language) -> dict[str, dict[str, Any]]:
    tables = {}
    for name in record.results():
        about = record.tables[name]
        tables[name] = {"rows": about["rows"], "meaning": language.of(about.get("method")).words(about["meaning"])}
    return tables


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

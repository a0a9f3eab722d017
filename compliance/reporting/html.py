"""The report as HTML: the page frame round each method's section."""

import base64
import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.resources import files
from typing import Any

from jinja2 import Environment
from markupsafe import Markup

from compliance.basics.origin import column_letters
from compliance.plugin.registry import Registry, blaming
from compliance.reporting.book import Book, build_book
from compliance.reporting.explorer import explorer_data
from compliance.reporting.first_page import first_page_of
from compliance.reporting.jinja import template_names
from compliance.reporting.language import TEMPLATES, Language
from compliance.reporting.overrides import FRAME_PARTS, Override
from compliance.reporting.revision import revision_context
from compliance.reporting.sections import SectionWriter
from compliance.reporting.summary_revision import summary_revision
from compliance.reporting.summary_sections import summary_sections
from compliance.reporting.view import Report
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff
from compliance.trail.years import SUMMARY

_FINDINGS_PER_CODE = 6
_ANNEXES_OF_EVERY_REPORT = 4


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


def build_page(record: Record, sign_off: SignOff, registry: Registry, code: str, book: Book | None = None) -> Page:
    """`book` is that of the same run and language, if it is built already."""
    book = book or build_book(record, registry, code)
    language = book.language
    environment = book.environment
    if SUMMARY in record.manifest:
        contents = _contents_of_a_summary(record, book)
    else:
        contents = _contents_of_a_month(record, registry, book)
    context = {
        **book.context,
        **contents,
        **_trail_explorer(record, language),
        "sign_off": sign_off,
        "annexes": _annexes_of_methods(contents["sections"]),
        "findings": list(_findings(record, language)),
        "account_of": partial(_account_of, language=language),
    }
    context["parts"] = {
        part: _frame_part(part, context, record, registry, environment, book.overrides) for part in FRAME_PARTS
    }
    context["first"] = first_page_of(context, record, language, book.outline)
    return Page(environment, context, book.notices, language)


def _contents_of_a_month(record: Record, registry: Registry, book: Book) -> dict[str, Any]:
    writer = SectionWriter(record, registry, book.language, book.environment, book.overrides, book.notices)
    return {
        "sections": [writer.section(each.name, each.title) for each in book.outline],
        "first_study": next((each.name for each in book.outline if each.is_study), None),
        "governing": book.context["annex"].governing,
        "revision": revision_context(record, book.language),
    }


def _contents_of_a_summary(record: Record, book: Book) -> dict[str, Any]:
    return {
        "sections": summary_sections(record, book.language, book.environment, book.outline),
        "first_study": None,
        "governing": {},
        "revision": summary_revision(record, book.language),
    }


def _annexes_of_methods(sections: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """They are lettered on from those that every report has, as a spreadsheet's columns are."""
    having_one = [section for section in sections if section["annex"]]
    return [
        {
            "letter": column_letters(number),
            "title": section["annex_title"] or section["title"],
            "body": section["annex"],
        }
        for number, section in enumerate(having_one, _ANNEXES_OF_EVERY_REPORT)
    ]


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


def _account_of(entry: Mapping[str, Any], language: Language) -> str:
    """That under which an entry of the trail was made. It is named as an account, since it proves no person."""
    if "workbench_account" in entry:
        return language.text("workbench account {user}", user=entry["user"])
    return language.text("computer account {user}", user=entry["user"])


def _findings(record: Record, language: Language) -> Iterator[dict[str, Any]]:
    groups = record.findings().group_by("severity", "code", maintain_order=True)
    for (severity, code), group in groups:
        shown = group.head(_FINDINGS_PER_CODE).to_dicts()
        yield {
            "severity": severity,
            "code": code,
            "title": language.finding_title(shown[0]),
            "count": len(group),
            "clause": language.finding_clause(shown[0]),
            "messages": [language.finding(finding) for finding in shown],
        }

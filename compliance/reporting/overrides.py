"""Plugins' templates in place of parts of the report.

The status, the findings, the signature boxes and the annexes are no such parts: every report has them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.resources import files

from compliance.basics.errors import nearest, suggest
from compliance.plugin.methods import Method
from compliance.plugin.registry import NotAvailableError, Registry, blaming
from compliance.plugin.reports import Templates
from compliance.reporting.language import Language
from compliance.reporting.translations import language_for
from compliance.trail.record import Record

FRAME_PARTS = ("letterhead", "title", "declaration", "closing")
STYLE = "style.css"
_SECTIONS = "sections"


@dataclass(frozen=True)
class Override:
    """One plugin's set of templates."""

    offer: Templates
    sources: dict[str, str]
    """The text of each template, by its path in the folder."""
    language: Language


def section_file(method: str) -> str:
    return f"{_SECTIONS}/{method}.html"


def overrides_of(record: Record, registry: Registry, language: Language, notices: list[str]) -> list[Override]:
    """In the order in which they apply. The first that the settings name comes last, so that it wins."""
    overrides = []
    for name in reversed(record.manifest["settings"]["report"].get("templates", ())):
        try:
            offer = registry.find(Templates, name)
        except NotAvailableError as error:
            notices.append(f"The report is drawn without the templates {name}: {error.reason}.")
            continue
        with blaming(offer, registry):
            sources = dict(_sources(offer, registry.names(Method)))
            if not sources:
                raise ValueError(f"its folder {offer.folder} has no template")
        overrides.append(Override(offer, sources, language_for(offer, record, registry, language)))
    return overrides


def _sources(offer: Templates, methods: Sequence[str]) -> Iterator[tuple[str, str]]:
    """A file that replaces nothing is refused, since it would be passed over in silence."""
    known = [*(f"{part}.html" for part in FRAME_PARTS), STYLE]
    for entry in (files(offer.package) / offer.folder).iterdir():
        if entry.name in known:
            yield entry.name, entry.read_text("utf-8")
        elif entry.name == _SECTIONS:
            for section in entry.iterdir():
                _check_section_name(section.name, methods)
                if section.name.endswith(".html"):
                    yield f"{_SECTIONS}/{section.name}", section.read_text("utf-8")
        elif not entry.name.startswith((".", "__")):
            raise ValueError(f"{entry.name} is no part of the report. {suggest(entry.name, [*known, _SECTIONS])}")


def _check_section_name(name: str, methods: Sequence[str]) -> None:
    # A method that is not installed here may be elsewhere, so only a near miss is taken for a misspelling.
    meant = nearest(name.removesuffix(".html"), methods)
    if meant and name != f"{meant}.html":
        raise ValueError(f"{_SECTIONS}/{name} names no method. Did you mean {meant}.html?")

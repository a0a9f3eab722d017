"""The figures of a report's first page and its verdict on the readings, without the rest of the report.

They are read from the same templates, so the terminal, the workbench and the report agree.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup, escape

from compliance.basics.errors import PluginError
from compliance.plugin.registry import Registry
from compliance.reporting.jinja import template_environment
from compliance.reporting.language import Language
from compliance.reporting.outline import outline_of
from compliance.reporting.overrides import overrides_of
from compliance.reporting.sections import SectionWriter
from compliance.reporting.tiles import Tile, read_headline
from compliance.reporting.translations import language_of
from compliance.trail.bearing import PERIODS
from compliance.trail.record import Record
from compliance.trail.years import SUMMARY

CANNOT_SHOW = "Its plugin cannot show its figures: read the report."
_TILE_WITHOUT_A_FIGURE = Markup('<div class="tile"><div class="label">{}</div></div>')
_WORST_FIRST = ("faulty", "sound")
"""A method that could not judge says nothing against one that could."""


@dataclass(frozen=True)
class Readings:
    """The answer to whether the readings stood up."""

    verdict: Tile
    remarks: list[Tile]
    """What else the methods say of them, with any further verdicts."""


def headlines(record: Record, code: str = "en") -> list[tuple[str, str, str]]:
    """The section, label and figure of each tile, in the language of `code`. A remark has a label alone."""
    return [(tile.section, tile.label, tile.figure) for tile in tiles_of(record, code)]


def tiles_of(record: Record, code: str) -> list[Tile]:
    """The figures, and then the verdict and the remarks on the readings."""
    registry = Registry()
    language = language_of(record, registry, code)
    tiles = tiles_of_methods(record, registry, language)
    readings = readings_of(record, tiles, language)
    heading = language.words("Did the readings stand up?")
    said = [readings.verdict.label, *(_in_one_text(remark) for remark in readings.remarks)]
    return [
        *(tile for tile in tiles if tile.kind == "figure"),
        Tile(heading, language.words("Verdict"), readings.verdict.figure, kind="verdict"),
        *(Tile(heading, text, kind="remark") for text in said if text),
    ]


def _in_one_text(remark: Tile) -> str:
    return f"{remark.figure}. {remark.label}".strip() if remark.figure else remark.label


def readings_of(record: Record, tiles: Sequence[Tile], language: Language) -> Readings:
    verdicts = sorted((tile for tile in tiles if tile.kind == "verdict"), key=_rank)
    remarks = [tile for tile in tiles if tile.kind == "remark"]
    if verdicts:
        return Readings(verdicts[0], [*verdicts[1:], *remarks])
    if SUMMARY in record.manifest:
        words = language.words("A summary checks no readings")
        detail = language.words("Each month's own report says whether they stood up.")
    elif not remarks and not any(map(_holds_readings, record.tables.values())):
        words = language.words("There are no readings to cross-check")
        detail = language.words("This run uses no series of readings, such as hourly pressures or daily volumes.")
    else:
        words = language.words("The readings were not cross-checked")
        detail = language.words("No method of this run tests them against each other, so a fault could go unseen.")
    html = {"value": str(escape(words)), "label": str(escape(detail))}
    return Readings(Tile("", detail, words, kind="verdict", standing="unknown", html=html), remarks)


def _holds_readings(table: Mapping[str, Any]) -> bool:
    """Whether it is an input whose rows are each of a time or a day. A booking or an outage is of a period instead."""
    if table["role"] != "input" or not table["rows"]:
        return False
    dated = {name for name, kind in table["types"].items() if kind in ("date", "time")}
    starts_of_periods = {start for start, _end in PERIODS}
    return not dated.isdisjoint({"time", "gas_day", *table["key"]} - starts_of_periods)


def _rank(verdict: Tile) -> int:
    return _WORST_FIRST.index(verdict.standing) if verdict.standing in _WORST_FIRST else len(_WORST_FIRST)


def tiles_of_methods(
    record: Record, registry: Registry, language: Language, only: Collection[str] | None = None
) -> list[Tile]:
    sections = _headline_sections(record, registry, language, only)
    return [tile for section in sections for tile in read_headline(section, record).tiles]


def _headline_sections(
    record: Record, registry: Registry, language: Language, only: Collection[str] | None
) -> list[dict[str, Any]]:
    environment = template_environment()
    outline = [method for method in outline_of(record, registry) if only is None or method.name in only]
    if SUMMARY in record.manifest:
        # Imported here, since a month's run does not need it.
        from compliance.reporting.summary_sections import summary_sections

        return summary_sections(record, language, environment, outline)
    overrides = overrides_of(record, registry, language, [])
    writer = SectionWriter(record, registry, language, environment, overrides, [], blocks=("headline",))
    sections = []
    for method in outline:
        try:
            sections.append(writer.section(method.name, method.title))
        except PluginError:
            # A PDF that exists can still be signed, whatever has become of the plugin since.
            tile = _TILE_WITHOUT_A_FIGURE.format(language.words(CANNOT_SHOW))
            sections.append(
                {"name": method.name, "title": language.of(method.name).words(method.title), "headline": tile}
            )
    return sections

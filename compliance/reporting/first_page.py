"""What the first page says, and how much of it there is room for.

The room is estimated in lines of text. If the page still runs over, the PDF's process sets it in smaller type.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from compliance.basics.findings import SEVERITIES
from compliance.reporting.first_figures import Figures, Line, figures_of
from compliance.reporting.headlines import Readings, readings_of
from compliance.reporting.language import Language
from compliance.reporting.outline import Chapter
from compliance.reporting.submitted_figures import Submitted, submitted_figures
from compliance.reporting.tiles import Headline, read_headline
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff

_CHARACTERS_IN_A_LINE = 115
_FREE_LINES = 29
"""What the title, the headings, the comparison's words and the signatures leave of the page."""
_LINES_OF_A_LETTERHEAD = 6
_LINES_OF_A_PROVISIONAL_MARK = 2
_LINES_OF_A_REVISION = 2
_LINES_OF_THE_ANNEXES = 7
"""In the contents, with its heading."""
_MOST_FIGURES = 15
_FEWEST_KINDS = 2
_MOST_KINDS = 6
_LINES_OF_TITLES = 2
"""Of the kinds that are only counted."""
_MOST_CHARACTERS_OF_TITLES = _LINES_OF_TITLES * _CHARACTERS_IN_A_LINE
_LONGEST_REMARK = 4 * _CHARACTERS_IN_A_LINE
"""A longer reason or note stands on the next page."""


@dataclass(frozen=True)
class Kind:
    """The errors or warnings that have one code."""

    severity: str
    title: str | None
    words: str
    """The opening sentences of the first of them."""
    count: int
    is_answered: bool


@dataclass(frozen=True)
class Attention:
    told: list[Kind]
    rest: list[Kind]
    named: list[Kind]
    """Those of the rest whose titles there is room for."""


@dataclass(frozen=True)
class FirstPage:
    figures: Figures
    submitted: Submitted | None
    """Of a revision."""
    lines: list[Line]
    further_lines: list[Line]
    """Those that stand on the next page."""
    free_forms: list[Headline]
    """Of the methods whose headline has more than tiles."""
    readings: Readings
    attention: Attention
    has_contents: bool

    @staticmethod
    def too_long(remarks: Sequence[str]) -> list[str]:
        return [remark for remark in remarks if len(remark) > _LONGEST_REMARK]


def first_page_of(context: Mapping[str, Any], record: Record, language: Language, outline: list[Chapter]) -> FirstPage:
    """`context` is that of the whole report, with its sections and parts rendered."""
    headlines = [read_headline(section, record) for section in context["sections"]]
    tiles = [tile for headline in headlines for tile in headline.tiles]
    figure_tiles = [tile for tile in tiles if tile.kind == "figure"]
    figures = figures_of(record, figure_tiles, language)
    submitted = submitted_figures(record, figure_tiles, language.code)
    lines, further_lines = _shared_among_methods(figures.lines)
    free_forms = [headline for headline in headlines if headline.rest]
    readings = readings_of(record, tiles, language)

    room = _FREE_LINES - len(lines) - _lines_of_the_frame(context, record)
    if further_lines:
        room -= 1
    if figures.is_compared:
        room -= 1
    if submitted:
        room -= _lines_of_a_revision(submitted, figures)
    room -= sum(_lines(headline.rest.striptags()) + 1 for headline in free_forms)
    room -= _lines(" ".join(tile.label for tile in (readings.verdict, *readings.remarks)))
    attention = _attention(_kinds(record, context["sign_off"], language, outline), room)
    room -= sum(map(_lines_of_a_kind, attention.told))
    has_contents = not attention.rest and room >= len(headlines) + _LINES_OF_THE_ANNEXES
    return FirstPage(figures, submitted, lines, further_lines, free_forms, readings, attention, has_contents)


def _shared_among_methods(lines: Sequence[Line]) -> tuple[list[Line], list[Line]]:
    """Every method's first figure gets a place before any method's second."""
    methods = [line.tile.method for line in lines]
    by_turns = sorted(range(len(lines)), key=lambda index: methods[:index].count(methods[index]))
    first = [lines[index] for index in sorted(by_turns[:_MOST_FIGURES])]
    further = [lines[index] for index in sorted(by_turns[_MOST_FIGURES:])]
    return first, further


def _lines(text: str) -> int:
    return math.ceil(len(text) / _CHARACTERS_IN_A_LINE)


def _lines_of_a_revision(submitted: Submitted, figures: Figures) -> int:
    lines = _LINES_OF_A_REVISION + _lines("; ".join(f"{tile.label} {tile.figure}" for tile in submitted.dropped))
    if figures.is_compared:
        # Beside both the submitted figure and last month's, about every second label takes two lines.
        lines += min(len(figures.lines), _MOST_FIGURES) // 2
    return lines


def _lines_of_the_frame(context: Mapping[str, Any], record: Record) -> int:
    """Of what only some reports have, above the figures and above the signatures."""
    parts: Mapping[str, Markup] = context["parts"]
    sign_off: SignOff = context["sign_off"]
    ending = sign_off.rejection or sign_off.withdrawal or {}
    remarks = [record.manifest["reason"], record.manifest["settings"]["report"].get("note"), ending.get("reason")]
    lines = sum(_lines(remark) if len(remark) <= _LONGEST_REMARK else 1 for remark in remarks if remark)
    lines += _lines(parts["declaration"].striptags())
    if parts["letterhead"]:
        lines += _LINES_OF_A_LETTERHEAD
    if record.through:
        lines += _LINES_OF_A_PROVISIONAL_MARK
    return lines


def _kinds(record: Record, sign_off: SignOff, language: Language, outline: list[Chapter]) -> list[Kind]:
    """Errors first. Then the month before studies, what methods call weighty, what is open, and what is frequent."""
    studies = {chapter.name for chapter in outline if chapter.is_study}
    weighty = list(dict.fromkeys(code for chapter in outline for code in chapter.weighty))
    findings = record.findings()
    groups = findings.filter(findings["severity"] != "info").group_by("severity", "code", maintain_order=True)
    ranked = []
    for (severity, code), group in groups:
        first = group.row(0, named=True)
        is_answered = severity == "warning" and code in sign_off.acknowledgements
        kind = Kind(severity, language.finding_title(first), language.finding_in_brief(first), len(group), is_answered)
        weight = weighty.index(code) if code in weighty else len(weighty)
        rank = (SEVERITIES.index(severity), first["method"] in studies, weight, is_answered, -kind.count)
        ranked.append((rank, kind))
    return [kind for _rank, kind in sorted(ranked, key=lambda each: each[0])]


def _lines_of_a_kind(kind: Kind) -> int:
    # The badge, the count and the state take about half a line.
    return math.ceil(0.5 + len(f"{kind.title or ''}{kind.words}") / _CHARACTERS_IN_A_LINE)


def _attention(kinds: list[Kind], room: int) -> Attention:
    count = min(len(kinds), _MOST_KINDS)
    while count > _FEWEST_KINDS:
        lines_of_the_rest = _LINES_OF_TITLES if count < len(kinds) else 0
        if sum(map(_lines_of_a_kind, kinds[:count])) + lines_of_the_rest <= room:
            break
        count -= 1
    named: list[Kind] = []
    for kind in kinds[count:]:
        if not kind.title:
            continue
        if len("; ".join(each.title or "" for each in (*named, kind))) > _MOST_CHARACTERS_OF_TITLES:
            break
        named.append(kind)
    return Attention(kinds[:count], kinds[count:], named)

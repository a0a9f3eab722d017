"""Findings, as `check` and `run` print them."""

import json
import re
from typing import TYPE_CHECKING, Any

from compliance.cli import speech
from compliance.cli.output import say, say_as_it_is
from compliance.cli.text_table import printable

if TYPE_CHECKING:
    import polars as pl

    from compliance.reporting.language import Language

_FINDINGS_PER_CODE = 3
_LARGE_NUMBER = re.compile(r"(?<![^\s(])(?P<sign>[-+]?)(?P<whole>\d{4,})(?P<decimals>(\.\d+)?)(?=[.,;:)]*(\s|$))")
"""One that stands by itself, and is no part of a date or a name."""


def say_findings(findings: "pl.DataFrame", language: "Language | None" = None) -> bool:
    """Prints the first few findings of each code, and returns whether any is an error.

    The findings need their hidden columns. `language` is that of their run, if they are stored.
    """
    for (severity, code), group in findings.group_by("severity", "code", maintain_order=True):
        # Scripts look for the code, so it is the same in every language.
        heading = f"{speech.term(str(severity), 'severity')} [{code}]"
        for finding in group.head(_FINDINGS_PER_CODE).iter_rows(named=True):
            say_as_it_is(printable(f"{heading} {_message_of(finding, language)}"))
        if len(group) > _FINDINGS_PER_CODE:
            say(f"{severity} [{code}] ... and {len(group) - _FINDINGS_PER_CODE} more")
    return "error" in findings["severity"]


def _message_of(finding: dict[str, Any], language: "Language | None") -> str:
    if speech.current().is_english:
        return with_thousands_marked(finding["message"], finding["_values"])
    return (language or speech.current().language).finding(finding)


def with_thousands_marked(message: str, values_as_json: str) -> str:
    """48200 becomes 48,200 if it is one of the finding's figures. A year, a row or a point's name stays as it is."""
    figures: list[float] = []
    # The parser hands over every float, however deep it lies in the values.
    json.loads(values_as_json, parse_float=lambda text: figures.append(abs(float(text))))

    def marked(number: re.Match[str]) -> str:
        digits = len(number["decimals"].removeprefix("."))
        is_a_figure = any(f"{figure:.{digits}f}" == number["whole"] + number["decimals"] for figure in figures)
        return f"{number['sign']}{int(number['whole']):,}{number['decimals']}" if is_a_figure else number[0]

    return _LARGE_NUMBER.sub(marked, message)

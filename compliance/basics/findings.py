"""Findings: what a run wants its reader to know, under stable codes."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import polars as pl

from compliance.basics.citations import Citation

Severity = Literal["error", "warning", "info"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "info")
_PLACEHOLDER = re.compile(r"\{(\w+)(?::([^{}]*))?\}")


@dataclass(frozen=True)
class Rule:
    """One kind of finding.

    `message` has placeholders: `{pipe}`, `{peak:.2f}`, `{day:date}`, or `{what:words}` for a phrase to translate.
    An error finding means that the results must not be submitted; a warning, that someone must look.
    """

    code: str
    severity: Severity
    message: str
    cites: Citation | None = None


@dataclass(frozen=True)
class Finding:
    rule: Rule
    about: str
    values: Mapping[str, Any]
    method: str = ""

    def identity(self) -> tuple[str, ...]:
        """The same thing is said once in a run."""
        return self.rule.code, self.about, fill(self.rule.message, self.values)


def _in_english(value: Any, spec: str) -> str:
    return str(value) if spec in ("date", "words") else format(value, spec)


def fill(template: str, values: Mapping[str, Any], show: Callable[[Any, str], str] = _in_english) -> str:
    """Unlike str.format, this reaches no attribute and reads no braces inside the values."""
    return _PLACEHOLDER.sub(lambda found: show(values[found[1]], found[2] or ""), template)


def findings_frame(findings: Iterable[Finding]) -> pl.DataFrame:
    """Gravest first. The template and its values are kept so that a report can word the finding in its language."""
    ordered = sorted(findings, key=lambda finding: (SEVERITIES.index(finding.rule.severity), finding.rule.code))
    rows = [
        (
            finding.rule.code,
            finding.rule.severity,
            fill(finding.rule.message, finding.values),
            finding.about,
            str(finding.rule.cites) if finding.rule.cites else None,
            finding.method or None,
            finding.rule.message,
            json.dumps(finding.values, default=str, ensure_ascii=False),
        )
        for finding in ordered
    ]
    names = ("code", "severity", "message", "about", "clause", "method", "_template", "_values")
    return pl.DataFrame(rows, schema=dict.fromkeys(names, pl.String), orient="row")

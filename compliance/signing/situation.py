"""A run's preview, with whose turn it is and what stands in the way."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import polars as pl

from compliance.reporting.files import PDF, report_folder
from compliance.reporting.headlines import headlines
from compliance.signing import rules
from compliance.signing.errors import SigningError
from compliance.signing.preview import Preview, check_chain, preview_of
from compliance.trail import store
from compliance.trail.changes import Change, changes_since
from compliance.trail.record import Record
from compliance.trail.signoff import ENDED, SignOff, state_of
from compliance.trail.years import SUMMARY, why_out_of_date

Obstacle = Literal["errors", "provisional", "out of date", "overtaken"]
"""Why a run can never be submitted. It is `overtaken` if another run of its month was submitted after it was made."""
FINDINGS_SHOWN = 5
_MOST_HEADLINES_KEPT = 100
# They take up to a second to work out, and an entry's hash fixes them.
_HEADLINES: dict[tuple[str, str], list[tuple[str, str, str]]] = {}


@dataclass(frozen=True)
class Situation:
    preview: Preview
    sign_off: SignOff
    version: str
    """It changes with each step of this run, and with each newer run of its month."""
    is_summary: bool
    timezone: str
    needs_reviewer: bool
    obstacle: Obstacle | None
    superseded_by_run: int | None
    changes: list[Change]
    """Of the folder since the run, for as long as that can still be signed or submitted."""
    findings: list[dict[str, Any]]
    """The first errors and warnings of each code, with the columns from which they can be worded."""
    has_pdf: bool

    @property
    def open_warnings(self) -> list[str]:
        return self.preview.warnings.filter(pl.col("answer").is_null())["code"].to_list()

    @property
    def next_roles(self) -> tuple[str, ...]:
        """Who may sign now. The last is the one whom the run waits for: a reviewer before that is optional."""
        if self.obstacle:
            return ()
        return {
            "draft": ("preparer",),
            "prepared": ("reviewer",) if self.needs_reviewer else ("reviewer", "approver"),
            "reviewed": ("approver",),
        }.get(self.preview.status, ())


def situation_of(folder: Path, run: int, language_code: str) -> Situation:
    with store.reading(folder) as trail:
        check_chain(trail)
        record = Record(trail, run)
        sign_off = SignOff.of(record)
        preview = preview_of(record, {}, _headlines(record, language_code))
        is_open = preview.status not in (*ENDED, "submitted")
        return Situation(
            preview=preview,
            sign_off=sign_off,
            version=_version_of(record),
            is_summary=SUMMARY in record.manifest,
            timezone=record.timezone,
            needs_reviewer=rules.needs_reviewer(record),
            obstacle=_obstacle(record) if is_open else None,
            superseded_by_run=state_of(trail, run).superseded_by_run,
            changes=changes_since(folder, run) if is_open else [],
            findings=_first_findings(record),
            has_pdf=bool(sign_off.signatures) or (report_folder(record) / PDF).is_file(),
        )


def check_as_seen(folder: Path, run: int, version: str) -> None:
    """`version` is that of the situation which someone looked at before they took a step."""
    with store.reading(folder) as trail:
        if _version_of(Record(trail, run)) != version:
            raise SigningError(
                f"Since you opened this page, run {run} has gone a step further or a newer run was made. "
                "Nothing was recorded. Look at it again."
            )


def _version_of(record: Record) -> str:
    sql = "SELECT max(run) FROM trail_runs WHERE month = ?"
    (latest,) = record.trail.db.execute(sql, [record.manifest["month"]]).fetchone()
    return f"{SignOff.of(record).head.hash}-{latest}"


def _headlines(record: Record, language_code: str) -> list[tuple[str, str, str]]:
    key = (record.entry.hash, language_code)
    figures = _HEADLINES.get(key)
    if figures is None:
        if len(_HEADLINES) >= _MOST_HEADLINES_KEPT:
            _HEADLINES.clear()
        figures = headlines(record, language_code)
        _HEADLINES[key] = figures
    return figures


def _obstacle(record: Record) -> Obstacle | None:
    manifest = record.manifest
    if record.through:
        return "provisional"
    if manifest["findings"]["error"]:
        return "errors"
    if rules.overtaken_by(record):
        return "overtaken"
    return "out of date" if why_out_of_date(record.trail, manifest) else None


def _first_findings(record: Record) -> list[dict[str, Any]]:
    findings = record.findings().filter(pl.col("severity") != "info")
    return findings.filter(pl.int_range(pl.len()).over("code") < FINDINGS_SHOWN).to_dicts()

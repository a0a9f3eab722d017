"""What the API hands back after a run, or after it has written reports."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl


@dataclass(frozen=True)
class Reports:
    """The files that a call wrote."""

    files: tuple[Path, ...] = ()
    """Their paths."""
    notices: tuple[str, ...] = ()
    """What could not be written as asked, and why."""


@dataclass(frozen=True)
class RunResult:
    """A run that was stored."""

    number: int
    """Runs are numbered from 1."""
    month: str
    """As `2026-11`. A summary has its year here, as `2026-2027`."""
    findings: pl.DataFrame
    """Its findings, gravest first: code, severity, message, about, clause and method."""
    reports: Reports
    """What was written."""
    through: date | None = None
    """The last gas day of a provisional run on the month so far. Otherwise None."""

"""A check with all that it found, also when it refuses the input."""

import sqlite3
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path, PurePosixPath

import polars as pl

from compliance.basics.errors import ComplianceError, InputError, Problem
from compliance.basics.findings import findings_frame
from compliance.basics.gasdays import month_before
from compliance.engine.workspace import Workspace
from compliance.inputs.folder.patterns import HIDDEN_OR_LOCK_FILE
from compliance.inputs.folder.receipt import Line
from compliance.inputs.sources import FolderFiles
from compliance.project import Project
from compliance.trail import store
from compliance.trail.signoff import submitted_runs

FolderState = frozenset[tuple[str, int, int, int, int]]
"""Of every file that a run could read: its name, number on the disk, size, and times of writing and of any change."""
CarriedState = tuple[bool, tuple[int, ...]]
"""Whether the month before was run, and its runs that were submitted. A run takes tables and settings from these."""


@dataclass(frozen=True)
class Checked:
    month: str
    through: date | None
    time: datetime
    folder_state: FolderState
    """As it was when the check began."""
    problems: tuple[Problem, ...]
    """While there are any, the month cannot be run."""
    findings: pl.DataFrame
    """With the columns from which each can be worded in another language."""
    receipt: tuple[Line, ...]
    workspace: Workspace | None
    """The settings, typed inputs and results, as far as they came. None if the settings could not be read."""
    carried_state: CarriedState = (False, ())

    def still_holds(self, folder: Path) -> bool:
        return self.folder_state == folder_state(folder) and self.carried_state == _carried_state(folder, self.month)


def check_in_full(project: Project, month: str, through: date | None = None) -> Checked:
    state = folder_state(project.folder)
    carried = _carried_state(project.folder, month)
    gathered: list[Workspace] = []
    problems: tuple[Problem, ...] = ()
    try:
        project.pipeline.check(month, {}, through, on_workspace=gathered.append)
    except InputError as error:
        problems = error.problems
    workspace = gathered[0] if gathered else None
    return Checked(
        month=month,
        through=through,
        time=datetime.now(UTC),
        folder_state=state,
        problems=problems,
        findings=findings_frame(workspace.findings.values() if workspace else ()),
        receipt=tuple(workspace.receipt) if workspace else (),
        workspace=workspace,
        carried_state=carried,
    )


def folder_state(folder: Path) -> FolderState:
    state = set()
    for name in FolderFiles(folder).walk(lambda name: name != "reports" and not _is_passed_over(name)):
        if not _is_passed_over(name) and not name.endswith("/"):
            with suppress(OSError):
                status = (folder / name).stat()
                state.add((name, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    return frozenset(state)


def _is_passed_over(name: str) -> bool:
    return PurePosixPath(name).name.startswith((*HIDDEN_OR_LOCK_FILE, store.FILE))


def _carried_state(folder: Path, month: str) -> CarriedState:
    if not (folder / store.FILE).exists():
        return False, ()
    previous = month_before(month)
    try:
        with store.reading(folder) as trail:
            run = trail.db.execute("SELECT run FROM trail_runs WHERE month = ?", [previous]).fetchone()
            return run is not None, tuple(submitted_runs(trail, previous))
    except (ComplianceError, sqlite3.OperationalError):
        # The check itself says what is wrong with the trail, if it needs it.
        return False, ()

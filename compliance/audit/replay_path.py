"""Taking a stored run out of a project folder, a report PDF or a submission archive, to replay it."""

import zipfile
from pathlib import Path
from typing import NamedTuple

import polars as pl

from compliance.audit.archives import is_archive, lacking_in_an_archive
from compliance.audit.documents import ReportPdf
from compliance.audit.replay import Manifest, replay
from compliance.audit.signatures import damage_reported
from compliance.audit.verdicts import Replay, Verification
from compliance.basics.errors import ComplianceError, UsageError
from compliance.inputs.sources import StoredFiles
from compliance.reporting.files import PDF
from compliance.trail import store
from compliance.trail.record import Record


def replay_path(path: Path, run: int | None) -> Replay:
    if not path.exists():
        raise ComplianceError(f"There is no {path}.")
    if path.is_dir():
        with store.reading(path) as trail:
            record = Record(trail, run)
            return replay(record.manifest, record.files(), record.encoded)
    attached = attached_run(path, run)
    return replay(attached.manifest, attached.files, lambda table: attached.results[table])


class AttachedRun(NamedTuple):
    """What a report PDF holds of its run. It has neither the input tables as they were read, nor the working tables."""

    number: int
    manifest: Manifest
    files: StoredFiles
    results: dict[str, pl.DataFrame]


def attached_run(path: Path, run: int | None) -> AttachedRun:
    """From a PDF or an archive. Its attachments must match their hashes. Its signatures are left to `verify`."""
    # Damage is collected as in a verification, so that it is told in the same words.
    found = Verification()
    with damage_reported(path.name, found):
        pdf = report_in(path)
        pdf.check_content(path.name, found)
        attached = AttachedRun(pdf.entry["run"], pdf.manifest, pdf.inputs(), pdf.results())
    if found.faults:
        raise ComplianceError(found.faults[0])
    if run not in (None, attached.number):
        raise UsageError(f"{path.name} holds run {attached.number} alone.")
    return attached


def report_in(path: Path) -> ReportPdf:
    if not is_archive(path):
        return ReportPdf(path.read_bytes())
    with zipfile.ZipFile(path) as archive:
        if PDF not in archive.namelist():
            raise lacking_in_an_archive(PDF)
        return ReportPdf(archive.read(PDF))

"""The archive for the regulator: the signed PDF, the files that its signatures cover, and a receipt of the submission."""

import io
import json
import zipfile
from datetime import datetime
from typing import Any

from compliance.reporting.envelope import whole_entry
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff

SEAL = "submission-manifest.json"
SEAL_SIGNATURE = "submission-manifest.p7s"
RECEIPT = "submission.json"
ARCHIVE = "submission.zip"
_FASTEST_COMPRESSION = 1
_UNIX = 3
"""An archive notes the system that made it, and must be the same on all."""


def submission_archive(record: Record) -> bytes:
    files = SignOff.of(record).as_submitted().sealed_files(record.trail)
    receipt = _receipt(record, with_entry=SEAL not in files)
    files[RECEIPT] = json.dumps(receipt, ensure_ascii=False, indent=1).encode()
    # Every file bears the time of the submission, so the archive is the same whenever it is made.
    time = datetime.fromisoformat(receipt["time"])
    stamp = (time.year, time.month, time.day, time.hour, time.minute, time.second)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packed:
        for name, content in sorted(files.items()):
            member = zipfile.ZipInfo(name, stamp)
            member.create_system = _UNIX
            packed.writestr(member, content, zipfile.ZIP_DEFLATED, _FASTEST_COMPRESSION)
    return archive.getvalue()


def _receipt(record: Record, *, with_entry: bool) -> dict[str, Any]:
    """Format 1, which has the seal, lacks the whole entry."""
    entry = record.trail.entries(run=record.number, kind="submission")[0]
    receipt = {**entry.body, "run": record.number, "head": {"seq": entry.seq, "hash": entry.hash}}
    if with_entry:
        receipt["entry"] = whole_entry(entry)
    return receipt

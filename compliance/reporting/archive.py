"""The archive for the regulator: all that the approver sealed, and a receipt of the submission."""

import io
import json
import zipfile
from datetime import datetime

from compliance.trail.record import Record
from compliance.trail.signoff import SignOff

SEAL = "submission-manifest.json"
SEAL_SIGNATURE = "submission-manifest.p7s"
RECEIPT = "submission.json"
ARCHIVE = "submission.zip"
_FASTEST_COMPRESSION = 1


def submission_archive(record: Record) -> bytes:
    sign_off = SignOff.of(record)
    head_seq, head_hash = sign_off.head
    receipt = {
        **(sign_off.submission or {}),
        "run": record.number,
        "head": {"seq": head_seq, "hash": head_hash},
    }
    files = sign_off.sealed_files(record.trail) | {RECEIPT: json.dumps(receipt, ensure_ascii=False, indent=1).encode()}
    # Every file bears the time of the submission, so the archive is the same whenever it is made.
    time = datetime.fromisoformat(receipt["time"])
    stamp = (time.year, time.month, time.day, time.hour, time.minute, time.second)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packed:
        for name, content in sorted(files.items()):
            packed.writestr(zipfile.ZipInfo(name, stamp), content, zipfile.ZIP_DEFLATED, _FASTEST_COMPRESSION)
    return archive.getvalue()

"""A submission archive by itself. Its files are read in memory, and never written out."""

import io
import json
import zipfile
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from compliance.audit.documents import ReportPdf
from compliance.audit.signatures import damage_reported
from compliance.audit.signed_list import check_files
from compliance.audit.submissions import receipt_faults
from compliance.audit.verdicts import Verification
from compliance.basics.errors import ComplianceError
from compliance.reporting.archive import RECEIPT
from compliance.reporting.files import PDF
from compliance.signing.validation import Trust

_START_OF_A_ZIP_FILE = b"PK"
_MOST_BYTES = 4 * 1024**3


class Archive:
    """The PDF, the files that its signatures cover, and the receipt, which is written after they were signed."""

    def __init__(self, content: bytes) -> None:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            self.files = _unpacked(archive)
            self._packed_at = {member.date_time for member in archive.infolist()}
        for needed in (PDF, RECEIPT):
            if needed not in self.files:
                raise lacking_in_an_archive(needed)
        self.pdf = ReportPdf(self.files[PDF])
        self._receipt = self.files.pop(RECEIPT)

    @property
    def receipt(self) -> Mapping[str, Any]:
        return json.loads(self._receipt, object_pairs_hook=_each_key_once)

    def check(self, name: str, trust: Trust, found: Verification) -> None:
        """Checks the files and the receipt against the PDF. The PDF itself is left to the caller."""
        with damage_reported(name, found):
            check_files(self.pdf, self.files, name, trust, found)
        with damage_reported(f"{name}: {RECEIPT}", found):
            faults = [f"{name}: {RECEIPT} {fault}." for fault in receipt_faults(self.receipt, self.pdf)]
            found.faults += faults
            if not faults and not self._bears_its_date():
                found.notes.append(
                    f"{name}: its files do not bear the date that {RECEIPT} gives. "
                    "The archive was packed again, or that date was edited."
                )

    def _bears_its_date(self) -> bool:
        """`submit` gives every file the time of the submission. A zip file holds only even seconds."""
        time = datetime.fromisoformat(self.receipt["time"])
        return self._packed_at == {(time.year, time.month, time.day, time.hour, time.minute, time.second // 2 * 2)}


def is_archive(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_START_OF_A_ZIP_FILE)) == _START_OF_A_ZIP_FILE


def lacking_in_an_archive(file: str) -> ComplianceError:
    return ComplianceError(f"{file} was removed, or it is not the archive of a submission.")


def _unpacked(archive: zipfile.ZipFile) -> dict[str, bytes]:
    members = archive.infolist()
    if sum(member.file_size for member in members) > _MOST_BYTES:
        raise ComplianceError("it unpacks to more than 4 GiB.")
    files = {member.filename: archive.read(member) for member in members}
    if len(files) != len(members):
        raise ComplianceError("it holds two files of one name.")
    return files


def _each_key_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Of two values for one key, a person would read the first, and Python the last."""
    if len(dict(pairs)) != len(pairs):
        raise ComplianceError("it was edited: it gives one thing twice.")
    return dict(pairs)

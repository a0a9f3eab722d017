"""A submission archive by itself. Its files are read in memory, and never written out."""

import io
import json
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from compliance.audit.documents import ReportPdf
from compliance.audit.signatures import check_detached
from compliance.audit.verdicts import Verification
from compliance.basics.errors import ComplianceError
from compliance.reporting.archive import RECEIPT, SEAL, SEAL_SIGNATURE
from compliance.reporting.files import PDF
from compliance.trail.encoding import sha256

_START_OF_A_ZIP_FILE = b"PK"
_MOST_BYTES = 4 * 1024**3
_NOT_SEALED = {SEAL, SEAL_SIGNATURE, RECEIPT}
"""The seal cannot list itself or its signature, and the receipt is written after approval."""


@dataclass(frozen=True)
class Archive:
    pdf: ReportPdf
    receipt: dict[str, Any]
    hashes: dict[str, str]
    """The hash of each file in it, by name."""


def is_archive(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_START_OF_A_ZIP_FILE)) == _START_OF_A_ZIP_FILE


def check_archive(content: bytes, name: str, trust: Sequence[Any], found: Verification) -> Archive:
    """Checks that the files are those that the approver sealed. The PDF's own signatures are left to the caller."""
    files = _unpacked(content)
    hashes = {file: sha256(data) for file, data in files.items()}
    sealed_hashes = json.loads(files[SEAL])["files"]
    sealer = check_detached(files[SEAL], files[SEAL_SIGNATURE], trust, f"{name}: the signature on the manifest", found)
    for change in _changes(sealed_hashes, hashes):
        found.faults.append(f"{name}: {change}.")
    pdf = ReportPdf(files[PDF])
    if pdf.signers().get("approver") != sealer:
        found.faults.append(f"{name}: the manifest was not signed by the report's approver.")
    return Archive(pdf=pdf, receipt=json.loads(files[RECEIPT]), hashes=hashes)


def _unpacked(content: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > _MOST_BYTES:
            raise ComplianceError("it unpacks to more than 4 GiB.")
        files = {member.filename: archive.read(member) for member in members}
    if len(files) != len(members):
        raise ComplianceError("it holds two files of one name.")
    return files


def _changes(sealed_hashes: Mapping[str, str], hashes: Mapping[str, str]) -> Iterator[str]:
    for file in sorted({*sealed_hashes, *hashes} - _NOT_SEALED):
        if sealed_hashes.get(file) == hashes.get(file):
            continue
        if file not in hashes:
            yield f"{file} was removed"
        elif file in sealed_hashes:
            yield f"{file} was changed"
        else:
            yield f"{file} was added"

"""Finishing a run whose first signature is on a report of format 1.

Such a PDF does not list the other files. So its approver signs a list of their hashes too, apart from the PDF.
"""

import json
from collections.abc import Mapping
from typing import Any

from compliance.reporting.archive import SEAL, SEAL_SIGNATURE
from compliance.reporting.files import PDF, own_language, project_formats, render
from compliance.signing import pades
from compliance.trail.encoding import sha256
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff


def sealed_by_the_approver(
    record: Record, sign_off: SignOff, pdf: bytes, signer: Any, timestamp_url: str | None
) -> dict[str, bytes]:
    """All that will be submitted with the PDF."""
    files = render(record, sign_off, ["html", "xlsx", *project_formats(record)], own_language(record)).files
    seal = _seal(record, {**files, PDF: pdf})
    return {**files, SEAL: seal, SEAL_SIGNATURE: pades.sign_detached(seal, signer, timestamp_url)}


def _seal(record: Record, files: Mapping[str, bytes]) -> bytes:
    manifest = record.manifest
    head = record.trail.head()
    seal = {
        "operator": manifest["settings"]["operator"]["name"],
        "month": manifest["month"],
        "run": record.number,
        "revision": manifest["revision"],
        "head": {"seq": head.seq, "hash": head.hash},
        "files": {name: sha256(content) for name, content in sorted(files.items())},
    }
    return json.dumps(seal, ensure_ascii=False, indent=1).encode()

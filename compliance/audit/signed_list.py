"""The signed list of a report's files, against which the trail, the folder and the archive are all checked.

In format 2 the list is `files` in the PDF's manifest, which every signature covers. In format 1 it is a file of its
own, the seal, which the approver signed apart. The PDF says which applies: what lies beside it has no say.
"""

import json
from collections.abc import Iterator, Mapping

from compliance.audit.documents import ReportPdf
from compliance.audit.signatures import check_detached
from compliance.audit.verdicts import Verification
from compliance.basics.errors import ComplianceError
from compliance.reporting.archive import SEAL, SEAL_SIGNATURE
from compliance.reporting.files import PDF
from compliance.signing.validation import Trust
from compliance.trail.encoding import sha256


def check_files(
    pdf: ReportPdf, files: Mapping[str, bytes], name: str, trust: Trust, found: Verification
) -> dict[str, str]:
    """`files` must be those of the list, no more and no fewer. Returns the hashes that they should have."""
    listed = _list_of(pdf, files, name, trust, found)
    hashes = {file: sha256(content) for file, content in files.items() if file != PDF}
    changes = list(_changes(listed, hashes))
    found.faults += [f"{name}: {change}, according to the signed list of files." for change in changes]
    if listed and not changes:
        found.checked.append(f"{name}: the {len(listed)} files beside the PDF are those of the signed list.")
    return listed


def _list_of(
    pdf: ReportPdf, files: Mapping[str, bytes], name: str, trust: Trust, found: Verification
) -> dict[str, str]:
    if pdf.format > 1:
        return dict(pdf.envelope["files"])
    if "approver" not in pdf.signers():
        return {}
    if SEAL not in files or SEAL_SIGNATURE not in files:
        raise ComplianceError(
            f"its PDF has format 1, so nothing covers its other files without {SEAL} and {SEAL_SIGNATURE}. "
            "One or both were removed."
        )
    sealer = check_detached(files[SEAL], files[SEAL_SIGNATURE], trust, f"{name}: the signature on the manifest", found)
    if sealer != pdf.signers()["approver"]:
        found.faults.append(f"{name}: the manifest was not signed by the report's approver.")
    listed = dict(json.loads(files[SEAL])["files"])
    if not pdf.once_had_the_hash(listed.pop(PDF)):
        found.faults.append(f"{name}: {PDF} was changed, or the manifest is that of another report.")
    # The seal can list neither itself nor its signature.
    return listed | {file: sha256(files[file]) for file in (SEAL, SEAL_SIGNATURE)}


def _changes(listed: Mapping[str, str], hashes: Mapping[str, str]) -> Iterator[str]:
    for file in sorted({*listed, *hashes}):
        if file not in hashes:
            yield f"{file} was removed"
        elif file not in listed:
            yield f"{file} was added"
        elif listed[file] != hashes[file]:
            yield f"{file} was changed"

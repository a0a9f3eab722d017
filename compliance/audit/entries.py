"""Whether the trail's entries on a run's sign-off say what its signatures say.

An entry after the last signed one can be edited and hashed again by anyone, so nothing in it is taken on trust.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from compliance.audit.archives import Archive
from compliance.audit.documents import ReportPdf
from compliance.audit.submissions import body_in, differing
from compliance.reporting.archive import RECEIPT
from compliance.signing.pdf_reading import end_of
from compliance.signing.reasons import head_stated_in
from compliance.trail.encoding import sha256
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff

_MAY_FOLLOW = {
    "acknowledgement": ("unsigned", "rejected"),
    "signature": ("unsigned", "signed"),
    "rejection": ("unsigned", "signed"),
    "withdrawal": ("approved",),
    "submission": ("approved",),
    "preservation": ("approved", "submitted"),
}
"""For each kind of entry, how far its run may have come."""
_LEADS_TO = {"rejection": "rejected", "withdrawal": "withdrawn", "submission": "submitted"}
_SAID_OF_EVERY_SIGNER = ("name", "subject", "issuer", "certificate_sha256", "key_sha256")


def order_faults(record: Record) -> Iterator[str]:
    """Each step must be one that the run could take then."""
    first, *steps = record.trail.entries(run=record.number)
    if first.kind != "run":
        yield f"Entry {first.seq} ({first.kind} of run {first.run}) stands before its run."
        return
    reached = "unsigned"
    roles = set()
    for entry in steps:
        what = f"Entry {entry.seq} ({entry.kind} of run {entry.run})"
        if entry.kind not in _MAY_FOLLOW:
            yield f"{what} is no step of sign-off."
        elif reached not in _MAY_FOLLOW[entry.kind]:
            yield f"{what} cannot be true: the run was {reached} then."
        if entry.kind == "signature":
            role = entry.body["role"]
            if role in roles:
                yield f"{what} is a second signature as {role}."
            roles.add(role)
            reached = "approved" if role == "approver" else "signed"
        reached = _LEADS_TO.get(entry.kind, reached)


def signature_faults(record: Record, sign_off: SignOff, pdf: ReportPdf) -> Iterator[str]:
    """`pdf` is the one that the trail holds."""
    run = f"Run {record.number}"
    signers = pdf.signers()
    if list(signers) != list(sign_off.signatures) or pdf.entry["hash"] != record.entry.hash:
        yield f"{run}: the trail's signatures are not those of this run's signed PDF."
        return
    end = 0
    for signature in pdf.sign_off:
        role = signature.field_name
        body = sign_off.signatures[role]
        if edited := misstated(body["signer"], signers[role]):
            yield f"{run}: the trail gives another {edited} for the {role} than the signature, by {signers[role]['name']}."
        if not body.get("taken_back") and head_stated_in(signature) is None:
            yield (
                f"{run}: the trail says that this program made the signature as {role}, but the signature's reason "
                "names no entry of the trail. So the entries before it cannot be checked against it."
            )
        end += len(record.trail.file(body["added"]))
        if end < end_of(signature) or body["pdf_sha256"] != sha256(pdf.content[:end]):
            yield f"{run}: the trail's entry for the {role} is not that of the signed PDF."
    for entry in record.trail.entries(run=record.number, kind="preservation"):
        if not pdf.once_had_the_hash(entry.body["pdf_sha256"]):
            yield f"{run}: entry {entry.seq}, which preserves its PDF, gives the hash of another."
    sealing_role = "approver" if pdf.format == 1 else next(iter(signers))
    for role, body in sign_off.signatures.items():
        if role != sealing_role and body.get("sealed"):
            yield (
                f"{run}: files were added to the trail's entry for the {role}. "
                f"In format {pdf.format}, that entry lists no files."
            )


def misstated(entered: Mapping[str, Any], signer: Mapping[str, Any]) -> str:
    """What an entry says wrongly of a signer. An earlier version may have said less."""
    keys = dict.fromkeys([*_SAID_OF_EVERY_SIGNER, *entered])
    return differing(entered, {key: signer.get(key) for key in keys})


def head_faults(pdf: ReportPdf, name: str, chain: Mapping[int, str]) -> Iterator[str]:
    """The trail must have each entry that the PDF vouches for. `chain` has each entry's hash by its position."""
    for head in pdf.heads():
        if chain.get(head.seq) != head.hash:
            how = "was rebuilt or replaced" if head.seq in chain else "was cut short"
            yield f"{name} vouches for entry {head.seq} as {head.hash[:16]}, which the trail does not have: the trail {how}."


def receipt_faults_by_trail(archive: Archive, name: str, record: Record) -> Iterator[str]:
    entries = record.trail.entries(run=record.number, kind="submission")
    receipt = archive.receipt
    if not entries or receipt["head"] != {"seq": entries[0].seq, "hash": entries[0].hash}:
        yield f"{name} records a submission that the trail does not have: one was edited, or the trail was cut short."
    edited = differing(body_in(receipt), entries[0].body) if entries else ""
    if edited:
        yield f"{name}: {RECEIPT} gives another {edited} than the trail."

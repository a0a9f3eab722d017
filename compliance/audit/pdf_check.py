"""Checking one report PDF: its attachments, its signatures, and all that was added to it after it was rendered."""

from collections.abc import Iterator
from typing import Any

from compliance.audit.documents import ReportPdf
from compliance.audit.signatures import check_archive_stamps, check_pdf_signature, damage_reported
from compliance.audit.verdicts import Verification
from compliance.config.sections import SigningSettings
from compliance.reporting.pdf_form import RECIPIENT
from compliance.reporting.pdf_parts import APPROVED, DRAFT, STATUS_FIELD
from compliance.signing import rules, signed_data
from compliance.signing.keys import identity
from compliance.signing.revisions.review import Review
from compliance.signing.validation import Trust
from compliance.trail.signoff import ROLES


def check_pdf(pdf: ReportPdf, name: str, trust: Trust, found: Verification) -> None:
    """Messages call the PDF by `name`. Damage that stops one check does not hide what the others find."""
    with damage_reported(name, found):
        pdf.check_content(name, found)
    with damage_reported(name, found):
        _check_revisions(pdf, name, found)
    for signature in pdf.signatures:
        with damage_reported(name, found):
            _check_signature(signature, name, trust, found)
    with damage_reported(name, found):
        check_archive_stamps(pdf.reader, trust, name, found)
    with damage_reported(name, found):
        found.faults += [f"{name}: {breach}." for breach in _breaches(pdf)]
        if pdf.format == 1 and not _shows_its_status(pdf):
            found.faults.append(f"{name}: the status that it shows does not match its signatures.")


def check_signed_pdf(pdf: ReportPdf, name: str, trust: Trust, found: Verification) -> None:
    """For a PDF that is offered as proof."""
    check_pdf(pdf, name, trust, found)
    if not pdf.sign_off:
        found.faults.append(f"{name} is not signed, so it proves nothing by itself.")


def _check_revisions(pdf: ReportPdf, name: str, found: Verification) -> None:
    review = Review(pdf.content)
    found.faults += [f"{name}: {fault}." for fault in review.faults]
    if not review.faults and review.additions:
        found.checked.append(f"{name} also holds these additions, which are allowed: {'; '.join(review.additions)}.")
    # What is sound up to the last signature, and not as a whole, can only have been changed since.
    signed = pdf.signed_bytes()
    if review.faults and 0 < len(signed) < len(pdf.content) and not Review(signed).faults:
        found.faults.append(f"{name}: the document was changed after it was signed.")


def _check_signature(signature: Any, name: str, trust: Trust, found: Verification) -> None:
    field = signature.field_name
    if field in ROLES:
        check_pdf_signature(signature, trust, f"{name}: the signature as {field}", found)
    elif field == RECIPIENT:
        _check_countersignature(signature, f"{name}: the recipient's countersignature", trust, found)
    else:
        found.faults.append(f"{name} has a signature in the field {field}, which is no role.")


def _check_countersignature(signature: Any, what: str, trust: Trust, found: Verification) -> None:
    """What is wrong with the recipient's certificate has no bearing on what our own signers signed."""
    judged = Verification()
    check_pdf_signature(signature, trust, what, judged)
    found.checked += judged.checked
    found.notes += judged.notes
    if signed_data.integrity_fault(signature.signed_data, signature.compute_digest):
        found.faults += judged.faults
    else:
        found.notes += [f"{fault} The verdict does not rest on it." for fault in judged.faults]


def _breaches(pdf: ReportPdf) -> Iterator[str]:
    """The rules are those that the run stored, since a PDF has no others."""
    policy = SigningSettings.model_validate(pdf.manifest["settings"]["signing"])
    earlier: dict[str, dict[str, str]] = {}
    for signature in pdf.sign_off:
        role = signature.field_name
        signer = identity(signature.signer_cert)
        breaches = list(rules.breaches(policy, role, signer, earlier))
        if role == "approver" and pdf.manifest.get("through"):
            breaches.append("a provisional run cannot be approved")
        if role == "approver" and pdf.manifest["findings"]["error"]:
            breaches.append("a run with an error finding cannot be approved")
        for breach in breaches:
            yield f"the signature as {role} breaks the rules of sign-off: {breach}"
        earlier[role] = signer


def _shows_its_status(pdf: ReportPdf) -> bool:
    """In format 1, a field on each page says draft or approved."""
    fields = [field.get_object() for field in pdf.reader.root["/AcroForm"]["/Fields"]]
    shown = {str(field["/V"]) for field in fields if field["/T"].startswith(STATUS_FIELD)}
    return shown == {APPROVED if "approver" in pdf.signers() else DRAFT}

"""Recording the signatures of a report that was signed elsewhere, as in a PDF viewer.

A signature only appends to a PDF. So the file must begin with the very bytes that were handed out, and what follows
them may hold nothing but signatures. Whether a signer's issuer is trusted is left to `verify`.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from compliance.reporting.files import PDF
from compliance.reporting.pdf_form import RECIPIENT
from compliance.signing import clocks, revisions, rules
from compliance.signing.certificates import name_of, out_of_its_time, printable
from compliance.signing.handed_out import HandedOut, handed_out, run_named_by
from compliance.signing.keys import SigningError, identity
from compliance.signing.reasons import head_stated_in
from compliance.signing.returned_pdf import SIGN_AGAIN, ReturnedPdf, damage_refused
from compliance.signing.signed_data import stamped_time
from compliance.signing.steps import (
    Done,
    check_no_signature_is_lost,
    pdf_in_the_entry,
    step,
    stored_by_name,
    write_after,
)
from compliance.signing.validation import JudgedPdf, Trust, claimed_time, faults_at_face_value, unknown_kinds
from compliance.trail import store
from compliance.trail.encoding import who_and_when
from compliance.trail.record import Record
from compliance.trail.signoff import ROLES, SignOff
from compliance.trail.years import summaries_put_out_of_date

_FAULTS_NAMED = 3


def take_back(folder: Path, run: int | None, role: str, file: str | Path | bytes) -> Done:
    """`role` is that of the file's last signature. Any before it that the trail lacks are recorded first."""
    rules.check_role(role)
    return record_returned(folder, run, role, ReturnedPdf.read(file), says_who_signed=True)


def record_returned(folder: Path, run: int | None, role: str, returned: ReturnedPdf, *, says_who_signed: bool) -> Done:
    with store.reading(folder) as trail:
        number = run_named_by(returned, trail, run)
    with step(folder, number) as (record, sign_off):
        original = handed_out(returned, record, sign_off)
        new = _new_signatures(returned, original, role)
        _check_nothing_else_changed(returned)
        _check_signers(returned, new, record, sign_off)
        _check_archive_stamps(returned)
        check_no_signature_is_lost(record, returned.content)
        _record(returned, new, original, record)
        notices = _what_was_recorded(returned, new) if says_who_signed else []
        if role == "approver":
            notices += summaries_put_out_of_date(record)
    written = write_after(f"The signature as {role}", folder, number)
    return Done(written.files, (*written.notices, *notices))


def _new_signatures(returned: ReturnedPdf, original: HandedOut, role: str) -> list[Any]:
    name = returned.name
    with damage_refused(name):
        if unknown := unknown_kinds(returned.reader):
            raise SigningError(f"{name}: {unknown[0]}.")
        new = [each for each in returned.signatures if len(returned.up_to(each)) > len(original.pdf)]
    fields = [each.field_name for each in new]
    if not new:
        raise SigningError(
            f"{name} has no new signature. A drawn or typed name is not a signature: click the field {role} and "
            "sign with a certificate. The viewer may have saved the signed copy under another name."
        )
    # A countersignature that follows the approval is checked and kept, and is no step of the sign-off.
    is_countersigned = fields[-2:] == ["approver", RECIPIENT]
    as_roles = fields[:-1] if is_countersigned else fields
    for field in as_roles:
        if field not in ROLES:
            raise SigningError(
                f"{name} is signed in the field {printable(field)}, and not in the field {role}. Sign a fresh copy of "
                f"{PDF}: click its empty field {role} on the first page, and do not draw a new box."
            )
    if role not in as_roles:
        raise SigningError(
            f"{name} is signed in the field {as_roles[-1]}, and not in the field {role}. If that was meant, take it "
            f"back with --role {as_roles[-1]}. If not, sign a fresh copy of {PDF} in the field {role}."
        )
    if role != as_roles[-1]:
        raise SigningError(
            f"{name} has new signatures as {' and '.join(as_roles)}. Take it back with --role {as_roles[-1]}, "
            "which records them all in that order."
        )
    return new


def _check_nothing_else_changed(returned: ReturnedPdf) -> None:
    if faults := revisions.faults(returned.content):
        named = "; ".join(faults[:_FAULTS_NAMED])
        raise SigningError(f"{returned.name} was changed, besides being signed: {named}. {SIGN_AGAIN}")


def _check_signers(returned: ReturnedPdf, new: Sequence[Any], record: Record, sign_off: SignOff) -> None:
    """Each is judged as if those before it had been recorded."""
    for signature in new:
        role = signature.field_name
        with damage_refused(returned.name):
            what = f"{returned.name}: the signature as {role} by {name_of(signature.signer_cert)}"
            if faults := faults_at_face_value(signature):
                raise SigningError(f"{what} {'; it '.join(faults)}. Have a fresh copy of {PDF} signed.")
            _check_in_time(signature, record, what)
            _check_stated_head(signature, record, what)
            clocks.check_not_in_the_future(what, stamped_time(signature.signed_data), claimed_time(signature))
        if role in ROLES:
            who = identity(signature.signer_cert)
            rules.check_signer(record, sign_off, role, who)
            sign_off = replace(sign_off, signatures={**sign_off.signatures, role: {"signer": who}})


def _check_stated_head(signature: Any, record: Record, what: str) -> None:
    """`verify` demands the entry that a signature states. Without it, the run would fail every verification."""
    head = head_stated_in(signature)
    if head is None or any((entry.seq, entry.hash) == head for entry in record.trail.entries()):
        return
    raise SigningError(
        f"{what} was made in another copy of this folder. It names entry {head.seq} of that copy's trail, which this "
        f"trail does not have. Go on with that copy, or have this folder's {PDF} signed."
    )


def _check_archive_stamps(returned: ReturnedPdf) -> None:
    """They are stored with the signature, so a broken one would make the run fail every verification."""
    with damage_refused(returned.name):
        for _stamp, fault in JudgedPdf(returned.reader, Trust()).archive_stamps():
            if fault:
                raise SigningError(f"{returned.name}: its archive time stamp {fault}. {SIGN_AGAIN}")


def _check_in_time(signature: Any, record: Record, what: str) -> None:
    """A signer's clock can be set back. So a certificate that has expired since is taken only on a time stamp."""
    certificate = signature.signer_cert
    now = datetime.now(UTC)
    not_valid_now = out_of_its_time(certificate, now)
    if not not_valid_now:
        return
    stamped = stamped_time(signature.signed_data)
    # No authority is trusted here, so a stamp may say anything. But nobody signed the run before it was made.
    made = datetime.fromisoformat(record.manifest["time"])
    if stamped and made <= stamped <= now and not out_of_its_time(certificate, stamped):
        return
    raise SigningError(
        f"{what} is refused: its certificate {not_valid_now}, and no time stamp since the run was made shows that it "
        f"was valid at signing. Have a fresh copy of {PDF} signed with a certificate that is valid."
    )


def _record(returned: ReturnedPdf, new: Sequence[Any], original: HandedOut, record: Record) -> None:
    """One entry for each role. The last also keeps whatever follows its signature, such as validation data."""
    as_roles = [each for each in new if each.field_name in ROLES]
    earlier = b"" if original.is_draft else original.pdf
    for signature in as_roles:
        signed = returned.content if signature is as_roles[-1] else returned.up_to(signature)
        body: dict[str, Any] = {
            **who_and_when(),
            "role": signature.field_name,
            "signer": identity(signature.signer_cert),
            # So `time` and `user` tell when and by whom it was recorded, and not signed.
            "taken_back": True,
            **pdf_in_the_entry(record.trail, earlier, signed),
        }
        if not earlier:
            body["sealed"] = stored_by_name(record.trail, original.files)
        record.trail.append("signature", record.number, body)
        earlier = signed


def _what_was_recorded(returned: ReturnedPdf, new: Sequence[Any]) -> list[str]:
    notices = [f"Recorded the signature as {each.field_name} by {name_of(each.signer_cert)}." for each in new]
    if additions := revisions.additions(returned.content):
        notices.append(f"The PDF also holds {', '.join(additions)}.")
    return notices

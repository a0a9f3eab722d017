"""Finding the PDF that a returned file was signed on, or saying why it is not the one that this run needs."""

from dataclasses import dataclass

from compliance.plugin.registry import NotAvailableError
from compliance.reporting.envelope import FORMAT
from compliance.reporting.files import PDF, draft, report_folder
from compliance.reporting.placing import unrecorded_signature
from compliance.signing import rules
from compliance.signing.keys import SigningError
from compliance.signing.returned_pdf import SIGN_AGAIN, ReturnedPdf
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff
from compliance.trail.store import Trail


@dataclass(frozen=True)
class HandedOut:
    pdf: bytes
    is_draft: bool
    files: dict[str, bytes]
    """The files that a draft lists. Those of a signed PDF are in the trail already."""


def run_named_by(returned: ReturnedPdf, trail: Trail, asked: int | None) -> int:
    """The run of this trail whose report the file claims to be. It must be the one `asked` for, if any was."""
    # A trail with no runs, or without the one asked for, has its own message.
    trail.run_entry(asked)
    report = f"{returned.name} is the report of run {returned.run}"
    is_in_range = 0 < returned.run <= trail.last_run()
    if not is_in_range or trail.run_entry(returned.run).hash != returned.run_hash:
        raise SigningError(
            f"{report} of another project: the trail in {trail.folder} does not have that run. "
            "Take it back in the folder where it was made, or have this folder's own report signed."
        )
    if asked not in (None, returned.run):
        month = trail.run_entry(returned.run).body["month"]
        raise SigningError(
            f"{report}, for {month}, and not of run {asked}. Leave out --run to record it for run {returned.run}, "
            f"or have the report of run {asked} signed."
        )
    return returned.run


def handed_out(returned: ReturnedPdf, record: Record, sign_off: SignOff) -> HandedOut:
    """The bytes with which the file begins: the trail's signed PDF, or else the draft."""
    signed = sign_off.signed_pdf(record.trail)
    if signed == returned.content:
        raise SigningError(
            f"{returned.name} has no new signature: the trail has this very file, signed as "
            f"{' and '.join(sign_off.signatures)}. If it was signed again, the viewer saved that copy under another name."
        )
    rules.check_open(record, sign_off)
    if sign_off.began_in_format_1:
        raise SigningError(
            f"Run {record.number} was first signed with an earlier version. Its PDF has no fields to sign in and does "
            "not list the other files, so a signature made elsewhere cannot cover them. Finish it with --p12 or "
            "--pkcs11, or make a new run, whose report can be signed in a viewer."
        )
    if not signed:
        return _the_draft(returned, record, sign_off)
    if not returned.content.startswith(signed):
        raise SigningError(_why_not_the_signed_pdf(returned, record, sign_off, signed))
    return HandedOut(signed, is_draft=False, files={})


def _why_not_the_signed_pdf(returned: ReturnedPdf, record: Record, sign_off: SignOff, signed: bytes) -> str:
    fields = [signature.field_name for signature in returned.signatures]
    mend = _a_fresh_copy(record, signed)
    if missing := [role for role in sign_off.signatures if role not in fields]:
        return (
            f"{returned.name} was signed on an earlier copy, which lacks the {missing[0]}'s signature. "
            f"Each signer must sign the file that the one before has signed. {mend}"
        )
    if _was_rewritten(returned):
        return _rewritten(returned)
    return (
        f"{returned.name} does not begin with the signed PDF that the trail has. Either it was signed on another "
        f"copy, or a program has written the whole file anew, as Save As may do. {mend}"
    )


def _the_draft(returned: ReturnedPdf, record: Record, sign_off: SignOff) -> HandedOut:
    name = returned.name
    mend = _a_fresh_copy(record, b"")
    rules.check_answered(record, sign_off, f"The report prints the answers, so {name} cannot be used. {mend}")
    if returned.format != FORMAT:
        raise SigningError(f"{name} is a draft that another version of this program made. {mend}")
    if returned.head_hash != sign_off.head.hash:
        raise SigningError(
            f"{name} is a stale draft: warnings were answered after it was made, and the report prints the answers. {mend}"
        )
    try:
        current = draft(record, sign_off, like=returned.content)
    except NotAvailableError as error:
        raise SigningError(f"{name} lists files that cannot be made here: {error.reason}. {mend}") from None
    if returned.content.startswith(current.pdf):
        return HandedOut(current.pdf, is_draft=True, files=current.files)
    if _was_rewritten(returned):
        raise SigningError(_rewritten(returned))
    raise SigningError(
        f"{name} does not begin with the draft that this run gives today. It is a translation, or it is stale since "
        "the software, a plugin or the computer has changed, or a program has written the whole file anew, as Save As "
        f"may do. {mend}"
    )


def _was_rewritten(returned: ReturnedPdf) -> bool:
    """A report is born unsigned, so a signature in its first revision shows that the file was written anew."""
    return any(signature.signed_revision == 0 for signature in returned.signatures)


def _rewritten(returned: ReturnedPdf) -> str:
    return (
        f"{returned.name} was written anew by the viewer, as Save As may do, so it cannot be shown to be the report "
        f"that was handed out. {SIGN_AGAIN}"
    )


def _a_fresh_copy(record: Record, signed: bytes) -> str:
    path = report_folder(record) / PDF
    # `report` never overwrites a signature that the trail lacks.
    first = f"Move {path} away, use" if unrecorded_signature(record, signed) else "Use"
    return f"{first} `compliance report DIR --run {record.number}`, and have the {PDF} that it writes signed."

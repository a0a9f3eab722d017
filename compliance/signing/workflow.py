"""Acknowledging, signing, rejecting, withdrawing and submitting a run. Each step is written in one transaction."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from compliance.basics.errors import suggest
from compliance.basics.progress import stage
from compliance.reporting.archive import ARCHIVE, submission_archive
from compliance.reporting.files import PDF, draft, own_language, report_folder
from compliance.reporting.language import Language
from compliance.reporting.placing import place
from compliance.signing import clocks, login_warnings, old_seal, pades, rules
from compliance.signing.keys import SigningError, identity
from compliance.signing.steps import (
    Done,
    check_no_signature_is_lost,
    pdf_in_the_entry,
    said,
    step,
    stored,
    stored_by_name,
    write_after,
)
from compliance.trail import store
from compliance.trail.encoding import as_json, sha256, who_and_when
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff
from compliance.trail.years import summaries_put_out_of_date, who_stands_instead


def acknowledge(folder: Path, run: int | None, reason: str, codes: Sequence[str] | None) -> list[str]:
    return acknowledge_each(folder, run, [(reason, codes)])


def acknowledge_each(folder: Path, run: int | None, answers: Sequence[tuple[str, Sequence[str] | None]]) -> list[str]:
    """Each reason with its codes. All are stored or none, and the report is drawn again only once."""
    with step(folder, run) as (record, sign_off):
        answered = [code for reason, codes in answers for code in _acknowledge(record, sign_off, reason, codes)]
        if answered:
            # The report prints the answers, so a signature on the draft could no longer be taken back.
            check_no_signature_is_lost(record, b"")
    if answered:
        _print_the_answers(folder, record)
    return answered


def _print_the_answers(folder: Path, record: Record) -> None:
    written = write_after("The answer to the warnings", folder, record.number)
    pdf = report_folder(record) / PDF
    if pdf.is_file() and pdf not in written.files:
        stale = f"The answer is stored in the trail, but {pdf} lacks it. Do not have that file signed."
        raise SigningError("\n".join([stale, *written.notices]))


def _acknowledge(record: Record, sign_off: SignOff, reason: str, codes: Sequence[str] | None) -> list[str]:
    if sign_off.signatures:
        raise SigningError(f"Run {record.number} is signed, and its report can no longer change.")
    warned = rules.open_warnings(record, replace(sign_off, acknowledgements={}))
    if unknown := [code for code in codes or () if code not in warned]:
        raise SigningError(f"Run {record.number} has no warning {unknown[0]}. {suggest(unknown[0], warned)}")
    chosen = list(codes or rules.open_warnings(record, sign_off))
    if chosen:
        body = {**who_and_when(), "codes": chosen, "reason": said(reason, "reason")}
        record.trail.append("acknowledgement", record.number, body)
    return chosen


def sign(folder: Path, run: int | None, role: str, signer: Any, reason: str | None, timestamp_url: str | None) -> Done:
    """`reason` first answers all open warnings."""
    rules.check_role(role)
    with step(folder, run) as (record, sign_off):
        who = identity(signer.signing_cert)
        rules.check_signer(record, sign_off, role, who)
        earlier = sign_off.signed_pdf(record.trail)
        check_no_signature_is_lost(record, earlier)
        sign_off = _with_warnings_answered(record, sign_off, reason)
        notices = [*login_warnings.of_a_stored_run(record), *login_warnings.to_move(folder, None, timestamp_url)]
        timestamp_url = timestamp_url or rules.timestamp_url_of(folder)
        body: dict[str, Any] = {**who_and_when(), "role": role, "signer": who}

        unsigned = earlier
        if not earlier:
            # The first signature goes on a PDF rendered there and then, whatever lies in the report folder.
            first = draft(record, sign_off)
            unsigned = first.pdf
            body["sealed"] = stored_by_name(record.trail, first.files)
        stage("Signing the PDF")
        signed = _signed(unsigned, record, body, signer, timestamp_url)

        if sign_off.began_in_format_1 and role == "approver":
            sign_off = replace(sign_off, signatures={**sign_off.signatures, role: body})
            files = old_seal.sealed_by_the_approver(record, sign_off, signed, signer, timestamp_url)
            body["sealed"] = stored_by_name(record.trail, files)
        record.trail.append("signature", record.number, body | pdf_in_the_entry(record.trail, earlier, signed))
        if role == "approver":
            # Approving a month is what puts a summary out of date.
            notices += summaries_put_out_of_date(record)
    written = write_after(f"The signature as {role}", folder, record.number)
    return Done(written.files, (*written.notices, *notices))


def _with_warnings_answered(record: Record, sign_off: SignOff, reason: str | None) -> SignOff:
    if reason is not None and not sign_off.signatures:
        _acknowledge(record, sign_off, reason, None)
        sign_off = SignOff.of(record)
    rules.check_answered(record, sign_off, "Or answer them all with --acknowledge TEXT.")
    return sign_off


def _signed(pdf: bytes, record: Record, body: Mapping[str, Any], signer: Any, timestamp_url: str | None) -> bytes:
    language = Language(own_language(record))
    local_time = datetime.fromisoformat(body["time"]).astimezone(ZoneInfo(record.timezone))
    lines = [
        body["signer"]["name"],
        f"{language.time(local_time)} {local_time:%Z}",
        f"{language.words('Certificate')} {body['signer']['certificate_sha256'][:16]}",
    ]
    new_status = language.words("APPROVED") if body["role"] == "approver" else None
    return pades.sign_pdf(
        pdf, signer, body["role"], record.trail.head(), lines, new_status, timestamp_url, language.code
    )


def rejection_statement(run_hash: str, reason: str) -> bytes:
    return as_json({"rejected": run_hash, "reason": reason}).encode()


def reject(folder: Path, run: int | None, signer: Any, reason: str) -> Done:
    with step(folder, run) as (record, sign_off):
        who = identity(signer.signing_cert)
        reason = said(reason, "reason")
        rules.check_rejecter(record, sign_off, who)
        signature = pades.sign_detached(rejection_statement(record.entry.hash, reason), signer, None)
        body = {**who_and_when(), "signer": who, "reason": reason, "signature": stored(record.trail, signature)}
        record.trail.append("rejection", record.number, body)
    return write_after("The rejection", folder, record.number)


def withdraw(folder: Path, run: int | None, reason: str) -> Done:
    """It needs no key, as submitting needs none: it can only stop a report, and the approver may have only a viewer."""
    with step(folder, run) as (record, sign_off):
        reason = said(reason, "reason")
        rules.check_withdrawal(record, sign_off)
        record.trail.append("withdrawal", record.number, {**who_and_when(), "reason": reason})
        notices = [*who_stands_instead(record), *summaries_put_out_of_date(record)]
    shown = write_after("The withdrawal", folder, record.number)
    return Done(shown.files, (*shown.notices, *notices))


def submit(folder: Path, run: int | None, reference: str) -> Path:
    with step(folder, run) as (record, sign_off):
        rules.check_submission(record, sign_off)
        body = {
            **who_and_when(),
            "month": record.manifest["month"],
            "revision": record.manifest["revision"],
            "reference": said(reference, "reference"),
            # This ties the entry, which the archive carries, to the PDF beside it.
            "pdf_sha256": sha256(sign_off.as_submitted().signed_pdf(record.trail)),
        }
        clocks.check_not_before_its_run(record, body["time"])
        record.trail.append("submission", record.number, body)
        archive = submission_archive(record)
    with store.reading(folder) as trail:
        is_stored = f"The submission of run {record.number} is stored in the trail"
        return place(Record(trail, record.number), {ARCHIVE: archive}, is_stored).files[0]

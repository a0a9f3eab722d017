"""Acknowledging, signing, rejecting and submitting a run. Each step is one entry, written in one transaction."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from compliance.basics.errors import UsageError, suggest
from compliance.reporting.archive import ARCHIVE, SEAL, SEAL_SIGNATURE, submission_archive
from compliance.reporting.disk import write_files
from compliance.reporting.files import HTML, PDF, own_language, project_formats, render, report_folder
from compliance.reporting.language import Language
from compliance.reporting.pdf import PdfUnavailableError
from compliance.signing import pades, rules
from compliance.signing.keys import SigningError, identity
from compliance.trail import store
from compliance.trail.encoding import as_json, sha256, who_and_when
from compliance.trail.integrity import chain_faults, run_faults
from compliance.trail.record import Record
from compliance.trail.signoff import ROLES, SignOff, submitted_runs


@contextmanager
def _step(folder: Path, run: int | None) -> Iterator[tuple[Record, SignOff]]:
    """The trail is held for the whole step, so that two people cannot take the same one."""
    # Opening it to write would create a trail where there is none.
    with store.reading(folder) as trail:
        trail.run_entry(run)
    with store.writing(folder) as trail:
        record = Record(trail, run)
        if faults := [*chain_faults(trail), *run_faults(record)]:
            raise SigningError(f"The trail is damaged, so nothing is added to it: {faults[0]}")
        yield record, replace(SignOff.of(record), head=trail.head())


def _said(text: str, what: str) -> str:
    if not text.strip():
        raise UsageError(f"The {what} cannot be empty.")
    return text.strip()


def acknowledge(folder: Path, run: int | None, reason: str, codes: Sequence[str] | None) -> list[str]:
    with _step(folder, run) as (record, sign_off):
        return _acknowledge(record, sign_off, reason, codes)


def _acknowledge(record: Record, sign_off: SignOff, reason: str, codes: Sequence[str] | None) -> list[str]:
    if sign_off.signatures:
        raise SigningError(f"Run {record.number} is signed, and its report can no longer change.")
    warned = rules.open_warnings(record, replace(sign_off, acknowledgements={}))
    if unknown := [code for code in codes or () if code not in warned]:
        raise SigningError(f"Run {record.number} has no warning {unknown[0]}. {suggest(unknown[0], warned)}")
    chosen = list(codes or rules.open_warnings(record, sign_off))
    if chosen:
        body = {**who_and_when(), "codes": chosen, "reason": _said(reason, "reason")}
        record.trail.append("acknowledgement", record.number, body)
    return chosen


def sign(
    folder: Path, run: int | None, role: str, signer: Any, reason: str | None, timestamp_url: str | None
) -> list[Path]:
    """`reason` first answers all open warnings. Returns the files that were written."""
    if role not in ROLES:
        raise UsageError(f"The role must be one of {', '.join(ROLES)}.")
    with _step(folder, run) as (record, sign_off):
        who = identity(signer.signing_cert)
        rules.check_signer(record, sign_off, role, who)
        sign_off = _with_warnings_answered(record, sign_off, reason)
        timestamp_url = timestamp_url or _timestamp_url_of_the_folder(record)
        body: dict[str, Any] = {**who_and_when(), "role": role, "signer": who}

        earlier = sign_off.signed_pdf(record.trail)
        # The first signature goes on a PDF rendered there and then, whatever lies in the report folder.
        signed = _signed(earlier or _draft(record, sign_off), record, sign_off, body, signer, timestamp_url)
        sign_off = replace(sign_off, signatures={**sign_off.signatures, role: body})

        files: dict[str, bytes] = {}
        if role == "approver":
            files = render(record, sign_off, ["html", "xlsx", *project_formats(record)], own_language(record)).files
            files |= _seal(record, sign_off, {**files, PDF: signed}, signer, timestamp_url)
            body["sealed"] = {name: _store(record.trail, content) for name, content in files.items()}
        elif (report_folder(record) / HTML).exists():
            files = render(record, sign_off, ["html"], own_language(record)).files
        # A signature only appends to a PDF, so only the new bytes are stored.
        body["added"] = _store(record.trail, signed[len(earlier) :])
        body["pdf_sha256"] = sha256(signed)
        record.trail.append("signature", record.number, body)
    return write_files(report_folder(record), {**files, PDF: signed})


def _with_warnings_answered(record: Record, sign_off: SignOff, reason: str | None) -> SignOff:
    if reason is not None and not sign_off.signatures:
        _acknowledge(record, sign_off, reason, None)
        sign_off = replace(SignOff.of(record), head=record.trail.head())
    if unanswered := rules.open_warnings(record, sign_off):
        raise SigningError(
            f"Run {record.number} has warnings that the report must answer before it is signed: {', '.join(unanswered)}.\n"
            "Give a reason with `compliance acknowledge DIR --code CODE --reason TEXT`, "
            "or one for all with --acknowledge TEXT."
        )
    return sign_off


def _timestamp_url_of_the_folder(record: Record) -> str | None:
    """An address is never taken from the trail, which may be someone else's."""
    _stored, *of_the_folder = rules.policies(record)
    return of_the_folder[0].timestamp_url if of_the_folder else None


def _signed(
    pdf: bytes, record: Record, sign_off: SignOff, body: Mapping[str, Any], signer: Any, timestamp_url: str | None
) -> bytes:
    language = Language(own_language(record))
    zone = ZoneInfo(record.manifest["settings"]["operator"]["timezone"])
    local_time = datetime.fromisoformat(body["time"]).astimezone(zone)
    lines = [
        body["signer"]["name"],
        f"{language.time(local_time)} {local_time:%Z}",
        f"{language.words('Certificate')} {body['signer']['certificate_sha256'][:16]}",
    ]
    new_status = language.words("APPROVED") if body["role"] == "approver" else None
    return pades.sign_pdf(pdf, signer, body["role"], sign_off.head, lines, new_status, timestamp_url)


def _draft(record: Record, sign_off: SignOff) -> bytes:
    rendered = render(record, sign_off, ["pdf"], own_language(record))
    if PDF not in rendered.files:
        raise PdfUnavailableError(rendered.notices[-1])
    return rendered.files[PDF]


def _store(trail: store.Trail, content: bytes) -> str:
    digest = sha256(content)
    trail.add_file(digest, content)
    return digest


def _seal(
    record: Record, sign_off: SignOff, files: Mapping[str, bytes], signer: Any, timestamp_url: str | None
) -> dict[str, bytes]:
    """The approver signs the list of all that will be submitted, so that submitting needs no key."""
    manifest = record.manifest
    seal = {
        "operator": manifest["settings"]["operator"]["name"],
        "month": manifest["month"],
        "run": record.number,
        "revision": manifest["revision"],
        "head": {"seq": sign_off.head.seq, "hash": sign_off.head.hash},
        "files": {name: sha256(content) for name, content in sorted(files.items())},
    }
    content = json.dumps(seal, ensure_ascii=False, indent=1).encode()
    return {SEAL: content, SEAL_SIGNATURE: pades.sign_detached(content, signer, timestamp_url)}


def rejection_statement(run_hash: str, reason: str) -> bytes:
    return as_json({"rejected": run_hash, "reason": reason}).encode()


def reject(folder: Path, run: int | None, signer: Any, reason: str) -> None:
    with _step(folder, run) as (record, sign_off):
        who = identity(signer.signing_cert)
        reason = _said(reason, "reason")
        rules.check_open(record, sign_off)
        for policy in rules.policies(record):
            listed = [*(policy.reviewers or ()), *(policy.approvers or ())]
            if policy.reviewers is not None and who["certificate_sha256"] not in listed:
                raise SigningError(f"{who['name']} is not among signing.reviewers or signing.approvers.")
        signature = pades.sign_detached(rejection_statement(record.entry.hash, reason), signer, None)
        body = {**who_and_when(), "signer": who, "reason": reason, "signature": _store(record.trail, signature)}
        record.trail.append("rejection", record.number, body)


def submit(folder: Path, run: int | None, reference: str) -> Path:
    with _step(folder, run) as (record, sign_off):
        month = record.manifest["month"]
        number = record.number
        rules.check_final(record, "submitted")
        before = submitted_runs(record.trail, month)
        if sign_off.submission:
            raise SigningError(f"Run {number} is already submitted, as {sign_off.submission['reference']}.")
        if "approver" not in sign_off.signatures:
            raise SigningError(f"Run {number} is not approved. Sign it as preparer and approver first.")
        if before and record.manifest["revises"] != before[-1]:
            raise SigningError(
                f"{month} was closed by run {before[-1]} after run {number} was made. Make a new run with --reason."
            )
        rules.check_current(record, "submitted")
        body = {
            **who_and_when(),
            "month": month,
            "revision": record.manifest["revision"],
            "reference": _said(reference, "reference"),
            # This ties the entry, which the archive carries, to the PDF beside it.
            "pdf_sha256": sign_off.signatures["approver"]["pdf_sha256"],
        }
        record.trail.append("submission", number, body)
        archive = submission_archive(record)
    return write_files(report_folder(record), {ARCHIVE: archive})[0]

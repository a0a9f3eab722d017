"""Who may sign a run, and when."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from compliance.basics.errors import InputError, UsageError
from compliance.config.document import FILE, Document
from compliance.config.sections import SigningSettings
from compliance.inputs.sources import FolderFiles
from compliance.signing.certificates import printable
from compliance.signing.keys import SigningError
from compliance.signing.login_warnings import check_no_login
from compliance.trail.record import Record
from compliance.trail.signoff import ROLES, SignOff, statuses, submitted_runs
from compliance.trail.years import why_out_of_date


def policies(record: Record) -> list[SigningSettings]:
    """The rules that the run stored, then those of the folder today. A signer must satisfy both."""
    stored = SigningSettings.model_validate(record.manifest["settings"]["signing"])
    current = policy_of_the_folder(record.trail.folder)
    return [stored, current] if current else [stored]


def policy_of_the_folder(folder: Path) -> SigningSettings | None:
    """None if the folder holds only a trail."""
    files = FolderFiles(folder)
    if not files.has(FILE):
        return None
    document = Document.read(files.read(FILE), {})
    current = document.section(SigningSettings, "signing")
    if not current:
        raise InputError(document.problems)
    return current


def timestamp_url_of(folder: Path) -> str | None:
    """An address is never taken from the trail or from a PDF, which may be someone else's."""
    policy = policy_of_the_folder(folder)
    return policy.timestamp_url if policy else None


def needs_reviewer(record: Record) -> bool:
    """A mistake in today's settings stops every signature, which then names it. It must not hide the run as well."""
    try:
        return any(policy.require_reviewer for policy in policies(record))
    except InputError:
        return record.manifest["settings"]["signing"]["require_reviewer"]


def open_warnings(record: Record, sign_off: SignOff) -> list[str]:
    """The codes of the warnings that nobody has acknowledged yet."""
    codes = record.frame("findings").filter(severity="warning")["code"].unique(maintain_order=True)
    return [code for code in codes if code not in sign_off.acknowledgements]


def check_role(role: str) -> None:
    if role not in ROLES:
        raise UsageError(f"The role must be one of {', '.join(ROLES)}.")


def check_answered(record: Record, sign_off: SignOff, further_advice: str) -> None:
    if unanswered := open_warnings(record, sign_off):
        raise SigningError(
            f"Run {record.number} has warnings that the report must answer before it is signed: {', '.join(unanswered)}.\n"
            f"Give a reason with `compliance acknowledge DIR --run {record.number} --code CODE --reason TEXT`."
            f"\n{further_advice}"
        )


def check_open(record: Record, sign_off: SignOff) -> None:
    """A run that was rejected or approved takes no further signature."""
    _check_not_ended(record, sign_off)
    if "approver" in sign_off.signatures:
        raise SigningError(f"Run {record.number} is already approved.")


def _check_not_ended(record: Record, sign_off: SignOff) -> None:
    if sign_off.rejection:
        raise SigningError(
            f"Run {record.number} was rejected: {sign_off.rejection['reason']}\nMend the input and make a new run."
        )
    if sign_off.withdrawal:
        raise SigningError(
            f"Run {record.number} was withdrawn: {sign_off.withdrawal['reason']}\nMend the input and make a new run."
        )


def check_final(record: Record, step: str) -> None:
    """A run on the month so far must never pass for the month's report."""
    if through := record.manifest.get("through"):
        raise SigningError(
            f"Run {record.number} is provisional, through {through}, so it cannot be {step}. "
            f"Run {record.manifest['month']} without --through once its data is complete."
        )


def check_current(record: Record, step: str) -> None:
    """A summary goes no further once another run stands for any of its months."""
    if why := why_out_of_date(record.trail, record.manifest):
        raise SigningError(
            f"Run {record.number} is a summary that is out of date, so it cannot be {step}: {why}. "
            "Make a new one with `compliance summary`."
        )


def breaches(
    policy: SigningSettings, role: str, signer: Mapping[str, Any], earlier: Mapping[str, Mapping[str, Any]]
) -> Iterator[str]:
    """Why this signer may not sign in this role after the `earlier` signers, who are given by role."""
    position = ROLES.index(role)
    for other in ROLES[position:]:
        if other in earlier:
            yield f"it is already signed by its {other}"
    for other in ROLES[:position]:
        is_required = other == "preparer" or policy.require_reviewer
        if is_required and other not in earlier:
            yield f"its {other} must sign first"
    for other, theirs in earlier.items():
        if policy.distinct_keys and theirs["key_sha256"] == signer["key_sha256"]:
            yield f"this key signed as {other}, and each role needs its own"
    # The lists are the settings `preparers`, `reviewers` and `approvers`. Where there is none, anyone may sign.
    listed = getattr(policy, f"{role}s")
    if listed is not None and signer["certificate_sha256"] not in listed:
        name = printable(signer["name"])
        yield f"{name}, with the certificate {signer['certificate_sha256']}, is not among signing.{role}s"


def check_signer(record: Record, sign_off: SignOff, role: str, signer: Mapping[str, Any]) -> None:
    """Raises an error that gives every reason why this signer may not sign in this role now, if there is any."""
    check_open(record, sign_off)
    check_current(record, "signed")
    if not sign_off.signatures:
        check_no_login(record)
    if role == "approver":
        check_final(record, "approved")
    earlier = {signed_as: body["signer"] for signed_as, body in sign_off.signatures.items()}
    reasons: list[str] = []
    for policy in policies(record):
        reasons += breaches(policy, role, signer, earlier)
    errors = record.manifest["findings"]["error"]
    if role == "approver" and errors:
        reasons.append(f"it has error findings ({errors})")
    if reasons:
        # Both policies may give the same reason.
        distinct_reasons = "; ".join(dict.fromkeys(reasons))
        raise SigningError(f"Run {record.number} cannot be signed as {role}: {distinct_reasons}.")


def may_reject(policy: SigningSettings, signer: Mapping[str, Any]) -> bool:
    if policy.reviewers is None:
        return True
    return signer["certificate_sha256"] in [*policy.reviewers, *(policy.approvers or ())]


def check_rejecter(record: Record, sign_off: SignOff, signer: Mapping[str, Any]) -> None:
    if "approver" in sign_off.signatures and not (sign_off.withdrawal or sign_off.submission):
        raise SigningError(f"Run {record.number} is already approved. To stop it, use `compliance withdraw`.")
    check_open(record, sign_off)
    for policy in policies(record):
        if not may_reject(policy, signer):
            raise SigningError(f"{printable(signer['name'])} is not among signing.reviewers or signing.approvers.")


def check_withdrawal(record: Record, sign_off: SignOff) -> None:
    _check_not_ended(record, sign_off)
    if sign_off.submission:
        raise SigningError(
            f"Run {record.number} is already submitted, as {sign_off.submission['reference']}, so it cannot be "
            "withdrawn. Correct it with a revision: a new run with --reason."
        )
    if "approver" not in sign_off.signatures:
        raise SigningError(
            f"Run {record.number} is not approved, so there is nothing to withdraw. `compliance reject` ends a run "
            f"before approval.{_other_approved_run(record)}"
        )


def check_submission(record: Record, sign_off: SignOff) -> None:
    month = record.manifest["month"]
    number = record.number
    check_final(record, "submitted")
    _check_not_ended(record, sign_off)
    if sign_off.submission:
        raise SigningError(f"Run {number} is already submitted, as {sign_off.submission['reference']}.")
    if "approver" not in sign_off.signatures:
        raise SigningError(
            f"Run {number} is not approved. Sign it as preparer and approver first, or take back a PDF that was signed "
            f"elsewhere with `compliance sign DIR --role approver --signed FILE`.{_other_approved_run(record)}"
        )
    if other := overtaken_by(record):
        raise SigningError(
            f"{month} was closed by run {other} after run {number} was made. Make a new run with --reason."
        )
    check_current(record, "submitted")


def overtaken_by(record: Record) -> int | None:
    """The run of the same month that was submitted after this one was made, so that this one does not revise it."""
    submitted = submitted_runs(record.trail, record.manifest["month"])
    if submitted and submitted[-1] != record.manifest["revises"]:
        return submitted[-1]
    return None


def _other_approved_run(record: Record) -> str:
    """Without --run the latest run is meant, which is easily forgotten."""
    approved = [run for run, status in statuses(record.trail).items() if status == "approved"]
    return f" If you meant run {max(approved)}, which is approved, add --run {max(approved)}." if approved else ""

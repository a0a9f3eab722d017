"""Who may sign a run, and when."""

from collections.abc import Iterator, Mapping
from typing import Any

from compliance.basics.errors import InputError
from compliance.config.document import FILE, Document
from compliance.config.sections import SigningSettings
from compliance.inputs.sources import FolderFiles
from compliance.signing.keys import SigningError
from compliance.trail.record import Record
from compliance.trail.signoff import ROLES, SignOff


def policies(record: Record) -> list[SigningSettings]:
    """The rules that the run stored, then those of the folder today. A signer must satisfy both."""
    found, files = (
        [SigningSettings.model_validate(record.manifest["settings"]["signing"])],
        FolderFiles(record.trail.folder),
    )
    if files.has(FILE):
        document = Document.read(files.read(FILE), {})
        if not (current := document.section(SigningSettings, "signing")):
            raise InputError(document.problems)
        found.append(current)
    return found


def open_warnings(record: Record, sign_off: SignOff) -> list[str]:
    codes = record.frame("findings").filter(severity="warning")["code"].unique(maintain_order=True)
    return [code for code in codes if code not in sign_off.acknowledgements]


def check_open(record: Record, sign_off: SignOff) -> None:
    if sign_off.rejection:
        raise SigningError(
            f"Run {record.number} was rejected: {sign_off.rejection['reason']}\nMend the input and make a new run."
        )
    if "approver" in sign_off.signatures:
        raise SigningError(f"Run {record.number} is already approved.")


def breaches(
    policy: SigningSettings, role: str, signer: Mapping[str, Any], earlier: Mapping[str, Mapping[str, Any]]
) -> Iterator[str]:
    """Why this signer may not sign in this role after the `earlier` signers, who are given by role."""
    position = ROLES.index(role)
    for other in ROLES[position:]:
        if other in earlier:
            yield f"it is already signed by its {other}"
    for other in ROLES[:position]:
        if other not in earlier and (other == "preparer" or policy.require_reviewer):
            yield f"its {other} must sign first"
    for other, theirs in earlier.items():
        if policy.distinct_keys and theirs["key_sha256"] == signer["key_sha256"]:
            yield f"this key signed as {other}, and each role needs its own"
    if (listed := getattr(policy, f"{role}s")) is not None and signer["certificate_sha256"] not in listed:
        yield f"{signer['name']}, with the certificate {signer['certificate_sha256']}, is not among signing.{role}s"


def check_signer(record: Record, sign_off: SignOff, role: str, signer: Mapping[str, Any]) -> None:
    check_open(record, sign_off)
    earlier = {each: body["signer"] for each, body in sign_off.signatures.items()}
    reasons = [reason for policy in policies(record) for reason in breaches(policy, role, signer, earlier)]
    if role == "approver" and (errors := record.manifest["findings"]["error"]):
        reasons.append(f"it has error findings ({errors})")
    if reasons:
        raise SigningError(f"Run {record.number} cannot be signed as {role}: {'; '.join(dict.fromkeys(reasons))}.")

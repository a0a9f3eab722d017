"""What is said of a submission, in the trail or in an archive's submission.json, against what was signed."""

import json
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

from compliance.audit.documents import ReportPdf
from compliance.signing import signed_data
from compliance.signing.clocks import CLOCKS_DIFFER_BY, TIME_ZONES_DIFFER_BY
from compliance.signing.reasons import head_stated_in
from compliance.signing.validation import claimed_time
from compliance.trail.encoding import entry_hash

_NOT_OF_THE_BODY = ("run", "head", "entry")
_IN_EVERY_BODY = ("time", "user", "host", "month", "revision", "reference")


def body_faults(body: Mapping[str, Any], pdf: ReportPdf) -> Iterator[str]:
    """`body` is that of the submission's entry. Each fault follows the name of what holds it."""
    if lacking := [key for key in _IN_EVERY_BODY if key not in body]:
        yield f"lacks its {' and '.join(lacking)}"
        return
    for key in ("month", "revision"):
        # As JSON, since Python takes false for 0.
        if json.dumps(body[key]) != json.dumps(pdf.manifest[key]):
            yield f"gives the {key} {body[key]}, and the signed PDF has {pdf.manifest[key]}"
    if not isinstance(body["reference"], str) or not body["reference"].strip():
        yield "gives no reference"
    if "pdf_sha256" in body and not pdf.once_had_the_hash(body["pdf_sha256"]):
        yield "gives the hash of another PDF"
    if "approver" in pdf.signers():
        yield from _time_faults(body["time"], pdf)
    else:
        yield "is of a report that was not approved"


def _time_faults(stated: Any, pdf: ReportPdf) -> Iterator[str]:
    try:
        submitted = datetime.fromisoformat(stated)
    except (TypeError, ValueError):
        submitted = None
    if submitted is None or submitted.tzinfo is None:
        yield f"gives the date {stated}, which is not a date and time with a time zone"
        return
    made = datetime.fromisoformat(pdf.manifest["time"])
    approved, allowance = _time_of_approval(pdf)
    now = datetime.now(UTC)
    if approved and submitted < approved - allowance:
        yield f"gives the date {stated}, before the approval at {approved.astimezone(UTC):%Y-%m-%d %H:%M} UTC"
    elif submitted < made - CLOCKS_DIFFER_BY:
        yield f"gives the date {stated}, before the run was made"
    # If the run too lies in the future, it is this computer's clock that is wrong.
    elif submitted > now + TIME_ZONES_DIFFER_BY and made <= now:
        yield f"gives the date {stated}, which is still to come by this computer's clock"


def _time_of_approval(pdf: ReportPdf) -> tuple[datetime | None, timedelta]:
    """The time of the approver's signature, and how far before it a true submission may seem to be."""
    signature = next(each for each in pdf.sign_off if each.field_name == "approver")
    if stamped := signed_data.stamped_time(signature.signed_data):
        return stamped, CLOCKS_DIFFER_BY
    was_made_in_a_viewer = head_stated_in(signature) is None
    return claimed_time(signature), TIME_ZONES_DIFFER_BY if was_made_in_a_viewer else CLOCKS_DIFFER_BY


def body_in(receipt: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in receipt.items() if key not in _NOT_OF_THE_BODY}


def receipt_faults(receipt: Mapping[str, Any], pdf: ReportPdf) -> Iterator[str]:
    """All that can be known of submission.json without the trail."""
    yield from body_faults(body_in(receipt), pdf)
    if json.dumps(receipt.get("run")) != json.dumps(pdf.entry["run"]):
        yield f"gives the run {receipt.get('run')}, and the signed PDF has {pdf.entry['run']}"
    # The approval's own entry stands between the last one that the PDF names and the submission.
    if receipt["head"]["seq"] <= max(head.seq for head in pdf.heads()) + 1:
        yield "names an entry of the trail that does not follow the approval"
    if "entry" in receipt:
        yield from _entry_faults(receipt)
    elif pdf.format > 1:
        yield "lacks its entry of the trail"


def _entry_faults(receipt: Mapping[str, Any]) -> Iterator[str]:
    entry = receipt["entry"]
    if entry_hash(entry["previous"], "submission", entry["run"], entry["body"]) != entry["hash"]:
        yield "was edited: its entry does not match its hash"
    in_the_entry = {
        **json.loads(entry["body"]),
        "run": entry["run"],
        "head": {"seq": entry["seq"], "hash": entry["hash"]},
        "entry": entry,
    }
    if edited := differing(receipt, in_the_entry):
        yield f"was edited: its own entry has another {edited}"


def differing(one: Mapping[str, Any], other: Mapping[str, Any]) -> str:
    """The keys under which two records differ, in words."""
    return " and ".join(key for key in dict.fromkeys([*one, *other]) if one.get(key) != other.get(key))

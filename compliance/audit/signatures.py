"""Putting the judgement of signatures into the words of a verification."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

from compliance.audit.verdicts import Verification
from compliance.basics.errors import ComplianceError
from compliance.signing.certificates import described, in_utc, name_of, out_of_its_time
from compliance.signing.keys import identity
from compliance.signing.revocation import Standing
from compliance.signing.trust import unreadable_in_store
from compliance.signing.validation import (
    JudgedPdf,
    Judgement,
    Trust,
    judge_detached,
    judge_pdf_signature,
    unknown_kinds,
)
from compliance.signing.validation_times import Timing

_VALID = "is valid and trusted."
_JUDGED_AT = {
    "stamp": "at the stamped time",
    "claim": "at the time that its signer claims, {time}",
    "earlier stamp": "at {time}, since it was made after a trusted time stamp of then",
    "later stamp": "at {time}, since it was made before a trusted time stamp of then",
    "now": "at the present time, since it claims no earlier one",
}


def check_pdf_signature(signature: Any, trust: Trust, what: str, found: Verification) -> None:
    """What was changed after the signature is left to the check of revisions."""
    _say(judge_pdf_signature(signature, trust), what, found)


def check_detached(content: bytes, signature: bytes, trust: Trust, what: str, found: Verification) -> dict[str, str]:
    """Checks a signature that is kept apart from its content, and returns who signed."""
    judgement = judge_detached(content, signature, trust)
    _say(judgement, what, found)
    return identity(judgement.certificate)


def _say(judgement: Judgement, what: str, found: Verification) -> None:
    what = f"{what} by {name_of(judgement.certificate)}"
    who = described(judgement.certificate)
    if faults := judgement.faults or ([judgement.distrust] if judgement.distrust else []):
        revocation = "" if judgement.standing.revoked else f"{_revocation_of(judgement)} "
        found.faults += [f"{what} {fault}. {revocation}{who}" for fault in faults]
        return
    timing = judgement.timing
    found.checked.append(f"{what} {_is_valid(timing)} {_time_of(timing)} {_revocation_of(judgement)} {who}")
    found.notes += [f"{what} {note}" for note in _what_is_lacking(judgement)]


def _is_valid(timing: Timing) -> str:
    if stamp := timing.stamp:
        trusted = "trusted" if stamp.trusted else "not trusted"
        return f"is valid and trusted, time-stamped {in_utc(stamp.time)} by a server that is {trusted}."
    return _VALID


def _time_of(timing: Timing) -> str:
    words = f"Its certificate was judged {_JUDGED_AT[timing.basis].format(time=in_utc(timing.moment))}."
    if timing.proven_by and timing.basis in ("claim", "earlier stamp"):
        words += f" A later trusted time stamp proves that it existed by {in_utc(timing.proven_by)}."
    return words


def _revocation_of(judgement: Judgement) -> str:
    if judgement.distrust:
        return "Revocation was not checked."
    return _revocation_in_words(judgement.standing)


def _revocation_in_words(standing: Standing) -> str:
    """For a signature or a stamp that stands, so that any revocation came after it."""
    if not standing.evidence and not standing.unchecked:
        return "Revocation was not checked: the certificate is self-signed, so no authority can revoke it."
    reasons = "; ".join(reason for unchecked in standing.unchecked for reason in unchecked.reasons)
    if not standing.as_of:
        return f"Revocation was not checked: {reasons or 'there is no CRL or OCSP response about it'}."
    sources = " and ".join(dict.fromkeys(evidence.name for evidence in standing.evidence))
    if standing.revoked:
        outcome = f"{'; '.join(map(str, standing.revoked))}, which is after the trusted time stamp"
    else:
        outcome = f"none as of {in_utc(standing.as_of)}"
    if not standing.unchecked:
        return f"Revocation was checked by {sources}: {outcome}."
    names = " and ".join(name_of(unchecked.certificate) for unchecked in standing.unchecked)
    return (
        f"Revocation was not checked for {names}: {reasons or 'there is no CRL or OCSP response about it'}. "
        f"For the rest of the chain it was, by {sources}: {outcome}."
    )


def _what_is_lacking(judgement: Judgement) -> Iterator[str]:
    """Only what matters today: a certificate that is still valid lacks nothing yet."""
    timing = judgement.timing
    stamp = timing.stamp
    if stamp and stamp.distrust:
        outside = out_of_its_time(judgement.certificate, stamp.time)
        doubt = f" If its time is right, the signer's certificate {outside}." if outside else ""
        yield f"has a time stamp that is not trusted. {stamp.distrust}.{doubt}"
    elif stamp and stamp.lapsed:
        yield f"has a time stamp that is no longer proof: {_lapse(stamp.lapsed)}."
    expiry = judgement.chain.expiry
    if expiry >= datetime.now(UTC):
        return
    lacking = []
    if judgement.is_past_proof:
        lacking.append("a time stamp that proves that it was signed before then")
    if judgement.standing.unchecked:
        lacking.append("revocation data from the time of signing")
    if lacking:
        yield (
            f"has a certificate that expired on {in_utc(expiry)}, and lacks {', and '.join(lacking)}. "
            "`compliance preserve` adds that to a report's PDF, but only while its certificates are valid."
        )


def _lapse(expiry: datetime) -> str:
    return f"its server's certificate expired on {in_utc(expiry)}, and no archive time stamp was added before then"


def check_archive_stamps(reader: Any, trust: Trust, name: str, found: Verification) -> None:
    """Judges each archive time stamp of a PDF, and tells of what could not be read. Messages call the PDF by `name`."""
    found.faults += [f"{name}: {fault}." for fault in unknown_kinds(reader)]
    if unreadable := unreadable_in_store(reader):
        found.notes.append(
            f"{name}: its validation data has items that cannot be read ({unreadable}). They were left out."
        )
    if not reader.embedded_timestamp_signatures:
        return
    stamps = list(JudgedPdf(reader, trust).archive_stamps())
    for stamp, fault in stamps:
        what = f"{name}: the archive time stamp of {in_utc(stamp.time)} by {name_of(stamp.certificate)}"
        if fault:
            found.faults.append(f"{what} {fault}.")
        elif stamp.distrust:
            found.notes.append(f"{what} is not trusted, so it proves nothing. {stamp.distrust}.")
        elif stamp.lapsed:
            found.notes.append(f"{what} is no longer proof: {_lapse(stamp.lapsed)}.")
        else:
            is_the_last = stamp is stamps[-1][0]
            renewal = f" It must be renewed before {stamp.chain.expiry:%Y-%m-%d}." if is_the_last else ""
            revocation = _revocation_in_words(stamp.standing)
            who = described(stamp.certificate)
            found.checked.append(f"{what} {_VALID}{renewal} {revocation} {who}")


@contextmanager
def damage_reported(what: str, found: Verification) -> Iterator[None]:
    """A damaged file can make a parser raise anything at all. That is a finding of the verification, and not a crash."""
    try:
        yield
    except ComplianceError as error:
        found.faults.append(f"{what}: {error}")
    except PermissionError:
        found.faults.append(f"{what} could not be read. If Excel or another program has it open, close it there.")
    except Exception as error:
        found.faults.append(f"{what} is damaged: {type(error).__name__}: {error}")

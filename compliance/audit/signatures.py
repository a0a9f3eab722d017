"""Checking signatures against the certificates that the verifier chose to trust. Nothing is fetched."""

import asyncio
import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from asn1crypto import cms
from pyhanko.keys import load_certs_from_pemder
from pyhanko.sign.diff_analysis import ModificationLevel
from pyhanko.sign.validation import (
    SignatureCoverageLevel,
    async_validate_detached_cms,
    validate_pdf_signature,
)
from pyhanko.sign.validation.generic_cms import extract_self_reported_ts
from pyhanko.sign.validation.settings import KeyUsageConstraints
from pyhanko_certvalidator import ValidationContext

from compliance.audit.verdicts import Verification
from compliance.basics.errors import ComplianceError
from compliance.signing.keys import identity

_ANY_USAGE = KeyUsageConstraints(key_usage=set())
"""A certificate need not state that its key is meant for signing."""


def load_trust(paths: Sequence[str | Path]) -> list[Any]:
    """The certificates in these files."""
    certificates = []
    for path in paths:
        try:
            found = list(load_certs_from_pemder([str(path)]))
            # A certificate is parsed only when it is used, so reading its subject here brings out any damage.
            certificates += [certificate for certificate in found if certificate.subject.human_friendly]
        except (OSError, ValueError, TypeError) as error:
            raise ComplianceError(f"{path} is not a readable certificate in PEM or DER: {error}") from None
    return certificates


@contextmanager
def _quietly() -> Iterator[None]:
    """pyHanko logs a traceback for what is reported here in words."""
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)


def _validation_options(trust: Sequence[Any], moment: datetime | None) -> dict[str, Any]:
    """A certificate is judged at the time of signing, so that a report still verifies after it has expired."""
    context = ValidationContext(trust_roots=list(trust), moment=moment, allow_fetching=False)
    return {"signer_validation_context": context, "ts_validation_context": context, "key_usage_settings": _ANY_USAGE}


def _judge(status: Any, what: str, found: Verification, *, untouched: bool = True) -> None:
    """Puts pyHanko's status into words. A signature on a document that was touched later is never listed as sound."""
    what = f"{what} by {identity(status.signing_cert)['name']}"
    stamp = status.timestamp_validity
    if not (status.intact and status.valid):
        found.faults.append(f"{what} is invalid: the signed bytes were changed.")
    elif stamp and not (stamp.intact and stamp.valid):
        found.faults.append(f"{what} has a time stamp that is invalid.")
    elif not status.trusted:
        issuer = status.signing_cert.issuer.human_friendly
        found.faults.append(
            f"{what} is sound, but its certificate is not trusted. "
            f"If you trust {issuer}, name its certificate with --trust."
        )
    elif untouched:
        found.checked.append(f"{what} is valid and trusted{_time_stamp_in_words(stamp)}.")


def _time_stamp_in_words(stamp: Any) -> str:
    if not stamp:
        return ""
    trusted = "trusted" if stamp.trusted else "not trusted"
    return f", time-stamped {stamp.timestamp:%Y-%m-%d %H:%M} UTC by a server that is {trusted}"


def check_pdf_signature(signature: Any, trust: Sequence[Any], what: str, found: Verification, *, last: bool) -> None:
    with _quietly():
        status = validate_pdf_signature(signature, **_validation_options(trust, signature.self_reported_timestamp))
    untouched = _is_untouched(status, last=last)
    if status.intact and not untouched:
        found.faults.append(f"{what}: the document was changed after it was signed.")
    _judge(status, what, found, untouched=untouched)


def _is_untouched(status: Any, *, last: bool) -> bool:
    """The last signature must cover the whole file. After an earlier one, fields may be signed or filled in."""
    if status.coverage is None or status.modification_level is None:
        return False
    needed = SignatureCoverageLevel.ENTIRE_FILE if last else SignatureCoverageLevel.ENTIRE_REVISION
    return status.coverage >= needed and status.modification_level <= ModificationLevel.FORM_FILLING


def check_detached(
    content: bytes, signature: bytes, trust: Sequence[Any], what: str, found: Verification
) -> dict[str, str]:
    """Checks a signature that is kept apart from its content, and returns who signed."""
    signed = cms.ContentInfo.load(signature)["content"]
    with _quietly():
        moment = extract_self_reported_ts(signed["signer_infos"][0])
        status = asyncio.run(async_validate_detached_cms(content, signed, **_validation_options(trust, moment)))
    _judge(status, what, found)
    return identity(status.signing_cert)


@contextmanager
def damage_reported(what: str, found: Verification) -> Iterator[None]:
    """A damaged file can make a parser raise anything at all. That is a finding of the verification, and not a crash."""
    try:
        yield
    except ComplianceError as error:
        found.faults.append(f"{what}: {error}")
    except Exception as error:
        found.faults.append(f"{what} is damaged: {type(error).__name__}: {error}")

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


def load_trust(paths: Sequence[str | Path]) -> list[Any]:
    certificates = []
    for path in paths:
        try:
            found = list(load_certs_from_pemder([str(path)]))
            certificates += [each for each in found if each.subject.human_friendly]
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


def _contexts(trust: Sequence[Any], moment: datetime | None) -> dict[str, Any]:
    """A certificate is judged at the time of signing, so that a report still verifies after it has expired."""
    context = ValidationContext(trust_roots=list(trust), moment=moment, allow_fetching=False)
    return {"signer_validation_context": context, "ts_validation_context": context, "key_usage_settings": _ANY_USAGE}


def _judge(status: Any, what: str, found: Verification, *, sound: bool = True) -> None:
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
    elif sound:
        stamped = (
            f", time-stamped {stamp.timestamp:%Y-%m-%d %H:%M} UTC by a server that is "
            + ("trusted" if stamp.trusted else "not trusted")
            if stamp
            else ""
        )
        found.checked.append(f"{what} is valid and trusted{stamped}.")


def check_pdf_signature(signature: Any, trust: Sequence[Any], what: str, found: Verification, *, last: bool) -> None:
    with _quietly():
        status = validate_pdf_signature(signature, **_contexts(trust, signature.self_reported_timestamp))
    covered = SignatureCoverageLevel.ENTIRE_FILE if last else SignatureCoverageLevel.ENTIRE_REVISION
    level = status.modification_level
    untouched = (
        status.coverage is not None
        and status.coverage >= covered
        and level is not None
        and level <= ModificationLevel.FORM_FILLING
    )
    if status.intact and not untouched:
        found.faults.append(f"{what}: the document was changed after it was signed.")
    _judge(status, what, found, sound=untouched)


def check_detached(
    content: bytes, signature: bytes, trust: Sequence[Any], what: str, found: Verification
) -> dict[str, str]:
    """Returns who signed."""
    signed = cms.ContentInfo.load(signature)["content"]
    with _quietly():
        moment = extract_self_reported_ts(signed["signer_infos"][0])
        status = asyncio.run(async_validate_detached_cms(content, signed, **_contexts(trust, moment)))
    _judge(status, what, found)
    return identity(status.signing_cert)


@contextmanager
def damage_reported(what: str, found: Verification) -> Iterator[None]:
    """A damaged file can make a parser raise anything at all. That is a finding of the verification, and not a crash."""
    try:
        yield
    except Exception as error:
        found.faults.append(
            f"{what}: {error}"
            if isinstance(error, ComplianceError)
            else f"{what} is damaged: {type(error).__name__}: {error}"
        )

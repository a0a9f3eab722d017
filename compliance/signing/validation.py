"""Judging one signature against what the verifier chose to trust."""

import asyncio
import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from asn1crypto import cms
from pyhanko.keys import load_certs_from_pemder
from pyhanko.sign.validation import async_validate_detached_cms, validate_pdf_signature
from pyhanko.sign.validation.settings import KeyUsageConstraints
from pyhanko_certvalidator import ValidationContext

from compliance.basics.errors import ComplianceError
from compliance.signing.certificates import name_in, unfit_to_sign


@dataclass(frozen=True)
class Trust:
    """What signatures are judged by. `Trust()` trusts nobody, and still finds every fault that needs no trust."""

    roots: Sequence[Any] = ()
    intermediates: Sequence[Any] = ()
    revocation: Sequence[Any] = ()
    fetch: bool = False

    @classmethod
    def load(cls, roots: Sequence[str | Path], revocation: Sequence[str | Path] = (), fetch: bool = False) -> "Trust":
        certificates = []
        for path in roots:
            try:
                found = list(load_certs_from_pemder([str(path)]))
                certificates += [certificate for certificate in found if certificate.subject.human_friendly]
            except (OSError, ValueError, TypeError) as error:
                raise ComplianceError(f"{path} is not a readable certificate in PEM or DER: {error}") from None
        return cls(certificates, (), revocation, fetch)


@dataclass
class Judgement:
    """What was found of one signature. Each text follows the words "the signature by NAME"."""

    certificate: Any
    faults: list[str] = field(default_factory=list)
    """What is wrong with it, whoever is trusted."""
    distrust: str | None = None
    """Why its certificate does not lead to a trusted one."""
    stamp: Any = None


@contextmanager
def _quietly() -> Iterator[None]:
    logging.disable(logging.ERROR)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)


def _options(trust: Trust, moment: datetime | None) -> dict[str, Any]:
    context = ValidationContext(trust_roots=list(trust.roots), moment=moment, allow_fetching=False)
    usage = KeyUsageConstraints(key_usage=set())
    return {"signer_validation_context": context, "ts_validation_context": context, "key_usage_settings": usage}


def _judged(status: Any) -> Judgement:
    stamp = status.timestamp_validity
    judgement = Judgement(status.signing_cert, stamp=stamp)
    if not (status.intact and status.valid):
        judgement.faults.append("is invalid: the signed bytes were changed")
    elif stamp and not (stamp.intact and stamp.valid):
        judgement.faults.append("has a time stamp that is invalid")
    elif unfit := unfit_to_sign(status.signing_cert):
        judgement.faults.append(f"is refused: its certificate {unfit}")
    elif not status.trusted:
        judgement.distrust = (
            "is sound, but its certificate is not trusted. "
            f"If you trust {name_in(status.signing_cert.issuer)}, name its certificate with --trust"
        )
    return judgement


def judge_pdf_signature(signature: Any, trust: Trust) -> Judgement:
    """One of a pyHanko reader's `embedded_regular_signatures`. What later revisions changed is not judged here."""
    with _quietly():
        options = _options(trust, signature.self_reported_timestamp)
        return _judged(validate_pdf_signature(signature, skip_diff=True, **options))


def judge_detached(content: bytes, signature: bytes, trust: Trust) -> Judgement:
    """A CMS signature in DER, which is kept apart from its content."""
    signed = cms.ContentInfo.load(signature)["content"]
    attributes = signed["signer_infos"][0]["signed_attrs"].native or ()
    moment = next((each["values"][0] for each in attributes if each["type"] == "signing_time"), None)
    with _quietly():
        return _judged(asyncio.run(async_validate_detached_cms(content, signed, **_options(trust, moment))))

"""The way from a certificate up to one that is trusted, as it stood at one moment. Revocation is judged elsewhere."""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Any, NamedTuple

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from pyhanko_certvalidator import CertificateValidator, ValidationContext
from pyhanko_certvalidator.errors import (
    InvalidCertificateError,
    PathBuildingError,
    PathValidationError,
)
from pyhanko_certvalidator.policy_decl import AcceptAllAlgorithms
from pyhanko_certvalidator.sig_validate import DefaultSignatureValidator

from compliance.signing.certificates import name_in, name_of, out_of_its_time, printable, short_key, weakness

_LONGEST_CHAIN = 10


class Link(NamedTuple):
    certificate: Any
    issuer: Any


@dataclass(frozen=True)
class Chain:
    certificates: Sequence[Any]
    """From the holder's own upwards, each followed by its issuer, for as far as the issuers are known."""
    trusted_at: int | None = None
    """The position of the one that is trusted."""
    distrust: str | None = None
    """Why it is not trusted, as a sentence without its full stop."""

    @property
    def links(self) -> list[Link]:
        return [Link(*pair) for pair in pairwise(self.certificates)]

    @property
    def relied_on(self) -> Sequence[Any]:
        """The holder's own, and those between it and the trusted one."""
        return self.certificates[: self.trusted_at or 1]

    @property
    def expiry(self) -> datetime:
        return min(certificate.not_valid_after for certificate in self.relied_on)


def signed_by(certificate: Any, content: bytes, signature: bytes, algorithm: Any) -> bool:
    """Whether the key of this certificate made the signature."""
    try:
        DefaultSignatureValidator().validate_signature(signature, content, certificate.public_key, algorithm)
    # The library asserts that the key is of the kind that the algorithm names.
    except (InvalidSignature, UnsupportedAlgorithm, ValueError, AssertionError):
        return False
    return True


def issued_by(certificate: Any, issuer: Any) -> bool:
    if certificate.issuer != issuer.subject:
        return False
    content = certificate["tbs_certificate"].dump()
    return signed_by(issuer, content, certificate.signature, certificate["signature_algorithm"])


def chain_of(certificate: Any, roots: Sequence[Any], others: Sequence[Any], moment: datetime) -> Chain:
    """`others` may complete the chain, and are not trusted for being there. The holder's own dates are not judged."""
    known = [*roots, *others]
    if any(certificate.dump() == root.dump() for root in roots):
        return Chain(_continued([certificate], known), trusted_at=0)
    # A certificate that is out of its time still has an issuer, and the caller tells of the dates.
    moment = min(max(moment, certificate.not_valid_before), certificate.not_valid_after)
    issuing_roots = [root for root in roots if not _unfit_root(root, moment)]
    try:
        path = _validated(certificate, issuing_roots, others, moment)
    except (PathBuildingError, PathValidationError, InvalidCertificateError) as error:
        certificates = _continued([certificate], known)
        return Chain(certificates, distrust=_why_not_trusted(certificates, roots, moment, error))
    for issuer in path[1:-1]:
        if weak := weakness(issuer):
            return Chain(path, distrust=f"The certificate of the authority {name_of(issuer)} {weak}")
    return Chain(_continued(path, known), trusted_at=len(path) - 1)


def _validated(certificate: Any, roots: Sequence[Any], others: Sequence[Any], moment: datetime) -> list[Any]:
    # The library would take a certificate that only borrows a root's name and key for that root.
    roots = [root for root in roots if root.public_key.dump() != certificate.public_key.dump()]
    context = ValidationContext(
        trust_roots=roots,
        other_certs=list(others),
        moment=moment,
        allow_fetching=False,
        revocation_mode="none",
        algorithm_usage_policy=AcceptAllAlgorithms(),
    )
    path = asyncio.run(CertificateValidator(certificate, validation_context=context).async_validate_path())
    return list(path.iter_certs(include_root=True))[::-1]


def _unfit_root(root: Any, moment: datetime) -> str | None:
    """To trust a person's certificate is not to trust those that the person might issue with it."""
    has_no_extensions_by_design = root["tbs_certificate"]["version"].native == "v1"
    if not (root.ca or has_no_extensions_by_design):
        return "is not an authority's, so it vouches for no other"
    if moment > root.not_valid_after:
        return out_of_its_time(root, moment)
    return short_key(root)


def _continued(certificates: Sequence[Any], known: Sequence[Any]) -> list[Any]:
    """Goes on past the trusted one, since the authority above may have revoked it."""
    chain = list(certificates)
    while len(chain) < _LONGEST_CHAIN and not issued_by(chain[-1], chain[-1]):
        seen = {certificate.sha256 for certificate in chain}
        issuer = next((each for each in known if each.sha256 not in seen and issued_by(chain[-1], each)), None)
        if issuer is None:
            break
        chain.append(issuer)
    return chain


def _why_not_trusted(certificates: Sequence[Any], roots: Sequence[Any], moment: datetime, error: Exception) -> str:
    trusted = {root.sha256 for root in roots}
    for position, issuer in enumerate(certificates[1:], start=1):
        if issuer.sha256 not in trusted:
            continue
        if unfit := _unfit_root(issuer, moment):
            return f"The trusted certificate of {name_of(issuer)} {unfit}"
        for between in certificates[1:position]:
            if outside := out_of_its_time(between, moment):
                return f"The certificate of the authority {name_of(between)} {outside}"
        return f"Its chain to {name_of(issuer)} does not hold: {printable(error).rstrip('.')}"
    highest = certificates[-1].issuer
    if any(root.subject == highest for root in roots):
        return f"It names {name_in(highest)} as its issuer, but the trusted certificate of that name did not issue it"
    return f"If you trust {printable(highest.human_friendly)}, name its certificate with --trust"

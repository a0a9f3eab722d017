"""Reading a list of revoked certificates (CRL, RFC 5280) or an OCSP response (RFC 6960), and asking it about one."""

import base64
import hashlib
import re
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from asn1crypto import core, crl, ocsp
from cryptography import x509

from compliance.signing.certificates import (
    OCSP_SIGNING,
    broken_hash,
    hash_in,
    name_in,
    name_of,
    out_of_its_time,
    purposes_of,
)
from compliance.signing.chains import Link, issued_by, signed_by

_PEM_BLOCK = re.compile(rb"-----BEGIN [A-Z0-9 ]+-----([^-]+)-----END ")
"""asn1crypto's own reader of PEM needs many minutes for a national authority's list."""
_EXPIRED_CERTIFICATES_KEPT = "2.5.29.60"
_UNDERSTOOD_IN_A_LIST = {"issuing_distribution_point", "delta_crl_indicator", "authority_key_identifier", "crl_number"}


class UnusableError(Exception):
    """The data is about this certificate, or its issuer, and cannot be relied on. The words follow the data's name."""


class Statement(NamedTuple):
    """What one list or response says of one certificate."""

    as_of: datetime
    next_update: datetime | None
    revoked: datetime | None = None
    reason: str | None = None
    """As RFC 5280 names it, such as `key_compromise`."""


@dataclass(eq=False)
class Evidence:
    """One list or response. It remembers whether it was of use, so that a file that was not can be named."""

    name: str
    content: bytes
    """In DER."""
    used: bool = False
    complaints: list[str] = field(default_factory=list)

    def about(self, link: Link) -> Statement | None:
        """None if it is about other certificates. It may raise UnusableError."""
        raise NotImplementedError

    def subject(self) -> str:
        """What it is, for a message."""
        raise NotImplementedError


def read_evidence(name: str, content: bytes) -> list[Evidence]:
    """From DER or PEM. It raises ValueError with words that follow the name."""
    try:
        blocks = [base64.b64decode(block) for block in _PEM_BLOCK.findall(content)] or [content]
        return [_one(name, block) for block in blocks]
    except UnusableError as error:
        raise ValueError(str(error)) from None
    except (ValueError, TypeError, KeyError, IndexError, x509.InvalidVersion):
        raise ValueError("is neither a CRL nor an OCSP response, in DER or PEM") from None


def _one(name: str, content: bytes) -> Evidence:
    # A response begins with its status, and a list with the part that is signed.
    if isinstance(core.Sequence.load(content)[0], core.Enumerated):
        return Response(name, content)
    return RevocationList(name, content)


class RevocationList(Evidence):
    def __init__(self, name: str, content: bytes) -> None:
        super().__init__(name, content)
        self._parsed = crl.CertificateList.load(content)
        # This library finds one among a million entries without making an object of each.
        self._entries = x509.load_der_x509_crl(content)
        self._issuer = name_in(self._parsed.issuer)
        self._extensions = self._parsed["tbs_cert_list"]["crl_extensions"].native or ()

    def subject(self) -> str:
        return f"a CRL of {self._issuer}"

    def about(self, link: Link) -> Statement | None:
        if self._parsed.issuer != link.issuer.subject or not self._has_in_scope(link.certificate):
            return None
        self._check_signature(link.issuer)
        statement = Statement(self._entries.last_update_utc, self._entries.next_update_utc)
        entry = self._entries.get_revoked_certificate_by_serial_number(link.certificate.serial_number)
        if entry is not None and _reason_in(entry) != "remove_from_crl":
            return statement._replace(revoked=_invalid_since(entry), reason=_reason_in(entry))
        self._check_silence_means_good(link.certificate)
        return statement

    def _has_in_scope(self, certificate: Any) -> bool:
        """An authority may split its list by the kind of certificate, or by the address that each names."""
        scope = self._parsed.issuing_distribution_point_value
        if scope is None:
            return True
        other_kind = "only_contains_user_certs" if certificate.ca else "only_contains_ca_certs"
        if scope[other_kind].native or scope["only_contains_attribute_certs"].native:
            return False
        own_names = _names_of(scope)
        named = [name for point in certificate.crl_distribution_points_value or () for name in _names_of(point)]
        return not own_names or any(name in named for name in own_names)

    def _check_signature(self, issuer: Any) -> None:
        signed = self._parsed["tbs_cert_list"].dump()
        if not signed_by(issuer, signed, self._parsed.signature, self._parsed["signature_algorithm"]):
            raise UnusableError(f"is not signed by the issuer, {name_of(issuer)}")
        if issuer.key_usage_value is not None and "crl_sign" not in issuer.key_usage_value.native:
            raise UnusableError(f"is signed by {name_of(issuer)}, whose certificate does not allow it to sign a CRL")
        scope = self._parsed.issuing_distribution_point_value
        if scope is not None and scope["indirect_crl"].native:
            raise UnusableError("is an indirect CRL, which this program cannot read")

    def _check_silence_means_good(self, certificate: Any) -> None:
        scope = self._parsed.issuing_distribution_point_value
        if self._parsed.delta_crl_indicator_value is not None:
            raise UnusableError("is a delta CRL, which lists only the latest changes")
        if scope is not None and scope["only_some_reasons"].native:
            raise UnusableError("lists only some reasons for revocation")
        if self._parsed.critical_extensions - _UNDERSTOOD_IN_A_LIST:
            raise UnusableError("has a critical extension that this program does not know")
        kept = [each["extn_value"] for each in self._extensions if each["extn_id"] == _EXPIRED_CERTIFICATES_KEPT]
        kept_since = core.GeneralizedTime.load(kept[0]).native if kept else self._entries.last_update_utc
        _check_still_listed(certificate, kept_since)
        _check_hash(self._parsed["signature_algorithm"])


def _names_of(point: Any) -> list[Any]:
    names = point["distribution_point"].native or []
    return names if isinstance(names, list) else [names]


def _reason_in(entry: x509.RevokedCertificate) -> str | None:
    reasons = [each.value.reason.name for each in entry.extensions if isinstance(each.value, x509.CRLReason)]
    return reasons[0] if reasons else None


def _invalid_since(entry: x509.RevokedCertificate) -> datetime:
    """An authority may state that the key was lost before it was told."""
    stated = [each.value for each in entry.extensions if isinstance(each.value, x509.InvalidityDate)]
    return min([entry.revocation_date_utc, *(each.invalidity_date_utc for each in stated)])


def _check_still_listed(certificate: Any, kept_since: datetime) -> None:
    if certificate.not_valid_after < kept_since:
        raise UnusableError("was made after the certificate expired, when a revocation need no longer be listed")


def _check_hash(algorithm: Any) -> None:
    if broken := broken_hash(hash_in(algorithm)):
        raise UnusableError(f"is signed with {broken}, which can be forged")


class Response(Evidence):
    def __init__(self, name: str, content: bytes) -> None:
        super().__init__(name, content)
        self._parsed = ocsp.OCSPResponse.load(content)
        status = self._parsed["response_status"].native
        if status != "successful":
            raise UnusableError(f"is an OCSP responder's refusal ({str(status).replace('_', ' ')})")
        self._basic = self._parsed.basic_ocsp_response
        self._signed = self._basic["tbs_response_data"].dump()
        # It is parsed only when it is read, so reading all of it here brings out any damage.
        self._data = self._basic["tbs_response_data"].copy().native
        self._responders = [each for each in self._basic["certs"] or () if each.copy().native]

    def subject(self) -> str:
        return "an OCSP response"

    def about(self, link: Link) -> Statement | None:
        answer = next((each for each in self._data["responses"] if _identifies(each["cert_id"], link)), None)
        if answer is None:
            return None
        self._check_signature(link.issuer)
        statement = Statement(answer["this_update"], answer["next_update"])
        extensions = {each["extn_id"]: each["extn_value"] for each in answer["single_extensions"] or ()}
        status = answer["cert_status"]
        if isinstance(status, dict):
            since = status["revocation_time"]
            if "invalidity_date" in extensions:
                since = min(since, extensions["invalidity_date"])
            return statement._replace(revoked=since, reason=status["revocation_reason"])
        if status != "good":
            raise UnusableError("says that the responder does not know the certificate")
        _check_still_listed(link.certificate, extensions.get("archive_cutoff", statement.as_of))
        _check_hash(self._basic["signature_algorithm"])
        return statement

    def _check_signature(self, issuer: Any) -> None:
        appointed = [
            responder
            for responder in self._responders
            if OCSP_SIGNING in purposes_of(responder)
            and issued_by(responder, issuer)
            and not out_of_its_time(responder, self._data["produced_at"])
        ]
        signature = self._basic["signature"].native
        algorithm = self._basic["signature_algorithm"]
        if not any(signed_by(each, self._signed, signature, algorithm) for each in [issuer, *appointed]):
            raise UnusableError(f"is not signed by the issuer, {name_of(issuer)}, or by a responder that it appointed")


def _identifies(identifier: dict[str, Any], link: Link) -> bool:
    algorithm = identifier["hash_algorithm"]["algorithm"]
    if identifier["serial_number"] != link.certificate.serial_number or algorithm not in hashlib.algorithms_guaranteed:
        return False
    return identifier["issuer_key_hash"] == hashlib.new(algorithm, bytes(link.issuer.public_key["public_key"])).digest()

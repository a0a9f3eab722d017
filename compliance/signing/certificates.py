"""What a certificate says of its holder, and what it is fit for. Whether it is trusted is a matter for chains.py."""

import unicodedata
from datetime import UTC, datetime
from typing import Any

_FEWEST_BITS = {"rsa": 2048, "rsassa_pss": 2048, "dsa": 2048, "ec": 256}
_KINDS_OF_KEY = {"rsa": "RSA", "rsassa_pss": "RSA", "dsa": "DSA", "ec": "elliptic-curve"}
_BROKEN_HASHES = {"md2": "MD2", "md5": "MD5", "sha1": "SHA-1"}
_SIGNING_USAGES = {"digital_signature", "non_repudiation"}
_ENCRYPTING_USAGES = {"key_encipherment", "data_encipherment", "key_agreement", "encipher_only", "decipher_only"}
_DOCUMENT_SIGNING = {
    "1.3.6.1.5.5.7.3.36",  # RFC 9336
    "1.3.6.1.4.1.311.10.3.12",  # Microsoft's
    "1.2.840.113583.1.1.5",  # Adobe's
}
_ANY_PURPOSE = "2.5.29.37.0"
_TLS_SERVER = "1.3.6.1.5.5.7.3.1"
TLS_CLIENT = "1.3.6.1.5.5.7.3.2"
_CODE_SIGNING = "1.3.6.1.5.5.7.3.3"
_E_MAIL = "1.3.6.1.5.5.7.3.4"
_TIME_STAMPING = "1.3.6.1.5.5.7.3.8"
OCSP_SIGNING = "1.3.6.1.5.5.7.3.9"
_PURPOSES_OF_MACHINES = {
    _TLS_SERVER: "a TLS server",
    _TIME_STAMPING: "a time-stamp server",
    OCSP_SIGNING: "an OCSP responder",
}
_LONGEST_NAME = 200


def printable(text: object) -> str:
    """Text from a certificate or a server, on one line, with nothing that a terminal would obey or hide."""
    one_line = " ".join(str(text).split())
    shown = "".join("\ufffd" if unicodedata.category(letter).startswith("C") else letter for letter in one_line)
    return shown if len(shown) <= _LONGEST_NAME else f"{shown[:_LONGEST_NAME]}…"


def name_of(certificate: Any) -> str:
    return name_in(certificate.subject)


def name_in(distinguished_name: Any) -> str:
    """The common name, or the whole name if it has none."""
    return _part(distinguished_name, "common_name") or printable(distinguished_name.human_friendly)


def described(certificate: Any) -> str:
    """The organisation, issuer and fingerprint, by which an auditor tells two people of one name apart."""
    organisation = _part(certificate.subject, "organization_name") or "none stated"
    issuer = name_in(certificate.issuer)
    if issuing_organisation := _part(certificate.issuer, "organization_name"):
        issuer = f"{issuer} ({issuing_organisation})"
    return f"Organisation: {organisation}. Issuer: {issuer}. SHA-256 fingerprint: {certificate.sha256.hex()}."


def _part(distinguished_name: Any, part: str) -> str:
    value = distinguished_name.native.get(part, "")
    return printable(", ".join(map(str, value)) if isinstance(value, list) else value)


def purposes_of(certificate: Any) -> set[str]:
    """Its extended key usage, as dotted numbers."""
    return {purpose.dotted for purpose in certificate.extended_key_usage_value or ()}


def unfit_to_sign(certificate: Any) -> str | None:
    """Why this certificate may not sign a report, or None if it may. The words follow "the certificate of NAME"."""
    return _unfit_usage(certificate) or _unfit_purpose(certificate) or weakness(certificate)


def unfit_to_stamp(certificate: Any) -> str | None:
    """Why this certificate may not be a time-stamp server's, in the same form. RFC 3161 allows it no other purpose."""
    if purposes_of(certificate) != {_TIME_STAMPING}:
        return "is not for a time-stamp server: its extended key usage must be time stamping alone"
    return _unfit_usage(certificate) or weakness(certificate)


def _unfit_usage(certificate: Any) -> str | None:
    if certificate.key_usage_value is None:
        return None
    usages = certificate.key_usage_value.native
    if usages & _SIGNING_USAGES:
        return None
    if usages and usages <= _ENCRYPTING_USAGES:
        return "is for encryption only, not for signing documents"
    if "key_cert_sign" in usages:
        return "is for issuing certificates, not for signing documents"
    return "has a key usage that does not allow signing documents"


def _unfit_purpose(certificate: Any) -> str | None:
    purposes = purposes_of(certificate)
    if not purposes or purposes & _DOCUMENT_SIGNING:
        return None
    for purpose, holder in _PURPOSES_OF_MACHINES.items():
        if purpose in purposes:
            return f"is for {holder}, not for signing documents"
    if purposes & {_E_MAIL, _ANY_PURPOSE}:
        return None
    if _CODE_SIGNING in purposes:
        return "is for signing software, not for signing documents"
    if TLS_CLIENT not in purposes:
        return f"is for other purposes than signing documents ({', '.join(sorted(purposes))})"
    # A card often has two certificates, and only the one for signing has non-repudiation.
    usages = certificate.key_usage_value
    if usages is not None and "non_repudiation" in usages.native:
        return None
    return "is for logging in, not for signing documents"


def out_of_its_time(certificate: Any, moment: datetime) -> str | None:
    if moment > certificate.not_valid_after:
        return f"had expired on {in_utc(certificate.not_valid_after)}"
    if moment < certificate.not_valid_before:
        return f"was not valid before {in_utc(certificate.not_valid_before)}"
    return None


def in_utc(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%d %H:%M} UTC"


def weakness(certificate: Any) -> str | None:
    """Nothing rests on a certificate's signature of itself, so its hash may be any."""
    broken = broken_hash(hash_in(certificate["signature_algorithm"]))
    if broken and not certificate.self_issued:
        return f"was issued with {broken}, which can be forged"
    return short_key(certificate)


def short_key(certificate: Any) -> str | None:
    key = certificate.public_key
    fewest = _FEWEST_BITS.get(key.algorithm)
    if fewest is None or key.bit_size >= fewest:
        return None
    kind = _KINDS_OF_KEY[key.algorithm]
    return f"has a key that is too short: {key.bit_size} bits, where an {kind} key needs {fewest}"


def broken_hash(*algorithms: str | None) -> str | None:
    """The usual name of the first of these hashes that can be forged."""
    return next((_BROKEN_HASHES[name] for name in algorithms if name in _BROKEN_HASHES), None)


def hash_in(signature_algorithm: Any) -> str | None:
    """The hash that a signature's algorithm names. Some name none, and leave it to the signature."""
    try:
        return signature_algorithm.hash_algo
    except ValueError:
        return None

"""Signing keys, from a PKCS#12 file or a PKCS#11 token. A passphrase or PIN is used once and kept nowhere."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from compliance.basics.errors import ComplianceError

# The libraries for keys are imported where they are used, since every command loads this module and few of them sign.


class SigningError(ComplianceError):
    """A step of sign-off was refused, and the message says why.

    Either the key or the time-stamp server could not be used, or the rules of sign-off do not allow the step.
    """


@dataclass(frozen=True)
class KeyFile:
    """A signing key in a PKCS#12 file."""

    path: str | Path
    """The `.p12` or `.pfx` file. It must hold both the private key and its certificate."""
    passphrase: str = field(default="", repr=False)
    """The file's passphrase, or empty if it has none. It is never stored or printed."""


@dataclass(frozen=True)
class Token:
    """A signing key on a PKCS#11 token, such as a smart card. The key never leaves the token."""

    module: str | Path
    """The path of the token's PKCS#11 library, such as `/usr/lib/libtoken.so`."""
    pin: str = field(repr=False)
    """The user's PIN. It is never stored or printed. A token locks after a few wrong tries."""
    token_label: str | None = None
    """The label of the token to use. It may be left out if there is only one token."""
    key_label: str | None = None
    """The label of the key to use. It may be left out if the token holds only one private key."""


@contextmanager
def open_signer(key: KeyFile | Token) -> Iterator[Any]:
    """A pyHanko signer, whose certificate is valid now."""
    opening = _from_token(key) if isinstance(key, Token) else _from_file(key)
    with opening as signer:
        certificate = signer.signing_cert
        if not certificate.not_valid_before <= datetime.now(UTC) <= certificate.not_valid_after:
            period = f"{certificate.not_valid_before:%Y-%m-%d} to {certificate.not_valid_after:%Y-%m-%d}"
            raise SigningError(f"The certificate of {identity(certificate)['name']} is valid only from {period}.")
        yield signer


def identity(certificate: Any) -> dict[str, str]:
    """What the trail records of a signer."""
    subject = certificate.subject
    name = str(subject.native.get("common_name") or subject.human_friendly)
    return {
        "name": " ".join(name.split()),
        "subject": subject.human_friendly,
        "issuer": certificate.issuer.human_friendly,
        "certificate_sha256": certificate.sha256.hex(),
        "key_sha256": certificate.public_key.sha256.hex(),
    }


def signer_of(private_key: Any, certificate: Any, chain: list[Any]) -> Any:
    """A pyHanko signer, from a key and certificates of the cryptography library."""
    from asn1crypto import keys, x509
    from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
    from pyhanko.sign import SimpleSigner
    from pyhanko_certvalidator.registry import SimpleCertificateStore

    # pyHanko works with asn1crypto's objects, so each is passed over as DER.
    own = x509.Certificate.load(certificate.public_bytes(Encoding.DER))
    issuers = [x509.Certificate.load(issuer.public_bytes(Encoding.DER)) for issuer in chain]
    secret = keys.PrivateKeyInfo.load(private_key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption()))
    return SimpleSigner(own, secret, SimpleCertificateStore.from_certs(issuers))


@contextmanager
def _from_file(key: KeyFile) -> Iterator[Any]:
    from cryptography.hazmat.primitives.serialization.pkcs12 import load_key_and_certificates

    try:
        content = Path(key.path).read_bytes()
        passphrase = key.passphrase.encode() if key.passphrase else None
        private_key, certificate, chain = load_key_and_certificates(content, passphrase)
    except OSError as error:
        raise SigningError(f"{key.path} cannot be read: {error.strerror}.") from None
    except ValueError:
        raise SigningError(
            f"{key.path} cannot be opened: the passphrase is wrong, or it is not a PKCS#12 file."
        ) from None
    if not (private_key and certificate):
        raise SigningError(f"{key.path} must hold both a private key and its certificate.")
    yield signer_of(private_key, certificate, chain)


@contextmanager
def _from_token(key: Token) -> Iterator[Any]:
    import pkcs11

    try:
        connected = pkcs11.lib(str(key.module)).get_tokens()
        tokens = [token for token in connected if token.flags & pkcs11.TokenFlag.TOKEN_INITIALIZED]
        token = _the_one_labelled(key.token_label, tokens, what="token", option="--token")
        with token.open(user_pin=key.pin) as session:
            yield _signer_in(session, key.key_label)
    except pkcs11.PinIncorrect:
        raise SigningError("The PIN is wrong. A token locks after a few wrong tries.") from None
    except pkcs11.PKCS11Error as error:
        reason = f"{type(error).__name__} {error}".strip()
        raise SigningError(f"The token cannot be used through {key.module}: {reason}") from None


def _signer_in(session: Any, key_label: str | None) -> Any:
    """On a token, a private key and its certificate share an identifier."""
    from asn1crypto import x509
    from pkcs11 import Attribute, ObjectClass
    from pyhanko.sign.pkcs11 import PKCS11Signer

    private_keys = list(session.get_objects({Attribute.CLASS: ObjectClass.PRIVATE_KEY}))
    key_id = _the_one_labelled(key_label, private_keys, what="key", option="--key").id
    own = None
    chain = []
    for stored in list(session.get_objects({Attribute.CLASS: ObjectClass.CERTIFICATE})):
        certificate = x509.Certificate.load(stored[Attribute.VALUE])
        chain.append(certificate)
        if own is None and stored[Attribute.ID] == key_id:
            own = certificate
    if own is None:
        raise SigningError("The token has no certificate with the key's identifier.")
    # Many tokens, SoftHSM among them, sign with an elliptic-curve key only what is already hashed.
    hash_first = own.public_key.algorithm == "ec"
    return PKCS11Signer(session, signing_cert=own, key_id=key_id, ca_chain=chain, use_raw_mechanism=hash_first)


def _the_one_labelled(label: str | None, candidates: list[Any], *, what: str, option: str) -> Any:
    """With no label given, there must be only one candidate."""
    matching = [candidate for candidate in candidates if label in (None, candidate.label)]
    if not matching:
        raise SigningError(f"There is no such {what}.")
    if len(matching) > 1:
        labels = ", ".join(candidate.label for candidate in matching)
        raise SigningError(f"There are several {what}s ({labels}): name one with {option}.")
    return matching[0]

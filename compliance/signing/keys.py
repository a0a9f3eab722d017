"""Signing keys, from a PKCS#12 file or a PKCS#11 token. A passphrase or PIN is used once and kept nowhere."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from compliance.basics.errors import ComplianceError


class SigningError(ComplianceError):
    """A key cannot be used, or the rules of sign-off do not allow the step."""


@dataclass(frozen=True)
class KeyFile:
    """A PKCS#12 file."""

    path: str | Path
    passphrase: str = field(default="", repr=False)


@dataclass(frozen=True)
class Token:
    """A key on a PKCS#11 token. The labels may be left out where there is only one token, or one key on it."""

    module: str | Path
    pin: str = field(repr=False)
    token_label: str | None = None
    key_label: str | None = None


@contextmanager
def open_signer(key: KeyFile | Token) -> Iterator[Any]:
    """A pyHanko signer."""
    with _from_token(key) if isinstance(key, Token) else _from_file(key) as signer:
        certificate = signer.signing_cert
        if not certificate.not_valid_before <= datetime.now(UTC) <= certificate.not_valid_after:
            period = f"{certificate.not_valid_before:%Y-%m-%d} to {certificate.not_valid_after:%Y-%m-%d}"
            raise SigningError(f"The certificate of {identity(certificate)['name']} is valid only from {period}.")
        yield signer


def identity(certificate: Any) -> dict[str, str]:
    subject = certificate.subject
    return {
        "name": " ".join(str(subject.native.get("common_name") or subject.human_friendly).split()),
        "subject": subject.human_friendly,
        "issuer": certificate.issuer.human_friendly,
        "certificate_sha256": certificate.sha256.hex(),
        "key_sha256": certificate.public_key.sha256.hex(),
    }


def signer_of(private_key: Any, certificate: Any, chain: list[Any]) -> Any:
    """From objects of the cryptography library."""
    from asn1crypto import keys, x509
    from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
    from pyhanko.sign import SimpleSigner
    from pyhanko_certvalidator.registry import SimpleCertificateStore

    own, *others = (x509.Certificate.load(each.public_bytes(Encoding.DER)) for each in (certificate, *chain))
    secret = keys.PrivateKeyInfo.load(private_key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption()))
    return SimpleSigner(own, secret, SimpleCertificateStore.from_certs(others))


@contextmanager
def _from_file(key: KeyFile) -> Iterator[Any]:
    from cryptography.hazmat.primitives.serialization.pkcs12 import load_key_and_certificates

    try:
        private_key, certificate, chain = load_key_and_certificates(
            Path(key.path).read_bytes(), key.passphrase.encode() or None
        )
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
    from asn1crypto import x509
    from pkcs11 import Attribute, ObjectClass
    from pyhanko.sign.pkcs11 import PKCS11Signer

    def only(things: list[Any], what: str, option: str) -> Any:
        if len(things) != 1:
            labels = ", ".join(each.label for each in things)
            raise SigningError(
                f"There are several {what}s ({labels}): name one with {option}."
                if things
                else f"There is no such {what}."
            )
        return things[0]

    try:
        tokens = [
            each for each in pkcs11.lib(str(key.module)).get_tokens() if each.flags & pkcs11.TokenFlag.TOKEN_INITIALIZED
        ]
        with only([each for each in tokens if key.token_label in (None, each.label)], "token", "--token").open(
            user_pin=key.pin
        ) as session:
            secrets = list(session.get_objects({Attribute.CLASS: ObjectClass.PRIVATE_KEY}))
            key_id = only([each for each in secrets if key.key_label in (None, each.label)], "key", "--key").id
            held = [
                (each[Attribute.ID], x509.Certificate.load(each[Attribute.VALUE]))
                for each in list(session.get_objects({Attribute.CLASS: ObjectClass.CERTIFICATE}))
            ]
            if not (own := next((certificate for its_id, certificate in held if its_id == key_id), None)):
                raise SigningError("The token has no certificate with the key's identifier.")
            # Many tokens, SoftHSM among them, sign with an elliptic-curve key only what is already hashed.
            raw = own.public_key.algorithm == "ec"
            yield PKCS11Signer(
                session, signing_cert=own, key_id=key_id, ca_chain=[each for _, each in held], use_raw_mechanism=raw
            )
    except pkcs11.PinIncorrect:
        raise SigningError("The PIN is wrong. A token locks after a few wrong tries.") from None
    except pkcs11.PKCS11Error as error:
        raise SigningError(
            f"The token cannot be used through {key.module}: {type(error).__name__} {error}".strip()
        ) from None

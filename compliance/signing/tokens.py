"""Signing with a key on a PKCS#11 token. A PIN that the token refuses is never sent again, since it would lock."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import pkcs11
from asn1crypto import core
from cryptography.exceptions import InvalidSignature
from pkcs11 import Attribute, KeyType, ObjectClass, TokenFlag
from pyhanko.sign import Signer
from pyhanko.sign.pkcs11 import select_pkcs11_signing_params
from pyhanko_certvalidator.registry import SimpleCertificateStore
from pyhanko_certvalidator.sig_validate import DefaultSignatureValidator

from compliance.signing.certificates import name_of, printable
from compliance.signing.errors import SigningError
from compliance.signing.issuers import Certificates, certificate_from, has_issued, issuers_of
from compliance.signing.key_choice import Candidate, Wanted, choose

_LOCKED = "The token is locked after too many wrong PINs. Unlock it with its PUK, in the program that came with it."
_WRONG_PIN = (pkcs11.PinIncorrect, pkcs11.PinInvalid, pkcs11.PinLenRange)
_KEY_TYPES = {"rsa": KeyType.RSA, "ec": KeyType.EC}
_ROOM_FOR_A_SIGNATURE = 512
"""In bytes: enough for any elliptic curve, and for RSA up to 4096 bits."""


@contextmanager
def signer_on_token(
    module: str, pin: str, token_label: str | None, wanted: Wanted, chain: Mapping[str, Certificates]
) -> Iterator[Signer]:
    try:
        token = _token_labelled(token_label, module)
        _check_before_login(token, pin)
        with token.open(user_pin=pin) as session:
            certificates = list(_certificates_on(session))
            chosen = choose(_candidates(session, certificates), wanted)
            issuers = issuers_of(chosen.certificate, [certificate for _id, certificate in certificates], chain)
            yield _TokenSigner(chosen, issuers, pin)
    except _WRONG_PIN:
        raise SigningError("The PIN is wrong. It was tried once. A token locks after a few wrong tries.") from None
    except pkcs11.PinLocked:
        raise SigningError(_LOCKED) from None
    except pkcs11.PinExpired:
        raise SigningError("The PIN has expired. Change it in the program that came with the token.") from None
    except (pkcs11.DeviceRemoved, pkcs11.TokenNotPresent):
        raise SigningError("The token was taken out. Put it in, and sign again.") from None
    except pkcs11.PKCS11Error as error:
        reason = f"{type(error).__name__} {error}".strip()
        raise SigningError(f"The token cannot be used through {module}: {reason}") from None


def _token_labelled(label: str | None, module: str) -> Any:
    """With no label given, there must be only one."""
    tokens = [token for token in pkcs11.lib(module).get_tokens() if token.flags & TokenFlag.TOKEN_INITIALIZED]
    if not tokens:
        raise SigningError(f"There is no such token: {module} finds none. Put it in, and sign again.")
    matching = [token for token in tokens if label in (None, token.label)]
    if len(matching) == 1:
        return matching[0]
    labels = ", ".join(printable(token.label) for token in matching or tokens)
    if not matching:
        raise SigningError(f"There is no such token. The labels are: {labels}.")
    if len({token.label for token in matching}) == 1:
        raise SigningError(f"There are several tokens with one label ({labels}): take out all but the one to use.")
    raise SigningError(f"There are several tokens ({labels}): name one with --token.")


def _check_before_login(token: Any, pin: str) -> None:
    if token.flags & TokenFlag.USER_PIN_LOCKED:
        raise SigningError(_LOCKED)
    has_a_pin_pad = token.flags & TokenFlag.PROTECTED_AUTHENTICATION_PATH
    if not pin and not has_a_pin_pad:
        raise SigningError("The PIN is empty. It was not tried, since a token locks after a few wrong tries.")


def _objects(session: Any, kind: ObjectClass) -> list[Any]:
    return list(session.get_objects({Attribute.CLASS: kind}))


def _attribute(stored: Any, attribute: Attribute) -> Any:
    """None if the object lacks it, or the token keeps it to itself."""
    with suppress(pkcs11.AttributeTypeInvalid, pkcs11.AttributeSensitive, pkcs11.FunctionFailed):
        return stored[attribute]
    return None


def _certificates_on(session: Any) -> Iterator[tuple[bytes, Any]]:
    """Each that can be read, with its identifier."""
    for stored in _objects(session, ObjectClass.CERTIFICATE):
        if certificate := certificate_from(_attribute(stored, Attribute.VALUE) or b""):
            yield _attribute(stored, Attribute.ID) or b"", certificate


def _candidates(session: Any, certificates: Sequence[tuple[bytes, Any]]) -> list[Candidate]:
    private_keys = [key for key in _objects(session, ObjectClass.PRIVATE_KEY) if _attribute(key, Attribute.SIGN)]
    if not private_keys:
        raise SigningError("There is no such key: the token has none that may sign.")
    points = [(key.id, _attribute(key, Attribute.EC_POINT)) for key in _objects(session, ObjectClass.PUBLIC_KEY)]
    distinct = {certificate.sha256: certificate for _id, certificate in certificates}
    candidates = []
    for certificate in distinct.values():
        public_key = certificate.public_key
        # An authority's certificate may have been put on the token under the identifier of the key.
        others = [each for each in distinct.values() if each.public_key.sha256 != public_key.sha256]
        if any(has_issued(certificate, each) for each in others):
            continue
        # A renewed certificate is not always given the identifier of its key.
        identifiers = {identifier for identifier, each in certificates if each.public_key.sha256 == public_key.sha256}
        identifiers |= {identifier for identifier, point in points if point and _is_point_of(public_key, point)}
        if keys := [key for key in private_keys if _may_belong(key, public_key, identifiers)]:
            candidates.append(Candidate(certificate, keys))
    if not candidates:
        raise SigningError("The token has no certificate for a key that may sign. Have its issuer put one on it.")
    return candidates


def _is_point_of(public_key: Any, point: bytes) -> bool:
    """Tokens give the point either bare or wrapped in ASN.1."""
    if public_key.algorithm != "ec":
        return False
    bare = public_key["public_key"].native
    return point in (bare, core.OctetString(bare).dump())


def _may_belong(private_key: Any, public_key: Any, identifiers: set[bytes]) -> bool:
    if _KEY_TYPES.get(public_key.algorithm, private_key.key_type) != private_key.key_type:
        return False
    modulus = _attribute(private_key, Attribute.MODULUS) if public_key.algorithm == "rsa" else None
    if modulus:
        return int.from_bytes(modulus) == public_key["public_key"].parsed["modulus"].native
    return private_key.id in identifiers


class _TokenSigner(Signer):
    """pyHanko's own looks the key up again by its label or identifier, which a renewed key may share with the old."""

    def __init__(self, chosen: Candidate, issuers: Certificates, pin: str) -> None:
        super().__init__(signing_cert=chosen.certificate, cert_registry=SimpleCertificateStore.from_certs(issuers))
        self._chosen = chosen
        self._pin = pin

    async def async_sign_raw(self, data: bytes, digest_algorithm: str, dry_run: bool = False) -> bytes:
        certificate = self._chosen.certificate
        if dry_run:
            # Only the size is wanted, so the token is not asked.
            return bytes(max(_ROOM_FOR_A_SIGNATURE, len(certificate.public_key.dump())))
        algorithm = self.get_signature_mechanism_for_digest(digest_algorithm)
        for key in self._chosen.keys:
            signature = self._signed_by(key, data, digest_algorithm)
            with suppress(InvalidSignature):
                DefaultSignatureValidator().validate_signature(signature, data, certificate.public_key, algorithm)
                return signature
        raise SigningError(
            f"The token's key does not belong to the certificate of {name_of(certificate)}, although they have one "
            "identifier. Have the issuer check the token. Nothing was signed."
        )

    def _signed_by(self, key: Any, data: bytes, digest_algorithm: str) -> bytes:
        wants_the_pin = _attribute(key, Attribute.ALWAYS_AUTHENTICATE)
        how = select_pkcs11_signing_params(
            self.get_signature_mechanism_for_digest(digest_algorithm),
            digest_algorithm.lower(),
            # Many tokens, SoftHSM among them, sign with an elliptic-curve key only what is already hashed.
            use_raw_mechanism=key.key_type == KeyType.EC,
            sign_kwargs={"pin": self._pin} if wants_the_pin else {},
        )
        try:
            signature = key.sign(how.pre_sign_transform(data) if how.pre_sign_transform else data, **how.sign_kwargs)
        except _WRONG_PIN:
            raise SigningError(
                "The token took the PIN for logging in, but its key wants another one for signing. Do not try again, "
                "since the key locks after a few wrong tries. Sign report.pdf in a PDF viewer, and use `sign --signed`."
            ) from None
        return how.post_sign_transform(signature) if how.post_sign_transform else signature

"""What a CMS signature or time stamp holds, and whether it fits the bytes that it is over. No trust is needed for it."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.hashes import Hash
from pyhanko.sign.general import ValueErrorWithMessage, extract_certificate_info, extract_signer_info
from pyhanko.sign.validation.generic_cms import validate_sig_integrity
from pyhanko_certvalidator.util import get_pyca_cryptography_hash

from compliance.signing.certificates import broken_hash, hash_in, printable

Digest = Callable[[str], bytes]
"""Gives the hash of the signed bytes, by the name of the algorithm."""
CHANGED = "is invalid: the signed bytes were changed"


def digest_of(content: bytes) -> Digest:
    def digest(algorithm: str) -> bytes:
        hashing = Hash(get_pyca_cryptography_hash(algorithm))
        hashing.update(content)
        return hashing.finalize()

    return digest


def signer_certificate(signed_data: Any) -> Any:
    return extract_certificate_info(signed_data).signer_cert


def certificates_in(signed_data: Any) -> list[Any]:
    return [each.chosen for each in signed_data["certificates"] or () if each.name == "certificate"]


def _attribute(signed_data: Any, among: str, name: str) -> list[Any]:
    attributes = extract_signer_info(signed_data)[among] or ()
    return [value for attribute in attributes if attribute["type"].native == name for value in attribute["values"]]


def stamps_on(signed_data: Any) -> list[Any]:
    """The signed data of each time stamp over the signature."""
    return [token["content"] for token in _attribute(signed_data, "unsigned_attrs", "signature_time_stamp_token")]


def stamped_time(signed_data: Any) -> datetime | None:
    """The time of its earliest time stamp, whether or not that is trusted."""
    times = [stamp["encap_content_info"]["content"].parsed["gen_time"].native for stamp in stamps_on(signed_data)]
    return min(times, default=None)


def signature_value(signed_data: Any) -> bytes:
    return extract_signer_info(signed_data)["signature"].native


def claimed_time(signed_data: Any) -> datetime | None:
    return next((time.native for time in _attribute(signed_data, "signed_attrs", "signing_time")), None)


def revocation_data_in(signed_data: Any) -> list[bytes]:
    """Lists and responses in DER: in CMS's own place for them, and in the attribute that Adobe's viewers write."""
    found = []
    for choice in signed_data["crls"] or ():
        found.append(choice.chosen.dump() if choice.name == "crl" else choice.chosen["other_rev_info"].dump())
    for archived in _attribute(signed_data, "signed_attrs", "adobe_revocation_info_archival"):
        found += [each.dump() for kind in ("crl", "ocsp") for each in archived[kind] or ()]
    return found


def forgeable_hash(signed_data: Any) -> str | None:
    signer = extract_signer_info(signed_data)
    return broken_hash(signer["digest_algorithm"]["algorithm"].native, hash_in(signer["signature_algorithm"]))


def integrity_fault(signed_data: Any, digest: Digest, content_type: str = "data") -> str | None:
    """Why the signature is not its certificate's over these bytes. The words follow "the signature"."""
    signer = extract_signer_info(signed_data)
    try:
        actual = digest(signer["digest_algorithm"]["algorithm"].native)
        intact, valid = validate_sig_integrity(signer, signer_certificate(signed_data), content_type, actual)
    except ValueErrorWithMessage as error:
        return f"is malformed: {printable(error.failure_message).rstrip('.')}"
    # The library asserts that the key is of the kind that the algorithm names.
    except (UnsupportedAlgorithm, AttributeError, AssertionError):
        return "uses an algorithm that this program does not know, or that does not fit its key"
    return None if intact and valid else CHANGED

"""The certificates that go into a signature beside the signer's own: its issuers, and no others."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from asn1crypto import cms, pem, x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from pyhanko_certvalidator.sig_validate import DefaultSignatureValidator

from compliance.signing.certificates import name_in, name_of
from compliance.signing.errors import SigningError

Certificates = Sequence[x509.Certificate]


def read_chain(paths: Sequence[str | Path] | str | Path) -> dict[str, Certificates]:
    """The certificates of each file, which may be PEM, DER or PKCS#7."""
    chain: dict[str, Certificates] = {}
    for path in [paths] if isinstance(paths, str | Path) else paths:
        try:
            found = list(_certificates_in(Path(path).read_bytes()))
        except OSError as error:
            raise SigningError(f"{path} cannot be read: {error.strerror}.") from None
        except (ValueError, TypeError, KeyError):
            found = []
        if not found:
            raise SigningError(f"{path} holds no certificate that can be read. Give --chain a PEM, DER or .p7b file.")
        chain[str(path)] = found
    return chain


def _certificates_in(content: bytes) -> Iterator[x509.Certificate]:
    blocks = [content]
    if pem.detect(content):
        armoured = pem.unarmor(content.removeprefix(b"\xef\xbb\xbf"), multiple=True)
        blocks = [block for kind, _headers, block in armoured if kind in ("CERTIFICATE", "PKCS7", "CMS")]
    for block in blocks:
        if certificate := certificate_from(block):
            yield certificate
            continue
        bundle = cms.ContentInfo.load(block)["content"]["certificates"] or ()
        yield from filter(None, (certificate_from(each.dump()) for each in bundle))


def certificate_from(der: bytes) -> x509.Certificate | None:
    """None if it is no certificate. asn1crypto reads lazily, so the parts that are needed later are tried here."""
    try:
        certificate = x509.Certificate.load(der)
        _ = (certificate.subject.native, certificate.issuer.native, certificate.public_key.algorithm)
        _ = (certificate.not_valid_before, certificate.not_valid_after, certificate.key_usage_value)
    except (ValueError, TypeError, KeyError):
        return None
    return certificate


def issuers_of(own: x509.Certificate, at_hand: Certificates, files: Mapping[str, Certificates]) -> Certificates:
    """As far up as `at_hand` and `files` reach. A file that has none of them was given by mistake, and is refused."""
    offered = [*at_hand, *(certificate for certificates in files.values() for certificate in certificates)]
    found = {own.sha256: own}
    waiting = [own]
    last = own
    while waiting:
        last = waiting.pop()
        for each in offered:
            if each.sha256 not in found and has_issued(each, last):
                found[each.sha256] = each
                waiting.append(each)
    del found[own.sha256]
    for path, certificates in files.items():
        if not any(each.sha256 in found for each in certificates):
            raise SigningError(
                f"{path} holds no issuer of the certificate of {name_of(own)}. The chain goes as far as "
                f"{name_of(last)}, which was issued by {name_in(last.issuer)}. Give --chain that authority's "
                "certificate, or leave the file out."
            )
    return list(found.values())


def has_issued(issuer: x509.Certificate, certificate: x509.Certificate) -> bool:
    """An authority keeps its name when it changes its key, so the signature is checked too."""
    if issuer.subject != certificate.issuer:
        return False
    signed = certificate["tbs_certificate"].dump()
    algorithm = certificate["signature_algorithm"]
    try:
        DefaultSignatureValidator().validate_signature(certificate.signature, signed, issuer.public_key, algorithm)
    # The library asserts that the key is of the kind that the algorithm names.
    except (InvalidSignature, AssertionError):
        return False
    except (ValueError, NotImplementedError, UnsupportedAlgorithm):
        # Better one certificate too many than a gap in the chain.
        return True
    return True

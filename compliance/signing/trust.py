"""What signatures are judged by: the verifier's certificates and revocation data, and what a PDF brings itself."""

import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from asn1crypto import x509
from pyhanko.keys import load_certs_from_pemder
from pyhanko.pdf_utils.misc import PdfError

from compliance.basics.errors import ComplianceError
from compliance.signing.chains import Chain, chain_of
from compliance.signing.issuers import read_chain
from compliance.signing.revocation import Standing, standing_of
from compliance.signing.revocation_data import Evidence, read_evidence
from compliance.signing.revocation_fetching import Fetcher
from compliance.signing.signed_data import certificates_in, revocation_data_in, stamps_on

EMBEDDED = "data in the PDF"


@dataclass(frozen=True)
class Trust:
    """`Trust()` trusts nobody, and still finds every fault that needs no trust."""

    roots: Sequence[Any] = ()
    intermediates: Sequence[Any] = ()
    """They may complete a chain, and are not trusted for being here."""
    revocation: Sequence[Evidence] = ()
    fetch: bool = False
    fetcher: Fetcher = field(default_factory=Fetcher, repr=False, compare=False)
    chain_files: Mapping[str, Sequence[Any]] = field(default_factory=dict, repr=False, compare=False)
    """The intermediates that the user gave, by file."""
    in_chains: set[bytes] = field(default_factory=set, repr=False, compare=False)
    """The hash of each certificate that has stood in a chain so far."""

    @classmethod
    def load(cls, roots: Sequence[str | Path], revocation: Sequence[str | Path] = (), fetch: bool = False) -> "Trust":
        """What `--trust`, `--revocation` and `--fetch-revocation` give. One Trust serves one verification."""
        return cls(
            roots=[certificate for path in roots for certificate in _certificates_at(path)],
            revocation=[evidence for path in revocation for evidence in _evidence_at(Path(path))],
            fetch=fetch,
        )

    def with_chain_files(self, paths: Sequence[str | Path]) -> "Trust":
        files = read_chain(paths)
        given = [certificate for certificates in files.values() for certificate in certificates]
        return replace(self._with(given, []), chain_files=files)

    def with_signature(self, signed_data: Any) -> "Trust":
        """With the certificates and the revocation data that a CMS signature and its time stamps carry."""
        carriers = [signed_data, *stamps_on(signed_data)]
        certificates = [certificate for carrier in carriers for certificate in certificates_in(carrier)]
        data = [content for carrier in carriers for content in revocation_data_in(carrier)]
        return self._with(certificates, data)

    def with_pdf(self, reader: Any) -> "Trust":
        """With what every signature in the PDF carries, and its store of validation data (DSS)."""
        certificates = list(_readable_certificates(stored(reader, "/Certs")))
        trust = self._with(certificates, [*stored(reader, "/CRLs"), *stored(reader, "/OCSPs")])
        for signature in reader.embedded_signatures:
            trust = trust.with_signature(signature.signed_data)
        return trust

    def _with(self, certificates: Sequence[Any], data: Sequence[bytes]) -> "Trust":
        distinct = {certificate.sha256: certificate for certificate in [*self.intermediates, *certificates]}
        evidence = [each for content in data for each in _readable_evidence(content)]
        return replace(self, intermediates=list(distinct.values()), revocation=[*self.revocation, *evidence])

    def chain(self, certificate: Any, moment: datetime) -> Chain:
        chain = chain_of(certificate, self.roots, self.intermediates, moment)
        self.in_chains.update(each.sha256 for each in chain.certificates[1:])
        return chain

    def standing(self, chain: Chain, moment: datetime) -> Standing:
        return standing_of(chain, self.revocation, self.fetcher if self.fetch else None, moment)

    def unused_files(self) -> list[str]:
        """A sentence for each of the user's files that has so far told nothing of any certificate."""
        sentences = [
            f"{path} was not used: it holds no issuer of any certificate here."
            for path, certificates in self.chain_files.items()
            if not any(certificate.sha256 in self.in_chains for certificate in certificates)
        ]
        for evidence in self.revocation:
            if evidence.used:
                continue
            if evidence.complaints:
                why = evidence.complaints[0]
            else:
                why = f"is {evidence.subject()}, and does not apply to any certificate here"
            sentences.append(f"{evidence.name} was not used: it {why}.")
        return sentences


def stored(reader: Any, kind: str) -> list[bytes]:
    """The certificates, lists or responses in a PDF's store."""
    try:
        return [_content_of(stream) for stream in reader.root["/DSS"][kind]]
    except (KeyError, TypeError):
        return []


def _content_of(stream: Any) -> bytes:
    """Empty if it is damaged, so that it counts as unreadable and does not hide the others."""
    try:
        return stream.get_object().data
    except (AttributeError, ValueError, zlib.error, PdfError):
        return b""


def unreadable_in_store(reader: Any) -> int:
    """How many of the store's items are not what they are listed as. They are left out of every judgement."""
    certificates = stored(reader, "/Certs")
    data = [*stored(reader, "/CRLs"), *stored(reader, "/OCSPs")]
    unreadable_data = [content for content in data if not _readable_evidence(content)]
    return len(certificates) - len(list(_readable_certificates(certificates))) + len(unreadable_data)


def _readable_certificates(contents: Sequence[bytes]) -> Iterator[Any]:
    for content in contents:
        try:
            if x509.Certificate.load(content).native:
                yield x509.Certificate.load(content)
        except (ValueError, TypeError, KeyError):
            continue


def _readable_evidence(content: bytes) -> list[Evidence]:
    try:
        return read_evidence(EMBEDDED, content)
    except ValueError:
        return []


def _certificates_at(path: str | Path) -> list[Any]:
    try:
        found = list(load_certs_from_pemder([str(path)]))
        if not found:
            raise ValueError("it holds none")
        # A certificate is parsed only when it is used, so reading its subject here brings out any damage.
        return [certificate for certificate in found if certificate.subject.human_friendly]
    except (OSError, ValueError, TypeError) as error:
        raise ComplianceError(f"{path} is not a readable certificate in PEM or DER: {error}") from None


def _evidence_at(path: Path) -> list[Evidence]:
    try:
        return read_evidence(path.name, path.read_bytes())
    except OSError as error:
        raise ComplianceError(f"{path} cannot be read: {error.strerror}.") from None
    except ValueError as error:
        raise ComplianceError(f"{path} {error}. Get the file from the authority that issued the certificate.") from None

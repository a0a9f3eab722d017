"""A report that was signed elsewhere: which run it names, and which signatures it bears. Nothing of it is believed yet."""

import io
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pyhanko.pdf_utils.reader import PdfFileReader

from compliance.basics.errors import ComplianceError
from compliance.reporting.envelope import MANIFEST
from compliance.signing.certificates import described, name_of, printable
from compliance.signing.keys import SigningError
from compliance.signing.pdf_reading import attachments_of, content_of, end_of

SIGN_AGAIN = (
    "Sign a fresh copy of report.pdf in its own field, with a certificate, and let the viewer save it as part of "
    "signing. Do not edit, print, optimise or export it, or use Save As afterwards."
)
_LARGEST_MANIFEST = 256 * 1024**2
_HEADER_WITHIN_BYTES = 1024


@dataclass(frozen=True)
class ReturnedPdf:
    name: str
    """What messages call it."""
    content: bytes
    reader: PdfFileReader
    format: int
    run: int
    run_hash: str
    """The hash of the run's entry."""
    head_hash: str
    """The hash of the run's latest entry when the PDF was rendered."""
    signatures: list[Any]
    """pyHanko's, in the order in which they were made, and without archive time stamps."""

    @classmethod
    def read(cls, file: str | Path | bytes) -> "ReturnedPdf":
        return cls.of(*_name_and_content(file))

    @classmethod
    def of(cls, name: str, content: bytes) -> "ReturnedPdf":
        if b"%PDF-" not in content[:_HEADER_WITHIN_BYTES]:
            raise SigningError(
                f"{name} is not a PDF. Give report.pdf with the signature inside it (PAdES), "
                "and not a .p7s, .p7m or ZIP file."
            )
        with damage_refused(name):
            reader = PdfFileReader(io.BytesIO(content), strict=False)
            if reader.encrypted:
                raise SigningError(f"{name} was encrypted, which rewrites the whole file. {SIGN_AGAIN}")
            envelope = _envelope(reader, name)
            entry = envelope["entry"]
            return cls(
                name=name,
                content=content,
                reader=reader,
                format=int(envelope["format"]),
                run=int(entry["run"]),
                run_hash=str(entry["hash"]),
                head_hash=str(envelope["head"]["hash"]),
                signatures=list(reader.embedded_regular_signatures),
            )

    def signers(self) -> dict[str, str]:
        """What each certificate says of its holder, by field."""
        with damage_refused(self.name):
            certificates = {printable(each.field_name): each.signer_cert for each in self.signatures}
            return {field: f"{name_of(each)}. {described(each)}" for field, each in certificates.items()}

    def up_to(self, signature: Any) -> bytes:
        """The file as it was when this signature had just been made."""
        return self.content[: end_of(signature)]


@contextmanager
def damage_refused(name: str) -> Iterator[None]:
    """A damaged file can make a parser raise anything at all."""
    try:
        yield
    except ComplianceError:
        raise
    except Exception as error:
        raise SigningError(
            f"{name} is damaged or incomplete ({type(error).__name__}: {error}). Have the signed file sent again."
        ) from error


def _name_and_content(file: str | Path | bytes) -> tuple[str, bytes]:
    if isinstance(file, bytes):
        return "The file", file
    try:
        return str(file), Path(file).read_bytes()
    except OSError as error:
        raise SigningError(f"{file} cannot be read: {error.strerror}.") from None


def _envelope(reader: PdfFileReader, name: str) -> dict[str, Any]:
    attached = attachments_of(reader).get(MANIFEST)
    content = None if attached is None else content_of(attached, _LARGEST_MANIFEST)
    if content is None:
        raise SigningError(
            f"{name} is not a report of this program, or has lost its attachments, as by printing to PDF. {SIGN_AGAIN}"
        )
    return json.loads(content)

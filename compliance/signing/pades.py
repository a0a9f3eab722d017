"""Making signatures: PAdES in a PDF, and detached CMS over other files."""

import asyncio
import io
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import PdfSignatureMetadata, PdfSigner
from pyhanko.sign.fields import SigFieldSpec, SigSeedSubFilter
from pyhanko.sign.general import SigningError as LibraryError
from pyhanko.sign.timestamps import HTTPTimeStamper, TimestampRequestError

from compliance.reporting.pdf_parts import APPROVED, OWN_KEY, show_status, stamp_style
from compliance.signing.keys import SigningError

_INK = (0.11, 0.15, 0.2)
"""The colour of a signature's text, as red, green and blue."""
_FONT_SIZE = 9
_LETTERS_PER_LINE = 34
_WAIT_FOR_TIME_STAMP_S = 20


def reason_for(role: str, head: tuple[int, str]) -> str:
    """Each signature states the chain's head at its time, under its own protection."""
    seq, digest = head
    return f"Signed as {role}. Trail entry {seq}: {digest}"


@contextmanager
def _stamper(url: str | None) -> Iterator[Any]:
    """A time stamper, or None if there is no server. A failure of the signing inside becomes a SigningError."""
    try:
        yield HTTPTimeStamper(url, timeout=_WAIT_FOR_TIME_STAMP_S) if url else None
    except (TimestampRequestError, TimeoutError) as error:
        raise SigningError(f"The time-stamp server {url} gave no stamp ({error}). Nothing was signed.") from None
    except LibraryError as error:
        raise SigningError(f"The key cannot sign: {error}") from None


def sign_pdf(
    pdf: bytes,
    signer: Any,
    role: str,
    head: tuple[int, str],
    lines: Sequence[str],
    approved: str | None,
    timestamp_url: str | None,
) -> bytes:
    """The same bytes, followed by a new revision. With `approved`, that text replaces the draft mark in it."""
    writer = IncrementalPdfFileWriter(io.BytesIO(pdf))
    if approved:
        show_status(writer, APPROVED, approved)
    about = PdfSignatureMetadata(
        field_name=role, md_algorithm="sha256", reason=reason_for(role, head), subfilter=SigSeedSubFilter.PADES
    )
    place = _place_for(role, writer)
    with _stamper(timestamp_url) as stamper:
        style = stamp_style(_fitted(lines), _FONT_SIZE, _INK)
        pdf_signer = PdfSigner(about, signer, timestamper=stamper, stamp_style=style, new_field_spec=place)
        return pdf_signer.sign_pdf(writer).getvalue()


def _place_for(role: str, writer: IncrementalPdfFileWriter) -> SigFieldSpec:
    """When the report was laid out, the page and the box for each role's signature were noted in the PDF."""
    noted = [round(float(number)) for number in writer.root[OWN_KEY][f"/{role}"]]
    page, left, bottom, right, top = noted
    return SigFieldSpec(sig_field_name=role, on_page=page, box=(left, bottom, right, top))


def _fitted(lines: Sequence[str]) -> str:
    """Each line is wrapped to the width of the box, and cut if it would take more than two."""
    fitted = []
    for line in lines:
        fitted += textwrap.wrap(line, _LETTERS_PER_LINE, max_lines=2, placeholder="…")
    return "\n".join(fitted)


def sign_detached(content: bytes, signer: Any, timestamp_url: str | None) -> bytes:
    """A CMS signature in DER, which does not hold the content."""
    with _stamper(timestamp_url) as stamper:
        signing = signer.async_sign_general_data(content, "sha256", use_cades=True, timestamper=stamper)
        return asyncio.run(signing).dump()

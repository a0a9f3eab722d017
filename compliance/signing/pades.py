"""Making signatures: PAdES in a PDF, and detached CMS over other files."""

import asyncio
import io
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import PdfSignatureMetadata, PdfSigner
from pyhanko.sign.fields import MDPPerm, SigFieldSpec, SigSeedSubFilter

from compliance.reporting.pdf_parts import APPROVED, OWN_KEY
from compliance.reporting.pdf_stamps import show_status, stamp_style
from compliance.signing.reasons import reason_for
from compliance.signing.stamping import stamper

_INK = (0.11, 0.15, 0.2)
"""The colour of a signature's text, as red, green and blue."""
_APPROVING_INK = (0.07, 0.36, 0.27)
_FONT_SIZE = 9
_LETTERS_PER_LINE = 34


def sign_pdf(
    pdf: bytes,
    signer: Any,
    role: str,
    head: tuple[int, str],
    lines: Sequence[str],
    approved: str | None,
    timestamp_url: str | None,
    code: str = "en",
) -> bytes:
    """The same bytes, followed by a new revision that fills the field of `role`, in which `lines` are shown.

    `approved` is that word in the report's language, and is given for the approver alone. `code` names that language.
    """
    # The strict mode refuses what Okular has signed.
    writer = IncrementalPdfFileWriter(io.BytesIO(pdf), strict=False)
    about = PdfSignatureMetadata(
        field_name=role, md_algorithm="sha256", reason=reason_for(role, head, code), subfilter=SigSeedSubFilter.PADES
    )
    new_field = None
    if OWN_KEY in writer.root:
        # Format 1 has no field to sign in, and shows its state in other fields.
        new_field = _place_for(role, writer)
        if approved:
            show_status(writer, APPROVED, approved)
    else:
        lines = [approved, *lines] if approved else lines
        # Only a document's first signature can certify it.
        is_first = not writer.prev.embedded_signatures
        about = replace(about, certify=is_first, docmdp_permissions=MDPPerm.FILL_FORMS)
    style = stamp_style(_fitted(lines), _FONT_SIZE, _APPROVING_INK if approved else _INK)
    with stamper(timestamp_url) as time_stamper:
        pdf_signer = PdfSigner(about, signer, timestamper=time_stamper, stamp_style=style, new_field_spec=new_field)
        return pdf_signer.sign_pdf(writer, existing_fields_only=new_field is None).getvalue()


def _place_for(role: str, writer: IncrementalPdfFileWriter) -> SigFieldSpec:
    """When a report of format 1 was laid out, the page and the box for each role's signature were noted in the PDF."""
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
    with stamper(timestamp_url) as time_stamper:
        signing = signer.async_sign_general_data(content, "sha256", use_cades=True, timestamper=time_stamper)
        return asyncio.run(signing).dump()

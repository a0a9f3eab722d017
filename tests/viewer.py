"""Signing a PDF as another program would: with pyHanko alone, and nothing of this project."""

import io
from dataclasses import replace
from datetime import datetime
from unittest.mock import patch

from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import PdfSignatureMetadata, PdfSigner
from pyhanko.sign.fields import MDPPerm, SigSeedSubFilter

from compliance.signing.keys import signer_of


def signed_in_a_viewer(pdf, field, pair, *, pades=True, clock=None, first=None, locking=False, **options):
    """`first` changes the document in the same revision. `clock` is the time that the signer's computer shows."""
    writer = IncrementalPdfFileWriter(io.BytesIO(pdf))
    if first:
        first(writer)
    kind = SigSeedSubFilter.PADES if pades else SigSeedSubFilter.ADOBE_PKCS7_DETACHED
    about = PdfSignatureMetadata(field_name=field, subfilter=kind)
    if locking:
        about = replace(about, certify=True, docmdp_permissions=MDPPerm.NO_CHANGES)
    signer = PdfSigner(about, signer_of(*pair, []), **options)
    with patch("pyhanko.sign.signers.pdf_signer.datetime", wraps=datetime) as clocks:
        if clock:
            clocks.now.return_value = clock
        return signer.sign_pdf(writer).getvalue()

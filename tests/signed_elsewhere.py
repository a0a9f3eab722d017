"""PDFs signed by pyHanko alone, as a viewer would sign them, with whatever its signer's clock says."""

import asyncio
import io
from unittest.mock import patch

from asn1crypto import tsp
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.pdf_utils.writer import PageObject, PdfFileWriter
from pyhanko.sign import PdfSignatureMetadata, PdfSigner, PdfTimeStamper
from pyhanko.sign.fields import SigSeedSubFilter
from pyhanko.sign.signers import pdf_signer
from pyhanko.sign.timestamps import TimeStamper

from authority import day, time_stamp_reply
from compliance.audit.signatures import check_archive_stamps, check_pdf_signature
from compliance.audit.verdicts import Verification
from compliance.signing.trust import Trust

_ROOM = 16_000
"""For a signature. Stating it spares the trial signature by which pyHanko would measure it."""


def blank_pdf():
    writer = PdfFileWriter()
    contents = writer.add_object(generic.StreamObject(stream_data=b""))
    writer.insert_page(PageObject(contents, generic.ArrayObject(map(generic.NumberObject, (0, 0, 200, 200)))))
    output = io.BytesIO()
    writer.write(output)
    return output.getvalue()


class Stamper(TimeStamper):
    """The authority's time stamps with no server between. The options are those of `time_stamp_reply`."""

    def __init__(self, authority, days=0, pair=None, **options):
        super().__init__()
        self.pair = pair or authority.issue_stamper(days=(-3000, 3000))
        self.options = {"chain": [authority.intermediate.certificate], "days": days, **options}

    async def async_request_tsa_response(self, request):
        return tsp.TimeStampResp.load(
            await asyncio.to_thread(time_stamp_reply, request.dump(), self.pair, **self.options)
        )


def signed(pdf, signer, field="preparer", *, clock=0, stamper=None, kind=SigSeedSubFilter.PADES, **about):
    """`clock` is how many days the signer's clock is off."""
    metadata = PdfSignatureMetadata(field_name=field, subfilter=kind, **{"md_algorithm": "sha256", **about})
    with patch.object(pdf_signer, "datetime", wraps=pdf_signer.datetime) as clock_of_the_signer:
        clock_of_the_signer.now = lambda tz=None: day(clock)
        signing = PdfSigner(metadata, signer, timestamper=stamper)
        return signing.sign_pdf(IncrementalPdfFileWriter(io.BytesIO(pdf)), bytes_reserved=_ROOM).getvalue()


def archive_stamped(pdf, stamper):
    writer = IncrementalPdfFileWriter(io.BytesIO(pdf))
    return PdfTimeStamper(stamper).timestamp_pdf(writer, "sha256", bytes_reserved=_ROOM).getvalue()


def judged(pdf, roots, revocation=(), fetch=False):
    """What `verify` says of the signatures and time stamps of any PDF."""
    found = Verification()
    trust = Trust.load(roots, revocation, fetch)
    reader = PdfFileReader(io.BytesIO(pdf))
    for signature in reader.embedded_regular_signatures:
        check_pdf_signature(signature, trust, f"the signature as {signature.field_name}", found)
    check_archive_stamps(reader, trust, "the PDF", found)
    found.notes += trust.unused_files()
    return found

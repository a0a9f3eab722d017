"""Adding to a signed PDF what will be needed to verify it after its certificates have expired (PAdES B-LT, B-LTA)."""

import io
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from asn1crypto import crl, ocsp
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.signers import PdfTimeStamper
from pyhanko.sign.validation import DocumentSecurityStore

from compliance.reporting.pdf_form import RECIPIENT
from compliance.signing import revisions
from compliance.signing.certificates import in_utc, name_of
from compliance.signing.chains import Chain, issued_by
from compliance.signing.keys import SigningError
from compliance.signing.revocation import Standing
from compliance.signing.revocation_data import Response, RevocationList
from compliance.signing.stamping import stamper
from compliance.signing.trust import Trust, stored
from compliance.signing.validation import JudgedPdf, unknown_kinds
from compliance.signing.validation_times import Stamp


class Extended(NamedTuple):
    content: bytes
    """The same bytes, followed by the new revisions."""
    renew_before: date | None
    notices: list[str]


class _Holder(NamedTuple):
    """A signer or a time-stamp server."""

    chain: Chain
    standing: Standing


def extended(pdf: bytes, trust: Trust, timestamp_url: str | None) -> Extended:
    """Adds the validation data that the PDF lacks, and then an archive time stamp if there is a server."""
    if faults := revisions.faults(pdf):
        raise _refusal(f"it was changed after it was made: {faults[0].rstrip('.')}")
    holders, notices = _holders_in(pdf, trust)
    content = _with_validation_data(pdf, holders)
    renew_before = None
    if timestamp_url:
        content = _with_archive_stamp(content, timestamp_url)
        stamp = _newest_stamp(content, trust)
        server = _Holder(stamp.chain, stamp.standing)
        notices += _without_revocation_data(server)
        # Which certificate a server uses is known only from its stamp, so that one's data follows it.
        content = _with_validation_data(content, [server])
        renew_before = stamp.chain.expiry.date()
    else:
        notices.append(
            "No archive time stamp was added, so the report will not outlive the certificates of its time stamps, "
            "or of its signers if it has none. Name a server with --timestamp-url."
        )
    return Extended(content, renew_before, list(dict.fromkeys([*notices, *trust.unused_files()])))


def _refusal(reason: str) -> SigningError:
    return SigningError(f"The report cannot be preserved, and nothing was added to it: {reason}.")


def _judged(pdf: bytes, trust: Trust) -> tuple[Any, JudgedPdf]:
    """The roots that the PDF carries serve to gather the data. Whether to trust them is for its verifier to say."""
    reader = PdfFileReader(io.BytesIO(pdf), strict=False)
    carried = trust.with_pdf(reader).intermediates
    roots = [certificate for certificate in carried if issued_by(certificate, certificate)]
    return reader, JudgedPdf(reader, replace(trust, roots=[*trust.roots, *roots]))


def _holders_in(pdf: bytes, trust: Trust) -> tuple[list[_Holder], list[str]]:
    """With notices of what can no longer be had. A signature that does not stand today is not worth preserving."""
    reader, judged = _judged(pdf, trust)
    if unknown := unknown_kinds(reader):
        raise _refusal(unknown[0])
    if not reader.embedded_regular_signatures:
        raise _refusal("it is not signed")
    holders = []
    notices = []
    for signature in reader.embedded_regular_signatures:
        judgement = judged.judge(signature)
        what = f"the signature by {name_of(judgement.certificate)}"
        if signature.field_name == RECIPIENT and judgement.distrust and not judgement.faults:
            notices.append(f"No data was added for the recipient: {what} {judgement.distrust}.")
            continue
        if fault := next(iter(judgement.faults), judgement.distrust):
            raise _refusal(f"{what} {fault}")
        holders.append(_Holder(judgement.chain, judgement.standing))
        if judgement.is_past_proof:
            notices.append(
                f"A certificate of {what} expired on {in_utc(judgement.chain.expiry)}. "
                "A stamp that is added now cannot prove that the signature is older."
            )
    for stamp, fault in judged.archive_stamps():
        if fault:
            raise _refusal(f"the archive time stamp of {in_utc(stamp.time)} {fault}")
    for stamp in judged.stamps:
        what = f"The time stamp of {in_utc(stamp.time)}"
        if stamp.distrust:
            notices.append(f"{what} is not trusted, so no data was added for it. {stamp.distrust}.")
        elif stamp.lapsed:
            notices.append(f"{what} can no longer be renewed: its certificate expired on {in_utc(stamp.lapsed)}.")
        else:
            # The server's key must have been safe until the next stamp, so data from its own day is too old.
            holders.append(_Holder(stamp.chain, judged.trust.standing(stamp.chain, stamp.existed_by)))
    for holder in holders:
        notices += _without_revocation_data(holder)
    return holders, notices


def _without_revocation_data(holder: _Holder) -> list[str]:
    """Data that can still be had is demanded. Where none can, the rest is still worth adding."""
    notices = []
    for unchecked in holder.standing.unchecked:
        lack = f"there is no revocation data for the certificate of {name_of(unchecked.certificate)}"
        if unchecked.reasons:
            lack += f" ({'; '.join(unchecked.reasons)})"
        if unchecked.obtainable:
            raise _refusal(f"{lack}. Give its CRL or OCSP response with --revocation, or use --fetch-revocation")
        notices.append(
            f"The validation data is not complete: {lack}. If its authority has any, add it with --revocation."
        )
    return notices


def _with_validation_data(pdf: bytes, holders: Sequence[_Holder]) -> bytes:
    writer = IncrementalPdfFileWriter(io.BytesIO(pdf), strict=False)
    there = {content for kind in ("/Certs", "/CRLs", "/OCSPs") for content in stored(writer.prev, kind)}
    certificates = [each for holder in holders for each in holder.chain.certificates if each.dump() not in there]
    data = [each for holder in holders for each in holder.standing.evidence if each.content not in there]
    if not certificates and not data:
        return pdf
    DocumentSecurityStore.supply_dss_in_writer(
        writer,
        None,
        certs=certificates,
        crls=[crl.CertificateList.load(each.content) for each in data if isinstance(each, RevocationList)],
        ocsps=[ocsp.OCSPResponse.load(each.content) for each in data if isinstance(each, Response)],
    )
    output = io.BytesIO()
    writer.write(output)
    return output.getvalue()


def _with_archive_stamp(pdf: bytes, url: str) -> bytes:
    with stamper(url) as server:
        assert server is not None
        writer = IncrementalPdfFileWriter(io.BytesIO(pdf), strict=False)
        return PdfTimeStamper(server).timestamp_pdf(writer, "sha256").getvalue()


def _newest_stamp(pdf: bytes, trust: Trust) -> Stamp:
    _reader, judged = _judged(pdf, trust)
    *_earlier, (stamp, fault) = judged.archive_stamps()
    if fault:
        raise _refusal(f"the new time stamp {fault}")
    if stamp.distrust:
        raise _refusal(f"the new time stamp is not trusted. {stamp.distrust}")
    return stamp

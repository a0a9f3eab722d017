"""Judging signatures against what the verifier chose to trust. What later revisions changed is not judged here."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from asn1crypto import cms
from pyhanko.pdf_utils.generic import parse_pdf_date
from pyhanko.pdf_utils.misc import PdfError
from pyhanko.sign.fields import enumerate_sig_fields
from pyhanko.sign.validation import SignatureCoverageLevel

from compliance.signing import signed_data
from compliance.signing.certificates import in_utc, out_of_its_time, printable, unfit_to_sign
from compliance.signing.chains import Chain
from compliance.signing.pdf_reading import end_of
from compliance.signing.revocation import Standing
from compliance.signing.trust import Trust
from compliance.signing.validation_times import Stamp, Timing, judge_stamp, timing_of

__all__ = [
    "JudgedPdf",
    "Judgement",
    "Trust",
    "faults_at_face_value",
    "judge_detached",
    "judge_pdf_signature",
    "unknown_kinds",
]

_KINDS = {
    "/Sig": ("/ETSI.CAdES.detached", "/adbe.pkcs7.detached"),
    "/DocTimeStamp": ("/ETSI.RFC3161",),
}
_WHOSE_TIME = {
    "stamp": "a trusted time stamp dates it {time}",
    "claim": "its signer dates it {time}",
    "earlier stamp": "it was made after the trusted time stamp of {time}",
    "later stamp": "it was made before the trusted time stamp of {time}",
    "now": "it is now {time}",
}


@dataclass(frozen=True)
class Judgement:
    """What was found of one signature. Each text follows the words "the signature by NAME"."""

    faults: list[str]
    """What is wrong with it, apart from whether its certificate is trusted."""
    chain: Chain
    timing: Timing
    standing: Standing

    @property
    def certificate(self) -> Any:
        return self.chain.certificates[0]

    @property
    def is_past_proof(self) -> bool:
        """Whether a certificate has expired, and no stamp proves that the signature was made before."""
        expiry = self.chain.expiry
        return expiry < (self.timing.proven_by or datetime.now(UTC))

    @property
    def distrust(self) -> str | None:
        """Why its certificate does not lead to a trusted one."""
        if not self.chain.distrust:
            return None
        return f"is sound, but its certificate is not trusted. {self.chain.distrust}"


def judge_pdf_signature(signature: Any, trust: Trust) -> Judgement:
    """One of a pyHanko reader's `embedded_regular_signatures`."""
    return JudgedPdf(signature.reader, trust).judge(signature)


def faults_at_face_value(signature: Any) -> list[str]:
    """For one who has no list of trusted certificates: what an auditor who trusts its time-stamp servers will find."""
    servers = [stamp.certificate for stamp in JudgedPdf(signature.reader, Trust()).stamps]
    return judge_pdf_signature(signature, Trust(roots=servers)).faults


def judge_detached(content: bytes, signature: bytes, trust: Trust) -> Judgement:
    """A CMS signature in DER, which is kept apart from its content."""
    signed = cms.ContentInfo.load(signature)["content"]
    trust = trust.with_signature(signed)
    stamps = _stamps_on(signed, trust, later=())
    fault = _integrity_fault(signed, signed_data.digest_of(content))
    return _judged(signed, fault, stamps, timing_of(signed_data.claimed_time(signed), stamps), trust)


class JudgedPdf:
    """The time stamps of a PDF, each of which bounds the time of the signatures before and after it."""

    def __init__(self, reader: Any, trust: Trust) -> None:
        self.trust = trust.with_pdf(reader)
        self._signatures = sorted(reader.embedded_signatures, key=_start_of)
        self._faults = {each.field_name: _fault_in_pdf(each) for each in self._signatures}
        self._stamps: dict[str, list[Stamp]] = {}
        # From the last to the first, since a stamp outlives its certificate only by a later one.
        for signature in reversed(self._signatures):
            later = self._stamps_after(signature)
            if _is_archive_stamp(signature):
                stamps = [judge_stamp(signature.signed_data, signature.compute_digest, self.trust, later)]
            else:
                stamps = _stamps_on(signature.signed_data, self.trust, later)
            self._stamps[signature.field_name] = stamps

    @property
    def stamps(self) -> list[Stamp]:
        return [stamp for stamps in self._stamps.values() for stamp in stamps]

    def archive_stamps(self) -> Iterator[tuple[Stamp, str | None]]:
        """Each in turn, with its fault."""
        for signature in filter(_is_archive_stamp, self._signatures):
            (stamp,) = self._stamps[signature.field_name]
            yield stamp, self._faults[signature.field_name] or (None if stamp.intact else signed_data.CHANGED)

    def judge(self, signature: Any) -> Judgement:
        own = self._stamps[signature.field_name]
        covered = [other for other in self._signatures if _covers(signature, other)]
        earlier = [stamp for other in covered for stamp in self._stamps[other.field_name]]
        timing = timing_of(claimed_time(signature), own, earlier, self._stamps_after(signature))
        return _judged(signature.signed_data, self._faults[signature.field_name], own, timing, self.trust)

    def _stamps_after(self, signature: Any) -> list[Stamp]:
        """A stamp on a signature says nothing of the document unless that signature is whole."""
        covering = [other for other in self._signatures if _covers(other, signature)]
        return [
            stamp
            for other in covering
            if not self._faults[other.field_name]
            for stamp in self._stamps[other.field_name]
        ]


def unknown_kinds(reader: Any) -> list[str]:
    """A sentence for each signature of a kind that pyHanko's reader passes over as if its field were empty."""
    known = {signature.field_name for signature in reader.embedded_signatures}
    return [
        f"the signature in the field {printable(name)} {_wrong_kind(value.get_object())}"
        for name, value, _field in enumerate_sig_fields(reader, filled_status=True)
        if name not in known
    ]


def _wrong_kind(dictionary: Any) -> str | None:
    kind = str(dictionary.get("/SubFilter", "/none"))
    if kind in _KINDS.get(dictionary.get("/Type", "/Sig"), ()):
        return None
    weak = ", which rests on SHA-1" if "sha1" in kind else ""
    return (
        f"is of the kind {printable(kind[1:])}{weak}. Only ETSI.CAdES.detached (PAdES) and adbe.pkcs7.detached are "
        "accepted: choose one in the viewer's settings, and sign again"
    )


def _is_archive_stamp(signature: Any) -> bool:
    return signature.sig_object_type == "/DocTimeStamp"


def _start_of(signature: Any) -> int:
    """Where its own bytes begin in the file, which is where the first stretch that it covers ends."""
    return int(signature.byte_range[1])


def _covers(later: Any, earlier: Any) -> bool:
    return _start_of(earlier) < end_of(earlier) <= _start_of(later)


def _fault_in_pdf(signature: Any) -> str | None:
    if wrong := _wrong_kind(signature.sig_object):
        return wrong
    # An archive stamp's bytes are checked where it is judged as a stamp.
    fault = None if _is_archive_stamp(signature) else _integrity_fault(signature.signed_data, signature.compute_digest)
    if fault:
        return fault
    signature.compute_integrity_info(skip_diff=True)
    if signature.coverage < SignatureCoverageLevel.ENTIRE_REVISION:
        return "does not cover the whole document as it then was"
    return None


def _integrity_fault(signed: Any, digest: signed_data.Digest) -> str | None:
    if broken := signed_data.forgeable_hash(signed):
        return (
            f"is refused: it uses {broken}, which can be forged. Sign with SHA-256 or stronger: choose it as the viewer's "
            "hash algorithm (in Acrobat, the setting aSignHash), or update the token's driver"
        )
    return signed_data.integrity_fault(signed, digest)


def claimed_time(signature: Any) -> datetime | None:
    """Viewers put it in the CMS signature or in /M. One with no time zone is taken as UTC."""
    claimed = signed_data.claimed_time(signature.signed_data)
    if claimed is None and "/M" in signature.sig_object:
        try:
            # Some write an offset of zero after the Z.
            claimed = parse_pdf_date(re.sub("Z.*", "Z", str(signature.sig_object["/M"])), strict=False)
        except (PdfError, ValueError):
            return None
    return claimed.replace(tzinfo=claimed.tzinfo or UTC) if claimed else None


def _stamps_on(signed: Any, trust: Trust, later: Sequence[Stamp]) -> list[Stamp]:
    digest = signed_data.digest_of(signed_data.signature_value(signed))
    return [judge_stamp(token, digest, trust, later) for token in signed_data.stamps_on(signed)]


def _judged(signed: Any, fault: str | None, stamps: Sequence[Stamp], timing: Timing, trust: Trust) -> Judgement:
    certificate = signed_data.signer_certificate(signed)
    chain = trust.chain(certificate, timing.moment)
    standing = trust.standing(chain, timing.at_the_latest)
    if fault:
        return Judgement([fault], chain, timing, standing)
    faults = []
    if not all(stamp.intact for stamp in stamps):
        faults.append("has a time stamp that is invalid")
    if unfit := unfit_to_sign(certificate):
        faults.append(f"is refused: its certificate {unfit}")
    when = _WHOSE_TIME[timing.basis].format(time=in_utc(timing.moment))
    if outside := out_of_its_time(certificate, timing.moment):
        faults.append(f"is not valid: {when}, and its certificate {outside}")
    for revoked in standing.revoked:
        if timing.proven_by and timing.proven_by < revoked.time:
            continue
        if revoked.time <= timing.moment and timing.basis not in ("now", "later stamp"):
            faults.append(f"is not valid: {when}, and before that {revoked}")
        else:
            faults.append(f"cannot be passed: {revoked}, and no trusted time stamp proves that the signature is older")
    return Judgement(faults, chain, timing, standing)

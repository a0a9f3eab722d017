"""Whether a time-stamp server's answer is a sound stamp of what was asked. Whom to trust is for `verify` to judge."""

import hashlib

from asn1crypto import cms, tsp
from pyhanko.sign.general import extract_certificate_info, extract_signer_info
from pyhanko.sign.validation.generic_cms import validate_sig_integrity

_GRANTED = ("granted", "granted_with_mods")


class NoStampError(Exception):
    """Its text says what the server did, to follow "gave no stamp:"."""


def checked_stamp(answer: bytes, request: tsp.TimeStampReq) -> cms.ContentInfo:
    try:
        response = tsp.TimeStampResp.load(answer)
        # asn1crypto insists on a stamp, which a rejection lacks, so the status is read on its own.
        _check_status(tsp.PKIStatusInfo.load(response.contents))
        stamp = response["time_stamp_token"]
        _check_subject(stamp["content"], request)
        _check_signature(stamp["content"])
    except NoStampError:
        raise
    except Exception:
        # Damaged ASN.1 is found only when a part is read, and then raises errors of many kinds.
        raise NoStampError("its answer cannot be read as a time stamp") from None
    return stamp


def _check_status(status: tsp.PKIStatusInfo) -> None:
    if status["status"].native in _GRANTED:
        return
    failures = sorted(str(each).replace("_", " ") for each in status["fail_info"].native or ())
    reasons = [*failures, *(status["status_string"].native or ())]
    raise NoStampError(f"it rejected the request ({'; '.join(reasons) or 'with no reason'})")


def _check_subject(signed: cms.SignedData, request: tsp.TimeStampReq) -> None:
    stated = signed["encap_content_info"]["content"].parsed.native
    asked = request.native
    stated_hash = stated["message_imprint"]
    asked_hash = asked["message_imprint"]
    is_same_algorithm = stated_hash["hash_algorithm"]["algorithm"] == asked_hash["hash_algorithm"]["algorithm"]
    if not is_same_algorithm or stated_hash["hashed_message"] != asked_hash["hashed_message"]:
        raise NoStampError("its stamp is over another hash than the one that was sent")
    if stated["nonce"] != asked["nonce"]:
        raise NoStampError("its stamp answers another request, since the nonce is not the one that was sent")


def _check_signature(signed: cms.SignedData) -> None:
    if not signed["certificates"]:
        raise NoStampError("its stamp lacks the server's certificate, so nobody could check it")
    signer = extract_signer_info(signed)
    certificate = extract_certificate_info(signed).signer_cert
    content = bytes(signed["encap_content_info"]["content"])
    digest = hashlib.new(signer["digest_algorithm"]["algorithm"].native, content).digest()
    if not all(validate_sig_integrity(signer, certificate, "tst_info", digest)):
        raise NoStampError("the signature on its stamp is broken")

"""The moment at which a certificate is judged. Times are in days from now."""

import asyncio
import io

import pytest
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.signers import pdf_byterange
from pyhanko.sign.signers.pdf_cms import PdfCMSSignedAttributes

from authority import PURPOSE, Authority, day
from compliance.signing.validation import Trust, faults_at_face_value, judge_detached
from signed_elsewhere import Stamper, archive_stamped, blank_pdf, judged, signed


@pytest.fixture
def authority(tmp_path):
    return Authority(tmp_path)


@pytest.fixture
def expired(authority):
    return authority.signer(authority.issue("Ana", days=(-90, -30)))


def test_a_clock_set_back_does_not_beat_a_trusted_stamp(authority, expired):
    pdf = signed(blank_pdf(), expired, clock=-60, stamper=Stamper(authority))
    (fault,) = judged(pdf, [authority.root_file]).faults
    assert (
        f"a trusted time stamp dates it {day(0):%Y-%m-%d}" in fault and f"had expired on {day(-30):%Y-%m-%d}" in fault
    )
    assert "had expired" in faults_at_face_value(PdfFileReader(io.BytesIO(pdf)).embedded_signatures[0])[0]


def test_a_clock_set_forward_does_not_either(authority):
    early = authority.signer(authority.issue("Ana", days=(5, 30)))
    for stamper in (Stamper(authority), None):
        pdf = signed(blank_pdf(), early, clock=10, stamper=stamper)
        assert "was not valid before" in judged(pdf, [authority.root_file]).faults[0]


@pytest.mark.parametrize("clock", [-400, 0, 400])
def test_a_wrong_clock_does_no_harm_beside_a_trusted_stamp(authority, expired, clock):
    found = judged(signed(blank_pdf(), expired, clock=clock, stamper=Stamper(authority, -60)), [authority.root_file])
    assert found.passed and "judged at the stamped time" in found.checked[0]


def test_with_no_stamp_the_claim_counts_and_the_lack_is_told(authority, expired):
    found = judged(signed(blank_pdf(), expired, clock=-60), [authority.root_file])
    assert found.passed and f"the time that its signer claims, {day(-60):%Y-%m-%d}" in found.checked[0]
    assert "lacks a time stamp that proves" in found.notes[0]
    assert "its signer dates it" in judged(signed(blank_pdf(), expired), [authority.root_file]).faults[0]


def test_an_earlier_stamp_refutes_a_clock_set_back(authority, expired):
    first = signed(blank_pdf(), authority.signer(authority.issue("Ion")), stamper=Stamper(authority))
    (fault,) = judged(signed(first, expired, "approver", clock=-60), [authority.root_file]).faults
    assert "as approver" in fault and "made after the trusted time stamp" in fault


@pytest.mark.parametrize("by", ["signer", "archive"])
def test_a_later_stamp_bounds_the_time(authority, expired, by):
    def stamped(pdf, days):
        if by == "archive":
            return archive_stamped(pdf, Stamper(authority, days))
        later = authority.signer(authority.issue("Ion", days=(-900, 900)))
        return signed(pdf, later, "approver", stamper=Stamper(authority, days))

    honest = judged(stamped(signed(blank_pdf(), expired, clock=-60), -50), [authority.root_file])
    assert honest.passed and f"existed by {day(-50):%Y-%m-%d}" in honest.checked[0]
    too_early = judged(stamped(signed(blank_pdf(), expired, clock=-60), -100), [authority.root_file])
    assert "made before the trusted time stamp" in too_early.faults[0]
    # A certificate may expire between two signatures.
    late = judged(stamped(signed(blank_pdf(), expired, clock=-60), -10), [authority.root_file])
    assert late.passed and "lacks a time stamp that proves" in late.notes[0]


@pytest.mark.parametrize(
    ("server", "options", "words"),
    [
        ({}, {}, "is not for a time-stamp server"),
        ({"purposes": [PURPOSE.TIME_STAMPING, PURPOSE.SERVER_AUTH]}, {}, "is not for a time-stamp server"),
        ({"purposes": [PURPOSE.TIME_STAMPING], "usage": ["key_agreement"]}, {}, "for encryption only"),
        ({"purposes": [PURPOSE.TIME_STAMPING], "days": (-10, 900)}, {}, "was not valid before"),
        ({"purposes": [PURPOSE.TIME_STAMPING]}, {"hashed_with": "sha1"}, "uses SHA-1"),
    ],
)
def test_an_unfit_server_gives_no_time(authority, expired, server, options, words):
    stamper = Stamper(authority, -60, authority.issue("Server", **{"days": (-900, 900), **server}), **options)
    assert "had expired" in judged(signed(blank_pdf(), expired, stamper=stamper), [authority.root_file]).faults[0]
    found = judged(signed(blank_pdf(), expired, clock=-60, stamper=stamper), [authority.root_file])
    assert "by a server that is not trusted" in found.checked[0] and words in found.notes[0]


def test_a_stamp_that_is_not_trusted_still_raises_a_doubt(authority, expired, tmp_path):
    stamper = Stamper(Authority(tmp_path, "Other"))
    found = judged(signed(blank_pdf(), expired, clock=-60, stamper=stamper), [authority.root_file])
    assert "If its time is right, the signer's certificate had expired" in found.notes[0]


def test_a_stamp_over_other_bytes(authority):
    signer = authority.signer(authority.issue("Ana"))
    wrong = Stamper(authority, digest=bytes(32))
    assert (
        "time stamp that is invalid"
        in judged(signed(blank_pdf(), signer, stamper=wrong), [authority.root_file]).faults[0]
    )
    pdf = archive_stamped(signed(blank_pdf(), signer), wrong)
    assert "the archive time stamp of" in judged(pdf, [authority.root_file]).faults[0]


@pytest.mark.parametrize(
    "written", ["D:{}120000Z00'00'", "D:{}120000+02'00'", "D:{}120000-05'00", "D:{}120000", "D:{}"]
)
def test_the_ways_in_which_viewers_write_the_time(authority, expired, monkeypatch, written):
    text = pdf_byterange.generic.TextStringObject(written.format(f"{day(-60):%Y%m%d}"))
    monkeypatch.setattr(pdf_byterange, "pdf_date", lambda _time: text)
    found = judged(signed(blank_pdf(), expired), [authority.root_file])
    assert found.passed and f"claims, {day(-60):%Y-%m-%d}" in found.checked[0]


def test_a_detached_signature_is_judged_in_the_same_way(authority, expired):
    def faults(stamper):
        claim = PdfCMSSignedAttributes(signing_time=day(-60))
        signing = expired.async_sign_general_data(b"text", "sha256", signed_attr_settings=claim, timestamper=stamper)
        return judge_detached(b"text", asyncio.run(signing).dump(), Trust.load([authority.root_file])).faults

    assert not faults(None) and "had expired" in faults(Stamper(authority))[0]

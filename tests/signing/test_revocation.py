"""Revocation, from files, from the PDF and from the authority's server. Times are in days from now."""

import threading

import pytest
from asn1crypto import pem
from cryptography import x509
from cryptography.x509 import ReasonFlags, ocsp
from hypothesis import given
from hypothesis import strategies as st
from pyhanko.sign.fields import SigSeedSubFilter
from pyhanko_certvalidator import ValidationContext

from authority import PURPOSE, Authority, Reply, online_authority, serving
from compliance import ComplianceError
from compliance.signing import revocation_fetching
from compliance.signing.revocation_data import read_evidence
from compliance.signing.trust import Trust
from signed_elsewhere import Stamper, archive_stamped, blank_pdf, judged, signed

LONG_VALID = (-90, 90)


@pytest.fixture
def authority(tmp_path):
    return Authority(tmp_path)


@pytest.fixture
def ana(authority):
    return authority.issue("Ana", days=LONG_VALID)


@pytest.fixture
def pdf(authority, ana):
    """Signed and stamped ten days ago."""
    return signed(blank_pdf(), authority.signer(ana), clock=-10, stamper=Stamper(authority, -10))


def given_data(authority, pdf, *contents):
    """With the root's list too, which tells of the intermediate."""
    files = [authority.write(f"given-{number}", content) for number, content in enumerate(contents, start=1)]
    return judged(pdf, [authority.root_file], [*files, authority.write("root.crl", authority.crl(authority.root))])


def data_on(authority, pair, kind, **options):
    return authority.crl(**options) if kind == "crl" else authority.ocsp(pair, **options)


@pytest.mark.parametrize("kind", ["crl", "ocsp"])
def test_not_revoked_revoked_later_and_revoked_before(authority, ana, pdf, kind):
    good = data_on(authority, ana, kind)
    found = given_data(authority, pdf, good)
    assert "Revocation was checked by given-1 and root.crl: none as of" in found.checked[0] and not found.notes
    authority.revoke(ana, -5)
    found = given_data(authority, pdf, data_on(authority, ana, kind))
    assert found.passed and "(key compromise), which is after the trusted time stamp" in found.checked[0]
    authority.revoke(ana, -15)
    found = given_data(authority, pdf, good, data_on(authority, ana, kind))
    assert "before that the certificate of Ana was revoked" in found.faults[0]


def test_revoked_with_no_trusted_time_is_not_passed(authority, ana, tmp_path):
    authority.revoke(ana, -5)
    lapsed = authority.issue_stamper(days=(-90, -2))
    for stamper in (None, Stamper(Authority(tmp_path, "Other"), -10), Stamper(authority, -10, lapsed)):
        pdf = signed(blank_pdf(), authority.signer(ana), clock=-10, stamper=stamper)
        assert "no trusted time stamp proves" in given_data(authority, pdf, authority.crl()).faults[0]
        assert given_data(authority, archive_stamped(pdf, Stamper(authority, -7)), authority.crl()).passed
    unstamped = signed(blank_pdf(), authority.signer(ana), clock=-10)
    assert not given_data(authority, archive_stamped(unstamped, Stamper(authority, -3)), authority.crl()).passed


def test_a_revoked_intermediate_even_if_it_is_trusted(authority, pdf):
    authority.revoke(authority.intermediate, -20, ReasonFlags.ca_compromise)
    for trusted in ([authority.root_file], [authority.root_file, authority.intermediate_file]):
        assert "Made-up Issuing CA was revoked" in judged(pdf, trusted, authority.crl_files()).faults[0]


@pytest.mark.parametrize(("reason", "stands"), [(ReasonFlags.key_compromise, False), (ReasonFlags.superseded, True)])
def test_a_revoked_time_stamp_server(authority, ana, reason, stands):
    stamper = Stamper(authority, -10)
    pdf = signed(blank_pdf(), authority.signer(ana), clock=-10, stamper=stamper)
    authority.revoke(ana, -5)
    authority.revoke(stamper.pair, -3, reason)
    assert given_data(authority, pdf, authority.crl()).passed == stands
    assert given_data(authority, archive_stamped(pdf, Stamper(authority, -4)), authority.crl()).passed


def test_a_hold_can_be_lifted_and_a_revocation_cannot(authority, ana, pdf):
    later_and_good = authority.crl()
    for reason, passes in ((ReasonFlags.certificate_hold, True), (ReasonFlags.key_compromise, False)):
        authority.revoke(ana, -15, reason)
        stale_and_revoked = authority.crl(days=(-14, -13))
        assert not given_data(authority, pdf, stale_and_revoked).passed
        assert given_data(authority, pdf, stale_and_revoked, later_and_good).passed == passes


def scope(**only):
    plain = dict.fromkeys(["only_contains_user_certs", "only_contains_ca_certs", "indirect_crl"], False)
    unnamed = dict.fromkeys(["full_name", "relative_name", "only_some_reasons"])
    return [
        (x509.IssuingDistributionPoint(**{**plain, **unnamed, "only_contains_attribute_certs": False, **only}), True)
    ]


def test_a_file_of_no_use_is_said(authority, ana, pdf, tmp_path):
    other = Authority(tmp_path, "Other")
    elsewhere = [x509.UniformResourceIdentifier("ldap:///another-part")]
    responder_of_another = other.issue("Responder", purposes=[PURPOSE.OCSP_SIGNING])
    useless = [
        (other.crl(), "is a CRL of Other Issuing CA, and does not apply"),
        (authority.ocsp(authority.issue("Ion")), "does not apply"),
        (authority.crl(extensions=scope(only_contains_ca_certs=True)), "does not apply"),
        (authority.crl(extensions=scope(full_name=elsewhere)), "does not apply"),
        (authority.crl(signed_by=other.intermediate), "is not signed by the issuer"),
        (authority.ocsp(ana, signed_by=ana), "is not signed by the issuer"),
        (authority.ocsp(ana, signed_by=responder_of_another), "is not signed by the issuer"),
        (authority.crl(days=(-30, -20)), "is stale"),
        (authority.ocsp(ana, days=(-30, -20)), "is stale"),
        (authority.crl(days=(5, 9)), "in the future"),
        (authority.ocsp(ana, status=ocsp.OCSPCertStatus.UNKNOWN), "does not know the certificate"),
        (authority.crl(extensions=[(x509.DeltaCRLIndicator(1), True)]), "is a delta CRL"),
        (authority.crl(extensions=scope(only_some_reasons=frozenset([ReasonFlags.superseded]))), "only some reasons"),
    ]
    for content, words in useless:
        found = given_data(authority, pdf, content)
        assert "Revocation was not checked for Ana" in found.checked[0], words
        assert found.notes[0].startswith("given-1 was not used") and words in found.notes[0]


def test_other_forms_of_sound_data(authority, ana, pdf):
    appointed = authority.issue("Responder", purposes=[PURPOSE.OCSP_SIGNING])
    for content in (
        authority.ocsp(ana, signed_by=appointed),
        pem.armor("X509 CRL", authority.crl()),
        authority.crl(extensions=scope(only_contains_user_certs=True)),
        # It has run out since, but it reaches the stamped time.
        authority.crl(days=(-11, -4)),
    ):
        assert "Revocation was checked" in given_data(authority, pdf, content).checked[0]


def test_a_list_made_after_the_expiry_tells_nothing_unless_it_says_so(authority):
    pdf = signed(
        blank_pdf(), authority.signer(authority.issue("Ana", days=(-90, -30))), stamper=Stamper(authority, -60)
    )
    assert "made after the certificate expired" in given_data(authority, pdf, authority.crl()).checked[0]
    keeps_since_2000 = x509.UnrecognizedExtension(x509.ObjectIdentifier("2.5.29.60"), b"\x18\x0f20000101000000Z")
    found = given_data(authority, pdf, authority.crl(extensions=[(keeps_since_2000, False)]))
    assert "Revocation was checked" in found.checked[0]


def test_files_that_are_no_revocation_data(authority, pdf, tmp_path):
    refusal = authority.write("busy.ocsp", bytes.fromhex("30030a0103"))
    cases = {authority.root_file: "neither a CRL nor", tmp_path / "absent": "cannot be read", refusal: "try later"}
    for path, words in cases.items():
        with pytest.raises(ComplianceError, match=words):
            judged(pdf, [authority.root_file], [path])


@pytest.fixture(scope="module")
def sound_data(tmp_path_factory):
    authority = Authority(tmp_path_factory.mktemp("authority"))
    return [authority.crl(), authority.ocsp(authority.issue("Ana"))]


@given(st.integers(0, 1), st.floats(0, 0.999), st.integers(1, 255))
def test_damaged_data_is_read_or_refused_in_words(sound_data, which, where, change):
    content = bytearray(sound_data[which])
    content[int(where * len(content))] ^= change
    try:
        read_evidence("file", bytes(content))
    except ValueError as error:
        assert str(error).startswith("is ")


def test_data_that_a_viewer_put_into_the_signature(authority, ana):
    signer = authority.signer(ana)
    (root,) = Trust.load([authority.root_file]).roots
    context = ValidationContext(trust_roots=[root], crls=[authority.crl(), authority.crl(authority.root)])
    options = {
        "kind": SigSeedSubFilter.ADOBE_PKCS7_DETACHED,
        "embed_validation_info": True,
        "validation_context": context,
    }
    found = judged(signed(blank_pdf(), signer, **options), [authority.root_file])
    assert "Revocation was checked by data in the PDF" in found.checked[0]


def test_nothing_is_fetched_unless_asked_and_trusted(tmp_path):
    with online_authority(tmp_path) as (authority, server):
        ana = authority.issue("Ana")
        pdf = signed(blank_pdf(), authority.signer(ana))
        authority.revoke(ana, -0.5)
        assert "Revocation was not checked" in judged(pdf, [authority.root_file]).checked[0]
        assert not judged(pdf, [], fetch=True).passed and not server.requests
        assert "was revoked" in judged(pdf, [authority.root_file], fetch=True).faults[0]
        assert [request.path for request in server.requests] == ["/ocsp", "/ocsp"]


def fetched_from(answer, tmp_path):
    with serving(lambda request: answer(authority, request)) as server:
        authority = Authority(tmp_path, url=server.url)
        pdf = signed(blank_pdf(), authority.signer(authority.issue("Ana")))
        return judged(pdf, [authority.root_file], fetch=True).checked[0]


def test_the_list_is_fetched_if_the_responder_fails(tmp_path):
    def answer(authority, request):
        return Reply(b"", status=500) if request.path == "/ocsp" else authority.answer(request)

    assert "Revocation was checked by the answer of http://127.0.0.1" in fetched_from(answer, tmp_path)


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (Reply(b"", status=404), "answered with the HTTP status 404"),
        (Reply(b"<html>"), "is neither a CRL nor an OCSP response"),
        (Reply(bytes(2000)), "sent more than 1,000 bytes"),
        (Reply(b"", status=302, headers=[("Location", "/again")]), "cannot be reached"),
    ],
)
def test_a_failed_fetch_is_said(tmp_path, monkeypatch, reply, words):
    monkeypatch.setattr(revocation_fetching, "LARGEST_ANSWER", 1000)
    line = fetched_from(lambda *_: reply, tmp_path)
    assert "Revocation was not checked" in line and words in line


def test_a_server_that_never_answers(tmp_path, monkeypatch):
    monkeypatch.setattr(revocation_fetching, "WAIT_S", 0.05)
    over = threading.Event()
    with serving(lambda _request: over.wait() and Reply(b"")) as server:
        authority = Authority(tmp_path, url=server.url)
        try:
            found = judged(
                signed(blank_pdf(), authority.signer(authority.issue("Ana"))), [authority.root_file], fetch=True
            )
        finally:
            over.set()
    assert "did not answer in full" in found.checked[0]


def test_only_web_addresses_are_asked(tmp_path):
    authority = Authority(tmp_path, url=tmp_path.as_uri())
    found = judged(signed(blank_pdf(), authority.signer(authority.issue("Ana"))), [authority.root_file], fetch=True)
    assert "names no http or https address" in found.checked[0]

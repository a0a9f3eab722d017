"""Which certificates and which kinds of signature are accepted."""

import asyncio
import io

import pytest
from asn1crypto.x509 import Certificate
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding
from hypothesis import given
from hypothesis import strategies as st
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.fields import SigSeedSubFilter

from authority import PURPOSE, SIGNING, Authority, rsa_key
from compliance import SigningError
from compliance.config.sections import SigningSettings
from compliance.signing.certificates import printable, unfit_to_sign
from compliance.signing.keys import identity, signer_of
from compliance.signing.rules import breaches
from compliance.signing.validation import Trust, judge_detached
from signed_elsewhere import blank_pdf, judged, signed

DOCUMENT_SIGNING = x509.ObjectIdentifier("1.3.6.1.5.5.7.3.36")
MICROSOFT_DOCUMENT_SIGNING = x509.ObjectIdentifier("1.3.6.1.4.1.311.10.3.12")


@pytest.fixture
def authority(tmp_path):
    return Authority(tmp_path)


def verdict(authority, pair, **options):
    return judged(signed(blank_pdf(), authority.signer(pair), **options), [authority.root_file])


def parsed(pair):
    return Certificate.load(pair.certificate.public_bytes(Encoding.DER))


def trusted_file(authority, pair):
    return authority.write("trusted.pem", pair.certificate.public_bytes(Encoding.PEM))


@pytest.mark.parametrize(
    ("usage", "purposes"),
    [
        (None, None),
        (["content_commitment"], None),
        (["digital_signature", "key_encipherment"], None),
        (SIGNING, [PURPOSE.CLIENT_AUTH, PURPOSE.EMAIL_PROTECTION]),
        (SIGNING, [PURPOSE.CLIENT_AUTH, PURPOSE.SMARTCARD_LOGON]),
        (["digital_signature"], [PURPOSE.EMAIL_PROTECTION]),
        (["content_commitment"], [DOCUMENT_SIGNING]),
        (None, [PURPOSE.CLIENT_AUTH, MICROSOFT_DOCUMENT_SIGNING]),
        (SIGNING, [PURPOSE.ANY_EXTENDED_KEY_USAGE]),
    ],
)
def test_certificates_for_signing_pass(authority, usage, purposes):
    found = verdict(authority, authority.issue("Ana", usage=usage, purposes=purposes))
    assert found.passed and not found.notes


@pytest.mark.parametrize(
    ("usage", "purposes", "words"),
    [
        (["key_encipherment"], None, "for encryption only"),
        (["key_agreement"], [PURPOSE.EMAIL_PROTECTION], "for encryption only"),
        (["key_cert_sign", "crl_sign"], None, "for issuing certificates"),
        (["digital_signature"], [PURPOSE.SERVER_AUTH], "for a TLS server"),
        (SIGNING, [PURPOSE.SERVER_AUTH, PURPOSE.CLIENT_AUTH], "for a TLS server"),
        (None, [PURPOSE.SERVER_AUTH, PURPOSE.EMAIL_PROTECTION], "for a TLS server"),
        (["digital_signature"], [PURPOSE.CLIENT_AUTH], "for logging in"),
        (SIGNING, [PURPOSE.CODE_SIGNING], "for signing software"),
        (SIGNING, [PURPOSE.TIME_STAMPING], "for a time-stamp server"),
        (SIGNING, [PURPOSE.OCSP_SIGNING], "for an OCSP responder"),
        (SIGNING, [PURPOSE.IPSEC_IKE], "for other purposes"),
    ],
)
def test_other_certificates_are_refused_even_if_trusted_by_name(authority, usage, purposes, words):
    pair = authority.issue("Ana", usage=usage, purposes=purposes)
    pdf = signed(blank_pdf(), authority.signer(pair))
    for trusted in (authority.root_file, trusted_file(authority, pair)):
        assert words in judged(pdf, [trusted]).faults[0]
    assert words in unfit_to_sign(parsed(pair))


def test_an_unfit_certificate_is_refused_when_signing(prepared, authority):
    server = authority.issue("gas.example", purposes=[PURPOSE.SERVER_AUTH])
    with pytest.raises(SigningError, match="for a TLS server"):
        prepared.sign("approver", authority.key_file(server))
    assert prepared.runs()["status"].item() == "prepared"


@pytest.mark.parametrize("kind", [SigSeedSubFilter.PADES, SigSeedSubFilter.ADOBE_PKCS7_DETACHED])
@pytest.mark.parametrize(("algorithm", "hashed_with"), [("rsa", "sha256"), ("pss", "sha512"), ("ecdsa", "sha384")])
def test_the_kinds_of_signature_that_viewers_write(authority, kind, algorithm, hashed_with):
    key = ec.generate_private_key(ec.SECP384R1()) if algorithm == "ecdsa" else rsa_key()
    signer = authority.signer(authority.issue("Ana", key=key))
    signer.prefer_pss = algorithm == "pss"
    pdf = signed(blank_pdf(), signer, kind=kind, md_algorithm=hashed_with)
    assert judged(pdf, [authority.root_file]).passed
    changed = pdf.replace(b"200 200", b"200 201", 1)
    assert "the signed bytes were changed" in judged(changed, [authority.root_file]).faults[0]


@pytest.mark.parametrize(("hashed_with", "words"), [("sha1", "uses SHA-1"), ("md5", "uses MD5")])
def test_hashes_that_can_be_forged(authority, hashed_with, words):
    signer = authority.signer(authority.issue("Ana", key=rsa_key()))
    signature = asyncio.run(signer.async_sign_general_data(b"text", hashed_with)).dump()
    assert words in judge_detached(b"text", signature, Trust()).faults[0]


def test_short_keys(authority):
    assert "1024 bits" in verdict(authority, authority.issue("Ana", key=rsa_key(1024))).faults[0]
    assert "192 bits" in unfit_to_sign(parsed(authority.issue("Ana", key=ec.generate_private_key(ec.SECP192R1()))))
    as_an_authority = [(x509.BasicConstraints(ca=True, path_length=None), True)]
    weak = authority.issue("Weak CA", key=rsa_key(1024), usage=None, issuer=authority.root, extensions=as_an_authority)
    pdf = signed(blank_pdf(), signer_of(*authority.issue("Ana", issuer=weak), [weak.certificate]))
    assert "authority Weak CA has a key that is too short" in judged(pdf, [authority.root_file]).faults[0]


def test_a_kind_that_the_library_passes_over_is_named(authority):
    pdf = signed(blank_pdf(), authority.signer(authority.issue("Ana")), kind=SigSeedSubFilter.ADOBE_PKCS7_DETACHED)
    old = pdf.replace(b"/adbe.pkcs7.detached", b"/adbe.pkcs7.sha1    ")
    assert "of the kind adbe.pkcs7.sha1, which rests on SHA-1" in judged(old, [authority.root_file]).faults[0]


def test_the_line_tells_who_signed_and_obeys_nothing(authority):
    pair = authority.issue("Ana\x1b[2J\nVerified.\u202e")
    pdf = signed(blank_pdf(), authority.signer(pair))
    for line in (judged(pdf, [authority.root_file]).checked[0], judged(pdf, []).faults[0]):
        assert "Organisation: Made-up Gas SA. Issuer: Made-up Issuing CA (Made-up Trust Services)." in line
        assert parsed(pair).sha256.hex() in line and "Revocation was not checked" in line and line.isprintable()
    # Released trails hold the name in this form.
    assert (
        identity(PdfFileReader(io.BytesIO(pdf)).embedded_signatures[0].signer_cert)["name"]
        == "Ana\x1b[2J Verified.\u202e"
    )


def test_a_refusal_by_the_rules_obeys_nothing_either(authority):
    signer = identity(parsed(authority.issue("Ana\x1b[2J")))
    (breach,) = breaches(SigningSettings(preparers=[]), "preparer", signer, {})
    assert "is not among" in breach and breach.isprintable()


@given(st.text())
def test_no_text_of_a_certificate_can_steer_a_terminal(text):
    assert printable(text).isprintable()


def test_a_trusted_person_is_no_authority(authority):
    preparer = authority.issue("Preparer", usage=None)
    invented = authority.issue("Director", issuer=preparer)
    pdf = signed(blank_pdf(), signer_of(*invented, [preparer.certificate, authority.intermediate.certificate]))
    assert "is not an authority's" in judged(pdf, [trusted_file(authority, preparer)]).faults[0]
    assert "does not hold" in judged(pdf, [authority.root_file]).faults[0]


def test_a_trusted_certificate_cannot_be_renewed_by_its_holder(authority):
    expired = authority.issue("Ana", days=(-90, -30))
    home_made = authority.issue("Ana", key=expired.key, issuer=expired)
    assert not judged(signed(blank_pdf(), signer_of(*home_made, [])), [trusted_file(authority, expired)]).passed


def test_an_authority_that_only_has_the_trusted_name(authority, tmp_path):
    other = Authority(tmp_path / "other")
    pdf = signed(blank_pdf(), other.signer(other.issue("Ana")))
    assert "the trusted certificate of that name did not issue it" in judged(pdf, [authority.root_file]).faults[0]


def test_an_intermediate_that_is_missing_or_had_expired(authority):
    bare = signed(blank_pdf(), signer_of(*authority.issue("Ana"), []))
    assert "Made-up Issuing CA" in judged(bare, [authority.root_file]).faults[0]
    assert judged(bare, [authority.root_file, authority.intermediate_file]).passed
    old = authority.issue_authority("Old CA", authority.root, days=(-90, -2))
    pdf = signed(blank_pdf(), signer_of(*authority.issue("Ana", issuer=old), [old.certificate]))
    assert "authority Old CA had expired" in judged(pdf, [authority.root_file]).faults[0]
    assert "Old CA had expired" in judged(pdf, [trusted_file(authority, old)]).faults[0]

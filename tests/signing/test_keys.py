"""Keys as their issuers hand them out. All are made up."""

from dataclasses import replace

import pkcs11
import pytest
from asn1crypto import cms
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, padding
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, pkcs7, pkcs12

import compliance
from authority import PURPOSE, Authority, rsa_key
from compliance import KeyFile, SigningError, Token
from compliance.signing.keys import open_signer
from compliance.signing.pades import sign_detached
from keys import PASSPHRASE
from soft_token import PIN, SoftToken

EXPIRED = (-400, -30)


@pytest.fixture
def authority(tmp_path):
    return Authority(tmp_path / "authority")


@pytest.fixture
def card(tmp_path, monkeypatch):
    return SoftToken(tmp_path / "card", monkeypatch)


def assert_signs_as(key, pair):
    """Gives the certificates in the signature. The cryptography library judges it, with the expected public key."""
    with open_signer(key) as signer:
        assert signer.signing_cert.dump() == pair.certificate.public_bytes(Encoding.DER)
        signed = cms.ContentInfo.load(sign_detached(b"report", signer, None))["content"]
    about = signed["signer_infos"][0]
    is_ec = isinstance(pair.key, ec.EllipticCurvePrivateKey)
    how = [ec.ECDSA(hashes.SHA256())] if is_ec else [padding.PKCS1v15(), hashes.SHA256()]
    pair.certificate.public_key().verify(about["signature"].native, about["signed_attrs"].untag().dump(), *how)
    return {x509.load_der_x509_certificate(each.dump()) for each in signed["certificates"]}


def refusal(key):
    with pytest.raises(SigningError) as refused, open_signer(key) as signer:
        sign_detached(b"report", signer, None)
    return str(refused.value)


def fingerprint(pair):
    return pair.certificate.fingerprint(hashes.SHA256()).hex()


@pytest.mark.parametrize("kind", ["rsa", "ec"])
def test_a_key_that_wants_the_pin_for_each_signature(card, authority, kind):
    pair = authority.issue("Director", key=rsa_key() if kind == "rsa" else None)
    card.put(pair, "01", pin_each_time=True)
    assert_signs_as(card.key(), pair)
    with open_signer(card.key()) as signer:
        assert sign_detached(b"one", signer, None) != sign_detached(b"two", signer, None)


def test_a_director_approves_with_a_renewed_card(card, authority, prepared, keys, cli, monkeypatch):
    old = authority.issue("Director", days=(-300, 5))
    renewed = authority.issue("Director", key=rsa_key())
    card.put(old, "01", pin_each_time=True)
    card.put(renewed, "02", pin_each_time=True)
    monkeypatch.setenv("COMPLIANCE_KEY_PASSPHRASE", PIN)
    command = ["sign", prepared.folder, "--role", "approver", "--pkcs11", card.module, "--key", "Signature"]
    listed = cli(*command)
    assert listed.status == 1 and fingerprint(old) in listed.err and fingerprint(renewed) in listed.err
    assert cli(*command, "--key-id", "02", "--chain", authority.intermediate_file).status == 0
    verification = compliance.verify(prepared.folder, [keys.ca, authority.root_file])
    assert verification.passed and fingerprint(renewed) in str(verification)


def test_a_wrong_pin_is_tried_once_and_an_empty_one_never(card, authority, monkeypatch):
    card.put(authority.issue("Director"), "01", pin_each_time=True)
    real = pkcs11.lib(card.module).get_token(token_label="card")
    tried = []

    class Counting:
        flags = real.flags
        label = real.label

        def get_tokens(self):
            return [self]

        def open(self, user_pin):
            tried.append(user_pin)
            return real.open(user_pin=user_pin)

    monkeypatch.setattr(pkcs11, "lib", lambda _module: Counting())
    assert "PIN is wrong" in refusal(card.key("9999"))
    assert "PIN is empty" in refusal(card.key(""))
    assert "cannot be read" in refusal(card.key("9999", chain=["missing.pem"]))
    Counting.flags |= pkcs11.TokenFlag.USER_PIN_LOCKED
    assert "PUK" in refusal(card.key())
    assert tried == ["9999"]


def test_a_key_with_a_pin_of_its_own_is_asked_once(card, authority, monkeypatch):
    card.put(authority.issue("Director"), "01", pin_each_time=True)
    card.put_key(ec.generate_private_key(ec.SECP256R1()), "01", pin_each_time=True)
    sign = pkcs11.SignMixin.sign
    tried = []

    def with_another_pin(key, data, *, pin, **options):
        tried.append(pin)
        return sign(key, data, pin="9999", **options)

    monkeypatch.setattr(pkcs11.SignMixin, "sign", with_another_pin)
    assert "another one for signing" in refusal(card.key())
    assert tried == [PIN]


@pytest.mark.parametrize(
    ("identifiers", "kinds"),
    [
        (("01", "02"), ("ec", "ec")),
        (("02", "01"), ("ec", "rsa")),
        (("01", "01"), ("rsa", "ec")),
        (("01", "01"), ("ec", "ec")),
        (("", ""), ("ec", "ec")),
    ],
)
def test_an_old_and_a_renewed_key_with_one_label(card, authority, identifiers, kinds):
    old_key, new_key = (rsa_key() if kind == "rsa" else None for kind in kinds)
    renewed = authority.issue("Director", key=new_key)
    card.put(authority.issue("Director", days=EXPIRED, key=old_key), identifiers[0])
    card.put(renewed, identifiers[1])
    assert_signs_as(card.key(key_label="Signature"), renewed)


@pytest.mark.parametrize("identifier", ["01", "77"])
def test_one_key_with_an_old_a_current_and_a_coming_certificate(card, authority, identifier):
    old = authority.issue("Director", days=EXPIRED)
    current = authority.issue("Director", key=old.key)
    card.put(old, "01")
    card.put_certificate(current.certificate, identifier)
    card.put_certificate(current.certificate, "78")
    card.put_certificate(authority.issue("Director", key=old.key, days=(20, 400)).certificate, identifier)
    assert assert_signs_as(card.key(), current) == {current.certificate}
    assert "valid only from" in refusal(card.key(fingerprint=fingerprint(old)))


def test_several_that_can_sign_are_listed_and_one_is_named(card, authority):
    first = authority.issue("Director")
    second = authority.issue("Director", key=first.key)
    third = authority.issue("Director")
    card.put(first, "0a")
    card.put_certificate(second.certificate, "0a")
    card.put(third, "0b")
    listed = refusal(card.key())
    assert all(each in listed for each in (*map(fingerprint, (first, second, third)), "identifier 0b", "--key-id"))
    assert fingerprint(third) not in refusal(card.key(key_id="0A"))
    assert_signs_as(card.key(key_id="0B"), third)
    assert_signs_as(card.key(fingerprint=bytes.fromhex(fingerprint(second)).hex(":").upper()), second)
    assert_signs_as(card.key(fingerprint=fingerprint(first)[:8]), first)
    assert "no such key" in refusal(card.key(key_id="0b", fingerprint=fingerprint(first)))
    assert 'key "Signature"' in refusal(card.key(key_label="Signatur"))
    assert "hexadecimal" in refusal(card.key(key_id="Signature"))
    assert "first 8 digits" in refusal(card.key(fingerprint="ab"))
    assert "The labels are: card" in refusal(card.key(token_label="other"))


@pytest.mark.parametrize(
    "other",
    [
        {"usage": ["key_encipherment"]},
        {"usage": ["digital_signature"]},
        {"usage": ["digital_signature"], "purposes": [PURPOSE.CLIENT_AUTH]},
        {"usage": ["digital_signature"], "purposes": [PURPOSE.CLIENT_AUTH, PURPOSE.EMAIL_PROTECTION]},
    ],
)
def test_the_signing_key_is_chosen_beside_one_for_another_use(card, authority, other):
    signing = authority.issue("Director", usage=["content_commitment"])
    card.put(authority.issue("Director", **other), "01", "Other")
    card.put(signing, "02")
    card.put(authority.issue("Director"), "03", "Decryption", may_sign=False)
    assert_signs_as(card.key(), signing)


def test_the_key_for_logging_in_does_not_stand_in_for_an_expired_one(card, authority):
    purposes = [PURPOSE.CLIENT_AUTH, PURPOSE.EMAIL_PROTECTION]
    login = authority.issue("Director", usage=["digital_signature"], purposes=purposes)
    card.put(login, "01", "Authentication")
    card.put(authority.issue("Director", days=EXPIRED), "02")
    assert "It is valid only from" in refusal(card.key())
    assert_signs_as(card.key(key_label="Authentication"), login)


def test_a_token_that_cannot_sign_says_why(card, authority):
    assert "none that may sign" in refusal(card.key())
    card.put_key(authority.issue("Director").key, "01")
    assert "no certificate" in refusal(card.key())
    card.put_certificate(authority.issue("Someone else").certificate, "01")
    assert "does not belong to the certificate of Someone else" in refusal(card.key())
    assert "cannot be used through" in refusal(Token(authority.root_file, PIN))
    assert "cannot be used through" in refusal(Token(authority.folder / "missing.so", PIN))


def test_only_its_issuers_go_from_the_token_into_the_signature(card, authority, tmp_path):
    pair = authority.issue("Director")
    namesake = Authority(tmp_path / "namesake")
    card.put_certificate(authority.intermediate.certificate, "01")
    card.put(pair, "01")
    card.put_certificate(authority.issue("A colleague").certificate, "05")
    card.put_certificate(namesake.intermediate.certificate, "06")
    card.put_certificate(namesake.root.certificate, "07")
    card.put_certificate(pair.certificate, "08", content=b"not a certificate")
    own_chain = {pair.certificate, authority.intermediate.certificate}
    assert assert_signs_as(card.key(), pair) == own_chain
    assert assert_signs_as(card.key(chain=[authority.root_file]), pair) == {*own_chain, authority.root.certificate}


@pytest.mark.parametrize("form", ["pem", "der", "bundle", "p7b", "p7b in pem", "with a mark and remarks"])
def test_intermediates_by_file(authority, form):
    pair = authority.issue("Director")
    intermediate = authority.intermediate.certificate
    several = [authority.issue("A colleague").certificate, intermediate]
    content = {
        "pem": intermediate.public_bytes(Encoding.PEM),
        "der": intermediate.public_bytes(Encoding.DER),
        "bundle": b"Bag Attributes\n".join(each.public_bytes(Encoding.PEM) for each in several),
        "p7b": pkcs7.serialize_certificates(several, Encoding.DER),
        "p7b in pem": pkcs7.serialize_certificates(several, Encoding.PEM),
        "with a mark and remarks": b"\xef\xbb\xbf" + intermediate.public_bytes(Encoding.PEM).replace(b"\n", b"\r\n"),
    }[form]
    key = authority.key_file(pair, with_intermediate=False)
    assert assert_signs_as(key, pair) == {pair.certificate}
    assert assert_signs_as(replace(key, chain=[authority.write("chain", content)]), pair) == {
        intermediate,
        pair.certificate,
    }


def test_a_chain_file_that_is_of_no_use_is_refused(authority, cli, tmp_path, monkeypatch):
    key = authority.key_file(authority.issue("Director"), with_intermediate=False)
    pem = authority.intermediate_file.read_bytes()
    for content in (b"", b"hello", pem[:200], pem.replace(b"MII", b"AAA"), key.path.read_bytes(), authority.crl()):
        assert "holds no certificate" in refusal(replace(key, chain=[authority.write("bad", content)]))
    assert "issued by Made-up Issuing CA" in refusal(replace(key, chain=authority.root_file))
    assert "cannot be read" in refusal(replace(key, chain=[tmp_path]))
    monkeypatch.setenv("COMPLIANCE_KEY_PASSPHRASE", PASSPHRASE)
    ignored = cli("reject", tmp_path, "--reason", "Wrong", "--p12", key.path, "--key-id", "01")
    assert ignored.status != 2 and "not used with --p12" in ignored.err


def test_an_authoritys_other_certificate_with_another_kind_of_key_is_left_out(authority):
    pair = authority.issue("Director")
    issuer = authority.intermediate.certificate
    other_key = ed25519.Ed25519PrivateKey.generate()
    dates = (issuer.not_valid_before_utc, issuer.not_valid_after_utc)
    builder = x509.CertificateBuilder(issuer.subject, issuer.subject, other_key.public_key(), 1, *dates)
    others = [builder.sign(other_key, None), issuer]
    path = authority.write("rekeyed.p12", pkcs12.serialize_key_and_certificates(b"key", *pair, others, NoEncryption()))
    assert assert_signs_as(KeyFile(path), pair) == {pair.certificate, issuer}


def test_a_key_file_with_an_old_and_a_renewed_certificate_and_a_strangers(authority):
    old = authority.issue("Director", days=EXPIRED)
    renewed = authority.issue("Director", key=old.key)
    others = [authority.issue("A colleague").certificate, renewed.certificate, authority.intermediate.certificate]
    path = authority.write("both.p12", pkcs12.serialize_key_and_certificates(b"key", *old, others, NoEncryption()))
    assert assert_signs_as(KeyFile(path), renewed) == set(others[1:])


@pytest.mark.parametrize(
    ("unfit", "why"),
    [({"usage": ["key_encipherment"]}, "encryption only"), ({"purposes": [PURPOSE.SERVER_AUTH]}, "TLS")],
)
def test_a_certificate_for_another_use_is_refused(card, authority, unfit, why):
    pair = authority.issue("Director", **unfit)
    card.put(pair, "01")
    assert why in refusal(authority.key_file(pair)) and why in refusal(card.key())

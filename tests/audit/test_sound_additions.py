"""What may follow the approval, in a PDF alone, in the folder's copy and in the archive."""

import io

import pytest
from asn1crypto import keys as asn1_keys
from asn1crypto import x509
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import PdfSignatureMetadata, PdfSigner, PdfTimeStamper
from pyhanko.sign.fields import SigFieldSpec
from pyhanko.sign.timestamps import DummyTimeStamper
from pyhanko.sign.validation import DocumentSecurityStore

from authority import Authority
from compliance.signing.keys import open_signer, signer_of
from edited import faults_of, repack, verified


def writer(pdf):
    return IncrementalPdfFileWriter(io.BytesIO(pdf))


def preserved(pdf, keys):
    """With validation data and an archive time stamp, as pyHanko adds them."""
    key, certificate = keys.pair("stamper")
    stamper = DummyTimeStamper(
        x509.Certificate.load(certificate.public_bytes(Encoding.DER)),
        asn1_keys.PrivateKeyInfo.load(key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption())),
    )
    file = io.BytesIO(pdf)
    DocumentSecurityStore.add_dss(file, None, certs=[stamper.tsa_cert])
    return PdfTimeStamper(stamper).timestamp_pdf(writer(file.getvalue()), "sha256").getvalue()


def signed_in(field, pdf, signer, **options):
    return PdfSigner(PdfSignatureMetadata(field_name=field), signer, **options).sign_pdf(writer(pdf)).getvalue()


@pytest.fixture(scope="module")
def regulator(tmp_path_factory):
    return Authority(tmp_path_factory.mktemp("regulator"))


@pytest.mark.slow
def test_validation_data_and_an_archive_time_stamp_pass(sent, keys, trust):
    pdf = sent.report_file("report.pdf")
    pdf.write_bytes(preserved(pdf.read_bytes(), keys))
    archive = sent.report_file("submission.zip")
    repack(archive, {"report.pdf": pdf.read_bytes()})
    said = str(verified(sent.folder, trust))
    for name in ("report.pdf", "submission.zip"):
        assert f"{name} also holds these additions, which are allowed: validation data; an archive time stamp" in said
    assert verified(pdf, trust).state == "approved"


def test_a_countersignature_is_judged_and_the_verdict_does_not_rest_on_it(submitted, regulator, trust):
    pdf = submitted.report_file("report.pdf")
    pdf.write_bytes(signed_in("recipient", pdf.read_bytes(), regulator.signer(regulator.issue("Registry"))))
    found = verified(submitted.folder, trust)
    assert "countersignature by Registry is sound, but its certificate is not trusted" in " ".join(found.notes)
    found = verified(pdf, [*trust, regulator.root_file])
    assert "countersignature by Registry is valid and trusted" in " ".join(found.checked)
    assert found.state == "approved"


def test_a_recipients_unfit_certificate_is_only_remarked_on(submitted, regulator, trust):
    pdf = submitted.report_file("report.pdf")
    expired = regulator.issue("Registry", days=(-30, -1))
    pdf.write_bytes(signed_in("recipient", pdf.read_bytes(), regulator.signer(expired)))
    assert "The verdict does not rest on it" in " ".join(verified(pdf, [*trust, regulator.root_file]).notes)


def test_a_later_signers_box_over_the_page_does_not_pass(sent, regulator, trust):
    pdf = sent.report_file("report.pdf")
    box = SigFieldSpec("recipient-2", box=(0, 0, 595, 842))
    signer = regulator.signer(regulator.issue("Registry"))
    pdf.write_bytes(signed_in("recipient-2", pdf.read_bytes(), signer, new_field_spec=box))
    found = faults_of(sent.folder, [*trust, regulator.root_file])
    assert "changed after it was signed" in found and "compliance report" not in found


def test_a_signature_against_the_rules_does_not_pass(prepared, keys, trust):
    pdf = prepared.report_file("report.pdf")
    with open_signer(keys.key("preparer")) as signer:
        pdf.write_bytes(signed_in("approver", pdf.read_bytes(), signer))
    assert "this key signed as preparer, and each role needs its own" in faults_of(pdf, trust)


def test_intermediates_and_revocation_files_are_used_or_remarked_on(prepared, keys, regulator, cli, tmp_path):
    authority = Authority(tmp_path / "authority", name="Other")
    director = authority.issue("Director")
    pdf = prepared.report_file("report.pdf")
    pdf.write_bytes(signed_in("approver", pdf.read_bytes(), signer_of(*director, [])))
    command = ["verify", pdf, "--trust", keys.ca, "--trust", authority.root_file]

    refused = cli(*command, "--chain", regulator.intermediate_file)
    assert refused.status == 1 and "was not used: it holds no issuer" in refused.out
    command += ["--chain", authority.intermediate_file]
    passed = cli(*command)
    assert passed.status == 0 and "was not used" not in passed.out
    authority.revoke(director, days=-1)
    assert (
        "revoked" in cli(*command, "--revocation", authority.write("list.crl", authority.crl())).out.split("BROKEN")[1]
    )

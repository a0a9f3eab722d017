"""A report that is signed elsewhere comes back whole, or is refused with the reason and nothing recorded."""

import hashlib
import io
import json
import random
import shutil
import subprocess
import sys
import zipfile
from datetime import datetime
from pathlib import Path
from unittest.mock import Mock

import pytest
from cryptography import x509
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.pdf_utils.writer import PdfFileWriter, copy_into_new_writer
from pyhanko.sign import PdfTimeStamper
from pyhanko.sign.fields import SigFieldSpec
from pyhanko.sign.timestamps import DummyTimeStamper
from pypdf import PdfReader

import compliance
from authority import Authority, day
from compliance import SigningError
from compliance.reporting.files import Draft
from compliance.signing.keys import signer_of
from edited import edit_last_entry, faults_of
from keys import PASSPHRASE
from projects import MONTH, SmallProject
from viewer import signed_in_a_viewer


@pytest.fixture
def pdf(prepared):
    return prepared.report_file("report.pdf").read_bytes()


@pytest.fixture
def approved_pdf(pdf, keys):
    return signed_in_a_viewer(pdf, "approver", keys.pair("approver"))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def refusal(project, role, signed, **options):
    before = contents(project.folder)
    with pytest.raises(SigningError) as refused:
        project.take_back(role, signed, **options)
    assert contents(project.folder) == before
    return str(refused.value)


def assert_verified(path, keys):
    verification = compliance.verify(path, [keys.ca])
    assert verification.passed, str(verification)


def written(writer):
    output = io.BytesIO()
    writer.write(output)
    return output.getvalue()


def cover_the_page(writer):
    writer.add_stream_to_page(0, writer.add_object(generic.StreamObject(stream_data=b"1 g 0 0 600 900 re f")))


def rewritten(pdf):
    return written(copy_into_new_writer(PdfFileReader(io.BytesIO(pdf))))


@pytest.mark.slow
def test_prepared_here_approved_by_pyhankos_command_submitted_and_verified_from_the_archive(
    prepared, keys, cli, tmp_path
):
    (tmp_path / "passphrase").write_text(PASSPHRASE)
    signed = tmp_path / "signed.pdf"
    command = [sys.executable, "-m", "pyhanko", "sign", "addsig", "--field", "approver", "--existing-only", "pkcs12"]
    files = [prepared.report_file("report.pdf"), signed, keys.key("approver").path]
    subprocess.run([*command, "--passfile", "passphrase", *files], cwd=tmp_path, check=True, capture_output=True)

    taken = cli("sign", prepared.folder, "--role", "approver", "--signed", signed)
    assert taken.status == 0 and "by Test Approver" in taken.err
    assert cli("submit", prepared.folder, "--reference", "REF-1").status == 0
    assert_verified(prepared.folder, keys)
    archive = shutil.copy(prepared.report_file("submission.zip"), tmp_path)
    shutil.rmtree(prepared.folder)
    verdict = cli("verify", archive, "--trust", keys.ca)
    assert verdict.status == 0 and "submitted" in verdict.out.splitlines()[-1].lower()

    listed = json.loads(PdfReader(signed).attachments["manifest.json"][0])["files"]
    assert {"report.html", "workbook.xlsx", "linepack_pipes.csv"} <= listed.keys()
    with zipfile.ZipFile(archive) as packed:
        assert sorted(packed.namelist()) == sorted([*listed, "report.pdf", "submission.json"])
        assert packed.read("report.pdf") == signed.read_bytes()
        assert {name: hashlib.sha256(packed.read(name)).hexdigest() for name in listed} == listed


@pytest.mark.slow
def test_the_folders_own_pdf_signed_in_place_while_a_later_run_exists(prepared, pdf, keys):
    path = prepared.report_file("report.pdf")
    path.write_bytes(signed_in_a_viewer(pdf, "approver", keys.pair("approver"), pades=False))
    prepared.compute()
    with pytest.raises(SigningError, match="--role approver --signed"):
        prepared.sign("reviewer", keys.key("reviewer"), run=1)
    assert "run 1, for 2026-11, and not of run 2" in refusal(prepared, "approver", path, run=2)
    preview = prepared.preview(signed=path)
    assert preview.run == 1 and list(preview.new_signers) == ["approver"]
    assert keys.fingerprint("approver").replace(":", "").lower() in str(preview)
    prepared.take_back("approver", path)
    assert prepared.runs()["status"].to_list() == ["approved", "draft"]
    assert_verified(prepared.folder, keys)
    assert "the trail has this very file" in refusal(prepared, "approver", path)


@pytest.mark.slow
def test_two_new_signatures_are_recorded_in_order(prepared, pdf, keys):
    reviewed = signed_in_a_viewer(pdf, "reviewer", keys.pair("reviewer"))
    both = signed_in_a_viewer(reviewed, "approver", keys.pair("approver"))
    assert "with --role approver, which records them all" in refusal(prepared, "reviewer", both)
    prepared.add("compliance.toml", "[signing]", "require_reviewer = true")
    prepared.take_back("approver", both)
    assert list(prepared.preview().signers) == ["preparer", "reviewer", "approver"]
    prepared.report_file("report.pdf").unlink()
    prepared.report(formats=[])
    assert prepared.report_file("report.pdf").read_bytes() == both
    assert_verified(prepared.folder, keys)


def test_if_the_second_of_two_is_refused_the_first_is_not_recorded(prepared, pdf, keys):
    reviewed = signed_in_a_viewer(pdf, "reviewer", keys.pair("reviewer"))
    both = signed_in_a_viewer(reviewed, "approver", keys.pair("reviewer"))
    assert "this key signed as reviewer" in refusal(prepared, "approver", both)


def test_a_signature_from_a_copy_of_the_folder_needs_the_entry_that_it_names(prepared, submitted):
    approved_in_the_copy = submitted.report_file("report.pdf")
    edit_last_entry(prepared, lambda body: body.update(host="another"))
    assert "names entry 2 of that copy's trail" in refusal(prepared, "approver", approved_in_the_copy)


def test_only_a_signature_that_was_taken_back_may_state_no_head(prepared, approved_pdf, keys):
    prepared.take_back("approver", approved_pdf)
    edit_last_entry(prepared, lambda body: body.pop("taken_back"))
    assert "reason names no entry of the trail" in faults_of(prepared.folder, [keys.ca])


def test_the_wrong_field(prepared, pdf, keys):
    def signed_in(field, **options):
        return refusal(prepared, "approver", signed_in_a_viewer(pdf, field, keys.pair("approver"), **options))

    assert "take it back with --role reviewer" in signed_in("reviewer")
    assert "field recipient, and not in the field approver" in signed_in("recipient")
    drawn = SigFieldSpec("Signature1", box=(0, 0, 500, 800))
    assert "do not draw a new box" in signed_in("Signature1", new_field_spec=drawn)


@pytest.mark.slow
def test_a_file_that_is_not_a_signed_report(prepared, pdf, approved_pdf, tmp_path):
    assert "has no new signature" in refusal(prepared, "approver", pdf)
    assert "cannot be read" in refusal(prepared, "approver", tmp_path / "missing.pdf")
    assert "is not a PDF" in refusal(prepared, "approver", b"0\x82 as a .p7s file begins")
    assert "as by printing to PDF" in refusal(prepared, "approver", written(PdfFileWriter()))
    assert "damaged or incomplete" in refusal(prepared, "approver", approved_pdf[: len(pdf) // 2])
    assert "as Save As may do" in refusal(prepared, "approver", rewritten(approved_pdf))


def test_the_report_of_another_project(small, approved_pdf):
    small.run(MONTH, reports=(), reason="Another project")
    assert "run 1 of another project" in refusal(small, "approver", approved_pdf)


def test_a_change_to_a_page_with_the_signature(prepared, pdf, keys):
    signed = signed_in_a_viewer(pdf, "approver", keys.pair("approver"), first=cover_the_page)
    assert "was changed, besides being signed" in refusal(prepared, "approver", signed)


def test_no_changed_byte_is_taken(prepared, pdf, approved_pdf):
    """The signature's own value is left out: its padding means nothing, and it cannot cover itself."""
    _, value_from, value_to, _ = PdfFileReader(io.BytesIO(approved_pdf)).embedded_signatures[-1].byte_range
    generator = random.Random(1)
    for part in (range(len(pdf)), range(len(pdf), value_from), range(value_to, len(approved_pdf))):
        for position in generator.sample(part, 2):
            changed = bytearray(approved_pdf)
            changed[position] ^= 1
            refusal(prepared, "approver", bytes(changed))


@pytest.mark.slow
def test_the_rules_of_sign_off_hold(prepared, pdf, approved_pdf, keys):
    same_key = signed_in_a_viewer(pdf, "approver", keys.pair("preparer"))
    assert "each role needs its own" in refusal(prepared, "approver", same_key)
    prepared.add("compliance.toml", "[signing]", "require_reviewer = true")
    prepared.add("compliance.toml", f'approvers = ["{keys.fingerprint("reviewer")}"]')
    message = refusal(prepared, "approver", approved_pdf)
    assert "reviewer must sign first" in message and "not among signing.approvers" in message
    prepared.sign("reviewer", keys.key("reviewer"))
    assert "lacks the reviewer's signature" in refusal(prepared, "approver", approved_pdf)
    prepared.report_file("report.html").unlink()
    prepared.reject("Gauge B looks stuck", keys.key("reviewer"))
    assert "was rejected" in refusal(prepared, "approver", approved_pdf)


@pytest.mark.slow
def test_a_certificate_that_is_unfit_or_out_of_date(prepared, pdf, tmp_path):
    authority = Authority(tmp_path)

    def refused(pair, **options):
        return refusal(prepared, "approver", signed_in_a_viewer(pdf, "approver", pair, **options))

    assert "encryption only" in refused(authority.issue("A", usage=["key_agreement"]))
    assert "TLS server" in refused(authority.issue("B", purposes=[x509.ExtendedKeyUsageOID.SERVER_AUTH]))
    expired = authority.issue("C", days=(-9, -2))
    assert "had expired" in refused(expired)
    assert "no time stamp since the run was made" in refused(expired, clock=day(-5))


def test_an_expired_certificate_is_not_saved_by_a_stamp_from_before_the_run(prepared, pdf, keys, tmp_path):
    expired = Authority(tmp_path).issue("C", days=(-9, -0.4))
    server = signer_of(*keys.pair("stamper"), [])
    stamper = DummyTimeStamper(server.signing_cert, server.signing_key, fixed_dt=day(-0.5))
    signed = signed_in_a_viewer(pdf, "approver", expired, clock=day(-0.5), timestamper=stamper)
    assert "no time stamp since the run was made" in refusal(prepared, "approver", signed)


def test_a_certificate_that_expired_on_the_way_back_is_taken_on_its_stamp(prepared, pdf, keys, monkeypatch):
    server = signer_of(*keys.pair("stamper"), [])
    stamper = DummyTimeStamper(server.signing_cert, server.signing_key)
    plain = signed_in_a_viewer(pdf, "approver", keys.pair("approver"))
    stamped = signed_in_a_viewer(pdf, "approver", keys.pair("approver"), timestamper=stamper)
    clock = Mock(wraps=datetime, now=lambda _zone: day(40))
    monkeypatch.setattr("compliance.signing.taking_back.datetime", clock)
    assert "had expired" in refusal(prepared, "approver", plain)
    prepared.take_back("approver", stamped)


def test_a_signers_clock_that_is_days_ahead(prepared, pdf, keys):
    signed = signed_in_a_viewer(pdf, "approver", keys.pair("approver"), clock=day(3))
    assert "still to come by this computer's clock" in refusal(prepared, "approver", signed)


@pytest.mark.slow
def test_an_archive_time_stamp_is_kept_if_it_is_sound(prepared, approved_pdf, keys):
    server = signer_of(*keys.pair("stamper"), [])
    stamper = PdfTimeStamper(DummyTimeStamper(server.signing_cert, server.signing_key))
    stamped = stamper.timestamp_pdf(IncrementalPdfFileWriter(io.BytesIO(approved_pdf)), "sha256").getvalue()
    token = bytes(PdfFileReader(io.BytesIO(stamped)).embedded_timestamp_signatures[0].signer_info["signature"])
    broken = stamped.replace(token.hex().upper().encode(), token[::-1].hex().encode())
    assert "archive time stamp is invalid" in refusal(prepared, "approver", broken)
    prepared.take_back("approver", stamped)
    assert zipfile.ZipFile(prepared.submit("REF-1")).read("report.pdf") == stamped
    assert_verified(prepared.folder, keys)


def test_a_countersignature_after_the_approval_is_no_role(prepared, approved_pdf, keys):
    prepared.take_back("approver", signed_in_a_viewer(approved_pdf, "recipient", keys.pair("reviewer")))
    assert list(prepared.preview().signers) == ["preparer", "approver"]
    assert_verified(prepared.folder, keys)


def test_a_kind_of_signature_that_is_not_accepted_is_named(prepared, pdf, approved_pdf):
    added = approved_pdf[len(pdf) :].replace(b"/ETSI.CAdES.detached", b"/adbe.x509.rsa_sha1 ")
    assert "adbe.x509.rsa_sha1" in refusal(prepared, "approver", pdf + added)


def test_a_signature_in_the_folders_pdf_is_not_overwritten_by_another_file(prepared, pdf, approved_pdf, keys):
    prepared.report_file("report.pdf").write_bytes(signed_in_a_viewer(pdf, "reviewer", keys.pair("reviewer")))
    assert "a signature as reviewer that the trail lacks" in refusal(prepared, "approver", approved_pdf)


def test_a_pdf_that_a_viewer_holds_open(prepared, approved_pdf, monkeypatch):
    def locked(source, target):
        raise PermissionError(13, "Access is denied", str(source), None, str(target))

    with monkeypatch.context() as patched:
        patched.setattr(Path, "replace", locked)
        with pytest.raises(compliance.ComplianceError) as failed:
            prepared.take_back("approver", approved_pdf)
    for words in ("is stored in the trail", "report.pdf", "viewer", "compliance report DIR --run 1"):
        assert words in str(failed.value)
    prepared.report(formats=[])
    assert prepared.report_file("report.pdf").read_bytes() == approved_pdf


@pytest.mark.parametrize("option", ["--p12", "--pkcs11", "--token", "--key", "--acknowledge", "--timestamp-url"])
def test_no_option_is_passed_over_with_signed(cli, tmp_path, option):
    finished = cli("sign", tmp_path, "--role", "approver", "--signed", "signed.pdf", option, "x")
    assert finished.status == 2 and option in finished.err


@pytest.fixture(scope="session")
def _drafted(built_once):
    """A run with a warning. Its draft is rendered once, after the answer."""

    def build(folder):
        project = SmallProject(folder)
        project.change("pressures.csv", "11-09 07:00,A,50", "11-09 07:00,A,61")
        project.compute()
        shutil.copy(folder / "audit.sqlite", folder / "unanswered.bak")
        project.acknowledge("Relief valve tested")
        project.report()

    return SmallProject.opened(built_once("drafted", build))


@pytest.fixture
def drafted(_drafted, tmp_path):
    return _drafted.copy_to(tmp_path / "drafted")


@pytest.fixture
def draft(drafted):
    return drafted.report_file("report.pdf").read_bytes()


@pytest.mark.slow
def test_a_sign_off_with_no_key_here_at_all(drafted, draft, keys):
    first = signed_in_a_viewer(draft, "preparer", keys.pair("preparer"))
    drafted.take_back("approver", signed_in_a_viewer(first, "approver", keys.pair("approver")))
    assert_verified(drafted.submit("REF-1"), keys)
    assert_verified(drafted.folder, keys)


def test_a_first_signature_that_is_refused(drafted, draft, keys, monkeypatch):
    # This spares rendering the same draft for each case.
    monkeypatch.setattr("compliance.signing.handed_out.draft", lambda *_, **__: Draft(draft, {}))
    pair = keys.pair("preparer")
    edited = IncrementalPdfFileWriter(io.BytesIO(draft))
    cover_the_page(edited)
    assert "was changed" in refusal(drafted, "preparer", signed_in_a_viewer(written(edited), "preparer", pair))
    assert "do not lock it" in refusal(drafted, "preparer", signed_in_a_viewer(draft, "preparer", pair, locking=True))
    assert "preparer must sign first" in refusal(drafted, "approver", signed_in_a_viewer(draft, "approver", pair))
    assert "has no new signature" in refusal(drafted, "preparer", draft)


@pytest.mark.slow
def test_a_draft_that_is_not_the_current_one(drafted, draft, keys, monkeypatch):
    signed = signed_in_a_viewer(draft, "preparer", keys.pair("preparer"))
    # As a later version might render it.
    monkeypatch.setattr("compliance.signing.handed_out.draft", lambda *_, **__: Draft(b"%PDF-2.0", {}))
    assert "the software, a plugin or the computer has changed" in refusal(drafted, "preparer", signed)
    assert "written anew by the viewer" in refusal(drafted, "preparer", rewritten(signed))

    # With no reports in the folder, the answer renders none.
    shutil.rmtree(drafted.report_file(""))
    drafted.acknowledge("A better answer", ["linepack-above-maximum"])
    assert "stale draft: warnings were answered after" in refusal(drafted, "preparer", signed)
    drafted.report_file("").mkdir()
    drafted.report_file("report.pdf").write_bytes(signed)
    assert "report.pdf away, use `compliance report" in refusal(drafted, "preparer", signed)

    (drafted.folder / "unanswered.bak").replace(drafted.folder / "audit.sqlite")
    assert "must answer before it is signed: linepack-above-maximum" in refusal(drafted, "preparer", signed)

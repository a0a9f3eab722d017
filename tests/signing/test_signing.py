import hashlib
import json
import re
import subprocess
import zipfile
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from pypdf import PdfReader

import compliance
from authority import time_stamp_server
from compliance import KeyFile, SigningError, Token
from keys import PASSPHRASE
from projects import MONTH, needs


def text_of(pdf):
    return subprocess.run([needs("pdftotext"), pdf, "-"], capture_output=True, encoding="utf-8", check=True).stdout


def test_three_signatures_in_turn(prepared, keys):
    pdf = prepared.report_file("report.pdf")
    first = pdf.read_bytes()
    draft = text_of(pdf)
    assert draft.count("DRAFT") == 1 and "Ștefan Țăranu" in draft
    prepared.sign("reviewer", keys.key("reviewer"))
    prepared.sign("approver", keys.key("approver"))
    approved = text_of(pdf)
    assert pdf.read_bytes().startswith(first) and "draft" not in approved.lower()
    assert approved.count("APPROVED") == draft.count("DRAFT") and "Test Reviewer 100%" in approved
    poppler = subprocess.run([needs("pdfsig"), pdf], capture_output=True, text=True).stdout
    assert poppler.count("Signature is Valid") == poppler.count("ETSI.CAdES.detached") == 3
    assert compliance.verify(prepared.folder, [keys.ca]).passed and prepared.runs()["status"].item() == "approved"
    assert ">DRAFT<" not in prepared.report_file("report.html").read_text("utf-8")
    assert PASSPHRASE.encode() not in (prepared.folder / "audit.sqlite").read_bytes()


def test_the_rules_of_sign_off(prepared, keys):
    def refusal(role, key, **options):
        with pytest.raises(SigningError) as refused:
            prepared.sign(role, key, **options)
        return str(refused.value)

    assert "each role needs its own" in refusal("approver", keys.key("preparer"))
    assert "already signed by its preparer" in refusal("preparer", keys.key("reviewer"))
    assert "passphrase is wrong" in refusal("approver", KeyFile(keys.key("approver").path, "wrong"))
    assert "valid only from" in refusal("approver", keys.key("expired", days=(-9, -1)))
    prepared.add(
        "compliance.toml", "[signing]", f'approvers = ["{keys.fingerprint("approver")}"]', "require_reviewer = true"
    )
    assert "reviewer must sign first" in refusal("approver", keys.key("approver"))
    assert "not among signing.approvers" in refusal("approver", keys.key("reviewer"))
    prepared.compute()
    assert "preparer must sign first" in refusal("reviewer", keys.key("reviewer"))
    with pytest.raises(SigningError, match="not approved"):
        prepared.submit("REF", run=1)
    prepared.reject("Gauge B looks stuck", keys.key("reviewer"), run=1)
    assert "Gauge B looks stuck" in refusal("reviewer", keys.key("reviewer"), run=1)
    assert prepared.runs()["status"].to_list() == ["rejected", "draft"]
    assert "the rejection by Test Reviewer" in str(compliance.verify(prepared.folder, [keys.ca]))


@pytest.mark.slow
def test_warnings_are_answered_in_the_report_and_errors_block_approval(small, keys):
    small.add("compliance.toml", "[methods.network-flow]", "temperature_c = 10")
    small.write("scenarios.csv", "scenario,node,pressure_bara,offtake_nm3_h", "s,A,50,", "s,C,,9000000")
    small.change("pressures.csv", "11-09 07:00,A,50", "11-09 07:00,A,61")
    small.compute()
    with pytest.raises(SigningError, match="linepack-above-maximum"):
        small.sign("preparer", keys.key("preparer"))
    assert small.acknowledge("Relief valve tested that morning") == ["linepack-above-maximum"]
    small.sign("preparer", keys.key("preparer"))
    assert "Relief valve tested that morning" in text_of(small.report_file("report.pdf"))
    with pytest.raises(SigningError, match="error findings"):
        small.sign("approver", keys.key("approver"))


@pytest.mark.parametrize("role", ["reviewer", "approver"])
def test_a_key_on_a_token(prepared, keys, tmp_path, monkeypatch, cli, role):
    import pkcs11
    from pkcs11.util.x509 import decode_x509_certificate

    util = needs("softhsm2-util")
    module = str(next(Path("/usr/lib").rglob("libsofthsm2.so")))
    (tmp_path / "hsm.conf").write_text(f"directories.tokendir = {tmp_path}\n")
    monkeypatch.setenv("SOFTHSM2_CONF", str(tmp_path / "hsm.conf"))
    key, certificate = keys.pair(role)
    (tmp_path / "key.pem").write_bytes(key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
    for arguments in (
        ["--init-token", "--free", "--so-pin", "0000"],
        ["--import", tmp_path / "key.pem", "--token", "card", "--id", "01"],
    ):
        subprocess.run([util, *arguments, "--label", "card", "--pin", "4321"], check=True, capture_output=True)
    library = pkcs11.lib(module)
    library.reinitialize()
    with library.get_token(token_label="card").open(user_pin="4321", rw=True) as session:
        template = decode_x509_certificate(certificate.public_bytes(Encoding.DER))
        session.create_object(template | {pkcs11.Attribute.ID: b"\x01", pkcs11.Attribute.TOKEN: True})
    with pytest.raises(SigningError, match="PIN is wrong"):
        prepared.sign(role, Token(module, "9999"))
    monkeypatch.setenv("COMPLIANCE_KEY_PASSPHRASE", "4321")
    assert cli("sign", prepared.folder, "--role", role, "--pkcs11", module).status == 0
    assert compliance.verify(prepared.folder, [keys.ca]).passed


@pytest.mark.slow
def test_a_time_stamp_from_a_local_server(prepared, keys):
    with time_stamp_server(keys.pair("stamper")) as server:
        url = server.url
        prepared.sign("reviewer", keys.key("reviewer"), timestamp_url=url)
    assert "by a server that is trusted" in str(compliance.verify(prepared.folder, [keys.ca]))
    with pytest.raises(SigningError, match="Nothing was signed"):
        prepared.sign("approver", keys.key("approver"), timestamp_url=url)
    assert prepared.runs()["status"].item() == "reviewed"


def test_the_archive_holds_what_the_pdf_lists(submitted, keys):
    path = submitted.report_file("submission.zip")
    with zipfile.ZipFile(path) as archive:
        listed = json.loads(PdfReader(archive.open("report.pdf")).attachments["manifest.json"][0])["files"]
        assert {"report.html", "workbook.xlsx", "linepack_pipes.csv"} <= listed.keys()
        assert all(hashlib.sha256(archive.read(name)).hexdigest() == digest for name, digest in listed.items())
    assert compliance.verify(path, [keys.ca]).passed
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("extra.csv", "1")
    assert "extra.csv was added" in str(compliance.verify(path, [keys.ca]))
    submitted.report()
    assert compliance.verify(submitted.folder, [keys.ca]).passed


def test_a_submitted_month_is_only_revised(submitted, cli):
    submitted.change("pressures.csv", "11-01 07:00,A,50", "11-01 07:00,A,50.5")
    assert cli("run", submitted.folder, "--month", MONTH).status == 1
    with pytest.raises(SigningError, match="already submitted"):
        submitted.submit("REF-2")
    submitted.run(
        MONTH, reports=["html"], reason="Gauge A misread", overrides={"methods.anre-linepack.window_minutes": 5}
    )
    assert submitted.runs().select("status", "revision").rows() == [("submitted", 0), ("draft", 1)]
    diff = submitted.diff(1, 2)
    assert diff.cells.select("table", "key", "column", "before", "after", "file", "row").rows() == [
        ("pressures", "time=2026-11-01T07:00:00+02:00 node=A", "pressure_bara", "50", "50.5", "pressures.csv", 2)
    ]
    assert (
        diff.settings.rows() == [("methods.anre-linepack.window_minutes", "30.0", "5.0")] and diff.software.is_empty()
    )
    was = submitted.show("linepack_month", run=1)["opening_linepack_sm3"].item()
    now = submitted.show("linepack_month", run=2)["opening_linepack_sm3"].item()
    assert diff.results.filter(column="opening_linepack_sm3")["difference"].item() == now - was
    html = submitted.report_file("report.html", 2).read_text("utf-8")
    assert all(each in html for each in ("Revision 1", "REF-1", "Gauge A misread", f"{was:,.0f}", f"{now:,.0f}"))
    page_1 = " ".join(re.sub(r"<[^>]*>", " ", html.partition('id="revision"')[0]).split())
    assert f"Opening line-pack {was:,.0f} {now:,.0f} Sm³ Closing line-pack the same" in page_1
    assert "This revision of run 1 changes" in page_1 and "The others are as submitted" in page_1
    assert "50.5" in cli("diff", submitted.folder, 1, 2).out


@pytest.mark.slow
def test_diff_sees_a_changed_cell_on_which_no_figure_rests(small, monkeypatch):
    monkeypatch.setattr("compliance.trail.manifest.WHOLE_UP_TO_ROWS", 50)
    small.add("pressures.csv", "2026-10-15 07:00,A,50", "2026-10-16 07:00,A,50")
    small.compute()
    small.change("pressures.csv", "10-15 07:00,A,50\n2026-10-16 07:00,A,50", "10-15 07:00,A,49")
    small.compute()
    assert small.diff(1, 2).cells.select("column", "before", "after").rows() == [
        ("(row)", "present", None),
        ("pressure_bara", "50", "49"),
    ]


@pytest.mark.slow
def test_an_opening_that_differs_from_the_submitted_closing(submitted):
    for name in ("pressures.csv", "temperatures.csv", "quantities.csv"):
        header, *rows = submitted.read(name).splitlines()
        last = [row.split(",", 1)[1] for row in rows if row.startswith(rows[-1][:10])]
        days = ["2026-11-30", *(f"2026-12-{day:02}" for day in range(1, 32))]
        hour = " 07:00" if "time" in header else ""
        submitted.write(name, header, *(f"{day}{hour},{row}" for day in days for row in last))
    assert "linepack-opening-differs" not in submitted.run("2026-12", reports=()).findings["code"]
    submitted.change("pressures.csv", "12-01 07:00,A,50", "12-01 07:00,A,51")
    assert "linepack-opening-differs" in submitted.run("2026-12", reports=()).findings["code"]
    assert compliance.replay(submitted.folder).outcome == "identical"

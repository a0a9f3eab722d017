"""Step 5, as its signers use it."""

import io
import tempfile
import zipfile
from threading import Event

import pytest

import compliance
import signed_elsewhere
from browsing import Visitor, hidden, words
from compliance.basics.progress import Cancelled, cancelled_by, listening
from compliance.signing.keys import open_signer
from compliance.trail.years import years_with
from keys import PASSPHRASE
from projects import MONTH

PAGE = "/runs/1/sign"


@pytest.fixture(scope="session")
def key_files(keys):
    return {role: [("key", (f"{role}.p12", keys.key(role).path.read_bytes()))] for role in ("reviewer", "approver")}


def status(project, run=1):
    return project.runs()["status"][run - 1]


def signed_in_a_viewer(project, keys, *roles):
    pdf = project.report_file("report.pdf").read_bytes()
    for role in roles:
        with open_signer(keys.key(role)) as signer:
            pdf = signed_elsewhere.signed(pdf, signer, role)
    return [("signed", ("signed.pdf", pdf))]


def test_an_approver_signs_submits_and_gets_the_archive(prepared, key_files, monkeypatch):
    monkeypatch.setattr(tempfile.SpooledTemporaryFile, "rollover", lambda _: pytest.fail("An upload went to disk."))
    director = Visitor(prepared.folder, account="approver1", roles=["approver"])
    page = director.get(f"/months/{MONTH}/sign")
    assert "Your turn: sign as approver" in words(page)
    assert "Signed by Ștefan Țăranu (test key)" in words(page)

    form = {"role": "approver", "seen": hidden(page, "seen")}
    large = [("key", ("report.pdf", bytes(3_000_000)))]
    refused = director.post(f"{PAGE}/key", large, passphrase="my secret", **form)
    assert "report.pdf cannot be opened" in words(refused)
    assert "my secret" not in refused.text
    assert "Your signature is recorded" in words(
        director.post(f"{PAGE}/key", key_files["approver"], passphrase=PASSPHRASE, **form)
    )
    assert "Download the archive" in words(director.post(f"{PAGE}/submit", reference="<b>12/2026"))
    assert "&lt;b&gt;12/2026" in director.get(PAGE).text

    as_submitted = prepared.report_file("submission.zip").read_bytes()
    prepared.report_file("submission.zip").write_bytes(b"replaced")
    assert director.get(f"{PAGE}/submission.zip").content == as_submitted
    with zipfile.ZipFile(io.BytesIO(as_submitted)) as archive:
        assert director.get(f"{PAGE}/report.pdf").content == archive.read("report.pdf")


def test_an_account_signs_only_in_its_roles(prepared, keys, key_files):
    reviewer = Visitor(prepared.folder, account="reviewer1", roles=["reviewer"])
    answer = reviewer.post(f"{PAGE}/key", key_files["approver"], role="approver", passphrase=PASSPHRASE)
    assert answer.status_code == 403

    both = signed_in_a_viewer(prepared, keys, "reviewer", "approver")
    assert "new signature as approver, and your account" in words(reviewer.post(f"{PAGE}/upload", both))
    approver = Visitor(reviewer.bench, account="approver1", roles=["approver"])
    assert "new signature as reviewer, and your account" in words(approver.post(f"{PAGE}/upload", both))
    assert status(prepared) == "prepared"

    Visitor(reviewer.bench, account="both1", roles=["reviewer", "approver"]).post(f"{PAGE}/upload", both)
    assert status(prepared) == "approved"
    assert "This run was withdrawn Misread" in words(approver.post(f"{PAGE}/withdraw", reason="Misread"))


def test_one_account_with_two_keys_is_not_two_signers(prepared, key_files):
    visitor = Visitor(prepared.folder, account="both1", roles=["reviewer", "approver"])
    visitor.post(f"{PAGE}/key", key_files["reviewer"], role="reviewer", passphrase=PASSPHRASE)
    again = visitor.post(f"{PAGE}/key", key_files["approver"], role="approver", passphrase=PASSPHRASE)
    assert "each role needs its own person" in words(again)
    assert status(prepared) == "reviewed"


@pytest.mark.slow
def test_a_run_that_was_made_meanwhile_stops_the_step_and_keeps_the_reason(prepared, key_files):
    visitor = Visitor(prepared.folder, account="approver1", roles=["approver"])
    seen = hidden(visitor.get(PAGE), "seen")
    prepared.pressures({"A": 51, "B": 45, "C": 40})
    prepared.run(MONTH, reports=())
    form = {"reason": "Gauge B looks stuck", "passphrase": PASSPHRASE}
    refused = visitor.post(f"{PAGE}/reject", key_files["approver"], seen=seen, **form)
    assert "Nothing was recorded" in words(refused)
    assert "There is a newer run of this period: run 2" in words(refused)
    assert "pressures.csv" in words(refused)
    assert 'value="Gauge B looks stuck"' in refused.text
    assert PASSPHRASE not in refused.text

    visitor.post(f"{PAGE}/reject", key_files["approver"], seen=hidden(refused, "seen"), **form)
    assert prepared.runs()["status"].to_list() == ["rejected", "draft"]


def test_warnings_are_answered_before_anyone_is_asked_to_sign(small):
    small.pressures({"A": 70, "B": 65, "C": 62})
    small.run(MONTH, reports=())
    codes = small.preview().warnings["code"].to_list()
    assert "Record the answers" not in words(Visitor(small.folder, roles=["approver"]).get(PAGE))
    visitor = Visitor(small.folder)
    page = visitor.get(PAGE)
    assert "Key file Your own" not in words(page).partition("reject this run")[0]
    assert "at least one warning" in words(visitor.post("/runs/1/acknowledge", code=codes))

    own = {f"answer:{codes[0]}": "Relief valve tested"}
    answered = visitor.post("/runs/1/acknowledge", code=codes, reason="Known", seen=hidden(page, "seen"), **own)
    assert small.preview().warnings["answer"].to_list() == ["Relief valve tested", *["Known"] * (len(codes) - 1)]
    assert "Your turn: sign as preparer" in words(answered)
    assert "It must be made again" in words(visitor.get(f"{PAGE}/report.pdf"))

    late = visitor.post("/runs/1/acknowledge", code=codes, reason="My own view", seen=hidden(page, "seen"))
    assert "What you had typed My own view" in words(late)


def test_a_month_so_far_offers_no_signature(small):
    visitor = Visitor(small.folder)
    assert "nothing to sign" in words(visitor.get(f"/months/{MONTH}/sign"))
    assert visitor.get(PAGE).status_code == 404
    small.run(MONTH, reports=(), through="2026-11-05")
    assert "It covers only the month so far" in words(visitor.get(PAGE))
    assert f"{PAGE}/key" not in visitor.get(PAGE).text


def test_a_cancelled_signature_is_stored_whole_or_not_at_all(prepared, keys, monkeypatch):
    cancellation = Event()
    cancelling_late = listening(lambda stage: stage == "Signing the PDF" and cancellation.set())
    with pytest.raises(Cancelled), cancelled_by(cancellation), cancelling_late:
        prepared.sign("approver", keys.key("approver"))
    assert status(prepared) == "prepared"

    def cancel_and_refresh(record, stored):
        cancellation.set()
        return refresh(record, stored)

    cancellation.clear()
    refresh = compliance.signing.steps.refresh_reports
    monkeypatch.setattr("compliance.signing.steps.refresh_reports", cancel_and_refresh)
    with cancelled_by(cancellation):
        prepared.reject("Gauge B looks stuck", keys.key("reviewer"))
    assert "Gauge B looks stuck" in prepared.report_file("report.html").read_text("utf-8")


def test_a_summary_is_signed_on_the_same_page(submitted, monkeypatch):
    make = compliance.Project.run_summary
    monkeypatch.setattr(compliance.Project, "run_summary", lambda *given, **more: make(*given, reports=(), **more))
    visitor = Visitor(submitted.folder)
    assert "Gas year 2026-2027 Calendar year 2026" in words(visitor.get("/summaries"))
    made = words(visitor.post("/summaries", year="2026-2027"))
    assert "Sign and submit: 2026-2027, run 2" in made
    assert "First, the preparer answers the warnings" in made


def test_the_years_that_months_belong_to():
    names = [year.name for year in years_with(["2026-09", "2026-10", "2027-01"])]
    assert names == ["2026-2027", "2025-2026", "2027", "2026"]

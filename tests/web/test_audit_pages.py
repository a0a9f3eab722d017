"""Step 6: runs, differences and verdicts, also where the folder is empty, read-only or damaged."""

import html
import tempfile
import tracemalloc
import zipfile
from pathlib import Path
from threading import Event

import pytest

import compliance
from browsing import TOKEN, Visitor, words
from compliance.audit.dropped import Dropped, plain_name
from compliance.audit.examination import Given, examine_file
from compliance.basics.progress import Cancelled, cancelled_by, listening
from compliance.inputs.limits import LIMITS
from compliance.web.frame.bench import Bench
from compliance.web.frame.jobs import Job
from projects import MONTH

FORMAT_1 = Path(__file__).parents[1] / "formats" / "format-1"
PAGES = ("/audit", "/audit/differences", "/audit/folder", "/audit/verify", "/summaries", f"/months/{MONTH}/sign")


def auditor(folder, language="en"):
    return Visitor(Bench(folder, read_only=True), account="auditor1", roles=["auditor"], language=language)


def upload(field, path):
    return (field, (path.name, path.read_bytes()))


def grade(answer):
    return answer.text.partition('data-grade="')[2].partition('"')[0]


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """Where temporary folders go."""
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.mark.slow
def test_an_archive_is_verified_and_replayed_in_an_empty_folder(submitted, keys, tmp_path, scratch):
    empty = tmp_path / "empty"
    empty.mkdir()
    visitor = auditor(empty)
    assert [visitor.get(page).status_code for page in PAGES] == [200] * len(PAGES)

    archive = submitted.report_file("submission.zip")
    answer = visitor.post("/audit/verify", [upload("file", archive), upload("trust", keys.ca)])
    assert grade(answer) == "sound"
    assert "Identical: every result is the same" in words(answer)
    for line in str(compliance.verify(archive, [keys.ca])).splitlines():
        assert line.removeprefix("ok").removeprefix("note").strip() in html.unescape(answer.text)

    untrusted = visitor.post("/audit/verify", [upload("file", archive)], without_replay="yes")
    assert grade(untrusted) == "broken"
    assert "NOT verified. Run 1 (2026-11) claims to be submitted." in words(untrusted)
    assert 'done"' not in untrusted.text.partition("<main")[2]
    assert [*empty.iterdir(), *scratch.iterdir()] == []


@pytest.mark.slow
def test_a_pass_is_not_green_unless_the_report_is_approved_and_stands(prepared, keys):
    visitor = auditor(prepared.folder)
    trust = upload("trust", keys.ca)

    def dropped():
        pdf = upload("file", prepared.report_file("report.pdf"))
        return visitor.post("/audit/verify", [pdf, trust], without_replay="yes")

    assert grade(dropped()) == "limited"
    prepared.sign("approver", keys.key("approver"))
    of_the_file = dropped()
    assert grade(of_the_file) == "sound"
    of_the_folder = visitor.post("/audit/folder", [trust])
    assert grade(of_the_folder) == "sound"

    prepared.withdraw("Misread")
    assert grade(visitor.get(of_the_folder.url)) == "limited"
    withdrawn = visitor.get(of_the_file.url)
    assert grade(withdrawn) == "limited"
    assert "its run is: Withdrawn" in words(withdrawn)


def test_what_is_no_report_or_no_certificate_is_told_by_its_own_name(submitted, scratch, monkeypatch):
    visitor = auditor(submitted.folder)
    letter = ("file", ("..\\..\\letter.pdf", b"Dear Sir"))
    answer = visitor.post("/audit/verify", [letter])
    assert grade(answer) == "broken"
    assert "Verdict on letter.pdf" in words(answer)

    refused = visitor.post("/audit/verify", [letter, ("trust", ("ca.pem", b"no certificate"))])
    assert "ca.pem is not a readable certificate" in words(refused)
    assert str(scratch) not in refused.text
    assert "holds a private key" in words(visitor.post("/audit/verify", [letter, ("trust", ("mine.pfx", b"0"))]))

    monkeypatch.setitem(LIMITS, "bytes when unpacked", 1000)
    archive = upload("file", submitted.report_file("submission.zip"))
    assert "and the limit is 1,000" in words(visitor.post("/audit/verify", [archive]))
    assert list(scratch.iterdir()) == []


def test_an_upload_that_waits_its_turn_is_not_held_in_memory(tmp_path, scratch):
    visitor = auditor(tmp_path)
    turn = Event()
    visitor.bench.jobs.start(Job("Checking the month", "preparer1", "/", then=print), turn.wait)
    # The first page compiles its templates, which is slow while memory is traced.
    visitor.get(f"/jobs/{visitor.bench.jobs.all()[0].id}")
    large = ("file", ("large.pdf", bytes(20_000_000)))
    tracemalloc.start()
    try:
        address = visitor.client.post("/audit/verify", data={"form_token": TOKEN}, files=[large]).url
        of_reading = tracemalloc.Filter(True, str(Path(compliance.__file__).parent / "*"))
        traces = tracemalloc.take_snapshot().filter_traces([of_reading, tracemalloc.Filter(True, tempfile.__file__)])
    finally:
        tracemalloc.stop()
        turn.set()
    assert max(trace.size for trace in traces.traces) < 2_000_000
    assert visitor.bench.jobs.all()[-1].ended.wait(60)
    assert "Verdict on large.pdf" in words(visitor.get(address))


def test_a_cancelled_examination_leaves_no_file(submitted, scratch):
    pdf = Dropped("report.pdf", submitted.report_file("report.pdf").open("rb"))
    cancellation = Event()
    with pytest.raises(Cancelled), cancelled_by(cancellation), listening(lambda _: cancellation.set()):
        examine_file(pdf, Given(), with_replay=True)
    assert list(scratch.iterdir()) == []


@pytest.mark.parametrize(
    ("given", "name"),
    [("C:\\mail\\raport ș.pdf", "raport ș.pdf"), ("../..", "file-"), ("NUL.pdf", "file-NUL.pdf"), ("a\n:b", "a__b")],
)
def test_a_senders_name_becomes_a_plain_one(given, name):
    assert plain_name(given) == name


def test_differences_are_listed_a_page_at_a_time(prepared):
    prepared.pressures({"A": 51, "B": 45, "C": 40})
    prepared.run(MONTH, reports=())
    visitor = auditor(prepared.folder)
    assert "Choose two different runs" in words(visitor.post("/audit/differences", first="1", second="1"))
    assert "There is no run 9" in words(visitor.post("/audit/differences", first="1", second="9"))
    # One reading on each of 31 days.
    cells = words(visitor.post("/audit/differences", first="1", second="2"))
    assert "Input cells 31 Settings 0" in cells and "50 bara 51 bara" in cells
    results = visitor.get("/audit/differences", first=1, second=2, part="results", page=2)
    assert "Page 2 of" in words(results)
    assert results.text.count('<th scope="row">') == 100


@pytest.mark.slow
def test_a_trail_of_the_first_format_is_read_and_left_as_it_is(tmp_path):
    with zipfile.ZipFile(FORMAT_1 / "project.zip") as archive:
        archive.extractall(tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    visitor = auditor(tmp_path, "ro")
    pages = (*PAGES, "/audit/runs/1", "/runs/1/sign", "/runs/1/sign/submission.zip")
    assert [visitor.get(page).status_code for page in pages] == [200] * len(pages)
    assert visitor.post("/audit/runs/1/replay").status_code == 200
    assert {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()} == before


@pytest.mark.parametrize(
    "edit",
    ["'not JSON'", "'[]'", "json_set(body, '$.month', 7, '$.revision', 'x', '$.time', 'noon')"],
    ids=["no-json", "a-list", "other-types"],
)
def test_a_damaged_trail_says_what_is_wrong(prepared, edit):
    prepared.tamper(f"UPDATE trail_entries SET body = {edit} WHERE seq = 1")
    visitor = auditor(prepared.folder)
    assert [visitor.get(page).status_code for page in PAGES] == [200] * len(PAGES)
    for page in ("/audit", "/audit/runs/1", "/runs/1/sign"):
        assert "Entry 1 (run of run 1) was edited" in words(visitor.get(page))
    assert grade(visitor.post("/audit/folder")) == "broken"
    assert "Entry 1" in words(visitor.post("/audit/runs/1/replay"))


def test_a_file_that_is_no_trail_is_named(tmp_path):
    (tmp_path / "audit.sqlite").write_bytes(b"no database" * 100)
    visitor = auditor(tmp_path)
    assert "file is not a database" in words(visitor.get("/audit"))
    assert grade(visitor.post("/audit/folder")) == "broken"

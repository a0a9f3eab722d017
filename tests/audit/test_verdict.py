"""The state in the last line, `--against`, and what is said of options and files that a pass does not rest on."""

import random
import re
import shutil

import pytest

import compliance
from edited import append, cut_after, entries_of, faults_of, verified
from projects import MONTH
from texts import ROOT


def last_line(found):
    return str(found).splitlines()[-1]


@pytest.fixture(scope="module")
def _drafted(_prepared, tmp_path_factory):
    """The prepared run before its signature, with its reports."""
    project = _prepared.copy_to(tmp_path_factory.mktemp("drafted") / "project")
    cut_after(project, 1)
    shutil.rmtree(project.folder / "reports")
    project.report()
    return project


@pytest.fixture
def drafted(_drafted, tmp_path):
    return _drafted.copy_to(tmp_path / "drafted")


def test_the_last_line_gives_the_state(drafted, prepared, submitted, trust):
    states = {
        drafted.folder: "unsigned",
        prepared.folder: "prepared",
        prepared.report_file("report.pdf"): "prepared",
        submitted.report_file("report.pdf"): "approved",
        submitted.report_file("submission.zip"): "submitted",
        submitted.folder: "submitted",
    }
    for path, state in states.items():
        found = verified(path, trust)
        assert (found.state, last_line(found)) == (state, f"Verified. Run 1 (2026-11) is {state}.")
        assert ("A PDF alone cannot know of a later rejection, withdrawal" in str(found)) == (path.suffix == ".pdf")


@pytest.mark.slow
def test_a_reviewed_run_and_its_rejection(prepared, keys, trust):
    prepared.sign("reviewer", keys.key("reviewer"))
    assert verified(prepared.folder, trust).state == "reviewed"
    prepared.reject("Gauge <A> & B", keys.key("approver"))
    found = verified(prepared.folder, trust)
    assert last_line(found).endswith("is rejected.")
    assert "report.html is not covered: it was written again to show the rejection" in str(found)
    prepared.report_file("report.html").write_text("Other figures")
    assert "report.html is not the file that was signed" in faults_of(prepared.folder, trust)


def test_a_withdrawn_run(approved, trust):
    approved.withdraw("A wrong gauge")
    found = verified(approved.folder, trust)
    assert last_line(found).endswith("is withdrawn.")
    assert "written again to show the withdrawal" in str(found)


@pytest.mark.slow
def test_a_superseded_run_names_its_revision(submitted, keys, trust, tmp_path):
    kept = shutil.copy(submitted.report_file("submission.zip"), tmp_path)
    submitted.run(MONTH, reports=(), reason="A correction")
    assert verified(submitted.folder, trust).states == {1: "submitted", 2: "unsigned"}
    for role in ("preparer", "approver"):
        submitted.sign(role, keys.key(role))
    revised = submitted.submit("REF-2")
    found = verified(submitted.folder, trust)
    assert "Run 1 (2026-11) is superseded by revision 1 (run 2)." in found.checked
    assert last_line(found) == "Verified. Run 2 (2026-11, revision 1) is submitted."
    found = verified(submitted.folder, trust, [kept])
    assert last_line(found) == "Verified. Run 1 (2026-11) is superseded by revision 1 (run 2)."
    assert (found.superseded_by_revision, found.superseded_by_run) == (1, 2)
    assert "is the report of another run" in faults_of(revised, trust, [kept])


def test_an_unsigned_pdf_never_passes(drafted, prepared, trust):
    draft = drafted.report_file("report.pdf")
    assert last_line(compliance.verify(draft, trust)) == "NOT verified. Run 1 (2026-11) is unsigned."
    for path in (drafted.folder, prepared.report_file("report.pdf")):
        assert "is not signed, so it proves nothing" in faults_of(path, trust, [draft])


@pytest.mark.slow
def test_a_file_against_a_copy(prepared, submitted, old, trust):
    earlier = prepared.report_file("report.pdf")
    later = submitted.report_file("report.pdf")
    archive = submitted.report_file("submission.zip")
    verified(archive, trust, [earlier, later])
    verified(later, trust, [archive])
    assert "which lacks the signature as approver" in faults_of(earlier, trust, [later])
    assert "is the report of another run" in faults_of(later, trust, [old.report_file("report.pdf")])


@pytest.mark.slow
def test_one_run_signed_twice_over_is_told_apart(prepared, submitted, keys, trust):
    prepared.sign("approver", keys.key("reviewer"))
    other = submitted.report_file("report.pdf")
    assert "what was signed in them differs" in faults_of(prepared.report_file("report.pdf"), trust, [other])
    assert "the trail lacks that signature" in faults_of(prepared.folder, trust, [other])


def test_a_submission_cut_from_the_trail_is_caught_against_the_archive(sent, trust, tmp_path):
    kept = shutil.move(sent.report_file("submission.zip"), tmp_path)
    cut_after(sent, len(entries_of(sent)) - 1)
    assert "records a submission that the trail does not have" in faults_of(sent.folder, trust, [kept])


def test_no_option_is_ignored_in_silence(drafted, prepared, keys, cli):
    assert "no use for --trust" in cli("verify", drafted.folder, "--trust", keys.ca).out
    pdf = prepared.report_file("report.pdf")
    assert "--against adds nothing" in cli("verify", pdf, "--trust", keys.ca, "--against", pdf).out
    assert cli("verify", pdf, "--against", prepared.folder).status == 2
    assert "There is no lost.pdf" in cli("verify", pdf, "--against", "lost.pdf").err
    assert "--against was not used" in cli("verify", keys.ca, "--against", pdf).out


def test_a_signature_that_the_trail_lacks_is_never_to_be_overwritten(prepared, submitted, trust):
    prepared.report_file("report.html").write_text("Other figures")
    shutil.copy(submitted.report_file("report.pdf"), prepared.report_file("report.pdf"))
    said = str(compliance.verify(prepared.folder, trust))
    assert "sign --signed FILE --role approver" in said and "compliance report" not in said


def test_an_earlier_stage_in_the_folder_may_be_written_again(prepared, submitted, trust):
    shutil.copy(prepared.report_file("report.pdf"), submitted.report_file("report.pdf"))
    assert "`compliance report DIR --run 1` writes it again" in faults_of(submitted.folder, trust)


def test_stray_files_are_listed_as_not_covered(submitted, trust):
    strays = ["cover letter.docx", "report-letter.pdf", "notes.csv"]
    for name in strays:
        submitted.report_file(name).write_text("Dear regulator")
    submitted.report_file("letters").mkdir()
    found = verified(submitted.folder, trust)
    listed = [note.partition(" is not covered")[0] for note in found.notes if "is not covered" in note]
    assert sorted(listed) == sorted(f"reports/2026-11/run-1/{name}" for name in [*strays, "letters"])


def test_an_unsigned_runs_files_are_checked_against_its_draft(drafted, trust):
    assert "report.html is the file that the draft PDF lists" in str(verified(drafted.folder, trust))
    drafted.report_file("workbook.xlsx").write_text("Other figures")
    assert "workbook.xlsx is not the file that the draft PDF lists" in faults_of(drafted.folder, trust)
    append(drafted, "acknowledgement", 1, {"codes": [], "reason": "Since the draft"})
    assert "workbook.xlsx is not covered" in str(verified(drafted.folder, trust))
    drafted.report_file("report.pdf").unlink()
    assert "report.html is not covered" in str(verified(drafted.folder, trust))


def test_a_name_cannot_write_a_verdict(prepared):
    prepared.report_file("x\nVerified. Run 1 is approved.").write_text("")
    assert not re.search("^Verified", str(compliance.verify(prepared.folder)), re.M)


@pytest.mark.parametrize("name", ["report.pdf", "submission.zip"])
def test_damage_is_a_finding(submitted, trust, tmp_path, name):
    content = submitted.report_file(name).read_bytes()
    chance = random.Random(1)
    path = tmp_path / name
    for _ in range(2):
        place = chance.randrange(len(content) // 2)
        for damaged in (content[:place], content[:place] + chance.randbytes(40) + content[place + 40 :]):
            path.write_bytes(damaged)
            assert faults_of(path, trust)


def test_each_row_of_what_a_pass_proves_names_a_test_that_exists():
    page = (ROOT / "docs" / "auditor.md").read_text("utf-8")
    table = page.partition("| A pass proves |")[2].partition("\n\n")[0]
    rows = table.splitlines()[2:]
    assert len(rows) > 10
    for row in rows:
        named = re.findall(r"\[`(test_\w+)`\]\(\.\./(.*?)\)", row)
        assert named, row
        for test, file in named:
            assert f"def {test}(" in (ROOT / file).read_text("utf-8"), test

"""The signed list of files, and what the trail's entries say of the signatures."""

import shutil

import pytest

import compliance
from compliance.audit.documents import ReportPdf
from compliance.trail.encoding import who_and_when
from edited import (
    append,
    cut_after,
    edit_last_entry,
    entries_of,
    faults_of,
    members,
    repack,
    store,
    verified,
)

SEAL = ("submission-manifest.json", "submission-manifest.p7s")


@pytest.mark.slow
def test_files_replaced_in_both_trail_and_folder(approved, trust, tmp_path):
    kept = shutil.copy(approved.report_file("report.pdf"), tmp_path)
    forged = {}
    # A report of format 1 has its formulas in itself.
    book = ["formulas.pdf"] if approved.report_file("formulas.pdf").exists() else []
    for name in ("report.html", "workbook.xlsx", *book):
        approved.report_file(name).write_text("Other figures")
        forged[name] = store(approved, b"Other figures")
    edit_last_entry(approved, lambda body: body.setdefault("sealed", {}).update(forged))
    found = faults_of(approved.folder, trust, [kept])
    for name in forged:
        assert f"in the trail: {name} was changed" in found
        assert f"run-1/{name} is not the file that was signed" in found


@pytest.mark.parametrize("project", ["old", "prepared"])
def test_files_dropped_from_or_added_to_the_trail(project, trust, request):
    project = request.getfixturevalue(project)
    # The last entry is then the one that stored the files.
    cut_after(project, 3)

    def edit(body):
        del body["sealed"]["workbook.xlsx"]
        body["sealed"]["annex.csv"] = store(project, b"1")

    edit_last_entry(project, edit)
    found = faults_of(project.folder, trust)
    assert "in the trail: workbook.xlsx was removed" in found
    assert "in the trail: annex.csv was added" in found


def test_files_changed_in_the_archive(sent, trust):
    archive = sent.report_file("submission.zip")
    repack(archive, {"report.html": "Other figures", "workbook.xlsx": None, "annex.csv": "1"})
    for found in (faults_of(archive, trust), faults_of(sent.folder, trust)):
        for change in ("report.html was changed", "workbook.xlsx was removed", "annex.csv was added"):
            assert f"submission.zip: {change}" in found


def test_one_format_cannot_pass_for_the_other(old, submitted, trust):
    first = old.report_file("submission.zip")
    second = submitted.report_file("submission.zip")
    repack(second, {name: members(first)[name] for name in SEAL})
    assert "submission-manifest.json was added" in faults_of(second, trust)
    repack(first, dict.fromkeys(SEAL))
    assert "has format 1, so nothing covers its other files" in faults_of(first, trust)

    shutil.rmtree(old.folder / "reports")
    cut_after(old, 3)
    edit_last_entry(old, lambda body: body.pop("sealed"))
    assert "has format 1, so nothing covers its other files" in faults_of(old.folder, trust)


def test_the_seal_of_format_1_cannot_be_edited(old, trust):
    archive = old.report_file("submission.zip")
    seal = members(archive)[SEAL[0]]
    repack(archive, {SEAL[0]: seal.replace(b"workbook.xlsx", b"other.xlsx")})
    assert "the signature on the manifest by Test Approver is invalid" in faults_of(archive, trust)


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (lambda body: body["signer"].update(name="Someone Else"), "another name for the approver"),
        (lambda body: body.update(role="reviewer"), "signatures are not those of this run's signed PDF"),
        (lambda body: body.update(role="preparer"), "a second signature as preparer"),
        (lambda body: body.update(pdf_sha256="0" * 64), "entry for the approver is not that of the signed PDF"),
    ],
)
def test_the_trail_must_name_the_signers_and_roles_of_the_signatures(submitted, trust, edit, expected):
    shutil.rmtree(submitted.folder / "reports")
    cut_after(submitted, 3)
    edit_last_entry(submitted, edit)
    assert expected in faults_of(submitted.folder, trust)


def test_a_rejection_keeps_its_signer_and_reason(small, keys, trust):
    small.compute()
    small.reject("A wrong gauge", keys.key("reviewer"))
    assert verified(small.folder, trust).state == "rejected"
    edit_last_entry(small, lambda body: body.update(reason="Another", signer=body["signer"] | {"name": "Other"}))
    found = faults_of(small.folder, trust)
    assert "is invalid" in found and "the trail gives another name" in found


@pytest.mark.parametrize(
    ("kind", "run", "expected"),
    [
        ("submission", 1, "cannot be true: the run was unsigned then"),
        ("withdrawal", 1, "cannot be true: the run was unsigned then"),
        ("signature", 1, "not a whole signature"),
        ("approval", 1, "is no step of sign-off"),
        ("submission", 7, "belongs to no run"),
    ],
)
def test_a_step_that_the_run_could_not_take(prepared, trust, kind, run, expected):
    cut_after(prepared, 1)
    shutil.rmtree(prepared.folder / "reports")
    body = {"month": "2026-11", "revision": 0, "reference": "Made up", "reason": "Made up", "role": "approver"}
    append(prepared, kind, run, who_and_when() | body)
    assert expected in faults_of(prepared.folder, trust)


def test_nothing_follows_a_submission(submitted, trust):
    kind, run, body = entries_of(submitted)[-1]
    append(submitted, kind, run, body | {"reference": "Another"})
    assert "cannot be true: the run was submitted then" in faults_of(submitted.folder, trust)


def test_an_input_that_the_run_names_must_be_attached(submitted):
    pdf = ReportPdf(submitted.report_file("report.pdf").read_bytes())
    pdf.manifest["files"].append({"name": "flows.csv", "sha256": "0" * 64})
    found = compliance.Verification()
    pdf.check_content("report.pdf", found)
    assert found.faults == ["report.pdf: the attachment input-flows.csv is missing."]

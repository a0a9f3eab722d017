"""submission.json, which is written after the last signature."""

import json
import shutil

import pytest

from compliance.trail.encoding import as_json, entry_hash
from edited import edit_last_entry, edit_receipt, faults_of, members, repack, verified

OTHER = {"month": "2026-12", "run": 2, "revision": 1, "time": "2026-01-01T00:00:00+00:00"}


def test_another_month_run_revision_or_date(sent, trust):
    archive = sent.report_file("submission.zip")
    edit_receipt(archive, **OTHER)
    found = faults_of(archive, trust)
    for expected in ("the month 2026-12", "the run 2", "the revision 1", "before the approval"):
        assert expected in found


def test_hashing_its_entry_again_does_not_help(submitted, trust):
    archive = submitted.report_file("submission.zip")
    receipt = json.loads(members(archive)["submission.json"])
    entry = receipt["entry"]
    entry["body"] = as_json(json.loads(entry["body"]) | {"month": "2026-12"})
    entry["hash"] = entry_hash(entry["previous"], "submission", 1, entry["body"])
    edit_receipt(archive, month="2026-12", entry=entry, head={"seq": entry["seq"], "hash": entry["hash"]})
    assert "gives the month 2026-12, and the signed PDF has 2026-11" in faults_of(archive, trust)


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (lambda text: text.replace("REF-1", "REF-2", 1), "its own entry has another reference"),
        (lambda text: text.replace("REF-1", "REF-2"), "its entry does not match its hash"),
        (lambda text: text.replace('"time": "20', '"time": "29'), "still to come"),
        (lambda text: text.replace('"entry"', '"other"'), "lacks its entry"),
        (lambda text: text.replace("{", '{"month": "2026-12",', 1), "gives one thing twice"),
        (lambda text: "[]", "submission.json is damaged"),
    ],
)
def test_the_receipt_must_match_its_own_entry(submitted, trust, edit, expected):
    archive = submitted.report_file("submission.zip")
    repack(archive, {"submission.json": edit(members(archive)["submission.json"].decode())})
    assert expected in faults_of(archive, trust)


@pytest.mark.slow
def test_only_the_trail_or_a_copy_tells_another_reference_in_format_1(old, trust, tmp_path):
    archive = old.report_file("submission.zip")
    kept = shutil.copy(archive, tmp_path)
    edit_receipt(archive, reference="REF-2")
    assert "No signature covers the reference and the date" in " ".join(verified(archive, trust).notes)
    assert "another reference than the trail" in faults_of(old.folder, trust)
    assert "another reference than that of submission.zip" in faults_of(archive, trust, [kept])


def test_a_submission_edited_in_the_trail(submitted, trust, tmp_path):
    kept = shutil.move(submitted.report_file("submission.zip"), tmp_path)
    edit_last_entry(submitted, lambda body: body.update(month="2026-12", reference="REF-2"))
    found = faults_of(submitted.folder, trust, [kept])
    assert "the trail's submission gives the month 2026-12" in found
    assert "gives another month and reference than the trail" in found

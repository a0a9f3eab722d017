"""Projects that were stored by a release open, verify and can be finished, whatever today's date is.

Their data and certificates are made up. No private key is kept, so the keys that finish them are made today.
"""

import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from unittest.mock import Mock

import pytest

import compliance
from compliance import SigningError
from compliance.trail.encoding import sha256
from projects import SmallProject
from viewer import signed_in_a_viewer

FORMATS = Path(__file__).parents[1] / "formats"
STORED_BY = datetime(2026, 12, 20, 5, 25, tzinfo=UTC)


@pytest.fixture(autouse=True)
def _not_before_they_were_stored(monkeypatch):
    """A submission that is dated before its run is refused."""
    clock = Mock(wraps=datetime, now=lambda zone: max(datetime.now(zone), STORED_BY))
    monkeypatch.setattr("compliance.trail.encoding.datetime", clock)


def unpacked(name, tmp_path):
    with zipfile.ZipFile(FORMATS / name / "project.zip") as archive:
        archive.extractall(tmp_path / name)
    return SmallProject.opened(tmp_path / name)


def format_and_entries(project):
    with closing(sqlite3.connect(project.folder / "audit.sqlite")) as db:
        return db.execute("PRAGMA user_version").fetchone()[0], db.execute("SELECT * FROM trail_entries").fetchall()


def assert_verified(path, *trust):
    verification = compliance.verify(path, trust)
    assert verification.passed, str(verification)


@pytest.mark.slow
def test_a_half_signed_run_of_format_1_is_finished_with_a_key(tmp_path, keys):
    project = unpacked("half-signed-1", tmp_path)
    issuer = FORMATS / "half-signed-1" / "issuer.pem"
    before = format_and_entries(project)
    assert project.runs()["status"].to_list() == ["prepared", "draft"]
    project.report(1, formats=[])
    assert_verified(project.folder, issuer)
    signed = signed_in_a_viewer(project.report_file("report.pdf").read_bytes(), "approver", keys.pair("approver"))
    with pytest.raises(SigningError, match="Finish it with --p12"):
        project.take_back("approver", signed)
    assert format_and_entries(project) == before and before[0] == 1

    project.sign("reviewer", keys.key("reviewer"), run=1)
    project.sign("approver", keys.key("approver"), run=1)
    archive = project.submit("REF-1", run=1)
    assert "submission-manifest.p7s" in zipfile.ZipFile(archive).namelist()
    for path in (archive, project.folder):
        assert_verified(path, issuer, keys.ca)
    version, entries = format_and_entries(project)
    assert version == 2 and entries[: len(before[1])] == before[1]


def test_the_archive_of_format_1_holds_the_bytes_that_the_release_gave_it(tmp_path):
    project = unpacked("format-1", tmp_path)
    project.report(1, formats=[])
    with zipfile.ZipFile(project.report_file("submission.zip")) as archive:
        content = b"".join(name.encode() + archive.read(name) for name in archive.namelist())
    assert sha256(content) == "2350c665fbb094d78ae5c82e01ed909f47daf37fc2b744f53cbe7011a0f6eb60"


@pytest.mark.slow
def test_the_migration_to_format_2_is_undone_if_its_step_is_killed(tmp_path, keys, monkeypatch):
    project = unpacked("half-signed-1", tmp_path)
    before = format_and_entries(project)
    key = keys.key("reviewer")
    monkeypatch.setenv("COMPLIANCE_KEY_PASSPHRASE", key.passphrase)
    # Its statements begin the transaction, set the format, add a file and an entry, and commit. It dies at the last.
    killed = [sys.executable, Path(__file__).parents[1] / "killed.py", "5"]
    finished = subprocess.run([*killed, "reject", project.folder, "--reason", "Made up", "--p12", key.path])
    assert finished.returncode == -9 and (project.folder / "audit.sqlite-journal").exists()
    assert project.runs()["status"][1] == "draft" and format_and_entries(project) == before
    project.reject("Made up", key)
    version, entries = format_and_entries(project)
    assert (before[0], version) == (1, 2) and entries[:-1] == before[1]


@pytest.mark.slow
def test_a_project_of_format_2_verifies_and_its_half_signed_run_is_finished_in_a_viewer(tmp_path, keys):
    project = unpacked("format-2", tmp_path)
    issuer = FORMATS / "format-2" / "issuer.pem"
    assert project.runs()["status"].to_list() == ["submitted", "withdrawn", "prepared"]
    for run in (1, 3):
        project.report(run, formats=[])
    assert_verified(project.report_file("submission.zip"), issuer)
    with pytest.raises(SigningError, match="was withdrawn"):
        project.submit("REF-2", run=2)

    pdf = project.report_file("report.pdf", 3).read_bytes()
    project.take_back("approver", signed_in_a_viewer(pdf, "approver", keys.pair("approver")))
    for path in (project.submit("REF-2"), project.folder):
        assert_verified(path, issuer, keys.ca)
    assert project.runs()["status"].to_list() == ["superseded", "withdrawn", "submitted"]

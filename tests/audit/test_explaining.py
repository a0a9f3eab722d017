"""`explain`, given an archive or a PDF in place of the folder."""

import zipfile

import polars as pl
import pytest

from compliance import ComplianceError, Project
from compliance.audit import explaining
from compliance.audit.replay import computed_again

FIGURE = "linepack_pipes.linepack_sm3"
ROW = {"gas_day": "2026-11-09", "pipe": "P2"}


def test_an_archive_gives_the_folders_tree_and_says_how(submitted):
    before = {path: path.read_bytes() for path in submitted.folder.rglob("*") if path.is_file()}
    tree = Project(submitted.report_file("submission.zip")).explain(FIGURE, ROW)
    assert tree.notes.pop() == "Run 1 was computed again from the report's inputs, and gave the report's results."
    assert tree == submitted.explain(FIGURE, ROW)
    assert before == {path: path.read_bytes() for path in submitted.folder.rglob("*") if path.is_file()}


def test_no_tree_is_given_for_other_figures_than_the_reports(submitted, monkeypatch):
    def corrected(manifest, files):
        again = computed_again(manifest, files)
        again.tables["linepack_pipes"] = again.tables["linepack_pipes"].with_columns(pl.col("linepack_sm3") * 1.001)
        return again

    monkeypatch.setattr(explaining, "computed_again", corrected)
    with pytest.raises(ComplianceError, match="give other results here"):
        Project(submitted.report_file("report.pdf")).explain(FIGURE, ROW)


def test_an_archive_with_no_report_is_not_called_damaged(cli, tmp_path):
    zipfile.ZipFile(tmp_path / "other.zip", "w").close()
    assert "it is not the archive of a submission" in cli("explain", tmp_path / "other.zip", FIGURE).err

"""What the commands do to a run's folder. The pages are stand-ins, since laying them out takes seconds."""

import errno
import hashlib
import io
import json
import shutil
from concurrent.futures import Future
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import pytest
from pypdf import PdfReader

from compliance import ComplianceError, ReportFormat, SigningError
from compliance.reporting.pdf import PdfUnavailableError, pdf_renderer
from projects import MONTH
from viewer import signed_in_a_viewer

FIELDS = ("preparer", "reviewer", "approver", "recipient")


@pytest.fixture(scope="module")
def boxes_alone():
    page = "".join(f'<div id="box-{name}" style="width: 56mm; height: 22mm"></div>' for name in FIELDS)
    with pdf_renderer() as lay_out:
        return lay_out(page, "DRAFT").result()


@pytest.fixture
def quick(monkeypatch, boxes_alone):
    """Every PDF has the same page, and no chart is drawn. Putting an error in the list makes the PDF fail."""
    errors = []

    def lay_out(_html, mark=""):
        done = Future()
        if errors:
            done.set_exception(errors[0])
        else:
            done.set_result(replace(boxes_alone, mark=boxes_alone.mark if mark else b""))
        return done

    for module in ("files", "new_run"):
        monkeypatch.setattr(f"compliance.reporting.{module}.pdf_renderer", lambda: nullcontext(lay_out))
    monkeypatch.setattr("compliance.reporting.view.Report.chart", lambda *_, **__: "")
    monkeypatch.setattr("compliance.reporting.html.explorer_data", lambda *_: "")
    monkeypatch.setattr("compliance.reporting.workbook.build_workbook", lambda *_: b"a workbook")
    return errors


@pytest.fixture
def warned(small, quick):
    small.change("pressures.csv", "11-09 07:00,A,50", "11-09 07:00,A,61")
    small.run(MONTH, reports=["pdf", "html"])
    return small


def contents(project):
    return {path.name: path.read_bytes() for path in project.report_file("").iterdir()}


def listed(pdf):
    return json.loads(PdfReader(io.BytesIO(pdf)).attachments["manifest.json"][0])["files"]


def lists_all_beside_it(project):
    files = contents(project)
    pdf = files.pop("report.pdf")
    return listed(pdf) == {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}


def sign_where_it_lies(project, role, keys):
    path = project.report_file("report.pdf")
    path.write_bytes(signed_in_a_viewer(path.read_bytes(), role, keys.pair("approver")))
    return path


def hold_open(monkeypatch, name):
    replace = Path.replace

    def refuse(path, target):
        if target.name == name:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", refuse)


@pytest.mark.slow
def test_a_pdf_lists_what_was_made_and_is_made_again_with_any_other_format(small, quick, install, keys):
    install(ReportFormat("note", "A note", lambda report: {"note.txt": report.month}))
    small.run(MONTH, reports=["pdf"])
    first = contents(small)
    assert not {"report.html", "workbook.xlsx"} & first.keys() and lists_all_beside_it(small)
    for formats in (["note"], ["xlsx"]):
        small.report(formats=formats)
        assert lists_all_beside_it(small)
    # A copy that was handed out earlier brings back just the files that it lists.
    small.take_back("preparer", signed_in_a_viewer(first["report.pdf"], "preparer", keys.pair("preparer")))
    assert contents(small)["report.pdf"].startswith(first["report.pdf"])


@pytest.mark.slow
def test_after_an_answer_the_folder_has_the_pdf_that_can_be_taken_back(warned, keys):
    warned.report(formats=["html"], language="ro")
    warned.acknowledge("Relief valve tested")
    assert all(b"Relief valve tested" in contents(warned)[name] for name in ("report.html", "report-ro.html"))
    warned.report_file("report-ro.html").unlink()
    assert lists_all_beside_it(warned)
    warned.take_back("preparer", sign_where_it_lies(warned, "preparer", keys))
    assert warned.runs()["status"].item() == "prepared"


@pytest.mark.slow
def test_no_command_overwrites_a_signature_that_the_trail_lacks(warned, keys, cli):
    sign_where_it_lies(warned, "preparer", keys)
    before = contents(warned)
    assert "--role preparer --signed" in cli("report", warned.folder).err
    with pytest.raises(SigningError, match="--role preparer --signed"):
        warned.acknowledge("Relief valve tested")
    with pytest.raises(SigningError, match="--role preparer --signed"):
        warned.sign("preparer", keys.key("preparer"), acknowledge="Relief valve tested")
    # The trail is lost, and a new run gets the same number.
    (warned.folder / "audit.sqlite").unlink()
    assert "--signed" in warned.run(MONTH).reports.notices[0]
    assert before.items() <= contents(warned).items()


def test_a_countersignature_and_a_signature_in_a_damaged_file_are_kept_too(submitted, keys):
    path = sign_where_it_lies(submitted, "recipient", keys)
    for content in (path.read_bytes(), path.read_bytes()[500:-200]):
        path.write_bytes(content)
        assert "not overwritten" in submitted.report().notices[0] and path.read_bytes() == content


def test_an_earlier_or_damaged_copy_of_what_the_trail_has_is_replaced(submitted):
    path = submitted.report_file("report.pdf")
    signed = path.read_bytes()
    for content in (signed[: signed.index(b"%%EOF")], signed[:-200], b""):
        path.write_bytes(content)
        assert not submitted.report().notices and path.read_bytes() == signed


@pytest.mark.slow
def test_a_pdf_that_is_held_open_leaves_every_file_as_it_was(warned, monkeypatch):
    before = contents(warned)
    with monkeypatch.context() as patched:
        hold_open(patched, "report.pdf")
        with pytest.raises(ComplianceError, match=r"answer .* is stored.*report\.pdf.*viewer.*report DIR --run 1"):
            warned.acknowledge("Relief valve tested")
        with pytest.raises(ComplianceError, match="The trail is unchanged"):
            warned.report()
    assert contents(warned) == before
    warned.report()
    assert b"Relief valve tested" in contents(warned)["report.html"] and lists_all_beside_it(warned)


def test_a_file_that_is_held_open_does_no_harm_if_it_is_right(prepared, keys, monkeypatch):
    hold_open(monkeypatch, "workbook.xlsx")
    assert not prepared.sign("approver", keys.key("approver")).notices


@pytest.mark.slow
def test_a_pdf_that_cannot_be_made_again_keeps_the_files_that_it_lists(warned, quick):
    quick.append(PdfUnavailableError("No PDF was written"))
    with pytest.raises(SigningError, match="Do not have that file signed"):
        warned.acknowledge("Relief valve tested")
    assert "lists other contents: report.html" in warned.report(formats=["html"]).notices[0]
    assert lists_all_beside_it(warned)


@pytest.mark.slow
def test_a_rejection_shows_even_if_the_pdf_is_held_open(warned, keys, monkeypatch):
    hold_open(monkeypatch, "report.pdf")
    with pytest.raises(ComplianceError, match="rejection of run 1 is stored"):
        warned.reject("Gauge B looks stuck", keys.key("reviewer"))
    assert b"Gauge B looks stuck" in contents(warned)["report.html"]


@pytest.mark.slow
def test_a_withdrawal_stays_in_the_html_and_reaches_a_translation(prepared, keys, quick):
    prepared.sign("approver", keys.key("approver"))
    prepared.report(formats=["html", "pdf"], language="ro")
    translation = contents(prepared)["report-ro.pdf"]
    assert not listed(translation) and not PdfReader(io.BytesIO(translation)).get_fields()
    assert b"PROIECT" not in contents(prepared)["report-ro.html"]
    prepared.withdraw("Wrong calorific value")
    assert b"RETRAS" in contents(prepared)["report-ro.html"]
    shutil.rmtree(prepared.report_file(""))
    prepared.report(formats=["pdf"])
    assert all(each in contents(prepared)["report.html"] for each in (b"WITHDRAWN", b"Wrong calorific value"))

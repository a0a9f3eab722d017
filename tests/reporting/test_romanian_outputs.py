"""With Romanian chosen, no English is left in what a run writes."""

from types import SimpleNamespace

import pytest

from compliance.plugin.registry import Registry
from compliance.reporting.translations import language_of
from compliance.reporting.workbook import build_workbook
from compliance.signing.reasons import head_stated_in, reason_for
from compliance.trail import store
from compliance.trail.record import Record
from english import english_in, names_and_own_texts, texts_beside_the_pages, texts_of_page, texts_of_workbook
from keys import NAMES
from projects import MONTH


def english_of(folder, texts, runs=(1,)):
    kept = set(NAMES.values())
    with store.reading(folder) as trail:
        for run in runs:
            kept |= names_and_own_texts(Record(trail, run))
    return english_in(texts, kept=kept)


def in_romanian(project):
    project.add("compliance.toml", "[report]", 'language = "ro"')


@pytest.mark.slow
def test_the_demos_workbook(demo_folder, monkeypatch):
    # The first rows of each sheet have its texts, and a trimmed sheet has a note too.
    monkeypatch.setattr("compliance.reporting.sheets.CELL_BUDGET", 20_000)
    with store.reading(demo_folder) as trail:
        record = Record(trail, 1)
        workbook = build_workbook(record, language_of(record, Registry(), "ro"))
    assert english_of(demo_folder, texts_of_workbook(workbook)) == {}


@pytest.mark.slow
def test_a_revision_and_the_years_summary(submitted, monkeypatch):
    monkeypatch.setattr("compliance.reporting.view.Report.chart", lambda *_, **__: "")
    in_romanian(submitted)
    submitted.run_summary("2026", reports=())
    [stored] = [file for file in submitted.report(formats=["html"], language="ro").files if file.suffix == ".html"]
    submitted.pressures({"A": 80, "B": 45, "C": 40})
    revision = submitted.html(reason="Citire corectată")
    assert "Revizia 1" in revision
    [summary] = [file for file in submitted.summary(2026, language="ro").files if file.name == "summary.html"]
    pages = revision + summary.read_text("utf-8") + stored.read_text("utf-8")
    assert english_of(submitted.folder, texts_of_page(pages), runs=(1, 2, 3)) == {}


@pytest.mark.slow
def test_a_provisional_run(small, monkeypatch):
    monkeypatch.setattr("compliance.reporting.view.Report.chart", lambda *_, **__: "")
    in_romanian(small)
    files = {file.name: file.read_bytes() for file in small.run(MONTH, through="2026-11-02").reports.files}
    texts = [
        files["PROVISIONAL.txt"].decode(),
        *texts_of_page(files["report.html"].decode()),
        *texts_of_workbook(files["workbook.xlsx"]),
        *texts_beside_the_pages(files["report.pdf"]),
    ]
    assert english_of(small.folder, texts) == {}


def test_a_signatures_reason_is_romanian_and_still_states_the_trails_head():
    reason = reason_for("approver", (3, "a" * 64), "ro")
    assert english_in([reason]) == {}
    assert head_stated_in(SimpleNamespace(sig_object={"/Reason": reason})) == (3, "a" * 64)


@pytest.mark.slow
def test_english_is_found_where_one_translation_is_lost(small):
    small.compute()
    with store.reading(small.folder) as trail:
        record = Record(trail, 1)
        language = language_of(record, Registry(), "ro")
        lost = record.column("linepack_pipes", "mean_pressure_bara")["meaning"]
        language.of("anre-linepack").stored = lambda text: lost if text == lost else ""
        found = english_of(small.folder, texts_of_workbook(build_workbook(record, language)))
    assert list(found) == [f"{lost} [bara]"]
    assert english_in(texts_of_page("<p>Valoare <b>from the header</b></p>")) == {
        "from the header": ["from", "header", "the"]
    }

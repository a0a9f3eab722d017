"""Work that is cancelled stops soon, blames nobody, and leaves nothing behind."""

import subprocess
import sys
from contextlib import contextmanager
from threading import Event

import pytest

from compliance.basics.progress import Cancelled, cancelled_by, checkpoint, listening
from compliance.inputs.files.spreadsheets import reading
from compliance.reporting import pdf
from compliance.trail import store
from projects import MONTH

THROUGH = "2026-11-02"


class Soon(Event):
    """Is set at the tenth checkpoint of a stage."""

    def __init__(self, stage):
        super().__init__()
        self.stage = stage
        self.stages = [""]
        self.asked = 0

    def hear(self, stage):
        self.stages.append(stage)

    def is_set(self):
        if self.stages[-1].startswith(self.stage):
            self.asked += 1
        return self.asked >= 10


def at_once():
    cancellation = Event()
    cancellation.set()
    return cancellation


@contextmanager
def cancelled(event):
    with pytest.raises(Cancelled), cancelled_by(event):
        yield


@pytest.mark.slow
def test_a_run_that_is_cancelled_anywhere_stores_nothing_and_spoils_nothing(small, tmp_path):
    options = {"reports": (), "through": THROUGH, "overrides": {"methods.anre-linepack.compare_with": "none"}}
    twin = small.copy_to(tmp_path / "twin")
    twin.run(MONTH, **options)
    with small.keeping_inputs():
        for stage in ("Reading", "Computing", "Storing"):
            cancellation = Soon(stage)
            with cancelled(cancellation), listening(cancellation.hear):
                small.run(MONTH, **options)
            assert cancellation.stages[-1].startswith(stage)
            assert small.runs().is_empty()
            assert not (small.folder / "reports").exists()
        small.run(MONTH, **options)
    assert small.runs()["results_sha256"].item() == twin.runs()["results_sha256"].item()


def test_what_has_been_stored_is_finished(tmp_path):
    cancellation = Event()
    with cancelled_by(cancellation):
        with store.writing(tmp_path):
            pass
        cancellation.set()
        checkpoint()
    with cancelled(cancellation):
        checkpoint()


def test_a_workbook_is_not_blamed():
    with cancelled(at_once()), reading("data.xlsx"):
        checkpoint()


@pytest.mark.parametrize("page", ["", "x" * 2**21], ids=["written", "being written"])
def test_the_process_of_the_pdf_ends(monkeypatch, page):
    started = []

    class Noted(subprocess.Popen):
        def __enter__(self):
            started.append(self)
            return self

    monkeypatch.setattr(subprocess, "Popen", Noted)
    monkeypatch.setattr(pdf, "_COMMAND", [sys.executable, "-S", "-c", "import time; time.sleep(600)"])
    with cancelled(at_once()), pdf.pdf_renderer() as lay_out:
        pdf.awaited(lay_out(page))
    assert started[0].returncode is not None

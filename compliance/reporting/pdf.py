"""The report as PDF, laid out in a process of its own while the caller does other work."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from tempfile import TemporaryDirectory
from typing import IO, Protocol, cast

from compliance.basics.errors import ComplianceError
from compliance.reporting.pdf_worker import NO_LIBRARIES, Box

_LONGEST_REASON = 120


@dataclass(frozen=True)
class LaidOut:
    pdf: bytes
    boxes: dict[str, Box]
    """The places kept for the signatures."""
    mark: bytes
    """The draft mark, as a PDF of its own. It is empty if none was asked for."""


class LayOut(Protocol):
    def __call__(self, html: str, mark: str = "") -> Future[LaidOut]:
        """Both are whole pages of HTML."""


class PdfUnavailableError(ComplianceError):
    pass


@contextmanager
def pdf_renderer() -> Iterator[LayOut]:
    """Enter early: the process loads WeasyPrint and its fonts before it is given the page."""
    command = [sys.executable, "-P", "-m", "compliance.reporting.pdf_worker"]
    pipe = subprocess.PIPE
    with (
        # WeasyPrint copies the fonts into a temporary folder, which the process does not live to remove.
        TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
        ThreadPoolExecutor(1) as thread,
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=_environment(scratch)) as worker,
    ):
        try:
            yield lambda html, mark="": thread.submit(_render, worker, html, mark)
        finally:
            worker.kill()


def _environment(scratch: str) -> dict[str, str]:
    # The same page must give the same bytes. fontTools would put the time of day into each font that it saves.
    return os.environ | {"TMPDIR": scratch, "SOURCE_DATE_EPOCH": "0", "PYTHONHASHSEED": "0"}


def _render(worker: "subprocess.Popen[bytes]", html: str, mark: str) -> LaidOut:
    # One write: `communicate` would send small pieces, and wait for the busy main thread between them.
    with suppress(OSError):
        cast(IO[bytes], worker.stdin).write(json.dumps([html, mark]).encode())
    answer, complaint = worker.communicate()
    _, _, last_line = complaint.decode(errors="replace").strip().rpartition("\n")
    reason = last_line[:_LONGEST_REASON]
    if worker.returncode == NO_LIBRARIES:
        raise PdfUnavailableError(
            f"No PDF was written: WeasyPrint could not load its system libraries ({reason}). Install Pango "
            "(Debian or Ubuntu: apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0; "
            "macOS: brew install pango; Windows: pacman -S mingw-w64-x86_64-pango in MSYS2), "
            "then run `compliance report DIR`."
        )
    if worker.returncode:
        raise ComplianceError(f"The PDF could not be laid out (status {worker.returncode}): {reason}")
    first_line, _, pdfs = answer.partition(b"\n")
    about = json.loads(first_line)
    boxes = {name: Box(*fields) for name, fields in about["boxes"].items()}
    return LaidOut(pdf=pdfs[: about["size"]], boxes=boxes, mark=pdfs[about["size"] :])

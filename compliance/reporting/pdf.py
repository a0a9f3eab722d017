"""The report as PDF, laid out in a process of its own while the caller does other work."""

import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import IO, cast

from compliance.basics.errors import ComplianceError
from compliance.reporting.pdf_worker import NO_LIBRARIES


@dataclass(frozen=True)
class LaidOut:
    pdf: bytes
    boxes: dict[str, list[float]]
    """The page and corners of the places kept for the status and the signatures."""


LayOut = Callable[[str], Future[LaidOut]]


class PdfUnavailableError(ComplianceError):
    pass


@contextmanager
def pdf_renderer() -> Iterator[LayOut]:
    """Enter early: the process loads WeasyPrint and its fonts before it is given the page."""
    command = [sys.executable, "-P", "-m", "compliance.reporting.pdf_worker"]
    pipe = subprocess.PIPE
    with ThreadPoolExecutor(1) as thread, subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as worker:
        try:
            yield lambda html: thread.submit(_render, worker, html)
        finally:
            worker.kill()


def _render(worker: "subprocess.Popen[bytes]", html: str) -> LaidOut:
    # One write: `communicate` would send small pieces, and wait for the busy main thread between them.
    with suppress(OSError):
        cast(IO[bytes], worker.stdin).write(html.encode())
    answer, complaint = worker.communicate()
    reason = complaint.decode(errors="replace").strip().rpartition("\n")[2][:120]
    if worker.returncode == NO_LIBRARIES:
        raise PdfUnavailableError(
            f"No PDF was written: WeasyPrint could not load its system libraries ({reason}). Install Pango "
            "(Debian or Ubuntu: apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0; "
            "macOS: brew install pango; Windows: pacman -S mingw-w64-x86_64-pango in MSYS2), "
            "then run `compliance report DIR`."
        )
    if worker.returncode:
        raise ComplianceError(f"The PDF could not be laid out (status {worker.returncode}): {reason}")
    boxes, _, pdf = answer.partition(b"\n")
    return LaidOut(pdf, json.loads(boxes))

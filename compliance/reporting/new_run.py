"""The reports of a run that is being made. Their slow parts overlap with the run's own work, to use a second core."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from compliance.reporting.pdf import LayOut, pdf_renderer
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff

if TYPE_CHECKING:
    from compliance.reporting.rendering import Begun

_PAGE_MODULES = ("compliance.reporting.html", "matplotlib.figure", "matplotlib.backends.backend_svg")


class NewReports:
    """Its methods import what they need late, so that the PDF's process is started before those libraries load."""

    def __init__(self, formats: Sequence[str], lay_out: LayOut | None) -> None:
        self._formats = formats
        self._lay_out = lay_out
        self._begun: Begun | None = None

    @contextmanager
    def loading_libraries(self) -> Iterator[None]:
        """Loads the page's libraries in a thread, which runs whenever the caller waits for Polars or NumPy."""
        with ThreadPoolExecutor(1) as thread:
            if "pdf" in self._formats or "html" in self._formats:
                for module in _PAGE_MODULES:
                    thread.submit(import_module, module)
            yield

    def begin(self, record: Record) -> None:
        """Draws the page. Its PDF is laid out while the caller stores the rows."""
        if self._formats:
            from compliance.reporting.files import begin, own_language

            self._begun = begin(record, SignOff.of(record), self._formats, own_language(record), self._lay_out)

    def write(self, record: Record) -> tuple[tuple[Path, ...], tuple[str, ...]]:
        if not self._formats:
            return (), ()
        from compliance.reporting.publishing import write_reports

        return write_reports(record, self._formats, None, self._begun, f"Run {record.number} is stored")


@contextmanager
def new_reports(formats: Sequence[str]) -> Iterator[NewReports]:
    with pdf_renderer() if "pdf" in formats else nullcontext() as lay_out:
        yield NewReports(formats, lay_out)

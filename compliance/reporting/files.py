"""A run's report files: made from the trail, and written into its folder."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from datetime import datetime
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from compliance.basics.errors import TrailError
from compliance.basics.gasdays import parse_month
from compliance.basics.progress import stage
from compliance.plugin.registry import Registry
from compliance.reporting import fonts
from compliance.reporting.archive import ARCHIVE, submission_archive
from compliance.reporting.disk import write_files
from compliance.reporting.envelope import MANIFEST, embedded_inputs, envelope
from compliance.reporting.pdf import LaidOut, LayOut, PdfUnavailableError, pdf_renderer
from compliance.steps.base_table import check_name
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff
from compliance.trail.tables_csv import to_csv

if TYPE_CHECKING:
    from compliance.reporting.html import Page

PDF, HTML, WORKBOOK = "report.pdf", "report.html", "workbook.xlsx"
_WITH_A_PAGE = {"pdf", "html"}
_PAGE_MODULES = ("compliance.reporting.html", "matplotlib.figure", "matplotlib.backends.backend_svg")


@dataclass
class Rendered:
    files: dict[str, bytes] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Begun:
    """The report's page, if one is wanted, and its PDF, which is being laid out meanwhile."""

    page: "Page | None" = None
    laid_out: Future[LaidOut] | None = None


@contextmanager
def warmed_up(formats: Sequence[str]) -> Iterator[None]:
    """Loads the reports' libraries in a thread, which runs whenever the caller waits for Polars or NumPy."""
    with ThreadPoolExecutor(1) as thread:
        for module in _PAGE_MODULES if _WITH_A_PAGE & set(formats) else ():
            thread.submit(import_module, module)
        yield


def _begin(record: Record, sign_off: SignOff, formats: Sequence[str], code: str, lay_out: LayOut | None) -> Begun:
    if not _WITH_A_PAGE & set(formats):
        return Begun()
    stage("Drawing the report")
    # Imported here, so that its libraries load while those of the PDF's process do.
    from compliance.reporting.html import build_page

    page = build_page(record, sign_off, Registry(), code)
    return Begun(page, lay_out(page.html(fonts.asset_urls(), "print")) if lay_out else None)


def begin_reports(record: Record, formats: Sequence[str], lay_out: LayOut | None) -> Begun:
    """For a new run. `write_reports` finishes them."""
    return _begin(record, SignOff.of(record), formats, record.manifest["settings"]["report"]["language"], lay_out)


def render(
    record: Record, sign_off: SignOff, formats: Sequence[str], code: str, begun: Begun | None = None
) -> Rendered:
    """The result tables as CSV, and the formats asked for. The PDF is a draft with no signatures."""
    with pdf_renderer() if "pdf" in formats and not begun else nullcontext() as lay_out:
        begun = begun or _begin(record, sign_off, formats, code, lay_out)
        page, laid_out = begun.page, begun.laid_out
        stage("Writing the tables and the page")
        tables = {f"{name}.csv": to_csv(record.frame(name)) for name in record.results()}
        rendered = Rendered(dict(tables), page.notices if page else [])
        if page and "html" in formats:
            rendered.files[HTML] = page.html(fonts.embedded_urls(), "screen").encode()
        if "xlsx" in formats:
            from compliance.reporting.workbook import build_workbook

            stage("Writing the workbook")
            rendered.files[WORKBOOK] = build_workbook(record)
        if page and laid_out:
            from compliance.reporting.pdf_parts import Attachment, finish_pdf

            stage("Finishing the PDF")
            attached = {name: Attachment.of(content, "Data") for name, content in tables.items()}
            attached[MANIFEST] = Attachment.of(envelope(record, tables, sign_off.head), "Supplement")
            for name, file in embedded_inputs(record).items():
                attached[name] = Attachment(record.trail.packed_file(file["sha256"]), file["size"], "Source")
            try:
                made = datetime.fromisoformat(record.manifest["time"])
                rendered.files[PDF] = finish_pdf(laid_out.result(), attached, page.language.words("DRAFT"), made)
            except PdfUnavailableError as error:
                rendered.notices.append(str(error))
    return rendered


def write_reports(
    record: Record, formats: Sequence[str], code: str | None, begun: Begun | None = None
) -> tuple[tuple[Path, ...], tuple[str, ...]]:
    """What was signed is put back as it was signed. A translation is named for its language, and is never signed."""
    sign_off, own_code = SignOff.of(record), record.manifest["settings"]["report"]["language"]
    translated = code not in (None, own_code)
    kept = {} if translated else sign_off.sealed_files(record.trail)
    kept |= {ARCHIVE: submission_archive(record)} if sign_off.submission and not translated else {}
    names = {"pdf": PDF, "html": HTML, "xlsx": WORKBOOK}
    wanted = [each for each in formats if names[each] not in kept and not (translated and each == "xlsx")]
    rendered = render(record, sign_off.unsigned() if translated else sign_off, wanted, code or own_code, begun)
    files = {
        name.replace("report.", f"report-{code}.") if translated and name in (PDF, HTML) else name: content
        for name, content in rendered.files.items()
    }
    return tuple(write_files(report_folder(record), files | kept)), tuple(rendered.notices)


def report_folder(record: Record) -> Path:
    # A trail may come from someone else, so the names in it are checked before they become paths.
    for name in record.results():
        try:
            check_name(name)
        except ValueError as error:
            raise TrailError(f"Run {record.number} has a table that cannot be written out: {error}.") from None
    month = parse_month(record.manifest["month"])
    return record.trail.folder / "reports" / f"{month:%Y-%m}" / f"run-{record.number:d}"

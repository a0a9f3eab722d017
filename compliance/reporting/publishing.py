"""Which files a run's folder gets: fresh ones until the first signature, and from then on those that were signed."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path, PurePath

from compliance.plugin.registry import NotAvailableError, Registry
from compliance.plugin.reports import ReportFormat
from compliance.reporting.archive import ARCHIVE, submission_archive
from compliance.reporting.files import Rendered, own_language, project_formats, render, report_folder
from compliance.reporting.formats import HTML, PDF, WORKBOOK
from compliance.reporting.language import LANGUAGES
from compliance.reporting.listing import listing_of
from compliance.reporting.placing import Placed, place
from compliance.reporting.rendering import Begun
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff
from compliance.trail.years import out_of_date_notice, why_out_of_date

_FILE_OF_FORMAT = {"pdf": PDF, "html": HTML, "xlsx": WORKBOOK}


def write_reports(
    record: Record, formats: Sequence[str], code: str | None, begun: Begun | None = None, stored: str | None = None
) -> Placed:
    """`stored` says what was put into the trail just now, if anything, for when a file cannot be written."""
    if code is None or code == own_language(record):
        rendered = _in_own_language(record, formats, begun)
    else:
        rendered = _translated(record, formats, code)
    if why := why_out_of_date(record.trail, record.manifest):
        rendered.notices.append(out_of_date_notice(record.number, why))
    return _placed(record, rendered, stored)


def refresh_reports(record: Record, stored: str) -> Placed:
    """Brings the folder up to date after a step of the sign-off, once that is stored.

    The signed files are put there, and the pages that it already has are made again, translations too. `stored` begins
    the message if a file cannot be written, such as `The rejection of run 3 is stored`.
    """
    folder = report_folder(record)
    if not folder.is_dir() and not SignOff.of(record).signatures:
        return Placed()
    placed = _placed(record, _in_own_language(record, _pages_in(folder, None), None), stored)
    for code in LANGUAGES:
        formats = _pages_in(folder, code)
        if formats and code != own_language(record):
            more = _placed(record, _translated(record, formats, code), stored)
            placed = Placed(tuple(dict.fromkeys(placed.files + more.files)), placed.notices + more.notices)
    return placed


def _placed(record: Record, rendered: Rendered, stored: str | None) -> Placed:
    placed = place(record, rendered.files, stored)
    return Placed(placed.files, (*placed.notices, *rendered.notices))


def _pages_in(folder: Path, translated_into: str | None) -> list[str]:
    """Which of the two formats with pages the folder has."""
    pages = {"html": HTML, "pdf": PDF}
    if translated_into:
        pages = {name: _in_language(file, translated_into) for name, file in pages.items()}
    return [name for name, file in pages.items() if (folder / file).is_file()]


def _has(folder: Path, built_in_format: str) -> bool:
    return (folder / _FILE_OF_FORMAT[built_in_format]).is_file()


def _in_own_language(record: Record, formats: Sequence[str], begun: Begun | None) -> Rendered:
    sign_off = SignOff.of(record)
    if sign_off.signatures:
        return _once_signed(record, sign_off, formats)
    beside = _formats_that_go_together(report_folder(record), formats)
    if not set(beside) <= set(formats):
        # What was begun is for the formats that were asked for.
        begun = None
    others, notices = _available([*beside, *project_formats(record)])
    rendered = render(record, sign_off, [*formats, *others], own_language(record), begun)
    return Rendered(rendered.files, rendered.notices + notices)


def _formats_that_go_together(folder: Path, asked: Sequence[str]) -> list[str]:
    """A PDF lists the files beside it. So if there is to be one, all that the folder has is made again with it."""
    if "pdf" not in asked and not _has(folder, "pdf"):
        return []
    formats = [name for name in _FILE_OF_FORMAT if _has(folder, name)]
    with suppress(OSError):
        if listing := listing_of((folder / PDF).read_bytes()):
            formats += [name for name in listing.formats if name not in (*_FILE_OF_FORMAT, "csv")]
    return formats


def _once_signed(record: Record, sign_off: SignOff, formats: Sequence[str]) -> Rendered:
    """What was signed is put back as it was signed. Only a rejection or a withdrawal changes the HTML."""
    kept = sign_off.sealed_files(record.trail)
    # Once files are sealed, those of the project's own formats are among them.
    is_sealed = kept.keys() != {PDF}
    own_formats, notices = _available([] if is_sealed else project_formats(record))
    if sign_off.submission:
        kept[ARCHIVE] = submission_archive(record)
    if (sign_off.rejection or sign_off.withdrawal) and HTML in kept:
        del kept[HTML]
        formats = [*formats, "html"]
    wanted = [name for name in [*formats, *own_formats] if _FILE_OF_FORMAT.get(name) not in kept]
    if is_sealed and not wanted:
        return Rendered(kept)
    rendered = render(record, sign_off, wanted, own_language(record))
    return Rendered(rendered.files | kept, rendered.notices + notices)


def _available(formats: Sequence[str]) -> tuple[list[str], list[str]]:
    """The formats whose plugins are installed, and a notice of each other one."""
    found = []
    notices = []
    for name in dict.fromkeys(formats):
        try:
            found.append(Registry().find(ReportFormat, name).name)
        except NotAvailableError as error:
            notices.append(f"The format {name} was not written: {error.reason}.")
    return found, notices


def _translated(record: Record, formats: Sequence[str], code: str) -> Rendered:
    """A translation is named for its language, and is never signed. The workbook and the tables have none."""
    wanted = [name for name in formats if name != "xlsx"]
    rendered = render(record, SignOff.of(record).unsigned(), wanted, code)
    tables = {f"{name}.csv" for name in record.results()}
    files = {name if name in tables else _in_language(name, code): content for name, content in rendered.files.items()}
    return Rendered(files, rendered.notices)


def _in_language(name: str, code: str) -> str:
    path = PurePath(name)
    return f"{path.stem}-{code}{path.suffix}"

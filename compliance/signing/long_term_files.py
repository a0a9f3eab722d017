"""Where a preserved report goes: into the trail and the run's folder, or into a file of its own."""

from pathlib import Path

from compliance.basics.errors import ComplianceError, UsageError
from compliance.reporting.archive import ARCHIVE
from compliance.reporting.disk import write_files
from compliance.reporting.files import PDF, report_folder
from compliance.signing import rules
from compliance.signing.keys import SigningError
from compliance.signing.long_term import Extended, extended
from compliance.signing.returned_pdf import ReturnedPdf, damage_refused
from compliance.signing.steps import check_no_signature_is_lost, pdf_in_the_entry, step, write_after
from compliance.signing.trust import Trust
from compliance.trail import store
from compliance.trail.encoding import who_and_when
from compliance.trail.signoff import SignOff

_START_OF_A_ZIP_FILE = b"PK"


def preserve_path(
    path: Path, trust: Trust, timestamp_url: str | None, run: int | None, output: Path | None
) -> tuple[Path | None, Extended]:
    """The file that was written, if there was anything to add."""
    if not path.exists():
        raise ComplianceError(f"There is no {path}.")
    if path.is_dir():
        if output:
            raise UsageError("A folder's report is preserved in its trail, so --output has no use with it.")
        return _preserve_run(path, run, trust, timestamp_url or rules.timestamp_url_of(path))
    if run is not None:
        raise UsageError("A PDF is one run's report, so --run has no use with it.")
    return _preserve_file(path, output or path, trust, timestamp_url)


def _preserve_run(folder: Path, run: int | None, trust: Trust, url: str | None) -> tuple[Path | None, Extended]:
    with step(folder, run) as (record, sign_off):
        if sign_off.withdrawal:
            raise SigningError(f"Run {record.number} was withdrawn, so its report is not preserved.")
        if "approver" not in sign_off.signatures:
            raise SigningError(f"Run {record.number} is not approved. Approve it first, or name another with --run.")
        earlier = sign_off.signed_pdf(record.trail)
        check_no_signature_is_lost(record, earlier)
        done = extended(earlier, trust, url)
        if done.content == earlier:
            return None, done
        body = {**who_and_when(), **pdf_in_the_entry(record.trail, earlier, done.content)}
        record.trail.append("preservation", record.number, body)
    written = write_after("The preservation", folder, record.number)
    notices = [*done.notices, *written.notices, *_of_the_archive(sign_off)]
    return report_folder(record) / PDF, done._replace(notices=notices)


def _of_the_archive(sign_off: SignOff) -> list[str]:
    if sign_off.submission:
        return [f"{ARCHIVE} stays as it was submitted. Keep the new {PDF} with it."]
    if sign_off.began_in_format_1:
        return [f"{ARCHIVE} will hold the PDF as its approver sealed it, without this. Keep the new {PDF} with it."]
    return []


def _preserve_file(path: Path, output: Path, trust: Trust, url: str | None) -> tuple[Path | None, Extended]:
    content = path.read_bytes()
    if content.startswith(_START_OF_A_ZIP_FILE):
        raise SigningError(
            f"{path} is an archive, which is never changed. Preserve its folder, or a copy of its {PDF}."
        )
    _check_output(path, output)
    # This refuses a file that is no report of this program.
    ReturnedPdf.of(str(path), content)
    with damage_refused(path.name):
        done = extended(content, trust, url)
    if done.content == content and output == path:
        return None, done
    try:
        return write_files(output.parent, {output.name: done.content})[0], done
    except OSError as error:
        raise ComplianceError(
            f"{output} could not be written: {error.strerror or error}. Nothing was changed. "
            "Close any viewer that has it open, or name another file with --output."
        ) from None


def _check_output(path: Path, output: Path) -> None:
    if output.exists() and not output.samefile(path):
        raise ComplianceError(f"{output} exists already. Name a new file with --output.")
    run_folder = output.resolve().parent
    reports = run_folder.parent.parent
    project = reports.parent
    if output.name == PDF and reports.name == "reports" and (project / store.FILE).exists():
        raise SigningError(
            f"{output} is a project's own report. Use `compliance preserve {project}` with its --run, "
            "so that the trail records the step, or name a new file with --output."
        )

"""Putting files into a run's folder, without losing a signature or leaving a PDF that disagrees with its neighbours."""

import io
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from compliance.basics.errors import ComplianceError
from compliance.reporting.disk import NotWrittenError, write_files
from compliance.reporting.files import HTML, PDF, report_folder
from compliance.reporting.listing import listing_of
from compliance.trail.encoding import sha256
from compliance.trail.record import Record
from compliance.trail.signoff import ROLES, SignOff

_SIGNATURE = re.compile(rb"/Contents\s*<\s*((?:30|04)\s*8[0-9A-Fa-f\s]+)>")
"""A signature is DER in hexadecimal, and never packed. So it is found even in a file that a parser would refuse."""


class Placed(NamedTuple):
    files: tuple[Path, ...] = ()
    notices: tuple[str, ...] = ()
    """What was not written, and why."""


def unrecorded_signature(record: Record, known: bytes) -> str | None:
    """What to tell the user if the folder's report.pdf bears a signature that the PDF `known` lacks.

    A step asks before it stores anything.
    """
    path = report_folder(record) / PDF
    # A file that cannot be read is not replaced either, and `place` says so.
    with suppress(OSError):
        if _signatures(path.read_bytes()) - _signatures(known):
            return _about_a_signature(record, path)
    return None


def place(record: Record, files: Mapping[str, bytes], stored: str | None = None) -> Placed:
    """`stored` says what the step has put into the trail, such as `Run 3 is stored`, for when writing fails."""
    folder = report_folder(record)
    sign_off = SignOff.of(record)
    has_ended = bool(sign_off.rejection or sign_off.withdrawal)
    try:
        signed = _signed_elsewhere(folder, files, sign_off.signed_pdf(record.trail))
        notices = [_about_a_signature(record, folder / name) for name in signed]
        allowed = {name: content for name, content in files.items() if name not in signed}
        # That a run was rejected or withdrawn is shown whatever the PDF lists.
        held_back = [name for name in _against_the_list(folder, allowed) if not (has_ended and name == HTML)]
        if held_back:
            notices.append(f"Not written, since {PDF} stays as it is and lists other contents: {', '.join(held_back)}.")
        names = [name for name in allowed if name not in held_back]
        # A viewer most often holds the PDF. If that fails first, the files that it lists are still in place.
        first = HTML if has_ended else PDF
        write_files(folder, {name: files[name] for name in sorted(names, key=lambda name: name != first)})
    except OSError as error:
        raise ComplianceError(_about_a_failure(record, error, stored)) from error
    return Placed(tuple(folder / name for name in names), tuple(notices))


def _signatures(pdf: bytes) -> set[bytes]:
    return {b"".join(found.split()).lower().rstrip(b"0") for found in _SIGNATURE.findall(pdf)}


def _signed_elsewhere(folder: Path, files: Mapping[str, bytes], recorded: bytes) -> list[str]:
    """The PDFs that `files` would replace, and that bear a signature which would be lost."""
    names = []
    for name, content in files.items():
        path = folder / name
        if path.suffix.lower() != ".pdf" or not path.is_file():
            continue
        if _signatures(path.read_bytes()) - _signatures(recorded) - _signatures(content):
            names.append(name)
    return names


def _against_the_list(folder: Path, files: Mapping[str, bytes]) -> list[str]:
    """Those of `files` which the folder's PDF lists with another hash, if that PDF is to stay."""
    if PDF in files or not (folder / PDF).is_file():
        return []
    listing = listing_of((folder / PDF).read_bytes())
    listed = listing.files if listing else {}
    return [name for name, content in files.items() if name in listed and listed[name] != sha256(content)]


def _about_a_signature(record: Record, path: Path) -> str:
    role = _last_role(path.read_bytes())
    is_a_step = path.name == PDF and role is not None and role not in SignOff.of(record).signatures
    if not is_a_step:
        return (
            f"{path} has a signature or time stamp that the trail lacks, so it is not overwritten. "
            f"`compliance sign --signed` records only a missing role's signature on {PDF}. "
            "Move the file away, and keep it if it is of use."
        )
    return (
        f"{path} has a signature as {role} that the trail lacks, so it is not overwritten. Take it back first, with "
        f'`compliance sign DIR --role {role} --signed "{path}"`, or move it away.'
    )


def _last_role(pdf: bytes) -> str | None:
    # Imported late, since a report without a PDF does not need the library.
    from pyhanko.pdf_utils.reader import PdfFileReader

    try:
        signatures = PdfFileReader(io.BytesIO(pdf), strict=False).embedded_regular_signatures
        return next((each.field_name for each in reversed(signatures) if each.field_name in ROLES), None)
    except Exception:
        # A damaged file can make the parser raise anything at all.
        return None


def _about_a_failure(record: Record, error: OSError, stored: str | None) -> str:
    again = f"then use `compliance report DIR --run {record.number}`."
    if isinstance(error, NotWrittenError):
        why = f"{error.filename} could not be replaced ({error.strerror})"
        mend = f"If a viewer or another program has it open, close that, {again}"
    else:
        why = str(error)
        mend = f"Mend that, {again}"
    if stored is None:
        return f"The reports of run {record.number} could not be written: {why}. The trail is unchanged. {mend}"
    return f"{stored}, but its reports could not be written: {why}. That need not be repeated. {mend}"

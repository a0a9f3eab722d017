"""What every step of sign-off shares: the trail held for it, and the files written once it is stored."""

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from pyhanko.pdf_utils.reader import PdfFileReader

from compliance.basics.errors import ComplianceError, UsageError
from compliance.reporting.disk import write_files
from compliance.reporting.files import PDF, report_folder
from compliance.signing.keys import SigningError
from compliance.trail import store
from compliance.trail.encoding import sha256
from compliance.trail.integrity import chain_faults, run_faults
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff


class Done(NamedTuple):
    files: tuple[Path, ...]
    """Those that the step wrote."""
    notices: tuple[str, ...]


@contextmanager
def step(folder: Path, run: int | None) -> Iterator[tuple[Record, SignOff]]:
    """One transaction. The trail is held for the whole step, so that two people cannot take the same one."""
    # Opening it to write would create a trail where there is none.
    with store.reading(folder) as trail:
        trail.run_entry(run)
    with store.writing(folder) as trail:
        record = Record(trail, run)
        if faults := [*chain_faults(trail), *run_faults(record)]:
            raise SigningError(f"The trail is damaged, so nothing is added to it: {faults[0]}")
        yield record, SignOff.of(record)


def said(text: str, what: str) -> str:
    if not text.strip():
        raise UsageError(f"The {what} cannot be empty.")
    return text.strip()


def stored(trail: store.Trail, content: bytes) -> str:
    """Stores a file, and returns the hash by which an entry names it."""
    digest = sha256(content)
    trail.add_file(digest, content)
    return digest


def stored_by_name(trail: store.Trail, files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: stored(trail, content) for name, content in files.items()}


def pdf_in_the_entry(trail: store.Trail, earlier: bytes, signed: bytes) -> dict[str, str]:
    """A signature only appends to a PDF, so only the new bytes are stored."""
    return {"added": stored(trail, signed[len(earlier) :]), "pdf_sha256": sha256(signed)}


def check_no_signature_is_lost(record: Record, known: bytes) -> None:
    """The step will replace the folder's PDF, which someone may have signed where it lies."""
    path = report_folder(record) / PDF
    if fields := signatures_beyond(path, known):
        raise SigningError(
            f"{path} has a signature as {fields[-1]} that the trail lacks, and it would be overwritten. Take it back "
            f"first, with `compliance sign DIR --role {fields[-1]} --signed {path}`, or move it away."
        )


def signatures_beyond(path: Path, known: bytes) -> list[str]:
    """The fields in which the file at `path` has a signature that the PDF `known` lacks."""
    content = path.read_bytes() if path.is_file() else b""
    if known.startswith(content):
        return []
    in_the_known = _signatures(known)
    return [field for value, field in _signatures(content).items() if value not in in_the_known]


def _signatures(pdf: bytes) -> dict[bytes, str]:
    try:
        reader = PdfFileReader(io.BytesIO(pdf), strict=False)
        return {bytes(each.pkcs7_content): each.field_name for each in reader.embedded_regular_signatures}
    except Exception:
        # A damaged file can make the parser raise anything at all, and holds no signature that could be taken back.
        return {}


def write_after(what: str, record: Record, files: Mapping[str, bytes]) -> tuple[Path, ...]:
    """For when `what` is in the trail already, so that a failure here must not make anyone take the step again."""
    try:
        return tuple(write_files(report_folder(record), files))
    except OSError as error:
        name = Path(error.filename2).name if error.filename2 else "a file"
        raise ComplianceError(
            f"{what} of run {record.number} is stored in the trail, and need not be repeated. But {name} in "
            f"{report_folder(record)} could not be replaced: {error.strerror or error}.\n"
            f"Close any viewer that has it open, then use `compliance report DIR --run {record.number}`."
        ) from error

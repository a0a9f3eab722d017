"""Preserving a signed report, in a project folder or by itself, so that it outlives its certificates."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

# The work is imported when it is called for, so that other commands do not load the libraries for signatures.


@dataclass(frozen=True)
class Preserved:
    """What `preserve` did."""

    file: Path | None
    """The PDF that was written, or None if there was nothing to add."""
    renew_before: date | None
    """The day on which the new archive time stamp's certificate expires, or None if no stamp was added."""
    notices: tuple[str, ...]
    """What is still lacking, and what was given and had no use."""


def preserve(
    path: str | Path,
    trust: Sequence[str | Path] = (),
    *,
    revocation: Sequence[str | Path] = (),
    fetch_revocation: bool = False,
    timestamp_url: str | None = None,
    run: int | None = None,
    output: str | Path | None = None,
) -> Preserved:
    """Add validation data and an archive time stamp to a signed report. Called again later, it renews the stamp.

    `path` is a project folder, whose approved `run` is meant and whose trail records the step, or a report PDF, which
    is extended where it lies or written to `output`. An archive that was submitted is never changed.

    `trust` names the authorities' certificates, where the signatures do not carry them. `revocation` names CRL or
    OCSP files. Only with `fetch_revocation` are the addresses in the certificates asked. `timestamp_url` is an
    RFC 3161 server, by default that of a folder's settings. With none, only the validation data is added.

    SigningError is raised, and nothing is changed, if a signature does not stand or data that can be had is lacking.
    """
    from compliance.signing import login_warnings, long_term_files
    from compliance.signing.trust import Trust

    given = Trust.load(trust, revocation, fetch_revocation)
    to_move = login_warnings.to_move(Path(path), None, timestamp_url)
    file, done = long_term_files.preserve_path(Path(path), given, timestamp_url, run, Path(output) if output else None)
    return Preserved(file, done.renew_before, (*done.notices, *to_move))

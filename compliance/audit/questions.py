"""The auditor's two questions: is it as it was signed, and does it compute again to the same figures?"""

from collections.abc import Sequence
from pathlib import Path

from compliance.audit.verdicts import Replay, Verification


def verify(path: str | Path, trust: Sequence[str | Path] = (), against: Sequence[str | Path] = ()) -> Verification:
    """Check a project folder, a report PDF or a submission archive.

    `trust` names the certificates to trust, and `against` signed PDFs, kept elsewhere, that a folder must agree with.
    """
    from compliance.audit.verification import verify_path

    return verify_path(Path(path), trust, against)


def replay(path: str | Path, run: int | None = None) -> Replay:
    """Compute a run again from the inputs stored in a project's trail, a report PDF or a submission archive."""
    from compliance.audit.verification import replay_path

    return replay_path(Path(path), run)

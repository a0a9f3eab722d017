"""The auditor's two questions: is it as it was signed, and does it compute again to the same figures?"""

from collections.abc import Sequence
from pathlib import Path

from compliance.audit.verdicts import Replay, Verification

# Each function imports its work when called, so that other commands do not load the libraries for signatures.


def verify(
    path: str | Path,
    trust: Sequence[str | Path] = (),
    against: Sequence[str | Path] = (),
    *,
    chain: Sequence[str | Path] = (),
    revocation: Sequence[str | Path] = (),
    fetch_revocation: bool = False,
) -> Verification:
    """Check that a project folder, a report PDF or a submission archive is as it was stored and signed.

    `trust` names certificate files, in PEM or DER. A signature passes only if it leads to one of them.
    `against` names signed PDFs or archives, kept elsewhere. What is at `path` must hold all that was signed in them.
    `chain` names certificates of intermediate authorities that a signature lacks. They are not trusted for being given.
    `revocation` names CRL or OCSP files. With `fetch_revocation`, the servers that the certificates name are asked.

    The answer lists what was found sound, what is not covered and what is broken, and gives the run's state.
    Damage is one of its faults, and raises no error. ComplianceError is raised if a named file is not there, or if a
    certificate cannot be read.
    """
    from compliance.audit.verification import verify_path
    from compliance.signing.trust import Trust

    judged_by = Trust.load(trust, revocation, fetch_revocation).with_chain_files(chain)
    return verify_path(Path(path), judged_by, [Path(copy) for copy in against])


def replay(path: str | Path, run: int | None = None) -> Replay:
    """Compute a run again from its stored inputs, and compare the results with the stored ones.

    `path` is a project folder, a report PDF or a submission archive. `run` chooses one of a folder's runs, and is by
    default the latest. Only the plugins that are installed here compute: nothing stored is executed.

    The answer says whether the results are identical, within tolerance or different, and which versions differ.
    ComplianceError is raised if the stored run is damaged, or if its report was made without its inputs.
    """
    from compliance.audit.replay_path import replay_path

    return replay_path(Path(path), run)

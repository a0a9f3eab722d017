"""Verifying whatever a path names, alone or against copies that were kept elsewhere."""

from collections.abc import Callable, Sequence
from pathlib import Path

from compliance.audit import states
from compliance.audit.copies import Copy
from compliance.audit.folders import FolderCheck
from compliance.audit.signatures import damage_reported
from compliance.audit.verdicts import Verification
from compliance.basics.errors import ComplianceError, UsageError
from compliance.reporting.archive import RECEIPT
from compliance.signing.validation import Trust
from compliance.trail import store
from compliance.trail.signoff import State


def verify_path(path: Path, trust: Trust, against: Sequence[Path]) -> Verification:
    for named in (path, *against):
        if not named.exists():
            raise ComplianceError(f"There is no {named}.")
    for copy in against:
        if copy.is_dir():
            raise UsageError(
                f"--against takes a signed PDF or an archive, and {copy} is a folder. Verify that against the file."
            )
    found = Verification()
    is_compared = False
    with damage_reported(path.name or str(path), found):
        if path.is_dir():
            _verify_folder(path, trust, against, found)
        else:
            _verify_file(path, trust, against, found)
        is_compared = True
    if against and not is_compared:
        found.notes.append("--against was not used, since the damage leaves nothing to compare.")
    for copy in against:
        if copy.resolve().is_relative_to(path.resolve()):
            found.notes.append(
                f"--against adds nothing with {copy}, which is part of what is verified. Give a copy that was kept elsewhere."
            )
    if not against and set(found.states.values()) == {"unsigned"}:
        _remark_on_unused_trust(trust, found)
    # Only now that every signature is judged is it known which files had a use.
    found.notes += trust.unused_files()
    return found


def _verify_folder(path: Path, trust: Trust, against: Sequence[Path], found: Verification) -> None:
    with store.reading(path) as trail:
        folder = FolderCheck(trail, trust, found)
        folder.check()
        _compare(against, folder.check_against, "The trail", trust, found)


def _verify_file(path: Path, trust: Trust, against: Sequence[Path], found: Verification) -> None:
    """A report PDF or a submission archive, with no trail to compare it with."""
    given = Copy(path, path.name)
    pdf = given.pdf
    state = State("submitted") if given.archive else states.state_by_signatures(pdf)
    states.conclude(pdf.entry["run"], pdf.manifest, state, found)
    given.check(trust, found)
    if found.passed:
        found.checked.append(f"It is run {found.run} for {found.period}, with trail entry {pdf.entry['hash']}.")
    _compare(against, lambda kept: found.faults.extend(given.disagreements(kept)), given.name, trust, found)
    if given.archive:
        with damage_reported(f"{given.name}: {RECEIPT}", found):
            receipt = given.archive.receipt
            found.notes.append(
                f"No signature covers the reference and the date of a submission. {RECEIPT} gives "
                f"{receipt.get('reference')} and {receipt.get('time')}: compare them with the recipient's own record."
            )
        found.notes.append("An archive alone cannot know whether a later revision supersedes it: verify the folder.")
    elif pdf.sign_off:
        found.notes.append(
            "A PDF alone cannot know of a later rejection, withdrawal, submission or revision: verify the folder."
        )


def _compare(
    against: Sequence[Path], compare: Callable[[Copy], None], subject: str, trust: Trust, found: Verification
) -> None:
    """Each copy must be sound by itself, and is then given to `compare`."""
    for path in against:
        # The whole path, since the copy usually has the same name as what it is compared with.
        name = f"The copy {path}"
        faults_before = len(found.faults)
        with damage_reported(name, found):
            kept = Copy(path, name)
            kept.check(trust, found)
            compare(kept)
        if len(found.faults) == faults_before:
            found.checked.append(f"{subject} holds all that was signed in {path}.")


def _remark_on_unused_trust(trust: Trust, found: Verification) -> None:
    given = {"--trust": trust.roots, "--fetch-revocation": trust.fetch}
    if options := [option for option, value in given.items() if value]:
        found.notes.append(f"No run here is signed, so there was no use for {' or '.join(options)}.")

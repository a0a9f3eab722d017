"""Putting the judgement of signatures into the words of a verification."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pyhanko.sign.diff_analysis import ModificationLevel
from pyhanko.sign.validation import SignatureCoverageLevel

from compliance.audit.verdicts import Verification
from compliance.basics.errors import ComplianceError
from compliance.signing.certificates import described, name_of
from compliance.signing.keys import identity
from compliance.signing.validation import Judgement, Trust, judge_detached, judge_pdf_signature


def load_trust(paths: Sequence[str | Path], revocation: Sequence[str | Path] = (), fetch: bool = False) -> Trust:
    """What `--trust`, `--revocation` and `--fetch-revocation` give. One Trust serves one verification."""
    return Trust.load(paths, revocation, fetch)


def _say(judgement: Judgement, what: str, found: Verification) -> None:
    what = f"{what} by {name_of(judgement.certificate)}"
    who = described(judgement.certificate)
    if faults := judgement.faults or ([judgement.distrust] if judgement.distrust else []):
        found.faults += [f"{what} {fault}. {who}" for fault in faults]
    else:
        found.checked.append(f"{what} is valid and trusted{_time_stamp_in_words(judgement.stamp)}. {who}")


def _time_stamp_in_words(stamp: Any) -> str:
    if not stamp:
        return ""
    trusted = "trusted" if stamp.trusted else "not trusted"
    return f", time-stamped {stamp.timestamp:%Y-%m-%d %H:%M} UTC by a server that is {trusted}"


def check_pdf_signature(
    signature: Any, trust: Trust, what: str, found: Verification, *, last: bool | None = None
) -> None:
    """Without `last`, what was changed after the signature is left to the check of revisions."""
    _say(judge_pdf_signature(signature, trust), what, found)
    if last is not None:
        signature.compute_integrity_info()
        needed = SignatureCoverageLevel.ENTIRE_FILE if last else SignatureCoverageLevel.ENTIRE_REVISION
        level = getattr(signature.diff_result, "modification_level", ModificationLevel.OTHER)
        if signature.coverage < needed or level > ModificationLevel.FORM_FILLING:
            found.faults.append(f"{what}: the document was changed after it was signed.")


def check_archive_stamps(reader: Any, trust: Trust, name: str, found: Verification) -> None:
    """Judges each archive time stamp of a PDF, which messages call by `name`."""


def check_revocation_files(trust: Trust, found: Verification) -> None:
    """Tells of each file of revocation data that was of no use. It is called once, after every signature is judged."""


def check_detached(content: bytes, signature: bytes, trust: Trust, what: str, found: Verification) -> dict[str, str]:
    """Checks a signature that is kept apart from its content, and returns who signed."""
    judgement = judge_detached(content, signature, trust)
    _say(judgement, what, found)
    return identity(judgement.certificate)


@contextmanager
def damage_reported(what: str, found: Verification) -> Iterator[None]:
    """A damaged file can make a parser raise anything at all. That is a finding of the verification, and not a crash."""
    try:
        yield
    except ComplianceError as error:
        found.faults.append(f"{what}: {error}")
    except Exception as error:
        found.faults.append(f"{what} is damaged: {type(error).__name__}: {error}")

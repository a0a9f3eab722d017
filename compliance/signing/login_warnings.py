"""What a user is told of a time-stamp server's login that is written down, or that an earlier version stored.

None of this is a finding: the regulator has no use for it, and a replay could not find it again.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from compliance.basics.origin import InputFile
from compliance.config.addresses import PASSWORD, QUERY, USER, Address
from compliance.config.keys import FILE
from compliance.config.logins import has_login, lines_with_logins
from compliance.inputs.sources import PREVIOUS_SETTINGS, SUBMITTED_SETTINGS, FolderFiles
from compliance.signing.errors import SigningError
from compliance.trail.record import Record

_CHANGE_IT = "Have the password changed at the time-stamp service"


def to_move(folder: Path, overrides: Mapping[str, Any] | None = None, timestamp_url: str | None = None) -> list[str]:
    """A warning for each place where a login was given in an address."""
    files = FolderFiles(folder)
    lines = lines_with_logins(files.read(FILE)) if files.has(FILE) else []
    places = [f"{FILE}, line {line}," for line in lines]
    if has_login(overrides):
        places.append("--set")
    if timestamp_url and Address.of(timestamp_url).has_login:
        places.append("--timestamp-url")
    return [
        f"Warning: {place} holds a time-stamp server's login. It is kept out of the trail and the reports. "
        f"Move it to the environment variables {USER} and {PASSWORD}, or to {QUERY} if it follows a question mark."
        for place in places
    ]


def of_a_stored_run(record: Record) -> list[str]:
    """A run that has a signature can be finished, since its PDF can no longer be changed."""
    if not _holds_a_login(record):
        return []
    return [
        f"Warning: an earlier version stored run {record.number} with the time-stamp server's login in it, so whoever "
        f"gets its report, archive or trail can read the password. {_CHANGE_IT} before you send any of them. "
        "A new run has no login in it."
    ]


def check_no_login(record: Record) -> None:
    """For the first signature, after which the login could not be taken out of the report."""
    if _holds_a_login(record):
        raise SigningError(
            f"Run {record.number} cannot be signed: an earlier version stored it with the time-stamp server's login, "
            f"which the report would carry to the regulator. Make the run again, and sign the new one, which has no "
            f"login in it. {_CHANGE_IT} too, since the trail keeps the old run."
        )


def _holds_a_login(record: Record) -> bool:
    manifest = record.manifest
    if has_login(manifest["settings"]) or has_login(manifest["overrides"]):
        return True
    for file in manifest["files"]:
        if file["name"] == FILE and lines_with_logins(InputFile(FILE, record.file(file["sha256"]))):
            return True
        # These are the settings of the run that it revises, and of the month before.
        is_earlier_settings = file["name"] in (SUBMITTED_SETTINGS, PREVIOUS_SETTINGS)
        if is_earlier_settings and has_login(json.loads(record.file(file["sha256"]))):
            return True
    return False

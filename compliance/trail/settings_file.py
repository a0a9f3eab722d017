"""A submitted run's settings as a file, which a later run compares its own with and stores."""

import json

from compliance.config.logins import values_without_logins
from compliance.trail.record import Record
from compliance.trail.signoff import submitted_runs
from compliance.trail.store import Trail


def submitted_settings(trail: Trail, month: str) -> bytes | None:
    """Of the run that was last submitted for the month, if any. `read` lists its files and sheets."""
    submitted = submitted_runs(trail, month)
    if not submitted:
        return None
    record = Record(trail, submitted[-1])
    parts = [part for about in record.tables.values() for part in about.get("parts", ())]
    content = {
        "month": month,
        "run": record.number,
        # An earlier version may have stored a time-stamp server's login.
        "settings": values_without_logins(record.manifest["settings"]),
        "read": list(dict.fromkeys((part["file"], part.get("sheet")) for part in parts)),
    }
    return json.dumps(content, ensure_ascii=False, indent=1).encode()

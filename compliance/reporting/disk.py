"""Writing files so that each appears complete or not at all.

A file is written under a hidden name, and gets its own name once it is safely on the disk. A killed process can leave
the hidden file behind, and a later write into that folder clears it away.
"""

import os
import secrets
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from compliance.basics.errors import TrailError

STALE_AFTER_SECONDS = 3600
"""A younger hidden file may belong to another process that is still writing it."""

_RANDOM_DIGITS = 8
_PARTIAL_FILES = f".*.{'[0-9a-f]' * _RANDOM_DIGITS}.partial"


def write_files(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    _clear_stale_files(folder)
    for name, content in files.items():
        if Path(name).name != name or name.startswith(".") or "\\" in name:
            raise TrailError(f"The trail names a report file {name!r}, which is not a plain file name.")
        _write_whole(folder / name, content)
    return [folder / name for name in files]


def _write_whole(path: Path, content: bytes) -> None:
    partial = path.with_name(f".{path.name}.{secrets.token_hex(_RANDOM_DIGITS // 2)}.partial")
    try:
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _clear_stale_files(folder: Path) -> None:
    for partial in folder.glob(_PARTIAL_FILES):
        # Another process may clear it first. One that cannot be removed is no reason to write no report.
        with suppress(OSError):
            if time.time() - partial.lstat().st_mtime > STALE_AFTER_SECONDS:
                partial.unlink()

"""Writing files so that each appears complete or not at all."""

import os
import secrets
from collections.abc import Mapping
from pathlib import Path
from typing import BinaryIO

from compliance.basics.errors import TrailError


def write_files(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        if Path(name).name != name or name.startswith(".") or "\\" in name:
            raise TrailError(f"The trail names a report file {name!r}, which is not a plain file name.")
        partial = folder / f".{name}.{secrets.token_hex(4)}.partial"
        try:
            try:
                _write_unnamed(partial, content)
            except (OSError, AttributeError):
                with partial.open("xb") as file:
                    _fill(file, content)
            partial.replace(folder / name)
        finally:
            partial.unlink(missing_ok=True)
    return [folder / name for name in files]


def _write_unnamed(path: Path, content: bytes) -> None:
    """On Linux a file can get its name last, so that even a killed process leaves no half of one."""
    with os.fdopen(os.open(path.parent, os.O_TMPFILE | os.O_WRONLY, 0o666), "wb") as file:
        _fill(file, content)
        # With a descriptor, which an absolute path overrides, Python follows the link in /proc.
        os.link(f"/proc/self/fd/{file.fileno()}", path, src_dir_fd=file.fileno())


def _fill(file: BinaryIO, content: bytes) -> None:
    file.write(content)
    file.flush()
    os.fsync(file.fileno())

"""Writing a new folder without harm to what is there."""

from collections.abc import Mapping
from pathlib import Path

from compliance.basics.errors import ComplianceError


def write_new_files(folder: Path, files: Mapping[str, str | bytes]) -> Path:
    """Never replaces what a user wrote: if any of the files exists with other content, nothing is written."""
    contents = {folder / name: text.encode() if isinstance(text, str) else text for name, text in files.items()}
    if taken := [path.name for path, content in contents.items() if path.exists() and path.read_bytes() != content]:
        raise ComplianceError(f"{folder} already has {', '.join(taken)}. Nothing was written: name a new folder.")
    for path, content in contents.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return folder

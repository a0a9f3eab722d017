"""Where a run's files come from: a project folder, or the bytes that an earlier run stored."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from compliance.basics.errors import InputError, Problem
from compliance.basics.origin import InputFile
from compliance.inputs.limits import check_size


class Files(Protocol):
    def names(self, depth: int) -> list[str]:
        """The files, at least down to `depth` levels of folders."""

    def has(self, name: str) -> bool: ...

    def read(self, name: str) -> InputFile: ...


class FolderFiles:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def __str__(self) -> str:
        return str(self.folder)

    def names(self, depth: int) -> list[str]:
        paths = (path for level in range(depth + 1) for path in self.folder.glob("*/" * level + "*"))
        return sorted(path.relative_to(self.folder).as_posix() for path in paths if not path.is_dir())

    def has(self, name: str) -> bool:
        return (self.folder / name).exists()

    def read(self, name: str) -> InputFile:
        """Each file is read once, so the bytes that are hashed and stored are the bytes that were used."""
        path = self.folder / name
        try:
            before = path.stat()
            check_size(name, "bytes", before.st_size)
            content = path.read_bytes()
            after = path.stat()
        except OSError as error:
            problem = Problem("unreadable-file", error.strerror or "", "Make it a readable file.", name)
            raise InputError([problem]) from None
        is_unchanged = before.st_mtime_ns == after.st_mtime_ns and before.st_size == after.st_size == len(content)
        if not is_unchanged:
            mend = "Wait until the export has finished, then run again."
            raise InputError([Problem("changing-file", "the file changed while it was being read", mend, name)])
        return InputFile(name, content)


@dataclass(frozen=True)
class StoredFiles:
    contents: Mapping[str, bytes]

    def __str__(self) -> str:
        return "The stored run"

    def names(self, depth: int) -> list[str]:
        return sorted(self.contents)

    def has(self, name: str) -> bool:
        return name in self.contents

    def read(self, name: str) -> InputFile:
        return InputFile(name, self.contents[name])

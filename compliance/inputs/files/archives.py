"""A zipped export. Each file in it, or each sheet of such a file, is a sheet of the archive."""

import codecs
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePosixPath
from typing import NoReturn

from compliance.basics.errors import InputError, Problem
from compliance.basics.origin import InputFile
from compliance.inputs.files.kinds import SAMPLE_BYTES, Kind, kind_of, size_within
from compliance.inputs.files.packed import Packed, packed_files
from compliance.inputs.files.placed import distinct
from compliance.inputs.files.spreadsheets import reading
from compliance.inputs.grid import Grid, from_rows
from compliance.inputs.limits import check_size
from compliance.plugin.readers import DataFile, Reader, Sheet

_DAMAGED = "The archive is damaged or cut short. Copy or export it again, or unpack it into the project folder."
_ENDINGS_OF_ARCHIVES = (".zip", ".gz", ".tgz", ".tar", ".7z", ".rar", ".bz2", ".xz")
# A file with another ending, or with none, is taken for a table only if it is plain text.
_ENDINGS_OF_DOCUMENTS = (".pdf", ".doc", ".docx", ".odt", ".rtf", ".md", ".toml", ".svg", ".css", ".js", ".xsd", ".xsl")


@dataclass(frozen=True)
class Member(Sheet):
    """Its `name` is its path in the archive, followed by the sheet's name where the file has sheets."""

    path: str = ""
    sheet: str | None = None
    is_data: bool = True
    """False for a picture, a document and the like, whose grid is empty."""

    @property
    def names(self) -> list[str]:
        """What the `sheet` setting may call it."""
        file = PurePosixPath(self.path)
        return [name for name in (self.name, self.path, file.name, file.stem, self.sheet) if name and self.is_data]


def read_archive(file: DataFile, readers: dict[Kind, Reader]) -> list[Sheet]:
    """A member that cannot be read is a sheet all the same. It gives its error when its rows are asked for."""
    with reading(file.name, _DAMAGED):
        packed = packed_files(InputFile(file.name, file.content))
    if not packed:
        raise InputError([Problem("unreadable-file", "the archive is empty", "Export it again.", file.name)])
    archive = _Archive(file, readers, unpacked=sum(each.size for each in packed))
    members = [member for each in packed for member in archive.members_of(each)]
    names = distinct([f"{each.path}: {each.sheet}" if each.sheet else each.path for each in members])
    return [
        replace(member, name=name, rows=partial(archive.grid, member, name))
        for member, name in zip(members, names, strict=True)
    ]


def members_for(members: list[Member], bears_the_name: Callable[[str], bool], *, is_own: bool) -> list[Member]:
    """The members that hold a table, by the rules for the files of a folder. `is_own`: the archive is named for it."""
    visible = [member for member in members if member.is_data and not member.hidden]
    named_sheets = [member for member in visible if member.sheet and bears_the_name(member.sheet)]
    settled_files = {member.path for member in named_sheets}
    named = {member.name for member in named_sheets}
    for member in visible:
        file_and_folders = (PurePosixPath(member.path).stem, *PurePosixPath(member.path).parent.parts)
        if member.path not in settled_files and any(map(bears_the_name, file_and_folders)):
            named.add(member.name)
    if is_own and not named:
        return visible
    return [member for member in visible if member.name in named]


def _raise(error: InputError) -> NoReturn:
    raise InputError(error.problems)


def _no_data(packed: Packed) -> Member:
    return Member(lambda: Grid(packed.path, from_rows([])), path=packed.path, is_data=False)


def _is_lines_of_text(kind: Kind, start: bytes) -> bool:
    is_utf16 = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return kind is Kind.TEXT and (is_utf16 or b"\0" not in start) and b"\n" in start.strip()


class _Archive:
    """Keeps the totals, since the limits hold for all the members together."""

    def __init__(self, file: DataFile, readers: dict[Kind, Reader], unpacked: int) -> None:
        self._file = file
        self._readers = readers
        self._endings = tuple(ending for reader in readers.values() for ending in reader.endings)
        self._unpacked = unpacked
        self._rows = 0
        self._cells = 0
        self._counted: set[str] = set()

    def members_of(self, packed: Packed) -> list[Member]:
        ending = PurePosixPath(packed.path).suffix.lower()
        if packed.is_litter or ending in _ENDINGS_OF_DOCUMENTS:
            return [_no_data(packed)]
        try:
            with self._blaming(packed.path):
                found = self._sheets_of(packed, ending)
        except InputError as error:
            found = [Member(partial(_raise, error), path=packed.path)]
        check_size(self._file.name, "bytes when unpacked", self._unpacked)
        return found

    def _sheets_of(self, packed: Packed, ending: str) -> list[Member]:
        if ending in _ENDINGS_OF_ARCHIVES:
            self._refuse_nesting(packed)
        start = InputFile(packed.path, packed.start(SAMPLE_BYTES))
        kind = kind_of(start)
        if ending not in self._endings and not _is_lines_of_text(kind, start.content):
            return [_no_data(packed)]
        if kind in (Kind.TEXT, Kind.PARQUET):
            # These have one table, so they can stay packed until it is asked for.
            return [Member(partial(self._only_grid, packed, kind), path=packed.path)]

        whole = InputFile(packed.path, packed.whole())
        kind = kind_of(whole)
        if kind is Kind.ARCHIVE:
            self._refuse_nesting(packed)
        self._unpacked += size_within(whole)
        check_size(self._file.name, "bytes when unpacked", self._unpacked)
        sheets = self._readers[kind].read(replace(self._file, name=whole.name, content=whole.content))
        members = [Member(each.rows, hidden=each.hidden, path=packed.path, sheet=each.name) for each in sheets]
        return members or [_no_data(packed)]

    def _refuse_nesting(self, packed: Packed) -> NoReturn:
        message = "an archive inside an archive is not opened"
        raise InputError([Problem("unreadable-file", message, "Unpack it into the project folder.", packed.path)])

    def _only_grid(self, packed: Packed, kind: Kind) -> Grid:
        file = replace(self._file, name=packed.path, content=packed.whole())
        [sheet] = self._readers[kind].read(file)
        return _grid_of(sheet)

    def grid(self, member: Member, name: str) -> Grid:
        with self._blaming(name):
            grid = _grid_of(member)
        if name not in self._counted:
            self._counted.add(name)
            self._rows += grid.cells.height
            self._cells += grid.cells.height * (grid.cells.width - 1)
        check_size(self._file.name, "rows", self._rows)
        check_size(self._file.name, "cells", self._cells)
        return replace(grid, file=self._file.name, sheet=name, detected={**grid.detected, "member": member.path})

    @contextmanager
    def _blaming(self, name: str) -> Iterator[None]:
        """A problem names both the archive and the member."""
        label = f"{self._file.name} [{name}]"
        try:
            with reading(label, _DAMAGED):
                yield
        except InputError as error:
            raise InputError(replace(problem, file=label) for problem in error.problems) from None


def _grid_of(sheet: Sheet) -> Grid:
    assert callable(sheet.rows), "a built-in reader gives a function that makes the grid"
    return sheet.rows()

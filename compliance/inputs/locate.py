"""Which files and sheets hold a table."""

import re
from fnmatch import fnmatchcase
from pathlib import PurePosixPath

from compliance.basics.errors import InputError, Problem
from compliance.basics.origin import InputFile
from compliance.config.inputs import InputSettings
from compliance.inputs.delimited import read_delimited
from compliance.inputs.grid import Grid
from compliance.inputs.sources import Files
from compliance.inputs.spreadsheets import Workbook, is_workbook, read_parquet
from compliance.inputs.vocabulary import TABLE_NAMES, normalised, same_letters
from compliance.plugin.input_tables import InputTable

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_ENDINGS = (".csv", ".tsv", ".txt", ".parquet", *_WORKBOOKS)


def grids_of(file: InputFile, encoding: str | None = None, separator: str | None = None) -> list[Grid]:
    """The content decides the format, since exports often have the wrong ending. Hidden sheets are left out."""
    if is_workbook(file):
        return [book.grid(sheet) for book in [Workbook(file)] for sheet in book.visible]
    return [read_parquet(file) if file.content.startswith(b"PAR1") else read_delimited(file, encoding, separator)]


def _fits(name: str, pattern: str) -> bool:
    name, pattern = (same_letters(each).casefold() for each in (name, pattern))
    return fnmatchcase(name, pattern.replace("[", "[[]"))


def _is_named_for(table: str, name: str) -> bool:
    """`pressures`, `Presiuni`, `pressures-2026-11-09`."""
    names = "|".join(map(re.escape, (table, *TABLE_NAMES.get(table, ()))))
    return re.fullmatch(rf"({names})(_\d+)*", normalised(name)) is not None


class Shelf:
    """Reads each file once, and remembers those that a table came from."""

    def __init__(self, files: Files, settings: InputSettings) -> None:
        self._files, self._settings = files, settings
        patterns = [pattern for source in settings.__pydantic_extra__.values() for pattern in source.files]
        names = files.names(max([1, *(pattern.count("/") for pattern in patterns)]))
        self._names = [name for name in names if not PurePosixPath(name).name.startswith((".", "~$"))]
        self._read: dict[str, InputFile] = {}
        self._books: dict[str, Workbook] = {}
        self.used: dict[str, InputFile] = {}

    def grids(self, table: InputTable) -> list[Grid]:
        if table.carried_from:
            found = [read_delimited(self._file(table.file))] if self._files.has(table.file) else []
        else:
            found = self._find(table.name)
        self.used |= {grid.file: self._file(grid.file) for grid in found}
        return found

    def _find(self, table: str) -> list[Grid]:
        source, found = self._settings.of(table), list[Grid]()
        for pattern in source.files:
            if not any(_fits(name, pattern) for name in self._names):
                mend = f"Correct files under [inputs.{table}]. They must be inside the project folder."
                raise InputError([Problem("missing-table", "no such file", mend, pattern)])
        for name in self._names:
            path = PurePosixPath(name)
            if source.files:
                own = any(_fits(name, pattern) for pattern in source.files)
            else:
                own = path.suffix.lower() in _ENDINGS and _is_named_for(table, path.with_suffix("").parts[0])
            shared = not source.files and len(path.parts) == 1 and path.suffix.lower() in _WORKBOOKS
            if (own or shared) and is_workbook(self._file(name)):
                found += self._sheets(name, table, source.sheet, own)
            elif own:
                found += grids_of(self._file(name), source.encoding, source.separator)
        if source.sheet and not found:
            sheets = ", ".join(sheet for book in self._books.values() for sheet in book.sheets)
            message = f"no workbook has a sheet {source.sheet!r}. The sheets are: {sheets}"
            raise InputError([Problem("missing-table", message, f"Correct sheet under [inputs.{table}].")])
        return found

    def _sheets(self, name: str, table: str, pattern: str | None, own: bool) -> list[Grid]:
        if name not in self._books:
            self._books[name] = Workbook(self._file(name))
        book = self._books[name]
        if pattern:
            return [book.grid(sheet) for sheet in book.sheets if _fits(sheet, pattern)]
        named = [sheet for sheet in book.visible if _is_named_for(table, sheet)]
        return [book.grid(sheet) for sheet in named or (book.visible if own else ())]

    def _file(self, name: str) -> InputFile:
        if name not in self._read:
            self._read[name] = self._files.read(name)
        return self._read[name]

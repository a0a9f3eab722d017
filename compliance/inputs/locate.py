"""Which files and sheets hold a table."""

import re
from fnmatch import fnmatchcase
from pathlib import PurePosixPath

from compliance.basics.errors import InputError, Problem
from compliance.basics.origin import InputFile
from compliance.config.inputs import InputSettings, TableSource
from compliance.inputs.delimited import read_delimited
from compliance.inputs.grid import Grid
from compliance.inputs.opening import OpenFile, container_reader_of, has_a_reader, reader_for
from compliance.inputs.readers import WORKBOOK
from compliance.inputs.sources import Files
from compliance.inputs.vocabulary import TABLE_NAMES, normalised, same_letters
from compliance.plugin.input_tables import InputTable
from compliance.plugin.readers import DataFile, Reader, Sheet
from compliance.plugin.registry import Registry

_HIDDEN_OR_LOCK_FILE = (".", "~$")


def _fits(name: str, pattern: str) -> bool:
    # A bracket in a pattern is a bracket, and not the start of a set.
    plain_pattern = same_letters(pattern).casefold().replace("[", "[[]")
    return fnmatchcase(same_letters(name).casefold(), plain_pattern)


def _is_named_for(table: str, name: str) -> bool:
    """`pressures`, `Presiuni`, `pressures-2026-11-09`."""
    names = "|".join(map(re.escape, (table, *TABLE_NAMES.get(table, ()))))
    return re.fullmatch(rf"({names})(_\d+)*", normalised(name)) is not None


class Shelf:
    """Reads each file once, and remembers the files and readers that a table came from."""

    def __init__(self, files: Files, settings: InputSettings, registry: Registry) -> None:
        self._files = files
        self._settings = settings
        self._registry = registry
        patterns = [pattern for source in settings.tables.values() for pattern in source.files]
        depth = max([1, *(pattern.count("/") for pattern in patterns)])
        self._names = [
            name for name in files.names(depth) if not PurePosixPath(name).name.startswith(_HIDDEN_OR_LOCK_FILE)
        ]
        self._contents: dict[str, InputFile] = {}
        self._opened: dict[tuple[str | None, ...], OpenFile] = {}
        self.used: dict[str, InputFile] = {}
        self.used_readers: dict[str, Reader] = {}

    def grids(self, table: InputTable) -> list[Grid]:
        if not table.carried_from:
            found = self._find(table.name)
        elif self._files.has(table.file):
            found = [read_delimited(self._file(table.file))]
        else:
            found = []
        for grid in found:
            self.used[grid.file] = self._file(grid.file)
        return found

    def _find(self, table: str) -> list[Grid]:
        source = self._settings.of(table)
        for pattern in source.files:
            if not any(_fits(name, pattern) for name in self._names):
                mend = f"Correct files under [inputs.{table}]. They must be inside the project folder."
                raise InputError([Problem("missing-table", "no such file", mend, pattern)])

        found: list[Grid] = []
        for name in self._names:
            if self._is_own_file(name, table, source):
                reader = reader_for(self._file(name), table, source, self._registry)
                found += self._grids_in(self._open(name, reader, source), table, source, is_own=True)
            elif container := self._container_reader(name, source):
                found += self._grids_in(self._open(name, container, source), table, source, is_own=False)
        if source.sheet and not found:
            sheets = [sheet.name for file in self._opened.values() for sheet in file.sheets if sheet.name]
            message = f"no workbook has a sheet {source.sheet!r}. The sheets are: {', '.join(sheets)}"
            raise InputError([Problem("missing-table", message, f"Correct sheet under [inputs.{table}].")])
        return found

    def _is_own_file(self, name: str, table: str, source: TableSource) -> bool:
        """Whether the settings give it to the table, or it or its folder bears the table's name."""
        if source.files:
            return any(_fits(name, pattern) for pattern in source.files)
        file_or_folder = PurePosixPath(name).with_suffix("").parts[0]
        return _is_named_for(table, file_or_folder) and has_a_reader(name, self._registry)

    def _container_reader(self, name: str, source: TableSource) -> Reader | None:
        """Any workbook at the top of the folder may have a sheet for any table."""
        if source.files or "/" in name:
            return None
        return container_reader_of(name, self._file)

    def _grids_in(self, file: OpenFile, table: str, source: TableSource, *, is_own: bool) -> list[Grid]:
        if is_own and not file.sheets and file.reader is not WORKBOOK:
            message = f"the reader {file.reader.name} found no table in it"
            raise InputError([Problem("unreadable-file", message, "Export it again, or remove it.", file.name)])
        sheets = _sheets_of_table(file.sheets, table, source.sheet, is_own=is_own)
        if sheets:
            self.used_readers[file.reader.name] = file.reader
        return [file.grid(sheet) for sheet in sheets]

    def _open(self, name: str, reader: Reader, source: TableSource) -> OpenFile:
        content = self._file(name).content
        if reader is WORKBOOK:
            # It takes no settings, so one opening serves every table.
            file = DataFile(name, content)
        else:
            file = DataFile(name, content, source.encoding, source.separator)
        opening = (name, reader.name, file.encoding, file.separator)
        if opening not in self._opened:
            self._opened[opening] = OpenFile.read(file, reader, self._registry)
        return self._opened[opening]

    def _file(self, name: str) -> InputFile:
        if name not in self._contents:
            self._contents[name] = self._files.read(name)
        return self._contents[name]


def _sheets_of_table(sheets: list[Sheet], table: str, pattern: str | None, *, is_own: bool) -> list[Sheet]:
    if pattern:
        return [sheet for sheet in sheets if sheet.name is None or _fits(sheet.name, pattern)]
    visible = [sheet for sheet in sheets if not sheet.hidden]
    named = [sheet for sheet in visible if sheet.name and _is_named_for(table, sheet.name)]
    return visible if is_own and not named else named

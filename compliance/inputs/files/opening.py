"""Choosing the reader of a file, and turning its sheets into grids."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import PurePosixPath

from compliance.basics.errors import InputError, Problem
from compliance.basics.origin import InputFile
from compliance.config.inputs import TableSource
from compliance.config.problems import setting_problem
from compliance.inputs.files.delimited import read_delimited
from compliance.inputs.files.kinds import is_copy_of_a_project
from compliance.inputs.files.readers import (
    ARCHIVE,
    TEXT,
    WEB_PAGE,
    WORKBOOK,
    XML_WORKBOOK,
    built_in_reader_of,
    compliance_readers,
)
from compliance.inputs.grid import Grid, grid_of_values
from compliance.inputs.limits import check_shape
from compliance.inputs.reuse import Kept
from compliance.plugin.readers import DataFile, Reader, Sheet
from compliance.plugin.registry import NotAvailableError, Registry, blaming

# Maps, pages, backups and other programs' files have these endings as often as tables do.
_GENERAL_ENDINGS = (*WEB_PAGE.endings, *XML_WORKBOOK.endings, *ARCHIVE.endings, ".xlsb")
# A loose web page is left out: a report or a saved article may well have a table under the heading Pipes.
_ENDINGS_OF_CONTAINERS = (*WORKBOOK.endings, *XML_WORKBOOK.endings, *ARCHIVE.endings)


def ending_of(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def _has_ending(reader: Reader, name: str) -> bool:
    return name.lower().endswith(tuple(ending.lower() for ending in reader.endings))


def has_a_reader(name: str, registry: Registry) -> bool:
    return any(_has_ending(reader, name) for reader in registry.all(Reader))


def container_reader_of(name: str, read: Callable[[str], InputFile]) -> Reader | None:
    """The reader of a file whose sheets may hold any table, such as a workbook. `read` is called only if need be."""
    if ending_of(name) not in _ENDINGS_OF_CONTAINERS:
        return None
    file = read(name)
    reader = built_in_reader_of(file)
    if reader is ARCHIVE and is_copy_of_a_project(file):
        return None
    return reader if reader in (WORKBOOK, WEB_PAGE, XML_WORKBOOK, ARCHIVE) else None


def may_be_a_stray(name: str, registry: Registry) -> bool:
    """Whether a file of this ending may bear a table's name and be something else, as `pipes.zip` with a map is."""
    return ending_of(name) in _GENERAL_ENDINGS and not _readers_of_plugins(name, registry)


def _readers_of_plugins(name: str, registry: Registry) -> list[Reader]:
    return [each for each in registry.all(Reader) if _has_ending(each, name) and each not in compliance_readers()]


def reader_for(file: InputFile, table: str, source: TableSource, registry: Registry) -> Reader:
    """A plugin's reader takes over a general ending such as .xml, and any other only if the project names it."""
    if source.reader:
        try:
            return registry.find(Reader, source.reader)
        except NotAvailableError as error:
            path = f"inputs.{table}.reader"
            raise InputError([setting_problem(path, error.reason, error.mend, "unknown-reader")]) from None
    able = _readers_of_plugins(file.name, registry)
    is_built_in = any(_has_ending(reader, file.name) for reader in compliance_readers())
    if not able or (is_built_in and ending_of(file.name) not in _GENERAL_ENDINGS):
        return built_in_reader_of(file)
    if len(able) > 1:
        message = f"several readers take this ending: {', '.join(reader.name for reader in able)}"
        raise InputError([Problem("unclear-reader", message, f"Set reader under [inputs.{table}].", file.name)])
    return able[0]


@dataclass(frozen=True)
class OpenFile:
    name: str
    reader: Reader
    sheets: list[Sheet]
    registry: Registry
    kept: Kept = field(default_factory=Kept)

    @classmethod
    def recall(cls, file: InputFile, reader: Reader, source: TableSource, registry: Registry, kept: Kept) -> "OpenFile":
        """As `read`. The file is opened once, and each of its grids is made once."""
        # A workbook takes no settings, so one opening serves every table.
        settings = (None, None) if reader is WORKBOOK else (source.encoding, source.separator)

        def sheets() -> list[Sheet]:
            if reader is TEXT:
                # A `DataFile` would hold all the bytes of a file that is kept compressed.
                return [Sheet(partial(read_delimited, file, *settings))]
            return cls.read(DataFile(file.name, file.content, *settings), reader, registry).sheets

        found = kept.recall(("sheets", file.name, reader.name, settings), sheets, of=[file], given=reader)
        return cls(file.name, reader, found, registry, kept)

    @classmethod
    def read(cls, file: DataFile, reader: Reader, registry: Registry) -> "OpenFile":
        with blaming(reader, registry):
            sheets = list(reader.read(file))
            if not all(isinstance(sheet, Sheet) for sheet in sheets):
                raise TypeError("it must return a list of Sheet")
            names = [sheet.name for sheet in sheets]
            if len(names) > 1 and (not all(names) or len(set(names)) < len(names)):
                raise ValueError("each of several sheets needs a name of its own")
        return cls(file.name, reader, sheets, registry)

    def grid(self, sheet: Sheet) -> Grid:
        return self.kept.recall(("grid", id(sheet)), lambda: self._grid(sheet), of=[self.sheets])

    def _grid(self, sheet: Sheet) -> Grid:
        with blaming(self.reader, self.registry):
            rows = sheet.rows() if callable(sheet.rows) else sheet.rows
            # The built-in readers make their grids by columns, which is much quicker.
            if isinstance(rows, Grid):
                return rows
            if any(isinstance(row, str | dict) for row in rows):
                raise TypeError("each row of a Sheet must be a list of cells")
            check_shape(self.name, len(rows), max(map(len, rows), default=0))
            return grid_of_values(self.name, sheet.name, rows, {"format": self.reader.name})

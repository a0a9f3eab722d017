"""Choosing the reader of a file, and turning its sheets into grids."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import PurePosixPath

from compliance.basics.errors import InputError, Problem
from compliance.basics.origin import InputFile
from compliance.config.document import setting_problem
from compliance.config.inputs import TableSource
from compliance.inputs.grid import Grid, grid_of_values
from compliance.inputs.limits import check_shape
from compliance.inputs.readers import WORKBOOK, built_in_reader_of, compliance_readers
from compliance.inputs.spreadsheets import is_workbook
from compliance.plugin.readers import DataFile, Reader, Sheet
from compliance.plugin.registry import NotAvailableError, Registry, blaming


def ending_of(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def _has_ending(reader: Reader, name: str) -> bool:
    return name.lower().endswith(tuple(ending.lower() for ending in reader.endings))


def has_a_reader(name: str, registry: Registry) -> bool:
    return any(_has_ending(reader, name) for reader in registry.all(Reader))


def container_reader_of(name: str, read: Callable[[str], InputFile]) -> Reader | None:
    """The reader of a file whose sheets may hold any table, such as a workbook. `read` is called only if need be."""
    if ending_of(name) in WORKBOOK.endings and is_workbook(read(name)):
        return WORKBOOK
    return None


def reader_for(file: InputFile, table: str, source: TableSource, registry: Registry) -> Reader:
    """A plugin's reader never takes over a built-in ending unless the project names it."""
    if source.reader:
        try:
            return registry.find(Reader, source.reader)
        except NotAvailableError as error:
            path = f"inputs.{table}.reader"
            raise InputError([setting_problem(path, error.reason, error.mend, "unknown-reader")]) from None
    able = [reader for reader in registry.all(Reader) if _has_ending(reader, file.name)]
    if not able or any(reader in compliance_readers() for reader in able):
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
        with blaming(self.reader, self.registry):
            rows = sheet.rows() if callable(sheet.rows) else sheet.rows
            # The built-in readers make their grids by columns, which is much quicker.
            if isinstance(rows, Grid):
                return rows
            if any(isinstance(row, str | dict) for row in rows):
                raise TypeError("each row of a Sheet must be a list of cells")
            check_shape(self.name, len(rows), max(map(len, rows), default=0))
            return grid_of_values(self.name, sheet.name, rows, {"format": self.reader.name})

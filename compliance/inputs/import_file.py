"""A file that is handed to an importer."""

from dataclasses import dataclass

import polars as pl

from compliance.basics.origin import InputFile
from compliance.inputs.files.opening import OpenFile
from compliance.inputs.files.readers import built_in_reader_of
from compliance.plugin.readers import DataFile
from compliance.plugin.registry import Registry


@dataclass(frozen=True)
class ImportFile:
    """A file that is handed to an importer."""

    name: str
    """Its name, without the folder."""
    content: bytes
    """Its bytes."""

    def sheets(self) -> list[pl.DataFrame]:
        """The filled rows of a text file, or of each visible sheet: the row's number, then its cells as text."""
        reader = built_in_reader_of(InputFile(self.name, self.content))
        opened = OpenFile.read(DataFile(self.name, self.content), reader, Registry())
        return [opened.grid(sheet).cells for sheet in opened.sheets if not sheet.hidden]

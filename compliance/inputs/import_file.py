"""A file that is handed to an importer."""

from dataclasses import dataclass

import polars as pl

from compliance.basics.origin import InputFile
from compliance.inputs.locate import grids_of


@dataclass(frozen=True)
class ImportFile:
    name: str
    content: bytes

    def sheets(self) -> list[pl.DataFrame]:
        """The filled rows of a text file, or of each sheet: the row's number, then its cells as text."""
        return [grid.cells for grid in grids_of(InputFile(self.name, self.content))]

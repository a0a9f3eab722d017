"""The `[inputs]` section: where tables are, and how to read what cannot be told from the files."""

import re
from typing import Annotated

from pydantic import AfterValidator, ConfigDict, Field

from compliance.config.conventions import Conventions
from compliance.config.metering import MeteringSettings
from compliance.config.sections import Texts
from compliance.config.shapes import ShapeSettings


def _with_slashes(patterns: list[str]) -> list[str]:
    """Windows writes a path with backslashes, and either system may begin it with the folder itself."""
    paths = [re.sub(r"[\\/]+", "/", pattern) for pattern in patterns]
    return [path.removeprefix("./") for path in paths]


Paths = Annotated[Texts, AfterValidator(_with_slashes)]


class TableSource(MeteringSettings, ShapeSettings, Conventions):
    files: Paths = Field([], description="The table's files inside the project folder. `*` stands for any text")
    sheet: str | None = Field(None, description="The sheet of a workbook. `*` stands for any text")
    reader: str | None = Field(
        None, description="A reader that `compliance plugins` lists, where the ending does not tell"
    )
    columns: dict[str, str] = Field(
        {}, description='Each column, with the unit that it is in, and its heading: `pressure_barg = "P amonte"`'
    )


class InputSettings(Conventions):
    """Conventions for every table, and a section for each table that needs its own."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, TableSource]

    ignore: Paths = Field(
        [], description="Files, folders and sheets, as `file [sheet]`, that are not to be read. `*` stands for any text"
    )

    @property
    def tables(self) -> dict[str, TableSource]:
        """The sections of single tables, by the table's name."""
        return self.model_extra or {}

    def of(self, table: str) -> TableSource:
        """The shared conventions, with whatever the table's own section sets in their place."""
        values = {name: getattr(self, name) for name in Conventions.model_fields}
        if table in self.tables:
            values |= self.tables[table].model_dump(exclude_unset=True)
        return TableSource.model_construct(**values)

"""The `[inputs]` section: where tables are, and how to read what cannot be told from the files."""

import re
from typing import Annotated

from pydantic import AfterValidator, ConfigDict, Field

from compliance.config.conventions import Conventions
from compliance.config.metering import MeteringSettings, TimeMarks
from compliance.config.sections import Texts
from compliance.config.shapes import ShapeSettings


def _with_slashes(patterns: list[str]) -> list[str]:
    """A project's files are known by names with forward slashes on any system. A path may begin with the folder itself."""
    paths = [re.sub(r"[\\/]+", "/", pattern) for pattern in patterns]
    return [path.removeprefix("./") for path in paths]


Paths = Annotated[Texts, AfterValidator(_with_slashes)]


class FileSource(ShapeSettings, Conventions):
    """For some of a table's files. What is left out here is as for the table."""

    reader: str | None = Field(None, description="The reader of these files, where the ending does not tell")
    columns: dict[str, str] = Field({}, description="Each column of these files, with its unit, and its heading")
    time_marks: TimeMarks = None


def _by_paths(entries: dict[str, FileSource]) -> dict[str, FileSource]:
    return dict(zip(_with_slashes(list(entries)), entries.values(), strict=True))


class TableSource(MeteringSettings, ShapeSettings, Conventions):
    files: Paths = Field([], description="The table's files inside the project folder. `*` stands for any text")
    sheet: str | None = Field(None, description="The sheet of a workbook. `*` stands for any text")
    reader: str | None = Field(
        None, description="A reader that `compliance plugins` lists, where the ending does not tell"
    )
    columns: dict[str, str] = Field(
        {}, description='Each column, with the unit that it is in, and its heading: `pressure_barg = "P amonte"`'
    )
    by_file: Annotated[dict[str, FileSource], AfterValidator(_by_paths)] = Field(
        {},
        description="Further files of the table, each as a pattern or as `file [sheet]`, with settings of their own",
        # So that a run which has none describes its settings as earlier releases did.
        exclude_if=lambda entries: not entries,
    )


class InputSettings(Conventions):
    """Conventions for every table, and a section for each table that needs its own."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, TableSource]

    ignore: Paths = Field(
        [],
        title="Files to leave unread",
        description="Files, folders and sheets, as `file [sheet]`, that are not to be read. `*` stands for any text",
    )

    @property
    def tables(self) -> dict[str, TableSource]:
        """The sections of single tables, by the table's name."""
        return self.model_extra or {}

    def of(self, table: str) -> TableSource:
        """The shared conventions, with whatever the table's own section sets in their place."""
        values = {name: getattr(self, name) for name in Conventions.model_fields}
        if table in self.tables:
            own = self.tables[table]
            values |= {name: getattr(own, name) for name in own.model_fields_set}
        return TableSource.model_construct(**values)

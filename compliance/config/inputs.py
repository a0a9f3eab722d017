"""The `[inputs]` section: where tables are, and how to read what cannot be told from the files."""

import codecs
from typing import Literal
from zoneinfo import available_timezones

from pydantic import ConfigDict, Field, field_validator

from compliance.config.sections import Texts
from compliance.plugin.settings import Settings


class Conventions(Settings):
    encoding: str | None = Field(None, description="Encoding of text files, such as cp1250")
    separator: Literal[",", ";", "\t", "|"] | None = Field(None, description="What separates the cells of text files")
    decimal_mark: Literal[".", ","] | None = Field(None, description="The decimal mark; the other may group thousands")
    date_order: Literal["day-first", "month-first"] | None = Field(None, description="How to read 01/02/2026")
    timezone: str | None = Field(None, description="Time zone of times with no offset, if not the operator's")
    gap_markers: Texts = Field([], description="Further texts or numbers that stand for a missing reading")
    good_quality: Texts | None = Field(None, description="The quality flags of usable readings. Any other is a gap")
    totals: Texts = Field([], description="Further names that mark a total row")
    not_totals: Texts = Field([], description="Names that look like a total and are not")

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            b"\0\0\0\0".decode(name)
        except (LookupError, ValueError):
            raise ValueError("no such encoding") from None
        return codecs.lookup(name).name

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        if name not in available_timezones():
            raise ValueError("no such time zone. For winter time all year at UTC+2, write Etc/GMT-2")
        return name


class TableSource(Conventions):
    files: Texts = Field([], description="The table's files inside the project folder. `*` stands for any text")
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

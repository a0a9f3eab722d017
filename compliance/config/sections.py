"""The sections of compliance.toml that the core owns."""

import os
import re
from datetime import time
from pathlib import PureWindowsPath
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import (
    BeforeValidator,
    Field,
    field_serializer,
    field_validator,
    model_validator,
)

from compliance.basics.errors import nearest
from compliance.basics.units import ATMOSPHERE_PA
from compliance.config.addresses import Address
from compliance.plugin.settings import Settings


class Operator(Settings):
    name: str = Field(
        min_length=1, title="Name of the operator", description="Name of the operator, as printed on reports"
    )
    timezone: str = Field(
        title="Time zone", description="Time zone of every time that has no offset, such as Europe/Bucharest"
    )
    gas_day_start: time = Field(
        time(7), title="Start of the gas day", description="Wall-clock time at which a gas day starts"
    )
    atmospheric_pressure_bara: float = Field(
        ATMOSPHERE_PA / 1e5,
        ge=0.5,
        le=1.1,
        title="Atmospheric pressure",
        description="Atmospheric pressure, added to gauge pressures",
    )

    @field_validator("name", mode="before")
    @classmethod
    def _given(cls, name: Any) -> Any:
        if name == "":
            raise ValueError("write the operator's name, which reports print")
        return name

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        if not name:
            raise ValueError('write the time zone of your files, such as "Europe/Bucharest"')
        try:
            ZoneInfo(name)
            # Windows finds a zone's file in any letter case, and Polars would then not know the name.
            if os.name == "nt" and name not in available_timezones():
                raise KeyError(name)
        except (KeyError, ValueError, OSError):
            meant = nearest(name, available_timezones())
            hint = f" Did you mean {meant}?" if meant else ""
            raise ValueError(f"no such time zone.{hint}") from None
        return name

    @field_validator("gas_day_start", mode="before")
    @classmethod
    def _wall_clock(cls, value: Any) -> Any:
        parsed = time.fromisoformat(value.zfill(5)) if isinstance(value, str) else value
        if not isinstance(parsed, time) or parsed.tzinfo:
            raise ValueError('write a time of day with no offset, such as "07:00"')
        return parsed


class GasSettings(Settings):
    molar_mass_kg_kmol: float | None = Field(
        None,
        ge=2,
        le=60,
        title="Molar mass",
        description="Molar mass",
        json_schema_extra={"in_place_of": ["composition"]},
    )
    critical_pressure_bara: float | None = Field(
        None, ge=10, le=100, title="Pseudo-critical pressure", description="Pseudo-critical pressure"
    )
    critical_temperature_k: float | None = Field(
        None, ge=30, le=400, title="Pseudo-critical temperature", description="Pseudo-critical temperature"
    )
    acentric_factor: float | None = Field(
        None,
        ge=-0.3,
        le=0.3,
        title="Acentric factor",
        description="Acentric factor. Left out, it is estimated for the models that need it",
        json_schema_extra={"help": "Left out, it is estimated for the models that need it"},
    )
    composition: str | None = Field(
        None,
        title="Name of the composition",
        description="A gas of the compositions table, in place of the four above",
        json_schema_extra={
            "help": "The gas as the table of gas analyses names it. It stands in place of the molar mass, "
            "the pseudo-critical constants and the acentric factor",
            "in_place_of": [
                "molar_mass_kg_kmol",
                "critical_pressure_bara",
                "critical_temperature_k",
                "acentric_factor",
            ],
        },
    )
    composition_tolerance_percent: float = Field(
        2,
        ge=0,
        le=10,
        title="Tolerance of a composition's sum",
        description="How far from 100 % the sum of a composition may be, and still be normalised",
    )
    gcv_kwh_sm3: float | None = Field(
        None,
        ge=2,
        le=28,
        title="Gross calorific value",
        description="Gross calorific value, for flows given as energy and where no other is known",
    )

    @model_validator(mode="after")
    def _described_once(self) -> Self:
        constants = (self.molar_mass_kg_kmol, self.critical_pressure_bara, self.critical_temperature_k)
        if self.composition and any(value is not None for value in (*constants, self.acentric_factor)):
            raise ValueError("give either the composition, or the molar mass and critical constants, and not both")
        return self


Texts = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]
"""A list of texts, or one text in its place."""


class ReportSettings(Settings):
    language: Literal["en", "ro"] = Field(
        "en",
        title="Language of reports",
        description="Language of reports: en or ro",
        json_schema_extra={
            "help": "Each user chooses the language of these pages at the top",
            "labels": {"en": "English", "ro": "Romanian"},
        },
    )
    note: str | None = Field(None, title="Note under the title", description="A line printed under the title")
    prepared_by: str | None = Field(
        None,
        max_length=120,
        title="Prepared by",
        description="The person or department that prepares the report, named on its first page",
    )
    embed_inputs: bool = Field(
        True,
        title="Put the input files in the PDF",
        description="Whether the PDF carries the input files, without which it cannot be replayed",
    )
    logo: str | None = Field(
        None, title="File of the logo", description="A PNG, JPEG or SVG file in the project folder, for the first page"
    )
    letterhead: str | None = Field(
        None,
        title="File of the letterhead",
        description="Such a picture for the page's whole width, or a .txt file with the lines of an address",
        json_schema_extra={
            "help": "A picture in the project folder for the page's whole width, or a .txt file with the lines of an address"
        },
    )
    main_colour: str | None = Field(
        None, title="Main colour", description="Colour of headings, rules and charts, such as #17507d"
    )
    accent_colour: str | None = Field(
        None, title="Second colour", description="Second colour of charts, such as #d9822b"
    )
    templates: Texts = Field(
        [],
        title="Report templates",
        description="Plugins' templates that replace parts of the report. The first one wins",
    )
    formats: Texts = Field(
        [],
        title="Further report formats",
        description="Plugins' formats to write with every report, and to seal on approval",
    )

    @field_validator("logo", "letterhead")
    @classmethod
    def _inside_the_project(cls, name: str | None) -> str | None:
        if name is None:
            return None
        path = PureWindowsPath(name)
        if path.anchor or ".." in path.parts or not path.name:
            raise ValueError("name a file inside the project folder, such as logo.png")
        return path.as_posix()

    @field_validator("main_colour", "accent_colour")
    @classmethod
    def _hexadecimal(cls, colour: str | None) -> str | None:
        if colour is not None and not re.fullmatch(r"#[0-9a-fA-F]{6}", colour):
            raise ValueError('write # and six hexadecimal digits, such as "#17507d"')
        return colour


Fingerprint = Annotated[
    str, BeforeValidator(lambda text: str(text).replace(":", "").lower()), Field(pattern=r"^[0-9a-f]{64}$")
]


class SigningSettings(Settings):
    require_reviewer: bool = Field(
        False, title="A reviewer must sign", description="Whether a reviewer must sign between preparer and approver"
    )
    distinct_keys: bool = Field(
        True, title="A separate key for each role", description="Whether each role needs a key of its own"
    )
    preparers: list[Fingerprint] | None = Field(
        None,
        title="Certificates of preparers",
        description="SHA-256 fingerprints of the certificates that may prepare",
        json_schema_extra={"help": "SHA-256 fingerprints of the certificates that may prepare. With none, any may"},
    )
    reviewers: list[Fingerprint] | None = Field(
        None,
        title="Certificates of reviewers",
        description="The same, for reviewing. Left out, anyone may",
        json_schema_extra={"help": "SHA-256 fingerprints of the certificates that may review. With none, any may"},
    )
    approvers: list[Fingerprint] | None = Field(
        None,
        title="Certificates of approvers",
        description="The same, for approving",
        json_schema_extra={"help": "SHA-256 fingerprints of the certificates that may approve. With none, any may"},
    )
    timestamp_url: str | None = Field(
        None,
        pattern="^https?://",
        repr=False,
        title="Time-stamp server",
        description="Address of an RFC 3161 time-stamp server. Its login belongs in the environment, and is never stored",
    )

    @field_serializer("timestamp_url")
    def _without_login(self, url: str | None) -> str | None:
        return url and Address.of(url).public

"""The sections of compliance.toml that the core owns."""

from datetime import time
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import (
    BeforeValidator,
    Field,
    field_validator,
    model_validator,
)

from compliance.basics.errors import suggest
from compliance.basics.units import ATMOSPHERE_PA
from compliance.plugin.settings import Settings


class Operator(Settings):
    name: str = Field(min_length=1, description="Name of the operator, as printed on reports")
    timezone: str = Field(description="Time zone of every time that has no offset, such as Europe/Bucharest")
    gas_day_start: time = Field(time(7), description="Wall-clock time at which a gas day starts")
    atmospheric_pressure_bara: float = Field(
        ATMOSPHERE_PA / 1e5, ge=0.5, le=1.1, description="Atmospheric pressure, added to gauge pressures"
    )

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            hint = suggest(name, available_timezones())
            raise ValueError(f"no such time zone. {hint if hint.endswith('?') else ''}".strip()) from None
        return name

    @field_validator("gas_day_start", mode="before")
    @classmethod
    def _wall_clock(cls, value: Any) -> Any:
        parsed = time.fromisoformat(value.zfill(5)) if isinstance(value, str) else value
        if not isinstance(parsed, time) or parsed.tzinfo:
            raise ValueError('write a time of day with no offset, such as "07:00"')
        return parsed


class GasSettings(Settings):
    molar_mass_kg_kmol: float | None = Field(None, ge=2, le=60, description="Molar mass")
    critical_pressure_bara: float | None = Field(None, ge=10, le=100, description="Pseudo-critical pressure")
    critical_temperature_k: float | None = Field(None, ge=30, le=400, description="Pseudo-critical temperature")
    acentric_factor: float | None = Field(
        None, ge=-0.3, le=0.3, description="Acentric factor. Left out, it is estimated for the models that need it"
    )
    composition: str | None = Field(None, description="A gas of the compositions table, in place of the four above")
    composition_tolerance_percent: float = Field(
        2, ge=0, le=10, description="How far from 100 % the sum of a composition may be, and still be normalised"
    )
    gcv_kwh_sm3: float | None = Field(
        None, ge=2, le=28, description="Gross calorific value, for flows given as energy and where no other is known"
    )

    @model_validator(mode="after")
    def _described_once(self) -> Self:
        constants = (self.molar_mass_kg_kmol, self.critical_pressure_bara, self.critical_temperature_k)
        if self.composition and any(value is not None for value in (*constants, self.acentric_factor)):
            raise ValueError("give either the composition, or the molar mass and critical constants, and not both")
        return self


class ReportSettings(Settings):
    language: Literal["en", "ro"] = Field("en", description="Language of reports: en or ro")
    note: str | None = Field(None, description="A line printed under the title")
    embed_inputs: bool = Field(
        True, description="Whether the PDF carries the input files, without which it cannot be replayed"
    )


Fingerprint = Annotated[
    str, BeforeValidator(lambda text: str(text).replace(":", "").lower()), Field(pattern=r"^[0-9a-f]{64}$")
]


class SigningSettings(Settings):
    require_reviewer: bool = Field(False, description="Whether a reviewer must sign between preparer and approver")
    distinct_keys: bool = Field(True, description="Whether each role needs a key of its own")
    preparers: list[Fingerprint] | None = Field(
        None, description="SHA-256 fingerprints of the certificates that may prepare"
    )
    reviewers: list[Fingerprint] | None = Field(None, description="The same, for reviewing. Left out, anyone may")
    approvers: list[Fingerprint] | None = Field(None, description="The same, for approving")
    timestamp_url: str | None = Field(
        None, pattern="^https?://", description="Address of an RFC 3161 time-stamp server"
    )

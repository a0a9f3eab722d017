"""The base of every section of compliance.toml."""

from typing import Any

from pydantic import BaseModel, ConfigDict, PrivateAttr, ValidationInfo, model_validator

from compliance.basics.units import conversion, spellings, split_name


class Settings(BaseModel):
    """A section of compliance.toml. A field named with a unit suffix accepts any unit of the same kind.

    Give each field a `description`: it is the setting's meaning in the trail, the docs and starter folders.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
    _written: dict[str, tuple[str, Any]] = PrivateAttr(default_factory=dict)

    @model_validator(mode="wrap")
    @classmethod
    def _convert_units(cls, data: Any, handler: Any, info: ValidationInfo) -> Any:
        if not isinstance(data, dict):
            return handler(data)
        atmosphere = (info.context or {}).get("atmosphere_pa")
        fields = {spelling: name for name in cls.model_fields for spelling in _spellings(name)}
        converted: dict[str, Any] = {}
        written: dict[str, tuple[str, Any]] = {}
        for key, value in data.items():
            name = fields.get(key) or key
            if name in written:
                raise ValueError(f"{key} repeats {written[name][0]}: keep one of them")
            written[name] = (key, value)
            source, target = split_name(key)[1], split_name(name)[1]
            if source and target and name in cls.model_fields:
                value = _converted(key, value, *conversion(source, target, atmosphere))
            converted[name] = value
        settings = handler(converted)
        settings._written = written
        return settings


def _spellings(name: str) -> list[str]:
    stem, unit = split_name(name)
    return spellings(stem, unit.kind) if unit else [name]


def _converted(key: str, value: Any, scale: float, shift: float) -> Any:
    if isinstance(value, list):
        return [_converted(key, each, scale, shift) for each in value]
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ValueError(f"{key} must be a number, without quotes")
    return value if (scale, shift) == (1, 0) else value * scale + shift

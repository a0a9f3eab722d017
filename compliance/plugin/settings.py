"""The base of every section of compliance.toml."""

from dataclasses import dataclass
from typing import Annotated, Any, get_args

from pydantic import BaseModel, ConfigDict, PrivateAttr, ValidationInfo, model_validator

from compliance.basics.units import (
    Unit,
    conversion,
    spellings,
    split_declared_name,
    split_money_name,
    split_name,
    unit_named,
)


class _MoneyMark:
    """Tells a `Money` field from a plain float."""


Money = Annotated[float, _MoneyMark]
"""The type of a setting whose name ends with a currency, as `fee_ron` or `price_ron_per_mwh`."""


class _DifferenceMark:
    """Tells a `Difference` field from a plain float."""


Difference = Annotated[float, _DifferenceMark]
"""The type of a setting that is a difference of two temperatures or pressures, as `tolerance_c` or `step_bar`.

In another unit it is only scaled: a difference of 2 °C is one of 2 K. `Run.setting` gives it in ΔK, bar or the like.
"""


class NotANumberError(ValueError):
    """A setting with a unit holds something that cannot be converted."""

    def __init__(self, key: str) -> None:
        super().__init__(f"{key} must be a number, without quotes")
        self.key = key


@dataclass(frozen=True)
class Written:
    """A setting as it stood in the file, before its unit was converted."""

    key: str
    value: Any


class Settings(BaseModel):
    """A section of compliance.toml, as a pydantic model. A field named with a unit accepts any unit of the same kind.

    Give each field a `description`: it is the setting's meaning in the trail, the docs and starter folders.
    A form shows it under the field's `title`. `json_schema_extra` may give the form other `help`, and `labels` of choices.
    Its `in_place_of` lists the settings that this one replaces when a dated section or `--set` gives it.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)
    """Internal. Unknown keys, infinities and NaN are refused, and settings cannot be changed."""
    _written: dict[str, Written] = PrivateAttr(default_factory=dict)

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        for name in cls.model_fields:
            if _is_money(cls, name) and unit_of_setting(cls, name) is None:
                raise TypeError(f"{cls.__name__}.{name} is Money, so its name must end like _ron or _eur_per_mwh")

    @model_validator(mode="wrap")
    @classmethod
    def _convert_units(cls, data: Any, handler: Any, info: ValidationInfo) -> Any:
        if not isinstance(data, dict):
            return handler(data)
        atmosphere_pa = (info.context or {}).get("atmosphere_pa")
        converted: dict[str, Any] = {}
        written: dict[str, Written] = {}
        for key, value in data.items():
            name, unit = _field_for(cls, key)
            if name in written:
                raise ValueError(f"{key} repeats {written[name].key}: keep one of them")
            written[name] = Written(key, value)
            target = unit_of_setting(cls, name) if unit else None
            if unit and target:
                if is_difference(cls, name):
                    unit = _of_a_difference(unit)
                    target = _of_a_difference(target)
                scale, shift = conversion(unit, target, atmosphere_pa)
                value = _converted(key, value, scale, shift)
            converted[name] = value
        settings = handler(converted)
        settings._written = written
        return settings


def as_written(settings: Settings, name: str) -> Written | None:
    """None for a setting that was left at its default."""
    return settings._written.get(name)


def unit_of_setting(model: type[Settings], name: str) -> Unit | None:
    """The one that its name ends with."""
    _, unit = split_money_name(name) if _is_money(model, name) else split_declared_name(name)
    return unit


def unit_of_value(model: type[Settings], name: str) -> Unit | None:
    """The one in which a step takes it. A formula must not add 273.15 to a difference either."""
    unit = unit_of_setting(model, name)
    return _of_a_difference(unit) if unit and is_difference(model, name) else unit


def _of_a_difference(unit: Unit) -> Unit:
    if unit.kind == "temperature":
        return unit_named("ΔK")
    if unit.kind == "pressure":
        # Without the last letter, which says gauge or absolute.
        return unit_named(unit.name[:-1])
    return unit


def is_difference(model: type[Settings], name: str) -> bool:
    field = model.model_fields[name]
    return _DifferenceMark in field.metadata or _holds_mark(field.annotation)


def _holds_mark(annotation: Any) -> bool:
    """At any depth, as in `list[Difference] | None`."""
    return any(each is _DifferenceMark or _holds_mark(each) for each in get_args(annotation))


def _is_money(model: type[Settings], name: str) -> bool:
    field = model.model_fields[name]
    # Pydantic keeps the mark of `Money` in the metadata, and that of `Money | None` inside the annotation.
    return _MoneyMark in field.metadata or Money in get_args(field.annotation)


def _field_for(model: type[Settings], key: str) -> tuple[str, Unit | None]:
    """The field that a key of the file sets, and the unit that the key names. An unknown key is left to pydantic."""
    if key in model.model_fields:
        return key, unit_of_setting(model, key)
    money_stem, money_unit = split_money_name(key)
    for name in model.model_fields:
        stem, unit = split_declared_name(name)
        if unit and key in spellings(stem, unit.kind):
            return name, split_name(key)[1]
        stem, unit = split_money_name(name)
        if unit and money_unit and stem == money_stem and _is_money(model, name):
            if money_unit.kind != unit.kind:
                raise ValueError(
                    f"{key} is in {money_unit.name}: convert the amount to {unit.name}, and name it {name}"
                )
            return name, money_unit
    return key, None


def _converted(key: str, value: Any, scale: float, shift: float) -> Any:
    if isinstance(value, list):
        return [_converted(key, each, scale, shift) for each in value]
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise NotANumberError(key)
    if scale == 1 and shift == 0:
        return value
    return value * scale + shift

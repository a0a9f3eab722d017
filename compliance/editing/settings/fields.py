"""What a form must know of each setting, read from its model."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, time
from decimal import Decimal
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Self, Union, get_args, get_origin
from zoneinfo import available_timezones

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from compliance.basics.units import Unit, spellings, split_declared_name, split_money_name, split_name, unit_label
from compliance.plugin.compressibility import CompressibilityModel
from compliance.plugin.friction import FrictionModel
from compliance.plugin.registry import Registry
from compliance.plugin.reports import ReportFormat, Templates
from compliance.plugin.settings import Settings, unit_of_setting

Kind = Literal["text", "number", "whole", "date", "time", "choice", "list", "section", "rows", "named", "raw"]
"""`named` is rows with a name each. `raw` is for a type that no control fits. Its value is typed as the file has it."""
_PLAIN_KINDS: dict[Any, Kind] = {
    str: "text",
    float: "number",
    Decimal: "number",
    int: "whole",
    date: "date",
    time: "time",
}
_OFFERED: dict[str, Any] = {
    "compressibility": CompressibilityModel,
    "friction": FrictionModel,
    "templates": Templates,
    "formats": ReportFormat,
}
"""Settings of these names hold the names of what plugins offer."""
_DEEPEST = 5
"""A model may hold itself."""
VALUE = "value"
"""The one field of a named row that holds a plain value."""


@dataclass(frozen=True)
class Choice:
    value: Any
    label: str
    is_named: bool = False
    """Its value is a name that reports print, so it is shown before the label."""

    @property
    def text(self) -> str:
        """A browser does not send a tab back as it is."""
        return str(self.value).replace("\t", "tab")


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    help: str = ""
    kind: Kind = "text"
    required: bool = False
    default: Any = None
    units: Mapping[str, str] = field(default_factory=dict)
    """Each key under which it may be given, with the label of that key's unit."""
    choices: tuple[Choice, ...] = ()
    """Those of a list stand in place of the whole list."""
    item: Self | None = None
    """Of a list, its entries. Of named rows with no model, their values."""
    inner: tuple[Self, ...] = ()
    most: float | None = None
    offer: str = ""
    """What a text names, if that is something installed, such as `friction`."""
    only_own_unit: bool = False
    """The form offers no other unit."""

    def key_in(self, section: Mapping[str, Any]) -> str:
        """The name under which a section has it."""
        return next((key for key in section if key in self.units), self.name)


@cache
def fields_of(model: type[BaseModel], registry: Registry, depth: int = 0) -> tuple[Field, ...]:
    return tuple(_field(model, name, info, registry, depth) for name, info in model.model_fields.items())


def _field(model: type[BaseModel], name: str, info: FieldInfo, registry: Registry, depth: int) -> Field:
    unit = unit_of_setting(model, name) if issubclass(model, Settings) else None
    stem = _stem(name) if unit else name
    extra = info.json_schema_extra if isinstance(info.json_schema_extra, dict) else {}
    labels: Any = extra.get("labels", {})
    limits = [getattr(each, bound) for each in info.metadata for bound in ("le", "lt") if hasattr(each, bound)]
    plain = Field(
        name=info.alias or name,
        label=info.title or stem.replace("_", " ").capitalize(),
        help=str(extra.get("help") or info.description or ""),
        required=info.is_required(),
        default=_default(info),
        units=_units(name, unit),
        offer=str(extra.get("names", name)),
        only_own_unit=bool(extra.get("only_own_unit")),
        most=next((limit for limit in limits if isinstance(limit, int | float)), None),
    )
    return _typed(plain, info.annotation, labels, registry, depth)


def _default(info: FieldInfo) -> Any:
    if info.is_required() or info.default_factory_takes_validated_data:
        return None
    value = info.get_default(call_default_factory=True)
    return value if isinstance(value, date | time) else to_jsonable_python(value, fallback=str, exclude_none=True)


def _stem(name: str) -> str:
    stem, money = split_money_name(name)
    return stem if money else split_declared_name(name)[0]


def _units(name: str, unit: Unit | None) -> dict[str, str]:
    if unit is None:
        return {}
    stem, money = split_money_name(name)
    if money:
        currency, _, per = name.removeprefix(f"{stem}_").partition("_per_")
        per_unit = split_name(f"x_{per}")[1]
        keys = spellings(f"{stem}_{currency}_per", per_unit.kind) if per_unit else [name]
        return {key: unit_label((split_money_name(key)[1] or unit).name) for key in keys}
    keys = spellings(_stem(name), unit.kind)
    return {key: unit_label((split_name(key)[1] or unit).name) for key in keys}


def _alternatives(annotation: Any) -> list[Any]:
    """The types that a value may have, None aside."""
    if get_origin(annotation) is Annotated:
        return _alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [each for argument in get_args(annotation) for each in _alternatives(argument)]
    return [] if annotation is NoneType else [annotation]


def _is_a(annotation: Any, base: type) -> bool:
    return get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, base)


def _values_of(annotation: Any) -> list[Any]:
    """Empty unless the type has only a few."""
    if get_origin(annotation) is Literal:
        return [value for value in get_args(annotation) if value is not None]
    if _is_a(annotation, Enum):
        return [member.value for member in annotation]
    return [True, False] if annotation is bool else []


def _choice(value: Any, labels: Mapping[str, str]) -> Choice:
    if isinstance(value, bool):
        return Choice(value, "Yes" if value else "No")
    return Choice(value, labels.get(str(value), str(value)))


def _typed(plain: Field, annotation: Any, labels: Mapping[str, str], registry: Registry, depth: int) -> Field:
    types = _alternatives(annotation)
    choices = tuple(_choice(value, labels) for each in types for value in _values_of(each))
    others = [each for each in types if not _values_of(each)]
    if not others:
        return replace(plain, kind="choice", choices=choices)
    if set(others) == {int, float}:
        others = [float]
    [only] = others if len(others) == 1 and depth < _DEEPEST else [None]
    arguments = get_args(only)
    if get_origin(only) in (list, set, frozenset) or (get_origin(only) is tuple and arguments[1:] == (...,)):
        return _list(replace(plain, choices=choices), _typed(plain, arguments[0], labels, registry, depth + 1))
    if choices:
        return replace(plain, kind="raw")
    if get_origin(only) is dict and arguments[0] is str:
        return _named_rows(plain, _typed(Field(VALUE, "Value"), arguments[1], labels, registry, depth + 1))
    if only is not None and _is_a(only, BaseModel):
        return replace(plain, kind="section", inner=fields_of(only, registry, depth + 1))
    offered = _offered(plain.offer, registry) if only is str else None
    if offered is not None:
        return replace(plain, kind="choice", choices=offered)
    return replace(plain, kind=_PLAIN_KINDS.get(only, "raw"))


def _list(plain: Field, item: Field) -> Field:
    if item.kind == "section" and not plain.choices:
        return replace(plain, kind="rows", inner=item.inner)
    if item.kind in ("choice", *_PLAIN_KINDS.values()):
        return replace(plain, kind="list", item=item)
    return replace(plain, kind="raw", choices=())


def _named_rows(plain: Field, item: Field) -> Field:
    if item.kind == "section":
        return replace(plain, kind="named", inner=item.inner)
    return replace(plain, kind="named", inner=(replace(item, required=True),), item=item)


def _offered(name: str, registry: Registry) -> tuple[Choice, ...] | None:
    if name == "timezone":
        return time_zones()
    if name not in _OFFERED:
        return None
    offers: list[Any] = registry.all(_OFFERED[name])
    return tuple(Choice(each.name, each.title, is_named=True) for each in offers if not registry.owner(each).in_core)


@cache
def time_zones() -> tuple[Choice, ...]:
    """Europe's come first."""
    names = [name for name in available_timezones() if "/" in name or name == "UTC"]
    return tuple(Choice(name, name) for name in sorted(names, key=lambda name: (not name.startswith("Europe/"), name)))

"""compliance.toml, with overrides, checked section by section."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from compliance.basics.errors import InputError, Problem, UsageError, suggest
from compliance.basics.origin import InputFile
from compliance.basics.units import spellings, split_name
from compliance.plugin.settings import Settings

FILE = "compliance.toml"
S = TypeVar("S", bound=Settings)


def parse_override(text: str) -> tuple[str, Any]:
    """`a.b=VALUE`, where the value is TOML if it reads as such, and else text."""
    path, equals, value = text.partition("=")
    if not equals or "." not in path:
        raise UsageError(f"{text!r} is not SECTION.KEY=VALUE, such as methods.anre-linepack.compressibility=aga.")
    try:
        return path.strip(), tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return path.strip(), value.strip()


def setting_problem(path: str, message: str, mend: str, code: str = "bad-setting") -> Problem:
    return Problem(code, f"{path}: {message}", mend, FILE)


@dataclass
class Document:
    """Problems gather in `problems`, so that all of them are reported at once."""

    data: dict[str, Any]
    problems: list[Problem] = field(default_factory=list)

    @classmethod
    def read(cls, file: InputFile, overrides: Mapping[str, Any]) -> "Document":
        try:
            document = cls(tomllib.loads(file.content.decode("utf-8-sig")))
        except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
            mend = "Correct the TOML at that place, and save the file as UTF-8."
            raise InputError([Problem("bad-toml", str(error), mend, FILE)]) from None
        for path, value in overrides.items():
            document._override(path, value)
        return document

    def _override(self, path: str, value: Any) -> None:
        *sections, key = path.split(".")
        section = self.data
        for name in sections:
            section = section.setdefault(name, {})
            if not isinstance(section, dict):
                raise UsageError(f"{path} cannot be set: {name} is not a section.")
        stem, unit = split_name(key)
        if unit:
            # The override replaces the setting in whichever unit the file has it.
            for spelling in spellings(stem, unit.kind):
                section.pop(spelling, None)
        section[key] = value

    def section(self, model: type[S], *path: str, atmosphere_pa: float | None = None) -> S | None:
        data: Any = self.data
        for name in path:
            data = data.get(name, {})
        try:
            return model.model_validate(data, context={"atmosphere_pa": atmosphere_pa})
        except ValidationError as error:
            self.problems += [_problem(model, path, fault) for fault in error.errors()]
            return None


def _problem(model: type[BaseModel], section: tuple[str, ...], fault: Any) -> Problem:
    """One of pydantic's errors, in the words of the file."""
    # Users count the entries of a list from 1.
    place = [str(part + 1) if isinstance(part, int) else part for part in fault["loc"]]
    path = ".".join([*section, *place])
    if fault["type"] == "missing":
        return setting_problem(path, "this setting is required", f"Add it under [{'.'.join(section)}].")
    if fault["type"] == "extra_forbidden":
        return _unknown_key(path, place[-1], _field_names(model, fault["loc"][:-1]))
    message = fault["msg"].removeprefix("Value error, ")
    if not isinstance(fault["input"], dict):
        message += f" (it is {fault['input']!r})"
    return setting_problem(path, message, "Correct the setting.")


def _unknown_key(path: str, key: str, known: list[str]) -> Problem:
    for name in known:
        stem, unit = split_name(name)
        if unit and (key == stem or key.startswith(f"{stem}_")):
            mend = f"Name it one of: {', '.join(spellings(stem, unit.kind))}."
            return setting_problem(path, "the name does not settle the unit", mend, "unclear-unit")
    return setting_problem(path, "no such setting", suggest(key, known), "unknown-setting")


def _field_names(model: type[BaseModel], location: tuple[Any, ...]) -> list[str]:
    """The fields of the nested section at `location`."""
    for part in location:
        if part in model.model_fields:
            model = model_in(model.model_fields[part].annotation) or model
    return list(model.model_fields)


def model_in(annotation: Any) -> Any:
    """The model inside an annotation such as `list[Band] | None`, or None."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    for argument in get_args(annotation):
        if model := model_in(argument):
            return model
    return None

"""compliance.toml, with overrides, checked section by section."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from compliance.basics.errors import Problem, UsageError, suggest
from compliance.basics.origin import InputFile
from compliance.basics.units import spellings, split_name
from compliance.config.alternatives import Alternatives
from compliance.config.dated import FROM, Dating
from compliance.config.encoding import settings_text
from compliance.config.hiding import KEY, with_logins_hidden
from compliance.config.keys import FILE
from compliance.config.models import model_in
from compliance.config.problems import SettingProblem, setting_problem
from compliance.config.slips import DECIMAL_COMMA, NUMBER_WITH_A_COMMA, decimal_point_mend, parse_toml, quoted_line
from compliance.config.toml_text import with_plain_backslashes
from compliance.plugin.registry import Registry
from compliance.plugin.settings import NotANumberError, Settings

__all__ = ["FILE", "Document", "parse_override"]

S = TypeVar("S", bound=Settings)


def parse_override(text: str) -> tuple[str, Any]:
    """`a.b=VALUE`, where the value is TOML if it reads as such, and else text."""
    path, equals, value = text.partition("=")
    if not equals or "." not in path:
        shown = with_logins_hidden(text)
        raise UsageError(f"{shown!r} is not SECTION.KEY=VALUE, such as methods.anre-linepack.compressibility=aga.")
    if with_logins_hidden(path) != path:
        raise UsageError("--set lacks the = after the name of the setting, before an address.")
    # The key is kept, since it tells whether the value is a path.
    key = re.sub(r"[^A-Za-z0-9_]", "_", path.strip().rpartition(".")[2]) or "value"
    try:
        return path.strip(), tomllib.loads(with_plain_backslashes(f"{key} = {value}"))[key]
    except (ValueError, RecursionError):
        return path.strip(), value.strip()


@dataclass
class Document:
    """Problems gather in `problems`, so that all of them are reported at once."""

    data: dict[str, Any]
    problems: list[SettingProblem] = field(default_factory=list)
    text: str = ""
    dating: Dating = field(default_factory=Dating)

    @classmethod
    def read(
        cls, file: InputFile, overrides: Mapping[str, Any], month: str | None = None, registry: Registry | None = None
    ) -> "Document":
        """With the dated entries up to `month` laid over it, and the overrides over those."""
        text = settings_text(file)
        data = parse_toml(text)
        dating = Dating.take_from(data, text, Alternatives(registry))
        if month:
            dating.apply(data, month)
        document = cls(data, list(dating.problems), text, dating)
        for path, value in overrides.items():
            document._override(path, value)
        return document

    def _override(self, path: str, value: Any) -> None:
        *sections, key = path.split(".")
        if sections[:1] == [FROM]:
            raise UsageError(f"{path} cannot be set: --set holds for the months that are run, so leave out the date.")
        section = self.data
        for name in sections:
            section = section.setdefault(name, {})
            if not isinstance(section, dict):
                raise UsageError(f"{path} cannot be set: {name} is not a section.")
        for displaced in self.dating.alternatives.displaced_by((*sections, key), section):
            self.dating.forget((*sections, displaced))
            if displaced != key:
                del section[displaced]
        section[key] = value
        self.dating.restore((*sections, key))

    def section(self, model: type[S], *path: str, atmosphere_pa: float | None = None) -> S | None:
        data: Any = self.data
        for name in path:
            data = data.get(name, {})
        try:
            return model.model_validate(data, context={"atmosphere_pa": atmosphere_pa})
        except ValidationError as error:
            self.problems += [self._comma(path, fault) or _problem(model, path, fault) for fault in error.errors()]
        except OverflowError:
            self.problems.append(setting_problem(".".join(path), "a number is far too large", "Correct the setting."))
        return None

    def located_problems(self) -> list[Problem]:
        """Each that comes from a dated entry names it, with its line."""
        return [self.dating.located(problem) for problem in self.problems]

    def _comma(self, section: tuple[str, ...], fault: Any) -> SettingProblem | None:
        """For a number that was wanted, and was given as "16,6" or as [16,6]."""
        place = _place(fault)
        value = fault["input"]
        error = fault.get("ctx", {}).get("error")
        if isinstance(error, NotANumberError):
            # A setting with a unit is refused by its whole section, when it is converted.
            place.append(error.key)
            value = value.get(error.key)
        elif not fault["type"].startswith(("float_", "int_", "decimal_")):
            return None
        written = _number_with_a_comma(value)
        if written is None:
            return None
        names = [name for name in place if not name.isdigit()] or [""]
        line, where = self._line_with(names[-1], written)
        path = ".".join([*section, *place])
        return setting_problem(path, DECIMAL_COMMA, decimal_point_mend(written), line=line, where=where)

    def _line_with(self, key: str, value: str) -> tuple[int | None, str]:
        """Its number, and how a message shows it. A value that comes from `--set` has no line."""
        for number, line in enumerate(with_logins_hidden(self.text).split("\n"), 1):
            setting = line.partition("#")[0].replace(" ", "")
            if f"{key}=" in setting and value.replace(" ", "") in setting:
                return number, quoted_line(number, line)
        return None, f"it is {value}"


def _number_with_a_comma(value: Any) -> str | None:
    if isinstance(value, list) and [type(each) for each in value] == [int, int]:
        value = f"{value[0]},{value[1]}"
    for each in value if isinstance(value, list) else [value]:
        if isinstance(each, str) and NUMBER_WITH_A_COMMA.fullmatch(each.strip()):
            return each.strip()
    return None


def _place(fault: Any) -> list[str]:
    # Users count the entries of a list from 1.
    return [str(part + 1) if isinstance(part, int) else part for part in fault["loc"]]


def _problem(model: type[BaseModel], section: tuple[str, ...], fault: Any) -> SettingProblem:
    """One of pydantic's errors, in the words of the file."""
    place = _place(fault)
    path = ".".join([*section, *place])
    if fault["type"] == "missing":
        return setting_problem(path, "this setting is required", f"Add it under [{'.'.join(section)}].")
    if fault["type"] == "extra_forbidden":
        return _unknown_key(path, place[-1], _field_names(model, fault["loc"][:-1]))
    message = fault["msg"].removeprefix("Value error, ")
    if not isinstance(fault["input"], dict):
        message += f" (it is {with_logins_hidden(repr(fault['input']), is_address=path.endswith(KEY))})"
    return setting_problem(path, message, "Correct the setting.")


def _unknown_key(path: str, key: str, known: list[str]) -> SettingProblem:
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

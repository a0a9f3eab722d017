"""The names of settings: which of them give one and the same thing, and on which line each stands."""

import re
import tomllib
from collections.abc import Sequence
from typing import Any

from compliance.basics.units import split_money_name, split_name
from compliance.config.toml_text import without_comments, without_texts

FILE = "compliance.toml"
KeyPath = tuple[str, ...]
"""The sections that lead to a setting, and its key: `("gas", "composition")`."""
_HEADER = re.compile(r"\s*\[\[?(?P<name>.+?)\]\]?\s*")
_KEY = re.compile(r"""\s*(?P<name>("[^"]*"|'[^']*'|[^="'])+?)\s*=""")


def dotted(path: Sequence[str]) -> str:
    return ".".join(path)


def is_same_setting(one: str, other: str) -> bool:
    """`critical_pressure_bara` and `critical_pressure_kpaa` are."""
    return _quantity(one) == _quantity(other)


def _quantity(key: str) -> tuple[str, str | None]:
    stem, unit = split_money_name(key)
    if unit is None:
        stem, unit = split_name(key)
    return stem, unit.kind if unit else None


def path_of(name: str) -> KeyPath:
    """A dotted name, in which a part with dots of its own is in quotes, as in a section's header."""
    try:
        level: Any = tomllib.loads(f"{name} = 0")
    except (ValueError, RecursionError):
        return tuple(part.strip() for part in name.split("."))
    path = []
    while isinstance(level, dict) and level:
        key, level = next(iter(level.items()))
        path.append(key)
    return tuple(path)


def line_of(path: KeyPath, text: str) -> int | None:
    """The line that gives a setting or opens a section. Inside `{ }`, it is the line of the enclosing key."""
    lines = _lines_by_path(text)
    inner = [number for found, number in lines.items() if found[: len(path)] == path]
    if inner:
        return min(inner)
    outer = [found for found in lines if path[: len(found)] == found]
    return lines[max(outer, key=len)] if outer else None


def _lines_by_path(text: str) -> dict[KeyPath, int]:
    lines: dict[KeyPath, int] = {}
    section: KeyPath = ()
    open_brackets = 0
    both_forms = zip(without_comments(text).split("\n"), without_texts(text).split("\n"), strict=False)
    for number, (line, bare) in enumerate(both_forms, 1):
        is_within_a_value = open_brackets > 0 or not bare.strip()
        open_brackets += bare.count("[") - bare.count("]")
        if is_within_a_value:
            continue
        if header := _HEADER.fullmatch(line):
            section = path_of(header["name"])
            lines.setdefault(section, number)
        elif key := _KEY.match(line):
            lines.setdefault((*section, *path_of(key["name"])), number)
    return lines

"""A row of units below a header."""

import re
from collections.abc import Sequence
from dataclasses import replace

from compliance.basics.errors import Problem
from compliance.basics.units import unit_of_suffix
from compliance.inputs.words.stated_units import stated_in, units_meant
from compliance.inputs.words.vocabulary import normalised

Texts = Sequence[str | None]

# What stands below a heading that has no unit: a dash, or the form of a date.
_NO_UNIT = re.compile(r"|u_?m|units?|text|(?:(?:dd|zz|mm|ll|yyyy|aaaa|yy|aa|hh|ss)_?){2,}")
_TIME_ZONE = re.compile(r"(utc|gmt)(_\d+){0,2}|[ce]es?t|local|local_time|ora_locala")
_BRACKETS = re.compile(r"\s*[(\[].*[)\]]\s*$")


def holds_only_units(texts: Texts) -> bool:
    filled = [text for text in texts if text]
    if all(text == "-" for text in filled):
        return bool(filled)
    units = [text for text in filled if _is_unit(text)]
    rest = [normalised(text) for text in filled if text not in units]
    zones = [name for name in rest if _TIME_ZONE.fullmatch(name)]
    return bool(units or zones) and all(name in zones or _NO_UNIT.fullmatch(name) for name in rest)


def _is_unit(text: str) -> bool:
    """A lone letter or a number may be data, unless it is a listed unit."""
    name = normalised(text)
    if unit_of_suffix(name):
        return True
    return bool(units_meant(text)) and len(text) > 1 and not name.replace("_", "").isdigit()


def with_unit(text: str | None, unit: str | None) -> str | None:
    """The heading with the unit below it. Of `bar` and `barg`, the one that says more is kept."""
    if not text or not unit:
        return text
    name = normalised(unit)
    if normalised(text).endswith(f"_{name}") or (name and _NO_UNIT.fullmatch(name)):
        return text
    above = set(stated_in(text)[1])
    below = set(units_meant(unit))
    if above and above <= below:
        return text
    if below and below < above and _BRACKETS.search(text):
        return f"{_BRACKETS.sub('', text)} {unit}"
    return f"{text} {unit}"


def with_conflicts(problems: list[Problem], headings: Texts, units: Texts) -> list[Problem]:
    """Where a unit is unclear because the heading and the row below it disagree, the problem shows the two."""
    conflicts = {}
    for text, unit in zip(headings, units, strict=True):
        above = set(stated_in(text or "")[1])
        below = set(units_meant(unit or ""))
        if above and below and not above & below:
            conflicts[with_unit(text, unit)] = f"the heading says {text!r}, but the row below it says {unit!r}"
    mend = "Find out which unit the values are in, and correct the other."
    return [
        replace(problem, code="conflicting-unit", message=conflicts[problem.column], mend=mend)
        if problem.column in conflicts
        else problem
        for problem in problems
    ]

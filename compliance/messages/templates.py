"""A message's English template with its translation, and the marks that a translation gives its placeholders."""

import re
from dataclasses import dataclass
from functools import cached_property

from compliance.messages.terms import TERMS, terms_in_romanian

PLACEHOLDER = re.compile(r"\{(?P<name>\w+)(?::(?P<mark>[^{}]*))?\}")
WORD = re.compile(r"[A-Za-z]+")
TRANSLATED = ("words", "sentences", "error")
"""The marks whose values are translated in turn."""
MARKS = ("", *TRANSLATED, *TERMS, "text", "own", "list", "sources", "number", "date")
NUMBER_FORMAT = re.compile(r"[+,]*(\.\d+)?[fge%]|,d?")
_FEW_WORDS = 2
_NUMBER = re.compile(r"(?<![\w.])\d+(,\d{3})*(\.\d+)?(?!\.?\d)")
_RANGE = re.compile(r"(?<=\d) to (?=\d)")
_DAY = re.compile(r"\b(\d{4})-(\d\d)-(\d\d)\b")
_SWAPPED_MARKS = str.maketrans(",.", ".,")


@dataclass(frozen=True)
class Slot:
    """A placeholder of the English template."""

    name: str
    mark: str
    """What the translation does with its value."""
    is_number: bool
    """Whether the source formats it as a number, so that nothing else can stand there."""
    nouns: tuple[str, ...] = ()
    """One of which follows the number in the value, where the English is as in `{count:day|days}`."""


@dataclass(frozen=True)
class Template:
    literals: tuple[str, ...]
    """The English around the placeholders: one more than there are slots."""
    slots: tuple[Slot, ...]
    translation: str

    @cached_property
    def words(self) -> int:
        return len(WORD.findall(" ".join(self.literals)))

    @property
    def is_weak(self) -> bool:
        """With so few words it may happen to fit another message, so its values are looked at more strictly."""
        return self.words <= _FEW_WORDS

    @cached_property
    def letters(self) -> int:
        return sum(map(len, self.literals))

    def may_fit(self, text: str) -> bool:
        return text.endswith(self.literals[-1]) and all(literal in text for literal in self.literals)

    def filled(self, values: dict[str, str]) -> str:
        return PLACEHOLDER.sub(lambda found: _shown(values[found["name"]], found["mark"] or ""), self.translation)


def literals_of(english: str) -> tuple[str, ...]:
    """What tells one template from another. The names of the placeholders do not."""
    # After each literal, the split gives the two groups of a placeholder.
    return tuple(PLACEHOLDER.split(english)[::3])


def names_in(template: str) -> set[str]:
    return {found["name"] for found in PLACEHOLDER.finditer(template)}


def template_of(english: str, translation: str) -> Template:
    marks = {found["name"]: found["mark"] or "" for found in PLACEHOLDER.finditer(translation)}
    literals = literals_of(english)
    slots = []
    for index, found in enumerate(PLACEHOLDER.finditer(english)):
        mark = marks.get(found["name"], "")
        is_quoted = literals[index].endswith(('"', "'", "`")) and literals[index + 1].startswith(literals[index][-1])
        if is_quoted and not mark:
            mark = "text"
        form = found["mark"] or ""
        nouns = tuple(form.split("|")) if "|" in form else ()
        slots.append(Slot(found["name"], mark, is_number=bool(NUMBER_FORMAT.fullmatch(form)), nouns=nouns))
    return Template(literals, tuple(slots), translation)


def is_known_mark(mark: str) -> bool:
    return mark in MARKS or "|" in mark or bool(NUMBER_FORMAT.fullmatch(mark))


def _shown(value: str, mark: str) -> str:
    if mark in TERMS:
        return terms_in_romanian(value, mark)
    if mark == "list":
        return _listed(value)
    if mark == "date":
        return _DAY.sub(r"\3.\2.\1", value)
    if "|" in mark:
        return counted(value, *mark.split("|", 1))
    if mark == "number" or NUMBER_FORMAT.fullmatch(mark):
        return _with_decimal_comma(value)
    return value


def _listed(names: str) -> str:
    """Romanian has one conjunction in a list: A and B and C becomes A, B și C."""
    for english, romanian in ((" and ", " și "), (" or ", " sau ")):
        *others, last = names.split(english)
        if others:
            names = ", ".join(others) + romanian + last
    return _RANGE.sub(" – ", names).replace("(or ", "(sau ")


def _with_decimal_comma(text: str) -> str:
    return _NUMBER.sub(lambda found: found[0].translate(_SWAPPED_MARKS), text)


def counted(count: str, one: str, several: str) -> str:
    """Romanian says 1 rând, 19 rânduri, 20 de rânduri, and 101 rânduri again."""
    digits = count.replace(",", "")
    shown = _with_decimal_comma(count)
    if digits == "1":
        return f"{shown} {one}"
    takes_de = digits.isdecimal() and digits != "0" and not 1 <= int(digits[-2:]) <= 19
    return f"{shown} de {several}" if takes_de else f"{shown} {several}"

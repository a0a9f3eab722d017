"""Takes a heading or a title apart: `Intrare Isaccea, volum [mii Smc]` has a choice, a name, a quantity and a unit."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from compliance.inputs.header.naming import stem_of
from compliance.inputs.shapes.dates import MONTHS, without_dates
from compliance.inputs.shapes.page import Page
from compliance.inputs.shapes.texts import FILLERS, OTHER_FIGURES, STATISTICS, TOTALS, VALUES, words_of
from compliance.inputs.words.stated_units import stated_in, units_meant
from compliance.inputs.words.vocabulary import SYMBOLS, TABLE_NAMES, choice_named, normalised
from compliance.plugin.input_tables import Column

_WORD = re.compile(r"[^\s_]+")
_PUNCTUATION = " _,;:-–—/|"
_LONGEST_TERM_IN_WORDS = 4
# A shorter word, such as the C of `Senzor C`, is a unit only in brackets or after a degree sign.
_LETTERS_OF_A_SURE_UNIT = 3
# In plain form 10³ is 103, which is also the number of many a station.
_NUMBER_OF_A_PLACE = re.compile(r"(?!1000)\d+[\s_]", re.ASCII)


@dataclass
class Phrase:
    name: str
    """What is left of the text. It is empty if the rest says all."""
    unit: str | None = None
    quantities: tuple[Column, ...] = ()
    """The columns of numbers that it names."""
    choices: dict[str, str] = field(default_factory=dict)
    """By the name of their column."""


@lru_cache(maxsize=1 << 14)
def split_unit(text: str, *, alone: bool = False) -> tuple[str, str | None]:
    """The text without the unit that ends it or stands in brackets, and that unit.

    With `alone`, the whole text may be a unit of a letter or two, as it may below a heading.
    """
    if alone and not text.isdigit() and normalised(text) not in STATISTICS and units_meant(text):
        return "", text.removeprefix("[").removesuffix("]")
    rest, unit = _split_at_unit(text)
    # A multiple may stand apart from its unit.
    together, units = stated_in(text) if unit and rest else ("", ())
    if unit and len(words_of(together)) > len(words_of(unit)) and not together[0].isdigit() and units:
        return rest, together
    return rest, unit


def _split_at_unit(text: str) -> tuple[str, str | None]:
    for opening in re.finditer(r"[(\[]", text):
        for closing in reversed(list(re.finditer(r"[)\]]", text[opening.end() :]))):
            inner = text[opening.end() :][: closing.start()]
            before = text[: opening.start()]
            if not inner.isdigit() and units_meant(inner):
                after = text[opening.end() + closing.end() :]
                return f"{before.strip()} {after.strip()}".strip(_PUNCTUATION), inner
    for word in list(_WORD.finditer(text))[-_LONGEST_TERM_IN_WORDS:]:
        ending = text[word.start() :]
        is_sure = "°" in ending or ending == "km" or len(normalised(ending)) >= _LETTERS_OF_A_SURE_UNIT
        is_sure = is_sure and normalised(ending) not in STATISTICS and not ending.isdigit()
        if is_sure and not _NUMBER_OF_A_PLACE.match(ending) and units_meant(ending):
            return text[: word.start()].strip(_PUNCTUATION), ending
    return text, None


def take_apart(text: str, page: Page, with_choices: Sequence[Column], *, alone: bool = False) -> Phrase:
    """Words for a choice are looked for only for the columns `with_choices`, since a name may hold them too."""
    name, unit = split_unit(text, alone=alone)
    phrase = Phrase(name, unit)

    def quantities(term: str) -> tuple[Column, ...]:
        return tuple(column for column in page.columns_named(term) if column.kind == "number")

    mapped = quantities(text) if page.source.columns else ()
    if mapped:
        return Phrase("", unit, mapped)
    # The choice may stand outside the quantity, or inside it.
    for _ in range(2):
        for column in with_choices:
            if column.name not in phrase.choices:
                phrase.name, term = _without_term(phrase.name, lambda term, of=column: choice_named(term, of.choices))
                if choice := choice_named(term, column.choices):
                    phrase.choices[column.name] = choice
        if not phrase.quantities:
            phrase.name, term = _without_term(phrase.name, quantities)
            phrase.quantities = quantities(term) if term else ()
    phrase.name, _ = _without_term(phrase.name, lambda term: normalised(term) in VALUES)
    return phrase


def is_symbol_of(text: str, column: Column) -> bool:
    """Whether a heading is the letter by which engineers know a required column, as `P (barg)` and `L [km]` are."""
    name, unit = split_unit(text)
    return bool(unit) and not column.optional and normalised(name) == SYMBOLS.get(stem_of(column))


def _without_term(text: str, is_term: Callable[..., object]) -> tuple[str, str]:
    """The text without the longest term that ends or begins it, and that term. The term is empty if there is none."""
    words = list(_WORD.finditer(text))
    for count in range(min(len(words), _LONGEST_TERM_IN_WORDS), 0, -1):
        start = words[-count].start()
        if is_term(text[start:]):
            return text[:start].strip(_PUNCTUATION), text[start:]
        end = words[count - 1].end()
        if is_term(text[:end]):
            return text[end:].strip(_PUNCTUATION), text[:end]
    return text, ""


def bare_name(text: str, page: Page) -> str:
    """The text without its dates, and without the words at either end that any title of the table may have."""
    table_words = {page.table.name, *TABLE_NAMES.get(page.table.name, ())}

    def is_common(term: str) -> bool:
        word = normalised(term)
        # `Sheet1` and `Foaie 2` go too.
        return not word or word in table_words or re.sub(r"_?\d+$", "", word) in FILLERS - {"a"}

    name = without_dates(text).strip(_PUNCTUATION)
    while name:
        name, term = _without_term(name, is_common)
        if not term:
            break
    return name


def says_nothing(name: str, page: Page) -> bool:
    """Whether a text has only such words as `Puncte de măsură` or `Cantități zilnice`."""
    table_words = set(words_of(" ".join((page.table.name, *TABLE_NAMES.get(page.table.name, ())))))
    words = words_of(without_dates(name))
    return len(name) != 1 and all(word in FILLERS or word in table_words for word in words)


def is_summary(text: str, page: Page) -> bool:
    """Whether a heading or a row's name is that of a total, a mean, a least or a greatest value, and no place's."""
    if text in page.source.totals or text in page.source.not_totals:
        return text in page.source.totals
    without_unit, _ = split_unit(text)
    if page.lists_as_no_total(without_unit):
        return False
    if (TOTALS | STATISTICS).isdisjoint(words_of(text)):
        return False
    phrase = take_apart(without_dates(text).strip(), page, [each for each in page.labels if each.choices])
    others = [word for word in words_of(phrase.name) if word not in TOTALS | STATISTICS and word not in MONTHS]
    return not others or says_nothing("_".join(others), page)


def is_other_figure(name: str) -> bool:
    """Whether a heading is that of a figure such as a balance or a plan, which is kept beside those of the points."""
    words = words_of(name)
    return bool(words) and (normalised(name) in OTHER_FIGURES or not OTHER_FIGURES.isdisjoint({words[0], words[-1]}))

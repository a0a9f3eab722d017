"""What to call a column whose heading was not read. No advice here contradicts what the heading itself says."""

import re
from collections.abc import Sequence

from compliance.basics.units import CURRENCIES, MULTIPLE_WORDS, currency_of, spellings
from compliance.inputs.header.naming import stem_of, unit_in
from compliance.inputs.words.stated_units import fitting, stated_for, stated_in
from compliance.inputs.words.vocabulary import NOMINAL, OUTER, normalised
from compliance.plugin.input_tables import Column

_CURRENCY_WORDS = {"lei": "RON", "euro": "EUR"} | {currency.lower(): currency for currency in CURRENCIES}
_SAYS_NET = re.compile(r"(^|_)(pci|ncv|lhv|inferioara|net|lower)(_|$)")
_MOST_CHOICES = 6
_BORE_HINT = " These are names of the bore. In pipes, call nominal sizes DN or NPS, and outer ones outer_diameter_mm."
# What tells the choices apart, by the kind of quantity.
_HINTS = {
    "pressure": " An ending in g is gauge, and one in a is absolute.",
    "gas volume": " Sm3 is at 15 °C and Nm3 at 0 °C. A volume at line conditions must be corrected first.",
    "gas flow": " Sm3 is at 15 °C and Nm3 at 0 °C. A flow at line conditions must be corrected first.",
    "calorific value": " Sm3 is at 15 °C and Nm3 at 0 °C.",
}


def names_for(text: str, column: Column) -> list[str]:
    """The names that a heading may be given. There are none if its values must be converted first."""
    if column.unit is None:
        return [column.name]
    if _other_currency(text, column) or _is_outer_for_inner(text, column) or _is_net_for_gross(text, column):
        return []
    stem = stem_of(column)
    if stem == column.name:
        return [] if _other_price_unit(text, column) else [column.name]
    units = stated_for(text, column.unit)
    if not units:
        return spellings(stem, column.unit.kind)
    return [f"{stem}_{unit.suffix}" for unit in fitting(units, column.unit)]


def contradicts(text: str, name: str, column: Column) -> bool:
    """Whether a heading rules out the name that the settings give it."""
    allowed = names_for(text, column)
    unit = unit_in(name, column)
    stem = stem_of(column)
    if unit is None or column.unit is None or stem == column.name or not stated_for(text, column.unit):
        return not allowed
    return f"{stem}_{unit.suffix}" not in allowed


def what_it_says(text: str, column: Column) -> str:
    if _is_outer_for_inner(text, column):
        return "that it is the outer diameter"
    if _is_net_for_gross(text, column):
        return "that it is the net calorific value"
    words, _ = stated_in(text)
    return _other_currency(text, column) or words.replace("_", " ") or text


def for_unit(text: str, column: Column, section: str) -> str:
    """The mend for a heading that is the column's, and whose unit is open or is not the one that it was given."""
    if _is_outer_for_inner(text, column):
        return "Name it outer_diameter, with its unit, and give wall_thickness_mm beside it."
    names = names_for(text, column)
    if not names:
        wanted = f"the {column.meaning.lower()} in {column.unit.name if column.unit else ''}"
        return f"Its values cannot be converted here. Convert them to {wanted}, and only then name it {column.name}."
    hint = _HINTS.get(column.unit.kind, "") if column.unit else ""
    if column.name == "diameter_mm":
        hint = _BORE_HINT
    if len(names) == 1:
        return f"Name it {names[0]}, in the file or under {section}.{hint}"
    if not stated_in(text)[1] and column.unit and column.unit.kind in ("gas volume", "gas flow"):
        hint += f" If it counts thousands, name it like {stem_of(column)}_thousand_{column.unit.suffix}."
    return f"Name it for the unit that its values are in, in the file or under {section}: {', '.join(names)}.{hint}"


def for_missing(column: Column, unread: Sequence[str], section: str) -> str:
    """The mend for a column that no heading names. An unread heading in a unit of its kind may be it."""
    names = names_for("", column)
    choices = names[0] if len(names) == 1 else f"for the unit that its values are in, one of: {', '.join(names)}"
    general = f"Add a column named {choices}; or give its heading under {section}."
    if column.unit is None:
        return general
    for text in unread:
        if column.name == "diameter_mm" and NOMINAL.search(normalised(text)):
            return f"Add a column diameter_mm with the bore. {text} is a nominal size, so do not rename it."
        if _other_currency(text, column) and currency_of(column.unit):
            return (
                f"Add a column {column.name}. {text} is in another currency: convert its values, and do not rename it."
            )
    likely = [text for text in unread if fitting(stated_in(text)[1], column.unit) and names_for(text, column)]
    if not likely:
        return general
    advice = [f"If it is {text}, name that {' or '.join(names_for(text, column)[:_MOST_CHOICES])}" for text in likely]
    return f"{'. '.join(advice[:_MOST_CHOICES])}, in the file or under {section}. Otherwise add the column."


def _is_outer_for_inner(text: str, column: Column) -> bool:
    return column.name == "diameter_mm" and OUTER.search(normalised(text)) is not None


def _is_net_for_gross(text: str, column: Column) -> bool:
    return stem_of(column) == "gcv" and _SAYS_NET.search(normalised(text)) is not None


def _other_currency(text: str, column: Column) -> str | None:
    wanted = currency_of(column.unit) if column.unit else None
    words = normalised(text.replace("€", " eur ").replace("$", " usd ")).split("_")
    named = [_CURRENCY_WORDS[word] for word in words if word in _CURRENCY_WORDS]
    return named[0] if wanted and named and wanted not in named else None


def _other_price_unit(text: str, column: Column) -> bool:
    """Money is not converted, so `mii lei` is no sum in RON, and `lei/kWh` no price in RON/MWh."""
    if column.unit is None or currency_of(column.unit) is None:
        return False
    words = normalised(text).split("_")
    if any(re.fullmatch(pattern, word) for pattern in MULTIPLE_WORDS.values() for word in words):
        return True
    _, _, per = column.unit.name.partition("/")
    _, units = stated_in(text)
    return bool(per and units) and per not in [unit.name for unit in units]

"""Which of a file's columns is which, and in what unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

from compliance.basics.errors import Problem
from compliance.basics.origin import Heading
from compliance.basics.units import Unit, conversion, spellings, split_name, unit_named, unit_of_suffix
from compliance.config.inputs import InputSettings
from compliance.inputs.vocabulary import COLUMN_NAMES, DATES, HOURS, QUALITY, normalised
from compliance.plugin.input_tables import Column, InputTable

_UNIT_LIKE = re.compile(
    r"(\d+|mii|mil|bar|[kmh]?pa|psi|atm|at|kgf|mbar|m3|mc|[sn]m3|[kmg]wh|mj|kcal|f|deg|cm|ft|mi|inch)(_|$)"
)


@dataclass(frozen=True)
class Conditions:
    """The settings that reading a file depends on."""

    timezone: str
    atmosphere_pa: float
    gcv_kwh_sm3: float | None
    inputs: InputSettings


@dataclass
class Match:
    headings: dict[str, Heading] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    hour: int | None = None
    """The position of the hour, where the time's own column holds only the date."""
    quality: int | None = None
    near_misses: dict[str, str] = field(default_factory=dict)
    """Unread headings that look like an optional column which was not found."""


def match_headings(
    table: InputTable, texts: Sequence[str | None], file: str, row: int, conditions: Conditions
) -> Match:
    match, mapping = Match(), conditions.inputs.of(table.name).columns
    mapped = {normalised(heading): normalised(name) for name, heading in mapping.items()}
    names = {n: mapped.get(normalised(text), normalised(text)) for n, text in enumerate(texts) if text}
    chosen = [n for n, text in enumerate(texts) if text and normalised(text) in mapped]
    _translate(table, names)
    match.hour = _pair_date_and_hour(table, names)
    match.quality = next((n for n, name in names.items() if name in QUALITY), None)
    claims = {column.name: [n for n, name in names.items() if _unit_in(name, column)] for column in table.columns}
    claims = {name: [n for n in claimed if n in chosen] or claimed for name, claimed in claims.items()}
    # A table with a column of its own for energy flow keeps it as energy.
    native = {n for c in table.columns if c.unit and c.unit.kind == "power" for n in claims[c.name]}
    for column in (each for each in table.columns if each.unit and each.unit.kind == "gas flow"):
        claims[column.name] = [n for n in claims[column.name] if n not in native]
    unread = {n: name for n, name in names.items() if not any(n in claimed for claimed in claims.values())}

    def refuse(code: str, position: int | None, message: str, mend: str) -> None:
        match.problems.append(Problem(code, message, mend, file, row, None if position is None else texts[position]))

    section = f"[inputs.{table.name}.columns]"
    for name, text in mapping.items():
        if not any(each and normalised(each) == normalised(text) for each in texts):
            refuse("missing-column", None, f"there is no heading {text!r} for {name}", f"Correct it under {section}.")
    for column in table.columns:
        claimed, stem = claims[column.name], split_name(column.name)[0]
        choices = ", ".join(_spellings(column))
        if len(claimed) > 1:
            refuse("repeated-column", claimed[1], f"it repeats {texts[claimed[0]]}", "Keep one of the two columns.")
        elif claimed:
            heading = heading_for(str(texts[claimed[0]]), claimed[0], names[claimed[0]], column, conditions)
            if heading:
                match.headings[column.name] = heading
            else:
                mend = "Set gcv_kwh_sm3 under [gas], or give the column as a volume flow."
                refuse("needs-calorific-value", claimed[0], "an energy flow needs a calorific value", mend)
        elif vague := [n for n, name in unread.items() if stem != column.name and _lacks_unit(name, stem)]:
            mend = f"Name it, in the file or under {section}, one of: {choices}."
            refuse("unclear-unit", vague[0], "the heading does not settle the unit", mend)
        elif not column.optional:
            found = ", ".join(text for text in texts if text)[:200]
            message = f"there is no column {column.name} ({column.meaning.lower()}); the header has: {found}"
            mend = f"Add a column named {'one of: ' * (',' in choices)}{choices}; or give its heading under {section}."
            refuse("missing-column", None, message, mend)
        elif near := get_close_matches(stem, [split_name(name)[0] for name in unread.values()], n=1, cutoff=0.8):
            position = next(n for n, name in unread.items() if split_name(name)[0] == near[0])
            match.near_misses[str(texts[position])] = column.name
    return match


def _translate(table: InputTable, names: dict[int, str]) -> None:
    """Puts a column's own name in place of another that it goes by, unless the own name is there too."""
    for column in table.columns:
        stem = split_name(column.name)[0] if column.unit else column.name
        plain = {n: re.sub(r"_(utc|gmt|local|locala)$", "", name) for n, name in names.items()}
        if any(_unit_in(name, column) for name in names.values()):
            continue
        for n, name in plain.items():
            for other in (stem, *COLUMN_NAMES.get(stem, ())):
                if name == other or (column.unit and _lacks_unit(name, other)):
                    names[n] = stem + name.removeprefix(other)


def _pair_date_and_hour(table: InputTable, names: dict[int, str]) -> int | None:
    if not any(column.name == "time" for column in table.columns):
        return None
    dates = [n for n, name in names.items() if name in DATES]
    hours = [n for n, name in names.items() if name == "time"] or [
        n for n, name in names.items() if name.removesuffix("_utc") in HOURS
    ]
    if len(dates) != 1 or len(hours) > 1:
        return None
    names[dates[0]] = "time"
    names.update(dict.fromkeys(hours, ""))
    return hours[0] if hours else None


def _spellings(column: Column) -> list[str]:
    stem, unit = split_name(column.name)
    return spellings(stem, unit.kind) if unit and unit == column.unit else [column.name]


def _unit_in(name: str, column: Column) -> Unit | None:
    """The unit in which a heading gives the column, if it is that column's."""
    if name == normalised(column.name):
        return column.unit or unit_named("1")
    stem, wanted = split_name(column.name)
    unit = unit_of_suffix(name.removeprefix(f"{stem}_")) if name.startswith(f"{stem}_") else None
    if not unit or not wanted or wanted != column.unit:
        return None
    return unit if unit.kind == wanted.kind or (unit.kind, wanted.kind) == ("power", "gas flow") else None


def _lacks_unit(name: str, stem: str) -> bool:
    rest = name.removeprefix(f"{stem}_")
    return name == stem or (rest != name and bool(_UNIT_LIKE.match(rest) or unit_of_suffix(rest)))


def heading_for(text: str, position: int, name: str, column: Column, conditions: Conditions) -> Heading | None:
    unit = _unit_in(name, column)
    if unit is None or column.unit is None:
        return Heading(text, position)
    if unit.kind == column.unit.kind:
        scale, shift = conversion(unit, column.unit, conditions.atmosphere_pa)
        return Heading(
            text, position, unit.name, scale, shift, "operator.atmospheric_pressure_bara" if unit.gauge else None
        )
    if conditions.gcv_kwh_sm3 is None:
        return None
    sm3_per_second = unit.factor / (conditions.gcv_kwh_sm3 * unit_named("kWh/Sm3").factor)
    return Heading(text, position, unit.name, sm3_per_second / column.unit.factor, using="gas.gcv_kwh_sm3")

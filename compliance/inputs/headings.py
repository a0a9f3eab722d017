"""Which of a file's columns is which, and in what unit.

Place in the pipeline: `layout` offers each of a grid's first rows to `match_headings`, to find the header. Only the
texts of that one row are read here, and no data. `cells` later converts the numbers as each `Heading` says.

A heading goes through three stages:

1. It gets a name: the one that the settings map it to, or its own text in plain form, translated if it is a known word.
2. Each column of the table claims the names that are its own, in any unit that it can be converted from.
3. A column with exactly one claim is matched. Any other is a problem, unless it is optional and absent.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

from compliance.basics.errors import Problem
from compliance.basics.origin import Heading
from compliance.basics.units import Unit, conversion, spellings, split_name, unit_named, unit_of_suffix
from compliance.inputs.conditions import Conditions
from compliance.inputs.vocabulary import COLUMN_NAMES, DATES, HOURS, QUALITY, normalised
from compliance.plugin.input_tables import Column, InputTable

Names = dict[int, str]
"""The name of each heading, by its position in the row."""
Claims = dict[str, list[int]]
"""For each column of the table, the positions of the headings that name it."""

# The start of something that is meant as a unit, whether or not we know it: `1000_m3`, `mii_mc`, `bar`.
_UNIT_LIKE = re.compile(
    r"(\d+|mii|mil|bar|[kmh]?pa|psi|atm|at|kgf|mbar|m3|mc|[sn]m3|[kmg]wh|mj|kcal|f|deg|cm|ft|mi|inch)(_|$)"
)
_TIME_ZONE_ENDING = re.compile(r"_(utc|gmt|local|locala)$")
_LEAST_LIKENESS_OF_A_MISSPELLING = 0.8
_CHARACTERS_OF_A_HEADER_SHOWN = 200


@dataclass
class Match:
    """How well one row serves as the header of a table. It is the header if there are no problems."""

    headings: dict[str, Heading] = field(default_factory=dict)
    """The columns that were found, by their names in the table."""
    problems: list[Problem] = field(default_factory=list)
    hour: int | None = None
    """The position of the hour, where the time's own column holds only the date."""
    quality: int | None = None
    """The position of the column of quality flags."""
    near_misses: dict[str, str] = field(default_factory=dict)
    """Unread headings that look like an optional column which was not found, each with that column's name."""

    @property
    def side_positions(self) -> set[int]:
        """The columns that say something of the readings, such as their hour or quality, and hold none."""
        return {position for position in (self.hour, self.quality) if position is not None}


def match_headings(
    table: InputTable, texts: Sequence[str | None], file: str, row: int, conditions: Conditions
) -> Match:
    """Match the `texts` of one row to the table's columns. `file` and `row` are for the messages."""
    return _Matcher(table, texts, file, row, conditions).match_all()


def heading_for(text: str, position: int, name: str, column: Column, conditions: Conditions) -> Heading | None:
    """The heading, with the conversion from the unit in `name` to the column's.

    None if it gives a gas flow as energy, and the settings have no calorific value to convert it with.
    """
    unit = _unit_in(name, column)
    if unit is None or column.unit is None:
        return Heading(text, position)
    if unit.kind == column.unit.kind:
        scale, shift = conversion(unit, column.unit, conditions.atmosphere_pa)
        using = "operator.atmospheric_pressure_bara" if unit.gauge else None
        return Heading(text, position, unit.name, scale=scale, shift=shift, using=using)
    if conditions.gcv_kwh_sm3 is None:
        return None
    joules_per_sm3 = conditions.gcv_kwh_sm3 * unit_named("kWh/Sm3").factor
    sm3_per_second = unit.factor / joules_per_sm3
    return Heading(text, position, unit.name, scale=sm3_per_second / column.unit.factor, using="gas.gcv_kwh_sm3")


class _Matcher:
    """Takes one row through the three stages, and collects the outcome in a `Match`."""

    def __init__(
        self, table: InputTable, texts: Sequence[str | None], file: str, row: int, conditions: Conditions
    ) -> None:
        self.table = table
        self.texts = texts
        self.file = file
        self.row = row
        self.conditions = conditions
        self.section = f"[inputs.{table.name}.columns]"
        self.match = Match()

    def match_all(self) -> Match:
        mapping = self.conditions.inputs.of(self.table.name).columns
        own_names = {position: normalised(text) for position, text in enumerate(self.texts) if text}
        mapped_names = _mapped_names(own_names, mapping)
        names = own_names | mapped_names
        _translate(self.table, names)
        self.match.hour = _pair_date_and_hour(self.table, names)
        self.match.quality = next((position for position, name in names.items() if name in QUALITY), None)

        claims = _claims(self.table, names, preferred=mapped_names)
        claimed = {position for positions in claims.values() for position in positions}
        unread = {position: name for position, name in names.items() if position not in claimed}

        self._check_mapping(mapping, own_names.values())
        for column in self.table.columns:
            if positions := claims[column.name]:
                self._take(column, positions, names)
            else:
                self._explain_absence(column, unread)
        return self.match

    def _check_mapping(self, mapping: Mapping[str, str], present: Collection[str]) -> None:
        for name, text in mapping.items():
            if normalised(text) not in present:
                message = f"there is no heading {text!r} for {name}"
                self._refuse("missing-column", message, f"Correct it under {self.section}.")

    def _take(self, column: Column, positions: list[int], names: Names) -> None:
        first, *repeats = positions
        text = str(self.texts[first])
        if repeats:
            self._refuse("repeated-column", f"it repeats {text}", "Keep one of the two columns.", at=repeats[0])
        elif heading := heading_for(text, first, names[first], column, self.conditions):
            self.match.headings[column.name] = heading
        else:
            mend = "Set gcv_kwh_sm3 under [gas], or give the column as a volume flow."
            self._refuse("needs-calorific-value", "an energy flow needs a calorific value", mend, at=first)

    def _explain_absence(self, column: Column, unread: Names) -> None:
        """No heading names the column. One may name its quantity with no clear unit, or be a misspelling of it."""
        stem = _stem(column.name)
        has_unit = stem != column.name
        vague = [position for position, name in unread.items() if has_unit and _names_quantity(name, stem)]
        if vague:
            mend = f"Name it, in the file or under {self.section}, one of: {_choices(column)}."
            self._refuse("unclear-unit", "the heading does not settle the unit", mend, at=vague[0])
        elif column.optional:
            self._note_near_miss(column, unread)
        else:
            self._refuse_as_missing(column)

    def _note_near_miss(self, column: Column, unread: Names) -> None:
        stems = {position: _stem(name) for position, name in unread.items()}
        near = get_close_matches(_stem(column.name), stems.values(), n=1, cutoff=_LEAST_LIKENESS_OF_A_MISSPELLING)
        if near:
            position = next(position for position, stem in stems.items() if stem in near)
            self.match.near_misses[str(self.texts[position])] = column.name

    def _refuse_as_missing(self, column: Column) -> None:
        found = ", ".join(text for text in self.texts if text)[:_CHARACTERS_OF_A_HEADER_SHOWN]
        message = f"there is no column {column.name} ({column.meaning.lower()}); the header has: {found}"
        choices = _choices(column)
        if "," in choices:
            choices = f"one of: {choices}"
        mend = f"Add a column named {choices}; or give its heading under {self.section}."
        self._refuse("missing-column", message, mend)

    def _refuse(self, code: str, message: str, mend: str, at: int | None = None) -> None:
        heading = None if at is None else self.texts[at]
        self.match.problems.append(Problem(code, message, mend, file=self.file, row=self.row, column=heading))


def _mapped_names(own_names: Names, mapping: Mapping[str, str]) -> Names:
    """The names that the settings give to headings. `mapping` leads from a name to a heading's text."""
    name_for = {normalised(heading): normalised(name) for name, heading in mapping.items()}
    return {position: name_for[own] for position, own in own_names.items() if own in name_for}


def _translate(table: InputTable, names: Names) -> None:
    """Put a column's own name in place of another that it goes by, unless the own name is there too."""
    for column in table.columns:
        if any(_unit_in(name, column) for name in names.values()):
            continue
        stem = _stem(column.name) if column.unit else column.name
        synonyms = (stem, *COLUMN_NAMES.get(stem, ()))
        without_zone = {position: _TIME_ZONE_ENDING.sub("", name) for position, name in names.items()}
        for position, name in without_zone.items():
            for synonym in synonyms:
                if name == synonym or (column.unit and _names_quantity(name, synonym)):
                    # The unit stays: `presiune_barg` becomes `pressure_barg`.
                    names[position] = stem + name.removeprefix(synonym)


def _pair_date_and_hour(table: InputTable, names: Names) -> int | None:
    """Let a lone column of dates stand for the table's `time`. Returns the position of its hours, if it has any."""
    if not any(column.name == "time" for column in table.columns):
        return None
    dates = [position for position, name in names.items() if name in DATES]
    # Beside a column of dates, a column called `time` holds the hours.
    hours = [position for position, name in names.items() if name == "time"]
    if not hours:
        hours = [position for position, name in names.items() if name.removesuffix("_utc") in HOURS]
    if len(dates) != 1 or len(hours) > 1:
        return None
    names[dates[0]] = "time"
    if not hours:
        return None
    # With no name, the hours are claimed by no column.
    names[hours[0]] = ""
    return hours[0]


def _claims(table: InputTable, names: Names, preferred: Collection[int]) -> Claims:
    """A heading that the settings name is `preferred`: it hides any other heading of the same column."""
    claims: Claims = {}
    for column in table.columns:
        fitting = [position for position, name in names.items() if _unit_in(name, column)]
        chosen = [position for position in fitting if position in preferred]
        claims[column.name] = chosen or fitting

    # A table with a column of its own for energy flow keeps it as energy.
    as_energy = {position for name in _columns_of_kind(table, "power") for position in claims[name]}
    for name in _columns_of_kind(table, "gas flow"):
        claims[name] = [position for position in claims[name] if position not in as_energy]
    return claims


def _columns_of_kind(table: InputTable, kind: str) -> list[str]:
    return [column.name for column in table.columns if column.unit and column.unit.kind == kind]


def _stem(name: str) -> str:
    """A name without its unit."""
    stem, _ = split_name(name)
    return stem


def _choices(column: Column) -> str:
    """Every name that the column may have in a file, for a message."""
    stem, unit = split_name(column.name)
    if unit and unit == column.unit:
        return ", ".join(spellings(stem, unit.kind))
    return column.name


def _unit_in(name: str, column: Column) -> Unit | None:
    """The unit in which a heading gives the column, or None if it is not that column's. Text has the unit 1."""
    if name == normalised(column.name):
        return column.unit or unit_named("1")
    stem, wanted = split_name(column.name)
    if not wanted or wanted != column.unit or not name.startswith(f"{stem}_"):
        return None
    unit = unit_of_suffix(name.removeprefix(f"{stem}_"))
    if not unit:
        return None
    is_flow_as_energy = unit.kind == "power" and wanted.kind == "gas flow"
    return unit if unit.kind == wanted.kind or is_flow_as_energy else None


def _names_quantity(name: str, stem: str) -> bool:
    """Whether the name is the stem, alone or followed by something like a unit: `pressure`, `pressure_bar`."""
    if name == stem:
        return True
    if not name.startswith(f"{stem}_"):
        return False
    ending = name.removeprefix(f"{stem}_")
    return bool(_UNIT_LIKE.match(ending) or unit_of_suffix(ending))

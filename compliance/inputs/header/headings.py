"""Which of a file's columns is which, and in what unit.

Place in the pipeline: `layout` offers each of a grid's first rows to `match_headings`, to find the header. Only the
texts of that one row are read here, and no data. `cells` later converts the numbers as each `Heading` says.

`naming` says which headings each column of the table claims. A column with exactly one claim is matched. Any other is
a problem, unless it is optional and absent.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from compliance.basics.errors import Problem
from compliance.basics.origin import Heading
from compliance.basics.units import conversion, unit_named
from compliance.inputs.conditions import Conditions
from compliance.inputs.header import mends, sides
from compliance.inputs.header.naming import Naming, names_quantity, stem_of, unit_in
from compliance.inputs.words.vocabulary import COLUMN_NAMES, normalised
from compliance.plugin.input_tables import Column, InputTable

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
    further_sides: dict[str, int] = field(default_factory=dict)
    """The positions of the other side columns, by the names that `sides` gives them."""
    tentative: set[str] = field(default_factory=set)
    """Optional columns, and the hour, that were found by a further name. They are given up if their cells do not fit."""

    @property
    def side_columns(self) -> dict[str, int]:
        """The columns that say something of the readings, such as their hour or quality, and hold none."""
        main = {sides.HOUR: self.hour, sides.QUALITY: self.quality}
        return {name: position for name, position in main.items() if position is not None} | self.further_sides

    @property
    def side_positions(self) -> set[int]:
        return set(self.side_columns.values())


def match_headings(
    table: InputTable, texts: Sequence[str | None], file: str, row: int, conditions: Conditions
) -> Match:
    """Match the `texts` of one row to the table's columns. `file` and `row` are for the messages."""
    return _Matcher(table, texts, file, row, conditions).match_all()


def heading_for(text: str, position: int, name: str, column: Column, conditions: Conditions) -> Heading | None:
    """The heading, with the conversion from the unit in `name` to the column's.

    None if it gives a gas flow as energy, and the settings have no calorific value to convert it with.
    """
    unit = unit_in(name, column)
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


def _holds_values(column: Column) -> bool:
    """A historian's column of values is text until each tag's unit is known."""
    return column.unit is not None or column.gaps


class _Matcher:
    """Takes the columns that `naming` finds in one row, and collects the outcome in a `Match`."""

    def __init__(
        self, table: InputTable, texts: Sequence[str | None], file: str, row: int, conditions: Conditions
    ) -> None:
        self.table = table
        self.texts = texts
        self.file = file
        self.row = row
        self.conditions = conditions
        self.source = conditions.inputs.of(table.name)
        self.section = f"[inputs.{table.name}.columns]"
        self.naming = Naming(table, texts, self.source)
        self.match = Match(hour=self.naming.hour)

    def match_all(self) -> Match:
        unread = self.naming.unread()
        self._check_mapping(self.source.columns)
        units = self._unit_columns(unread)
        for column in self.table.columns:
            if positions := self.naming.claims[column.name]:
                self._take(column, positions)
            elif not self._take_with_unit_column(column, unread, units):
                self._explain_absence(column, unread)
        self._find_sides(unread, units)
        if self.naming.hour in self.naming.by_further_name:
            self.match.tentative.add(sides.HOUR)
        return self.match

    def _unit_columns(self, unread: Mapping[int, str]) -> dict[int, str | None]:
        """Each column of units, with the stem of the quantity that its heading names."""
        stems = [stem_of(column) for column in self.table.columns if _holds_values(column)]
        stem_by_word = {word: stem for stem in stems for word in (stem, *COLUMN_NAMES.get(stem, ()))}
        found = sides.unit_columns(unread, stem_by_word) if stems else {}
        return {position: stem_by_word.get(word or "") for position, word in found.items()}

    def _take_with_unit_column(self, column: Column, unread: Mapping[int, str], units: dict[int, str | None]) -> bool:
        """A heading with no clear unit is taken if a column gives the units. That column is then removed from `units`."""
        if not units or stem_of(column) == column.name:
            return False
        taken = {heading.position for heading in self.match.headings.values()}
        bare = self.naming.without_clear_unit(column)
        if not bare and sides.is_log(self.table) and column.gaps:
            bare = [position for position, name in unread.items() if name in ("value", "valoare")]
        if len(bare) != 1 or bare[0] in taken:
            return False
        [position] = bare
        named = [each for each, stem in units.items() if stem == stem_of(column)]
        unnamed = [each for each, stem in units.items() if stem is None]
        beside = [each for each in unnamed if each == position + 1]
        only = unnamed if len(unnamed) == 1 and not column.optional else []
        candidates = named or beside or only
        if not candidates:
            return False
        del units[candidates[0]]
        self.match.headings[column.name] = Heading(str(self.texts[position]), position)
        self.match.further_sides[sides.UNIT_OF + column.name] = candidates[0]
        return True

    def _find_sides(self, unread: Mapping[int, str], units: Mapping[int, str | None]) -> None:
        found = self.match.further_sides
        flags = sides.flag_columns(unread)
        self.match.quality = flags.pop(sides.QUALITY, None)
        if sides.is_log(self.table):
            found |= flags
        read = [column for column in self.table.columns if column.name in self.match.headings]
        of_values = {self.match.headings[column.name].position for column in read if _holds_values(column)}
        for position, stem in units.items():
            # Of several columns of units, each belongs to the column before it.
            if of_values and (stem or len(units) == 1 or position - 1 in of_values):
                found[f"{sides.UNIT}{position}"] = position
        times = [column for column in read if column.kind == "time"]
        zone = sides.zone_column(unread)
        if zone is not None and (times or "hour" in self.match.headings):
            found[sides.ZONE] = zone
        for column in times:
            date_name = self.naming.own_names[self.match.headings[column.name].position]
            hour = sides.hour_beside(date_name, unread)
            if hour is not None and column.name != "time":
                found[sides.hour_of(column.name)] = hour

    def _check_mapping(self, mapping: Mapping[str, str]) -> None:
        for name, text in mapping.items():
            if normalised(text) not in self.naming.own_names.values():
                message = f"there is no heading {text!r} for {name}"
                self._refuse("missing-column", message, f"Correct it under {self.section}.")

    def _take(self, column: Column, positions: list[int]) -> None:
        first, *repeats = positions
        text = str(self.texts[first])
        name = self.naming.names[first]
        if repeats:
            mend = "Keep one of the two columns. If two tables stand side by side, put one below the other."
            self._refuse("repeated-column", f"it repeats {text}", mend, at=repeats[0])
        elif heading := heading_for(text, first, name, column, self.conditions):
            self.match.headings[column.name] = heading
        else:
            mend = "Set gcv_kwh_sm3 under [gas], or give the column as a volume flow."
            self._refuse("needs-calorific-value", "an energy flow needs a calorific value", mend, at=first)
        if column.optional and first in self.naming.by_further_name:
            self.match.tentative.add(column.name)
        if first in self.naming.mapped and mends.contradicts(text, name, column):
            message = f"the heading says {mends.what_it_says(text, column)}, but {self.section} calls it {name}"
            self._refuse("conflicting-unit", message, mends.for_unit(text, column, self.section), at=first)

    def _explain_absence(self, column: Column, unread: Mapping[int, str]) -> None:
        """No heading names the column. One may name its quantity with no clear unit."""
        stem = stem_of(column)
        has_unit = stem != column.name
        vague = [position for position, name in unread.items() if has_unit and names_quantity(name, stem)]
        if not vague and not column.optional:
            vague = self.naming.without_clear_unit(column)
        if vague:
            mend = mends.for_unit(str(self.texts[vague[0]]), column, self.section)
            self._refuse("unclear-unit", "the heading does not settle the unit", mend, at=vague[0])
        elif not column.optional:
            self._refuse_as_missing(column, unread)

    def _refuse_as_missing(self, column: Column, unread: Mapping[int, str]) -> None:
        found = ", ".join(text for text in self.texts if text)[:_CHARACTERS_OF_A_HEADER_SHOWN]
        message = f"there is no column {column.name} ({column.meaning.lower()}); the header has: {found}"
        others = [str(self.texts[position]) for position in unread]
        self._refuse("missing-column", message, mends.for_missing(column, others, self.section))

    def _refuse(self, code: str, message: str, mend: str, at: int | None = None) -> None:
        heading = None if at is None else self.texts[at]
        self.match.problems.append(Problem(code, message, mend, file=self.file, row=self.row, column=heading))

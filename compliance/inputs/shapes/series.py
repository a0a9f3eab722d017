"""The columns of values in a matrix: which quantity each holds, in what unit, and what its header says of it."""

import re
from dataclasses import dataclass, field, replace

from compliance.basics.errors import InputError
from compliance.basics.origin import Heading, Stated
from compliance.basics.units import split_name
from compliance.inputs.header import sides
from compliance.inputs.shapes import reasons
from compliance.inputs.shapes.band import Band
from compliance.inputs.shapes.historian import tag_column
from compliance.inputs.shapes.measures import Statement, column_for, measured, refuse_two_units
from compliance.inputs.shapes.page import Label, Page
from compliance.inputs.shapes.phrases import is_other_figure, is_summary, says_nothing, split_unit, take_apart
from compliance.inputs.shapes.tags import Tag
from compliance.inputs.shapes.texts import ROW_NUMBERS, TOTALS, VALUES, words, words_of
from compliance.inputs.words.stated_units import units_meant
from compliance.inputs.words.vocabulary import QUALITY, choice_named, normalised
from compliance.plugin.input_tables import Column

TIME_WORDS = words("time timestamp timp data date ora datetime moment utc")
_LAST_WORD = re.compile(r"(?P<rest>.*\S)[\s_.:]+[(\[]?(?P<word>[^\W_]+)[)\]]?")


@dataclass
class Series:
    """A column of a matrix, as its header describes it."""

    position: int
    at: Stated
    """Its heading, for messages."""
    tag: Tag | None = None
    names: list[Label] = field(default_factory=list)
    """The texts that are left when all else is taken out, from the top down."""
    units: list[Statement] = field(default_factory=list)
    quantities: tuple[Column, ...] = ()
    labels: dict[str, Label] = field(default_factory=dict)
    """By the name of their column in the table."""
    hour: Label | None = None
    time_position: int | None = None
    """Where its own times are, if it has any."""
    flags: dict[str, int] = field(default_factory=dict)
    """The positions of its own quality flags, by the name of their side column."""
    column: Column | None = None
    heading: Heading | None = None

    @property
    def owner(self) -> str:
        """Whose values they are, in plain form. Columns of flags and of times are paired with it by this."""
        return normalised(self.tag.name if self.tag else " ".join(name.text for name in self.names))

    @property
    def spellings(self) -> list[str]:
        """What a user may call it in a setting: its heading, with or without the unit, or only the name in that."""
        return [self.at.text, split_unit(self.at.text)[0], *(name.text for name in self.names)]


def ending_of(text: str, endings: frozenset[str] | tuple[str, ...]) -> str | None:
    """`PT-101` for `PT-101 quality`, if `quality` is among the endings. It is empty for the ending alone."""
    if normalised(text) in endings:
        return ""
    for ending in endings:
        if normalised(text).endswith(f"_{ending}"):
            rest = text
            for _ in ending.split("_"):
                found = _LAST_WORD.fullmatch(rest)
                rest = found["rest"] if found else ""
            return rest
    return None


def choice_rows(band: Band, columns: list[Column]) -> dict[Column, set[int]]:
    """The rows of the header in which to look for each column's choices.

    If one row has nothing else, only that one, so that a point called `Intrare Nord` keeps its name.
    """
    found = {}
    for column in columns:
        whole = set()
        for number, row in zip(band.numbers, band.rows, strict=True):
            texts = {text for at, text in enumerate(row) if text and band.kinds[at] == "number"}
            texts = {text for text in texts if not is_summary(text, band.page) and not band.page.is_heading(text)}
            if texts and all(choice_named(text, column.choices) for text in texts):
                whole.add(number)
        found[column] = {min(whole)} if whole else set(band.numbers)
    return found


def describe(band: Band, position: int, stack: list[Stated], rows_of_choices: dict[Column, set[int]]) -> Series:
    """`stack` is the cells above the column, less any day or hour."""
    own = (band.stacks[position] or stack)[-1]
    series = Series(position, replace(own, position=position))
    tags = {cell: _tag_in(band, cell.text) for cell in stack}
    lowest_tag = next((cell for cell in reversed(stack) if tags[cell]), None)
    for cell in stack:
        found = tags[cell] if cell == lowest_tag else None
        if found:
            series.tag, unit = found
            series.at = replace(cell, position=position)
            if unit:
                series.units.append((cell, units_meant(unit)))
            continue
        with_choices = [column for column, rows in rows_of_choices.items() if cell.row in rows]
        phrase = take_apart(cell.text, band.page, with_choices, alone=cell.row in band.unit_rows)
        if phrase.unit:
            series.units.append((cell, units_meant(phrase.unit)))
        series.quantities = phrase.quantities or series.quantities
        for name, choice in phrase.choices.items():
            earlier = series.labels.setdefault(name, Label(choice, (cell,)))
            if earlier.text != choice:
                raise band.page.disagreement("conflicting-label", earlier.stated[0], cell, "Correct one of the two.")
        # `Intrări` among the points is their sum.
        is_a_choice = " " not in phrase.name and any(
            choice_named(phrase.name, each.choices) for each in rows_of_choices
        )
        if normalised(phrase.name) and not is_a_choice and not says_nothing(phrase.name, band.page):
            series.names.append(Label(phrase.name, (cell,)))
    if not series.tag:
        series.at = replace(series.at, text=band.text(position) or own.text)
    return series


def _tag_in(band: Band, text: str) -> tuple[Tag, str | None] | None:
    """The tag that a heading such as `PT-101 ValueY` or `PT-101 [barg]` names, and the unit beside it."""
    tags = band.page.tags
    if not tags:
        return None
    # PI writes its server before a tag: \\SERVER\PT-101.
    if normalised(text) not in tags and text.startswith("\\\\"):
        text = text.rpartition("\\")[2]
    if normalised(text) in tags:
        return tags[normalised(text)], None
    name, unit = split_unit(text)
    for each in (name, ending_of(name, VALUES), ending_of(name, TIME_WORDS)):
        if each and normalised(each) in tags:
            return tags[normalised(each)], unit
    return None


def flag_owner(band: Band, position: int) -> str | None:
    """Whose quality flags a column holds, in plain form. Empty if its heading names nobody, and None if it holds none."""
    ending = flag_ending(band, position)
    if ending is None:
        return None
    stack = band.stacks[position]
    rest = ending_of(stack[-1].text, (ending,))
    return normalised(split_unit(rest or " ".join(cell.text for cell in stack[:-1]))[0])


def flag_side(band: Band, position: int) -> str:
    """The side column that such flags go to. Its name says whether `True` is good or bad."""
    ending = flag_ending(band, position)
    return sides.QUALITY if ending in QUALITY else f"{sides.FLAG}{ending}"


def flag_ending(band: Band, position: int) -> str | None:
    stack = band.stacks[position]
    if not stack or normalised(stack[-1].text) in band.page.tags:
        return None
    words = words_of(stack[-1].text)
    endings = ("_".join(words[-count:]) for count in (2, 1))
    return next((ending for ending in endings if sides.is_flag_heading(ending)), None)


def reason_to_leave(band: Band, series: Series, *, is_tagged: bool, is_dated: bool) -> str | None:
    """Why a column is not read, as far as its header and its cells tell. `is_dated`: a day or an hour heads it."""
    page = band.page
    texts = [cell.text for cell in band.stacks[series.position]]
    if (series.tag and series.tag.is_ignored) or any(map(page.is_ignored, (series.at.text, *texts))):
        return reasons.IGNORED
    if series.tag:
        return None
    if any(is_summary(text, page) for text in texts) or _is_listed_as_total(page, series):
        return reasons.TOTAL
    if normalised(series.at.text) in ROW_NUMBERS or series.at.text == "#":
        return reasons.ROW_NUMBER
    if is_tagged:
        return reasons.UNKNOWN_TAG
    if is_dated:
        return None
    if band.kinds[series.position] != "number":
        return reasons.EMPTY if band.kinds[series.position] == "empty" else reasons.NO_NUMBERS
    if any(is_other_figure(name.text) for name in series.names):
        return _reason_for_other_quantity(band, series)
    return None


def _is_listed_as_total(page: Page, series: Series) -> bool:
    """A column that both settings name counts, as when `not_totals` has its whole heading and `totals` its name."""
    return page.lists_as_total(*series.spellings) and not page.lists_as_no_total(*series.spellings)


def refuse_unclear_total(band: Band, series: Series) -> None:
    """`Total E&P` may be a firm."""
    for name in series.names:
        [cell] = name.stated
        is_settled = band.page.lists_as_no_total(name.text, cell.text, split_unit(cell.text)[0])
        if not is_settled and not TOTALS.isdisjoint({words_of(name.text)[0], words_of(name.text)[-1]}):
            mend = f"List the name in totals or in not_totals, under {band.page.section}."
            raise InputError([band.page.problem("unclear-total", "this may be a total column", mend, cell)])


def find_column(band: Band, series: Series) -> str | None:
    """Sets the column of the table that the series holds. If there is none, gives the reason to leave it."""
    if series.tag:
        series.column, series.units = tag_column(band.context, series.tag, series.units)
        return None if series.column else reasons.OTHER_TABLE
    refuse_two_units(band.context, series.units)
    series.column = column_for(band.context, series.units, series.quantities)
    return None if series.column else _reason_for_other_quantity(band, series)


def _reason_for_other_quantity(band: Band, series: Series) -> str:
    """There is nothing to warn of if its unit is that of a column of the table which no chosen method reads."""
    table = band.page.table
    not_read = set(table.not_asked) - {column.name for column in table.columns}
    their_units = [split_name(name)[1] for name in not_read]
    their_kinds = {unit.kind for unit in their_units if unit}
    is_not_asked = any(unit.kind in their_kinds for _, units in series.units for unit in units)
    return reasons.NOT_ASKED if is_not_asked else reasons.OTHER_QUANTITY


def settle_unit(band: Band, series: Series, beside: list[Statement]) -> None:
    """`beside` are the units in a column of the matrix, which hold for all its values."""
    if series.column:
        series.heading = measured(band.context, series.column, series.at, [*series.units, *beside], series.tag)

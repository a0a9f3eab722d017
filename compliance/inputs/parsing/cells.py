"""A block's text cells to typed columns.

Place in the pipeline: after `layout` or `historian` has cut a `Block` from a grid, and before `assembly` joins the
blocks of a table and `validation` checks their values.

This module decides how a file's numbers are to be read (decimal mark, markers of gaps), and says which cells cannot be.
`cell_times` does the same for dates and times. A cell that cannot be read becomes null and adds a problem to the block,
so that all such cells are reported at once.
"""

import re
from dataclasses import replace
from functools import cached_property

import polars as pl

from compliance.basics.detection import LIMIT_SIGN, NOT_FOUND, NOT_FOUND_OR_TRACES
from compliance.basics.findings import Rule
from compliance.basics.origin import written
from compliance.basics.progress import checkpoint
from compliance.inputs import notes
from compliance.inputs.by_file import conditions_of
from compliance.inputs.conditions import Conditions
from compliance.inputs.header.layout import Block
from compliance.inputs.parsing.cell_times import TimeParser
from compliance.inputs.parsing.later_rows import dating_column, is_later
from compliance.inputs.parsing.quality import flagged_as_bad
from compliance.inputs.parsing.thousands import Thousands
from compliance.inputs.parsing.unit_columns import apply_units
from compliance.inputs.parsing.unread_columns import review_unread
from compliance.inputs.words import vocabulary
from compliance.inputs.words.numbers import decimal_mark, doubtful, parse_numbers
from compliance.plugin.input_tables import Column, InputTable

BELOW_DETECTION = Rule(
    "input-below-detection",
    "info",
    "Components in {file} that are below the detection limit count as 0 in {count:cell,|cells, first} at row {row}.",
    title="Below the detection limit",
)
# A limit of 1 % or more is no limit of detection, and to take it as 0 would change the gas.
_BELOW_A_LIMIT = re.compile(r"(<=?|≤|sub )\s*(0?[.,]\d+|\d([.,]\d+)?e-\d+)\s*%?", re.IGNORECASE)
_CHAINAGE = r"(?i)^(?:km\s*)?(?<km>\d+)\s*\+\s*(?<m>\d{3})$"


def dtype_of(column: Column, timezone: str) -> pl.DataType:
    match column.kind:
        case "number":
            return pl.Float64()
        case "text":
            return pl.String()
        case "date":
            return pl.Date()
    return pl.Datetime("us", timezone)


class Parser:
    """Types the cells of one block, and adds to the block its problems, its findings and what it detects.

    `siblings` are all the blocks of the table. They are consulted where the block alone leaves a convention open.
    """

    def __init__(self, table: InputTable, block: Block, siblings: list[Block], conditions: Conditions) -> None:
        conditions = conditions_of(block.grid, table.name, conditions)
        self.table = table
        self.block = block
        self.siblings = siblings
        self.conditions = conditions
        self.source = conditions.inputs.of(table.name)
        self.times = TimeParser(table, block, siblings, conditions)

    @property
    def cells(self) -> pl.DataFrame:
        return self.block.cells

    def parse(self) -> pl.DataFrame:
        """Every column of the table, in its declared unit, with a row for each of the block's."""
        apply_units(self.table, self.block, self.conditions)
        review_unread(self.table, self.block, self.conditions)
        if self.conditions.through:
            self.block.later = self._later_rows()
        return pl.DataFrame({column.name: self._column(column) for column in self.table.columns})

    def _later_rows(self) -> pl.Series | None:
        column = dating_column(self.table)
        if column is None:
            return None
        # On a copy, so that what is wrong with the dates is said once, and only of the rows that count.
        trial = replace(self.block, problems=[], findings=[])
        dates = Parser(self.table, trial, self.siblings, self.conditions)._column(column)
        return dates.to_frame(column.name).select(is_later(self.table, column, self.conditions)).to_series()

    def _column(self, column: Column) -> pl.Series:
        checkpoint()
        if written(column.name) not in self.cells.columns:
            return pl.repeat(None, len(self.cells), dtype=dtype_of(column, self.conditions.timezone), eager=True)
        texts = self.cells[written(column.name)]
        if column.kind == "number":
            return self._numbers(column, texts)
        if column.kind == "text":
            return _names(column, texts)
        return self.times.parse(column, texts)

    # Numbers

    def _numbers(self, column: Column, texts: pl.Series) -> pl.Series:
        stored = self.block.stored_as_number(texts)
        texts = self._as_plain_numbers(column, texts)
        if self._decimal_mark is None:
            message = "this can be read with a decimal mark or a thousands separator"
            mend = f'Set decimal_mark = "." or "," under [inputs.{self.table.name}], or under [inputs] for every table.'
            self.block.refuse(doubtful(texts) & ~stored, "unclear-number", column.name, message, mend)
        numbers = parse_numbers(texts, self._decimal_mark or ".")
        if stored.any():
            # The grid writes a stored number with a point, whatever mark the file's text cells have.
            numbers = parse_numbers(texts, ".").zip_with(stored, numbers)
        self._refuse_percent_format(column, numbers, stored)
        if column.name.endswith("mole_percent"):
            numbers = self._with_traces_as_zero(texts, numbers)
        gaps = self._gaps(column, texts, numbers)
        self._refuse_bad_numbers(column, texts.is_not_null() & numbers.is_null() & ~gaps)
        self.block.note(notes.GAPS, gaps)
        numbers = numbers.set(gaps, None)
        if self._decimal_mark is not None:
            thousands = Thousands(self.table, self.block, column, numbers, self._decimal_mark)
            numbers = thousands.review(is_settled=self.source.decimal_mark is not None)
        return self.block.in_declared_unit(column.name, numbers)

    def _as_plain_numbers(self, column: Column, texts: pl.Series) -> pl.Series:
        """The cells in the form that the column `also_takes`, written as any other number is."""
        if column.also_takes == "below-detection":
            names_no_limit = texts.str.contains(NOT_FOUND).fill_null(False)
            return texts.set(names_no_limit, None).str.replace(LIMIT_SIGN, "")
        if column.also_takes == "chainage" and self._is_in_km(column):
            # The last zero keeps 12.350 from being taken for thousands.
            return texts.str.replace(_CHAINAGE, "${km}" + (self._decimal_mark or ".") + "${m}0")
        return texts

    def _is_in_km(self, column: Column) -> bool:
        headings = [part.headings[column.name] for part in self.block.parts if column.name in part.headings]
        return all(heading.unit == "km" for heading in headings)

    def _with_traces_as_zero(self, texts: pl.Series, numbers: pl.Series) -> pl.Series:
        words = texts.filter(numbers.is_null()).drop_nulls().unique()
        traces = [word for word in words if _is_below_detection(word)]
        is_a_trace = texts.is_in(pl.Series(traces, dtype=pl.String).implode()).fill_null(False)
        self.block.note(BELOW_DETECTION, is_a_trace)
        return numbers.set(is_a_trace, 0)

    @cached_property
    def _decimal_mark(self) -> str | None:
        """From the settings, or this block, or else the table's files that have the same separator."""
        separator = self.block.detected.get("separator")
        mark: str | None = self.source.decimal_mark
        if mark is None:
            mark = self._mark_shown_by([self.block], separator)
        if mark is None:
            alike = [block for block in self.siblings if block.detected.get("separator") == separator]
            mark = self._mark_shown_by(alike, separator)
        self.block.detected["decimal_mark"] = mark
        return mark

    def _mark_shown_by(self, blocks: list[Block], separator: str | None) -> str | None:
        typed_as_text = []
        for block in blocks:
            for texts in block.texts(self.table, "number"):
                typed_as_text.append(texts.filter(~block.stored_as_number(texts)))
        if any(column.also_takes == "below-detection" for column in self.table.columns):
            typed_as_text = [texts.str.replace(LIMIT_SIGN, "") for texts in typed_as_text]
        return decimal_mark(typed_as_text, separator)

    def _refuse_percent_format(self, column: Column, numbers: pl.Series, stored: pl.Series) -> None:
        """We know only that the workbook has a percent format somewhere. A value above 1 clears the column."""
        if not self.block.detected.get("percent_cells") or not column.name.endswith("_percent"):
            return
        if (numbers > 1).any():
            return
        message = "a cell that shows 5% holds 0.05, so this may be a hundred times too small"
        mend = "Write 5 for 5 %, and use no percent format in the workbook; or save the sheet as CSV."
        self.block.refuse(stored & (numbers != 0), "unclear-percent", column.name, message, mend)

    def _refuse_bad_numbers(self, column: Column, bad: pl.Series) -> None:
        mark = "comma" if self._decimal_mark == "," else "point"
        # Only a reading may be emptied without harm. An empty optional cell stands for a default.
        mend = f"Write a number with a decimal {mark}, as elsewhere in the file, and in the unit of its heading."
        if column.gaps:
            mend += " Leave a missing reading empty, or list its marker in gap_markers under [inputs]."
        if column.name == "diameter_mm":
            mend += ' A nominal size, such as DN 600 or 24", is not the bore.'
        self.block.refuse(bad, "bad-number", column.name, "not a number", mend)

    # Gaps

    def _gaps(self, column: Column, texts: pl.Series, numbers: pl.Series) -> pl.Series:
        """The cells that a word, a special number or a quality flag marks as having no value."""
        words = texts.filter(numbers.is_null()).drop_nulls().unique()
        # Cells with nothing but digits and marks are faulty numbers, and there may be very many of them.
        words = words.filter(~words.str.contains(r"^[\d.,\s]+$"))
        markers = pl.Series([word for word in words if self._marks_a_gap(column, word)], dtype=pl.String)
        gaps = texts.is_in(markers.implode())
        if column.gaps:
            gaps = gaps | numbers.is_in(self._gap_numbers())
            gaps = gaps | flagged_as_bad(self.block, column.name, self.source.good_quality)
        return gaps.fill_null(False)

    def _marks_a_gap(self, column: Column, word: str) -> bool:
        if column.gaps:
            return vocabulary.is_system_state(word) or word.lower() in map(str.lower, self.source.gap_markers)
        return column.optional and word.lower() in vocabulary.NOT_GIVEN

    def _gap_numbers(self) -> list[float]:
        own = parse_numbers(pl.Series(self.source.gap_markers, dtype=pl.String), ".").drop_nulls()
        return [*vocabulary.GAP_NUMBERS, *own]


def _is_below_detection(text: str) -> bool:
    without_punctuation = vocabulary.normalised(text).replace("_", " ")
    return bool(_BELOW_A_LIMIT.fullmatch(text) or re.match(NOT_FOUND_OR_TRACES, without_punctuation))


def _names(column: Column, texts: pl.Series) -> pl.Series:
    changed = {}
    for name in texts.drop_nulls().unique():
        standard = _as_choice(name, column.choices) if column.choices else vocabulary.same_letters(name)
        if standard != name:
            changed[name] = standard
    return texts.replace(changed) if changed else texts


def _as_choice(name: str, choices: tuple[str, ...]) -> str:
    """The choice that a name spells or translates. Any other name stays, for `validation` to refuse."""
    if name.lower() in choices:
        return name.lower()
    return vocabulary.choice_named(name, choices) or name

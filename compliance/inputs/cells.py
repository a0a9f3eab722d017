"""A block's text cells to typed columns.

Place in the pipeline: after `layout` or `historian` has cut a `Block` from a grid, and before `assembly` joins the
blocks of a table and `validation` checks their values.

This module decides how a file is to be read (decimal mark, order of dates, time zone, markers of gaps), and says which
cells cannot be. `numbers` and `times` do the parsing. A cell that cannot be read becomes null and adds a problem to the
block, so that all such cells are reported at once.
"""

import re
from functools import cached_property

import polars as pl

from compliance.basics.findings import Finding, Rule
from compliance.basics.origin import ROW, SOURCE, written
from compliance.inputs import notes, vocabulary
from compliance.inputs.conditions import Conditions
from compliance.inputs.layout import HOUR, QUALITY, Block
from compliance.inputs.numbers import decimal_mark, doubtful, parse_numbers
from compliance.inputs.times import date_order, parse_dates, parse_times, settle_repeated_hour, with_hours
from compliance.plugin.input_tables import Column, InputTable

_SAYS_UTC = re.compile(r"(?i)(?<![a-z])(utc|gmt)(?![a-z])")
_MOST_FLAGS_SHOWN = 8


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
        self.table = table
        self.block = block
        self.siblings = siblings
        self.conditions = conditions
        self.cells = block.cells
        self.source = conditions.inputs.of(table.name)

    def parse(self) -> pl.DataFrame:
        """Every column of the table, in its declared unit, with a row for each of the block's."""
        return pl.DataFrame({column.name: self._column(column) for column in self.table.columns})

    def _column(self, column: Column) -> pl.Series:
        if written(column.name) not in self.cells.columns:
            return pl.repeat(None, len(self.cells), dtype=dtype_of(column, self.conditions.timezone), eager=True)
        texts = self.cells[written(column.name)]
        if column.kind == "number":
            return self._numbers(column, texts)
        if column.kind == "text":
            return _names(column, texts)
        self._refuse_unclear_dates(column, texts)
        if column.kind == "time":
            return self._times(column, texts)
        return self._dates(column, texts)

    def _texts(self, block: Block, *kinds: str) -> list[pl.Series]:
        """The block's columns of these kinds."""
        names = [written(column.name) for column in self.table.columns if column.kind in kinds]
        return [block.cells[name] for name in names if name in block.cells.columns]

    # Numbers

    def _numbers(self, column: Column, texts: pl.Series) -> pl.Series:
        stored = _stored_as_number(self.block, texts)
        if self._decimal_mark is None:
            message = "this can be read with a decimal mark or a thousands separator"
            mend = 'Set decimal_mark = "." or "," under [inputs].'
            self.block.refuse(doubtful(texts) & ~stored, "unclear-number", column.name, message, mend)
        numbers = parse_numbers(texts, self._decimal_mark or ".")
        if stored.any():
            # The grid writes a stored number with a point, whatever mark the file's text cells have.
            numbers = parse_numbers(texts, ".").zip_with(stored, numbers)
        self._refuse_percent_format(column, numbers, stored)
        gaps = self._gaps(column, texts, numbers)
        self._refuse_bad_numbers(column, texts.is_not_null() & numbers.is_null() & ~gaps)
        self._note(notes.GAPS, gaps)
        return self._in_declared_unit(column, numbers.set(gaps, None))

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
            for texts in self._texts(block, "number"):
                typed_as_text.append(texts.filter(~_stored_as_number(block, texts)))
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
        mend = f"Write a number with a decimal {mark}, as elsewhere in the file, or leave the cell empty."
        if column.gaps:
            mend += " A marker of a missing reading can be listed in gap_markers under [inputs]."
        self.block.refuse(bad, "bad-number", column.name, "not a number", mend)

    def _in_declared_unit(self, column: Column, numbers: pl.Series) -> pl.Series:
        headings = [part.headings[column.name] for part in self.block.parts]
        scale = pl.Series([heading.scale for heading in headings], dtype=pl.Float64)
        shift = pl.Series([heading.shift for heading in headings], dtype=pl.Float64)
        if len(headings) > 1:
            # Each tag of a historian's export has its own unit.
            part_of_row = self.cells[SOURCE]
            scale = scale[part_of_row]
            shift = shift[part_of_row]
        return numbers * scale + shift

    # Gaps

    def _gaps(self, column: Column, texts: pl.Series, numbers: pl.Series) -> pl.Series:
        """The cells that a word, a special number or a quality flag marks as having no value."""
        words = texts.filter(numbers.is_null()).drop_nulls().unique()
        markers = words.filter(words.str.to_lowercase().is_in(self._gap_words(column)))
        gaps = texts.is_in(markers.implode())
        if column.gaps:
            gaps = gaps | numbers.is_in(self._gap_numbers())
            if QUALITY in self.cells.columns:
                gaps = gaps | self._flagged_as_bad(column)
        return gaps.fill_null(False)

    def _gap_words(self, column: Column) -> list[str]:
        if column.gaps:
            own = [marker.lower() for marker in self.source.gap_markers]
            return [*vocabulary.GAP_MARKERS, *own]
        if column.optional:
            return list(vocabulary.NOT_GIVEN)
        return []

    def _gap_numbers(self) -> list[float]:
        own = parse_numbers(pl.Series(self.source.gap_markers, dtype=pl.String), ".").drop_nulls()
        return [*vocabulary.GAP_NUMBERS, *own]

    def _flagged_as_bad(self, column: Column) -> pl.Series:
        flags = self.cells[QUALITY].str.to_lowercase()
        if self.source.good_quality is not None:
            return ~flags.is_in([flag.lower() for flag in self.source.good_quality])
        bad = flags.str.contains(vocabulary.BAD_QUALITY) | flags.is_in(vocabulary.GAP_MARKERS)
        unknown = ~bad & ~flags.str.contains(vocabulary.GOOD_QUALITY)
        examples = flags.filter(unknown).unique().sort()[:_MOST_FLAGS_SHOWN]
        message = f"its quality flag is not known ({', '.join(examples)})"
        mend = "List the good flags in good_quality under [inputs]."
        self.block.refuse(unknown, "unclear-quality", column.name, message, mend)
        return bad

    # Dates and times

    @cached_property
    def _date_order(self) -> str | None:
        """From the settings, or this block, or else all the table's files: one day's export seldom settles it."""
        order: str | None = self.source.date_order
        if order is None:
            order = self._order_shown_by([self.block])
        if order is None:
            order = self._order_shown_by(self.siblings)
        self.block.detected["date_order"] = order
        return order

    def _order_shown_by(self, blocks: list[Block]) -> str | None:
        distinct = [texts.unique() for block in blocks for texts in self._texts(block, "date", "time")]
        return date_order(pl.concat(distinct))

    def _refuse_unclear_dates(self, column: Column, texts: pl.Series) -> None:
        if self._date_order is None:
            message = "no date shows whether the day or the month comes first"
            mend = 'Set date_order = "day-first" or "month-first" under [inputs].'
            self.block.refuse(texts.is_not_null(), "unclear-date", column.name, message, mend)

    def _dates(self, column: Column, texts: pl.Series) -> pl.Series:
        dates = parse_dates(texts, self._date_order)
        unread = texts.is_not_null() & dates.is_null()
        self.block.refuse(unread, "bad-date", column.name, "not a date", "Write 2026-11-30.")
        return dates

    def _times(self, column: Column, texts: pl.Series) -> pl.Series:
        given = texts.is_not_null()
        if HOUR in self.cells.columns:
            texts = with_hours(texts, self.cells[HOUR], self._date_order)
        zone = self._zone_of(column)
        self.block.detected["timezone"] = zone
        times = parse_times(texts, zone, self._date_order)
        self._refuse_bad_times(column, given, times, zone)
        if column.name in self.table.key:
            instants = self._instants_of_log(column, times)
        else:
            # Outside a log, the order of the rows says nothing about the hour that clocks repeat.
            repeated = times["early"] != times["late"]
            message = f"clocks in {zone} show this time twice"
            self.block.refuse(repeated, "repeated-hour", column.name, message, "Add the offset from UTC.")
            instants = times["early"]
        return instants.dt.convert_time_zone(self.conditions.timezone)

    def _zone_of(self, column: Column) -> str:
        """The time zone of those times that have no offset."""
        if self.source.timezone:
            return self.source.timezone
        # All the parts of a block share their column of times.
        heading = self.block.parts[0].headings[column.name].text
        hour_heading = self.block.detected.get("hour_column", "")
        if _SAYS_UTC.search(f"{heading} {hour_heading}"):
            return "UTC"
        return self.conditions.timezone

    def _refuse_bad_times(self, column: Column, given: pl.Series, times: pl.DataFrame, zone: str) -> None:
        no_instant = given & times["early"].is_null()
        is_a_time = times["wall"].is_not_null()
        mend = "Write 2026-11-30 07:00, 30.11.2026 07:00 or 2026-11-30T07:00+02:00."
        self.block.refuse(no_instant & ~is_a_time, "bad-time", column.name, "not a date and time", mend)
        message = f"clocks in {zone} skip this hour"
        mend = "If the export is in UTC or keeps winter time, set timezone under [inputs], or add its offset."
        self.block.refuse(no_instant & is_a_time, "skipped-hour", column.name, message, mend)

    def _instants_of_log(self, column: Column, times: pl.DataFrame) -> pl.Series:
        """In the hour that clocks repeat, a reading whose pass cannot be told is taken as the first, with a finding."""
        rest_of_key = [written(name) for name in self.table.key if name != column.name]
        instruments = self.cells.select(SOURCE, *rest_of_key)
        instants = settle_repeated_hour(times, instruments)
        self._note(notes.AMBIGUOUS_HOUR, instants.is_null() & times["early"].is_not_null())
        return instants.fill_null(times["early"])

    def _note(self, rule: Rule, where: pl.Series) -> None:
        """Add one finding for all the rows in which `where` is true."""
        rows = where.arg_true()
        if not rows.is_empty():
            file = self.block.grid.label
            values = {"count": len(rows), "file": file, "row": self.cells[ROW][rows[0]]}
            self.block.findings.append(Finding(rule, file, values))


def _stored_as_number(block: Block, texts: pl.Series) -> pl.Series:
    """The cells that a workbook or a Parquet file holds as numbers, and not as text."""
    if block.grid.numerals is None:
        return pl.repeat(False, len(texts), eager=True)
    return texts.is_in(block.grid.numerals.implode()).fill_null(False)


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

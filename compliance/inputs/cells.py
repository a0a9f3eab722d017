"""A block's text cells to typed columns."""

import re
from functools import cached_property

import polars as pl

from compliance.basics.findings import Finding, Rule
from compliance.basics.origin import ROW, SOURCE, Origin, written
from compliance.inputs import notes, vocabulary
from compliance.inputs.headings import Conditions
from compliance.inputs.layout import HOUR, QUALITY, Block
from compliance.inputs.numbers import decimal_mark, doubtful, parse_numbers
from compliance.inputs.times import date_order, parse_dates, parse_times, settle_repeated_hour, with_hours
from compliance.plugin.input_tables import Column, InputTable


def dtype_of(column: Column, timezone: str) -> pl.DataType:
    return {"number": pl.Float64(), "text": pl.String(), "date": pl.Date()}.get(column.kind) or pl.Datetime(
        "us", timezone
    )


class Parser:
    """Adds its problems, findings and what it detects to the block. `siblings` are all the blocks of the table."""

    def __init__(self, table: InputTable, block: Block, siblings: list[Block], conditions: Conditions) -> None:
        self.table, self.block, self.siblings, self.conditions = table, block, siblings, conditions
        self.cells, self.source = block.cells, conditions.inputs.of(table.name)

    def parse(self) -> pl.DataFrame:
        return pl.DataFrame({column.name: self._column(column) for column in self.table.columns})

    def _column(self, column: Column) -> pl.Series:
        if written(column.name) not in self.cells.columns:
            return pl.repeat(None, len(self.cells), dtype=dtype_of(column, self.conditions.timezone), eager=True)
        texts = self.cells[written(column.name)]
        if column.kind == "number":
            return self._numbers(column, texts)
        if column.kind == "text":
            return _names(column, texts)
        if self._date_order is None:
            mend = 'Set date_order = "day-first" or "month-first" under [inputs].'
            message = "no date shows whether the day or the month comes first"
            self._refuse(texts.is_not_null(), "unclear-date", column, message, mend)
        if column.kind == "time":
            return self._times(column, texts)
        dates = parse_dates(texts, self._date_order)
        self._refuse(texts.is_not_null() & dates.is_null(), "bad-date", column, "not a date", "Write 2026-11-30.")
        return dates

    def _texts(self, block: Block, *kinds: str) -> list[pl.Series]:
        names = (written(column.name) for column in self.table.columns if column.kind in kinds)
        return [block.cells[name] for name in names if name in block.cells.columns]

    @cached_property
    def _date_order(self) -> str | None:
        """One day's export seldom settles it, so the table's other files are heard too."""
        order: str | None = self.source.date_order
        for blocks in ([self.block], self.siblings):
            order = order or date_order(pl.concat(t.unique() for b in blocks for t in self._texts(b, "date", "time")))
        self.block.detected["date_order"] = order
        return order

    @cached_property
    def _decimal_mark(self) -> str | None:
        mark: str | None = self.source.decimal_mark
        separator = self.block.detected.get("separator")
        for blocks in ([self.block], [each for each in self.siblings if each.detected.get("separator") == separator]):
            columns = (texts.filter(~_stored_as_number(b, texts)) for b in blocks for texts in self._texts(b, "number"))
            mark = mark or decimal_mark(list(columns), separator)
        self.block.detected["decimal_mark"] = mark
        return mark

    def _numbers(self, column: Column, texts: pl.Series) -> pl.Series:
        mark, stored = self._decimal_mark, _stored_as_number(self.block, texts)
        if mark is None:
            message = "this can be read with a decimal mark or a thousands separator"
            mend = 'Set decimal_mark = "." or "," under [inputs].'
            self._refuse(doubtful(texts) & ~stored, "unclear-number", column, message, mend)
        numbers = parse_numbers(texts, mark or ".")
        numbers = parse_numbers(texts, ".").zip_with(stored, numbers) if stored.any() else numbers
        if self.block.detected.get("percent_cells") and column.name.endswith("_percent") and not (numbers > 1).any():
            message = "a cell that shows 5% holds 0.05, so this may be a hundred times too small"
            mend = "Write 5 for 5 %, and use no percent format in the workbook; or save the sheet as CSV."
            self._refuse(stored & (numbers != 0), "unclear-percent", column, message, mend)
        gaps = self._gaps(column, texts, numbers)
        name = "comma" if mark == "," else "point"
        mend = f"Write a number with a decimal {name}, as elsewhere in the file, or leave the cell empty."
        mend += " A marker of a missing reading can be listed in gap_markers under [inputs]." * column.gaps
        self._refuse(texts.is_not_null() & numbers.is_null() & ~gaps, "bad-number", column, "not a number", mend)
        self._note(notes.GAPS, gaps)
        headings = [part.headings[column.name] for part in self.block.parts]
        scale, shift = (
            pl.Series([getattr(h, each) for h in headings], dtype=pl.Float64) for each in ("scale", "shift")
        )
        if len(headings) > 1:
            scale, shift = scale[self.cells[SOURCE]], shift[self.cells[SOURCE]]
        return numbers.set(gaps, None) * scale + shift

    def _gaps(self, column: Column, texts: pl.Series, numbers: pl.Series) -> pl.Series:
        own = self.source.gap_markers
        markers = vocabulary.GAP_MARKERS if column.gaps else vocabulary.NOT_GIVEN * column.optional
        words = texts.filter(numbers.is_null()).drop_nulls().unique()
        marked = words.filter(words.str.to_lowercase().is_in([*markers, *(each.lower() for each in own * column.gaps)]))
        gaps = texts.is_in(marked.implode())
        if column.gaps:
            sentinels = parse_numbers(pl.Series(own, dtype=pl.String), ".").drop_nulls()
            gaps = gaps | numbers.is_in([*vocabulary.GAP_NUMBERS, *sentinels]) | self._flagged(column)
        return gaps.fill_null(False)

    def _flagged(self, column: Column) -> pl.Series | bool:
        if QUALITY not in self.cells.columns:
            return False
        flags = self.cells[QUALITY].str.to_lowercase()
        if self.source.good_quality is not None:
            return ~flags.is_in([each.lower() for each in self.source.good_quality])
        bad = flags.str.contains(vocabulary.BAD_QUALITY) | flags.is_in(vocabulary.GAP_MARKERS)
        unknown = ~bad & ~flags.str.contains(vocabulary.GOOD_QUALITY)
        message = f"its quality flag is not known ({', '.join(flags.filter(unknown).unique().sort()[:8])})"
        self._refuse(unknown, "unclear-quality", column, message, "List the good flags in good_quality under [inputs].")
        return bad

    def _times(self, column: Column, texts: pl.Series) -> pl.Series:
        given = texts.is_not_null()
        if HOUR in self.cells.columns:
            texts = with_hours(texts, self.cells[HOUR], self._date_order)
        headings = f"{self.block.parts[0].headings[column.name].text} {self.block.detected.get('hour_column')}"
        in_utc = re.search(r"(?i)(?<![a-z])(utc|gmt)(?![a-z])", headings)
        zone = self.source.timezone or ("UTC" if in_utc else self.conditions.timezone)
        self.block.detected["timezone"] = zone
        times = parse_times(texts, zone, self._date_order)
        unread = given & times["early"].is_null()
        mend = "Write 2026-11-30 07:00, 30.11.2026 07:00 or 2026-11-30T07:00+02:00."
        self._refuse(unread & times["wall"].is_null(), "bad-time", column, "not a date and time", mend)
        mend = "If the export is in UTC or keeps winter time, set timezone under [inputs], or add its offset."
        self._refuse(
            unread & times["wall"].is_not_null(), "skipped-hour", column, f"clocks in {zone} skip this hour", mend
        )
        if column.name in self.table.key:
            others = [written(name) for name in self.table.key if name != column.name]
            instants = settle_repeated_hour(times, self.cells.select(SOURCE, *others))
            self._note(notes.AMBIGUOUS_HOUR, instants.is_null() & times["early"].is_not_null())
            times = times.with_columns(early=instants.fill_null(times["early"]))
        else:
            message = f"clocks in {zone} show this time twice"
            self._refuse(times["early"] != times["late"], "repeated-hour", column, message, "Add the offset from UTC.")
        return times["early"].dt.convert_time_zone(self.conditions.timezone)

    def _note(self, rule: Rule, where: pl.Series) -> None:
        if len(rows := where.arg_true()):
            values = {"count": len(rows), "file": self.block.grid.label, "row": self.cells[ROW][rows[0]]}
            self.block.findings.append(Finding(rule, self.block.grid.label, values))

    def _refuse(self, bad: pl.Series, code: str, column: Column, message: str, mend: str) -> None:
        if len(rows := bad.arg_true()):
            self.block.problems += Origin(self.block.parts, self.cells).problems(rows, code, column.name, message, mend)


def _stored_as_number(block: Block, texts: pl.Series) -> pl.Series:
    if block.grid.numerals is None:
        return pl.repeat(False, len(texts), eager=True)
    return texts.is_in(block.grid.numerals.implode()).fill_null(False)


def _names(column: Column, texts: pl.Series) -> pl.Series:
    def standard(name: str) -> str:
        if not column.choices:
            return vocabulary.same_letters(name)
        spellings = vocabulary.CHOICES | {vocabulary.normalised(choice): choice for choice in column.choices}
        return name.lower() if name.lower() in column.choices else spellings.get(vocabulary.normalised(name), name)

    changed = {name: new for name in texts.drop_nulls().unique() if (new := standard(name)) != name}
    return texts.replace(changed) if changed else texts

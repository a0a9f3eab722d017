"""The table of the first page: each headline figure, last month's, and the change."""

from calendar import monthrange
from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl
from markupsafe import Markup

from compliance.basics.errors import TrailError
from compliance.basics.gasdays import parse_month
from compliance.reporting.language import Language
from compliance.reporting.month_before import Earlier, Pair, headline_pairs, run_before
from compliance.reporting.tiles import Tile
from compliance.reporting.view import ESTIMATE_MARK, GAP, Report, fitting_digits
from compliance.trail.encoding import ROW_NUMBER
from compliance.trail.record import Record

_MOST_PERCENT = 1000
"""A greater change says only that last month's figure was next to nothing."""


@dataclass(frozen=True)
class Line:
    tile: Tile
    before: str = GAP
    change: str = GAP
    """This month's figure less last month's."""
    percent: str = ""
    daily_percent: str = ""
    """The change in a total's mean per gas day, where the months differ in length."""


@dataclass(frozen=True)
class Figures:
    lines: list[Line]
    earlier: Earlier | None
    """None for a summary."""
    name_before: str = ""
    days: int = 0
    days_before: int = 0
    is_compared: bool = False

    @property
    def has_daily_means(self) -> bool:
        return any(line.daily_percent for line in self.lines)

    @property
    def has_gaps(self) -> bool:
        return any(line.before == GAP for line in self.lines)


def figures_of(record: Record, tiles: Sequence[Tile], language: Language) -> Figures:
    lines = [Line(tile) for tile in tiles]
    earlier = run_before(record, when_made=True)
    if earlier is None:
        return Figures(lines, None)
    alone = Figures(lines, earlier, language.date(parse_month(earlier.month), "LLLL y"))
    if earlier.run is None:
        return alone
    try:
        before = Record(record.trail, earlier.run.number)
        pairs = {id(tile): pair for tile, pair in headline_pairs(record, before, tiles, language.code)}
        writer = _LineWriter(record, before, language)
        lines = [writer.line(tile, pairs.get(id(tile))) for tile in tiles]
    except TrailError:
        # Damage to another run must not stop this one's report. The page says so, and `verify` names the damage.
        return alone
    return replace(alone, lines=lines, days=_gas_days(record), days_before=_gas_days(before), is_compared=True)


def _gas_days(record: Record) -> int:
    first_day = parse_month(record.manifest["month"])
    return record.through.day if record.through else monthrange(first_day.year, first_day.month)[1]


@dataclass(frozen=True)
class _LineWriter:
    now: Record
    before: Record
    language: Language

    def line(self, tile: Tile, pair: Pair | None) -> Line:
        if pair is None or pair.now is None or pair.before is None:
            return Line(tile)
        now = pair.now / tile.scale
        before = pair.before / tile.scale
        digits = self._digits_printed(tile, now, before)
        if digits is None:
            return Line(tile)
        line = Line(tile, self._marked(self.language.number(before, digits), pair))
        if not tile.is_compared:
            return line
        line = replace(line, daily_percent=self._daily_percent(pair, now, before))
        if self.now.through:
            # A part of a month would look like a fall, also in a total that its method does not declare as one.
            return line
        # Rounded first, so that the three printed figures agree.
        now = round(now, digits)
        before = round(before, digits)
        percent = self.language.words("points") if pair.figure.unit == "%" else self._percent(pair, now, before)
        return replace(line, change=self._signed(now - before, digits), percent=percent)

    def _digits_printed(self, tile: Tile, now: float, before: float) -> int | None:
        """None if the tile does not print the stored number, as when a template has scaled it by hand."""
        printed = tile.number.removesuffix(ESTIMATE_MARK)
        _, _, decimals = printed.partition(self.language.decimal_mark)
        if printed != self.language.number(now, len(decimals)):
            return None
        # With no digits given, a whole number has no decimals, and last month's may need some.
        return fitting_digits(before) if tile.digits is None and now == round(now) else len(decimals)

    def _marked(self, number: str, pair: Pair) -> str:
        """It has no address, since the report carries the trail of its own run only."""
        row = Report(self.before, self.language).rows(pair.figure.table, pl.col(ROW_NUMBER) == pair.row_before)[0]
        if row[pair.figure.column].estimated:
            return Markup('{}<span class="estimate">{}</span>').format(number, ESTIMATE_MARK)
        return number

    def _daily_percent(self, pair: Pair, now: float, before: float) -> str:
        days = _gas_days(self.now)
        days_before = _gas_days(self.before)
        is_total = pair.figure.column in self.now.tables[pair.figure.table].get("adds_up", ())
        if not is_total:
            return ""
        if days == days_before and not self.now.through:
            return ""
        return self._percent(pair, now / days, before / days_before)

    def _percent(self, pair: Pair, now: float, before: float) -> str:
        # A share of a figure that may have either sign, such as the unaccounted gas, means nothing.
        if not pair.figure.has_percent or before <= 0 or now < 0:
            return ""
        percent = 100 * (now - before) / before
        return f"{self._signed(percent, 1)} %" if percent < _MOST_PERCENT else ""

    def _signed(self, value: float, digits: int) -> str:
        return ("+" if round(value, digits) > 0 else "") + self.language.number(value, digits)

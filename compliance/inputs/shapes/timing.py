"""Completes the dates and times of a block whose cells have only a day of the month, or only a time of day."""

from dataclasses import replace

import polars as pl

from compliance.basics.errors import InputError
from compliance.basics.origin import ROW, Stated, written
from compliance.inputs.header.layout import HOUR, Block
from compliance.inputs.shapes.context import Context
from compliance.inputs.shapes.dates import When, dated, when_in
from compliance.inputs.shapes.page import Label
from compliance.inputs.shapes.reasons import NO_SUCH_DAY
from compliance.inputs.shapes.steps import count_in, is_short_date
from compliance.inputs.shapes.texts import is_nothing
from compliance.inputs.words.hours import OF_THE_CLOCK, ends_of_range, minutes_of_clock
from compliance.inputs.words.times import date_order, parse_dates
from compliance.plugin.input_tables import Column

_MOST_DAYS = 31
# Clocks go back by an hour in autumn, and that is no new day.
_MINUTES_OF_A_CLOCK_CHANGE = 60


def is_day_of_month(text: str) -> bool:
    return is_short_date(text) or 1 <= (count_in(text) or 0) <= _MOST_DAYS


def full_dates(context: Context, texts: list[str]) -> tuple[list[When], tuple[Stated, ...]]:
    """For days of a month in their order, such as `5` or `05.11`. With the places that give the month or the year."""
    year, month, stated = context.month()
    if not all(map(is_short_date, texts)):
        return dated([_day_in(text) for text in texts], year, month), stated
    whens = []
    for when in filter(None, (when_in(text, context.page.source.date_order) for text in texts)):
        # January's file may begin with the last day of December.
        nearest = min((year - 1, year, year + 1), key=lambda each: abs((each - year) * 12 + (when.month or 0) - month))
        whens.append(replace(when, year=nearest))
    if all(when.month != month for when in whens):
        days = Stated("header", texts[0])
        raise context.page.disagreement("conflicting-date", stated[0], days, "Correct the one that is wrong.")
    return whens, stated


def _day_in(text: str) -> int:
    when = when_in(text) if is_short_date(text) else None
    return (when.day if when else count_in(text)) or 0


def complete_days(block: Block, context: Context, column: Column) -> None:
    """If the block's own column of dates has only days of the month, gives them their month."""
    texts = block.cells[written(column.name)]
    first = next(iter(texts.head(_MOST_DAYS).drop_nulls()), None)
    if first is None or not is_day_of_month(first):
        return
    if not all(is_day_of_month(text) for text in texts.unique().drop_nulls()):
        return
    # A day stands in many rows, one after the other, in a table with a row for each point.
    runs = texts.rle().struct.unnest().drop_nulls()
    whens, stated = full_dates(context, runs["value"].to_list())
    dates = pl.DataFrame({"text": [when.text for when in whens], "exists": [bool(when.date) for when in whens]})
    run_of_row = _run_of_row(texts)
    block.cells = block.cells.with_columns(dates["text"].gather(run_of_row).alias(written(column.name)))
    for index, part in enumerate(block.parts):
        heading = part.headings[column.name]
        block.parts[index] = replace(part, headings={**part.headings, column.name: replace(heading, stated=stated)})
    leave_missing_days(block, context, ~dates["exists"].gather(run_of_row).fill_null(True))


def _run_of_row(texts: pl.Series) -> pl.Series:
    """The runs of empty cells are not counted."""
    text = pl.col("text")
    begins = text.is_not_null() & text.ne_missing(text.shift())
    return texts.to_frame("text").select(pl.when(text.is_not_null()).then(begins.cum_sum() - 1)).to_series()


def leave_missing_days(block: Block, context: Context, missing: pl.Series) -> None:
    """A form has room for 31 days. Those that the month lacks must be left empty."""
    if not missing.any():
        return
    cells = block.cells
    for column in context.page.numbers:
        if written(column.name) in cells.columns and not column.optional:
            texts = cells[written(column.name)]
            figures = [text for text in texts.filter(missing).unique() if not is_nothing(text)]
            mend = "Check the month that the file states, or empty the cell."
            bad = missing & texts.is_in(figures)
            block.refuse(bad, "no-such-day", column.name, "the month has no such day", mend)
    block.cells = cells.filter(~missing)
    gone = cells.filter(missing, ~pl.col(ROW).is_in(block.cells[ROW].implode()))[ROW]
    block.account.leave_rows(gone.unique().sort().to_list(), NO_SUCH_DAY)


def day_label(context: Context, column: Column, *, has_hours: bool) -> tuple[Label, bool] | None:
    """The day that a title or a name gives to all the rows, and whether its month has such a day."""
    found = context.day()
    if found is None:
        return None
    when, stated = found
    has_clock = when.clock and column.kind == "time" and not has_hours
    return Label(f"{when.text} {when.clock}" if has_clock else when.text, stated), when.date is not None


def no_day(context: Context) -> InputError:
    mend = "Add a column of dates, or write the date in a title or in the name of the sheet or file."
    return InputError([context.page.problem("no-day", "nothing says which day its hours are of", mend)])


def hours_from_own_column(block: Block, name: str) -> None:
    """The column that was cut as the time holds only hours. It makes way for the day."""
    block.cells = block.cells.rename({written(name): HOUR})
    block.detected["hour_column"] = block.parts[0].headings[name].text


def pass_midnight(block: Block, context: Context, column: Column) -> None:
    """A day's hours that run 07:00 ... 23:00, 00:00 ... 06:00 are those of a gas day, which ends on the next date.

    Each row then gets its whole time. A setting that says how the clock's hours are dated comes first.
    """
    if context.page.source.hour_numbers in OF_THE_CLOCK:
        return
    name = written(column.name)
    labels = [written(each) for each in context.page.table.key if written(each) in block.cells.columns]
    start, _ = ends_of_range(pl.col(HOUR))
    timed = block.cells.with_columns(minutes=minutes_of_clock(start))
    later = timed.select(_is_after_midnight(pl.col("minutes")).over(labels)).to_series()
    if not later.any() or timed["minutes"].has_nulls():
        return
    texts = block.cells[name]
    order = context.page.source.date_order or date_order(texts.unique())
    if order is None:
        message = "no date shows whether the day or the month comes first"
        mend = 'Set date_order = "day-first" or "month-first" under [inputs].'
        raise InputError([context.page.problem("unclear-date", message, mend)])
    midnight = pl.lit(parse_dates(texts, order)).cast(pl.Datetime("us"))
    stamp = midnight + pl.duration(days=pl.lit(later).cast(pl.Int64), minutes="minutes")
    whole = stamp.dt.strftime("%Y-%m-%d %H:%M").fill_null(pl.col(name))
    block.cells = timed.with_columns(whole.alias(name)).drop("minutes", HOUR)
    block.detected["hour_numbers"] = "clock-in-gas-day"


def _is_after_midnight(minutes: pl.Expr) -> pl.Expr:
    """Of one day's rows, in the file's order. Their clock must pass midnight just once."""
    step = minutes.diff().fill_null(0)
    falls = step < -_MINUTES_OF_A_CLOCK_CHANGE
    leaps = step > _MINUTES_OF_A_CLOCK_CHANGE
    is_newest_first = (step < 0).sum() > (step > 0).sum() + 1
    from_the_fall_on = (falls.sum() == 1) & (falls.cum_sum() > 0)
    before_the_leap = (step > 0).sum().eq(1) & leaps.any() & (leaps.cum_sum() == 0)
    return pl.when(is_newest_first).then(before_the_leap).otherwise(from_the_fall_on)

"""Whether a header is that of a `matrix`, and what runs along each of its two sides."""

from collections import Counter
from dataclasses import replace

import polars as pl

from compliance.basics.errors import InputError
from compliance.basics.origin import ROW, Stated
from compliance.inputs.shapes import reasons
from compliance.inputs.shapes.axis import Axis, axes_of, day_labels, hour_labels
from compliance.inputs.shapes.band import Band
from compliance.inputs.shapes.matrix import Matrix
from compliance.inputs.shapes.measures import Statement
from compliance.inputs.shapes.own_times import own_time_columns
from compliance.inputs.shapes.owners import label_by_names, label_by_tags, refuse_unlabelled
from compliance.inputs.shapes.phrases import is_symbol_of
from compliance.inputs.shapes.sayings import CAPTIONS_OF_A_UNIT
from compliance.inputs.shapes.series import flag_owner, refuse_unclear_total, settle_unit
from compliance.inputs.shapes.side import Side, has_clock_times, heading_text
from compliance.inputs.shapes.sums import refuse_unnamed_totals
from compliance.inputs.shapes.texts import WEEKDAYS
from compliance.inputs.words.stated_units import units_meant
from compliance.inputs.words.vocabulary import DATES, normalised

# The labels of rows stand at the left, and may be numbers, as days are.
_COLUMNS_THAT_MAY_BE_LABELS = 4
_SAMPLE_ROWS = 50
_DAYS_THAT_SHOW_A_WEEK = 5


def matrix_of(band: Band) -> Matrix | None:
    """None if the band is no header of a matrix. Raises InputError if it is one that cannot be read."""
    if not band.page.numbers:
        return None
    axes = axes_of(band) if band.page.time else []
    times = own_time_columns(band)
    spare = _beside_the_dates(band, axes)
    matrix = Matrix(_side_of(band, axes, times, spare), left=spare)
    if not _take_axes(matrix, axes):
        return None
    units = _column_of_units(matrix)
    matrix.sort_out_columns(axes, times)
    if not matrix.series or not _is_a_matrix(matrix):
        return None
    side = matrix.side
    if side.match.problems:
        raise InputError(side.match.problems)
    time = band.page.time
    lacks_the_day = time and not matrix.days and (side.hours_only or not side.has(time))
    has_hours = side.hours_only or bool(matrix.hours)
    if lacks_the_day and (side.unclaimed("date") or not side.supply_day(has_hours=has_hours)):
        return None
    if matrix.is_tagged:
        label_by_tags(side, matrix.series)
    else:
        label_by_names(side, matrix.series)
        refuse_unlabelled(side, matrix.series)
    for series in matrix.series:
        settle_unit(band, series, units)
    if not matrix.is_tagged and not matrix.days and not matrix.hours:
        refuse_unnamed_totals(band, matrix.series)
    for series in matrix.shared:
        settle_unit(band, series, [])
    return matrix


def _beside_the_dates(band: Band, axes: list[Axis]) -> dict[int, str]:
    """A calendar may have the day of the week, or of the month, beside its dates."""
    spare = {}
    kinds = band.kinds[:_COLUMNS_THAT_MAY_BE_LABELS]
    for position, kind in enumerate(kinds):
        sample = band.body[str(position)].head(_SAMPLE_ROWS).drop_nulls().head(_DAYS_THAT_SHOW_A_WEEK)
        is_a_week = sample.n_unique() > 1 and all(normalised(text) in WEEKDAYS for text in sample)
        if kind == "text" and is_a_week and not axes:
            spare[position] = reasons.WEEKDAY
        elif kind == "number" and "date" in kinds and normalised(band.text(position)) in DATES:
            spare[position] = reasons.ROW_NUMBER
    return spare


def _side_of(band: Band, axes: list[Axis], times: list[int], spare: dict[int, str]) -> Side:
    """No column of values is offered to be matched, and only the first of several columns of times."""
    page = band.page
    withheld = {position for axis in axes for position in axis.cells} | spare.keys()
    if times:
        first_value = times[0] + (2 if band.kinds[times[0] + 1] == "clock" else 1)
        withheld |= set(range(first_value, len(band.kinds)))
    texts: list[str | None] = [None] * len(band.kinds)
    for position, stack in enumerate(band.stacks):
        if not stack or position in withheld or any(normalised(cell.text) in page.tags for cell in stack):
            continue
        flags_the_row = len(stack) == 1 and flag_owner(band, position) == ""
        if band.kinds[position] != "number" or position < _COLUMNS_THAT_MAY_BE_LABELS or flags_the_row:
            texts[position] = heading_text(band, position)
    counts = Counter(texts)
    for position, text in enumerate(texts):
        # A corner that says `Data` may stand over the points, and speak of the days beside it.
        is_corner = text and axes and band.kinds[position] == "text" and page.time in page.columns_named(text)
        is_own_flag = text and len(band.stacks[position]) > 1 and flag_owner(band, position) is not None
        # A flag's heading that is repeated belongs to one tag each time, and not to the whole row.
        is_repeated_flag = text and counts[text] > 1 and flag_owner(band, position) is not None
        if is_corner or is_own_flag or is_repeated_flag:
            texts[position] = None
    # The table of tags says whose the values are, whatever else an export has beside its times.
    has_tags = any(normalised(cell.text) in page.tags for stack in band.stacks for cell in stack)
    kinds = ("date", "time") if has_tags else ("date", "time", "text")
    labels = tuple(each for each in page.table.columns if each.kind in kinds or each == page.hour)
    side = Side(band, texts, replace(page.table, columns=labels), is_partial=True, spare=set(spare))
    side.find_time([at for at in range(len(texts)) if at not in withheld], under_any_heading=True)
    side.find_choices()
    return side


def _take_axes(matrix: Matrix, axes: list[Axis]) -> bool:
    """Whether what runs across the top suits the table. Bare numbers that are neither days nor hours are names."""
    side = matrix.side
    page = matrix.band.page
    if page.time is None:
        return True
    has_dates = side.has(page.time) and not side.hours_only
    for axis in list(axes):
        if axis.is_hours or _counts_hours(matrix, axis, has_dates=has_dates):
            if page.time.kind != "time" and page.hour is None:
                return False
            matrix.hours = hour_labels(axis)
        elif has_dates:
            if not axis.is_bare:
                return False
            axes.remove(axis)
        elif found := day_labels(matrix.band, axis):
            matrix.days, matrix.missing_days = found
        else:
            return False
    if matrix.hours and page.hour:
        side.across.add(page.hour.name)
    names = [each for each in page.labels if not each.choices and not side.has(each)]
    unheaded = [at for at in side.unclaimed("text") if axes and at < min(axes[0].cells)]
    unheaded = [at for at in unheaded if normalised(matrix.band.text(at)) not in CAPTIONS_OF_A_UNIT]
    if len(names) == 1 and len(unheaded) == 1:
        side.take(unheaded[0], names[0].name)
    return True


def _counts_hours(matrix: Matrix, axis: Axis, *, has_dates: bool) -> bool:
    """The numbers 1 to 24 are hours if something else gives the day, and nothing else the hour."""
    side = matrix.side
    time = matrix.band.page.time
    if time is None or not axis.may_be_hours or side.match.hour is not None or side.hours_only:
        return False
    if has_dates:
        return not has_clock_times(matrix.band, side.match.headings[time.name].position)
    return bool(matrix.days) or matrix.band.context.states_a_day


def _is_a_matrix(matrix: Matrix) -> bool:
    """A list with a heading that is not known has the look of one too, but has names down its side."""
    side = matrix.side
    page = matrix.band.page
    present = {normalised(cell.text) for stack in matrix.band.stacks for cell in stack}
    present |= {normalised(text) for text in side.texts if text}
    if not side.match.headings or any(normalised(text) not in present for text in page.source.columns.values()):
        return False
    if matrix.is_tagged or matrix.days or matrix.hours:
        return True
    if len(matrix.series) == 1 and any(is_symbol_of(matrix.series[0].at.text, each) for each in page.numbers):
        return False
    unknown = [position for position in side.unclaimed("text", "clock") if position not in matrix.used]
    if page.time is None or any(at < matrix.series[0].position or len(matrix.series) == 1 for at in unknown):
        return False
    labels = matrix.band.body.head(_SAMPLE_ROWS).select(map(str, sorted(side.positions))).drop_nulls()
    if side.has(page.time) and 2 * labels.n_unique() <= labels.height:
        return False
    for series in matrix.series:
        refuse_unclear_total(matrix.band, series)
    return True


def _column_of_units(matrix: Matrix) -> list[Statement]:
    """The unit in a column of its own beside the days, with its first cell."""
    band = matrix.band
    for position in range(min({*matrix.days, *matrix.hours}, default=0)):
        if normalised(band.text(position)) in CAPTIONS_OF_A_UNIT:
            matrix.used[position] = "unit"
            cell = pl.col(str(position))
            firsts = band.body.filter(cell.is_not_null(), cell.is_first_distinct()).select(ROW, cell)
            stated = [Stated("column of units", text, row, position) for row, text in firsts.rows()]
            units = [(each, units_meant(each.text)) for each in stated if each.text != band.text(position)]
            for other, meant in units:
                if set(meant).isdisjoint(units[0][1]) and not other.text.isdigit() and len(other.text) > 1:
                    mend = "Give all the rows of a matrix in one unit, or write the table with a row for each day."
                    raise band.page.disagreement("conflicting-unit", units[0][0], other, mend)
            return [each for each in units if each[1]]
    return []

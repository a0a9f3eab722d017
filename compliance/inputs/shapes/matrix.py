"""A matrix: a column of values for each day, hour, point, node or tag.

    point    direction  1    2    3          time   Isaccea [barg]  Roman [barg]
    Isaccea  entry      410  397  444        07:00  41.99           38.99

This module works out what each column is. `stacking` then makes a row of each value.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

from compliance.basics.errors import InputError
from compliance.basics.origin import Stated
from compliance.inputs.shapes import series as reasons
from compliance.inputs.shapes.axis import Axis, axes_of, day_labels, hour_labels
from compliance.inputs.shapes.band import Band
from compliance.inputs.shapes.own_times import own_time_columns, pair_with_times
from compliance.inputs.shapes.owners import label_by_names, label_by_tags, refuse_unlabelled
from compliance.inputs.shapes.page import Label
from compliance.inputs.shapes.series import Series, describe, find_column, flag_owner, reason_to_leave, settle_unit
from compliance.inputs.shapes.side import Side, heading_text
from compliance.inputs.shapes.texts import words
from compliance.inputs.stated_units import units_meant
from compliance.inputs.vocabulary import normalised
from compliance.plugin.input_tables import Column

_UNIT_HEADINGS = words("um u_m unit units unitate unitatea unitate_de_masura unitatea_de_masura")
# The labels of rows stand at the left, and may be numbers, as days are.
_COLUMNS_THAT_MAY_BE_LABELS = 4
_SAMPLE_ROWS = 50


@dataclass
class Matrix:
    side: Side
    series: list[Series] = field(default_factory=list)
    days: dict[int, Label] = field(default_factory=dict)
    """By position, if the days are across the top. `hours` likewise."""
    hours: dict[int, Label] = field(default_factory=dict)
    missing_days: set[int] = field(default_factory=set)
    left: dict[int, str] = field(default_factory=dict)
    """The columns that are not read, and why."""
    used: dict[int, str] = field(default_factory=dict)
    """Those that are read and hold no values, and as what."""
    tags_left: dict[int, str] = field(default_factory=dict)
    """The names of the tags among those left."""

    @property
    def band(self) -> Band:
        return self.side.band

    @cached_property
    def columns(self) -> list[Column]:
        """The table's columns of numbers that the matrix has."""
        held = {series.column.name for series in self.series if series.column}
        return [column for column in self.band.page.numbers if column.name in held]

    @property
    def is_tagged(self) -> bool:
        return any(series.tag for series in self.series)


def matrix_of(band: Band) -> Matrix | None:
    """None if the band is no header of a matrix. Raises InputError if it is one that cannot be read."""
    if not band.page.numbers:
        return None
    axes = axes_of(band) if band.page.time else []
    times = own_time_columns(band)
    matrix = Matrix(_side_of(band, axes, times))
    if not _take_axes(matrix, axes):
        return None
    _describe_columns(matrix, axes, times)
    if not matrix.series or not _is_a_matrix(matrix):
        return None
    side = matrix.side
    if side.match.problems:
        raise InputError(side.match.problems)
    time = band.page.time
    if time and not matrix.days and (side.hours_only or not side.has(time)):
        if side.unclaimed("date") or not side.supply_day(has_hours=side.hours_only or bool(matrix.hours)):
            return None
    if matrix.is_tagged:
        label_by_tags(side, matrix.series)
    else:
        label_by_names(side, matrix.series)
        refuse_unlabelled(side, matrix.series)
    beside = _units_beside(matrix)
    for series in matrix.series:
        settle_unit(band, series, [(cell, units_meant(cell.text)) for cell in beside])
    return matrix


def _side_of(band: Band, axes: list[Axis], times: list[int]) -> Side:
    """Only the first of several columns of times is offered to be matched, and no column of values."""
    page = band.page
    across = {position for axis in axes for position in axis.cells}
    texts: list[str | None] = [None] * len(band.kinds)
    for position, stack in enumerate(band.stacks):
        is_tag = any(normalised(cell.text) in page.tags for cell in stack)
        may_be_label = band.kinds[position] != "number" or position < _COLUMNS_THAT_MAY_BE_LABELS
        is_beside_later_times = len(times) > 1 and position > times[0] + 1
        if stack and position not in across and not is_tag and not is_beside_later_times:
            if may_be_label or (len(stack) == 1 and flag_owner(band, position) == ""):
                texts[position] = heading_text(band, position)
    if len(times) > 1 and band.kinds[times[0] + 1] != "clock":
        texts[times[0] + 1] = None
    # A corner that says `Data` may stand over the points, and speak of the days beside it.
    for position, text in enumerate(texts):
        if text and axes and band.kinds[position] == "text" and page.time in page.columns_named(text):
            texts[position] = None
    labels = tuple(each for each in page.table.columns if each.kind != "number")
    side = Side(band, texts, replace(page.table, columns=labels), is_partial=True)
    side.find_time([at for at in range(len(texts)) if at not in across], under_any_heading=True)
    side.find_choices()
    return side


def _take_axes(matrix: Matrix, axes: list[Axis]) -> bool:
    """Whether what runs across the top suits the table. Bare numbers that are neither days nor hours are names."""
    side = matrix.side
    time = matrix.band.page.time
    if time is None:
        return True
    has_dates = side.has(time) and not side.hours_only
    for axis in list(axes):
        has_day = (
            has_dates or bool(matrix.days) or (axis.is_bare and axis.may_be_hours and matrix.band.context.states_a_day)
        )
        if axis.is_hours or (axis.may_be_hours and has_day and side.match.hour is None and not _has_clock_times(side)):
            if time.kind != "time":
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
    names = [each for each in matrix.band.page.labels if not each.choices and not side.has(each)]
    unheaded = [at for at in side.unclaimed("text") if axes and at < min(axes[0].cells)]
    if len(names) == 1 and len(unheaded) == 1:
        side.take(unheaded[0], names[0].name)
    return True


def _has_clock_times(side: Side) -> bool:
    time = side.band.page.time
    heading = side.match.headings.get(time.name) if time else None
    if heading is None:
        return False
    clocks = side.band.body[str(heading.position)].head(_SAMPLE_ROWS).str.extract(r"(\d\d?:\d\d)")
    return bool((clocks != "00:00").any())


def _describe_columns(matrix: Matrix, axes: list[Axis], times: list[int]) -> None:
    band = matrix.band
    side = matrix.side
    with_choices = [each for each in band.page.labels if each.choices and not side.has(each)]
    rows_of_axes = {axis.row for axis in axes}
    taken = side.positions | set(times)
    flags = {}
    described = []
    for position, stack in enumerate(band.stacks):
        if len(times) > 1 and not any(normalised(cell.text) not in reasons.VALUES for cell in stack):
            # The tag stands over its times, and its values have no heading of their own.
            stack = [*(band.stacks[position - 1] if position - 1 in times else []), *stack]
        if position in taken:
            continue
        if not stack:
            matrix.left[position] = reasons.EMPTY if band.kinds[position] == "empty" else reasons.NOT_PLACED
        elif (owner := flag_owner(band, position)) is not None:
            flags[position] = owner
        else:
            described.append(
                describe(band, position, [each for each in stack if each.row not in rows_of_axes], with_choices)
            )
    _sort_out(matrix, described)
    matrix.used |= pair_with_times(band, matrix.series, times, described)
    _pair_with_flags(matrix, flags, described)
    matrix.left |= {
        position: reasons.NOT_PLACED
        for position in times
        if position not in matrix.used and position not in side.positions
    }


def _sort_out(matrix: Matrix, described: list[Series]) -> None:
    """Keeps the columns that hold values of the table, and notes why each other one is left."""
    band = matrix.band
    time = band.page.time
    is_tagged = any(series.tag for series in described)
    needs_names = any(not each.choices and not matrix.side.has(each) for each in band.page.labels)
    has_names = needs_names and any(series.names for series in described)
    for series in described:
        position = series.position
        is_dated = position in matrix.days or position in matrix.hours
        reason = reason_to_leave(band, series, is_tagged=is_tagged, is_dated=is_dated)
        if not reason and (matrix.days or matrix.hours) and not is_dated:
            reason = reasons.TOTAL if "total" in normalised(series.at.text) else reasons.NOT_PLACED
        if not reason and not is_tagged and not is_dated and not (series.names if has_names else series.labels):
            reason = reasons.NOT_PLACED
        reason = reason or find_column(band, series)
        if reason:
            matrix.left[position] = reason
            if reason in (reasons.UNKNOWN_TAG, reasons.OTHER_TABLE):
                matrix.tags_left[position] = series.tag.name if series.tag else series.at.text
            continue
        if time and position in matrix.days:
            series.labels[time.name] = matrix.days[position]
        series.hour = matrix.hours.get(position)
        matrix.series.append(series)


def _pair_with_flags(matrix: Matrix, flags: dict[int, str], described: list[Series]) -> None:
    """Flags are for the column that their heading names, or else for the one at their left."""
    by_owner = {series.owner: series for series in described}
    by_position = {series.position: series for series in described}
    for position, owner in flags.items():
        series = by_owner.get(owner) if owner else by_position.get(position - 1)
        if series and series.column:
            series.flag_position = position
            matrix.used[position] = "quality flag"
        else:
            matrix.left[position] = matrix.left[series.position] if series else reasons.NOT_PLACED


def _is_a_matrix(matrix: Matrix) -> bool:
    """A list with a heading that is not known has the look of one too, but it repeats its times."""
    side = matrix.side
    page = matrix.band.page
    present = {normalised(cell.text) for stack in matrix.band.stacks for cell in stack}
    if not side.match.headings or any(normalised(text) not in present for text in page.source.columns.values()):
        return False
    if matrix.is_tagged or matrix.days or matrix.hours:
        return True
    if page.time is None or (side.unclaimed("text", "clock") and len(matrix.series) == 1):
        return False
    labels = matrix.band.body.head(_SAMPLE_ROWS).select(map(str, sorted(side.positions))).drop_nulls()
    if not side.has(page.time):
        return bool(labels.height)
    if 2 * labels.n_unique() <= labels.height:
        return False
    for series in matrix.series:
        reasons.refuse_unclear_total(matrix.band, series)
    return True


def _units_beside(matrix: Matrix) -> list[Stated]:
    """The units in a column of their own, each with its first cell."""
    band = matrix.band
    for position in range(min(series.position for series in matrix.series)):
        if normalised(band.text(position)) in _UNIT_HEADINGS:
            matrix.left.pop(position, None)
            matrix.used[position] = "unit"
            cells = (
                band.body.select("_row", str(position))
                .drop_nulls()
                .unique(str(position), keep="first", maintain_order=True)
            )
            return [Stated("column of units", text, row, position) for row, text in cells.rows() if units_meant(text)]
    return []

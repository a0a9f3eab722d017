"""A matrix: a column of values for each day, hour, point, node or tag.

    point    direction  1    2    3          time   Isaccea [barg]  Roman [barg]
    Isaccea  entry      410  397  444        07:00  41.99           38.99

`recognising` finds one in a grid, this module sorts out its columns, and `stacking` makes a row of each value.
"""

from dataclasses import dataclass, field
from functools import cached_property

from compliance.basics.origin import Stated
from compliance.inputs.shapes import reasons
from compliance.inputs.shapes.axis import Axis
from compliance.inputs.shapes.band import Band
from compliance.inputs.shapes.own_times import pair_with_times
from compliance.inputs.shapes.page import Label
from compliance.inputs.shapes.series import (
    Series,
    choice_rows,
    describe,
    find_column,
    flag_owner,
    flag_side,
    reason_to_leave,
)
from compliance.inputs.shapes.side import Side
from compliance.inputs.shapes.texts import VALUES
from compliance.inputs.words.vocabulary import normalised
from compliance.plugin.input_tables import Column


@dataclass
class Matrix:
    side: Side
    series: list[Series] = field(default_factory=list)
    days: dict[int, Label] = field(default_factory=dict)
    """By position, if the days are across the top. `hours` likewise."""
    hours: dict[int, Label] = field(default_factory=dict)
    missing_days: set[int] = field(default_factory=set)
    shared: list[Series] = field(default_factory=list)
    """Columns beside the days whose value holds for each of them, as a calorific value does and a volume does not."""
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
        held = {series.column.name for series in (*self.series, *self.shared) if series.column}
        return [column for column in self.band.page.numbers if column.name in held]

    @property
    def is_tagged(self) -> bool:
        return any(series.tag for series in self.series)

    def sort_out_columns(self, axes: list[Axis], times: list[int]) -> None:
        """Keeps the columns that hold values of the table, and notes why each other one is left."""
        band = self.band
        rows_of_choices = choice_rows(
            band, [each for each in band.page.labels if each.choices and not self.side.has(each)]
        )
        steps = {cell for axis in axes for cell in axis.cells.values()}
        taken = self.side.positions | set(times) | self.left.keys() | self.used.keys()
        flags = {}
        described = []
        for position in sorted(set(range(len(band.stacks))) - taken):
            stack = self._cells_above(position, times)
            owner = flag_owner(band, position)
            if not stack:
                self.left[position] = reasons.EMPTY if band.kinds[position] == "empty" else reasons.NOT_PLACED
            elif owner is not None:
                flags[position] = owner
            else:
                without_axes = [cell for cell in stack if cell not in steps]
                described.append(describe(band, position, without_axes, rows_of_choices))
        self._keep_or_leave(described)
        self.used |= pair_with_times(band, times, described)
        self._pair_with_flags(flags, described)
        spare_times = set(times) - self.used.keys() - self.side.positions
        self.left |= dict.fromkeys(spare_times, reasons.NOT_PLACED)

    def _cells_above(self, position: int, times: list[int]) -> list[Stated]:
        """A tag may stand over its times, and leave its values with no heading of their own."""
        stacks = self.band.stacks
        if position - 1 not in times:
            return stacks[position]
        if all(normalised(cell.text) in VALUES for cell in stacks[position]):
            return [*stacks[position - 1], *stacks[position]]
        # Or its name stands over the pair, as `Iași` over `Timp` and `Presiune`.
        higher = [cell for cell in stacks[position - 1] if (cell.row or 0) < (stacks[position][0].row or 0)]
        return [*higher, *stacks[position]]

    def _keep_or_leave(self, described: list[Series]) -> None:
        is_tagged = any(series.tag for series in described)
        needs_names = any(not each.choices and not self.side.has(each) for each in self.band.page.labels)
        goes_by_names = needs_names and any(series.names for series in described)
        for series in described:
            reason = self._place(series, is_tagged=is_tagged, goes_by_names=goes_by_names)
            if reason:
                self.left[series.position] = reason
            if reason in (reasons.UNKNOWN_TAG, reasons.OTHER_TABLE):
                self.tags_left[series.position] = series.tag.name if series.tag else series.at.text

    def _place(self, series: Series, *, is_tagged: bool, goes_by_names: bool) -> str | None:
        """Keeps a column, as one of values or as one that they share. Otherwise gives the reason to leave it."""
        is_dated = series.position in self.days or series.position in self.hours
        if reason := reason_to_leave(self.band, series, is_tagged=is_tagged, is_dated=is_dated):
            return reason
        if not is_dated and (self.days or self.hours):
            return self._beside_the_days(series)
        # With no day, hour or tag above it, a name or a direction must say whose values it holds.
        if not is_dated and not is_tagged:
            if goes_by_names and not series.names:
                return reasons.NOT_PLACED
            if not goes_by_names and not series.labels:
                return self._beside_the_days(series)
        if reason := find_column(self.band, series):
            return reason
        self._keep(series)
        return None

    def _keep(self, series: Series) -> None:
        page = self.band.page
        if page.time and series.position in self.days:
            series.labels[page.time.name] = self.days[series.position]
        if page.hour and series.position in self.hours:
            series.labels[page.hour.name] = self.hours[series.position]
        else:
            series.hour = self.hours.get(series.position)
        self.series.append(series)

    def _beside_the_days(self, series: Series) -> str | None:
        """The reason to leave a column that no day, hour or direction heads, if there is one."""
        if "total" in normalised(series.at.text):
            return reasons.TOTAL
        if series.quantities and not series.names and not find_column(self.band, series):
            unit = series.column.unit if series.column else None
            if unit and unit.kind == "calorific value":
                self.shared.append(series)
                return None
        return reasons.NOT_PLACED

    def _pair_with_flags(self, flags: dict[int, str], described: list[Series]) -> None:
        """Flags are for the column that their heading names, or else for the one at their left."""
        by_owner = {series.owner: series for series in described if series.position not in self.left}
        by_position = {series.position: series for series in described}
        for position, owner in flags.items():
            series = by_owner.get(owner) if owner else by_position.get(position - 1)
            if series:
                # Several kinds of flag may follow each other.
                by_position[position] = series
            if series and series.position not in self.left:
                series.flags[flag_side(self.band, position)] = position
                self.used[position] = "quality flag"
            else:
                is_of_another = series or any(each.owner == owner for each in described) or owner in self.band.page.tags
                self.left[position] = reasons.FLAGS_OF_ANOTHER if is_of_another else reasons.NOT_PLACED

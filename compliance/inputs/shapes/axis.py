"""The day or the hour of each column of a matrix that has them across its top."""

from dataclasses import dataclass
from itertools import groupby

from compliance.basics.origin import Stated
from compliance.inputs.shapes.band import Band
from compliance.inputs.shapes.dates import When, is_only_a_date, when_in
from compliance.inputs.shapes.page import Label
from compliance.inputs.shapes.steps import as_hour, count_in, is_serial, says_hour, steps_in
from compliance.inputs.shapes.texts import kind_of
from compliance.inputs.shapes.timing import full_dates, is_day_of_month
from compliance.inputs.words.vocabulary import normalised

_HOURS_OF_A_DAY = range(23, 27)


@dataclass(frozen=True)
class Axis:
    """A row of the header whose cells follow each other as days or hours do."""

    cells: dict[int, Stated]
    """By position."""

    @property
    def row(self) -> int | None:
        return next(iter(self.cells.values())).row

    @property
    def texts(self) -> list[str]:
        return [cell.text for cell in self.cells.values()]

    @property
    def is_bare(self) -> bool:
        """Bare numbers may be days, hours, or the names of nodes."""
        return all(text.isdigit() for text in self.texts)

    @property
    def may_be_hours(self) -> bool:
        return all(map(says_hour, self.texts)) or (self.is_bare and len(set(self.texts)) in _HOURS_OF_A_DAY)

    @property
    def has_clock_times(self) -> bool:
        """Whether its dates have several times of day."""
        whens = [when_in(text) for text in self.texts if kind_of(text) == "date"]
        return len({when.clock for when in whens if when}) > 1

    @property
    def is_hours(self) -> bool:
        return all(map(says_hour, self.texts))


def axes_of(band: Band) -> list[Axis]:
    """From the top down. A row of tags is none, though the tags be numbers."""
    axes = []
    for number, row in zip(band.numbers, band.rows, strict=True):
        steps = steps_in(row)
        if not steps or any(normalised(text) in band.page.tags for text in steps.values()):
            continue
        cells = {
            position: cell
            for position, stack in enumerate(band.stacks)
            for cell in stack
            if cell.row == number and cell.position in steps
        }
        if len(steps) > 1 or (number == band.numbers[-1] and _is_a_lone_hour(band, steps)):
            axes.append(Axis(cells))
    return axes


def _is_a_lone_hour(band: Band, steps: dict[int, str]) -> bool:
    """The sheet of the day after the month may have just the reading that closes it."""
    [(position, text)] = steps.items()
    return kind_of(text) == "clock" and band.kinds[position] == "number" and "number" not in band.kinds[position + 1 :]


def hour_labels(axis: Axis) -> dict[int, Label]:
    return {position: Label(as_hour(cell.text), (cell,)) for position, cell in axis.cells.items()}


def day_labels(band: Band, axis: Axis) -> tuple[dict[int, Label], set[int]] | None:
    """With the positions of the days that the month lacks. None if the cells are no days."""
    if all(kind_of(text) == "date" or is_serial(text) for text in axis.texts):
        return {position: Label(cell.text, (cell,)) for position, cell in axis.cells.items()}, set()
    if not all(map(is_day_of_month, axis.texts)):
        return None
    labels = {}
    missing = set()
    for above, group in groupby(axis.cells, key=lambda position: _month_above(band, axis, position)):
        positions = list(group)
        whens, stated = _dated(band, above, [axis.cells[position].text for position in positions])
        for position, when in zip(positions, whens, strict=True):
            labels[position] = Label(when.text, (axis.cells[position], *stated))
            if when.date is None:
                missing.add(position)
    return labels, missing


def _month_above(band: Band, axis: Axis, position: int) -> Stated | None:
    """A cell of the header that names the month of the days below it."""
    for cell in band.stacks[position]:
        when = when_in(cell.text) if cell.row != axis.row else None
        if when and when.month and not when.day and (when.year or is_only_a_date(cell.text)):
            return cell
    return None


def _dated(band: Band, above: Stated | None, texts: list[str]) -> tuple[list[When], tuple[Stated, ...]]:
    months = {cell for stack in band.stacks for cell in stack if is_only_a_date(cell.text) and not count_in(cell.text)}
    return full_dates(band.context.below(above, is_one_of_several=len(months) > 1), texts)

"""A header of one or more rows, found by where the figures begin."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, pairwise

import polars as pl

from compliance.basics.origin import ROW, Stated
from compliance.inputs.header.layout import HEADER_WITHIN_ROWS
from compliance.inputs.header.unit_rows import holds_only_units
from compliance.inputs.shapes.context import Context
from compliance.inputs.shapes.page import Page
from compliance.inputs.shapes.sayings import CAPTIONS
from compliance.inputs.shapes.steps import is_row_of_steps
from compliance.inputs.shapes.texts import Kind, Row, commonest_kind, filled, is_figure, kind_of
from compliance.inputs.words.stated_units import units_meant
from compliance.inputs.words.vocabulary import normalised

_MOST_ROWS = 5
_SAMPLE_ROWS = 6
_MOST_TEXTS_TO_JUDGE_BY = 200
# The labels of rows stand at the left.
_CELLS_THAT_MAY_HEAD_LABELS = 3


@dataclass
class Band:
    """Some rows of a grid, taken as its header."""

    page: Page
    numbers: list[int]
    rows: list[Row]
    body: pl.DataFrame
    kinds: list[Kind]
    """What each column of the body holds."""

    @cached_property
    def context(self) -> Context:
        return Context(self.page, self.numbers[0])

    @cached_property
    def stacks(self) -> list[list[Stated]]:
        """For each column, the cells above it, from the top down. A cell that spans several columns is in each."""
        stacks: list[list[Stated]] = [[] for _ in self.kinds]
        for index in range(len(self.rows)):
            for position, cell in self._spread(index).items():
                stacks[position].append(cell)
        return stacks

    @cached_property
    def unit_rows(self) -> set[int]:
        """The rows below the first that have only units over the numbers. Only there is `C` or `d` a unit."""
        found = set()
        for number, row in zip(self.numbers[1:], self.rows[1:], strict=True):
            texts = {text for at, text in filled(row).items() if self.kinds[at] == "number" and normalised(text)}
            if all(text.startswith(("[", "(")) or (not text.isdigit() and units_meant(text)) for text in texts):
                found.add(number)
        return found

    def text(self, position: int) -> str:
        return " ".join(cell.text for cell in self.stacks[position])

    def _spread(self, index: int) -> dict[int, Stated]:
        number = self.numbers[index]
        cells = {at: Stated("header", text, number, at) for at, text in filled(self.rows[index]).items()}
        merged = [each for each in self.page.grid.merged if each.first_row == number]
        across = [each for each in merged if each.last_column > each.first_column and each.first_column in cells]
        for each in across:
            last = min(each.last_column, len(self.kinds) - 1)
            cells |= dict.fromkeys(range(each.first_column, last + 1), cells[each.first_column])
        # Where a row writes its label over each column, an empty cell was forgotten.
        repeats = any(left and left == right and kind_of(left) == "text" for left, right in pairwise(self.rows[index]))
        if across or repeats or index == len(self.rows) - 1:
            return cells
        for position in range(1, len(self.kinds)):
            if position not in cells and position - 1 in cells and self._continues(index, position):
                cells[position] = cells[position - 1]
        return cells

    def _continues(self, index: int, position: int) -> bool:
        """Whether an empty cell belongs to the group that its left neighbour is in."""
        below = self.rows[index + 1 :]
        both_have_subheadings = all(any(row[each] for row in below) for each in (position - 1, position))
        starts_a_group = any(row[position] for row in self.rows[:index])
        holds_values = [self.kinds[each] in ("number", "empty") for each in (position - 1, position)]
        return both_have_subheadings and not starts_a_group and holds_values[0] == holds_values[1]


def bands(page: Page, nearest: int) -> Iterator[Band]:
    """The ways to take the rows above the figures as a header, the likeliest first.

    A form that is not filled in has no figures. Its header is then the row `nearest` to one.
    """
    top = page.grid.cells.head(HEADER_WITHIN_ROWS + _MOST_ROWS)
    rows = top.drop(ROW).rows()
    numbers = top[ROW].to_list()
    yield from _bands_above_figures(page, rows, numbers, nearest)
    # An export may have figures above its header, such as each tag's range.
    if page.tags:
        for index, row in enumerate(rows):
            if _heads_times_and_tags(row, page):
                yield _band_at(page, index, rows, numbers)
                return


def _bands_above_figures(page: Page, rows: Sequence[Row], numbers: list[int], nearest: int) -> Iterator[Band]:
    """A narrow row of figures may be part of a title, so the search goes on to the first wide one."""
    widest = max((len(filled(row)) for row in rows), default=0)
    is_wide = [2 * len(filled(row)) > widest for row in rows]
    first_column = min((min(filled(row)) for row in compress(rows, is_wide)), default=0)
    after_last_figures = 0
    for index, row in enumerate(rows):
        if not _is_data(row, page, first_column):
            continue
        if index > after_last_figures:
            yield from _bands_between(page, rows, numbers, after_last_figures, index)
        if is_wide[index]:
            # A header further down would leave this row unread.
            return
        after_last_figures = index + 1
    has_no_figures = after_last_figures == 0
    if has_no_figures and nearest in numbers:
        yield _band_at(page, numbers.index(nearest), rows, numbers)


def _bands_between(page: Page, rows: Sequence[Row], numbers: list[int], start: int, figures: int) -> Iterator[Band]:
    """The headers of each depth that lie from the row at `start` to above the row at `figures`."""
    kinds = _kinds(page.grid.cells[figures:])
    end = _end_of_header(rows[:figures], kinds)
    body = page.grid.cells[end:]
    for depth in _depths(rows[start:end]):
        header = slice(end - depth, end)
        yield Band(page, numbers[header], list(rows[header]), body, kinds)


def _heads_times_and_tags(row: Row, page: Page) -> bool:
    words = [text for text in row if text and kind_of(text) != "date"]
    has_time = any(page.is_heading(text) for text in words[:_CELLS_THAT_MAY_HEAD_LABELS])
    return has_time and any(normalised(text) in page.tags for text in words)


def _band_at(page: Page, index: int, rows: Sequence[Row], numbers: list[int]) -> Band:
    """A header of one row, and of the next if that has units."""
    has_units = index + 1 < len(rows) and holds_only_units(rows[index + 1])
    end = index + (2 if has_units else 1)
    body = page.grid.cells[end:]
    empty: list[Kind] = ["empty"] * len(rows[index])
    return Band(page, numbers[index:end], list(rows[index:end]), body, _kinds(body) or empty)


def is_captioned(row: Row) -> bool:
    """Whether the row is such as `Luna:` | `11` | `Anul:` | `2026`."""
    texts = list(filled(row).values())
    pairs = list(zip(texts[::2], texts[1::2], strict=False))
    if not pairs or len(texts) % 2:
        return False
    return all(left.endswith(":") or (normalised(left) in CAPTIONS and is_figure(right)) for left, right in pairs)


def _is_data(row: Row, page: Page, first_column: int) -> bool:
    texts = list(filled(row).values())
    if len(texts) == 1 or not any(map(is_figure, texts)) or is_captioned(row) or is_row_of_steps(row, first_column):
        return False
    # Nodes and tags may have numbers for names.
    words = [text for text in texts[:_CELLS_THAT_MAY_HEAD_LABELS] if kind_of(text) == "text"]
    return not any(text.endswith(":") or page.is_heading(text) for text in words)


def _kinds(body: pl.DataFrame) -> list[Kind]:
    kinds: list[Kind] = []
    for position, sample in enumerate(zip(*body.head(_SAMPLE_ROWS).drop(ROW).rows(), strict=True)):
        seen = set(map(kind_of, sample)) - {"empty"}
        if kind_of(sample[0]) == "date":
            kinds.append("date")
        elif len(seen) == 1 and "text" not in seen:
            kinds.append(seen.pop())
        else:
            distinct = body[str(position)].unique(maintain_order=True)
            kinds.append(commonest_kind(distinct.head(_MOST_TEXTS_TO_JUDGE_BY)))
    return kinds


def _end_of_header(rows: Sequence[Row], kinds: list[Kind]) -> int:
    """Between the header and the first figures there may be the name of a section, or a row with no values."""
    first_column = next(position for position, kind in enumerate(kinds) if kind != "empty")
    for end in range(len(rows), 0, -1):
        cells = [position for position, text in enumerate(rows[end - 1]) if kind_of(text) != "empty"]
        heads_values = any(kinds[position] == "number" and position != first_column for position in cells)
        # A lone tag may stand over its times, and not over its values.
        heads_times = any(kinds[at] == "date" and kind_of(rows[end - 1][at]) == "text" for at in cells)
        if not is_captioned(rows[end - 1]) and (heads_values or (heads_times and len(cells) > 1)):
            return end
    return len(rows)


def _depths(above: Sequence[Row]) -> list[int]:
    """A row of several cells is likely a part of the header, and a row of one a title."""
    if not above:
        return []
    usable = 1
    while usable < min(len(above), _MOST_ROWS) and not is_captioned(above[-usable - 1]):
        usable += 1
    wide = [depth for depth in range(1, usable + 1) if len(filled(above[-depth])) > 1]
    likeliest = wide[0] if wide else 1
    while likeliest + 1 in wide:
        likeliest += 1
    return [*range(likeliest, usable + 1), *range(likeliest - 1, 0, -1)]

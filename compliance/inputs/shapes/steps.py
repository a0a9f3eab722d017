"""Days or hours across the top of a matrix."""

import re
from itertools import pairwise

from compliance.inputs.shapes.dates import is_only_a_date, when_in
from compliance.inputs.shapes.texts import Row, filled, is_figure, kind_of
from compliance.inputs.words.times import GREATEST_SERIAL, LEAST_SERIAL

_COUNT = re.compile(r"(?i)(?:(?:ziua|zi|z|day|d|ora|hour|h)\W*)?(\d\d?)(?:\s*[-–]\s*(\d\d?))?\.?")
_SAYS_HOUR = re.compile(r"(?i)ora|hour|h")
_SERIALS = range(LEAST_SERIAL, GREATEST_SERIAL)
# A shorter run of whole numbers may be a row of readings.
_LEAST_SURE_RUN = 7
_LEAST_RUN = 2
_HOURS_IN_A_DAY = 24
_SHORTEST_CYCLE = 23


def count_in(text: str) -> int | None:
    """The number of a day or an hour: `5`, `Ziua 5`, `H5`, or the start of the interval `05-06`."""
    found = _COUNT.fullmatch(text)
    if not found:
        return None
    if found[2] and (int(found[2]) - int(found[1])) % _HOURS_IN_A_DAY != 1:
        return None
    return int(found[1])


def says_hour(text: str) -> bool:
    is_interval = count_in(text) is not None and re.search(r"\d\s*[-–]\s*\d", text) is not None
    return kind_of(text) == "clock" or is_interval or _SAYS_HOUR.match(text) is not None


def as_hour(text: str) -> str:
    """As a column of hours would have it. An interval is known by its start."""
    start = re.split(r"\s*[-–]\s*", text)[0]
    if kind_of(text) == "clock":
        return start
    return str(count_in(text)) if start == text else f"{count_in(text):02}:00"


def is_serial(text: str) -> bool:
    """Whether a number may be a date, as a spreadsheet stores it."""
    whole = re.fullmatch(r"(\d{5})([.,]\d+)?", text)
    return whole is not None and int(whole[1]) in _SERIALS


def is_short_date(text: str) -> bool:
    """A day and a month with no year: `05.11`, `5-Nov`."""
    when = when_in(text) if is_only_a_date(text) else None
    return when is not None and when.day is not None and when.month is not None and when.year is None


def steps_in(row: Row) -> dict[int, str]:
    """The cells of a row that follow each other as days or hours do, by position. Empty if there are none such."""
    cells = filled(row)
    for kind in ("date", "clock"):
        if found := {position: text for position, text in cells.items() if kind_of(text) == kind}:
            return found
    short_dates = {position: text for position, text in cells.items() if is_short_date(text)}
    counts = {position: text for position, text in cells.items() if count_in(text) is not None}
    serials = {position: text for position, text in cells.items() if text.isdigit() and is_serial(text)}
    if len(counts) >= len(short_dates) and _follow([count_in(text) or 0 for text in counts.values()]):
        return counts
    whens = filter(None, map(when_in, short_dates.values()))
    if _follow([when.day or 0 for when in whens]) or (len(short_dates) > 1 and _are_words(short_dates)):
        return short_dates
    return serials if _follow([int(text) for text in serials.values()]) else {}


def is_row_of_steps(row: Row, first_column: int) -> bool:
    """Whether the row is surely one of days or hours, and not of readings. The table begins at `first_column`."""
    cells = filled(row)
    steps = steps_in(row)
    others = [text for position, text in cells.items() if position not in steps]
    if len(set(steps.values())) < _LEAST_RUN or any(is_figure(text) or kind_of(text) == "empty" for text in others):
        return False
    if kind_of(next(iter(steps.values()))) != "number":
        return True
    numbers_the_columns = first_column in steps or cells.get(first_column) == "A"
    return not numbers_the_columns and (len(steps) >= _LEAST_SURE_RUN or first_column not in cells)


def _are_words(cells: dict[int, str]) -> bool:
    return all(kind_of(text) == "text" for text in cells.values())


def _follow(numbers: list[int]) -> bool:
    """Each is the one before, or the next, or the first after the end of a month or a day."""
    pairs = [(left, right) for left, right in pairwise(numbers) if left != right]
    rising = sum(right == left + 1 or (right <= 1 and left >= _SHORTEST_CYCLE) for left, right in pairs)
    # A day may be left out here and there.
    return bool(pairs) and rising >= len(pairs) - len(pairs) // _LEAST_SURE_RUN * 2

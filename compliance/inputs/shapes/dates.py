"""The day, month or year that a title, a heading, or the name of a sheet or file states."""

import calendar
import re
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

_MONTH_NAMES = (
    "ianuarie january ian jan",
    "februarie february feb febr",
    "martie march mar",
    "aprilie april apr",
    "mai may",
    "iunie june iun jun",
    "iulie july iul jul",
    "august aug",
    "septembrie september sep sept",
    "octombrie october oct",
    "noiembrie november noi nov noiem",
    "decembrie december dec",
)
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
# The shorter names are words of their own too: `mai` is "more", and `noi` is "new".
_LONG_NAMES = "|".join(name for name in MONTHS if len(name) > len("may"))
_NAME = rf"(?<![^\W\d_])(?P<month>{'|'.join(sorted(MONTHS, key=len, reverse=True))})(?![^\W\d_])\.?"
_DAY = r"(?P<day>\d\d?)"
_MONTH = r"(?P<month>\d\d?)"
_YEAR = r"(?P<year>20\d\d)"
_ANY_YEAR = r"(?P<year>20\d\d|\d\d)"
_MARK = r"[-./_]"
_GAP = r"[-./_, ]*"
_FIRST_OF_RANGE = r"(?<![\d./:-])\d\d?\s*[-–]\s*\d\d?"
# The first pattern that is found in a text is taken.
_PATTERNS = [
    re.compile(rf"(?<!\d){pattern}(?!\d)", re.IGNORECASE)
    for pattern in (
        rf"{_YEAR}[-./_ ]{_MONTH}[-./_ ]{_DAY}(?!:)",
        rf"{_FIRST_OF_RANGE}\.{_MONTH}\.{_YEAR}",
        rf"{_FIRST_OF_RANGE}\s+{_NAME}{_GAP}{_YEAR}?",
        rf"{_DAY}(?P<mark>[-./_ ]){_MONTH}(?P=mark){_YEAR}",
        rf"{_DAY}(?P<mark>[./]){_MONTH}(?P=mark){_ANY_YEAR}",
        rf"{_DAY}(?:st|nd|rd|th)?{_GAP}{_NAME}{_GAP}{_ANY_YEAR}(?!:)",
        rf"{_NAME} {_DAY}(?:st|nd|rd|th)?,? {_YEAR}",
        rf"{_YEAR}(?P<month>0[1-9]|1[0-2])(?P<day>[0-3]\d)?",
        rf"(?P<day>[0-3]\d)(?P<month>0[1-9]|1[0-2]){_YEAR}",
        rf"{_NAME}{_GAP}(?:anul |of )?{_YEAR}",
        rf"{_YEAR}{_GAP}{_NAME}",
        rf"{_MONTH}[-./_ ]{_YEAR}",
        rf"{_YEAR}{_MARK}{_MONTH}",
        rf"{_DAY}{_GAP}{_NAME}",
        rf"^{_NAME} ?{_DAY}$",
        rf"^{_DAY}(?P<mark>[-./_]){_MONTH}\.?$",
        rf"\b(?:luna|lunii|month)\W*{_NAME}",
        rf"\b(?:luna|month)\W*{_MONTH}",
        rf"(?<![^\W\d_])(?P<month>{_LONG_NAMES})(?![^\W\d_])",
        rf"^{_NAME}$",
        rf"^(?:(?:ziua|zi|z|day|d|gas day)(?: gazier[aă])?\W*)?{_DAY}\.?$",
        _YEAR,
    )
]
_CLOCK_AFTER = re.compile(r"[T, ]+(?:ora |at )?(\d\d?:\d\d)")
_LAST_MONTH = 12
_MOST_DAYS = 31
_CENTURY = 2000


@dataclass(frozen=True)
class When:
    """What is not stated is None."""

    year: int | None = None
    month: int | None = None
    day: int | None = None
    clock: str | None = None
    either_way: bool = False
    """The day and the month may be the other way round, as in 01/11/2026."""

    @property
    def text(self) -> str:
        """As a cell would have it. It may be a day that the month lacks."""
        return f"{self.year}-{self.month:02}-{self.day:02}"

    @property
    def date(self) -> date | None:
        if self.year and self.month and self.day and self.day <= days_in(self.year, self.month):
            return date(self.year, self.month, self.day)
        return None


@lru_cache(maxsize=1 << 12)
def when_in(text: str, order: str | None = None) -> When | None:
    """A period of more than one gas day states the month that it begins in, and no day."""
    first, rest = _first_in(text, order)
    if first is None or first.day is None:
        return first
    second, _ = _first_in(rest, order)
    if second is None or first.date is None or second.date is None or abs((second.date - first.date).days) <= 1:
        return first
    middle = first.date + (second.date - first.date) / 2
    return When(middle.year, middle.month)


def without_dates(text: str) -> str:
    """Only dates with a year go, since there are places called 1 Decembrie and 23 August."""
    for pattern in _PATTERNS:
        found = pattern.search(text)
        if found and found.groupdict().get("year"):
            return without_dates(f"{text[: found.start()]} {text[found.end() :]}")
    return text


def is_only_a_date(text: str) -> bool:
    """Whether the whole text is a date or a part of one, such as `5`, `Ziua 5`, `05.11` or `noiembrie`."""
    return any(pattern.fullmatch(text) for pattern in _PATTERNS) and when_in(text) is not None


def days_in(year: int, month: int) -> int:
    return calendar.monthrange(year, month)[1]


def dated(days: list[int], year: int, month: int) -> list[When]:
    """The days of a month, which may begin with the last day of the month before and end with the first of the next."""
    whens = [When(year, month, day) for day in days]
    changes = [index for index in range(1, len(days)) if days[index] != days[index - 1]]
    if len(changes) <= 1:
        return whens
    before = (year, month - 1) if month > 1 else (year - 1, _LAST_MONTH)
    after = (year, month + 1) if month < _LAST_MONTH else (year + 1, 1)
    first_change = changes[0]
    last_change = changes[-1]
    if days[0] == days_in(*before) and days[first_change] == 1:
        whens[:first_change] = [When(*before, days[0])] * first_change
    if days[-1] == 1 and days[last_change - 1] >= days_in(year, month):
        whens[last_change:] = [When(*after, 1)] * (len(days) - last_change)
    return whens


def _first_in(text: str, order: str | None) -> tuple[When | None, str]:
    """With the text that follows it."""
    for pattern in _PATTERNS:
        found = pattern.search(text)
        when = _when_of(found, order) if found else None
        if found and when:
            return when, text[found.end() :]
    return None, ""


def _when_of(found: re.Match[str], order: str | None) -> When | None:
    fields = found.groupdict()
    year = int(fields["year"]) % _CENTURY + _CENTURY if fields.get("year") else None
    day = int(fields["day"]) if fields.get("day") else None
    month = None
    if named := fields.get("month"):
        month = int(named) if named.isdigit() else MONTHS.get(named.lower())
    either_way = False
    # No convention writes the month first with points.
    if day and month and fields.get("mark", ".") != ".":
        either_way = order is None and day != month and max(day, month) <= _LAST_MONTH
        if month > _LAST_MONTH or (order == "month-first" and day <= _LAST_MONTH):
            day, month = reversed((day, month))
    if (month is not None and not 1 <= month <= _LAST_MONTH) or (day is not None and not 1 <= day <= _MOST_DAYS):
        return None
    clock = _CLOCK_AFTER.match(found.string, found.end())
    return When(year, month, day, clock[1] if clock else None, either_way)

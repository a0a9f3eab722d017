"""The time zone that a text names: a heading, a title or a cell."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from compliance.inputs.words.vocabulary import normalised

GREATEST_OFFSET_MINUTES = 14 * 60

_OFFSET = r"(?P<sign>[+−–-])\s*(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?(?![\d-]|\.\d)"
_UTC = re.compile(rf"(?i)(?<![a-z])(?:utc|gmt)(?![a-z])(?:\s*{_OFFSET})?")
_ABBREVIATION = re.compile(r"(?i)(?<![a-z])([ce]es?t)(?:/[ce]es?t)?\W*$")
# In a Romanian title, CET is more often a power station than a time zone.
_ABBREVIATION_IN_A_TITLE = re.compile(
    r"(?i)(?:\b(?:ora|ore|orele|orar|times?|timestamps?|hours|zone|timezone|tz)\W+(?:(?:are|sunt)\W+)?(?:[iî]n\W+)?|[(\[])"
    r"([ce]es?t)(?:/[ce]es?t)?\s*(?:[)\].,;]|$)"
)
_LOCAL = re.compile(
    r"(^|_)(local_time|or(a|e|ele)_local[ae]|timp_local|ora_(romaniei|oficiala)|time_?(zone)?_local)(_|$)"
)
_LOCAL_ALONE = re.compile(r"(^|_)(local|locala)$|^lt$|^romania$|^gtb_(standard|daylight)_time$")
# `UTC+2/+3`; and Windows calls a zone by its winter offset and its cities: `(UTC+02:00) Athens, Bucharest`.
_WITH_SUMMER_TIME = re.compile(r"\((UTC|GMT)[+-]\d\d:\d\d\) [A-Z]|[+-]\s*\d+\s*/")
_IN_WINTER = datetime(2026, 1, 15)
_PLACE = re.compile(r"[A-Z][a-z]+/[A-Za-z_/-]+")
_SUMMER_OFFSETS = {"CEST": 120, "EEST": 180}
_WINTER_OFFSETS = {"CET": 60, "EET": 120}
_MINUTES_IN_AN_HOUR = 60
_LEAST_OFFSET_IN_MINUTES = 30


@dataclass(frozen=True)
class Zone:
    """The clocks of a named zone, or those of UTC set ahead by some minutes."""

    name: str
    minutes_ahead: int = 0

    def __str__(self) -> str:
        if not self.minutes_ahead:
            return self.name
        hours, minutes = divmod(abs(self.minutes_ahead), _MINUTES_IN_AN_HOUR)
        return f"UTC{'+' if self.minutes_ahead > 0 else '-'}{hours:02}:{minutes:02}"

    @property
    def listed_name(self) -> str:
        """The name that the setting `timezone` would have. The signs of these names are the other way round."""
        hours, minutes = divmod(self.minutes_ahead, _MINUTES_IN_AN_HOUR)
        name = f"Etc/GMT{-hours:+}"
        return name if hours and not minutes and name in _zone_names() else self.name

    def offset_at(self, wall: datetime) -> timedelta:
        return (ZoneInfo(self.name).utcoffset(wall) or timedelta()) + timedelta(minutes=self.minutes_ahead)

    @property
    def is_possible(self) -> bool:
        return abs(self.minutes_ahead) <= GREATEST_OFFSET_MINUTES


def in_title(text: str, local: str) -> Zone | None:
    """`local` is the name of the zone that local time is in."""
    place = _PLACE.search(text)
    if place and place[0] in _zone_names():
        return Zone(place[0])
    found = _UTC.search(text)
    has_offset = found is not None and found["sign"] is not None
    if found and has_offset and _WITH_SUMMER_TIME.search(text):
        winter = Zone(local).offset_at(_IN_WINTER)
        if _ahead_of_utc(found).offset_at(_IN_WINTER) == winter:
            return Zone(local)
    if _LOCAL.search(normalised(text)) and (has_offset or not found):
        return Zone(local)
    if found:
        return _ahead_of_utc(found)
    abbreviation = _ABBREVIATION_IN_A_TITLE.search(text)
    return _abbreviated(abbreviation[1]) if abbreviation else None


def in_heading(text: str, local: str) -> Zone | None:
    """The zone in the heading of a column of times."""
    if zone := in_title(text, local):
        return zone
    if found := _ABBREVIATION.search(text):
        return _abbreviated(found[1])
    return Zone(local) if _LOCAL_ALONE.search(normalised(text)) else None


def in_cells(texts: list[str], local: str) -> dict[str, Zone | None]:
    """The zone of each distinct cell of a column of zones or offsets."""
    zones = {text: _in_cell(text, local) for text in texts}
    if any(text.upper() in _SUMMER_OFFSETS for text in texts):
        # A column that tells summer time from winter time means the offset of each.
        zones |= {text: Zone("UTC", _WINTER_OFFSETS[text.upper()]) for text in texts if text.upper() in _WINTER_OFFSETS}
    return zones


def _in_cell(text: str, local: str) -> Zone | None:
    if text.upper() == "Z":
        return Zone("UTC")
    if re.fullmatch(r"[+-]?[1-9]\d{1,2}", text) and abs(int(text)) >= _LEAST_OFFSET_IN_MINUTES:
        is_whole_quarters = int(text) % 15 == 0
        return Zone("UTC", int(text)) if is_whole_quarters else None
    signed = f"+{text}" if text[0].isdigit() else text
    if found := re.fullmatch(rf"{_OFFSET}(?::00|\s*h)?", signed):
        return _ahead_of_utc(found)
    return in_heading(text, local)


def _ahead_of_utc(found: re.Match[str]) -> Zone:
    minutes = int(found["hours"] or 0) * _MINUTES_IN_AN_HOUR + int(found["minutes"] or 0)
    return Zone("UTC", minutes if found["sign"] == "+" else -minutes)


def _abbreviated(letters: str) -> Zone:
    """People write CET and EET all year, for clocks that change in summer."""
    name = letters.upper()
    return Zone("UTC", _SUMMER_OFFSETS[name]) if name in _SUMMER_OFFSETS else Zone(name)


@cache
def _zone_names() -> set[str]:
    return available_timezones()

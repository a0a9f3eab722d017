"""Exports in which each tag has a column of times of its own.

PT-101 Time;PT-101 ValueY;PT-102 Time;PT-102 ValueY        WinCC
;PT-101;;PT-102                                            PI DataLink
"""

from bisect import bisect

from compliance.inputs.shapes.band import Band
from compliance.inputs.shapes.phrases import split_unit
from compliance.inputs.shapes.series import TIME_WORDS, Series, ending_of
from compliance.inputs.shapes.side import holds_dates
from compliance.inputs.words.vocabulary import normalised


def own_time_columns(band: Band) -> list[int]:
    """Their positions. Empty unless there are several, with values between them."""
    times = [position for position in range(len(band.kinds)) if _holds_times(band, position)]
    if len(times) <= 1 or band.page.time is None:
        return []
    between = band.kinds[times[0] + 1 : times[-1]]
    has_values = any(kind in ("number", "empty") for kind in between)
    return times if has_values and times[1] > times[0] + 1 else []


def _holds_times(band: Band, position: int) -> bool:
    """A column of dates under any other heading, such as that of the last calibration, dates no reading."""
    stack = band.stacks[position]
    kind = band.kinds[position]
    if not stack:
        return holds_dates(band, position)
    if kind == "date":
        is_for_next = position + 1 < len(band.kinds) and not band.stacks[position + 1][len(stack) - 1 :]
        is_tag = any(normalised(cell.text) in band.page.tags for cell in stack)
        return is_tag or is_for_next or band.page.is_heading(stack[-1].text) or _owner(band, position) is not None
    # A series may have no readings, or times that are serial numbers.
    is_tag = normalised(stack[-1].text) in band.page.tags
    return kind != "clock" and not is_tag and normalised(stack[-1].text).endswith(("_time", "_timestamp"))


def _owner(band: Band, position: int) -> str | None:
    """Whose times they are, in plain form. Empty if the heading names nobody."""
    stack = band.stacks[position]
    rest = ending_of(stack[-1].text, TIME_WORDS) if stack else None
    return None if rest is None else normalised(split_unit(rest)[0])


def pair_with_times(band: Band, times: list[int], described: list[Series]) -> dict[int, str]:
    """Gives each series the times that bear its name, or else the nearest on its left. Returns the columns used."""
    if not times or not described:
        return {}
    by_owner = {_owner(band, position): position for position in times}
    # In some exports each value comes before its time.
    times_follow = described[0].position < times[0] and described[-1].position < times[-1]
    used = {}
    for series in described:
        following = bisect(times, series.position)
        nearest = times[following if times_follow else max(following - 1, 0)]
        position = by_owner.get(series.owner, nearest) if series.owner else nearest
        series.time_position = position
        used[position] = "time"
        if band.kinds[position + 1 : position + 2] == ["clock"]:
            used[position + 1] = "hour"
    return used

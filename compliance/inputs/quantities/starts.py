"""When each row's interval starts, and its end where the file gives one, from each form of `timing`."""

from dataclasses import replace
from datetime import timedelta

import polars as pl

from compliance.basics.errors import InputError, Problem
from compliance.basics.findings import Finding
from compliance.basics.origin import SOURCE, written
from compliance.inputs.assembly import Assembled
from compliance.inputs.conditions import Conditions
from compliance.inputs.quantities import clock, notes
from compliance.inputs.quantities.declarations import SERIES, UNTIL
from compliance.inputs.quantities.hour_zones import HourZones
from compliance.inputs.quantities.joining import with_aliases
from compliance.inputs.quantities.timing import Timing
from compliance.inputs.words.hours import (
    MINUTES_IN_A_DAY,
    OF_THE_CLOCK,
    ends_of_range,
    fraction_of_a_day,
    minutes_of_clock,
    start_of_numbered_hour,
)
from compliance.inputs.words.times import parse_times

MARKS_END = "_marks_end"
"""Whether the row's time is known to be the end of its interval, or known to be its start. Null if nothing says."""
_NOON = timedelta(hours=12)
_IS_STAMPED_AT_END = {"calendar-day": False, "gas-day": False, "gas-day-end": True}
"""For each way to number hours, whether a log's time is the end of the hour. The hour itself is the same."""


def with_starts(read: Assembled, timing: Timing, conditions: Conditions) -> Assembled:
    """Gives the frame `time`, `end`, `MARKS_END`, and the `gas_day` that the file states, if any."""
    if read.frame.is_empty():
        no_time = pl.lit(None, pl.Datetime("us", conditions.timezone))
        added = {"time": no_time, "end": no_time, "gas_day": pl.lit(None, pl.Date), MARKS_END: pl.lit(False)}
        frame = read.frame.drop("hour", UNTIL.name, strict=False).with_columns(**added)
        return replace(read, frame=frame, origin=with_aliases(read.origin, {"time": "gas_day"}))
    if timing.form == "days":
        day = pl.col("gas_day")
        frame = read.frame.with_columns(time=clock.start_of(day, conditions), end=clock.end_of(day, conditions))
        frame = frame.with_columns(pl.lit(False).alias(MARKS_END))
        return replace(read, frame=frame, origin=with_aliases(read.origin, {"time": "gas_day"}))
    setting = conditions.inputs.of("quantities").time_marks
    marks_end: bool | None = None
    if setting:
        marks_end = setting == "end"
    elif timing.marks_ends:
        marks_end = True
    frame = read.frame.with_columns(pl.lit(marks_end, pl.Boolean).alias(MARKS_END))
    if timing.form == "times":
        read = _from_times(replace(read, frame=frame), conditions)
    else:
        read = _from_hours(replace(read, frame=frame), timing, conditions)
    _refuse_unclear_indexes(read, conditions)
    marks = pl.when(pl.col("end").is_null()).then(MARKS_END).otherwise(False).alias(MARKS_END)
    return replace(read, frame=read.frame.with_columns(marks).drop("hour", UNTIL.name, strict=False))


def _refuse_unclear_indexes(read: Assembled, conditions: Conditions) -> None:
    """An index at the end of its interval may stand at its row's time, or one interval later."""
    is_open = read.frame["end"].is_null() & read.frame[MARKS_END].is_null()
    if conditions.inputs.of("quantities").meter_index == "end" and is_open.any() and not read.problems:
        message = "it is not clear whether each index stands at its row's time, or one interval later"
        mend = 'Under [inputs.quantities], set time_marks = "end" for the first, or "start" for the second.'
        raise InputError([Problem("unclear-time", message, mend, read.origin.parts[0].label)])


def _from_times(read: Assembled, conditions: Conditions) -> Assembled:
    frame = read.frame
    if "gas_day" not in frame.columns:
        frame = frame.with_columns(gas_day=pl.lit(None, pl.Date))
    origin = with_aliases(read.origin, {"gas_day": "time"})
    of_parts = [_IS_STAMPED_AT_END.get(part.detected.get("hour_numbers", "")) for part in origin.parts]
    by_numbering = pl.Series(of_parts, dtype=pl.Boolean).gather(origin.cells[SOURCE])
    frame = frame.with_columns(pl.coalesce(by_numbering, MARKS_END).alias(MARKS_END))
    if UNTIL.name not in frame.columns:
        return replace(read, frame=frame.with_columns(end=pl.lit(None, frame["time"].dtype)), origin=origin)

    detected = origin.parts[0].detected
    zone = detected.get("timezone") or conditions.timezone
    ends = parse_times(frame[UNTIL.name], zone, detected.get("date_order"))
    starts = parse_times(origin.cells[written("time")], zone, detected.get("date_order"))
    ends = ends.with_columns(time=frame["time"], length=ends["wall"] - starts["wall"])
    end = ends.select(_end_of_pair(conditions.timezone)).to_series()
    is_bad = frame[UNTIL.name].is_not_null() & frame["time"].is_not_null() & end.is_null()
    message = "not a date and time after the start of the interval"
    problems = origin.problems(is_bad.arg_true(), "bad-time", UNTIL.name, message, "Correct one of the two times.")
    return replace(read, frame=frame.with_columns(end=end), origin=origin, problems=read.problems + problems)


def _end_of_pair(timezone: str) -> pl.Expr:
    """Where clocks change, an hour may be written as 03:00 to 04:00, as 03:00 to 03:00, or as 02:00 to 04:00."""
    time = pl.col("time")
    is_short = pl.col("length").is_between(timedelta(0), clock.HOUR, closed="right")
    early = pl.col("early").dt.convert_time_zone(timezone)
    late = pl.col("late").dt.convert_time_zone(timezone)
    end = pl.when(is_short).then(time + pl.col("length")).when(early > time).then(early).when(late > time).then(late)
    # 07:59 and 07:59:59 are ways to write "until 08:00".
    seconds_short = pl.when(end.dt.second() == 59).then(1).when(end.dt.minute() % 5 == 4).then(60).otherwise(0)
    return end + pl.duration(seconds=seconds_short)


def _from_hours(read: Assembled, timing: Timing, conditions: Conditions) -> Assembled:
    origin = with_aliases(read.origin, {"time": "hour"})
    first, last = ends_of_range(pl.col("hour"))
    until = pl.col(UNTIL.name) if UNTIL.name in read.frame.columns else last
    rows = read.frame.with_columns(_first=first, _last=until)
    rows = rows.with_columns(_minutes=_minutes("_first"), _until=_minutes("_last"))
    length = pl.duration(minutes=(pl.col("_until") - pl.col("_minutes")) % MINUTES_IN_A_DAY)

    # Any doubt about the zone is raised when the hours are placed.
    zones = HourZones(read, conditions)
    findings = list(read.findings)
    numbering = conditions.inputs.of("quantities").hour_numbers
    if numbering not in OF_THE_CLOCK and _is_numbered_from_one(rows, is_set=bool(numbering)):
        if numbering is None and _begins_and_ends_within_dates(rows, conditions):
            numbering = "calendar-day"
        if numbering is None and not timing.says_gas_day:
            file = origin.parts[0].label
            findings.append(Finding(notes.HOURS_OF_GAS_DAY, file, {"file": file}))
        rows = rows.with_columns(time=_time_by_number(rows, numbering, zones, conditions))
        length = pl.lit(clock.HOUR)
    else:
        rows = rows.with_columns(time=_time_by_clock(rows, timing, zones, conditions))
    # A longer interval may hold a change of the clocks, so its end is found from the rows that follow.
    end = pl.when(length.is_between(timedelta(0), clock.HOUR, closed="right")).then(pl.col("time") + length)
    rows = rows.with_columns(end=end.dt.cast_time_unit("us"))

    is_bad = rows.select(pl.col("time").is_null() & pl.col("hour").is_not_null() & pl.col("gas_day").is_not_null())
    mend = "Write the hour as 07:00, and leave out the hour that clocks skip."
    problems = origin.problems(is_bad.to_series().arg_true(), "bad-time", "hour", "no such hour on that day", mend)
    no_date = origin.cells[written("gas_day")].is_null().arg_true()
    problems += origin.problems(no_date, "empty-cell", "gas_day", "the date is empty", "Fill the cell.")
    frame = rows.select(*read.frame.columns, "time", "end").with_columns(gas_day=pl.lit(None, pl.Date))
    problems = read.problems + zones.problems + problems
    return replace(read, frame=frame, origin=origin, problems=problems, findings=findings + zones.findings)


def _minutes(column: str) -> pl.Expr:
    """Since midnight, from 7, H7, 07:00, 7:00 AM or a spreadsheet's fraction of a day."""
    minutes = minutes_of_clock(pl.col(column).str.replace("^[Hh]", ""))
    # 07:59 is a way to write "until 08:00".
    minutes = pl.when(minutes % 5 == 4).then(minutes + 1).otherwise(minutes)
    of_fraction = (fraction_of_a_day(pl.col(column)) * MINUTES_IN_A_DAY).round().cast(pl.Int64)
    return pl.coalesce(minutes, of_fraction)


def _is_numbered_from_one(rows: pl.DataFrame, *, is_set: bool) -> bool:
    hours = rows["hour"].drop_nulls()
    are_numbers = hours.str.contains(r"(?i)^H?\d\d?$").all() and rows["_until"].is_null().all()
    has_hour_24 = (rows["_minutes"] >= MINUTES_IN_A_DAY).any()
    return are_numbers and not (rows["_minutes"] == 0).any() and (is_set or has_hour_24)


def _begins_and_ends_within_dates(rows: pl.DataFrame, conditions: Conditions) -> bool:
    """Numbered from midnight, whole gas days begin with hour 8 of the first date and end with hour 7 of the last."""
    day = pl.col("gas_day")
    minutes = pl.col("_minutes")
    edges = rows.select(first=minutes.filter(day == day.min()).min(), last=minutes.filter(day == day.max()).max())
    start = clock.day_start(conditions) // timedelta(minutes=1)
    return edges.row(0) == (start + 60, start)


def _time_by_number(rows: pl.DataFrame, numbering: str | None, zones: HourZones, conditions: Conditions) -> pl.Expr:
    """The hours of a gas day are the same in any zone."""
    day_start = clock.start_of(pl.col("gas_day"), conditions)
    day_end = clock.end_of(pl.col("gas_day"), conditions)
    if numbering == "calendar-day":
        midnights = rows["gas_day"].cast(pl.Datetime("us"))
        # A column of zones may change within the day, which began in that of its first hour.
        days = rows.with_columns(_midnight=zones.placed(midnights)["early"], _file=zones.files)
        of_first_hour = pl.col("_midnight").sort_by("_minutes").first().over("_file", "gas_day", *SERIES)
        day_start = pl.lit(days.select(of_first_hour).to_series())
        day_end = pl.lit(zones.tried(midnights + clock.DAY))
    return start_of_numbered_hour(pl.col("_minutes") // 60, day_start, day_end)


def _wall_start(rows: pl.DataFrame, zones: HourZones, conditions: Conditions) -> pl.Series:
    """When each row's gas day starts, by its file's clocks. A column of zones is taken by most of that date's rows."""
    noons = rows["gas_day"].cast(pl.Datetime("us")) + _NOON
    ahead = noons - zones.tried(noons).dt.convert_time_zone("UTC").dt.replace_time_zone(None)
    usual = pl.col("_ahead").mode().min().over("_file", "gas_day", *SERIES)
    start = clock.start_of(pl.col("gas_day"), conditions).dt.convert_time_zone("UTC")
    return rows.with_columns(_ahead=ahead, _file=zones.files).select(clock.wall_clock(start) + usual).to_series()


def _time_by_clock(rows: pl.DataFrame, timing: Timing, zones: HourZones, conditions: Conditions) -> pl.Series:
    rows = rows.with_columns(_wall_start=_wall_start(rows, zones, conditions))
    minutes = pl.when(pl.col("_minutes") <= MINUTES_IN_A_DAY).then("_minutes")
    wall = pl.col("gas_day").cast(pl.Datetime("us")) + pl.duration(minutes=minutes)
    wall_start = pl.col("_wall_start")
    is_early = pl.when(_are_ends(rows, wall, wall_start)).then(wall <= wall_start).otherwise(wall < wall_start)
    numbering = conditions.inputs.of("quantities").hour_numbers
    if numbering == "clock-in-gas-day" or _is_dated_by_gas_day(rows.with_columns(_early=is_early), timing):
        wall = pl.when(is_early).then(wall + clock.DAY).otherwise(wall)
    walls = rows.select(*SERIES, wall=wall)
    instants = zones.placed(walls["wall"])
    is_first_pass = walls.select(pl.struct(pl.all()).is_first_distinct()).to_series()
    return instants["early"].zip_with(is_first_pass, instants["late"])


def _are_ends(rows: pl.DataFrame, wall: pl.Expr, wall_start: pl.Expr) -> bool:
    """Under one date, ends run from 08:00 round to 07:00, and starts from 07:00 round to 06:00."""
    if rows[MARKS_END].is_not_null().any():
        return bool(rows[MARKS_END].any())
    is_on_start = wall == wall_start
    days = rows.group_by("gas_day", *SERIES).agg(closes=is_on_start.last() & (wall.first() > wall.last()))
    # With the newest row first, starts stand in the same order of first and last, and then fall.
    rises = rows.select((wall.diff().over("gas_day", *SERIES) > timedelta(0)).mean()).item() or 0
    return days["closes"].sum() > len(days) / 2 and rises > 1 / 2


def _is_dated_by_gas_day(rows: pl.DataFrame, timing: Timing) -> bool:
    """Whether the small hours stand under the date of their gas day, which is the day before their own."""
    early = pl.col("_early")
    rises = (pl.col("_minutes").diff() > 0).mean() > 1 / 2
    in_gas_day_order = pl.when(rises).then(~early.first() & early.last()).otherwise(early.first() & ~early.last())
    by_day = rows.drop_nulls("_early").group_by("gas_day", *SERIES)
    days = by_day.agg(ordered=in_gas_day_order, has_early=early.any(), has_late=~early.all())
    if days["ordered"].sum() > len(days) / 2:
        return True
    # By the calendar, whole gas days begin with a date that has no small hours, and end with one that has no others.
    first = days.filter(pl.col("gas_day") == pl.min("gas_day"))
    last = days.filter(pl.col("gas_day") == pl.max("gas_day"))
    return timing.says_gas_day and (first["has_early"].any() or last["has_late"].any())

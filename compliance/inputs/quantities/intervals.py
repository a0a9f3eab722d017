"""The interval that each row stands for. It must lie within one gas day, and overlap no other of its meter."""

from dataclasses import replace
from datetime import timedelta

import polars as pl

from compliance.basics.errors import InputError, Problem
from compliance.basics.findings import Finding
from compliance.basics.origin import Origin
from compliance.inputs.assembly import Assembled
from compliance.inputs.conditions import Conditions
from compliance.inputs.quantities import clock, notes
from compliance.inputs.quantities.declarations import INDEX, OPENING_INDEX, SERIES, has
from compliance.inputs.quantities.joining import file_of_row
from compliance.inputs.quantities.starts import MARKS_END
from compliance.plugin.input_tables import InputTable

_TIME = pl.col("time")
_END = pl.col("end")
_STEP = pl.col("_step")
_IN_FILE = ("_file", *SERIES)
_LEAST_STEPS_OF_A_RHYTHM = 3
"""With fewer, a meter's rows may be what is left of its file's intervals."""


def with_intervals(read: Assembled, conditions: Conditions) -> Assembled:
    """Gives every row its `time`, `end` and `gas_day`. Raises InputError if the intervals do not fit together."""
    rows = read.frame.with_row_index("_index").with_columns(_file=file_of_row(read.origin))
    rows = _with_dates_as_gas_days(rows, conditions).sort(*SERIES, "time", maintain_order=True)
    rows = _with_steps(rows, conditions)
    findings = list(read.findings)
    if files := _files_of_ends(rows, conditions, ("before", "last")):
        findings.append(Finding(notes.TAKEN_AS_ENDS, files[0], {"file": files[0]}))
        rows = rows.with_columns(pl.col(MARKS_END).fill_null(pl.col("_file").is_in(files)))
    unclear = _files_of_ends(rows, conditions, ("before",)) if conditions.through else []
    if unclear:
        # Today's export stops at any hour, so it lacks the sign by which the whole month's will be read.
        findings.append(Finding(notes.MAY_BE_ENDS, unclear[0], {"file": unclear[0]}))
    marks_end = pl.col(MARKS_END).fill_null(False)
    rows = rows.with_columns(
        time=pl.when(marks_end).then(_moved(-_STEP, conditions)).otherwise(_TIME),
        end=pl.coalesce(_END, pl.when(marks_end).then(_TIME).otherwise(_moved(_STEP, conditions))),
    )
    rows = rows.with_columns(_stated_day="gas_day", gas_day=clock.gas_day_of(_TIME, conditions))
    used = rows.filter(is_of_a_day_so_far(read.table, conditions))
    # A cell that is empty or could not be read leaves a hole, which would be reported a second time here.
    has_holes = bool(read.problems) or any(used[name].has_nulls() for name in ("time", *SERIES))
    problems = [] if has_holes else _misfits(used.sort(*SERIES, "time", "end"), read.origin, conditions)
    if problems:
        raise InputError(problems)
    frame = rows.sort("_index").select(column.name for column in read.table.columns)
    return replace(read, frame=frame, findings=findings)


def is_of_a_day_so_far(table: InputTable, conditions: Conditions) -> pl.Expr:
    """Whether a row of quantities or analyses counts, once it has its gas day. Without `through`, all do."""
    if conditions.through is None:
        return pl.lit(True)
    last_day = pl.lit(conditions.through)
    counts = (pl.col("gas_day") <= last_day).fill_null(True)
    has_one_index = has(table, INDEX.name) and not has(table, OPENING_INDEX.name)
    if has_one_index and conditions.inputs.of(table.name).meter_index == "start":
        # The next day's first index is this day's last.
        return counts | (clock.end_of(last_day, conditions) == _TIME)
    return counts


def _with_dates_as_gas_days(rows: pl.DataFrame, conditions: Conditions) -> pl.DataFrame:
    """Among rows with times, a point that is metered by the day has dates alone, which were read as midnight."""
    is_daily = _END.is_null() & (clock.is_midnight(_TIME).all() & (pl.len() > 1)).over(_IN_FILE)
    day = _TIME.dt.date()
    return rows.with_columns(
        pl.when(is_daily).then(False).otherwise(MARKS_END).alias(MARKS_END),
        time=pl.when(is_daily).then(clock.start_of(day, conditions)).otherwise(_TIME),
        end=pl.when(is_daily).then(clock.end_of(day, conditions)).otherwise(_END),
    )


def _with_steps(rows: pl.DataFrame, conditions: Conditions) -> pl.DataFrame:
    """The length of a row's interval is the usual step of its meter in its file, or else of that file."""
    on_day_start = clock.is_day_start(_TIME, conditions)

    def usual(steps: pl.Expr) -> pl.Expr:
        return steps.drop_nulls().mode().min()

    def steps_within(*group: str | pl.Expr) -> pl.Expr:
        step = _TIME.diff()
        in_days = pl.when(on_day_start & on_day_start.shift()).then(clock.DAY).otherwise(step)
        return pl.when(step > timedelta(0)).then(in_days).over(group)

    rows = rows.with_columns(_apart=steps_within(*_IN_FILE))
    apart = pl.col("_apart")
    own = pl.when(apart.count().over(_IN_FILE) >= _LEAST_STEPS_OF_A_RHYTHM).then(usual(apart).over(_IN_FILE))
    rows = rows.with_columns(_step=pl.coalesce(own, usual(apart).over("_file")))
    # There may be a file for each interval.
    rows = rows.with_columns(_alone=_STEP.is_null() & _END.is_null())
    rows = rows.with_columns(_apart=steps_within("_alone", *SERIES))
    alone = pl.when(on_day_start).then(clock.DAY).otherwise(clock.HOUR)
    return rows.with_columns(_step=pl.coalesce(_STEP, usual(apart).over("_alone", *SERIES), alone))


def _moved(step: pl.Expr, conditions: Conditions) -> pl.Expr:
    """Intervals of up to an hour run through a change of the clocks. Longer ones keep to the clock's times."""
    by_clock = clock.instant(clock.wall_clock(_TIME) + step, conditions.timezone)
    return pl.when(step.abs() > clock.HOUR).then(by_clock).otherwise(_TIME + step)


def _files_of_ends(rows: pl.DataFrame, conditions: Conditions, signs: tuple[str, ...]) -> list[str]:
    """Those in which most meters run from 08:00 to 07:00, or from 01:00 to 24:00, and nothing says why.

    `signs` are the edges that must fit: one interval `before` the first time, and the `last` time.
    """
    open_rows = rows.filter(pl.col(MARKS_END).is_null(), _STEP < clock.DAY)
    meters = open_rows.group_by(_IN_FILE).agg(before=_TIME.min() - _STEP.first(), last=_TIME.max())
    edges = [pl.col(name) for name in signs]
    of_gas_days = pl.all_horizontal(clock.is_day_start(edge, conditions) for edge in edges)
    of_dates = pl.all_horizontal(clock.is_midnight(edge) for edge in edges)
    files = meters.group_by("_file").agg(share=(of_gas_days | of_dates).mean())
    return files.filter(pl.col("share") > 1 / 2)["_file"].sort().to_list()


def _misfits(rows: pl.DataFrame, origin: Origin, conditions: Conditions) -> list[Problem]:
    """The problems of the first kind that there is, since one cause often shows as several."""
    start = f"{conditions.gas_day_start:%H:%M}"

    def problems(where: pl.Expr, code: str, message: str, mend: str) -> list[Problem]:
        return origin.problems(rows.filter(where)["_index"].sort(), code, "time", message, mend)

    straddles = problems(
        clock.end_of(pl.col("gas_day"), conditions) < _END,
        "interval-across-days",
        f"its interval runs over {start} in {conditions.timezone}, when a gas day starts",
        "Give intervals that each lie within one gas day. If the times are in another zone, set timezone under "
        "[inputs.quantities]. If gas days start at another hour, set gas_day_start under [operator].",
    )
    other_days = problems(
        pl.col("_stated_day") != pl.col("gas_day"),
        "wrong-gas-day",
        f"this time is not in the row's gas day, which starts at {start} in {conditions.timezone}",
        'Correct the row. If the times are the ends of intervals, set time_marks = "end" under [inputs.quantities], '
        "and if they are in another zone, set timezone there.",
    )
    return straddles or other_days or _overlaps(rows, origin)


def _overlaps(rows: pl.DataFrame, origin: Origin) -> list[Problem]:
    """Two rows of the very same interval are left to the check of the key."""
    before = rows.select(pl.col("time", "end", "_index").shift().over(SERIES).name.prefix("before_"))
    is_same = (pl.col("before_time") == _TIME) & (pl.col("before_end") == _END)
    overlapping = rows.hstack(before).filter(pl.col("before_end") > _TIME, ~is_same).sort("_index")
    mend = (
        "Give each point's gas once for any time: by the day or by the interval, and not both. Where the length of "
        "the intervals changes, start a new file, or add a column end."
    )
    found = origin.problems(overlapping["_index"], "overlapping-intervals", "time", "", mend)
    return [
        replace(problem, message=f"its interval overlaps that of {origin.place(other)}")
        for problem, other in zip(found, overlapping["before__index"], strict=False)
    ]

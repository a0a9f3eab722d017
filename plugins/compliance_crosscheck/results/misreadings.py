"""The error that a faulty gauge or pipe meter puts into the prescribed line-pack.

It is what the line-pack would lose if the faulty readings were replaced by the proposed ones. So a reading that the
prescribed method does not use, as on a day that has a substitute, has no effect.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from compliance import Array, NotDifferentiableError, Sensitivities, Table

from ..arrays import Index, Mask
from ..factors import PA_PER_BAR
from ..verdict import Place, Suspect
from . import courses
from .case import Case

GROSS = 0.1
"""Slopes do not hold for a pressure that is wrong by more than this share."""
_ROUNDING = 1e-4


@dataclass(frozen=True)
class Log:
    """The input table of one kind of instrument."""

    table: str
    item: str
    column: str


LOGS = {
    Place.GAUGE: Log("pressures", item="node", column="pressure_bara"),
    Place.PIPE_METER: Log("flows", item="pipe", column="flow_sm3_h"),
}


@dataclass(frozen=True)
class Misreading:
    """Each array has a figure for the start of each gas day, and last for the month's end."""

    errors: Array
    """Of the prescribed line-pack, in Sm³. NaN where it cannot be worked out."""
    is_used: Mask
    """Whether the prescribed figures rest on a faulty reading."""
    is_mended: Mask
    """Whether a substitute stands in for one."""


@dataclass(frozen=True)
class _Faulty:
    """For each row of a log."""

    rows: Mask
    errors: Array
    is_gross: Mask


def trace_misreadings(case: Case, days: Table) -> dict[int, Misreading]:
    """By the number of each fault whose likeliest explanation is a gauge or a pipe's meter."""
    likeliest = {fault: each for fault, rank, each in case.suspects if rank == 1}
    # While a gauge is dead, its other faults do nothing. So the dead ones are followed first.
    likeliest = dict(sorted(likeliest.items(), key=lambda pair: not courses.tells_nothing(pair[1])))
    found: dict[int, Misreading] = {}
    for place, log in LOGS.items():
        suspects = {fault: each for fault, each in likeliest.items() if each.place is place}
        if suspects:
            tracer = _Tracer(case, log, days)
            found |= {fault: tracer.trace(each) for fault, each in suspects.items()}
    return found


class _Tracer:
    """Follows one log's faults. What a dead gauge has been blamed for is not counted again for the next fault."""

    def __init__(self, case: Case, log: Log, days: Table) -> None:
        self._case = case
        self._log = log
        self._days = days
        self._readings = case.run.input(log.table)
        self._sensitivities = Sensitivities(self._readings, log.column)
        self._slopes = system_slopes(self._sensitivities, days)
        self._blamed_readings = np.zeros(len(self._readings), bool)
        self._blamed_pipes = np.zeros(case.verdict.pipe_linepack.shape, bool)

    def trace(self, suspect: Suspect) -> Misreading:
        case = self._case
        starts = case.evidence.day_starts
        is_mended = courses.span(case, suspect)[starts] & self._has_substitute(suspect)
        is_open = courses.faulty_rows(case, suspect)[starts] & ~is_mended
        faulty = self._faulty(suspect)
        if courses.tells_nothing(suspect):
            self._blamed_readings |= faulty.rows
        if self._slopes is None:
            is_used = is_open
            is_gross = is_used & faulty.is_gross.any()
            errors = np.where(is_used, np.nan, 0)
        else:
            is_used = _reach(self._slopes, faulty.rows)
            is_gross = _reach(self._slopes, faulty.is_gross)
            errors = self._slopes[:, np.flatnonzero(faulty.rows)] @ faulty.errors[faulty.rows]
        if is_gross.any():
            errors = np.where(is_gross, self._beyond_the_best(faulty, is_gross), errors)
        if suspect.place is Place.PIPE_METER:
            # A pipe's flow is among the daily records, even where no line-pack rests on it.
            is_used = is_used | is_open
        return Misreading(errors, is_used, is_mended)

    def _has_substitute(self, suspect: Suspect) -> Mask:
        entered = self._case.run.input("substitutes").frame.drop_nulls(self._log.column)
        days = entered.filter(item=self._case.item(suspect))["gas_day"]
        return self._case.starts.is_in(days.implode()).to_numpy()

    def _faulty(self, suspect: Suspect) -> _Faulty:
        case = self._case
        frame = self._readings.frame
        grid = case.times.dt.epoch("s").to_numpy()
        seconds = frame["time"].dt.epoch("s").to_numpy()
        values = frame[self._log.column].to_numpy()
        rows = self._readings.mask(pl.col(self._log.item) == case.item(suspect))
        rows = rows & ~np.isnan(values) & ~self._blamed_readings
        # A reading goes with its nearest instant. So does one beyond the month's end, which may stand for that end.
        instants = np.rint(np.interp(seconds[rows], grid, np.arange(len(grid)))).astype(int)
        is_faulty = courses.faulty_rows(case, suspect)[instants]
        rows[rows] = is_faulty

        errors = np.zeros(len(frame))
        errors[rows] = _errors(case, suspect, values[rows], instants[is_faulty])
        is_gross = (suspect.place is Place.GAUGE) & (np.abs(errors) > GROSS * (values - errors))
        return _Faulty(rows, errors, is_gross)

    def _beyond_the_best(self, faulty: _Faulty, is_gross: Mask) -> Array:
        """The prescribed line-pack less the best estimate: in the pipes that the readings reach, where those are known."""
        of_system = system_difference(self._days, is_gross)
        of_pipes = self._pipe_differences(faulty)
        return of_system if of_pipes is None else np.append(of_pipes, of_system[-1])

    def _pipe_differences(self, faulty: _Faulty) -> Array | None:
        """For each day's start."""
        case = self._case
        if self._slopes is None or not case.run.has_result("linepack_pipes"):
            return None
        records = case.run.result("linepack_pipes")
        slopes = self._sensitivities.of(records, "linepack_sm3").tocsc()
        reached = records.frame.filter(_reach(slopes, faulty.is_gross))
        reached = reached.join(case.days.with_row_index("day"), on="gas_day", maintain_order="left")
        numbered = case.names(Place.PIPE).to_frame("pipe").with_row_index("number")
        reached = reached.join(numbered, on="pipe", maintain_order="left")
        at = (reached["day"].to_numpy(), reached["number"].to_numpy())
        apart = reached["linepack_sm3"].to_numpy() - case.verdict.pipe_linepack[at] / case.density
        apart[self._blamed_pipes[at]] = 0
        self._blamed_pipes[at] = True
        return np.bincount(at[0], apart, minlength=len(case.days)).astype(float)


def system_slopes(sensitivities: Sensitivities, days: Table) -> Any:
    """A row for each day's start and the month's end. None if the prescribed method gives no slopes."""
    # Imported here, since most months have no fault to follow.
    from scipy import sparse

    try:
        opening = sensitivities.of(days, "prescribed_linepack_sm3").tocsr()
        change = sensitivities.of(days, "prescribed_change_sm3").tocsr()
    except NotDifferentiableError:
        return None
    closing = opening[[-1]] + change[[-1]]
    # Where only the opening rests on a reading, the sum is zero but for rounding.
    closing = closing.multiply(abs(closing) > _ROUNDING * abs(opening[[-1]]))
    return sparse.vstack([opening, closing]).tocsc()


def system_difference(days: Table, is_gross: Mask) -> Array:
    """The prescribed line-pack less the best estimate, and less the difference that the two have on other days."""
    apart = days.frame.select(
        opening=pl.col("prescribed_linepack_sm3") - pl.col("linepack_sm3"),
        change=pl.col("prescribed_change_sm3") - pl.col("linepack_change_sm3"),
    ).to_numpy()
    differences = np.append(apart[:, 0], apart[-1].sum())
    usual = differences[~is_gross & ~np.isnan(differences)]
    return differences - np.median(usual) if len(usual) else differences


def _errors(case: Case, suspect: Suspect, readings: Array, instants: Index) -> Array:
    """In the unit of the log."""
    if courses.tells_nothing(suspect):
        return readings - case.verdict.gauge_pressures[instants, suspect.number] / PA_PER_BAR
    sizes = courses.sizes(case, suspect)[instants]
    return sizes / PA_PER_BAR if suspect.place is Place.GAUGE else sizes * readings


def _reach(slopes: Any, readings: Mask) -> Mask:
    """The figures that rest on any of these readings."""
    reached: Mask = abs(slopes[:, np.flatnonzero(readings)]).sum(axis=1) != 0
    return reached

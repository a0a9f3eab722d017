"""The errors of the instruments, as independent causes that move the readings."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from compliance import InputError, Run, Sensitivities, Table

from .settings import CALORIFIC, INSTRUMENT_KINDS, METER, PRESSURE, TEMPERATURE, InstrumentKind

FRICTION = "linepack_friction"


@dataclass(frozen=True)
class _Readings:
    table: str
    column: str
    kind: InstrumentKind
    item: str
    """The column by which the `instruments` table names an instrument."""
    told_apart_by: tuple[str, ...] = ()
    """A point has a meter for each direction."""


_READINGS = (
    _Readings("pressures", "pressure_bara", PRESSURE, item="node"),
    _Readings("temperatures", "temperature_k", TEMPERATURE, item="sensor"),
    _Readings("flows", "flow_sm3_h", METER, item="pipe"),
    _Readings("quantities", "volume_sm3", METER, item="point", told_apart_by=("direction",)),
)
_CALORIFIC_VALUES = _Readings("quantities", "gcv_kwh_sm3", CALORIFIC, item="point")
_BOUNDARY_READINGS = (
    _Readings("boundary_volumes", "volume_sm3", METER, item="meter"),
    _Readings("hourly_boundary_volumes", "volume_sm3", METER, item="meter"),
)


def _readings(run: Run) -> tuple[_Readings, ...]:
    return _READINGS + _BOUNDARY_READINGS if run.settings.zones else _READINGS


@dataclass(frozen=True)
class ReadingErrors:
    slopes: Sensitivities
    """How any figure moves with each reading."""
    causes: Any
    """A sparse matrix. Each column is one independent error, and each row its standard effect on one reading."""


def reading_errors(run: Run) -> Iterator[ReadingErrors]:
    """All that can move a volume: the readings, and the friction of a line-pack that is modelled."""
    for readings in _readings(run):
        yield from _errors_of(run, readings)
    if run.has_result(FRICTION):
        yield _friction_errors(run.result(FRICTION))


def calorific_errors(run: Run) -> list[ReadingErrors]:
    """They move only energies. There are none if none is stated."""
    return list(_errors_of(run, _CALORIFIC_VALUES))


def _errors_of(run: Run, readings: _Readings) -> Iterator[ReadingErrors]:
    table = run.input(readings.table)
    instruments = run.input("instruments").frame
    rows = table.frame.join(instruments, left_on=readings.item, right_on="item", how="left", maintain_order="left")
    bias = _sizes(run, rows, readings, readings.kind.bias)
    noise = _sizes(run, rows, readings, readings.kind.noise)
    if bias.any() or noise.any():
        instrument = pl.struct(readings.item, *readings.told_apart_by).rank("dense") - 1
        causes = _causes(rows.select(instrument).to_series().to_numpy(), bias, noise)
        yield ReadingErrors(Sensitivities(table, readings.column), causes)


def _friction_errors(pipes: Table) -> ReadingErrors:
    """Each pipe has an error of its own, and all share one as large, since their roughness is mostly one guess."""
    size = pipes.numbers("uncertainty_percent", "%") / 100
    return ReadingErrors(Sensitivities(pipes, "factor"), _causes(np.zeros(len(pipes), int), size, size))


def _sizes(run: Run, rows: pl.DataFrame, readings: _Readings, setting: str) -> Any:
    """For each reading, in its own unit: the instrument's own value, or else the setting's."""
    size = pl.col(setting).fill_null(getattr(run.settings.uncertainty, setting))
    if readings.kind.in_percent:
        # A reading that is a gap moves no figure.
        size *= pl.col(readings.column).fill_null(0) / 100
    return rows.select(size).to_series().to_numpy()


def _causes(instrument: Any, bias: Any, noise: Any) -> Any:
    """One column for each instrument's bias, which all its readings share, then one for each reading's noise."""
    # Imported here, so that a balance without intervals does not load SciPy.
    from scipy.sparse import csr_array

    reading = np.arange(len(instrument))
    noise_column = instrument.max() + 1 + reading
    rows = np.concatenate([reading, reading])
    columns = np.concatenate([instrument, noise_column])
    return csr_array((np.concatenate([bias, noise]), (rows, columns)))


def check_instruments(run: Run) -> None:
    """An uncertainty given for a name that has no readings would go unused."""
    problems = []
    for kind in INSTRUMENT_KINDS:
        of_kind = [each for each in (*_readings(run), _CALORIFIC_VALUES) if each.kind == kind]
        known = pl.concat(run.input(each.table).frame[each.item].unique() for each in of_kind)
        is_given = pl.col(kind.bias).is_not_null() | pl.col(kind.noise).is_not_null()
        unknown = is_given & ~pl.col("item").is_in(known.implode())
        message = f"no {kind.name} instrument of this name has readings"
        mend = "Correct the name, or remove the row."
        problems += run.input("instruments").problems(unknown, "unknown-item", "item", message, mend)
    if problems:
        raise InputError(problems)

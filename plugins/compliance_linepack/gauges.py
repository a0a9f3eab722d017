"""Signs that an instrument is not to be believed. They are reported, and no reading is changed."""

from datetime import timedelta

import polars as pl

from compliance import Rule, Run, remembered

from . import findings
from .frames import SECONDS_PER_HOUR
from .outages import on_shut_pipes, shut_spells, while_shut
from .readings import METERS, SENSORS, Instruments

_LONGEST_STEP = timedelta(hours=3)
"""Readings further apart than this are not compared."""
_LEAST_FROZEN_READINGS = 6


def check_instruments(run: Run, pressures: pl.DataFrame) -> None:
    """`pressures` is the month's log, sorted by gauge and time, with the gauges numbered in `series`."""
    settings = run.settings
    spells = shut_spells(run)
    if not spells.is_empty():
        pressures = _while_in_use(pressures, on_shut_pipes(run, pressures.select("node", "time")), "node")
    spiking, frozen = _doubtful_gauges(pressures, settings.spike_bar, settings.frozen_h)
    _flag(run, findings.SPIKE, "node {node}", spiking)
    _flag(run, findings.FROZEN, "node {node}", frozen)

    sensors = _with_steps(_month_log(run, SENSORS))
    _flag(run, findings.SENSOR_SPIKE, "sensor {sensor}", _spikes(sensors, "sensor", settings.spike_k))
    _flag(run, findings.FROZEN_SENSOR, "sensor {sensor}", _frozen(sensors, "sensor", settings.frozen_sensor_h))

    # The hydraulic model does not use the pipes' meters.
    if settings.model != "hydraulic":
        # A flow may well jump, or stay at zero, so neither is reported.
        meters = _month_log(run, METERS)
        if not spells.is_empty():
            meters = _while_in_use(meters, while_shut(meters, spells), "pipe")
        meters = _with_steps(meters)
        meters = meters.with_columns(step=pl.when(pl.col("value") != 0).then("step"))
        _flag(run, findings.FROZEN_METER, "pipe {pipe}", _frozen(meters, "pipe", settings.frozen_h))


def _flag(run: Run, rule: Rule, about: str, instruments: pl.DataFrame) -> None:
    """`first` is the time of an instrument's first doubtful reading. The finding names its gas day."""
    run.flag(rule, about, instruments.with_columns(run.calendar.gas_day_of(pl.col("first"))))


@remembered
def _doubtful_gauges(pressures: pl.DataFrame, spike_bar: float, frozen_h: float) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Those with spikes, and those that are frozen."""
    gauges = _with_steps(pressures.rename({"pressure_bara": "value"}))
    return _spikes(gauges, "node", spike_bar), _frozen(gauges, "node", frozen_h)


def _while_in_use(log: pl.DataFrame, shut: pl.DataFrame, item: str) -> pl.DataFrame:
    """Drops the readings that are in `shut`: on a pipe that is shut off, a sound instrument may jump or stand still."""
    return log.join(shut, on=[item, "time"], how="anti", maintain_order="left")


def _month_log(run: Run, instruments: Instruments) -> pl.DataFrame:
    """The month's readings, sorted by instrument and time, with the instruments numbered in `series`."""
    days = run.calendar.days()
    item = instruments.item
    log = run.input(instruments.table).frame.select(item, "time", value=instruments.column)
    log = log.filter(pl.col("time").is_between(days["start"][0], days["end"][-1])).drop_nulls().sort(item, "time")
    return log.with_columns(series=pl.col(item).rle_id())


def _with_steps(log: pl.DataFrame) -> pl.DataFrame:
    """Adds `step`, the change since the instrument's previous reading. It is null if there is no recent one."""
    same_instrument = pl.col("series") == pl.col("series").shift()
    recent = pl.col("time") - pl.col("time").shift() <= _LONGEST_STEP
    comparable = (same_instrument & recent).fill_null(False)
    return log.with_columns(step=pl.when(comparable).then(pl.col("value").diff()))


def _spikes(log: pl.DataFrame, item: str, least_height: float) -> pl.DataFrame:
    """The instruments with readings that stand out from both their neighbours, on the same side."""
    step_in = pl.col("step")
    step_out = pl.col("step").shift(-1)
    turns_back = step_in * step_out < 0
    height = pl.min_horizontal(step_in.abs(), step_out.abs())
    spikes = log.with_columns(height=height).filter(turns_back & (height > least_height))
    return spikes.group_by(item, maintain_order=True).agg(pl.max("height"), count=pl.len(), first=pl.min("time"))


def _frozen(log: pl.DataFrame, item: str, least_hours: float) -> pl.DataFrame:
    """The instruments that repeat one value for a long spell."""
    # A step that is not zero, or not known, begins a new spell.
    begins_spell = pl.col("step").ne_missing(0)
    log = log.with_columns(spell=begins_spell.cum_sum(), previous_time=pl.col("time").shift())
    repeats = log.filter(pl.col("step") == 0)

    # A spell includes the reading that its first repeat repeats.
    began = pl.min("previous_time")
    spells = repeats.group_by("spell", maintain_order=True).agg(
        pl.first(item),
        hours=(pl.max("time") - began).dt.total_seconds() / SECONDS_PER_HOUR,
        readings=pl.len() + 1,
        first=began,
    )
    frozen = spells.filter(pl.col("hours") >= least_hours, pl.col("readings") >= _LEAST_FROZEN_READINGS)
    return frozen.group_by(item, maintain_order=True).agg(pl.max("hours"), pl.min("first"))

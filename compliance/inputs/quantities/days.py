"""The validated quantities to a row for each gas day, point and direction, by steps that the trail records.

There are up to three tables, each made from the one before it. A file that needs no step has only the last.

1. `quantity_readings`, as read, where there are meter indexes or energies to work from.
2. `quantity_intervals`, with a volume and a calorific value for each interval.
3. `quantities`.
"""

from dataclasses import replace

import polars as pl

from compliance.basics.errors import InputError
from compliance.basics.findings import Finding
from compliance.inputs.assembly import Assembled
from compliance.inputs.conditions import Conditions
from compliance.inputs.quantities import declarations as forms
from compliance.inputs.quantities import energy, indexes, notes, service
from compliance.inputs.quantities.declarations import GCV, INDEX, VOLUME
from compliance.inputs.quantities.derived import METERING, add_label, derived_table, empty_table, first_place
from compliance.inputs.quantities.gaps import DAY_KEY, whole_days
from compliance.inputs.readings import table_of_readings
from compliance.plugin.input_tables import Column, InputTable
from compliance.steps.table import Table
from compliance.tables import QUANTITIES, QUANTITY_INTERVALS

_LABELS = ("time", "end", *DAY_KEY)
_ADDS_UP = ("gas volume", "geometric volume", "energy", "mass")
_FLOWING = "flowing"
_OVER_THE_DAY = METERING.at("gas day")


def quantity_tables(read: Assembled, points: Table, conditions: Conditions) -> tuple[list[Table], list[Finding]]:
    """`points` has the dates in service. Raises InputError."""
    by_interval = "time" in read.table.key
    declared = QUANTITY_INTERVALS if by_interval else QUANTITIES
    if INDEX in read.table.columns or energy.gives_calorific_values(read.frame):
        readings = _readings(read, forms.READINGS, "Metered gas as its files give it")
        findings = energy.check_energy(readings)
        metered, of_meters = _worked_out(declared, readings, conditions)
        findings += of_meters
        tables = [readings, metered]
    else:
        metered = _readings(read, declared.name, declared.meaning)
        findings = energy.check_energy(metered)
        tables = [metered]

    if by_interval:
        quantities, of_days = _summed(read.table, metered, points, conditions)
        findings += of_days
        tables.append(quantities)
    else:
        quantities = metered
        no_intervals = forms.with_columns(QUANTITY_INTERVALS, *read.table.columns)
        tables.append(empty_table(no_intervals, conditions.timezone))
    return tables, findings + service.add_service_dates(quantities, points, conditions)


def _readings(read: Assembled, name: str, meaning: str) -> Table:
    table = table_of_readings(replace(read, table=replace(read.table, name=name, meaning=meaning)))
    if "time" in read.table.key:
        # These were worked out from the file's dates and times, and no cell need hold them.
        for column in read.table.columns:
            if column.name in ("time", "end", "gas_day"):
                add_label(table, read.frame[column.name], column.meaning)
    return table


def _worked_out(declared: InputTable, readings: Table, conditions: Conditions) -> tuple[Table, list[Finding]]:
    """The rows of the readings, with their volumes and calorific values."""
    labels = readings.frame.select(column.name for column in declared.columns if column.name in _LABELS)
    table = derived_table(declared, labels, readings, pl.int_range(len(labels), eager=True))
    findings = []
    if VOLUME in readings.columns:
        table.add(VOLUME, readings.lookup(VOLUME))
        energy.add_calorific_values(table, readings)
    else:
        findings = indexes.add_volumes(table, readings, conditions)
    for name in readings.columns:
        if name not in (*table.columns, INDEX.name, forms.OPENING_INDEX.name, forms.METER.name):
            table.add(name, readings.lookup(name))
    return table, findings


def _summed(read: InputTable, intervals: Table, points: Table, conditions: Conditions) -> tuple[Table, list[Finding]]:
    days, findings = whole_days(intervals, service.is_idle(intervals.frame, points), conditions)
    add_label(intervals, (intervals.frame[VOLUME] > 0).fill_null(False).alias(_FLOWING), "Whether gas flowed")
    rows = intervals.frame.with_row_index("_row").join(days, on=DAY_KEY, how="semi", maintain_order="left")
    lacks_gcv = pl.col(_FLOWING) & pl.col(GCV).is_null() if GCV in rows.columns else pl.lit(False)
    # A message about a day names its first row, or the first that lacks a calorific value.
    rows = rows.with_columns(_lacks_gcv=lacks_gcv)
    named_row = pl.coalesce(pl.col("_row").filter("_lacks_gcv").first(), pl.first("_row"))
    named = rows.group_by(DAY_KEY, maintain_order=True).agg(named_row)

    quantities = derived_table(QUANTITIES, named.select(DAY_KEY), intervals, named["_row"])
    quantities.add(VOLUME, intervals.aggregate("sum", VOLUME, cites=_OVER_THE_DAY))
    for column in read.columns:
        if column.name in intervals.columns and column.name not in (*_LABELS, VOLUME):
            _add_for_day(quantities, intervals, column, rows)
    if len(rows) > len(quantities):
        findings.append(Finding(notes.SUMMED, intervals.file, {"file": intervals.file, "count": len(rows)}))
    if GCV in rows.columns:
        has_some = rows.group_by(DAY_KEY, maintain_order=True).agg(
            partly=pl.col("_lacks_gcv").any() & (pl.col(_FLOWING) & pl.col(GCV).is_not_null()).any()
        )
        if has_some["partly"].any():
            findings.append(Finding(notes.PART_GCV, "quantities", first_place(quantities, has_some["partly"])))
    return quantities, findings


def _add_for_day(quantities: Table, intervals: Table, column: Column, rows: pl.DataFrame) -> None:
    """An amount is summed. Any other column, such as the node or one of a third party, must hold all day."""
    name = column.name
    if name == GCV:
        mean = intervals.aggregate("mean", GCV, where={_FLOWING: True}, weight=VOLUME, cites=_OVER_THE_DAY)
        quantities.add(GCV, mean)
        return
    if column.unit and column.unit.kind in _ADDS_UP:
        quantities.add(name, intervals.aggregate("sum", name, cites=_OVER_THE_DAY))
        return
    changes = rows.filter(pl.col(name).ne_missing(pl.col(name).first().over(DAY_KEY)))
    if not changes.is_empty():
        assert intervals.origin
        message = f"{column.meaning.lower()} changes within the gas day"
        mend = "Give the same in all the rows of a point's gas day."
        raise InputError(intervals.origin.problems(changes["_row"], "changes-within-day", name, message, mend))
    if column.unit:
        quantities.add(name, intervals.aggregate("max", name))
    else:
        add_label(quantities, rows.group_by(DAY_KEY, maintain_order=True).agg(pl.first(name))[name], column.meaning)

"""The forms in which quantities are read. Each is the methods' declaration, with other columns for time and volume."""

from dataclasses import replace

from compliance.plugin.input_tables import Column, InputTable
from compliance.tables import QUANTITIES, QUANTITY_INTERVALS

VOLUME = "volume_sm3"
FLOW = "flow_sm3_h"
GCV = "gcv_kwh_sm3"
SERIES = ("point", "direction")
"""The columns that tell one meter's rows from another's."""

TIME = Column("time", "Start of the interval", "time")
END = Column("end", "End of the interval", "time", optional=True)
GAS_DAY = Column("gas_day", "Gas day", "date")
HOUR = Column("hour", "Hour", "text")
UNTIL = Column("until", "End of the interval", "text")
"""Read as text, since the end of an interval is settled from its start where clocks change."""
ENERGY = Column("energy_mwh", "Metered energy", optional=True)
INDEX = Column("index_sm3", "Meter index", gaps=True, at_least=0)
OPENING_INDEX = Column("opening_index_sm3", "Meter index at the start", gaps=True, at_least=0)
"""Where a row has both its indexes. `INDEX` is then the one at its end."""
METER = Column("meter", "Meter", "text", optional=True)
READINGS = "quantity_readings"
"""The table as it was read, where volumes or calorific values are worked out from it."""


def has(table: InputTable, name: str) -> bool:
    return any(column.name == name for column in table.columns)


def with_columns(table: InputTable, *columns: Column) -> InputTable:
    """Adds those that the table lacks."""
    return replace(table, columns=(*table.columns, *(column for column in columns if not has(table, column.name))))


def with_column_as(table: InputTable, name: str, column: Column) -> InputTable:
    return replace(table, columns=tuple(column if each.name == name else each for each in table.columns))


def dated_by(table: InputTable, *when: Column) -> InputTable:
    """The table with `when` in place of its gas day. The first of them is in the key."""
    names = {GAS_DAY.name, *(column.name for column in when)}
    # An interval with no volume is reported with the other gaps of its day, and only where the day is needed.
    others = [replace(column, gaps=True) if column.name == VOLUME else column for column in table.columns]
    others = [column for column in others if column.name not in names]
    return replace(table, key=(*(column.name for column in when[:1]), *SERIES), columns=(*when, *others))


def for_intervals(wanted: InputTable | None, intervals: InputTable) -> InputTable:
    """What must be read of `quantities`, where a method asks for `quantity_intervals`."""
    table = wanted or QUANTITIES.ask(if_present=intervals.optional)
    shared = {column.name: column for column in QUANTITIES.columns}
    own = {column.name for column in QUANTITY_INTERVALS.columns} - shared.keys()
    asked = [shared.get(column.name, column) for column in intervals.columns if column.name not in own]
    return replace(with_columns(table, shared[VOLUME], *asked), optional=table.optional and intervals.optional)

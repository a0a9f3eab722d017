"""Tables that people keep in another form than the one that methods ask for."""

from collections.abc import Mapping

from compliance.basics.findings import Finding
from compliance.inputs import bore
from compliance.inputs.assembly import Assembled, assemble
from compliance.inputs.conditions import Conditions
from compliance.inputs.grid import Grid
from compliance.inputs.readings import table_of_readings
from compliance.plugin.input_tables import InputTable
from compliance.steps.table import Table


def with_companions(wanted: Mapping[str, InputTable]) -> dict[str, InputTable]:
    """The tables to look for: those that the methods want, and any optional ones that their other forms need."""
    return {**wanted, **bore.companions(wanted)}


def read_table(table: InputTable, grids: list[Grid], tags: Assembled | None, conditions: Conditions) -> Assembled:
    """Reads a table in whichever form its files have. The result's `table` declares that form, for validation."""
    if table.name == "pipes":
        return bore.read_pipes(table, grids, conditions)
    return assemble(table, grids, tags, conditions)


def as_tables(read: Mapping[str, Assembled], conditions: Conditions) -> tuple[dict[str, Table], list[Finding]]:
    """The validated tables in the forms that methods ask for, with any that they are derived from. Raises InputError."""
    tables = {}
    for name, each in read.items():
        tables[name] = bore.pipes_table(each, read) if name == "pipes" else table_of_readings(each)
    for table in tables.values():
        table.closed = True
    return tables, []

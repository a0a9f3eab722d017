"""Whether a method gave the tables that it declared. A table that breaks its declaration stops the run."""

from compliance.basics.errors import suggest
from compliance.basics.gasdays import Calendar
from compliance.engine.workspace import Workspace
from compliance.plugin.methods import Method, Role
from compliance.steps.table import Table


def check_results(method: Method, workspace: Workspace) -> None:
    for result in method.results:
        if result.name not in workspace.tables:
            if result.optional:
                continue
            raise ValueError(f"it did not make its result table {result.name}")
        table = workspace.tables[result.name]
        _check_filled(table, result.columns)
        if result.role:
            _check_role(table, result.role, workspace.calendar)


def _check_filled(table: Table, columns: tuple[str, ...]) -> None:
    for column in columns:
        if table.column(column).data.has_nulls():
            raise ValueError(f"it left gaps in {table.name}.{column}")


def _check_role(table: Table, role: Role, calendar: Calendar) -> None:
    if table.key != role.key:
        raise ValueError(f"{table.name} has the role {role.name}, so its key must be {', '.join(role.key)}")
    for column in role.columns:
        if column not in table.columns:
            hint = suggest(column, table.columns)
            raise ValueError(f"{table.name} has the role {role.name}, so it needs a column {column}. {hint}")
    _check_filled(table, role.columns)
    if role.key == ("gas_day",):
        # The collector must not have to guess whether a missing day is a zero.
        missing = calendar.days().join(table.frame, on="gas_day", how="anti")["gas_day"]
        if len(missing):
            raise ValueError(f"{table.name} has the role {role.name}, and no row for the gas day {missing.sort()[0]}")

"""Running the plugins' checks on the input tables."""

from typing import Any

import polars as pl

from compliance.basics.errors import InputError, Problem, suggest
from compliance.basics.findings import Rule
from compliance.basics.gasdays import Calendar
from compliance.config.problems import setting_problem
from compliance.engine.workspace import Workspace
from compliance.plugin.checks import InputCheck
from compliance.plugin.registry import blaming
from compliance.steps.table import Table


class Inspection:
    """What an `InputCheck` is handed: the tables as the methods will get them, and the place for findings."""

    def __init__(self, check: InputCheck, workspace: Workspace) -> None:
        """Internal. The core makes one for each check."""
        self._check = check
        self._workspace = workspace
        self.settings: Any = workspace.config.checks[check.name]
        """The check's section of compliance.toml."""
        self.calendar: Calendar = workspace.calendar
        """The month's gas days."""

    def input(self, name: str) -> Table:
        """One of the check's `tables`, with the columns that the methods asked for."""
        if name not in self._check.tables:
            raise KeyError(f"{name} is not among the check's `tables`")
        return self._workspace.inputs[name]

    def flag(self, rule: Rule, about: str, rows: pl.DataFrame | None = None, /, **values: Any) -> None:
        """Raise a finding, or one for each of `rows`, as `Run.flag` does."""
        self._workspace.flag(self._check.name, rule, about, rows, values)


def run_checks(workspace: Workspace) -> None:
    """Raises one InputError with the problems of all the checks."""
    problems: list[Problem] = []
    for check in workspace.config.chosen.checks:
        workspace.use(check, by=check.name)
        try:
            _require_tables(check, workspace)
            with blaming(check, workspace.registry):
                check.inspect(Inspection(check, workspace))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)


def _require_tables(check: InputCheck, workspace: Workspace) -> None:
    """A check that has nothing to look at must not seem to have passed."""
    for table in check.tables:
        if table not in workspace.inputs:
            message = f"it checks the table {table}, which no method reads"
            mend = f"Add a method that reads it, or remove this section. {suggest(table, workspace.inputs)}"
            raise InputError([setting_problem(f"checks.{check.name}", message, mend, "missing-method")])

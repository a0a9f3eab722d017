"""A project's files to the validated tables that its methods asked for."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import polars as pl

from compliance.basics.errors import InputError, Problem, suggest
from compliance.basics.findings import Finding
from compliance.basics.origin import InputFile
from compliance.config.inputs import InputSettings
from compliance.config.problems import setting_problem
from compliance.inputs.assembly import Assembled, nothing_read
from compliance.inputs.checks.causes import by_cause
from compliance.inputs.checks.spelling import misspelt_groups, similar_names
from compliance.inputs.checks.validation import Known, in_known_case, known_names, sparing_unread_cells, validate
from compliance.inputs.conditions import Conditions
from compliance.inputs.entered import read_entered, with_entered
from compliance.inputs.folder.absence import absence_problems
from compliance.inputs.folder.accounting import Accounts, account_for
from compliance.inputs.folder.glimpse import is_unfilled
from compliance.inputs.folder.later_names import Sought
from compliance.inputs.folder.locate import find_grids
from compliance.inputs.folder.overview import Overview
from compliance.inputs.folder.resemblance import Catalogue
from compliance.inputs.folder.shelf import Shelf
from compliance.inputs.forms import as_tables, read_table, with_companions
from compliance.inputs.grid import Grid
from compliance.inputs.reuse import Kept
from compliance.inputs.shapes.tags import TAGS, reading_of, tags_for
from compliance.inputs.shapes.unused_tags import unused_tags
from compliance.inputs.sources import Files
from compliance.plugin.input_tables import InputTable
from compliance.plugin.methods import Method
from compliance.plugin.readers import Reader
from compliance.plugin.registry import Registry
from compliance.steps.table import Table

T = TypeVar("T")
_AS_THE_TRAIL_WRITES = InputSettings.model_validate({"decimal_mark": "."})
_KINDS_WITHOUT_ENERGY = ("pressure", "temperature")


@dataclass(frozen=True)
class Inputs:
    tables: dict[str, Table]
    """If there are problems, only the tables that have none."""
    files: list[InputFile]
    readers: list[Reader]
    findings: list[Finding]
    accounts: Accounts
    problems: list[Problem]
    frames: dict[str, pl.DataFrame]
    """The typed rows of every table that could be read, with or without problems."""
    overview: Overview | None
    """Only while the project keeps its inputs. A single run lets its grids go, to save memory."""


def read_inputs(
    files: Files,
    wanted: Mapping[str, InputTable],
    conditions: Conditions,
    registry: Registry,
    *,
    methods: Sequence[Method],
    others: Mapping[str, str],
) -> Inputs:
    """All that can be read, with the problems of the rest. `others` are the files that hold no table, and their use."""
    needed = tables_to_look_for(wanted)
    kept = files.kept or Kept()
    shelf = Shelf(files, conditions.inputs, registry, kept)
    reading = _Reading(needed, conditions, kept)
    for table in needed.values():
        reading.read_one(table, shelf)
    catalogue = Catalogue(needed, conditions, registry)
    accounts = account_for(shelf, catalogue, methods, others, reading.grids, reading.read)

    absent = reading.absent()
    reading.check_together(absent)
    problems = [
        _unread_table(name, needed)
        for name in sorted(conditions.inputs.tables.keys() - needed.keys())
        if not _only_waits_for_its_method(name, catalogue)
    ]
    problems += absence_problems(absent, reading.grids, accounts.unread, shelf.broken)
    problems += reading.problems()
    tables, of_forms, form_problems = reading.sound_tables({table.name for table in absent}, wanted)
    kept.forget_unused()

    used = dict.fromkeys(grid.file for grids in reading.grids.values() for grid in grids)
    findings = [finding for each in reading.read.values() for finding in each.findings]
    findings += of_forms
    findings += unused_tags(each.origin for each in reading.read.values())
    findings += accounts.findings
    return Inputs(
        tables=tables,
        files=[*map(shelf.file, used), *accounts.listing],
        readers=list(shelf.used_readers.values()),
        findings=findings,
        accounts=accounts,
        # A broken workbook fails for every table that looks into it, and is reported once.
        problems=list(dict.fromkeys(problems + form_problems)),
        frames={name: each.frame for name, each in reading.read.items()},
        overview=Overview(needed, reading.grids, reading.read, accounts.unread, conditions) if files.kept else None,
    )


def tables_to_look_for(wanted: Mapping[str, InputTable]) -> dict[str, InputTable]:
    needed = with_companions(wanted)
    if any(reading_of(table) for table in wanted.values()):
        # First, since a historian's export is read with it.
        return {TAGS.name: tags_for(wanted.values()), **needed}
    return needed


def _unread_table(name: str, needed: Collection[str]) -> Problem:
    problem = setting_problem(f"inputs.{name}", "no method reads such a table", suggest(name, needed))
    return replace(problem, is_of_an_unread_table=True)


def _only_waits_for_its_method(name: str, catalogue: Catalogue) -> bool:
    """To say which files hold a table must not stop the months in which its method does not run."""
    return catalogue.conditions.inputs.tables[name].model_fields_set == {"by_file"} and name in catalogue.tables


class _Reading:
    """The tables as far as they have come, and the problems of each."""

    def __init__(self, needed: Mapping[str, InputTable], conditions: Conditions, kept: Kept) -> None:
        self.kept = kept
        self.needed = needed
        self.conditions = conditions
        self.grids: dict[str, list[Grid]] = {}
        self.read: dict[str, Assembled] = {}
        self.faults: dict[str, list[Problem]] = {}
        """By table. A table that failed only through another's fault is here too, with no problem."""

    def read_one(self, table: InputTable, shelf: Shelf) -> None:
        conditions = _conditions_for(table, self.conditions)
        sought = Sought(table, self.read.get(TAGS.name), conditions, self.kept)
        try:
            if grids := _without_starters(table, find_grids(sought, shelf), conditions):
                self.grids[table.name] = grids
                self.read[table.name] = sought.recall(
                    "rows", lambda: read_table(table, grids, sought.tags, conditions), grids
                )
            if entered := shelf.entered(table):
                self.grids[table.name] = [*grids, entered]
                own = self.read.pop(table.name, None)
                self.read[table.name] = with_entered(own, read_entered(table, entered, conditions))
        except InputError as error:
            problems = list(error.problems)
            if TAGS.name in self.faults and reading_of(table):
                # Without the tags, an export of them seems to lack the table's columns.
                problems = [problem for problem in problems if problem.code != "missing-column"]
            self.faults[table.name] = problems

    def absent(self) -> list[InputTable]:
        """The tables that must have rows, or at least a file, and have not."""
        absent = []
        for name, table in self.needed.items():
            if table.optional or name in self.faults:
                continue
            read = self.read.get(name)
            if read is None or (read.frame.is_empty() and not table.may_be_empty):
                absent.append(table)
        return absent

    def check_together(self, absent: Sequence[InputTable]) -> None:
        """Tables refer to each other's names, so they are checked once all are read."""
        failed = {*self.faults, *(table.name for table in absent)}
        frames = {name: each.frame for name, each in self.read.items()}
        unsure = _unsure_columns(self.needed, self.read, failed)
        for name, each in list(self.read.items()):
            self.read[name] = self._recall("names", _with_names_reviewed, each, known_names(each.table, frames))
            frames[name] = self.read[name].frame
        for name, each in self.read.items():
            found = self._recall("faults", self._validate, each, known_names(each.table, frames, unsure))
            if each.problems or found:
                self.faults[name] = each.problems + found

    def _recall(self, what: str, step: Callable[[Assembled, Known], T], read: Assembled, known: Known) -> T:
        """A change to another table bears on this one only through the names that it allows."""
        names = {column: None if values is None else set(values) for column, values in known.items()}
        return self.kept.recall((what, read.table.name), lambda: step(read, known), of=[read], given=names)

    def _validate(self, read: Assembled, known: Known) -> list[Problem]:
        table = sparing_unread_cells(read.table, read.origin) if read.problems else read.table
        return validate(table, read.frame, read.origin, known, self.conditions.timezone)

    def problems(self) -> list[Problem]:
        problems = []
        for name, own in self.faults.items():
            height = len(self.read[name].frame) if name in self.read else 0
            problems += by_cause(own, height)
        return problems

    def sound_tables(
        self, absent: Collection[str], wanted: Collection[str]
    ) -> tuple[dict[str, Table], list[Finding], list[Problem]]:
        """The tables with no problem, in the forms that methods ask for, and what that last step found."""
        failed = {*self.faults, *absent}
        sound = {
            name: self.read.get(name) or nothing_read(table, self.conditions.timezone)
            for name, table in self.needed.items()
            if name not in failed
        }
        try:
            tables, findings = as_tables(sound, self.conditions)
        except InputError as error:
            # A table of sizes that was refused leaves the pipes without their bores, which is no fault of theirs.
            lacks_a_companion = any(name not in wanted for name in failed)
            problems = [] if lacks_a_companion else by_cause(error.problems)
            return {}, [], problems
        return tables, findings, []


def _with_names_reviewed(read: Assembled, known: Known) -> Assembled:
    frame = in_known_case(read.table, read.frame, known)
    findings = [*read.findings, *similar_names(read.table, frame), *misspelt_groups(read.table, frame)]
    return replace(read, frame=frame, findings=findings)


def _without_starters(table: InputTable, grids: list[Grid], conditions: Conditions) -> list[Grid]:
    """Beside a filled file, an unfilled one is set aside, so that its header need not be in the same form."""
    if len(grids) < 2:
        return grids
    return [grid for grid in grids if not is_unfilled(table, grid, conditions)] or grids


def _unsure_columns(
    needed: Mapping[str, InputTable], read: Mapping[str, Assembled], failed: Collection[str]
) -> set[str]:
    """As `table.column`: those that lack names through a fault of their own, so that no reference to them can fail."""
    unsure = {f"{name}.{column.name}" for name in failed for column in needed[name].columns}
    for name, each in read.items():
        names = [column.name for column in each.table.columns if column.kind == "text" and not column.optional]
        unsure |= {f"{name}.{column}" for column in names if each.frame[column].has_nulls()}
    return unsure


def _conditions_for(table: InputTable, conditions: Conditions) -> Conditions:
    """Only what may bear on the typing of this table, so that its rows serve for as many months as they can."""
    # `through` must reach every table: unlike the month, it decides which rows are typed, checked and kept.
    conditions = replace(conditions, month=None)
    if all(column.unit.kind in _KINDS_WITHOUT_ENERGY for column in table.columns if column.unit):
        conditions = replace(conditions, gcv_kwh_sm3=None)
    if table.carried_from:
        # The project's conventions, such as a decimal comma, describe its own files and not a carried table.
        return replace(conditions, inputs=_AS_THE_TRAIL_WRITES)
    return conditions

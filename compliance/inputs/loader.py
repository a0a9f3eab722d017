"""A project's files to the validated tables that its methods asked for."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import polars as pl

from compliance.basics.errors import InputError, Problem, suggest
from compliance.basics.findings import Finding
from compliance.basics.origin import ROW, SOURCE, InputFile, Origin
from compliance.config.document import setting_problem
from compliance.config.inputs import InputSettings
from compliance.inputs.assembly import Assembled
from compliance.inputs.cells import dtype_of
from compliance.inputs.conditions import Conditions
from compliance.inputs.forms import as_tables, read_table, with_companions
from compliance.inputs.locate import Shelf
from compliance.inputs.shapes.historian import TAGS, reading_of
from compliance.inputs.sources import Files
from compliance.inputs.spelling import misspelt_groups, similar_names
from compliance.inputs.validation import in_known_case, validate
from compliance.plugin.input_tables import InputTable
from compliance.plugin.readers import Reader
from compliance.plugin.registry import Registry
from compliance.steps.table import Table

_AS_THE_TRAIL_WRITES = InputSettings.model_validate({"decimal_mark": "."})


@dataclass(frozen=True)
class Inputs:
    tables: dict[str, Table]
    files: list[InputFile]
    readers: list[Reader]
    findings: list[Finding]


def load_inputs(
    files: Files, wanted: Mapping[str, InputTable], conditions: Conditions, registry: Registry | None = None
) -> Inputs:
    """Raises one InputError with the problems of all the tables."""
    needed = with_companions(wanted)
    if any(reading_of(table) for table in wanted.values()):
        # First, since a historian's export is read with it.
        needed = {TAGS.name: TAGS, **needed}
    shelf = Shelf(files, conditions.inputs, registry or Registry())

    problems = [
        setting_problem(f"inputs.{name}", "no method reads such a table", suggest(name, needed))
        for name in sorted(conditions.inputs.tables.keys() - needed.keys())
    ]
    read: dict[str, Assembled] = {}
    for name, table in needed.items():
        try:
            if grids := shelf.grids(table):
                read[name] = read_table(table, grids, read.get(TAGS.name), _conditions_for(table, conditions))
            elif not table.optional:
                problems.append(_missing(table))
        except InputError as error:
            # A broken workbook fails for every table that looks into it, and is reported once.
            problems += [problem for problem in error.problems if problem not in problems]
    problems += _check_together(read, conditions.timezone)
    if problems:
        raise InputError(problems)

    complete = {name: read.get(name) or _nothing(table, conditions) for name, table in needed.items()}
    tables, of_forms = as_tables(complete, conditions)
    return Inputs(
        tables=tables,
        files=list(shelf.used.values()),
        readers=list(shelf.used_readers.values()),
        findings=[finding for each in read.values() for finding in each.findings] + of_forms,
    )


def _conditions_for(table: InputTable, conditions: Conditions) -> Conditions:
    """The project's conventions, such as a decimal comma, describe its own files and not a carried table."""
    if table.carried_from:
        return replace(conditions, inputs=_AS_THE_TRAIL_WRITES)
    return conditions


def _missing(table: InputTable) -> Problem:
    if table.carried_from:
        message = f"no submitted run of the month before has the table {table.carried_from}"
        return Problem("missing-table", message, "Run, sign and submit the month before, with the same methods.")
    columns = ", ".join(column.name for column in table.columns if not column.optional)
    mend = f"Add {table.file} with the columns {columns}, or name its files under [inputs.{table.name}]."
    return Problem("missing-table", f"no such file ({table.meaning.lower()})", mend, table.file)


def _check_together(read: Mapping[str, Assembled], timezone: str) -> list[Problem]:
    """Tables refer to each other's names, so they are checked once all are read."""
    frames = {name: each.frame for name, each in read.items()}
    for name, each in read.items():
        each.frame = in_known_case(each.table, each.frame, frames)
        frames[name] = each.frame
    problems = []
    for each in read.values():
        if each.frame.is_empty() and not (each.table.optional or each.table.may_be_empty):
            problems.append(Problem("empty-table", "the table has no rows", "Fill it in.", each.origin.parts[0].label))
        each.findings += similar_names(each.table, each.frame)
        each.findings += misspelt_groups(each.table, each.frame)
        problems += each.problems
        problems += validate(each.table, each.frame, each.origin, frames, timezone)
    return problems


def _nothing(table: InputTable, conditions: Conditions) -> Assembled:
    frame = pl.DataFrame(schema={column.name: dtype_of(column, conditions.timezone) for column in table.columns})
    origin = Origin([], pl.DataFrame(schema={SOURCE: pl.Int64, ROW: pl.Int64}))
    return Assembled(table, frame, origin, problems=[], findings=[])

"""A project's files to the validated tables that its methods asked for."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from compliance.basics.errors import InputError, Problem, suggest
from compliance.basics.findings import Finding
from compliance.basics.origin import ROW, SOURCE, InputFile, Origin
from compliance.config.document import setting_problem
from compliance.inputs import bore
from compliance.inputs.assembly import Assembled, assemble
from compliance.inputs.cells import dtype_of
from compliance.inputs.headings import Conditions
from compliance.inputs.historian import TAGS, reading_of
from compliance.inputs.locate import Shelf
from compliance.inputs.sources import Files
from compliance.inputs.spelling import misspelt_groups, similar_names
from compliance.inputs.validation import in_known_case, validate
from compliance.plugin.input_tables import InputTable
from compliance.steps.table import Table
from compliance.steps.values import Values


@dataclass
class Inputs:
    tables: dict[str, Table] = field(default_factory=dict)
    files: list[InputFile] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def load_inputs(files: Files, wanted: Mapping[str, InputTable], conditions: Conditions) -> Inputs:
    """Raises one InputError with the problems of all the tables."""
    shelf, problems, read = Shelf(files, conditions.inputs), list[Problem](), dict[str, Assembled]()
    needed = ({TAGS.name: TAGS} if any(map(reading_of, wanted.values())) else {}) | dict(wanted)
    for name in conditions.inputs.__pydantic_extra__.keys() - needed.keys():
        problems.append(setting_problem(f"inputs.{name}", "no method reads such a table", suggest(name, needed)))
    for name, table in needed.items():
        try:
            if grids := shelf.grids(table):
                read[name] = assemble(table, grids, read.get(TAGS.name), conditions)
            elif not table.optional:
                columns = ", ".join(column.name for column in table.columns if not column.optional)
                mend = f"Add {name}.csv with the columns {columns}, or name its files under [inputs.{name}]."
                problems.append(
                    Problem("missing-table", f"no such file ({table.meaning.lower()})", mend, f"{name}.csv")
                )
        except InputError as error:
            problems += [problem for problem in error.problems if problem not in problems]
    frames = {name: each.frame for name, each in read.items()}
    for name, each in read.items():
        frames[name] = each.frame = in_known_case(each.table, each.frame, frames)
    for each in read.values():
        if each.frame.is_empty() and not (each.table.optional or each.table.may_be_empty):
            problems.append(Problem("empty-table", "the table has no rows", "Fill it in.", each.origin.parts[0].label))
        each.findings += [*similar_names(each.table, each.frame), *misspelt_groups(each.table, each.frame)]
        problems += each.problems + validate(each.table, each.frame, each.origin, frames, conditions.timezone)
    if problems:
        raise InputError(problems)
    tables = {name: _as_table(read.get(name) or _nothing(table, conditions)) for name, table in needed.items()}
    return Inputs(tables, list(shelf.used.values()), [finding for each in read.values() for finding in each.findings])


def _nothing(table: InputTable, conditions: Conditions) -> Assembled:
    frame = pl.DataFrame(schema={column.name: dtype_of(column, conditions.timezone) for column in table.columns})
    return Assembled(table, frame, Origin([], pl.DataFrame(schema={SOURCE: pl.Int64, ROW: pl.Int64})), [], [])


def _as_table(read: Assembled) -> Table:
    declared, frame = read.table, read.frame
    table = Table(declared.name, declared.key or ("row",), declared.meaning, len(frame), read.origin)
    measured, derived = np.zeros(len(frame), bool), any(column is bore.OUTER for column in declared.columns)
    if not declared.key:
        table.columns["row"] = Values(
            pl.int_range(1, len(frame) + 1, eager=True), None, "Row", measured, {"kind": "label"}
        )
    for column in declared.columns:
        if not derived or column.name != bore.INNER:
            values = Values(frame[column.name], column.unit, column.meaning, measured, {"kind": "reading"})
            table.columns[column.name] = values
    if derived:
        table.compute(bore.INNER, bore.inner_diameter, D_o=bore.OUTER.name, s=bore.WALL.name)
    table.closed = True
    return table

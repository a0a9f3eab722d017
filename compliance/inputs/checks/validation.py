"""Checks of typed tables, as pandera schemas.

This is the last stage of the pipeline. It runs when all the tables are typed, since one may refer to another.
"""

from collections.abc import Iterator, Mapping, Set
from dataclasses import replace
from typing import Any

import numpy as np
import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaErrors

from compliance.basics.errors import Problem, nearest
from compliance.basics.origin import Origin, written
from compliance.basics.units import unit_label
from compliance.inputs.limits import PIECE_ROWS
from compliance.inputs.parsing.cells import dtype_of
from compliance.plugin.input_tables import Column, InputTable, RowCheck, dating_keys

_UNKNOWN = "unknown-"
"""The start of a code such as `unknown-node`."""
_DUPLICATE = "duplicate-key"

Known = Mapping[str, pl.Series | None]
"""For each column, the names that other tables allow in it. None if any name will do."""


def known_names(table: InputTable, others: Mapping[str, pl.DataFrame], unsure: Set[str] = frozenset()) -> Known:
    """References to the `unsure` columns, given as `table.column`, are not checked."""
    return {
        column.name: _known_values(column, others) if unsure.isdisjoint(column.refers_to) else None
        for column in table.columns
    }


def validate(table: InputTable, frame: pl.DataFrame, origin: Origin, known: Known, timezone: str) -> list[Problem]:
    """Every fault in the table, including names that other tables should hold and do not."""
    checks = _checks(table, known)
    if table.key and _may_repeat(frame.select(table.key)):
        checks.append(_key_check(table.key))
    frame_with_blanks = _with_blanks(table, frame, origin)
    checks = _failing(checks, frame_with_blanks)
    # Each check is named by its index, so that a failure leads back to it.
    schema = pa.DataFrameSchema(
        {column.name: pa.Column(dtype_of(column, timezone), nullable=True) for column in table.columns},
        checks=[_pandera_check(check, name=str(index)) for index, check in enumerate(checks)],
    )
    has_timed_key = any(column.kind == "time" for column in dating_keys(table))
    problems: list[Problem] = []
    for failure in _failures(schema, frame_with_blanks):
        check = checks[int(failure.check.name)]
        rows = (~failure.check_output["check_output"]).arg_true()
        names = known.get(check.column)
        if check.code.startswith(_UNKNOWN) and names is not None:
            problems += _unknown_names(check, frame[check.column], rows, origin, names)
            continue
        found = origin.problems(rows, check.code, check.column, check.message, check.mend)
        # Only the first few rows get a problem of their own.
        for row, problem in zip(rows, found, strict=False):
            if check.code == _DUPLICATE:
                message = _duplicate_message(table, frame, origin, row)
                problem = replace(problem, message=message, repeats_a_time=has_timed_key)
            problems.append(problem)
    return problems


def sparing_unread_cells(table: InputTable, origin: Origin) -> InputTable:
    """The table with its own checks off in rows where a cell that they use is filled, and could not be read.

    Such a cell would count as empty, and be blamed twice. This is only for a table that is refused already.
    """
    spared = []
    for check in table.checks:
        used = [name for name in check.holds.meta.root_names() if written(name) in origin.cells.columns]
        unread = [pl.col(name).is_null() & pl.lit(origin.cells[written(name)].is_not_null()) for name in used]
        spared.append(replace(check, holds=pl.any_horizontal(check.holds.fill_null(True), *unread)))
    return replace(table, checks=tuple(spared))


def in_known_case(table: InputTable, frame: pl.DataFrame, known: Known) -> pl.DataFrame:
    """A name that differs only in letter case from exactly one known name is that name."""
    for column in table.columns:
        names = known[column.name]
        if names is None:
            continue
        if changes := _changes_of_case(frame[column.name], names):
            frame = frame.with_columns(pl.col(column.name).replace(changes))
    return frame


def _changes_of_case(names: pl.Series, known: pl.Series) -> dict[str, str]:
    unmistakable = known.filter(known.str.to_lowercase().is_unique())
    spellings = {name.lower(): name for name in unmistakable}
    changes = {}
    for name in names.drop_nulls().unique():
        spelling = spellings.get(name.lower(), name)
        if spelling != name:
            changes[name] = spelling
    return changes


def _known_values(column: Column, others: Mapping[str, pl.DataFrame]) -> pl.Series | None:
    """The names in the columns that this one refers to. None if those were not read, or are empty."""
    found = []
    for reference in column.refers_to:
        table, name = reference.split(".")
        if table in others and name in others[table].columns:
            found.append(others[table][name].unique())
    if not found:
        return None
    values = pl.concat(found).drop_nulls().unique()
    return None if values.is_empty() else values


def _failing(checks: list[RowCheck], frame: pl.DataFrame) -> list[RowCheck]:
    """One query sets aside the checks that all rows pass. Pandera would make several queries for each."""
    passed = frame.select(check.holds.fill_null(True).all().alias(str(index)) for index, check in enumerate(checks))
    return [check for check, result in zip(checks, passed, strict=True) if not result.item()]


def _pandera_check(check: RowCheck, name: str) -> pa.Check:
    def holds(data: Any) -> pl.LazyFrame:
        # A check passes where a cell that it needs is empty.
        return data.lazyframe.select(check.holds.fill_null(True))

    return pa.Check(holds, name=name)


def _failures(schema: pa.DataFrameSchema, frame: pl.DataFrame) -> list[Any]:
    """Pandera's error for each check that some row fails."""
    try:
        schema.validate(frame, lazy=True)
    except SchemaErrors as errors:
        return errors.schema_errors
    return []


def _blank(column: str) -> str:
    return f"_blank_{column}"


def _with_blanks(table: InputTable, frame: pl.DataFrame, origin: Origin) -> pl.DataFrame:
    """Mark the cells that were empty in the file. A cell that could not be read is null too, and is already reported."""
    required = [column.name for column in table.columns if not column.optional]
    return frame.with_columns(origin.cells[written(name)].is_null().alias(_blank(name)) for name in required)


def _checks(table: InputTable, known: Known) -> list[RowCheck]:
    checks: list[RowCheck] = []
    for column in table.columns:
        checks += _column_checks(column, known[column.name])
    # A table's own check may need a column that no method of this run asks for.
    present = {column.name for column in table.columns}
    checks += [check for check in table.checks if set(check.holds.meta.root_names()) <= present]
    return checks


def _column_checks(column: Column, known: pl.Series | None) -> Iterator[RowCheck]:
    name = column.name
    what = column.meaning.lower()
    if not column.optional and not column.gaps:
        mend = "Fill the cell, or remove the row."
        yield RowCheck(~pl.col(_blank(name)), "empty-cell", name, f"{what} is empty", mend)
    yield from _range_checks(column)
    if column.choices:
        mend = f"Write one of: {', '.join(column.choices)}."
        yield RowCheck(pl.col(name).is_in(column.choices), "bad-choice", name, f"not a known {what}", mend)
    if known is not None:
        yield _reference_check(column, known)


def _range_checks(column: Column) -> Iterator[RowCheck]:
    name = column.name
    value = pl.col(name)
    what = column.meaning.lower()
    label = unit_label(column.unit.name) if column.unit else ""
    unit = f" {label}".rstrip()
    possible = pl.lit(True)
    if column.above is not None:
        possible = value > column.above
        message = f"{what} must be above {column.above:g}{unit}"
        yield RowCheck(possible, "impossible-value", name, message, "Correct the value.")
    if column.at_least is not None:
        possible = value >= column.at_least
        message = f"{what} cannot be below {column.at_least:g}{unit}"
        yield RowCheck(possible, "impossible-value", name, message, "Correct the value.")
    if column.plausible:
        least, most = column.plausible
        message = f"{what} is outside the plausible {least:g} to {most:g}{unit}"
        mend = "Check that the heading names the unit that the values are in."
        # An impossible value is not reported a second time as implausible.
        yield RowCheck(~possible | value.is_between(least, most), "implausible-value", name, message, mend)


def _reference_check(column: Column, known: pl.Series) -> RowCheck:
    references = [reference.split(".") for reference in column.refers_to]
    tables = " or ".join(dict.fromkeys(table for table, _ in references))
    _, target = references[-1]
    mend = f"Correct the name, or add the {target} to {tables}."
    is_known = pl.col(column.name).is_in(known.implode())
    return RowCheck(is_known, _UNKNOWN + target, column.name, f"no such {target}.", mend)


def _may_repeat(keys: pl.DataFrame) -> bool:
    """Keys whose hashes differ are distinct. To sort these takes a fraction of the time and memory of the check."""
    hashes = np.empty(len(keys), np.uint64)
    for start in range(0, len(keys), PIECE_ROWS):
        hashes[start : start + PIECE_ROWS] = keys.slice(start, PIECE_ROWS).hash_rows().to_numpy()
    hashes.sort()
    return bool((hashes[1:] == hashes[:-1]).any())


def _key_check(key: tuple[str, ...]) -> RowCheck:
    """The message is left empty here, since it names another row for each duplicate."""
    has_key = pl.all_horizontal(pl.col(key).is_not_null())
    is_first = pl.struct(key).is_first_distinct()
    mend = f"Keep one row for each {' and '.join(key)}."
    return RowCheck(~has_key | is_first, _DUPLICATE, column=key[-1], message="", mend=mend)


def _duplicate_message(table: InputTable, frame: pl.DataFrame, origin: Origin, row: int) -> str:
    same_key = pl.all_horizontal(pl.col(name) == frame[name].slice(row, 1) for name in table.key)
    first = frame.select(same_key).to_series().arg_true()[0]
    return f"the same {' and '.join(table.key)} as {origin.place(first)}"


def _unknown_names(
    check: RowCheck, names: pl.Series, rows: pl.Series, origin: Origin, known: pl.Series
) -> Iterator[Problem]:
    """One problem for each name, at its first row."""
    at_fault = pl.DataFrame({"name": names[rows], "row": rows})
    distinct = at_fault.group_by("name", maintain_order=True).agg(pl.first("row"), count=pl.len())
    found = origin.problems(distinct["row"], check.code, check.column, check.message, check.mend)
    for count, problem in zip(distinct["count"], found, strict=False):
        problem = _with_nearest_name(problem, known)
        yield replace(problem, message=f"{problem.message} It is in {count:,} rows.") if count > 1 else problem


def _with_nearest_name(problem: Problem, names: pl.Series) -> Problem:
    meant = nearest(problem.value or "", names)
    # With no name near enough to ask about, a list of them all would be too long for each row.
    if meant is None:
        return problem
    question = f"Did you mean {meant}?"
    return replace(problem, message=f"{problem.message} {question}")

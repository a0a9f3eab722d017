"""Checks of typed tables, as pandera schemas."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandera.polars as pa
import polars as pl
from pandera.errors import SchemaErrors

from compliance.basics.errors import Problem, suggest
from compliance.basics.origin import Origin, written
from compliance.basics.units import unit_label
from compliance.inputs.cells import dtype_of
from compliance.plugin.input_tables import Column, InputTable, RowCheck

_UNKNOWN, _DUPLICATE = "unknown-", "duplicate-key"


def validate(
    table: InputTable, frame: pl.DataFrame, origin: Origin, others: Mapping[str, pl.DataFrame], timezone: str
) -> list[Problem]:
    """Every fault in the table, including names that `others` should hold and do not."""
    known = {column.name: _known_values(column, others) for column in table.columns}
    present = {column.name for column in table.columns}
    checks = [check for column in table.columns for check in _column_checks(column, known[column.name])]
    checks += [check for check in table.checks if set(check.holds.meta.root_names()) <= present]
    if table.key:
        keyed = pl.all_horizontal(pl.col(table.key).is_not_null())
        mend = f"Keep one row for each {' and '.join(table.key)}."
        checks.append(RowCheck(~keyed | pl.struct(table.key).is_first_distinct(), _DUPLICATE, table.key[-1], "", mend))
    schema = pa.DataFrameSchema(
        {column.name: pa.Column(dtype_of(column, timezone), nullable=True) for column in table.columns},
        checks=[_pandera_check(check, str(n)) for n, check in enumerate(checks)],
    )
    blank = {_blank(c.name): origin.cells[written(c.name)].is_null() for c in table.columns if not c.optional}
    try:
        schema.validate(frame.with_columns(**blank), lazy=True)
    except SchemaErrors as errors:
        failures = [(checks[int(error.check.name)], error.check_output) for error in errors.schema_errors]
        return [
            problem
            for check, passed in failures
            for problem in _problems(check, (~passed["check_output"]).arg_true(), table, frame, origin, known)
        ]
    return []


def in_known_case(table: InputTable, frame: pl.DataFrame, others: Mapping[str, pl.DataFrame]) -> pl.DataFrame:
    """A name that differs only in letter case from exactly one known name is that name."""
    for column in table.columns:
        if (known := _known_values(column, others)) is not None:
            single = known.filter(known.str.to_lowercase().is_unique())
            spelling, names = {name.lower(): name for name in single}, frame[column.name].drop_nulls().unique()
            if changed := {name: new for name in names if (new := spelling.get(name.lower(), name)) != name}:
                frame = frame.with_columns(pl.col(column.name).replace(changed))
    return frame


def _pandera_check(check: RowCheck, name: str) -> pa.Check:
    def holds(data: Any) -> pl.LazyFrame:
        return data.lazyframe.select(check.holds.fill_null(True))

    return pa.Check(holds, name=name)


def _blank(column: str) -> str:
    return f"_blank_{column}"


def _known_values(column: Column, others: Mapping[str, pl.DataFrame]) -> pl.Series | None:
    places = [place.split(".") for place in column.refers_to]
    found = [others[table][name] for table, name in places if table in others and name in others[table].columns]
    values = pl.concat([each.unique() for each in found]).drop_nulls().unique() if found else None
    return values if values is not None and len(values) else None


def _column_checks(column: Column, known: pl.Series | None) -> Iterator[RowCheck]:
    name, value, what = column.name, pl.col(column.name), column.meaning.lower()
    unit = f" {unit_label(column.unit.name)}".rstrip() if column.unit else ""
    possible = pl.lit(True)
    if not column.optional and not column.gaps:
        yield RowCheck(
            ~pl.col(_blank(name)), "empty-cell", name, f"{what} is empty", "Fill the cell, or remove the row."
        )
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
        yield RowCheck(~possible | value.is_between(least, most), "implausible-value", name, message, mend)
    if column.choices:
        mend = f"Write one of: {', '.join(column.choices)}."
        yield RowCheck(value.is_in(column.choices), "bad-choice", name, f"not a known {what}", mend)
    if known is not None:
        target = column.refers_to[-1].split(".")[1]
        tables = " or ".join(dict.fromkeys(place.split(".")[0] for place in column.refers_to))
        mend = f"Correct the name, or add the {target} to {tables}."
        yield RowCheck(value.is_in(known.implode()), _UNKNOWN + target, name, f"no such {target}.", mend)


def _problems(
    check: RowCheck,
    rows: pl.Series,
    table: InputTable,
    frame: pl.DataFrame,
    origin: Origin,
    known: Mapping[str, pl.Series | None],
) -> Iterator[Problem]:
    problems = origin.problems(rows, check.code, check.column, check.message, check.mend)
    for row, problem in zip(rows, problems, strict=False):
        if check.code == _DUPLICATE:
            same = frame.select(pl.all_horizontal(pl.col(name) == frame[name][row : row + 1] for name in table.key))
            message = f"the same {' and '.join(table.key)} as {origin.place(same.to_series().arg_true()[0])}"
            problem = replace(problem, message=message)
        elif check.code.startswith(_UNKNOWN) and (names := known.get(check.column)) is not None:
            hint = suggest(problem.value or "", names)
            problem = replace(problem, message=f"{problem.message} {hint}") if hint.endswith("?") else problem
        yield problem

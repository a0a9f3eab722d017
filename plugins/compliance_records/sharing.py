"""What the tables of all the records do alike: take rows from an input, and raise few findings about many rows."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from compliance import InputError, Operand, Rule, Run, Table

_MOST_NAMED = 10
MORE = Rule(
    "records-more",
    "warning",
    'The list leaves out {count:more finding|more findings} of the kind "{kind:words}". The table `{table}` has them '
    "all.",
    title="More findings of the same kind",
)


def chosen_rows(run: Run, name: str, source: str, labels: pl.DataFrame, columns: Sequence[str]) -> Table:
    """A working table with some rows of an input that has no key. `labels` has their `row`.

    Results look their values up in it by the labels, so that they do not change when a file's rows are reordered.
    """
    given = run.input(source)
    table = run.table(name, labels, key=["row"], meaning=given.meaning)
    for column in columns:
        table.add(column, given.lookup(column))
    return table


def first_of_each(run: Run, name: str, source: str, rows: pl.DataFrame, by: Sequence[str], column: str) -> Operand:
    """An operand with `column` of the first of `rows` in each group, so that the trail leads to that very cell."""
    firsts = rows.drop_nulls("row").unique(by, keep="first", maintain_order=True).select("row", *by)
    given = run.input(source)
    table = run.table(name, firsts, key=["row", *by], meaning=given.meaning)
    table.add(column, given.lookup(column))
    return table.lookup(column, by)


def refuse_repeats(table: Table, columns: Sequence[str], mend: str) -> None:
    is_repeat = ~pl.struct(columns).is_first_distinct()
    message = f"an earlier row has the same {' and '.join(columns)}"
    if problems := table.problems(is_repeat, "duplicate-key", columns[0], message, mend):
        raise InputError(problems)


def flag_together(run: Run, rule: Rule, about: str, rows: pl.DataFrame, /, **values: Any) -> None:
    """One finding for all the rows, with their `count` and the values of the first."""
    if len(rows):
        run.flag(rule, about, rows.head(1), count=len(rows), **values)


def flag_each(run: Run, rule: Rule, about: str, rows: pl.DataFrame, table: str, /, **values: Any) -> None:
    """A warning for each of the first rows, and one that counts the rest and names the `table` that has them all."""
    run.flag(rule, about, rows.head(_MOST_NAMED), **values)
    if len(rows) > _MOST_NAMED:
        run.flag(MORE, table, kind=rule.title, count=len(rows) - _MOST_NAMED, table=table)

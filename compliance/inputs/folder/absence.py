"""The problem of a table that is missing or empty. It names the unread file that may have been meant."""

from collections.abc import Mapping, Sequence

from compliance.basics.errors import InputError, Problem
from compliance.inputs.folder.unread import IGNORED, MENDS, Unread, in_series, name_of
from compliance.inputs.grid import Grid
from compliance.plugin.input_tables import InputTable

_MOST_NAMED = 3


def absence_problems(
    absent: Sequence[InputTable],
    grids: Mapping[str, Sequence[Grid]],
    unread: Sequence[Unread],
    broken: Mapping[str, InputError],
) -> list[Problem]:
    """`broken` are the workbooks that could not be opened."""
    problems: list[Problem] = []
    for table in absent:
        alike = [each for each in unread if each.table == table.name and each.reason in (*MENDS, IGNORED)]
        # The table may well be in a broken workbook, unless that bears another's name.
        suspects = [each.file for each in unread if each.file in broken and each.table in (None, table.name)]
        if suspects and all(each.file in broken for each in alike) and not table.carried_from:
            problems += [problem for file in suspects for problem in broken[file].problems]
            continue
        own = grids.get(table.name)
        problem = (
            Problem("empty-table", "the table has no rows", "Fill it in.", own[0].label) if own else _missing(table)
        )
        problems.append(_naming(problem, alike) if alike else problem)
    return problems


def _missing(table: InputTable) -> Problem:
    if table.carried_from:
        message = f"no submitted run of the month before has the table {table.carried_from}"
        return Problem("missing-table", message, "Run, sign and submit the month before, with the same methods.")
    columns = ", ".join(column.name for column in table.columns if not column.optional)
    mend = f"Add {table.file} with the columns {columns}, or name its files under [inputs.{table.name}]."
    return Problem("missing-table", f"no such file ({table.meaning.lower()})", mend, table.file)


def _naming(problem: Problem, alike: Sequence[Unread]) -> Problem:
    # A file that was ignored on purpose is the least likely to be meant.
    series = sorted(in_series(alike), key=lambda each: each[0].reason == IGNORED)[:_MOST_NAMED]
    told = [f"{name_of(each)} resembles it, and was not read: {each[0].reason}" for each in series]
    first = series[0][0]
    how = first.mend or "take it out of ignore under [inputs]"
    mend = f"If {first.label} holds the table {first.table}, {how}. If not: {problem.mend}"
    return Problem(problem.code, ". ".join([problem.message, *told]), mend, problem.file)

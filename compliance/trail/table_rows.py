"""Putting a table's rows into SQLite. One database table holds the rows of all runs."""

from typing import Any

import polars as pl
from sqlite_utils import Database

from compliance.basics.progress import checkpoint
from compliance.trail.encoding import ROW_NUMBER
from compliance.trail.schema import forbid_changes, quoted

_ROWS_IN_MEMORY = 20_000
_VALUES_PER_STATEMENT = 999
"""The most parameters that older builds of SQLite take in one statement."""


def prepare_table(db: Database, name: str, columns: list[str], key: list[str]) -> None:
    """Creates the table, or adds the columns that earlier runs did not have, and indexes its key."""
    table = db.table(name)
    if not table.exists():
        _create_table(db, name, columns)
    held = table.columns_dict
    for column in columns:
        if column not in held:
            db.execute(f"ALTER TABLE {quoted(name)} ADD COLUMN {quoted(column)}")
    if key:
        index = quoted(f"trail_key:{name}:{','.join(key)}")
        db.execute(f"CREATE INDEX IF NOT EXISTS {index} ON {quoted(name)} (run, {_listed(key)})")


def _create_table(db: Database, name: str, columns: list[str]) -> None:
    """Columns have no declared type, so SQLite converts nothing: the identifier 0001 stays text."""
    # They are created all at once, since SQLite reads its whole schema again for each column that is added later.
    own = [quoted(column) for column in columns if column != ROW_NUMBER]
    definitions = ["run INTEGER", f"{ROW_NUMBER} INTEGER", *own, f"PRIMARY KEY (run, {ROW_NUMBER})"]
    db.execute(f"CREATE TABLE {quoted(name)} ({', '.join(definitions)})")
    forbid_changes(db, name)


def insert_rows(db: Database, name: str, run: int, encoded: pl.DataFrame) -> None:
    """Each statement inserts many rows, which is a third quicker than a statement for each."""
    # A column that holds only nulls is left out, and SQLite fills it with them.
    filled = encoded.select(values.name for values in encoded if values.null_count() < len(values))
    if filled.is_empty():
        return
    insert = f"INSERT INTO {quoted(name)} (run, {_listed(filled.columns)}) VALUES "
    width = filled.width
    one_row = f"({run:d}, {', '.join(['?'] * width)})"
    rows_per_statement = max(_VALUES_PER_STATEMENT // width, 1)
    cells_per_statement = rows_per_statement * width
    for rows in filled.iter_slices(_ROWS_IN_MEMORY):
        checkpoint()
        cells = _cells_row_by_row(rows)
        for start in range(0, len(cells), cells_per_statement):
            batch = cells[start : start + cells_per_statement]
            row_count = len(batch) // width
            db.conn.execute(insert + ", ".join([one_row] * row_count), batch)


def _cells_row_by_row(rows: pl.DataFrame) -> list[Any]:
    """One flat list. It is filled a column at a time, so that no object is made for each row."""
    cells: list[Any] = [None] * (rows.height * rows.width)
    for position, values in enumerate(rows):
        cells[position :: rows.width] = values.to_list()
    return cells


def _listed(columns: list[str]) -> str:
    return ", ".join(quoted(column) for column in columns)

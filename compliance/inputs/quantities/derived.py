"""Input tables that are worked out from others. Each row still knows a row of a file, for messages."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from compliance.basics.citations import Source
from compliance.basics.origin import Origin, written
from compliance.inputs.assembly import nothing_read
from compliance.inputs.readings import table_of_readings
from compliance.plugin.input_tables import InputTable
from compliance.steps.table import Table
from compliance.steps.values import Values

METERING = Source("Metering", "Definitions of metered quantities")


def derived_table(declared: InputTable, labels: pl.DataFrame, source: Table, rows: Sequence[int] | pl.Series) -> Table:
    """A table of `labels`, to which steps add the numbers. `rows` gives, for each, the row of `source` that it names."""
    assert source.origin
    numbers = [name for name, values in source.columns.items() if values.unit]
    table = Table(declared.name, declared.key, declared.meaning, len(labels), _places(source.origin, rows, numbers))
    meanings = {column.name: column.meaning for column in declared.columns}
    for column in labels:
        add_label(table, column, meanings[column.name])
    return table


def empty_table(declared: InputTable, timezone: str) -> Table:
    """It has no file, so the trail does not store it."""
    return table_of_readings(nothing_read(declared, timezone))


def add_label(table: Table, column: pl.Series, meaning: str) -> None:
    table.columns[column.name] = Values(column, None, meaning, np.zeros(len(column), bool), {"kind": "label"})


def _places(origin: Origin, rows: Sequence[int] | pl.Series, numbers: list[str]) -> Origin:
    """A number that was worked out is not the text of that row, and was not converted from its heading's unit."""
    parts = []
    for part in origin.parts:
        headings = {name: replace(each, scale=1.0, shift=0.0) for name, each in part.headings.items()}
        parts.append(replace(part, headings=headings))
    cells = origin.cells.drop([written(name) for name in numbers], strict=False)
    return replace(origin, parts=parts, cells=cells[rows])


def first_place(table: Table, where: pl.Series) -> dict[str, object]:
    """For a finding: the `count` of the rows in which `where` is true, and the `place` of the first."""
    assert table.origin
    rows = where.arg_true()
    return {"count": len(rows), "place": table.origin.place(rows[0])}

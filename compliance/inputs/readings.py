"""A validated table as methods get it: each cell is a reading that knows its place in its file."""

from collections.abc import Collection

import numpy as np
import polars as pl

from compliance.inputs.assembly import Assembled
from compliance.steps.table import Table
from compliance.steps.values import Values


def table_of_readings(read: Assembled, without: Collection[str] = ()) -> Table:
    """The columns in `without` are left for the caller to add by a step."""
    declared = read.table
    height = len(read.frame)
    table = Table(declared.name, declared.key or ("row",), declared.meaning, height, read.origin)
    no_estimates = np.zeros(height, bool)
    if not declared.key:
        numbers = pl.int_range(1, height + 1, eager=True)
        table.columns["row"] = Values(numbers, None, "Row", no_estimates, {"kind": "label"})
    for column in declared.columns:
        if column.name not in without:
            values = Values(read.frame[column.name], column.unit, column.meaning, no_estimates, {"kind": "reading"})
            table.columns[column.name] = values
    return table

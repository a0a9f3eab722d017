"""A table as steps read it. `Table` adds the ways to make new columns."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from compliance.basics.errors import SHOWN_PER_GROUP, InputError, Problem, suggest
from compliance.basics.origin import Origin
from compliance.physics.gas import Mask
from compliance.steps.values import Values

Index = NDArray[np.int64]
Selection = pl.Expr | pl.Series | Mask | None
"""Some rows of a table: a condition on its columns, or a mask. None is all of them."""


def check_name(name: str) -> None:
    """Table and column names go into SQL and file names, so they are kept plain."""
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name) or name == "run" or name.startswith(("trail_", "sqlite_")):
        raise ValueError(f"{name!r} is reserved, or is not a name of lower-case letters, digits and underscores")


class BaseTable:
    def __init__(self, name: str, key: Sequence[str], meaning: str, height: int, origin: Origin | None = None) -> None:
        check_name(name)
        self.name, self.key, self.meaning, self.origin = name, tuple(key), meaning, origin
        self.columns: dict[str, Values] = {}
        self.cited = np.zeros(height, bool)
        self.joins: dict[object, tuple[Index, Index]] = {}
        self.closed = False

    def __len__(self) -> int:
        return len(self.cited)

    @property
    def frame(self) -> pl.DataFrame:
        """The values so far, to read."""
        return pl.DataFrame({name: values.data for name, values in self.columns.items()})

    @property
    def file(self) -> str:
        """For messages: the file of an input table, or else the table's name."""
        parts = {part.label for part in self.origin.parts} if self.origin else set()
        return parts.pop() if len(parts) == 1 else self.name

    def column(self, name: str) -> Values:
        if name not in self.columns:
            raise KeyError(f"{self.name} has no column {name}. {suggest(name, self.columns)}")
        return self.columns[name]

    def estimated(self, column: str) -> Mask:
        """The rows where the column rests, however remotely, on an estimate."""
        return self.column(column).estimated

    def mask(self, where: Selection) -> Mask:
        if isinstance(where, pl.Expr):
            return self.frame.with_columns(_where=where)["_where"].fill_null(False).to_numpy()
        return np.ones(len(self), bool) if where is None else np.asarray(where, bool)

    def problems(self, where: Selection, code: str, column: str, message: str, mend: str) -> list[Problem]:
        """A problem for each selected row, with its file and row if this is an input table."""
        rows = np.flatnonzero(self.mask(where))
        if self.origin:
            return self.origin.problems(rows, code, column, message, mend)
        found = [Problem(code, f"{self._describe_row(row)}: {message}", mend) for row in rows[:SHOWN_PER_GROUP]]
        return [*found[:-1], replace(found[-1], more=len(rows) - len(found))] if found else []

    def require(self, column: str, *, mend: str, where: Selection = None) -> None:
        """Stop the run if the column has a gap."""
        gaps = self.mask(where) & self.column(column).data.is_null().to_numpy()
        if problems := self.problems(gaps, "gap", column, f"there is no value for {column}", mend):
            raise InputError(problems)

    def _describe_row(self, row: int) -> str:
        return ", ".join(f"{name} {self.columns[name].data[int(row)]}" for name in self.key) or self.name

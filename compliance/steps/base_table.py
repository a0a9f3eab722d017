"""A table as steps read it. `Table` adds the ways to make new columns."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from compliance.basics.detection import LIMIT_SIGN, NOT_FOUND
from compliance.basics.errors import SHOWN_PER_GROUP, InputError, Problem, suggest
from compliance.basics.origin import Origin, written
from compliance.physics.gas import Mask
from compliance.steps.values import Values

Index = NDArray[np.int64]
Selection = pl.Expr | pl.Series | Mask | None
"""Some rows of a table: a condition on its columns, or a mask. None is all of them."""


class Pairs(NamedTuple):
    """The rows of two tables that match: row `here[n]` of one goes with row `there[n]` of the other."""

    here: Index
    there: Index


def check_name(name: str) -> None:
    """Table and column names go into SQL and file names, so they are kept plain."""
    is_plain = re.fullmatch(r"[a-z][a-z0-9_]*", name) is not None
    is_reserved = name == "run" or name.startswith(("trail_", "sqlite_"))
    if not is_plain or is_reserved:
        raise ValueError(f"{name!r} is reserved, or is not a name of lower-case letters, digits and underscores")


class BaseTable:
    """A table that can be read: `height` rows, and named columns of one value for each row.

    `name` is the table's name in the trail, `key` names the columns that tell its rows apart, and `meaning` says what
    it holds. Only an input table has an `origin`.
    """

    def __init__(self, name: str, key: Sequence[str], meaning: str, height: int, origin: Origin | None = None) -> None:
        """Internal. A method gets its tables from the run."""
        check_name(name)
        self.name: str = name
        """The table's name in the trail: lower-case letters, digits and underscores."""
        self.key: tuple[str, ...] = tuple(key)
        """The names of the columns that together tell one row from another."""
        self.meaning: str = meaning
        """What the table holds, in a few words."""
        self.origin = origin
        """Internal. The file, row and text that each cell of an input table came from. None for any other table."""
        self.columns: dict[str, Values] = {}
        """The columns so far, in order. It is good for their names only: `name in table.columns`, or a loop over it.

        What it holds under each name is internal. Read values with `frame`, `numbers` and `estimated`.
        """
        self.cited = np.zeros(height, bool)
        """Internal. The rows that a look-up or an aggregate has read."""
        self.joins: dict[object, Pairs] = {}
        """Internal. The rows of other tables that match this one's, kept so that each join is made once."""
        self.closed = False
        """Internal. Whether the table takes no more columns: it is an input, or its method has finished."""

    def __len__(self) -> int:
        """The number of rows."""
        return len(self.cited)

    @property
    def frame(self) -> pl.DataFrame:
        """The columns so far, as a Polars frame with null for gaps. Changing the frame does not change the table."""
        return pl.DataFrame([values.data.alias(name) for name, values in self.columns.items()])

    @property
    def file(self) -> str:
        """For messages: the file or sheet of an input table that was read from just one, or else the table's name."""
        labels = {part.label for part in self.origin.parts} if self.origin else set()
        return labels.pop() if len(labels) == 1 else self.name

    def column(self, name: str) -> Values:
        """Internal. The column `name`, with the step that made it. Raises `KeyError` if there is none."""
        if name not in self.columns:
            raise KeyError(f"{self.name} has no column {name}. {suggest(name, self.columns)}")
        return self.columns[name]

    def estimated(self, column: str) -> Mask:
        """One boolean for each row: whether its value in `column` rests, however remotely, on an estimate."""
        return self.column(column).estimated

    def below_detection(self, column: str) -> Mask:
        """One boolean for each row of an input table: whether its cell in `column` is like `<0.1` or `n.d.`."""
        self.column(column)
        if not self.origin or written(column) not in self.origin.cells.columns:
            return np.zeros(len(self), bool)
        texts = self.origin.cells[written(column)]
        return (texts.str.contains(LIMIT_SIGN) | texts.str.contains(NOT_FOUND)).fill_null(False).to_numpy()

    def mask(self, where: Selection) -> Mask:
        """One boolean for each row: whether `where` selects it.

        `where` is a Polars condition on the table's columns, one boolean for each row, or None for all the rows.
        A row in which the condition meets a gap, and so is neither true nor false, is not selected.
        """
        if where is None:
            return np.ones(len(self), bool)
        if isinstance(where, pl.Expr):
            return self.frame.with_columns(_where=where)["_where"].fill_null(False).to_numpy()
        return np.asarray(where, bool)

    def problems(self, where: Selection, code: str, column: str, message: str, mend: str) -> list[Problem]:
        """The problems of the rows that `where` selects, to raise in an `InputError`. Empty if it selects none.

        `code` names the kind of fault, `message` says what is wrong, and `mend` says what to do about it. In an input
        table, a problem gives the file, the row and the cell of `column`. In any other table it gives the row's key.
        Only the first few rows get a problem each, and the last of these counts the rest.
        """
        rows = np.flatnonzero(self.mask(where))
        if self.origin:
            return self.origin.problems(rows, code, column, message, mend)
        shown = [Problem(code, f"{self._describe_row(row)}: {message}", mend) for row in rows[:SHOWN_PER_GROUP]]
        if shown:
            shown[-1] = replace(shown[-1], more=len(rows) - len(shown))
        return shown

    def require(self, column: str, *, mend: str, where: Selection = None) -> None:
        """Stop the run with an `InputError` if `column` has a gap.

        `mend` tells the user what to do about it. `where` selects the rows that must have a value, by default all.
        """
        gaps = self.mask(where) & self.column(column).data.is_null().to_numpy()
        if problems := self.problems(gaps, "gap", column, f"there is no value for {column}", mend):
            raise InputError(problems)

    def _describe_row(self, row: int) -> str:
        if not self.key:
            return self.name
        return ", ".join(f"{name} {self.columns[name].data[int(row)]}" for name in self.key)

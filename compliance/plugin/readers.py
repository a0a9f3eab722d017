"""What a plugin declares about a file format in which input tables may be kept."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class DataFile:
    """A file that is handed to a reader."""

    name: str
    """Its path inside the project folder."""
    content: bytes
    """Its bytes, exactly as the trail stores them."""
    encoding: str | None = None
    """The table's `encoding` setting, if the project gives one."""
    separator: str | None = None
    """The table's `separator` setting, if the project gives one."""


@dataclass(frozen=True)
class Sheet:
    """One grid of a file. The core finds its header, reads units, numbers and times, and checks them."""

    rows: Sequence[Sequence[Any]] | Callable[[], Any]
    """Rows of texts, numbers, dates or None, counted from 1. A function that gives them is called only if needed."""
    name: str | None = None
    """Needed if the file has several sheets."""
    hidden: bool = False
    """A hidden sheet is read only if the `sheet` setting names it."""


@dataclass(frozen=True)
class Reader:
    """Turns a file into grids."""

    name: str
    """What `reader` under `[inputs.TABLE]` calls it."""
    title: str
    """What `compliance plugins` says of it."""
    endings: Sequence[str]
    """Such as `.json`. For an ending that another reader has too, the project must name the reader."""
    read: Callable[[DataFile], Sequence[Sheet]]
    """It raises InputError for a file that it cannot read."""

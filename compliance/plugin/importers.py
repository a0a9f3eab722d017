"""What a plugin declares about turning another program's files into tables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import polars as pl


@dataclass(frozen=True)
class Imported:
    """What an importer made of its files."""

    tables: Mapping[str, pl.DataFrame]
    """The input tables, by name. Each becomes a CSV file."""
    notes: Sequence[str]
    """Whatever was left out, assumed or changed."""
    settings: Mapping[str, Mapping[str, float | str]] = field(default_factory=dict)
    """Suggested sections of compliance.toml, by name."""


@dataclass(frozen=True)
class Importer:
    """Converts another program's files, once, into input tables."""

    name: str
    """What `compliance import` calls it."""
    title: str
    """What `compliance plugins` says of it."""
    convert: Callable[[Sequence[Any]], Imported]
    """A function of the `ImportFile`s. It raises InputError for files that it cannot read."""

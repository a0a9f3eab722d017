"""The part of a `Run` that the engine's own calculations need."""

from collections.abc import Sequence
from typing import Any, Protocol

import polars as pl

from compliance.basics.findings import Rule
from compliance.basics.gasdays import Calendar
from compliance.steps.table import Table


class Scope(Protocol):
    calendar: Calendar

    def input(self, name: str) -> Table: ...

    def table(self, name: str, rows: pl.DataFrame, *, key: Sequence[str] | None = None, meaning: str = "") -> Table: ...

    def flag(self, rule: Rule, about: str, rows: pl.DataFrame | None = None, /, **values: Any) -> None: ...

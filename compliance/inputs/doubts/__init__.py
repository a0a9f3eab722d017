"""Doubts about input that is well-formed and cannot be so. Each is a warning, and none changes a value."""

from collections.abc import Iterator, Mapping

from compliance.basics.findings import Finding
from compliance.basics.gasdays import Calendar
from compliance.steps.table import Table


def doubts(tables: Mapping[str, Table], calendar: Calendar) -> Iterator[Finding]:
    yield from ()

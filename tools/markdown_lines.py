"""The lines of Markdown that the generated pages share."""

from collections.abc import Iterable
from typing import Any

NOTICE = "<!-- Generated from the code by `make docs`. -->"

Row = dict[str, Any]
"""A row of a Markdown table, by heading."""


def paragraph(text: str) -> list[str]:
    return [text, ""]


def table(rows: Iterable[Row]) -> list[str]:
    """The lines of a Markdown table. With no rows, there are none."""
    rows = list(rows)
    if not rows:
        return []
    headings = list(rows[0])
    lines = [table_line(headings), "|" + "---|" * len(headings)]
    lines += [table_line(row.values()) for row in rows]
    return [*lines, ""]


def table_line(cells: Iterable[Any]) -> str:
    texts = [str(cell or "").replace("|", r"\|") for cell in cells]
    return f"| {' | '.join(texts)} |"

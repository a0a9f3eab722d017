"""A label that is written once for several rows: in a merged range, or above empty cells.

A number is never filled down. Merged over three rows it may be the value of each, or the sum of the three.
"""

from collections.abc import Collection

import polars as pl

from compliance.basics.errors import InputError, Problem
from compliance.basics.findings import Finding
from compliance.basics.origin import ROW, Heading, Span, cell_name, span_index
from compliance.inputs.grid import Merged
from compliance.inputs.header.layout import Header
from compliance.inputs.shapes import notes
from compliance.inputs.shapes.page import Page
from compliance.inputs.words.vocabulary import MAYBE_TOTAL, SURELY_TOTAL

# One empty cell was forgotten. And where names are repeated in many rows, so were several.
_LEAST_BLANKS = 2
_BLANKS_FOR_EACH_REPEAT = 4
_LEAST_SHARE_OF_BLANKS = 0.3


def label_spans(page: Page, header: Header) -> dict[str, tuple[Span, ...]]:
    """For each column that needs it, the rows that take their label from a row above."""
    headings = header.match.headings
    labels = [each for each in page.table.columns if each.kind != "number" and not each.optional]
    found = {each.name: headings[each.name] for each in labels if each.name in headings}
    keys = {name: heading for name, heading in found.items() if name in page.table.key}
    spans = {}
    for name, heading in found.items():
        if not header.body[str(heading.position)].has_nulls():
            continue
        of_column = _merged_spans(page, header, heading)
        if not of_column and name in keys:
            others = [each.position for each in keys.values() if each is not heading]
            hours = [] if header.match.hour is None else [header.match.hour]
            of_column = _blank_spans(header.body, heading, [*others, *hours])
        if of_column:
            spans[name] = of_column
    return spans


def filled_down(body: pl.DataFrame, position: int, spans: tuple[Span, ...]) -> pl.DataFrame:
    cell = pl.col(str(position))
    return body.with_columns(pl.when(span_index(spans).is_not_null()).then(cell.forward_fill()).otherwise(cell))


def filling_note(page: Page, heading: Heading, body: pl.DataFrame) -> Finding:
    rows = body.filter(span_index(heading.spans).is_not_null())[ROW]
    label = page.grid.label
    values = {"file": label, "heading": heading.text, "count": len(rows), "row": rows[0]}
    return Finding(notes.FILLED_DOWN, label, values)


def _merged_spans(page: Page, header: Header, heading: Heading) -> tuple[Span, ...]:
    ranges = [each for each in page.grid.merged if each.first_column == heading.position]
    if not ranges:
        return ()
    has_text = set(header.body.filter(pl.col(str(heading.position)).is_not_null())[ROW])
    rows = set(header.body[ROW])
    spans = []
    for each in ranges:
        if each.first_row in has_text and not rows.isdisjoint(range(each.first_row + 1, each.last_row + 1)):
            spans.append(Span(each.first_row, each.last_row, "merged cell", heading.position))
    return tuple(sorted(spans))


def _blank_spans(body: pl.DataFrame, heading: Heading, others: list[int]) -> tuple[Span, ...]:
    """Empty unless the pattern is plain. `others` are the positions of the rest of the key."""
    if not others:
        return ()
    text = pl.col("text")
    has_other_label = pl.any_horizontal(pl.col(str(position)).is_not_null() for position in others)
    is_total = pl.any_horizontal(pl.exclude(ROW).str.contains(SURELY_TOTAL)).fill_null(False)
    rows = body.select(ROW, text=pl.col(str(heading.position)), goes_on=has_other_label & ~is_total)
    # A run begins at each text, and at each row that cannot go on from the one above.
    runs = rows.group_by((text.is_not_null() | ~pl.col("goes_on")).cum_sum().alias("run"), maintain_order=True).agg(
        text.first(), first=pl.first(ROW), last=pl.last(ROW), blanks=pl.len() - 1
    )
    is_label = text.is_not_null() & (text != heading.text) & ~text.str.contains(MAYBE_TOTAL)
    runs = runs.filter(is_label)
    if not _is_plain_pattern(runs):
        return ()
    continued = runs.filter(pl.col("blanks") > 0).select("first", "last")
    return tuple(Span(first, last, "cell above", heading.position) for first, last in continued.rows())


def _is_plain_pattern(runs: pl.DataFrame) -> bool:
    """Whether the column writes each label once, as a habit."""
    blanks = int(runs["blanks"].sum())
    text = pl.col("text")
    repeats = len(runs.filter(text == text.shift()))
    if blanks < _LEAST_BLANKS or repeats * _BLANKS_FOR_EACH_REPEAT > blanks:
        return False
    if blanks >= _LEAST_SHARE_OF_BLANKS * (blanks + len(runs)):
        return True
    # Few labels may have several rows, as a storage has its entry and its exit. Then they have them every time.
    continued = runs.filter((pl.col("blanks") > 0).any().over("text"))
    return bool(continued.select(((pl.col("blanks") > 0) & text.is_duplicated()).all()).item())


def merged_values(page: Page, rows: pl.DataFrame, needed: Collection[int], others: Collection[int]) -> list[Finding]:
    """Refuses a merged number in the columns `needed`, whose cells may not be empty. Warns of one in the `others`."""
    positions = {*needed, *others}
    ranges = [each for each in page.grid.merged if each.first_column in positions]
    if not ranges:
        return []
    index_of = {number: index for index, number in enumerate(rows[ROW])}
    shared = [each for each in ranges if _hides_a_cell(each, rows, index_of, positions)]
    label = page.grid.label
    mend = "Unmerge the cells, and write in each the value that is its own."
    problems = []
    for each in shared:
        if each.first_column in needed:
            cells = f"{cell_name(each.first_column, each.first_row)}:{cell_name(each.last_column, each.last_row)}"
            message = f"the cells {cells} are merged, so the number may be the value of each or their sum"
            problems.append(Problem("merged-number", message, mend, label, each.first_row))
    if problems:
        raise InputError(problems)
    if not shared:
        return []
    first = min(shared, key=lambda each: each.first_row)
    values = {"file": label, "cell": cell_name(first.first_column, first.first_row), "count": len(shared)}
    return [Finding(notes.MERGED_VALUE, label, values)]


def _hides_a_cell(merged: Merged, rows: pl.DataFrame, index_of: dict[int, int], positions: set[int]) -> bool:
    """Whether the range has a value, and covers another cell that is read."""
    if merged.first_row not in index_of or rows[str(merged.first_column)][index_of[merged.first_row]] is None:
        return False
    covers_rows = any(row in index_of for row in range(merged.first_row + 1, merged.last_row + 1))
    return covers_rows or not positions.isdisjoint(range(merged.first_column + 1, merged.last_column + 1))

"""What every shape shares: a header's rows are tidied, cut to a block, and given the labels that stand elsewhere."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import polars as pl

from compliance.basics.findings import Finding
from compliance.basics.origin import ROW, Heading, Stated, written
from compliance.inputs.account import FOOTER
from compliance.inputs.header.layout import Block, Header, cut
from compliance.inputs.shapes import notes
from compliance.inputs.shapes.band import Band
from compliance.inputs.shapes.context import Context
from compliance.inputs.shapes.filling import filled_down, filling_note, label_spans, merged_values
from compliance.inputs.shapes.leftovers import leftover_rows
from compliance.inputs.shapes.measures import refuse_contradiction
from compliance.inputs.shapes.page import Label, Page
from compliance.inputs.shapes.reasons import NUMBERING, PRINTED_AGAIN
from compliance.inputs.shapes.sayings import Saying
from compliance.inputs.shapes.sections import Sections
from compliance.inputs.shapes.texts import filled
from compliance.plugin.input_tables import Column, InputTable

Supplied = Mapping[str, Label | Sections]
"""The labels that have no column in the grid, by the name of their column in the table."""

_MOST_TITLES_PRINTED_AGAIN = 10


def cut_rows(
    page: Page, table: InputTable, header: Header, matrix_values: Mapping[int, Column] | None = None
) -> tuple[Block, pl.DataFrame]:
    """The block, and the grid's rows that it has. `table` declares the columns that the header is matched to."""
    headings = dict(header.match.headings)
    columns = {headings[each.name].position: each for each in table.columns if each.name in headings}
    columns |= matrix_values or {}
    values = [position for position, column in columns.items() if column.kind == "number"]
    leftovers = leftover_rows(page, header, values, is_matrix=matrix_values is not None)
    body = without_rows(header.body, [row for rows in leftovers.values() for row in rows])

    findings = []
    for name, spans in label_spans(page, replace(header, body=body)).items():
        headings[name] = replace(headings[name], spans=spans)
        body = filled_down(body, headings[name].position, spans)
        findings.append(filling_note(page, headings[name], body))
    block = cut(
        table, page.grid, replace(header, match=replace(header.match, headings=headings), body=body), page.conditions
    )
    if len(block.cells) < len(body):
        body = body.filter(pl.col(ROW).is_in(block.cells[ROW].implode()))

    needed = [position for position in values if not columns[position].optional and not columns[position].gaps]
    others = [position for position, column in columns.items() if column.optional or column.gaps]
    block.findings += findings + merged_values(page, body, needed, others)
    _account_for(block, leftovers)
    return block, body


def without_rows(body: pl.DataFrame, numbers: Sequence[int]) -> pl.DataFrame:
    return body.filter(~pl.col(ROW).is_in(list(numbers))) if numbers else body


def _account_for(block: Block, leftovers: Mapping[str, list[int]]) -> None:
    for reason, rows in leftovers.items():
        block.account.leave_rows(rows, reason)
    if skipped := [row for reason, rows in leftovers.items() if reason != NUMBERING for row in rows]:
        label = block.grid.label
        block.findings.append(
            Finding(notes.OTHER_ROWS, label, {"file": label, "count": len(skipped), "row": min(skipped)})
        )


def body_of(band: Band, supplied: Supplied) -> tuple[pl.DataFrame, list[int]]:
    """The rows below the header, less those that name a section or print the header again; and the latter's numbers."""
    sections = [row for each in supplied.values() if isinstance(each, Sections) for row in each.rows]
    body = without_rows(band.body, sections)
    top = band.page.grid.cells.filter(pl.col(ROW) <= band.numbers[-1]).tail(_MOST_TITLES_PRINTED_AGAIN)
    again = []
    for row in top.drop(ROW).rows():
        position, text = next(iter(filled(row).items()))
        suspects = body.filter(pl.col(str(position)) == text)
        again += [number for number, *cells in suspects.iter_rows() if tuple(cells) == row]
    return without_rows(body, again), sorted(set(again))


def supply(block: Block, supplied: Supplied) -> None:
    """Gives the block these columns, as if its file had them."""
    for name, source in supplied.items():
        text = pl.lit(source.text) if isinstance(source, Label) else source.text_of_row()
        block.cells = block.cells.with_columns(text.alias(written(name)))
        set_heading(block, name, source.heading(name))
        if isinstance(source, Sections):
            for row in source.rows:
                block.use_title(row, "name of a section")


def set_heading(block: Block, name: str, heading: Heading) -> None:
    block.parts = [replace(part, headings={**part.headings, name: heading}) for part in block.parts]


def refuse_contradicting_notes(block: Block, context: Context) -> None:
    """A note below the table may say that its values are in thousands."""
    numbers = block.account.rows_left.get(FOOTER)
    if not numbers:
        return
    rows = block.grid.cells.filter(pl.col(ROW).is_in(numbers)).rows()
    cells = [Stated("note", text, number, at) for number, *row in rows for at, text in filled(row).items()]
    refuse_contradiction(block, context, [found for cell in cells for found in Saying(cell).units()])


def account_for_header(block: Block, band: Band, printed_again: list[int]) -> None:
    """The rows of the header, and those of the titles that gave a value."""
    stated = [each for part in block.parts for heading in part.headings.values() for each in heading.stated]
    for row in {each.row for each in stated if each.place == "title" and each.row}:
        block.use_title(row, "title")
    block.account.rows_used |= dict.fromkeys(band.numbers, "header")
    block.account.leave_rows(printed_again, PRINTED_AGAIN)

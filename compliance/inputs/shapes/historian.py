"""Historian exports, which name tags in place of nodes, pipes, sensors and points.

An export has one of two shapes:

    A column for each tag            A row for each reading
    time   PT-101  PT-102            time   tag     value
    07:00  50.1    45.2              07:00  PT-101  50.1

The first is a `matrix`, and the second is read here. Both become one row for each reading, with the labels that the
table `tags` gives. Each tag is a `Part` of its own, since it has its own unit.
"""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from compliance.basics.findings import Finding
from compliance.basics.origin import NO_COLUMN, ROW, SOURCE, Heading, LeftToOthers, Stated, written
from compliance.inputs import notes
from compliance.inputs.header import sides
from compliance.inputs.header.layout import Block
from compliance.inputs.shapes import reasons
from compliance.inputs.shapes.context import Context
from compliance.inputs.shapes.cutting import cut_rows
from compliance.inputs.shapes.measures import Statement, column_for, measured, refuse_two_units
from compliance.inputs.shapes.page import Label, Page
from compliance.inputs.shapes.phrases import split_unit
from compliance.inputs.shapes.tags import Tag, reading_of
from compliance.inputs.shapes.wide import nearest_header
from compliance.inputs.words.stated_units import units_meant
from compliance.inputs.words.vocabulary import normalised
from compliance.plugin.input_tables import Column, InputTable

_TAG = Column("tag", "Tag", "text")
_VALUE = Column("value", "Value", "text", gaps=True)


def tag_column(context: Context, tag: Tag, in_file: list[Statement]) -> tuple[Column | None, list[Statement]]:
    """The column that a tag measures, or None if it is for another table. With all that is said of its unit."""
    stated = tag.stated("unit")
    units = [(stated, tag.units), *in_file] if stated else in_file
    refuse_two_units(context, units)
    page = context.page
    names = [each.name for each in page.labels if not each.choices]
    has_labels = all(tag.stated(name) or name in page.source.constants for name in names)
    may_fit_others = not units or len(page.numbers) > 1 or (page.time is not None and page.time.kind == "date")
    # With no unit to go by, or with many units that would do, only its labels say which table a tag is for.
    if not has_labels and may_fit_others and _is_labelled_otherwise(tag, names):
        return None, units
    return column_for(context, units, ()), units


def _is_labelled_otherwise(tag: Tag, names: Sequence[str]) -> bool:
    return any(text for name, text in tag.cells.items() if name not in ("tag", "unit", *names))


def tag_labels(tag: Tag, columns: Sequence[Column]) -> dict[str, Label]:
    """What the table of tags gives for these columns."""
    cells = {column.name: tag.stated(column.name) for column in columns}
    return {name: Label(cell.text, (cell,)) for name, cell in cells.items() if cell}


def report_unknown_tags(block: Block, unknown: Sequence[str]) -> None:
    if unknown:
        label = block.grid.label
        block.findings.append(
            Finding(notes.UNREAD_TAGS, label, {"file": label, "count": len(unknown), "tag": unknown[0]})
        )


def cut_tag_rows(page: Page) -> Block | None:
    """From an export with a row for each reading. None if the grid is none, or names no tag that the table can use."""
    reading = reading_of(page.table)
    if reading is None or page.time is None:
        return None
    outline = InputTable(page.table.name, page.table.meaning, (page.time.name, _TAG.name), (page.time, _TAG, _VALUE))
    header = nearest_header(page, outline)
    if header.match.problems:
        return None
    block, _ = cut_rows(replace(page, table=outline), outline, header)
    context = Context(page, header.row)
    value = header.match.headings[_VALUE.name]
    names = block.cells[written(_TAG.name)]
    texts = names.drop_nulls().unique(maintain_order=True).to_list()
    tags = {text: page.tags[normalised(text)] for text in texts if normalised(text) in page.tags}
    in_file = _UnitsInFile(block, Stated("header", value.text, header.row, value.position)).of
    [whole] = block.parts
    parts = {}
    for text, tag in tags.items():
        at = Stated("header", text, header.row, value.position)
        found = None if tag.is_ignored else _headings_of(context, tag, at, in_file(text, tag), reading)
        if found:
            parts[text] = found
    if not parts:
        return None
    report_unknown_tags(block, [text for text in texts if text not in tags])
    unread = {text: tag for text, tag in tags.items() if text not in parts and not tag.is_ignored}
    needing_columns = [tag.name for text, tag in unread.items() if _is_calorific_value(tag, in_file(text, tag))]
    left = LeftToOthers([tag.name for tag in unread.values()], tags_needing_columns=needing_columns)
    block.account.columns_used[whole.headings[_TAG.name].position] = "tag"
    _account_for_other_rows(block, tags, list(parts))
    time = {page.time.name: whole.headings[page.time.name]}
    block.parts = [replace(whole, headings=time | headings, left_to_others=left) for headings in parts.values()]
    block.cells = _labelled_rows(block, list(parts), reading)
    return block


class _UnitsInFile:
    """What a long export says of its tags' units. `cells` compares a column of units with those that are taken."""

    def __init__(self, block: Block, value: Stated) -> None:
        _, unit = split_unit(value.text)
        self.in_heading = [(value, units_meant(unit))] if unit else []
        self.in_column: dict[str, Stated] = {}
        positions = block.header.match.side_columns if block.header else {}
        side = next((name for name in positions if name.startswith(sides.UNIT)), None)
        if side:
            name = written(_TAG.name)
            firsts = block.cells.select(name, ROW, side).drop_nulls().unique(name, keep="first")
            self.in_column = {
                tag: Stated("column of units", text, row, positions[side]) for tag, row, text in firsts.rows()
            }

    def of(self, text: str, tag: Tag) -> list[Statement]:
        cell = None if tag.units else self.in_column.get(text)
        return [*self.in_heading, (cell, units_meant(cell.text))] if cell else self.in_heading


def _headings_of(
    context: Context, tag: Tag, at: Stated, in_file: list[Statement], reading: Column
) -> dict[str, Heading] | None:
    column, units = tag_column(context, tag, in_file)
    if column != reading:
        return None
    columns = [each for each in context.page.table.columns if each.kind == "text"]
    labels = tag_labels(tag, columns)
    for each in context.page.labels:
        label = labels.get(each.name) or context.label(each, from_names=False)
        labels[each.name] = label or tag.refuse("empty-cell", each.name, "the tag needs it", "Fill the cell.")
    headings = {name: label.heading(name) for name, label in labels.items()}
    return headings | {reading.name: measured(context, reading, at, units, tag)}


def _is_calorific_value(tag: Tag, in_file: list[Statement]) -> bool:
    """The trail gives a record one row of its file, so such a value is read only from the row of its volume."""
    units = tag.units or [unit for _, stated in in_file for unit in stated]
    return any(unit.kind == "calorific value" for unit in units)


def _account_for_other_rows(block: Block, tags: dict[str, Tag], read: list[str]) -> None:
    name = pl.col(written(_TAG.name))
    others = block.cells.filter(~name.is_in(read))
    ignored = [text for text, tag in tags.items() if tag.is_ignored]
    by_reason = {
        reasons.IGNORED: name.is_in(ignored),
        reasons.OTHER_TABLE: name.is_in(list(tags)) & ~name.is_in(ignored),
        reasons.UNKNOWN_TAG: ~name.is_in(list(tags)),
    }
    for reason, applies in by_reason.items():
        block.account.leave_rows(others.filter(applies)[ROW].to_list(), reason)


def _labelled_rows(block: Block, tags: list[str], reading: Column) -> pl.DataFrame:
    """The rows of these tags, one for each of the block's parts, in the order of the file."""
    rows = []
    for index, (tag, part) in enumerate(zip(tags, block.parts, strict=True)):
        labels = {name: each for name, each in part.headings.items() if each.position == NO_COLUMN}
        rows.append(
            {"tag": tag, SOURCE: index, **{written(name): each.stated[0].text for name, each in labels.items()}}
        )
    cells = block.cells.drop(SOURCE).rename({written(_VALUE.name): written(reading.name), written(_TAG.name): "tag"})
    return cells.join(pl.DataFrame(rows, infer_schema_length=None), on="tag", maintain_order="left").drop("tag")

"""Historian exports, which name tags in place of nodes, pipes and sensors.

Place in the pipeline: `assembly` tries `cut_tags` in place of `layout.cut` when a grid lacks the table's own header and
the project has a table `tags`. The outcome is a `Block` like any other, so `cells` need not know of tags.

An export has one of two shapes:

    A column for each tag            A row for each reading
    time   PT-101  PT-102            time   tag     value
    07:00  50.1    45.2              07:00  PT-101  50.1

Both become one row for each reading, with the labels that the table `tags` gives. Each tag is a `Part` of its own,
since it has its own unit.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import polars as pl

from compliance.basics.errors import InputError, Problem
from compliance.basics.findings import Finding
from compliance.basics.origin import ROW, SOURCE, Heading, Origin, written
from compliance.basics.units import split_name, unit_of_suffix
from compliance.inputs import notes, vocabulary
from compliance.inputs.conditions import Conditions
from compliance.inputs.grid import Grid
from compliance.inputs.headings import heading_for
from compliance.inputs.layout import QUALITY, Block, Header, cut, find_header
from compliance.inputs.vocabulary import normalised
from compliance.plugin.input_tables import Column, InputTable

TAGS = InputTable(
    "tags",
    "What each tag of a historian's export measures",
    ("tag",),
    (
        Column("tag", "Tag", "text"),
        Column("unit", "Unit of its values, such as barg, °C or Sm3/h; or ignore", "text"),
        Column("node", "Node of a pressure", "text", optional=True),
        Column("pipe", "Pipe of a flow", "text", optional=True),
        Column("sensor", "Sensor of a temperature, by default the tag", "text", optional=True),
        Column("zone", "Zone of a temperature", "text", optional=True),
    ),
    optional=True,
)
_TAG = Column("tag", "Tag", "text", optional=True)
_VALUE = Column("value", "Value", "text", optional=True, gaps=True)
# A tag in `bar` may be gauge or absolute, and one in `m3/h` may be at any reference conditions.
_UNCLEAR_KINDS = ("pressure difference", "actual flow")


@dataclass(frozen=True)
class _Tag:
    """A row of the table `tags`."""

    cells: Mapping[str, Any]
    index: int
    origin: Origin

    def unit_suffix(self) -> str:
        """The unit as the ending of a column's name, or `ignore`."""
        suffix = normalised(self.cells["unit"] or "")
        unit = unit_of_suffix(suffix)
        if suffix != "ignore" and (not unit or unit.kind in _UNCLEAR_KINDS):
            mend = "Write a unit such as barg, bara, kPag, °C, K, Sm3/h or Nm3/h; or ignore."
            self._refuse("unclear-unit", "unit", "this does not settle the unit", mend)
        return suffix

    def labels_for(self, table: InputTable) -> dict[str, str]:
        """What the tag's readings have in each text column of the table, such as `node`."""
        cells = {**self.cells, "sensor": self.cells["sensor"] or self.cells["tag"]}
        names = [column.name for column in table.columns if column.kind == "text"]
        for name in names:
            if not cells.get(name):
                self._refuse("empty-cell", name, "the tag needs it", "Fill the cell.")
        return {name: cells[name] for name in names}

    def _refuse(self, code: str, column: str, message: str, mend: str) -> NoReturn:
        raise InputError(self.origin.problems([self.index], code, column, message, mend))


@dataclass(frozen=True)
class TagTable:
    """The table `tags`, as it was read."""

    frame: pl.DataFrame
    origin: Origin

    def by_name(self) -> dict[str, _Tag]:
        """Each tag under its normalised name."""
        tags = {}
        for index, cells in enumerate(self.frame.iter_rows(named=True)):
            if cells["tag"]:
                tags[normalised(cells["tag"])] = _Tag(cells, index, self.origin)
        return tags


@dataclass(frozen=True)
class _Channel:
    """A tag of the export that measures what the table holds."""

    heading: Heading
    """The tag as the export writes it, the position of its values, and the conversion of their unit."""
    labels: dict[str, str]
    flag_position: int | None
    """Where the tag's own quality flags are, if it has a column of them."""


def reading_of(table: InputTable) -> Column | None:
    """The measured column, if the table is a log of one."""
    readings = [column for column in table.columns if column.gaps and column.unit]
    if "time" in table.key and len(readings) == 1:
        return readings[0]
    return None


def cut_tags(table: InputTable, grid: Grid, tags: TagTable, conditions: Conditions) -> Block | None:
    """The table's readings in a historian's export. None if the grid names no tag that the table can use."""
    reading = reading_of(table)
    if reading is None:
        return None
    outline = _outline(table)
    header = find_header(outline, grid, conditions)
    if header.match.problems:
        return None
    block = cut(outline, grid, header, conditions)

    found = header.match.headings
    row_per_reading = _TAG.name in found and _VALUE.name in found
    positions = _tags_in_rows(block, header) if row_per_reading else _tags_in_header(grid, header)
    export = _Export(positions, tags.by_name())
    channels = export.channels(table, reading, conditions)
    if not channels:
        return None
    if unknown := export.unknown_tags():
        values = {"file": grid.label, "count": len(unknown), "tag": unknown[0]}
        block.findings.append(Finding(notes.UNREAD_TAGS, grid.label, values))

    if row_per_reading:
        cells = _labelled_rows(block, channels, reading)
    else:
        cells = _stacked_columns(block, header, channels, reading, with_flags=bool(export.flag_headings))
    [whole] = block.parts
    parts = [replace(whole, headings={"time": found["time"], reading.name: each.heading}) for each in channels]
    return replace(block, parts=parts, cells=cells)


def _outline(table: InputTable) -> InputTable:
    """The header that both shapes fit: a time, and perhaps a tag and a value."""
    time = next(column for column in table.columns if column.name == "time")
    return InputTable(table.name, table.meaning, key=("time",), columns=(time, _TAG, _VALUE))


def _tags_in_rows(block: Block, header: Header) -> dict[str, int]:
    """Each tag, with the position of the one column of values."""
    tags = block.cells[written(_TAG.name)].drop_nulls().unique(maintain_order=True)
    return dict.fromkeys(tags, header.match.headings[_VALUE.name].position)


def _tags_in_header(grid: Grid, header: Header) -> dict[str, int]:
    """Each heading that may be a tag, with its position."""
    match = header.match
    taken = (match.headings["time"].position, *match.side_positions)
    positions: dict[str, int] = {}
    for position, text in enumerate(header.texts):
        if not text or position in taken:
            continue
        if text in positions:
            raise InputError([Problem("repeated-column", "a tag has two columns", "Keep one.", grid.label, header.row)])
        positions[text] = position
    return positions


class _Export:
    """Sorts the names in an export into known tags, their quality flags, and unknown tags."""

    def __init__(self, positions: Mapping[str, int], known: Mapping[str, _Tag]) -> None:
        self.positions = positions
        self.known = known
        self.flag_headings = _flag_headings(positions, known)

    def channels(self, table: InputTable, reading: Column, conditions: Conditions) -> list[_Channel]:
        stem, _ = split_name(reading.name)
        channels = []
        for text, position in self.positions.items():
            name = normalised(text)
            if name not in self.known:
                continue
            tag = self.known[name]
            heading = heading_for(text, position, f"{stem}_{tag.unit_suffix()}", reading, conditions)
            # The heading has no unit if the tag is to be ignored, or measures what another table holds.
            if heading and heading.unit:
                channels.append(_Channel(heading, tag.labels_for(table), self._flag_position(name)))
        return channels

    def unknown_tags(self) -> list[str]:
        flags = set(self.flag_headings.values())
        return [text for text in self.positions if normalised(text) not in self.known and text not in flags]

    def _flag_position(self, name: str) -> int | None:
        if name not in self.flag_headings:
            return None
        return self.positions[self.flag_headings[name]]


def _flag_headings(texts: Collection[str], known: Collection[str]) -> dict[str, str]:
    """Headings such as `PT-101 quality`, each under the normalised name of its tag."""
    headings = {}
    for text in texts:
        name = normalised(text)
        if name in known:
            continue
        for word in vocabulary.QUALITY:
            if name.endswith(f"_{word}"):
                headings[name.removesuffix(f"_{word}")] = text
    return headings


def _label_frame(channels: list[_Channel]) -> pl.DataFrame:
    """A row for each channel: the number of its part, and its labels as if the file had written them."""
    rows = []
    for part, channel in enumerate(channels):
        labels = {written(name): label for name, label in channel.labels.items()}
        rows.append({SOURCE: part, **labels})
    return pl.DataFrame(rows)


def _labelled_rows(block: Block, channels: list[_Channel], reading: Column) -> pl.DataFrame:
    """From a row for each reading: the rows of the channels' tags, in the order of the file."""
    tags = pl.Series([channel.heading.text for channel in channels])
    labels = _label_frame(channels).with_columns(tag=tags)
    cells = block.cells.drop(SOURCE).rename({written(_VALUE.name): written(reading.name), written(_TAG.name): "tag"})
    return cells.join(labels, on="tag", maintain_order="left").drop("tag")


def _stacked_columns(
    block: Block, header: Header, channels: list[_Channel], reading: Column, *, with_flags: bool
) -> pl.DataFrame:
    """From a column for each tag: all the rows of the first channel, then all those of the second, and so on."""
    # The block has the times and none of the tags' columns, so those come from the same rows of the grid.
    body = header.body.filter(pl.col(ROW).is_in(block.cells[ROW].implode()))
    times = pl.concat([block.cells.drop(SOURCE)] * len(channels))
    channel_of_row = pl.int_range(len(channels) * len(body), eager=True) // max(len(body), 1)
    labels = _label_frame(channels)[channel_of_row]
    values = pl.concat([body[str(channel.heading.position)] for channel in channels])
    cells = times.hstack(labels).with_columns(values.alias(written(reading.name)))
    if not with_flags:
        return cells

    # A tag's own flag comes before a flag for the whole row.
    flags = pl.concat([_own_flags(body, channel) for channel in channels])
    if QUALITY in cells.columns:
        flags = flags.fill_null(cells[QUALITY])
    return cells.with_columns(flags.alias(QUALITY))


def _own_flags(body: pl.DataFrame, channel: _Channel) -> pl.Series:
    if channel.flag_position is None:
        return pl.repeat(None, len(body), dtype=pl.String, eager=True)
    return body[str(channel.flag_position)]

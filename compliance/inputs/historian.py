"""Historian exports, which name tags: one column for each, or one row for each reading."""

from dataclasses import replace

import polars as pl

from compliance.basics.errors import InputError, Problem
from compliance.basics.findings import Finding
from compliance.basics.origin import ROW, SOURCE, Origin, Part, written
from compliance.basics.units import split_name, unit_of_suffix
from compliance.inputs import notes, vocabulary
from compliance.inputs.grid import Grid
from compliance.inputs.headings import Conditions, heading_for
from compliance.inputs.layout import QUALITY, Block, cut, find_header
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
_BY_ROW = (Column("tag", "Tag", "text", optional=True), Column("value", "Value", "text", optional=True, gaps=True))


def reading_of(table: InputTable) -> Column | None:
    """The measured column, if the table is a log of one."""
    readings = [column for column in table.columns if column.gaps and column.unit]
    return readings[0] if "time" in table.key and len(readings) == 1 else None


def cut_tags(table: InputTable, grid: Grid, tags: tuple[pl.DataFrame, Origin], conditions: Conditions) -> Block | None:
    """None if the grid names no tag that the table can use."""
    if not (reading := reading_of(table)):
        return None
    time = next(column for column in table.columns if column.name == "time")
    outline = InputTable(table.name, table.meaning, ("time",), (time, *_BY_ROW))
    header = find_header(outline, grid, conditions)
    if header.match.problems:
        return None
    block, found = cut(outline, grid, header, conditions), header.match.headings
    body = header.body.filter(pl.col(ROW).is_in(block.cells[ROW].implode()))
    if by_row := "tag" in found and "value" in found:
        places = dict.fromkeys(
            block.cells[written("tag")].drop_nulls().unique(maintain_order=True), found["value"].position
        )
    else:
        taken = (found["time"].position, header.match.hour, header.match.quality)
        places = {text: n for n, text in enumerate(header.texts) if text and n not in taken}
        if len(places) < sum(bool(text) and n not in taken for n, text in enumerate(header.texts)):
            raise InputError([Problem("repeated-column", "a tag has two columns", "Keep one.", grid.label, header.row)])
    known = {normalised(row["tag"]): (n, row) for n, row in enumerate(tags[0].iter_rows(named=True)) if row["tag"]}
    flags = {
        name.removesuffix(f"_{word}"): text
        for text, name in ((text, normalised(text)) for text in places)
        for word in vocabulary.QUALITY
        if name.endswith(f"_{word}") and name not in known
    }
    labels = [column.name for column in table.columns if column.kind == "text"]
    parts, pieces, strangers = list[Part](), list[dict[str, object]](), list[str]()
    for text, position in places.items():
        if (name := normalised(text)) not in known:
            strangers += [text] * (text not in flags.values())
            continue
        n, tag = known[name]
        suffix = normalised(tag["unit"] or "")
        unit, stem = unit_of_suffix(suffix), split_name(reading.name)[0]
        if suffix != "ignore" and (not unit or unit.kind in ("pressure difference", "actual flow")):
            mend = "Write a unit such as barg, bara, kPag, °C, K, Sm3/h or Nm3/h; or ignore."
            raise InputError(tags[1].problems([n], "unclear-unit", "unit", "this does not settle the unit", mend))
        heading = heading_for(text, position, f"{stem}_{suffix}", reading, conditions)
        if heading and heading.unit:
            tag = {**tag, "sensor": tag["sensor"] or tag["tag"]}
            if lacking := [label for label in labels if not tag.get(label)]:
                raise InputError(tags[1].problems([n], "empty-cell", lacking[0], "the tag needs it", "Fill the cell."))
            piece = {"tag": text, SOURCE: len(parts), "value": position, "flag": places.get(flags.get(name, ""))}
            pieces.append(piece | {written(label): tag[label] for label in labels})
            parts.append(replace(block.parts[0], headings={"time": found["time"], reading.name: heading}))
    if not parts:
        return None
    if strangers:
        values = {"file": grid.label, "count": len(strangers), "tag": strangers[0]}
        block.findings.append(Finding(notes.UNREAD_TAGS, grid.label, values))
    named = pl.DataFrame(pieces).drop("value", "flag")
    cells = block.cells.drop(SOURCE)
    if by_row:
        cells = cells.rename({written("value"): written(reading.name), written("tag"): "tag"})
        cells = cells.join(named, on="tag", maintain_order="left")
    else:
        cells = pl.concat([cells] * len(parts)).hstack(
            named[pl.int_range(len(parts) * len(body), eager=True) // max(len(body), 1)]
        )
        cells = cells.with_columns(
            pl.concat([body[str(each["value"])] for each in pieces]).alias(written(reading.name))
        )
        if flags:
            none = body["0"].clear(len(body))
            own = pl.concat([none if each["flag"] is None else body[str(each["flag"])] for each in pieces])
            cells = cells.with_columns(pl.coalesce(pl.lit(own), *[QUALITY] * (QUALITY in cells.columns)).alias(QUALITY))
    block.parts, block.cells = parts, cells.drop("tag")
    return block

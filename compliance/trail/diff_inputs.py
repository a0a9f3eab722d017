"""The input cells that differ between two runs, wherever in the files their rows stood."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import polars as pl

from compliance.basics.errors import ComplianceError
from compliance.basics.origin import ROW, SOURCE, written
from compliance.basics.units import unit_label
from compliance.config.keys import FILE
from compliance.inputs.sources import LISTING, NOTES
from compliance.trail.bearing import Bearing
from compliance.trail.diff_rows import (
    BEFORE,
    WHOLE_ROW,
    Compared,
    before_and_after,
    changed_rows,
    is_stored_in_part,
    place_of,
    tables_to_compare,
)
from compliance.trail.encoding import encode
from compliance.trail.record import Record

CELLS = pl.Schema(
    {
        **dict.fromkeys(("table", "key", "column", "before", "after", "file"), pl.String()),
        "row": pl.Int64(),
        **dict.fromkeys(("before_unit", "after_unit"), pl.String()),
        **dict.fromkeys(("before_value", "after_value"), pl.Float64()),
        "value_unit": pl.String(),
    }
)
BEARS = "_bears"
"""Beside a changed cell: whether it bears on the month of either run."""
_POSITION = "_position"


class RunInputs:
    """A run's input tables, each with all its rows as far as they can be had."""

    def __init__(self, record: Record) -> None:
        self.record = record
        self.tables = {name: about for name, about in record.tables.items() if about["role"] == "input"}
        self.hashes = {
            file["name"]: file["sha256"]
            for file in record.manifest["files"]
            if file["name"] not in (LISTING, FILE) and not file["name"].startswith(NOTES)
        }

    @cached_property
    def frames(self) -> dict[str, pl.DataFrame]:
        long_tables = [name for name, about in self.tables.items() if is_stored_in_part(about)]
        whole = _read_again(self.record, long_tables) if long_tables else {}
        return {name: whole[name] if name in whole else self.record.encoded(name) for name in self.tables}

    @cached_property
    def bearing(self) -> Bearing:
        return Bearing(self.record, self.frames)

    def numbered(self, table: str) -> pl.DataFrame | None:
        return self.frames[table].with_row_index(_POSITION) if table in self.tables else None

    def rows_lacking(self, table: str) -> int:
        """How many of a long table's rows are neither stored nor could be read again."""
        if table not in self.tables or not is_stored_in_part(self.tables[table]):
            return 0
        about = self.tables[table]
        is_read_again = self.frames[table] is not self.record.encoded(table)
        return 0 if is_read_again else about["rows_read"] - about["rows"]

    def parts(self, table: str) -> list[dict[str, Any]]:
        return self.tables.get(table, {}).get("parts", [])

    def contents_of(self, table: str) -> list[str | None]:
        return [self.hashes.get(part["file"]) for part in self.parts(table)]


def inputs_to_compare(old: RunInputs, new: RunInputs) -> Iterator[Compared]:
    first = old.record
    second = new.record
    is_read_alike = first.manifest["settings"].get("inputs") == second.manifest["settings"].get("inputs")
    # By name, since two files may have changed places, and a name may give the rows their day or their table.
    if old.hashes == new.hashes and is_read_alike:
        return
    for table in tables_to_compare(first, second, "input"):
        if _is_worked_out(first, table.name) and _is_worked_out(second, table.name):
            continue
        if old.contents_of(table.name) == new.contents_of(table.name):
            # The files are the same, so a column that only one run asked for has not changed.
            in_both = old.tables[table.name]["columns"].keys() & new.tables[table.name]["columns"].keys()
            yield replace(table, columns=[column for column in table.columns if column in in_both])
        else:
            yield table


def changed_cells(table: Compared, old: RunInputs, new: RunInputs, *, month_only: bool) -> Iterator[pl.DataFrame]:
    """With the columns of CELLS, and BEARS."""
    name = table.name
    for column, found in changed_rows(table, old.numbered(name), new.numbered(name)):
        rows = found
        if column == WHOLE_ROW:
            # A row that one run seems to lack may only be one that it did not store.
            for side, position in ((old, _POSITION + BEFORE), (new, _POSITION)):
                if side.rows_lacking(name):
                    rows = rows.drop_nulls(position)
        elif _has_texts(table, column, rows):
            rows = rows.filter(~_follows_from_a_setting(name, column, old, new))
        if rows.is_empty():
            continue
        files = [_by_part([part["file"] for part in side.parts(name)], end) for side, end in ((new, ""), (old, BEFORE))]
        cells = rows.select(
            **place_of(table, column),
            **(_as_written(table, column) if _has_texts(table, column, rows) else before_and_after(column)),
            file=pl.coalesce(files),
            row=pl.coalesce(ROW, ROW + BEFORE).cast(pl.Int64),
            **_units_and_values(table, column, rows, old, new),
            **{BEARS: _bears(name, old, new) if month_only else pl.lit(True)},
        )
        yield pl.concat([pl.DataFrame(schema=CELLS), cells], how="diagonal")


def _units_and_values(
    table: Compared, column: str, rows: pl.DataFrame, old: RunInputs, new: RunInputs
) -> dict[str, pl.Expr]:
    """Of a column of numbers: the unit of each side's text, and its value in the column's own unit."""
    unit = table.unit(column)
    if not unit:
        return {}
    found = {"value_unit": pl.lit(unit)}
    for side, inputs, end in (("before", old, BEFORE), ("after", new, "")):
        value = pl.col(column + end).cast(pl.Float64)
        unit_of_text = pl.lit(unit)
        if _has_texts(table, column, rows):
            text = pl.col(written(column) + end)
            units = [part["headings"].get(column, {}).get("unit") or unit for part in inputs.parts(table.name)]
            # As in `_as_written`: one text gives way to the values, which then carry their unit.
            is_one_text = pl.col(written(column)) == pl.col(written(column) + BEFORE)
            unit_in_the_file = pl.when(text.is_null()).then(pl.lit(unit)).otherwise(_by_part(units, end))
            unit_of_text = pl.when(is_one_text).then(None).otherwise(unit_in_the_file)
        found[f"{side}_unit"] = pl.when(value.is_not_null()).then(unit_of_text)
        found[f"{side}_value"] = value
    return found


def _has_texts(table: Compared, column: str, rows: pl.DataFrame) -> bool:
    return bool(table.unit(column)) and written(column) in rows.columns


def _as_written(table: Compared, column: str) -> dict[str, pl.Expr]:
    """A number as its file had it. Where one text was read in two ways, as in another unit, its values tell more."""
    texts = before_and_after(written(column))
    values = before_and_after(column)
    is_one_text = texts["before"] == texts["after"]
    unit = f" {unit_label(table.unit(column))}".rstrip()
    return {
        side: pl.when(is_one_text).then(values[side] + unit).otherwise(pl.coalesce(texts[side], values[side]))
        for side in ("before", "after")
    }


def _follows_from_a_setting(table: str, column: str, old: RunInputs, new: RunInputs) -> pl.Expr:
    """The same text in the same unit is the same cell, though another atmospheric pressure converts it otherwise."""

    def of_headings(side: RunInputs, end: str, *facts: str) -> pl.Expr:
        headings = [part["headings"].get(column, {}) for part in side.parts(table)]
        return _by_part([str([heading.get(fact) for fact in facts]) for heading in headings], end)

    is_one_text = pl.col(written(column)) == pl.col(written(column) + BEFORE)
    is_one_unit = of_headings(old, BEFORE, "unit") == of_headings(new, "", "unit")
    is_converted_alike = of_headings(old, BEFORE, "scale", "shift") == of_headings(new, "", "scale", "shift")
    return (is_one_text & is_one_unit & ~is_converted_alike).fill_null(False)


def _by_part(texts: list[str], end: str) -> pl.Expr:
    """For each row, the text of the part of the table that it comes from."""
    return pl.lit(pl.Series(texts, dtype=pl.String)).gather(SOURCE + end)


def _bears(table: str, old: RunInputs, new: RunInputs) -> pl.Expr:
    """A row that a corrected date moved out of the month bears on it as much as one that moved in."""
    sides = [(side, end) for side, end in ((old, BEFORE), (new, "")) if table in side.tables]
    in_each = [pl.lit(side.bearing.of(table)).gather(_POSITION + end).fill_null(False) for side, end in sides]
    return pl.any_horizontal(in_each)


def _is_worked_out(record: Record, name: str) -> bool:
    """Whether all of an input's numbers come from another, as gas days do from hours. That one has the cells."""
    columns = record.tables.get(name, {}).get("columns", {})
    kinds = {column["step"]["kind"] for column in columns.values()} - {"label"}
    return bool(kinds) and "reading" not in kinds


def _read_again(record: Record, names: list[str]) -> dict[str, pl.DataFrame]:
    """Input tables with all their rows, from the stored files. There are none if the run's plugins are not installed."""
    # These are imported late, so that reading a trail does not load the calculation's libraries.
    from compliance.engine.runner import prepare
    from compliance.plugin.registry import Registry

    manifest = record.manifest
    files = record.files()
    try:
        prepared = prepare(files, manifest["month"], manifest["overrides"], Registry(), through=manifest.get("through"))
    except ComplianceError:
        return {}
    frames = {}
    for name in names:
        table = prepared.inputs.get(name)
        # This version must cut the files into the same parts, since the stored ones name each row's file.
        if table is not None and table.origin and len(table.origin.parts) == len(record.tables[name]["parts"]):
            whole = table.frame.hstack(table.origin.cells)
            frames[name] = encode(whole.select(each for each in record.tables[name]["types"] if each in whole.columns))
    return frames

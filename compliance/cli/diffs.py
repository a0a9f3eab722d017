"""What `diff` prints."""

from enum import StrEnum
from typing import TYPE_CHECKING

from compliance.cli import output

if TYPE_CHECKING:
    import polars as pl

    from compliance.trail.diff import Diff

_RESULTS_SHOWN = 40
_DIGITS_OF_A_VALUE = 10
_HEADINGS = {
    "cells": "Cells that changed: {count}",
    "settings": "Settings that changed: {count}",
    "software": "Software that changed: {count}",
    "results": "Results that changed: {count}",
}
_CSV_COLUMNS = ("kind", "table", "key", "column", "before", "after", "difference", "unit", "file", "row")
_CSV_COLUMNS_OF_NUMBERS = ("before_unit", "after_unit", "before_value", "after_value", "value_unit")


class DiffFormat(StrEnum):
    text = "text"
    csv = "csv"
    json = "json"


def write_diff(changes: "Diff", form: DiffFormat) -> None:
    frames = {
        "cells": changes.cells,
        "settings": changes.settings,
        "software": changes.software,
        "results": changes.results,
    }
    remarks = _remarks(changes.left_out)
    if form == DiffFormat.text:
        for name, frame in frames.items():
            _print_changes(name, frame)
        for remark in remarks:
            output.write_text(remark)
        return
    if form == DiffFormat.json:
        output.write_json({name: frame.to_dicts() for name, frame in {**frames, "left_out": changes.left_out}.items()})
    else:
        output.write_table(_as_one_table(frames), "csv")
    for remark in remarks:
        output.say(remark)


def _print_changes(name: str, frame: "pl.DataFrame") -> None:
    output.write_text(_HEADINGS[name].format(count=len(frame)))
    if frame.is_empty():
        return
    if name == "results" and len(frame) > _RESULTS_SHOWN:
        output.write_text("The largest move in each column:")
        output.write_table(_largest_moves(frame), "table")
        output.write_text("Use --format csv for all of them.")
    elif name == "cells":
        output.write_table(_cells_with_units(frame), "table")
    else:
        output.write_table(frame, "table")
    print()


def _cells_with_units(cells: "pl.DataFrame") -> "pl.DataFrame":
    """A text in another unit than its column's names that unit, and `read_as` gives the values in the column's."""
    import polars as pl

    is_converted = pl.any_horizontal(pl.col("before_unit", "after_unit") != pl.col("value_unit"))
    texts = {}
    values = []
    for side in ("before", "after"):
        with_its_unit = pl.format("{} [{}]", side, f"{side}_unit")
        texts[side] = pl.coalesce(pl.when(is_converted).then(with_its_unit), side)
        value = pl.col(f"{side}_value").round_sig_figs(_DIGITS_OF_A_VALUE).cast(pl.String)
        values.append(value.str.strip_suffix(".0").fill_null("-"))
    read_as = pl.when(is_converted).then(pl.format("{} -> {} {}", *values, "value_unit"))
    shown = cells.select("table", "key", "column", **texts, read_as=read_as, file="file", row="row")
    return shown if shown["read_as"].count() else shown.drop("read_as")


def _largest_moves(results: "pl.DataFrame") -> "pl.DataFrame":
    largest_first = results.sort(results["difference"].abs(), descending=True, nulls_last=True)
    return largest_first.unique(["table", "column"], keep="first").sort("table", "column")


def _as_one_table(frames: "dict[str, pl.DataFrame]") -> "pl.DataFrame":
    """`kind` names the frame of each row. The name of a setting or a version stands under `key`."""
    # This is imported late, so that --help does not load Polars.
    import polars as pl

    marked = [
        frame.rename({"name": "key"}, strict=False).with_columns(kind=pl.lit(name)) for name, frame in frames.items()
    ]
    return pl.concat(marked, how="diagonal").select(*_CSV_COLUMNS, *_CSV_COLUMNS_OF_NUMBERS)


def _remarks(left_out: "pl.DataFrame") -> list[str]:
    from compliance.trail.diff import NOT_COMPARED, OTHER_MONTHS

    templates = {
        OTHER_MONTHS: "Changes that bear only on other months: {total} ({tables}). --all lists them.",
        NOT_COMPARED: "Rows that were not compared: {total} ({tables}). The trail holds them only in their files, "
        "which cannot be read again here. `compliance replay` says why.",
    }
    remarks = []
    for reason, template in templates.items():
        rows = left_out.filter(reason=reason)
        if len(rows):
            tables = ", ".join(f"{table} {count}" for table, count in rows.select("table", "count").iter_rows())
            remarks.append(template.format(total=rows["count"].sum(), tables=tables))
    return remarks

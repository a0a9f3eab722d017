"""What changed between two runs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from compliance.basics.errors import ComplianceError
from compliance.basics.origin import ROW, SOURCE, written
from compliance.trail.encoding import encode
from compliance.trail.record import Record

_TEXT = pl.String
_CELLS = {
    "table": _TEXT,
    "key": _TEXT,
    "column": _TEXT,
    "before": _TEXT,
    "after": _TEXT,
    "file": _TEXT,
    "row": pl.Int64,
}
_RESULTS = {
    "table": _TEXT,
    "key": _TEXT,
    "column": _TEXT,
    "before": _TEXT,
    "after": _TEXT,
    "difference": pl.Float64,
    "unit": _TEXT,
}
WHOLE_ROW = "(row)"


@dataclass(frozen=True)
class Diff:
    """Each frame has `before` and `after`. A row that came or went has the column `(row)`."""

    cells: pl.DataFrame
    settings: pl.DataFrame
    software: pl.DataFrame
    results: pl.DataFrame


def compare_runs(first: Record, second: Record) -> Diff:
    def software(manifest: Mapping[str, Any]) -> dict[str, Any]:
        return {**manifest["software"], "plugins": {each["name"]: each for each in manifest["plugins"]}}

    settings = ({"month": each.manifest["month"], **each.manifest["settings"]} for each in (first, second))
    return Diff(
        pl.concat([pl.DataFrame(schema=_CELLS), *_changed_inputs(first, second)]),
        changed_leaves(*settings),
        changed_leaves(software(first.manifest), software(second.manifest)),
        pl.concat([pl.DataFrame(schema=_RESULTS), *_changed_results(first, second)]),
    )


def changed_leaves(before: Mapping[str, Any], after: Mapping[str, Any]) -> pl.DataFrame:
    old, new = dict(_leaves(before)), dict(_leaves(after))
    rows = [(name, old.get(name), new.get(name)) for name in {**old, **new} if old.get(name) != new.get(name)]
    return pl.DataFrame(rows, schema=dict.fromkeys(("name", "before", "after"), _TEXT), orient="row")


def _leaves(value: Any, path: str = "") -> Iterator[tuple[str, str | None]]:
    if isinstance(value, list) and value and isinstance(value[0], dict):
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _leaves(inner, f"{path}.{name}" if path else name)
    else:
        yield path, None if value is None else str(value)


def _changes(
    before: pl.DataFrame | None, after: pl.DataFrame | None, key: list[str], columns: list[str]
) -> Iterator[tuple[str, pl.DataFrame]]:
    """For each column, the rows where it differs: the later run's columns, the earlier's with `_before`, and `_key`."""
    frames = [each for each in (before, after) if each is not None]
    union = pl.concat([each.clear() for each in frames], how="diagonal_relaxed")
    old, new = (
        pl.concat([union, *([] if each is None else [each])], how="diagonal_relaxed").with_columns(_here=True)
        for each in (before, after)
    )
    joined = new.join(old, on=key, how="full", coalesce=True, suffix="_before", maintain_order="left_right")
    label = pl.concat_str([pl.format(f"{name}={{}}", name) for name in key], separator=" ")
    both = pl.col("_here") & pl.col("_here_before")
    yield WHOLE_ROW, joined.filter(both.is_null()).with_columns(_key=label)
    for column in columns:
        yield (
            column,
            joined.filter(both & pl.col(column).ne_missing(pl.col(f"{column}_before"))).with_columns(_key=label),
        )


def _sides(column: str) -> dict[str, pl.Expr]:
    names = ("_here_before", "_here") if column == WHOLE_ROW else (f"{column}_before", column)
    shown = (
        pl.when(pl.col(name)).then(pl.lit("present")) if column == WHOLE_ROW else pl.col(name).cast(_TEXT)
        for name in names
    )
    return dict(zip(("before", "after"), shown, strict=True))


def _tables(first: Record, second: Record, role: str) -> Iterator[tuple[str, dict[str, Any], list[str]]]:
    """The tables of a role that may differ, with their description and the columns to compare."""
    for name, about in {**first.tables, **second.tables}.items():
        earlier = first.tables.get(name, about)
        same = name in first.tables and name in second.tables and earlier["sha256"] == about["sha256"]
        if about["role"] == role and name != "findings" and (not same or about.get("rows_read", 0) > about["rows"]):
            yield (
                name,
                about,
                [column for column in {**earlier["columns"], **about["columns"]} if column not in about["key"]],
            )


def _changed_results(first: Record, second: Record) -> Iterator[pl.DataFrame]:
    for name, about, columns in _tables(first, second, "result"):
        frames = (each.encoded(name) if name in each.tables else None for each in (first, second))
        for column, rows in _changes(next(frames), next(frames), about["key"] or ["_n"], columns):
            unit = about["columns"].get(column, {}).get("unit")
            moved = pl.col(column) - pl.col(f"{column}_before") if unit else pl.lit(None)
            fixed = {"table": pl.lit(name), "key": pl.col("_key"), "column": pl.lit(column)}
            yield (
                rows.with_columns(**fixed, **_sides(column), difference=moved, unit=pl.lit(unit))
                .select(list(_RESULTS))
                .cast(pl.Schema(_RESULTS))
            )


def _changed_inputs(first: Record, second: Record) -> Iterator[pl.DataFrame]:
    if {file["sha256"] for file in first.manifest["files"]} == {file["sha256"] for file in second.manifest["files"]}:
        return
    old, new = _whole_inputs(first), _whole_inputs(second)
    for name, about, columns in _tables(first, second, "input"):
        for column, rows in _changes(old.get(name), new.get(name), about["key"], columns):
            shown = written(column) if written(column) in rows.columns else column
            place = {"file": pl.coalesce("_file", "_file_before"), "row": pl.coalesce(ROW, f"{ROW}_before")}
            fixed = {"table": pl.lit(name), "key": pl.col("_key"), "column": pl.lit(column)}
            yield rows.with_columns(**fixed, **_sides(shown), **place).select(list(_CELLS)).cast(pl.Schema(_CELLS))


def _whole_inputs(record: Record) -> dict[str, pl.DataFrame]:
    """A long table is stored only in part, so it is read again from its stored files if its plugin is installed."""
    inputs = {name: about for name, about in record.tables.items() if about["role"] == "input"}
    frames = {name: record.encoded(name) for name in inputs}
    if any(about["rows_read"] > about["rows"] for about in inputs.values()):
        from compliance.engine.runner import prepare
        from compliance.plugin.registry import Registry

        try:
            tables = prepare(
                record.files(), record.manifest["month"], record.manifest["overrides"], Registry()
            ).workspace.inputs
        except ComplianceError:
            tables = {}
        frames |= {
            name: encode(table.frame.hstack(table.origin.cells))
            for name, table in tables.items()
            if name in inputs and table.origin
        }
    labels = {name: [part["file"] for part in about["parts"]] for name, about in inputs.items()}
    return {
        name: frame.with_columns(_file=pl.lit(pl.Series(labels[name])).gather(pl.col(SOURCE)))
        for name, frame in frames.items()
    }

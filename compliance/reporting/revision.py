"""What a revision's report says of the run that it revises."""

from typing import Any

import polars as pl

from compliance.reporting.changed_numbers import numbers_of
from compliance.reporting.labels import Labels
from compliance.reporting.language import Language
from compliance.trail.diff import NOT_COMPARED, OTHER_MONTHS, compare_runs
from compliance.trail.diff_rows import WHOLE_ROW
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff

_SHOWN = 30
_NAME_OF_AN_UNCERTAINTY = r"(^|_)(uncertainty|interval)(_|$)"
"""Such columns move a little whenever their figures do, so they come after all the figures."""


def revision_context(record: Record, language: Language) -> dict[str, Any] | None:
    if record.manifest["revises"] is None:
        return None
    original = Record(record.trail, record.manifest["revises"])
    diff = compare_runs(original, record, month_only=True)
    row_counts = {name: about["rows"] for name, about in record.tables.items()}
    # Tables of one row are the month's own figures, so the smaller a table, the sooner it is shown.
    table_size = pl.col("table").replace_strict(row_counts, default=0)
    is_an_uncertainty = pl.col("column").str.contains(_NAME_OF_AN_UNCERTAINTY)
    moved = diff.results.sort(is_an_uncertainty, table_size, maintain_order=True).head(_SHOWN)
    labels = Labels(record, language)
    tables = original.tables | record.tables
    return {
        **about_the_original(record, original),
        "most_shown": _SHOWN,
        "figures": [_figure(change, record, language, labels) for change in moved.to_dicts()],
        "figure_count": len(diff.results),
        "cells": [_cell(cell, tables, language) for cell in diff.cells.head(_SHOWN).to_dicts()],
        "cell_count": len(diff.cells),
        "others": pl.concat([diff.settings, _with_short_hashes(diff.software)]).head(_SHOWN).to_dicts(),
        "other_months": _left_out(diff.left_out.filter(reason=OTHER_MONTHS), language),
        "not_compared": _left_out(diff.left_out.filter(reason=NOT_COMPARED), language),
    }


def about_the_original(record: Record, original: Record) -> dict[str, Any]:
    """For revision_heading.html."""
    submission = SignOff.of(original).submission or {}
    return {
        "number": record.manifest["revision"],
        "original": original.number,
        "reference": submission.get("reference"),
    }


def _with_short_hashes(software: pl.DataFrame) -> pl.DataFrame:
    """Each run's annex has its hashes in full."""
    return software.with_columns(pl.col("before", "after").str.replace("^([0-9a-f]{12})[0-9a-f]{52}$", "${1}…"))


def _left_out(rows: pl.DataFrame, language: Language) -> dict[str, Any] | None:
    if rows.is_empty():
        return None
    tables = [f"{table} {language.number(count)}" for table, count in rows.select("table", "count").iter_rows()]
    return {"count": rows["count"].sum(), "tables": "; ".join(tables)}


def _in_words(change: dict[str, Any], language: Language) -> dict[str, Any]:
    """Where a whole row came or went, `diff` has English words in place of a column and its values."""
    if change["column"] != WHOLE_ROW:
        return dict(change)
    present = language.words("present")
    sides = {side: present for side in ("before", "after") if change[side]}
    return {**change, **sides, "column": language.words("Whole row")}


def _cell(change: dict[str, Any], tables: dict[str, Any], language: Language) -> dict[str, Any]:
    cell = _in_words(change, language)
    cell |= {"meaning": cell["column"], "unit": "", "written": ""}
    if column := tables[change["table"]]["columns"].get(change["column"]):
        cell["meaning"] = language.stored(column["meaning"]) or change["column"]
    if change["value_unit"]:
        cell |= vars(numbers_of(change, language))
    return cell


def _figure(change: dict[str, Any], record: Record, language: Language, labels: Labels) -> dict[str, Any]:
    """One result that moved. Its table or column may be one that only the earlier run had."""
    table = record.tables.get(change["table"], {})
    column = table.get("columns", {}).get(change["column"])
    figure = _in_words(change, language)
    figure |= {"meaning": figure["column"], "unit": language.unit(change["unit"])}
    if column:
        figure["meaning"] = language.of(table.get("method")).stored(column["meaning"])
    for side in ("before", "after"):
        if change["unit"] and change[side]:
            figure[side] = float(change[side])
        elif column and change[side]:
            figure[side] = _label(change[side], change, table, labels)
    return figure


def _label(text: str, change: dict[str, Any], table: dict[str, Any], labels: Labels) -> str | bool:
    """`diff` gives every value as text. The page has its own words for a flag."""
    if table["types"][change["column"]] == "flag":
        return text.lower() in ("true", "1")
    return labels.word(change["table"], change["column"], text)

"""What a revision's report says of the run that it revises."""

from typing import Any

import polars as pl

from compliance.basics.units import unit_label
from compliance.reporting.language import Language
from compliance.trail.diff import compare_runs
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff

_SHOWN = 30


def revision_context(record: Record, language: Language) -> dict[str, Any] | None:
    if record.manifest["revises"] is None:
        return None
    original = Record(record.trail, record.manifest["revises"])
    diff = compare_runs(original, record)
    row_counts = {name: about["rows"] for name, about in record.tables.items()}
    # Tables of one row are the month's own figures, so the smaller a table, the sooner it is shown.
    table_size = pl.col("table").replace_strict(row_counts, default=0)
    moved = diff.results.sort(table_size, maintain_order=True).head(_SHOWN)
    return {
        "number": record.manifest["revision"],
        "original": original.number,
        "reference": (SignOff.of(original).submission or {}).get("reference"),
        "figures": [_figure(change, record, language) for change in moved.to_dicts()],
        "figure_count": len(diff.results),
        "cells": diff.cells.head(_SHOWN).to_dicts(),
        "cell_count": len(diff.cells),
        "others": pl.concat([diff.settings, diff.software]).head(_SHOWN).to_dicts(),
    }


def _figure(change: dict[str, Any], record: Record, language: Language) -> dict[str, Any]:
    """One result that moved. Its table or column may be one that only the earlier run had."""
    table = record.tables.get(change["table"], {})
    column = table.get("columns", {}).get(change["column"])
    figure = {**change, "meaning": change["column"], "unit": unit_label(change["unit"])}
    if column:
        figure["meaning"] = language.of(table.get("method")).clause(column["meaning"])
    for side in ("before", "after"):
        if change["unit"] and change[side]:
            figure[side] = float(change[side])
    return figure

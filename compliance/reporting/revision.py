"""What a revision's report says of the run that it revises."""

from typing import Any

import polars as pl

from compliance.basics.units import unit_label
from compliance.reporting.language import Language
from compliance.trail.diff import WHOLE_ROW, compare_runs
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff

_SHOWN = 30


def revision_context(record: Record, language: Language) -> dict[str, Any] | None:
    if record.manifest["revises"] is None:
        return None
    original = Record(record.trail, record.manifest["revises"])
    diff = compare_runs(original, record)
    rows = pl.col("table").replace_strict({name: about["rows"] for name, about in record.tables.items()}, default=0)
    # Tables of one row are the month's own figures, so the smaller a table, the sooner it is shown.
    moved = diff.results.with_columns(rows=rows).sort("rows", maintain_order=True).head(_SHOWN)
    figures = []
    for row in moved.iter_rows(named=True):
        about = record.tables.get(row["table"], {}).get("columns", {}).get(row["column"])
        before, after = (float(text) if text and row["unit"] else text for text in (row["before"], row["after"]))
        meaning = language.clause(about["meaning"]) if about and row["column"] != WHOLE_ROW else row["column"]
        figures.append({**row, "before": before, "after": after, "meaning": meaning, "unit": unit_label(row["unit"])})
    return {
        "number": record.manifest["revision"],
        "original": original.number,
        "reference": (SignOff.of(original).submission or {}).get("reference"),
        "figures": figures,
        "figure_count": len(diff.results),
        "cells": diff.cells.head(_SHOWN).to_dicts(),
        "cell_count": len(diff.cells),
        "others": pl.concat([diff.settings, diff.software]).head(_SHOWN).to_dicts(),
    }

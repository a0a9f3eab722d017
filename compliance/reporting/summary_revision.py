"""What a revised summary's report says of the summary that it revises."""

from typing import Any

from compliance.reporting.language import Language
from compliance.reporting.revision import about_the_original
from compliance.trail.record import Record
from compliance.trail.years import SUMMARY


def summary_revision(record: Record, language: Language) -> dict[str, Any] | None:
    """The months whose run changed, and the year's figures that moved. The months' own reports have the rest."""
    if record.manifest["revises"] is None:
        return None
    original = Record(record.trail, record.manifest["revises"])
    before = original.manifest[SUMMARY]
    months = [(month, before[month], run) for month, run in record.manifest[SUMMARY].items() if before[month] != run]
    years = [name for name, about in (original.tables | record.tables).items() if about["key"] == ["year"]]
    return {
        **about_the_original(record, original),
        "months": months,
        "figures": [figure for table in years for figure in _moved(table, original, record, language)],
    }


def _only_row(record: Record, table: str) -> dict[str, Any]:
    return record.frame(table).row(0, named=True) if table in record.tables else {}


def _moved(table: str, original: Record, record: Record, language: Language) -> list[dict[str, Any]]:
    old = _only_row(original, table)
    new = _only_row(record, table)
    about = (original.tables | record.tables)[table]
    moved = []
    for name, column in about["columns"].items():
        before = old.get(name)
        after = new.get(name)
        if column["unit"] and before != after:
            moved.append(
                {
                    "meaning": language.of(about["method"]).label(column["meaning"]),
                    "name": f"{table}.{name}",
                    "unit": language.unit(column["unit"]),
                    "before": before,
                    "after": after,
                    "difference": None if before is None or after is None else after - before,
                }
            )
    return moved

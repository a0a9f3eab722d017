"""The yearly summary: each month's own figures, from the latest run of it that was approved."""

import math
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

import polars as pl

from compliance.basics.errors import ComplianceError
from compliance.basics.units import unit_label
from compliance.plugin.registry import Registry
from compliance.reporting import fonts
from compliance.reporting.disk import write_files
from compliance.reporting.html import language_of, template_environment
from compliance.reporting.pdf import PdfUnavailableError, pdf_renderer
from compliance.reporting.view import Report
from compliance.trail.record import Record
from compliance.trail.signoff import SignOff, statuses
from compliance.trail.store import Trail
from compliance.trail.tables_csv import to_csv


def write_summary(trail: Trail, year: int, code: str | None) -> tuple[tuple[Path, ...], tuple[str, ...]]:
    months, reached = [f"{year:04d}-{number:02d}" for number in range(1, 13)], statuses(trail)
    runs = trail.db.execute("SELECT month, run FROM trail_runs ORDER BY run")
    chosen = {month: run for month, run in runs if month in months and reached.get(run) in ("approved", "submitted")}
    if not chosen:
        raise ComplianceError(f"No month of {year} has been approved. `compliance runs` shows where each run stands.")
    records = {month: Record(trail, chosen[month]) for month in months if month in chosen}
    latest = list(records.values())[-1]
    language = language_of(latest, Registry(), code or latest.manifest["settings"]["report"]["language"])
    report, tables = Report(latest, language), list(_tables(records))
    context = {
        "report": report,
        "t": report.text,
        "clause": language.clause,
        "language": language.code,
        "year": year,
        "months": {month: language.date(date.fromisoformat(f"{month}-01"), "LLL") for month in months},
        "records": records,
        "sign_offs": {month: SignOff.of(record) for month, record in records.items()},
        "tables": tables,
    }
    template, notices = template_environment().get_template("yearly.html"), list[str]()
    files = {"summary.html": template.render(context, font_urls=fonts.embedded_urls(), medium="screen").encode()}
    with pdf_renderer() as lay_out:
        try:
            page = template.render(context, font_urls=fonts.asset_urls(), medium="print")
            files["summary.pdf"] = lay_out(page).result().pdf
        except PdfUnavailableError as error:
            notices.append(str(error))
    for table in tables:
        frames = (
            r.frame(table["name"]).with_columns(run=r.number) for r in records.values() if table["name"] in r.tables
        )
        files[f"{table['name']}.csv"] = to_csv(pl.concat(frames, how="diagonal_relaxed"))
    if len(records) < len(months):
        notices.append(f"Not approved, and left out: {', '.join(month for month in months if month not in records)}.")
    return tuple(write_files(trail.folder / "reports" / f"{year:04d}", files)), tuple(notices)


def _tables(records: dict[str, Record]) -> Iterator[dict[str, Any]]:
    """The result tables that have one row a month, turned so that each figure has a line."""
    monthly = {n: r.tables[n] for r in records.values() for n in r.results() if r.tables[n]["key"] == ["month"]}
    for name, about in monthly.items():
        held = {month: r for month, r in records.items() if name in r.tables and r.tables[name]["rows"]}
        rows = {month: record.frame(name, hidden=True).row(0, named=True) for month, record in held.items()}
        lines = []
        for column, described in about["columns"].items():
            values = {month: rows.get(month, {}).get(column) for month in records}
            numbers = [value for value in values.values() if value is not None]
            if described["unit"] and numbers:
                # A month without the figure is not a zero, so it leaves the year without a sum.
                whole = column in about.get("adds_up", ()) and len(numbers) == len(values)
                line = {"meaning": described["meaning"], "unit": unit_label(described["unit"]), "values": values}
                estimated = [month for month, row in rows.items() if column in (row.get("_estimated") or "").split(",")]
                lines.append(line | {"estimated": estimated, "sum": math.fsum(numbers) if whole else None})
        yield {"name": name, "meaning": about["meaning"], "lines": lines}

"""The calendar year's overview: each month's own figures, from the run that stands for it. Nothing is stored."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from compliance.basics.errors import ComplianceError
from compliance.basics.gasdays import parse_month
from compliance.plugin.registry import Registry
from compliance.reporting import fonts
from compliance.reporting.disk import NotWrittenError, write_files
from compliance.reporting.jinja import template_environment
from compliance.reporting.language import Language
from compliance.reporting.letterhead import letterhead_of
from compliance.reporting.money import printed_unit
from compliance.reporting.pdf import PdfUnavailableError, awaited, pdf_renderer
from compliance.reporting.translations import language_of
from compliance.reporting.view import Report
from compliance.trail.encoding import estimated_columns
from compliance.trail.figures import FigureColumn
from compliance.trail.record import Record, Row
from compliance.trail.signoff import SignOff
from compliance.trail.store import Trail
from compliance.trail.tables_csv import to_csv
from compliance.trail.years import Year, standing_runs

_YEARS = range(1900, 3000)
"""Those in which a month can be run."""


@dataclass(frozen=True)
class Line:
    """One figure, month by month."""

    meaning: str
    unit: str
    by_month: dict[str, float | None]
    estimated: list[str]
    """The months in which it rests on an estimate."""
    sum: float | None


@dataclass(frozen=True)
class MonthlyTable:
    name: str
    meaning: str
    lines: list[Line]


def write_summary(trail: Trail, year: int, code: str | None) -> tuple[tuple[Path, ...], tuple[str, ...]]:
    """Returns the files that were written, and notices of what was left out."""
    months = [f"{year:04d}-{number:02d}" for number in range(1, 13)]
    standing = standing_runs(trail, Year.named(year)) if year in _YEARS else {}
    records = {month: Record(trail, run) for month, run in standing.items()}
    if not records:
        raise ComplianceError(f"No month of {year} has been approved. `compliance runs` shows where each run stands.")
    latest = records[max(records)]
    language = language_of(latest, Registry(), code or latest.manifest["settings"]["report"]["language"])
    report = Report(latest, language)
    tables = list(monthly_tables(records, language))
    context = {
        "report": report,
        "t": report.text,
        "language": language.code,
        "letterhead": letterhead_of(latest),
        "year": year,
        "months": {month: language.date(parse_month(month), "LLL") for month in months},
        "records": records,
        "sign_offs": {month: SignOff.of(record) for month, record in records.items()},
        "tables": tables,
    }
    notices: list[str] = []
    files = _pages(context, notices)
    for table in tables:
        files[f"{table.name}.csv"] = _all_months(table.name, records)
    if missing := [month for month in months if month not in records]:
        notices.append(f"Not approved, and left out: {', '.join(missing)}.")
    return _written(trail.folder / "reports" / f"{year:04d}", files), tuple(notices)


def _written(folder: Path, files: dict[str, bytes]) -> tuple[Path, ...]:
    try:
        return tuple(write_files(folder, files))
    except NotWrittenError as error:
        raise ComplianceError(
            f"{error.filename} could not be replaced ({error.strerror}). "
            "If a viewer or another program has it open, close that, then write the summary again."
        ) from error


def _pages(context: dict[str, Any], notices: list[str]) -> dict[str, bytes]:
    template = template_environment().get_template("yearly.html")
    files = {"summary.html": template.render(context, font_urls=fonts.embedded_urls(), medium="screen").encode()}
    with pdf_renderer() as lay_out:
        try:
            page = template.render(context, font_urls=fonts.asset_urls(), medium="print")
            files["summary.pdf"] = awaited(lay_out(page)).pdf
        except PdfUnavailableError as error:
            notices.append(str(error))
    return files


def _all_months(table: str, records: dict[str, Record]) -> bytes:
    frames = [
        record.frame(table).with_columns(run=record.number) for record in records.values() if table in record.tables
    ]
    return to_csv(pl.concat(frames, how="diagonal_relaxed"))


def monthly_tables(records: dict[str, Record], language: Language) -> Iterator[MonthlyTable]:
    """The result tables that have one row a month, turned so that each figure has a line."""
    monthly: dict[str, dict[str, Any]] = {}
    for record in records.values():
        monthly |= {name: record.tables[name] for name in record.results() if record.tables[name]["key"] == ["month"]}
    for name, about in monthly.items():
        words = language.of(about.get("method"))
        rows = {month: _only_row(record, name) for month, record in records.items()}
        lines = [
            _line(name, each, about, rows, records, words)
            for each, column in about["columns"].items()
            if column["unit"] and any(row.get(each) is not None for row in rows.values())
        ]
        yield MonthlyTable(name, words.label(about["meaning"]), lines)


def _only_row(record: Record, table: str) -> Row:
    if table not in record.tables or not record.tables[table]["rows"]:
        return {}
    return record.frame(table, hidden=True).row(0, named=True)


def _line(
    table: str, column: str, about: dict[str, Any], rows: dict[str, Row], records: dict[str, Record], language: Language
) -> Line:
    values = {month: row.get(column) for month, row in rows.items()}
    numbers = {month: value for month, value in values.items() if value is not None}
    having_it = [records[month] for month in numbers]
    units = dict.fromkeys(printed_unit(each, FigureColumn.of(each, table, column), language) for each in having_it)
    # A month without the figure is not a zero, and euros do not add to lei. Either leaves the year without a sum.
    has_sum = column in about.get("adds_up", ()) and len(numbers) == len(values) and len(units) == 1
    return Line(
        meaning=language.stored(about["columns"][column]["meaning"]),
        unit=" / ".join(units),
        by_month=values,
        estimated=[month for month, row in rows.items() if column in estimated_columns(row)],
        sum=math.fsum(numbers.values()) if has_sum else None,
    )

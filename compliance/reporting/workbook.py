"""workbook.xlsx: every table of a run, with its steps as live formulas.

Texts go in by `write_string` alone, since XlsxWriter's other calls take some of them for formulas or links.
"""

import io
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import polars as pl
from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from compliance.basics.origin import SOURCE, written
from compliance.basics.progress import checkpoint
from compliance.reporting.cell_formulas import CellFormulas, Step
from compliance.reporting.labels import Labels
from compliance.reporting.language import Language
from compliance.reporting.marks import PROVISIONAL
from compliance.reporting.sheets import AS_READ, FIRST_ROW, SOURCE_FILE, Sheet, is_converted, plan_sheets
from compliance.reporting.source_cells import READ_AT, read_at
from compliance.trail.record import Record

_ABOUT = (
    "Each sheet is a table of the run. Row 2 of a column says what it is, and row 3 how it is found and by which clause.",
    "Blue cells are readings and settings. Change one, and every formula that rests on it follows.",
    "Yellow cells are values, and do not follow: results of solvers and procedures, and sums too scattered for a formula.",
    "Which reading or option a cell uses was settled by the run, and does not change here. Nor do texts.",
)
_ABOUT_TRIMMING = (
    "This run is too large for one workbook, so the sheets marked below have only their first rows. "
    "A cell that rests on a row that was left out is a yellow value. "
    "The command “compliance show” gives any table whole."
)
_HOW_BY_KIND = {"solver": "VALUE, from a solver", "procedure": "VALUE, from a procedure", "label": ""}
_UNDESCRIBED_COLUMN = {"meaning": "", "unit": None, "step": {"kind": "label"}}
_UNCONVERTED = {"scale": 1.0, "shift": 0.0}
_AS_READ_TOLERANCE = 1e-9

# XlsxWriter counts rows from 0.
_NAME_ROW = 0
_MEANING_ROW = 1
_HOW_ROW = 2
# Widths are in characters.
_COLUMN_WIDTH = 24
_TABLE_NAME_WIDTH = 30
_SETTING_NAME_WIDTH = 55
_MOST_FROZEN_COLUMNS = 2


class _Styles:
    def __init__(self, book: Workbook) -> None:
        small = {"font_size": 8, "text_wrap": True, "valign": "top"}
        self.given = book.add_format({"font_color": "#0b4fc0"})
        self.value = book.add_format({"bg_color": "#fff6d6"})
        self.bold = book.add_format({"bold": True})
        self.note = book.add_format({**small, "font_color": "#556270"})
        self.warning = book.add_format({**small, "font_color": "#a83c4b", "bold": True})


@dataclass(frozen=True)
class _Column:
    values: list[Any]
    formulas: list[str | None]
    write_value: Callable[..., int]
    """The worksheet's call for this type of value."""
    style: Format | None
    """For a cell without a formula."""


def build_workbook(record: Record, language: Language) -> bytes:
    """Names, keys and the texts of the input files stay as they are in the CSV files. Other texts are translated."""
    sheets = plan_sheets(record)
    settings_sheet = language.message("Settings")
    formulas = CellFormulas(record, sheets, settings_sheet)
    labels = Labels(record, language)
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        # With the run's time, the same run always gives the same file.
        book.set_properties({"created": datetime.fromisoformat(record.manifest["time"]).replace(tzinfo=None)})
        styles = _Styles(book)
        _write_about(book.add_worksheet(language.message("About")), record, sheets, styles, language)
        settings = book.add_worksheet(settings_sheet)
        for sheet in sheets.values():
            worksheet = book.add_worksheet(sheet.name)
            words = language.of(sheet.about.get("method"))
            _write_headings(worksheet, sheet, styles, _provisional_mark(record, language), words)
            _write_rows(
                worksheet, sheet, labels.translated(sheet.table, _cells(record, sheet, formulas, language)), styles
            )
        # Only now is it known which settings the formulas use.
        _write_settings(settings, formulas.settings, styles, language)
    return content.getvalue()


def _cells(record: Record, sheet: Sheet, formulas: CellFormulas, language: Language) -> pl.DataFrame:
    """The sheet's columns of values, and the formulas of each column NAME in a column `=NAME`."""
    about = sheet.about
    added = {}
    for name in about["columns"]:
        added[f"={name}"] = formulas.of_column(sheet.table, name)
        if name + READ_AT in sheet.columns:
            added[name + READ_AT] = read_at(about, name, language)
        if is_converted(about, name):
            headings = [part["headings"].get(name) or _UNCONVERTED for part in about["parts"]]
            scale = _by_source([heading["scale"] for heading in headings], pl.Float64)
            shift = _by_source([heading["shift"] for heading in headings], pl.Float64)
            added[name + AS_READ] = _as_read(name, scale, shift)
            added[f"={name}"] = pl.format("{}*{}+{}", formulas.own_cell(sheet.table, name + AS_READ), scale, shift)
    if "parts" in about:
        places = [_joined(" ", part["file"], part["sheet"]) for part in about["parts"]]
        added[SOURCE_FILE] = _by_source(places, pl.String)
    if sheet.table == "findings":
        added |= _findings_in(language, record)
    return record.encoded(sheet.table).with_columns(**added).head(sheet.rows)


def _findings_in(language: Language, record: Record) -> dict[str, pl.Expr]:
    """The two columns that are sentences, worded as in the report. No formula rests on a finding."""
    findings = record.frame("findings", hidden=True).to_dicts()
    messages = [language.finding(row).with_quotes() for row in findings]
    clauses = [language.finding_clause(row) or None for row in findings]
    return {
        "message": pl.lit(pl.Series(messages, dtype=pl.String)),
        "clause": pl.lit(pl.Series(clauses, dtype=pl.String)),
    }


def _by_source(values: list[Any], dtype: type[pl.DataType]) -> pl.Expr:
    """`values` has one for each file or sheet of an input table. Each row gets that of the one it was read from."""
    return pl.lit(pl.Series(values, dtype=dtype)).gather(pl.col(SOURCE))


def _as_read(name: str, scale: pl.Expr, shift: pl.Expr) -> pl.Expr:
    """The number as the file wrote it. If its text does not read as that number here, the conversion is undone."""
    as_written = pl.col(written(name)).cast(pl.Float64, strict=False)
    undone = (pl.col(name) - shift) / scale
    agrees = (as_written - undone).abs() <= _AS_READ_TOLERANCE * (1 + undone.abs())
    return pl.when(agrees).then(as_written).otherwise(undone)


def _write_rows(worksheet: Worksheet, sheet: Sheet, cells: pl.DataFrame, styles: _Styles) -> None:
    for position, name in enumerate(sheet.columns):
        checkpoint()
        column = _column(worksheet, sheet, cells, name, styles)
        for row, (value, formula) in enumerate(zip(column.values, column.formulas, strict=True), FIRST_ROW - 1):
            if value is None:
                continue
            if formula is None:
                column.write_value(row, position, value, column.style)
            else:
                # The run's value goes in too, for programs that show a workbook without working it out.
                worksheet.write_formula(row, position, formula, None, value)


def _column(worksheet: Worksheet, sheet: Sheet, cells: pl.DataFrame, name: str, styles: _Styles) -> _Column:
    about = sheet.about
    values = cells[name].to_list()
    no_formulas: list[str | None] = [None] * len(values)
    if cells[name].dtype == pl.String:
        return _Column(values, no_formulas, worksheet.write_string, style=None)
    if about["types"].get(name) == "flag":
        return _Column(values, no_formulas, worksheet.write_boolean, style=None)
    formulas = cells[f"={name}"].to_list() if f"={name}" in cells.columns else no_formulas
    style = None
    if name.endswith(AS_READ) or about["columns"].get(name, _UNDESCRIBED_COLUMN)["unit"]:
        style = styles.given if "parts" in about else styles.value
    return _Column(values, formulas, worksheet.write_number, style)


def _write_headings(worksheet: Worksheet, sheet: Sheet, styles: _Styles, mark: str | None, language: Language) -> None:
    warning = _joined(" ", mark, _trimming_note(sheet, language) if sheet.trimmed else None)
    for position, name in enumerate(sheet.columns):
        heading = _heading(sheet.about, name, language)
        worksheet.write_string(_NAME_ROW, position, heading.name, styles.bold)
        worksheet.write_string(_MEANING_ROW, position, heading.meaning, styles.note)
        if warning and position == 0:
            # This cell is in the frozen corner, and so always in sight.
            worksheet.write_string(_HOW_ROW, position, _joined(" ", warning, heading.how), styles.warning)
        else:
            worksheet.write_string(_HOW_ROW, position, heading.how, styles.note)
    worksheet.set_column(0, len(sheet.columns) - 1, _COLUMN_WIDTH)
    worksheet.freeze_panes(FIRST_ROW - 1, min(len(sheet.about["key"]), _MOST_FROZEN_COLUMNS))


@dataclass(frozen=True)
class _Heading:
    name: str
    meaning: str
    how: str


def _heading(about: dict[str, Any], name: str, language: Language) -> _Heading:
    stored_name = name.removesuffix(AS_READ)
    column = about["columns"].get(stored_name, _UNDESCRIBED_COLUMN)
    step = column["step"]
    unit = language.unit(column["unit"])
    if name.endswith(AS_READ):
        in_files = [part["headings"][stored_name] for part in about["parts"] if stored_name in part["headings"]]
        unit = ", ".join(dict.fromkeys(language.unit(heading["unit"]) for heading in in_files if heading["unit"]))
        # The column is named as in its files, if they agree.
        texts = {heading["text"] for heading in in_files}
        if len(texts) == 1:
            name = texts.pop()
    for ending in (AS_READ, READ_AT):
        if name.endswith(ending):
            name = f"{name.removesuffix(ending)} {language.message(ending.strip())}"
    meaning = language.stored(column["meaning"])
    how = step.get("equation") or language.stored(_HOW_BY_KIND.get(step["kind"], step["kind"]))
    cites = step.get("cites")
    return _Heading(
        name=name.removeprefix("_"),
        meaning=f"{meaning} [{unit}]" if unit else meaning,
        how=_joined("; ", how, language.clause(cites["source"], cites["clause"]) if cites else None),
    )


def _provisional_mark(record: Record, language: Language) -> str | None:
    return language.text(PROVISIONAL, through=record.through) if record.through else None


def _trimming_note(sheet: Sheet, language: Language) -> str | None:
    """Why the sheet has fewer rows than were read or worked out, if it has."""
    total = sheet.about.get("rows_read", sheet.about["rows"])
    if sheet.rows >= total:
        return None
    why = "the workbook is full" if sheet.trimmed else "no figure rests on the others"
    return language.message(f"Trimmed to {sheet.rows} of {total} rows: {why}.")


def _write_about(
    worksheet: Worksheet, record: Record, sheets: Mapping[str, Sheet], styles: _Styles, language: Language
) -> None:
    manifest = record.manifest
    title = language.text(
        "{operator}, {month}, run {run}",
        operator=manifest["settings"]["operator"]["name"],
        month=manifest["month"],
        run=record.number,
    )
    worksheet.write_string(0, 0, _joined(". ", title, _provisional_mark(record, language)), styles.bold)
    notes = [f"Trail entry {record.entry.hash}", *_ABOUT]
    if any(sheet.trimmed for sheet in sheets.values()):
        notes.append(_ABOUT_TRIMMING)
    for row, note in enumerate(notes, 1):
        worksheet.write_string(row, 0, language.message(note))
    # The list of tables follows the title, the notes and an empty row.
    for row, sheet in enumerate(sheets.values(), len(notes) + 2):
        worksheet.write_url(row, 0, f"internal:'{sheet.name}'!A1", string=sheet.table)
        meaning = language.of(sheet.about.get("method")).stored(sheet.about["meaning"])
        trimming = _trimming_note(sheet, language)
        _write_texts(worksheet, row, 1, [language.stored(sheet.about["role"]), _joined(". ", meaning, trimming)])
    worksheet.set_column(0, 0, _TABLE_NAME_WIDTH)


def _write_settings(worksheet: Worksheet, settings: list[Step], styles: _Styles, language: Language) -> None:
    headings = ["setting", "value", "unit", "meaning", "origin"]
    _write_texts(worksheet, 0, 0, map(language.stored, headings), styles.bold)
    for row, setting in enumerate(settings, 1):
        worksheet.write_string(row, 0, setting["name"])
        # The value is a number, or None for a setting that was not given.
        worksheet.write(row, 1, setting["value"], styles.given)
        texts = [
            language.unit(setting["unit"]),
            language.stored(setting["meaning"]),
            language.stored(setting["origin"]),
        ]
        _write_texts(worksheet, row, 2, texts)
    worksheet.set_column(0, 0, _SETTING_NAME_WIDTH)


def _write_texts(worksheet: Worksheet, row: int, first: int, texts: Iterable[str], style: Format | None = None) -> None:
    """Along a row, from the column `first`."""
    for position, text in enumerate(texts, first):
        if text:
            worksheet.write_string(row, position, text, style)


def _joined(between: str, *texts: str | None) -> str:
    return between.join(text for text in texts if text)

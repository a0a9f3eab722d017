"""Finds the platform's fields in a file, however its API, its download or entsog-py spells them."""

import re
from pathlib import PurePosixPath

import polars as pl

from compliance import ImportFile, InputError, Problem

from .answers import is_json, read_answer
from .vocabulary import IDENTIFIERS

_NEEDED = (
    ("indicator",),
    ("periodFrom",),
    ("periodTo",),
    ("operatorKey", "operatorLabel", "tsoEicCode"),
    ("pointKey", "pointLabel", "tsoItemIdentifier"),
    ("directionKey",),
    ("unit",),
    ("value",),
)
"""A file must have one field of each group."""
_OPTIONAL = ("periodType", "isNA", "isUnlimited", "lastUpdateDateTime", "flowStatus")
_FIELDS = tuple(dict.fromkeys([*(field for group in _NEEDED for field in group), *IDENTIFIERS.values(), *_OPTIONAL]))
_HEADER_WITHIN_ROWS = 10
_ENDINGS_OF_DOCUMENTS = (".pdf", ".doc", ".docx", ".odt", ".rtf", ".md", ".png", ".jpg", ".jpeg", ".gif", ".svg")
_EMPTY_MARKS = ("n/a", "na", "nan", "nat", "<na>", "null", "none", "-", "?")
"""What the platform, pandas and R write in place of an empty cell."""

_Columns = dict[str, list[str]]
"""For each heading in its bare form, the columns that bear it."""


def read_fields(file: ImportFile, notes: list[str]) -> list[pl.DataFrame]:
    """For each sheet of operational data: `file`, `row`, and the fields as text, under the API's names."""
    sheets = _sheets_of(file, notes)
    exports = []
    passed_over: list[tuple[str, list[str]]] = []
    for name, sheet in sheets.items():
        if sheet.is_empty():
            notes.append(f"Passed over: {name}, which has no records.")
            continue
        position, columns = _likeliest_header(sheet)
        if missing := _missing(columns):
            passed_over.append((name, missing))
        else:
            exports.append(_under_api_names(sheet[position + 1 :], columns, name))
    if passed_over and not exports:
        name, missing = min(passed_over, key=lambda each: len(each[1]))
        message = f"this is not an export of operational data: {_lack(missing)}"
        mend = "Export the platform's operational data with all their fields."
        raise InputError([Problem("import", message, mend, name)])
    for name, missing in passed_over:
        noun = "row" if len(sheets[name]) == 1 else "rows"
        notes.append(f"Passed over: {name} ({len(sheets[name])} {noun}), as {_lack(missing)}.")
    return exports


def bare(name: str) -> str:
    """A name without its case, spaces and signs, so that `isNA`, `is_na` and `is_n_a` are the same."""
    return re.sub(r"[\W_]", "", name).lower()


def _sheets_of(file: ImportFile, notes: list[str]) -> dict[str, pl.DataFrame]:
    """By a name that tells the user where to look."""
    named = {}
    for member in file.unpacked() or [ImportFile(file.name, b"")]:
        if member is not file and PurePosixPath(member.name).suffix.lower() in _ENDINGS_OF_DOCUMENTS:
            notes.append(f"Passed over: {member.name}, which is not a table.")
            continue
        sheets = [read_answer(member, notes)] if is_json(member) else member.sheets()
        for number, sheet in enumerate(sheets, start=1):
            named[member.name if len(sheets) == 1 else f"{member.name} [sheet {number}]"] = sheet
    return named


def _likeliest_header(sheet: pl.DataFrame) -> tuple[int, _Columns]:
    """The position of the row that lacks the fewest fields, and its headings."""
    headers = []
    for row in sheet.head(_HEADER_WITHIN_ROWS).drop(sheet.columns[0]).iter_rows(named=True):
        columns: _Columns = {}
        for column, heading in row.items():
            columns.setdefault(bare(heading or ""), []).append(column)
        headers.append(columns)
    return min(enumerate(headers), key=lambda header: len(_missing(header[1])))


def _missing(columns: _Columns) -> list[str]:
    lacking = [group for group in _NEEDED if not any(bare(field) in columns for field in group)]
    return [f"{first} (or {' or '.join(others)})" if others else first for first, *others in lacking]


def _lack(missing: list[str]) -> str:
    return f"it lacks the {'field' if len(missing) == 1 else 'fields'} {', '.join(missing)}"


def _under_api_names(rows: pl.DataFrame, columns: _Columns, name: str) -> pl.DataFrame:
    """A field may have several columns: tables of two releases of entsog-py, put together, have both spellings."""
    row_number = pl.col(rows.columns[0]).cast(pl.Int64)
    fields = {}
    for field in _FIELDS:
        cells = [_without_empty_marks(column) for column in columns.get(bare(field), [])]
        fields[field] = pl.coalesce(*cells, pl.lit(None, pl.String))
        if len(cells) > 1:
            differing = rows.filter(pl.any_horizontal(cell != fields[field] for cell in cells))
            if len(differing):
                message = "two columns hold this field, with different values"
                row = differing.select(row_number).item(0, 0)
                raise InputError([Problem("import", message, "Remove one.", name, row=row, column=field)])
    # An accent may be saved with its letter or after it, and the label is the same.
    labels = pl.col("operatorLabel", "pointLabel").str.normalize("NFC")
    return rows.select(row=row_number, **fields).with_columns(labels, file=pl.lit(name))


def _without_empty_marks(column: str) -> pl.Expr:
    return pl.when(~pl.col(column).str.to_lowercase().is_in(_EMPTY_MARKS)).then(column)

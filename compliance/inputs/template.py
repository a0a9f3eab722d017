"""An empty workbook with a sheet for each table."""

import io
from collections.abc import Iterable
from typing import Any

import xlsxwriter

from compliance.basics.units import split_name, unit_label
from compliance.plugin.input_tables import Column, InputTable

_NUMBER_FORMATS = {"text": "@", "date": "yyyy-mm-dd", "time": "yyyy-mm-dd hh:mm", "number": "General"}
_NOTE_STYLE = {"italic": True, "text_wrap": True, "valign": "top", "font_color": "#555555"}
_HEADING_STYLE = {"bold": True, "bottom": 1}

# Rows are counted from 0.
_TITLE_ROW = 0
_NOTE_ROW = 1
_HEADER_ROW = 2
_FIRST_DATA_ROW = 3
_LAST_ROW_WITH_CHOICES = 100_000

_NOTE_HEIGHT = 62
_COLUMN_WIDTH = 24
_LONGEST_SHEET_NAME = 31


def template_workbook(tables: Iterable[InputTable]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "strings_to_formulas": False}) as book:
        for table in tables:
            _add_sheet(book, table)
    return content.getvalue()


def _add_sheet(book: Any, table: InputTable) -> None:
    note_style = book.add_format(_NOTE_STYLE)
    heading_style = book.add_format(_HEADING_STYLE)
    sheet = book.add_worksheet(table.name[:_LONGEST_SHEET_NAME])
    sheet.write(_TITLE_ROW, 0, _title(table), book.add_format())
    sheet.set_row(_NOTE_ROW, _NOTE_HEIGHT)
    sheet.freeze_panes(_FIRST_DATA_ROW, 0)
    for position, column in enumerate(table.columns):
        cell_style = book.add_format({"num_format": _NUMBER_FORMATS[column.kind]})
        sheet.set_column(position, position, _COLUMN_WIDTH, cell_style)
        sheet.write(_NOTE_ROW, position, _note(column), note_style)
        sheet.write(_HEADER_ROW, position, _heading(column), heading_style)
        if column.choices:
            choices = {"validate": "list", "source": list(column.choices)}
            sheet.data_validation(_FIRST_DATA_ROW, position, _LAST_ROW_WITH_CHOICES, position, choices)


def _title(table: InputTable) -> str:
    if table.optional:
        return f"{table.meaning}. This sheet may stay empty."
    return f"{table.meaning}."


def _heading(column: Column) -> str:
    """`length [km]` for `length_km`."""
    stem, unit = split_name(column.name)
    if not unit or unit != column.unit:
        return column.name
    # These labels would not be read back as the endings `_minutes` and `_delta_k`.
    if unit.name == "min" or "Δ" in unit.name:
        return column.name
    return f"{stem} [{unit_label(unit.name)}]"


def _note(column: Column) -> str:
    sentences = [f"{column.meaning}."]
    if column.plausible:
        least, most = column.plausible
        sentences.append(f"From {least:g} to {most:g}.")
    sentences.append("Optional." if column.optional else "Needed.")
    return " ".join(sentences)

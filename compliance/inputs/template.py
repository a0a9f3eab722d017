"""An empty workbook with a sheet for each table."""

import io
from collections.abc import Iterable

import xlsxwriter

from compliance.basics.units import split_name, unit_label
from compliance.plugin.input_tables import Column, InputTable

_FORMATS = {"text": "@", "date": "yyyy-mm-dd", "time": "yyyy-mm-dd hh:mm", "number": "General"}


def template_workbook(tables: Iterable[InputTable]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "strings_to_formulas": False}) as book:
        note = book.add_format({"italic": True, "text_wrap": True, "valign": "top", "font_color": "#555555"})
        bold = book.add_format({"bold": True, "bottom": 1})
        for table in tables:
            sheet = book.add_worksheet(table.name[:31])
            sheet.write(0, 0, f"{table.meaning}.{' This sheet may stay empty.' * table.optional}", book.add_format())
            sheet.set_row(1, 62)
            sheet.freeze_panes(3, 0)
            for n, column in enumerate(table.columns):
                sheet.set_column(n, n, 24, book.add_format({"num_format": _FORMATS[column.kind]}))
                sheet.write(1, n, _note(column), note)
                sheet.write(2, n, _heading(column), bold)
                if column.choices:
                    sheet.data_validation(3, n, 100_000, n, {"validate": "list", "source": list(column.choices)})
    return content.getvalue()


def _heading(column: Column) -> str:
    stem, unit = split_name(column.name)
    return (
        f"{stem} [{unit_label(unit.name)}]"
        if unit and unit == column.unit and unit.name != "min" and "Δ" not in unit.name
        else column.name
    )


def _note(column: Column) -> str:
    limits = " From {:g} to {:g}.".format(*column.plausible) if column.plausible else ""
    return f"{column.meaning}.{limits} {'Optional' if column.optional else 'Needed'}."

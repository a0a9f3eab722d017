"""Reads made-up sheets and text files as one table, with no run around them."""

import io
from dataclasses import dataclass, field
from datetime import date

import pytest
import xlsxwriter

import compliance
from compliance.config.inputs import InputSettings
from compliance.inputs.conditions import Conditions
from compliance.inputs.sources import StoredFiles
from compliance.plugin.registry import Registry
from loading import load_inputs

REGISTRY = Registry()
ATMOSPHERE_PA = 100_000


@dataclass
class Sheet:
    rows: list
    merged: list[str] = field(default_factory=list)


def workbook(sheets):
    """Each sheet is its rows, or a `Sheet`."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "default_date_format": "dd.mm.yyyy"}) as book:
        for name, given in sheets.items():
            sheet = given if isinstance(given, Sheet) else Sheet(given)
            worksheet = book.add_worksheet(name)
            for cells in sheet.merged:
                worksheet.merge_range(cells, None)
            for number, row in enumerate(sheet.rows):
                worksheet.write_row(number, 0, row)
    return content.getvalue()


def load(table, content, *, name=None, beside=None, gcv=None, **settings):
    """`content` is a text, or the sheets of a workbook by name. `settings` are those of `[inputs.TABLE]`."""
    ending = "csv" if isinstance(content, str) else "xlsx"
    texts = {name or f"{table.name}.{ending}": content, **(beside or {})}
    files = {name: text.encode() if isinstance(text, str) else workbook(text) for name, text in texts.items()}
    if name:
        settings.setdefault("files", name)
    inputs = InputSettings.model_validate({table.name: settings})
    # No table may take this month for its own.
    conditions = Conditions("Europe/Bucharest", ATMOSPHERE_PA, gcv, inputs, month=date(2031, 3, 1))
    return load_inputs(StoredFiles(files), {table.name: table}, conditions, REGISTRY)


def shown(value):
    if isinstance(value, float):
        return f"{value:.10g}"
    return value.strftime("%m-%d %H:%M").removesuffix(" 00:00") if isinstance(value, date) else value


def rows_in(inputs, table):
    """Each row as one text, sorted, with the month and the day of its date."""
    frame = inputs.tables[table.name].frame.select(column.name for column in table.columns)
    return sorted(" ".join(shown(value) for value in row if value is not None) for row in frame.rows())


def warnings_in(inputs):
    return [finding.identity()[2] for finding in inputs.findings if finding.rule.severity != "info"]


def read(table, content, **options):
    """The rows of a table that gives no warning."""
    inputs = load(table, content, **options)
    assert warnings_in(inputs) == []
    return rows_in(inputs, table)


def refusal(table, content, **options):
    """The one problem that the file has."""
    with pytest.raises(compliance.InputError) as raised:
        load(table, content, **options)
    [problem] = raised.value.problems
    return problem

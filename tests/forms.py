"""Writes a table as some export might."""

import csv
import io
import subprocess
from datetime import date, datetime
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
import xlsxwriter

from projects import needs


def rows_of(path):
    """The header, and rows of numbers, dates, times and texts."""
    frame = pl.read_csv(path, try_parse_dates=True, infer_schema_length=None)
    return [frame.columns, *map(list, frame.rows())]


def as_text(rows, separator=",", mark=".", thousands="", dates="%Y-%m-%d", newline="\n", encoding="utf-8", first=""):
    def cell(value):
        if isinstance(value, datetime):
            return value.strftime(f"{dates} %H:%M")
        if isinstance(value, date):
            return value.strftime(dates)
        if isinstance(value, int | float):
            return f"{value:,}".translate(str.maketrans({",": thousands, ".": mark}))
        return value

    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return (first + text.getvalue()).replace("\n", newline).encode(encoding)


def write_workbook(path, sheets, corner=(0, 0), serials=False):
    options = {} if serials else {"default_date_format": "dd.mm.yyyy hh:mm"}
    with xlsxwriter.Workbook(path, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for n, row in enumerate(rows):
                sheet.write_row(corner[0] + n, corner[1], row)


@cache
def _office_profile():
    """One for each process, since LibreOffice is slow to make it. It is removed as the process ends."""
    return TemporaryDirectory()


def convert(source, ending, folder):
    """Has LibreOffice open a file, work out its formulas, and save it into a folder."""
    profile = f"-env:UserInstallation={Path(_office_profile().name).as_uri()}"
    command = [needs("soffice"), profile, "--headless", "--convert-to", ending, "--outdir", folder, source]
    subprocess.run(command, check=True, capture_output=True)

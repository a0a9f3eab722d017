"""XLSX, XLS, ODS and Parquet bytes to grids of text."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

import polars as pl

from compliance.basics.errors import InputError, Problem
from compliance.basics.origin import InputFile
from compliance.inputs.grid import Grid, from_rows, numbered
from compliance.inputs.inspection import inspect_workbook
from compliance.inputs.limits import check_shape


@contextmanager
def _reading(file: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A reader written in Rust raises a BaseException when it panics.
        mend = "Open it and save it again, with no password, or export the table as CSV."
        raise InputError([Problem("unreadable-file", f"it cannot be read ({str(error)[:120]})", mend, file)]) from None


class Workbook:
    def __init__(self, file: InputFile) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self.file = file.name
        with _reading(file.name):
            self._detected = {"format": "workbook", **inspect_workbook(file)}
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
        sheets = [each for each in self._book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [each.name for each in sheets]
        self.visible = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]

    def grid(self, name: str) -> Grid:
        with _reading(self.file):
            sheet = self._book.get_sheet_by_name(name)
            check_shape(self.file, *(sheet.end or (0, 0)), "cells in a sheet")
            rows = sheet.to_python(skip_empty_area=False)
        numbers = {cell for row in rows for cell in row if type(cell) in (float, int)}
        numerals = pl.Series([_text(number) for number in numbers], dtype=pl.String)
        return Grid(self.file, from_rows([list(map(_text, row)) for row in rows]), name, self._detected, numerals)


def _text(cell: Any) -> str:
    if isinstance(cell, timedelta):
        return "{:02}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def read_parquet(file: InputFile) -> Grid:
    """The names are row 1, as a spreadsheet would show them."""
    with _reading(file.name):
        scan = pl.scan_parquet(io.BytesIO(file.content))
        schema = scan.collect_schema()
        check_shape(file.name, scan.select(pl.len()).collect().item(), len(schema))
        plain = [n for n, dtype in enumerate(schema.dtypes()) if not dtype.is_nested() and dtype != pl.Binary]
        texts = [pl.nth(n).cast(pl.String) if n in plain else pl.lit(None, pl.String) for n in range(len(schema))]
        cells = scan.select(text.alias(str(n)) for n, text in enumerate(texts)).collect()
        numeric = [cells[str(n)] for n, dtype in enumerate(schema.dtypes()) if dtype.is_numeric()]
        names = pl.DataFrame({str(n): [name] for n, name in enumerate(schema.names())})
        numerals = pl.concat([pl.Series(dtype=pl.String), *numeric]).unique().drop_nulls()
        # A column of whole numbers with gaps is often stored as floats, and may hold identifiers.
        floats = [str(n) for n, dtype in enumerate(schema.dtypes()) if dtype.is_float()]
        cells = cells.with_columns(pl.col(floats).str.strip_suffix(".0"))
        return Grid(file.name, numbered(pl.concat([names, cells])), None, {"format": "parquet"}, numerals)


def is_workbook(file: InputFile) -> bool:
    return re.match(rb"PK\x03\x04|\xd0\xcf\x11\xe0", file.content) is not None

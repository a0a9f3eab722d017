"""XLSX, XLS, ODS and Parquet bytes to grids of text."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import polars as pl

from compliance.basics.errors import InputError, Problem
from compliance.basics.origin import InputFile
from compliance.inputs.appearance import appearances_of
from compliance.inputs.grid import Grid, grid_of_values, numbered, with_appearance
from compliance.inputs.inspection import inspect_workbook
from compliance.inputs.limits import check_shape
from compliance.plugin.readers import Sheet


@contextmanager
def _reading(file: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A reader written in Rust raises a BaseException when it panics.
        mend = "Open it and save it again, with no password, or export the table as CSV."
        raise InputError([Problem("unreadable-file", f"it cannot be read ({str(error)[:120]})", mend, file)]) from None


def read_workbook(file: InputFile) -> list[Sheet]:
    """A sheet's cells are read only when a table asks for them."""
    # Imported here, so that a project of text files does not load it.
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _reading(file.name):
        detected = {"format": "workbook", **inspect_workbook(file)}
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
    appearance_of = appearances_of(file)

    def grid(name: str) -> Grid:
        with _reading(file.name):
            sheet = book.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            check_shape(file.name, last_row, last_column, "cells in a sheet")
            rows = sheet.to_python(skip_empty_area=False)
            appearance = appearance_of(name)
        return with_appearance(grid_of_values(file.name, name, rows, detected), appearance)

    return [
        Sheet(partial(grid, each.name), each.name, hidden=each.visible != SheetVisibleEnum.Visible)
        for each in book.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
    ]


def read_parquet(file: InputFile) -> Grid:
    """The names are row 1, as a spreadsheet would show them."""
    with _reading(file.name):
        scan = pl.scan_parquet(io.BytesIO(file.content))
        schema = scan.collect_schema()
        check_shape(file.name, scan.select(pl.len()).collect().item(), len(schema))
        dtypes = {str(position): dtype for position, dtype in enumerate(schema.dtypes())}
        cells = scan.select(_as_text(position, dtype) for position, dtype in dtypes.items()).collect()
        numeric = [cells[position] for position, dtype in dtypes.items() if dtype.is_numeric()]
        numerals = pl.concat([pl.Series(dtype=pl.String), *numeric]).unique().drop_nulls()
        # A column of whole numbers with gaps is often stored as floats, and may hold identifiers.
        floats = [position for position, dtype in dtypes.items() if dtype.is_float()]
        cells = cells.with_columns(pl.col(floats).str.strip_suffix(".0"))
        header = pl.DataFrame({str(position): [name] for position, name in enumerate(schema.names())})
        return Grid(file.name, numbered(pl.concat([header, cells])), None, {"format": "parquet"}, numerals)


def _as_text(position: str, dtype: pl.DataType) -> pl.Expr:
    if dtype.is_nested() or dtype == pl.Binary:
        return pl.lit(None, pl.String).alias(position)
    return pl.nth(int(position)).cast(pl.String).alias(position)


def is_workbook(file: InputFile) -> bool:
    return re.match(rb"PK\x03\x04|\xd0\xcf\x11\xe0", file.content) is not None

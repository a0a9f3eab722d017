"""A look into a workbook before it is opened: whether it is too large, and what its reader would hide."""

import io
import re
import zipfile
from typing import Any
from xml.parsers import expat

import polars as pl

from compliance.basics.origin import InputFile
from compliance.inputs.limits import check_shape, check_size

# A format of the workbook's own with a percent sign, or a cell style with one of the built-in percent formats.
_PERCENT_FORMAT = rb'(?s)formatCode="[^"]*%|cellXfs.*numFmtId="(9|10)".*cellXfs'
# A cell with a formula <f>, and with a value <v> that is empty or absent.
_NO_RESULT = r"<c [^>]*><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"
_CELL_ADDRESS = r"""\br=["'][A-Za-z]+[0-9]+"""
# Eight letters are already far beyond the limit on columns.
_MOST_COLUMN_LETTERS = 8

_XLS_ERROR_CODE = rb"[\x00\x07\x0f\x17\x1d\x24\x2a]"
_XLS_BOOLERR_WITH_ERROR = rb"\x05\x02\x08\x00.{6}" + _XLS_ERROR_CODE + rb"\x01"
_XLS_FORMULA_WITH_ERROR = rb"\x06\x00.{8}\x02\x00" + _XLS_ERROR_CODE + rb".{3}\xff\xff"
_XLS_ERROR_CELL = re.compile(_XLS_BOOLERR_WITH_ERROR + b"|" + _XLS_FORMULA_WITH_ERROR, re.DOTALL)


def inspect_workbook(file: InputFile) -> dict[str, Any]:
    """What was detected: `error_cells` and `uncalculated_cells` are counts, and `percent_cells` says if there may be any.

    The reader holds a sheet whole, up to its last cell, so a sheet that reaches too far is refused here.
    """
    is_zip = file.content.startswith(b"PK")
    if not is_zip:
        return _inspect_xls(file.content)
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        check_size(file.name, "bytes when unpacked", sum(each.file_size for each in archive.infolist()))
        if "content.xml" in archive.namelist():
            return _inspect_ods(file.name, archive.read("content.xml"))
        return _inspect_xlsx(file.name, archive)


def _inspect_xls(content: bytes) -> dict[str, Any]:
    """The format itself keeps a sheet small. Number formats are not read, so any cell may be a percentage."""
    return {"error_cells": len(_XLS_ERROR_CELL.findall(content)), "percent_cells": True}


def _inspect_ods(file: str, content: bytes) -> dict[str, Any]:
    _OdsExtent(file).check(content)
    return {"error_cells": content.count(b'value-type="error"'), "percent_cells": b'value-type="percentage"' in content}


def _inspect_xlsx(file: str, archive: zipfile.ZipFile) -> dict[str, Any]:
    errors = 0
    uncalculated = 0
    zero_results = 0
    has_percent_format = False
    asks_for_calculation = False
    for name in archive.namelist():
        if "worksheets/" in name and name.endswith(".xml"):
            # The sheet's XML is the one text of a Series, since Polars searches a long text quickly.
            xml = pl.Series([archive.read(name).decode(errors="replace")])
            _check_xlsx_extent(file, xml)
            errors += xml.str.count_matches(' t="e"', literal=True).item()
            zero_results += xml.str.count_matches("</f><v>0</v>", literal=True).item()
            uncalculated += _formulas_without_result(xml)
        elif name == "xl/styles.xml":
            has_percent_format = re.search(_PERCENT_FORMAT, archive.read(name)) is not None
        elif name == "xl/workbook.xml":
            asks_for_calculation = b'fullCalcOnLoad="1"' in archive.read(name)
    # Programs that write formulas and cannot work them out store a zero, and ask Excel to calculate on opening.
    if asks_for_calculation:
        uncalculated += zero_results
    return {"error_cells": errors, "percent_cells": has_percent_format, "uncalculated_cells": uncalculated}


def _check_xlsx_extent(file: str, xml: pl.Series) -> None:
    addresses = xml.str.extract_all(_CELL_ADDRESS).explode().drop_nulls().str.slice(len('r="'))
    column_letters = addresses.str.extract("([A-Za-z]+)").unique()
    last_row = addresses.str.extract("([0-9]+)").cast(pl.Int64).to_numpy().max(initial=0)
    last_column = max(map(column_number, column_letters), default=0)
    check_shape(file, int(last_row), last_column, "cells in a sheet")


def _formulas_without_result(xml: pl.Series) -> int:
    cells = xml.str.extract_all(_NO_RESULT).explode().drop_nulls()
    # A formula may well give empty text.
    gives_text = cells.str.contains(' t="str"', literal=True)
    return int((~gives_text).sum())


def column_number(letters: str) -> int:
    """A is 1, Z is 26 and AA is 27."""
    number = 0
    for letter in letters.upper()[:_MOST_COLUMN_LETTERS]:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number


class _OdsExtent:
    """A few bytes can repeat a cell or a row a million times. Only those that hold a value count."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.row = 0
        self.column = 0
        self.last_filled_column = 0

    def check(self, content: bytes) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._element
        parser.Parse(content, True)

    def _element(self, name: str, attributes: dict[str, str]) -> None:
        if name == "table:table":
            self.row = 0
            self.last_filled_column = 0
        elif name == "table:table-row":
            self.row += int(attributes.get("table:number-rows-repeated", 1))
            self.column = 0
        elif name in ("table:table-cell", "table:covered-table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            holds_value = any(key.startswith("office:") for key in attributes)
            if holds_value:
                self.last_filled_column = max(self.last_filled_column, self.column)
                check_shape(self.file, self.row, self.last_filled_column, "cells in a sheet")

"""A look into a workbook before it is opened: whether it is too large, and what its reader would hide."""

import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import polars as pl

from compliance.basics.origin import InputFile
from compliance.inputs.files.binary_workbooks import (
    check_xlsb_records,
    survey_xlsb_sheet,
    xls_appearances,
    xlsb_has_percent_format,
    xlsb_relations,
)
from compliance.inputs.files.open_document import survey_ods
from compliance.inputs.files.open_xml import column_number, find_part, related_part, xlsx_appearance
from compliance.inputs.files.packed import read_part, unpacked_size
from compliance.inputs.grid import Appearance
from compliance.inputs.limits import check_shape, check_size, encrypted

# A format of the workbook's own with a percent sign, or a cell style with one of the built-in percent formats.
_PERCENT_FORMAT = rb'(?s)formatCode="[^"]*%|cellXfs.*numFmtId="(9|10)".*cellXfs'
# A cell with a formula <f>, and with a value <v> that is empty or absent.
_NO_RESULT = r"<c [^>]*><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"
_CELL_ADDRESS = r"""\br=["'][A-Za-z]+[0-9]+"""

_XLS_ERROR_CODE = rb"[\x00\x07\x0f\x17\x1d\x24\x2a]"
_XLS_BOOLERR_WITH_ERROR = rb"\x05\x02\x08\x00.{6}" + _XLS_ERROR_CODE + rb"\x01"
_XLS_FORMULA_WITH_ERROR = rb"\x06\x00.{8}\x02\x00" + _XLS_ERROR_CODE + rb".{3}\xff\xff"
_XLS_ERROR_CELL = re.compile(_XLS_BOOLERR_WITH_ERROR + b"|" + _XLS_FORMULA_WITH_ERROR, re.DOTALL)


@dataclass(frozen=True)
class Inspection:
    detected: dict[str, Any]
    """`error_cells` and `uncalculated_cells` are counts, and `percent_cells` says if there may be any."""
    appearance: Callable[[int, str], Appearance]
    """Of the sheet with this position and name."""


def inspect_workbook(file: InputFile) -> Inspection:
    """The reader holds a sheet whole, up to its last cell, so a sheet that reaches too far is refused here."""
    is_zip = file.content.startswith(b"PK")
    if not is_zip:
        return _inspect_xls(file)
    archive = zipfile.ZipFile(io.BytesIO(file.content))
    check_size(file.name, "bytes when unpacked", unpacked_size(archive))
    if b"encryption-data" in find_part(archive, "META-INF/manifest.xml"):
        raise encrypted(file.name)
    if "content.xml" in archive.namelist():
        return _inspect_ods(file.name, read_part(archive, "content.xml"))
    # Read only so that it fails here, if it is longer than it declares.
    find_part(archive, "sharedStrings.xml")
    if workbook := find_part(archive, "workbook.bin"):
        return _inspect_xlsb(file.name, archive, workbook)
    return Inspection(_inspect_xlsx(file.name, archive), lambda _, name: xlsx_appearance(archive, name))


def _inspect_xls(file: InputFile) -> Inspection:
    """Number formats are not read, so any cell may be a percentage."""
    appearances = xls_appearances(file)
    detected = {"error_cells": len(_XLS_ERROR_CELL.findall(file.content)), "percent_cells": True}
    return Inspection(detected, lambda position, _: appearances[position])


def _inspect_ods(file: str, content: bytes) -> Inspection:
    appearances = survey_ods(file, content)
    detected = {
        "error_cells": content.count(b'value-type="error"'),
        "percent_cells": b'value-type="percentage"' in content,
    }
    return Inspection(detected, lambda _, name: appearances.get(name, Appearance()))


def _inspect_xlsb(file: str, archive: zipfile.ZipFile, workbook: bytes) -> Inspection:
    check_xlsb_records(find_part(archive, "sharedStrings.bin"))
    appearances = {}
    errors = 0
    for name, relation in xlsb_relations(workbook).items():
        appearances[name], count = survey_xlsb_sheet(file, related_part(archive, "workbook.bin", relation))
        errors += count
    detected = {"error_cells": errors, "percent_cells": xlsb_has_percent_format(find_part(archive, "styles.bin"))}
    return Inspection(detected, lambda _, name: appearances.get(name, Appearance()))


def _inspect_xlsx(file: str, archive: zipfile.ZipFile) -> dict[str, Any]:
    errors = 0
    uncalculated = 0
    zero_results = 0
    has_percent_format = False
    asks_for_calculation = False
    for name in archive.namelist():
        if "worksheets/" in name and name.endswith(".xml"):
            # The sheet's XML is the one text of a Series, since Polars searches a long text quickly.
            xml = pl.Series([read_part(archive, name).decode(errors="replace")])
            _check_xlsx_extent(file, xml)
            errors += xml.str.count_matches(' t="e"', literal=True).item()
            zero_results += xml.str.count_matches("</f><v>0</v>", literal=True).item()
            uncalculated += _formulas_without_result(xml)
        elif name == "xl/styles.xml":
            has_percent_format = re.search(_PERCENT_FORMAT, read_part(archive, name)) is not None
        elif name == "xl/workbook.xml":
            asks_for_calculation = b'fullCalcOnLoad="1"' in read_part(archive, name)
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

"""The hidden rows and columns and the merged cells of a workbook, which the reader of its values does not give."""

import io
import re
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import PurePosixPath

import polars as pl
from defusedxml import ElementTree

from compliance.basics.origin import InputFile
from compliance.inputs.grid import Appearance, Merged
from compliance.inputs.inspection import column_number

_IS_HIDDEN = r"""\shidden\s*=\s*["'](1|true)["']"""
_HAS_NO_SIZE = r"""\s(ht|width)\s*=\s*["']0*\.?0+["']"""
_CANNOT_BE_SEEN = f"{_IS_HIDDEN}|{_HAS_NO_SIZE}"
_RANGE = re.compile(r"""\sref\s*=\s*["']\$?([A-Za-z]+)\$?(\d{1,9}):\$?([A-Za-z]+)\$?(\d{1,9})["']""")


def appearances_of(file: InputFile) -> Callable[[str], Appearance]:
    """A function from a sheet's name to its appearance. The workbook must have passed `inspect_workbook`."""
    if not file.content.startswith(b"PK"):
        return lambda sheet: Appearance()
    archive = zipfile.ZipFile(io.BytesIO(file.content))
    return partial(_of_xlsx_sheet, archive)


def _part(archive: zipfile.ZipFile, ending: str) -> bytes:
    """Programs differ in the case of a part's name, in its slashes, and in the folder that it starts from."""
    for name in sorted(archive.namelist(), key=len):
        if ("/" + name).replace("\\", "/").lower().endswith("/" + ending.lower()):
            return archive.read(name)
    return b""


def _sheet_part(archive: zipfile.ZipFile, relations: bytes, relation: str | None) -> bytes:
    for each in ElementTree.fromstring(relations):
        if each.get("Id") == relation:
            target = PurePosixPath(each.get("Target", ""))
            return _part(archive, "/".join(target.parts[-2:]).lstrip("/"))
    return b""


def _of_xlsx_sheet(archive: zipfile.ZipFile, name: str) -> Appearance:
    workbook = _part(archive, "workbook.xml")
    relations = _part(archive, "workbook.xml.rels")
    if not workbook or not relations:
        return Appearance()
    for sheet in ElementTree.fromstring(workbook).iterfind(".//{*}sheet"):
        if sheet.get("name") == name:
            relation = next((value for key, value in sheet.items() if key.endswith("}id")), None)
            # The sheet's XML is the one text of a Series, since Polars searches a long text quickly.
            xml = pl.Series([_sheet_part(archive, relations, relation).decode(errors="replace")])
            return Appearance(_hidden_rows(xml), _hidden_columns(xml), _merged(xml))
    return Appearance()


def _tags(xml: pl.Series, name: str) -> pl.Series:
    return xml.str.extract_all(rf"<(\w+:)?{name}(\s[^<>]*)?/?>").explode().drop_nulls()


def _number(attribute: str) -> pl.Expr:
    return pl.col("tag").str.extract(rf"""\s{attribute}\s*=\s*["']([0-9]{{1,9}})["']""").cast(pl.Int64)


def _hidden_rows(xml: pl.Series) -> list[range]:
    """A filter and a closed outline both mark their rows as hidden."""
    if not xml.str.contains(_CANNOT_BE_SEEN).item():
        return []
    # A row with no number follows the row before it.
    position = pl.int_range(1, pl.len() + 1)
    number = position + (_number("r") - position).forward_fill().fill_null(0)
    rows = _tags(xml, "row").to_frame("tag")
    hidden = rows.select(number.filter(pl.col("tag").str.contains(_CANNOT_BE_SEEN)))
    return [range(row, row + 1) for row in hidden.to_series()]


def _hidden_columns(xml: pl.Series) -> list[range]:
    hidden = _tags(xml, "col").to_frame("tag").filter(pl.col("tag").str.contains(_CANNOT_BE_SEEN))
    spans = hidden.select(first=_number("min"), last=_number("max")).drop_nulls()
    return [range(first - 1, last) for first, last in spans.iter_rows()]


def _merged(xml: pl.Series) -> list[Merged]:
    ranges = (match.groups() for match in map(_RANGE.search, _tags(xml, "mergeCell")) if match)
    return [
        Merged(int(top), column_number(left) - 1, int(bottom), column_number(right) - 1)
        for left, top, right, bottom in ranges
    ]

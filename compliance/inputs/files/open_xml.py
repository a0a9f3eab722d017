"""The parts of an XLSX or XLSB workbook, and what an XLSX sheet hides and merges."""

import re
import zipfile
from pathlib import PurePosixPath

import polars as pl
from defusedxml import ElementTree

from compliance.inputs.files.packed import read_part
from compliance.inputs.grid import Appearance, Merged

# Eight letters are already far beyond the limit on columns.
_MOST_COLUMN_LETTERS = 8
_IS_HIDDEN = r"""\shidden\s*=\s*["'](1|true)["']"""
_HAS_NO_SIZE = r"""\s(ht|width)\s*=\s*["']0*\.?0+["']"""
_CANNOT_BE_SEEN = f"{_IS_HIDDEN}|{_HAS_NO_SIZE}"
_RANGE = re.compile(r"""\sref\s*=\s*["']\$?([A-Za-z]+)\$?(\d{1,9}):\$?([A-Za-z]+)\$?(\d{1,9})["']""")


def find_part(archive: zipfile.ZipFile, ending: str) -> bytes:
    """Programs differ in the case of a part's name, in its slashes, and in the folder that it starts from."""
    for name in sorted(archive.namelist(), key=len):
        if ("/" + name).replace("\\", "/").lower().endswith("/" + ending.lower()):
            return read_part(archive, name)
    return b""


def related_part(archive: zipfile.ZipFile, workbook: str, relation: str | None) -> bytes:
    """The part that the workbook's own part points to."""
    for each in ElementTree.fromstring(find_part(archive, f"{workbook}.rels") or "<none/>"):
        if each.get("Id") == relation:
            target = PurePosixPath(each.get("Target", ""))
            return find_part(archive, "/".join(target.parts[-2:]).lstrip("/"))
    return b""


def xlsx_appearance(archive: zipfile.ZipFile, name: str) -> Appearance:
    for sheet in ElementTree.fromstring(find_part(archive, "workbook.xml") or "<none/>").iterfind(".//{*}sheet"):
        if sheet.get("name") == name:
            relation = next((value for key, value in sheet.items() if key.endswith("}id")), None)
            # The sheet's XML is the one text of a Series, since Polars searches a long text quickly.
            xml = pl.Series([related_part(archive, "workbook.xml", relation).decode(errors="replace")])
            return Appearance(_hidden_rows(xml), _hidden_columns(xml), _merged(xml))
    return Appearance()


def column_number(letters: str) -> int:
    """A is 1, Z is 26 and AA is 27."""
    number = 0
    for letter in letters.upper()[:_MOST_COLUMN_LETTERS]:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number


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

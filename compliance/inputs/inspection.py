"""A look into a workbook before it is opened: whether it is too large, and what its reader would hide."""

import io
import re
import zipfile
from typing import Any
from xml.parsers import expat

import polars as pl

from compliance.basics.origin import InputFile
from compliance.inputs.limits import check_shape, check_size

_PERCENT_FORMAT = rb'(?s)formatCode="[^"]*%|cellXfs.*numFmtId="(9|10)".*cellXfs'
_NO_RESULT = r"<c [^>]*><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"
_XLS_ERROR = rb"[\x00\x07\x0f\x17\x1d\x24\x2a]"
_XLS_ERROR_CELL = rb"(?s)\x05\x02\x08\x00.{6}%b\x01|\x06\x00.{8}\x02\x00%b.{3}\xff\xff" % (_XLS_ERROR, _XLS_ERROR)
"""A BOOLERR record that holds an error, or a FORMULA record whose result is one."""


def inspect_workbook(file: InputFile) -> dict[str, Any]:
    """A sheet is held whole up to its last cell, so one that reaches too far is refused here. An XLS sheet cannot."""
    if not file.content.startswith(b"PK"):
        return {"error_cells": len(re.findall(_XLS_ERROR_CELL, file.content)), "percent_cells": True}
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        check_size(file.name, "bytes when unpacked", sum(each.file_size for each in archive.infolist()))
        if "content.xml" not in archive.namelist():
            return _inspect_xlsx(file.name, archive)
        _OdsExtent(file.name).check(content := archive.read("content.xml"))
    return {"error_cells": content.count(b'value-type="error"'), "percent_cells": b'value-type="percentage"' in content}


def _inspect_xlsx(file: str, archive: zipfile.ZipFile) -> dict[str, Any]:
    errors = uncalculated = zeros = 0
    percent = left_to_excel = False
    for name in archive.namelist():
        if "worksheets/" in name and name.endswith(".xml"):
            xml = pl.Series([archive.read(name).decode(errors="replace")])
            cells = xml.str.extract_all(r"""\br=["'][A-Za-z]+[0-9]+""").explode().drop_nulls().str.slice(3)
            letters = cells.str.extract("([A-Za-z]+)").unique()
            rows = cells.str.extract("([0-9]+)").cast(pl.Int64).to_numpy().max(initial=0)
            check_shape(file, int(rows), max(map(_column_number, letters), default=0), "cells in a sheet")
            errors += xml.str.count_matches(' t="e"', literal=True).item()
            zeros += xml.str.count_matches("</f><v>0</v>", literal=True).item()
            # A formula may well give empty text.
            blank = xml.str.extract_all(_NO_RESULT).explode().drop_nulls()
            uncalculated += int((~blank.str.contains(' t="str"', literal=True)).sum())
        elif name == "xl/styles.xml":
            percent = re.search(_PERCENT_FORMAT, archive.read(name)) is not None
        elif name == "xl/workbook.xml":
            # Programs that write formulas and cannot work them out store a zero, and ask for this.
            left_to_excel = b'fullCalcOnLoad="1"' in archive.read(name)
    return {"error_cells": errors, "percent_cells": percent, "uncalculated_cells": uncalculated + zeros * left_to_excel}


def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**n for n, letter in enumerate(reversed(letters.upper()[:8])))


class _OdsExtent:
    """A few bytes can repeat a cell or a row a million times. Only those that hold a value count."""

    def __init__(self, file: str) -> None:
        self.file, self.rows, self.columns, self.width = file, 0, 0, 0

    def check(self, content: bytes) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._element
        parser.Parse(content, True)

    def _element(self, name: str, attributes: dict[str, str]) -> None:
        if name == "table:table":
            self.rows = self.width = 0
        elif name == "table:table-row":
            self.rows, self.columns = self.rows + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif name in ("table:table-cell", "table:covered-table-cell"):
            self.columns += int(attributes.get("table:number-columns-repeated", 1))
            if any(key.startswith("office:") for key in attributes):
                self.width = max(self.width, self.columns)
                check_shape(self.file, self.rows, self.width, "cells in a sheet")

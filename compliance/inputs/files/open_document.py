"""How far the sheets of an ODS workbook reach, and what they hide and merge."""

from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml.expatreader import create_parser

from compliance.inputs.grid import Appearance, Merged
from compliance.inputs.limits import check_shape

_CELLS = ("table:table-cell", "table:covered-table-cell")


def survey_ods(file: str, content: bytes) -> dict[str, Appearance]:
    """The appearance of each sheet, by its name. A sheet that reaches too far is refused."""
    survey = _Survey(file)
    parser = create_parser()
    parser.setContentHandler(survey)
    parser.feed(content)
    parser.close()
    return survey.appearances


def _count(attributes: AttributesImpl, name: str) -> int:
    count = int(attributes.get(f"table:number-{name}", "1"))
    if count < 0:
        raise ValueError(f"the number of {name} is {count}")
    return count


def _is_hidden(attributes: AttributesImpl) -> bool:
    return attributes.get("table:visibility") in ("collapse", "filter")


class _Survey(ContentHandler):
    """A few bytes can repeat a cell or a row a million times. Only those that hold a value count."""

    def __init__(self, file: str) -> None:
        super().__init__()
        self.file = file
        self.appearances: dict[str, Appearance] = {}
        self._start_sheet()

    def _start_sheet(self) -> None:
        self.appearance = Appearance()
        self.row = 0
        self.column = 0
        self.declared_columns = 0
        self.last_filled_column = 0

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        if name in _CELLS:
            self._cell(attrs)
        elif name == "table:table-row":
            first = self.row + 1
            self.row += _count(attrs, "rows-repeated")
            self.column = 0
            if _is_hidden(attrs):
                self.appearance.hidden_rows.append(range(first, self.row + 1))
        elif name == "table:table-column":
            first = self.declared_columns
            self.declared_columns += _count(attrs, "columns-repeated")
            if _is_hidden(attrs):
                self.appearance.hidden_columns.append(range(first, self.declared_columns))
        elif name == "table:table":
            self._start_sheet()
            self.appearances.setdefault(attrs.get("table:name", ""), self.appearance)

    def _cell(self, attributes: AttributesImpl) -> None:
        first = self.column
        self.column += _count(attributes, "columns-repeated")
        height = _count(attributes, "rows-spanned")
        width = _count(attributes, "columns-spanned")
        if height > 1 or width > 1:
            self.appearance.merged.append(Merged(self.row, first, self.row + height - 1, first + width - 1))
        holds_value = any(key.startswith("office:") for key in attributes.getNames())
        if holds_value:
            self.last_filled_column = max(self.last_filled_column, self.column)
            check_shape(self.file, self.row, self.last_filled_column, "cells in a sheet")

"""Hidden rows and columns and merged cells reach the grid. All the data is made up."""

import io
import re
import struct
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from compliance.basics.errors import InputError
from compliance.basics.origin import InputFile
from compliance.inputs.files.spreadsheets import read_workbook
from compliance.inputs.grid import Merged
from file_formats import record, unzipped, xlsb_parts, zipped

SAMPLES = Path(__file__).parent / "samples"


def grid_of(content, position=-1):
    return read_workbook(InputFile("book.xlsx", content))[position].rows()


def made_up_workbook():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.add_worksheet("Plain").write_row(0, 0, ["a", "b"])
        sheet = book.add_worksheet("Țevi & noduri")
        sheet.merge_range("A1:C1", "Title")
        for row in range(1, 8):
            sheet.write_row(row, 1, [row, row, row, row])
        sheet.merge_range("A3:A500", "North")
        sheet.set_row(2, None, None, {"hidden": True})
        sheet.set_row(4, None, None, {"hidden": True, "level": 1})
        sheet.set_row(5, 33)
        sheet.set_row(40, None, None, {"hidden": True})
        sheet.set_column("C:C", None, None, {"hidden": True})
        sheet.set_column("E:XFD", None, None, {"hidden": True})
    return buffer.getvalue()


def rewritten(content, change):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name.endswith("sheet2.xml") else old.read(name))
    return buffer.getvalue()


def test_xlsx_gives_what_is_hidden_and_merged_among_the_filled_cells():
    grid = grid_of(made_up_workbook())
    assert grid.hidden_rows == {3, 5}
    assert grid.hidden_columns == {2, 4}
    assert grid.merged == (Merged(1, 0, 1, 2), Merged(3, 0, 8, 0))


def test_each_sheet_has_its_own_appearance():
    grid = grid_of(made_up_workbook(), 0)
    assert not (grid.hidden_rows or grid.hidden_columns or grid.merged)


def test_a_row_of_no_height_is_hidden():
    content = rewritten(made_up_workbook(), lambda xml: xml.replace(b'ht="33"', b'ht="0"'))
    assert grid_of(content).hidden_rows == {3, 5, 6}


def test_rows_without_numbers_are_counted():
    content = rewritten(made_up_workbook(), lambda xml: re.sub(rb'<row r="[1-8]"', b"<row", xml))
    assert grid_of(content).hidden_rows == {3, 5}


@pytest.mark.parametrize("name", ["made-up.xls", "made-up.ods"])
def test_xls_and_ods_give_the_same(name):
    """The samples are the workbook above, with the second range ending at row 8, as LibreOffice saves it."""
    grid = grid_of((SAMPLES / name).read_bytes())
    assert grid.hidden_rows == {3, 5}
    assert grid.hidden_columns == {2, 4}
    assert grid.merged == (Merged(1, 0, 1, 2), Merged(3, 0, 8, 0))


def test_ods_gives_rows_under_a_filter_and_the_hour_24():
    parts = unzipped((SAMPLES / "made-up.ods").read_bytes())
    xml = parts["content.xml"].replace(b'"collapse"', b'"filter"')
    hour = b'office:value-type="time" office:time-value="PT24H00M00S"'
    parts["content.xml"] = xml.replace(b'office:value-type="float" office:value="7"', hour)
    grid = grid_of(zipped(parts, zipfile.ZIP_STORED))
    assert grid.hidden_rows == {3, 5}
    assert grid.cells.row(-1)[2] == "24:00"


def test_xlsb_gives_values_appearance_and_errors():
    hidden_column = record(60, struct.pack("<IIIIH", 1, 1, 2560, 0, 1))
    error = record(3, struct.pack("<IIB", 2, 0, 7))
    merged = record(176, struct.pack("<IIII", 1, 2, 0, 0))
    rows = [["a", "b"], ["Mediaș", 1.25], ["", 3]]
    grid = grid_of(zipped(xlsb_parts("Date", rows, {3}, hidden_column, error, merged)))
    assert grid.cells.rows() == [(1, "a", "b", None), (2, "Mediaș", "1.25", None), (3, None, "3", None)]
    assert (grid.hidden_rows, grid.hidden_columns, grid.merged) == ({3}, {1}, (Merged(2, 0, 3, 0),))
    assert grid.detected["error_cells"] == 1


def test_an_xlsb_sheet_with_a_far_cell_is_refused_before_it_is_opened():
    far = record(5, struct.pack("<IId", 4_000_000_000, 0, 1))
    with pytest.raises(InputError, match="too-large"):
        grid_of(zipped(xlsb_parts("Date", [["a"]], among=far)))

"""Hidden rows and columns and merged cells reach the grid. All the data is made up."""

import io
import re
import zipfile

import xlsxwriter

from compliance.basics.origin import InputFile
from compliance.inputs.grid import Merged
from compliance.inputs.spreadsheets import read_workbook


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

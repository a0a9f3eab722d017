"""An .xls that is a web page or XML. All the data is made up."""

import pytest

from compliance.basics.errors import InputError
from compliance.inputs.grid import Merged
from compliance.inputs.words.numbers import parse_numbers
from file_formats import grids, html_table, only_grid, opened, single_file_page, xml_cell, xml_table, xml_workbook

ROWS = [["point", "volume"], ["Mediaş", "12"], ["Oneşti", "7"]]
READ = [(1, "point", "volume"), (2, "Mediaş", "12"), (3, "Oneşti", "7")]
TABLE = html_table(ROWS)


def cell(markup):
    return only_grid("a.xls", f"<table><tr>{markup}</tr></table>").cells[0, "0"]


@pytest.mark.parametrize(
    "content",
    [
        TABLE.encode(),
        TABLE.encode("utf-8-sig"),
        TABLE.encode("utf-16"),
        TABLE.encode("utf-16-le"),
        TABLE.encode("cp1250"),
        TABLE.encode("ascii", "xmlcharrefreplace"),
        f'<meta http-equiv=Content-Type content="text/html; charset=ibm852">{TABLE}'.encode("cp852"),
        f"<meta charset=windows-1252>{TABLE}".encode(),
        f"<meta charset=utf-8>{TABLE}".encode("cp1250"),
        f"<meta charset=rot13>{TABLE}".encode("cp1250"),
        TABLE.replace("</td>", "").replace("</tr>", "").replace("</table>", ""),
        TABLE.replace("<td>", "<TD align=right>\n <font><b>&nbsp;").replace("</table>", "</body></html>"),
        TABLE.replace("<tr>", "", 1),
        TABLE.replace("12", "<table><tr><td>12</td></tr></table>"),
        f"<?xml version='1.0'?><html><head><title>Export</title><script>x='<td>'</script></head>{TABLE}</html>",
        single_file_page({"a.htm": TABLE}),
        xml_workbook({"Date": xml_table(ROWS)}),
        "\r\n\r\n" + xml_workbook({"Date": xml_table(ROWS)}),
        xml_workbook({"Date": xml_table(ROWS)}).encode("utf-16"),
        xml_workbook({"Date": xml_table(ROWS)}).replace('"1.0"', '"1.0" encoding="windows-1250"').encode("cp1250"),
    ],
)
def test_one_table_in_many_forms(content):
    assert only_grid("a.xls", content).cells.rows() == READ


def test_the_encoding_setting_overrules_what_a_page_declares():
    content = f"<meta charset=iso-8859-1>{TABLE}".encode("cp1250")
    assert only_grid("a.xls", content, encoding="cp1250").cells.rows() == READ


def test_text_with_angle_brackets_stays_text():
    assert only_grid("a.csv", "<time>,note\n1,<table><tr>\n").cells.rows() == [
        (1, "<time>", "note"),
        (2, "1", "<table><tr>"),
    ]


def test_spans_move_the_cells_beside_them():
    grid = only_grid("a.xls", "<table><tr><td rowspan=2>a<td colspan='2'>b<tr><td>c<td>d<tr><td>e<td><td>f</table>")
    assert grid.cells.rows() == [(1, "a", "b", None), (2, None, "c", "d"), (3, "e", None, "f")]
    assert grid.merged == (Merged(1, 0, 2, 0), Merged(1, 1, 1, 2))


def test_hidden_rows_and_columns_of_a_page():
    grid = only_grid(
        "a.xls",
        "<style>.gone{display:none} @media print{.shown{display:none}}</style>"
        "<table><col><col style='display:none'><tr class=shown style='line-height:0'><td>a<td>b<td hidden>c"
        "<tr style='display: none'><td>1<td>2<tr class='odd gone'><td>3<td>4<tr style='height:0.5pt'><td>5<td>6</table>",
    )
    assert (grid.hidden_rows, grid.hidden_columns) == ({2, 3}, {1, 2})


@pytest.mark.parametrize(
    ("markup", "text"),
    [
        ('<td x:num="12345.678">12.346</td>', "12345.678"),
        ('<td sdval="10.603">10,6</td>', "10.603"),
        ('<td x:num="45000">45.000</td>', "45000"),
        ('<td x:num="1234567">1.234.567</td>', "1234567"),
        ('<td x:num="1234567">#####</td>', "1234567"),
        ("<td x:num>1.250</td>", "1.250"),
        ('<td x:num="0.05">5%</td>', "5%"),
        ('<td x:num="1">0001</td>', "0001"),
        # 1 January 2026 is day 46023, and 2 November is 305 days later.
        ('<td x:num="46328">11/2/26</td>', "2026-11-02"),
        ('<td x:num="46328.25">2-Nov 6:00 AM</td>', "2026-11-02 06:00:00"),
        ('<td x:num="44866">02.11.2026</td>', "02.11.2026"),
        ('<td x:num="0.25">06:00</td>', "06:00"),
        ("<td>10<sup>3</sup> Sm<sup>3</sup></td>", "10³ Sm³"),
        ("<td>E&P &lt;1&gt;</td>", "E&P <1>"),
        ("<td>Volum<br>\n (Smc)</td>", "Volum\n(Smc)"),
    ],
)
def test_what_a_cell_holds(markup, text):
    assert cell(markup) == text


def test_a_footnote_or_a_second_line_never_joins_a_number():
    grid = only_grid("a.xls", "<table><tr><td>12<sup>1</sup><tr><td>12<br>345</table>")
    assert parse_numbers(grid.cells["0"], ".").to_list() == [None, None]


def test_titles_stand_above_their_table_and_name_it():
    labels = html_table([["Unit:", "Sm3"], ["Month:", "November"]])
    found = grids("a.xls", f"<h1>Export</h1>{labels}<h2>Cantități</h2>{TABLE}{TABLE}<h2>Cantități</h2>{TABLE}<p>End")
    assert list(found) == ["Cantități", "Table", "Cantități (2)"]
    assert found["Cantități"].cells["0"].to_list()[:5] == [
        "Export",
        "Unit: Sm3",
        "Month: November",
        "Cantități",
        "point",
    ]
    assert found["Table"].cells.rows() == READ


def test_a_table_inside_a_layout_table_is_found():
    grid = only_grid("a.xls", f"<table><tr><td>Title</td></tr><tr><td>{TABLE}</td></tr></table>")
    assert grid.cells["0"].to_list() == ["Title", "point", "Mediaş", "Oneşti"]


def frameset(*sheets):
    entries = "".join(
        f'<x:ExcelWorksheet><x:Name>{name}</x:Name><x:WorksheetSource HRef="a_files/{page}"/></x:ExcelWorksheet>'
        for name, page in sheets
    )
    return f'<html><!--[if gte mso 9]><xml>{entries}</xml><![endif]--><frameset><frame src="a_files/s1.htm"></frameset>'


def test_a_single_file_page_has_its_sheets_by_name():
    pages = {"a.htm": frameset(("Presiuni", "s1.htm"), ("Ţevi", "s2.htm")), "a_files/tabstrip.htm": TABLE}
    content = single_file_page(pages | {"a_files/s1.htm": TABLE, "a_files/s2.htm": TABLE})
    assert list(grids("a.mht", content)) == ["Presiuni", "Ţevi"]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (frameset(("Presiuni", "s1.htm")), "points to other files(?s:.*)save it as .xlsx"),
        ("<html><body>Please sign in</body></html>", "no table"),
        (TABLE[: TABLE.index("12") + 1], "cut short"),
        (TABLE.replace("<td>12", "<!-- <td>12"), "never closed"),
        (single_file_page({"a.htm": TABLE})[:-40], "cut short"),
        (f"<html><![x]>{TABLE}", "cannot be read"),
        ("<table><tr><td>" * 200, "too-large"),
        ("<table><tr>" + "<td colspan=1000 rowspan=60000>x" * 30, "too-large"),
        (xml_workbook({"Date": xml_table(ROWS)})[:-30], "XML cannot be read"),
        ("<?xml version='1.0'?><network><pipe/></network>", "not a spreadsheet"),
        ("<?xml version='1.0'?><!DOCTYPE a [<!ENTITY b 'c'>]><Workbook>&b;</Workbook>", "declares entities"),
        (
            xml_workbook({"A": f"<Row>{xml_cell('a')}{xml_cell('b', attributes='Index=' + repr('1'))}</Row>"}),
            "Index is 1",
        ),
        (xml_workbook({"A": f"<Row ss:Index='99999999999999999999'>{xml_cell('a')}</Row>"}), "too-large"),
    ],
)
def test_what_cannot_be_read_is_refused_plainly(content, said):
    with pytest.raises(InputError, match=said):
        grids("a.xls", content)


def test_xml_places_merges_and_hides():
    first = xml_cell("a", attributes='ss:MergeAcross="1"') + xml_cell("b", attributes='ss:MergeDown="2"')
    remark = '<Cell ss:Index="2"><Comment><Data>remark</Data></Comment></Cell>'
    table = (
        f'<Table><Column ss:Index="2" ss:Hidden="1"/><Row ss:Index="2">{first}</Row><Row ss:Span="1"/>'
        f'<Row ss:Hidden="1">{remark}{xml_cell("c")}</Row><Row ss:Height="0">{xml_cell("d")}</Row></Table>'
    )
    options = '<WorksheetOptions xmlns="urn:schemas-microsoft-com:office:excel"><Visible>SheetHidden</Visible></WorksheetOptions>'
    file = opened("a.xml", xml_workbook({"Date": table, "Old": options}))
    assert [(sheet.name, sheet.hidden) for sheet in file.sheets] == [("Date", False), ("Old", True)]
    grid = file.grid(file.sheets[0])
    assert grid.cells.rows() == [(2, "a", None, "b"), (5, None, None, "c"), (6, "d", None, None)]
    assert (grid.hidden_rows, grid.hidden_columns) == ({5, 6}, {1})
    assert grid.merged == (Merged(2, 0, 2, 1), Merged(2, 2, 4, 2))


def test_xml_cells_have_their_types():
    moments = [
        "2026-11-02T00:00:00.000",
        "2026-11-02T06:59:59.999",
        "1899-12-31T07:00:00.000",
        "1900-01-01T00:00:00.000",
    ]
    cells = [xml_cell("1.250", "Number"), xml_cell("1.250"), *(xml_cell(each, "DateTime") for each in moments)]
    faulty = xml_cell("#REF!", "Error") + '<Cell ss:Formula="=1+1"/>'
    grid = only_grid("a.xls", xml_workbook({"Date": f"<Table><Row>{''.join(cells)}{faulty}</Row></Table>"}))
    assert grid.cells.row(0)[1:] == ("1.25", "1.250", "2026-11-02", "2026-11-02 07:00:00", "07:00:00", "24:00")
    assert grid.numerals.to_list() == ["1.25"]
    assert (grid.detected["error_cells"], grid.detected["uncalculated_cells"]) == (1, 1)

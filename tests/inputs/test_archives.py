"""Zipped exports. All the data is made up."""

import gzip
import io
import struct
import tracemalloc
import zipfile
import zlib

import polars as pl
import pytest

from compliance.basics.errors import InputError
from compliance.basics.origin import InputFile
from compliance.inputs.files.archives import members_for
from compliance.inputs.files.opening import container_reader_of
from compliance.inputs.limits import LIMITS
from file_formats import grids, html_table, only_grid, opened, xlsb_parts, xml_table, xml_workbook, zipped

ROWS = [["node", "height_m"], ["A", "1"], ["B", "2"]]
CSV = b"node,height_m\nA,1\nB,2\n"


def with_field(content, offset, packed):
    """Changes a field of the first member in the archive's directory."""
    at = content.index(b"PK\x01\x02") + offset
    return content[:at] + packed + content[at + len(packed) :]


def test_each_member_of_each_format_is_a_sheet_under_its_true_name():
    parquet = io.BytesIO()
    pl.DataFrame(ROWS[1:], ROWS[0], orient="row").write_parquet(parquet)
    members = {
        "nov\\a.csv": CSV,
        "b.xls": html_table(ROWS),
        "c.xml": xml_workbook({"One": xml_table(ROWS), "Two": xml_table(ROWS)}),
        "d.xlsb": zipped(xlsb_parts("Date", ROWS)),
        "e.parquet": parquet.getvalue(),
        "f.dat": CSV,
    }
    found = grids("export.zip", zipped(members))
    assert list(found) == [
        "b.xls: Table",
        "c.xml: One",
        "c.xml: Two",
        "d.xlsb: Date",
        "e.parquet",
        "f.dat",
        "nov/a.csv",
    ]
    for name, grid in found.items():
        assert grid.label == f"export.zip [{name}]"
        assert grid.cells.rows() == [(1, "node", "height_m"), (2, "A", "1"), (3, "B", "2")]


def test_members_that_are_no_data_are_empty_sheets():
    members = {
        "__MACOSX/._a.csv": b"\0\5",
        "a.pdf": b"%PDF\n1,2\n",
        "a.shp": b"\0\0'\n\0",
        "a.prj": b"GEOGCS[1,2]",
        "b/": b"",
    }
    found = grids("a.zip", zipped(members))
    assert list(found) == ["__MACOSX/._a.csv", "a.pdf", "a.prj", "a.shp"]
    assert all(grid.cells.is_empty() for grid in found.values())


def test_gzip_holds_one_file():
    assert only_grid("scada/nodes.csv.gz", gzip.compress(CSV)).label == "scada/nodes.csv.gz [nodes.csv]"
    assert only_grid("nodes.xlsb.gz", gzip.compress(zipped(xlsb_parts("Date", ROWS)))).cells.height == 3


def test_the_settings_of_the_table_apply_to_members():
    content = zipped({"a.csv": "Iaşi,1|2,5\n".encode("cp852")})
    assert only_grid("a.zip", content, encoding="cp852", separator="|").cells.rows() == [(1, "Iaşi,1", "2,5")]


@pytest.mark.parametrize(
    ("name", "code_page"),
    [("cantităţi.csv", "cp852"), ("cantităţi.csv", "cp1250"), ("cantități.csv", "utf-8"), ("давление.csv", "cp866")],
)
def test_legacy_names_of_members(name, code_page):
    written = name.encode(code_page)
    content = zipped({"x" * len(written): CSV}).replace(b"x" * len(written), written)
    assert list(grids("a.zip", content)) == [name]


def test_a_name_in_unicode_beside_the_legacy_one():
    member = zipfile.ZipInfo("cantita_i.csv")
    name = "cantități.csv".encode()
    member.extra = struct.pack("<HHBI", 0x7075, len(name) + 5, 1, zlib.crc32(b"cantita_i.csv")) + name
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(member, CSV)
    assert list(grids("a.zip", buffer.getvalue())) == ["cantități.csv"]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (zipped({"a.csv": CSV})[:-30], "a.zip: .*\n.*damaged or cut short"),
        (b"Please sign in", "a.zip: .*\n.*damaged or cut short"),
        (zipped({}), "empty"),
        (zipped({"a.csv": CSV}, zipfile.ZIP_STORED).replace(b"A,1", b"A,7"), r"a.zip \[a.csv\]: .*\n.*damaged"),
        (with_field(zipped({"a.csv": CSV}), 8, b"\1"), r"a.zip \[a.csv\]: it is encrypted"),
        (zipped({"a.csv": CSV}, zipfile.ZIP_BZIP2), "Deflate"),
        (zipped({"b.zip": zipped({"a.csv": CSV})}), "archive inside an archive"),
        (zipped({"b.csv": gzip.compress(CSV)}), "archive inside an archive"),
        (gzip.compress(CSV)[:-6], "damaged or cut short"),
        (zipped({"a.csv": b'a,b\n"1,2\n'}), r"a.zip \[a.csv\], row 2"),
    ],
)
def test_what_cannot_be_read_is_refused_plainly(content, said):
    with pytest.raises(InputError, match=said):
        grids("a.zip", content)


def test_a_broken_member_does_not_keep_the_others_from_being_read():
    file = opened("a.zip", zipped({"a.csv": CSV, "b.xlsx": b"PK\3\4"}))
    assert [sheet.name for sheet in file.sheets] == ["a.csv", "b.xlsx"]
    assert file.grid(file.sheets[0]).cells.height == 3


@pytest.mark.parametrize(
    ("limit", "most", "content"),
    [
        ("bytes when unpacked", 30, zipped({"a.csv": CSV, "b.csv": CSV})),
        ("bytes when unpacked", 30, gzip.compress(CSV * 2)[:-4] + struct.pack("<I", 44)),
        (
            "bytes when unpacked",
            15_000,
            zipped(dict.fromkeys(["a.xlsb", "b.xlsb"], zipped(xlsb_parts("A", ROWS) | {"x": bytes(9000)}))),
        ),
        ("rows", 5, zipped({"a.csv": CSV, "b.csv": CSV})),
        ("cells", 11, zipped({"a.csv": CSV, "b.csv": CSV})),
        ("files in an archive", 1, zipped({"a.csv": CSV, "b.csv": CSV})),
    ],
)
def test_the_limits_hold_for_all_members_together(monkeypatch, limit, most, content):
    monkeypatch.setitem(LIMITS, limit, most)
    with pytest.raises(InputError, match=f"{limit}, and the limit is {most:,}"):
        grids("a.zip", content)


def test_a_member_that_is_longer_than_it_declares_is_not_unpacked():
    content = with_field(zipped({"a.csv": b"a" * 30_000_000}), 24, struct.pack("<I", 100))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="damaged"):
            grids("a.zip", content)
        assert tracemalloc.get_traced_memory()[1] < 3_000_000
    finally:
        tracemalloc.stop()


def test_members_are_found_by_their_file_folder_or_sheet():
    book = xml_workbook({"nodes": xml_table(ROWS), "Notes": xml_table(ROWS)})
    members = {
        "x/nodes.csv": CSV,
        "nodes/1.csv": CSV,
        "nodes.pdf": CSV,
        "nodes.xml": book,
        "all.xml": book,
        "y.csv": CSV,
    }
    sheets = opened("a.zip", zipped(members)).sheets
    found = members_for(sheets, lambda name: name == "nodes", is_own=False)
    assert [each.name for each in found] == ["all.xml: nodes", "nodes.xml: nodes", "nodes/1.csv", "x/nodes.csv"]


def test_the_backup_of_a_project_is_not_searched_for_tables():
    backup = zipped({"october/compliance.toml": "", "october/nodes.csv": CSV})
    assert container_reader_of("a.zip", lambda name: InputFile(name, backup)) is None
    assert container_reader_of("a.zip", lambda name: InputFile(name, zipped({"nodes.csv": CSV}))).name == "archive"

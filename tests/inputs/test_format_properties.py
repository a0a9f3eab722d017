"""Random tables are read back from each format, and damaged files give a grid or a clear error.

FUZZ_EXAMPLES=20000 makes a longer search.
"""

import gzip
import html
import os
import random
import struct
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compliance.basics.errors import InputError
from compliance.basics.origin import InputFile
from compliance.config.document import FILE, Document
from compliance.config.sections import GasSettings, Operator
from file_formats import (
    grids,
    html_table,
    only_grid,
    record,
    single_file_page,
    unzipped,
    xlsb_parts,
    xml_cell,
    xml_table,
    xml_workbook,
    zipped,
)

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 60))
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=EXAMPLES)
SAMPLES = Path(__file__).parent / "samples"

texts = st.text("abŞăî01<&>\"',;", min_size=1, max_size=5).map(lambda text: f"N{text}")
tables = st.lists(st.lists(texts, min_size=3, max_size=3), min_size=2, max_size=5)


@seeded
@given(tables, st.booleans())
def test_a_table_is_read_back_from_each_format(rows, is_zipped):
    escaped = [[html.escape(cell) for cell in row] for row in rows]
    expected = [(number, *row) for number, row in enumerate(rows, 1)]
    for content in (
        html_table(escaped).encode(),
        html_table(escaped).replace("</td>", "").encode("utf-16"),
        xml_workbook({"A": xml_table(escaped)}).encode(),
        zipped(xlsb_parts("A", rows)),
    ):
        assert only_grid("a.xls", zipped({"b.xls": content}) if is_zipped else content).cells.rows() == expected


@seeded
@given(st.lists(st.text("btnfrpsăx0 -", min_size=1, max_size=4), min_size=2, max_size=4))
def test_a_windows_path_is_read_as_it_was_typed(parts):
    text = '[inputs.flows]\nfiles = "' + "\\".join(parts) + '"'
    assert Document.read(InputFile(FILE, text.encode()), {}).data["inputs"]["flows"]["files"] == "\\".join(parts)


ROWS = [["time", "node", "p"], ["2026-11-01 07:00", "Mediaş", 40.5], ["2026-11-01 08:00", "B", 41]]
PAGE = (
    "<html><meta charset=utf-8><style>.a{display:none}</style><h1>T</h1><table><caption>C</caption><col span=2 class=a>"
    f'<tr><td colspan=2 rowspan=2 x:num="46328.25">2.11.2026 6:00<td>{html_table(ROWS)}<tr><td x:num>1<sup>2</sup></table>'
)
XML = xml_workbook(
    {
        "A": xml_table(ROWS),
        "B": '<Column ss:Index="2" ss:Span="1" ss:Hidden="1"/><Row ss:Index="3" ss:Span="2">'
        + xml_cell("2026-11-02T07:00:00.000", "DateTime", 'ss:Index="2" ss:MergeAcross="1" ss:MergeDown="1"')
        + "</Row>",
    }
)
SETTINGS = """[operator] # "a"
name = "Gaz \\"Iaşi\\""
timezone = 'Europe/Bucharest'
gas_day_start = "07:00"
[gas]
critical_pressure_mpaa = 4.6
molar_mass_kg_kmol = 16.6
[inputs.flows]
files = ["a/b.csv",
  'c']
columns = { time = "T", n = [1, 2] }
note = '''x
y'''
"""
FILES = {
    "page.xls": PAGE.encode(),
    "page.mht": single_file_page({"a.htm": PAGE}),
    "book.xml": XML.encode(),
    "book.xlsb": zipped(xlsb_parts("A", ROWS, {2})),
    "book.xls": (SAMPLES / "made-up.xls").read_bytes(),
    "book.ods": zipped(unzipped((SAMPLES / "made-up.ods").read_bytes())),
    "export.zip": zipped({"a/b.csv": b"a,b\n1,2\n", "c.xls": PAGE, "d.pdf": b"%PDF"}),
    "export.csv.gz": gzip.compress(b"a,b\n1,2\n", mtime=0),
}
PIECES = [
    *(bytes([each]) for each in b"\"'\\<>&=,[]{}#-0\n\0\xff"),
    b"",
    b"9" * 12,
    b"\xff" * 4,
    b"<table>",
    b"<!",
    b"</",
]


def damaged(content, chance):
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(content) + 1)
        elsewhere = chance.randrange(len(content) + 1)
        piece = chance.choice([chance.choice(PIECES), chance.randbytes(2), content[elsewhere : elsewhere + 30]])
        # A binary file is refused at once unless its length is kept.
        length = len(piece) if b"\0" in content else chance.choice([0, 1, 8])
        content = content[:at] + piece + content[at + length :]
    return content


def damaged_file(content, chance):
    if not content.startswith(b"PK") or chance.random() < 0.3:
        return damaged(content, chance)
    parts = unzipped(content)
    name = chance.choice([name for name in parts if "styles" not in name and parts[name]])
    return zipped(parts | {name: damaged(parts[name], chance)})


def try_file(name, content):
    try:
        found = grids(name, content)
    except InputError as error:
        assert all(problem.file and problem.mend for problem in error.problems)
        return
    for grid in found.values():
        assert grid.hidden_rows <= set(grid.cells[:, 0])
        assert all(0 <= each.first_column <= each.last_column < grid.cells.width - 1 for each in grid.merged)


def try_settings(content):
    try:
        document = Document.read(InputFile(FILE, content), {})
    except InputError as error:
        assert all(problem.mend for problem in error.problems)
        return
    document.section(Operator, "operator")
    document.section(GasSettings, "gas")
    if content.isascii() and b"\\" not in content and b"\r" not in content:
        assert document.data == tomllib.loads(content.decode().removesuffix("\x1a"))


@pytest.mark.parametrize("name", FILES)
def test_a_damaged_file_gives_grids_or_a_clear_error(name):
    chance = random.Random(name)
    for _ in range(EXAMPLES):
        try_file(name, damaged_file(FILES[name], chance))


def test_so_do_damaged_settings():
    chance = random.Random(1)
    plain = SETTINGS.replace('\\"', "").replace("ş", "s").encode()
    for _ in range(EXAMPLES * 10):
        try_settings(damaged(chance.choice([plain, SETTINGS.encode(), SETTINGS.encode("cp1250")]), chance))


def xls_with(offset, number):
    content = FILES["book.xls"]
    return content[:offset] + struct.pack("<I", number) + content[offset + 4 :]


def xls_whose_directory_leads_to_itself():
    [directory] = struct.unpack_from("<I", FILES["book.xls"], 48)
    [table] = struct.unpack_from("<I", FILES["book.xls"], 76)
    return xls_with(512 * (table + 1) + 4 * directory, directory)


@pytest.mark.parametrize(
    "content",
    [xls_with(44, 0xF0000000), xls_with(64, 0xFFFF), xls_whose_directory_leads_to_itself()],
    ids=["count of tables", "count of small tables", "circle"],
)
def test_an_xls_that_would_exhaust_the_memory_is_refused(content):
    with pytest.raises(InputError, match=r"damaged|circle"):
        grids("a.xls", content)


def test_sheets_of_one_name_are_the_files_fault_and_not_the_readers():
    parts = unzipped(FILES["book.ods"])
    parts["content.xml"] = parts["content.xml"].replace("Țevi &amp; noduri".encode(), b"Plain")
    with pytest.raises(InputError, match="name of their own"):
        grids("a.ods", zipped(parts))


def test_a_far_cell_keeps_its_row():
    parts = xlsb_parts(
        "A",
        [["a"]],
        among=record(0, struct.pack("<IIHHBI", 54_000, 0, 300, 0, 0, 0)) + record(5, struct.pack("<IId", 30, 0, 7)),
    )
    assert only_grid("a.xlsb", zipped(parts)).cells[:, 0].to_list() == [1, 54_001]


def test_a_single_file_page_of_endless_depth_is_refused():
    parts = (b'Content-Type: multipart/related; boundary="b%d"\n\n--b%d\n' % (depth, depth) for depth in range(1500))
    with pytest.raises(InputError, match="cannot be read"):
        grids("a.mht", b"".join(parts))

"""Which tables are found in archives and pages, and what becomes of stray ones. All the data is made up."""

import gzip
from dataclasses import replace

import pytest

from compliance import Column, InputTable
from compliance.basics.errors import InputError
from compliance.config.inputs import InputSettings
from compliance.inputs.conditions import Conditions
from compliance.inputs.sources import FolderFiles, StoredFiles
from file_formats import REGISTRY, html_table, xlsb_parts, xml_table, xml_workbook, zipped
from loading import load_inputs

SITES = InputTable("sites", "Sites", ("site",), (Column("site", "Site", "text"), Column("height_m", "Height")))
LOG = InputTable("log", "Log", ("gas_day",), (Column("gas_day", "Day", "date"), Column("volume_sm3", "Volume")))
WANTED = {"sites": SITES, "log": replace(LOG, optional=True)}
ROWS = [["site", "height_m"], ["A", 1], ["B", 2]]
NEW = b"site,height_m\nA,1\nB,2\n"
OLD = b"site,height_m\nA,9\nC,9\n"


def day(number):
    return f"gas_day,volume_sm3\n2026-11-{number:02},{number}\n".encode()


@pytest.fixture
def load(tmp_path):
    def loaded(files, **settings):
        for name, content in files.items():
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        conditions = Conditions("UTC", 101_325, None, InputSettings.model_validate(settings))
        inputs = load_inputs(FolderFiles(tmp_path), WANTED, conditions, REGISTRY)
        stored = StoredFiles({file.name: file.content for file in inputs.files})
        again = load_inputs(stored, WANTED, conditions, REGISTRY)
        assert all(again.tables[name].frame.equals(table.frame) for name, table in inputs.tables.items())
        assert inputs.tables["sites"].frame.rows() == [("A", 1), ("B", 2)]
        return inputs

    return loaded


def warnings(inputs):
    return [finding for finding in inputs.findings if finding.rule.severity == "warning"]


@pytest.mark.parametrize(
    "files",
    [
        {"export.zip": zipped({"nov/Sites.csv": NEW, "__MACOSX/nov/._Sites.csv": b"\0", "sites.pdf": b"%PDF"})},
        {"export.zip": zipped({"all.xls": xml_workbook({"Sites": xml_table(ROWS)})})},
        {"export.zip": zipped({"sites.csv": NEW}), "sites.csv": "site,height_m\n"},
        {"sites.zip": zipped({"any name.csv": NEW})},
        {"sites.csv.gz": gzip.compress(NEW)},
        {"sites.html": html_table(ROWS)},
        {"sites.xlsb": zipped(xlsb_parts("Sheet1", ROWS))},
        {"export.xml": xml_workbook({"Sites": xml_table(ROWS)})},
        {"export.xls": f"<h2>Sites</h2>{html_table(ROWS)}"},
    ],
)
def test_a_table_is_found_with_no_warning(load, files):
    assert not warnings(load(files))


@pytest.mark.parametrize(
    ("archive", "member"), [("log.zip", "{}.csv"), ("all.zip", "log-{}.csv"), ("all.zip", "{}/log.csv")]
)
def test_thirty_daily_files(load, archive, member):
    inputs = load({"sites.csv": NEW, archive: zipped({member.format(number): day(number) for number in range(1, 31)})})
    assert inputs.tables["log"].frame["volume_sm3"].sum() == 465
    assert not warnings(inputs)


def test_a_member_that_is_not_read_is_named(load):
    [warning] = warnings(load({"export.zip": zipped({"sites.csv": NEW, "november.csv": day(1)})}))
    assert warning.values["file"] == "export.zip [november.csv]"


@pytest.mark.parametrize(
    "stray",
    [
        {"backup.zip": zipped({"sites.csv": OLD})},
        {"sites.zip": zipped({"sites.csv": OLD})},
        {"sites.xml": "<?xml version='1.0'?><map/>"},
        {"log.xml": "<a>"},
        {"log.zip": b"PK\3\4"},
        {"log.zip": zipped({"log.shp": b"\0\0", "log.prj": b"GEOGCS"})},
        {"log.html": "<html><table><tr><td>Home<td>News</table>"},
        {"other.xls": "<html>Please sign in"},
    ],
)
def test_a_stray_file_changes_nothing(load, stray):
    assert load({"sites.csv": NEW, **stray}).tables["log"].frame.is_empty()


def test_an_archive_beside_the_file_is_warned_of_until_both_are_named(load):
    files = {"sites.csv": NEW, "log.csv": day(1), "log.zip": zipped({"2.csv": day(2)})}
    [warning] = warnings(load(files))
    assert "setting files" in warning.values["mend"]
    assert load(files, log={"files": ["log.csv", "log.zip"]}).tables["log"].frame["volume_sm3"].sum() == 3


def test_a_broken_archive_of_a_required_table_is_refused(load):
    with pytest.raises(InputError, match="damaged or cut short"):
        load({"sites.zip": zipped({"sites.csv": NEW})[:-30]})


def test_a_fault_is_told_with_its_member_and_row(load):
    with pytest.raises(InputError, match=r"export.zip \[nov/sites.csv\], row 3, column height_m"):
        load({"export.zip": zipped({"nov/sites.csv": NEW.replace(b"2", b"x")})})

"""A file under a later name of a table never changes or stops a project that ran without it. The data are made up."""

from dataclasses import replace

import pytest

from compliance import Column, InputTable
from metering import load, refused, volumes, workbook

LEAKS = InputTable("leaks", "Leaks", ("event",), (Column("event", "Event", "text"), Column("volume_sm3", "Volume")))
OPTIONAL = replace(LEAKS, optional=True)
HEADER = "event;volume_sm3"
FIRST = [HEADER, "L1;100"]
LATER = [HEADER, "D1;200"]
CORROSION = ["Conductă;Adâncime (mm);Poziție (km)", "P1;2;17", "P2;3;40"]


def events(inputs):
    return sorted(inputs.tables["leaks"].frame["event"])


def unread(inputs):
    warned = [finding for finding in inputs.findings if finding.rule.severity == "warning"]
    return {finding.values["file"]: finding.values["reason"] for finding in warned}


@pytest.mark.parametrize(
    ("files", "left"),
    [
        ({"leaks.csv": FIRST, "Defecte.csv": LATER}, "Defecte.csv"),
        ({"leaks-2026.csv": FIRST, "Scăpări/11.csv": LATER}, "Scăpări/11.csv"),
        ({"leaks.csv": FIRST, "Defecte.xlsx": workbook(Foaie1=LATER)}, "Defecte.xlsx [Foaie1]"),
        ({"leaks.csv": FIRST, "luna.xlsx": workbook(Defecte=LATER)}, "luna.xlsx [Defecte]"),
        ({"luna.xlsx": workbook(leaks=FIRST), "Defecte.csv": LATER}, "Defecte.csv"),
        ({"luna.xlsx": workbook(Defecte=LATER, Leaks=FIRST)}, "luna.xlsx [Defecte]"),
        ({"Defecte.xlsx": workbook(leaks=FIRST), "Scurgeri.csv": LATER}, "Scurgeri.csv"),
        ({"leaks.csv": FIRST, "Defecte.csv": CORROSION}, "Defecte.csv"),
        ({"leaks.csv": FIRST, "Defecte.xlsx": b"PK\x03\x04 cut short"}, "Defecte.xlsx"),
    ],
)
def test_a_first_name_wins(files, left):
    inputs = load(files, LEAKS)
    assert events(inputs) == ["L1"]
    assert list(unread(inputs)) == [left]


def test_the_setting_files_can_name_both():
    files = {"leaks.csv": FIRST, "Defecte.csv": LATER}
    assert "other files" in unread(load(files, LEAKS))["Defecte.csv"]
    inputs = load(files, LEAKS, files=list(files))
    assert (events(inputs), unread(inputs)) == (["D1", "L1"], {})


@pytest.mark.parametrize("starter", [{}, {"leaks.csv": [HEADER]}])
def test_a_later_name_is_read_where_no_other_is_filled(starter):
    inputs = load({**starter, "Defecte.csv": LATER}, LEAKS)
    assert (events(inputs), unread(inputs)) == (["D1"], {})


@pytest.mark.parametrize(
    ("table", "others", "expected"),
    [
        (OPTIONAL, {}, []),
        (replace(LEAKS, may_be_empty=True), {"leaks.csv": [HEADER]}, []),
        (LEAKS, {"Scurgeri.csv": LATER}, ["D1"]),
    ],
)
@pytest.mark.parametrize(
    "stranger",
    [{"Defecte.csv": CORROSION}, {"Defecte.xlsx": workbook(A=CORROSION)}, {"luna.xlsx": workbook(Defecte=CORROSION)}],
)
def test_something_else_under_a_later_name_is_a_warning(table, others, expected, stranger):
    inputs = load(others | stranger, table)
    assert events(inputs) == expected
    [reason] = unread(inputs).values()
    assert "lacks columns" in reason


def test_the_only_file_of_a_needed_table_is_refused_with_the_columns_that_it_lacks():
    assert {problem.code for problem in refused({"Defecte.csv": CORROSION}, LEAKS)} == {"missing-column"}


def test_another_list_of_metering_points_is_a_warning():
    quantities = ["gas_day;point;direction;volume_sm3", "2026-11-01;A;entry;5"]
    inputs = load({"quantities.csv": quantities, "metering_points.csv": ["Cod;Lat;Lon", "A;45;28"]})
    assert (volumes(inputs), list(unread(inputs))) == ({1: 5}, ["metering_points.csv"])


def test_a_sheet_under_a_later_name_does_not_hide_the_table_in_its_own_workbook():
    inputs = load({"leaks.xlsx": workbook(Defecte=CORROSION, Noiembrie=FIRST)}, LEAKS)
    assert (events(inputs), list(unread(inputs))) == (["L1"], ["leaks.xlsx [Defecte]"])


def test_a_log_runs_over_all_the_sheets_of_its_own_workbook():
    log = replace(LEAKS, key=("event", "gas_day"), columns=(*LEAKS.columns, Column("gas_day", "Gas day", "date")))
    sheets = {"Defecte": [f"{HEADER};gas_day", "D1;2;2026-11-01"], "Rest": [f"{HEADER};gas_day", "L1;1;2026-11-20"]}
    assert events(load({"leaks.xlsx": workbook(**sheets)}, log)) == ["D1", "L1"]

"""Further columns and sheets beside the plain tables of quantities and analyses change nothing. The data are made up."""

import pytest

from compliance import tables
from metering import load, refused, volumes, warnings, workbook

HEADER = "gas_day;point;direction;volume_sm3"
ROWS = ["2026-11-01;A;entry;1000000", "2026-11-02;A;entry;2000000"]
VOLUMES = {1: 1e6, 2: 2e6}


def with_columns(headings, first, second):
    return [f"{HEADER};{headings}", f"{ROWS[0]};{first}", f"{ROWS[1]};{second}"]


@pytest.mark.parametrize(
    ("heading", "cell", "row", "cause"),
    [
        ("energy_mwh", "see note", 3, "not a number"),
        ("energy_mwh", "21000000", 3, "no gas has"),
        ("Energie (MWh)", "-21000", 3, "no gas has"),
        ("Energie (Gcal)", "18000", 1, "no known unit"),
        ("Energie", "21000", 1, "no known unit"),
    ],
)
def test_a_faulty_energy_is_left_unread_with_its_cause(heading, cell, row, cause):
    inputs = load(with_columns(heading, "10500", cell))
    assert volumes(inputs) == VOLUMES
    assert inputs.tables["quantities"].frame["gcv_kwh_sm3"].to_list() == [None, None]
    [finding] = [finding for finding in inputs.findings if finding.rule.severity != "info"]
    assert (finding.values["heading"], finding.values["place"]) == (heading, f"quantities.csv, row {row}")
    assert cause in finding.values["cause"]
    assert not warnings(load(with_columns(heading, "10500", cell), ignore_columns=[heading]))


def test_a_fault_in_the_volume_is_not_blamed_on_the_energy():
    problems = refused([f"{HEADER};energy_mwh", "2026-11-01;A;entry;much;see note"])
    assert [problem.column for problem in problems] == ["volume_sm3"]


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("Index vechi;Index nou", "5;x", "9;3"),
        ("Ora citirii", "07:10", "07:25"),
        ("time", "2026-11-02 09:00", "2026-11-03 09:30"),
        ("From;To", "Isaccea;Siliștea", "Isaccea;Siliștea"),
        ("From;To", "2026-11-01 06:00;2026-11-02 06:00", "2026-11-02 06:00;2026-11-03 06:00"),
        ("Data buletin gaz;Ora", "2026-12-01;09:00", "2026-12-01;10:00"),
    ],
)
@pytest.mark.parametrize("day", ["gas_day", "Data"])
def test_other_columns_of_a_daily_table_change_nothing(day, headings, first, second):
    header, *rows = with_columns(headings, first, second)
    assert volumes(load([header.replace("gas_day", day), *rows])) == VOLUMES


def test_overlapping_exports_of_which_one_has_energy():
    files = {"quantities-1.csv": [HEADER, *ROWS], "quantities-2.csv": with_columns("energy_mwh", "10500", "21000")}
    assert volumes(load(files)) == VOLUMES


@pytest.mark.parametrize(
    "workings",
    [
        ["Punct;Index vechi (Smc);Index nou (Smc)", "A;100;200"],
        ["Punct;Index (Smc)", "A;100"],
        ["Data;Ora;A (Smc);B (Smc)", *(f"2026-11-01;{hour:02}:00;5;6" for hour in range(24))],
    ],
)
def test_a_sheet_of_workings_beside_the_daily_table_is_a_warning(workings):
    inputs = load({"quantities.xlsx": workbook(Zilnic=[HEADER, *ROWS], Calcul=workings)})
    assert volumes(inputs) == VOLUMES
    assert warnings(inputs)


@pytest.mark.parametrize(
    "bulletin", [["gas;CH4;N2", "A;97;3"], ["Zi;CH4;N2", "1;97;3"], ["component;A", "CH4;97", "N2;3"]]
)
def test_a_bulletin_beside_the_plain_analyses_is_a_warning(bulletin):
    plain = ["gas;component;mole_percent;date;point", "A;CH4;98;2026-11-01;P", "A;N2;2;soon;P"]
    inputs = load({"compositions.xlsx": workbook(Gaze=plain, Buletin=bulletin)}, tables.COMPOSITIONS)
    assert inputs.tables["compositions"].frame.rows() == [("A", "CH4", 98), ("A", "N2", 2)]
    assert warnings(inputs)

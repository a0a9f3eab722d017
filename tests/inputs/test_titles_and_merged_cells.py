"""Lists that leave something to a title, a name, a second row of the header or a cell above. All data are made up."""

from datetime import date, datetime

import pytest

from compliance.tables import COMPOSITIONS, NODES, PIPES, PRESSURES, QUANTITIES
from shaped import Sheet, load, read, refusal, rows_in, warnings_in

VOLUMES = QUANTITIES.ask("volume_sm3", optional=["gcv_kwh_sm3"])
TWO_DAYS = ["11-01 Iași exit 30", "11-01 Tuzla entry 10", "11-02 Iași exit 40", "11-02 Tuzla entry 20"]
HEADER = ["Punct", "Sens", "Volum [Smc]"]
FIRST = [HEADER, ["Tuzla", "entry", 10], ["Iași", "exit", 30]]
SECOND = [HEADER, ["Tuzla", "entry", 20], ["Iași", "exit", 40]]
LONG = "gas_day;point;direction;volume_sm3\n"


@pytest.mark.parametrize(
    ("file", "names", "titles"),
    [
        ("c.xlsx", ("01.11.2026", "02.11.2026"), ([], [])),
        ("c.xlsx", ("2026-11-01", "2026-11-02"), ([], [])),
        ("c.xlsx", ("1 noiembrie 2026", "2 Nov 2026"), ([], [])),
        ("cantitati noiembrie 2026.xlsx", ("1", "2"), ([], [])),
        ("cantitati_2026_11.xlsx", ("01.11", "02.11"), ([], [])),
        ("c.xlsx", ("Ziua 1", "Ziua 2"), (["Luna: noiembrie 2026"], ["Luna: noiembrie 2026"])),
        ("c.xlsx", ("Foaie1", "Foaie2"), (["Ziua gazieră:", date(2026, 11, 1)], ["Ziua gazieră:", date(2026, 11, 2)])),
        ("c-2026-12-03.xlsx", ("Sheet1", "Sheet2"), (["Gas day November 1, 2026"], ["Gas day November 2, 2026"])),
        ("c.xlsx", ("a", "b"), (["01.11.2026 07:00 - 02.11.2026 07:00"], ["02.11.2026 07:00 - 03.11.2026 07:00"])),
    ],
)
def test_a_sheet_for_each_day(file, names, titles):
    sheets = {names[0]: [titles[0], *FIRST], names[1]: [titles[1], *SECOND]}
    assert read(VOLUMES, sheets, name=file) == TWO_DAYS


def test_a_file_for_each_day():
    day = "point,direction,volume_sm3\nTuzla,entry,{}\nIași,exit,{}\n"
    beside = {"quantities-2026-11-02.csv": day.format(20, 40)}
    assert read(VOLUMES, day.format(10, 30), name="quantities-2026-11-01.csv", files="q*", beside=beside) == TWO_DAYS


def test_a_block_for_each_day():
    rows = [["Ziua gazieră:", date(2026, 11, 1)], *FIRST, [], ["Ziua gazieră:", date(2026, 11, 2)], *SECOND]
    assert read(VOLUMES, {"Foaie1": rows}) == TWO_DAYS


def test_a_months_workbook_may_have_the_day_before_and_an_unused_sheet():
    unused = [HEADER, ["Tuzla", "entry", None]]
    assert len(read(VOLUMES, {"31.10.2026": FIRST, "01.11.2026": SECOND}, name="c-2026-11.xlsx")) == 4
    assert len(read(VOLUMES, {"30": FIRST, "31": unused}, name="c-2026-11.xlsx")) == 2


def test_two_dates_that_disagree_are_both_shown():
    problem = refusal(VOLUMES, {"02.11.2026": [["Ziua:", date(2026, 11, 1)], *FIRST]})
    assert problem.message == "the title in B1 says '2026-11-01', but the sheet name says '02.11.2026'"
    matrix = [["Noiembrie 2026 [Smc]"], ["Punct", "Sens", 1, 2], ["Tuzla", "entry", 10, 20]]
    assert refusal(VOLUMES, {"Octombrie": matrix}).code == "conflicting-date"
    assert refusal(VOLUMES, {"Foaie1": matrix}, name="c-2026-10.xlsx").code == "conflicting-date"


@pytest.mark.parametrize("title", ["Cantități", "Noiembrie", "Data: 02.12.2026", "Conform Ordinului din mai 2022"])
def test_the_month_is_never_that_of_the_run(title):
    assert refusal(VOLUMES, f"{title}\n[Smc]\nPunct;Sens;1;2\nTuzla;entry;10;20\n").code == "no-month"


def test_the_order_of_a_sheets_date_is_not_guessed():
    assert refusal(VOLUMES, {"01-11-2026": FIRST}).code == "unclear-date"
    assert read(VOLUMES, {"01-11-2026": FIRST, "13-11-2026": SECOND})[0].startswith("11-01")


def test_days_of_the_month_in_a_list():
    text = "Cantități noiembrie 2026 [Smc]\nZiua;Punct;Sens;Volum\n1;Tuzla;entry;10\n1;Iași;exit;30\n"
    assert read(VOLUMES, text + "2;Tuzla;entry;20\n2;Iași;exit;40\n") == TWO_DAYS


def test_labels_from_the_names_of_sheets():
    def days(first, second):
        return [["Data", "Volum [Smc]"], [date(2026, 11, 1), first], [date(2026, 11, 2), second]]

    def matrix(*row):
        return [["noiembrie 2026 [Smc]"], ["Punct", 1, 2], row]

    assert read(VOLUMES, {"Intrare Tuzla": days(10, 20), "Iași (ieșire)": days(30, 40)}) == TWO_DAYS
    assert read(VOLUMES, {"Intrări": matrix("Tuzla", 10, 20), "Ieșiri": matrix("Iași", 30, 40)}) == TWO_DAYS
    titled = {
        "1": [["Punct:", "Tuzla"], ["Sens: intrare"], *days(10, 20)],
        "2": [["Punct: Iași"], ["Ieșiri"], *days(30, 40)],
    }
    assert read(VOLUMES, titled) == TWO_DAYS


def test_a_sheet_for_each_node_or_gas():
    log = [["Data și ora", "Presiune [bara]"], [datetime(2026, 11, 1, 7), 40]]
    assert read(PRESSURES, {"A": log, "Presiuni Roman": log}) == ["11-01 07:00 A 40", "11-01 07:00 Roman 40"]
    analysis = [["component", "mole_percent"], ["methane", 100]]
    assert read(COMPOSITIONS, {"Nord": analysis, "Sud": analysis}) == ["Nord methane 100", "Sud methane 100"]


def test_a_title_that_only_mentions_a_direction_gives_none():
    text = "Cantități, inclusiv consum tehnologic\nData;Punct;Volum [Smc]\n01.11.2026;Iași;30\n"
    assert refusal(VOLUMES, text).code == "missing-column"
    assert read(VOLUMES, text, constants={"direction": "exit"}) == TWO_DAYS[:1]
    assert "no such column of text" in refusal(VOLUMES, text, constants={"sens": "exit"}).message


@pytest.mark.parametrize(
    "header",
    [
        "Nod;Presiune;\n;min;max\n;barg;barg\n",
        "Nod;Presiune [barg];\n;minimă;maximă\n",
        "Node;Pressure;\n;min (barg);max (barg)\n",
        "Nod;Presiune minimă;Presiune maximă\n[-];[barg];[barg]\n",
        "Limite în barg\nNod;Presiune;\n;min;max\n",
    ],
)
def test_a_header_of_several_rows(header):
    assert read(NODES.ask("min_pressure_bara", "max_pressure_bara"), header + "A;10;40\n") == ["A 11 41"]
    assert read(NODES, header + "A;10;40\n") == ["A 11 41"]


def test_a_register_as_a_form():
    rows = [
        ["Conducta", "Nod", None, "Lungime", "Diametru", None],
        [None, "amonte", "aval", "[km]", "exterior [mm]", "interior [mm]"],
        [0, 1, 2, 3, 4, 5],
        ["P1", "A", "B", 20, 508, 490],
        ["P2", "B", "C", 10, 406, 390],
        ["Notă: lungimile sunt din cartea tehnică"],
        ["Întocmit", None, None, "Verificat"],
    ]
    table = PIPES.ask("from_node", "to_node", "length_km", "diameter_mm")
    assert read(table, {"Foaie1": Sheet(rows, ["A1:A2", "B1:C1", "E1:F1"])}) == ["P1 A B 20 490", "P2 B C 10 390"]


def test_an_unfinished_last_row_is_no_footer():
    assert refusal(VOLUMES, LONG + "01.11.2026;Tuzla;entry;10\n01.11.2026;Iași;exit;\n").row == 3


def test_a_time_with_no_heading():
    assert read(PRESSURES, ",node,pressure_bara\n2026-11-01 07:00,A,40\n") == ["11-01 07:00 A 40"]


@pytest.mark.parametrize(
    "body",
    [
        "01.11.2026;Tuzla;entry;10\n;Iași;exit;30\n02.11.2026;Tuzla;entry;20\n;Iași;exit;40\n",
        "01.11.2026;Tuzla;entry;10\n02.11.2026;;;20\n01.11.2026;Iași;exit;30\n02.11.2026;;;40\n",
        "01.11.2026;Tuzla;entry;10\n;Iași;exit;30\n;Total;;40\n02.11.2026;Tuzla;entry;20\n;Iași;exit;40\n;Total;;60\n",
    ],
)
def test_a_label_above_empty_cells(body):
    inputs = load(VOLUMES, LONG + body)
    assert rows_in(inputs, VOLUMES) == TWO_DAYS
    assert "input-filled-down" in [finding.rule.code for finding in inputs.findings]


def test_a_forgotten_cell_stays_an_error():
    body = "01.11.2026;Tuzla;entry;10\n01.11.2026;;exit;30\n02.11.2026;Tuzla;entry;20\n02.11.2026;Iași;exit;40\n"
    problem = refusal(VOLUMES, LONG + body)
    assert (problem.code, problem.row) == ("empty-cell", 3)


def test_rows_below_a_total_do_not_become_totals():
    body = "01.11.2026;Tuzla;entry;10\n;Iași;exit;30\n;Roman;exit;5\nTotal;;;45\n;Tuzla;entry;20\n"
    assert refusal(VOLUMES, LONG + body).row == 6


def merged_day(*ranges, volume=30):
    header = ["gas_day", "point", "direction", "volume_sm3", "gcv_kwh_sm3"]
    rows = [header, [date(2026, 11, 1), "Tuzla", "entry", 10, 10.5], [None, "Iași", "exit", volume]]
    return {"Foaie1": Sheet(rows, ["A2:A3", *ranges])}


def test_a_merged_number_is_not_counted_twice():
    assert read(VOLUMES, merged_day()) == ["11-01 Iași exit 30", "11-01 Tuzla entry 10 10.5"]
    assert "D2:D3" in refusal(VOLUMES, merged_day("D2:D3", volume=None)).message
    inputs = load(VOLUMES, merged_day("E2:E3"))
    assert rows_in(inputs, VOLUMES)[0] == "11-01 Iași exit 30"
    assert "E2 is merged" in warnings_in(inputs)[0]
    over_two_days = Sheet([["noiembrie 2026 [Smc]"], ["Punct", "Sens", 1, 2], ["Tuzla", "entry", 30]], ["C3:D3"])
    assert refusal(VOLUMES, {"Foaie1": over_two_days}).code == "merged-number"


def test_a_fault_in_a_shared_cell_is_one_problem_at_that_cell():
    body = "01.11.2026;Tuzla;intrae;10\n02.11.2026;;;20\n03.11.2026;;;20\n"
    problem = refusal(VOLUMES, LONG + body)
    assert (problem.code, problem.row, problem.more) == ("bad-choice", 2, 0)
    problem = refusal(VOLUMES, "noiembrie 2026 [Smc]\nPunct;Sens;1;2\nTuzla;intrae;10;20\n")
    assert (problem.code, problem.row, problem.more) == ("bad-choice", 3, 0)
    problem = refusal(VOLUMES, "Smc\nPunct;Sens;01.11.2026;32.11.2026\nTuzla;entry;10;20\nIași;exit;30;40\n")
    assert (problem.row, problem.column) == (2, "gas_day (from the header in D2)")

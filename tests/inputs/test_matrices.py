"""Days, hours, points, nodes and tags across the top. All data are made up."""

from datetime import date, datetime, time

import pytest

from compliance import Column, InputTable
from compliance.tables import FLOWS, PRESSURES, QUANTITIES, TEMPERATURES
from shaped import Sheet, load, read, refusal, rows_in, warnings_in

VOLUMES = QUANTITIES.ask("volume_sm3", optional=["gcv_kwh_sm3"])
TWO_DAYS = ["11-01 Iași exit 30", "11-01 Tuzla entry 10", "11-02 Iași exit 40", "11-02 Tuzla entry 20"]
BODY = "Tuzla;entry;10;20\nIași;exit;30;40\n"
DAYS_ACROSS = {
    "English": "Quantities, November 2026 (Sm3)\npoint;direction;1;2\n" + BODY,
    "no diacritics": "CANTITATI LUNA NOIEMBRIE 2026 - Smc\n\nPunct;Sens;01;02\nTuzla;intrare;10;20\nIași;iesire;30;40",
    "pairs": "Luna:;11;Anul:;2026\nUM:;Smc\nPunct;Sens;1;2\n" + BODY,
    "period": "Transport SA\nPerioada 01.11.2026 - 30.11.2026, Smc la 15 °C\nPunct;Sens;1;2\n" + BODY,
    "full dates": "Volum [Smc]\nPunct;Sens;01.11.2026;02.11.2026\n" + BODY,
    "short dates": "noiembrie 2026 [Smc]\nPunct;Sens;01.11;02.11\n" + BODY,
    "named days": "Nov-2026 [Smc]\nPunct;Sens;1-Nov;2-Nov\n" + BODY,
    "worded days": "11/2026 [Smc]\nPunct;Sens;Ziua 1;Ziua 2\n" + BODY,
    "thousands": "noiembrie 2026 [mii Smc]\nPunct;Sens;1;2\nTuzla;entry;0,01;0,02\nIași;exit;0,03;0,04\n",
    "group heading": "noiembrie 2026 [Smc]\nPunct;Sens;Ziua;\n;;1;2\n" + BODY,
    "month in the header": "Punct;Sens;Noiembrie 2026 [Smc];\n;;1;2\n" + BODY,
    "weekdays": "noiembrie 2026 [Smc]\nPunct;Sens;1;2\n;;D;L\n" + BODY,
    "no headings": "noiembrie 2026 [Smc]\n;;1;2\n" + BODY,
    "column of units": "noiembrie 2026\nPunct;Sens;UM;1;2\nTuzla;entry;Smc;10;20\nIași;exit;Smc;30;40\n",
    "per day": "Anexa nr. 3 - noiembrie 2026 [Smc/zi]\nPunct;Sens;1;2\n" + BODY,
    "print date": "noiembrie 2026 [Smc]\nGenerat la 03.12.2026\nPunct;Sens;1;2\n" + BODY,
    "sections": "noiembrie 2026 [Smc]\nPunct;1;2\nA. INTRĂRI\nTuzla;10;20\nTotal intrări;10;20\nB. IEȘIRI\nIași;30;40\n",
    "a form": (
        "noiembrie 2026 [Smc]\nNr. crt.;Punct;Sens;1;2;Total lună\n1;Tuzla;entry;10;20;30\n2;Iași;exit;30;40;70\n"
        ";Total;;40;60;100\n;Media;;20;30;50\n\n;Întocmit,;;;Aprobat,\n;Ion Pop;;;Ana Pop\n"
    ),
}
POINTS_ACROSS = {
    "direction below": "Cantități [Smc]\nData;Tuzla;Iași\n;intrare;ieșire\n01.11.2026;10;30\n02.11.2026;20;40\n",
    "direction above": "Smc\n;Intrări;Ieșiri\nData;Tuzla;Iași\n01.11.2026;10;30\n02.11.2026;20;40\n",
    "captioned rows": "Punct;Tuzla;Iași\nSens;entry;exit\nUM;Smc;Smc\n01.11.2026;10;30\n02.11.2026;20;40\n",
    "in the name": "gas_day,Tuzla entry [Sm3],Iași (exit) [Sm3]\n2026-11-01,10,30\n2026-11-02,20,40\n",
    "days down": "noiembrie 2026, Smc\nZiua;Intrare Tuzla;Ieșire Iași;Total\n1;10;30;40\n2;20;40;60\n31;;;0\nMax;20;40;60",
    "directions across": "Data;Punct;Intrare [Smc];Ieșire [Smc]\n"
    + "01.11.2026;Tuzla;10;\n01.11.2026;Iași;;30\n02.11.2026;Tuzla;20;\n02.11.2026;Iași;;40\n",
}
TWO_NODES = ["11-01 07:00 A 41", "11-01 07:00 B 31", "11-01 08:00 A 42", "11-01 08:00 B 32"]
READINGS = "01.11.2026 07:00;40;30\n01.11.2026 08:00;41;31\n"
NODES_ACROSS = {
    "brackets": "Data;A [barg];B (bar g)\n" + READINGS,
    "suffixes": "time;A_barg;B_barg\n" + READINGS,
    "title": "Presiuni orare [barg]\nData și ora;A;B\n" + READINGS,
    "gauge in words": "Presiuni manometrice (bar)\nData;A;B\n" + READINGS,
    "unit row": "Data;A;B\n;[barg];[barg]\n" + READINGS,
    "quantity in each": "Data;Presiune A [barg];Presiune B [barg]\n" + READINGS,
    "quantity above": "Data;Presiune [barg];\n;A;B\n" + READINGS,
    "no heading": ";A [barg];B [barg]\n" + READINGS,
    "date and hour": "Data;Ora;A [barg];B [barg]\n01.11.2026;07:00;40;30\n01.11.2026;08:00;41;31\n",
    "day in the title": "Ziua gazieră: 01.11.2026\nOra;A [barg];B [barg]\n07:00;40;30\n08:00;41;31\n",
    "hours across": "Presiuni [barg]\nData;Nod;07:00;08:00\n01.11.2026;A;40;41\n01.11.2026;B;30;31\n",
    "hours of one day": "Presiuni 1 noiembrie 2026 [barg]\nNod;07:00;08:00\nA;40;41\nB;30;31\n",
    "times across": "barg\nNod;01.11.2026 07:00;01.11.2026 08:00\nA;40;41\nB;30;31\n",
    "own times": "A Time;A [barg];B Time;B [barg]\n01.11.2026 07:00;40;01.11.2026 08:00;31\n"
    + "01.11.2026 08:00;41;01.11.2026 07:00;30\n",
}
TAGS = {"tags.csv": "tag,unit,node\nPT1,barg,A\nPT2,barg,B\n"}
PAIRS = "01.11.2026 07:00;40;01.11.2026 08:00;31\n01.11.2026 08:00;41;01.11.2026 07:00;30\n"
TAGS_ACROSS = {
    "WinCC": "PT1 Time;PT1 ValueY;PT2 Time;PT2 ValueY\n" + PAIRS,
    "tag over the values": ";PT1;;PT2\n" + PAIRS,
    "PI counts": ";PT1;;PT2\nNumber of Values:;2;Number of Values:;2\n" + PAIRS,
    "PI period": "Start;01.11.2026\nEnd;01.12.2026\n;\\\\SRV\\PT1;PT2\n" + READINGS,
    "ranges above": "Low;0;0\nHigh;63;63\ntime;PT1;PT2\n" + READINGS,
    "tag over the times": "PT1;;PT2;\n" + PAIRS,
    "tag over both": "PT1;;PT2;\nTimestamp;Value;Timestamp;Value\n" + PAIRS,
    "one heading for all times": "Timestamp;PT1;Timestamp;PT2\n" + PAIRS,
    "value first": "PT1;PT1 Time;PT2;PT2 Time\n40;01.11.2026 07:00;31;01.11.2026 08:00\n"
    + "41;01.11.2026 08:00;30;01.11.2026 07:00\n",
    "descriptions and units": "Tag;PT1;PT2\nDescriere;Intrare SRM;Ieșire SRM\nUM;bar;barg\n" + READINGS,
    "no heading": ";PT1;PT2\n" + READINGS + "Min;40;30\nMedia;40,5;30,5\nExportat de operator\n",
    "a row for each reading": "time;tag;value\n01.11.2026 07:00;PT1;40\n01.11.2026 08:00;PT1;41\n"
    + "01.11.2026 07:00;PT2;30\n01.11.2026 08:00;PT2;31\n",
}


@pytest.mark.parametrize("text", [*DAYS_ACROSS.values(), *POINTS_ACROSS.values()], ids=[*DAYS_ACROSS, *POINTS_ACROSS])
def test_quantities_either_way(text):
    assert read(VOLUMES, text) == TWO_DAYS


@pytest.mark.parametrize("text", NODES_ACROSS.values(), ids=NODES_ACROSS)
def test_nodes_with_no_table_of_tags(text):
    assert read(PRESSURES, text) == TWO_NODES


@pytest.mark.parametrize("text", TAGS_ACROSS.values(), ids=TAGS_ACROSS)
def test_exports_of_tags(text):
    assert read(PRESSURES, text, beside=TAGS) == TWO_NODES


def month_of_31(last):
    days = ";".join(map(str, range(1, 32)))
    return f"noiembrie 2026 [Smc]\nPunct;Sens;{days}\nTuzla;entry;{'5;' * 30}{last}\n"


@pytest.mark.parametrize("last", ["", "0", "-", "x"])
def test_a_day_that_the_month_lacks_may_be_empty(last):
    assert len(read(VOLUMES, month_of_31(last))) == 30


def test_a_value_on_a_day_that_the_month_lacks_is_refused():
    problem = refusal(VOLUMES, month_of_31("5"))
    assert (problem.code, problem.row, problem.column) == ("no-such-day", 3, "31 (AG3)")


@pytest.mark.parametrize(
    "top", ["noiembrie 2026 [Smc]\n", "Cantități 2026 [Smc]\n;;Octombrie;Noiembrie;\n"], ids=["title", "header"]
)
def test_the_last_day_of_the_month_before_may_come_first(top):
    rows = read(VOLUMES, f"{top}Punct;Sens;31;1;2\nTuzla;entry;5;10;20\n")
    assert rows == ["10-31 Tuzla entry 5", "11-01 Tuzla entry 10", "11-02 Tuzla entry 20"]


def test_an_empty_cell_is_no_zero():
    assert read(VOLUMES, "noiembrie 2026 [Smc]\nPunct;Sens;1;2\nTuzla;entry;;0\n") == ["11-02 Tuzla entry 0"]


def test_volume_and_calorific_value_under_each_point():
    rows = [
        ["Ziua gazieră", "Intrări", None, None, None, "Ieșiri"],
        [None, "Tuzla", None, "Mediaș", None, "Iași"],
        [None, "Volum", "PCS", "Volum", "PCS", "Volum"],
        [None, "Smc", "kWh/Smc", "mii Smc", "kWh/Smc", "Smc"],
        [date(2026, 11, 1), 10, 10.5, 2, 10.25, 30],
    ]
    expected = ["11-01 Iași exit 30", "11-01 Mediaș entry 2000 10.25", "11-01 Tuzla entry 10 10.5"]
    assert read(VOLUMES, {"Foaie1": rows}) == expected
    assert read(VOLUMES, {"Foaie1": Sheet(rows, ["A1:A4", "B1:E1", "B2:C2", "D2:E2"])}) == expected


def test_calorific_values_that_no_method_asks_for_bring_no_warning():
    text = "Data;Tuzla intrare;\n;Volum;PCS\n;Smc;kWh/Smc\n01.11.2026;10;10,5\n"
    assert read(QUANTITIES.ask("volume_sm3"), text) == ["11-01 Tuzla entry 10"]


def test_a_forgotten_direction_is_not_taken_from_the_next_column():
    text = "Smc\n;exit;exit;;entry\nData;A1;B1;C1;D1\n01.11.2026;1;2;3;4\n"
    assert refusal(VOLUMES, text).column == "C1 (D3)"


@pytest.mark.parametrize(
    "header", ["Data;T1;T2;T3\n;Nord;Nord;Sud\n", ";Nord;;Sud\nData;T1;T2;T3\n", "Zona;Nord;Nord;Sud\nData;T1;T2;T3\n"]
)
def test_sensors_with_their_zones(header):
    rows = read(TEMPERATURES, f"Temperaturi [°C]\n{header}01.11.2026 07:00;7;8;9\n")
    assert rows == ["11-01 07:00 T1 Nord 280.15", "11-01 07:00 T2 Nord 281.15", "11-01 07:00 T3 Sud 282.15"]


def test_the_hours_of_a_gas_day_pass_midnight():
    rows = [["Data", "Nod", time(7), time(23), time(1), time(6)], [date(2026, 11, 1), "A", 1, 2, 3, 4]]
    expected = ["11-01 07:00 A 1", "11-01 23:00 A 2", "11-02 01:00 A 3", "11-02 06:00 A 4"]
    assert read(PRESSURES, {"bara": rows}) == expected
    down = "Ziua gazieră:;01.11.2026\nOra;A [bara]\n07:00;1\n23:00;2\n01:00;3\n06:00;4\n"
    assert read(PRESSURES, down) == expected


def test_the_night_of_a_gas_day_is_moved_once():
    rows = read(PRESSURES, "bara\nZi gazieră;Nod;07:00;23:00;01:00\n01.11.2026;A;1;2;3\n")
    assert rows[-1] == "11-02 01:00 A 3"
    rows = read(PRESSURES, "Ziua gazieră: 01.11.2026\nOra;A [bara]\n01:00;3\n07:00;1\n23:00;2\n")
    assert rows[-1] == "11-02 01:00 A 3"


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [("PT1;Quality;PT2;Quality", "192", "0"), ("PT1;PT1 Good;PT2;PT2 Good", "True", "False")],
)
def test_each_tag_has_its_own_flags(header, good, bad):
    rows = read(PRESSURES, f"time;{header}\n01.11.2026 07:00;40;{bad};30;{good}\n", beside=TAGS)
    assert rows == ["11-01 07:00 A", "11-01 07:00 B 31"]


def test_a_calorific_value_beside_the_days_holds_for_each():
    rows = read(VOLUMES, "noiembrie 2026 [Smc]\nPunct;Sens;PCS [kWh/Smc];1;2\nTuzla;entry;10,5;10;20\n")
    assert rows == ["11-01 Tuzla entry 10 10.5", "11-02 Tuzla entry 20 10.5"]


def test_an_unknown_section_does_not_take_the_direction_above():
    text = "noiembrie 2026 [Smc]\nPunct;1;2\nIntrări\nTuzla;10;20\nÎnmagazinare\nDepozit;30;40\n"
    assert refusal(VOLUMES, text).row == 5


def test_a_name_keeps_a_word_for_a_direction_where_a_row_gives_that():
    text = "Smc\nData;Zi;Intrare Nord;Consum tehnologic\n;;intrare;combustibil\n01.11.2026;D;1;2\n02.11.2026;L;3;4\n"
    assert read(VOLUMES, text)[:2] == ["11-01 Consum tehnologic fuel 2", "11-01 Intrare Nord entry 1"]


def test_nodes_may_have_numbers_for_names():
    rows = read(PRESSURES, "bara\ntime,0001,0002,0003\n2026-11-01 07:00,40,41,42\n")
    assert rows == ["11-01 07:00 0001 40", "11-01 07:00 0002 41", "11-01 07:00 0003 42"]


def test_an_export_with_a_header_alone_adds_nothing():
    beside = TAGS | {"pressures-2.csv": "time;PT1;PT2\n"}
    assert read(PRESSURES, "time;PT1;PT2\n" + READINGS, beside=beside) == TWO_NODES


def test_series_of_unequal_length():
    early = datetime(2026, 11, 1, 7)
    late = datetime(2026, 11, 1, 8)
    rows = [[None, "PT1", None, "PT2"], [late, 41, early, 30], [None, None, late, 31]]
    assert read(PRESSURES, {"PI": rows}, beside=TAGS) == TWO_NODES[1:]


def test_a_plugins_table_has_the_same_shapes():
    columns = (Column("day", "Day", "date"), Column("station", "Station", "text"), Column("odorant_kg", "Odorant"))
    table = InputTable("dosing", "Odorant", ("day", "station"), columns)
    expected = ["11-01 S1 1", "11-02 S1 2"]
    assert read(table, "November 2026 [kg]\nstation,1,2\nS1,1,2\n") == expected
    assert (
        read(table, "day,X\n2026-11-01,1\n2026-11-02,2\n", beside={"tags.csv": "tag,unit,station\nX,kg,S1"}) == expected
    )


@pytest.mark.parametrize("heading", ["Energie [MWh]", "Sold", "Temperatura", "Cod"])
def test_a_column_that_is_not_read_is_named(heading):
    value = "abc" if heading == "Cod" else 5
    text = f"Intrări [Smc]\nData;Tuzla;Mediaș;{heading}\n01.11.2026;10;20;{value}\n"
    inputs = load(VOLUMES, text)
    assert rows_in(inputs, VOLUMES) == ["11-01 Mediaș entry 20", "11-01 Tuzla entry 10"]
    [warning] = warnings_in(inputs)
    assert warning.startswith(f"Column D ({heading}) of quantities.csv was not read")
    assert len(read(VOLUMES, text, ignore_columns=[heading])) == 2


def test_a_column_that_sums_the_others_is_asked_about():
    text = "Intrări [Smc]\nData;Tuzla;Mediaș;Sistem\n01.11.2026;1;2;3\n02.11.2026;2;2;4\n03.11.2026;5;2;7\n"
    assert refusal(VOLUMES, text).column == "Sistem (D2)"
    assert len(read(VOLUMES, text, totals=["Sistem"])) == 6
    assert len(read(VOLUMES, text, not_totals=["Sistem"])) == 9


@pytest.mark.parametrize("heading", ["Zona Națională [Smc]", "zona nationala, volum (Smc)"])
def test_a_total_is_named_without_its_unit(heading):
    text = f"Intrări [Smc]\nData;Tuzla;Mediaș;{heading}\n01.11.2026;1;2;3\n02.11.2026;2;2;4\n03.11.2026;5;2;7\n"
    assert refusal(VOLUMES, text).code == "unclear-total"
    assert len(read(VOLUMES, text, totals=["Zona Națională"])) == 6
    assert len(read(VOLUMES, text, not_totals=["Zona Națională"])) == 9


def test_no_unit_overrules_another():
    matrix = "noiembrie 2026 [{}]\nPunct;Sens;1;2\n" + BODY
    assert refusal(VOLUMES, matrix.format("MWh"), unit="Sm3").code == "conflicting-unit"
    assert "the note in A5" in refusal(VOLUMES, matrix.format("Smc") + "Notă: valorile sunt în mii Smc").message
    day = [["Cantități [mii Smc]"], ["Punct", "Sens", "Volum [Smc]"], ["Tuzla", "entry", 1]]
    assert refusal(VOLUMES, {"01.11.2026": day}).code == "conflicting-unit"


def test_a_firm_called_total_is_asked_about():
    text = "Intrări [Smc]\nData;Tuzla;Total E&P\n01.11.2026;10;20\n"
    assert refusal(VOLUMES, text).code == "unclear-total"
    assert len(read(VOLUMES, text, not_totals=["Total E&P"])) == 2
    assert len(read(VOLUMES, text, totals=["Total E&P"])) == 1


@pytest.mark.parametrize(
    "second", ["Punct;Sens;3;4\n", "Cantități [mii Smc]\nPunct;Sens;1;2\n", "Decembrie 2026\nPunct;Sens;1;2\n"]
)
def test_a_second_table_is_not_read_under_the_first_ones_header(second):
    text = f"noiembrie 2026 [Smc]\nPunct;Sens;1;2\nTuzla;entry;10;20\n{second}Iași;exit;30;40\n"
    problem = refusal(VOLUMES, text)
    assert (problem.code, problem.row) == ("second-table", 4)


def test_a_header_may_be_printed_on_each_page():
    top = "noiembrie 2026 [Smc]\nPunct;Sens;1;2\n"
    assert read(VOLUMES, f"{top}Tuzla;entry;10;20\n{top}Iași;exit;30;40\n") == TWO_DAYS


@pytest.mark.parametrize("top", ["Data;A;B\n", "Data;A [bar];B [bar]\n", "Presiuni [bar]\nData;A;B\n"])
def test_no_unit_is_guessed(top):
    assert refusal(PRESSURES, top + READINGS).code == "unclear-unit"
    assert read(PRESSURES, top + READINGS, unit="barg") == TWO_NODES


@pytest.mark.parametrize(
    ("top", "in_file"),
    [("time;PT1;PT2\n;barg;kPag\n", "kPag"), ("time;PT1;PT2 [bara]\n", "bara"), ("time;PT1;PT2\n;bar;°C\n", "°C")],
)
def test_the_export_and_the_table_of_tags_must_agree(top, in_file):
    problem = refusal(PRESSURES, top + READINGS, beside=TAGS)
    assert problem.code == "conflicting-unit"
    assert "tags.csv B3 says 'barg'" in problem.message and in_file in problem.message


def test_the_export_gives_the_unit_that_the_table_of_tags_leaves_empty():
    tags = {"tags.csv": "tag,node\nPT1,A\nPT2,B\n"}
    assert read(PRESSURES, "time;PT1;PT2\n;barg;barg\n" + READINGS, beside=tags) == TWO_NODES
    assert read(PRESSURES, "time;tag;value;unit\n01.11.2026 07:00;PT1;40;barg\n", beside=tags) == TWO_NODES[:1]
    assert refusal(PRESSURES, "time;PT1;PT2\n" + READINGS, beside=tags).file == "tags.csv"


def test_a_flow_as_energy_is_not_dropped():
    tags = {"tags.csv": "tag,unit,pipe\nF1,Sm3/h,P1\nF2,kWh/d,P2\n"}
    text = "time,F1,F2\n2026-11-01 07:00,5,2400\n"
    assert refusal(FLOWS, text, beside=tags).code == "needs-calorific-value"
    assert read(FLOWS, text, beside=tags, gcv=10) == ["11-01 07:00 P1 5", "11-01 07:00 P2 10"]


def test_a_tag_that_no_table_reads_is_named():
    tags = "tag,unit,node,pipe\nPT1,barg,A,\nF1,{},,P1\n"
    text = "time,PT1,F1\n2026-11-01 07:00,40,5\n"
    [warning] = warnings_in(load(PRESSURES, text, beside={"tags.csv": tags.format("Sm3/h")}))
    assert "1 tag, F1" in warning
    assert read(PRESSURES, text, beside={"tags.csv": tags.format("ignore")}) == TWO_NODES[:1]


@pytest.mark.parametrize(("unit", "advice"), [("kWh/Sm3", "a column for each tag"), ("MWh", "needs a tag of volumes")])
def test_a_points_other_tag_in_a_row_of_its_own_gets_advice_that_can_be_followed(unit, advice):
    tags = {"tags.csv": f"tag,unit,point,direction\nV1,Sm3,Tuzla,entry\nH1,{unit},Tuzla,entry\n"}
    [warning] = warnings_in(load(VOLUMES, "gas_day,tag,value\n2026-11-01,V1,10\n2026-11-01,H1,10.5\n", beside=tags))
    assert "1 tag, H1" in warning and advice in warning


def test_tags_give_a_points_volume_and_calorific_value():
    tags = {"tags.csv": "tag,unit,point,direction\nV1,Sm3,Tuzla,intrare\nH1,kWh/Sm3,Tuzla,intrare\nV2,Sm3,Iași,exit\n"}
    rows = read(VOLUMES, "gas_day,V1,V2,H1\n2026-11-01,10,30,10.5\n", beside=tags)
    assert rows == ["11-01 Iași exit 30", "11-01 Tuzla entry 10 10.5"]


def test_a_list_with_an_unknown_heading_is_no_matrix():
    text = "time,Loc,P [barg]\n2026-11-01 07:00,A,40\n2026-11-01 08:00,A,41\n"
    with pytest.raises(Exception, match="there is no column node"):
        load(PRESSURES, text)


def test_a_matrix_beside_a_plain_sheet_stays_unread():
    plain = [["time", "node", "pressure_bara"], [datetime(2026, 11, 1, 7), "A", 41]]
    inputs = load(PRESSURES, {"Date": plain, "Pivot": [["time", "A [bara]"], [datetime(2026, 11, 1, 7), 41.5]]})
    assert rows_in(inputs, PRESSURES) == TWO_NODES[:1]
    assert "input-unread-sheet" in [finding.rule.code for finding in inputs.findings]

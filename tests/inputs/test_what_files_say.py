"""Units, time zones and quality flags that a file gives beside its values. All data are made up."""

from datetime import UTC, datetime

import pytest
from pytest import approx

from compliance import tables
from one_table import load, refusal, values, warnings

PRESSURES = tables.PRESSURES
TAGS = {"tags.csv": "tag,unit,node\nPT1,barg,A\nPT2,barg,B\n"}
NOON = "2026-11-01 12:00"


def log(heading, *cells):
    """A reading of 50 bara at each of several nodes, with further columns."""
    rows = [f"{NOON};N{number};50;{cell}" for number, cell in enumerate(cells)]
    return "\n".join([f"time;node;pressure_bara;{heading}", *rows])


def hours_in_utc(text, **options):
    return [time.astimezone(UTC).hour for time in values(PRESSURES, text, "time", **options)]


@pytest.mark.parametrize(
    "header", ["time;node;Presiune;UM", "time;node;pressure;Unit", "time;node;Valoare;Unitate de măsură"]
)
def test_each_row_is_read_in_its_own_unit(header):
    text = f"{header}\n{NOON};A;40;barg\n{NOON};B;4;MPa(a)\n{NOON};C;30;barg\n"
    read = load(PRESSURES, text).tables["pressures"]
    assert read.frame["pressure_bara"].to_list() == approx([41, 40, 31])
    assert [part.headings["pressure_bara"].unit for part in read.origin.parts] == ["barg", "MPaa"]
    assert read.origin.place(2) == "pressures.csv, row 4"


def test_two_unit_columns_each_go_with_their_own_values():
    pipes = tables.PIPES.ask("length_km", "diameter_mm")
    text = "pipe;Lungime;UM;Diametru interior;UM\nP;1500;m;0,5;m\n"
    assert load(pipes, text).tables["pipes"].frame.row(0) == ("P", approx(1.5), approx(500))


@pytest.mark.parametrize("unit", ["bar", "", "atm", "°C"])
def test_a_row_whose_unit_is_not_settled_is_refused(unit):
    problem = refusal(PRESSURES, f"time;node;Presiune;UM\n{NOON};A;40;barg\n{NOON};B;4000;{unit}\n")
    assert (problem.code, problem.row) == ("unclear-unit", 3)


def test_a_unit_column_may_not_contradict_a_heading_or_a_tag():
    assert "'kPa'" in refusal(PRESSURES, log("UM", "bar", "kPa")).message
    export = f"time,tag,value,EngUnits\n{NOON},PT1,40,bar\n{NOON},PT2,4,MPa\n"
    problem = refusal(PRESSURES, export, beside=TAGS)
    assert (problem.code, problem.row) == ("conflicting-unit", 3)
    assert "MPa" in problem.message and "barg" in problem.message
    assert not warnings(PRESSURES, export.replace("4,MPa", "40,bar g"), beside=TAGS)


def test_a_unit_row_narrows_a_heading_and_may_not_contradict_it():
    text = "time;node;Presiune (bar)\nzz.ll.aaaa hh:mm;-;{}\n01.11.2026 12:00;A;40\n"
    assert values(PRESSURES, text.format("barg"), "pressure_bara") == approx([41])
    problem = refusal(PRESSURES, text.format("MPa"))
    assert problem.code == "conflicting-unit" and "'MPa'" in problem.message


def test_a_mapping_may_not_contradict_a_title():
    text = "Cantități livrate (mii Smc)\ngas_day;point;direction;Q\n2026-11-01;A;entry;5\n"
    problem = refusal(tables.QUANTITIES.ask("volume_sm3"), text, columns={"volume_sm3": "Q"})
    assert "volume_thousand_sm3" in problem.mend


@pytest.mark.parametrize(
    ("title", "heading", "hour"),
    [
        ("", "Time (UTC)", 12),
        ("", "Data și ora (UTC+3)", 9),
        ("", "Timestamp CET", 11),
        ("", "Data și ora (ora locală)", 10),
        ("All times are in UTC", "time", 12),
        ("Fus orar:;GMT+01:00", "time", 11),
        ("Orele sunt în CET", "time", 11),
        ("Time zone: Europe/Lisbon", "time", 12),
        ("Presiuni la SRM CET Iași", "time", 10),
        ("Generated 2026-12-01 08:00 UTC", "time", 10),
    ],
)
def test_the_zone_of_a_heading_or_title_is_believed(title, heading, hour):
    text = f"{title}\n{heading};node;pressure_bara\n{NOON};A;50\n"
    assert hours_in_utc(text) == [hour]
    assert not warnings(PRESSURES, text)


@pytest.mark.parametrize("title", ["(UTC+02:00) Atena, București", "UTC+2/+3", "Orele în EET"])
def test_a_name_of_the_operators_zone_keeps_summer_time(title):
    assert hours_in_utc(f"{title}\ntime;node;pressure_bara\n2026-07-01 12:00;A;50\n") == [9]


@pytest.mark.parametrize("heading", ["timezone", "Fus orar", "UTC offset", "TZ"])
def test_each_row_is_read_in_its_own_zone(heading):
    text = log(heading, "UTC", "+03:00", "EET", "-1", "120", "Europe/Paris", "")
    assert hours_in_utc(text) == [12, 9, 10, 13, 10, 11, 10]


def test_a_zone_column_tells_the_passes_of_the_repeated_hour():
    text = "time;node;pressure_bara;tz\n2026-10-25 03:30;A;50;EET\n2026-10-25 03:30;A;51;EEST\n"
    assert values(PRESSURES, text, "time")[0].astimezone(UTC) == datetime(2026, 10, 25, 1, 30, tzinfo=UTC)


def test_statements_of_the_zone_must_agree():
    problem = refusal(PRESSURES, log("timezone", "UTC", "UTC"), timezone="Europe/Bucharest")
    assert "'UTC'" in problem.message and "'Europe/Bucharest'" in problem.message
    text = f"Ora locală\nTime UTC;node;pressure_bara\n{NOON};A;50\n"
    assert refusal(PRESSURES, text).code == "conflicting-time-zone"
    assert hours_in_utc(log("timezone", "UTC+2"), timezone="Europe/Bucharest") == [10]


def test_a_zone_that_is_not_clear_is_a_warning():
    assert "Moscova" in warnings(PRESSURES, log("Fus orar", "Moscova"))[0]
    text = f"From 2026-11-01 05:00 UTC\ntime;node;pressure_bara\n{NOON};A;50\n"
    assert "timezone" in warnings(PRESSURES, text)[0]


@pytest.mark.parametrize("offset", ["+99:99", "+14:01", "-15", "+02:60"])
def test_an_impossible_offset_is_refused(offset):
    assert refusal(PRESSURES, f"time;node;pressure_bara\n{NOON}{offset};A;50\n").code == "bad-time"
    assert refusal(PRESSURES, log("timezone", "+15:00")).code == "bad-time"


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("OPCQuality", ["192", "216", "219"], ["0", "24", "64", "88"]),
        ("Quality", ["0xC0", "0xD8"], ["0x00", "0x40"]),
        ("StatusCode", ["0", "0x00960000"], ["0x80000000", "1083179008", "-2147483648"]),
        ("Status code", ["Good", "GoodLocalOverride"], ["BadNoCommunication", "UncertainLastUsableValue"]),
        ("Validity", ["1", "Valid"], ["0", "Invalid"]),
        ("IsGood", ["TRUE"], ["FALSE"]),
        ("Good;Questionable;Substituted", ["True;False;False"], ["False;False;False", "True;True;False", "1;0;1"]),
        ("Quality;QualityDetail;OPCQuality", ["0;192;192", "133;192;192"], ["1;24;24", "16;192;192", "0;192;0"]),
        ("Cod calitate", ["Bună", "192 (Good)"], ["Incertă", "Nevalid"]),
    ],
)
def test_a_reading_that_is_flagged_is_a_gap(heading, good, bad):
    text = log(heading, *good, *bad)
    assert values(PRESSURES, text, "pressure_bara") == [50] * len(good) + [None] * len(bad)
    assert not warnings(PRESSURES, text)


def test_codes_that_may_be_good_or_bad_are_not_guessed():
    assert refusal(PRESSURES, log("quality", "0")).code == "unclear-quality"
    assert "Quality code" in warnings(PRESSURES, log("Quality code", "0", "3"))[0]
    assert values(PRESSURES, log("Quality code", "0", "3"), "pressure_bara", good_quality="0") == [50, None]


@pytest.mark.parametrize(
    "state", ["Arc Off-line", "Over Range", "[-11059] No Good Data For Calculation", "Not Connect", "Fără date", "???"]
)
def test_a_system_state_is_a_gap(state):
    assert values(PRESSURES, f"time;node;pressure_bara\n{NOON};A;{state}\n{NOON};B;5\n", "pressure_bara") == [None, 5]


@pytest.mark.parametrize(
    ("title", "count"), [("Cantități în mii Smc", 1), ("Total lună: 45 mii Smc", 0), ("În Smc", 0)]
)
def test_a_title_in_another_unit_than_the_heading_is_a_warning(title, count):
    text = f"{title}\ngas_day;point;direction;volume_sm3\n2026-11-01;A;entry;5\n"
    assert len(warnings(tables.QUANTITIES.ask("volume_sm3"), text)) == count

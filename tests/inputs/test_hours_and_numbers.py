"""Hours beside dates, numbers that can be read two ways, and detection limits. All data are made up."""

from datetime import UTC, timedelta
from itertools import pairwise

import pytest

from compliance import tables
from forms import write_workbook
from one_table import load, refusal, values, warnings

PRESSURES = tables.PRESSURES
PIPES = tables.PIPES.ask("length_km")
QUANTITIES = tables.QUANTITIES.ask("volume_sm3", optional=["gcv_kwh_sm3"])
GAS_DAY_ON_THE_CLOCK = [*range(7, 24), *range(7)]


def day_of(hours, day="01.11.2026", header="Data;Ora"):
    return "\n".join([f"{header};node;pressure_bara", *(f"{day};{hour};{node};50" for hour in hours for node in "AB")])


def times(text, **settings):
    return values(PRESSURES, text, "time", **settings)[::2]


def ends(text, **settings):
    first, *_, last = times(text, **settings)
    return f"{first:%d %H}", f"{last:%d %H}"


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("clock", ("01 01", "02 00")),
        ("calendar-day", ("01 00", "01 23")),
        ("gas-day", ("01 07", "02 06")),
        ("gas-day-end", ("01 08", "02 07")),
    ],
)
def test_the_setting_says_what_hour_one_is(setting, expected):
    text = day_of(range(1, 25))
    assert ends(text, hour_numbers=setting) == expected
    assert not warnings(PRESSURES, text, hour_numbers=setting)


def test_afternoon_hours_stay_on_the_date_of_their_gas_day():
    hours = ["7:00 AM", "12:00 PM", "1:00 PM", "11:00 PM", "12:00 AM", "6:00 AM"]
    found = times(day_of(hours, header="Zi gazieră;Ora"))
    assert [f"{time:%d %H}" for time in found] == ["01 07", "01 12", "01 13", "01 23", "02 00", "02 06"]


def test_hours_from_one_are_the_clocks_with_a_warning_until_then():
    text = day_of(range(1, 25))
    assert ends(text) == ("01 01", "02 00")
    [warning] = warnings(PRESSURES, text)
    assert "Ora" in warning and "hour_numbers" in warning


@pytest.mark.parametrize("hours", [range(24), [7], [f"{hour:02}:00" for hour in range(1, 25)]])
def test_the_clocks_hours_are_quiet(hours):
    assert not warnings(PRESSURES, day_of(hours))


@pytest.mark.parametrize(("day", "count"), [("28.03.2026", 23), ("24.10.2026", 25)])
def test_numbered_hours_follow_each_other_when_clocks_change(day, count):
    found = times(day_of(range(1, count + 1), day), hour_numbers="gas-day")
    assert (found[0].hour, found[-1].hour) == (7, 6)
    assert {b.astimezone(UTC) - a.astimezone(UTC) for a, b in pairwise(found)} == {timedelta(hours=1)}
    one_more = f"Data;Ora;node;pressure_bara\n{day};{count + 1};A;50\n"
    assert "no such hour" in refusal(PRESSURES, one_more, hour_numbers="gas-day").message


def test_hour_25_names_the_setting():
    assert "hour_numbers" in refusal(PRESSURES, "Data;Ora;node;pressure_bara\n24.10.2026;25;A;50\n").mend


def test_a_range_of_hours_stands_for_its_start():
    assert ends(day_of([f"{hour:02}-{hour + 1:02}" for hour in range(24)])) == ("01 00", "01 23")
    ranges = [f"{hour:02}:00 - {hour + 1:02}:00" for hour in GAS_DAY_ON_THE_CLOCK]
    assert ends(day_of(ranges, header="Data;Interval orar")) == ("01 07", "02 06")
    rows = [f"01.11.2026 {hour:02}:00-{hour + 1:02}:00;{node};50" for hour in (7, 8, 9) for node in "AB"]
    assert ends("\n".join(["time;node;pressure_bara", *rows])) == ("01 07", "01 09")


def test_the_night_of_a_gas_day_is_on_the_next_date():
    assert ends(day_of(GAS_DAY_ON_THE_CLOCK, header="Zi gazieră;Ora")) == ("01 07", "02 06")
    text = day_of(GAS_DAY_ON_THE_CLOCK)
    assert "clock-in-gas-day" in warnings(PRESSURES, text)[0]
    assert ends(text, hour_numbers="clock-in-gas-day") == ("01 07", "02 06")


@pytest.mark.parametrize("heading", ["Data", "Zi gazieră", "time"])
def test_a_date_alone_is_the_start_of_the_gas_day(heading):
    read = load(PRESSURES, f"{heading};node;pressure_bara\n01.11.2026;A;50\n", timezone="UTC")
    assert f"{read.tables['pressures'].frame['time'][0]:%d %H:%M}" == "01 07:00"
    assert [finding.rule.code for finding in read.findings] == ["input-dates-only"]


def lengths(*cells, heading="length_km"):
    return "\n".join([f"pipe;{heading}", *(f"P{number};{cell}" for number, cell in enumerate(cells))])


def volumes(gcv, **points):
    rows = [
        f"2026-11-{day:02};{point};exit;{cell};{gcv}" for point in points for day, cell in enumerate(points[point], 1)
    ]
    return "\n".join(["gas_day;point;direction;volume_sm3;gcv_kwh_sm3", *rows])


@pytest.mark.parametrize(
    ("table", "text", "cell", "mark"),
    [
        (PIPES, lengths("48,2", "112,5", "18,7", "1.250"), "1.250", ","),
        (PIPES, lengths("48", "112", "1.250", "18,7"), "1.250", ","),
        (tables.PIPES.ask("length_km", "diameter_mm"), "pipe;length_km;diameter_mm\nP;1.250;500,5", "1.250", ","),
        (PIPES, lengths("4.2", "12.5", "0.7", "1,250"), "1,250", "."),
        (PIPES, lengths("8200", "12500.5", "12.000", heading="length_m"), "12.000", "."),
        (QUANTITIES, volumes("10.5", A=["11850", "12.000", "12100"], B=["15", "9"]), "12.000", "."),
        (QUANTITIES, volumes("10.5", A=["4490016", "4490100"], B=["12.000", "11.850"]), "12.000", "."),
    ],
)
def test_a_number_that_its_column_speaks_against_is_a_warning(table, text, cell, mark):
    [warning] = warnings(table, text)
    assert f" {cell} was read" in warning and f'decimal_mark = "{mark}"' in warning
    assert not warnings(table, text, decimal_mark=mark)


@pytest.mark.parametrize(
    ("table", "text"),
    [
        (PIPES, lengths("48.2", "112.5", "18.7", "1.250")),
        (PIPES, lengths("48,2", "112,5", "1,250", "0,075")),
        (PIPES, lengths("850", "48.200", "112.500", "1.250,5", heading="length_m")),
        (QUANTITIES, volumes("10,5", A=["4.490.016", "4.490.100"], B=["12.000", "11.850"], C=["15", "950", "1.020"])),
        (QUANTITIES, volumes("10,5", B=["12.000", "11.850"], C=["15", "12"])),
        (QUANTITIES, volumes("10.603", A=["4490016.125", "4490100"], B=["12.125", "11.850"])),
    ],
)
def test_sound_numbers_are_quiet(table, text):
    assert not warnings(table, text)


def test_only_the_text_cells_of_a_workbook_are_in_doubt(tmp_path):
    def book(cell):
        rows = [["pipe", "length_m"], ["A", 8200], ["B", 12500], ["C", "9500.5"], ["D", cell]]
        write_workbook(tmp_path / "pipes.xlsx", {"pipes": rows})
        return (tmp_path / "pipes.xlsx").read_bytes()

    assert "12.125" in warnings(PIPES, book("12.125"), ending="xlsx")[0]
    assert not warnings(PIPES, book(12.125), ending="xlsx")


def test_an_implausible_number_is_told_its_cause():
    problem = refusal(PIPES, lengths("48,2", "12.000"))
    assert (problem.code, problem.value) == ("implausible-value", "12.000")
    assert "decimal_mark" in problem.mend


@pytest.mark.parametrize("cell", ["<0.01", "< 0,001", "n.d.", "urme", "Traces", "<LOD", "N/D", "absent", "SLD"])
def test_a_component_below_the_detection_limit_is_zero(cell):
    read = load(tables.COMPOSITIONS, f"gas;component;mole_percent\nG;methane;100\nG;helium;{cell}\n")
    assert read.tables["compositions"].frame["mole_percent"].to_list() == [100, 0]
    assert "input-below-detection" in [finding.rule.code for finding in read.findings]
    assert refusal(PIPES, lengths(cell)).code == "bad-number"


def test_a_wide_limit_is_no_detection_limit():
    assert refusal(tables.COMPOSITIONS, "gas;component;mole_percent\nG;methane;100\nG;ethane;<5\n").code == "bad-number"

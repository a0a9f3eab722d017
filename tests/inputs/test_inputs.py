from datetime import date, time

import polars as pl
import pytest
from pytest import approx

import compliance
from compliance.basics.gasdays import Calendar
from compliance.basics.units import conversion, split_name, unit_named
from compliance.inputs.words.times import parse_times, settle_repeated_hour
from projects import MONTH, linepack_of

BAD_CELLS = [
    ("pipes.csv", "P1,A,B,50,", "P1,A,B,0,", "impossible-value", 2, "length_km", "0"),
    ("pipes.csv", "20,400", "20,0", "impossible-value", 3, "diameter_mm", "0"),
    ("pipes.csv", "20,400", "20,0.4", "implausible-value", 3, "diameter_mm", "0.4"),
    ("pipes.csv", "20,400", "20,", "empty-cell", 3, "diameter_mm", None),
    ("pipes.csv", "20,400", "20,wide", "bad-number", 3, "diameter_mm", "wide"),
    ("pipes.csv", "20,400", "20,nan", "bad-number", 3, "diameter_mm", "nan"),
    ("pipes.csv", "P2,", "P1,", "duplicate-key", 3, "pipe", "P1"),
    ("pipes.csv", "P1,A,B", "P1,A,A", "same-ends", 2, "to_node", "A"),
    ("pipes.csv", "500,0.05,Z,30", "500,0.05,Z,65", "limits-reversed", 2, "min_pressure_bara", "65"),
    ("pipes.csv", "500,0.05,Z", "500,0.05,Y", "unknown-zone", 2, "zone", "Y"),
    ("pressures.csv", "11-02 07:00,A,50", "11-02 07:00,A,-3", "impossible-value", 5, "pressure_bara", "-3"),
    ("pressures.csv", "11-02 07:00,A,50", "11-02 07:00,A,5000", "implausible-value", 5, "pressure_bara", "5000"),
    ("pressures.csv", "11-02 07:00,A,50", "11-02 07:00,X,50", "unknown-node", 5, "node", "X"),
    ("pressures.csv", "11-02 07:00,A,50", "11-01 05:00Z,A,50", "duplicate-key", 5, "node", "A"),
    ("pressures.csv", "11-02 07:00,A,50", "11-31 07:00,A,50", "bad-time", 5, "time", "2026-11-31 07:00"),
    ("pressures.csv", "11-02 07:00,A,50", "03-29 03:30,A,50", "skipped-hour", 5, "time", "2026-03-29 03:30"),
    ("temperatures.csv", "11-01 07:00,S1,Z,9", "11-01 07:00,S1,Z,282", "implausible-value", 2, "temperature_c", "282"),
    ("quantities.csv", "10-31,E1,entry", "10-31,E1,inlet", "bad-choice", 2, "direction", "inlet"),
    (
        "quantities.csv",
        "10-31,E1,entry,3000000,10",
        "10-31,E1,entry,3000000,38",
        "implausible-value",
        2,
        "gcv_kwh_sm3",
        "38",
    ),
]


@pytest.mark.parametrize(("file", "old", "new", "code", "row", "column", "value"), BAD_CELLS)
def test_a_bad_cell_is_named(small, file, old, new, code, row, column, value):
    small.change(file, old, new)
    found = [(problem.code, problem.file, problem.row, problem.column, problem.value) for problem in small.problems()]
    assert found == [(code, file, row, column, value)]


def test_a_decimal_comma_never_shifts_the_columns(small):
    small.change("pressures.csv", "11-02 07:00,A,50", "11-02 07:00,A,50,5")
    assert [(problem.code, problem.row) for problem in small.problems()] == [("extra-cells", 5)]


@pytest.mark.parametrize(
    ("file", "old", "new", "choice"),
    [
        ("pressures.csv", "pressure_bara", "pressure_bar", "pressure_barg"),
        ("pressures.csv", "pressure_bara", "pressure", "pressure_kpaa"),
        ("quantities.csv", "volume_sm3", "volume_m3", "volume_nm3"),
        ("pipes.csv", "max_pressure_bara", "max_pressure_bar", "max_pressure_barg"),
        ("compliance.toml", "critical_pressure_bara", "critical_pressure_bar", "critical_pressure_mpaa"),
    ],
)
def test_an_unclear_unit_is_refused_with_the_choices(small, file, old, new, choice):
    small.change(file, old, new)
    (problem,) = small.problems()
    assert problem.code == "unclear-unit" and choice in problem.mend


def test_problems_of_all_files_come_at_once_grouped_and_capped(small):
    small.change("pressures.csv", ",A,50", ",A,5000")
    small.change("pipes.csv", "20,400", "20,0")
    (small.folder / "quantities.csv").unlink()
    with pytest.raises(compliance.InputError) as refused:
        small.check(MONTH)
    text = str(refused.value)
    assert text.startswith("33 problems") and "and 23 more" in text and text.count("Mend:") == 3


@pytest.mark.parametrize(
    ("name", "value", "si"),
    [
        ("p_barg", 10, 1_101_325),
        ("p_kpaa", 500, 5e5),
        ("p_mpag", 1, 1_101_325),
        ("p_psia", 14.695949, 101_325),
        ("p_kgfcm2g", 55, 5_494_982.5),
        ("t_c", 15, 288.15),
        ("d_in", 12, 0.3048),
        ("v_nm3", 273.15, 288.15),
        ("q_nm3_d", 86_400 * 273.15, 288.15),
        ("h_mj_nm3", 288.15, 273.15e6),
        ("e_mwh_d", 24, 1e6),
    ],
)
def test_units_by_their_definitions(name, value, si):
    unit = split_name(name)[1]
    scale, shift = conversion(unit, type(unit)("SI", unit.kind), 101_325)
    assert value * scale + shift == approx(si)
    assert unit_named(unit.name) == unit


def test_other_units_give_the_same_result(small):
    small.change("compliance.toml", "critical_pressure_bara = 46.0", "critical_pressure_kpag = 4500")
    small.change("compliance.toml", "[gas]", "atmospheric_pressure_kpaa = 100\n[gas]")
    small.pressures({"A": 4.9, "B": 4.4, "C": 3.9})
    small.change("pressures.csv", "pressure_bara", "pressure_mpag")
    small.compute()
    assert small.row("linepack_pipes", 1, pipe="P1")["linepack_sm3"] == approx(linepack_of(50, 45, 50, 500))


def test_a_flow_given_as_energy_needs_a_calorific_value(small):
    small.flows({"P1": 24_000_000})
    small.change("flows.csv", "flow_sm3_h", "flow_kwh_d")
    assert small.problems()[0].code == "needs-calorific-value"
    small.run(MONTH, reports=(), overrides={"gas.gcv_kwh_sm3": 10})
    assert small.row("linepack_pipes", 1, pipe="P1")["flow_sm3_h"] == approx(100_000)


def test_identifiers_stay_text_and_blank_lines_keep_row_numbers(small):
    small.change("pipes.csv", "\nP2,", "\n\n0001,")
    small.compute()
    assert small.explain("pipes.length_km", {"pipe": "0001"}).source["cell"] == "D4"


def test_a_misspelt_optional_column_is_reported(small):
    small.change("pipes.csv", "roughness_mm", "roughnes_mm")
    small.compute()
    assert "roughnes_mm" in small.message("input-unread-column")


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("[methods.anre-linepack]", "[methods.anre-linepack]\ncompresibility = 'aga'", "Did you mean compressibility?"),
        ("[methods.anre-linepack]", "[methods.anre-linepak]", "Did you mean anre-linepack?"),
        ("[methods.anre-linepack]", "[methods.anre-linepack]\ncompressibility = 'agaa'", "Did you mean aga?"),
        ("[methods.anre-linepack]", "", "no method is named"),
        ("Europe/Bucharest", "Europe/Bucarest", "Did you mean Europe/Bucharest?"),
        ("critical_pressure_bara = 46.0", "", "needs its critical-constants"),
        ("16.62", '"16.62"', "must be a number"),
        ("[gas]", "[gas", "line 5"),
    ],
)
def test_bad_settings(small, old, new, expected):
    small.change("compliance.toml", old, new)
    assert expected in str(compliance.InputError(small.problems()))


@pytest.mark.parametrize(("month", "day", "hours"), [(10, 24, 25), (3, 28, 23)])
def test_the_gas_day_over_a_clock_change(month, day, hours):
    days = Calendar(date(2026, month, 1), "Europe/Bucharest", time(7)).days()
    lengths = (days["end"] - days["start"]).dt.total_hours()
    assert lengths[day - 1] == hours and lengths.sum() == 30 * 24 + hours


@pytest.mark.parametrize(
    ("clock", "utc"),
    [
        ("02:30 03:00 03:30 03:00 03:30 04:00", "23:30 00:00 00:30 01:00 01:30 02:00"),
        ("04:00 03:30 03:00 03:30 03:00 02:30", "02:00 01:30 01:00 00:30 00:00 23:30"),
        ("03:00 03:00 03:30 03:30", "00:00 01:00 00:30 01:30"),
        ("02:00 03:00 04:00", "23:00 None 02:00"),
    ],
)
def test_the_repeated_hour_is_told_by_the_order_of_the_log(clock, utc):
    times = parse_times(pl.Series([f"2026-10-25 {each}" for each in clock.split()]), "Europe/Bucharest")
    instants = settle_repeated_hour(times, pl.DataFrame({"node": ["A"] * len(times)}))
    assert " ".join(map(str, instants.dt.convert_time_zone("UTC").dt.to_string("%H:%M"))) == utc

"""Meter indexes, energies and dates in service. The data are made up."""

import pytest
from pytest import approx

from metering import load, refused, starts, volumes, warnings


def indexes(*values, heading="Index (Smc)"):
    """One for each day from 31 October."""
    days = ("2026-10-31", "2026-11-01", "2026-11-02", "2026-11-03")
    return [
        f"gas_day,point,direction,{heading}",
        *(f"{day},A,exit,{value}" for day, value in zip(days, values, strict=False)),
    ]


@pytest.mark.parametrize("heading", ["Index (Smc)", "index_sm3", "volume_sm3", "Meter index [Sm3]"])
def test_an_index_at_the_end_of_its_day(heading):
    inputs = load(indexes(9_000_000_100, 9_000_000_130, 9_000_000_170, heading=heading), meter_index="end")
    assert volumes(inputs) == {1: 30, 2: 40}
    assert not warnings(inputs)


def test_an_index_at_the_start_of_its_day_needs_the_next():
    rows = ["gas_day,point,direction,index_sm3", "2026-11-29,A,exit,100", "2026-11-30,A,exit,130"]
    assert volumes(load([*rows, "2026-12-01,A,exit,170"], meter_index="start")) == {29: 30, 30: 40}
    [problem] = refused(rows, meter_index="start")
    assert problem.code == "interval-gap" and "2026-11-30" in problem.message


def test_hourly_indexes():
    times = starts(days=31)[: 30 * 24 + 1]
    rows = ["time,point,direction,index_sm3", *(f"{t:%Y-%m-%d %H:%M},A,exit,{n * n}" for n, t in enumerate(times))]
    expected = {day: (24 * day) ** 2 - (24 * day - 24) ** 2 for day in range(1, 31)}
    assert volumes(load(rows, meter_index="start")) == expected
    assert volumes(load(rows, meter_index="end", time_marks="end")) == expected
    assert "time_marks" in refused(rows, meter_index="end")[0].mend


def test_a_missing_index_is_a_gap_and_not_a_double_day():
    rows = indexes(100, 130, 170, 200)
    del rows[3]
    assert [problem.code for problem in refused(rows, meter_index="end")] == ["interval-gap"]


def test_an_index_is_never_taken_for_a_volume():
    [problem] = refused(indexes(100, 130))
    assert problem.column == "Index (Smc)" and "meter_index" in problem.mend


def test_rollover_is_by_a_setting():
    rows = indexes(940, 980, 15, 45)
    [problem] = refused(rows, meter_index="end")
    assert (problem.code, problem.row, problem.column, problem.value) == ("falling-index", 4, "Index (Smc)", "15")
    assert volumes(load(rows, meter_index="end", rollover_sm3=1000)) == {1: 40, 2: 35, 3: 30}


def test_a_new_meter_is_not_a_rollover():
    assert refused(indexes(640, 680, 15, 45), meter_index="end", rollover_sm3=1000)[0].row == 4
    rows = indexes("10,M1", "20,M1", "35,M2", heading="index_sm3,Serie contor")
    assert [(problem.code, problem.row) for problem in refused(rows, meter_index="end")] == [("meter-changed", 4)]
    assert warnings(load(indexes(10, 20, 9000, 9010), meter_index="end")) == ["input-index-jump"]


def test_an_old_and_a_new_index_need_no_setting():
    heading = "Index vechi (Smc),Index nou (Smc),Contor"
    inputs = load(indexes("100,110,M1", "110,130,M1", "0,25,M2", heading=heading))
    assert volumes(inputs) == {31: 10, 1: 20, 2: 25}
    assert not warnings(inputs)
    assert warnings(load(indexes("100,110,M1", "115,130,M1", heading=heading))) == ["input-index-skips"]
    assert refused(indexes("100,110,M1", "110,90,M1", heading=heading))[0].code == "falling-index"


def energies(heading, *cells):
    rows = (f"2026-11-0{day};A;entry;{each}" for day, each in enumerate(cells, 1))
    return [f"gas_day;point;direction;volume_sm3;{heading}", *rows]


@pytest.mark.parametrize(
    ("heading", "energy"),
    [
        ("energy_mwh", "10500"),
        ("Energie (GWh)", "10,5"),
        ("Cantitate [kWh]", "10500000"),
        ("Energia totală, GJ", "37800"),
        ("MWh", "10500"),
        ("Energie (mii kWh)", "10500"),
    ],
)
def test_energy_gives_the_calorific_value(heading, energy):
    inputs = load(energies(heading, f"1000000;{energy}", "0;0"))
    assert inputs.tables["quantities"].frame["gcv_kwh_sm3"].to_list() == [approx(10.5), None]
    assert not warnings(inputs)


def test_amounts_per_day_in_a_table_by_the_day():
    inputs = load(["Data;Punct;Sens;Volum (Smc/zi);Energie (MWh/zi)", "24.10.2026;A;intrare;1000;10,5"])
    assert inputs.tables["quantities"].frame.select("volume_sm3", "gcv_kwh_sm3").row(0) == approx((1000, 10.5))


def test_a_net_energy_is_not_taken_for_the_gross():
    inputs = load(energies("Energie PCI (MWh);Cantitate de energie [MWh 15°C/15°C]", "1000;9,5;10,5"))
    assert inputs.tables["quantities"].frame["gcv_kwh_sm3"].item() == approx(10.5)


def test_a_stated_calorific_value_wins_and_is_checked():
    heading = "energy_mwh;gcv_kwh_sm3"
    inputs = load(energies(heading, "1000000;10501;10,5", "1000000;10400;", "30;0;10,5"))
    assert inputs.tables["quantities"].frame["gcv_kwh_sm3"].to_list() == approx([10.5, 10.4, 10.5])
    assert not warnings(inputs)
    assert warnings(load(energies(heading, "1000000;11000;10,5"))) == ["input-energy-disagrees"]
    assert warnings(load(energies(heading, "0;500;"))) == ["input-energy-disagrees"]
    assert "input-energy-unread" in warnings(load(energies(heading, "1000000;see note;10,5")))


def test_hourly_energy_is_kept():
    rows = (f"{t:%Y-%m-%d %H:%M},A,entry,{1000 * (n % 2)},{11 * (n % 2)}" for n, t in enumerate(starts(days=1)))
    day = load(["time,point,direction,volume_sm3,energy_mwh", *rows]).tables["quantities"].frame
    assert day.select("volume_sm3", "gcv_kwh_sm3").row(0) == approx((12_000, 11))


def test_gas_outside_the_dates_in_service_is_a_warning():
    files = {"quantities.csv": energies("gcv_kwh_sm3", "0;", "5;10", "5;10")}
    header = "point,in_service_from,out_of_service_from"
    assert not warnings(load(files | {"metering_points.csv": [header, "A,2026-11-02,", "Old,,2026-11-01"]}))
    assert warnings(load(files | {"metering_points.csv": [header, "A,,2026-11-03"]})) == ["input-out-of-service"]
    assert warnings(load(files | {"metering_points.csv": [header, "B,2026-11-02,"]})) == ["input-point-not-metered"]

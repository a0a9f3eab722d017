"""Quantities by the hour or another interval. The data are made up."""

from datetime import UTC, date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from compliance import Column, tables
from metering import gas_day, later, load, refused, starts, volumes, warnings

HEADER = "time,point,direction,volume_sm3,gcv_kwh_sm3"
DAILY = "gas_day,point,direction,volume_sm3,gcv_kwh_sm3"
FORMS = {
    "time": lambda t: f"{t:%Y-%m-%d %H:%M}",
    "gas_day": lambda t: f"{t:%d.%m.%Y %H:%M}",
    "Timestamp": lambda t: t.isoformat(),
    "Time (UTC)": lambda t: f"{t.astimezone(UTC):%Y-%m-%d %H:%M}",
    "Data;Ora": lambda t: f"{t:%d.%m.%Y;%H:%M}",
    "Date;Hour": lambda t: f"{t:%Y-%m-%d};{t.hour}",
    "Date;Hour UTC": lambda t: f"{t.astimezone(UTC):%Y-%m-%d;%H:%M}",
    "Ziua;Ora": lambda t: f"{gas_day(t):%d.%m.%Y};{t:%H:%M}",
    "Zi gazieră;Interval orar": lambda t: f"{gas_day(t):%d.%m.%Y};{t:%H:%M} - {later(t):%H:%M}",
    "gas_day;hour": lambda t: f"{t:%Y-%m-%d;%H:%M}",
    "Gas day;Hour no": lambda t: (
        f"{gas_day(t)};{[each.isoformat() for each in starts(gas_day(t), 1)].index(t.isoformat()) + 1}"
    ),
    "gas_day;time": lambda t: f"{gas_day(t)};{t:%Y-%m-%d %H:%M}",
    "De la;Până la": lambda t: f"{t:%d.%m.%Y %H:%M};{later(t):%d.%m.%Y %H:%M}",
    "From;To": lambda t: f"{t:%Y-%m-%d %H:%M};{later(t, timedelta(minutes=59)):%Y-%m-%d %H:%M}",
    "Data;Ora început;Ora sfârșit": lambda t: f"{t:%d.%m.%Y;%H:%M};{later(t):%H:%M}",
    "Period end": lambda t: f"{later(t):%Y-%m-%d %H:%M}",
    "Gas day;Hour ending": lambda t: f"{gas_day(t)};{later(t):%H:%M}",
}


def hourly(times, point="A"):
    return [f"{time:%Y-%m-%d %H:%M},{point},entry,10,10" for time in times]


@pytest.mark.parametrize("headings", FORMS)
@pytest.mark.parametrize(("first", "hours"), [(date(2026, 10, 23), 25), (date(2026, 3, 27), 23)])
def test_each_form_gives_gas_days_of_their_own_length(headings, first, hours):
    # The three days have 1, 2 and 3 Sm³ in each hour, so an hour on the wrong day shows.
    rows = [f"{FORMS[headings](t)};A;intrare;{(gas_day(t) - first).days + 1}" for t in starts(first, days=3)]
    inputs = load([f"{headings};Punct;Sens;Volum (Smc)", *rows], month=first.replace(day=1))
    assert volumes(inputs) == {first.day: 24, first.day + 1: 2 * hours, first.day + 2: 72}
    assert not warnings(inputs)


@pytest.mark.slow
@settings(max_examples=10)
@given(st.sampled_from([15, 30, 60, 120, 720]), st.randoms(use_true_random=True))
def test_volume_and_energy_are_kept_in_any_order_of_rows(minutes, random):
    rows = [(time, random.randint(1, 999), random.choice([9, 10, 12])) for time in starts(minutes=minutes)]
    random.shuffle(rows)
    days = load([HEADER, *(f"{t:%Y-%m-%d %H:%M},A,exit,{v},{h}" for t, v, h in rows)]).tables["quantities"].frame
    assert len(days) == 2
    for day in days.to_dicts():
        own = [(v, h) for t, v, h in rows if gas_day(t) == day["gas_day"]]
        assert day["volume_sm3"] == sum(v for v, _ in own)
        assert day["volume_sm3"] * day["gcv_kwh_sm3"] == approx(sum(v * h for v, h in own))


@pytest.mark.parametrize("missing", [0, 5, 23, 24, 47])
def test_a_missing_hour_is_never_summed_short(missing):
    times = starts()
    gone = times.pop(missing)
    [problem] = refused([HEADER, *hourly(times)])
    assert (problem.code, problem.file) == ("interval-gap", "quantities.csv")
    assert f"1 h of gas day {gas_day(gone)}" in problem.message and f"{gone:%Y-%m-%d %H:%M}" in problem.message


@pytest.mark.parametrize("cell", ["", "Bad", "-9999"])
def test_an_hour_with_no_volume_is_a_gap(cell):
    rows = hourly(starts())
    rows[3] = rows[3].replace("entry,10", f"entry,{cell}")
    assert [(problem.code, problem.row) for problem in refused([HEADER, *rows])] == [("interval-gap", 5)]


def test_a_day_with_only_its_first_hour_is_not_a_daily_row():
    assert refused([HEADER, *hourly(starts()[:25])])[0].code == "interval-gap"


def test_part_days_outside_the_month_are_left_out_and_their_intervals_kept():
    inputs = load([HEADER, *hourly(starts(date(2026, 10, 31))[17:])])
    assert volumes(inputs) == {1: 240}
    assert "input-part-days" in [finding.rule.code for finding in inputs.findings]
    assert len(inputs.tables["quantity_intervals"]) == 31
    assert not warnings(inputs)


def test_one_entry_with_a_gap_on_the_eve_of_the_month_is_a_warning():
    times = starts(date(2026, 10, 31))
    assert warnings(load([HEADER, *hourly(times), *hourly(times[:3] + times[4:], "B")])) == ["input-part-entry-day"]


def test_hours_from_one_count_from_midnight_only_where_the_file_shows_it():
    header = "Data,Ora,point,direction,volume_sm3"
    by_calendar = load([header, *(f"{t:%Y-%m-%d},{t.hour + 1},A,entry,{gas_day(t).day}" for t in starts())])
    by_gas_day = load([header, *(f"{gas_day(t)},{(t.hour - 7) % 24 + 1},A,entry,{gas_day(t).day}" for t in starts())])
    assert volumes(by_calendar) == volumes(by_gas_day) == {1: 24, 2: 48}
    assert (warnings(by_calendar), warnings(by_gas_day)) == ([], ["input-hours-of-gas-day"])


@pytest.mark.parametrize("heading", ["Zi gazieră", "Data"])
def test_hours_across_the_top(heading):
    hours = ",".join(f"{time:%H:%M}" for time in starts(days=1))
    rows = [f"2026-11-0{day},A,entry," + ",".join([str(day)] * 24) for day in (1, 2)]
    assert volumes(load(["Volume orare [Smc]", f"{heading},Punct,Sens,{hours}", *rows])) == {1: 24, 2: 48}


def test_a_zone_and_a_flag_beside_a_date_and_an_hour_are_believed():
    header = "date,hour,timezone,point,direction,volume_sm3,quality"
    rows = [f"{time.astimezone(UTC):%Y-%m-%d,%H:%M},UTC,A,entry,1,Good" for time in starts()]
    assert volumes(load([header, *rows])) == {1: 24, 2: 24}
    rows[7] = rows[7].replace("Good", "Bad")
    assert refused([header, *rows])[0].code == "interval-gap"


@pytest.mark.parametrize(("date_and_hour", "code"), [("2026-11-01,٣", "bad-time"), (",07:00", "empty-cell")])
def test_a_faulty_date_or_hour_names_its_row(date_and_hour, code):
    rows = [f"{time:%Y-%m-%d,%H:%M},A,entry,1" for time in starts()]
    problems = refused(["date,hour,point,direction,volume_sm3", f"{date_and_hour},A,entry,1", *rows[1:]])
    assert [(problem.code, problem.row) for problem in problems] == [(code, 2)]


def test_a_file_of_hours_with_nothing_but_totals_has_no_rows():
    rows = ["date,hour,point,direction,volume_sm3", "2026-11-01,07:00,A,Total,1", "2026-11-01,08:00,A,Total,1"]
    assert [problem.code for problem in refused(rows)] == ["empty-table"]


def test_times_that_look_like_ends():
    rows = [HEADER, *hourly(map(later, starts()))]
    assert volumes(load(rows)) == {1: 240, 2: 240}
    assert warnings(load(rows)) == ["input-times-as-ends"]
    assert not warnings(load(rows, time_marks="end"))
    assert refused(rows, time_marks="start")[0].code == "interval-gap"


@pytest.mark.parametrize("header", [HEADER, DAILY])
def test_a_daily_row_may_bear_the_start_of_its_gas_day(header):
    days = ("2026-11-01", "2026-11-02", "2026-11-04")
    assert volumes(load([header, *(f"{day} 07:00,A,entry,5,10" for day in days)])) == {1: 5, 2: 5, 4: 5}
    [problem, *_] = refused([header, *(f"{day} 06:00,A,entry,5,10" for day in days)])
    assert problem.code == "interval-across-days" and "gas_day_start" in problem.mend


def test_daily_and_hourly_files_mix_but_not_for_one_day():
    files = {"quantities-1.csv": [HEADER, *hourly(starts())]}
    files["quantities-2.csv"] = [DAILY, "2026-11-03,A,entry,7,10", "2026-11-01,B,exit,9,"]
    inputs = load(files)
    assert (volumes(inputs), volumes(inputs, "B")) == ({1: 240, 2: 240, 3: 7}, {1: 9})
    files["quantities-2.csv"].append("2026-11-02,A,entry,240,10")
    [problem, *_] = refused(files)
    assert problem.code == "overlapping-intervals" and "quantities-2.csv" in str(problem)


def test_one_file_may_have_a_point_by_the_day():
    inputs = load([HEADER, *hourly(starts()), "2026-11-01,B,exit,1,", "2026-11-02,B,exit,2,"])
    assert volumes(inputs, "B") == {1: 1, 2: 2}


def test_a_row_between_the_hours_is_refused():
    [problem, *_] = refused([HEADER, *hourly(starts()), "2026-11-01 09:30,A,entry,5,10"])
    assert problem.code == "overlapping-intervals"


def test_a_repeated_hour_is_one_problem():
    rows = hourly(starts())
    assert [problem.code for problem in refused([HEADER, *rows, rows[4]])] == ["duplicate-key"]


def test_an_idle_hour_needs_no_calorific_value_and_a_flowing_one_does():
    rows = hourly(starts())
    rows[0] = rows[0].replace("10,10", "0,")
    rows[30] = rows[30].replace("10,10", "10,")
    inputs = load([HEADER, *rows])
    quantities = inputs.tables["quantities"]
    assert quantities.frame["gcv_kwh_sm3"].to_list() == [10, None]
    assert warnings(inputs) == ["input-part-gcv"]
    [problem] = quantities.problems([False, True], "gap", "gcv_kwh_sm3", "", "")
    assert (quantities.file, problem.file, problem.row) == ("quantities.csv", "quantities.csv", 32)


def test_further_columns_are_summed_or_hold_all_day():
    extra = [Column("mass_kg", "Mass"), Column("shipper", "Shipper", "text")]
    table = tables.QUANTITIES.ask("volume_sm3", extra=extra)
    rows = ["time,point,direction,volume_sm3,mass_kg,shipper", *(f"{row},S" for row in hourly(starts(days=1)))]
    assert load(rows, table).tables["quantities"].frame.select("mass_kg", "shipper").rows() == [(240, "S")]
    rows[5] += "2"
    assert [(problem.code, problem.row) for problem in refused(rows, table)] == [("changes-within-day", 6)]


@pytest.mark.parametrize(
    ("heading", "sm3"), [("flow_sm3_h", 1), ("Debit mediu (Smc/h)", 1), ("Volum (mii Smc/h)", 1000)]
)
@pytest.mark.parametrize("when", ["time", "Data;Ora", "Gas day;Hour ending"])
def test_a_flow_per_hour_is_the_volume_of_an_hour(when, heading, sm3):
    first = date(2026, 10, 24)
    rows = [f"{FORMS[when](t)};A;entry;{gas_day(t).day}" for t in starts(first)]
    inputs = load([f"{when};point;direction;{heading}", *rows], month=first.replace(day=1))
    assert volumes(inputs) == approx({24: 25 * 24 * sm3, 25: 24 * 25 * sm3})
    assert not warnings(inputs)


@pytest.mark.parametrize("minutes", [15, 120, 1440])
def test_a_flow_per_hour_is_not_the_volume_of_another_interval(minutes):
    problems = refused([HEADER.replace("volume_sm3", "flow_sm3_h"), *hourly(starts(minutes=minutes))])
    assert {(problem.code, problem.column) for problem in problems} == {("flow-not-hourly", "flow_sm3_h")}


def test_a_peak_flow_is_no_volume():
    assert refused([HEADER.replace("volume_sm3", "Debit maxim (Smc/h)"), *hourly(starts())])

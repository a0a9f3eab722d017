"""Input that is well-formed and cannot be so. All of it is made up."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from compliance.basics.gasdays import Calendar
from compliance.inputs.doubts.gauges import gauges_at_zero
from compliance.inputs.doubts.names import nodes_twice, pipes_twice
from compliance.inputs.doubts.sizes import odd_bores, odd_lengths, sizes_against_flows
from compliance.inputs.doubts.volumes import rising_volumes
from projects import DAYS, flow_of

NOVEMBER = Calendar(date(2026, 11, 1), "UTC", time(6))
TRUNK = [("Arad-Deva", "Arad", "Deva", 150, 600), ("Deva-Sibiu", "Deva", "Sibiu", 110, 600)]


def register(*rows):
    columns = {"pipe": str, "from_node": str, "to_node": str, "length_km": float, "diameter_mm": float}
    return pl.DataFrame([*TRUNK, *rows], columns, orient="row")


def subjects(findings):
    return [finding.about for finding in findings]


def log(item, column, values, hours=range(3)):
    start = datetime(2026, 11, 1, 6, tzinfo=ZoneInfo("UTC"))
    rows = [(start + timedelta(hours=hour), name, float(value)) for hour in hours for name, value in values.items()]
    return pl.DataFrame(rows, ["time", item, column], orient="row")


@pytest.mark.parametrize(
    "row",
    [
        ("Arad - Deva", "Arad", "Deva", 150, 600),
        ("Arad–Devă", "Arad", "Deva", 149, 598),
        ("AradDeva", "Arad", "Ilia", 150, 600),
        ("Deva-Arad", "Deva", "Arad", 151, 600),
        ("Arad-Deva (2)", "Arad", "Deva", 150, 600),
        ("Arad-Dva", "Arad", "Deva", 150, 600),
        ("Magistrala de vest", "Deva", "Arad", 150, 600),
    ],
)
def test_one_pipe_entered_twice(row):
    assert subjects(pipes_twice(register(row))) == [f"pipe {row[0]}"]


@pytest.mark.parametrize(
    "name", ["Arad-Deva II", "Arad-Deva fir 2", "Arad-Deva bis", "Dublare Arad-Deva", "Arad-Deva B"]
)
def test_a_twin_line_is_no_repeat(name):
    assert not subjects(pipes_twice(register((name, "Arad", "Deva", 150, 600))))


def test_numbered_pipes_and_a_replacement_are_no_repeats():
    numbered = register(
        ("P1-1", "X", "Y", 5, 300), ("P11", "X", "Y", 5, 300), ("7", "U", "V", 5, 300), ("8", "U", "V", 5, 300)
    )
    assert not subjects(pipes_twice(numbered))
    replaced = register(("Magistrala nouă", "Arad", "Deva", 150, 600)).with_columns(
        in_service_from=pl.Series([None, None, date(2026, 11, 9)]),
        out_of_service_from=pl.Series([date(2026, 11, 9), None, None]),
    )
    assert not subjects(pipes_twice(replaced))


def test_one_node_under_two_spellings():
    assert subjects(nodes_twice(register(("Racord", "Devă", "Brad", 9, 200)))) == ["node Devă"]
    assert not subjects(nodes_twice(register(("Racord", "Deva 2", "Brad", 9, 200))))


@pytest.mark.parametrize(
    ("row", "is_odd"),
    [
        (("inches", "Sibiu", "Brad", 3, 24), True),
        (("centimetres", "Sibiu", "Brad", 80, 60), True),
        (("centimetres in a loop", "Sibiu", "Arad", 12, 60), True),
        (("a zero too many", "Sibiu", "Brad", 12, 2500), True),
        (("a DN 50 branch", "Sibiu", "Brad", 6, 52.5), False),
        (("a long DN 100 branch", "Sibiu", "Brad", 45, 102), False),
        (("a crossover", "Sibiu", "Arad", 0.2, 80), False),
        (("a wide trunk", "Sibiu", "Brad", 90, 1400), False),
    ],
)
def test_a_bore_against_its_neighbours(row, is_odd):
    assert subjects(odd_bores(register(row))) == ([f"pipe {row[0]}"] if is_odd else [])


def test_a_length_in_metres():
    branches = [(f"Racord {n}", "Deva", f"SRM {n}", length, 150) for n, length in enumerate((2, 4.5, 12, 850))]
    assert subjects(odd_lengths(register(*branches))) == ["pipe Racord 3"]
    assert not subjects(odd_lengths(register(("Tranzit", "Sibiu", "Brad", 450, 1200))))


@given(
    km=st.floats(1, 300),
    mm=st.floats(100, 1400),
    inlet=st.floats(10, 80),
    share_lost=st.floats(0.001, 0.3),
    gauges=st.sampled_from([["X", "Y"], ["X"], ["Y"]]),
)
def test_no_steady_flow_of_an_ordinary_pipe_is_doubted(km, mm, inlet, share_lost, gauges):
    # At most 1 bar a kilometre, which is already far more than any operator allows.
    ends = {"X": inlet, "Y": max(inlet * (1 - share_lost), inlet - min(km, km * inlet / mm * 10))}
    flows = log("pipe", "flow_sm3_h", {"P": flow_of(ends["X"], ends["Y"], km, mm)})
    pressures = log("node", "pressure_bara", {node: ends[node] for node in gauges})
    assert not subjects(sizes_against_flows(register(("P", "X", "Y", km, mm)), flows, pressures))


@pytest.mark.parametrize(
    ("km", "mm", "said"), [(50, 50, "far faster"), (1200, 500, "far more than"), (0.05, 500, "far less than")]
)
def test_a_size_that_does_not_fit_the_metered_flow(km, mm, said):
    # The truth is 50 km of 500 mm.
    flows = log("pipe", "flow_sm3_h", {"P": flow_of(50, 45, 50, 500)})
    pressures = log("node", "pressure_bara", {"X": 50, "Y": 45})
    (finding,) = sizes_against_flows(register(("P", "X", "Y", km, mm)), flows, pressures)
    assert said in finding.values["what"]


def test_a_gauge_at_zero_is_doubted_only_while_the_other_end_has_pressure():
    def pressures(arad, deva):
        return pl.concat(
            [log("node", "pressure_bara", {"Arad": arad}), log("node", "pressure_bara", {"Deva": deva}, [5])]
        )

    (finding,) = gauges_at_zero(register(), pressures(1.01325, 41), NOVEMBER)
    assert (finding.about, finding.values["count"], finding.values["other"]) == ("node Arad", 3, "Deva")
    assert not subjects(gauges_at_zero(register(), pressures(1.01325, 1.1), NOVEMBER))
    assert not subjects(gauges_at_zero(register(), pressures(6, 41), NOVEMBER))

    # Hour 21 is 2 November, 03:00, in the gas day of the 1st.
    at_night = log("node", "pressure_bara", {"Arad": 1.01325, "Deva": 41}, [21])
    (finding,) = gauges_at_zero(register(), at_night, NOVEMBER)
    assert finding.values["first"] == date(2026, 11, 1)
    opened_later = register().with_columns(in_service_from=date(2026, 11, 2), out_of_service_from=pl.lit(None, pl.Date))
    assert not subjects(gauges_at_zero(opened_later, at_night, NOVEMBER))


def quantities(volumes):
    return pl.DataFrame({"gas_day": DAYS[:30], "point": "E", "direction": "entry", "volume_sm3": volumes})


@given(st.integers(0, 1000))
def test_an_index_is_told_from_daily_volumes(seed):
    daily = np.random.default_rng(seed).normal(1e6, 5e4, 30) + np.linspace(0, 4e5, 30)
    assert not subjects(rising_volumes(quantities(daily), NOVEMBER))
    for index in (daily.cumsum(), 7e8 + daily.cumsum(), (9.9e8 + daily.cumsum()) % 1e9):
        assert subjects(rising_volumes(quantities(index), NOVEMBER)) == ["quantities"]


def test_steady_or_planned_volumes_are_no_index():
    for volumes in (np.full(30, 1e6), np.linspace(1e6, 1.3e6, 30), np.repeat([0.0, 1e5, 2e5], 10)):
        assert not subjects(rising_volumes(quantities(volumes), NOVEMBER))


def test_the_doubts_reach_a_run_and_change_no_figure(small):
    small.compute()
    assert not any(code.startswith("input-") for code in small.codes())
    small.add("pipes.csv", "P 1,A,B,50,500,0.05,Z,30,60")
    small.change("pressures.csv", "11-09 07:00,C,40", "11-09 07:00,C,1.01325")
    small.compute()
    assert "Pipes P1 and P 1 look like one pipe" in small.message("input-pipe-twice")
    assert "The gauge at C reads about zero while B" in small.message("input-gauge-at-zero")
    assert small.row("linepack_pipes", 9, pipe="P2")["to_pressure_bara"] == 1.01325


@pytest.mark.parametrize(
    ("name", "hole", "is_doubted"),
    [
        ("D1 bis", 3, True),
        ("D-01", 3, True),
        ("D1 (2)", 3, True),
        ("D1 copie", 3, True),
        ("D1 bis", 2, False),
        ("D2", 3, False),
        ("D1a", 3, False),
        ("D10", 3, False),
    ],
)
def test_one_event_entered_twice(small, name, hole, is_doubted):
    small.add("compliance.toml", "[methods.leak-loss]")
    event = "2026-11-03 10:00,2026-11-04 10:00,40,9"
    header = "event,start,end,pressure_barg,temperature_c,hole_diameter_mm"
    small.write("leaks.csv", header, f"D1,{event},3", f"{name},{event},{hole}")
    assert ("input-event-twice" in small.compute().findings["code"]) == is_doubted

"""Whole runs on quantities and analyses in their other forms. The data are made up."""

from datetime import date

import pytest
from pytest import approx

from compliance.testing import Conformance
from metering import starts
from projects import DAYS, MONTH, SmallProject

POINTS = (("E1", "entry", 3_000_000, 10), ("E2", "entry", 1_000_000, 11), ("X", "exit", 3_984_000, 10.25))
EVE = date(2026, 10, 31)
BALANCE = ("[methods.gas-balance]", "[methods.gas-balance.uncertainty]", "meter_bias_percent = 1")


def write_form(project, form):
    """The same gas in each form."""
    project.add("compliance.toml", *BALANCE)
    days = [EVE, *DAYS[:-1]]
    if form == "hourly":
        rows = [f"{t:%Y-%m-%d %H:%M},{p},{d},{v / 6},{h}" for t in starts(EVE, 31, 240) for p, d, v, h in POINTS]
        project.write("quantities.csv", "time,point,direction,volume_sm3,gcv_kwh_sm3", *rows)
    elif form == "flow":
        rows = [f"{t:%Y-%m-%d %H:%M},{p},{d},{v / 24},{h}" for t in starts(EVE, 31) for p, d, v, h in POINTS]
        project.write("quantities.csv", "time,point,direction,flow_sm3_h,gcv_kwh_sm3", *rows)
    elif form == "energy":
        rows = [f"{day},{p},{d},{v},{v * h / 1e6}" for day in days for p, d, v, h in POINTS]
        project.write("quantities.csv", "gas_day,point,direction,volume_sm3,energy_gwh", *rows)
    else:
        days.append(DAYS[-1])
        rows = [f"{day},{p},{d},{n * v % 50_000_000},{h}" for n, day in enumerate(days) for p, d, v, h in POINTS]
        project.write("quantities.csv", "gas_day,point,direction,index_sm3,gcv_kwh_sm3", *rows)
        project.add("compliance.toml", "[inputs.quantities]", 'meter_index = "start"', "rollover_sm3 = 5e7")


def write_log(project, skip=()):
    project.change("compliance.toml", "[methods.anre-linepack]", '[methods.anre-linepack]\ngas = "entries"')
    project.add("compliance.toml", "[methods.gas-properties]")
    days = [day for day in (EVE, *DAYS[:-1]) if day not in skip]
    rows = [f"{day},{row}" for day in days for row in ("E1,100,0,0,0", f"e2,{99 - day.day},{day.day},0.99,0.01")]
    project.write("compositions.csv", "gas_day,point,CH4,N2,C6+ 47/35/17,Benzen", *rows)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["hourly", "flow", "energy", "index"])
def test_each_form_gives_the_same_month_and_leads_to_its_cells(small, form):
    write_form(small, form)
    small.run(MONTH, reports=["html", "xlsx"])
    month = small.row("balance_month")
    assert (month["entries_sm3"], month["entries_mwh"]) == approx((30 * 4e6, 30 * 41_000))
    # Each meter's bias of 1 % holds all month, and the three are independent.
    assert month["unaccounted_uncertainty_sm3"] == approx(0.3 * (3e6**2 + 1e6**2 + 3.984e6**2) ** 0.5)
    tree = small.explain("balance_days.entries_mwh", {"gas_day": "2026-11-18"}, depth=9)
    lines = small.read("quantities.csv").splitlines()
    sources = [node.source for node in tree.walk() if node.source]
    assert sources
    for source in sources:
        assert lines[source["row"] - 1].split(",")["ABCDE".index(source["cell"][0])] == source["written"]
    assert not [code for code in small.show("findings").filter(severity="warning")["code"] if "input" in code]


@pytest.mark.parametrize(
    ("overrides", "origin"), [({}, "compliance.toml"), ({"inputs.quantities.rollover_sm3": 5e7}, "--set")]
)
def test_the_trail_says_where_the_rollover_was_set(small, overrides, origin):
    write_form(small, "index")
    small.run(MONTH, reports=(), overrides=overrides)
    tree = small.explain("quantities.volume_sm3", {"gas_day": "2026-11-18", "point": "E1", "direction": "entry"})
    [setting] = [node for node in tree.walk() if node.kind == "setting"]
    assert origin in " ".join(setting.notes)


@pytest.mark.slow
def test_a_change_of_one_interval_shows_in_the_difference_of_runs(small):
    write_form(small, "hourly")
    small.compute()
    small.change("quantities.csv", "2026-11-05 11:00,E1,entry,500000.0", "2026-11-05 11:00,E1,entry,500001")
    small.compute()
    assert small.diff(1, 2).cells.select("table", "after").rows() == [("quantity_intervals", "500001")]


def test_a_new_point_needs_no_rows_of_zeros(small):
    write_form(small, "energy")
    small.add("quantities.csv", *(f"{day},New,entry,1000,0.01" for day in DAYS[14:-1]))
    assert "metering_points.csv" in small.problems()[0].mend
    small.write("metering_points.csv", "point,in_service_from", "New,2026-11-15")
    small.compute()
    assert small.row("balance_month")["entries_sm3"] == approx(30 * 4e6 + 16 * 1000)
    assert "linepack-entry-unreported" not in small.codes()
    small.write("metering_points.csv", "point,in_service_from", "New,2026-11-14")
    assert "1 gas day, from 2026-11-14" in small.problems()[0].message


def test_a_log_gives_the_entries_their_gases(small):
    write_log(small, skip=[date(2026, 11, 20)])
    small.compute()
    # A quarter of the gas comes from E2, whose percent of nitrogen is the day of the month.
    assert [small.row("linepack_gas", day)["x_nitrogen"] for day in (9, 21)] == approx([0.08 / 4, 0.19 / 4])
    gas = small.row("gas_quality", gas="e2 2026-11-08")
    assert (gas["x_n_hexane"], gas["x_n_heptane"], gas["x_n_octane"]) == approx((0.0048, 0.0035, 0.0017))
    assert {"linepack-old-analysis", "gas-split", "gas-lumped-ring"} <= small.codes()
    tree = small.explain("gas_quality.x_nitrogen", {"gas": "e2 2026-11-08"}, depth=4)
    assert "D19" in [node.source["cell"] for node in tree.walk() if node.source]
    small.compute(analysis_holds_d=2)
    assert "linepack-old-analysis" not in small.codes()


def test_no_analysis_is_taken_from_a_later_day(small):
    write_log(small, skip=[EVE])
    assert {problem.code for problem in small.problems()} == {"no-gas"}


class TestConformance(Conformance):
    month = MONTH

    @pytest.fixture(scope="class")
    @classmethod
    def computed(cls, tmp_path_factory):
        project = SmallProject(tmp_path_factory.mktemp("forms") / "project")
        write_log(project)
        write_form(project, "index")
        project.run(MONTH, reports=())
        return project

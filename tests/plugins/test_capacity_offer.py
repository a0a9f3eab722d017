"""Capacity that can be sold: directions, commitments elsewhere, and the days on which pipes are out.

The networks are made up. Expected flows are worked out here by eq. 1, with the friction factor of the fluids package.
"""

import math
import random
from datetime import date

import fluids
import polars as pl
import pytest
from pytest import approx
from scipy.optimize import brentq

from projects import SETTINGS, M, mean_of, z_aga

T = 283.15
KG_S = M / 22.414 / 3600
HEADERS = {
    "pipes": "pipe,from_node,to_node,length_km,diameter_mm,min_pressure_bara,max_pressure_bara",
    "links": "link,kind,from_node,to_node,outlet_pressure_bara",
    "scenarios": "scenario,node,pressure_bara,offtake_nm3_h",
    "points": "point,node,direction,technical_nm3_h,scenarios",
    "bookings": "point,direction,kind,first_day,last_day,capacity_nm3_h,capacity_kwh_d",
    "outages": "pipe,start,end",
}
ALL_MONTH = "2026-10-01,2026-12-31"
FORK = ["Trunk,S,J,100,600,30,70", "ToX,J,X,20,500,30,70", "ToT,J,T,10,400,30,70"]
"""S supplies X and T through the junction J."""


def drop(flow_nm3_h, bara1, bara2, km, mm):
    """p1² − p2², in bar²."""
    flux = flow_nm3_h * KG_S / (math.pi * mm**2 / 4e6)
    friction = fluids.Colebrook(flux * mm / 1e3 / 1e-5, 0.05 / mm)
    return friction * km / mm * 1e6 * z_aga(mean_of(bara1, bara2) * 1e5, T) * 8314 / M * T * flux**2 / 1e10


def carried(bara1, bara2, km, mm):
    return brentq(lambda flow: drop(flow, bara1, bara2, km, mm) - bara1**2 + bara2**2, 1, 1e8)


def inlet(outlet, flow, km, mm):
    return brentq(lambda bara: drop(flow, bara, outlet, km, mm) - bara**2 + outlet**2, outlet + 1e-6, 300)


def at_x_of_fork(at_t):
    """The flow that leaves X at 30 bara, while T takes `at_t`."""
    return brentq(lambda flow: inlet(inlet(30, flow, 20, 500), flow + at_t, 100, 600) - 70, 1e3, 7e5)


@pytest.fixture
def grid(small):
    """Writes the tables that it is given, in which a row may leave out its last cells, and runs the month."""
    settings = "[methods.gte-capacity]\ntemperature_c = 10\nroughness_mm = 0.05"
    small.write("compliance.toml", SETTINGS.replace("[methods.anre-linepack]", settings))
    small.write("bookings.csv", HEADERS["bookings"])
    for name in ("pressures", "temperatures", "quantities"):
        (small.folder / f"{name}.csv").unlink()
    small.method = "gte-capacity"

    def lay(*, run=True, **tables):
        for name, rows in tables.items():
            header = HEADERS[name]
            small.write(f"{name}.csv", header, *(row + "," * (header.count(",") - row.count(",")) for row in rows))
        if run:
            small.compute()
        return small

    return lay


def technical(project, point, day=10, direction="exit"):
    return project.row("capacity_points", day, point=point, direction=direction)["technical_nm3_h"]


def warnings_of(project):
    return set(project.show("findings").filter(pl.col("severity") != "info")["code"])


@pytest.mark.parametrize("listed", [["Plant,T,exit,1000"], ["Plant,T2,exit,1000"]], ids=["itself", "joined"])
def test_a_held_exit_never_supplies_and_keeps_its_pressure(grid, listed):
    project = grid(
        pipes=FORK,
        links=["Open,valve,T,T2"],
        scenarios=["w,S,70", "w,T,50", "w,X,30"],
        points=["Border,X,exit", *listed],
    )
    assert technical(project, "Border") == approx(carried(70, 50, 100, 600))
    assert project.row("capacity_firm")["element"] == "T"
    assert warnings_of(project) == set()


def test_a_held_exit_takes_only_what_it_has_booked(grid):
    project = grid(
        pipes=FORK,
        scenarios=["w,S,70", "w,T,30", "w,X,,1000"],
        points=["Border,X,exit", "Plant,T,exit,200000"],
        bookings=[f"Plant,exit,contract,{ALL_MONTH},80000"],
    )
    assert technical(project, "Border") == approx(at_x_of_fork(80_000))


def test_an_entry_is_no_sink_and_brings_no_more_than_its_pressure(grid):
    project = grid(
        pipes=["Main,A,X,100,600,30,70", "Spur,B,A,10,400,30,70"],
        scenarios=["w,A,60", "w,B,,-1000", "w,X,40"],
        points=["Import,A,entry", "Field,B,entry", "Border,X,exit"],
    )
    assert technical(project, "Import", direction="entry") == approx(carried(60, 40, 100, 600) - 1000)
    assert technical(project, "Field", direction="entry") == approx(carried(70, 60, 10, 400))
    # Against a weaker import the field fills the main line alone, and none of its gas leaves by the import.
    grid(scenarios=["w,A,50", "w,B,,-1000", "w,X,40"])
    through_both = brentq(lambda flow: inlet(inlet(40, flow, 100, 600), flow, 10, 400) - 70, 1e3, 6e5)
    assert technical(project, "Field", direction="entry") == approx(through_both)


@pytest.mark.parametrize("supplies", [["w,A,69"], ["w,A,,-1000", "w,B,60"]], ids=["alone", "beside another"])
def test_an_entry_brings_no_more_than_the_scenario_takes(grid, supplies):
    project = grid(
        pipes=["Main,A,X,100,600,30,70", "Other,B,X,100,600,30,70"],
        scenarios=[*supplies, "w,X,,60000"],
        points=["Import,A,entry", "Second,B,entry,5"],
    )
    assert technical(project, "Import", direction="entry") == approx(60_000, rel=1e-5)
    assert warnings_of(project) == {"capacity-bound-by-scenario"}


def test_entry_bookings_beyond_what_the_scenario_takes_leave_nothing(grid):
    project = grid(
        pipes=["Main,A,X,100,600,30,70", "Other,B,X,100,600,30,70"],
        scenarios=["w,A,60", "w,B,,-1000", "w,X,,60000"],
        points=["Import,A,entry", "Field,B,entry,90000"],
        bookings=["Field,entry,contract,2026-11-01,2026-11-10,20000", "Field,entry,pso,2026-11-10,2026-11-10,50000"],
    )
    assert [technical(project, "Import", day, "entry") for day in (9, 10, 11)] == approx([40_000, 0, 59_000])
    assert warnings_of(project) == {"capacity-bound-by-scenario"}


def test_a_strong_entry_eases_off_so_that_all_bookings_are_carried(grid):
    project = grid(
        pipes=["Main,A,X,10,600,30,70", "Other,B,X,10,600,30,70"],
        scenarios=["w,A,62", "w,B,60", "w,X,,500000"],
        points=["Import,A,entry,9e5", "Field,B,entry,9e5"],
        bookings=[f"Field,entry,contract,{ALL_MONTH},400000"],
    )
    assert project.row("capacity_booking_checks")["outcome"] == "carried"


def test_a_pressure_at_a_regulators_outlet_is_its_set_point_and_the_exits_least(grid):
    project = grid(
        pipes=["Main,S,U,100,500,20,70"],
        links=["Gate,regulator,U,X"],
        scenarios=["w,S,70", "w,X,40"],
        points=["City,X,exit", "Import,S,entry"],
    )
    assert technical(project, "City") == approx(carried(70, 40, 100, 500))
    assert technical(project, "Import", direction="entry") == approx(carried(70, 40, 100, 500))
    assert warnings_of(project) == set()


def test_an_entry_at_a_regulators_outlet_brings_no_more_than_the_set_point(grid):
    project = grid(
        pipes=["Main,D,X,100,600,30,70"],
        links=["Gate,regulator,A,D"],
        scenarios=["w,A,70", "w,D,55", "w,X,40"],
        points=["Field,D,entry"],
    )
    assert technical(project, "Field", direction="entry") == approx(carried(55, 40, 100, 600), rel=1e-5)


def test_an_entry_before_a_regulator_is_bound_by_its_set_point(grid):
    project = grid(
        pipes=["Main,D,X,100,600,30,70"],
        links=["Gate,regulator,A,D,55"],
        scenarios=["w,A,70", "w,X,40"],
        points=["Import,A,entry"],
    )
    firm = project.row("capacity_firm")
    assert (firm["technical_nm3_h"], firm["element"]) == (approx(carried(55, 40, 100, 600), rel=1e-5), "Gate")
    assert warnings_of(project) == set()


def test_a_two_way_point_has_the_scenarios_of_each_direction(grid):
    project = grid(
        pipes=["Main,A,B,100,600,30,70"],
        scenarios=["east,A,70", "east,B,40", "west,A,50", "west,B,65"],
        points=["B,B,exit", "B,B,entry"],
        bookings=[f"B,exit,contract,{ALL_MONTH},100000", f"B,entry,contract,{ALL_MONTH},100000"],
    )
    assert technical(project, "B") == approx(carried(70, 40, 100, 600))
    assert technical(project, "B", direction="entry") == approx(carried(65, 50, 100, 600))
    assert warnings_of(project) == set()


def test_a_point_with_no_scenario_is_empty_until_it_lists_its_own(grid):
    project = grid(
        pipes=["Main,A,B,100,600,30,70"],
        scenarios=["dry,A,70", "dry,B,,1000", "wet,A,60", "wet,B,,1000"],
        points=["B,B,entry", "B,B,exit,,dry"],
    )
    assert technical(project, "B", direction="entry") is None
    assert project.row("capacity_publication", 1, direction="entry")["light"] is None
    assert warnings_of(project) == {"capacity-no-scenario"}
    assert technical(project, "B") == approx(carried(70, 30, 100, 600))
    (problem,) = grid(points=["B,B,exit,,dry; wte"], run=False).problems()
    assert problem.code == "unknown-scenario" and "wte" in problem.message


def test_bookings_elsewhere_are_drawn_once_and_only_on_their_days(grid):
    project = grid(
        pipes=FORK,
        scenarios=["w,S,70", "w,T,,50000", "w,X,,1000"],
        points=["Border,X,exit", "Town,T,exit,300000", "Works,X,exit,50000", "Field,J,entry,90000", "Far,,exit,9"],
        bookings=[
            f"Town,exit,pso,{ALL_MONTH},30000",
            "Town,exit,contract,2026-11-11,2026-11-20,70000",
            "Works,exit,own-use,2026-11-20,2026-11-20,,2400000",
            f"Field,entry,contract,{ALL_MONTH},40000",
            f"Far,exit,contract,{ALL_MONTH},5",
        ],
        run=False,
    )
    project.change("compliance.toml", "[gas]", "[gas]\ngcv_kwh_nm3 = 10")
    project.compute()
    expected = [at_x_of_fork(50_000), at_x_of_fork(100_000), at_x_of_fork(100_000) - 10_000, at_x_of_fork(50_000)]
    assert [technical(project, "Border", day) for day in (10, 11, 20, 21)] == approx(expected)
    assert project.row("capacity_points", 20, point="Border")["standalone_nm3_h"] == approx(expected[0])
    assert project.row("capacity_firm")["technical_nm3_h"] == approx(expected[2])
    assert warnings_of(project) == {"capacity-booking-not-placed"}
    published = project.row("capacity_publication", 11, point="Town")
    assert (published["booked_nm3_h"], published["available_nm3_h"]) == approx((100_000, 200_000))


def test_rivals_are_named_and_too_many_bookings_are_found(grid):
    project = grid(
        pipes=[*FORK, "Own,S,Y,50,400,30,70"],
        scenarios=["w,S,70", "w,X,,1000"],
        points=["Border,X,exit", "Town,T,exit", "Apart,Y,exit"],
        bookings=["Border,exit,contract,2026-11-05,2026-11-07,380000", "Town,exit,pso,2026-11-06,2026-11-09,380000"],
    )
    assert set(project.show("capacity_rivals").select("point", "rival").rows()) == {
        ("Border", "Town"),
        ("Town", "Border"),
    }
    assert "2 gas days, from 2026-11-06 to 2026-11-07" in project.message("capacity-bookings-not-carried")
    assert technical(project, "Apart", 6) == approx(carried(70, 30, 50, 400))
    assert "cannot all be sold: Border, Town" in project.html()


def test_capacity_follows_outages_and_service_dates(grid):
    project = grid(
        scenarios=["w,S,70", "w,X,,1000"],
        points=["Border,X,exit"],
        outages=[
            "Old,2026-11-03 06:30,2026-11-04 07:00",
            "Old,2026-11-03 12:00,2026-11-03 15:00",
            "Old,2026-11-25 08:00",
            "New,2026-11-28 08:00,2026-11-28 09:00",
        ],
        run=False,
    )
    header = HEADERS["pipes"] + ",in_service_from"
    project.write("pipes.csv", header, "Old,S,X,100,600,30,70,", "New,S,X,100,400,30,70,2026-11-15")
    project.change("compliance.toml", "[gas]", 'gas_day_start = "07:00"\n[gas]')
    project.html()
    old = carried(70, 30, 100, 600)
    new = carried(70, 30, 100, 400)
    expected = {1: old, 2: 0, 3: 0, 4: old, 15: old + new, 24: old + new, 25: new, 28: 0, 30: new}
    assert {day: technical(project, "Border", day) for day in expected} == approx(expected)
    assert warnings_of(project) == {"capacity-cut-off"}
    assert "3 gas days, first on 2026-11-02" in project.message("capacity-cut-off")


def test_an_outage_that_cuts_another_exit_off_is_told_and_explained(grid, cli):
    project = grid(
        pipes=FORK,
        scenarios=["w,S,70", "w,T,,50000", "w,X,,1000"],
        points=["Border,X,exit", "Town,T,exit"],
        bookings=[f"Town,exit,pso,{ALL_MONTH},60000"],
        outages=["ToT,2026-11-10 12:00,2026-11-10 13:00"],
    )
    assert [technical(project, "Border", day) for day in (9, 10)] == approx([at_x_of_fork(60_000), at_x_of_fork(0)])
    assert technical(project, "Town") == 0
    assert "flow at T is cut off" in project.message("capacity-flow-cut-off")
    assert "connection of T" in project.message("capacity-bookings-not-carried")
    keys = {"gas_day": date(2026, 11, 10), "point": "Border", "direction": "exit"}
    trail = str(project.explain("capacity_points.available_nm3_h", keys))
    assert all(file in trail for file in ("scenarios.csv", "bookings.csv", "outages.csv"))
    assert cli("replay", project.folder).status == 0


def test_an_outage_behind_a_compressor_and_at_a_declared_point(grid):
    project = grid(
        pipes=["One,D,X,100,600,30,70", "Two,D,X,100,600,30,70", "Spur,D,T,5,300,30,70"],
        links=["Station,compressor,S,D,65"],
        scenarios=["w,S,50", "w,X,,1000"],
        points=["Border,X,exit", "Works,T,exit,5000"],
        outages=["Two,2026-11-10 12:00,2026-11-10 13:00", "Spur,2026-11-29 12:00"],
    )
    one = carried(65, 30, 100, 600)
    assert [technical(project, "Border", day) for day in (9, 10)] == approx([2 * one, one])
    assert project.row("capacity_flows", pipe="Two")["flow_nm3_h"] == 0
    assert "2 gas days, first on 2026-11-29" in project.message("capacity-declared-cut-off")


@pytest.mark.parametrize(
    ("point", "flow", "code"), [("exit", 1000, "capacity-no-pressure-limit"), ("entry", -1000, "no-limit")]
)
def test_a_network_with_no_pressure_limit_says_so(grid, point, flow, code):
    project = grid(pipes=["P,S,X,100,600"], scenarios=["w,S,70", f"w,X,,{flow}"], points=[f"X,X,{point}"], run=False)
    if code == "no-limit":
        assert project.problems()[0].code == code
    else:
        project.compute()
        assert code in warnings_of(project)


def random_mesh(chance):
    """Two supplies, and six exits of which four are listed and booked."""
    nodes = [f"N{number}" for number in range(8)]
    ends = [(chance.choice(nodes[:number]), nodes[number]) for number in range(1, 8)]
    ends += [chance.sample(nodes, 2) for _ in range(2)]
    pipes = [
        f"P{n},{a},{b},{chance.randint(20, 80)},{chance.choice([500, 700])},35,70" for n, (a, b) in enumerate(ends)
    ]
    scenarios = []
    for name in ("cold", "mild"):
        scenarios += [f"{name},N0,{chance.randint(62, 68)}", f"{name},N1,{chance.randint(55, 68)}"]
        scenarios += [f"{name},{node},,{chance.randint(1, 40) * 1000}" for node in nodes[2:]]
    points = ["In0,N0,entry,1e7", "In1,N1,entry,1e7", *(f"{node},{node},exit" for node in nodes[4:])]
    bookings = [f"{node},exit,contract,{ALL_MONTH},{chance.randint(1, 60) * 1000}" for node in nodes[4:]]
    return {"pipes": pipes, "scenarios": scenarios, "points": points, "bookings": bookings}


def offers(project):
    day = project.show("capacity_points").filter(gas_day=date(2026, 11, 1), direction="exit")
    return dict(day.select("point", "available_nm3_h").rows())


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_what_is_offered_can_be_carried_and_no_order_of_rows_matters(grid, seed):
    chance = random.Random(seed)
    tables = random_mesh(chance)
    before = offers(grid(**tables))
    assert offers(grid(**{name: chance.sample(rows, len(rows)) for name, rows in tables.items()})) == approx(before)

    point = chance.choice(sorted(before))
    assert before[point] > 0
    # On the first day the offer is sold in full. On the second, so much more that no scenario's slack can hide it.
    sales = [
        f"{point},exit,contract,2026-11-01,2026-11-01,{before[point]}",
        f"{point},exit,contract,2026-11-02,2026-11-02,{before[point] + 200_000}",
    ]
    project = grid(bookings=[*tables["bookings"], *sales])
    after = offers(project)
    assert all(after[name] <= before[name] + 1 for name in before)
    assert after[point] == approx(0, abs=1)
    failed = project.show("capacity_booking_checks").filter(pl.col("outcome") != "carried")
    assert set(failed["from_day"]) == {date(2026, 11, 2)}


def test_the_only_supply_stays_one_with_an_exit_at_its_node(grid):
    scenarios = ["winter,S,70", "winter,X,30"]
    project = grid(pipes=["Line,S,X,100,600,30,70"], scenarios=scenarios, points=["Works,S,exit,5000", "Border,X,exit"])
    assert technical(project, "Border") == approx(carried(70, 30, 100, 600), rel=1e-4)
    assert "capacity-held-against-direction" not in project.codes()


def test_a_supply_that_a_compressor_turns_into_an_exit_is_asked_about(grid):
    pipes = ["In,S,U,20,600,30,70", "Out,D,J,20,600,30,70", "Field,F,J,20,400,30,70", "ToX,J,X,50,500,30,70"]
    scenarios = ["winter,S,50", "winter,F,55", "winter,X,,100000"]
    project = grid(pipes=pipes, links=["CS,compressor,U,D,68"], scenarios=scenarios, points=["Border,X,exit"])
    assert "node F takes gas while the compressors run" in project.message("capacity-unclear-direction")
    assert "capacity-unclear-direction" not in grid(points=["Border,X,exit", "Field,F,entry,1000"]).codes()


def test_a_pressure_beyond_the_models_range_names_its_scenario(grid):
    project = grid(pipes=["Line,S,X,100,600,30,80"], scenarios=["winter,S,80", "winter,X,30"], points=["Border,X,exit"])
    assert "For scenario winter, a pressure of 80.00 bara" in project.message("compressibility-range")

"""Balances of zones, through whole runs on made-up data."""

from datetime import date

import polars as pl
import pytest
from pytest import approx

from leak_by_hand import choked_kg_s
from projects import RHO_S, linepack_of, mean_of
from zoned import INTO_MIDDLE, THROUGH_STATION, ZonedProject, local

TERMS = ("entries_sm3", "exits_sm3", "fuel_sm3", "losses_sm3", "linepack_change_sm3", "unaccounted_sm3")
NONE = approx(0, abs=1e-6)


@pytest.fixture
def zoned(tmp_path):
    return ZonedProject(tmp_path / "project")


def assert_adds_up(project):
    system = project.show("balance_days")
    zones = project.show("balance_zone_days").group_by("gas_day", maintain_order=True).agg(pl.col("^.*_sm3$").sum())
    for term in TERMS:
        assert zones[term].to_list() == approx(system[term].to_list(), abs=1e-6)
    assert zones["gas_in_sm3"].to_list() == approx(zones["gas_out_sm3"].to_list())


def test_each_term_by_hand_with_its_trail_and_its_report(zoned):
    zoned.add("compliance.toml", "[methods.leak-loss]", "[report]", 'language = "ro"')
    zoned.write(
        "leaks.csv",
        "event,start,end,hole_diameter_mm,pipe,pressure_bara,temperature_c",
        "L1,2026-11-02 07:00,2026-11-03 07:00,2,P3,,",
        "L2,2026-11-02 07:00,2026-11-03 07:00,1,,40,10",
    )
    zoned.change("pressures.csv", "11-03 07:00,C,50", "11-03 07:00,C,50.2")
    files = zoned.compute(reports=["html"]).reports.files
    packed = linepack_of(52, 50.2, 30, 500) + linepack_of(50.2, 48, 25, 500)
    packed -= linepack_of(52, 50, 30, 500) + linepack_of(50, 48, 25, 500)
    lost = choked_kg_s(2, mean_of(50, 48)) * 86_400 / RHO_S
    middle = zoned.row("balance_zone_days", 2, zone="Middle")
    assert [middle[term] for term in TERMS] == approx([0, 960_000, 24_000, lost, packed, -lost - packed])
    assert (middle["gas_in_sm3"], middle["gas_out_sm3"]) == approx((3_600_000, 2_616_000))
    assert middle["unaccounted_percent"] == approx(-(lost + packed) / 36_000)
    assert zoned.daily("West") == zoned.daily("(rest)") == [NONE] * 5
    assert zoned.row("balance_zone_month", zone="(not placed)")["losses_sm3"] == approx(
        choked_kg_s(1, 40) * 86_400 / RHO_S
    )
    assert_adds_up(zoned)
    assert zoned.zone_findings() == []

    tree = zoned.explain("balance_zone_days.unaccounted_sm3", {"gas_day": "2026-11-02", "zone": "Middle"}, depth=16)
    read = {node.source["file"] for node in tree.walk() if node.source}
    assert {"flows.csv", "boundary_volumes.csv", "quantities.csv", "pressures.csv", "leaks.csv"} <= read
    page = next(file for file in files if file.name == "report.html").read_text("utf-8")
    assert "Restul rețelei" in page and "Pierderi nelocalizate" in page


def test_a_gas_day_of_25_hours_from_readings_and_from_hourly_volumes(tmp_path):
    project = ZonedProject(tmp_path / "project", date(2026, 10, 1), length=25)
    (project.folder / "boundary_volumes.csv").unlink()
    rows = (f"{local(hour)},CS,{THROUGH_STATION}" for hour in project.hours[:-1])
    project.write("hourly_boundary_volumes.csv", "time,meter,volume_sm3", *rows)
    project.remove("hourly_boundary_volumes.csv", "2026-10-05 12:00")
    project.compute()
    long_day = project.show("balance_boundary_days").filter(gas_day=date(2026, 10, 24))
    assert long_day["net_sm3"].to_list() == approx([25 * INTO_MIDDLE, 25 * THROUGH_STATION])
    assert project.daily("Middle") == [*[NONE] * 4, None, *[NONE] * 20]
    assert project.zone_findings() == [("balance-zone-volume-gap", "meter CS")]


def test_a_gap_is_never_a_zero_and_a_days_volume_mends_it(zoned):
    zoned.remove("flows.csv", "2026-11-02 1", "2026-11-03 1", "2026-11-04 12")
    zoned.add("boundary_volumes.csv", "2026-11-03,P2,3600000")
    zoned.compute(**{"uncertainty.meter_bias_percent": 0.1})
    assert zoned.daily("West") == [NONE, None, NONE, NONE, NONE]
    assert zoned.daily("(rest)") == [NONE] * 5
    assert zoned.row("balance_zone_month", zone="West")["unaccounted_interval_sm3"] is None
    assert zoned.zone_findings() == [("balance-zone-reading-gap", "meter P2")]
    assert zoned.zone_findings("info") == [("balance-zone-bridged", "meter P2")]
    assert zoned.explain("balance_boundary_days.net_sm3", {"gas_day": "2026-11-04", "meter": "P2"}).estimated


def test_intervals_by_hand_and_a_meter_whose_stated_error_explains_it(zoned):
    zoned.meter(INTO_MIDDLE * 1.015)
    zoned.write("instruments.csv", "item,meter_bias_percent", "P2,1", "CS,0.5")
    zoned.compute(**{"uncertainty.meter_bias_percent": 0.1})
    of_flows = [1522.5, 545, 40, 1]
    per_hour = 1.96 * sum(each**2 for each in of_flows) ** 0.5
    assert zoned.daily("Middle", "unaccounted_interval_sm3") == [approx(24 * per_hour)] * 5
    assert zoned.daily("Middle", "cumulative_interval_sm3")[2] == approx(72 * per_hour)
    assert zoned.row("balance_zone_month", zone="Middle")["unaccounted_interval_sm3"] == approx(120 * per_hour)
    assert zoned.row("balance_boundary_month", meter="CS")["net_interval_sm3"] == approx(1.96 * 545 * 120)
    # The boundary meters are not in the system's interval.
    of_system = 1.96 * 120 * sum(each**2 for each in (200, 50, 40, 1, 109)) ** 0.5
    assert zoned.row("balance_month")["unaccounted_interval_sm3"] == approx(of_system)
    assert zoned.zone_findings() == []


@pytest.mark.parametrize(
    ("factor", "said"),
    [
        (0.98, "360000 Sm³ too little gas going from West to Middle"),
        # West is within its tolerance, and still mirrors its neighbour.
        (1.006, "108000 Sm³ too little gas going from Middle to West"),
        (-1, "check its sign"),
    ],
)
def test_opposite_imbalances_point_to_the_meter_between(zoned, factor, said):
    zoned.meter(INTO_MIDDLE * factor)
    zoned.compute()
    assert zoned.zone_findings() == [("balance-zone-meter", "meter P2")]
    assert said in zoned.message("balance-zone-meter")
    assert_adds_up(zoned)


def test_a_loss_is_one_warning_for_its_zone_and_one_bad_day_another(zoned):
    zoned.change("quantities.csv", "XB,B,exit,1200000", "XB,B,exit,1100000")
    zoned.change("pressures.csv", "11-03 07:00,F,54", "11-03 07:00,F,1.1")
    zoned.compute()
    assert zoned.zone_findings() == [("balance-zone-day-out", "zone (rest)"), ("balance-zone-out", "zone West")]
    assert "500000 Sm³ is unaccounted for" in zoned.message("balance-zone-out")
    assert "makes up for it" in zoned.message("balance-zone-day-out")


def test_a_loss_with_no_pipe_puts_no_zone_out(zoned):
    zoned.add("compliance.toml", "[methods.leak-loss]")
    leaks = (f"L{n},2026-11-01 07:00,6,50,10" for n in range(3))
    zoned.write("leaks.csv", "event,start,hole_diameter_mm,pressure_bara,temperature_c", *leaks)
    lost = 3 * choked_kg_s(6, 50) * 86_400 / RHO_S
    zoned.change("quantities.csv", "XB,B,exit,1200000", f"XB,B,exit,{1_200_000 - lost}")
    zoned.compute()
    assert zoned.daily("West") == [approx(lost)] * 5 and lost > 24_000
    assert (zoned.zone_findings(), zoned.zone_findings("info")) == ([], [("balance-zone-unplaced-losses", "zones")])


def test_what_is_shut_or_not_yet_built_needs_no_meter(zoned):
    zoned.write(
        "pipes.csv",
        *(f"{row},{'' if n else 'in_service_from'}" for n, row in enumerate(zoned.read("pipes.csv").splitlines())),
        "CROSS,A,C,1,300,0.05,Z,",
        "NEW,B,C,30,500,0.05,Z,2026-11-04",
    )
    zoned.add("balance_zones.csv", "West,CROSS,,,", "Middle,NEW,,,B")
    zoned.add("links.csv", "BYPASS,valve,D,E,closed", "SPARE,valve,A,F,closed")
    zoned.write("link_states.csv", "link,first_day,state", "BYPASS,2026-11-02,open", "BYPASS,2026-11-03,closed")
    zoned.write("outages.csv", "pipe,start,pressure_bara", "CROSS,2020-01-01 07:00,30")
    filled = linepack_of(52, 50, 30, 500)
    zoned.add("boundary_volumes.csv", "2026-11-02,BYPASS,0", f"2026-11-03,NEW,{filled}")
    zoned.add("flows.csv", *(f"{local(hour)},NEW,0" for hour in zoned.hours[72:]))
    zoned.change("quantities.csv", "11-03,IN,A,entry,4800000", f"11-03,IN,A,entry,{4_800_000 + filled}")
    zoned.compute()
    assert zoned.daily("Middle", "linepack_change_sm3")[2] == approx(filled)
    assert zoned.show("balance_zone_days")["unaccounted_sm3"].to_list() == [approx(0, abs=1e-3)] * 15
    assert zoned.show("balance_boundary_month")["meter"].to_list() == ["P2", "NEW", "CS", "BYPASS"]
    assert zoned.zone_findings() == []


def test_zones_by_nodes_and_a_point_that_has_no_node(zoned):
    zoned.change("quantities.csv", "XC,C,", "XC,,")
    zoned.zones("West,,A,,", "West,,B,,", ",P2,,,B", "Middle,,C,,", "Middle,,D,,", "Middle,,,XC,")
    zoned.compute()
    pipes = zoned.show("balance_zone_members").filter(kind="pipe")
    assert pipes["zone"].to_list() == ["West", "Middle", "Middle", "(rest)"]
    assert zoned.show("balance_zone_days")["unaccounted_sm3"].to_list() == [NONE] * 15


@pytest.mark.parametrize(
    ("file", "old", "new", "code", "said"),
    [
        ("balance_zones.csv", "P2,,,B", "P2,,,", "meter-end", "not said at which end"),
        ("balance_zones.csv", "P2,,,B", "P2,,,C", "unmetered-boundary", "put the pipe in zone West"),
        ("balance_zones.csv", "P2,,,B", "P2,,,F", "meter-end", "does not end there"),
        ("balance_zones.csv", "Middle,P3", "Midle,P3", "unmetered-boundary", "Node C has no meter"),
        ("balance_zones.csv", "West,P1,,,", "West,P1,,,\nMiddle,P1,,,", "two-zones", "more than one zone"),
        ("balance_zones.csv", "West,P1,,,", "West,P1,,,\nWest,,,XC,", "two-zones", "node is in zone Middle"),
        ("links.csv", "D,E,", "D,E,\nV,valve,A,F,", "unmetered-boundary", "link V joins zone West and the rest"),
        ("quantities.csv", "XC,C,", "XC,,", "unknown-node", "the point is at no node"),
    ],
)
def test_a_faulty_layout_is_refused_with_its_mend(zoned, file, old, new, code, said):
    zoned.change(file, old, new)
    problems = zoned.problems()
    assert {problem.code for problem in problems} == {code}
    assert said in f"{problems[0].message} {problems[0].mend}"


def test_zones_that_are_not_turned_on_stop_nothing_and_are_not_passed_over(zoned):
    zoned.change("compliance.toml", "[methods.gas-balance.zones]", "[methods.gas-balance]")
    zoned.add("balance_zones.csv", "East,P9,Q,,")
    zoned.change("quantities.csv", "XC,C,", "XC,Nowhere,")
    zoned.compute()
    assert zoned.zone_findings() == [("balance-zones-unused", "zones")]

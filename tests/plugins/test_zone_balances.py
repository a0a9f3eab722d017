"""Balances of zones, through whole runs on made-up data."""

from datetime import date
from math import hypot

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


def test_a_gas_day_of_25_hours_and_gaps_that_are_never_zeros(tmp_path):
    project = ZonedProject(tmp_path / "project", date(2026, 10, 1), length=25)
    rows = (f"{local(hour)},CS,{THROUGH_STATION}" for hour in project.hours[:-1])
    project.write("hourly_boundary_volumes.csv", "time,meter,volume_sm3", *rows)
    project.remove("hourly_boundary_volumes.csv", "2026-10-05 12:00")
    project.remove("flows.csv", "2026-10-02 1", "2026-10-03 1", "2026-10-04 12")
    project.write("boundary_volumes.csv", "gas_day,meter,volume_sm3", "2026-10-03,P2,3600000")
    project.compute()
    long_day = project.show("balance_boundary_days").filter(gas_day=date(2026, 10, 24))
    assert long_day["net_sm3"].to_list() == approx([25 * INTO_MIDDLE, 25 * THROUGH_STATION])
    assert project.daily("West") == [NONE, None, *[NONE] * 23]
    assert project.daily("(rest)") == [*[NONE] * 4, None, *[NONE] * 20]
    assert project.show("balance_zone_month")["unaccounted_sm3"].to_list() == [None] * 3
    assert project.zone_findings() == [
        ("balance-zone-reading-gap", "meter P2"),
        ("balance-zone-volume-gap", "meter CS"),
    ]
    assert project.zone_findings("info") == [("balance-zone-bridged", "meter P2")]
    assert project.explain("balance_boundary_days.net_sm3", {"gas_day": "2026-10-04", "meter": "P2"}).estimated


def test_zones_by_nodes_with_intervals_by_hand_and_a_meter_that_its_stated_error_excuses(zoned):
    zoned.change("quantities.csv", "XC,C,", "XC,,")
    zoned.zones("West,,A,,", "West,,B,,", ",P2,,,B", "Middle,,C,,", "Middle,,D,,", "Middle,,,XC,")
    zoned.meter(INTO_MIDDLE * 1.015)
    zoned.write("instruments.csv", "item,meter_bias_percent", "P2,1", "CS,0.5")
    zoned.compute(**{"uncertainty.meter_bias_percent": 0.1})
    assert zoned.show("balance_zone_members").filter(kind="pipe")["zone"].to_list() == [
        "West",
        "Middle",
        "Middle",
        "(rest)",
    ]
    assert zoned.daily("Middle") == [approx(54_000)] * 5
    per_hour = 1.96 * hypot(1522.5, 545, 40, 1)
    assert zoned.daily("Middle", "unaccounted_interval_sm3") == [approx(24 * per_hour)] * 5
    assert zoned.daily("Middle", "cumulative_interval_sm3")[2] == approx(72 * per_hour)
    assert zoned.row("balance_zone_month", zone="Middle")["unaccounted_interval_sm3"] == approx(120 * per_hour)
    assert zoned.row("balance_boundary_month", meter="CS")["net_interval_sm3"] == approx(1.96 * 545 * 120)
    # The boundary meters are neither in the system's balance nor in its interval.
    assert zoned.row("balance_month")["unaccounted_interval_sm3"] == approx(1.96 * 120 * hypot(200, 50, 40, 1, 109))
    assert_adds_up(zoned)
    assert zoned.zone_findings() == []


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
    zoned.add("boundary_volumes.csv", "2026-11-02,BYPASS,0")
    # The new pipe is filled through its meter in one hour of the day before it enters service.
    zoned.add("flows.csv", *(f"{local(zoned.hours[n])},NEW,{filled if n == 60 else 0}" for n in range(48, 121)))
    zoned.change("quantities.csv", "11-03,IN,A,entry,4800000", f"11-03,IN,A,entry,{4_800_000 + filled}")
    zoned.compute()
    assert zoned.daily("Middle", "linepack_change_sm3")[2] == approx(filled)
    assert zoned.show("balance_zone_days")["unaccounted_sm3"].to_list() == [approx(0, abs=1e-3)] * 15
    assert zoned.show("balance_boundary_month")["meter"].to_list() == ["P2", "NEW", "CS", "BYPASS"]
    assert zoned.zone_findings() == []


def test_rows_that_contradict_each_other_are_refused(zoned):
    zoned.add("balance_zones.csv", "Middle,P1,,,", "Middle,P3,,,F", "Est,,,XF,", "(rest),P4,,,")
    assert [(problem.code, problem.row) for problem in zoned.problems()] == [
        *(("zone-name", 8), ("two-zones", 2), ("two-zones", 5), ("zone-name", 7), ("meter-end", 6))
    ]


def test_a_zone_that_is_spelt_in_two_ways_is_refused(zoned):
    zoned.add("balance_zones.csv", "MIDDLE,,C,,", "Middle.,,D,,")
    assert [problem.row for problem in zoned.problems() if "spells" in problem.message] == [5, 6]


def test_each_boundary_needs_a_meter_at_a_stated_end_and_each_point_a_zone(zoned):
    zoned.add("pipes.csv", *(f"{pipe},B,C,30,500,0.05,Z" for pipe in ("NO_END", "FAR_END", "NO_METER")))
    zoned.add("flows.csv", *(f"{day} 07:00,{pipe},0" for day in zoned.days for pipe in ("NO_END", "FAR_END")))
    zoned.add("balance_zones.csv", "Middle,NO_END,,,", "Middle,FAR_END,,,C", "Middle,NO_METER,,,", "West,,,XF,")
    zoned.add("links.csv", "V,valve,A,F,")
    zoned.change("quantities.csv", "XC,C,", "XC,,")
    expected = [
        ("meter-end", "pipe NO_END is in zone Middle, and meets zone West at node B", "B or C under meter_at"),
        ("unmetered-boundary", "its meter sits at the other end", "put the pipe in zone West"),
        ("unmetered-boundary", "has no flow meter", "flows.csv"),
        ("unmetered-boundary", "link V joins zone West and the rest of the network", "boundary_volumes.csv"),
        ("unknown-node", "the point is at no node", "balance_zones.csv"),
        ("two-zones", "the point's node is in the rest of the network", "Remove this row"),
    ]
    for problem, (code, message, mend) in zip(zoned.problems(), expected, strict=True):
        assert problem.code == code and message in problem.message and mend in problem.mend


def test_zones_that_are_not_turned_on_stop_nothing_and_are_not_passed_over(zoned):
    zoned.change("compliance.toml", "[methods.gas-balance.zones]", "[methods.gas-balance]")
    zoned.add("balance_zones.csv", "East,P9,Q,,")
    zoned.change("quantities.csv", "XC,C,", "XC,Nowhere,")
    zoned.compute()
    assert zoned.zone_findings() == [("balance-zones-unused", "zones")]

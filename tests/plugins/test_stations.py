"""Compressor stations against a calculation by hand: eq. 1 and section 5.1 of the GTE report, with a root finder."""

import math

import fluids
import pytest
from pytest import approx
from scipy.optimize import brentq

import compliance
from projects import SETTINGS, M, mean_of, z_aga
from station_networks import MAPS, WITH_GCV, map_rows

T = 283.15
R = 8314 / M
KG_S = M / 22.414 / 3600
"""In one Nm³/h."""
NCV_KWH_NM3 = 0.9 * 10.6 * 288.15 / 273.15
STATIONS = "link,units,spare_units,driver_power_kw,suction_loss_bar,discharge_loss_bar,efficiency_percent"
LINKS = "link,kind,from_node,to_node,outlet_pressure_bara"
PIPES = "pipe,from_node,to_node,length_km,diameter_mm,min_pressure_bara,max_pressure_bara"
SCENARIOS = "scenario,node,pressure_bara,offtake_nm3_h"
SECTION = "[methods.{}]\ntemperature_c = 10\nroughness_mm = 0.02"


def drop(flow, bara1, bara2, km=100):
    """p₁² − p₂² in bar², for a flow in kg/s through DN 800."""
    area = math.pi * 0.8**2 / 4
    friction = fluids.Colebrook(flow * 0.8 / area / 1e-5, 0.02 / 800)
    return friction * km * 1e3 / 0.8 * z_aga(mean_of(bara1, bara2) * 1e5, T) * R * T * (flow / area) ** 2 / 1e10


def after(flow, bara, km=100):
    return brentq(lambda end: bara**2 - end**2 - drop(flow, bara, end, km), 1, bara - 1e-6)


def before(flow, bara, km=100):
    return brentq(lambda start: start**2 - bara**2 - drop(flow, start, bara, km), bara + 1e-6, 200)


def carried(bara1, bara2, km):
    return brentq(lambda flow: bara1**2 - bara2**2 - drop(flow, bara1, bara2, km), 1, 2000)


def head(inlet, outlet, efficiency=0.8):
    """In kJ/kg, with half a bar lost on each side."""
    m = 0.3 / 1.3 / efficiency
    return z_aga((inlet - 0.5) * 1e5, T) * R * T / m * (((outlet + 0.5) / (inlet - 0.5)) ** m - 1) / 1e3


def power(flow, inlet, outlet, efficiency=0.8):
    return flow * head(inlet, outlet, efficiency) / efficiency


def outlet_at(kw, flow, inlet):
    return brentq(lambda outlet: power(flow, inlet, outlet) - kw, inlet - 1, 500)


def capacity_at(kw, fuel=0.0):
    """Of the line, in kg/s: from 63 bara to 35, with a station of this power half way."""
    return brentq(lambda flow: power(flow, after(flow + fuel, 63), before(flow, 35)) - kw, 100, 230)


@pytest.fixture
def line(small):
    """S at 63 bara → 100 km → U → the station, set to 70 bara → D → 100 km → X, which must get 35 bara."""
    for name in ("pressures", "temperatures", "quantities"):
        (small.folder / f"{name}.csv").unlink()
    small.write("pipes.csv", PIPES, "S-U,S,U,100,800,35,70", "D-X,D,X,100,800,35,70")
    small.write("links.csv", LINKS, "CS,compressor,U,D,70")
    small.write("stations.csv", STATIONS, "CS,2,1,4000,0.5,0.5,80")
    small.write("scenarios.csv", SCENARIOS, "winter,S,63,", "winter,X,35,")
    small.write("points.csv", "point,node,direction", "Border,X,exit")
    small.write("bookings.csv", "point,direction,kind,first_day,last_day,capacity_nm3_h")
    return small


def turn_on(project, *methods, settings=WITH_GCV):
    sections = "\n".join(SECTION.format(method) for method in methods)
    project.write("compliance.toml", settings.replace("[methods.anre-linepack]", sections))


def capacity(project):
    turn_on(project, "gte-capacity")
    project.compute()
    return project.row("capacity_firm")["technical_nm3_h"] * KG_S


def flows(project, offtake=None, **options):
    if offtake:
        project.change("scenarios.csv", "winter,X,35,", f"winter,X,,{offtake / KG_S}")
    turn_on(project, "network-flow", **options)
    project.compute()
    return {row["link"]: row for row in project.show("flow_stations").to_dicts()}


def warnings(project):
    return set(project.show("findings").filter(severity="warning")["code"])


def test_a_station_short_of_power_discharges_lower(line):
    flow = capacity_at(4000)
    assert flow / KG_S == approx(823_525, rel=1e-4)
    assert capacity(line) == approx(flow)
    station = line.row("capacity_stations")
    assert (station["state"], station["limited_by"], station["running_units"]) == ("limited", "driver power", 1)
    assert (station["outlet_pressure_bara"], station["power_kw"]) == approx((before(flow, 35), 4000))
    assert warnings(line) == set()


def test_a_scenario_shows_what_the_station_reaches_and_says_so(line):
    assert flows(line)["CS"]["mass_flow_kg_s"] == approx(capacity_at(4000))
    assert warnings(line) == {"flow-limit-passed"}
    message = line.message("flow-limit-passed")
    assert "driver power of CS" in message and "70.00 bara" in message and "54.32 bara" in message


def test_a_scenario_that_the_station_cannot_carry_keeps_its_figures_with_a_warning(line):
    line.change("stations.csv", "4000", "100")
    assert flows(line, offtake=200)["CS"]["state"] == "overloaded"
    assert warnings(line) == {"flow-limit-passed", "flow-beyond-stations"}


def test_a_station_that_cannot_make_up_its_own_losses_is_bypassed(line):
    line.change("stations.csv", "4000", "300")
    assert capacity(line) == approx(carried(63, 35, 200), rel=2e-3)
    station = line.row("capacity_stations")
    assert (station["state"], station["power_kw"], station["fuel_nm3_h"]) == ("bypassed", 0, 0)


def test_the_discharge_temperature_caps_the_ratio(line):
    line.write("stations.csv", f"{STATIONS},max_discharge_temperature_c", "CS,1,0,50000,0.5,0.5,80,20")
    station = flows(line, offtake=120)["CS"]
    ratio = (293.15 / T) ** (1.3 * 0.8 / 0.3)
    assert station["outlet_pressure_bara"] == approx((after(120, 63) - 0.5) * ratio - 0.5)
    assert station["limited_by"] == "discharge temperature"


def test_a_compressor_with_no_row_backs_off_rather_than_empty_its_suction_side(line):
    (line.folder / "stations.csv").unlink()
    line.write("pipes.csv", PIPES, "S-U,S,U,100,800,35,70", "D-X,D,X,100,800,35,70", "Twin,S,X,100,800,35,70")
    assert capacity(line) == approx(2 * carried(63, 35, 100))


def test_a_set_point_above_the_greatest_pressure_is_not_held(line):
    line.write("pipes.csv", PIPES, "S-U,S,U,100,800,35,70", "D-X,D,X,100,800,35,55")
    line.change("stations.csv", "4000", "50000")
    assert capacity(line) == approx(carried(55, 35, 100))
    assert line.row("capacity_stations")["state"] == "backed off"


def test_a_station_draws_an_entry_down_as_far_as_its_power_allows(line):
    line.write("points.csv", "point,node,direction", "Field,S,entry")
    line.write("scenarios.csv", SCENARIOS, "winter,S,,-100000", "winter,X,50,")
    flow = brentq(lambda flow: power(flow, after(flow, 70), before(flow, 50)) - 4000, 100, 230)
    assert capacity(line) == approx(flow)


def test_stations_in_series_settle_together(line):
    line.write("pipes.csv", PIPES, "S-U,S,U,100,800,30,70", "D-V,D,V,100,800,30,70", "W-X,W,X,100,800,35,70")
    line.add("links.csv", "CS2,compressor,V,W,70")
    line.add("stations.csv", "CS2,1,0,6000,0.5,0.5,80")

    def shortfall(flow):
        return before(flow, 35) - outlet_at(6000, flow, after(flow, outlet_at(4000, flow, after(flow, 63))))

    assert capacity(line) == approx(brentq(shortfall, 100, 180))


def test_stations_side_by_side_each_give_their_own_power(line):
    line.add("links.csv", "CS2,compressor,U,D,65")
    line.add("stations.csv", "CS2,1,0,1500,0.5,0.5,80")
    assert capacity(line) == approx(capacity_at(5500))
    assert line.show("capacity_stations")["power_kw"].to_list() == approx([4000, 1500], rel=1e-5)


def test_the_station_with_the_lower_set_point_helps_only_as_far_as_it_must(line):
    line.add("links.csv", "CS2,compressor,U,D,62")
    line.add("stations.csv", "CS2,1,0,9000,0.5,0.5,80")
    stations = flows(line, offtake=160)
    of_the_first = 4000 / power(1, after(160, 63), 62)
    assert [stations[link]["mass_flow_kg_s"] for link in ("CS", "CS2")] == approx([of_the_first, 160 - of_the_first])
    assert [stations[link]["state"] for link in ("CS", "CS2")] == ["limited", "at set point"]


def test_a_standby_stays_shut_and_is_no_warning(line):
    line.add("links.csv", "CS2,compressor,U,D,60")
    line.add("stations.csv", "CS2,1,0,1500,0.5,0.5,80")
    stations = flows(line, offtake=80)
    assert (stations["CS"]["state"], stations["CS2"]["state"]) == ("at set point", "shut")
    assert warnings(line) == set()


def test_a_station_too_weak_to_close_the_bypass_beside_it_is_bypassed_and_says_why(line):
    line.change("stations.csv", "4000", "300")
    line.add("links.csv", "CS2,compressor,U,D,40")
    line.add("stations.csv", "CS2,1,0,1500,0.5,0.5,80")
    station = flows(line, offtake=140)["CS"]
    assert (station["state"], station["limited_by"]) == ("bypassed", "driver power")


def test_of_two_opposed_compressors_one_works(line):
    line.write("links.csv", LINKS, "Back,compressor,D,U,70", "CS,compressor,U,D,70")
    line.add("stations.csv", "Back,1,0,9000,0.5,0.5,80")
    assert capacity(line) == approx(capacity_at(4000))


@pytest.mark.parametrize("two_way", ["yes", "no"])
def test_gas_passes_a_station_backwards_only_if_its_bypass_is_said_to_allow_it(line, two_way):
    line.write("links.csv", LINKS, "CS,compressor,D,U,50")
    line.write("stations.csv", f"{STATIONS},two_way_bypass", f"CS,2,1,4000,0.5,0.5,80,{two_way}")
    line.add("pipes.csv", "Twin,S,X,100,800,35,70")
    through_bypass = carried(63, 35, 200) if two_way == "yes" else 0
    assert capacity(line) == approx(carried(63, 35, 100) + through_bypass, rel=2e-3)


def test_a_pipe_that_short_circuits_a_station_lowers_the_capacity_and_is_named(line):
    line.add("pipes.csv", "Cross,U,D,20,400,35,70")
    assert carried(63, 35, 200) < capacity(line) < 0.99 * capacity_at(4000)
    assert "CS returns to its inlet through Cross" in line.message("flow-station-short-circuit")


def test_a_unit_recycles_up_to_its_surge_line_and_that_costs_power(line):
    line.write("compressor_maps.csv", MAPS, *map_rows("CS"))
    line.change("stations.csv", "4000", "9000")
    line.change("links.csv", "70", "75")
    station = flows(line, offtake=30)["CS"]
    inlet = after(30, 63)
    # By the fan laws, the flow at surge goes with the root of the head.
    at_surge = 6000 / 3600 * math.sqrt(head(inlet, 75, 0.78) / 48)
    compressed = at_surge * (inlet - 0.5) * 1e5 / (z_aga((inlet - 0.5) * 1e5, T) * R * T)
    assert station["recycled_kg_s"] == approx(compressed - 30)
    assert station["power_kw"] == approx(power(compressed, inlet, 75, 0.78))


def test_below_its_least_speed_a_unit_is_throttled(line):
    line.write("compressor_maps.csv", MAPS, *map_rows("CS"))
    line.change("links.csv", "70", "64")
    station = flows(line, offtake=20)["CS"]
    assert (station["speed_rpm"], station["head_kj_kg"], station["unit_flow_m3_h"]) == approx((4800, 17.28, 3600))
    assert head(after(20, 63), 64 + station["throttled_bar"], 0.78) == approx(17.28)


def test_short_of_speed_a_station_makes_the_head_of_its_fastest_line(line):
    line.write("compressor_maps.csv", MAPS, *map_rows("CS"))
    line.change("stations.csv", "4000", "20000")
    line.change("links.csv", "70", "120")
    station = flows(line, offtake=20)["CS"]
    outlet = brentq(lambda outlet: head(after(20, 63), outlet, 0.78) - 48 * 1.1**2, 63, 120)
    assert (station["outlet_pressure_bara"], station["limited_by"]) == (approx(outlet), "greatest speed")


@pytest.mark.slow
def test_a_station_gives_way_to_one_that_its_higher_pressure_would_keep_shut(line):
    line.write("points.csv", "point,node,direction", "Field,S,entry")
    line.write("scenarios.csv", SCENARIOS, "winter,S,,-100000", "winter,X,50,", "winter,Store,45,")
    line.write("links.csv", LINKS, "CS,compressor,U,D,66", "Storage,compressor,Store,D,70")
    line.add("stations.csv", "Storage,1,0,30000,0.5,0.5,80")
    flow = brentq(lambda flow: power(flow, after(flow, 70), before(flow, 50)) - 4000, 100, 230)
    assert capacity(line) == approx(flow)


@pytest.fixture
def unequal(line):
    line.write("stations.csv", STATIONS, "CS,3,1,,0.5,0.5,80")
    line.write("station_units.csv", "link,unit,driver_power_kw", "CS,Large,9000", "CS,Small,1000", "CS,Middle,3000")
    return line


def test_the_largest_unit_is_the_spare_and_the_others_reach_their_limits_together(unequal):
    assert capacity(unequal) == approx(capacity_at(4000))
    units = unequal.show("capacity_station_units")
    assert dict(units.select("unit", "unit_power_kw").rows()) == approx({"Small": 1000, "Middle": 3000}, rel=1e-5)


def test_a_unit_that_cannot_make_the_head_is_left_out(unequal):
    unequal.write("compressor_maps.csv", MAPS, *map_rows("CS", "Small"))
    unequal.write("station_units.csv", "link,unit,driver_power_kw", "CS,Large,9000", "CS,Small,100", "CS,Middle,4000")
    assert capacity(unequal) == approx(capacity_at(4000))
    assert unequal.row("capacity_station_units")["unit"] == "Middle"


@pytest.mark.parametrize(
    ("file", "lines", "column"),
    [
        ("station_units.csv", ["link,unit,driver_power_kw"], "driver_power_kw"),
        ("stations.csv", [STATIONS, "CS,3,1,4000,0.5,0.5,80"], "driver_power_kw"),
        ("stations.csv", [STATIONS, "CS,2,1,,0.5,0.5,80"], "units"),
        ("stations.csv", [STATIONS, "CS,3,1,,0.5,0.5,"], "efficiency_percent"),
        ("compressor_maps.csv", [MAPS, *map_rows("CS", "Lareg")], "unit"),
    ],
)
def test_units_that_are_not_clear_are_refused(unequal, file, lines, column):
    unequal.write(file, *lines)
    turn_on(unequal, "network-flow")
    assert {problem.column for problem in unequal.problems()} == {column}


@pytest.mark.slow
def test_fuel_is_drawn_at_the_inlet_and_can_be_explained(line):
    line.write("stations.csv", f"{STATIONS},driver_efficiency_percent", "CS,2,1,4000,0.5,0.5,80,32")
    turn_on(line, "network-flow", "gte-capacity")
    report = line.html()
    fuel = 4000 / 0.32 / NCV_KWH_NM3
    assert line.row("capacity_firm")["technical_nm3_h"] * KG_S == approx(capacity_at(4000, fuel * KG_S))
    assert line.row("capacity_stations")["fuel_nm3_h"] == approx(fuel)
    assert line.row("flow_nodes", node="U")["inflow_nm3_h"] == approx(-fuel)
    explained = str(line.explain("flow_stations.fuel_nm3_h", {"scenario": "winter", "link": "CS"}))
    assert "driver_efficiency_percent" in explained and "gcv_kwh_sm3" in explained
    assert f"{fuel:,.0f}" in report and "0.900 of the gross" in report
    assert compliance.replay(line.folder).outcome == "identical"


def test_an_electric_driver_burns_nothing(unequal):
    header = "link,unit,driver_power_kw,driver_energy,driver_efficiency_percent"
    unequal.write("station_units.csv", header, "CS,Large,9000,,", "CS,Small,1000,gas,25", "CS,Middle,3000,electric,96")
    assert flows(unequal)["CS"]["fuel_nm3_h"] == approx(1000 / 0.25 / NCV_KWH_NM3)


def test_fuel_is_never_guessed(line):
    assert flows(line, offtake=80)["CS"]["fuel_kw"] is None
    assert "fuel gas of CS is left empty" in line.message("flow-fuel-unknown")
    line.write("stations.csv", f"{STATIONS},driver_efficiency_percent", "CS,2,1,4000,0.5,0.5,80,32")
    station = flows(line, settings=SETTINGS)["CS"]
    assert (station["fuel_kw"], station["fuel_nm3_h"]) == (approx(power(80, after(80, 63), 70) / 0.32), None)
    assert warnings(line) == {"flow-fuel-not-drawn"}

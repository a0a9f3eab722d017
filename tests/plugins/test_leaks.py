import math

import fluids
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp

from compliance_leaks import paper
from compliance_leaks.decay import Vessel, integrate
from compliance_leaks.fitting import fit
from leak_by_hand import AIR, CHOKED, K, R, choked_kg_s
from projects import RHO_S, SETTINGS, M, mean_of, z_aga

HEADER = "event,start,end,hole_diameter_mm,pressure_bara,temperature_c"


@pytest.fixture
def leaky(small):
    small.write("compliance.toml", SETTINGS.replace("anre-linepack", "leak-loss"))
    small.write("leaks.csv", HEADER)
    small.method = "leak-loss"
    return small


def test_table_3_of_the_paper(leaky):
    leaky.change("compliance.toml", "[gas]", "atmospheric_pressure_bara = 1\n[gas]")
    leaky.write(
        "leaks.csv",
        "event,start,end,hole_diameter_mm,pressure_barg,temperature_c,molar_mass_kg_kmol,critical_pressure_bara,critical_temperature_k",
        "1,2026-11-02 08:00,2026-11-23 08:00,0.5,16,8.5,19.237,46.961,207.4",
        "2,2026-11-02 08:00,2026-11-10 09:00,2,8.086,16.46,16.152,46.016,190.7",
    )
    leaky.compute(isentropic_exponent=1.29507)
    assert leaky.show("leak_events")["volume_sm3"].to_list() == approx([1415.194179, 4643.805304], rel=5e-5)
    tree = leaky.explain("leak_events.volume_sm3", {"event": "2"}, depth=9)
    assert "eq. 13" in str(tree) and "D3" in {node.source["cell"] for node in tree.walk() if node.source}


def test_a_month_with_no_leaks(leaky):
    leaky.run("2026-11", reports=["html"])
    assert leaky.row("leak_month")["volume_sm3"] == 0 and leaky.show("leak_events").is_empty()


def test_months_add_up_to_the_event_over_a_clock_change(leaky):
    leaky.add("leaks.csv", "L,2026-09-30 12:00,2026-11-02 10:00,2,40,10", "Open,2026-11-30 22:00,,2,40,10")
    hours = []
    for month in ("2026-09", "2026-10", "2026-11"):
        leaky.run(month, reports=())
        hours.append(leaky.row("leak_events", event="L")["duration_h"])
    assert hours == [19, 745, 27] and leaky.row("leak_events", event="Open")["duration_h"] == 9
    days = leaky.show("leak_days", run=2)["volume_sm3"]
    assert days[23] == approx(choked_kg_s(2, 40) * 25 * 3600 / RHO_S) and days[24] == approx(days[23] * 24 / 25)


def test_each_way_to_give_a_defect_and_a_coefficient(leaky):
    when = "2026-11-02 08:00,2026-11-02 09:00,40,10"
    leaky.write(
        "leaks.csv",
        "event,start,end,pressure_bara,temperature_c,hole_diameter_mm,hole_area_mm2,crack_length_mm,crack_width_mm,placement,discharge_coefficient,pipe",
        f"round,{when},2,,,,,,",
        f"area,{when},,{math.pi},,,,,",
        f"crack,{when},,,{math.pi * 10},0.1,,,",
        f"six,{when},6,,,,,,",
        f"wide,{when},120,,,,,,P1",
        f"own,{when},2,,,,buried,0.5,",
        f"buried,{when},2,,,,buried,,",
    )
    assert [(problem.code, problem.row) for problem in leaky.problems()] == [("no-coefficient", 8)]
    leaky.compute(buried_coefficient=0.4)
    events = leaky.show("leak_events")
    assert events["mass_flow_kg_s"][:3].to_list() == approx([choked_kg_s(2, 40)] * 3)
    assert events["discharge_coefficient"][3:].to_list() == approx([0.593883, 0.75, 0.5, 0.4], rel=1e-5)
    assert "wide" in leaky.message("leak-beyond-tested-holes") and "24 %" in leaky.message("leak-large-hole")
    leaky.compute(buried_coefficient=0.4, discharge_coefficient=0.62)
    assert leaky.show("leak_events")["discharge_coefficient"].to_list() == approx([0.62] * 5 + [0.5, 0.4])


@pytest.mark.parametrize("bara", [1.3, 40])
def test_the_textbook_form_against_fluids(leaky, bara):
    leaky.add("leaks.csv", f"L,2026-11-02 08:00,2026-11-02 09:00,2,{bara},10")
    leaky.compute(real_gas="textbook", discharge_coefficient=0.8, subsonic_coefficient=0.8)
    flow = leaky.row("leak_events")["mass_flow_kg_s"]
    z = z_aga(bara * 1e5, 283.15)
    assert fluids.API520_A_g(flow, 283.15, z, M, K, bara * 1e5, AIR, Kd=0.8) == approx(math.pi * 1e-6, rel=1e-3)


def test_no_subsonic_coefficient_is_invented(leaky):
    leaky.add("leaks.csv", "L,2026-11-02 08:00,2026-11-02 09:00,2,1.3,10")
    assert "subsonic_coefficient" in leaky.problems()[0].mend


@given(st.floats(1.1, 1.6))
def test_the_two_regimes_meet_at_the_critical_ratio(k):
    hole = (0.8, 1e-6, 2e5, 0.99, k, 500, 280)
    assert paper.subsonic_flow(*hole, paper.critical_ratio(k)) == approx(paper.critical_flow(*hole))


@pytest.mark.parametrize(
    ("row", "code", "column"),
    [
        ("L,2026-11-03 08:00,2026-11-02 08:00,2,40,10,", "end-before-start", "end"),
        ("L,2026-11-03 08:00,,2,0.9,10,", "below-atmosphere", "pressure_bara"),
        ("L,2026-11-03 08:00,,2,40,10,P9", "unknown-pipe", "pipe"),
        ("L,2026-11-03 08:00,,,40,10,", "unclear-defect", "hole_diameter_mm"),
        ("L,2026-11-03 08:00,,2,,10,P1", "empty-cell", "pressure_bara"),
        ("L,2026-10-25 03:30,,2,40,10,", "repeated-hour", "start"),
    ],
)
def test_row_errors(leaky, row, code, column):
    leaky.write("leaks.csv", HEADER + ",pipe", row)
    assert [(problem.code, problem.row, problem.column) for problem in leaky.problems()] == [(code, 2, column)]


def test_the_pipes_readings_and_the_totals(leaky):
    leaky.add("compliance.toml", "[methods.anre-linepack]")
    leaky.change("pressures.csv", "11-03 07:00,A,50", "11-03 07:00,A,55")
    leaky.write("leaks.csv", HEADER + ",pipe,cause", "L,2026-11-02 19:00,2026-11-03 13:00,2,,,P1,corrosion")
    leaky.compute(methane_percent=95, price_per_mwh=40)
    kilograms = 3600 * (12 * choked_kg_s(2, mean_of(50, 45)) + 6 * choked_kg_s(2, mean_of(55, 45)))
    volume = kilograms / RHO_S
    methane = kilograms * 0.95 * 16.04246 / M
    month = leaky.row("leak_month")
    assert leaky.row("leak_events")["volume_sm3"] == approx(volume)
    assert leaky.row("leak_causes", cause="corrosion")["volume_sm3"] == approx(volume)
    assert (month["cost"], month["co2e_100_years_t"]) == approx((volume * 10.25e-3 * 40, methane * 29.8e-3))
    assert (month["share_percent"], month["volume_per_km"]) == approx((volume / 120e6 * 100, volume / 70))
    assert month["methane_per_km_year"] == approx(methane / 70 * 365 / 30)
    assert leaky.row("leak_pipes")["volume_per_km"] == approx(volume / 50)
    leaky.compute()
    assert leaky.row("leak_month")["methane_t"] is None and "methane content" in leaky.message("leak-figure-unknown")


@pytest.mark.parametrize("process", ["isothermal", "adiabatic"])
def test_emptying_against_the_closed_form_for_an_ideal_gas(leaky, process):
    header = "event,start,end,length_km,diameter_mm,hole_diameter_mm,discharge_coefficient,pressure_bara,temperature_c"
    leaky.write("emptyings.csv", header, "E,2026-11-03 05:00,2026-11-03 10:00,5,500,10,0.8,40,10")
    leaky.compute(compressibility="ideal", emptying=process)
    volume = math.pi * 0.25**2 * 5000
    rate = 0.8 * math.pi * 0.005**2 * CHOKED * math.sqrt(R * 283.15) / volume

    def left(hours):
        scaled = rate * hours * 3600
        return math.exp(-scaled) if process == "isothermal" else (1 + (K - 1) / 2 * scaled) ** (-2 / (K - 1))

    held = 40e5 * volume / (R * 283.15) / RHO_S
    assert leaky.show("leak_days")["volume_sm3"][1:3].to_list() == approx(
        [held * (1 - left(2)), held * (left(2) - left(5))], rel=1e-6
    )
    assert leaky.row("leak_emptyings")["final_pressure_bara"] == approx(
        40 * left(5) ** (1 if process == "isothermal" else K), rel=1e-6
    )


def test_emptying_to_the_end_loses_what_venting_does(leaky):
    leaky.write(
        "emptyings.csv",
        "event,start,pipe,hole_diameter_mm,pressure_bara,temperature_c",
        "E,2026-11-03 05:00,P2,30,40,10",
    )
    leaky.write(
        "ventings.csv",
        "event,start,pipe,pressure_bara,final_pressure_barg,temperature_c",
        "V,2026-11-09 07:00,P2,40,0,10",
    )
    assert leaky.problems()[0].code == "no-coefficient"
    leaky.compute(subsonic_coefficient=0.7)
    expected = (
        math.pi * 0.2**2 * 20_000 * (40e5 / z_aga(40e5, 283.15) - AIR / z_aga(AIR, 283.15)) / (R * 283.15 * RHO_S)
    )
    assert leaky.row("leak_losses", 9, event="V")["volume_sm3"] == approx(expected)
    assert leaky.row("leak_emptyings")["volume_sm3"] == approx(expected, rel=1e-6)
    assert leaky.row("leak_month")["defects"] == 1


STAND_M3 = math.pi * 0.3048**2 / 4 * 10


def stand_curve(mm, critical, subsonic, seconds):
    """Eq. 10 for an ideal gas, stepped in time by SciPy: not the way the plugin integrates it."""

    def slope(_, p):
        beta = min(max(AIR / p[0], (2 / (K + 1)) ** (K / (K - 1))), 1)
        flux = p[0] * math.sqrt(2 * K / ((K - 1) * R * 283.15) * (beta ** (2 / K) - beta ** ((K + 1) / K)))
        coefficient = subsonic if beta == AIR / p[0] or beta == 1 else critical
        return [-R * 283.15 / STAND_M3 * coefficient * math.pi * mm**2 / 4e6 * flux]

    return solve_ivp(slope, (0, seconds[-1]), [7e5], t_eval=seconds, rtol=1e-8, max_step=5).y[0]


def test_calibration_recovers_known_coefficients_and_its_intervals_cover_them():
    seconds = np.arange(0, 2701, 60.0)
    truth = np.array([0.9, 0.7])
    random = np.random.default_rng(7)
    exact = stand_curve(2, *truth, seconds)
    covered = []
    vessel = Vessel(STAND_M3, math.pi * 1e-6, 7e5, 283.15, R, K, AIR, False, False, lambda p, T: np.ones_like(p))
    decay = integrate(vessel, 8.4e5)
    assert fit(vessel, decay, seconds, exact).coefficients == approx(truth, rel=1e-4)
    for _ in range(100):
        found = fit(vessel, decay, seconds, exact + random.normal(0, 1500, len(seconds)))
        covered.append(abs(found.coefficients - truth) <= found.half_widths)
        assert (found.half_widths < [0.01, 0.05]).all()
    assert (np.mean(covered, axis=0) >= 0.88).all() and np.mean(covered) < 0.995


def test_calibration_from_files_leaves_an_unseen_regime_empty(leaky):
    seconds = np.arange(0, 301, 30.0)
    leaky.write("decay_tests.csv", "test,length_m,diameter_in,hole_diameter_mm,temperature_c", "T,10,12,4,10")
    readings = zip(seconds, stand_curve(4, 0.79, 0.6, seconds) / 1e3, strict=True)
    leaky.write("decay_readings.csv", "test,elapsed_s,pressure_kpaa", *(f"T,{t},{p:.1f}" for t, p in readings))
    leaky.compute(compressibility="ideal")
    test = leaky.row("leak_calibration")
    assert (test["critical_coefficient"], test["subsonic_coefficient"]) == (approx(0.79, rel=1e-3), None)

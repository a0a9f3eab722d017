import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from compliance_linepack import order
from projects import DAYS, SETTINGS, flow_of, linepack_of, z_aga

BANDS = """
[[methods.anre-linepack.bands]]
first_day = {}
target_sm3 = {target}
optimal_min_sm3 = {}
optimal_max_sm3 = {}
normal_min_sm3 = 500_000
normal_max_sm3 = {}
pre_alert_min_sm3 = 400_000
pre_alert_max_sm3 = {}
"""


def test_a_pipe_matches_the_hand_calculation(small):
    small.compute()
    pipe = small.row("linepack_pipes", 9, pipe="P1")
    assert pipe["mean_pressure_bara"] == approx(47.543860, abs=1e-6)
    assert pipe["temperature_k"] == approx(283.15)
    assert pipe["linepack_sm3"] == approx(linepack_of(50, 45, 50, 500), rel=1e-12)
    assert (pipe["flow_sm3_h"], pipe["flow_basis"]) == (approx(flow_of(50, 45, 50, 500), rel=1e-6), "derived")
    p = 47.543860e5
    actual_m3_s = pipe["flow_sm3_h"] / 3600 * 101325 / p * 283.15 / 288.15 * z_aga(p, 283.15)
    assert pipe["velocity_m_s"] == approx(actual_m3_s / (math.pi * 0.25**2), rel=1e-4)


def test_the_system_matches_the_hand_calculation(small):
    small.change("quantities.csv", "2026-11-08,E2,entry,1000000", "2026-11-08,E2,entry,3000000")
    small.add("temperatures.csv", *(f"{day} 07:00,S3,Other,20" for day in DAYS))
    small.compute()
    total = linepack_of(50, 45, 50, 500) + linepack_of(45, 40, 20, 400)
    eighth = small.row("linepack_system", 8)
    ninth = small.row("linepack_system", 9)
    assert ninth["linepack_sm3"] == approx(total)
    assert (eighth["gcv_kwh_sm3"], ninth["gcv_kwh_sm3"]) == approx((10.25, 10.5))
    assert ninth["energy_mwh"] == approx(total * 10.5 / 1000)
    assert ninth["mean_pressure_bara"] == approx((47.543860 + 42.549020) / 2)
    assert ninth["mean_temperature_k"] == approx(288.15)
    assert eighth["inflow_sm3_h"] == approx(250_000)


def test_daily_changes_add_up_to_the_months(small):
    small.change("pressures.csv", "2026-11-10 07:00,A,50", "2026-11-10 07:00,A,53")
    small.change("pressures.csv", "2026-12-01 07:00,A,50", "2026-12-01 07:00,A,48")
    small.compute()
    assert small.row("linepack_system", 9)["linepack_change_sm3"] == approx(
        linepack_of(53, 45, 50, 500) - linepack_of(50, 45, 50, 500)
    )
    change = linepack_of(48, 45, 50, 500) - linepack_of(50, 45, 50, 500)
    assert small.row("linepack_month")["linepack_change_sm3"] == approx(change)
    assert small.show("linepack_system")["linepack_change_sm3"].sum() == approx(change)
    assert len(small.show("linepack_system")) == 30


def test_storage_between_the_pressure_limits(small):
    small.compute()
    pipe = small.row("linepack_pipes", 1, pipe="P2")
    held = linepack_of(45, 40, 20, 400)
    assert pipe["storable_sm3"] == approx(linepack_of(60, 60, 20, 400) - held)
    assert pipe["drawable_sm3"] == approx(held - linepack_of(30, 30, 20, 400))


def test_a_missing_limit_leaves_the_total_empty(small):
    small.change("pipes.csv", "400,0.05,Z,30,60", "400,0.05,Z,30,")
    small.compute()
    day = small.row("linepack_system", 1)
    assert day["storable_sm3"] is None and day["drawable_sm3"] > 0
    assert "P2" in small.message("linepack-no-pressure-limit")


@pytest.mark.parametrize("missing", ["A", "B"])
@pytest.mark.parametrize("ends", [(50, 45), (45, 50)])
def test_the_missing_end_at_either_end_and_in_either_direction(small, missing, ends):
    small.change("pipes.csv", "P2,B,C", "P2,D,C")
    small.pressures({node: p for node, p in zip("ABCD", (*ends, 40, 41), strict=True) if node != missing})
    small.flows({"P1": flow_of(*ends, 50, 500)})
    small.compute()
    pipe = small.row("linepack_pipes", 3, pipe="P1")
    assert (pipe["from_pressure_bara"], pipe["to_pressure_bara"]) == approx(ends, rel=1e-7)
    assert pipe["from_pressure_basis" if missing == "A" else "to_pressure_basis"] == "derived"
    assert (pipe["flow_basis"], pipe["estimated"]) == ("measured", False)


def test_derived_pressures_carry_along_a_chain_and_to_neighbours(small):
    small.add("pipes.csv", "P3,C,D,10,300,0.05,Z,30,60")
    small.pressures({"A": 50, "D": 39})
    small.flows({"P1": flow_of(50, 45, 50, 500), "P2": flow_of(45, 40, 20, 400)})
    small.compute()
    assert small.row("linepack_pipes", 3, pipe="P3")["linepack_sm3"] == approx(linepack_of(40, 39, 10, 300), rel=1e-6)
    tree = small.explain("linepack_pipes.from_pressure_bara", {"gas_day": "2026-11-03", "pipe": "P3"})
    assert {node.keys["node"] for node in tree.walk() if node.name == "pressures.pressure_bara"} == {"A"}


def test_gas_at_rest(small):
    small.pressures({"A": 45, "B": 45})
    small.flows({"P2": 0})
    small.compute()
    assert small.row("linepack_pipes", 1, pipe="P1")["flow_sm3_h"] == 0
    assert small.row("linepack_pipes", 1, pipe="P2")["to_pressure_bara"] == approx(45, rel=1e-14)


def test_a_flow_that_the_pipe_cannot_carry_names_its_cell(small):
    small.pressures({"A": 50, "B": 45})
    small.flows({"P2": 1000})
    small.change("flows.csv", "2026-11-02 07:00,P2,1000", "2026-11-02 07:00,P2,5000000")
    (problem,) = small.problems()
    assert (problem.code, problem.file, problem.row, problem.value) == ("impossible-flow", "flows.csv", 3, "5000000")


def test_roughness_is_never_guessed(small):
    small.change("pipes.csv", "400,0.05", "400,")
    small.compute()
    assert small.row("linepack_pipes", 1, pipe="P2")["flow_sm3_h"] is None
    assert "linepack-no-flow" in small.codes()
    small.pressures({"A": 50, "B": 45})
    small.flows({"P2": flow_of(45, 40, 20, 400, 0.02)})
    assert [(p.file, p.row, p.column) for p in small.problems()] == [("pipes.csv", 3, "roughness_mm")]
    small.compute(roughness_mm=0.02)
    assert small.row("linepack_pipes", 1, pipe="P2")["to_pressure_bara"] == approx(40)


def test_above_70_bar_names_the_pipe(small):
    small.pressures({"A": 80, "B": 68, "C": 66})
    findings = small.compute().findings.filter(code="compressibility-range")
    assert findings["about"].to_list() == ["pipe P1"]
    assert "Art. 41" in findings["clause"][0]


def test_the_state_follows_the_bands_in_force(small):
    assert 640_000 < linepack_of(50, 45, 50, 500) + linepack_of(45, 40, 20, 400) < 650_000
    small.write(
        "compliance.toml",
        SETTINGS,
        BANDS.format("2026-11-03", 600_000, 700_000, 800_000, 900_000, target=610_000),
        BANDS.format("2026-11-10", 550_000, 600_000, 800_000, 900_000, target=560_000),
        BANDS.format("2026-11-15", 550_000, 600_000, 620_000, 900_000, target=570_000),
        BANDS.format("2026-11-20", 550_000, 600_000, 620_000, 630_000, target=580_000),
    )
    small.compute()
    days = [small.row("linepack_system", day) for day in (2, 3, 10, 19, 20)]
    assert [day["state"] for day in days] == [None, "optimal", "normal", "pre-alert", "alert"]
    assert [day["target_sm3"] for day in days] == [None, 610_000, 560_000, 570_000, 580_000]
    assert "bands.2.target_sm3" in str(small.explain("linepack_system.target_sm3", {"gas_day": "2026-11-10"}))


@given(st.floats(1e5, 1e7), st.floats(1e5, 1e7))
def test_mean_pressure_is_the_mean_of_the_steady_profile(p1, p2):
    x = (np.arange(20_000) + 0.5) / 20_000
    assert order.mean_pressure(p1, p2) == approx(np.sqrt(p1**2 + (p2**2 - p1**2) * x).mean(), rel=1e-6)


@given(st.floats(2e6, 7e6), st.floats(2e6, 7e6), st.floats(0.1, 1.4), st.floats(1e3, 2e5))
def test_art_42_and_its_inverse_agree(p1, p2, D, L):
    pipe = {"D": D, "L": L, "delta_g": 0.6, "T_med": 280, "Z_med": 0.9, "lambda_": 0.011}
    Q = order.steady_flow(p1, p2, **pipe)
    assert order.missing_pressure(p1, 1, Q, **pipe) == approx(p2)
    assert order.missing_pressure(p2, -1, Q, **pipe) == approx(p1)

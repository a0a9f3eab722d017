import sys
from datetime import timedelta

import numpy as np
import pytest
from pytest import approx

from leak_by_hand import choked_kg_s
from projects import DAYS, MONTH, RHO_S, M, flow_of, linepack_of, z_aga
from texts import ROOT


@pytest.fixture
def balanced(small):
    small.add("compliance.toml", "[methods.gas-balance]")
    rows = ("X,exit,3980000,10.25", "F,fuel,15000,10")
    small.add("quantities.csv", *(f"{day - timedelta(1)},{row}" for day in DAYS for row in rows))
    small.method = "gas-balance"
    return small


def with_a_leak(project):
    project.add("compliance.toml", "[methods.leak-loss]")
    project.write("leaks.csv", "event,start,end,hole_diameter_mm,pipe", "L,2026-11-09 07:00,2026-11-10 07:00,2,P1")


def test_the_balance_by_hand_and_its_trail_across_methods(balanced):
    with_a_leak(balanced)
    balanced.change("pressures.csv", "11-10 07:00,A,50", "11-10 07:00,A,58")
    balanced.compute()
    change, lost = (
        linepack_of(58, 45, 50, 500) - linepack_of(50, 45, 50, 500),
        choked_kg_s(2, 47.54386) * 86_400 / RHO_S,
    )
    day = balanced.row("balance_days", 9)
    assert day["unaccounted_sm3"] == approx(5000 - lost - change)
    assert day["unaccounted_mwh"] == approx(41_000 - 40_795 - 150 - (lost + change) * 10.25e-3)
    assert balanced.row("balance_month")["unaccounted_sm3"] == approx(150_000 - lost)
    assert balanced.row("balance_days", 30)["cumulative_sm3"] == approx(150_000 - lost)
    assert balanced.show("findings").filter(code="balance-day-above-tolerance")["about"].to_list() == [
        "gas day 2026-11-09",
        "gas day 2026-11-10",
    ]
    tree = balanced.explain("balance_days.unaccounted_sm3", {"gas_day": "2026-11-09"}, depth=12)
    assert {"leaks.csv", "pressures.csv", "quantities.csv"} <= {
        node.source["file"] for node in tree.walk() if node.source
    }


def test_a_missing_quantity_is_never_a_silent_zero(balanced):
    balanced.change("quantities.csv", "2026-11-05,F,fuel,15000,10\n", "")
    assert "point F has no row on 1 gas day, from 2026-11-05" in balanced.problems()[0].message
    balanced.compute(missing_quantity="zero")
    assert balanced.row("balance_days", 5)["unaccounted_sm3"] == approx(20_000)
    assert {"balance-missing-quantity", "balance-no-losses"} <= balanced.codes()


def test_energy_only_where_calorific_values_allow(balanced):
    balanced.change("quantities.csv", "2026-11-05,X,exit,3980000,10.25", "2026-11-05,X,exit,3980000,")
    balanced.compute()
    assert (
        balanced.row("balance_days", 5)["unaccounted_mwh"] is balanced.row("balance_month")["unaccounted_mwh"] is None
    )
    balanced.compute(missing_gcv="system")
    tree = balanced.explain("balance_month.unaccounted_mwh")
    assert tree.estimated and tree.value == approx(55 * 30)


def test_another_linepack_method_can_stand_in(balanced, install, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples" / "simple-linepack")
    monkeypatch.delitem(sys.modules, "simple_linepack", raising=False)
    install(*__import__("simple_linepack").compliance_methods())
    balanced.change("compliance.toml", "[methods.anre-linepack]", "[methods.simple-linepack]\ntemperature_c = 10")
    balanced.run(MONTH, reports=["html"], overrides={"methods.gas-balance.uncertainty.pressure_noise_bar": 0.1})
    assert balanced.show("balance_days")["unaccounted_sm3"].to_list() == [*[approx(5000)] * 29, None]
    assert balanced.row("balance_days", 1)["unaccounted_interval_sm3"] > 0 and "balance-not-closed" in balanced.codes()


def test_a_gauges_bias_cancels_in_the_change_and_adds_up_over_its_pipes(balanced):
    balanced.write("instruments.csv", "item,pressure_bias_kpa", "B,10")
    assert "uncertainty" in balanced.problems()[0].mend
    balanced.compute(uncertainty={})
    both = linepack_of(50, 45.05, 50, 500) + linepack_of(45.05, 40, 20, 400)
    both -= linepack_of(50, 44.95, 50, 500) + linepack_of(44.95, 40, 20, 400)
    day = balanced.row("balance_days", 9)
    assert day["linepack_uncertainty_sm3"] == approx(both, rel=1e-5)
    assert day["linepack_change_interval_sm3"] == approx(0, abs=1e-3)
    assert balanced.row("balance_month")["significant"] and "balance-beyond-measurement-error" in balanced.codes()


def test_uncertainty_passes_through_a_derived_pressure(balanced):
    balanced.pressures({"A": 50, "B": 45})
    balanced.flows({"P2": flow_of(45, 40, 20, 400)})
    balanced.write("instruments.csv", "item,meter_bias_percent", "P2,1")
    balanced.compute(uncertainty={})
    by_flow = (linepack_of(45, 39.99, 20, 400) - linepack_of(45, 40.01, 20, 400)) / (
        flow_of(45, 39.99, 20, 400) - flow_of(45, 40.01, 20, 400)
    )
    assert balanced.row("balance_days", 9)["linepack_uncertainty_sm3"] == approx(
        -by_flow * flow_of(45, 40, 20, 400) / 100, rel=1e-4
    )


def test_first_order_intervals_against_monte_carlo(balanced):
    with_a_leak(balanced)
    inlet = 50 + 6 * np.sin(np.arange(31.0))
    rows = (
        f"{day} 07:00,{node},{p}"
        for day, a in zip(DAYS, inlet, strict=True)
        for node, p in zip("ABC", (a, 43, 40), strict=True)
    )
    balanced.write("pressures.csv", "time,node,pressure_bara", *rows)
    sizes = {
        "pressure_bias_bar": 0.4,
        "pressure_noise_bar": 0.05,
        "temperature_bias_delta_k": 1,
        "temperature_noise_delta_k": 0.3,
    }
    sizes |= {
        "meter_bias_percent": 0.005,
        "meter_noise_percent": 0.01,
        "linepack_model_percent": 1,
        "loss_model_percent": 10,
    }
    balanced.compute(uncertainty=sizes)

    random, trials = np.random.default_rng(1), 20_000

    def error(bias, noise, days=31):
        return random.normal(0, bias, (trials, 1)) + random.normal(0, noise, (trials, days))

    a, b, c = ((true + error(0.4, 0.05)) * 1e5 for true in (inlet, 43, 40))
    T = 283.15 + (error(1, 0.3) + error(1, 0.3)) / 2
    means = [2 / 3 * (p1 + p2 - p1 * p2 / (p1 + p2)) for p1, p2 in ((a, b), (b, c))]
    held = sum(m3 * p * M / (z_aga(p, T) * 8314 * T * RHO_S) for p, m3 in zip(means, (9817.477, 2513.274), strict=True))
    held *= 1 + error(0.01, 0)
    lost = np.zeros((trials, 30))
    lost[:, 8] = (
        np.vectorize(choked_kg_s)(2, means[0][:, 8] / 1e5, T[:, 8]) * 86_400 / RHO_S * (1 + error(0.1, 0, 1)[:, 0])
    )
    metered = sum(volume * (1 + error(5e-5, 1e-4, 30)) for volume in (3e6, 1e6, -3.98e6, -15e3))
    unaccounted = metered - lost - np.diff(held)

    days = balanced.show("balance_days")
    simulated = {"linepack": held[:, :30], "linepack_change": np.diff(held), "losses": lost, "unaccounted": unaccounted}
    for figure, values in (simulated | {"cumulative": unaccounted.cumsum(axis=1)}).items():
        assert days[f"{figure}_uncertainty_sm3"].to_numpy() == approx(values.std(axis=0), rel=0.025), figure
    month, totals = balanced.row("balance_month"), unaccounted.sum(axis=1)
    assert (abs(totals - month["unaccounted_sm3"]) < month["unaccounted_interval_sm3"]).mean() == approx(
        0.95, abs=0.006
    )

"""Intervals of modelled line-pack and of energies, against a separate calculation. All readings are made up."""

from datetime import timedelta

import numpy as np
import pytest
from pytest import approx

from projects import DAYS, MONTH, RHO_S, M, flow_of, z_aga

FLOWS = flow_of(50, 45, 50, 500), flow_of(45, 44, 20, 400)
SIZES = {
    "pressure_bias_bar": 0.1,
    "pressure_noise_bar": 0.05,
    "temperature_bias_delta_k": 1,
    "meter_bias_percent": 1,
    "meter_noise_percent": 0.5,
    "gcv_bias_percent": 0.4,
    "gcv_noise_percent": 0.2,
}


@pytest.fixture
def modelled(small):
    small.add("compliance.toml", 'model = "hydraulic"', 'compare_with = "none"', "[methods.gas-balance]")
    small.pressures({"A": 50})
    points = (f"A,entry,{FLOWS[0] * 24},10", f"B,exit,{(FLOWS[0] - FLOWS[1]) * 24},10", f"C,exit,{FLOWS[1] * 24},10")
    rows = (f"{day},{row}" for day in [DAYS[0] - timedelta(1), *DAYS] for row in points)
    small.write("quantities.csv", "gas_day,point,direction,volume_sm3,gcv_kwh_sm3", *rows)
    small.method = "gas-balance"
    return small


def pipe_by_hand(inlet, usual, flow_share, friction, T, m3):
    """The outlet pressure and the line-pack. The fall of p² goes with λ Z T Q², and is `usual` at 10 °C."""

    def mean(p1, p2):
        return 2 / 3 * (p1 + p2 - p1 * p2 / (p1 + p2)) * 1e5

    outlet = usual[1]
    for _ in range(3):
        gas = z_aga(mean(inlet, outlet), T) * T / (z_aga(mean(*usual), 283.15) * 283.15)
        outlet = np.sqrt(inlet**2 - (usual[0] ** 2 - usual[1] ** 2) * gas * friction * flow_share**2)
    p = mean(inlet, outlet)
    return outlet, m3 * p * M / (z_aga(p, T) * 8314 * T * RHO_S)


def test_volumes_and_energies_against_monte_carlo(modelled):
    modelled.compute(uncertainty=SIZES)
    random = np.random.default_rng(1)

    def error(bias, noise=0.0, days=31):
        return random.normal(0, bias, (10_000, 1)) + random.normal(0, noise, (10_000, days))

    T = 283.15 + (error(1) + error(1)) / 2
    entry, at_b, at_c = (flow * (1 + error(0.01, 0.005)) for flow in (FLOWS[0], FLOWS[0] - FLOWS[1], FLOWS[1]))
    common = 1 + error(0.075)
    b, first = pipe_by_hand(50 + error(0.1, 0.05), (50, 45), (at_b + at_c) / FLOWS[0], common + error(0.075), T, 9817.5)
    _c, second = pipe_by_hand(b, (45, 44), at_c / FLOWS[1], common + error(0.075), T, 2513.3)
    held = first + second
    # The pipes hold the gas that entered the day before.
    gcv_in, gcv_b, gcv_c = (0.01 * (1 + error(0.004, 0.002, days=32)) for _ in range(3))
    energy = held * gcv_in[:, :31]
    entered = 24 * (entry * gcv_in[:, 1:])[:, :30]
    left = 24 * (at_b * gcv_b[:, 1:] + at_c * gcv_c[:, 1:])[:, :30]
    simulated = {
        "linepack_{}_sm3": held[:, :30],
        "linepack_change_{}_sm3": np.diff(held),
        "unaccounted_{}_sm3": 24 * (entry - at_b - at_c)[:, :30] - np.diff(held),
        "linepack_{}_mwh": energy[:, :30],
        "linepack_change_{}_mwh": np.diff(energy),
        "entries_{}_mwh": entered,
        "exits_{}_mwh": left,
        "unaccounted_{}_mwh": entered - left - np.diff(energy),
    }
    days = modelled.show("balance_days")
    month = modelled.row("balance_month")
    for name, values in simulated.items():
        column = name.format("uncertainty")
        assert days[column].to_numpy() == approx(values.std(axis=0), rel=0.035), column
        if column in month:
            assert month[column] == approx(values.sum(axis=1).std(), rel=0.035), column
    assert "7.5 %" in modelled.message("balance-friction-uncertainty")
    assert not {"balance-no-intervals", "balance-gcv-uncertainty"} & modelled.codes()


def test_one_gauges_slope_against_the_pipes_by_hand(modelled):
    modelled.change(
        "compliance.toml", "[methods.gas-balance]", "friction_uncertainty_percent = 0\n[methods.gas-balance]"
    )
    modelled.write("instruments.csv", "item,pressure_bias_bar", "A,0.01")
    modelled.compute(uncertainty={})

    def held(inlet):
        b, first = pipe_by_hand(inlet, (50, 45), 1, 1, 283.15, 9817.5)
        return first + pipe_by_hand(b, (45, 44), 1, 1, 283.15, 2513.3)[1]

    day = modelled.row("balance_days", 9)
    assert day["linepack_uncertainty_sm3"] == approx(held(50.005) - held(49.995), rel=1e-3)
    assert day["linepack_uncertainty_mwh"] == approx(day["linepack_uncertainty_sm3"] / 100)
    assert "since none is stated" in modelled.message("balance-gcv-uncertainty")


def test_one_points_calorific_value_moves_only_energies_and_shows_in_the_report(modelled):
    modelled.write("instruments.csv", "item,gcv_bias_percent", "C,1")
    modelled.add("compliance.toml", "[methods.gas-balance.uncertainty]")
    assert "± MWh (95 %)" in modelled.html(MONTH)
    month = modelled.row("balance_month")
    assert month["exits_interval_mwh"] == approx(1.96 * 0.01 * FLOWS[1] * 24 * 30 * 0.01)
    assert month["exits_interval_sm3"] == 0


def test_only_a_small_passing_figure_may_be_the_steady_formulas_error(modelled):
    modelled.change("pressures.csv", "11-09 07:00,A,50", "11-09 07:00,A,50.3")
    modelled.change("pressures.csv", "11-19 07:00,A,50", "11-19 07:00,A,54")
    findings = modelled.compute(tolerance_percent=0.01).findings.filter(code="balance-day-above-tolerance")
    assert ["cross-check can tell" in message for message in findings["message"]] == [True, True, False, False]

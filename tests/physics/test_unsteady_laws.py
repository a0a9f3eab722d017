"""The unsteady solver against analytic solutions, finer grids, the models that it tabulates and a published benchmark."""

from dataclasses import replace

import numpy as np
import pytest

from compliance import FlowConditions, FlowSchedule, FlowStatus, Gas
from compliance.physics.edges import Physics
from compliance.physics.network import Network
from compliance.physics.solver import NetworkSolver
from compliance.physics.unsteady.tables import FrictionTable, ZTable
from physics.made_up_networks import FRICTION, METHANE, Z
from physics.made_up_schedules import HOUR, unchanging

KELVIN = 288.0
RT = 8314 / METHANE.molar_mass * KELVIN
NAN = np.nan


def one_pipe(length, diameter, climb=0.0):
    return Network(np.array([0, climb]), np.array([[0, 1]]), np.array([length]), np.array([diameter]), np.array([2e-5]))


def ideal(network, friction):
    return NetworkSolver(network, Z["ideal"], lambda Re, k, D: friction(Re) + 0 * Re)


def drawn(seconds, inlet_pa, offtakes):
    """The start of the pipe is held, and gas is taken at its end."""
    inflows = np.column_stack([np.zeros(len(seconds)), -offtakes])
    return FlowSchedule(seconds, METHANE, np.array([KELVIN]), np.array([inlet_pa, NAN]), inflows)


def test_a_small_draw_spreads_as_heat_does():
    # With λ = K/Re, a small change obeys p_t = a·p_xx, with a = 2·D²·p/(K·μ). Its solution is a Fourier series.
    length, diameter, K, pressure, draw = 100e3, 0.5, 4e5, 60e5, 0.5
    seconds = np.arange(0, 2 * HOUR + 1, 15)
    history = ideal(one_pipe(length, diameter), lambda Re: K / Re).simulate(
        drawn(seconds, pressure, draw * (seconds > 0)), cell_m=2000
    )
    a = 2 * diameter**2 * pressure / (K * 1e-5)
    final_drop = draw / (np.pi / 4 * diameter**2) * RT * length / a
    odd = np.arange(1, 400, 2)
    left = (8 / (np.pi * odd) ** 2 * np.exp(-a * (odd * np.pi / (2 * length)) ** 2 * seconds[:, None])).sum(axis=1)
    later = seconds > HOUR / 2
    assert (pressure - history.pressures[later, 1]) == pytest.approx(final_drop * (1 - left[later]), rel=0.01)


def test_a_sudden_draw_sends_a_wave_at_the_speed_of_sound():
    # Joukowsky: with no friction the pressure falls by c·flux, until the wave has been to the held end and back.
    length, diameter, draw = 20e3, 0.5, 5.0
    speed = np.sqrt(RT)
    seconds = np.linspace(0, 3 * length / speed, 301)
    history = ideal(one_pipe(length, diameter), lambda Re: 1e-9).simulate(
        drawn(seconds, 60e5, draw * (seconds > 0)), cell_m=200
    )
    fall = speed * draw / (np.pi / 4 * diameter**2)
    assert 60e5 - history.pressures[[50, 100, 300], 1] == pytest.approx([fall, fall, -fall], rel=0.01)
    assert history.balancing[[50, 200], 0] == pytest.approx([0, 2 * draw], abs=0.02)


def test_a_pull_fills_a_short_pipe_as_it_would_a_tank():
    capacity = np.pi / 4 * 100 / RT
    seconds = np.arange(6) * 600.0
    pressures = np.column_stack([np.where(seconds > 0, 51e5, 50e5), np.full(6, NAN)])
    schedule = replace(drawn(seconds, NAN, np.zeros(6)), pressures=pressures, pulls=np.full(2, capacity / 1800))
    history = ideal(one_pipe(100.0, 1.0), lambda Re: 0.01).simulate(schedule)
    # Each implicit step of a third of the time constant leaves three quarters of the shortfall.
    assert history.pressures[:, 1] == pytest.approx(51e5 - 1e5 * 0.75 ** np.arange(6), abs=2)


def test_gas_at_rest_on_a_slope_follows_the_barometric_formula():
    history = ideal(one_pipe(30e3, 0.5, climb=900), lambda Re: 0.01).simulate(drawn(np.arange(2.0), 60e5, np.zeros(2)))
    s = 9.81 * 900 / RT
    assert history.pressures[:, 1] == pytest.approx(60e5 * np.exp(-s), abs=0.1)
    assert history.masses[:, 0] == pytest.approx(np.pi / 16 * 30e3 * 60e5 / RT * -np.expm1(-s) / s, rel=2e-5)
    assert history.friction_losses == pytest.approx(0, abs=0.01)


def test_a_friction_factor_scales_the_loss_of_squared_pressure():
    schedule = replace(drawn(np.zeros(1), 60e5, np.full(1, 40.0)), friction_factors=np.array([1.5]))
    history = ideal(one_pipe(50e3, 0.5), lambda Re: 0.01).simulate(schedule)
    end = np.sqrt(60e5**2 - 0.015 * 50e3 / 0.5 * RT * (40 / (np.pi / 16)) ** 2)
    assert history.pressures[0, 1] == pytest.approx(end, abs=1)
    assert history.friction_losses[0, 0] == pytest.approx(60e5 - end, abs=1)
    assert history.pipe_flows[0, 0] == pytest.approx(40)


def outlet_after_a_swing(cell_m, steps):
    seconds = np.linspace(0, 3 * HOUR, steps + 1)
    solver = NetworkSolver(one_pipe(120e3, 0.6, climb=300), Z["aga"], FRICTION["hofer"])
    schedule = drawn(seconds, 65e5, 40 + 25 * np.sin(seconds / HOUR))
    return solver.simulate(schedule, cell_m=cell_m).pressures[-1, 1]


def test_the_error_falls_with_the_square_of_the_cell_and_with_the_step():
    by_cell = np.diff([outlet_after_a_swing(cell_m, 12) for cell_m in (30e3, 15e3, 7.5e3)])
    assert by_cell[0] / by_cell[1] == pytest.approx(4, rel=0.1)
    by_step = np.diff([outlet_after_a_swing(15e3, steps) for steps in (24, 48, 96)])
    assert by_step[0] / by_step[1] == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize(
    ("z", "friction"), [("gerg-2008", "colebrook"), ("papay", "hofer"), ("peng-robinson", "hofer")]
)
def test_a_change_dies_away_into_the_steady_state(z, friction):
    gas = replace(METHANE, fractions={"methane": 1.0})
    solver = NetworkSolver(one_pipe(60e3, 0.6, climb=-400), Z[z], FRICTION[friction])
    given = FlowConditions(gas, np.array([279.3]), np.array([70e5, NAN]), np.array([0, -60.0]))
    schedule = unchanging(given, np.arange(14) * 4 * HOUR)
    schedule = replace(schedule, inflows=np.vstack([[0, 20.0], np.tile(given.inflows, (13, 1))]))
    steady = solver.solve(given).pressures
    assert solver.simulate(schedule, cell_m=60e3).pressures[-1] == pytest.approx(steady, abs=100)
    assert solver.simulate(schedule).pressures[-1] == pytest.approx(steady, abs=200)


def test_the_tables_are_as_near_to_the_models_as_the_manual_says():
    random = np.random.default_rng(0)
    physics = Physics(Z["gerg-2008"], FRICTION["colebrook"], 1e-5, 1, 1)
    gas = Gas(17.8, fractions={"methane": 0.9, "ethane": 0.07, "propane": 0.03})
    p = random.uniform(1, 100, 300)
    T = random.uniform(273, 276, 300)
    assert ZTable(physics, gas, T).at(p, T) == pytest.approx(physics.z(gas, p * 1e5, T), rel=1e-5)
    table = FrictionTable(one_pipe(1e3, 0.5), physics)
    reynolds = 10 ** random.uniform(3.7, 9, 300)
    assert table.at(reynolds, table.starts)[0] == pytest.approx(physics.friction(reynolds, 2e-5, 0.5), rel=3e-5)


def test_a_pressure_at_which_the_model_has_no_z_is_not_solved():
    def up_to_62_bar(gas, p, T):
        return np.where(p <= 62e5, 0.9, NAN)

    schedule = replace(drawn(np.arange(3) * HOUR, NAN, np.ones(3)), pressures=np.outer([60e5, 61e5, 64e5], [1, NAN]))
    history = NetworkSolver(one_pipe(10e3, 0.5), up_to_62_bar, FRICTION["hofer"]).simulate(schedule)
    assert (history.status, history.failed_at) == (FlowStatus.FAILED_CHECK, 2)
    assert np.isnan(history.pressures[2]).all()


def test_the_yamal_benchmark(shared):
    curve = shared / "data" / "yamal-outlet-pressure.csv"
    published_bar, hours = np.loadtxt(curve, delimiter=",", skiprows=1, unpack=True)
    seconds = np.arange(0, 24 * HOUR + 1, 300)
    # The flow in a row is the mean over the step before it.
    offtakes = np.interp((seconds - 150) / HOUR, [6, 7, 15, 16], [401.52, 602.28, 602.28, 401.52])
    schedule = replace(drawn(seconds, 84e5, offtakes), gas=Gas(0.553365 * 28.9647), temperatures=np.array([285.11]))
    history = ideal(one_pipe(122e3, 1.422), lambda Re: 0.01065).simulate(schedule)
    errors = np.interp(hours * HOUR, seconds, history.pressures[:, 1]) / 1e5 - published_bar
    assert np.sqrt(np.mean(errors**2)) < 0.1

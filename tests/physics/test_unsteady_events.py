"""Gauges, stations, valves and outages over time, and schedules that have no solution."""

from dataclasses import replace

import numpy as np
import pytest

from compliance import FlowSchedule, FlowStatus, LinkMode, PressureRole
from compliance.physics.network import Network
from compliance.physics.solver import NetworkSolver
from physics.made_up_networks import FRICTION, METHANE, Z
from physics.made_up_schedules import HOUR, broken_law

NAN = np.nan
KELVIN = 288.0
KG_PER_BAR = np.pi / 16 * 20e3 * 1e5 / (8314 / METHANE.molar_mass * KELVIN)
"""What each pipe holds."""
PULL = KG_PER_BAR / 1e5 / 1800
OPEN, CLOSED, REGULATING, COMPRESSING = LinkMode.OPEN, LinkMode.CLOSED, LinkMode.REGULATING, LinkMode.COMPRESSING


def simulated(pipes, links, rows, bars, inflows, *, drags=NAN, set_bars=NAN, progress=None, **given):
    """Level pipes of 20 km and 500 mm with an ideal gas, in steps of an hour. Every history must keep the laws."""
    count = max(np.max(pipes), np.max(links, initial=0)) + 1
    ones = np.ones(len(pipes))
    link_ends = np.array(links, np.int64).reshape(-1, 2)
    nothing = np.full(len(links), NAN)
    drags = np.broadcast_to(drags, len(links))
    network = Network(np.zeros(count), np.array(pipes), 20e3 * ones, ones / 2, 2e-5 * ones, link_ends, drags, nothing)
    given = {"modes": np.zeros(len(links), np.int64), "temperatures": KELVIN * ones} | given
    schedule = FlowSchedule(
        seconds=np.arange(rows) * HOUR,
        gas=METHANE,
        pressures=np.array(bars) * 1e5,
        inflows=np.array(inflows, float),
        set_pressures=np.array(set_bars) * 1e5,
        **{name: np.array(values) for name, values in given.items()},
    )
    history = NetworkSolver(network, Z["ideal"], FRICTION["hofer"]).simulate(schedule, progress=progress)
    assert broken_law(network, schedule, history) is None
    return history


def test_joined_gauges_that_disagree_each_have_their_own_balancing():
    history = simulated([(1, 2)], [(0, 1)], 2, [50, 51, NAN], [5, 0, -5], pulls=[PULL, 3 * PULL, 0])
    assert history.pressures[:, 0] == pytest.approx(50.75e5)
    assert history.balancing[1] == pytest.approx([-0.75e5 * PULL, 0.75e5 * PULL, 0], abs=1e-5)


def test_a_part_that_loses_its_pulls_runs_on_its_stored_gas():
    history = simulated([(0, 1)], [], 4, [[50, NAN]] + [[NAN, NAN]] * 3, [1, -2], pulls=[PULL, 0])
    assert np.diff(history.masses[:, 0]) == pytest.approx(-HOUR, rel=1e-12)
    assert history.balancing[:, 0] == pytest.approx([1, 0, 0, 0])


def test_warmer_gas_that_is_shut_in_rises_in_pressure():
    history = simulated([(0, 1)], [], 2, [[50, NAN], [NAN, NAN]], [0, 0], temperatures=[[280.0], [294.0]])
    assert history.pressures[1] == pytest.approx(52.5e5, abs=2)


def test_a_measured_station_holds_its_outlet_and_passes_nothing_backwards():
    station = {"modes": [REGULATING], "measured": [True], "set_bars": [[55], [56], [40]]}
    history = simulated([(0, 1), (2, 3)], [(1, 2)], 3, [50, NAN, NAN, NAN], [0, 0, 0, -1], **station)
    assert history.pressures[:2, 2] == pytest.approx([55e5, 56e5], abs=1)
    assert history.link_flows[:, 0] == pytest.approx([1, 1 + KG_PER_BAR / HOUR, 0], abs=1e-3)
    assert history.modes[:, 0].tolist() == [REGULATING, REGULATING, CLOSED]


def test_stations_into_one_node_each_pass_what_their_side_has():
    stations = {"modes": [COMPRESSING] * 2, "measured": [True] * 2, "set_bars": [65, 65], "pulls": [PULL] * 6}
    bars = [NAN, 40, NAN, 55, 65, NAN]
    history = simulated([(0, 1), (2, 3), (4, 5)], [(1, 4), (3, 4)], 3, bars, [20, 0, 5, 0, 0, -25], **stations)
    assert history.link_flows == pytest.approx(np.tile([20, 5], (3, 1)), abs=0.01)


def test_measured_stations_that_feed_each_other_do_not_drive_gas_round():
    stations = {"modes": [COMPRESSING, REGULATING], "measured": [True] * 2, "set_bars": [60, 50], "pulls": [PULL] * 4}
    history = simulated([(0, 1), (2, 3)], [(1, 2), (2, 1)], 3, [NAN, 50, 60, NAN], [10, 0, 0, -11], **stations)
    assert history.status == FlowStatus.SOLVED
    assert history.link_flows[:, 1] == pytest.approx(0, abs=1e-6)
    assert history.link_flows[:, 0] == pytest.approx(10.5, abs=0.1)


def test_a_station_with_only_a_meter_before_it_passes_what_is_metered_while_its_gauge_is_out():
    station = {"modes": [COMPRESSING], "measured": [True], "set_bars": [60], "pulls": [PULL] * 3}
    bars = [[40, 60, NAN], [NAN, 60, NAN], [40, 60, NAN]]
    history = simulated([(1, 2)], [(0, 1)], 3, bars, [9, 0, -10], **station)
    assert history.status == FlowStatus.SOLVED
    assert history.link_flows[:2, 0] == pytest.approx([10, 9], abs=1e-4)


def test_a_regulator_opens_wide_as_its_inlet_falls_and_a_supply_takes_nothing_back():
    bars = [[bar, NAN, NAN, NAN] for bar in (60, 30, 30, 30, 30)]
    given = {"modes": [REGULATING], "set_bars": [40], "roles": [PressureRole.SUPPLY, 0, 0, 0]}
    history = simulated([(0, 1), (2, 3)], [(1, 2)], 5, bars, [0, 0, 0, -8], **given)
    assert history.modes[[0, 1, 4], 0].tolist() == [REGULATING, REGULATING, OPEN]
    assert history.balancing[1, 0] == 0
    assert history.pressures[4, 0] == pytest.approx(30e5, abs=1)


def test_a_valve_that_opens_shares_the_gas_of_its_two_sides():
    bars = [[60, NAN, 20, NAN]] + [[NAN] * 4] * 7
    history = simulated([(0, 1), (2, 3)], [(1, 2)], 8, bars, [0] * 4, modes=[[CLOSED]] + [[OPEN]] * 7)
    assert history.pressures[-1] == pytest.approx(40e5, abs=10)


def test_links_with_no_pipe_between_them_stay_solved_while_they_are_shut():
    links = [(1, 2), (2, 3), (3, 4)]
    given = {"modes": [REGULATING, LinkMode.RESISTING, LinkMode.ONE_WAY], "drags": [NAN, 50, NAN]}
    set_bars = [[40, NAN, NAN], [41, NAN, NAN]] + [[20, NAN, NAN]] * 38
    history = simulated([(0, 1), (4, 5)], links, 40, [60] + [NAN] * 5, [0] * 6, set_bars=set_bars, **given)
    assert history.pressures[-1, 2:] == pytest.approx(41e5, abs=2000)


@pytest.mark.parametrize(("shut_bar", "kept_bar"), [(NAN, 50), (1.01325, 1.01325)])
def test_a_pipe_is_shut_off_and_put_back(shut_bar, kept_bar):
    in_use = [[True, row not in (1, 2)] for row in range(12)]
    bars = [[50, NAN, NAN]] + [[55, NAN, NAN]] * 11
    history = simulated([(0, 1), (1, 2)], [], 12, bars, [0] * 3, in_use=in_use, shut_pressures=[NAN, shut_bar * 1e5])
    assert history.masses[[0, 1, 2, 11], 1] / KG_PER_BAR == pytest.approx([50, kept_bar, kept_bar, 55], rel=1e-5)
    assert np.isnan(history.pressures[:, 2]).tolist() == [not row[1] for row in in_use]
    assert history.balancing[1:, 0].sum() * HOUR / KG_PER_BAR == pytest.approx(5 + 55 - kept_bar, rel=1e-5)
    assert abs(history.imbalance) < 1e-6


def test_a_pipe_that_is_shut_from_the_start_takes_the_pressure_at_its_ends_if_there_is_one():
    history = simulated([(0, 1), (1, 2), (2, 3)], [], 2, [50, NAN, NAN, NAN], [0] * 4, in_use=[True, False, False])
    assert history.masses[1] / KG_PER_BAR == pytest.approx([50, 50, NAN], nan_ok=True)


def test_a_network_with_every_pipe_shut_keeps_its_gas():
    history = simulated([(0, 1)], [], 3, [50, NAN], [0, 0], in_use=[[True], [False], [True]])
    assert history.masses[:, 0] / KG_PER_BAR == pytest.approx(50)


def test_an_offtake_that_is_cut_off_needs_a_pressure_of_its_own():
    outage = {"in_use": [[True, True], [True, False]], "pulls": [np.inf, 0, PULL]}
    without = simulated([(0, 1), (1, 2)], [], 2, [50, NAN, NAN], [0, 0, -1], **outage)
    assert (without.status, without.failed_at, without.culprits.tolist()) == (FlowStatus.NO_REFERENCE, 1, [2])
    assert simulated([(0, 1), (1, 2)], [], 2, [50, NAN, 50], [0, 0, -1], **outage).balancing[1, 2] == 1


def test_a_part_with_no_way_to_get_a_pressure_has_no_reference():
    station = {"modes": [COMPRESSING], "measured": [True], "set_bars": [60], "pulls": [PULL] * 4}
    history = simulated([(0, 1), (2, 3)], [(1, 2)], 2, [NAN, NAN, 60, NAN], [5, 0, 0, -5], **station)
    assert (history.status, history.failed_at, history.culprits.tolist()) == (FlowStatus.NO_REFERENCE, 0, [0, 1])


def test_a_pipe_that_is_drawn_empty_is_infeasible_from_then_on():
    # 50 bar last for a little over 3 hours of this draw.
    history = simulated([(0, 1)], [], 6, [[50, NAN]] + [[NAN, NAN]] * 5, [0, -15 * KG_PER_BAR / HOUR * 0.9])
    assert (history.status, history.failed_at, history.culprits[0]) == (FlowStatus.INFEASIBLE, 4, 1)
    assert not np.isnan(history.masses[:4]).any()
    assert np.isnan(history.masses[4:]).all()


def test_joined_nodes_that_are_held_at_different_pressures_conflict():
    history = simulated([(1, 2)], [(0, 1)], 2, [[50, 50, NAN], [50, 51, NAN]], [0, 0, -1])
    assert (history.status, history.failed_at, history.culprits.tolist()) == (FlowStatus.CONFLICT, 1, [0, 1])


def test_a_gap_in_a_flow_is_never_taken_for_no_flow():
    history = simulated([(0, 1)], [], 3, [50, NAN], [[0, -1], [0, -1], [0, NAN]])
    assert (history.status, history.failed_at, history.culprits.tolist()) == (FlowStatus.NOT_CONVERGED, 2, [1])


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"seconds": np.array([0.0, 0.0])}, "seconds"),
        ({"inflows": np.zeros((3, 2))}, "inflows"),
        ({"pulls": np.array([-1.0, 0])}, "pulls"),
        ({"friction_factors": np.zeros(1)}, "friction_factors"),
        ({"friction_factors": np.array([[1.0], [2.0]])}, "friction_factors"),
    ],
)
def test_a_schedule_that_does_not_fit_is_refused(change, named):
    network = Network(np.zeros(2), np.array([[0, 1]]), np.array([1e3]), np.array([0.5]), np.array([2e-5]))
    schedule = FlowSchedule(np.arange(2.0), METHANE, np.array([KELVIN]), np.array([50e5, NAN]), np.zeros(2))
    with pytest.raises(ValueError, match=named):
        NetworkSolver(network, Z["ideal"], FRICTION["hofer"]).simulate(replace(schedule, **change))


def test_progress_rises_to_the_last_row():
    reached = []
    simulated([(0, 1)], [], 140, [50, NAN], [0, -1], progress=reached.append)
    assert len(reached) > 2
    assert reached == sorted(set(reached))
    assert reached[-1] == 139

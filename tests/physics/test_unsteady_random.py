"""The unsteady solver on seeded, made-up networks with hills and every kind of control."""

from dataclasses import replace

import numpy as np
import pytest

from compliance import FlowStatus
from compliance.physics.unsteady import factors
from compliance.physics.unsteady.implicit import Implicit
from physics.made_up_networks import random_case, solver_of
from physics.made_up_schedules import (
    HOUR,
    WHOLE_PIPES,
    broken_law,
    eventful,
    gauged,
    is_plausible,
    unchanging,
)

NUMERICAL_FAILURES = (FlowStatus.NOT_CONVERGED, FlowStatus.FAILED_CHECK)


@pytest.fixture(scope="module")
def cases():
    """Networks with their conditions and steady states."""
    solved = [(seed, *random_case(seed)) for seed in range(60)]
    solved = [(seed, network, given, solver_of(network).solve(given)) for seed, network, given in solved]
    return [case for case in solved if is_plausible(case[1], case[3])]


def test_a_schedule_that_never_changes_stays_in_the_steady_state(cases):
    assert len(cases) > 10
    for seed, network, given, steady in cases:
        history = solver_of(network).simulate(unchanging(given, [0, HOUR]), cell_m=WHOLE_PIPES)
        for name in ("pipe_flows", "link_flows", "balancing"):
            expected = pytest.approx(getattr(steady, name), rel=1e-3, abs=0.02, nan_ok=True)
            assert getattr(history, name)[1] == expected, (seed, name)
        # Gas at rest behind a fixed loss may have any pressure within that loss.
        if not (~np.isnan(network.pressure_losses) & (steady.link_flows == 0)).any():
            assert history.pressures[1] == pytest.approx(steady.pressures, abs=200), seed
            assert history.modes[1].tolist() == steady.modes.tolist(), seed


def test_the_laws_hold_through_switching_and_outages(cases):
    statuses = []
    for seed, network, given, _ in cases:
        schedule = eventful(network, given, seed, rows=10)
        history = solver_of(network).simulate(schedule)
        assert broken_law(network, schedule, history) is None, seed
        statuses.append(history.status)
    assert not set(statuses) & set(NUMERICAL_FAILURES)
    assert statuses.count(FlowStatus.SOLVED) > len(statuses) / 2


def test_gauges_that_disagree_are_followed(cases):
    for seed, *_ in cases[:10]:
        network, schedule = gauged(seed, rows=10)
        history = solver_of(network).simulate(schedule, cell_m=10e3)
        assert history.status == FlowStatus.SOLVED, seed
        assert broken_law(network, schedule, history) is None, seed


def test_a_history_does_not_depend_on_an_earlier_one(cases):
    network, schedule = gauged(cases[0][0], rows=6)
    solver = solver_of(network)
    solver.simulate(replace(schedule, pressures=schedule.pressures * 1.5, temperatures=schedule.temperatures + 9))
    after_another = solver.simulate(schedule)
    for name, values in vars(solver_of(network).simulate(schedule)).items():
        np.testing.assert_array_equal(getattr(after_another, name), values)


def test_the_banded_and_the_sparse_matrix_give_one_history(cases, monkeypatch):
    seed, network, given, _ = cases[1]
    schedule = eventful(network, given, seed, rows=6)
    banded = solver_of(network).simulate(schedule)
    monkeypatch.setattr(factors, "_WIDEST_BAND", -1)
    assert solver_of(network).simulate(schedule).pressures == pytest.approx(banded.pressures, abs=2, nan_ok=True)


def test_a_step_that_does_not_settle_is_taken_in_halves(cases, monkeypatch):
    network, schedule = gauged(cases[0][0], rows=4)
    whole = solver_of(network).simulate(schedule)
    step = Implicit.step

    def no_whole_hours(self, before, now, given, controls, seconds, tolerance_pa):
        return None if seconds == HOUR else step(self, before, now, given, controls, seconds, tolerance_pa)

    monkeypatch.setattr(Implicit, "step", no_whole_hours)
    halved = solver_of(network).simulate(schedule)
    assert halved.status == FlowStatus.SOLVED
    assert halved.iterations > whole.iterations
    assert broken_law(network, schedule, halved) is None
    assert halved.pressures == pytest.approx(whole.pressures, rel=0.01, nan_ok=True)

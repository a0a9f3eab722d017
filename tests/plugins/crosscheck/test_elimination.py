"""The elimination along the network against the same least squares done with dense matrices."""

import numpy as np
import pytest

from compliance_crosscheck.estimator.elimination import Elimination, Equation, Order

DAYS = 4


def random_problem(seed):
    random = np.random.default_rng(seed)
    count = int(random.integers(2, 12))
    equations = []
    for _ in range(int(random.integers(1, 2 * count))):
        unknowns = random.choice(count, int(random.integers(1, min(count, 4) + 1)), replace=False)
        slopes = random.standard_normal((DAYS, DAYS * len(unknowns)))
        equations.append(Equation(tuple(unknowns.tolist()), slopes, random.standard_normal(DAYS)))
    roots = random.standard_normal((len(equations), DAYS, DAYS))
    return equations, roots @ roots.swapaxes(1, 2) + np.eye(DAYS), random.uniform(1, 5, count)


@pytest.mark.parametrize("seed", range(12))
def test_it_gives_what_dense_least_squares_gives(seed):
    equations, weights, vagueness = random_problem(seed)
    count = len(vagueness)
    slopes = np.zeros((len(equations), DAYS, count, DAYS))
    all_weights = np.zeros((len(equations), DAYS, len(equations), DAYS))
    for number, equation in enumerate(equations):
        for at, unknown in enumerate(equation.unknowns):
            slopes[number, :, unknown] = equation.slopes[:, at * DAYS : (at + 1) * DAYS]
        all_weights[number, :, number] = weights[number]
    J = slopes.reshape(-1, count * DAYS)
    W = all_weights.reshape(len(J), len(J))
    observed = np.concatenate([equation.observed for equation in equations])
    covariance = np.linalg.inv(J.T @ W @ J + np.diag(np.repeat(vagueness, DAYS) ** -2))
    values = covariance @ J.T @ W @ observed
    information = (W - W @ J @ covariance @ J.T @ W).reshape(all_weights.shape)

    order = Order(count, [equation.unknowns for equation in equations])
    elimination = Elimination(order, equations, weights, vagueness)
    estimate = elimination.estimate()

    assert estimate.values.ravel() == pytest.approx(values, abs=1e-9)
    assert estimate.variances.ravel() == pytest.approx(covariance.diagonal(), abs=1e-9)
    assert estimate.tensions.ravel() == pytest.approx(W @ (observed - J @ values), abs=1e-8)
    for number in range(len(equations)):
        assert estimate.information[number] == pytest.approx(information[number, :, number], abs=1e-8)
    factors = np.random.default_rng(seed).standard_normal((count, DAYS))
    sums = np.hstack([np.diag(each) for each in factors])
    assert elimination.covariance_of_sum(factors) == pytest.approx(sums @ covariance @ sums.T, abs=1e-8)


def test_a_tree_is_eliminated_from_its_ends_and_never_fills_in():
    branches = [(child, (child - 1) // 3) for child in range(1, 200)]
    assert max(len(front) for front in Order(200, branches).fronts.values()) == 2

"""The slopes of a steady state against finite differences of whole solves, on made-up networks."""

from dataclasses import replace

import numpy as np

from compliance import FlowStatus
from compliance.physics.solver import NetworkSolver
from physics.made_up_networks import FRICTION, Z, random_case, solver_of


def disagreement(network, given, seed):
    """For a small change of all that is given: the greatest error of the pressures and of the mismatches, as shares.

    None if there is no state, or if it is at a corner, where a link changes its mode or a flow its direction.
    """
    solver = solver_of(network)
    state = solver.solve(given, measured=True)
    if state.status != FlowStatus.SOLVED or np.isnan(state.pressures[network.pipe_ends]).any():
        return None
    random = np.random.default_rng(seed)
    nodes = len(network.heights)
    readings = random.normal(0, 100, nodes)
    inflows = random.normal(0, 1e-3, nodes) * given.inflows
    warming = random.normal(0, 0.05, len(network.lengths))
    rougher = 1e-3

    def moved(way):
        def friction(Re, k, D):
            return FRICTION["colebrook"](Re, k, D) * (1 + way * rougher)

        other = replace(
            given,
            pressures=given.pressures + way * readings,
            inflows=given.inflows + way * inflows,
            temperatures=given.temperatures + way * warming,
        )
        found = NetworkSolver(network, Z["aga"], friction).solve(other, measured=True)
        return np.nan_to_num(np.append(found.pressures - state.pressures, found.balancing - state.balancing))

    up = moved(1)
    down = moved(-1)
    effects = solver.slopes(given, state).of(np.eye(2 * nodes, nodes), np.eye(2 * nodes, nodes, -nodes))
    linear = effects.pressures @ readings + effects.inflows @ inflows + effects.temperatures @ warming
    linear += effects.friction.sum(axis=1) * rougher
    assert np.isfinite(linear).all()
    shares = []
    for part, least in ((slice(None, nodes), 1), (slice(nodes, None), 0.01)):
        size = max(np.abs(up[part]).max(), least)
        if np.abs(up + down)[part].max() > 0.05 * size:
            return None
        shares.append(np.abs((up - down) / 2 - linear)[part].max() / size)
    return max(shares)


def ordinary_case(seed):
    """No two readings are equal, since a flow goes with the root of their difference. No fixed loss has a climb."""
    network, given = random_case(seed)
    if not np.isnan(network.pressure_losses).all():
        network = replace(network, heights=np.zeros_like(network.heights))
    apart = np.random.default_rng(seed).normal(0, 0.3e5, len(network.heights))
    return network, replace(given, pressures=given.pressures + apart, roles=np.zeros(0, int))


def test_random_networks_with_every_kind_of_link():
    found = [disagreement(*ordinary_case(seed), seed) for seed in range(40)]
    compared = [share for share in found if share is not None]
    assert len(compared) >= 12 and max(compared) < 0.02

"""The network solver beside pandapipes, on one mesh and one series of states.

Usage: python benchmarks/solver.py PYTHON, where PYTHON has pandapipes and numba. `make bench-solver` sets that up.
"""

import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from compliance import Array, FlowConditions, Gas
from compliance.physics.gas import BAR
from compliance.physics.network import Network
from compliance.physics.solver import NetworkSolver
from compliance_compressibility import compliance_models as compressibility_models
from compliance_friction import compliance_models as friction_models

ROWS = 40
COLUMNS = 50
NODES = ROWS * COLUMNS
STATES = 31
GAS = Gas(molar_mass=16.62, critical_pressure=46e5, critical_temperature=193.08)
KELVIN = 283.15
ROUGHNESS_M = 5e-5
TOLERANCE_BAR = 1e-5
TOLERANCE_KG_S = 1e-5
HELD_PA = {0: 68e5, COLUMNS - 1: 67e5, NODES // 2 + COLUMNS // 2: 66e5, NODES - COLUMNS: 67.5e5, NODES - 1: 66.5e5}
"""The pressures that are held, by node: at the four corners and in the middle."""
Z = next(model for model in compressibility_models() if model.name == "aga")
FRICTION = next(model for model in friction_models() if model.name == "colebrook")


@dataclass(frozen=True)
class Timed:
    """For each state: the time that it took, and the pressure at each node in Pa."""

    seconds: Array
    pressures: Array

    @property
    def later_ms(self) -> float:
        """The mean time without the first state, which holds our cold start, or numba's compilation for pandapipes."""
        return float(1e3 * np.mean(self.seconds[1:]))


def mesh(random: np.random.Generator, share_of_rungs: float) -> Network:
    """Every row of a grid is a line. The first column joins them all, and a share of the other rungs is there too."""
    node = np.arange(NODES).reshape(ROWS, COLUMNS)
    along = np.column_stack([node[:, :-1].ravel(), node[:, 1:].ravel()])
    rungs = np.column_stack([node[:-1].ravel(), node[1:].ravel()])
    chosen = random.random(len(rungs)) < share_of_rungs
    in_first_column = rungs[:, 0] % COLUMNS == 0
    ends = np.vstack([along, rungs[chosen | in_first_column]])
    diameters = random.choice([0.5, 0.6, 0.8, 1.0], len(ends))
    lengths = random.uniform(3e3, 15e3, len(ends))
    return Network(np.zeros(NODES), ends, lengths, diameters, roughness=np.full(len(ends), ROUGHNESS_M))


def demand(random: np.random.Generator, held: Array) -> Array:
    """Each node's draw in each state, in kg/s. The whole demand swings by 20 %, and each node's by a further 10 %."""
    usual = np.where(np.isnan(held), random.uniform(0.1, 0.7, NODES), 0)
    season = 1 + 0.2 * np.sin(np.arange(STATES) / 3)[:, None]
    return usual * season * random.uniform(0.9, 1.1, (STATES, NODES))


def time_ours(network: Network, held: Array, draws: Array) -> Timed:
    solver = NetworkSolver(network, Z, FRICTION, tolerance_pa=TOLERANCE_BAR * BAR, tolerance_kg_s=TOLERANCE_KG_S)
    temperatures = np.full(len(network.lengths), KELVIN)
    seconds = []
    pressures = []
    for draw in draws:
        start = time.perf_counter()
        state = solver.solve(FlowConditions(GAS, temperatures, pressures=held, inflows=-draw))
        seconds.append(time.perf_counter() - start)
        pressures.append(state.pressures)
    return Timed(np.array(seconds), np.array(pressures))


def time_peer(python: str, network: Network, held: Array, draws: Array) -> Timed:
    with tempfile.TemporaryDirectory() as scratch:
        job = Path(scratch, "job.npz")
        answer = Path(scratch, "answer.npz")
        np.savez(
            job,
            held=held,
            draws=draws,
            molar_mass=GAS.molar_mass,
            kelvin=KELVIN,
            # This model of Z is a straight line in the pressure, so pandapipes can be given the same one.
            z_per_bar=(Z(GAS, BAR, KELVIN) - 1).item(),
            tolerance_bar=TOLERANCE_BAR,
            tolerance_kg_s=TOLERANCE_KG_S,
            **vars(network),
        )
        subprocess.run([python, Path(__file__).with_name("solver_peer.py"), job, answer], check=True)
        with np.load(answer) as theirs:
            return Timed(theirs["seconds"], theirs["pressures"])


def compare(peer_python: str, share_of_rungs: float) -> str:
    """One row of the table."""
    random = np.random.default_rng(5)
    network = mesh(random, share_of_rungs)
    held = np.full(NODES, np.nan)
    held[list(HELD_PA)] = list(HELD_PA.values())
    draws = demand(random, held)
    ours = time_ours(network, held, draws)
    peer = time_peer(peer_python, network, held, draws)
    apart = np.abs(ours.pressures / peer.pressures - 1).max()
    times = f"{1e3 * ours.seconds[0]:.0f} ms | {ours.later_ms:.1f} ms | {peer.later_ms:.0f} ms"
    return f"| {len(network.lengths):,} | {times} | {peer.later_ms / ours.later_ms:.0f} | {apart:.0e} |"


def main(peer_python: str) -> None:
    print("| Pipes | Cold start | Each later state | pandapipes | Times faster | Pressures differ by |")
    print("|--:|--:|--:|--:|--:|--:|")
    for share_of_rungs in (0.25, 1):
        print(compare(peer_python, share_of_rungs))


if __name__ == "__main__":
    main(sys.argv[1])

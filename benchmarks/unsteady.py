"""Times one replay of a month by the unsteady solver. All networks and readings are made up.

Usage: python benchmarks/unsteady.py [FOLDER]

FOLDER holds another simulator, `simulate.py`, and the `make_month.py` that sets its months up. With it, both simulators
are also timed on each of those months, at the same cells and steps.
"""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import Any, TypeVar

import numpy as np
from solver import GAS, HELD_PA, KELVIN, NODES, mesh

from compliance import FlowHistory, FlowSchedule, FlowStatus, Gas, LinkMode, PressureRole
from compliance.physics.gas import BAR
from compliance.physics.network import Network
from compliance.physics.solver import NetworkSolver
from compliance_compressibility import compliance_models as compressibility_models
from compliance_friction import compliance_models as friction_models

HOURS = 750
HOUR_S = 3600.0
CELL_M = 10_000
SHARE_WITH_GAUGES = 0.3
PULL_TIME_S = 1800
"""A gauge's pull would fill the pipes beside it to its reading in this time."""
SOUND_SPEED_M_S = 350
FRACTIONS = {"methane": 0.96, "ethane": 0.02, "propane": 0.005, "nitrogen": 0.01, "carbon_dioxide": 0.005}
Z = {model.name: model for model in compressibility_models()}
FRICTION = {model.name: model for model in friction_models()}

Result = TypeVar("Result")


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    """The result, and the processor time that it took, in s."""
    start = time.process_time()
    result = work()
    return result, time.process_time() - start


def replay(network: Network, schedule: FlowSchedule, z: str, friction: str, cell_m: float) -> tuple[FlowHistory, float]:
    """The time is that of a new solver, with its tables and its first steady state."""
    history, seconds = timed(lambda: NetworkSolver(network, Z[z], FRICTION[friction]).simulate(schedule, cell_m=cell_m))
    if history.status != FlowStatus.SOLVED:
        sys.exit(f"The replay failed at row {history.failed_at}: {history.status}")
    return history, seconds


def held_month(random: np.random.Generator, network: Network) -> FlowSchedule:
    """Five pressures are held, and every other node has a demand that swings over the day."""
    held = np.full(NODES, np.nan)
    held[list(HELD_PA)] = list(HELD_PA.values())
    hours = np.arange(HOURS)[:, None]
    swing = 1 + random.uniform(0.1, 0.4, NODES) * np.sin((hours + random.uniform(-2, 2, NODES)) * np.pi / 12)
    return FlowSchedule(
        seconds=np.arange(HOURS, dtype=float) * HOUR_S,
        gas=replace(GAS, fractions=FRACTIONS),
        temperatures=KELVIN + random.uniform(-3, 3, len(network.lengths)) + 3 * np.sin(hours / 100),
        pressures=held,
        inflows=-np.where(np.isnan(held), random.uniform(0.05, 0.35, NODES), 0) * swing,
    )


def as_read(random: np.random.Generator, network: Network, month: FlowSchedule, truth: FlowHistory) -> FlowSchedule:
    """The same month from its meters and some gauges, with no pressure held exactly."""
    half_volumes = np.pi / 8 * network.diameters**2 * network.lengths
    volumes = np.bincount(network.pipe_ends.ravel(), np.repeat(half_volumes, 2))
    errors = random.normal(0, 0.05, NODES) + random.normal(0, 0.02, (HOURS, NODES))
    return replace(
        month,
        pressures=np.where(random.random(NODES) < SHARE_WITH_GAUGES, truth.pressures + errors * BAR, np.nan),
        pulls=volumes / SOUND_SPEED_M_S**2 / PULL_TIME_S,
        inflows=month.inflows + truth.balancing,
    )


def time_national(share_of_rungs: float) -> None:
    random = np.random.default_rng(5)
    network = mesh(random, share_of_rungs)
    network = replace(network, heights=200 + 150 * np.sin(np.arange(NODES) % 50 / 6))
    month = held_month(random, network)
    truth, seconds = replay(network, month, "aga", "hofer", CELL_M)
    runs = {"Five pressures held; aga, hofer": (truth, seconds)}
    read = as_read(random, network, month, truth)
    for z, friction in (("aga", "hofer"), ("gerg-2008", "colebrook")):
        runs[f"Pulled to gauges; {z}, {friction}"] = replay(network, read, z, friction, CELL_M)
    for name, (history, seconds) in runs.items():
        lost = abs(history.imbalance) / history.masses[0].sum()
        print(
            f"| {len(network.lengths):,} | {name} | {seconds:.1f} s | {history.iterations / HOURS:.1f} | {lost:.0e} |"
        )


def in_our_terms(month: Any, demand: Any, step_s: float) -> tuple[Network, FlowSchedule]:
    """The other simulator's month. Its entries and stations hold their outlets, and pass no gas backwards."""
    theirs = month.network
    start, end, lengths, diameters, roughness, zones = map(np.array, zip(*theirs.pipes, strict=True))
    is_entry = np.array([inlet is None for inlet, _ in theirs.held])
    stations = np.array([ends for ends in theirs.held if ends[0] is not None], np.int64).reshape(-1, 2)
    nothing = np.full(len(stations), np.nan)
    pipe_ends = np.column_stack([start, end])
    network = Network(theirs.height, pipe_ends, lengths, diameters, roughness, stations, nothing, nothing)
    pressures = np.full(demand.shape, np.nan)
    pressures[:, [node for inlet, node in theirs.held if inlet is None]] = month.set_points[:, is_entry] * BAR
    gas = theirs.gas
    return network, FlowSchedule(
        seconds=np.arange(len(demand), dtype=float) * step_s,
        gas=Gas(gas["molar_mass_kg_kmol"], gas["critical_pressure_bara"] * BAR, gas["critical_temperature_k"]),
        temperatures=month.temperature[:, zones],
        pressures=pressures,
        inflows=-demand,
        roles=np.full(len(theirs.height), PressureRole.SUPPLY),
        modes=np.full(len(stations), LinkMode.COMPRESSING),
        set_pressures=month.set_points[:, ~is_entry] * BAR,
        measured=np.ones(len(stations), bool),
    )


def compare(name: str, month: Any, simulate: Any) -> None:
    demand = np.zeros((len(month.at), len(month.network.height)))
    for number, point in enumerate(month.points):
        if number not in month.balancing:
            node = month.junction[month.point[point]["node"]]
            demand[:, node] += month.sign[number] * month.flow[:, number] * month.density
    network, schedule = in_our_terms(month, demand, simulate.STEP_S)
    history, ours = replay(network, schedule, "aga", "hofer", simulate.CELL_M)
    simulator = simulate.Simulator(month.network)
    (pressures, _, _), theirs = timed(lambda: simulator.run(month.temperature, demand, month.set_points))
    # The first days are left out, since the other simulator starts before its first state has quite settled.
    apart = np.abs(pressures[:, : len(network.heights)] - history.pressures / BAR)[len(demand) // 4 :].max()
    size = f"{name} | {simulator.m:,} | {len(demand):,}"
    print(f"| {size} | {ours:.2f} s | {theirs:.1f} s | {theirs / ours:.1f} | {apart:.0e} bar |")


def compare_with(folder: str) -> None:
    sys.path.insert(0, folder)
    maker = import_module("make_month")
    print("| Network | Cells | Steps | This solver | The other | Times faster | Pressures differ by at most |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, base in maker.NETWORKS.items():
        compare(name, maker.Month(base, seed=1), import_module("simulate"))


def main(folders: list[str]) -> None:
    print("| Pipes | Month | Time | Iterations a step | Share of the gas lost |")
    print("|--:|---|--:|--:|--:|")
    for share_of_rungs in (0.03, 0.25):
        time_national(share_of_rungs)
    for folder in folders:
        print()
        compare_with(folder)


if __name__ == "__main__":
    main(sys.argv[1:])

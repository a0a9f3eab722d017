"""What really happens in a made-up month, at finer steps and cells than the cross-check uses."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from compliance import Array, FlowSchedule, FlowStatus, FrictionModel, Gas, LinkMode, PressureRole
from compliance.physics.network import Network
from compliance.physics.solver import NetworkSolver
from compliance.plugin.registry import Registry
from leak_by_hand import choked_kg_s
from months.events import ATMOSPHERE_BAR, Loss, Opening, Outage, ReportedLeak, Venting
from projects import P_CR, RHO_S, T_CR, M, z_aga

STEPS_PER_HOUR = 4
STEP_S = 3600 // STEPS_PER_HOUR
CELL_KM = 4
STATED_ROUGHNESS_MM = 0.02
LEAK_BARG = 50
"""A reported leak states this pressure, and loses what it gives."""
_DAYS_BEFORE = 3
_MODES = {"compressor": LinkMode.COMPRESSING, "regulator": LinkMode.REGULATING}


@dataclass(frozen=True)
class Truth:
    """Each array has a value for each instant. A point's flow is the mean over the step that ends then."""

    days: Array
    barg: dict[str, Array]
    celsius: dict[str, Array]
    inflows_sm3_s: dict[str, Array]
    pipe_flows_sm3_s: dict[str, Array]
    pipe_sm3: dict[str, Array]

    @property
    def linepack_sm3(self):
        return sum(self.pipe_sm3.values())


class Cells:
    """The network with each pipe cut into short ones, whose walls are rougher than stated."""

    def __init__(self, grid, random):
        self.number = {node: number for number, node in enumerate(grid.nodes)}
        heights = [grid.heights.get(node, 0.0) for node in grid.nodes]
        ends = []
        owners = []
        self.middle = {}
        for owner, pipe in enumerate(grid.pipes):
            count = int(np.ceil(pipe.km / CELL_KM))
            chain = [self.number[pipe.start], *range(len(heights), len(heights) + count - 1), self.number[pipe.end]]
            heights += list(np.linspace(heights[chain[0]], heights[chain[-1]], count + 1)[1:-1])
            ends += pairwise(chain)
            owners += [owner] * count
            self.middle[pipe.name] = chain[count // 2]
        self.of = {pipe.name: np.equal(owners, owner) for owner, pipe in enumerate(grid.pipes)}
        self.pipes = [grid.pipes[owner] for owner in owners]
        rougher = random.uniform(1.2, 2.8, len(grid.pipes))
        link_ends = [(self.number[link.start], self.number[link.end]) for link in grid.links]
        self.network = Network(
            heights=np.array(heights, float),
            pipe_ends=np.array(ends),
            lengths=np.array([pipe.km * 1e3 / self.of[pipe.name].sum() for pipe in self.pipes]),
            diameters=np.array([pipe.mm / 1e3 for pipe in self.pipes]),
            roughness=STATED_ROUGHNESS_MM / 1e3 * rougher[owners],
            link_ends=np.array(link_ends, np.int64).reshape(-1, 2),
            drags=np.full(len(link_ends), np.nan),
            pressure_losses=np.full(len(link_ends), np.nan),
        )


@cache
def simulate(grid, hours, events, seed):
    """The truth of a month of so many hours, and of some days before it. `events` are those that change the flow."""
    random = np.random.default_rng([seed, 0])
    days = np.arange(-_DAYS_BEFORE * 24 * STEPS_PER_HOUR, hours * STEPS_PER_HOUR + 1) / (24 * STEPS_PER_HOUR)
    cells = Cells(grid, random)
    celsius = {zone: random.uniform(8, 13) - 0.12 * days + 0.3 * _wander(days, 2, random) for zone in grid.zones}
    inflows = {point.name: _inflow(point, days, random) for point in grid.points}
    schedule = FlowSchedule(
        seconds=np.arange(len(days)) * float(STEP_S),
        gas=Gas(M, P_CR, T_CR),
        temperatures=np.column_stack([celsius[pipe.zone] + 273.15 for pipe in cells.pipes]),
        **_at_nodes(grid, cells, days, inflows, events, random),
        **_at_links(grid, days, events, random),
        **_at_pipes(cells, days, events),
    )
    hofer = Registry().find(FrictionModel, "hofer")
    history = NetworkSolver(cells.network, lambda gas, p, T: z_aga(p, T), hofer).simulate(schedule)
    assert history.status == FlowStatus.SOLVED, f"{history.status} on day {days[history.failed_at]}"
    for point in grid.points:
        if point.held_barg:
            inflows[point.name] = history.balancing[:, cells.number[point.node]] / RHO_S
    return Truth(
        days=days,
        barg={node: history.pressures[:, number] / 1e5 - ATMOSPHERE_BAR for node, number in cells.number.items()},
        celsius=celsius,
        inflows_sm3_s=inflows,
        pipe_flows_sm3_s={pipe: history.pipe_flows[:, own].mean(axis=1) / RHO_S for pipe, own in cells.of.items()},
        pipe_sm3={pipe: history.masses[:, own].sum(axis=1) / RHO_S for pipe, own in cells.of.items()},
    )


def _wander(days, every, random):
    """A smooth random course of about unit size, which turns about once in `every` days."""
    periods = every * random.uniform(1.5, 6, 6)
    phases = random.uniform(0, 2 * np.pi, 6)
    return np.sin(2 * np.pi * days[:, None] / periods + phases).sum(axis=1) / np.sqrt(3)


def _inflow(point, days, random):
    """In Sm³/s. Exits follow the weather, with a peak in the morning and one in the evening."""
    mean = point.sm3_d / 86_400
    weather = 1 + 0.06 * _wander(days, 1.5, random) + 0.02 * _wander(days, 0.1, random)
    if point.direction == "entry":
        return mean * weather
    if point.direction == "storage":
        return mean * np.tanh(4 * np.sin(2 * np.pi * (days + 1.3) / 7))
    turn = 2 * np.pi * (days + random.uniform(-0.05, 0.05))
    swing = random.uniform(0.1, 0.3) * (np.sin(turn) + 0.6 * np.cos(2 * turn - 0.5))
    return -mean * weather * (1 + swing)


def _pascals(barg):
    return (barg + ATMOSPHERE_BAR) * 1e5


def _at_nodes(grid, cells, days, inflows_sm3_s, events, random):
    shape = (len(days), len(cells.network.heights))
    pressures = np.full(shape, np.nan)
    inflows = np.zeros(shape)
    for point in grid.points:
        inflows[:, cells.number[point.node]] += inflows_sm3_s[point.name] * RHO_S
        if point.held_barg:
            course = 0.6 * _wander(days, 2, random) + 0.08 * _wander(days, 0.2, random)
            pressures[:, cells.number[point.node]] = _pascals(point.held_barg + course)
    for event in events:
        lasts = event.covers_step(days)
        if isinstance(event, Loss):
            inflows[lasts, cells.number[event.item]] -= event.size * RHO_S / 86_400
        elif isinstance(event, ReportedLeak):
            inflows[lasts, cells.middle[event.item]] -= choked_kg_s(event.size, LEAK_BARG + ATMOSPHERE_BAR)
    return {"pressures": pressures, "inflows": inflows, "roles": np.full(shape, PressureRole.SUPPLY)}


def _at_links(grid, days, events, random):
    shape = (len(days), len(grid.links))
    modes = np.full(shape, LinkMode.OPEN)
    set_pressures = np.full(shape, np.nan)
    for number, link in enumerate(grid.links):
        modes[:, number] = LinkMode.CLOSED if link.state == "closed" else _MODES.get(link.kind, LinkMode.OPEN)
        if link.outlet_barg:
            set_pressures[:, number] = _pascals(link.outlet_barg + 0.3 * _wander(days, 1, random))
        for event in events:
            if isinstance(event, Opening) and event.item == link.name:
                modes[event.covers_step(days), number] = _MODES.get(link.kind, LinkMode.OPEN)
    return {"modes": modes, "set_pressures": set_pressures, "ratios": np.full(shape, np.nan)}


def _at_pipes(cells, days, events):
    in_use = np.ones((len(days), len(cells.pipes)), bool)
    shut_pressures = np.full(in_use.shape, np.nan)
    for event in events:
        if isinstance(event, Outage):
            shut = np.ix_(event.covers_step(days), cells.of[event.item])
            in_use[shut] = False
            if isinstance(event, Venting):
                shut_pressures[shut] = _pascals(0)
    return {"in_use": in_use, "shut_pressures": shut_pressures}

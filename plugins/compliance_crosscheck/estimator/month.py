"""The evidence, with what every step of the estimator derives from it."""

import numpy as np

from compliance import Array

from ..arrays import Index, Mask
from ..evidence import Evidence, pipe_sizes
from .days import Days
from .layout import Layout

_LEAST_THROUGHPUT = 0.01
"""In kg/s. It gives a network at rest a scale."""


_NO_FLOW = 1e-9


class Month:
    def __init__(self, evidence: Evidence) -> None:
        schedule = evidence.schedule
        self.evidence = evidence
        self.network = evidence.hydraulics.solver.network
        self.modes: Index = np.asarray(schedule.modes)
        self.set_pressures: Array = np.asarray(schedule.set_pressures)
        self.ratios: Array = np.asarray(schedule.ratios)
        self.in_use: Mask = np.asarray(schedule.in_use)
        self.days = Days(schedule.seconds, evidence.day_starts)
        self.layout = Layout(evidence, self.modes)
        self.volumes = pipe_sizes(evidence.hydraulics)
        """Of each pipe, in m³."""
        self.metered = self.days.mean(evidence.meters.inflows)
        """Each meter's mean inflow on each day, in kg/s."""
        self.instruments: list[list[int]] = [[meter] for meter in range(len(evidence.meters.nodes))]
        """The meters that one fault can make wrong: each alone, and then both directions of each two-way point."""
        self.instruments += evidence.meters.two_way.tolist()
        self.throughput = max(float(np.abs(self.metered).sum(axis=1).mean()) / 2, _LEAST_THROUGHPUT)
        """In kg/s."""
        volume_by_meter = np.abs(self.metered).sum(axis=0)
        by_the_day = volume_by_meter[~evidence.meters.is_hourly].sum()
        self.daily_share = float(by_the_day / max(volume_by_meter.sum(), _NO_FLOW))
        """The share of the metered gas whose course within the day is not known."""

    def of_instruments(self, values: Array) -> Array:
        """Flows with a column for each meter, added up into one for each of `instruments`."""
        return np.hstack([values, values[:, self.evidence.meters.two_way].sum(axis=-1)])

    @property
    def first_meters(self) -> Index:
        """One meter of each of `instruments`."""
        return np.array([meters[0] for meters in self.instruments], np.int64)

    def node_of(self, junction: int) -> int:
        """The node by which a junction is best known: one at which a pipe ends, if there is any."""
        nodes = np.flatnonzero(self.layout.of_nodes == junction)
        return int(nodes[np.isin(nodes, self.network.pipe_ends).argmax()])

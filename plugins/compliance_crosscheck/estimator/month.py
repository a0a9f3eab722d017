"""The evidence, with what every step of the estimator derives from it."""

import numpy as np

from compliance import Array

from ..arrays import Index, Mask
from ..evidence import Evidence
from .days import Days
from .layout import Layout

BAR = 1e5
ATMOSPHERE = 101_325.0
HOUR = 3600.0
GAS_CONSTANT = 8314.0
"""In J/(kmol K)."""
_LEAST_THROUGHPUT = 0.01
"""In kg/s. It gives a network at rest a scale."""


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
        self.volumes = np.pi / 4 * self.network.diameters**2 * self.network.lengths
        """Of each pipe, in m³."""
        self.metered = self.days.mean(evidence.meters.inflows)
        """Each meter's mean inflow on each day, in kg/s."""
        self.throughput = max(float(np.abs(self.metered).sum(axis=1).mean()) / 2, _LEAST_THROUGHPUT)
        """In kg/s."""
        volume_by_meter = np.abs(self.metered).sum(axis=0)
        self.daily_share = float(volume_by_meter[~evidence.meters.is_hourly].sum() / max(volume_by_meter.sum(), 1e-9))
        """The share of the metered gas whose course within the day is not known."""

    def node_of(self, junction: int) -> int:
        """The node by which a junction is best known: one at which a pipe ends, if there is any."""
        nodes = np.flatnonzero(self.layout.of_nodes == junction)
        return int(nodes[np.isin(nodes, self.network.pipe_ends).argmax()])

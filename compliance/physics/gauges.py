"""Which gauges have a say in the flow of each regulator or compressor whose outlet has a gauge."""

from typing import NamedTuple

import numpy as np

from compliance.physics.gas import Mask
from compliance.physics.graph import joined, marked, reached
from compliance.physics.network import FlowConditions, Index, LinkMode, Network
from compliance.physics.set_points import has_no_set_point, is_unit


class Side(NamedTuple):
    """Units whose flow is settled upstream, with what they draw on."""

    links: Mask
    gauges: Mask
    """For each node: whether it is at one of the side's gauges."""
    ungauged: Mask
    """For each node: whether it is on this side, if the side has no gauge at all."""


class Gauges:
    """A unit draws on the nearest gauges that any way from its inlet leads to. Its arrays are over groups of nodes."""

    def __init__(self, network: Network, given: FlowConditions, group: Index, into_gauge: Mask) -> None:
        self._group = group
        self._count = int(group.max()) + 1
        self._link_count = len(into_gauge)
        ends = group[network.link_ends]
        self._gauged = marked(self._count, group[~np.isnan(given.pressures)])

        links = np.flatnonzero(into_gauge)
        both_ways = np.vstack([group[network.pipe_ends], ends[given.modes == LinkMode.RESISTING]])
        steps = np.vstack([both_ways, both_ways[:, ::-1], ends[is_unit(given.modes) & ~into_gauge, ::-1]])
        behind = self._behind_each(ends[links, 0], both_ways, steps)
        has_no_gauge = ~(behind & self._gauged).any(axis=1)
        if has_no_gauge.any():
            onwards = np.vstack([steps, ends[has_no_set_point(given) & ~into_gauge]])
            behind[has_no_gauge] = self._behind_each(ends[links[has_no_gauge], 0], both_ways, onwards)
        sources = behind & self._gauged
        own_outlet = (np.arange(len(links)), ends[links, 1])
        is_round_its_gauge = sources[own_outlet] & (sources.sum(axis=1) == 1)
        sources[own_outlet] = False

        # No other reading is behind such a unit, so it works to its own setting like one with no gauge.
        self._links = links[~is_round_its_gauge]
        self._inlet, self._outlet = ends[self._links].T
        self._behind = behind[~is_round_its_gauge]
        self._sources = sources[~is_round_its_gauge]
        self._holds = self._find_holders()
        self.units = marked(self._link_count, self._links)
        """The links whose outlet pressure is a reading."""
        self.holders = marked(self._link_count, self._links[self._holds])
        """Those of them that pass whatever the network behind their gauge takes."""

    def sides(self) -> list[Side]:
        """The sides of the units that are no holders. A holder passes its own gauges on to those behind it."""
        others = np.flatnonzero(~self._holds)
        if not len(others):
            return []
        through_holders = self._draws_on(self._holds)
        sources = np.array([reached(self._sources[unit], through_holders) for unit in others])
        # Units with no gauge behind them are one side if they draw on the same groups.
        drawn_on = np.where(sources.any(axis=1, keepdims=True), sources, self._behind[others])
        label = self._side_labels(others, drawn_on)
        sides = []
        for members in (label == each for each in np.unique(label)):
            gauges = sources[members].any(axis=0)
            ungauged = np.zeros(self._count, bool) if gauges.any() else self._behind[others[members]].any(axis=0)
            links = marked(self._link_count, self._links[others[members]])
            sides.append(Side(links, gauges[self._group], ungauged[self._group]))
        return sides

    def _behind_each(self, inlets: Index, both_ways: Index, steps: Index) -> Mask:
        """For each inlet and each group: whether the steps lead there without passing a gauge."""
        cell = joined(self._count, both_ways[~self._gauged[both_ways].any(axis=1)])
        between_cells = np.unique(cell[steps[~self._gauged[steps[:, 0]]]], axis=0)
        return np.array([reached(marked(self._count, cell[[inlet]]), between_cells)[cell] for inlet in inlets])

    def _side_labels(self, units: Index, drawn_on: Mask) -> Index:
        """Units that draw on one gauge are one side. But a gauge at an inlet speaks for that inlet's units alone."""
        at_gauge = self._gauged[self._inlet[units]]
        same_inlet = self._inlet[units, None] == self._inlet[units]
        overlap = (drawn_on @ drawn_on.T) & ~at_gauge[:, None] & ~at_gauge
        same_gauges = (drawn_on[:, None] == drawn_on).all(axis=2)
        return joined(len(units), np.argwhere(same_inlet | overlap | same_gauges))

    def _draws_on(self, units: Mask) -> Index:
        """Steps from the outlet of each of these units to its gauges."""
        unit, gauge = np.nonzero(self._sources & units[:, None])
        return np.column_stack([self._outlet[unit], gauge])

    def _find_holders(self) -> Mask:
        """For each unit: whether all into its outlet are one side, which has a gauge and is not fed by that outlet."""
        holds = np.zeros(len(self._links), bool)
        for outlet in np.unique(self._outlet):
            units = np.flatnonzero(self._outlet == outlet)
            sources = self._sources[units]
            holds[units] = sources.any(axis=1).all() and not self._side_labels(units, sources).any()
        draws_on = self._draws_on(holds)
        in_a_ring = [reached(self._sources[unit], draws_on)[outlet] for unit, outlet in enumerate(self._outlet)]
        return holds & ~marked(self._count, self._outlet[np.array(in_a_ring, bool)])[self._outlet]

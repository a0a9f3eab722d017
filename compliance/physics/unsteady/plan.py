"""What the links and the held pressures do over one span of rows."""

from dataclasses import replace

import numpy as np

from compliance.physics.controls import Controls, Kind, Positions
from compliance.physics.gas import Mask
from compliance.physics.graph import is_in_ring, marked, reached
from compliance.physics.layout import node_groups, shared_heights
from compliance.physics.network import FlowConditions, LinkMode, Network, PressureRole
from compliance.physics.set_points import held_both_ways, is_unit, mean_pressures, roles_of, with_set_points
from compliance.physics.steady import kinds_of
from compliance.physics.unsteady.grid import Grid, Shape
from compliance.physics.unsteady.rows import Rows


class Reading:
    """The first row of a span, as the steady solver would read it. See `NetworkSolver.with_set_points`."""

    def __init__(self, network: Network, rows: Rows, row: int) -> None:
        group = node_groups(network, rows.modes[row])
        is_exact = rows.is_exact[row]
        # A pull is a source of gas, as a supply is, and like a supply it is no unit's set point.
        asked = FlowConditions(
            gas=rows.gas,
            temperatures=rows.temperatures[row],
            pressures=np.where(is_exact | rows.is_pulled[row], rows.pressures[row], np.nan),
            inflows=rows.inflows[row],
            modes=rows.modes[row],
            set_pressures=rows.set_pressures[row],
            ratios=rows.ratios[row],
            roles=np.where(is_exact, rows.roles[row], PressureRole.SUPPLY),
        )
        given = with_set_points(replace(network, pipe_ends=network.pipe_ends[rows.in_use[row]]), asked, group)
        self.modes = given.modes
        self.exact_nodes = np.flatnonzero(held_both_ways(asked))
        """The nodes whose pressure is given exactly and both ways, also where it has become a set point."""
        at_outlet = mean_pressures(asked, held_both_ways(asked), group)[group[network.link_ends[:, 1]]]
        self.takes_outlet = given.set_pressures == at_outlet
        """For each link: whether its set point is the pressure that is given at its outlet."""
        holders = rows.measured[row] & (given.modes >= LinkMode.REGULATING) & ~np.isnan(given.set_pressures)
        self.kinds = kinds_of(given, holders)
        self.shape = Shape(
            group=group,
            heights=shared_heights(network, given.modes),
            in_use=rows.in_use[row],
            is_resistor=given.modes == LinkMode.RESISTING,
            is_unit=is_unit(given.modes),
            held=held_both_ways(given),
            roles=np.where(is_exact, roles_of(given), 0),
        )


class Plan:
    """The controls of a grid over a span. `pulled` marks the nodes that have a pull in it."""

    def __init__(self, grid: Grid, reading: Reading, pulled: Mask) -> None:
        self._grid = grid
        self.reading = reading
        self.modes = reading.modes.copy()
        """For each link: the mode that it works in."""
        of_nodes = np.where(grid.supplies, Kind.SUPPLY, Kind.DELIVERY)
        kinds = np.concatenate([reading.kinds[grid.units], np.full(2 * len(grid.loss_links), Kind.CHECK), of_nodes])
        self._steps = grid.zone[np.column_stack([grid.inlet, grid.outlet])]
        self._anchored = grid.held | marked(grid.count, grid.group[pulled])
        self._anchored[grid.outside] = True
        self.fed = self.downstream_of(self._anchored)
        """For each group: whether a held or pulled pressure can feed it."""

        # A unit with neither stored gas nor a pressure before it can pass only what it is given.
        is_starved = np.isin(kinds, (Kind.BOOSTER, Kind.HOLDER))
        is_starved &= ~self.downstream_of(self._anchored | grid.stores)[grid.inlet]
        self.controls = Controls(np.where(is_starved, Kind.CHECK, kinds), grid.inlet, grid.outlet)
        self.modes[grid.units[is_starved[grid.of_units]]] = LinkMode.ONE_WAY

        self.holders = np.flatnonzero(self.controls.kind == Kind.HOLDER)
        self.in_rings = np.zeros(len(kinds), bool)
        """For each control: whether gas could go round through it and other controls, with no pipe between."""
        links = slice(grid.of_one_way_nodes.start)
        self.in_rings[links] = is_in_ring(grid.count, grid.inlet[links], grid.outlet[links])

    def downstream_of(self, groups: Mask) -> Mask:
        """The groups that gas can reach from these."""
        grid = self._grid
        steps = self._steps[grid.outlet != grid.outside]
        return reached(marked(grid.count, grid.zone[groups]), steps)[grid.zone]

    def with_pressure(self, entering: Mask) -> Mask:
        """The groups whose steady pressure something could settle. Gas is given at the `entering` ones.

        A pressure reaches downstream, and also upstream through a link that has no set point. A regulator that a
        given inflow feeds stands wide open, and is such a link.
        """
        grid = self._grid
        kind = self.controls.kind
        is_metered = self.downstream_of(entering)[grid.inlet]
        follows = (kind == Kind.CHECK) | (kind == Kind.DELIVERY) | ((kind == Kind.REGULATOR) & is_metered)
        steps = np.vstack([self._steps[grid.outlet != grid.outside], self._steps[follows, ::-1]])
        return reached(marked(grid.count, grid.zone[self._anchored]), steps)[grid.zone]

    def first_positions(self) -> Positions:
        passing = self.controls.kind != Kind.DELIVERY
        passing[self._grid.of_backward_losses] = False
        return self.controls.at_first(passing)

"""The solution of the equations, as the state of the network's own nodes, pipes and links."""

import numpy as np

from compliance.physics.controls import Kind
from compliance.physics.gas import BAR, Array, Mask
from compliance.physics.layout import Layout
from compliance.physics.network import FlowConditions, FlowState, FlowStatus, Index, LinkMode, Network
from compliance.physics.newton import Boundary, Iterate
from compliance.physics.set_points import SAME_PA, held_both_ways

NO_FLOW_KG_S = 1e-9
"""A smaller flow is rounding error."""
_WEIGHT_OF_FLOWS = 1e-6
"""Against a weight of 1 for each mass balance, which therefore comes first."""


def failed(network: Network, status: FlowStatus, culprits: Index, modes: Index, iterations: int = 0) -> FlowState:
    node_count = len(network.heights)
    return FlowState(
        status=status,
        culprits=culprits,
        pressures=np.full(node_count, np.nan),
        pipe_flows=np.full(len(network.lengths), np.nan),
        link_flows=np.full(len(modes), np.nan),
        balancing=np.full(node_count, np.nan),
        modes=modes,
        iterations=iterations,
        residual=np.nan,
        imbalance=np.nan,
    )


def least_squares(terms: Array, targets: Array) -> Array:
    """The flows, none negative, whose products with the rows come nearest the targets. Further rows aim at 0."""
    # Imported here, since it is slow to load and few networks need it.
    from scipy.optimize import nnls

    flows, _ = nnls(terms, np.pad(targets, (0, len(terms) - len(targets))))
    return flows


def without_circulation(layout: Layout, control_flows: Array, in_rings: Index) -> Array:
    """The least flows that keep every mass balance.

    In a ring whose set points are just met, such as a recycle set to the suction pressure, any flow obeys the laws.
    """
    if not len(in_rings):
        return control_flows
    inlet = layout.controls.inlet[in_rings]
    outlet = layout.controls.outlet[in_rings]
    groups = np.intersect1d(np.append(inlet, outlet), layout.free)
    least = control_flows.copy()
    least[in_rings] = least_flows(inlet, outlet, groups, control_flows[in_rings])
    return least


def least_flows(inlet: Index, outlet: Index, groups: Index, flows: Array) -> Array:
    """The least flows from each inlet to its outlet that bring each of the groups as much as these `flows` do."""
    balances = (groups[:, None] == outlet).astype(float) - (groups[:, None] == inlet)
    terms = np.vstack([balances, _WEIGHT_OF_FLOWS * np.eye(len(flows))])
    return least_squares(terms, balances @ flows)


def solved_state(
    network: Network, given: FlowConditions, layout: Layout, boundary: Boundary, found: Iterate, adrift: Mask
) -> FlowState:
    """`adrift` marks the groups whose pressure nothing settles."""
    control_flows = np.where(found.control_flows > NO_FLOW_KG_S, found.control_flows, 0.0)
    control_flows[adrift[layout.controls.inlet] & (layout.controls.inlet != layout.outside)] = 0
    control_flows[layout.of_stops] = 0
    edge_flows = np.where(adrift[layout.start], 0.0, found.flows)
    edge_flows[layout.loss_edges] = 0
    shortfall = layout.leaving(edge_flows, control_flows) - boundary.inflows

    pressures = _pressures(given, layout, found, adrift)
    pipe_flows, link_flows = _flows(network, given, layout, edge_flows, control_flows)
    return FlowState(
        status=FlowStatus.SOLVED,
        culprits=np.flatnonzero(adrift[layout.group]),
        pressures=pressures,
        pipe_flows=pipe_flows,
        link_flows=link_flows,
        balancing=_balancing(given, layout, shortfall, control_flows),
        modes=_modes(network, given, layout, pressures),
        iterations=found.iterations,
        residual=found.residual,
        imbalance=float(np.abs(shortfall[layout.free]).max(initial=0.0)),
    )


def _pressures(given: FlowConditions, layout: Layout, found: Iterate, adrift: Mask) -> Array:
    """In Pa. A pressure that is held or set is given back as it is, without the droop."""
    of_groups = np.sqrt(np.where(adrift, np.nan, found.squared)) * BAR
    if layout.controls.count:
        places = np.append(layout.controls.outlet[layout.of_units], layout.group[layout.one_way_nodes])
        aims = np.append(given.set_pressures[layout.units], given.pressures[layout.one_way_nodes])
        is_met = np.abs(of_groups[places] - aims) < SAME_PA / 2
        of_groups[places[is_met]] = aims[is_met]
    return np.where(held_both_ways(given), given.pressures, of_groups[layout.group])


def _flows(
    network: Network, given: FlowConditions, layout: Layout, live_edge_flows: Array, control_flows: Array
) -> tuple[Array, Array]:
    """The flows in all the pipes, and in all the links."""
    pipe_count = len(network.lengths)
    edge_flows = np.zeros(pipe_count + len(layout.resistors))
    edge_flows[layout.edges] = live_edge_flows
    link_flows = np.where(given.modes == LinkMode.OPEN, np.nan, 0.0)
    link_flows[layout.resistors] = edge_flows[pipe_count:]
    link_flows[layout.loss_links] = control_flows[layout.of_forward_losses] - control_flows[layout.of_backward_losses]
    link_flows[layout.units] = control_flows[layout.of_units]
    return edge_flows[:pipe_count], link_flows


def _balancing(given: FlowConditions, layout: Layout, shortfall: Array, control_flows: Array) -> Array:
    """Joined nodes that hold one pressure both ways have equal shares."""
    held = held_both_ways(given)
    counts = np.maximum(np.bincount(layout.group, held, layout.count), 1)
    balancing = np.where(held, (shortfall / counts)[layout.group], 0.0)
    flows = control_flows[layout.of_one_way_nodes]
    # Plain negation would turn no flow into −0.
    balancing[layout.one_way_nodes] = np.where(layout.controls.is_delivery[layout.of_one_way_nodes], 0 - flows, flows)
    return balancing


def _modes(network: Network, given: FlowConditions, layout: Layout, pressures: Array) -> Index:
    modes = np.where(given.modes == LinkMode.ONE_WAY, LinkMode.OPEN, given.modes)
    if not len(layout.units):
        return modes
    inlet, outlet = pressures[network.link_ends[layout.units]].T
    kind = layout.controls.kind[layout.of_units]
    target = np.where(kind == Kind.CHECK, inlet * given.ratios[layout.units], given.set_pressures[layout.units])
    is_fed = layout.fed[layout.controls.inlet[layout.of_units]]
    modes[layout.units] = modes_of_units(given.modes[layout.units], kind, inlet, outlet, target, is_fed)
    return modes


def modes_of_units(asked: Index, kind: Index, inlet: Array, outlet: Array, target: Array, is_fed: Mask) -> Index:
    """They are read from the pressures alone, so a unit at the edge of two modes always gets the same one."""
    # The pressure that a regulator has to take off, or a compressor to add. Neither can do the opposite.
    duty = np.where(asked == LinkMode.REGULATING, inlet - target, target - inlet)
    # Behind a regulator that only a given inflow feeds, nothing keeps the pressure above the least that will do.
    is_unfed_regulator = (kind == Kind.REGULATOR) & ~is_fed
    is_out_of_reach = (duty < np.where(is_unfed_regulator, SAME_PA, -SAME_PA)) & (kind != Kind.HOLDER)
    is_wide_open = (asked == LinkMode.ONE_WAY) | is_out_of_reach
    is_shut = outlet > np.where(is_wide_open, inlet, target) + SAME_PA
    return np.where(is_shut, LinkMode.CLOSED, np.where(is_wide_open, LinkMode.OPEN, asked))

"""Why the solution of the equations is no steady state of the network, and which nodes are at fault."""

from typing import NamedTuple

import numpy as np

from compliance.physics.controls import Kind
from compliance.physics.gas import BAR, Mask
from compliance.physics.graph import rings
from compliance.physics.layout import Layout
from compliance.physics.network import FlowConditions, FlowStatus, Index, Network
from compliance.physics.newton import ENDLESS_KG_S, RUNAWAY, Boundary, Iterate

LEAST_POSSIBLE_PA = 0.9e5
"""A little below the atmosphere's. A state with a lower pressure is infeasible."""
_FLOWING_KG_S = 1e-3
_COLLAPSED = -1e9
"""A squared pressure, in bar²."""


class Fault(NamedTuple):
    status: FlowStatus
    culprits: Index


def without_reference(given: FlowConditions, adrift: Mask) -> Fault:
    """`adrift` marks the nodes that no given pressure reaches. Those with the largest flows come first."""
    nodes = np.flatnonzero(adrift)
    return Fault(FlowStatus.NO_REFERENCE, nodes[np.argsort(-np.abs(given.inflows[nodes]), kind="stable")])


def fault_of(
    network: Network, given: FlowConditions, layout: Layout, boundary: Boundary, found: Iterate, adrift: Mask
) -> Fault | None:
    """`adrift` marks the groups whose pressure nothing settles."""
    if found.endless or np.abs(found.squared).max() > RUNAWAY:
        fighting = _fighting(layout, boundary, found)
        if fighting.any():
            return Fault(FlowStatus.CONFLICT, _nodes_of(network, layout, fighting))
    # So far below nothing, rounding can keep the iteration from settling, and the verdict is plain without that.
    has_collapsed = found.squared.min() < _COLLAPSED
    if not (found.is_over or has_collapsed):
        return Fault(FlowStatus.NOT_CONVERGED, np.zeros(0, np.int64))
    if given.inflows[adrift[layout.group]].any():
        return without_reference(given, adrift[layout.group])

    squared = np.where(adrift, np.nan, found.squared)[layout.group]
    starved = np.flatnonzero(squared < (LEAST_POSSIBLE_PA / BAR) ** 2)
    if len(starved):
        return Fault(FlowStatus.INFEASIBLE, starved[np.argsort(squared[starved], kind="stable")])
    return None


def _fighting(layout: Layout, boundary: Boundary, found: Iterate) -> Mask:
    """The compressors that only drive gas round a ring and never reach their aim, or else the endless flows."""
    controls = layout.controls
    edge_ends = np.column_stack([layout.start, layout.end])
    control_ends = np.column_stack([controls.inlet, controls.outlet])
    is_flowing = (found.control_flows > _FLOWING_KG_S) & (control_ends != layout.outside).all(axis=1)
    steps = [edge_ends[found.flows > _FLOWING_KG_S], edge_ends[found.flows < -_FLOWING_KG_S, ::-1]]
    ring = rings(layout.count, np.vstack([*steps, control_ends[is_flowing]]))

    compresses = np.isin(controls.kind, (Kind.BOOSTER, Kind.HOLDER)) | (boundary.gains > 1)
    recycles = compresses & is_flowing & (ring[controls.inlet] == ring[controls.outlet])
    is_endless = found.control_flows > ENDLESS_KG_S
    in_vain = recycles & (is_endless | (np.abs(found.squared[controls.inlet]) > RUNAWAY))
    if in_vain.any():
        return in_vain
    # A compressor that empties its suction line is short of gas, which is no conflict.
    empties_its_line = compresses & is_endless & (found.squared[controls.inlet] < 0)
    if empties_its_line.any():
        return np.zeros(controls.count, bool)
    return is_endless


def _nodes_of(network: Network, layout: Layout, controls: Mask) -> Index:
    of_losses = controls[layout.of_forward_losses] | controls[layout.of_backward_losses]
    links = np.append(layout.units[controls[layout.of_units]], layout.loss_links[of_losses])
    return np.union1d(network.link_ends[links], layout.one_way_nodes[controls[layout.of_one_way_nodes]])

"""The steady and the unsteady flow in a meshed network with regulators and compressors."""

from collections.abc import Callable

import numpy as np

from compliance.physics.check import Check
from compliance.physics.edges import Physics
from compliance.physics.gas import Array, Gas, Mask
from compliance.physics.layout import node_groups
from compliance.physics.network import VISCOSITY, FlowConditions, FlowState, FlowStatus, Index, Network
from compliance.physics.outcome import failed
from compliance.physics.readings import solve_measured
from compliance.physics.recent import Recent
from compliance.physics.schedule import FlowHistory, FlowSchedule
from compliance.physics.set_points import with_set_points
from compliance.physics.slopes import FlowSlopes
from compliance.physics.steady import Steady
from compliance.physics.unsteady.run import Unsteady

_MOST_GROUPINGS_KEPT = 64


class NetworkSolver:
    """Finds the pressures and flows of one network: in a steady state, or over time.

    `z(gas, p, T)` gives the compressibility factor at absolute pressures in Pa and temperatures in K.
    `friction(Re, k, D)` gives the Darcy factor from Reynolds numbers, and roughnesses and diameters in m.
    `viscosity` is the gas's dynamic viscosity, in Pa s. The iteration stops when a step moves no pressure by as much
    as `tolerance_pa`, and no flow by as much as `tolerance_kg_s`.

    It keeps the matrix pattern, ordering and last solution of recent arrangements, so a series of states is quick.
    """

    network: Network
    """The network that it solves."""

    def __init__(
        self,
        network: Network,
        z: Callable[[Gas, Array, Array], Array],
        friction: Callable[[Array, Array, Array], Array],
        *,
        viscosity: float = VISCOSITY,
        tolerance_pa: float = 1e-3,
        tolerance_kg_s: float = 1e-6,
    ) -> None:
        self.network = network
        physics = Physics(z, friction, viscosity, tolerance_pa, tolerance_kg_s)
        self._physics = physics
        self._steady = Steady(network, physics)
        self._unsteady = Unsteady(network, physics)
        self._check = Check(network, physics)
        self._groupings: Recent[Index] = Recent(_MOST_GROUPINGS_KEPT)

    def for_network(self, network: Network) -> "NetworkSolver":
        """A solver with the same models and tolerances, for another network."""
        physics = self._physics
        return NetworkSolver(
            network,
            physics.z,
            physics.friction,
            viscosity=physics.viscosity,
            tolerance_pa=physics.tolerance_pa,
            tolerance_kg_s=physics.tolerance_kg_s,
        )

    def groups(self, modes: Index) -> Index:
        """A label for each node, equal for those that are joined without loss. `modes` has each link's `LinkMode`."""
        return self._groupings.get(modes.tobytes(), lambda: node_groups(self.network, modes)).copy()

    def with_set_points(self, given: FlowConditions) -> FlowConditions:
        """The conditions as `solve` reads them.

        A balancing pressure at the outlet of a regulator or compressor becomes its set point. The node is left free,
        unless no other held pressure reaches the unit. A unit with no set point and no ratio becomes `ONE_WAY`, and
        one whose two ends are joined without loss becomes `OPEN`.
        """
        return with_set_points(self.network, given, self.groups(given.modes))

    def solve(self, conditions: FlowConditions, *, measured: bool = False) -> FlowState:
        """The steady state, with pressures in Pa and flows in kg/s. If there is none, its `status` says why.

        No regulator, compressor or check valve passes gas backwards. One that is wide open ends `OPEN`, and one that
        is shut ends `CLOSED`. Of units into one node the highest set point governs, and then the highest inlet
        pressure. Every state is checked against the laws of the network before it is returned.

        If the pressures are `measured`, they hold regardless, and readings at joined nodes are averaged. Units that
        come from different gauges into one gauged node each pass what their own side has left over.
        """
        if measured:
            return solve_measured(self.network, conditions, self.groups(conditions.modes), self._checked)
        return self._checked(self.with_set_points(conditions), holders=np.zeros(len(conditions.modes), bool))

    def simulate(
        self, schedule: FlowSchedule, *, cell_m: float = 5000, progress: Callable[[int], None] | None = None
    ) -> FlowHistory:
        """The unsteady flow under a schedule, from the steady state of its first row. If it fails, `status` says why.

        Pipes are cut into cells of at most `cell_m`, and each row is one implicit step that conserves mass. A step
        ends when every cell's equation holds to 1 Pa, or to `tolerance_pa` if that is more. `progress` is called now
        and then with the row that has been reached. A schedule that does not fit the network raises `ValueError`.
        """
        return self._unsteady.simulate(schedule, cell_m, progress)

    def slopes(self, conditions: FlowConditions, state: FlowState) -> FlowSlopes:
        """How a `state` moves with its readings, inflows, temperatures and friction, to first order.

        It must be the solved state that `solve(conditions, measured=True)` gave. No state is solved for this.
        """
        return FlowSlopes(self.network, self._physics, conditions, state)

    def _checked(self, given: FlowConditions, holders: Mask) -> FlowState:
        state, met = self._steady.solve(given, holders)
        if state.status != FlowStatus.SOLVED:
            return state
        culprits = self._check.culprits(met, state, holders)
        if len(culprits):
            return failed(self.network, FlowStatus.FAILED_CHECK, culprits, given.modes, state.iterations)
        return state

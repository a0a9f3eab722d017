"""How far one day's gauges are from what its metered flows imply, and how far sound data would put them.

The mismatch itself is a poor measure: between two near gauges it goes with the root of their error. So the day is
solved once more with only the gauges that the model cannot do without, and the others are compared with it. Every
ordinary error is carried to those differences by the slopes of that state, which gives their covariance.
"""

from dataclasses import dataclass, replace

import numpy as np

from compliance import Array, FlowConditions, FlowState, FlowStatus, LinkMode

from .frames import SECONDS_PER_HOUR
from .solved_day import Index, Mask, SolvedDay, joined, pressure_zones

_OWN_SWING = 0.2
"""As a share of a point's mean flow: how far its flow at the start of the gas day is from that. One standard deviation."""
_COMMON_SWING = 0.15
"""The same for all exits together, and for all entries."""
_OF_DAY_BEFORE = 0.5
"""When a gas day starts, the flows are about this share of the way back to the mean flows of the day before."""
_LOCAL_PACKING_PER_S = 0.003 / SECONDS_PER_HOUR
"""As a share of the gas at a node: how fast it is being stored or drawn at the start of the gas day."""
_DAILY_PACKING = 0.01
"""As a share of the line-pack: its change over a day, beyond that which the gauges show."""
_HEAD_OF_UNKNOWN_HEIGHT = 0.004
"""As a share of the pressure: the weight of 50 m of gas, where no node has a height."""
_LEAST_FLOW_ERROR = 1e-3
"""As a share of all the metered flows. A gauge that is a station's set point has no mismatch, and so no variance."""
_MOST_GAUGES = 150
"""In a larger network, only the gauges with the greatest mismatches are compared, since the cost grows steeply."""


@dataclass(frozen=True)
class DayErrors:
    """What is known of one day's ordinary errors. The arrays are over the nodes, in Pa, kg/s and kg."""

    gauges: Array
    meters: Array
    entries: Array
    exits: Array
    step: Array
    """The change in the mean inflow since the day before."""
    stored: Array
    """Half the gas of each pipe that ends at the node."""
    pressure_change: float
    """How much the gauges moved over the gas day, as a share."""
    duration_s: float
    friction: float
    """As a share, for each pipe and again for all together."""
    unsettled: Mask
    """The gauges whose mismatch an outage explains."""
    points: Index
    """The nodes that have a metering point."""


@dataclass(frozen=True)
class Misfit:
    """The differences of one day, and their slopes. Each matrix has a row for each difference."""

    differences: Array
    """A reading less the model's pressure, in Pa. For a gauge that is held, its mismatch, in kg/s."""
    gauges: Index
    """The node of each difference."""
    by_reading: Array
    """A column for each of `gauges`."""
    points: Index
    """The nodes that have a metering point."""
    by_inflow: Array
    """A column for each of `points`."""
    by_friction: Array
    """A column for each pipe."""
    of_instruments: Array
    """The covariance that the instruments give the differences."""
    of_model: Array
    """That which the friction and the unsteady flow give them."""


def misfit_of(day: SolvedDay, errors: DayErrors) -> Misfit:
    readings = day.believed_readings()
    given, state = with_fewest_gauges(day, also=errors.unsettled)
    held = ~np.isnan(given.pressures)
    gauges = _compared_gauges(day, state, held, errors.unsettled)
    is_held = held[gauges]

    # A row for each gauge, with 1 at its node. A held gauge is judged by its mismatch, and any other by its pressure.
    at_gauge = (gauges[:, None] == np.arange(len(held))).astype(float)
    at_held = at_gauge * is_held[:, None]
    at_free = at_gauge * ~is_held[:, None]
    effects = day.hydraulics.solver.slopes(given, state).of(pressures=-at_free, balancing=at_held)
    by_reading = effects.pressures + at_free

    metered = max(float(np.sum(errors.entries + errors.exits)), 1)
    least = np.where(is_held, _LEAST_FLOW_ERROR * metered, 0)
    of_instruments = [by_reading * errors.gauges, effects.inflows * errors.meters, np.diag(least)]
    of_model = [*_of_unsteady_flow(effects.inflows, errors), *_of_friction(effects.friction, errors.friction)]
    if not day.hydraulics.solver.network.heights.any():
        of_model.append(by_reading * np.nan_to_num(readings) * _HEAD_OF_UNKNOWN_HEIGHT)
    differences = np.where(is_held, state.balancing[gauges], readings[gauges] - state.pressures[gauges])
    return Misfit(
        # Back along the slopes to the inflows that were metered.
        differences=differences + effects.inflows @ (day.conditions.inflows - given.inflows),
        gauges=gauges,
        by_reading=by_reading[:, gauges],
        points=errors.points,
        by_inflow=effects.inflows[:, errors.points],
        by_friction=effects.friction,
        of_instruments=_covariance(of_instruments),
        of_model=_covariance(of_model),
    )


def _compared_gauges(day: SolvedDay, state: FlowState, held: Mask, unsettled: Mask) -> Index:
    """The nodes of the gauges that are held, and of the others that have the greatest mismatches."""
    if (held & day.at_zero).any():
        # A gauge that is held at zero distorts all the others, so none is compared.
        return np.zeros(0, np.int64)
    believed = np.flatnonzero(~np.isnan(day.believed_readings()) & ~unsettled)
    greatest_first = believed[np.argsort(-np.abs(day.state.balancing[believed]), kind="stable")]
    chosen = np.union1d(greatest_first[:_MOST_GAUGES], believed[held[believed]])
    return chosen[~np.isnan(state.pressures[chosen])]


def with_fewest_gauges(day: SolvedDay, also: Mask) -> tuple[FlowConditions, FlowState]:
    """The day solved with only the gauges that it needs, and `also` those. If that has no solution, the day as it is."""
    readings = day.believed_readings()
    held = _needed_gauges(day, readings) | also
    given = replace(day.conditions, pressures=np.where(held, readings, np.nan), inflows=_balanced_inflows(day))
    state = day.hydraulics.solver.solve(given, measured=True)
    has_pressures = np.array_equal(np.isnan(state.pressures), np.isnan(day.state.pressures))
    if state.status == FlowStatus.SOLVED and has_pressures:
        return given, state
    return day.conditions, day.state


def _balanced_inflows(day: SolvedDay) -> Array:
    """What the entries leave over goes into the pipes by their volume, and not through one gauge's branch."""
    network = day.hydraulics.solver.network
    count = len(network.heights)
    links = network.link_ends[day.conditions.modes != LinkMode.CLOSED]
    part = joined(count, np.vstack([network.pipe_ends, links]))
    # Only the shares matter, so each pipe counts at both its ends, and without the factor π/4.
    pipe_volumes = network.lengths * network.diameters**2
    volumes = np.bincount(network.pipe_ends.ravel(), np.repeat(pipe_volumes, 2), count)
    volume_of_part = np.bincount(part, volumes)[part]
    shares = np.divide(volumes, volume_of_part, out=np.zeros(count), where=volumes > 0)
    surplus_of_part = np.bincount(part, day.conditions.inflows)[part]
    return day.conditions.inflows - shares * surplus_of_part


def _needed_gauges(day: SolvedDay, readings: Array) -> Mask:
    """One at the outlet of each station that has any, and the middle one of each part that no station feeds."""
    solver = day.hydraulics.solver
    modes = day.conditions.modes
    _inlets, outlets = solver.network.link_ends.T
    group = solver.groups(modes)
    zone = pressure_zones(day.hydraulics, modes)
    is_read = ~np.isnan(readings)
    at_outlet = is_read & np.isin(group, group[outlets[modes >= LinkMode.REGULATING]])
    delivers = (day.state.link_flows > 0) & (modes != LinkMode.RESISTING)
    is_fed = np.isin(zone, zone[outlets[delivers]])
    is_fed |= np.isin(zone, zone[at_outlet])

    return _middle_of_each(group, at_outlet, readings) | _middle_of_each(zone, is_read & ~is_fed, readings)


def _middle_of_each(labels: Index, candidates: Mask, readings: Array) -> Mask:
    """Of the candidates that share a label, the one whose reading is their median."""
    chosen = np.zeros(len(readings), bool)
    for label in np.unique(labels[candidates]):
        nodes = np.flatnonzero(candidates & (labels == label))
        lowest_first = nodes[np.argsort(readings[nodes])]
        chosen[lowest_first[len(nodes) // 2]] = True
    return chosen


def _of_unsteady_flow(by_inflow: Array, errors: DayErrors) -> list[Array]:
    """What a point takes beyond its mean comes out of the pipes, so it does not change the sum of the mismatches.

    Only the day's change in line-pack does. That is why a wrong volume shows, though each flow is known so roughly.
    """
    by_packing = by_inflow @ (errors.stored / errors.stored.sum())
    by_swing = by_inflow - by_packing[:, None]
    own = np.hypot(_OWN_SWING * np.hypot(errors.entries, errors.exits), _LOCAL_PACKING_PER_S * errors.stored)
    packed = np.hypot(errors.pressure_change, _DAILY_PACKING) * errors.stored.sum()
    return [
        by_swing * own,
        by_swing * errors.step * _OF_DAY_BEFORE,
        by_swing @ errors.step * _OF_DAY_BEFORE,
        by_swing @ errors.entries * _COMMON_SWING,
        by_swing @ errors.exits * _COMMON_SWING,
        by_packing * packed / errors.duration_s,
    ]


def _of_friction(by_friction: Array, share: float) -> list[Array]:
    return [by_friction * share, by_friction.sum(axis=1) * share]


def _covariance(effects: list[Array]) -> Array:
    """Each column of the effects is what one standard size of an independent error does."""
    columns = np.column_stack(effects)
    return columns @ columns.T

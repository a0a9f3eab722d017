"""The laws of the network, as linear equations in how far the truth lies from the replay, day by day.

The unknowns are the pressure at each place, the flow in each stretch and link, the friction common to all pipes, and
the error of each zone's change of temperature. Biases are not unknowns: they are errors that last all month.
"""

import numpy as np

from compliance import Array, LinkMode

from ..arrays import Mask
from ..factors import PA_PER_BAR
from . import noise
from .elimination import Equation
from .layout import add_up
from .month import Month
from .noise import Group, Source
from .replay import territories
from .state import State

_OWN_FRICTION = 0.05
"""The least scatter of single pipes' friction factors, as a share."""
_MOST_CUTS_MADE_UP_FOR = 4
_FRICTION_SLOPE = 0.02
"""A wall of another roughness than stated also changes the power of the flow with which the loss grows, by about this."""
_COMMON_FRICTION = 0.25
_FRICTION_WANDER = 0.002
_LAW_SHARE = 0.001
"""The least error of a day's mean loss of pressure, as a share of it."""
_UNKNOWN_COURSE = 0.02
"""With only daily volumes it is larger by this share of its swing within the day, which the gauges tell only roughly."""
_LEAST_PRESSURE_BAR = 3e-4
_BALANCE_SHARE = 1e-4
"""The least error of the model's own daily balance, as a share of the throughput."""
_LEAST_FLOW_SHARE = 3e-6
"""Of the throughput. No equation is exact, since that could not be weighted."""
_VAGUE_BAR = 300.0
_SWITCHED_GAS = 0.1
"""The share of a pipe's gas that is in doubt on a day on which it is shut off or put back."""
_SWITCHED_BAR = 0.3
"""On such a day its flow is free, and the replay has its drop of pressure right to about this."""
_COLD_START_BAR = 0.3
"""How far a replay's first, steady state may lie from the truth."""
_RESISTOR_SHARE = 0.3
_SET_POINT_BAR = 0.5
"""How far a station's outlet may lie from its stated setting, where no gauge tells."""


class Unknowns:
    """Their numbers. That of a place's pressure is the place's own."""

    def __init__(self, month: Month) -> None:
        layout = month.layout
        self.stretches = layout.count + np.arange(len(layout.pipes))
        self.links = layout.count + len(layout.pipes) + np.arange(len(layout.links))
        self.friction = layout.count + len(layout.pipes) + len(layout.links)
        self.zones = self.friction + 1 + np.arange(len(month.evidence.zones.noise))
        self.count = self.friction + 1 + len(self.zones)
        self.vagueness = np.full(self.count, _VAGUE_BAR)
        self.vagueness[layout.count : self.friction] = month.throughput


def side_by_side(*slopes: Array) -> Array:
    """The slopes of an equation in which each day has only its own unknowns."""
    return np.hstack([np.diag(each) for each in slopes])


def balances(month: Month, state: State, unknowns: Unknowns) -> Group:
    """At each place: what is stored and what flows away is what comes in. The error is unaccounted gas."""
    layout = month.layout
    lengths = month.days.lengths[:, None]
    of_pipes = month.evidence.zones.of_pipes
    in_zones = [np.where(of_pipes == zone, state.expansions, 0) for zone in range(len(unknowns.zones))]
    by_zone = np.stack([layout.halves(expansions) for expansions in in_zones])
    each_day = np.eye(month.days.count)
    since_day_before = each_day - np.eye(month.days.count, k=-1)
    # Nothing is known of the day before the first, so its error is taken to be the same.
    since_day_before[0, 0] = 0
    equations = []
    for place, its_flows in enumerate(_flows_out(month, unknowns)):
        zones = np.flatnonzero(by_zone[:, :, place].any(axis=1))
        of_pressure = state.capacities[:, [place]] / lengths * since_day_before
        of_flows = [sign * each_day for sign in its_flows.values()]
        of_temperatures = [by_zone[zone][:, [place]] / lengths * each_day for zone in zones]
        equation = Equation(
            unknowns=(place, *its_flows, *unknowns.zones[zones].tolist()),
            slopes=np.hstack([of_pressure, *of_flows, *of_temperatures]),
            observed=-state.fed[:, place] - state.unstored[:, place],
        )
        equations.append(equation)
    return _with_errors_of_balances(month, state, equations)


def _flows_out(month: Month, unknowns: Unknowns) -> list[dict[int, int]]:
    """For each place: the unknown flows that meet there, with 1 for one that leaves it and -1 for one that arrives."""
    layout = month.layout
    signs: list[dict[int, int]] = [{} for _ in range(layout.count)]
    flows = np.concatenate([unknowns.stretches, unknowns.links]).tolist()
    for flow, (start, end) in zip(flows, np.concatenate([layout.ends, layout.link_ends]), strict=True):
        signs[start][flow] = 1
        # One that leads back to its own place does both.
        signs[end][flow] = signs[end].get(flow, 0) - 1
    return signs


def _with_errors_of_balances(month: Month, state: State, equations: list[Equation]) -> Group:
    layout = month.layout
    evidence = month.evidence
    lengths = month.days.lengths[:, None]
    squared_doubts = layout.sum_of_nodes(evidence.doubts**2)
    is_switched = month.days.ever(month.in_use != np.roll(month.in_use, 1, axis=0))
    squared_doubts += layout.halves(is_switched * state.history.masses.max(axis=0) * _SWITCHED_GAS) ** 2
    if month.days.first_row == 0:
        squared_doubts[0] += _of_territories(month, state, np.full(layout.count, _COLD_START_BAR))[0] ** 2
    known = noise.daily(np.sqrt(squared_doubts) / lengths + _LEAST_FLOW_SHARE * month.throughput)
    np.add.at(known, layout.meters, noise.lasting(month.metered * evidence.meters.bias))

    of_meters = np.sqrt(add_up((month.metered * evidence.meters.noise) ** 2, layout.meters, layout.count))
    gauge_noise = np.zeros(layout.count)
    gauge_noise[layout.gauges] = evidence.gauges.noise / PA_PER_BAR
    stored = _of_territories(month, state, gauge_noise) / lengths
    shares = state.capacities / state.capacities.sum(axis=1, keepdims=True).clip(1)
    scaled = {
        Source.METERS: noise.daily(of_meters),
        Source.STORAGE: noise.at_day_ends(stored),
        Source.BALANCE: noise.daily(_BALANCE_SHARE * month.throughput * np.sqrt(shares)),
    }
    return Group(equations, known, scaled)


def _of_territories(month: Month, state: State, errors: Array) -> Array:
    """An error of pressure at a gauge is one of all the gas around it. Shared among the places, its variance is kept."""
    nearest = territories(month, state.corrections.readings)
    owners = np.where(nearest >= 0, nearest, np.arange(len(nearest)))
    around = add_up(state.capacities, owners, len(owners))[:, owners]
    return np.sqrt(state.capacities * around) * errors[owners]


def friction_scatter(month: Month) -> Array:
    """The least scatter of each stretch's friction factor, as a share."""
    # A pipe's stretches count as independent, so each is given more, for the sake of their mean.
    return _OWN_FRICTION * np.sqrt(np.minimum(month.layout.cuts[month.layout.pipes], _MOST_CUTS_MADE_UP_FOR))


def stretch_friction(month: Month, state: State) -> Array:
    """For each day and stretch: the loss of pressure that this scatter adds."""
    return np.where(_always_in_use(month), state.losses, 0) * friction_scatter(month)


def _with_flow(month: Month, state: State) -> Array:
    """For each day and stretch: the error of a friction factor that is right at the month's mean flow."""
    flows = state.flow_sizes + _LEAST_FLOW_SHARE * month.throughput
    return _FRICTION_SLOPE * np.log(flows / flows.mean(axis=0))[:, month.layout.pipes]


def _always_in_use(month: Month) -> Mask:
    return month.days.always(month.in_use)[:, month.layout.pipes]


def stretches(month: Month, state: State, unknowns: Unknowns) -> Group:
    """Along each stretch, the pressure falls by what its flow and its friction cost. One that is shut off has no flow."""
    layout = month.layout
    is_open = _always_in_use(month)
    is_shut = ~month.days.ever(month.in_use)[:, layout.pipes]
    shares = 2 * state.stretch_pressures / state.stretch_pressures.sum(axis=-1, keepdims=True)
    of_ends = np.where(is_shut[..., None], 0, shares)
    # On a day on which a pipe is switched it is neither open nor shut, and its flow is left free.
    of_flows = np.select([is_open, is_shut], [-state.resistances, 1.0], 0.0)
    losses = np.where(is_open, state.losses, 0)
    leads = np.where(is_open, state.loss_leads, 0)
    observed = leads - losses * state.corrections.friction[layout.pipes]
    equations = [
        Equation(
            (int(start), int(end), int(unknowns.stretches[at]), unknowns.friction),
            side_by_side(of_ends[:, at, 0], -of_ends[:, at, 1], of_flows[:, at], -losses[:, at]),
            observed[:, at],
        )
        for at, (start, end) in enumerate(layout.ends)
    ]
    of_law = np.where(is_open, state.loss_sizes, 0) * _LAW_SHARE
    scaled = {
        Source.PIPE_LAW: noise.daily(of_law) + noise.wandering(of_law),
        Source.FRICTION: noise.lasting(stretch_friction(month, state))
        + noise.lasting(losses * _with_flow(month, state)),
    }
    least = np.where(is_open | is_shut, _LEAST_PRESSURE_BAR, _SWITCHED_BAR)
    of_course = np.where(is_open, state.loss_swings, 0) * _UNKNOWN_COURSE * month.daily_share
    return Group(equations, noise.daily(least) + noise.daily(leads / 2) + noise.daily(of_course), scaled)


def links(month: Month, state: State, unknowns: Unknowns) -> Group:
    """An open link has no loss, and a closed one no flow. A working station passes any flow between any pressures."""
    layout = month.layout
    days = month.days
    asked = month.modes[:, layout.links]
    is_closed = days.always(asked == LinkMode.CLOSED)
    is_resisting = days.always(asked == LinkMode.RESISTING)
    stays_open = (state.history.modes[:, layout.links] == LinkMode.OPEN) & (asked < LinkMode.REGULATING)
    joins = days.always(stays_open) | is_resisting
    is_unseen = territories(month, state.corrections.readings)[layout.link_ends[:, 1]] < 0
    # With no gauge behind a station, only its setting tells the pressure there.
    is_trusted = days.always(asked >= LinkMode.REGULATING) & is_unseen

    losses = np.where(is_resisting, state.link_pressures[..., 0] - state.link_pressures[..., 1], 0)
    flows = days.mean(np.abs(np.nan_to_num(state.history.link_flows[:, layout.links])))
    has_drag = ~np.isnan(month.network.drags[layout.links])
    resistances = np.where(has_drag, 2 * np.abs(losses) / (flows + _LEAST_FLOW_SHARE * month.throughput), 0)
    of_inlets = np.where(joins, 1.0, 0.0)
    of_outlets = np.where(joins | is_trusted, -1.0, 0.0)
    of_flows = np.where(is_closed, 1, -resistances)
    equations = [
        Equation(
            (int(inlet), int(outlet), int(unknowns.links[at])),
            side_by_side(of_inlets[:, at], of_outlets[:, at], of_flows[:, at]),
            np.zeros(days.count),
        )
        for at, (inlet, outlet) in enumerate(layout.link_ends)
    ]
    doubts = losses * _RESISTOR_SHARE + np.where(is_trusted, _SET_POINT_BAR, 0)
    known = noise.lasting(doubts) + noise.daily(np.abs(doubts) / 4 + _LEAST_PRESSURE_BAR)
    return Group(equations, known)


def common_friction(month: Month, unknowns: Unknowns) -> Group:
    ones = np.ones((month.days.count, 1))
    equation = Equation((unknowns.friction,), np.eye(len(ones)), np.zeros(len(ones)))
    wander = noise.wandering(ones * _FRICTION_WANDER)
    return Group([equation], noise.lasting(ones * _COMMON_FRICTION), {Source.PIPE_LAW: wander})


def temperatures(month: Month, unknowns: Unknowns) -> Group:
    count = month.days.count
    equations = [Equation((int(zone),), np.eye(count), np.zeros(count)) for zone in unknowns.zones]
    changes = noise.at_day_ends(np.tile(month.evidence.zones.noise, (count, 1)))
    return Group(equations, np.zeros_like(changes), {Source.TEMPERATURES: changes})

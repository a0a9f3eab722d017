"""The month replayed with its metered flows, and pulled toward its gauges.

No gauge is held exactly, so none has to be chosen, a gap needs no care, and gauges that disagree do not drive huge
flows. What the pulls feed in is gas that the meters do not account for, and the fit takes it from there.
"""

from dataclasses import dataclass, replace

import numpy as np

from compliance import Array, FlowHistory, FlowStatus, LinkMode

from ..arrays import Index, filled_in_time
from ..factors import GAS_CONSTANT, SECONDS_PER_HOUR
from ..verdict import NoReplayError
from .month import Month

_CELL_M = 10e3
_PULL_TIME_S = SECONDS_PER_HOUR / 4
"""A pull alone would bring the pipes around its gauge to the reading in about this time."""
_SWING_PA = 2e4
"""Near meters that give only daily volumes, a pull is also firm enough to double their flow at this difference."""
_FIRST_SWING_PA = 3e5
"""The same before any fit. A firm pull to a gauge that is a bar out would drive flows too large for a linear model."""


@dataclass(frozen=True)
class Corrections:
    """What the fit has learnt so far. The next replay starts from it."""

    friction: Array
    """The logarithm of what multiplies each pipe's Darcy factor."""
    readings: Array
    """At each row and gauge: the reading less its fitted error, in Pa, or NaN if it is not to be followed."""
    inflows: Array
    """At each row and node: what the faults add to the metered inflow, in kg/s."""
    pressures: Array | None = None
    """The best estimate so far at each row and place, in Pa. It sets the outlets of stations that have no reading."""


def territories(month: Month, readings: Array) -> Index:
    """For each place, the place of the nearest gauge that has readings, or a negative number."""
    return month.layout.nearest(month.layout.gauges[~np.isnan(readings).all(axis=0)])


def replay(month: Month, corrections: Corrections, slack: Array | float = 1.0) -> FlowHistory:
    """After the first, steady state, each gauge's pull is divided by its `slack`."""
    schedule = month.evidence.schedule
    pressures, pulls = _pulls(month, corrections, slack)
    outlets = _outlet_pressures(month, corrections)
    measured = ~np.isnan(outlets) & (month.modes >= LinkMode.REGULATING)
    corrected = replace(
        schedule,
        pressures=pressures,
        pulls=pulls,
        inflows=schedule.inflows + corrections.inflows,
        set_pressures=np.where(measured, outlets, month.set_pressures),
        measured=measured,
        friction_factors=np.exp(corrections.friction),
    )
    history = month.evidence.hydraulics.solver.simulate(corrected, cell_m=_CELL_M)
    if history.status != FlowStatus.SOLVED:
        raise NoReplayError(history)
    return history


def _pulls(month: Month, corrections: Corrections, slack: Array | float) -> tuple[Array, Array]:
    """For each row and node: the pressure toward which it is pulled, and how firmly."""
    layout = month.layout
    schedule = month.evidence.schedule
    readings = corrections.readings
    nodes = month.evidence.gauges.nodes
    nearest = territories(month, readings)
    capacities = _ideal_capacities(month)

    pressures = np.full(schedule.inflows.shape, np.nan)
    pressures[:, nodes] = readings
    # The first state is steady, so it needs a pressure in every section, even if the readings begin later.
    pressures[0, nodes] = filled_in_time(readings)[0]

    swing_pa = _FIRST_SWING_PA if corrections.pressures is None else _SWING_PA
    firmness = _capacities_around(month, capacities, nearest) / _PULL_TIME_S
    firmness += _unknown_swings(month, nearest) / swing_pa
    gauges_at_place = np.bincount(layout.gauges, minlength=layout.count)
    pulls = np.zeros(schedule.inflows.shape)
    pulls[:, nodes] = firmness[layout.gauges] / gauges_at_place[layout.gauges]
    pulls[1:, nodes] /= slack

    adrift = _nodes_adrift(month, nearest)
    pressures[:, adrift] = np.nanmedian(readings)
    pulls[:, adrift] = capacities.sum() / _PULL_TIME_S
    return pressures, pulls


def _ideal_capacities(month: Month) -> Array:
    """For each place: the ideal gas that one Pa more would add, in kg."""
    schedule = month.evidence.schedule
    gas_constant = GAS_CONSTANT / schedule.gas.molar_mass
    return month.layout.halves(month.volumes / (gas_constant * schedule.temperatures.mean(axis=0)))


def _capacities_around(month: Month, capacities: Array, nearest: Index) -> Array:
    """For each gauge's place: the capacity of all the places that its pull has to fill."""
    layout = month.layout
    has_gauge = nearest >= 0
    around = np.bincount(nearest[has_gauge], capacities[has_gauge], layout.count).astype(float)
    # A gauge with no pipes around it, as between two stations, has to supply whatever they draw.
    around = np.where(around > 0, around, capacities.sum())
    # A station draws from its inlet whatever it takes to hold its outlet, and that could empty a short suction line.
    inlets, outlets = nearest[layout.station_ends].T
    is_between_gauges = (inlets >= 0) & (outlets >= 0)
    np.maximum.at(around, inlets[is_between_gauges], around[outlets[is_between_gauges]])
    return around


def _unknown_swings(month: Month, nearest: Index) -> Array:
    """For each gauge's place: the flow around it whose course within the day only the gauge can tell, in kg/s."""
    owners = nearest[month.layout.meters]
    is_daily = ~month.evidence.meters.is_hourly & (owners >= 0)
    flows = np.abs(month.metered).mean(axis=0)
    return np.bincount(owners[is_daily], flows[is_daily], month.layout.count).astype(float)


def _nodes_adrift(month: Month, nearest: Index) -> Index:
    """One node of each section whose pressure neither a gauge nor a station settles. The fit leaves that pressure open."""
    layout = month.layout
    sections = layout.sections[layout.of_nodes]
    is_fed = np.isin(sections, layout.sections[layout.station_ends[:, 1]])
    adrift = np.flatnonzero((nearest[layout.of_nodes] < 0) & ~is_fed)
    _, firsts = np.unique(sections[adrift], return_index=True)
    return adrift[firsts]


def _outlet_pressures(month: Month, corrections: Corrections) -> Array:
    """For each row and link: the pressure at which a station's outlet is held, or NaN if it keeps its stated setting."""
    layout = month.layout
    stations = layout.links[layout.is_station]
    outlets = layout.station_ends[:, 1]
    nearest = territories(month, corrections.readings)[outlets]
    read = layout.mean_of_gauges(corrections.readings)

    if corrections.pressures is not None:
        unread = corrections.pressures[:, outlets]
    else:
        # Before any fit, the nearest gauge stands in, unless it is further down the line and the station has a setting.
        has_setting = ~np.isnan(month.set_pressures[:, stations]) | ~np.isnan(month.ratios[:, stations])
        unread = np.where(has_setting & (nearest != outlets), np.nan, filled_in_time(read[:, nearest]))
    held = np.full(month.set_pressures.shape, np.nan)
    read_or_not = np.where(np.isnan(read[:, outlets]), unread, read[:, outlets])
    held[:, stations] = np.where(nearest >= 0, read_or_not, np.nan)
    return held

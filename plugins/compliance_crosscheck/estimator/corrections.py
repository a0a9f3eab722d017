"""What a fit says of friction, biases and faults, in the form that the next replay takes."""

from collections.abc import Sequence

import numpy as np

from compliance import Array

from ..arrays import Mask
from ..factors import PA_PER_BAR
from ..verdict import Fitted
from . import laws
from .faults import Fault, Kind
from .fit import Fit
from .month import Month
from .noise import Source
from .replay import Corrections

_MOST_FRICTION_STEP = 2.0
"""One round changes a friction factor by at most this factor."""


def first_corrections(month: Month, set_aside: Mask) -> Corrections:
    return Corrections(
        friction=np.zeros(len(month.volumes)),
        readings=np.where(set_aside, np.nan, month.evidence.gauges.readings),
        inflows=np.zeros(month.evidence.schedule.inflows.shape),
    )


def next_corrections(fit: Fit, faults: Sequence[Fault], set_aside: Mask) -> Corrections:
    month = fit.model.month
    return Corrections(
        friction=np.log(friction(fit).values),
        readings=np.where(set_aside, np.nan, _true_readings(fit, faults)),
        inflows=_inflows(month, faults),
        pressures=best_pressures(fit),
    )


def best_pressures(fit: Fit) -> Array:
    """At each row and junction, in Pa."""
    layout = fit.model.month.layout
    _, first_nodes = np.unique(layout.of_nodes, return_index=True)
    changes = fit.model.month.days.interpolation @ fit.pressures[:, : layout.junction_count]
    return fit.model.state.history.pressures[:, first_nodes] + changes * PA_PER_BAR


def friction(fit: Fit) -> Fitted:
    """What multiplies each pipe's Darcy factor."""
    model = fit.model
    layout = model.month.layout
    widening = np.sqrt(fit.levels[Source.FRICTION])
    effects = laws.stretch_friction(model.month, model.state).T * widening
    sizes, deviations = fit.lasting_errors(model.numbers["stretches"], effects)
    scatter = laws.friction_scatter(model.month) * widening
    # More friction than the replay had is an error with a minus sign in a stretch's equation.
    own = layout.sum_of_stretches(-sizes * scatter) / layout.cuts
    own_variance = layout.sum_of_stretches((deviations * scatter) ** 2) / layout.cuts**2
    common = fit.estimate.values[model.unknowns.friction].mean()
    common_variance = fit.estimate.variances[model.unknowns.friction].mean()

    used = model.state.corrections.friction
    # The fit gives shares of more friction than is stated, and the replay had `used` of that already.
    step = np.clip(1 + common + own - used, 1 / _MOST_FRICTION_STEP, _MOST_FRICTION_STEP)
    factors = np.exp(used) * step
    return Fitted(factors, factors * np.sqrt(own_variance + common_variance))


def biases(fit: Fit, kind: Kind, stated: Array) -> Fitted:
    """Each instrument's bias, in the unit of its `stated` one: bar, or a share."""
    sites = fit.model.sites[kind]
    # The sites go on with the two-way points, which have no bias of their own.
    singles = slice(len(stated))
    sizes, deviations = fit.lasting_errors(sites.equations[singles], sites.scales[singles] * stated[:, None])
    return Fitted(sizes * stated, deviations * stated)


def _true_readings(fit: Fit, faults: Sequence[Fault]) -> Array:
    month = fit.model.month
    gauges = month.evidence.gauges
    readings = gauges.readings - biases(fit, Kind.GAUGE, gauges.bias / PA_PER_BAR).values * PA_PER_BAR
    for fault in faults:
        if fault.kind != Kind.GAUGE:
            continue
        course = fault.course(month)
        readings[:, fault.number] -= fault.size * PA_PER_BAR * course
        if not fault.drifts:
            readings[_between_unlike(month, fault.number, course), fault.number] = np.nan
    return readings


def _between_unlike(month: Month, gauge: int, course: Array) -> Mask:
    """The rows that were interpolated between a sound reading and a faulty one."""
    is_read = month.evidence.gauges.is_read[:, gauge]
    interpolated = np.interp(month.days.rows, month.days.rows[is_read], course[is_read])
    return (interpolated > 0) & (interpolated < 1)


def _inflows(month: Month, faults: Sequence[Fault]) -> Array:
    meters = month.evidence.meters
    inflows = np.zeros(month.evidence.schedule.inflows.shape)
    for fault in faults:
        error = fault.size * fault.course(month)
        if fault.kind == Kind.METER:
            for meter in month.instruments[fault.number]:
                inflows[:, meters.nodes[meter]] -= error * meters.inflows[:, meter]
        elif fault.kind == Kind.LOSS:
            for node, share in _nodes_of(month, fault.number):
                inflows[:, node] -= error * share
    return inflows


def _nodes_of(month: Month, place: int) -> list[tuple[int, float]]:
    """The replay takes gas out only at nodes, so a place inside a pipe is shared between the pipe's ends."""
    layout = month.layout
    if place < layout.junction_count:
        return [(month.node_of(place), 1.0)]
    stretch = layout.inner_stretches[place - layout.junction_count]
    start, end = month.network.pipe_ends[layout.pipes[stretch]]
    along = layout.positions[stretch, 0]
    return [(start, 1 - along), (end, along)]

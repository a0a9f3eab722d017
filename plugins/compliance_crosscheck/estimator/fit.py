"""The linear model of one replay, and its fit under some noise levels and faults."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compliance import Array

from ..arrays import Index, Mask
from . import laws, observations
from .elimination import Elimination, Estimate, Order
from .faults import Fault, Kind
from .month import Month
from .noise import Levels, Part, relevelled
from .state import State


@dataclass(frozen=True)
class Sites:
    """All the places at which one kind of fault can be."""

    equations: Index
    scales: Array
    """For each site and day: the error that a fault of size 1 puts in its equation."""


class Model:
    """All the equations of one replay. They are numbered group after group."""

    def __init__(self, month: Month, state: State, set_aside: Mask) -> None:
        self.month = month
        self.state = state
        self.unknowns = laws.Unknowns(month)
        self.groups = {
            "balances": laws.balances(month, state, self.unknowns),
            "stretches": laws.stretches(month, state, self.unknowns),
            "links": laws.links(month, state, self.unknowns),
            "friction": laws.common_friction(month, self.unknowns),
            "temperatures": laws.temperatures(month, self.unknowns),
            "gauges": observations.gauges(month, state, set_aside),
            "pipe meters": observations.pipe_meters(month, state, self.unknowns),
        }
        self._equations = [equation for group in self.groups.values() for equation in group.equations]
        counts = [len(group.equations) for group in self.groups.values()]
        numbers = np.split(np.arange(sum(counts)), np.cumsum(counts)[:-1])
        self.numbers = dict(zip(self.groups, numbers, strict=True))
        """Those of each group's equations."""
        self._order = Order(self.unknowns.count, [equation.unknowns for equation in self._equations])

        def evenly(group: str) -> Sites:
            return Sites(self.numbers[group], np.ones((len(self.numbers[group]), month.days.count)))

        meter_places = month.layout.meters[month.first_meters]
        self.sites = {
            Kind.GAUGE: evenly("gauges"),
            Kind.LOSS: evenly("balances"),
            Kind.METER: Sites(self.numbers["balances"][meter_places], month.of_instruments(month.metered).T),
            Kind.PIPE_METER: Sites(self.numbers["pipe meters"], observations.metered_in_pipes(month).T),
        }

    def fit(self, levels: Levels, faults: Sequence[Fault]) -> "Fit":
        return Fit(self, levels, tuple(faults), self.eliminated(levels, faults).estimate())

    def eliminated(self, levels: Levels, faults: Sequence[Fault]) -> Elimination:
        covariances = np.concatenate([group.covariances(levels) for group in self.groups.values()])
        for fault in faults:
            sites = self.sites[fault.kind]
            covariances[sites.equations[fault.number]] += fault.covariance(self.month, sites.scales[fault.number])
        return Elimination(self._order, self._equations, np.linalg.inv(covariances), self.unknowns.vagueness)


@dataclass(frozen=True)
class Fit:
    model: Model
    levels: Levels
    faults: tuple[Fault, ...]
    estimate: Estimate

    @property
    def pressures(self) -> Array:
        """For each day and place: the truth less the replay, in bar."""
        return self.estimate.values[: self.model.month.layout.count].T

    def linepack_covariance(self) -> Array:
        """Of the days' mean line-packs, in kg².

        Only the last fit is asked for it. So the elimination is done again, since it is too large for each fit to keep.
        """
        model = self.model
        capacities = np.zeros_like(self.estimate.values)
        capacities[: model.month.layout.count] = model.state.capacities.T
        return model.eliminated(self.levels, self.faults).covariance_of_sum(capacities)

    def likelier_levels(self) -> Levels:
        parts = []
        for name, group in self.model.groups.items():
            tensions = self.estimate.tensions[self.model.numbers[name]]
            information = self.estimate.information[self.model.numbers[name]]
            parts += [Part(source, covariances, tensions, information) for source, covariances in group.scaled.items()]
        return relevelled(self.levels, parts)

    def lasting_errors(self, equations: Index, effects: Array) -> tuple[Array, Array]:
        """The fitted size of an ordinary error in each equation, and its deviation, in units of its standard size.

        `effects` is what that standard size does to each equation on each day.
        """
        sizes = (effects * self.estimate.tensions[equations]).sum(axis=1)
        learnt = np.einsum("ed,edf,ef->e", effects, self.estimate.information[equations], effects)
        return sizes, np.sqrt(np.clip(1 - learnt, 0, 1))

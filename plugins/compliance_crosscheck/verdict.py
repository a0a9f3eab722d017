"""What the estimator makes of the evidence, in SI. Rows are instants of the evidence, and days are its gas days."""

from dataclasses import dataclass
from enum import StrEnum

from compliance import Array, FlowHistory

from .arrays import Mask


class Place(StrEnum):
    """What a suspect's `number` counts."""

    GAUGE = "gauge"
    METER = "meter"
    PIPE_METER = "pipe meter"
    NODE = "node"
    """An unmetered loss there, or a gain if its size is negative."""
    PIPE = "pipe"
    """The same, along a pipe."""


class Shape(StrEnum):
    STEP = "step"
    """A constant error, or for a meter a constant share, from the first row to the last."""
    DRIFT = "drift"
    """An error that grows evenly from nothing."""
    ABSOLUTE = "absolute"
    """A step of one atmosphere, up or down: absolute and gauge pressure are mixed up."""
    DEAD = "dead"
    """The gauge reads about the atmosphere's pressure, or is otherwise far from the line's."""
    STUCK = "stuck"
    """The gauge repeats one value while the pressure moves."""


@dataclass(frozen=True)
class Suspect:
    """One explanation of a fault."""

    place: Place
    number: int
    shape: Shape
    first_row: int
    """A gauge's step includes this row, and a drift or a wrong flow begins after it.

    It is that of the month's start, if the fault was there already. A dead gauge's wrong rows are those set aside.
    """
    last_row: int
    """It is that of the month's end, if the fault lasts."""
    size: float
    """A gauge's reading less the truth, in Pa, and for a drift at its end. A loss in kg/s.

    For a meter, the share of its reading that is too much.
    """
    size_deviation: float
    score: float
    """How many standard deviations the fault stands out by."""
    odds: float
    """Its likelihood over that of the fault's best explanation, from 0 to 1."""
    unaccounted: Array
    """The unaccounted gas that it causes on each day through a meter or a loss, in kg. A gauge causes none that way."""
    other_way: "Suspect | None" = None
    """The same fault in the other direction of a two-way meter, if it has one."""


@dataclass(frozen=True)
class Fitted:
    """Ordinary errors, one for each instrument or pipe."""

    values: Array
    deviations: Array


@dataclass(frozen=True)
class Reach:
    """The least step in the middle of the month that would have been found nine times in ten, in the unit of `size`.

    It is infinite where nothing checks the instrument.
    """

    gauges: Array
    meters: Array
    pipe_meters: Array
    losses: Array
    """For each node."""


@dataclass(frozen=True)
class Verdict:
    linepack: Array
    """At each instant, in kg. It includes the pipes that are shut off."""
    linepack_deviation: Array
    """From the instruments and the fit. The errors of the pipes' volume and of Z are not in it."""
    change_deviation: Array
    """That of each day's change of line-pack."""
    pipe_linepack: Array
    """For each day's start and the last day's end, and each pipe, in kg."""
    gauge_pressures: Array
    """The modelled pressure at each instant and gauge, in Pa. At a faulty gauge it comes from the others, if it can."""
    set_aside: Mask
    """The readings that the estimate does not use, at each instant and gauge."""
    faults: list[list[Suspect]]
    """In the order in which they were found. Each has its rival explanations, the likeliest first."""
    has_more_faults: bool
    """Whether the search stopped at its limit, with something still unexplained."""
    friction: Fitted
    """What multiplies each pipe's Darcy factor."""
    gauge_bias: Fitted
    """In Pa."""
    meter_bias: Fitted
    """As a share."""
    reach: Reach
    scatter: dict[str, float]
    """How many times the stated noise the residuals show, for `gauges`, `meters` and `temperatures`. It is at least 1."""
    replay: FlowHistory
    """The last replay of the month."""
    replays: int


class NoReplayError(Exception):
    """The month cannot be replayed: `history` says when, where and why."""

    def __init__(self, history: FlowHistory) -> None:
        super().__init__(history.status)
        self.history = history

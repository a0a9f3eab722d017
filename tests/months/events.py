"""What happens in a made-up month. A time is in days since the start of its first gas day."""

from dataclasses import dataclass

import numpy as np

ATMOSPHERE_BAR = 1.01325


@dataclass(frozen=True)
class Event:
    item: str
    day: float
    size: float = 0
    until: float = np.inf

    def lasts(self, days):
        return (days >= self.day) & (days < self.until)

    def covers_step(self, days):
        """For the steps that end at these times."""
        return (days > self.day) & (days <= self.until)


class FlowEvent(Event):
    """It changes the flow, where other events change only the readings."""


class Loss(FlowEvent):
    """`size` Sm³ a day leave at a node, and nobody knows."""


class ReportedLeak(FlowEvent):
    """A hole of `size` mm halfway along a pipe, which is in leaks.csv."""


class Outage(FlowEvent):
    """A pipe is shut in with its gas, and is in outages.csv."""


class Venting(Outage):
    """A pipe is shut off and emptied, and is in outages.csv and ventings.csv."""


class Opening(FlowEvent):
    """A closed valve is open for whole gas days, and is in link_states.csv."""


class GaugeEvent(Event):
    def spoil(self, barg, days):
        """The gauge's readings with this fault."""
        return np.where(self.lasts(days), self.wrong(barg, days), barg)


class Step(GaugeEvent):
    """A gauge reads `size` bar too much."""

    def wrong(self, barg, days):
        return barg + self.size


class Drift(GaugeEvent):
    """A gauge's error grows to `size` bar."""

    def wrong(self, barg, days):
        return barg + self.size * (days - self.day) / (min(self.until, days[-1]) - self.day)


class Absolute(GaugeEvent):
    """Absolute pressures are entered as gauge pressures."""

    def wrong(self, barg, days):
        return barg + ATMOSPHERE_BAR


class Dead(GaugeEvent):
    """A gauge is isolated and vented."""

    def wrong(self, barg, days):
        return 0.02 * np.abs(np.sin(100 * barg))


class Stuck(GaugeEvent):
    def wrong(self, barg, days):
        return barg[np.argmax(self.lasts(days))]


class Gap(GaugeEvent):
    """A gauge's rows are missing."""

    def wrong(self, barg, days):
        return np.nan


class MeterError(Event):
    """The meter of a point or a pipe reads too much, by the share `size` of the truth."""

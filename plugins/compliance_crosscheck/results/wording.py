"""The findings, and the sentences that a fault's warning is put together from."""

from enum import StrEnum
from typing import Any

from compliance import Rule

from .formulas import MODEL

Filled = tuple[str, dict[str, Any]]
"""A sentence, and the values of its placeholders."""
_MOST_NAMES = 5

GAUGE_FAULT = Rule(
    "check-gauge-fault",
    "warning",
    "The gauge at {item} reads {size:.2f} bar {way:words} {period:sentences}. {more:sentences}",
    MODEL,
    title="Gauge reads wrong",
)
METER_FAULT = Rule(
    "check-meter-fault",
    "warning",
    "The {direction:words} meter of {item} reads {size:.1f} % {way:words} {period:sentences}. {more:sentences}",
    MODEL,
    title="Meter reads wrong",
)
PIPE_METER_FAULT = Rule(
    "check-pipe-meter-fault",
    "warning",
    "The flow meter of pipe {item} reads {size:.1f} % {way:words} {period:sentences}. {more:sentences}",
    MODEL,
    title="Pipe's flow meter reads wrong",
)
LOSS = Rule(
    "check-unmetered-loss",
    "warning",
    "About {size:.0f} Sm³ a day leaves the network unmetered at or near {item} {period:sentences}. {more:sentences}",
    MODEL,
    title="Gas leaves unmetered",
)
GAIN = Rule(
    "check-unmetered-gain",
    "warning",
    "About {size:.0f} Sm³ a day enters the network unmetered at or near {item} {period:sentences}. {more:sentences}",
    MODEL,
    title="Gas enters unmetered",
)
WRONG_SUBSTITUTE = Rule(
    "check-wrong-substitute",
    "warning",
    "By the best estimate, the substitute pressure at {item} is up to {size:.2f} bar {way:words} on "
    "{count:gas day|gas days}, {period:sentences}. {more:sentences}",
    MODEL,
    title="Substitute looks wrong",
)
MORE_FAULTS = Rule(
    "check-more-faults",
    "warning",
    "The search stopped after {count:fault|faults}, and the readings still disagree. So many faults often have one "
    "cause, such as a wrong unit, height, diameter or state of a valve. Check the network's description, mend what is "
    "confirmed, and run again. Until then, do not rely on the best estimate.",
    MODEL,
    title="More faults than the search could find",
)
NO_REPLAY = Rule(
    "check-no-replay",
    "warning",
    "The readings were not cross-checked, since the model of the network has no solution on {day:date} at {clock}. "
    "{why:sentences} The prescribed figures do not depend on this.",
    MODEL,
    title="Network model has no solution",
)
UNCHECKED = Rule(
    "check-unchecked-instruments",
    "info",
    "Nothing checks some instruments, so a fault in them would go unseen. {which:sentences}",
    MODEL,
    title="Instruments that nothing checks",
)
ODD_FRICTION = Rule(
    "check-odd-friction",
    "warning",
    "The readings fit the model only if the pipes have {factor:.2f} times the friction of their stated roughness, "
    "which no real wall gives. Do not rely on the best line-pack until the cause is found. Check the pipes' lengths "
    "and diameters, the units of the volumes, and that the pressures were measured and not computed.",
    MODEL,
    title="Unlikely friction",
)
SCATTER = Rule(
    "check-scatter",
    "info",
    "The readings scatter about the model more than their stated noise explains. {which:sentences} Either they are "
    "noisier than stated, or the model misses something, such as the course of the flows within a day. The intervals "
    "and the least detectable faults allow for it.",
    MODEL,
    title="Readings noisier than stated",
)


class Say(StrEnum):
    """Each is translated by itself."""

    TOO_HIGH = "too high"
    TOO_LOW = "too low"
    ON_DAY = "on {first:date}"
    FROM_TO = "from {first:date} to {last:date}"

    DRIFTS = "It drifts: the error grows from nothing to that size."
    GROWS = "The rate grows from nothing, and that is its mean."
    ABSOLUTE = "That is one atmosphere, as if absolute pressure were entered as gauge pressure."
    GAUGE_FOR_ABSOLUTE = "That is one atmosphere, as if gauge pressure were entered as absolute pressure."
    DEAD = "That is far from the line's pressure, as if it were dead, isolated or vented."
    STUCK = "That is its mean error: it is stuck at one value while the pressure moves."
    AT_TIMES = "It fails several times, and is sound in between."
    STOPPED = "It seems to have stopped counting."
    BOTH_WAYS = "It does so in the other direction too."
    THERE_ALREADY = "The fault may have begun before the month."

    LINEPACK_ERROR = (
        "It makes the prescribed line-pack up to {volume:.0f} Sm³ {way:words} ({percent:.3f} %), on {day:date}."
    )
    WORST_DAY = "It changes a day's unaccounted gas by up to {volume:.0f} Sm³ ({percent:.2f} % of the entries)."
    ADDS = "In all, it adds {volume:.0f} Sm³ to the unaccounted gas ({percent:.3f} % of the entries)."
    TAKES = "In all, it takes {volume:.0f} Sm³ off the unaccounted gas ({percent:.3f} % of the entries)."
    NO_ENTRIES = "In all, it changes the unaccounted gas by {volume:.0f} Sm³."
    CANCELS = "Over all the days, that cancels."
    DAILY = "That makes {volume:.0f} Sm³ a day."
    NO_EFFECT = "The prescribed line-pack and the unaccounted gas do not rest on these readings."
    EFFECT_UNKNOWN = "Its effect on the prescribed line-pack could not be worked out."
    DEALT_WITH = "Its effect on the submitted figures is dealt with: substitutes stand in for its readings."
    PARTLY_DEALT_WITH = "Substitutes stand in for its readings on {count:gas day|gas days}, and not on the others."

    BARA_AS_BARG = "That is about one atmosphere, as if a value in bara were entered as barg."
    BARG_AS_BARA = "That is about one atmosphere, as if a value in barg were entered as bara."
    CLOSING_ERROR = "The closing line-pack is {volume:.0f} Sm³ {way:words}."
    CORRECT_SUBSTITUTES = "Check the value, unit, node and day in substitutes.csv, correct them, and run again."
    NOT_DEALT_WITH = (
        "Its substitutes disagree with the best estimate, as another warning says, so the figures are not mended."
    )
    REPLACED_UNCHECKED = "Substitutes stand in for its readings, but the cross-check cannot confirm their values."

    OR_GAUGE = "The readings could also be explained by a fault of the gauge at {items}."
    OR_METER = "The readings could also be explained by a fault of the meter of {items}."
    OR_LOSS = "The readings could also be explained by an unmetered loss at {items}."
    OR_GAIN = "The readings could also be explained by an unmetered gain at {items}."

    CHECK_INSTRUMENT = "Have the instrument checked."
    CHECK_UNIT = "Check whether its values are gauge or absolute, and correct them in the file."
    COPY_SUBSTITUTES = (
        "Accept the proposed values in the workbench, or copy their rows from check_substitutes.csv to substitutes.csv."
    )
    ROWS_IN_BARA = "Those rows are in bara."
    CORRECT_VOLUMES = (
        "If it is confirmed, correct the quantities: the table `check_volumes` proposes a volume for each day."
    )
    SEEK_LOSS = "Look there for a leak, a venting or an offtake that is not recorded, and check the meters nearby."
    SEEK_GAIN = (
        "Look there for an entry that is not recorded, or a loss that is overstated, and check the meters nearby."
    )

    FAILS_AT = "It fails at these nodes: {items}."
    PRESSURE_FALLS = (
        "The pressure would fall to nothing, since more gas is taken than the pipes can bring. Check the units and "
        "nodes of the quantities, the pipes' diameters, and the links that are closed."
    )
    NO_REFERENCE = (
        "Gas enters or leaves a part of the network whose pressure nothing gives. Add a gauge's readings there, or "
        "correct the outages and the states of the links."
    )
    CONFLICT = (
        "Pressures or set points contradict each other, with no pipe between them. Check the kinds and set points of "
        "the links, and the gauges beside them."
    )
    NOT_SETTLED = (
        "The calculation does not settle. Check the readings and quantities of that hour, and the set points of the "
        "regulators and compressors."
    )

    UNCHECKED_GAUGES = "That goes for {count:gauge|gauges}: {items}."
    UNCHECKED_METERS = "That goes for {count:meter|meters}, with {percent:.2f} % of the metered gas: {items}."
    UNCHECKED_PIPE_METERS = "That goes for the flow meter of {count:pipe|pipes}: {items}."
    GAUGE_SCATTER = "Gauges: {times:.1f} times as much."
    METER_SCATTER = "Meters: {times:.1f} times as much."
    TEMPERATURE_SCATTER = "Temperatures: {times:.1f} times as much."

    def filled(self, **values: Any) -> Filled:
        return self.value, values


def listed(names: list[str]) -> str:
    """The first few, each once. A table has them all."""
    distinct = list(dict.fromkeys(names))
    shown = ", ".join(distinct[:_MOST_NAMES])
    return f"{shown}, …" if len(distinct) > _MOST_NAMES else shown

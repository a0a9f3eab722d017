"""The findings of `leak-loss`."""

from compliance import Rule

from .hole_pipe import PIPE_FLOW
from .paper import PAPER

BEYOND_THE_LINE = Rule(
    "leak-beyond-tested-holes",
    "warning",
    "The defect of event {event} has an equivalent diameter of {diameter:.1f} mm, above the 6 mm that was tested. The "
    "constant coefficient 0.75 is used, so its loss is less certain. Check the defect's size, and the loss against "
    "the meters.",
    PAPER.at("Fig. 8"),
    title="Hole larger than those tested",
)
EXTRAPOLATED = Rule(
    "leak-extrapolated",
    "info",
    "The coefficients of discharge were measured on holes of 2 to 6 mm at up to 6 bar. As in the paper that gives "
    "them, they are applied to smaller holes or higher pressures in {count:event|events}.",
    PAPER.at("Fig. 8"),
    title="Coefficients used beyond their tests",
)
LARGE_HOLE = Rule(
    "leak-large-hole",
    "warning",
    "Event {event}: the defect is {percent:.0f} % of its pipe's diameter, so the pressure falls along the pipe. The "
    "flow is {flow:.2f} kg/s, where the hole alone would pass {orifice:.2f}. This leaves out the first rush of the "
    "pipe's own gas, about {rush:.0f} Sm³ at most. Check the loss against the meters.",
    PIPE_FLOW,
    title="Large hole",
)
LARGE_HOLE_IN_SECTION = Rule(
    "leak-large-hole",
    "warning",
    "Event {event}: the defect is {percent:.0f} % of its pipe's diameter, so friction slows the emptying. Its "
    "duration is approximate, and so is the loss until the section is empty. Check it against the pressure readings.",
    PIPE_FLOW,
    title="Large hole",
)
PLACE_ASSUMED = Rule(
    "leak-place-assumed",
    "info",
    "Event {event}: the hole is assumed to be halfway along, at {distance:.1f} km, so its flow is an estimate. Give "
    "`hole_distance_km`.",
    title="Place of the hole assumed",
)
FEED_ASSUMED = Rule(
    "leak-feed-assumed",
    "info",
    "Event {event}: both ends of the pipe are assumed to feed the hole, so its flow is an estimate. Give `fed_from`.",
    title="Feed of the hole assumed",
)
ROUGHNESS_ASSUMED = Rule(
    "leak-roughness-assumed",
    "info",
    "Event {event}: the wall's roughness is assumed to be {roughness:.3f} mm, so its flow is an estimate. Give "
    "`roughness_mm` for its pipe.",
    title="Roughness assumed",
)
OVERSTATED = Rule(
    "leak-long-narrow-pipe",
    "warning",
    "The flow of event {event} is about {percent:.0f} % too high, since its pipe is long and narrow. Friction is left "
    "out for holes up to {limit:.0f} % of the pipe's diameter. Lower `large_hole_percent` to count it.",
    PIPE_FLOW,
    title="Leak's flow overstated",
)
BORE_UNKNOWN = Rule(
    "leak-bore-unknown",
    "warning",
    "Event {event}: the defect is {diameter:.0f} mm wide, and its pipe's diameter is not known. The flow is overstated "
    "if the pipe is narrower than {bore:.0f} mm. Name the pipe, and list it in pipes.csv.",
    PAPER.at("eq. 13"),
    title="Leak on a pipe of unknown size",
)
STILL_OPEN = Rule(
    "leak-open",
    "info",
    "Event {event} has no end, and is counted to the end of the month.",
    so_far="Event {event} has no end, and is counted so far to the end of gas day {through:date}.",
    title="Leak not yet ended",
)
PIPE_EMPTIED = Rule(
    "leak-emptied-pipe-no-outage",
    "warning",
    "Event {event} empties pipe {pipe}, but no outage covers it on {day:date}. So the pipe still counts as full and "
    "flowing, and the line-pack is too high. Add the row `{row}` to outages.csv, under the heading "
    "`pipe,start,end,pressure_bara`. Its end is the time at which the pipe was back in service.",
    title="Emptied pipe counted as full",
)
OUTAGE_TOO_FULL = Rule(
    "leak-emptied-pipe-outage-pressure",
    "warning",
    "Event {event} leaves pipe {pipe} at {pressure:.2f} bara, but its outage states {stated:.2f} bara. So the "
    "line-pack is too high. Correct the pressure in outages.csv, or start a second outage at the event.",
    title="Outage at the wrong pressure",
)
PIPE_UNNAMED = Rule(
    "leak-emptied-pipe-unnamed",
    "warning",
    "Event {event} names no pipe, and empties a section of the same size as {pipes}. If it is that pipe, the "
    "line-pack still counts it as full. Name the pipe in the event, and add its outage to outages.csv.",
    title="Emptied section names no pipe",
)
PIPE_LOWERED = Rule(
    "leak-pipe-partly-emptied",
    "info",
    "Event {event} takes about {percent:.0f} % of the gas out of pipe {pipe}, and the line-pack does not show it. If "
    "the pipe stayed shut off into the next gas day, add its outage to outages.csv.",
    title="Pipe partly emptied",
)
REFILLED = Rule(
    "leak-in-refilled-pipe",
    "warning",
    "Event {event} is counted as losing nothing on {day:date}, since pipe {pipe} was empty at the start of that gas "
    "day. But the leak lasts beyond the outage. Correct its times, or enter that part as a leak with its own pressure.",
    title="Leak in a pipe that was refilled",
)
UNKNOWN = Rule(
    "leak-figure-unknown",
    "info",
    "The figures that need {what:words} are left empty, because it is not known for every event.",
    title="Figures of losses left empty",
)
POOR_FIT = Rule(
    "leak-calibration-doubtful",
    "warning",
    "Test {test} gives a coefficient of {value:.2f}, and none can exceed 1. The test's data cannot all be right. "
    "Check its volume, hole and times.",
    PAPER.at("Fig. 6"),
    title="Impossible test result",
)

"""The findings of `anre-linepack`."""

from compliance import Rule
from compliance_sources import ORDER_72

_AT_SEVEN = ORDER_72.at("Art. 52(2)")

NEAREST = Rule(
    "linepack-nearest-reading",
    "info",
    "{kind:words} {item} has no reading at the start of {count:gas day,|gas days, first} on {first:date}. The nearest "
    "was taken, at most {minutes:.0f} min away.",
    _AT_SEVEN,
    title="Nearest reading taken",
)
FILLED = Rule(
    "linepack-filled-gap",
    "warning",
    "{kind:words} {item} has no reading near the start of {count:gas day,|gas days, first} on {first:date}. The gap "
    "is filled {how:words}, so the figures that rest on it are estimates. Add the reading, or enter a substitute with "
    "its reason.",
    _AT_SEVEN,
    title="Gap filled with an estimate",
)
SUBSTITUTE = Rule(
    "linepack-substitute",
    "warning",
    "{kind:words} {item} has a value entered by the operator {place:words} on {gas_day:date}. The figures that rest "
    "on it are estimates. Check it against its reason: {reason}",
    _AT_SEVEN,
    title="Value entered by the operator",
)
SENSOR_OMITTED = Rule(
    "linepack-sensor-omitted",
    "warning",
    "Sensor {item} has no reading near the start of {count:gas day,|gas days, first} on {first:date}. The temperature "
    "of zone {zone} is then the mean of its other sensors. Add the reading, or enter a substitute with its reason.",
    ORDER_72.at("Art. 46"),
    title="Sensor left out of its zone",
)
DERIVED_PRESSURE = Rule(
    "linepack-derived-pressure",
    "info",
    "The pressure at {node} is derived from the flow in pipe {pipe} and its other end, at the start of "
    "{count:gas day|gas days}.",
    ORDER_72.at("Art. 42"),
    title="Pressure derived from the flow",
)
CLOSES_LATER = Rule(
    "linepack-closes-later",
    "info",
    "The hydraulic model needs a gas day's quantities for the line-pack at its start. So {day:date} has no closing "
    "line-pack and no change yet: a run through the next day gives them.",
    ORDER_72.at("Art. 34"),
    title="Closing line-pack comes a day later",
)
NO_CLOSING = Rule(
    "linepack-no-closing",
    "warning",
    "The readings at the start of {day:date} are incomplete. So the month has no closing line-pack, and its last gas "
    "day has no change. Add the readings, or enter substitutes.",
    ORDER_72.at("Art. 52(1)"),
    so_far="The readings at the start of {day:date} are incomplete. So gas day {through:date} has no closing "
    "line-pack and no change. Add the readings, or enter substitutes.",
    title="No closing line-pack",
)
NO_ROUGHNESS = Rule(
    "linepack-no-flow",
    "warning",
    "There is neither a flow reading nor a roughness for {count:pipe,|pipes, among them} {pipe}. Such a pipe has its "
    "line-pack on record, but no flow or velocity. Give its roughness.",
    ORDER_72.at("Art. 54(1)"),
    title="Pipes with no flow on record",
)
FAST_FLOW = Rule(
    "linepack-fast-flow",
    "warning",
    "The mean velocity in pipe {pipe} reaches {velocity:.0f} m/s. The method holds only far below the speed of sound, "
    "so the pipe's figures are in doubt. Check its gauges and meter.",
    ORDER_72.at("Art. 36(1)"),
    title="Flow too fast for the method",
)
NO_LIMIT = Rule(
    "linepack-no-pressure-limit",
    "info",
    "No {limit:words} is given for {count:pipe,|pipes, among them} {pipe}. The figures that need it are left empty, "
    "until `{column}` is filled in.",
    ORDER_72.at("Art. 13(1)(b)"),
    title="Operating pressure not given",
)
ABOVE_MAXIMUM = Rule(
    "linepack-above-maximum",
    "warning",
    "Pipe {pipe} reached {pressure:.2f} bara, above its maximum operating pressure of {limit:.2f} bara. That is about "
    "{excess:g} bar too much, and goes on the pipe's record. Check the gauge, and if it is right, find the cause.",
    ORDER_72.at("Art. 53(2)(a)"),
    title="Pressure above the pipe's maximum",
)
BELOW_MINIMUM = Rule(
    "linepack-below-minimum",
    "warning",
    "Pipe {pipe} fell to {pressure:.2f} bara, below its least operating pressure of {limit:.2f} bara. That is about "
    "{lack:g} bar too little. Check the gauge, and enter an outage if the pipe was shut off.",
    ORDER_72.at("Art. 13(5)"),
    title="Pressure below the pipe's minimum",
)
NOT_MONITORED = Rule(
    "linepack-not-monitored",
    "info",
    "No gauge is read more often than daily on {count:pipe,|pipes, among them} {pipe}. So the time above the maximum "
    "pressure, and the pressure swings, are not known there.",
    ORDER_72.at("Art. 53(2)(a)"),
    title="Pressure read only daily",
)
PARTLY_MONITORED = Rule(
    "linepack-partly-monitored",
    "info",
    "The readings at node {node} cover {hours:.0f} of the month's {total:.0f} hours. What the pressure did in the rest "
    "is not counted.",
    ORDER_72.at("Art. 53(2)(a)"),
    so_far="The readings at node {node} cover {hours:.0f} of the {total:.0f} hours so far. What the pressure did in "
    "the rest is not counted.",
    title="Pressure known for part of the time",
)
NO_BANDS = Rule(
    "linepack-no-bands",
    "info",
    "The settings have no operating bands for {count:gas day|gas days}, so there is no target line-pack or state then.",
    ORDER_72.at("Art. 54(2)(c)"),
    title="No operating bands",
)
OUT_OF_BAND = Rule(
    "linepack-out-of-band",
    "warning",
    "The line-pack was in the {state:words} band on {count:gas day,|gas days, first} on {first:date}. The system then "
    "held more or less gas than the operator's bands call normal. Check those days' readings, and say what was done "
    "about it.",
    ORDER_72.at("Art. 54(2)(c)"),
    title="Line-pack outside its normal band",
)
ENTRY_UNREPORTED = Rule(
    "linepack-entry-unreported",
    "warning",
    "Entry point {point} has no row in quantities on {count:gas day,|gas days, first} on {first:date}. It is not in "
    "the inflow or mean calorific value of such a day. Enter its volume, or 0 if no gas flowed.",
    ORDER_72.at("Art. 51"),
    title="Entry point with no volume",
)
NO_INFLOW = Rule(
    "linepack-no-inflow",
    "warning",
    "There are no entries in quantities on {count:gas day,|gas days, first} on {first:date}. Such a day has no inflow "
    "on record. Enter the volumes, with 0 if no gas entered.",
    ORDER_72.at("Art. 54(2)(a)"),
    title="Days with no inflow",
)
OLD_ANALYSIS = Rule(
    "linepack-old-analysis",
    "warning",
    "Entry point {point} has no analysis on {count:gas day,|gas days, first} on {first:date}. Its gas is taken from "
    "the last one, up to {age:day|days} old. Add the missing analyses, or set `analysis_holds_d` if they are made "
    "less often.",
    ORDER_72.at("Art. 29(c)"),
    title="Old gas analysis used",
)
HELD_ANALYSIS = Rule(
    "linepack-held-analysis",
    "info",
    "Between its analyses, entry point {point} takes its last one on {count:gas day,|gas days, first} on {first:date}.",
    ORDER_72.at("Art. 29(c)"),
    title="Last gas analysis used",
)
ASSUMED_GCV = Rule(
    "linepack-assumed-gcv",
    "info",
    "Entry point {point} has no calorific value on {count:gas day,|gas days, first} on {first:date}. That of the "
    "settings, {gcv:.3f} kWh/Sm³, is taken, and the energy that rests on it is marked as an estimate.",
    ORDER_72.at("Art. 51"),
    title="Calorific value assumed",
)
COMPUTED_GCV = Rule(
    "linepack-computed-gcv",
    "info",
    "Entry point {point} has no measured calorific value on {count:gas day,|gas days, first} on {first:date}. It is "
    "computed from the composition of its gas.",
    ORDER_72.at("Art. 51"),
    title="Calorific value computed",
)
EMPTY_ZONE = Rule(
    "linepack-empty-zone",
    "info",
    "Zone {zone} has sensors and no pipes. It counts only in the system's mean temperature.",
    ORDER_72.at("Art. 49"),
    title="Zone with no pipes",
)
ODD_LINK = Rule(
    "linepack-odd-link",
    "warning",
    "On some gas days, {kind:words} {link} {what:words}. The modelled pressures near it may be wrong. Check its state "
    "and settings, and the gauges on both sides.",
    ORDER_72.at("Art. 34"),
    title="Link does not work as set",
)
BROKEN_CONTINUITY = Rule(
    "linepack-opening-differs",
    "warning",
    "The month opens with {opening:.0f} Sm³, and the previous month was submitted as closing with {closing:.0f} Sm³. "
    "The difference is in neither month's change of line-pack. Find the reading or setting that differs, and revise "
    "the month that is wrong.",
    ORDER_72.at("Art. 52(1)"),
    title="Opening differs from last month's closing",
)
FROZEN = Rule(
    "linepack-frozen-gauge",
    "warning",
    "The gauge at {node} may be frozen: it repeats one value for up to {hours:.0f} h, first on gas day {first:date}. "
    "Its readings are used as they are, so the line-pack near it may be wrong. Check the gauge, and enter substitutes "
    "if it was stuck.",
    _AT_SEVEN,
    title="Gauge may be frozen",
)
SPIKE = Rule(
    "linepack-spike",
    "warning",
    "The gauge at {node} jumps by up to {height:.1f} bar and returns, in {count:reading,|readings, first} on gas day "
    "{first:date}. A spike is used as it is, so it can set a pipe's peak pressure or a day's line-pack. If it is "
    "false, correct or empty that reading.",
    _AT_SEVEN,
    title="Spike in a gauge's readings",
)
FROZEN_SENSOR = Rule(
    "linepack-frozen-sensor",
    "warning",
    "Sensor {sensor} may be frozen: it repeats one value for up to {hours:.0f} h, first on gas day {first:date}. Its "
    "readings are used as they are, so its zone's line-pack may be off. Check the sensor, and enter substitutes if it "
    "was stuck.",
    _AT_SEVEN,
    title="Sensor may be frozen",
)
FROZEN_METER = Rule(
    "linepack-frozen-meter",
    "warning",
    "The meter on {pipe} may be frozen: it repeats one flow for up to {hours:.0f} h, first on gas day {first:date}. "
    "Its readings are used as they are, for the pipe's flow and any pressure derived from it. Check the meter, and "
    "enter substitutes if it was stuck.",
    _AT_SEVEN,
    title="Meter may be frozen",
)
SENSOR_SPIKE = Rule(
    "linepack-sensor-spike",
    "warning",
    "Sensor {sensor} jumps by up to {height:.1f} K and returns, in {count:reading,|readings, first} on gas day "
    "{first:date}. A spike at the start of a gas day changes that day's line-pack. If it is false, correct or empty "
    "that reading.",
    _AT_SEVEN,
    title="Spike in a sensor's readings",
)
NOT_IN_SERVICE = Rule(
    "linepack-not-in-service",
    "info",
    "Pipe {pipe} is not in service, and holds no line-pack, on {count:gas day,|gas days, first} on {first:date}.",
    title="Pipe not in service on some days",
)

LIMITS = {"min": "least operating pressure", "max": "maximum operating pressure"}

# What is in doubt where the compressibility model is used outside its range.
AFFECTS_LINEPACK = "This affects its line-pack at the start of {count:gas day|gas days}."
AFFECTS_ROOM = {
    "min": (
        "This concerns its least operating pressure, so it affects its drawable gas on {count:gas day|gas days}, and "
        "not its line-pack."
    ),
    "max": (
        "This concerns its maximum operating pressure, so it affects its storable gas on {count:gas day|gas days}, "
        "and not its line-pack."
    ),
}

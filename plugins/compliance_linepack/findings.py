"""The findings of `anre-linepack`."""

from compliance import Rule
from compliance_sources import ORDER_72

_AT_SEVEN = ORDER_72.at("Art. 52(2)")

NEAREST = Rule(
    "linepack-nearest-reading",
    "info",
    "{kind:words} {item} has no reading at the start of the gas day (days: {count}, first {first:date}). The nearest "
    "was taken, at most {minutes:.0f} minutes away.",
    _AT_SEVEN,
)
FILLED = Rule(
    "linepack-filled-gap",
    "warning",
    "{kind:words} {item} has no reading near the start of the gas day (days: {count}, first {first:date}). The value "
    "is an estimate, by the fill rule {rule}.",
    _AT_SEVEN,
)
SUBSTITUTE = Rule(
    "linepack-substitute",
    "warning",
    "{kind:words} {item}, {gas_day:date}: a value entered by the operator is used {place:words}. Reason: {reason}",
    _AT_SEVEN,
)
SENSOR_OMITTED = Rule(
    "linepack-sensor-omitted",
    "warning",
    "Sensor {item} has no reading near the start of the gas day (days: {count}, first {first:date}), and is left out "
    "of the mean of zone {zone}.",
    ORDER_72.at("Art. 46"),
)
DERIVED_PRESSURE = Rule(
    "linepack-derived-pressure",
    "info",
    "Pipe {pipe}: the pressure at {node} is derived from the flow and the other end (days: {count}).",
    ORDER_72.at("Art. 42"),
)
CLOSES_LATER = Rule(
    "linepack-closes-later",
    "info",
    "The hydraulic model needs a gas day's quantities for the line-pack at its start. So {day:date} has no closing "
    "line-pack and no change yet: a run through the next day gives them.",
    ORDER_72.at("Art. 34"),
)
NO_CLOSING = Rule(
    "linepack-no-closing",
    "warning",
    "The readings at the start of {day:date} are incomplete, so the month has no closing line-pack, and its last gas "
    "day has no change.",
    ORDER_72.at("Art. 52(1)"),
    so_far="The readings at the start of {day:date} are incomplete, so gas day {through:date} has no closing line-"
    "pack and no change.",
)
NO_ROUGHNESS = Rule(
    "linepack-no-flow",
    "warning",
    "Pipes with neither a flow reading nor a roughness have no flow or velocity on record (pipes: {count}, first "
    "{pipe}). Give their roughness.",
    ORDER_72.at("Art. 54(1)"),
)
FAST_FLOW = Rule(
    "linepack-fast-flow",
    "warning",
    "Pipe {pipe}: the mean velocity reaches {velocity:.0f} m/s, and the method holds only far below the speed of "
    "sound. Check its gauges and meter.",
    ORDER_72.at("Art. 36(1)"),
)
NO_LIMIT = Rule(
    "linepack-no-pressure-limit",
    "info",
    "The figures that need {column} are left empty, because it is not given for every pipe (pipes without it: "
    "{count}, first {pipe}).",
    ORDER_72.at("Art. 13(1)(b)"),
)
ABOVE_MAXIMUM = Rule(
    "linepack-above-maximum",
    "warning",
    "Pipe {pipe} reached {pressure:.2f} bara, above its maximum operating pressure of {limit:.2f} bara.",
    ORDER_72.at("Art. 53(2)(a)"),
)
BELOW_MINIMUM = Rule(
    "linepack-below-minimum",
    "warning",
    "Pipe {pipe} fell to {pressure:.2f} bara, below its least operating pressure of {limit:.2f} bara.",
    ORDER_72.at("Art. 13(5)"),
)
NOT_MONITORED = Rule(
    "linepack-not-monitored",
    "info",
    "Time above the maximum pressure, and pressure swings, are not known for pipes with no gauge read more often than "
    "daily (pipes: {count}, first {pipe}).",
    ORDER_72.at("Art. 53(2)(a)"),
)
PARTLY_MONITORED = Rule(
    "linepack-partly-monitored",
    "info",
    "The readings at node {node} cover {hours:.0f} of the month's {total:.0f} hours. What the pressure did in the rest "
    "is not counted.",
    ORDER_72.at("Art. 53(2)(a)"),
    so_far="The readings at node {node} cover {hours:.0f} of the {total:.0f} hours so far. What the pressure did in "
    "the rest is not counted.",
)
NO_BANDS = Rule(
    "linepack-no-bands",
    "info",
    "Gas days with no operating bands in the settings have no target line-pack or state (days: {count}).",
    ORDER_72.at("Art. 54(2)(c)"),
)
OUT_OF_BAND = Rule(
    "linepack-out-of-band",
    "warning",
    "The line-pack was in the {state:words} band (days: {count}, first {first:date}).",
    ORDER_72.at("Art. 54(2)(c)"),
)
ENTRY_UNREPORTED = Rule(
    "linepack-entry-unreported",
    "warning",
    "Entry point {point} has no row in quantities on some gas days (days: {count}, first {first:date}). It is not in "
    "their inflow or mean calorific value. Enter a volume of 0 if no gas flowed.",
    ORDER_72.at("Art. 51"),
)
NO_INFLOW = Rule(
    "linepack-no-inflow",
    "warning",
    "Gas days with no entries in quantities have no inflow on record (days: {count}, first {first:date}).",
    ORDER_72.at("Art. 54(2)(a)"),
)
OLD_ANALYSIS = Rule(
    "linepack-old-analysis",
    "warning",
    "Entry point {point} has no analysis on some gas days, and takes its last one, up to {age} days old (days: "
    "{count}, first {first:date}). Add the missing analyses, or set analysis_holds_d if they are made less often.",
    ORDER_72.at("Art. 29(c)"),
)
HELD_ANALYSIS = Rule(
    "linepack-held-analysis",
    "info",
    "Between its analyses, entry point {point} takes its last one (days: {count}, first {first:date}).",
    ORDER_72.at("Art. 29(c)"),
)
ASSUMED_GCV = Rule(
    "linepack-assumed-gcv",
    "info",
    "Entry point {point} has no calorific value (days: {count}, first {first:date}). That of the settings, "
    "{gcv:.3f} kWh/Sm³, is taken, and the energy that rests on it is marked as an estimate.",
    ORDER_72.at("Art. 51"),
)
COMPUTED_GCV = Rule(
    "linepack-computed-gcv",
    "info",
    "Entry point {point} has no measured calorific value (days: {count}, first {first:date}). It is computed from the "
    "composition of its gas.",
    ORDER_72.at("Art. 51"),
)
EMPTY_ZONE = Rule(
    "linepack-empty-zone",
    "info",
    "Zone {zone} has sensors and no pipes. It counts only in the system's mean temperature.",
    ORDER_72.at("Art. 49"),
)
ODD_LINK = Rule(
    "linepack-odd-link", "warning", "On some gas days, {kind:words} {link} {what:words}.", ORDER_72.at("Art. 34")
)
BROKEN_CONTINUITY = Rule(
    "linepack-opening-differs",
    "warning",
    "The month opens with {opening:.0f} Sm³, and the previous month was submitted as closing with {closing:.0f} Sm³.",
    ORDER_72.at("Art. 52(1)"),
)
FROZEN = Rule(
    "linepack-frozen-gauge",
    "warning",
    "The gauge at {node} repeats one value for up to {hours:.0f} hours (first {first:date}), and may be frozen.",
    _AT_SEVEN,
)
SPIKE = Rule(
    "linepack-spike",
    "warning",
    "The gauge at {node} jumps by up to {height:.1f} bar and returns (readings: {count}, first {first:date}).",
    _AT_SEVEN,
)
FROZEN_SENSOR = Rule(
    "linepack-frozen-sensor",
    "warning",
    "Sensor {sensor} repeats one value for up to {hours:.0f} hours (first {first:date}), and may be frozen.",
    _AT_SEVEN,
)
FROZEN_METER = Rule(
    "linepack-frozen-meter",
    "warning",
    "The meter on {pipe} repeats one flow for up to {hours:.0f} hours (first {first:date}), and may be frozen.",
    _AT_SEVEN,
)
SENSOR_SPIKE = Rule(
    "linepack-sensor-spike",
    "warning",
    "Sensor {sensor} jumps by up to {height:.1f} K and returns (readings: {count}, first {first:date}).",
    _AT_SEVEN,
)
NOT_IN_SERVICE = Rule(
    "linepack-not-in-service",
    "info",
    "Pipe {pipe} is not in service, and holds no line-pack, on some gas days (days: {count}, first {first:date}).",
)

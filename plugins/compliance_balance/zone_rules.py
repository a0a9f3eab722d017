"""The equations and findings of the zones' balances."""

from compliance import Array, Rule, formula

from .equations import BALANCING


@formula("V", unit="Sm3", cites=BALANCING, takes={"Q": "Sm3/h", "t": "h"})
def volume(Q: Array, t: Array) -> Array:
    """Gas that a flow reading stands for."""
    return Q * t


@formula("V_fwd", unit="Sm3", cites=BALANCING, takes={"V": "Sm3"})
def forward(V: Array) -> Array:
    """Gas that passed the meter forwards."""
    return (abs(V) + V) / 2


@formula("V_back", unit="Sm3", cites=BALANCING, takes={"V": "Sm3"})
def backward(V: Array) -> Array:
    """Gas that passed the meter backwards."""
    return (abs(V) - V) / 2


@formula("V_net", unit="Sm3", cites=BALANCING, takes={"V_fwd": "Sm3", "V_back": "Sm3"})
def net(V_fwd: Array, V_back: Array) -> Array:
    """Net gas through the meter."""
    return V_fwd - V_back


@formula("V_received", unit="Sm3", cites=BALANCING, takes={"V_entries": "Sm3", "V_in": "Sm3"})
def received(V_entries: Array, V_in: Array) -> Array:
    """Gas that the zone received."""
    return V_entries + V_in


_TERMS = dict.fromkeys(("V_received", "V_exits", "V_fuel", "V_out", "V_loss", "Delta_LP"), "Sm3")


@formula("U", unit="Sm3", cites=BALANCING, takes=_TERMS)
def unaccounted(
    V_received: Array, V_exits: Array, V_fuel: Array, V_out: Array, V_loss: Array, Delta_LP: Array
) -> Array:
    """Unaccounted gas of the zone."""
    return V_received - V_exits - V_fuel - V_out - V_loss - Delta_LP


@formula("f_U", unit="%", cites=BALANCING, takes={"U": "Sm3", "V_received": "Sm3"})
def share(U: Array, V_received: Array) -> Array:
    """Unaccounted gas as a share of the gas that the zone received."""
    return 100 * (U / V_received)


ZONE_OUT = Rule(
    "balance-zone-out",
    "warning",
    "In zone {zone}, {volume:.0f} Sm³ is unaccounted for from {first:date} to {last:date}. Tolerance and measurement "
    "error allow {limit:.0f} Sm³. The worst gas day is {day:date}, with {worst:.0f} Sm³. {advice:words}",
    BALANCING,
    title="Zone out of balance",
)
ZONE_DAY_OUT = Rule(
    "balance-zone-day-out",
    "warning",
    "In zone {zone}, {worst:.0f} Sm³ is unaccounted for on {day:date}. Tolerance and measurement error allow "
    "{limit:.0f} Sm³, and the zone is beyond its limit on {count:gas day|gas days}. {advice:words}",
    BALANCING,
    title="Zone out of balance for a day",
)
GAS_MISSING = "Look there for a loss that was not reported, an exit that reads low, or an entry that reads high."
GAS_GAINED = "Look there for an entry that reads low, an exit that reads high, or a loss that is overstated."
GAS_RETURNS = (
    "The day before or after makes up for it, so check the zone's pressures at the start and the end of that day."
)
GAS_ELSEWHERE = (
    "A zone that has no boundary with it has the opposite imbalance. Look for a station or valve that links.csv lacks "
    "or shows as closed, or for a point that is in the wrong zone."
)
METER_OUT = Rule(
    "balance-zone-meter",
    "warning",
    "From {first:date} to {last:date}, zone {short} lacks {missing:.0f} Sm³ and zone {over} has {surplus:.0f} Sm³ too "
    "much. As these nearly cancel, they point to the metering between the two ({meters}), which shows about "
    "{size:.0f} Sm³ too little gas going from {short} to {over}. {advice:words}",
    BALANCING,
    title="Meter between zones in doubt",
)
METER_DAY_OUT = Rule(
    "balance-zone-meter-day",
    "warning",
    "On {day:date}, zone {short} lacks {missing:.0f} Sm³ and zone {over} has {surplus:.0f} Sm³ too much. As these "
    "nearly cancel, they point to the metering between the two ({meters}), which shows about {size:.0f} Sm³ too "
    "little gas going from {short} to {over}. The limit is passed on {count:gas day|gas days}. {advice:words}",
    BALANCING,
    title="Meter between zones in doubt for a day",
)
CHECK_METER = (
    "The system's balance does not rest on it. Check that metering, and look for an open bypass or a point that is "
    "in the wrong zone."
)
CHECK_SIGN = (
    "That is twice the metered gas, so check its sign: give the flow as positive from `from_node` to `to_node`."
)
READING_GAP = Rule(
    "balance-zone-reading-gap",
    "warning",
    "Pipe {meter} has too few flow readings on {count:gas day,|gas days, first} on {first:date}. Zones {from_zone} "
    "and {to_zone} have no balance on those days or for the month. Add readings that cover the whole day, at most "
    "{step:g} h apart, or enter each day's volume in boundary_volumes.csv.",
    BALANCING,
    title="Too few readings between zones",
)
VOLUME_GAP = Rule(
    "balance-zone-volume-gap",
    "warning",
    "Boundary meter {meter} lacks all or part of its volume on {count:gas day,|gas days, first} on {first:date}. "
    "Zones {from_zone} and {to_zone} have no balance on those days or for the month. Add the volumes, with 0 if no "
    "gas flowed.",
    BALANCING,
    title="Volumes missing between zones",
)
BRIDGED = Rule(
    "balance-zone-bridged",
    "info",
    "Pipe {meter} lacks a few flow readings, and the nearest ones stand in. Its volume is an estimate on "
    "{count:gas day,|gas days, first} on {first:date}.",
    BALANCING,
    title="Short gaps between zones bridged",
)
INNER_METERS = Rule(
    "balance-zone-inner-meters",
    "info",
    "Meters that have the same zone on both sides are in no zone's balance: {count:meter,|meters, among them} {first}.",
    BALANCING,
    title="Meters inside a zone",
)
NOT_PLACED_LOSSES = Rule(
    "balance-zone-unplaced-losses",
    "info",
    "Losses of {volume:.0f} Sm³ name no pipe, so they are in no zone and have a row of their own. The zone in which "
    "that gas was lost shows it as unaccounted for.",
    BALANCING,
    title="Losses in no zone",
)
NO_SUM = Rule(
    "balance-zones-do-not-add-up",
    "warning",
    "The zones do not add up to the system on {count:gas day,|gas days, first} on {first:date}. A method's figures "
    "for single pipes or events differ from its totals. Do not rely on the zones' balances on those days.",
    BALANCING,
    title="Zones do not add up",
)
NO_CLOSE = Rule(
    "balance-zones-not-closed",
    "info",
    "The line-pack of single pipes at the end of {gas_day:date} is not known, so the zones have no balance on that day "
    "or for the month.",
    BALANCING,
    title="Zones' balance not closed",
)
NOT_TURNED_ON = Rule(
    "balance-zones-unused",
    "warning",
    "{file} names zones, and they get no balance. The system's balance is not affected. Turn the zones on in the "
    "settings, with the section [methods.gas-balance.zones] in compliance.toml.",
    BALANCING,
    title="Zones with no balance",
)

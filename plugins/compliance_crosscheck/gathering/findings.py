"""What the method lacks, leaves out or guesses before it begins."""

import polars as pl

from compliance import Rule

_MOST_NAMES_LISTED = 5


class LackingError(Exception):
    """The month cannot be examined. A finding has said why."""


def named(names: pl.Series) -> dict[str, object]:
    """The `count` and the first `names` of a finding."""
    distinct = names.unique(maintain_order=True)
    text = ", ".join(distinct.head(_MOST_NAMES_LISTED))
    if len(distinct) > _MOST_NAMES_LISTED:
        text += ", ..."
    return {"count": len(distinct), "names": text}


def _lack(what: str) -> Rule:
    return Rule(
        "check-input-lacking",
        "warning",
        f"The readings were not cross-checked, since {what}",
        title="Readings not cross-checked",
    )


NO_PIPES = _lack(
    "no pipe is in service. List the pipes in pipes.csv (pipe, `from_node`, `to_node`, `length_km`, `diameter_mm`)."
)
NO_SIZES = _lack(
    "{count:pipe lacks|pipes lack} an end or a size: {names}. Give each its `from_node`, `to_node`, `length_km` and "
    "`diameter_mm` in pipes.csv."
)
NO_HEIGHTS = _lack(
    "some nodes have a height and {count:node has|nodes have} none: {names}. Give every node its `height_m` in "
    "nodes.csv, or none of them."
)
NO_KINDS = _lack(
    "{count:link has|links have} no kind: {names}. Give each its kind in links.csv: short, valve, check-valve, "
    "resistor, regulator or compressor."
)
NO_LOSS_LAW = _lack(
    "{count:resistor has|resistors have} no law of loss, or two: {names}. In links.csv, give each either "
    "`drag_factor` and `diameter_mm`, or `pressure_loss_bar`."
)
NO_GAS = _lack(
    "the gas is not described. Under [gas], set `molar_mass_kg_kmol`, `critical_pressure_bara` and "
    "`critical_temperature_k`, or composition."
)
NO_GAUGES = _lack(
    "no gauge on a pipe in use has a reading on the days that are metered. Add the readings to pressures.csv (time, "
    "node, `pressure_barg`)."
)
UNGAUGED = _lack(
    "{count:pipe is|pipes are} joined to no gauge: {names}. Add the readings of a gauge there, or the links that join "
    "them to the rest. Give a pipe that is shut off its row in outages.csv."
)
NO_ZONES = _lack(
    "{count:pipe has|pipes have} no temperature: {names}. Give each a zone in pipes.csv, and that zone readings in "
    "temperatures.csv (time, sensor, zone, `temperature_c`)."
)
NO_VOLUMES = _lack(
    "the month has no volumes with the direction {direction}. The model needs all the gas that enters and leaves: add "
    "it to quantities.csv (`gas_day`, point, direction, `volume_sm3`, node)."
)
FEW_VOLUMES = _lack(
    "most of the volumes are missing on every gas day. Add them to quantities.csv, with 0 where no gas flowed. Give a "
    "new or closed point its dates in metering_points.csv (point, `in_service_from`, `out_of_service_from`)."
)
NO_NODE = _lack(
    "{count:metering point is|metering points are} at no node that a pipe reaches: {names}. Name each point's node in "
    "a column node of quantities.csv, and join that node to the network in links.csv."
)
SEVERAL_NODES = _lack(
    "{count:metering point is|metering points are} at more than one node: {names}. Give each point one node in "
    "quantities.csv, and a meter at another node a name of its own."
)

DAYS_LEFT_OUT = Rule(
    "check-days-left-out",
    "warning",
    "Only the gas days from {first:date} to {last:date} were cross-checked. On the others, most volumes or all "
    "pressures are missing. Add them to quantities.csv and pressures.csv.",
    title="Days not cross-checked",
)
VOLUMES_GUESSED = Rule(
    "check-volumes-missing",
    "warning",
    "Volumes are missing on some gas days, first on {first:date}, at {count:metering point|metering points}: {names}. "
    "The model takes {volume:.0f} Sm³ for them in all, from their other days, and can see less on those days. Add the "
    "rows to quantities.csv, with 0 where no gas flowed.",
    title="Volumes missing from the cross-check",
)
TAKEN_AS_IDLE = Rule(
    "check-direction-idle",
    "info",
    "Where a point works both ways and has a row for only one direction on a gas day, the model takes the other as "
    "idle. This concerns {count:point|points}: {names}.",
    title="Direction taken as idle",
)
CUT_OFF = Rule(
    "check-gas-cut-off",
    "info",
    "Gas is metered at {count:point|points} that outages or closed links cut off from every pipe in use, first on "
    "{first:date}: {names}. The model leaves out these {volume:.0f} Sm³.",
    title="Gas metered at points that are cut off",
)
GAUGES_OFF_LINE = Rule(
    "check-gauges-off-line",
    "info",
    "The cross-check leaves out {count:gauge|gauges} whose pressure no pipe in use shares: {names}.",
    title="Gauges not cross-checked",
)
SPIKES = Rule(
    "check-temperature-spikes",
    "info",
    "The model leaves out temperatures that stand more than {limit:g} K apart from the hours around them, at "
    "{count:sensor|sensors}: {names}.",
    title="Temperature spikes left out",
)
LOSSES_SPREAD = Rule(
    "check-losses-spread",
    "info",
    "Reported losses and unmetered use of {volume:.0f} Sm³ name no pipe. The model spreads them over the network, and "
    "can see less on their days.",
    title="Losses spread over the network",
)
UNKNOWN_INSTRUMENTS = Rule(
    "check-instrument-unknown",
    "warning",
    "In {count:row|rows}, instruments.csv states an uncertainty for a name that has no readings of that kind: "
    "{names}. That uncertainty is not used. Correct the names, or remove the rows.",
    title="Uncertainty of an unknown instrument",
)

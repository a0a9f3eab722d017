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
    return Rule("check-input-lacking", "warning", f"The readings were not cross-checked, since {what}")


NO_PIPES = _lack(
    "no pipe is in service. List the pipes in pipes.csv (pipe, from_node, to_node, length_km, diameter_mm)."
)
NO_SIZES = _lack(
    "some pipes lack an end or a size (pipes: {count}; {names}). Give each its from_node, to_node, length_km and "
    "diameter_mm in pipes.csv."
)
NO_HEIGHTS = _lack(
    "some nodes have a height and others have none (nodes: {count}; {names}). Give every node its height_m in "
    "nodes.csv, or none of them."
)
NO_KINDS = _lack(
    "some links have no kind (links: {count}; {names}). Give each its kind in links.csv: short, valve, check-valve, "
    "resistor, regulator or compressor."
)
NO_LOSS_LAW = _lack(
    "some resistors have no law of loss, or two (links: {count}; {names}). In links.csv, give each either "
    "drag_factor and diameter_mm, or pressure_loss_bar."
)
NO_GAS = _lack(
    "the gas is not described. Under [gas], set molar_mass_kg_kmol, critical_pressure_bara and "
    "critical_temperature_k, or composition."
)
NO_GAUGES = _lack(
    "no gauge on a pipe in use has a reading on the days that are metered. Add the readings to pressures.csv (time, "
    "node, pressure_barg)."
)
UNGAUGED = _lack(
    "some pipes are joined to no gauge (pipes: {count}; {names}). Add the readings of a gauge there, or the links "
    "that join them to the rest. Give a pipe that is shut off its row in outages.csv."
)
NO_ZONES = _lack(
    "some pipes have no temperature (pipes: {count}; {names}). Give each a zone in pipes.csv, and that zone readings "
    "in temperatures.csv (time, sensor, zone, temperature_c)."
)
NO_VOLUMES = _lack(
    "the month has no volumes with the direction {direction}. The model needs all the gas that enters and leaves: add "
    "it to quantities.csv (gas_day, point, direction, volume_sm3, node)."
)
FEW_VOLUMES = _lack(
    "most of the volumes are missing on every gas day. Add them to quantities.csv, with 0 where no gas flowed. Give a "
    "new or closed point its dates in metering_points.csv (point, in_service_from, out_of_service_from)."
)
NO_NODE = _lack(
    "some metering points are at no node that a pipe reaches (points: {count}; {names}). Name each point's node in a "
    "column node of quantities.csv, and join that node to the network in links.csv."
)
SEVERAL_NODES = _lack(
    "some metering points are at more than one node (points: {count}; {names}). Give each point one node in "
    "quantities.csv, and a meter at another node a name of its own."
)

DAYS_LEFT_OUT = Rule(
    "check-days-left-out",
    "warning",
    "Only the gas days from {first:date} to {last:date} were cross-checked. On the others, most volumes or all "
    "pressures are missing. Add them to quantities.csv and pressures.csv.",
)
VOLUMES_GUESSED = Rule(
    "check-volumes-missing",
    "warning",
    "Some metering points have no volume on some gas days (points: {count}; {names}; first {first:date}). The model "
    "takes {volume:.0f} Sm³ for them in all, from their other days, and can see less on those days. Add the rows to "
    "quantities.csv, with 0 where no gas flowed.",
)
TAKEN_AS_IDLE = Rule(
    "check-direction-idle",
    "info",
    "Where a point works both ways and has a row for only one direction on a gas day, the model takes the other as "
    "idle (points: {count}; {names}).",
)
CUT_OFF = Rule(
    "check-gas-cut-off",
    "info",
    "Gas is metered at some points while outages or closed links cut them off from every pipe in use (points: "
    "{count}; {names}; first {first:date}). The model leaves out these {volume:.0f} Sm³.",
)
GAUGES_OFF_LINE = Rule(
    "check-gauges-off-line",
    "info",
    "Some gauges are not cross-checked, since no pipe in use shares their pressure (gauges: {count}; {names}).",
)
SPIKES = Rule(
    "check-temperature-spikes",
    "info",
    "The model leaves out temperatures that stand more than {limit:g} K apart from the hours around them (sensors: "
    "{count}; {names}).",
)
LOSSES_SPREAD = Rule(
    "check-losses-spread",
    "info",
    "Reported losses and unmetered use of {volume:.0f} Sm³ name no pipe. The model spreads them over the network, and "
    "can see less on their days.",
)
UNKNOWN_INSTRUMENTS = Rule(
    "check-instrument-unknown",
    "warning",
    "Some rows of instruments.csv state an uncertainty for a name that has no readings of that kind, so it is not used "
    "(rows: {count}; {names}). Correct the names, or remove the rows.",
)

"""GasLib's nodes and connections as tables, and the gas of its sources as settings."""

from statistics import fmean
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import polars as pl

from .document import Document

_Row = dict[str, Any]


class _Property(NamedTuple):
    """A property of a source's gas: its element in GasLib, and the setting that it gives."""

    tag: str
    unit: str
    section: str
    setting: str


_GAS = (
    _Property("molarMass", "kg/kmol", section="gas", setting="molar_mass_kg_kmol"),
    _Property("pseudocriticalPressure", "bara", section="gas", setting="critical_pressure_bara"),
    _Property("pseudocriticalTemperature", "K", section="gas", setting="critical_temperature_k"),
    _Property("calorificValue", "kWh/Sm3", section="gas", setting="gcv_kwh_sm3"),
    _Property("gasTemperature", "°C", section="methods.network-flow", setting="temperature_c"),
)
_DIRECTIONS = {"source": "entry", "sink": "exit"}
_LINK_KINDS = {
    "shortPipe": "short",
    "valve": "valve",
    "resistor": "resistor",
    "controlValve": "regulator",
    "compressorStation": "compressor",
}


def network_tables(net: Document, notes: list[str]) -> dict[str, pl.DataFrame]:
    """The tables `nodes`, `pipes`, `links` and `points`."""
    nodes = _nodes(net)
    pipes, links = _connections(net, nodes, notes)
    if not nodes or not pipes:
        net.refuse("it has no nodes or no pipes")
    notes.append("A pipe's pressure limits span those of its two nodes, up to its own maximum.")
    if active := [link for link in links if link["kind"] in ("regulator", "compressor")]:
        notes.append(
            f"GasLib has no set points. In links.csv, give the {len(active)} regulators and compressors one, or a state."
        )
    return {
        "nodes": _with_usable_limits(_table(list(nodes.values())), "nodes", "node", notes),
        "pipes": _with_usable_limits(_table(pipes), "pipes", "pipe", notes),
        "links": _table(links),
        "points": _table(_points(net)),
    }


def _table(rows: list[_Row]) -> pl.DataFrame:
    # A column may be empty until late in the table, so its type is taken from all the rows.
    return pl.DataFrame(rows, infer_schema_length=None)


def _nodes(net: Document) -> dict[str, _Row]:
    """The row of each node, by its name."""
    nodes: dict[str, _Row] = {}
    for node in net.root.findall("nodes/*"):
        name = net.text(node, "id")
        if name in nodes:
            net.refuse(f"two nodes are called {name}")
        least = net.number(node, "pressureMin", "bara")
        most = net.number(node, "pressureMax", "bara")
        height = net.optional(node, "height", "m")
        nodes[name] = {"node": name, "height_m": height, "min_pressure_bara": least, "max_pressure_bara": most}
    return nodes


def _points(net: Document) -> list[_Row]:
    points = []
    for node in net.root.findall("nodes/*"):
        if node.tag in _DIRECTIONS:
            name = net.text(node, "id")
            points.append({"point": name, "direction": _DIRECTIONS[node.tag], "node": name})
    return points


def _connections(net: Document, nodes: dict[str, _Row], notes: list[str]) -> tuple[list[_Row], list[_Row]]:
    """The rows of the pipes, and those of the links."""
    pipes = []
    links = []
    for arc in net.root.findall("connections/*"):
        name = net.text(arc, "id")
        ends = {"from_node": net.text(arc, "from"), "to_node": net.text(arc, "to")}
        for end in ends.values():
            if end not in nodes:
                net.refuse(f"{name} ends at {end}, which is not a node")
        if arc.tag == "pipe":
            end_nodes = [nodes[end] for end in ends.values()]
            pipes.append({"pipe": name, **ends, **_pipe_sizes(net, arc), **_pipe_limits(net, arc, end_nodes)})
        elif arc.tag in _LINK_KINDS:
            links.append(_link(net, arc, name, ends, notes))
        else:
            notes.append(f"Not represented: {name}, a <{arc.tag}>.")
    return pipes, links


def _pipe_sizes(net: Document, pipe: Element) -> _Row:
    return {
        "length_km": net.number(pipe, "length", "km"),
        "diameter_mm": net.number(pipe, "diameter", "mm"),
        "roughness_mm": net.number(pipe, "roughness", "mm"),
    }


def _pipe_limits(net: Document, pipe: Element, end_nodes: list[_Row]) -> _Row:
    least = min(node["min_pressure_bara"] for node in end_nodes)
    most = max(node["max_pressure_bara"] for node in end_nodes)
    if own_maximum := net.optional(pipe, "pressureMax", "bara"):
        most = min(most, own_maximum)
    return {"min_pressure_bara": least, "max_pressure_bara": most}


def _link(net: Document, arc: Element, name: str, ends: dict[str, str], notes: list[str]) -> _Row:
    kind = _LINK_KINDS[arc.tag]
    resistance = {
        "drag_factor": net.optional(arc, "dragFactor"),
        "diameter_mm": net.optional(arc, "diameter", "mm"),
        "pressure_loss_bar": net.optional(arc, "pressureLoss", "bar"),
    }
    if kind == "resistor" and not resistance["drag_factor"] and not resistance["pressure_loss_bar"]:
        notes.append(f"Resistor {name} has no resistance, and is a short link.")
        kind = "short"
        resistance = dict.fromkeys(resistance, None)
    # The state and the set point are written as empty columns, for the user to fill in.
    return {"link": name, "kind": kind, **ends, "state": None, "outlet_pressure_bara": None, **resistance}


def _with_usable_limits(table: pl.DataFrame, name: str, key: str, notes: list[str]) -> pl.DataFrame:
    """The table without the least pressures that our own tables would refuse."""
    least = pl.col("min_pressure_bara")
    usable = (least >= 1) & (least < pl.col("max_pressure_bara"))
    emptied = table.filter(~usable)[key]
    if len(emptied):
        listed = ", ".join(emptied)
        notes.append(
            f"Least pressures that are under 1 bara or not below the maximum are left empty, in {name}: {listed}."
        )
    return table.with_columns(pl.when(usable).then(least))


def gas_settings(net: Document, notes: list[str]) -> dict[str, dict[str, float | str]]:
    """The mean gas of the sources, by section of compliance.toml."""
    settings: dict[str, dict[str, float | str]] = {each.section: {} for each in _GAS}
    sources = net.root.findall("nodes/source")
    for each in _GAS:
        given = [net.optional(source, each.tag, each.unit) for source in sources]
        values = [value for value in given if value is not None]
        if values:
            settings[each.section][each.setting] = round(fmean(values), 9)
        if len(set(values)) > 1:
            span = f"from {min(values):g} to {max(values):g} {each.unit}"
            notes.append(f"The sources differ in {each.tag}, {span}: their mean is set.")
    return settings

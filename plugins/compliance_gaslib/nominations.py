"""GasLib's nominations, as the table `scenarios`."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import Any
from xml.etree.ElementTree import Element

import polars as pl

from .document import Document

_SCHEMA = {"scenario": str, "node": str, "pressure_bara": float, "offtake_nm3_h": float}


def scenario_table(files: Sequence[Document], nodes: pl.DataFrame | None, notes: list[str]) -> pl.DataFrame:
    """A row for each node of each scenario. If the network is imported too, they must be among its `nodes`."""
    known = None if nodes is None else set(nodes["node"])
    rows = []
    for file in files:
        for name, scenario in _named_scenarios(file):
            for node in scenario.findall("node"):
                rows.append(_row(file, name, node, known, notes))
    notes.append("Nominations give flows. To solve one, give an entry a pressure_bara in place of its offtake.")
    return pl.DataFrame(rows, schema=_SCHEMA)


def _named_scenarios(file: Document) -> Iterator[tuple[str, Element]]:
    """Dated files repeat their scenarios' ids, so the file names the scenario where it can."""
    stem = PurePath(file.name).stem
    scenarios = file.root.findall("scenario")
    for scenario in scenarios:
        if len(scenarios) == 1:
            yield stem, scenario
        else:
            yield f"{stem} {file.text(scenario, 'id')}", scenario


def _row(file: Document, scenario: str, node: Element, known: set[str] | None, notes: list[str]) -> dict[str, Any]:
    name = file.text(node, "id")
    direction = file.text(node, "type")
    is_unknown = known is not None and name not in known
    if direction not in ("entry", "exit") or is_unknown:
        file.refuse(f"{name} is not an entry or exit of the network")
    offtake = _fixed_flow(file, node)
    if offtake is None:
        notes.append(f"In {scenario}, {name} has a range of flows and not one: fill in its row of scenarios.csv.")
    elif direction == "entry" and offtake != 0:
        # An entry is a negative offtake. A zero is left alone, or it would be written as -0.0.
        offtake = -offtake
    pressure = file.optional(node, "pressure[@bound='both']", "bara")
    return {"scenario": scenario, "node": name, "pressure_bara": pressure, "offtake_nm3_h": offtake}


def _fixed_flow(file: Document, node: Element) -> float | None:
    """The node's flow in Nm³/h, if it has one value or equal bounds."""
    flow = file.optional(node, "flow[@bound='both']", "Nm3/h")
    if flow is not None:
        return flow
    lower = file.optional(node, "flow[@bound='lower']", "Nm3/h")
    upper = file.optional(node, "flow[@bound='upper']", "Nm3/h")
    return lower if lower == upper else None

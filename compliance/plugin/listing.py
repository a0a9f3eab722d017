"""What `compliance plugins` lists."""

from typing import Any

import polars as pl

from compliance.plugin.compressibility import CompressibilityModel
from compliance.plugin.demos import Demo
from compliance.plugin.friction import FrictionModel
from compliance.plugin.importers import Importer
from compliance.plugin.methods import Method
from compliance.plugin.registry import Registry

_KINDS = {
    Method: "method",
    CompressibilityModel: "compressibility",
    FrictionModel: "friction",
    Demo: "demo",
    Importer: "importer",
}


def plugins() -> pl.DataFrame:
    """One row for each method and model on offer, and one for each plugin that could not be loaded."""
    registry = Registry()
    rows: list[tuple[Any, ...]] = []
    for plugin in registry.plugins:
        origin = (plugin.name, plugin.distribution, plugin.version, plugin.built_in)
        if plugin.fault:
            rows.append(("broken", plugin.name, plugin.fault, *origin))
        for offer in plugin.offers:
            clash = registry.names(type(offer)).count(offer.name) > 1
            title = f"CLASH: another plugin has this name too. {offer.title}" if clash else offer.title
            rows.append((_KINDS.get(type(offer), "other"), offer.name, title, *origin))
    columns = ["kind", "name", "title", "plugin", "distribution", "version", "built_in"]
    return pl.DataFrame(rows, schema=columns, orient="row").sort("kind", "name")

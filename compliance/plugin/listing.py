"""What `compliance plugins` lists."""

from collections.abc import Iterator

import polars as pl

from compliance.plugin.hooks import KINDS
from compliance.plugin.registry import Plugin, Registry


def plugins() -> pl.DataFrame:
    """One row for each thing that a plugin offers, and one for each plugin that could not be loaded."""
    registry = Registry()
    rows = []
    for plugin in registry.plugins:
        origin = {
            "plugin": plugin.name,
            "distribution": plugin.distribution,
            "version": plugin.version,
            "built_in": plugin.built_in,
        }
        rows += [{**row, **origin} for row in _rows_of(plugin, registry)]
    return pl.DataFrame(rows).sort("kind", "name")


def _rows_of(plugin: Plugin, registry: Registry) -> Iterator[dict[str, str]]:
    if plugin.fault:
        yield {"kind": "broken", "name": plugin.name, "title": plugin.fault}
    for offer in plugin.offers:
        title = offer.title
        if registry.names(type(offer)).count(offer.name) > 1:
            title = f"CLASH: another plugin has this name too. {title}"
        yield {"kind": KINDS.get(type(offer), "other"), "name": offer.name, "title": title}

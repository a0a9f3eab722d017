"""What a plugin's modules declare, whether or not a given run uses it."""

import sys
from typing import TypeVar

from compliance.plugin.registry import Plugin

T = TypeVar("T")


def declared_in(plugin: Plugin, kind: type[T]) -> list[T]:
    """The rules or formulas at the top level of the plugin's module, and of those of its package that are loaded."""
    if plugin.module is None:
        return []
    modules = [plugin.module]
    if plugin.package:
        modules += [module for name, module in list(sys.modules.items()) if name.startswith(f"{plugin.package}.")]
    found = {id(value): value for module in modules for value in vars(module).values() if isinstance(value, kind)}
    return list(found.values())

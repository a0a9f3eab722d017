"""Whose translations apply to which part of a run's report."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from compliance.plugin.registry import Plugin, Registry
from compliance.reporting.language import Language
from compliance.trail.record import Record


def language_of(record: Record, registry: Registry, code: str) -> Language:
    """A third party's translations reach its own texts, and the methods that use its tables or models. No others."""
    used = plugins_of(record, registry)
    built_in = [plugin for plugin in used if plugin.built_in]
    language = Language(code, _packages([*built_in, *used]))
    # Runs that were stored before `checks` and `draws_on` were added lack them.
    for part in (*record.manifest["methods"], *record.manifest.get("checks", ())):
        own = next((plugin for plugin in used if any(offer.name == part["name"] for offer in plugin.offers)), None)
        suppliers = _installed(part.get("draws_on", record.manifest["plugins"]), registry)
        own_package = own.package if own else None
        language.of_methods[part["name"]] = language.of_plugin(own_package, _packages([*built_in, *suppliers]))
    return language


def language_of_installed(code: str, registry: Registry, pages: Sequence[str] = ()) -> Language:
    """For texts that belong to no run. It has every plugin's translations, and the built-in ones come first."""
    plugins = sorted(registry.plugins, key=lambda plugin: not plugin.built_in)
    return Language(code, _packages(plugins), pages=pages)


def language_for(offer: Any, record: Record, registry: Registry, language: Language) -> Language:
    """For a format or a set of templates, which may print the texts of any plugin of the run."""
    used = plugins_of(record, registry)
    return language.of_plugin(registry.owner(offer).package, _packages(used))


def plugins_of(record: Record, registry: Registry) -> list[Plugin]:
    """Those that the run used and that are installed now."""
    return _installed(record.manifest["plugins"], registry)


def _installed(named: Iterable[Mapping[str, Any]], registry: Registry) -> list[Plugin]:
    wanted = {(each["distribution"], each["name"]) for each in named}
    return [plugin for plugin in registry.plugins if (plugin.distribution, plugin.name) in wanted]


def _packages(plugins: Iterable[Plugin]) -> list[str]:
    return [plugin.package for plugin in plugins if plugin.package]

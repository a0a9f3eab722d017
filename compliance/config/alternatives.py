"""Which settings give way when another is given anew, by a dated section or by `--set`."""

from functools import cached_property
from typing import Any, get_origin

from pydantic import BaseModel

from compliance.config.keys import KeyPath, is_same_setting
from compliance.config.models import model_in
from compliance.config.sections import GasSettings
from compliance.plugin.checks import InputCheck
from compliance.plugin.methods import Method
from compliance.plugin.registry import NotAvailableError, Registry

_OFFERS: dict[str, Any] = {"methods": Method, "checks": InputCheck}


class Alternatives:
    """A setting displaces itself in any unit, and those that its field lists under `in_place_of`."""

    def __init__(self, registry: Registry | None = None) -> None:
        self._given_registry = registry

    @cached_property
    def _registry(self) -> Registry:
        """Plugins are looked for only once one of their settings is given anew."""
        return self._given_registry or Registry()

    def displaced_by(self, path: KeyPath, section: dict[str, Any]) -> list[str]:
        """The keys of `section` that give way to the setting at `path`, which is one of that section's."""
        key = path[-1]
        rivals = [key, *self._declared_rivals(path)]
        # An inner section may be named by a user, as that of a node is, so its name's ending is no unit.
        settings = [name for name, value in section.items() if name == key or not isinstance(value, dict)]
        return [name for name in settings if any(is_same_setting(name, rival) for rival in rivals)]

    def _declared_rivals(self, path: KeyPath) -> list[str]:
        model = self._model_of(path[:-1])
        if model is None:
            return []
        for name, field in model.model_fields.items():
            if is_same_setting(name, path[-1]) and isinstance(field.json_schema_extra, dict):
                rivals: Any = field.json_schema_extra.get("in_place_of", [])
                return [rivals] if isinstance(rivals, str) else list(rivals)
        return []

    def _model_of(self, section: KeyPath) -> type[BaseModel] | None:
        """None for a core section that has no alternatives, and for a section that is not known."""
        if section == ("gas",):
            return GasSettings
        if len(section) < 2 or section[0] not in _OFFERS:
            return None
        group, name, *inner = section
        try:
            offer = self._registry.find(_OFFERS[group], name)
        except NotAvailableError:
            return None
        return _inner_model(offer.settings, inner)


def _inner_model(model: type[BaseModel] | None, names: list[str]) -> type[BaseModel] | None:
    if model is None or not names:
        return model
    field = model.model_fields.get(names[0])
    if field is None:
        return None
    # In a dictionary of sections, the next name is the entry's own.
    names_taken = 2 if get_origin(field.annotation) is dict else 1
    return _inner_model(model_in(field.annotation), names[names_taken:])

"""Sections with faults, made good enough to go on with, so that the input's problems are found in the same round."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from pydantic import ValidationError

from compliance.plugin.settings import Settings

S = TypeVar("S", bound=Settings)
_MOST_TRIES = 4


def without_faults(model: type[S], data: Any, stand_ins: Mapping[str, Any], atmosphere_pa: float | None) -> S | None:
    """The section less each setting that has a fault. `stand_ins` replace required ones. None if that is not enough."""
    kept = copy.deepcopy(data) if isinstance(data, dict) else {}
    for _ in range(_MOST_TRIES):
        try:
            return model.model_validate({**stand_ins, **kept}, context={"atmosphere_pa": atmosphere_pa})
        except ValidationError as error:
            removed = [_remove(kept, fault["loc"]) for fault in error.errors()]
            if not any(removed):
                # The fault is in no one key, or in one that is written with another unit.
                kept = {}
    return None


def _remove(section: dict[str, Any], place: Sequence[Any]) -> bool:
    if not place or place[0] not in section:
        return False
    inner = section[place[0]]
    if not (isinstance(inner, dict) and _remove(inner, place[1:])):
        del section[place[0]]
    return True

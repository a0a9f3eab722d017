"""Settings that a plugin may mean as differences without saying so, and that a project gives in a unit with another zero."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from compliance.basics.units import split_name
from compliance.plugin.settings import Settings, as_written, is_difference

_WORDS_FOR_A_DIFFERENCE = (
    *("tolerance", "step", "spike", "jump", "swing", "rise", "drop", "loss", "change", "margin", "band", "deadband"),
    *("difference", "delta", "deviation", "offset", "bias", "noise", "error", "uncertainty", "hysteresis"),
)


class Shifted(NamedTuple):
    section: str
    written_key: str
    own_key: str
    """The setting's name in the plugin, in whose unit nothing is converted."""


def shifted_differences(value: Any, section: str) -> Iterator[Shifted]:
    """`tolerance_k = 2` for a plugin's plain `tolerance_c` is −271.15. `value` is a section, or what one holds."""
    if isinstance(value, Settings):
        for name, inner in value:
            written = as_written(value, name)
            if written and _looks_like_a_difference(value, name) and _has_another_zero(written.key, name):
                yield Shifted(section, written.key, name)
            yield from shifted_differences(inner, f"{section}.{name}")
    elif isinstance(value, Mapping):
        for name, inner in value.items():
            yield from shifted_differences(inner, f"{section}.{name}")
    elif isinstance(value, list):
        for inner in value:
            yield from shifted_differences(inner, section)


def _looks_like_a_difference(section: Settings, name: str) -> bool:
    words = split_name(name)[0].split("_")
    is_named_so = words[-1] in _WORDS_FOR_A_DIFFERENCE or words[0] == "delta"
    return is_named_so and not is_difference(type(section), name)


def _has_another_zero(written_key: str, name: str) -> bool:
    _, written = split_name(written_key)
    _, own = split_name(name)
    if written is None or own is None:
        return False
    return written.offset != own.offset or written.gauge != own.gauge

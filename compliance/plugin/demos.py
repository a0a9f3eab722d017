"""What a plugin declares about an example project."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

EXAMPLE = "example"
"""The demo that `compliance demo` writes."""


@dataclass(frozen=True)
class Demo:
    name: str
    title: str
    month: str
    files: Callable[[], Mapping[str, str]]
    """The text of each file of the project folder, by name."""
    starter_methods: Sequence[str]
    """What `compliance init` sets up when it is not told."""

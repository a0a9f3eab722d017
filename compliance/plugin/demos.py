"""What a plugin declares about an example project."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

EXAMPLE = "example"
"""The demo that `compliance demo` writes."""


@dataclass(frozen=True)
class Demo:
    """An example project."""

    name: str
    """`compliance demo` writes the one named `example`."""
    title: str
    """What `compliance plugins` says of it."""
    month: str
    """The month that its data covers."""
    files: Callable[[], Mapping[str, str]]
    """Gives the text of each file of the project folder, by name."""
    starter_methods: Sequence[str]
    """What `compliance init` sets up when it is not told."""

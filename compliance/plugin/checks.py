"""What a plugin declares about a check on input tables that other methods read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from compliance.plugin.settings import Settings


@dataclass(frozen=True)
class InputCheck:
    """A check that a project turns on with a `[checks.NAME]` section. It runs before the methods, and changes nothing."""

    name: str
    """The NAME of its section."""
    title: str
    """What `compliance plugins` says of it."""
    tables: Sequence[str]
    """The input tables that it looks at. The project's methods must read each of them."""
    inspect: Callable[[Any], None]
    """A function of the `Inspection`. It flags findings, or raises InputError to stop the run."""
    settings: type[Settings] = Settings
    """The model of its section."""

"""What a plugin declares about report formats and about replacing parts of the report."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class ReportFormat:
    """A kind of file that is written from a stored run."""

    name: str
    """What `--reports`, and `formats` under `[report]`, call it."""
    title: str
    """What `compliance plugins` says of it."""
    write: Callable[[Any], Mapping[str, bytes | str]]
    """A function from the `Report` to the content of each file, by its name. Text is written as UTF-8."""


@dataclass(frozen=True)
class Templates:
    """A folder of Jinja templates that replace parts of the report."""

    name: str
    """What `templates` under `[report]` calls it."""
    title: str
    """What `compliance plugins` says of it."""
    package: str
    """The package that holds the folder: usually `__name__`."""
    folder: str = "templates"
    """It may hold `letterhead.html`, `title.html`, `declaration.html`, `closing.html`, `style.css` and `sections/`."""

"""What a plugin declares about a method."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from compliance.plugin.input_tables import InputTable
from compliance.plugin.settings import Settings


@dataclass(frozen=True)
class ResultTable:
    """A table that users and other methods may rely on. It has at least `columns`, filled in every row."""

    name: str
    meaning: str
    key: tuple[str, ...]
    columns: tuple[str, ...] = ()
    optional: bool = False
    """The method gives it only for some settings or inputs."""
    adds_up: tuple[str, ...] = ()
    """Of a table whose key is `month`: the columns that the yearly summary sums."""


@dataclass(frozen=True)
class Section:
    """A method's part of the report: a Jinja template, found in `package`, with the blocks `headline` and `body`.

    It may add `annex` and `annex_title`. The template gets `report`, and whatever `context` returns.
    """

    package: str
    template: str = "section.html"
    context: Callable[[Any], Mapping[str, Any]] | None = None
    """A function from the `Report` to further names for the template."""


@dataclass(frozen=True)
class Method:
    """A calculation that a project turns on with a `[methods.NAME]` section."""

    name: str
    title: str
    compute: Callable[[Any], None]
    """A function of the `Run`, which makes the result tables."""
    results: Sequence[ResultTable]
    settings: type[Settings] = Settings
    inputs: Sequence[InputTable] | Callable[[Any], Sequence[InputTable]] = ()
    """The tables that it reads from files, or a function from its settings to them."""
    reads: Sequence[str] = ()
    """Result tables of other methods that it needs. The runner orders the methods by these."""
    reads_if_present: Sequence[str] = ()
    section: Section | None = None

    def inputs_for(self, settings: Settings) -> Sequence[InputTable]:
        return self.inputs(settings) if callable(self.inputs) else self.inputs

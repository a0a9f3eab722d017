"""One figure's tree, and how it is printed."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

from compliance.basics.units import convert, unit_label
from compliance.formulas.printing import plain_number

FOLDED = "…"


@dataclass
class Explanation:
    """A figure, the step that made it, and the figures that the step took."""

    kind: str
    name: str
    value: Any
    unit: str | None
    meaning: str
    keys: dict[str, Any] = field(default_factory=dict)
    symbol: str | None = None
    """What the formula above calls it."""
    estimated: bool = False
    equation: str | None = None
    substituted: str | None = None
    clause: str | None = None
    departure: str | None = None
    source: dict[str, Any] | None = None
    """For a reading: file, sheet, row, column, cell and the text as written."""
    notes: list[str] = field(default_factory=list)
    children: list["Explanation"] = field(default_factory=list)
    folded: str | None = None
    """What was left out below this figure."""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def value_in(self, unit: str) -> float:
        return convert(self.value, self.unit or "1", unit)

    def walk(self) -> Iterator["Explanation"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def __str__(self) -> str:
        departures = {(node.clause, node.departure): None for node in self.walk() if node.departure}
        footnotes = [f"† {clause}: {departure}" for clause, departure in departures]
        if any(node.folded == FOLDED for node in self.walk()):
            footnotes.append(f"({FOLDED}) opens when you ask for that figure, or for more --depth.")
        return "\n".join([*self._lines("", ""), *[""] * bool(footnotes), *footnotes])

    def _lines(self, first: str, rest: str) -> Iterator[str]:
        keys = f" [{' '.join(f'{name}={value}' for name, value in self.keys.items())}]" if self.keys else ""
        value = "" if self.kind == "rows" else f" = {quantity(self.value, self.unit)}"
        title = f"{self.symbol}: " * bool(self.symbol) + f"{self.name}{keys}{value}" + " (estimated)" * self.estimated
        yield first + title + (f"  ({self.folded})" if self.folded and not self.children else "")
        bar = "│ " if self.children else "  "
        cited = f"{self.meaning} ({self.clause}){' †' * bool(self.departure)}" if self.clause else None
        for line in (cited, self.equation, self.substituted and f"= {self.substituted}", *self.notes):
            if line:
                yield rest + bar + line
        for child in self.children:
            last = child is self.children[-1] and not self.folded
            yield from child._lines(rest + ("└─ " if last else "├─ "), rest + ("   " if last else "│  "))
        if self.children and self.folded:
            yield f"{rest}└─ {self.folded}"


def quantity(value: Any, unit: str | None) -> str:
    if value is None:
        return "no value"
    return f"{plain_number(value)} {unit_label(unit)}".strip() if unit else str(value)


def cell_name(position: int, row: int) -> str:
    """The spreadsheet name of a cell, from its column counted from 0."""
    letters = ""
    position += 1
    while position:
        position, letter = divmod(position - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row}"

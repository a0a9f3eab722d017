"""One figure's tree, and how it is printed."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

from compliance.basics.units import convert, unit_label
from compliance.formulas.printing import plain_number

FOLDED = "…"
Said = Callable[[str], str]


@dataclass
class Explanation:
    """A figure, the step that made it, and the figures that the step took. Printing it gives the tree as text."""

    kind: str
    """The kind of step, such as `formula`, `aggregate`, `reading` or `setting`."""
    name: str
    """`table.column` for a stored figure. Any other goes by the name of its setting, or by its meaning."""
    value: Any
    """The figure at full precision, in `unit`. None is a gap."""
    unit: str | None
    """The name of the unit, such as `bara`. Text, dates and flags have none."""
    meaning: str
    """What the figure is, in words."""
    keys: dict[str, Any] = field(default_factory=dict)
    """The key of the figure's row, by column."""
    symbol: str | None = None
    """What the formula one level up calls this figure."""
    estimated: bool = False
    """Whether the figure is an estimate, or rests on one."""
    equation: str | None = None
    """The formula in symbols. For an aggregate, what was combined and over how many rows."""
    substituted: str | None = None
    """The formula with numbers in place of its symbols, and its result."""
    clause: str | None = None
    """The source and clause that define the step."""
    departure: str | None = None
    """How the step departs from the printed text of its clause, if it does."""
    source: dict[str, Any] | None = None
    """Where a reading came from: its `file`, `sheet`, `row`, `column`, `cell`, `unit`, and the text as `written`."""
    notes: list[str] = field(default_factory=list)
    """Further lines about the step, such as a formula's constants or the origin of a setting."""
    children: list["Explanation"] = field(default_factory=list)
    """The figures that the step took."""
    folded: str | None = None
    """What was left out below this figure: `…` for levels not opened, `shown above`, or the rest of an aggregate."""

    def to_dict(self) -> dict[str, Any]:
        """The whole tree as dictionaries and lists, ready to be written as JSON."""
        return asdict(self)

    def value_in(self, unit: str) -> float:
        """The figure converted to another unit of the same kind."""
        return convert(self.value, self.unit or "1", unit)

    def walk(self) -> Iterator["Explanation"]:
        """This figure and every figure below it, in the order in which they are printed."""
        yield self
        for child in self.children:
            yield from child.walk()

    def __str__(self) -> str:
        return tree_as_text(self)


def tree_as_text(tree: Explanation, said: Said = str) -> str:
    """`said` translates its words. Names, figures and formulas stay as they are."""
    lines = list(_lines(tree, branch="", indent="", said=said))
    if footnotes := _footnotes(tree, said):
        lines += ["", *footnotes]
    return "\n".join(lines)


def _lines(node: Explanation, branch: str, indent: str, said: Said) -> Iterator[str]:
    """`branch` goes before the node's title, and `indent` before each line after that."""
    yield branch + _title(node, said)
    bar = "│ " if node.children else "  "
    for detail in _details(node, said):
        yield indent + bar + detail
    for child in node.children:
        ends_the_list = child is node.children[-1] and not node.folded
        if ends_the_list:
            yield from _lines(child, indent + "└─ ", indent + "   ", said)
        else:
            yield from _lines(child, indent + "├─ ", indent + "│  ", said)
    if node.children and node.folded:
        yield f"{indent}└─ {said(node.folded)}"


def _title(node: Explanation, said: Said) -> str:
    name = said(node.name) if node.name == node.meaning else node.name
    title = f"{node.symbol}: {name}" if node.symbol else name
    if node.keys:
        keys = " ".join(f"{key}={value}" for key, value in node.keys.items())
        title += f" [{keys}]"
    # A group of rows has no value of its own.
    if node.kind != "rows":
        value = quantity(node.value, node.unit)
        title += f" = {said(value) if node.value is None else value}"
    if node.estimated:
        title += " " + said("(estimated)")
    if node.folded and not node.children:
        title += f"  ({said(node.folded)})"
    return title


def _details(node: Explanation, said: Said) -> Iterator[str]:
    if node.clause:
        footnote_mark = " †" if node.departure else ""
        yield f"{said(node.meaning)} ({_clause(node.clause, said)}){footnote_mark}"
    if node.equation:
        yield said(node.equation) if node.kind == "aggregate" else node.equation
    if node.substituted:
        yield f"= {node.substituted}"
    for position, note in enumerate(filter(None, node.notes)):
        gives_the_place = node.source and position == 0
        yield _reading(note, said) if gives_the_place else said(note)


def _reading(note: str, said: Said) -> str:
    """What stands after the place is the cell's own text."""
    place, colon, written = note.partition(": ")
    return said(place) + colon + written


def _footnotes(tree: Explanation, said: Said) -> list[str]:
    departures = dict.fromkeys((node.clause, node.departure) for node in tree.walk() if node.departure)
    footnotes = [f"† {_clause(str(clause), said)}: {said(departure)}" for clause, departure in departures]
    if any(node.folded == FOLDED for node in tree.walk()):
        footnotes.append(said(f"({FOLDED}) opens when you ask for that figure, or for more --depth."))
    return footnotes


def _clause(clause: str, said: Said) -> str:
    """A source and a place in it are translated apart. The number of an article needs no translation."""
    whole = said(clause)
    return whole if whole != clause else ", ".join(map(said, clause.split(", ", 1)))


def quantity(value: Any, unit: str | None) -> str:
    if value is None:
        return "no value"
    if not unit:
        return str(value)
    return f"{plain_number(value)} {unit_label(unit)}".strip()

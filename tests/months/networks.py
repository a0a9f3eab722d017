"""Small made-up networks, with the gas that enters and leaves them."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Pipe:
    name: str
    start: str
    end: str
    km: float
    mm: float
    zone: str = "North"


@dataclass(frozen=True)
class Link:
    name: str
    kind: str
    start: str
    end: str
    outlet_barg: float | None = None
    """The set point in links.csv. The real one wanders about it."""
    state: str = ""


@dataclass(frozen=True)
class Point:
    name: str
    node: str
    direction: str
    """`entry`, `exit`, `fuel`, or `storage`, which is an exit and an entry by turns."""
    sm3_d: float = 0
    held_barg: float | None = None
    """An entry that holds a pressure feeds in what that takes."""


@dataclass(frozen=True)
class Grid:
    pipes: tuple[Pipe, ...]
    points: tuple[Point, ...]
    links: tuple[Link, ...] = ()
    heights: dict[str, float] = field(default_factory=dict, hash=False)

    @property
    def nodes(self):
        return list(dict.fromkeys(node for each in (*self.pipes, *self.links) for node in (each.start, each.end)))

    @property
    def zones(self):
        return sorted({pipe.zone for pipe in self.pipes})

    def pipe(self, name):
        return next(pipe for pipe in self.pipes if pipe.name == name)


def exits(**million_sm3_d):
    """An exit at each of these nodes, named after it."""
    return tuple(Point(f"Exit {node}", node, "exit", volume * 1e6) for node, volume in million_sm3_d.items())


TRUNK = Grid(
    pipes=(
        Pipe("AB", "A", "B", 45, 700),
        Pipe("BC", "B", "C", 40, 700),
        Pipe("CD", "C", "D", 50, 600, "South"),
        Pipe("DE", "D", "E", 35, 500, "South"),
        Pipe("CF", "C", "F", 30, 400),
    ),
    points=(Point("Import", "A", "entry", held_barg=60), *exits(B=1.5, D=2.5, E=3.5, F=2)),
    heights={"A": 120, "B": 260, "C": 340, "D": 180, "E": 60, "F": 410},
)
"""One entry, a line over a hill, and a branch."""

RING = Grid(
    pipes=(
        Pipe("AB", "A", "B", 40, 700),
        Pipe("BC", "B", "C", 45, 500),
        Pipe("CD", "C", "D", 35, 500, "South"),
        Pipe("BE", "B", "E", 50, 500),
        Pipe("ED", "E", "D", 40, 500, "South"),
        Pipe("CE", "C", "E", 30, 300),
        Pipe("GD", "G", "D", 30, 400, "South"),
    ),
    points=(
        Point("Import", "A", "entry", held_barg=58),
        Point("Field", "G", "entry", 1.5e6),
        *exits(B=1, C=3, D=4, E=2.5),
    ),
)
"""Two loops, and a second entry that is held to a flow."""

STATIONS = Grid(
    pipes=(
        Pipe("AB", "A", "B", 60, 800),
        Pipe("BC", "B", "C", 55, 800),
        Pipe("DE", "D", "E", 60, 700, "South"),
        Pipe("EF", "E", "F", 45, 600, "South"),
        Pipe("GH", "G", "H", 25, 400, "South"),
        Pipe("HI", "H", "I", 20, 400, "South"),
        Pipe("BJ", "B", "J", 40, 400),
        Pipe("SE", "S", "E", 25, 500, "South"),
    ),
    links=(
        Link("Compressor", "compressor", "C", "D", outlet_barg=62),
        Link("Regulator", "regulator", "F", "G", outlet_barg=35),
        Link("Tie", "valve", "J", "H", state="closed"),
    ),
    points=(
        Point("Import", "A", "entry", held_barg=55),
        Point("Fuel", "C", "fuel", 4e4),
        Point("Storage", "S", "storage", 2e6),
        *exits(B=2, J=1.5, E=3, F=4, H=1, I=1.2),
    ),
)
"""A compressor, a regulator, a closed valve, and storage that reverses."""

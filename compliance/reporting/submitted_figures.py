"""For a revision's first page: each headline figure as the submitted report printed it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from compliance.basics.errors import TrailError
from compliance.plugin.registry import Registry
from compliance.reporting.headlines import CANNOT_SHOW, tiles_of_methods
from compliance.reporting.tiles import Tile
from compliance.reporting.translations import language_of
from compliance.trail.record import Record

_Name = tuple[str, str, int]
"""A tile's method, its label, and which of the method's tiles with that label it is."""


@dataclass(frozen=True)
class Submitted:
    run: int
    pairs: list[tuple[Tile, Tile | None]]
    """Each of the revision's figures, and the submitted one if there was any. Empty if that run cannot be read."""
    dropped: list[Tile]
    """The submitted figures that the revision no longer gives."""

    def of(self, tile: Tile) -> Tile | None:
        return next((submitted for revised, submitted in self.pairs if revised is tile), None)

    @property
    def changed_count(self) -> int:
        return sum(submitted is None or submitted.figure != revised.figure for revised, submitted in self.pairs)


def submitted_figures(record: Record, tiles: Sequence[Tile], code: str) -> Submitted | None:
    """None unless the run is a revision. Printed figures are compared, since a tile need not show a stored number."""
    run = record.manifest["revises"]
    if run is None:
        return None
    registry = Registry()
    try:
        original = Record(record.trail, run)
        language = language_of(original, registry, code)
        its_tiles = tiles_of_methods(original, registry, language)
    except TrailError:
        # Damage to another run must not stop this one's report. The page says so, and `verify` names the damage.
        return Submitted(run, [], [])
    if any(tile.label == language.label(CANNOT_SHOW) for tile in its_tiles):
        return Submitted(run, [], [])
    submitted = _by_name([tile for tile in its_tiles if tile.kind == "figure"])
    revised = _by_name(tiles)
    pairs = [(tile, submitted.get(name)) for name, tile in revised.items()]
    return Submitted(run, pairs, [tile for name, tile in submitted.items() if name not in revised])


def _by_name(tiles: Sequence[Tile]) -> dict[_Name, Tile]:
    seen: Counter[tuple[str, str]] = Counter()
    named = {}
    for tile in tiles:
        seen[tile.method, tile.label] += 1
        named[tile.method, tile.label, seen[tile.method, tile.label]] = tile
    return named

"""The run of the month before, and its figures beside this month's. The report and the workbench both show them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from compliance.basics.gasdays import month_before
from compliance.plugin.registry import Registry
from compliance.reporting.headlines import tiles_of_methods
from compliance.reporting.money import currency_in
from compliance.reporting.tiles import Tile
from compliance.reporting.translations import language_of
from compliance.trail.encoding import ROW_NUMBER
from compliance.trail.figures import FigureColumn
from compliance.trail.record import Record
from compliance.trail.signoff import ENDED
from compliance.trail.years import SUMMARY, MonthRun, Year, runs_by_month, standing_run


@dataclass(frozen=True)
class Earlier:
    month: str
    run: MonthRun | None
    stands: bool
    """Whether it is approved or submitted. If none is, `run` is the latest on the whole month that has not ended."""


@dataclass(frozen=True)
class Pair:
    """One figure in both months. A side that lacks it has None."""

    figure: FigureColumn
    now: float | None
    row: int
    before: float | None
    row_before: int | None

    @property
    def difference(self) -> float | None:
        return None if self.now is None or self.before is None else self.now - self.before

    @property
    def percent(self) -> float | None:
        if self.difference is None or not self.before or not self.figure.has_percent:
            return None
        return 100 * self.difference / abs(self.before)


def run_before(record: Record, *, when_made: bool = False) -> Earlier | None:
    """None for a summary, which is of no month.

    `when_made` reads only the entries before the run's own, so that nothing done later changes the answer.
    """
    if SUMMARY in record.manifest:
        return None
    month = month_before(record.manifest["month"])
    runs = runs_by_month(record.trail, Year.named(month[:4]), record.entry.seq if when_made else None)[month]
    if standing := standing_run(runs):
        return Earlier(month, standing, stands=True)
    unapproved = [run for run in runs if not run.is_provisional and run.status not in ENDED]
    return Earlier(month, unapproved[-1] if unapproved else None, stands=False)


def headline_pairs(now: Record, before: Record, tiles: Sequence[Tile], code: str) -> list[tuple[Tile, Pair]]:
    """For the tiles that show a stored number. `code` is their language."""
    stored = [
        (tile, FigureColumn.of(now, tile.table, tile.column))
        for tile in tiles
        if tile.table and now.tables[tile.table]["types"][tile.column] in FigureColumn.TYPES
    ]
    # Such a tile picks one row of many, like the day of the least capacity. Last month's own tile picked another.
    picking = {tile.method for tile, figure in stored if figure.key != ("month",)}
    picked = _rows_picked(before, picking, code) if picking else {}
    return [(tile, pair_of(now, before, figure, tile.row, picked.get(_identity(tile)))) for tile, figure in stored]


def _rows_picked(record: Record, methods: set[str], code: str) -> dict[tuple[str | None, ...], int]:
    """The row of each tile. Tiles that look alike cannot be told apart, and are left out."""
    registry = Registry()
    tiles = tiles_of_methods(record, registry, language_of(record, registry, code), methods)
    identities = [_identity(tile) for tile in tiles]
    return {_identity(tile): tile.row for tile in tiles if identities.count(_identity(tile)) == 1}


def _identity(tile: Tile) -> tuple[str | None, ...]:
    return tile.method, tile.label, tile.table, tile.column


def pair_of(now: Record, before: Record, figure: FigureColumn, number: int, number_before: int | None = None) -> Pair:
    row = now.encoded(figure.table).row(number, named=True)
    if not figure.is_in(before) or currency_in(now, figure) != currency_in(before, figure):
        earlier = {}
    elif number_before is None:
        earlier = _same_row(now, before, figure, row)
    else:
        earlier = before.encoded(figure.table).row(number_before, named=True)
    return Pair(figure, row[figure.column], number, earlier.get(figure.column), earlier.get(ROW_NUMBER))


def _same_row(now: Record, before: Record, figure: FigureColumn, row: dict[str, Any]) -> dict[str, Any]:
    """The row that has the same names in its key. A row of one day or time has no like in another month."""
    types = now.tables[figure.table]["types"]
    if any(types[name] in ("date", "time") for name in figure.key):
        return {}
    found = before.encoded(figure.table).filter(
        pl.lit(True), *(pl.col(name) == row[name] for name in figure.key if name != "month")
    )
    return found.row(0, named=True) if len(found) == 1 else {}

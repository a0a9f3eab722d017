"""Writing a packed run into the trail."""

import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import polars as pl

from compliance.basics.errors import TrailError
from compliance.trail.encoding import ROW_NUMBER
from compliance.trail.record import Record, Row
from compliance.trail.store import Trail

if TYPE_CHECKING:
    from compliance.trail.manifest import PackedRun


class FreshRecord(Record):
    """A run whose tables are still in memory, as they were hashed. Its rows need not be in the database yet."""

    def __init__(self, trail: Trail, run: int, tables: Mapping[str, pl.DataFrame]) -> None:
        super().__init__(trail, run)
        self._encoded.update(tables)

    def first_row_with(self, table: str, column: str) -> Row | None:
        frame = self._encoded[table]
        numbers = frame[ROW_NUMBER].filter(frame[column].is_not_null())
        return frame.row(numbers[0], named=True) if len(numbers) else None

    def _select(self, table: str, columns: Sequence[str], match: Mapping[str, Any]) -> list[tuple[Any, ...]]:
        if None in match.values():
            return []
        equal = (pl.col(name) == (int(value) if isinstance(value, bool) else value) for name, value in match.items())
        return self._encoded[table].lazy().filter(True, *equal).select(columns).collect().rows()


@contextmanager
def recording(trail: Trail, packed: "PackedRun", submitted: Sequence[int]) -> Iterator[Record]:
    """Appends the run's entry at once, and its files and rows on leaving, so the caller can start on its report first."""
    number, stored_with = trail.last_run() + 1, _stored_before(trail, packed.manifest["tables"])
    tables = {
        name: {**about, "stored_with": stored_with.get(name, number)}
        for name, about in packed.manifest["tables"].items()
    }
    revision = {"revision": len(submitted), "revises": submitted[-1] if submitted else None}
    trail.append("run", number, packed.manifest | {"tables": tables} | revision)
    with trail.adding_files(packed.files):
        yield FreshRecord(trail, number, packed.tables)
        for name, frame in packed.tables.items():
            if name not in stored_with:
                trail.add_rows(number, name, tables[name]["key"], frame)


def _stored_before(trail: Trail, tables: Mapping[str, Mapping[str, Any]]) -> dict[str, int]:
    """The input and working tables whose rows an earlier run holds undamaged, and that run."""
    found, records = {}, dict[int, Record]()
    sql = "SELECT table_name, sha256, max(run) FROM trail_tables WHERE stored_with = run AND rows > 0 GROUP BY 1, 2"
    try:
        held = trail.db.execute(sql).fetchall()
    except sqlite3.OperationalError:
        return {}  # An entry that is not JSON. `verify` names it, and it must not stop new runs.
    for name, digest, run in held:
        if name in tables and tables[name]["role"] != "result" and tables[name]["sha256"] == digest:
            with suppress(TrailError):
                earlier = records[run] = records.get(run) or Record(trail, run)
                if earlier.tables[name]["types"] == tables[name]["types"]:
                    earlier.encoded(name)
                    found[name] = run
    return found

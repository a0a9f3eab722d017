"""audit.sqlite: an append-only chain of entries, the files that they name, and the tables of each run."""

import json
import os
import sqlite3
import zlib
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl
from isal import isal_zlib
from sqlite_utils import Database

from compliance.basics.errors import TrailError
from compliance.trail import schema
from compliance.trail.encoding import GENESIS, ROW_NUMBER, as_json, entry_hash, sha256
from compliance.trail.schema import quoted

FILE = "audit.sqlite"
_WAIT_FOR_WRITER_S = 120
_ROWS_IN_MEMORY, _VALUES_PER_STATEMENT = 20_000, 999
_NO_RUNS = "{folder} has no runs yet. Make one with `compliance run DIR --month YYYY-MM`."


@dataclass(frozen=True)
class Entry:
    seq: int
    kind: str
    run: int
    text: str
    previous: str
    hash: str

    @cached_property
    def body(self) -> dict[str, Any]:
        try:
            return json.loads(self.text)
        except ValueError:
            raise TrailError(f"Entry {self.seq} of the trail is damaged: it is not JSON.") from None


class Trail:
    def __init__(self, db: Database, folder: Path) -> None:
        self.db, self.folder = db, folder

    def entries(self, *, run: int | None = None, kind: str | None = None) -> list[Entry]:
        sql = "SELECT seq, kind, run, body, previous, hash FROM trail_entries"
        sql += " WHERE run = coalesce(?, run) AND kind = coalesce(?, kind) ORDER BY seq"
        return [Entry(*row) for row in self.db.execute(sql, [run, kind])]

    def head(self) -> tuple[int, str]:
        return self.db.execute("SELECT seq, hash FROM trail_entries ORDER BY seq DESC LIMIT 1").fetchone() or (
            0,
            GENESIS,
        )

    def last_run(self) -> int:
        return self.db.execute("SELECT coalesce(max(run), 0) FROM trail_entries").fetchone()[0]

    def run_entry(self, run: int | None) -> Entry:
        """The latest run's, unless one is named."""
        last = self.last_run()
        if not last:
            raise TrailError(_NO_RUNS.format(folder=self.folder))
        wanted = last if run is None else run
        if not 0 < wanted <= last or not (found := self.entries(run=wanted, kind="run")):
            raise TrailError(f"There is no run {wanted}: the trail holds runs 1 to {last}.")
        return found[0]

    def packed_file(self, digest: str) -> bytes:
        row = self.db.execute("SELECT zlib FROM trail_files WHERE sha256 = ?", [digest]).fetchone()
        if not row:
            raise TrailError(f"The stored file {digest[:12]} is missing.")
        return row[0]

    def file(self, digest: str) -> bytes:
        try:
            content = zlib.decompress(self.packed_file(digest))
        except (zlib.error, TypeError):
            content = None
        if content is None or sha256(content) != digest:
            raise TrailError(f"The stored file {digest[:12]} was changed: its hash differs.")
        return content

    def append(self, kind: str, run: int, body: Mapping[str, Any]) -> Entry:
        seq, previous = self.head()
        text = as_json(body)
        entry = Entry(seq + 1, kind, run, text, previous, entry_hash(previous, kind, run, text))
        self.db.table("trail_entries").insert(
            {"seq": entry.seq, "kind": kind, "run": run, "body": text, "previous": previous, "hash": entry.hash}
        )
        return entry

    def add_file(self, digest: str, content: bytes) -> None:
        with self.adding_files({digest: content}):
            pass

    @contextmanager
    def adding_files(self, contents: Mapping[str, bytes]) -> Iterator[None]:
        """Stores the files that are new, and compresses them while the caller stores other things."""
        table = self.db.table("trail_files")
        new = [digest for digest in contents if not table.count_where("sha256 = ?", [digest])]
        with ThreadPoolExecutor(1) as thread:
            packing = thread.map(lambda digest: isal_zlib.compress(contents[digest]), new)
            yield
            for digest, packed in zip(new, packing, strict=True):
                table.insert({"sha256": digest, "size": len(contents[digest]), "zlib": packed})

    def add_rows(self, run: int, name: str, key: list[str], encoded: pl.DataFrame) -> None:
        """Columns have no declared type, so SQLite converts nothing: the identifier 0001 stays text."""
        table = self.db.table(name)
        if not table.exists():
            # All at once, since SQLite reads its whole schema again for each column that is added later.
            own = "".join(f"{quoted(column)}, " for column in encoded.columns if column != ROW_NUMBER)
            primary = f"PRIMARY KEY (run, {ROW_NUMBER})"
            self.db.execute(f"CREATE TABLE {quoted(name)} (run INTEGER, {ROW_NUMBER} INTEGER, {own}{primary})")
            schema.forbid_changes(self.db, name)
        held = table.columns_dict
        for column in encoded.columns:
            if column not in held:
                self.db.execute(f"ALTER TABLE {quoted(name)} ADD COLUMN {quoted(column)}")
        if key:
            index = quoted(f"trail_key:{name}:{','.join(key)}")
            self.db.execute(
                f"CREATE INDEX IF NOT EXISTS {index} ON {quoted(name)} (run, {', '.join(map(quoted, key))})"
            )
        filled = encoded.select(values.name for values in encoded if values.null_count() < len(values))
        columns, marks = ", ".join(map(quoted, filled.columns)), ", ".join("?" * filled.width)
        # Many rows to a statement are a third quicker than one.
        for rows in filled.iter_slices(_ROWS_IN_MEMORY):
            cells: list[Any] = [None] * (rows.height * rows.width)
            for position, column_values in enumerate(rows):
                cells[position :: rows.width] = column_values.to_list()
            step = max(_VALUES_PER_STATEMENT // filled.width, 1) * filled.width
            for start in range(0, len(cells), step):
                batch = cells[start : start + step]
                values = ", ".join([f"({run:d}, {marks})"] * (len(batch) // filled.width))
                self.db.conn.execute(f"INSERT INTO {quoted(name)} (run, {columns}) VALUES {values}", batch)


@contextmanager
def _connected(path: Path, mode: str) -> Iterator[Database]:
    try:
        uri = f"{path.resolve().as_uri()}?mode={mode}"
        connection = sqlite3.connect(uri, uri=True, isolation_level=None, timeout=_WAIT_FOR_WRITER_S)
        try:
            yield Database(connection, execute_plugins=False)
        finally:
            connection.close()
    except sqlite3.Error as error:
        mend = {
            "SQLITE_FULL": "Free some disk space and try again.",
            "SQLITE_BUSY": "Wait for the other command to finish, and try again.",
            "SQLITE_READONLY": "Work on a copy of the folder that you may write to.",
            "SQLITE_CANTOPEN": "Check that the folder exists and that you may write to it.",
            "SQLITE_IOERR": "Check the disk and its free space, and try again.",
        }.get("_".join(getattr(error, "sqlite_errorname", "").split("_")[:2]), "If it is damaged, restore a backup.")
        raise TrailError(f"{path} cannot be used: {error}. Nothing was changed. {mend}") from error


@contextmanager
def reading(folder: Path) -> Iterator[Trail]:
    path = folder / FILE
    if not path.is_file():
        raise TrailError(_NO_RUNS.format(folder=folder))
    # Write access lets SQLite roll back what a killed run left half done.
    with _connected(path, "rw" if os.access(path, os.W_OK) else "ro") as db:
        db.execute("PRAGMA query_only = ON")
        if schema.format_of(db) == len(schema.MIGRATIONS):
            yield Trail(db, folder)
            return
        # Reading never changes a trail, so an older format is migrated in a scratch copy.
        scratch = Database(sqlite3.connect("", isolation_level=None), execute_plugins=False)
        try:
            db.conn.backup(scratch.conn)
            schema.migrate(scratch)
            yield Trail(scratch, folder)
        finally:
            scratch.close()


@contextmanager
def writing(folder: Path) -> Iterator[Trail]:
    """One transaction: all that is written inside is stored, or none of it."""
    with _connected(folder / FILE, "rwc") as db:
        db.execute("PRAGMA cache_size = -65536")
        db.execute("BEGIN IMMEDIATE")
        schema.migrate(db)
        yield Trail(db, folder)
        db.execute("COMMIT")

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
from typing import Any, NamedTuple

import polars as pl
from sqlite_utils import Database

from compliance.basics.errors import TrailError
from compliance.basics.origin import InputFile
from compliance.basics.progress import checkpoint, finish_regardless
from compliance.trail import schema, table_rows
from compliance.trail.address import address_of
from compliance.trail.encoding import GENESIS, as_json, entry_hash, sha256

FILE = "audit.sqlite"
_WAIT_FOR_WRITER_S = 120
_WRITING_CACHE_KIB = 256 * 1024
"""A national run fits. Once the cache overflows, nobody can read the trail until the run is stored."""
_NO_RUNS = "{folder} has no runs yet. Make one with `compliance run DIR --month YYYY-MM`."
_ADVICE_BY_ERROR = {
    "SQLITE_FULL": "Free some disk space and try again.",
    "SQLITE_BUSY": "Wait for the other command to finish, and try again.",
    "SQLITE_READONLY": "Work on a copy of the folder that you may write to.",
    "SQLITE_CANTOPEN": "Check that the folder exists and that you may write to it.",
    "SQLITE_IOERR": "Check the disk and its free space, and try again.",
}


class Head(NamedTuple):
    """The entry at which the chain ends, or ended at some time. Its hash covers all the entries before it."""

    seq: int
    hash: str


@dataclass(frozen=True)
class Entry:
    """One link of the chain: a run, or a step of its sign-off."""

    seq: int
    """Its position in the chain, from 1."""
    kind: str
    run: int
    text: str
    """Its body as JSON, exactly as it was hashed."""
    previous: str
    """The hash of the entry before it."""
    hash: str

    @cached_property
    def body(self) -> dict[str, Any]:
        try:
            return json.loads(self.text)
        except ValueError:
            raise TrailError(f"Entry {self.seq} of the trail is damaged: it is not JSON.") from None


class Trail:
    """An open trail, as `reading` and `writing` give it."""

    def __init__(self, db: Database, folder: Path) -> None:
        self.db = db
        self.folder = folder

    def entries(self, *, run: int | None = None, kind: str | None = None) -> list[Entry]:
        """The entries in order: all of them, or those of one run or one kind."""
        sql = "SELECT seq, kind, run, body, previous, hash FROM trail_entries"
        sql += " WHERE run = coalesce(?, run) AND kind = coalesce(?, kind) ORDER BY seq"
        return [Entry(*row) for row in self.db.execute(sql, [run, kind])]

    def head(self) -> Head:
        last = self.db.execute("SELECT seq, hash FROM trail_entries ORDER BY seq DESC LIMIT 1").fetchone()
        return Head(*last) if last else Head(0, GENESIS)

    def last_run(self) -> int:
        return self.db.execute("SELECT coalesce(max(run), 0) FROM trail_entries").fetchone()[0]

    def run_entry(self, run: int | None) -> Entry:
        """The entry that records a run. With no run named, it is the latest run's."""
        last = self.last_run()
        if not last:
            raise TrailError(_NO_RUNS.format(folder=self.folder))
        wanted = last if run is None else run
        # The range is checked first, since SQLite cannot take a number of any size.
        found = self.entries(run=wanted, kind="run") if 0 < wanted <= last else []
        if not found:
            raise TrailError(f"There is no run {wanted}: the trail holds runs 1 to {last}.")
        return found[0]

    def packed_file(self, digest: str) -> bytes:
        """A stored file, still compressed and not checked."""
        row = self.db.execute("SELECT zlib FROM trail_files WHERE sha256 = ?", [digest]).fetchone()
        if not row:
            raise TrailError(f"The stored file {digest[:12]} is missing.")
        return row[0]

    def file(self, digest: str) -> bytes:
        """A stored file, checked against its hash."""
        try:
            content = zlib.decompress(self.packed_file(digest))
        except (zlib.error, TypeError):
            content = None
        if content is None or sha256(content) != digest:
            raise TrailError(f"The stored file {digest[:12]} was changed: its hash differs.")
        return content

    def append(self, kind: str, run: int, body: Mapping[str, Any]) -> Entry:
        head = self.head()
        text = as_json(body)
        digest = entry_hash(head.hash, kind, run, text)
        entry = Entry(seq=head.seq + 1, kind=kind, run=run, text=text, previous=head.hash, hash=digest)
        self.db.table("trail_entries").insert(
            {"seq": entry.seq, "kind": kind, "run": run, "body": text, "previous": entry.previous, "hash": entry.hash}
        )
        return entry

    def add_file(self, digest: str, content: bytes) -> None:
        with self.adding_files({digest: InputFile(digest, content)}):
            # There is nothing else to store while the file is compressed.
            pass

    @contextmanager
    def adding_files(self, files: Mapping[str, InputFile]) -> Iterator[None]:
        """Stores the files that are new, and compresses them while the caller stores other things."""
        table = self.db.table("trail_files")
        new = [digest for digest in files if not table.count_where("sha256 = ?", [digest])]
        with ThreadPoolExecutor(max_workers=1) as thread:
            packing = thread.map(lambda digest: files[digest].compressed(), new)
            yield
            for digest, packed in zip(new, packing, strict=True):
                table.insert({"sha256": digest, "size": files[digest].size, "zlib": packed})

    def add_rows(self, run: int, name: str, key: list[str], encoded: pl.DataFrame) -> None:
        table_rows.prepare_table(self.db, name, encoded.columns, key)
        table_rows.insert_rows(self.db, name, run, encoded)


@contextmanager
def _connected(path: Path, mode: str) -> Iterator[Database]:
    try:
        uri = f"{address_of(path.resolve())}?mode={mode}"
        connection = sqlite3.connect(uri, uri=True, isolation_level=None, timeout=_WAIT_FOR_WRITER_S)
        try:
            yield Database(connection, execute_plugins=False)
        finally:
            connection.close()
    except sqlite3.Error as error:
        raise TrailError(f"{path} cannot be used: {error}. Nothing was changed. {_advice(error)}") from error


def _advice(error: sqlite3.Error) -> str:
    # An extended name, such as SQLITE_IOERR_WRITE, begins with the general one.
    name = getattr(error, "sqlite_errorname", "")
    for general_name, advice in _ADVICE_BY_ERROR.items():
        if name.startswith(general_name):
            return advice
    return "If it is damaged, restore a backup."


@contextmanager
def reading(folder: Path) -> Iterator[Trail]:
    """A project's trail in the current format. Nothing can be written to its file through this."""
    if folder.is_file():
        raise TrailError(
            f"{folder} is a file, and this command needs a project folder. "
            "Give a report's PDF or archive to `compliance verify`, `replay` or `explain`. "
            "To see its tables, unpack the archive: each is a CSV file."
        )
    if not folder.exists():
        raise TrailError(f"{folder} does not exist. Check the name, and the folder that you are in.")
    path = folder / FILE
    if not path.is_file():
        raise TrailError(_NO_RUNS.format(folder=folder))
    # Write access lets SQLite roll back what a killed run left half done.
    mode = "rw" if os.access(path, os.W_OK) else "ro"
    with _connected(path, mode) as db:
        db.execute("PRAGMA query_only = ON")
        if schema.is_readable_as_it_is(db):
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
    """One transaction: all that is written inside is stored, or none of it. After it, work is not cancelled."""
    with _connected(folder / FILE, "rwc") as db:
        # SQLite reads a negative size as kibibytes, and a positive one as pages.
        db.execute(f"PRAGMA cache_size = -{_WRITING_CACHE_KIB}")
        db.execute("BEGIN IMMEDIATE")
        schema.migrate(db)
        yield Trail(db, folder)
        checkpoint()
        db.execute("COMMIT")
    finish_regardless()

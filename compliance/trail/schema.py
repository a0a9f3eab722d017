"""The trail's format, and the migrations that lead to it."""

from collections.abc import Callable
from importlib.resources import files

from sqlite_utils import Database

from compliance.basics.errors import TrailError

APPLICATION_ID = 0x47415343
"""The letters GASC. In the header of an SQLite file, they mark it as a trail."""


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def forbid_changes(db: Database, table: str) -> None:
    """The triggers stop accidents. It is the hash chain that shows deliberate changes."""
    for change in ("UPDATE", "DELETE"):
        trigger = f"trail_no_{change.lower()}_{table}"
        db.execute(
            f"CREATE TRIGGER {quoted(trigger)} BEFORE {change} ON {quoted(table)} "
            "BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END"
        )


def _format_1(db: Database) -> None:
    script = files(__package__).joinpath("format_1.sql").read_text("utf-8")
    # One statement at a time: executescript would commit the open transaction.
    for statement in script.split(";"):
        db.execute(statement)
    forbid_changes(db, "trail_entries")
    forbid_changes(db, "trail_files")
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")


def _format_2(db: Database) -> None:
    """Only the number changes. A version that knows no withdrawal then refuses the trail, and cannot overlook one."""


MIGRATIONS: list[Callable[[Database], None]] = [_format_1, _format_2]
"""Migration n takes format n − 1 to n. It may add; it may not change what an entry's hash covers."""
_NOT_NEEDED_FOR_READING = {_format_2}


def format_of(db: Database) -> int:
    """The number of the trail's format, which is 0 for a database that is still empty."""
    version = db.execute("PRAGMA user_version").fetchone()[0]
    is_ours = db.execute("PRAGMA application_id").fetchone()[0] == APPLICATION_ID
    if not is_ours and (version != 0 or db.table_names()):
        raise TrailError("audit.sqlite is some other program's database. Move it away, or restore the trail.")
    if version > len(MIGRATIONS):
        raise TrailError(
            f"audit.sqlite has format {version}, and this version reads formats up to {len(MIGRATIONS)}. "
            "Install a newer gas-compliance. The trail was not changed."
        )
    return version


def is_readable_as_it_is(db: Database) -> bool:
    """Whether it has all the tables and views of today's format."""
    return set(MIGRATIONS[format_of(db) :]) <= _NOT_NEEDED_FOR_READING


def migrate(db: Database) -> None:
    """To be called inside a transaction, so that a migration happens whole or not at all."""
    for version in range(format_of(db), len(MIGRATIONS)):
        MIGRATIONS[version](db)
        db.execute(f"PRAGMA user_version = {version + 1}")

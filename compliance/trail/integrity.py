"""Whether the trail is as it was written: its chain, files and tables."""

from collections.abc import Iterator, Mapping

from compliance.basics.errors import TrailError
from compliance.trail.encoding import GENESIS, entry_hash
from compliance.trail.record import Record
from compliance.trail.schema import quoted
from compliance.trail.store import Entry, Trail

_STRAY_TABLES_NAMED = 4


def chain_faults(trail: Trail) -> Iterator[str]:
    """Each entry must match its own hash and name the hash of the one before, and no run number may be skipped."""
    entries = trail.entries()
    by_hash = {entry.hash: entry for entry in entries}
    stored_runs = {entry.run for entry in entries if entry.kind == "run"}
    previous = GENESIS
    next_run = 1
    for entry in entries:
        what = f"Entry {entry.seq} ({entry.kind} of run {entry.run})"
        if entry_hash(entry.previous, entry.kind, entry.run, entry.text) != entry.hash:
            yield f"{what} was edited: its hash does not match its content."
        if entry.previous != previous:
            yield f"{what} {_broken_link(entry, by_hash)}."
        elif entry is entries[0] and entry.seq != 1:
            yield f"{what} should be entry 1."
        if entry.kind == "run":
            if entry.run > next_run and next_run not in stored_runs:
                yield f"Run {next_run} is missing."
            next_run = max(next_run, entry.run + 1)
        previous = entry.hash


def _broken_link(entry: Entry, by_hash: Mapping[str, Entry]) -> str:
    """Why the entry does not follow from the one that stands before it."""
    if earlier := by_hash.get(entry.previous):
        return f"is out of order: it was written after entry {earlier.seq}"
    if entry.previous == GENESIS:
        return "is out of order: it was written first"
    return "follows an entry that is missing or was replaced"


def run_faults(record: Record) -> Iterator[str]:
    """Reads each file and table of the run, since reading checks its hash."""
    for file in record.manifest["files"]:
        try:
            record.trail.file(file["sha256"])
        except TrailError as error:
            yield f"Input {file['name']} of run {record.number}: {error}"
    for name in record.tables:
        try:
            record.encoded(name)
        except TrailError as error:
            yield str(error)


def stray_rows(trail: Trail, known: set[tuple[str, int]]) -> Iterator[str]:
    """Rows that no run's entry accounts for, as a trail that was cut short leaves behind.

    `known` holds the pairs of table and run that are accounted for.
    """
    tables_by_run: dict[int, list[str]] = {}
    for table in trail.db.tables:
        if table.name.startswith("trail_") or "run" not in table.columns_dict:
            continue
        for (run,) in trail.db.execute(f"SELECT DISTINCT run FROM {quoted(table.name)}"):
            if (table.name, run) not in known:
                tables_by_run.setdefault(run, []).append(table.name)
    for run, tables in tables_by_run.items():
        names = ", ".join(tables[:_STRAY_TABLES_NAMED])
        yield f"There are rows of run {run} in {names}, and no entry for them: it was deleted, or they were added."

"""Whether the trail is as it was written: its chain, files and tables."""

from collections.abc import Iterator

from compliance.basics.errors import TrailError
from compliance.trail.encoding import GENESIS, entry_hash
from compliance.trail.record import Record
from compliance.trail.schema import quoted
from compliance.trail.store import Trail


def chain_faults(trail: Trail) -> Iterator[str]:
    entries = trail.entries()
    by_hash = {entry.hash: entry for entry in entries}
    previous, runs = GENESIS, 0
    for position, entry in enumerate(entries, 1):
        what = f"Entry {entry.seq} ({entry.kind} of run {entry.run})"
        if entry_hash(entry.previous, entry.kind, entry.run, entry.text) != entry.hash:
            yield f"{what} was edited: its hash does not match its content."
        if entry.previous != previous:
            if earlier := by_hash.get(entry.previous):
                yield f"{what} is out of order: it was written after entry {earlier.seq}."
            elif entry.previous == GENESIS:
                yield f"{what} is out of order: it was written first."
            else:
                yield f"{what} follows an entry that is missing or was replaced."
        elif entry.seq != position and position == 1:
            yield f"{what} should be entry 1."
        if entry.kind == "run":
            if entry.run > runs + 1 and not any(each.kind == "run" and each.run == runs + 1 for each in entries):
                yield f"Run {runs + 1} is missing."
            runs = max(runs, entry.run)
        previous = entry.hash


def run_faults(record: Record) -> Iterator[str]:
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
    """Rows that no run's entry accounts for, as a trail that was cut short leaves behind."""
    strays: dict[int, list[str]] = {}
    for table in trail.db.tables:
        if not table.name.startswith("trail_") and "run" in table.columns_dict:
            for (run,) in trail.db.execute(f"SELECT DISTINCT run FROM {quoted(table.name)}"):
                if (table.name, run) not in known:
                    strays.setdefault(run, []).append(table.name)
    for run, names in strays.items():
        yield f"There are rows of run {run} in {', '.join(names[:4])}, and no entry for them: it was deleted, or they were added."

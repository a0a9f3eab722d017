"""Names of files and sheets: which fit a pattern of the settings, which bear a table's name, and which form a series."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath

from compliance.basics.origin import label_of
from compliance.inputs.words.vocabulary import TABLE_NAMES, normalised
from compliance.inputs.words.wildcards import fits

HIDDEN_OR_LOCK_FILE = (".", "~$")
"""How the names of such files begin."""
LEAST_OF_A_SERIES = 4
"""From this many on, names that differ only in their numbers are listed together."""
_FIRST_ROMANIAN_NAMES = (
    *("conducte", "tronsoane", "noduri", "presiuni", "temperaturi", "debite"),
    *("cantitati", "compozitii", "puncte", "rezervari", "etichete"),
)
"""These rank with the English names, and must not grow: a project may keep another file under any later name."""
_LATER_TABLES = ("metering_points", "pipe_sizes", "outages", "station_units", "instruments", "balance_zones")
"""Tables that some released project did not read, so that it may keep something else under the name."""


def names_of(table: str) -> tuple[str, ...]:
    return (table, *TABLE_NAMES.get(table, ()))


def is_named_for(table: str, name: str) -> bool:
    """`pressures`, `Presiuni`, `pressures-2026-11-09`."""
    names = "|".join(map(re.escape, names_of(table)))
    return re.fullmatch(rf"({names})(_\d+)*", normalised(name)) is not None


def file_is_named_for(table: str, file: str) -> bool:
    """Whether the file, or the folder of the project that it is in, bears the table's name."""
    return is_named_for(table, PurePosixPath(file).with_suffix("").parts[0])


def is_later_name(table: str, name: str) -> bool:
    """Whether it names the table, and earlier releases did not take it to: `Defecte`, but not `leaks` or `Presiuni`."""
    first_names = () if table in _LATER_TABLES else (table, *_FIRST_ROMANIAN_NAMES)
    return is_named_for(table, name) and re.sub(r"(_\d+)+$", "", normalised(name)) not in first_names


def file_has_later_name(table: str, file: str) -> bool:
    return is_later_name(table, PurePosixPath(file).with_suffix("").parts[0])


def is_ignored(patterns: Sequence[str], file: str, sheet: str | None = None) -> bool:
    """A pattern may name the file, a folder that it is in, or one sheet as `file [sheet]`."""
    if not patterns:
        return False
    path = PurePosixPath(file)
    names = [str(each) for each in (path, *path.parents[:-1])]
    for pattern in patterns:
        if any(fits(name, pattern.rstrip("/")) for name in names):
            return True
        if sheet and pattern.endswith("]") and fits(label_of(file, sheet), pattern):
            return True
    return False


def series_of(name: str) -> str:
    """The pattern that fits the name with any numbers: `export *-*.csv`."""
    return re.sub(r"\d+", "*", name)


def first_to_last(names: Sequence[str]) -> str:
    return names[0] if names[0] == names[-1] else f"{names[0]} … {names[-1]}"

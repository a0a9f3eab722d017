"""The receipt: every file, sheet, column and row of the project folder, as read or as not read and why."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from compliance.inputs.folder.coverage import Share
from compliance.inputs.folder.patterns import LEAST_OF_A_SERIES, first_to_last, series_of
from compliance.inputs.folder.unread import OF_THE_SYSTEM, OWN, Unread, in_series
from compliance.inputs.grid import Grid

READ = "read"
NOT_READ = "not read"
SETTINGS = "settings"
ARTWORK = "artwork"
_MOST_NAMES = 8


@dataclass(frozen=True)
class Line:
    file: str
    """With its sheet. Of a series, the first and the last."""
    files: int
    """How many files or sheets the line stands for."""
    what: str
    """`file`, `sheet`, `columns` or `rows`."""
    which: str | None
    """Columns by letter and heading, and rows by number."""
    count: int | None
    status: str
    table: str | None
    """The table that it was read into. If it was not read, the one that it most resembles."""
    column: str | None
    note: str | None
    """What it was read as, or why it was not."""
    methods: str | None = None
    """The methods that would read it, if none of the chosen does."""


def receipt_of(
    others: Mapping[str, str], read: Sequence[tuple[Grid, list[Share]]], unread: Sequence[Unread]
) -> list[Line]:
    """`others` are the files that were read as something other than a table, each with what that is."""
    lines = [Line(name, 1, "file", None, None, READ, None, None, note) for name, note in others.items()]
    for series in _alike(read):
        lines += _read_lines(series)
    quiet = (OWN, OF_THE_SYSTEM)
    lines += map(_unread_line, in_series(each for each in unread if each.reason not in quiet))
    for reason in quiet:
        if names := [each.file for each in unread if each.reason == reason]:
            shown = ", ".join(names) if len(names) <= _MOST_NAMES else first_to_last(names)
            lines.append(Line(shown, len(names), "file", None, None, NOT_READ, None, None, reason))
    return lines


def _unread_line(series: list[Unread]) -> Line:
    first = series[0]
    names = [each.label for each in series]
    shown = ", ".join(names) if len(names) <= _MOST_NAMES else first_to_last(names)
    what = "sheet" if first.sheet else "file"
    return Line(shown, len(series), what, None, None, NOT_READ, first.table, None, first.reason, first.methods)


def _alike(read: Iterable[tuple[Grid, list[Share]]]) -> Iterator[list[tuple[Grid, list[Share]]]]:
    """Daily files with the same columns go together."""
    groups: dict[object, list[tuple[Grid, list[Share]]]] = {}
    for grid, shares in read:
        columns = tuple(replace(share, which=series_of(share.which)) for share in shares if share.what == "columns")
        groups.setdefault((series_of(grid.label), columns), []).append((grid, shares))
    for group in groups.values():
        if len(group) >= LEAST_OF_A_SERIES:
            yield group
        else:
            yield from ([each] for each in group)


def _read_lines(series: list[tuple[Grid, list[Share]]]) -> Iterator[Line]:
    name = first_to_last([grid.label for grid, _ in series])
    fates: dict[Share, list[Share]] = {}
    for _, shares in series:
        for share in shares:
            fates.setdefault(replace(share, which="", count=0), []).append(share)
    for alike in fates.values():
        first = alike[0]
        if first.what == "columns":
            which: str | None = first.which
            count = first.count
        else:
            which = first.which if all(share.which == first.which for share in alike) else None
            count = sum(share.count for share in alike)
        status = READ if first.is_read else NOT_READ
        yield Line(name, len(series), first.what, which, count, status, first.table, first.column, first.note)

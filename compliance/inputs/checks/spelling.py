"""Names that may be one name written in two ways. Each is reported, and none is changed."""

import re
from collections.abc import Iterator
from difflib import get_close_matches

import polars as pl

from compliance.basics.findings import Finding
from compliance.inputs.notes import MISSPELT_GROUP, SIMILAR_NAMES
from compliance.plugin.input_tables import InputTable

_MOST_SUSPECTS = 50
_LEAST_LIKENESS = 0.7
# Digits, a capital letter alone, or a Roman numeral.
_NUMBERING = re.compile(r"\d+|\b[A-Z]\b|\b[IVX]+\b")


def similar_names(table: InputTable, frame: pl.DataFrame) -> Iterator[Finding]:
    """Names in a column of the key that differ only in letter case."""
    for column in table.columns:
        if column.kind != "text" or column.name not in table.key:
            continue
        names = frame[column.name].unique().drop_nulls().sort().to_frame("name")
        groups = names.group_by(lower_case=pl.col("name").str.to_lowercase(), maintain_order=True).agg("name")
        twins = groups.filter(pl.col("name").list.len() > 1)["name"]
        for first, second, *_ in twins:
            yield Finding(SIMILAR_NAMES, table.name, {"table": table.name, "first": first, "second": second})


def misspelt_groups(table: InputTable, frame: pl.DataFrame) -> Iterator[Finding]:
    """Where rows are grouped by a name that no other table lists, as a scenario's are, a slip starts a new group."""
    if not _has_freely_named_groups(table):
        return
    group, member = table.key
    grouped = frame.drop_nulls(table.key).group_by(group, maintain_order=True).agg(member)
    members: dict[str, list[str]] = dict(grouped.iter_rows())
    suspects = [name for name, own in members.items() if len(own) == 1]
    reported: set[str] = set()
    for name in suspects[:_MOST_SUSPECTS]:
        other = _meant_group(name, members)
        # Two groups of one row each may point at each other. That is said once.
        if other is not None and other not in reported:
            reported.add(name)
            yield Finding(MISSPELT_GROUP, table.name, {"table": table.name, "name": name, "other": other})


def _has_freely_named_groups(table: InputTable) -> bool:
    """Whether the key is two names, of a group and of a member, and nothing else checks the group's."""
    free_text = {column.name: column for column in table.columns if column.kind == "text" and not column.choices}
    if len(table.key) != 2 or not all(name in free_text for name in table.key):
        return False
    group, _ = table.key
    return not free_text[group].refers_to


def _meant_group(name: str, members: dict[str, list[str]]) -> str | None:
    """For a group of one row: the group with the nearest name that lacks this row."""
    [member] = members[name]
    lacking = [other for other, own in members.items() if member not in own]
    # `similar_names` reports a difference in letter case.
    candidates = [other for other in lacking if other.lower() != name.lower() and not _numbered_apart(name, other)]
    nearest = get_close_matches(name, candidates, n=1, cutoff=_LEAST_LIKENESS)
    return nearest[0] if nearest else None


def _numbered_apart(first: str, second: str) -> bool:
    """`Winter 1` and `Winter 2` are meant to be two."""
    return _NUMBERING.sub("#", first) == _NUMBERING.sub("#", second)

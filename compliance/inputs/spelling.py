"""Names that may be one name written in two ways. Each is reported, and none is changed."""

import re
from collections.abc import Iterator
from difflib import get_close_matches

import polars as pl

from compliance.basics.findings import Finding
from compliance.inputs.notes import MISSPELT_GROUP, SIMILAR_NAMES
from compliance.plugin.input_tables import InputTable

_MOST_SUSPECTS = 50
_NUMBERING = re.compile(r"\d+|\b[A-Z]\b|\b[IVX]+\b")


def similar_names(table: InputTable, frame: pl.DataFrame) -> Iterator[Finding]:
    for column in (each for each in table.columns if each.kind == "text" and each.name in table.key):
        names = frame[column.name].unique().drop_nulls().sort().to_frame("name")
        for twins in (
            names.group_by(pl.col("name").str.to_lowercase().alias("_"), maintain_order=True)
            .agg("name")
            .filter(pl.col("name").list.len() > 1)["name"]
        ):
            yield Finding(SIMILAR_NAMES, table.name, {"table": table.name, "first": twins[0], "second": twins[1]})


def misspelt_groups(table: InputTable, frame: pl.DataFrame) -> Iterator[Finding]:
    """Where rows are grouped by a name that no other table lists, as a scenario's are, a slip starts a new group."""
    key = [column for name in table.key for column in table.columns if column.name == name]
    if len(key) != 2 or key[0].refers_to or any(column.kind != "text" or column.choices for column in key):
        return
    members = dict(frame.drop_nulls(table.key).group_by(key[0].name, maintain_order=True).agg(key[1].name).iter_rows())
    reported = set[str]()
    for name in [name for name, own in members.items() if len(own) == 1][:_MOST_SUSPECTS]:
        others = [
            other
            for other, own in members.items()
            if members[name][0] not in own and other.lower() != name.lower() and not _numbered_apart(name, other)
        ]
        for other in set(get_close_matches(name, others, 1, 0.7)) - reported:
            reported.add(name)
            yield Finding(MISSPELT_GROUP, table.name, {"table": table.name, "name": name, "other": other})


def _numbered_apart(first: str, second: str) -> bool:
    return _NUMBERING.sub("#", first) == _NUMBERING.sub("#", second)

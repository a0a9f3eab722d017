"""Tags and columns that one table leaves to the others, and that none of them reads."""

from collections.abc import Iterable

from compliance.basics.findings import Finding
from compliance.basics.origin import LeftToOthers, Origin
from compliance.inputs.shapes import notes


def unused_tags(origins: Iterable[Origin]) -> list[Finding]:
    """One export may be read for several tables. What all of them leave is not read at all."""
    by_grid: dict[str, list[LeftToOthers]] = {}
    for origin in origins:
        for label, left in {part.label: part.left_to_others for part in origin.parts}.items():
            by_grid.setdefault(label, []).append(left)
    findings = []
    for label, (first, *others) in by_grid.items():
        unread = set(first.tags).intersection(*(other.tags for other in others))
        if tags := [tag for tag in first.tags if tag in unread]:
            findings.append(Finding(notes.TAGS_OF_NO_TABLE, label, {"file": label, "count": len(tags), "tag": tags[0]}))
        positions = set(first.columns).intersection(*(other.columns for other in others))
        findings += [first.columns[position] for position in sorted(positions)[: notes.MOST_COLUMNS_NAMED]]
    return findings

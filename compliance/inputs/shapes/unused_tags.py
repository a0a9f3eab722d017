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
        needing_columns = [tag for tag in first.tags_needing_columns if tag in unread]
        of_no_table = [tag for tag in first.tags if tag in unread and tag not in needing_columns]
        for rule, tags in ((notes.TAGS_OF_NO_TABLE, of_no_table), (notes.TAGS_NEEDING_COLUMNS, needing_columns)):
            if tags:
                findings.append(Finding(rule, label, {"file": label, "count": len(tags), "tag": tags[0]}))
        positions = set(first.columns).intersection(*(other.columns for other in others))
        findings += [first.columns[position] for position in sorted(positions)[: notes.MOST_COLUMNS_NAMED]]
    return findings

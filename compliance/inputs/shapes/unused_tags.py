"""Tags that an export has, and that the table of tags knows, but that no table reads."""

from collections.abc import Iterable

from compliance.basics.findings import Finding
from compliance.basics.origin import Origin
from compliance.inputs.shapes import notes
from compliance.inputs.shapes.historian import TAGS_LEFT


def unused_tags(origins: Iterable[Origin]) -> list[Finding]:
    """Each table that is read from an export lists the tags that it leaves to others. These are in every list."""
    left: dict[str, list[str]] = {}
    for origin in origins:
        for label, tags in {part.label: part.detected.get(TAGS_LEFT, []) for part in origin.parts}.items():
            here = set(tags)
            left[label] = [tag for tag in left.get(label, tags) if tag in here]
    return [
        Finding(notes.TAGS_OF_NO_TABLE, label, {"file": label, "count": len(tags), "tag": tags[0]})
        for label, tags in left.items()
        if tags
    ]

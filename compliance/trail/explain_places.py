"""The headings of an input table's parts, as the trail stores them, back in the form that knows their cells."""

from collections.abc import Mapping
from typing import Any

from compliance.basics.origin import NO_COLUMN, Heading, Span, Stated


def stored_heading(part: Mapping[str, Any], column: str) -> Heading | None:
    """None if the part has no such column. A plain heading is stored without `stated` and `spans`."""
    stored = part["headings"].get(column)
    if not stored:
        return None
    heading = Heading(
        text=stored["text"],
        position=stored["position"],
        unit=stored["unit"],
        scale=stored["scale"],
        shift=stored["shift"],
        using=stored["using"],
        stated=tuple(Stated(**each) for each in stored.get("stated", ())),
        spans=tuple(Span(*each) for each in stored.get("spans", ())),
    )
    is_absent = heading.position == NO_COLUMN and not heading.stated and not heading.spans
    return None if is_absent else heading

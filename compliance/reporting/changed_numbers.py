"""How the report and the workbench show an input number that differs between two runs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from compliance.reporting.language import Language
from compliance.reporting.view import GAP

_SIDES = ("before", "after")


@dataclass(frozen=True)
class ChangedNumber:
    """The values as the runs read them. The file's 845,372 may be of thousands, or have a decimal comma."""

    before: str
    after: str
    unit: str
    written: str
    """The file's own texts and units. It is empty if they say the same."""


def numbers_of(cell: Mapping[str, Any], language: Language) -> ChangedNumber:
    """`cell` is a row of `Diff.cells` that is of a number."""
    values = [cell[f"{side}_value"] for side in _SIDES]
    read = [GAP if value is None else language.exact(value) for value in values]
    unit = language.unit(cell["value_unit"])
    texts = [cell[side] or GAP for side in _SIDES]
    units = [cell[f"{side}_unit"] for side in _SIDES]
    if texts == read and set(units) <= {cell["value_unit"], None}:
        return ChangedNumber(read[0], read[1], unit, "")
    written = [_with_unit(text, language.unit(its_unit)) for text, its_unit in zip(texts, units, strict=True)]
    return ChangedNumber(read[0], read[1], unit, " → ".join(written))


def _with_unit(text: str, unit: str) -> str:
    """In brackets, since a unit may begin with a number, as 10³ Sm³ does."""
    return f"{text} [{unit}]" if unit else text

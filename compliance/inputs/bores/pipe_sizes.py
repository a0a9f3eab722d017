"""A pipe's size as a register writes it: `DN 600`, `24"`, `20 3/4"` or `610x8`."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

from compliance.basics.citations import Source
from compliance.inputs.words import vocabulary
from compliance.inputs.words.stated_units import stated_in

STANDARD = Source(
    "ASME B36.10M",
    "ASME B36.10M-2004, Welded and Seamless Wrought Steel Pipe, as tabulated in the Python library fluids",
).at("outside diameters")
MM_PER_INCH = 25.4
# By the nominal size in inches. From 14 on, the outer diameter is the size itself, rounded.
OUTER_DIAMETERS_MM = {
    0.5: 21.3, 0.75: 26.7, 1: 33.4, 1.25: 42.2, 1.5: 48.3, 2: 60.3, 2.5: 73, 3: 88.9, 3.5: 101.6, 4: 114.3, 5: 141.3,
    6: 168.3, 8: 219.1, 10: 273, 12: 323.8, 14: 355.6, 16: 406.4, 18: 457, 20: 508, 22: 559, 24: 610, 26: 660, 28: 711,
    30: 762, 32: 813, 34: 864, 36: 914, 38: 965, 40: 1016, 42: 1067, 44: 1118, 46: 1168, 48: 1219,
}  # fmt: skip
# Any other DN is 25 times its size in inches.
_INCHES_OF_SMALL_DN = {15: 0.5, 20: 0.75, 32: 1.25, 40: 1.5, 65: 2.5, 80: 3, 90: 3.5}
_DN_PER_INCH = 25
_LEAST_TRUE_SIZE_IN = 14
# Under a heading DN, a number below this is no DN but inches.
_LEAST_DN = 15

_NUMBER = r"\d+(?:[.,]\d+)?"
_INCH_MARK = r"\"|”|″|“|''|′′|’’|in\.?|inch(?:es)?|[țţt]oli?"
_SIZE = re.compile(
    rf"(?:(?P<dn>dn)|(?P<nps>nps)|[øφ⌀∅])?\s*(?P<whole>{_NUMBER}(?!\d*/))?[ -]*(?:(?P<over>\d+)/(?P<under>[1-9]\d*))?"
    rf"\s*(?:(?P<inch>{_INCH_MARK})|(?P<mm>mm))?(?:\s*[x×*]\s*(?P<wall>{_NUMBER})\s*(?:mm)?)?(?:\s*\(.*\))?"
)
_INCHES_IN_A_HEADING = re.compile(r"\"|”|″|''|\b[țţt]oli\b|\bnps\b", re.IGNORECASE)
_GROUPED = re.compile(r"1[.,]\d{3}")

Meaning = Literal["nominal", "outer", "inner"]


@dataclass(frozen=True)
class Size:
    meaning: Meaning
    value: float
    """In inches if it is nominal, and otherwise in millimetres."""
    wall_mm: float | None = None
    is_dn: bool = False

    def outer_mm(self) -> float | None:
        """None for a bore, and for a nominal size that is in no standard."""
        if self.meaning != "nominal":
            return self.value if self.meaning == "outer" else None
        if self.value in OUTER_DIAMETERS_MM:
            return OUTER_DIAMETERS_MM[self.value]
        is_whole = self.value % 1 == 0
        # A size such as 12 3/4" is the outer diameter itself.
        if (is_whole and self.value >= _LEAST_TRUE_SIZE_IN) or not (is_whole or self.is_dn):
            return self.value * MM_PER_INCH
        return None


def is_nominal_heading(heading: str) -> bool:
    """`DN`, `Diametru nominal`, `Diametru (țoli)`; but `diameter_in` is a bore."""
    name = vocabulary.normalised(heading)
    if vocabulary.INNER.search(name) or vocabulary.OUTER.search(name):
        return False
    return bool(vocabulary.NOMINAL.search(name) or _INCHES_IN_A_HEADING.search(heading))


def is_marked(text: str) -> bool:
    """Whether a cell is a size, and more than a plain number."""
    found = _SIZE.fullmatch(_plain(text))
    return found is not None and bool(found["whole"] or found["over"]) and not re.fullmatch(_NUMBER, text)


def size_in(text: str, heading: str) -> Size | None:
    """None if the cell is no size, or if neither it nor its heading says what kind of size it is."""
    found = _SIZE.fullmatch(_plain(text))
    if not found or not (found["whole"] or found["over"]):
        return None
    number = _decimal(found["whole"] or "0") + int(found["over"] or 0) / int(found["under"] or 1)
    wall = _decimal(found["wall"]) if found["wall"] else None
    unit = _unit(found, heading)
    if unit in ("dn", "mm") and _GROUPED.fullmatch(found["whole"] or ""):
        # No pipe is a millimetre across.
        number = round(number * 1000)
    name = vocabulary.normalised(heading)
    says_inner = vocabulary.INNER.search(name) is not None or name == "diameter_in"
    if unit == "dn":
        inches = _INCHES_OF_SMALL_DN.get(int(number), number / _DN_PER_INCH)
        return Size("nominal", inches, wall, is_dn=True) if number >= _LEAST_DN else None
    if unit == "in" and says_inner and not found["nps"] and wall is None:
        return Size("inner", number * MM_PER_INCH)
    if unit == "in":
        return Size("nominal", number, wall)
    if unit == "mm":
        return Size("outer" if wall is not None or vocabulary.OUTER.search(name) else "inner", number, wall)
    return None


def _unit(found: re.Match[str], heading: str) -> str | None:
    """`dn`, `in` or `mm`: from the cell, or else from its heading."""
    if found["inch"] or found["nps"] or found["over"]:
        return "in"
    if found["dn"]:
        return "dn"
    stated = [unit.name for unit in stated_in(heading)[1]]
    if found["wall"] and stated != ["in"]:
        return "mm"
    if not found["mm"] and (stated == ["in"] or _INCHES_IN_A_HEADING.search(heading)):
        return "in"
    if is_nominal_heading(heading):
        return "dn"
    return "mm" if found["mm"] or stated == ["mm"] else None


def _plain(text: str) -> str:
    """`20¾"` is `20 3/4"`."""
    spaced = re.sub(r"([¼-¾⅛-⅞])", r" \1", text)
    return unicodedata.normalize("NFKC", spaced).replace("⁄", "/").lower().strip()


def _decimal(text: str) -> float:
    return float(text.replace(",", "."))

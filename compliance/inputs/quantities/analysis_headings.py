"""What a heading of a gas analysis names: a component and how it is given, or something else that bulletins carry."""

import re
from dataclasses import dataclass
from typing import Literal

from compliance.inputs.words.vocabulary import normalised
from compliance.physics.component_names import identify

Basis = Literal["percent", "ppm", "fraction", "unstated", "volume", "mass"]
BASES: tuple[Basis, ...] = ("percent", "fraction", "unstated", "ppm", "volume", "mass")
"""Where a bulletin gives a component in several ways, the first of these is read."""

_PATTERNS: dict[Basis, str] = {
    "mass": r"\b(mas([aă]|s|ic\w*)\b|wt|weight|w/w|m/m|ppmw|[mµu]?g\s*/\s*\w+|grav\w*)",
    "ppm": r"\bppm(v|mol)?\b",
    "volume": r"\b(vol\w*|v/v)",
    "percent": r"%|\b(percent|procent\w*|pct)\b",
    "fraction": r"\b(frac[tțţ]\w*|mol\s*/\s*mol)",
}
_UNIT_WORDS = re.compile("|".join([*_PATTERNS.values(), r"\bmol(e|i|ar[aăe]?)?\b", r"^x\s"]), re.IGNORECASE)
# Figures that a chromatograph works out, and what it logs of itself. These are whole words or their beginnings.
_PROPERTY = re.compile(
    r"(^|_)(pc[si]|[gn]cv|[hl]hv|[gn]hv|h[si]|cv|w[is]?|iw|z|zb|sg|rd|d|m|mm|mw|mn|t|p|nr|no|id|crt|sum|suma|um|mg|"
    r"kwh|mj|kcal|btu|kg|barg?|bara|an|luna|ora|hour|time|zi|day|run|cod|code)(_|$)"
    r"|(^|_)(wobbe|dens|total|calor|heat|puter|compres|rou[ae]|dew|masa_mol|molar_mass|molec|gravity|temp|pres|sulf|"
    r"sulph|mercap|metanic|methane_n|cifra|num[ab]|buletin|serial|stream|status|stare|quality|calitate|alarm|debit|"
    r"flow|volum|energ|factor|umid|odor)"
)
_STATISTIC = re.compile(
    r"(medi[ae]|mediu|average|avg|mean|min|minim\w*|max|maxim\w*|total|suma?|limit[ae]?|spec\w*)"
    r"(_(lunar[ae]?|lunii|month|monthly|ponderata|admis\w*))?"
)


@dataclass(frozen=True)
class Amount:
    """A heading that names a component."""

    component: str
    """As it was written, without its unit."""
    basis: Basis


def basis_in(text: str) -> Basis:
    spaced = text.replace("_", " ")
    stated = (basis for basis, pattern in _PATTERNS.items() if re.search(pattern, spaced, re.IGNORECASE))
    return next(stated, "unstated")


def without_unit(text: str) -> str:
    """`CH4 [% mol]` is `CH4`."""
    bare = _UNIT_WORDS.sub(" ", text.replace("_", " "))
    return " ".join(re.sub(r"[(\[][\s./]*[)\]]", " ", bare).split()).strip(" ,;:/.-")


def amount_named(text: str | None) -> Amount | None:
    if not text:
        return None
    name = without_unit(text)
    return Amount(name, basis_in(text)) if name and identify(name).species else None


def is_property(text: str) -> bool:
    return _PROPERTY.search(normalised(text)) is not None


def is_statistic(text: str) -> bool:
    """`Media`, `Max` or `Limită`: a row or column that is no analysis."""
    return _STATISTIC.fullmatch(normalised(text)) is not None

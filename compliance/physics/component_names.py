"""Components as laboratories name them: in English, Romanian, French and Russian, and by formula."""

import re
import unicodedata
from typing import NamedTuple

_NAMES = {
    "methane": "CH4, C1, metan, метан",
    "ethane": "C2H6, C2, etan, этан",
    "propane": "C3H8, C3, propan, пропан",
    "n_butane": "butane, n-C4, n-C4H10, normal butane, butan, n-butan, normal butan, бутан, н-бутан",
    "isobutane": "i-butane, i-C4, iso-C4, i-C4H10, 2-methylpropane, izobutan, isobutan, i-butan, изобутан, и-бутан",
    "n_pentane": "pentane, n-C5, n-C5H12, normal pentane, pentan, n-pentan, normal pentan, пентан, н-пентан",
    "isopentane": "i-pentane, i-C5, iso-C5, i-C5H12, 2-methylbutane, izopentan, isopentan, i-pentan, изопентан",
    "neopentane": "neo-C5, neo-C5H12, 2,2-dimethylpropane, neopentan, неопентан",
    "n_hexane": "hexane, n-C6, n-C6H14, hexan, n-hexan, гексан, н-гексан",
    "n_heptane": "heptane, n-C7, n-C7H16, heptan, n-heptan, гептан",
    "n_octane": "octane, n-C8, n-C8H18, octan, n-octan, октан",
    "n_nonane": "nonane, n-C9, n-C9H20, nonan, n-nonan, нонан",
    "n_decane": "decane, n-C10, n-C10H22, decan, n-decan, декан",
    "hydrogen": "H2, hidrogen, hydrogène, водород",
    "water": "H2O, water vapour, water vapor, apă, vapori de apă, eau, вода",
    "hydrogen_sulphide": "H2S, hydrogen sulfide, hidrogen sulfurat, sulfure d'hydrogène, сероводород",
    "carbon_monoxide": "CO, monoxid de carbon, oxid de carbon, monoxyde de carbone, оксид углерода",
    "helium": "He, heliu, гелий",
    "argon": "Ar, аргон",
    "nitrogen": "N2, azote, azot, азот",
    "oxygen": "O2, oxigen, oxygène, кислород",
    "carbon_dioxide": "CO2, dioxid de carbon, bioxid de carbon, dioxyde de carbone, диоксид углерода, углекислый газ",
}
_GROUPS = {
    "n_butane": "C4, C4H10, butanes, butani",
    "n_pentane": "C5, C5H12, C5+, pentanes, pentanes+, pentani",
    "n_hexane": "C6, C6H14, C6+, n-C6+, hexanes, hexane+, hexanes+, hexani, hexan+, hexani+, гексаны, 2-methylpentane, "
    "3-methylpentane, 2,2-dimethylbutane, 2,3-dimethylbutane, i-C6",
    "n_heptane": "C7, C7H16, C7+, heptanes, heptane+, heptanes+, heptani",
    "n_octane": "C8, C8H18, C8+, octanes, octanes+, octani",
    "n_nonane": "C9, C9H20, C9+, nonanes, nonanes+",
    "n_decane": "C10, C10H22, C10+, decanes, decanes+",
    "oxygen": "O2+Ar, Ar+O2, O2/Ar, oxygen+argon",
}


def _plain(name: str) -> str:
    """Without case, accents, spaces and hyphens; subscript digits become digits."""
    return re.sub(r"[^\w+]|_", "", unicodedata.normalize("NFKD", name).casefold()).replace("plus", "+")


class Identity(NamedTuple):
    species: str | None
    """The component that a name is counted as."""
    lumped: bool
    """Whether the name stands for a group that is lumped into that component."""


_UNKNOWN = Identity(None, lumped=False)


def _known_names() -> dict[str, Identity]:
    known = {}
    for species, names in _NAMES.items():
        for name in [*names.split(", "), species]:
            known[_plain(name)] = Identity(species, lumped=False)
    for species, names in _GROUPS.items():
        for name in names.split(", "):
            known[_plain(name)] = Identity(species, lumped=True)
    return known


_KNOWN = _known_names()


def identify(name: str) -> Identity:
    if found := _KNOWN.get(_plain(name)):
        return found
    # "Methane (CH4)" names it twice, and both must agree.
    parts = [_KNOWN.get(_plain(part), _UNKNOWN) for part in re.split(r"[()\[\]]", name) if part.strip()]
    if len({part.species for part in parts}) != 1:
        return _UNKNOWN
    return Identity(parts[0].species, lumped=any(part.lumped for part in parts))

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
    "n_hexane": "C6, C6H14, C6+, n-C6+, C6H14+, hexanes, hexane+, hexanes+, hexani, hexan+, hexani+, гексаны, 2-methylpentane, "
    "3-methylpentane, 2,2-dimethylbutane, 2,3-dimethylbutane, i-C6",
    "n_heptane": "C7, C7H16, C7+, heptanes, heptane+, heptanes+, heptani",
    "n_octane": "C8, C8H18, C8+, octanes, octanes+, octani",
    "n_nonane": "C9, C9H20, C9+, nonanes, nonanes+",
    "n_decane": "C10, C10H22, C10+, decanes, decanes+",
    "oxygen": "O2+Ar, Ar+O2, O2/Ar, oxygen+argon",
}
# There are no constants for these, so each is counted as the normal alkane with as many carbon atoms.
_RINGS = {
    "n_pentane": "cyclopentane, ciclopentan, циклопентан",
    "n_hexane": "benzene, C6H6, benzen, benzol, бензол, cyclohexane, C6H12, ciclohexan, c-C6, cyclo-C6, циклогексан, "
    "methylcyclopentane, metilciclopentan",
    "n_heptane": "toluene, C7H8, toluen, methylbenzene, толуол, methylcyclohexane, metilciclohexan",
    "n_octane": "xylene, xylenes, o-xylene, m-xylene, p-xylene, C8H10, xilen, xileni, ethylbenzene, etilbenzen",
}
_HEAVY = ("n_hexane", "n_heptane", "n_octane", "n_nonane", "n_decane")
_SPLIT = re.compile(
    r"(?P<group>.*?(?:\+|plus))[\s_(\[]*(?P<shares>[\d.,]+(?:\s*[/:-]\s*[\d.,]+)+)[\s%)\]]*", re.IGNORECASE
)
# The usual 47/35/17 is cut short from 47.47/35.34/17.19.
_SHARES_ADD_UP_TO = (98, 102)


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
    for species, names in (*_GROUPS.items(), *_RINGS.items()):
        for name in names.split(", "):
            known[_plain(name)] = Identity(species, lumped=True)
    return known


_KNOWN = _known_names()
_RING_NAMES = {_plain(name) for names in _RINGS.values() for name in names.split(", ")}


def identify(name: str) -> Identity:
    if found := _KNOWN.get(_plain(name)):
        return found
    if shares := split_of(name):
        return Identity(next(iter(shares)), lumped=True)
    # "Methane (CH4)" and "Metan CH4" name it twice, and both must agree.
    for parts in (re.split(r"[()\[\]]", name), name.rsplit(maxsplit=1), name.split(maxsplit=1)):
        known = [_KNOWN.get(_plain(part), _UNKNOWN) for part in parts if part.strip()]
        if len({part.species for part in known}) == 1 and known[0].species:
            return Identity(known[0].species, lumped=any(part.lumped for part in known))
    return _UNKNOWN


def in_words(species: str) -> str:
    """As a reader writes it: n-hexane, or carbon dioxide."""
    return re.sub("^n_", "n-", species).replace("_", " ")


def is_ring(name: str) -> bool:
    """Whether it is an aromatic or a cycloalkane."""
    return any(_plain(part) in _RING_NAMES for part in (name, *re.split(r"[()\[\]\s]", name)))


def split_of(name: str) -> dict[str, float]:
    """The shares of a peak such as `C6+ 47/35/17`, by species. They add up to 1. Empty for any other name."""
    found = _SPLIT.fullmatch(name.strip())
    first = _KNOWN.get(_plain(found["group"]), _UNKNOWN).species if found else None
    if not found or first not in _HEAVY:
        return {}
    try:
        stated = [float(share.replace(",", ".")) for share in re.split(r"[/:-]", found["shares"])]
    except ValueError:
        return {}
    species = _HEAVY[_HEAVY.index(first) :]
    least, most = _SHARES_ADD_UP_TO
    if len(stated) > len(species) or not least <= sum(stated) <= most:
        return {}
    return {each: share / sum(stated) for each, share in zip(species, stated, strict=False) if share}

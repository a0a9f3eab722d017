"""Units, the suffixes that name them, and conversion within one kind of quantity."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

ATMOSPHERE_PA = 101_325.0
STANDARD_K = 288.15
NORMAL_K = 273.15
_SM3_PER_NM3 = STANDARD_K / NORMAL_K
_PSI = 6894.757293168362
_KGF_CM2 = 98_066.5
_HOUR = 3600.0
_DAY = 86_400.0
_KWH = 3.6e6


@dataclass(frozen=True)
class Unit:
    """`factor * value + offset` is the value in the SI unit of its kind."""

    name: str
    kind: str
    factor: float = 1.0
    offset: float = 0.0
    suffix: str | None = None
    gauge: bool = False


def _kind(kind: str, factors: dict[str, float], *, gauge: bool = False) -> list[Unit]:
    return [Unit(name, kind, factor, suffix=_suffix(name), gauge=gauge) for name, factor in factors.items()]


def _suffix(unit_name: str) -> str:
    """`Sm3/h` is `sm3_h`, and `kgf/cm2` is `kgfcm2`."""
    return unit_name.lower().replace("kgf/", "kgf").replace("/", "_")


_PRESSURES = {"bar": 1e5, "kPa": 1e3, "MPa": 1e6, "psi": _PSI, "kgf/cm2": _KGF_CM2}
_UNITS = [
    Unit("Pa", "pressure"),
    Unit("atm", "pressure", ATMOSPHERE_PA),
    *_kind("pressure", {f"{name}a": factor for name, factor in _PRESSURES.items()}),
    *_kind("pressure", {f"{name}g": factor for name, factor in _PRESSURES.items()}, gauge=True),
    *_kind("pressure difference", {**_PRESSURES, "mbar": 100}),
    Unit("°C", "temperature", offset=NORMAL_K, suffix="c"),
    *_kind("temperature", {"K": 1}),
    Unit("ΔK", "temperature difference", suffix="delta_k"),
    *_kind("length", {"km": 1e3, "m": 1, "mm": 1e-3, "in": 0.0254}),
    *_kind("area", {"m2": 1, "cm2": 1e-4, "mm2": 1e-6}),
    *_kind("geometric volume", {"m3": 1}),
    *_kind("gas volume", {"Sm3": 1, "Nm3": _SM3_PER_NM3}),
    *_kind("gas flow", {"Sm3/h": 1 / _HOUR, "Nm3/h": _SM3_PER_NM3 / _HOUR}),
    *_kind("gas flow", {"Sm3/d": 1 / _DAY, "Nm3/d": _SM3_PER_NM3 / _DAY, "Sm3/s": 1, "Nm3/s": _SM3_PER_NM3}),
    *_kind("power", {"kWh/d": _KWH / _DAY, "kWh/h": 1e3, "MWh/d": 1e3 * _KWH / _DAY, "kW": 1e3, "MW": 1e6}),
    Unit("W", "power"),
    *_kind("energy", {"kWh": _KWH, "MWh": 1e3 * _KWH, "GWh": 1e6 * _KWH, "MJ": 1e6, "GJ": 1e9}),
    *_kind("calorific value", {"kWh/Sm3": _KWH, "kWh/Nm3": _KWH / _SM3_PER_NM3, "MWh/Sm3": 1e3 * _KWH}),
    *_kind("calorific value", {"MJ/Sm3": 1e6, "MJ/Nm3": 1e6 / _SM3_PER_NM3}),
    *_kind("mass", {"kg": 1, "t": 1e3}),
    *_kind("mass flow", {"kg/s": 1, "kg/h": 1 / _HOUR}),
    *_kind("density", {"kg/m3": 1}),
    *_kind("content of gas", {"mg/Sm3": 1e-6, "mg/Nm3": 1e-6 / _SM3_PER_NM3}),
    *_kind("content of gas", {"g/Sm3": 1e-3, "g/Nm3": 1e-3 / _SM3_PER_NM3}),
    *_kind("content of liquid", {"mg/l": 1e-3, "g/l": 1}),
    # Parts per million by moles. It is no `ratio`, or every margin and efficiency would be offered it.
    *_kind("trace fraction", {"ppm": 1e-6}),
    Unit("Ω·m", "resistivity", suffix="ohm_m"),
    Unit("Ω·cm", "resistivity", 0.01, suffix="ohm_cm"),
    *_kind("molar mass", {"kg/kmol": 1, "g/mol": 1}),
    *_kind("specific energy", {"J/kg": 1, "kJ/kg": 1e3}),
    *_kind("actual flow", {"m3/s": 1, "m3/h": 1 / _HOUR}),
    *_kind("velocity", {"m/s": 1}),
    *_kind("duration", {"s": 1, "h": _HOUR, "d": _DAY}),
    Unit("min", "duration", 60, suffix="minutes"),
    Unit("1", "ratio"),
    Unit("%", "ratio", 0.01, suffix="percent"),
]
_ONLY_IF_DECLARED = ("ppm", "mg/l", "g/l", "Ω·cm")
"""Plugins of earlier releases have pure numbers under such names as `h2s_ppm`."""
FREELY_NAMED_KINDS = ("content of gas", "content of liquid", "trace fraction", "resistivity")
"""Plugins of earlier releases have these in columns whose names have no ending."""
_BY_NAME = {unit.name: unit for unit in _UNITS}
_BY_SUFFIX = {unit.suffix: unit for unit in _UNITS if unit.suffix}
_LONGEST_FIRST = sorted(_BY_SUFFIX, key=len, reverse=True)

# Patterns of the words for each multiple, as a heading in plain form has them: `10³` is `103`, and `10^6` is `10_6`.
MULTIPLE_WORDS = {
    "thousand": r"mii|mie|thousands?|ths|000s?|(?:x_?)?(?:1_?000|10_?3|1?0?e3)",
    "million": r"mil|mill?ions?|milioane|mio|mln|(?:x_?)?(?:1_?000_?000|10_?6|1?0?e6)",
    "billion": r"mld|miliarde|billions?|bn|(?:x_?)?10_?9",
}
_POWERS = {"thousand": ("10³", 1e3), "million": ("10⁶", 1e6), "billion": ("10⁹", 1e9)}
_COUNTED_IN_MULTIPLES = ("gas volume", "gas flow", "geometric volume", "actual flow", "energy", "power", "mass")
MULTIPLES = {
    f"{word}_{unit.suffix}": Unit(
        f"{power} {unit.name}", unit.kind, unit.factor * times, suffix=f"{word}_{unit.suffix}"
    )
    for word, (power, times) in _POWERS.items()
    for unit in _BY_SUFFIX.values()
    if unit.kind in _COUNTED_IN_MULTIPLES
}
"""Files may use these. They are not listed, so no setting or result is named by one."""
_MULTIPLES_BY_NAME = {unit.name: unit for unit in MULTIPLES.values()}
# M alone is not here: it is a million in SI, and a thousand in the oil fields.
_PREFIXED = re.compile(r"(?P<prefix>k|mm)_?(?P<unit>[sn]m3(?:_[hds])?)")
_PREFIXES = {"k": "thousand", "mm": "million"}

CURRENCIES = ("BGN", "CHF", "CZK", "DKK", "EUR", "GBP", "HUF", "MDL", "NOK", "PLN", "RON", "RSD", "SEK", "UAH", "USD")
_MONEY_NAME = re.compile(rf"(?P<stem>.+)_(?P<currency>{'|'.join(CURRENCIES).lower()})(?:_per_(?P<per>\w+))?")


def unit_named(name: str) -> Unit:
    """A unit that is neither listed nor money, such as rpm, is a kind of its own and converts to nothing else."""
    return _BY_NAME.get(name) or _MULTIPLES_BY_NAME.get(name) or _price_unit(name) or Unit(name, name)


def is_listed(name: str) -> bool:
    return name in _BY_NAME


def _price_unit(name: str) -> Unit | None:
    """RON/MWh converts to RON/kWh. Each currency is a kind of its own, since no rate of exchange is assumed."""
    currency, _, per_name = name.partition("/")
    per = _BY_NAME.get(per_name)
    if currency not in CURRENCIES or per is None or per.offset or per.gauge:
        return None
    return Unit(name, f"{currency} per {per.kind}", 1 / per.factor)


def currency_of(unit: Unit) -> str | None:
    currency = unit.name.partition("/")[0]
    return currency if currency in CURRENCIES else None


def split_money_name(name: str) -> tuple[str, Unit | None]:
    """`value_ron` is the quantity `value` in RON, and `price_ron_per_mwh` is `price` in RON/MWh."""
    found = _MONEY_NAME.fullmatch(name)
    if not found:
        return name, None
    unit_name = found["currency"].upper()
    if per := found["per"]:
        unit_name += "/" + (_BY_SUFFIX[per].name if per in _BY_SUFFIX else per)
    return found["stem"], unit_named(unit_name)


def unit_of_suffix(suffix: str) -> Unit | None:
    """The unit that a heading's ending names, which may be a multiple: `sm3_h`, `mii_sm3`, `nm3_h_x1000`."""
    if suffix in _BY_SUFFIX:
        return _BY_SUFFIX[suffix]
    multiple, rest = split_multiple(suffix)
    return MULTIPLES.get(f"{multiple}_{rest}")


@lru_cache(maxsize=1 << 12)
def split_multiple(suffix: str) -> tuple[str | None, str]:
    """`mii_sm3`, `ksm3` and `sm3_x1000` are each `thousand` and `sm3`. With no multiple, the first is None."""
    if found := _PREFIXED.fullmatch(suffix):
        return _PREFIXES[found["prefix"]], found["unit"]
    # The greatest first, since `1_000_000` begins and ends like a thousand.
    for multiple, words in reversed(MULTIPLE_WORDS.items()):
        if re.fullmatch(words, suffix):
            return multiple, ""
        before = re.fullmatch(rf"(?:{words})(?:_de_|_of_|_|(?=[sn]?m[3c]))(?P<rest>[a-z].*)", suffix)
        after = re.fullmatch(rf"(?P<rest>[a-z].*?)(?:_in)?_(?:{words})", suffix)
        if found := before or after:
            return multiple, found["rest"]
    return None, suffix


@lru_cache(maxsize=1 << 14)
def split_name(name: str) -> tuple[str, Unit | None]:
    """`flow_sm3_h` is the quantity `flow` in Sm3/h. In `price_per_mwh` the ending is no unit of the quantity."""
    if "_per_" in name:
        return name, None
    for suffix in _LONGEST_FIRST:
        if name.endswith(f"_{suffix}"):
            return name[: -len(suffix) - 1], _BY_SUFFIX[suffix]
    return name, None


def split_declared_name(name: str, declared: Unit | None = None) -> tuple[str, Unit | None]:
    """As `split_name`, for a name that a plugin gives. Some endings count only if the plugin declares such a unit."""
    stem, named = split_name(name)
    is_declared = named and declared and declared.kind == named.kind
    if named and named.name in _ONLY_IF_DECLARED and not is_declared:
        return name, None
    return stem, named


def spellings(stem: str, kind: str) -> list[str]:
    """Every name that a quantity may go by."""
    return [f"{stem}_{suffix}" for suffix, unit in _BY_SUFFIX.items() if unit.kind == kind]


def conversion(source: Unit, target: Unit, atmosphere_pa: float | None = None) -> tuple[float, float]:
    """The scale and shift that take a value from `source` to `target`."""
    if source.kind != target.kind:
        raise ValueError(f"{source.name} ({source.kind}) cannot be converted to {target.name} ({target.kind})")
    shift = source.offset - target.offset
    if source.gauge != target.gauge:
        if atmosphere_pa is None:
            raise ValueError(f"{source.name} to {target.name} needs the atmosphere: keep computed pressures absolute")
        shift += atmosphere_pa if source.gauge else -atmosphere_pa
    return source.factor / target.factor, shift / target.factor


def convert(values: Any, source: str, target: str) -> Any:
    """Numbers or arrays from one unit to another of its kind. A unit of another kind raises ValueError."""
    scale, shift = conversion(unit_named(source), unit_named(target))
    return values * scale + shift


def unit_label(name: str | None) -> str:
    """A unit as it is printed beside a number."""
    if name in (None, "1"):
        return ""
    return re.sub(r"(?<=m)[23]|(?<=/s)2", lambda power: "²" if power[0] == "2" else "³", str(name))

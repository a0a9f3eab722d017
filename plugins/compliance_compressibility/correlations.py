"""Closed-form correlations in reduced pressure and temperature."""

from compliance import Array, CompressibilityModel, Limit, Source, formula
from compliance_sources import ORDER_72

from .ranges import natural_gas, reduced_temperature

_IDEAL = Source("Ideal gas law", "The equation of state of an ideal gas")
_PAPAY = Source("Papay 1968", "J. Papay, A termelestechnologiai parameterek valtozasa, OGIL Musz. Tud. Kozl. (1968)")
_REDUCED = {"p": "Pa", "T": "K", "p_cr": "Pa", "T_cr": "K"}


@formula("Z", unit="1", cites=_IDEAL.at(), takes={})
def ideal() -> float:
    """Compressibility factor of an ideal gas."""
    return 1


@formula("Z", unit="1", cites=ORDER_72.at("Art. 41"), takes=_REDUCED)
def aga(p: Array, T: Array, p_cr: Array, T_cr: Array) -> Array:
    """Compressibility factor by the AGA formula."""
    return 1 + 0.257 * (p / p_cr) - 0.533 * (p / p_cr) * (T_cr / T)


@formula("Z", unit="1", cites=_PAPAY.at(), takes=_REDUCED)
def papay(p: Array, T: Array, p_cr: Array, T_cr: Array) -> Array:
    """Compressibility factor by Papay's formula."""
    return 1 - 3.52 * (p / p_cr) / 10 ** (0.9813 * (T / T_cr)) + 0.274 * (p / p_cr) ** 2 / 10 ** (0.8157 * (T / T_cr))


_TRANSMISSION = [reduced_temperature(1.2, 2), *natural_gas(10)]
MODELS = [
    CompressibilityModel(
        "ideal",
        ideal.meaning,
        ideal.cites,
        ideal,
        [],
        [Limit.pressure(5), Limit.temperature(240, 450), *natural_gas(100)],
    ),
    CompressibilityModel(
        "aga", aga.meaning, aga.cites, aga, ["critical-constants"], [Limit.pressure(70), *_TRANSMISSION]
    ),
    CompressibilityModel(
        "papay", papay.meaning, papay.cites, papay, ["critical-constants"], [Limit.pressure(150), *_TRANSMISSION]
    ),
]

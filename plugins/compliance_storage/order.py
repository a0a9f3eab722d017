"""The formulas of Art. 15 to 24 of ANRE Order 72/2022. Volumes are at normal conditions."""

import numpy as np

from compliance import Array, constant, formula
from compliance_sources import NORMAL_K, ORDER_72, REFERENCE_PA

WITHDRAWAL = ORDER_72.at(
    "Art. 24(4)-(5)",
    departure="The text sets the volume withdrawn equal to the working capacity, which would make the coefficient 1. It "
    "is what left the tank down to its present pressure, as the coefficient's own formula has it.",
)
BEST_PRESSURE = ORDER_72.at(
    "Art. 23(3)",
    departure="The text has the greatest volume at 160 bar. The volume rises with pressure throughout; what peaks is 1/Z, "
    "the gain over an ideal gas. Where it peaks is computed for the operator's gas.",
)
LEVELLING = ORDER_72.at("Art. 24(1)")

_P_0 = constant("p_0", REFERENCE_PA, "Pa", "Normal pressure")
_T_0 = constant("T_0", NORMAL_K, "K", "Normal temperature")
_ROUNDING = 1e-9
"""A need of exactly three tanks must not become four through an error of rounding."""


@formula("V_0", unit="Nm3", cites=ORDER_72.at("Art. 23(1)"), takes={"V": "m3", "Z": "1", "T": "K", "p": "Pa"})
def stored(V: Array, Z: Array, T: Array, p: Array) -> Array:
    """Gas held."""
    return V * (1 / Z) * (_T_0 / T) * (p / _P_0)


@formula("G", unit="1", cites=ORDER_72.at("Art. 23(1)"), takes={"Z": "1"})
def gain(Z: Array) -> Array:
    """Gain over an ideal gas."""
    return 1 / Z


@formula("C", unit="Nm3", cites=ORDER_72.at("Art. 24(2)"), takes={"V_r": "m3", "p_i": "Pa", "p": "Pa"})
def working_capacity(V_r: Array, p_i: Array, p: Array) -> Array:
    """Working capacity."""
    return V_r * ((p_i - p) / _P_0)


@formula("V_e", unit="Nm3", cites=WITHDRAWAL, takes={"V_r": "m3", "p_i": "Pa", "p_f": "Pa"})
def withdrawn(V_r: Array, p_i: Array, p_f: Array) -> Array:
    """Volume withdrawn."""
    return V_r * ((p_i - p_f) / _P_0)


@formula("K_u", unit="1", cites=WITHDRAWAL, takes={"V_e": "Nm3", "C": "Nm3"})
def utilisation(V_e: Array, C: Array) -> Array:
    """Utilisation coefficient."""
    return V_e / C


@formula("V_u", unit="Nm3", cites=ORDER_72.at("Art. 18 and 23"), takes={"V_high": "Nm3", "V_low": "Nm3"})
def usable(V_high: Array, V_low: Array) -> Array:
    """Real gas between the two pressures."""
    return V_high - V_low


_ONE_HOUR = constant("Delta_t", 1, "h", "One hour")


@formula("S", unit="Nm3", cites=LEVELLING, takes={"Q_mean": "Nm3/h", "Q": "Nm3/h"})
def surplus(Q_mean: Array, Q: Array) -> Array:
    """What an even supply leaves over in an hour."""
    return (Q_mean - Q) * _ONE_HOUR


@formula("C_need", unit="Nm3", cites=LEVELLING, takes={"S_max": "Nm3", "S_min": "Nm3"})
def needed(S_max: Array, S_min: Array) -> Array:
    """Capacity needed to level the day."""
    return S_max - S_min


@formula("n", unit="1", cites=LEVELLING, takes={"C_need": "Nm3", "C": "Nm3"})
def tanks_needed(C_need: Array, C: Array) -> Array:
    """Tanks of this kind that would level the day."""
    return np.ceil(C_need / C - _ROUNDING)


@formula("f", unit="%", cites=LEVELLING, takes={"C": "Nm3", "C_need": "Nm3"})
def cover(C: Array, C_need: Array) -> Array:
    """Share of the need that is covered."""
    return 100 * (C / C_need)


@formula("V", unit="m3", cites=ORDER_72.at("Art. 32"), takes={"D": "m", "L": "m"})
def pipe_volume(D: Array, L: Array) -> Array:
    """Geometric volume."""
    return np.pi * D**2 / 4 * L

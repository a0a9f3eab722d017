"""The formulas of ISO 6976:2016, for real gas at 101 325 Pa."""

from dataclasses import dataclass

import numpy as np

from compliance import Array, Formula, Source, constant, formula

ISO = Source("ISO 6976:2016", "ISO 6976:2016, Natural gas: calorific values, density and Wobbe indices").at()
Z_OF_AIR = {0: 0.999419, 15: 0.999595, 20: 0.999645}
"""By metering temperature in °C."""
HEAT_OF_VAPORISATION = {0: 45.064, 15: 44.431, 20: 44.222, 25: 44.013}
"""Of water, in kJ/mol, by combustion temperature in °C."""
LEAST_Z = 0.9
"""The method holds for a compression factor above this."""
_MJ_PER_KWH = 3.6
_R = constant("R", 8.3144621, "kJ/(kmol K)", "Molar gas constant")
_P = constant("p_2", 101.325, "kPa", "Metering pressure")
_M_AIR = constant("M_air", 28.96546, "kg/kmol", "Molar mass of dry air")


@formula("Z", unit="1", cites=ISO, takes={"s": "1"})
def compression_factor(s: Array) -> Array:
    """Compression factor at the metering conditions."""
    return 1 - s**2


@formula("V", unit="m3/kmol", cites=ISO, takes={"Z": "1", "T_2": "K"})
def molar_volume(Z: Array, T_2: Array) -> Array:
    """Molar volume at the metering conditions."""
    return Z * _R * T_2 / _P


@formula("Hc_N", unit="kJ/mol", cites=ISO, takes={"Hc_G": "kJ/mol", "b": "1", "L_0": "kJ/mol"})
def net_molar_heat(Hc_G: Array, b: Array, L_0: Array) -> Array:
    """Net molar calorific value."""
    # A molecule with b hydrogen atoms burns to b / 2 of water, whose heat of vaporisation is L_0.
    return Hc_G - b / 2 * L_0


@formula("G", unit="1", cites=ISO, takes={"M": "kg/kmol", "Z_air": "1", "Z": "1"})
def relative_density(M: Array, Z_air: Array, Z: Array) -> Array:
    """Relative density of the real gas."""
    return M / _M_AIR * (Z_air / Z)


@dataclass(frozen=True)
class VolumeFormulas:
    density: Formula
    calorific_value: Formula
    wobbe_index: Formula


def per_volume(volume: str) -> VolumeFormulas:
    """The formulas whose unit names the volume: Sm3, Nm3, or m3 at the chosen metering temperature."""
    heat_unit = f"kWh/{volume}"

    @formula("D", unit=f"kg/{volume}", cites=ISO, takes={"M": "kg/kmol", "V": "m3/kmol"})
    def density(M: Array, V: Array) -> Array:
        """Density of the real gas."""
        return M / V

    @formula("Hv", unit=heat_unit, cites=ISO, takes={"Hc": "kJ/mol", "V": "m3/kmol"})
    def calorific_value(Hc: Array, V: Array) -> Array:
        """Calorific value of a volume of the real gas."""
        return Hc / (_MJ_PER_KWH * V)

    @formula("W", unit=heat_unit, cites=ISO, takes={"Hv": heat_unit, "G": "1"})
    def wobbe_index(Hv: Array, G: Array) -> Array:
        """Wobbe index."""
        return Hv / np.sqrt(G)

    return VolumeFormulas(density=density, calorific_value=calorific_value, wobbe_index=wobbe_index)

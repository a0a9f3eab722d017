"""SGERG-88 (ISO 12213-3): a virial equation for a gas known by its calorific value, density, CO2 and hydrogen.

pygerg's own entry point takes one state and refuses those outside the range. Only its constants are used here, so
that a gas is characterised once and leaving the range is a finding, as with every other model.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from compliance import COMPONENTS, Array, CompressibilityModel, Gas, Limit, Source
from compliance_sources import NORMAL_K

from .by_composition import for_each_gas
from .ranges import hydrogen
from .roots import newton
from .sgerg_virials import GERG, EquivalentGas, second_virial, third_virial

_SOURCE = Source("SGERG-88", "M. Jaeschke and A. E. Humphreys, GERG Technical Monograph 5 (1991); ISO 12213-3")
_PA_PER_BAR = 1e5

# The method's inputs are for gas burnt at 25 °C and metered at 0 °C. They are computed by ISO 6976.
_COMBUSTION_C = 25
_METERING_C = 0
_IDEAL_KMOL_PER_NM3 = 101.325 / (8.3144621 * NORMAL_K)
_AIR_MOLAR_MASS = 28.96546
_AIR_Z = 0.999419

_CO_PER_H2 = 0.0964
"""The method takes hydrogen to come with carbon monoxide, as in coke-oven gas."""
_FIRST_GUESS_MJ_KMOL = 1000.0
_MOST_ITERATIONS = 50
_DENSITY_TOLERANCE_KG_M3 = 1e-11
_MOLAR_DENSITY_TOLERANCE_KMOL_M3 = 1e-13


def _metering_z(fractions: Mapping[str, Any]) -> Any:
    summation_factor = sum(x * COMPONENTS[name].summation_factor[_METERING_C] for name, x in fractions.items())
    return 1 - summation_factor**2


def _calorific_value(fractions: Mapping[str, Any]) -> Any:
    """Gross, in MJ/Nm³."""
    molar_heat = sum(x * COMPONENTS[name].heat_of_combustion[_COMBUSTION_C] for name, x in fractions.items())
    return molar_heat * _IDEAL_KMOL_PER_NM3 / _metering_z(fractions)


def _relative_density(fractions: Mapping[str, Any]) -> Any:
    molar_mass = sum(x * COMPONENTS[name].molar_mass for name, x in fractions.items())
    return molar_mass / _AIR_MOLAR_MASS * _AIR_Z / _metering_z(fractions)


def _equivalent_gas(fractions: dict[str, float]) -> EquivalentGas:
    """The five-component gas with the same calorific value, density, CO2 and hydrogen. Raises ValueError if none.

    The hydrocarbon's molar heat is adjusted until the density is met. The molar density at normal conditions depends
    on the gas that is found, and is corrected in the same loop.
    """
    calorific_value = _calorific_value(fractions)
    density = _relative_density(fractions) * GERG.RL
    heat = _FIRST_GUESS_MJ_KMOL
    molar_density = 1 / GERG.FA
    for _ in range(_MOST_ITERATIONS):
        gas = _with_hydrocarbon(heat, fractions, calorific_value, molar_density)
        richer = _with_hydrocarbon(heat + 1, fractions, calorific_value, molar_density)
        found_density = gas.molar_mass() * molar_density
        slope = richer.molar_mass() * molar_density - found_density
        error = density - found_density

        next_molar_density = 1 / (GERG.FA + second_virial(gas, GERG.T0))
        settled = abs(next_molar_density - molar_density) < _MOLAR_DENSITY_TOLERANCE_KMOL_M3
        if settled and abs(error) < _DENSITY_TOLERANCE_KG_M3:
            return gas
        heat += error / slope
        molar_density = next_molar_density
    raise ValueError("no equivalent gas")


def _with_hydrocarbon(
    heat: float, fractions: dict[str, float], calorific_value: float, molar_density: float
) -> EquivalentGas:
    """The gas with enough of a hydrocarbon of molar `heat` to give the calorific value. Nitrogen makes up the rest."""
    x3 = fractions.get("carbon_dioxide", 0.0)
    x5 = fractions.get("hydrogen", 0.0)
    x7 = x5 * _CO_PER_H2
    from_h2_and_co = (x5 * GERG.H5 + x7 * GERG.H7) * molar_density
    x1 = (calorific_value - from_h2_and_co) / heat / molar_density
    x2 = 1.0 - x1 - x3 - x5 - x7
    return EquivalentGas(heat=heat, x1=x1, x2=x2, x3=x3, x5=x5, x7=x7)


def _z_of_one_gas(fractions: dict[str, float], p: Array, T: Array) -> Array:
    """Z = 1 + Bρ + Cρ², with the molar density ρ in kmol/m³."""
    distinct_temperatures, positions = np.unique(T, return_inverse=True)
    temperatures = distinct_temperatures.tolist()
    try:
        gas = _equivalent_gas(fractions)
        B = np.array([second_virial(gas, kelvin) for kelvin in temperatures])[positions]
        C = np.array([third_virial(gas, kelvin) for kelvin in temperatures])[positions]
    except (ValueError, ArithmeticError):
        return np.full(len(p), np.nan)
    ideal_density = p / _PA_PER_BAR / (GERG.R * T)

    def equation(rho: Array) -> tuple[Array, Array]:
        z = 1 + B * rho + C * rho**2
        slope = 1 + 2 * B * rho + 3 * C * rho**2
        return rho * z - ideal_density, slope

    return ideal_density / newton(equation, ideal_density).values


def sgerg(gas: Gas, p: Array, T: Array) -> Array:
    return for_each_gas(gas, p, T, _z_of_one_gas)


MODELS = [
    CompressibilityModel(
        name="sgerg-88",
        label="the SGERG-88 equation",
        title="Compressibility factor by the SGERG-88 virial equation",
        cites=_SOURCE.at(),
        z=sgerg,
        needs=["composition"],
        limits=[
            Limit.pressure(most_bara=120),
            Limit.temperature(least_k=250.15, most_k=338.15),
            hydrogen(most_percent=10),
            Limit.content("carbon dioxide content", ["carbon_dioxide"], most=30),
            Limit("calorific value", "MJ/Nm³", lambda gas, p, T: _calorific_value(gas.fractions), least=20, most=48),
            Limit("relative density", "", lambda gas, p, T: _relative_density(gas.fractions), least=0.55, most=0.9),
        ],
    )
]

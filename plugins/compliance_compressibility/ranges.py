"""Ranges that several models share.

A limit that a model's source does not state is this program's own: where the model stays near GERG-2008.
"""

from compliance import Limit

# Molar masses in kg/kmol. Without hydrogen, no natural gas is lighter than methane.
_LEAST_MOLAR_MASS = 16
_MOST_MOLAR_MASS = 24
_LIGHTER_PER_PERCENT_OF_HYDROGEN = 0.14


def reduced_temperature(least: float, most: float) -> Limit:
    return Limit("reduced temperature", "", lambda gas, p, T: T / gas.critical_temperature, least, most)


def reduced_pressure(most: float) -> Limit:
    return Limit("reduced pressure", "", lambda gas, p, T: p / gas.critical_pressure, most=most)


def hydrogen(most_percent: float) -> Limit:
    return Limit.content("hydrogen content", ["hydrogen"], most=most_percent)


def natural_gas(most_hydrogen_percent: float) -> list[Limit]:
    """For models that treat a mixture as one fluid. Molar mass is the only guard where no composition is given."""
    least_molar_mass = _LEAST_MOLAR_MASS - _LIGHTER_PER_PERCENT_OF_HYDROGEN * most_hydrogen_percent
    return [
        Limit("molar mass", "kg/kmol", lambda gas, p, T: gas.molar_mass, least_molar_mass, _MOST_MOLAR_MASS),
        hydrogen(most_hydrogen_percent),
        Limit.content("carbon dioxide content", ["carbon_dioxide"], most=20),
    ]

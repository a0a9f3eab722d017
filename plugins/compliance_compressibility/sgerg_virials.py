"""The virial coefficients of SGERG-88, from the constants that pygerg tabulates.

The method numbers its components: 1 is a hydrocarbon that stands for them all, 2 is nitrogen, 3 carbon dioxide,
5 hydrogen and 7 carbon monoxide. So B13 is the second coefficient between the hydrocarbon and carbon dioxide.
The terms follow pygerg (MIT licence, © 2025 Tijs van der Velden), a translation of Michels and Schouten's program.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from pygerg import GERG88

GERG = GERG88()
"""Only its constants are read. Besides the coefficients' tables, they are:

- `FA`, the ideal molar volume in m³/kmol, and `RL`, the density of air in kg/m³, both at the normal temperature `T0`
- `R`, the gas constant in bar m³/(kmol K)
- `GM2` and the like, the molar masses, and `H5` and `H7`, the molar heats in MJ/kmol
"""


@dataclass(frozen=True)
class EquivalentGas:
    """The mole fractions of the five components, and the hydrocarbon's molar `heat` in MJ/kmol."""

    heat: float
    x1: float
    x2: float
    x3: float
    x5: float
    x7: float

    def molar_mass(self) -> float:
        of_hydrocarbon = GERG.GM1R0 + GERG.GM1R1 * self.heat
        return (
            self.x1 * of_hydrocarbon + self.x2 * GERG.GM2 + self.x3 * GERG.GM3 + self.x5 * GERG.GM5 + self.x7 * GERG.GM7
        )


def second_virial(gas: EquivalentGas, T: float) -> float:
    """B in m³/kmol, at T in K. Raises ValueError where the method gives none."""
    B11 = _of_hydrocarbon(GERG.BR11H0, GERG.BR11H1, GERG.BR11H2, gas.heat, T)
    B22 = _quadratic(GERG.BR22, T)
    B33 = _quadratic(GERG.BR33, T)
    factor_12 = GERG.Z12 + (320.0 - T) ** 2 * 1.875e-5
    return (
        gas.x1 * gas.x1 * B11
        + gas.x1 * gas.x2 * factor_12 * (B11 + B22)
        + 2.0 * (gas.x1 * gas.x3) * GERG.Z13 * math.sqrt(B11 * B33)
        + gas.x2 * gas.x2 * B22
        + 2.0 * (gas.x2 * gas.x3) * _quadratic(GERG.BR23, T)
        + gas.x3 * gas.x3 * B33
        + gas.x5 * gas.x5 * _quadratic(GERG.BR55, T)
        + 2.0 * (gas.x1 * gas.x5) * _quadratic(GERG.BR15, T)
        + 2.0 * (gas.x2 * gas.x5) * GERG.B25
        + 2.0 * (gas.x1 * gas.x7) * _quadratic(GERG.BR17, T)
        + gas.x7 * gas.x7 * _quadratic(GERG.BR77, T)
    )


def third_virial(gas: EquivalentGas, T: float) -> float:
    """C in m⁶/kmol², at T in K. Raises ValueError where the method gives none."""
    C111 = _of_hydrocarbon(GERG.CR111H0, GERG.CR111H1, GERG.CR111H2, gas.heat, T)
    C222 = _quadratic(GERG.CR222, T)
    C333 = _quadratic(GERG.CR333, T)
    C555 = _quadratic(GERG.CR555, T)
    factor_12 = GERG.Y12 + (T - 270.0) * 0.0013
    x11 = gas.x1 * gas.x1
    x22 = gas.x2 * gas.x2
    x33 = gas.x3 * gas.x3
    return (
        gas.x1 * x11 * C111
        + 3.0 * x11 * gas.x2 * _geometric_mean(C111, C111, C222) * factor_12
        + 3.0 * x11 * gas.x3 * _geometric_mean(C111, C111, C333) * GERG.Y13
        + 3.0 * gas.x1 * (gas.x1 * gas.x5) * _geometric_mean(C111, C111, C555) * GERG.Y115
        + 3.0 * gas.x1 * x22 * _geometric_mean(C111, C222, C222) * factor_12
        + 6.0 * gas.x1 * gas.x2 * gas.x3 * _geometric_mean(C111, C222, C333) * GERG.Y123
        + 3.0 * gas.x1 * x33 * _geometric_mean(C111, C333, C333) * GERG.Y13
        + x22 * gas.x2 * C222
        + 3.0 * x22 * gas.x3 * _quadratic(GERG.CR223, T)
        + 3.0 * gas.x2 * x33 * _quadratic(GERG.CR233, T)
        + gas.x3 * x33 * C333
        + gas.x5 * (gas.x5 * gas.x5) * C555
        + 3.0 * x11 * gas.x7 * _quadratic(GERG.CR117, T)
    )


def _quadratic(coefficients: Sequence[float], T: float) -> float:
    constant, linear, square = coefficients
    return constant + linear * T + square * (T * T)


def _of_hydrocarbon(
    constant: Sequence[float], linear: Sequence[float], square: Sequence[float], heat: float, T: float
) -> float:
    """A quadratic in the molar heat, each of whose coefficients is a quadratic in temperature."""
    return _quadratic(constant, T) + _quadratic(linear, T) * heat + _quadratic(square, T) * heat * heat


def _geometric_mean(a: float, b: float, c: float) -> float:
    product = a * b * c
    if product < 0:
        raise ValueError("no third virial coefficient")
    return product ** (1 / 3)

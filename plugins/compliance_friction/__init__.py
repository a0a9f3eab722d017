"""Darcy friction factors for turbulent flow. The core carries each down to laminar flow and rest."""

import numpy as np

from compliance import Array, FrictionModel, Source, formula, hookimpl
from compliance_sources import ORDER_72

_COLEBROOK = Source("Colebrook 1939", "C. F. Colebrook, J. Inst. Civ. Eng. 11 (1939) 133")
_SERGHIDES = Source("Serghides 1984", "T. K. Serghides, Chem. Eng. 91, no. 5 (1984) 63")
_NIKURADSE = Source("Nikuradse 1933", "J. Nikuradse, Strömungsgesetze in rauhen Rohren, VDI-Forschungsheft 361 (1933)")
_PIPE = {"Re": "1", "k": "m", "D": "m"}
_NEWTON_STEPS = 3
"""Hofer's value is within 3 % of Colebrook's, and each of Newton's steps squares the error."""


@formula("lambda", unit="1", cites=ORDER_72.at("Art. 44"), takes=_PIPE)
def hofer(Re: Array, k: Array, D: Array) -> Array:
    """Friction factor by Hofer's formula."""
    return 1 / (2 * np.log10(4.518 / Re * np.log10(Re / 7) + k / (3.71 * D))) ** 2


@formula("lambda", unit="1", cites=_NIKURADSE.at(), takes={"k": "m", "D": "m"})
def nikuradse(k: Array, D: Array) -> Array:
    """Friction factor of fully rough flow, by Nikuradse's formula."""
    return 1 / (2 * np.log10(3.71 * D / k)) ** 2


def _colebrook_step(x: Array, Re: Array, k: Array, D: Array) -> Array:
    """The right side of Colebrook's equation, in which x is 1/√λ."""
    return -2 * np.log10(k / (3.7 * D) + 2.51 * x / Re)


def colebrook(Re: Array, k: Array, D: Array) -> Array:
    """Solves Colebrook's equation for x = 1/√λ by Newton's method, starting from Hofer's value."""
    x = 1 / np.sqrt(hofer(Re, k, D))
    for _ in range(_NEWTON_STEPS):
        slope = 1 + 2 / np.log(10) * 2.51 / (Re * k / (3.7 * D) + 2.51 * x)
        error = x - _colebrook_step(x, Re, k, D)
        x = x - error / slope
    return 1 / x**2


def serghides(Re: Array, k: Array, D: Array) -> Array:
    """Extrapolates 1/√λ from three successive estimates by Colebrook's equation, which the paper calls A, B and C."""
    A = -2 * np.log10(k / (3.7 * D) + 12 / Re)
    B = _colebrook_step(A, Re, k, D)
    C = _colebrook_step(B, Re, k, D)
    curvature = C - 2 * B + A
    # In fully rough flow the three estimates agree, and there is nothing to extrapolate.
    correction = (B - A) ** 2 / np.where(curvature == 0, np.inf, curvature)
    return (A - correction) ** -2


@hookimpl
def compliance_models() -> list[FrictionModel]:
    return [
        FrictionModel("hofer", hofer.meaning, hofer.cites, hofer),
        FrictionModel("colebrook", "Friction factor by the Colebrook equation", _COLEBROOK.at(), colebrook),
        FrictionModel("serghides", "Friction factor by Serghides's approximation", _SERGHIDES.at(), serghides),
        FrictionModel("nikuradse", nikuradse.meaning, nikuradse.cites, nikuradse),
    ]

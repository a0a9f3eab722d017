"""Three formulas for the throughput of a line, and the small ones that go with them."""

import numpy as np

from compliance import Array, Source, constant, formula
from compliance_sources import GTE_REPORT, NORMAL_K, REFERENCE_PA, STANDARD_K

PAPER = Source(
    "Postolaty et al.",
    "V. Postolaty et al., Variants of gas networks development of Moldova necessary for construction of underground gas storages",
)
SUSLOV = PAPER.at(
    "Π-2",
    departure="Pressures are in absolute atmospheres, as in the paper's annex, and not in the kgf/cm² of its table. The "
    "formula gives volumes at the gas's temperature; they are brought to 15 °C.",
)
HANDBOOK = PAPER.at(
    "Table 2",
    departure="The paper does not give its handbook formula. This one is our fit to the 32 values that it prints, which it "
    "meets within 1.1 %, and is not the handbook's own.",
)
EQ_2 = GTE_REPORT.at("eq. 2")
SIZING = PAPER.at("Table 2")

_G = constant("g", 9.8, "m/s2", "Acceleration of gravity")
_H_V = constant("H_v", 10_330, "kgf/m2", "Atmospheric pressure")
_RHO_AIR = constant("rho_a", 1.292, "kg/m3", "Density of air at normal conditions")
_T_0 = constant("T_0", NORMAL_K, "K", "Normal temperature")
_T_S = constant("T_s", STANDARD_K, "K", "Standard temperature")
_P_0 = constant("P_0", REFERENCE_PA, "Pa", "Normal pressure")
# These two are printed in the equations as numbers, and not as symbols.
_VISCOSITY_PA_S = 1e-5
_MOLAR_VOLUME_NM3_KMOL = 22.414


@formula(
    "Q",
    unit="Sm3/s",
    cites=SUSLOV,
    takes={"D": "m", "L": "m", "p_1": "atm", "p_2": "atm", "delta": "1", "T": "K", "k_e": "m"},
)
def suslov(D: Array, L: Array, p_1: Array, p_2: Array, delta: Array, T: Array, k_e: Array) -> Array:
    """Throughput by Suslov's formula, for an ideal gas in fully rough flow."""
    root = np.sqrt(_G * D * _H_V * (p_1**2 - p_2**2) / (_RHO_AIR * (_T_0 / T) * delta * L))
    return np.pi * D**2 / 4 * root * 2 * np.log10(3.7 * D / k_e) * (_T_S / T)


@formula(
    "Q", unit="Sm3/d", cites=HANDBOOK, takes={"D": "mm", "L": "km", "p_1": "atm", "p_2": "atm", "delta": "1", "T": "K"}
)
def handbook(D: Array, L: Array, p_1: Array, p_2: Array, delta: Array, T: Array) -> Array:
    """Throughput by our fit to the paper's handbook values."""
    return 1.70 * D**2.6 * np.sqrt((p_1**2 - p_2**2) / (delta * T * L))


@formula(
    "q_0",
    unit="Nm3/s",
    cites=EQ_2,
    takes={"D": "m", "L": "m", "p_1": "Pa", "p_2": "Pa", "delta": "1", "T": "K", "K": "1", "lambda_": "1"},
)
def gte(D: Array, L: Array, p_1: Array, p_2: Array, delta: Array, T: Array, K: Array, lambda_: Array) -> Array:
    """Throughput by the real-gas equation of the GTE report."""
    root = np.sqrt((p_1**2 - p_2**2) * _T_0 / (_P_0 * delta * _RHO_AIR * L * K * T))
    return np.pi / 4 * root * np.sqrt(D**5 / lambda_)


@formula("Re", unit="1", cites=EQ_2, takes={"q_0": "Nm3/s", "delta": "1", "D": "m"})
def reynolds(q_0: Array, delta: Array, D: Array) -> Array:
    """Reynolds number."""
    return 4 * delta * _RHO_AIR * q_0 / (np.pi * _VISCOSITY_PA_S * D)


@formula("p_m", unit="Pa", cites=EQ_2, takes={"p_1": "Pa", "p_2": "Pa"})
def mean_pressure(p_1: Array, p_2: Array) -> Array:
    """Mean pressure along the pipe."""
    return 2 / 3 * (p_1 + p_2**2 / (p_1 + p_2))


@formula("delta", unit="1", cites=SUSLOV, takes={"M": "kg/kmol"})
def relative_density(M: Array) -> Array:
    """Relative density."""
    return M / (_MOLAR_VOLUME_NM3_KMOL * _RHO_AIR)


@formula("p_2", unit="Pa", cites=SIZING, takes={"p_1": "Pa", "f": "1"})
def outlet_by_loss(p_1: Array, f: Array) -> Array:
    """Outlet pressure after a given loss."""
    return p_1 * (1 - f)


@formula("m", unit="%", cites=SIZING, takes={"Q_max": "Sm3/d", "Q": "Sm3/d"})
def margin(Q_max: Array, Q: Array) -> Array:
    """Margin over the flow wanted; a shortfall is negative."""
    return 100 * (Q_max / Q - 1)


@formula("Q_n", unit="Sm3/d", cites=SIZING, takes={"n": "1", "Q": "Sm3/d"})
def side_by_side(n: Array, Q: Array) -> Array:
    """Throughput of equal pipes side by side."""
    return n * Q

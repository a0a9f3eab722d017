"""The formulas of Stoica et al. (2021), with the conventions that reproduce its Table 3."""

import numpy as np

from compliance import Array, Source, constant, formula
from compliance_sources import NORMAL_K, STANDARD_K

PAPER = Source(
    "Stoica et al. 2021",
    "D. B. Stoica, C. N. Eparu, A. Neacsu, A. P. Prundurel and B. N. Simescu, Investigation of the gas losses in "
    "transmission networks (2021), CC BY 4.0",
)
# The paper measured its coefficients on holes of 2 to 6 mm, at up to 6 bar above the atmosphere.
SMALLEST_TESTED_MM = 2
LARGEST_TESTED_MM = 6
TESTED_UP_TO_BARA = 7
MEAN_COEFFICIENT = 0.75
REGIMES = ("critical", "subsonic")
"""The two kinds of flow through a hole. Each has a discharge coefficient of its own."""

EQ_13 = PAPER.at(
    "eq. 13",
    departure="The legend gives bar and mm², and a molar gas constant. The formula takes Pa absolute, m² and the gas's "
    "own constant, which is how the paper's Table 3 was computed.",
)
SUBSONIC = PAPER.at(
    "after eq. 12",
    departure="The paper prints no formula for subsonic flow. This is that of an isentropic nozzle, with Z placed as in "
    "eq. 13, which it meets at the critical ratio.",
)
LINE = PAPER.at(
    "Fig. 7",
    departure="The line is the one through the three coefficients of Table 3. It reaches zero at 9.8 mm, so above the "
    "largest tested hole, 6 mm, the paper's constant 0.75 is used.",
)
EMPTYING = PAPER.at(
    "eq. 10 to 12",
    departure="The term that the paper drops after eq. 9 is not small, so eq. 10 to 12 describe isothermal emptying; "
    "the adiabatic form follows eq. 4. Both keep the Z of eq. 2, and are integrated and not stepped by the minute.",
)
TEXTBOOK = PAPER.at("eq. 13", departure="As set, the root of Z stands in place of Z, as in textbook choked flow.")
_R = constant("R_u", 8314.5, "J/(kmol K)", "Universal gas constant")
_HOLE = {"c_d": "1", "A": "m2", "p": "Pa", "Z": "1", "k": "1", "R": "J/(kg K)", "T": "K"}


@formula("A", unit="mm2", cites=PAPER.at("Table 3"), takes={"d": "mm"})
def round_area(d: Array) -> Array:
    """Area of a round hole."""
    return np.pi * d**2 / 4


@formula("A", unit="mm2", cites=PAPER.at("eq. 13"), takes={"l_c": "mm", "w_c": "mm"})
def crack_area(l_c: Array, w_c: Array) -> Array:
    """Area of a crack, as a rectangle."""
    return l_c * w_c


@formula("d", unit="mm", cites=PAPER.at("Fig. 8"), takes={"A": "mm2"})
def equivalent_diameter(A: Array) -> Array:
    """Equivalent diameter of the defect."""
    return np.sqrt(4 * A / np.pi)


@formula("c_d", unit="1", cites=LINE, takes={"A": "mm2"})
def coefficient_line(A: Array) -> Array:
    """Discharge coefficient by the paper's line."""
    return 0.949026583 - 0.01256063 * A


@formula("R", unit="J/(kg K)", cites=PAPER.at("Table 3"), takes={"M": "kg/kmol"})
def gas_constant(M: Array) -> Array:
    """Specific gas constant."""
    return _R / M


@formula("rho_n", unit="kg/m3", cites=PAPER.at("eq. 14"), takes={"M": "kg/kmol"})
def normal_density(M: Array) -> Array:
    """Density at normal conditions."""
    return M / 22.414


@formula("rho_s", unit="kg/m3", cites=PAPER.at("eq. 15"), takes={"rho_n": "kg/m3"})
def standard_density(rho_n: Array) -> Array:
    """Density at standard conditions."""
    return rho_n * NORMAL_K / STANDARD_K


@formula("beta_cr", unit="1", cites=PAPER.at("eq. 1"), takes={"k": "1"})
def critical_ratio(k: Array) -> Array:
    """Critical pressure ratio."""
    return (2 / (k + 1)) ** (k / (k - 1))


@formula("beta", unit="1", cites=PAPER.at("eq. 1"), takes={"p_a": "Pa", "p": "Pa"})
def pressure_ratio(p_a: Array, p: Array) -> Array:
    """Ratio of the atmosphere's pressure to the pipe's."""
    return p_a / p


@formula("Z_r", unit="1", cites=TEXTBOOK, takes={"Z": "1"})
def root_of_z(Z: Array) -> Array:
    """Root of the compressibility factor."""
    return np.sqrt(Z)


@formula("q_m", unit="kg/s", cites=EQ_13, takes=_HOLE)
def critical_flow(c_d: Array, A: Array, p: Array, Z: Array, k: Array, R: Array, T: Array) -> Array:
    """Mass flow through the defect, critical."""
    return c_d * A * (p / Z) * np.sqrt(k / (R * T) * (2 / (k + 1)) ** ((k + 1) / (k - 1)))


@formula("q_m", unit="kg/s", cites=SUBSONIC, takes={**_HOLE, "beta": "1"})
def subsonic_flow(c_d: Array, A: Array, p: Array, Z: Array, k: Array, R: Array, T: Array, beta: Array) -> Array:
    """Mass flow through the defect, subsonic."""
    return c_d * A * (p / Z) * np.sqrt(2 * k / ((k - 1) * R * T) * (beta ** (2 / k) - beta ** ((k + 1) / k)))


@formula("V_s", unit="Sm3", cites=PAPER.at("eq. 16"), takes={"q_m": "kg/s", "rho_s": "kg/m3", "tau": "h"})
def lost_volume(q_m: Array, rho_s: Array, tau: Array) -> Array:
    """Volume lost."""
    return 3600 * (q_m / rho_s) * tau


@formula("V", unit="m3", cites=PAPER.at("eq. 2"), takes={"D": "m", "L": "m"})
def section_volume(D: Array, L: Array) -> Array:
    """Geometric volume of the section."""
    return np.pi * D**2 / 4 * L


@formula(
    "V_s",
    unit="Sm3",
    cites=PAPER.at("eq. 2"),
    takes={"V": "m3", "p_1": "Pa", "Z_1": "1", "p_2": "Pa", "Z_2": "1", "R": "J/(kg K)", "T": "K", "rho_s": "kg/m3"},
)
def vented_volume(V: Array, p_1: Array, Z_1: Array, p_2: Array, Z_2: Array, R: Array, T: Array, rho_s: Array) -> Array:
    """Volume vented."""
    return V / (R * T * rho_s) * (p_1 / Z_1 - p_2 / Z_2)


@formula("V_s", unit="Sm3", cites=PAPER.at("eq. 16"), takes={"m_1": "kg", "m_2": "kg", "rho_s": "kg/m3"})
def emptied_volume(m_1: Array, m_2: Array, rho_s: Array) -> Array:
    """Volume that left the section."""
    return (m_1 - m_2) / rho_s

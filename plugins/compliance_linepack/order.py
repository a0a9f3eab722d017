"""The formulas of ANRE Order 72/2022, with the Order's own constants."""

import numpy as np

from compliance import Array, constant, formula
from compliance_sources import NORMAL_K, ORDER_72, REFERENCE_PA, STANDARD_K

R = constant("R", 8314, "J/(kmol K)", "Universal gas constant")
V_M = constant("V_m", 22.414, "m3/kmol", "Molar volume at normal conditions")
R_AIR = constant("R_aer", 287.04, "J/(kg K)", "Specific gas constant of air")
RHO_AIR = constant("rho_aer", 1.225, "kg/m3", "Density of air at standard conditions")
MU = constant("mu_g", 1e-5, "kg/(m s)", "Dynamic viscosity of the gas")
T_0 = constant("T_0", NORMAL_K, "K", "Normal temperature")
T_S = constant("T_s", STANDARD_K, "K", "Standard temperature")
P_S = constant("p_s", REFERENCE_PA, "Pa", "Standard pressure")
U_GAUGE = constant("u_p", 0.1, "bar", "Assumed standard uncertainty of a gauge")
U_FRICTION = constant("u_lambda", 0.075, "1", "Assumed relative standard uncertainty of a pipe's friction")

ART_29_GAS = ORDER_72.at(
    "Art. 29(c)",
    departure="The text does not say which flows weigh the compositions. They are the entries of the last closed gas "
    "day, as in Art. 51.",
)
ART_33 = ORDER_72.at(
    "Art. 30 to 33",
    departure="Art. 32 has the density where Art. 33 has the pressure, which is what is used. The inertia term of "
    "Art. 30(4), whose sign is misprinted, is left out as in Art. 36(1).",
)
ART_37_DENSITY = ORDER_72.at(
    "Art. 37",
    departure="The Order uses the standard density without deriving it. It is taken from the normal density by the "
    "ratio of the two reference temperatures.",
)
ART_37_SHUT = ORDER_72.at(
    "Art. 37",
    departure="The Order does not treat a pipe that is shut off. Its gas is at rest, at one pressure from end to end, "
    "and can be neither added to nor drawn.",
)
ART_42_ITERATED = ORDER_72.at(
    "Art. 42",
    departure="The formula's compressibility and friction factors depend on the pressure or flow that is sought, so "
    "they are iterated until they no longer change. Flow against the pipe's direction is negative.",
)
ART_42_SHARED = ORDER_72.at(
    "Art. 42",
    departure="The text treats one pipe alone. Where several metered pipes give the pressure at one node, its other "
    "pipes take their mean, weighted by the inverse of each one's variance.",
)
ART_49 = ORDER_72.at(
    "Art. 49",
    departure="The text divides the sum over zones by n, the number of pipes. It is divided by the number of zones, "
    "so that the result is a mean.",
)
ART_51 = ORDER_72.at(
    "Art. 51",
    departure="The text adds each calorific value to its volume. They are multiplied, which gives the mean weighted "
    "by volume. Gas day D uses the entries of D − 1, the last closed gas day.",
)
ART_54_INFLOW = ORDER_72.at(
    "Art. 54(2)(a)",
    departure="Entries are metered by gas day, so the flow into the system is the day's mean, and not its value at "
    "the start of the day.",
)

# The units of the symbols that Art. 42 and its inverse share.
_FLOW = {"delta_g": "1", "T_med": "K", "Z_med": "1", "lambda_": "1", "D": "m", "L": "m"}


@formula("rho_n", unit="kg/m3", cites=ORDER_72.at("Art. 40"), takes={"M": "kg/kmol"})
def normal_density(M: Array) -> Array:
    """Density at normal conditions."""
    return M / V_M


@formula("rho_s", unit="kg/m3", cites=ART_37_DENSITY, takes={"rho_n": "kg/m3"})
def standard_density(rho_n: Array) -> Array:
    """Density at standard conditions."""
    return rho_n * (T_0 / T_S)


@formula("R_g", unit="J/(kg K)", cites=ORDER_72.at("Art. 39"), takes={"rho_n": "kg/m3"})
def gas_constant(rho_n: Array) -> Array:
    """Specific gas constant."""
    return R / (V_M * rho_n)


@formula("delta_g", unit="1", cites=ORDER_72.at("Art. 43"), takes={"rho_s": "kg/m3"})
def relative_density(rho_s: Array) -> Array:
    """Relative density."""
    return rho_s / RHO_AIR


@formula("A", unit="m2", cites=ORDER_72.at("Art. 32"), takes={"D": "m"})
def flow_area(D: Array) -> Array:
    """Flow area."""
    return np.pi * D**2 / 4


@formula("p_med", unit="Pa", cites=ORDER_72.at("Art. 38"), takes={"p_1": "Pa", "p_2": "Pa"})
def mean_pressure(p_1: Array, p_2: Array) -> Array:
    """Mean pressure along the pipe."""
    return 2 / 3 * (p_1 + p_2**2 / (p_1 + p_2))


@formula(
    "LP",
    unit="Sm3",
    cites=ORDER_72.at("Art. 37"),
    takes={"A": "m2", "L": "m", "p_med": "Pa", "rho_s": "kg/m3", "R_g": "J/(kg K)", "Z_med": "1", "T_med": "K"},
)
def linepack(A: Array, L: Array, p_med: Array, rho_s: Array, R_g: Array, Z_med: Array, T_med: Array) -> Array:
    """Line-pack of the pipe."""
    return A * L * (p_med / (rho_s * R_g * Z_med * T_med))


@formula("Re", unit="1", cites=ORDER_72.at("Art. 45"), takes={"rho_s": "kg/m3", "Q": "Sm3/s", "D": "m"})
def reynolds(rho_s: Array, Q: Array, D: Array) -> Array:
    """Reynolds number."""
    return 4 * rho_s * abs(Q) / (np.pi * MU * D)


@formula("Q", unit="Sm3/s", cites=ART_42_ITERATED, takes={"p_1": "Pa", "p_2": "Pa", **_FLOW})
def steady_flow(
    p_1: Array, p_2: Array, D: Array, L: Array, delta_g: Array, T_med: Array, Z_med: Array, lambda_: Array
) -> Array:
    """Flow that the end pressures imply."""
    driving = np.sqrt(abs(p_1**2 - p_2**2) / (delta_g * L * T_med * Z_med * lambda_))
    return np.sign(p_1 - p_2) * (np.pi / 4) * np.sqrt(R_AIR) * (T_S / P_S) * D**2.5 * driving


@formula("p_x", unit="Pa", cites=ART_42_ITERATED, takes={"p_k": "Pa", "s": "1", "Q": "Sm3/s", **_FLOW})
def missing_pressure(
    p_k: Array, s: Array, Q: Array, D: Array, L: Array, delta_g: Array, T_med: Array, Z_med: Array, lambda_: Array
) -> Array:
    """Pressure at the end that has no reading."""
    # This is Art. 42(2) solved for one pressure. `s` is 1 if the known pressure p_k is at the start, and −1 if not.
    resistance = delta_g * L * T_med * Z_med * lambda_ / (R_AIR * D**5)
    return np.sqrt(p_k**2 - s * Q * abs(Q) * (4 * P_S / (np.pi * T_S)) ** 2 * resistance)


@formula("w", unit="1", cites=ART_42_SHARED, takes={"p_k": "bara", "p_x": "bara"})
def weight(p_k: Array, p_x: Array) -> Array:
    """Weight of a derived pressure, which is 1 if the pipe has no pressure drop."""
    return 1 / (1 + (U_FRICTION * (p_k - p_x) / U_GAUGE) ** 2)


@formula(
    "v",
    unit="m/s",
    cites=ORDER_72.at("Art. 54(1)(c)"),
    takes={"Q": "Sm3/s", "L": "m", "LP": "Sm3"},
)
def mean_velocity(Q: Array, L: Array, LP: Array) -> Array:
    """Velocity at the pipe's mean density."""
    # LP / L is the standard volume in a metre of pipe, so this is the flow at working conditions over the area.
    return Q * L / LP


@formula("LP_free", unit="Sm3", cites=ORDER_72.at("Art. 13(1)(d)"), takes={"LP_max": "Sm3", "LP": "Sm3"})
def storable(LP_max: Array, LP: Array) -> Array:
    """Gas that could still be stored."""
    return np.maximum(LP_max - LP, 0)


@formula("LP_use", unit="Sm3", cites=ORDER_72.at("Art. 13(1)"), takes={"LP": "Sm3", "LP_min": "Sm3"})
def drawable(LP: Array, LP_min: Array) -> Array:
    """Gas that could still be drawn."""
    return np.maximum(LP - LP_min, 0)


@formula("p", unit="bara", cites=ART_37_SHUT, takes={"p_last": "bara"})
def kept_pressure(p_last: Array) -> Array:
    """Pressure last known, since the outage states none."""
    return p_last


@formula("LP_out", unit="Sm3", cites=ART_37_SHUT, takes={"LP_before": "Sm3", "LP": "Sm3"})
def released(LP_before: Array, LP: Array) -> Array:
    """Gas that leaves the pipe, or enters it if negative."""
    return LP_before - LP


@formula("E_f", unit="kWh", cites=ART_51, takes={"H_f": "kWh/Sm3", "V_f": "Sm3"})
def entry_energy(H_f: Array, V_f: Array) -> Array:
    """Energy that entered at a point."""
    return H_f * V_f


@formula("H_S", unit="kWh/Sm3", cites=ART_51, takes={"E_in": "kWh", "V_in": "Sm3"})
def mean_calorific_value(E_in: Array, V_in: Array) -> Array:
    """Mean gross calorific value."""
    return E_in / V_in


@formula("E_ST", unit="MWh", cites=ORDER_72.at("Art. 50"), takes={"LP": "Sm3", "H_S": "MWh/Sm3"})
def energy(LP: Array, H_S: Array) -> Array:
    """Energy of the gas in the system."""
    return LP * H_S


@formula("Q_ST", unit="Sm3/h", cites=ART_54_INFLOW, takes={"V": "Sm3", "t": "h"})
def inflow(V: Array, t: Array) -> Array:
    """Mean flow into the system."""
    return V / t


@formula("ΔLP", unit="Sm3", cites=ORDER_72.at("Art. 52(1)"), takes={"LP_end": "Sm3", "LP_start": "Sm3"})
def linepack_change(LP_end: Array, LP_start: Array) -> Array:
    """Change in line-pack."""
    return LP_end - LP_start


@formula("ΔE", unit="MWh", cites=ORDER_72.at("Art. 52(1)"), takes={"E_end": "MWh", "E_start": "MWh"})
def energy_change(E_end: Array, E_start: Array) -> Array:
    """Change in the energy of the line-pack."""
    return E_end - E_start


@formula("f_est", unit="%", cites=ORDER_72.at("Art. 47"), takes={"LP_est": "Sm3", "LP": "Sm3"})
def estimated_share(LP_est: Array, LP: Array) -> Array:
    """Share of the line-pack that rests on estimates."""
    return 100 * (LP_est / LP)


@formula("Q", unit="Sm3/h", cites=ORDER_72.at("Art. 29(a)"), takes={"V": "Sm3", "t": "h"})
def mean_flow(V: Array, t: Array) -> Array:
    """Mean flow over the gas day."""
    return V / t


@formula(
    "LP", unit="Sm3", cites=ORDER_72.at("Art. 30(1)"), takes={"A": "m2", "L": "m", "rho": "kg/m3", "rho_s": "kg/m3"}
)
def integrated_linepack(A: Array, L: Array, rho: Array, rho_s: Array) -> Array:
    """Line-pack of the pipe."""
    return A * L * (rho / rho_s)

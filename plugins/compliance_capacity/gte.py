"""The formulas of the GTE report, with its own symbols."""

import numpy as np

from compliance import Array, constant, formula
from compliance_sources import GTE_REPORT, NORMAL_K, REFERENCE_PA

STEADY_FLOW = GTE_REPORT.at("eq. 1")
EQ_2 = GTE_REPORT.at(
    "eq. 2",
    departure="The report mentions the effect of height and gives no term for it: this one is exact for a constant slope "
    "and Z. Volumes are those of an ideal gas at normal conditions, as elsewhere in this program, so K is Z.",
)
POWER = GTE_REPORT.at(
    "section 5.1", departure="The report's second form of the absorbed power lacks the mass flow. It is put back."
)
FUEL = GTE_REPORT.at(
    "section 5.1",
    departure="The report stops at the absorbed power. The fuel follows from it by the driver's efficiency and the "
    "net calorific value.",
)
RECYCLING = GTE_REPORT.at(
    "section 5.2",
    departure="The report draws the edges of a map, and does not say how a unit is kept within them. Here it recycles "
    "gas up to the surge line, and is throttled up to its least speed or its choke line.",
)
_PROCESS = GTE_REPORT.at("section 5.1")

_P_0 = constant("P_0", REFERENCE_PA, "Pa", "Normal pressure")
_T_0 = constant("T_0", NORMAL_K, "K", "Normal temperature")
_G = constant("g", 9.81, "m/s2", "Acceleration of gravity")
# These two are printed in the equations as numbers, and not as symbols.
_MOLAR_VOLUME_NM3_KMOL = 22.414
_GAS_CONSTANT_J_KMOL_K = 8314

_COMPRESSION_UNITS = {"P_1": "Pa", "P_2": "Pa", "T_1": "K", "m": "1"}


@formula("rho_0", unit="kg/Nm3", cites=STEADY_FLOW, takes={"M": "kg/kmol"})
def normal_density(M: Array) -> Array:
    """Density at normal conditions."""
    return M / _MOLAR_VOLUME_NM3_KMOL


@formula("R", unit="J/(kg K)", cites=_PROCESS, takes={"M": "kg/kmol"})
def gas_constant(M: Array) -> Array:
    """Specific gas constant."""
    return _GAS_CONSTANT_J_KMOL_K / M


# Pipes (section 4).


@formula("p_m", unit="Pa", cites=STEADY_FLOW, takes={"p_1": "Pa", "p_2": "Pa"})
def mean_pressure(p_1: Array, p_2: Array) -> Array:
    """Mean pressure along the pipe."""
    return 2 / 3 * (p_1 + p_2**2 / (p_1 + p_2))


@formula("p", unit="bara", cites=GTE_REPORT.at("section 4"), takes={"p_a": "bara", "p_b": "bara"})
def lower(p_a: Array, p_b: Array) -> Array:
    """The lower of the pipe's and the node's greatest pressure."""
    return np.minimum(p_a, p_b)


@formula("p", unit="bara", cites=GTE_REPORT.at("section 4"), takes={"p_a": "bara", "p_b": "bara"})
def higher(p_a: Array, p_b: Array) -> Array:
    """The higher of the pipe's and the node's least pressure."""
    return np.maximum(p_a, p_b)


@formula("s", unit="1", cites=EQ_2, takes={"h_1": "m", "h_2": "m", "K": "1", "R": "J/(kg K)", "T": "K"})
def height_term(h_1: Array, h_2: Array, K: Array, R: Array, T: Array) -> Array:
    """Height term."""
    return 2 * _G * (h_2 - h_1) / (K * R * T)


@formula("l_e", unit="m", cites=EQ_2, takes={"L": "m", "s": "1"})
def effective_length(L: Array, s: Array) -> Array:
    """Length, corrected for the climb."""
    return L * ((np.exp(s) - 1) / s)


@formula(
    "q_0",
    unit="Nm3/s",
    cites=EQ_2,
    takes={
        "p_1": "Pa",
        "p_2": "Pa",
        "s": "1",
        "rho_0": "kg/Nm3",
        "l_e": "m",
        "K": "1",
        "T": "K",
        "d": "m",
        "lambda_": "1",
    },
)
def pipe_capacity(
    p_1: Array, p_2: Array, s: Array, rho_0: Array, l_e: Array, K: Array, T: Array, d: Array, lambda_: Array
) -> Array:
    """Technical capacity of a single pipe."""
    # A pipe that climbs too steeply for its two pressures carries nothing.
    drive = np.maximum(p_1**2 - np.exp(s) * p_2**2, 0)
    return np.pi / 4 * np.sqrt(drive * _T_0 / (_P_0 * rho_0 * l_e * K * T)) * np.sqrt(d**5 / lambda_)


# Compressor stations (section 5).


@formula("Q", unit="kg/s", cites=_PROCESS, takes={"q_0": "Nm3/s", "rho_0": "kg/Nm3"})
def mass_flow(q_0: Array, rho_0: Array) -> Array:
    """Mass flow."""
    return q_0 * rho_0


@formula("P_1", unit="bara", cites=_PROCESS, takes={"P_i": "bara", "Delta_Pi": "bar"})
def suction_pressure(P_i: Array, Delta_Pi: Array) -> Array:
    """Suction pressure."""
    return P_i - Delta_Pi


@formula("P_2", unit="bara", cites=_PROCESS, takes={"P_o": "bara", "Delta_Po": "bar"})
def discharge_pressure(P_o: Array, Delta_Po: Array) -> Array:
    """Discharge pressure."""
    return P_o + Delta_Po


@formula("m", unit="1", cites=_PROCESS, takes={"k": "1", "eta_pol": "1"})
def polytropic_exponent(k: Array, eta_pol: Array) -> Array:
    """Polytropic exponent, as (n − 1)/n."""
    return (k - 1) / (k * eta_pol)


@formula("H_pol", unit="J/kg", cites=_PROCESS, takes={**_COMPRESSION_UNITS, "Z_1": "1", "R": "J/(kg K)"})
def polytropic_head(P_1: Array, P_2: Array, T_1: Array, m: Array, Z_1: Array, R: Array) -> Array:
    """Polytropic head."""
    return Z_1 * R * T_1 / m * ((P_2 / P_1) ** m - 1)


@formula("T_2", unit="K", cites=_PROCESS, takes=_COMPRESSION_UNITS)
def discharge_temperature(P_1: Array, P_2: Array, T_1: Array, m: Array) -> Array:
    """Discharge temperature."""
    return T_1 * (P_2 / P_1) ** m


@formula(
    "Q_v",
    unit="m3/s",
    cites=GTE_REPORT.at("section 5.2"),
    takes={"Q": "kg/s", "n": "1", "Z_1": "1", "R": "J/(kg K)", "T_1": "K", "P_1": "Pa"},
)
def unit_flow(Q: Array, n: Array, Z_1: Array, R: Array, T_1: Array, P_1: Array) -> Array:
    """Volume flow at the suction of each running unit."""
    return Q / n * (Z_1 * R * T_1 / P_1)


@formula(
    "W", unit="W", cites=POWER, takes={"Q": "kg/s", "n": "1", "H_pol": "J/kg", "eta_pol": "1", "P_f": "W", "P_m": "W"}
)
def absorbed_power(Q: Array, n: Array, H_pol: Array, eta_pol: Array, P_f: Array, P_m: Array) -> Array:
    """Power absorbed by each running unit."""
    return Q / n * (H_pol / eta_pol) + P_f + P_m


@formula("W_max", unit="W", cites=_PROCESS, takes={"W_r": "W", "c": "1", "T_air": "K", "T_r": "K"})
def available_power(W_r: Array, c: Array, T_air: Array, T_r: Array) -> Array:
    """Power that each driver can give at the air temperature."""
    return W_r * (1 - c * np.maximum(T_air - T_r, 0))


@formula("Q_c", unit="kg/s", cites=RECYCLING, takes={"Q": "kg/s", "Q_r": "kg/s"})
def compressed_flow(Q: Array, Q_r: Array) -> Array:
    """Mass flow through the units, with what they recycle."""
    return Q + Q_r


@formula("P_2", unit="bara", cites=RECYCLING, takes={"P_d": "bara", "Delta_Pt": "bar"})
def unthrottled_pressure(P_d: Array, Delta_Pt: Array) -> Array:
    """Discharge pressure of the units, before any throttling."""
    return P_d + Delta_Pt


@formula("W_s", unit="kW", cites=POWER, takes={"n": "1", "W": "kW"})
def total_power(n: Array, W: Array) -> Array:
    """Power absorbed by all the running units."""
    return n * W


@formula("E_f", unit="kW", cites=FUEL, takes={"n": "1", "W": "kW", "eta_d": "1"})
def fuel_heat(n: Array, W: Array, eta_d: Array) -> Array:
    """Net heat of the fuel gas."""
    return n * W / eta_d


@formula("H_I", unit="kWh/Nm3", cites=FUEL, takes={"H_S": "kWh/Nm3", "f": "1"})
def net_calorific_value(H_S: Array, f: Array) -> Array:
    """Net calorific value of the fuel gas."""
    return f * H_S


@formula("q_f", unit="Nm3/h", cites=FUEL, takes={"E_f": "kW", "H_I": "kWh/Nm3"})
def fuel_flow(E_f: Array, H_I: Array) -> Array:
    """Fuel gas."""
    return E_f / H_I

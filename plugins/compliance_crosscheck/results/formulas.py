"""The figures that have a closed form."""

import numpy as np

from compliance import Array, Source, constant, formula
from compliance_sources import ORDER_72

METHOD = Source("Cross-check", "The cross-check method of gas-compliance, as described in docs/methods/cross-check.md")
"""No regulation prescribes the method, so its own page is its source."""
MODEL = METHOD.at()
BALANCING = ORDER_72.at("Art. 52(1)")
GUM = Source("JCGM 100:2008", "JCGM 100:2008, Guide to the expression of uncertainty in measurement").at("5.2")
COVERAGE = 1.96
"""Standard uncertainties in half of a 95 % interval."""
_DAY = constant("t_day", 1, "d", "One day")


@formula("LP", unit="Sm3", cites=MODEL, takes={"m": "kg", "rho_s": "kg/m3"})
def standard_volume(m: Array, rho_s: Array) -> Array:
    """Standard volume of a mass of gas."""
    return m / rho_s


@formula("U_95", unit="Sm3", cites=GUM, takes={"u": "Sm3", "X": "Sm3", "f_model": "1"})
def interval(u: Array, X: Array, f_model: Array) -> Array:
    """Half-width of the 95 % interval, from the fit's uncertainty and the error common to all line-pack."""
    return COVERAGE * np.sqrt(u**2 + (f_model * X) ** 2)


@formula("Delta_LP", unit="Sm3", cites=BALANCING, takes={"LP_end": "Sm3", "LP_start": "Sm3"})
def change(LP_end: Array, LP_start: Array) -> Array:
    """Change in line-pack."""
    return LP_end - LP_start


@formula(
    "U", unit="Sm3", cites=BALANCING, takes=dict.fromkeys(("X_in", "X_out", "X_fuel", "X_loss", "Delta_LP"), "Sm3")
)
def unaccounted(X_in: Array, X_out: Array, X_fuel: Array, X_loss: Array, Delta_LP: Array) -> Array:
    """Unaccounted gas."""
    return X_in - X_out - X_fuel - X_loss - Delta_LP


@formula("f", unit="%", cites=MODEL, takes={"X": "Sm3", "X_whole": "Sm3"})
def share(X: Array, X_whole: Array) -> Array:
    """Share of a whole."""
    return 100 * (X / X_whole)


@formula(
    "U_steady", unit="Sm3", cites=MODEL, takes=dict.fromkeys(("Delta_LP", "Delta_LP_prescribed", "U_gauges"), "Sm3")
)
def steady_error(Delta_LP: Array, Delta_LP_prescribed: Array, U_gauges: Array) -> Array:
    """Unaccounted gas that is only the steady formula's error."""
    return Delta_LP - Delta_LP_prescribed - U_gauges


@formula("U_left", unit="Sm3", cites=MODEL, takes={"U": "Sm3", "U_flows": "Sm3"})
def unexplained(U: Array, U_flows: Array) -> Array:
    """Unaccounted gas that is left after the faults."""
    return U - U_flows


@formula("U_gauge", unit="Sm3", cites=BALANCING, takes={"e_start": "Sm3", "e_end": "Sm3"})
def unaccounted_by_error(e_start: Array, e_end: Array) -> Array:
    """Unaccounted gas that errors in the opening and the closing line-pack cause."""
    return e_start - e_end


@formula("Q", unit="Sm3/d", cites=MODEL, takes={"V": "Sm3", "t": "d"})
def daily_rate(V: Array, t: Array) -> Array:
    """Mean volume a day."""
    return V / t


@formula("V_true", unit="Sm3", cites=MODEL, takes={"V": "Sm3", "V_excess": "Sm3"})
def corrected(V: Array, V_excess: Array) -> Array:
    """Metered volume, less what the meter reads too much."""
    return V - V_excess


@formula("Delta_p", unit="bar", cites=MODEL, takes={"p": "bara", "p_model": "bara"})
def pressure_difference(p: Array, p_model: Array) -> Array:
    """Measured less modelled."""
    return p - p_model


@formula("Q_least", unit="Sm3/d", cites=MODEL, takes={"f": "1", "Q": "Sm3/d"})
def part_of_flow(f: Array, Q: Array) -> Array:
    """A share of a flow."""
    return f * Q


@formula("f", unit="%", cites=MODEL, takes={"Q": "Sm3/d", "V_in": "Sm3"})
def share_of_day(Q: Array, V_in: Array) -> Array:
    """A day of a flow, as a share of a day's entries."""
    return 100 * (Q * _DAY / V_in)

"""The balancing equation, in volume and in energy."""

from dataclasses import dataclass

from compliance import Array, Formula, Source, formula
from compliance_sources import ORDER_72

BALANCING = ORDER_72.at("Art. 52(1)")
GUM = Source("JCGM 100:2008", "JCGM 100:2008, Guide to the expression of uncertainty in measurement").at("5.2")


@dataclass(frozen=True)
class Measure:
    """The balance is drawn up twice: in volume and in energy."""

    unit: str
    suffix: str
    amount: str
    """The column of a metered quantity, and of a term."""
    held: str
    """The column of `linepack_system` with what the pipes hold."""
    change: str
    """The column there with its change over the gas day."""
    taken_out: str
    """The meaning of a term's column."""
    unaccounted: Formula
    difference: Formula
    interval: Formula


def _unaccounted_in(unit: str) -> Formula:
    takes = dict.fromkeys(("X_in", "X_out", "X_fuel", "X_loss", "Delta_LP"), unit)

    @formula("U", unit=unit, cites=BALANCING, takes=takes)
    def unaccounted(X_in: Array, X_out: Array, X_fuel: Array, X_loss: Array, Delta_LP: Array) -> Array:
        """Unaccounted gas."""
        return X_in - X_out - X_fuel - X_loss - Delta_LP

    return unaccounted


def _change_in(unit: str) -> Formula:
    @formula("Delta_LP", unit=unit, cites=BALANCING, takes={"LP_end": unit, "LP_start": unit})
    def change(LP_end: Array, LP_start: Array) -> Array:
        """Change in line-pack."""
        return LP_end - LP_start

    return change


def _interval_in(unit: str) -> Formula:
    @formula("U_95", unit=unit, cites=GUM, takes={"u": unit})
    def interval(u: Array) -> Array:
        """Half-width of the 95 % interval."""
        return 1.96 * u

    return interval


interval = _interval_in("Sm3")
ENERGY_INTERVAL = _interval_in("MWh")
UNACCOUNTED_VOLUME = _unaccounted_in("Sm3")
VOLUME_CHANGE = _change_in("Sm3")
UNACCOUNTED_ENERGY = _unaccounted_in("MWh")
ENERGY_CHANGE = _change_in("MWh")
MEASURES = (
    Measure(
        unit="Sm3",
        suffix="sm3",
        amount="volume_sm3",
        held="linepack_sm3",
        change="linepack_change_sm3",
        taken_out="Volume taken out",
        unaccounted=UNACCOUNTED_VOLUME,
        difference=VOLUME_CHANGE,
        interval=interval,
    ),
    Measure(
        unit="MWh",
        suffix="mwh",
        amount="energy_mwh",
        held="energy_mwh",
        change="energy_change_mwh",
        taken_out="Energy taken out",
        unaccounted=UNACCOUNTED_ENERGY,
        difference=ENERGY_CHANGE,
        interval=ENERGY_INTERVAL,
    ),
)
VOLUME, ENERGY = MEASURES


@formula("E", unit="MWh", cites=BALANCING, takes={"V": "Sm3", "H_S": "MWh/Sm3"})
def energy(V: Array, H_S: Array) -> Array:
    """Energy of a metered volume."""
    return V * H_S


@formula("f_U", unit="%", cites=BALANCING, takes={"U": "Sm3", "V_in": "Sm3"})
def share(U: Array, V_in: Array) -> Array:
    """Unaccounted gas as a share of the entries."""
    return 100 * (U / V_in)

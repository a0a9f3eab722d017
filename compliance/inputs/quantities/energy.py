"""A calorific value from the energy and the volume, where the file gives none."""

import polars as pl

from compliance.basics.errors import InputError, Problem
from compliance.basics.findings import Finding
from compliance.basics.origin import Origin
from compliance.formulas.formula import formula
from compliance.inputs.quantities import notes
from compliance.inputs.quantities.declarations import ENERGY, GCV, VOLUME
from compliance.inputs.quantities.derived import METERING, first_place
from compliance.physics.gas import Array
from compliance.steps.references import first_of
from compliance.steps.table import Table
from compliance.tables import calorific_value

_KWH_PER_MWH = 1000
_MOST_DISAGREEMENT = 0.005
"""Combustion at 15 or at 25 °C makes 0.1 % of difference, and Sm³ taken for Nm³ makes 5 %."""
_MOST_DECIMALS = 3
_LEAST_GCV, _MOST_GCV = calorific_value(GCV, "").plausible or (0, 0)
_VOLUME = pl.col(VOLUME)
_ENERGY = pl.col(ENERGY.name)
_IS_NEEDED = pl.col(GCV).is_null() & _ENERGY.is_not_null() & (_VOLUME > 0)


@formula("H_S", unit="kWh/Sm3", cites=METERING.at("energy"), takes={"E": "kWh", "V": "Sm3"})
def gcv_of_energy(E: Array, V: Array) -> Array:
    """Gross calorific value, from the energy and the volume."""
    return E / V


def gives_calorific_values(rows: pl.DataFrame) -> bool:
    return {ENERGY.name, GCV, VOLUME} <= set(rows.columns) and rows.select(_IS_NEEDED.any()).item()


def add_calorific_values(table: Table, readings: Table) -> None:
    """`table` has the rows of `readings`. A row with no gas gets no value."""
    is_needed = readings.mask(_IS_NEEDED)
    energy = readings.lookup(ENERGY.name)
    table.compute("energy_gcv_kwh_sm3", gcv_of_energy, E=energy, V=VOLUME, where=is_needed)
    table.add(GCV, first_of(readings.lookup(GCV), "energy_gcv_kwh_sm3"))


def implausible_energies(rows: pl.DataFrame, origin: Origin) -> list[Problem]:
    """Where the energy is to give a calorific value, and gives none that gas has."""
    if not gives_calorific_values(rows):
        return []
    rounding = _rounding(rows)
    lowest = (_VOLUME * _LEAST_GCV / _KWH_PER_MWH - rounding).clip(0)
    is_plausible = _ENERGY.is_between(lowest, _VOLUME * _MOST_GCV / _KWH_PER_MWH + rounding)
    implausible = rows.select(_IS_NEEDED & ~is_plausible).to_series().arg_true()
    message = f"with the row's volume, this is outside the plausible {_LEAST_GCV} to {_MOST_GCV} kWh/Sm³"
    mend = "Check that the headings name the units that the energy and the volume are in."
    return origin.problems(implausible, "implausible-value", ENERGY.name, message, mend)


def check_energy(readings: Table) -> list[Finding]:
    """Raises InputError for implausible energies, which come this far only from a matrix or a method's own column."""
    rows = readings.frame
    if not {ENERGY.name, GCV, VOLUME} <= set(rows.columns):
        return []
    assert readings.origin
    if problems := implausible_energies(rows, readings.origin):
        raise InputError(problems)

    rounding = _rounding(rows)
    computed = pl.when(_VOLUME == 0).then(0).otherwise(_VOLUME * pl.col(GCV) / _KWH_PER_MWH)
    disagrees = ((_ENERGY - computed).abs() > computed * _MOST_DISAGREEMENT + rounding).fill_null(False)
    rows = rows.select(disagrees=disagrees, stated=_ENERGY, computed=computed)
    if not rows["disagrees"].any():
        return []
    first = rows.filter("disagrees").drop("disagrees").row(0, named=True)
    return [Finding(notes.ENERGY_DISAGREES, "quantities", first_place(readings, rows["disagrees"]) | first)]


def _rounding(rows: pl.DataFrame) -> float:
    """In MWh. The file's rounding is much of a small row's energy."""
    return _last_place(rows[ENERGY.name]) + _last_place(rows[VOLUME]) * _MOST_GCV / _KWH_PER_MWH


def _last_place(numbers: pl.Series) -> float:
    """The last decimal place that the numbers use, from units down to thousandths."""
    for decimals in range(_MOST_DECIMALS):
        if ((numbers - numbers.round(decimals)).abs() < 1e-9).all():
            return 10.0**-decimals
    return 10.0**-_MOST_DECIMALS

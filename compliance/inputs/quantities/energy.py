"""A calorific value from the energy and the volume, where the file gives none."""

import polars as pl

from compliance.basics.errors import InputError
from compliance.basics.findings import Finding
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


def check_energy(readings: Table) -> list[Finding]:
    """Raises InputError where the energy is to give a calorific value, and gives none that gas has."""
    rows = readings.frame
    if not {ENERGY.name, GCV, VOLUME} <= set(rows.columns):
        return []
    least, most = calorific_value(GCV, "").plausible or (0, 0)
    # The file's rounding is much of a small row's energy.
    rounding = _last_place(rows[ENERGY.name]) + _last_place(rows[VOLUME]) * most / _KWH_PER_MWH
    lowest = (_VOLUME * least / _KWH_PER_MWH - rounding).clip(0)
    is_plausible = _ENERGY.is_between(lowest, _VOLUME * most / _KWH_PER_MWH + rounding)
    message = f"with the row's volume, this is outside the plausible {least} to {most} kWh/Sm³"
    mend = "Check that the headings name the units that the energy and the volume are in."
    if problems := readings.problems(_IS_NEEDED & ~is_plausible, "implausible-value", ENERGY.name, message, mend):
        raise InputError(problems)

    computed = pl.when(_VOLUME == 0).then(0).otherwise(_VOLUME * pl.col(GCV) / _KWH_PER_MWH)
    disagrees = ((_ENERGY - computed).abs() > computed * _MOST_DISAGREEMENT + rounding).fill_null(False)
    rows = rows.select(disagrees=disagrees, stated=_ENERGY, computed=computed)
    if not rows["disagrees"].any():
        return []
    first = rows.filter("disagrees").drop("disagrees").row(0, named=True)
    return [Finding(notes.ENERGY_DISAGREES, "quantities", first_place(readings, rows["disagrees"]) | first)]


def _last_place(numbers: pl.Series) -> float:
    """The last decimal place that the numbers use, from units down to thousandths."""
    for decimals in range(_MOST_DECIMALS):
        if ((numbers - numbers.round(decimals)).abs() < 1e-9).all():
            return 10.0**-decimals
    return 10.0**-_MOST_DECIMALS

"""The rows of a table as vessels that empty, for emptyings and calibration tests alike."""

from functools import partial
from typing import NamedTuple

import numpy as np

from compliance import GasSource, InputError, Run, Table

from .decay import Decay, Vessel, integrate


class Emptied(NamedTuple):
    """A vessel, and the fall of its pressure to the atmosphere's."""

    vessel: Vessel
    decay: Decay


def empty_vessels(run: Run, table: Table, gas: GasSource) -> list[Emptied]:
    """One for each row of a table with volume_m3, area_mm2, pressure_bara and temperature_k."""
    compressibility = run.compressibility(run.settings.compressibility)
    # This stops the run if the model lacks a property of the gas, and estimates those that can be.
    compressibility.inputs(gas)
    gases = gas.of(table)
    names = table.frame[table.key[0]]
    numbers = {
        "volume": table.numbers("volume_m3", "m3"),
        "area": table.numbers("area_mm2", "m2"),
        "pressure": table.numbers("pressure_bara", "Pa"),
        "temperature": table.numbers("temperature_k", "K"),
        "gas_constant": table.numbers(gas.lookup("gas_constant"), "J/(kg K)"),
        "exponent": table.numbers(run.setting("isentropic_exponent"), "1"),
        "atmosphere": table.numbers(run.setting("operator.atmospheric_pressure_bara"), "Pa"),
    }
    emptied = []
    for row in range(len(table)):
        its_gas = gases.take(row)
        vessel = Vessel(
            **{field: values[row] for field, values in numbers.items()},
            adiabatic=run.settings.emptying == "adiabatic",
            root_of_z=run.settings.real_gas == "textbook",
            z=partial(compressibility.model, its_gas),
        )
        decay = integrate(vessel, vessel.pressure)
        _require_solution(run, table, row, decay)
        temperatures = vessel.temperature_at(decay.pressures)
        name_at_each_pressure = names.new_from_index(row, len(decay.pressures))
        compressibility.check_range(its_gas, decay.pressures, temperatures, "z", name_at_each_pressure)
        emptied.append(Emptied(vessel, decay))
    return emptied


def _require_solution(run: Run, table: Table, row: int, decay: Decay) -> None:
    if np.isnan(decay.critical_s + decay.subsonic_s).any():
        message = f"the {run.settings.compressibility} model has no solution on the way down to the atmosphere"
        mend = "Choose another model, or isothermal emptying."
        raise InputError(table.problems(np.arange(len(table)) == row, "no-result", "", message, mend))

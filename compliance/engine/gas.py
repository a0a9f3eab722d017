"""The gas of a calculation, as a table that other tables look up."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from compliance.physics.gas import PROPERTIES, Array, Gas
from compliance.steps.base import Operand, Step
from compliance.steps.references import On
from compliance.steps.table import Table

FRACTION = "x_"
ASSUMED_ACENTRIC = "assumed_acentric_factor"


@dataclass(frozen=True)
class GasSource:
    """A table of gases, and how a row of another table finds its own."""

    table: Table
    """A row for each gas: molar mass, pseudo-critical constants, acentric factor, and fractions as `x_methane`."""
    on: On = ()
    """The columns to match, as in `Table.lookup`. With none, the table has one row, for all."""

    def lookup(self, column: str) -> Step:
        """One property of each row's gas, as an operand."""
        return self.table.lookup(column, self.on)

    def columns(self) -> list[str]:
        """The table's columns that describe the gas."""
        properties = [column for column, _ in PROPERTIES.values()]
        return [name for name in self.table.columns if name in properties or name.startswith(FRACTION)]

    def inputs(self) -> dict[str, tuple[Operand, str]]:
        """All that is known of every gas in the table, as inputs of a solver. `gas_from` puts them together again."""
        known = {name for name, values in self.table.columns.items() if not values.data.has_nulls()}
        columns = dict(PROPERTIES)
        columns |= {name: (name, "1") for name in known if name.startswith(FRACTION)}
        if "acentric_factor" not in known:
            columns["omega"] = (ASSUMED_ACENTRIC, "1")
        ordered = sorted(columns.items())
        return {symbol: (self.lookup(column), unit) for symbol, (column, unit) in ordered if column in known}

    def of(self, table: Table) -> Gas:
        """The gas in each row of `table`."""
        return gas_from({symbol: table.numbers(operand, unit) for symbol, (operand, unit) in self.inputs().items()})


def gas_from(inputs: Mapping[str, Array]) -> Gas:
    """The gas among a solver's inputs."""
    return Gas(
        molar_mass=inputs.get("M", math.nan),
        critical_pressure=inputs.get("p_cr", math.nan),
        critical_temperature=inputs.get("T_cr", math.nan),
        acentric_factor=inputs.get("omega", math.nan),
        fractions={name.removeprefix(FRACTION): x for name, x in inputs.items() if name.startswith(FRACTION)},
    )

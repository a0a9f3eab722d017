"""The gas of a calculation, as a table that other tables look up."""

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
    """A table of gases, and the columns by which a row of another table finds its own."""

    table: Table
    on: On = ()

    def lookup(self, column: str) -> Step:
        return self.table.lookup(column, self.on)

    def columns(self) -> list[str]:
        """The table's columns that describe the gas."""
        properties = [column for column, _ in PROPERTIES.values()]
        return [name for name in self.table.columns if name in properties or name.startswith(FRACTION)]

    def inputs(self) -> dict[str, tuple[Operand, str]]:
        """All that is known of every gas in the table, as inputs of a solver. `gas_from` puts them together again."""
        known = {name for name, values in self.table.columns.items() if not values.data.has_nulls()}
        columns = {**PROPERTIES, **{name: (name, "1") for name in known if name.startswith(FRACTION)}}
        if "acentric_factor" not in known:
            columns["omega"] = (ASSUMED_ACENTRIC, "1")
        ordered = sorted(columns.items())
        return {symbol: (self.lookup(column), unit) for symbol, (column, unit) in ordered if column in known}

    def of(self, table: Table) -> Gas:
        """The gas in each row of `table`."""
        return gas_from({symbol: table.numbers(*given) for symbol, given in self.inputs().items()})


def gas_from(inputs: Mapping[str, Array]) -> Gas:
    """The gas among a solver's inputs."""
    properties = (inputs.get(symbol, float("nan")) for symbol in PROPERTIES)
    fractions = {name.removeprefix(FRACTION): x for name, x in inputs.items() if name.startswith(FRACTION)}
    molar_mass, critical_pressure, critical_temperature, acentric_factor = properties
    return Gas(molar_mass, critical_pressure, critical_temperature, acentric_factor, fractions)

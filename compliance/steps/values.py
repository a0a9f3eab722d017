"""A column: its values, and the step that gave them."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import polars as pl

from compliance.basics.units import Unit, conversion, unit_named
from compliance.physics.gas import Array, Mask
from compliance.steps.lineage import Lineage, diagonal

Description = dict[str, Any]


@dataclass(frozen=True)
class Values:
    """One value per row of a table, with the description of the step that gave them. Null is a gap."""

    data: pl.Series
    unit: Unit | None
    meaning: str
    estimated: Mask
    step: Description
    lineage: Lineage = field(default_factory=Lineage)

    def numbers(self, unit: str) -> Array:
        """The values in `unit`, with NaN for gaps."""
        return self.to(unit_named(unit)).data.cast(pl.Float64).to_numpy()

    def to(self, unit: Unit | None) -> "Values":
        if unit == self.unit:
            return self
        if self.unit is None or unit is None:
            raise ValueError(f"{self.meaning}: text and numbers cannot be mixed")
        try:
            scale, shift = conversion(self.unit, unit)
        except ValueError as error:
            raise ValueError(f"{self.meaning}: {error}") from None
        lineage = Lineage([(self.lineage, lambda: diagonal(np.full(len(self.data), scale)))])
        return replace(self, data=self.data * scale + shift, unit=unit, lineage=lineage)

    def as_operand(self) -> Description:
        return {**self.step, "unit": self.unit and self.unit.name, "meaning": self.meaning}

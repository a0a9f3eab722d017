"""A column: its values, and the step that gave them."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import polars as pl

from compliance.basics.units import Unit, conversion, unit_named
from compliance.physics.gas import Array, Mask
from compliance.steps.lineage import Lineage, Parent, diagonal

Description = dict[str, Any]
"""A step as the trail stores it. Its `kind` says which other keys it has."""


@dataclass(frozen=True)
class Values:
    """Internal. One value per row of a table, with the description of the step that gave them."""

    data: pl.Series
    """Null is a gap."""
    unit: Unit | None
    """None for anything but numbers."""
    meaning: str
    estimated: Mask
    """The rows that rest on an estimate."""
    step: Description
    lineage: Lineage = field(default_factory=Lineage)

    def numbers(self, unit: str) -> Array:
        """The values in `unit`, with NaN for gaps."""
        return self.to(unit_named(unit)).data.cast(pl.Float64).to_numpy()

    def to(self, unit: Unit | None) -> "Values":
        """The same values in `unit`, which must be of the same kind."""
        if unit == self.unit:
            return self
        if self.unit is None or unit is None:
            raise ValueError(f"{self.meaning}: text and numbers cannot be mixed")
        try:
            scale, shift = conversion(self.unit, unit)
        except ValueError as error:
            raise ValueError(f"{self.meaning}: {error}") from None

        def slopes() -> Any:
            return diagonal(np.full(len(self.data), scale))

        lineage = Lineage([Parent(self.lineage, slopes)])
        return replace(self, data=self.data * scale + shift, unit=unit, lineage=lineage)

    def as_operand(self) -> Description:
        """How these values are described inside a step that reads them."""
        unit = self.unit.name if self.unit else None
        return {**self.step, "unit": unit, "meaning": self.meaning}

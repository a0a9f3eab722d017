"""What a compressibility model may know of a gas."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
PROPERTIES = {
    "M": ("molar_mass_kg_kmol", "kg/kmol"),
    "p_cr": ("critical_pressure_bara", "Pa"),
    "T_cr": ("critical_temperature_k", "K"),
    "omega": ("acentric_factor", "1"),
}
"""Each property's symbol, with its column and the unit that `Gas` holds it in."""


@dataclass(frozen=True)
class Gas:
    """Each property is a number, or an array with one value per state. What is not known is NaN, or empty."""

    molar_mass: Any = np.nan
    """kg/kmol"""
    critical_pressure: Any = np.nan
    """Pa"""
    critical_temperature: Any = np.nan
    """K"""
    acentric_factor: Any = np.nan
    fractions: Mapping[str, Any] = field(default_factory=dict)
    """Mole fractions by component; a component that is left out is absent."""

    def take(self, states: Any) -> "Gas":
        """The gas of some of the states, chosen by index or mask."""

        def chosen(values: Any) -> Any:
            return values[states] if np.ndim(values) else values

        return Gas(
            chosen(self.molar_mass),
            chosen(self.critical_pressure),
            chosen(self.critical_temperature),
            chosen(self.acentric_factor),
            {name: chosen(values) for name, values in self.fractions.items()},
        )

"""What a compressibility model may know of a gas."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
"""A NumPy array of floats."""
Mask = NDArray[np.bool_]
"""A NumPy array of booleans."""

BAR = 1e5
"""One bar, in Pa."""

PROPERTIES = {
    "M": ("molar_mass_kg_kmol", "kg/kmol"),
    "p_cr": ("critical_pressure_bara", "Pa"),
    "T_cr": ("critical_temperature_k", "K"),
    "omega": ("acentric_factor", "1"),
}
"""Each property's symbol, with its column and the unit that `Gas` holds it in. They are in the order of its fields."""


@dataclass(frozen=True)
class Gas:
    """The properties of a gas. Each is a number, or an array with one value per state.

    A property that is not known is NaN. If the composition is not known, `fractions` is empty.
    """

    molar_mass: Any = np.nan
    """Molar mass, in kg/kmol."""
    critical_pressure: Any = np.nan
    """Pseudo-critical pressure, absolute, in Pa."""
    critical_temperature: Any = np.nan
    """Pseudo-critical temperature, in K."""
    acentric_factor: Any = np.nan
    """Pitzer's acentric factor, which has no unit."""
    fractions: Mapping[str, Any] = field(default_factory=dict)
    """Mole fractions from 0 to 1, by the names in `COMPONENTS`. A component that is left out is absent."""

    def take(self, states: Any) -> "Gas":
        """The gas of some of the states, chosen by index or mask. A property that is one number stays as it is."""

        def chosen(values: Any) -> Any:
            return values[states] if np.ndim(values) else values

        return Gas(
            molar_mass=chosen(self.molar_mass),
            critical_pressure=chosen(self.critical_pressure),
            critical_temperature=chosen(self.critical_temperature),
            acentric_factor=chosen(self.acentric_factor),
            fractions={name: chosen(values) for name, values in self.fractions.items()},
        )

"""Friction models: what a plugin declares, and how a method uses one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from compliance.basics.citations import Citation, Source
from compliance.formulas.formula import Formula
from compliance.physics.gas import Array
from compliance.steps.base import Operand
from compliance.steps.base_table import Selection
from compliance.steps.calculations import NoResultError
from compliance.steps.references import first_of
from compliance.steps.table import Table

LAMINAR_BELOW = 2300.0
TURBULENT_FROM = 4000.0
_CREEPING_BELOW = 1e-3
_SLOW_FLOW = Source("Hagen-Poiseuille law", "Hagen-Poiseuille law of laminar flow in a round pipe").at(
    departure="Turbulent friction formulas fail in slow flow. Below a Reynolds number of 2300 the factor is 64/Re, "
    "and from there to 4000 it runs in a straight line to the turbulent value."
)


@dataclass(frozen=True)
class FrictionModel:
    """`turbulent` gives the Darcy factor from Re, and roughness k and diameter D in metres, for Re of 4000 and more.

    It is a formula in any of those three symbols, or a function of all three on arrays.
    """

    name: str
    title: str
    cites: Citation
    turbulent: Formula | Callable[..., Array]

    def __call__(self, Re: Any, k: Any, D: Any) -> Array:
        """The Darcy factor at any Reynolds number. It is continuous, and finite at rest."""
        Re = np.maximum(np.abs(Re), _CREEPING_BELOW)
        given = {"Re": np.maximum(Re, TURBULENT_FROM), "k": np.asarray(k, float), "D": np.asarray(D, float)}
        turbulent = self.turbulent(**{symbol: given[symbol] for symbol in self._symbols})
        share = np.clip((Re - LAMINAR_BELOW) / (TURBULENT_FROM - LAMINAR_BELOW), 0, 1)
        blended = (1 - share) * 64 / LAMINAR_BELOW + share * np.maximum(turbulent, 64 / given["Re"])
        return np.where(Re < LAMINAR_BELOW, 64 / Re, np.where(turbulent > 0, blended, np.nan))

    @property
    def _symbols(self) -> tuple[str, ...]:
        return tuple(self.turbulent.takes) if isinstance(self.turbulent, Formula) else ("Re", "k", "D")

    def add(
        self, table: Table, name: str, reynolds: Operand, roughness: Operand, diameter: Operand, where: Selection = None
    ) -> None:
        """Add a column of the Darcy factor."""
        inputs = {"Re": (reynolds, "1"), "k": (roughness, "m"), "D": (diameter, "m")}
        rows = table.mask(where)
        Re, k, D = (table.numbers(*given) for given in inputs.values())
        slow = rows & ((Re < TURBULENT_FROM) | (self(Re, k, D) * Re <= 64 * (1 + 1e-12)))
        if (failed := rows & ~np.isnan(Re + k + D) & np.isnan(self(Re, k, D))).any():
            raise NoResultError(table, self.title, failed, {"Re": Re, "k": k, "D": D})
        turbulent = f"turbulent_{name}" if slow.any() else name
        if isinstance(self.turbulent, Formula):
            operands = {symbol: inputs[symbol][0] for symbol in self._symbols}
            table.compute(turbulent, self.turbulent, operands, where=rows & ~slow & ~np.isnan(Re))
        else:
            table.solve(
                turbulent, self, unit="1", meaning=self.title, cites=self.cites, inputs=inputs, where=rows & ~slow
            )
        if slow.any():
            meaning = "Friction factor in slow flow"
            table.solve(f"slow_{name}", self, unit="1", meaning=meaning, cites=_SLOW_FLOW, inputs=inputs, where=slow)
            table.add(name, first_of(turbulent, f"slow_{name}"))

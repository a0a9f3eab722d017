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
    """A way to find the Darcy friction factor, which any method can select by name."""

    name: str
    """What a method's `friction` setting calls it."""
    title: str
    """What the trail and the report call it."""
    cites: Citation
    """Where it is published."""
    turbulent: Formula | Callable[..., Array]
    """The factor for Re of 4000 and more, from Re, and roughness k and diameter D in metres.

    It is a formula in any of those three symbols, or a function of all three on arrays.
    """

    def __call__(self, Re: Any, k: Any, D: Any) -> Array:
        """The Darcy factor at any Reynolds number. It is continuous, and finite at rest."""
        Re = np.maximum(np.abs(Re), _CREEPING_BELOW)
        given = {"Re": np.maximum(Re, TURBULENT_FROM), "k": np.asarray(k, float), "D": np.asarray(D, float)}
        turbulent = self.turbulent(**{symbol: given[symbol] for symbol in self._symbols})
        # 0 in laminar flow and 1 in turbulent flow. The factor is never below the laminar one.
        share = np.clip((Re - LAMINAR_BELOW) / (TURBULENT_FROM - LAMINAR_BELOW), 0, 1)
        blended = (1 - share) * 64 / LAMINAR_BELOW + share * np.maximum(turbulent, 64 / given["Re"])
        blended = np.where(turbulent > 0, blended, np.nan)
        return np.where(Re < LAMINAR_BELOW, 64 / Re, blended)

    @property
    def _symbols(self) -> tuple[str, ...]:
        if isinstance(self.turbulent, Formula):
            return tuple(self.turbulent.takes)
        return ("Re", "k", "D")

    def add(
        self, table: Table, name: str, reynolds: Operand, roughness: Operand, diameter: Operand, where: Selection = None
    ) -> None:
        """Add a column of the Darcy factor to a table."""
        Re = table.numbers(reynolds, "1")
        k = table.numbers(roughness, "m")
        D = table.numbers(diameter, "m")
        rows = table.mask(where)
        factor = self(Re, k, D)
        failed = rows & ~np.isnan(Re + k + D) & np.isnan(factor)
        if failed.any():
            raise NoResultError(table, self.title, failed, {"Re": Re, "k": k, "D": D})

        # Rows in which the model's own formula does not apply get another step, so that the trail shows what ran.
        is_laminar = factor * Re <= 64 * (1 + 1e-12)
        slow = rows & ((Re < TURBULENT_FROM) | is_laminar)
        fast = rows & ~slow
        turbulent = f"turbulent_{name}" if slow.any() else name
        inputs = {"Re": (reynolds, "1"), "k": (roughness, "m"), "D": (diameter, "m")}
        if isinstance(self.turbulent, Formula):
            operands = {symbol: operand for symbol, (operand, _) in inputs.items() if symbol in self._symbols}
            table.compute(turbulent, self.turbulent, operands, where=fast & ~np.isnan(Re))
        else:
            table.solve(turbulent, self, unit="1", meaning=self.title, cites=self.cites, inputs=inputs, where=fast)
        if slow.any():
            meaning = "Friction factor in slow flow"
            table.solve(f"slow_{name}", self, unit="1", meaning=meaning, cites=_SLOW_FLOW, inputs=inputs, where=slow)
            table.add(name, first_of(turbulent, f"slow_{name}"))

"""What a plugin declares about a compressibility model."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from compliance.basics.citations import Citation
from compliance.basics.units import convert
from compliance.formulas.formula import Formula
from compliance.physics.gas import PROPERTIES, Array, Gas, Mask
from compliance.physics.iteration import Solution

Need = Literal["critical-constants", "acentric-factor", "composition"]


@dataclass(frozen=True)
class Limit:
    """One bound of a model's range. `measure` gives the quantity, in `unit`, from the gas, Pa and K."""

    what: str
    unit: str
    measure: Callable[[Gas, Array, Array], Any]
    least: float = -np.inf
    most: float = np.inf

    @classmethod
    def pressure(cls, most_bara: float) -> "Limit":
        return cls("pressure", "bara", lambda gas, p, T: p / 1e5, most=most_bara)

    @classmethod
    def temperature(cls, least_k: float, most_k: float) -> "Limit":
        return cls("temperature", "K", lambda gas, p, T: T, least_k, most_k)

    @classmethod
    def content(cls, what: str, components: Sequence[str], least: float = -np.inf, most: float = np.inf) -> "Limit":
        """On the mole percent of some components together. It is not checked where the composition is not known."""

        def percent(gas: Gas, p: Array, T: Array) -> Any:
            return 100 * sum(gas.fractions.get(name, 0.0) for name in components) if gas.fractions else np.nan

        return cls(what, "mol %", percent, least, most)


@dataclass(frozen=True)
class CompressibilityModel:
    """`z` is a formula in any of the symbols p, T, M, p_cr, T_cr and omega, or a function of (gas, Pa, K) on arrays.

    A function gives NaN where it finds no solution, which stops the run.
    """

    name: str
    title: str
    cites: Citation
    z: Formula | Callable[[Gas, Array, Array], Array | Solution]
    needs: Sequence[Need] = ()
    limits: Sequence[Limit] = ()
    uses: Sequence[Need] = ()
    """What it can do without, but is given if known."""
    lumps: Mapping[str, str] = field(default_factory=dict)
    """Components that it does not know, and what each is counted as."""

    def __call__(self, gas: Gas, p: Any, T: Any) -> Array:
        """Z at pressures in Pa and temperatures in K."""
        return self.solve(gas, p, T).values

    def solve(self, gas: Gas, p: Any, T: Any) -> Solution:
        p, T = np.broadcast_arrays(np.atleast_1d(np.asarray(p, float)), np.asarray(T, float))
        if isinstance(self.z, Formula):
            known = (p, T, gas.molar_mass, gas.critical_pressure, gas.critical_temperature, gas.acentric_factor)
            units = {"p": "Pa", "T": "K", **{symbol: unit for symbol, (_, unit) in PROPERTIES.items()}}
            given = {
                symbol: convert(value, unit, self.z.takes[symbol])
                for (symbol, unit), value in zip(units.items(), known, strict=True)
                if symbol in self.z.takes
            }
            found = self.z(**given)
        else:
            found = self.z(self._lumped(gas), p, T)
        solution = found if isinstance(found, Solution) else Solution(found)
        z = np.broadcast_to(solution.values, p.shape)
        return Solution(np.where(z > 0, z, np.nan), solution.iterations, solution.residual)

    def outside(self, gas: Gas, p: Any, T: Any) -> Mask:
        """Which states are outside the model's range."""
        return np.logical_or.reduce([np.zeros(np.shape(p), bool), *(each[-1] for each in self.breaches(gas, p, T))])

    def breaches(self, gas: Gas, p: Array, T: Array) -> Iterator[tuple[Limit, int, Array, Mask]]:
        for limit in self.limits:
            measured = np.where(np.isnan(p), np.nan, limit.measure(gas, p, T))
            for sign, bound in ((1, limit.most), (-1, limit.least)):
                # A value given at the limit may land a rounding error past it on conversion.
                if (beyond := sign * (measured - bound) > 1e-9).any():
                    yield limit, sign, measured, beyond

    def _lumped(self, gas: Gas) -> Gas:
        fractions = {name: x for name, x in gas.fractions.items() if name not in self.lumps}
        for name in (name for name in self.lumps if name in gas.fractions):
            fractions[self.lumps[name]] = fractions.get(self.lumps[name], 0.0) + gas.fractions[name]
        return replace(gas, fractions=fractions)
